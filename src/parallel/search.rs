//! A distributed backward search from the deficits, for global relabeling.
//!
//! In a round each rank searches a band of levels on its own, then tells its neighbours the new
//! labels of its border. A label that a neighbour undercuts is corrected, with all that followed
//! from it, so the labels end as exact distances. The band is as wide as the corrections allow.
//! The search stops once it has passed all excess, and what lies beyond gets the label of its front.

use bytemuck::{Pod, Zeroable};

use crate::comm::Comm;
use crate::run::budget::{Budget, Evidence, Tab};

/// The front of a search that has reached all it can.
const NO_FRONT: u32 = u32::MAX;

/// Rounds between two global checks for the end of a search.
const ROUNDS_IN_A_CHECK: usize = 4;
/// A round's messages take about as long as this many corrections. With more, the band narrows.
const CORRECTIONS_IN_A_ROUND: u32 = 400;
/// With fewer it widens, which saves rounds.
const FEW_CORRECTIONS: u32 = CORRECTIONS_IN_A_ROUND / 4;
const WIDEST_BAND: u32 = 256;

/// One rank's part of a graph, with the labels that a search gives it.
pub(super) trait Searched {
    /// Labels the deficits with 0, and all else as dead. Returns the deficits, and the nodes with excess.
    fn begin(&mut self) -> [Vec<u32>; 2];
    fn label(&mut self, node: u32) -> u32;
    /// Gives `label` to each node with a higher one that has room to a node of `level`, and lists it in
    /// `next`. Returns how many of them were not dead.
    fn lower_tails(&mut self, level: &[u32], label: u32, next: &mut Vec<u32>) -> u32;
    /// Trades the new labels of the border, and lists the nodes that they lower, after the label. Collective.
    fn trade(&mut self, comm: &Comm, lowered: &mut Vec<[u32; 2]>);
    /// Charges the work since the last call.
    fn charge_to(&mut self, budget: &Budget);
}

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

    /// Gives every node its distance to a deficit, as far as any excess lies. Returns the front, to which
    /// the caller must lower all higher labels, or `None` if the budget ran out. Collective.
    pub fn label(
        &mut self,
        comm: &Comm,
        graph: &mut impl Searched,
        (budget, evidence): (&Budget, Evidence),
    ) -> Option<u32> {
        let [deficits, sought] = graph.begin();
        (self.level, self.seeds) = (deficits, Vec::new());
        let (mut sought, mut front) = (sought.into_iter().peekable(), 0u32);
        while front != NO_FRONT {
            if budget.is_spent() {
                return None;
            }
            let mut horizon = front;
            for _ in 0..ROUNDS_IN_A_CHECK {
                horizon = horizon.saturating_add(self.band_levels);
                self.search_below(horizon, graph);
                graph.trade(comm, &mut self.seeds);
            }
            while sought.next_if(|&node| graph.label(node) < front).is_some() {}
            graph.charge_to(budget);
            let own = Progress {
                tab: budget.take_tab(comm),
                lacks_excess: sought.peek().is_some().into(),
                front: (self.seeds.iter().map(|seed| seed[0])).fold(NO_FRONT, u32::min),
                corrections: std::mem::take(&mut self.corrections),
            };
            let all = comm.all_reduce(own, |a, b| Progress {
                tab: a.tab.join(b.tab),
                front: a.front.min(b.front),
                corrections: a.corrections.max(b.corrections),
                lacks_excess: a.lacks_excess | b.lacks_excess,
            });
            front = all.front;
            budget.book(all.tab, evidence);
            self.band_levels = match all.corrections / ROUNDS_IN_A_CHECK as u32 {
                CORRECTIONS_IN_A_ROUND.. => self.band_levels.div_ceil(2),
                ..FEW_CORRECTIONS => (self.band_levels * 3).div_ceil(2).min(WIDEST_BAND),
                _ => self.band_levels,
            };
            if all.lacks_excess == 0 {
                break;
            }
        }
        Some(front)
    }

    /// Scans the nodes with labels below `horizon`, lowest first. `self.level` holds label 0.
    fn search_below(&mut self, horizon: u32, graph: &mut impl Searched) {
        self.seeds.sort_unstable_by_key(|&[label, _]| !label);
        let mut label = 0;
        loop {
            if self.level.is_empty() {
                label = self.seeds.last().map_or(NO_FRONT, |seed| seed[0]);
            }
            if label >= horizon {
                break;
            }
            while let Some([_, node]) = self.seeds.pop_if(|seed| seed[0] == label) {
                let is_current = graph.label(node) == label;
                self.level.extend(is_current.then_some(node));
            }
            label += 1;
            self.next.clear();
            let corrections = graph.lower_tails(&self.level, label, &mut self.next);
            self.corrections = self.corrections.saturating_add(corrections);
            std::mem::swap(&mut self.level, &mut self.next);
        }
        let beyond = self.level.drain(..).map(|node| [label, node]);
        self.seeds.extend(beyond);
    }
}
