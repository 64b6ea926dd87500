//! Keeps a maximum flow and its cut, and repairs them where a change disturbs them.
//!
//! A change that takes flow off an arc, or adds capacity across the cut, leaves a surplus at one
//! end of the arc and a deficit at the other. A surplus may stay on the source side and a deficit on
//! the sink side, because the cut still proves the value. So these cost constant time: a decrease
//! that the flow fits under, an increase that does not cross the cut, and any decrease in the cut.
//!
//! What is misplaced goes through up to three stages, each taken when the one before has done work
//! proportional to the network's size: [`forests`] that start at the change and nearly always end
//! near it, [`distant`] pushes over one whole side of the cut, and a fresh solve by the caller.
//!
//! More capacity across the cut needs a way through both sides, which costs more than a solve for
//! the value alone. So if only that is wanted, the forests get a short try, and nothing else runs.

mod distant;
mod flow;
mod forests;

use self::flow::{Flow, Imbalance};
use self::forests::Forests;
use super::fresh::Baseline;
use super::graph::Graph;
use crate::CutSide;
use crate::model::amount::Amounts;
use crate::model::solution::Cut;
use crate::model::tuning::Repairs;

#[derive(Debug)]
pub(super) struct Warm {
    flow: Flow,
    forests: Forests,
    /// The ends of the arcs whose flow has moved since the last repair. No others are misplaced.
    disturbed: Vec<u32>,
    /// Whether one of those arcs added capacity to the cut.
    has_widened_cut: bool,
    /// The work after which the forests hand over.
    pub near_patience: u64,
    /// The work after which a distant repair gives up.
    pub distant_patience: u64,
    tuning: Repairs,
}

impl Warm {
    pub fn new(graph: &Graph, baseline: Baseline, tuning: Repairs) -> Self {
        let network = graph.network();
        let size = (network.node_count() + network.arc_count()) as u64;
        Self {
            flow: Flow::new(graph, baseline),
            forests: Forests::new(network.node_count()),
            disturbed: Vec::new(),
            has_widened_cut: false,
            near_patience: tuning.first_turn + size / tuning.size_for_a_near_link,
            distant_patience: tuning.first_turn + size * tuning.distant_links_for_size,
            tuning,
        }
    }

    /// Within the capacities, and optimal after a repair, but not conserved.
    pub fn pseudoflow(&self) -> &Amounts {
        self.flow.flows()
    }

    /// The minimum cut nearest `side`, after a repair.
    pub fn cut(&self, graph: &Graph, side: CutSide) -> Cut {
        self.flow.cut(graph, side)
    }

    /// The memory that it holds between scenarios.
    pub fn bytes(&self) -> usize {
        self.flow.bytes() + self.forests.bytes()
    }

    /// Notes that the capacity of `arc`, which may be new, was set.
    pub fn follow_capacity(&mut self, graph: &Graph, arc: usize) {
        let before = self.flow.value();
        if self.flow.follow_capacity(graph, arc) {
            self.has_widened_cut |= self.flow.value() > before;
            self.disturbed.extend(graph.ends(arc));
        }
    }

    /// The capped value of the changed network, unless the repair gave up; and the work done.
    pub fn repair(&mut self, graph: &Graph, needs_flow: bool) -> (Option<u128>, u64) {
        let is_short = std::mem::take(&mut self.has_widened_cut) && !needs_flow;
        let divisor = if is_short {
            self.tuning.short_try_divisor
        } else {
            1
        };
        let mut work = self.repair_nearby(graph, self.near_patience / divisor);
        for imbalance in [Imbalance::Surplus, Imbalance::Deficit] {
            if self.has_misplaced(imbalance) {
                if is_short {
                    return (None, work);
                }
                let (flow, disturbed) = (&mut self.flow, &mut self.disturbed);
                let spent =
                    distant::settle(graph, flow, imbalance, self.distant_patience, disturbed);
                work += spent;
                if spent >= self.distant_patience {
                    return (None, work);
                }
                // Nothing that is left can move, so the forests only take it across the cut.
                work += (self.forests).settle(graph, flow, disturbed, imbalance, u64::MAX);
            }
        }
        self.disturbed.clear();
        (Some(self.flow.value()), work)
    }

    fn repair_nearby(&mut self, graph: &Graph, patience: u64) -> u64 {
        let (mut work, mut turn) = (0, self.tuning.first_turn);
        let mut imbalance = Imbalance::Surplus;
        while work < patience {
            let other_waits = self.has_misplaced(imbalance.opposite());
            if self.has_misplaced(imbalance) {
                let left = patience - work;
                let allowance = if other_waits { turn.min(left) } else { left };
                let (flow, disturbed) = (&mut self.flow, &self.disturbed);
                work += (self.forests).settle(graph, flow, disturbed, imbalance, allowance);
                turn = turn.saturating_mul(4);
            } else if !other_waits {
                break;
            }
            imbalance = imbalance.opposite();
        }
        work
    }

    /// Goes on from a fresh solve of the changed network.
    pub fn adopt(&mut self, graph: &Graph, baseline: Baseline) {
        self.flow.adopt(graph, baseline);
        self.disturbed.clear();
    }

    /// Goes back to the unchanged network, at the cost of what has changed.
    pub fn reset(&mut self) {
        self.flow.reset();
        self.has_widened_cut = false;
        self.disturbed.clear();
    }

    fn has_misplaced(&self, imbalance: Imbalance) -> bool {
        let mut nodes = self.disturbed.iter();
        nodes.any(|&node| self.flow.is_misplaced(node, imbalance))
    }
}
