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

/// Labels added on each side of those in use by the wave, which is about to reach them.
const MARGIN: u32 = if cfg!(test) { 1 } else { 8 };
/// A band is searched after this many relabels for each of its nodes. From 1 to 3 differ little.
const RELABELS_PER_NODE: usize = if cfg!(test) { 0 } else { 2 };
/// A band with more than one live node in this many is left to the search of the whole graph.
const NODES_PER_BAND_NODE: usize = if cfg!(test) { 2 } else { 4 };
/// Enough relabels between two looks at the band that looking costs nothing.
const FEWEST_RELABELS: usize = if cfg!(test) { 2 } else { 1024 };

/// When to search a band. Relabels are counted by the length of the log.
pub(super) struct Schedule {
    /// The lowest label that a node has left since the last search.
    pub lowest_raised: u32,
    searched_at: usize,
    look_at: usize,
}

impl Schedule {
    /// For a search that has just ended, and left `logged` entries in the log.
    pub fn after_search(logged: usize) -> Self {
        Self {
            lowest_raised: DEAD,
            searched_at: logged,
            look_at: logged + FEWEST_RELABELS,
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
        let base = self.schedule.lowest_raised.saturating_sub(MARGIN);
        let top = (above_active + MARGIN).min(self.levels.len().checked_sub(1)?);
        let levels = self.levels.0.get(base as usize + 1..=top as usize);
        let size: usize = levels
            .unwrap_or(&[])
            .iter()
            .map(|it| it.count as usize)
            .sum();
        let logged = self.log.0.len();
        let is_narrow = size * NODES_PER_BAND_NODE <= self.distances.reached() as usize;
        let due_at = match is_narrow {
            true => self.schedule.searched_at + size * RELABELS_PER_NODE,
            false => logged + size,
        };
        self.schedule.look_at = due_at.max(logged + FEWEST_RELABELS);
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
            let labels = &mut self.distances.labels.0;
            let end = expand(
                graph.first().0,
                graph.arcs().0,
                labels,
                &mut queue,
                level.clone(),
                label,
            );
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
        self.schedule = Schedule::after_search(self.log.0.len());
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
