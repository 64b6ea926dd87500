//! Global relabelling of a band of labels.
//!
//! On a long network the excess travels as one wave, and only the labels around it go stale. A
//! search of the whole graph is then too dear to repeat often enough. Every path to a deficit passes
//! each lower label, so a search from all nodes of one label gives valid labels above it, and it may
//! stop at any height. Its cost follows the nodes of the band.

use super::Labelling;
use crate::flow::residual::{Graph, NONE};
use crate::flow::sequential::distances::{DEAD, expand};
use crate::model::amount::Amount;
use crate::model::tuning::Bands;

/// When to search a band. Relabels are counted by the length of the log.
pub(super) struct Schedule {
    /// The lowest label that a node has left since the last search.
    pub lowest_raised: u32,
    pub pace: Bands,
    searched_at: usize,
    look_at: usize,
}

impl Schedule {
    /// For a search that has just ended, and left `logged` entries in the log.
    pub fn after_search(logged: usize, pace: Bands) -> Self {
        Self {
            lowest_raised: DEAD,
            pace,
            searched_at: logged,
            look_at: logged + pace.fewest_relabels,
        }
    }
}

impl Labelling {
    #[inline(always)]
    pub(super) fn band_may_be_due(&self) -> bool {
        self.log.0.len() > self.schedule.look_at
    }

    /// The base and the top of a band that is worth a search now. No node from `above_active` up
    /// has excess.
    pub(super) fn due_band(&mut self, above_active: u32) -> Option<(u32, u32)> {
        let pace = self.schedule.pace;
        let base = self.schedule.lowest_raised.saturating_sub(pace.margin);
        let top = (above_active + pace.margin).min(self.levels.len().checked_sub(1)?);
        let levels = self.levels.0.get(base as usize + 1..=top as usize);
        let size: usize = levels
            .unwrap_or(&[])
            .iter()
            .map(|it| it.count as usize)
            .sum();
        let logged = self.log.0.len();
        let is_narrow = size * pace.nodes_per_band_node <= self.distances.reached() as usize;
        let due_at = match is_narrow {
            true => self.schedule.searched_at + size * pace.relabels_per_node,
            false => logged + size,
        };
        self.schedule.look_at = due_at.max(logged + pace.fewest_relabels);
        (size > 0 && due_at <= logged).then_some((base, top))
    }

    /// Raises the labels above `base` and up to `top`, which is in use, as far as a search from
    /// the nodes labelled `base` shows that they may go. Returns the nodes that had those labels.
    pub(super) fn relabel_band<C: Amount>(
        &mut self,
        graph: &Graph<C>,
        base: u32,
        top: u32,
    ) -> Vec<u32> {
        let (mut queue, mut band) = (Vec::new(), Vec::new());
        self.unlabel(base, &mut queue);
        for &node in &queue {
            self.distances.labels[node] = base;
        }
        for label in base + 1..=top {
            self.unlabel(label, &mut band);
            self.levels[label] = super::Level::EMPTY;
        }
        // No dead node has a residual arc to a live one, so the search finds only the band's.
        let mut level = 0..queue.len() as u32;
        queue.resize(queue.len() + band.len() + 1, NONE);
        for label in base + 1..=top {
            let (lists, labels) = (
                (graph.first().0, graph.arcs().0),
                &mut self.distances.labels.0,
            );
            // SAFETY: the queue has a place for each node that the search can find, and one more.
            let end = unsafe { expand(lists, labels, &mut queue, level.clone(), label) };
            level = level.end..end;
            if level.is_empty() {
                self.kill_from(label);
                break;
            }
            for place in level.clone() {
                self.restart(graph, queue[place as usize], label);
            }
        }
        for &node in &band {
            if !level.is_empty() && self.distances.labels[node] == DEAD {
                self.distances.labels[node] = top + 1;
                self.restart(graph, node, top + 1);
            }
        }
        self.schedule = Schedule::after_search(self.log.0.len(), self.schedule.pace);
        self.meter.charge(queue.len() as u32, 0);
        band
    }

    /// Marks the nodes that have `label` as dead, and appends them to `nodes`.
    fn unlabel(&mut self, label: u32, nodes: &mut Vec<u32>) {
        let (found, labels) = self.distances.found_at(label);
        let entry = |entry: u32| (entry != NONE).then(|| self.log[entry]);
        let arrivals = std::iter::successors(entry(self.levels[label].last_arrival), |it| {
            entry(it.earlier)
        });
        for node in found.iter().copied().chain(arrivals.map(|it| it.node)) {
            if labels[node] == label {
                labels[node] = DEAD;
                nodes.push(node);
            }
        }
    }

    fn restart<C: Amount>(&mut self, graph: &Graph<C>, node: u32, label: u32) {
        self.current[node] = graph.first()[node];
        self.arrive(node, label);
    }
}
