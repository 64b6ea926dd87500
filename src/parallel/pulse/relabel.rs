//! A distributed backward search from the deficits, for global relabeling.
//!
//! In a round each rank searches a band of levels on its own, then tells its neighbours the new
//! labels of its border. A label that a neighbour undercuts is corrected, with all that followed
//! from it, so the labels end as exact distances. The band is as wide as the corrections allow.
//! The search stops once it has passed all excess, and what lies beyond gets the label of its front.

use bytemuck::{Pod, Zeroable};

use super::effort::Effort;
use crate::comm::Comm;
use crate::model::amount::{Amount, Number};
use crate::regions::RegionGraph;
use crate::run::budget::{Budget, Evidence, Tab};

/// The label of a node from which no deficit can be reached. One more still fits.
pub(super) const DEAD: u32 = u32::MAX - 1;

/// Rounds between two global checks for the end of a search.
const ROUNDS_IN_A_CHECK: usize = 4;
/// A round's messages take about as long as this many corrections. With more, the band narrows.
const CORRECTIONS_IN_A_ROUND: u32 = 400;
/// With fewer it widens, which saves rounds.
const FEW_CORRECTIONS: u32 = CORRECTIONS_IN_A_ROUND / 4;
const WIDEST_BAND: u32 = 256;
/// The arcs of this many nodes are fetched at once, and still fit the first-level cache.
const PREFETCHED_NODES: usize = 64;

/// A search's scratch space.
#[derive(Default)]
pub(super) struct Search {
    band_levels: u32,
    /// Labels that were lowered again since the last check.
    corrections: u32,
    /// Labels, with their nodes, whose arcs are still to be scanned.
    seeds: Vec<[u32; 2]>,
    level: Vec<u32>,
    next: Vec<u32>,
    /// Ports whose own end has a label that the neighbour has not heard.
    touched: Vec<u32>,
    effort: Effort,
}

/// What a rank, or all of them, can say at a check.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Progress {
    tab: Tab,
    /// The lowest label that is still to be scanned.
    front: u32,
    corrections: u32,
    /// 1 if some excess may lie beyond the front.
    lacks_excess: u64,
}

impl Search {
    pub fn new(band_levels: u32) -> Self {
        Self {
            band_levels,
            ..Self::default()
        }
    }

    /// Gives every own node and port its distance to a deficit, or [`DEAD`], as far as any excess
    /// lies. Returns whether the budget lasted. Collective.
    pub fn label<C: Amount>(
        &mut self,
        comm: &Comm,
        graph: &RegionGraph<C>,
        labels: &mut [u32],
        budget: &Budget,
    ) -> bool {
        self.effort.scanned_arcs += labels.len();
        labels.fill(DEAD);
        for (node, &excess) in (0..).zip(&graph.residual.excess) {
            if excess < Number::ZERO {
                labels[node as usize] = 0;
                self.level.push(node);
            }
        }
        let mut sought = graph.residual.excess_nodes().peekable();
        let mut front = 0u32;
        while front != DEAD {
            if budget.is_spent() {
                return false;
            }
            let mut horizon = front;
            for _ in 0..ROUNDS_IN_A_CHECK {
                horizon = horizon.saturating_add(self.band_levels).min(DEAD);
                self.search_below(horizon, graph, labels);
                self.exchange(comm, graph, labels);
            }
            while sought
                .next_if(|&node| labels[node as usize] < front)
                .is_some()
            {}
            self.effort.charge_to(budget);
            let own = Progress {
                tab: budget.take_tab(comm),
                lacks_excess: sought.peek().is_some().into(),
                front: self.seeds.iter().map(|seed| seed[0]).fold(DEAD, u32::min),
                corrections: std::mem::take(&mut self.corrections),
            };
            let all = comm.all_reduce(own, |a, b| Progress {
                tab: a.tab.join(b.tab),
                front: a.front.min(b.front),
                corrections: a.corrections.max(b.corrections),
                lacks_excess: a.lacks_excess | b.lacks_excess,
            });
            front = all.front;
            budget.book(all.tab, Evidence::Pulses);
            self.band_levels = match all.corrections / ROUNDS_IN_A_CHECK as u32 {
                CORRECTIONS_IN_A_ROUND.. => self.band_levels.div_ceil(2),
                ..FEW_CORRECTIONS => (self.band_levels * 3).div_ceil(2).min(WIDEST_BAND),
                _ => self.band_levels,
            };
            if all.lacks_excess == 0 {
                labels
                    .iter_mut()
                    .for_each(|label| *label = front.min(*label));
                self.seeds.clear();
                break;
            }
        }
        true
    }

    /// Scans the nodes with labels below `horizon`, lowest first. `self.level` holds label 0.
    fn search_below<C: Amount>(
        &mut self,
        horizon: u32,
        graph: &RegionGraph<C>,
        labels: &mut [u32],
    ) {
        self.seeds.sort_unstable_by_key(|&[label, _]| !label);
        let mut label = 0;
        loop {
            if self.level.is_empty() {
                label = self.seeds.last().map_or(DEAD, |seed| seed[0]);
            }
            if label >= horizon {
                break;
            }
            while let Some([_, node]) = self.seeds.pop_if(|seed| seed[0] == label) {
                let is_current = labels[node as usize] == label;
                self.level.extend(is_current.then_some(node));
            }
            label += 1;
            self.scan_level(graph, labels, label);
        }
        let beyond = self.level.drain(..).map(|node| [label, node]);
        self.seeds.extend(beyond);
    }

    /// Replaces the level by the nodes whose label it lowers to `label`.
    fn scan_level<C: Amount>(&mut self, graph: &RegionGraph<C>, labels: &mut [u32], label: u32) {
        let (graph, own) = (&graph.residual, graph.own as u32);
        let (mut found, mut corrections) = (0, 0);
        for chunk in self.level.chunks(PREFETCHED_NODES) {
            let arcs: usize = chunk.iter().map(|&node| graph.prefetch_arcs(node)).sum();
            self.effort.visits += chunk.len();
            self.effort.scanned_arcs += arcs;
            self.next.resize(found + arcs, 0);
            for &node in chunk {
                for arc in &graph.arcs()[graph.arcs_of(node)] {
                    if arc.head() >= own {
                        self.touched.push(arc.head());
                        continue;
                    }
                    // Whether a label improves is hard to predict, so nothing branches on it.
                    let old = &mut labels[arc.head() as usize];
                    let improves = (*old > label) & (arc.residual < arc.total);
                    corrections += u32::from(improves & (*old != DEAD));
                    *old = std::hint::select_unpredictable(improves, label, *old);
                    self.next[found] = arc.head();
                    found += usize::from(improves);
                }
            }
        }
        self.corrections = self.corrections.saturating_add(corrections);
        self.next.truncate(found);
        std::mem::swap(&mut self.level, &mut self.next);
    }

    fn exchange<C: Amount>(&mut self, comm: &Comm, graph: &RegionGraph<C>, labels: &mut [u32]) {
        self.effort.news += self.touched.len();
        let own_label = |port| (port, labels[graph.inward(port).head() as usize]);
        for (port, label) in graph.tell(comm, self.touched.drain(..).map(own_label)) {
            labels[port as usize] = label;
            let arc = graph.inward(port);
            if arc.residual < arc.total && labels[arc.head() as usize] > label + 1 {
                labels[arc.head() as usize] = label + 1;
                self.seeds.push([label + 1, arc.head()]);
            }
        }
    }
}
