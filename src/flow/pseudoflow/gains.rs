//! Carries new excess to the roots.
//!
//! Each gain walks to its root alone, until those walks have cost about what a pass over the forest
//! would. The other gains are then left where they arise, and one pass sums them from the leaves up.

use super::{DEAD, Engine, Trees};
use crate::flow::residual::NONE;
use crate::model::amount::{Amount, Number};

/// The walk of one gain in this many is measured.
const GAINS_PER_MEASURED_GAIN: usize = 32;
/// A pass over the forest costs about as much as walking one step for this many nodes.
const NODES_PER_STEP: usize = 4;

impl<C: Amount, T: Trees<C>> Engine<'_, C, T> {
    pub(super) fn carry(&mut self, gains: impl Iterator<Item = (u32, C::Excess)>) {
        let nodes = self.trees.node_count();
        let (mut steps_left, mut has_waiting) = (nodes as usize / NODES_PER_STEP, false);
        for (index, (node, gain)) in gains.enumerate() {
            assert!(node < nodes);
            if self.trees.label(node) == DEAD {
                *self.trees.excess(node) += gain;
            } else if steps_left == 0 {
                self.leave_at(node, gain);
                has_waiting = true;
            } else {
                if index % GAINS_PER_MEASURED_GAIN == 0 {
                    steps_left =
                        steps_left.saturating_sub(GAINS_PER_MEASURED_GAIN * self.depth(node));
                }
                self.push_to_root(node, gain);
            }
        }
        for root in (0..nodes).take_while(|_| has_waiting) {
            if self.trees.parent(root) == NONE && self.trees.label(root) < DEAD {
                self.sum_up(root);
            }
        }
    }

    fn depth(&self, node: u32) -> usize {
        let parent = |&it: &u32| Some(self.trees.parent(it)).filter(|&it| it != NONE);
        std::iter::successors(parent(&node), parent).count()
    }

    #[inline(always)]
    fn leave_at(&mut self, node: u32, amount: C::Excess) {
        match self.trees.parent(node) {
            NONE => self.push_to_root(node, amount),
            _ => *self.trees.excess(node) += amount,
        }
    }

    /// Passes on what waits in the tree of `root`, children first.
    fn sum_up(&mut self, root: u32) {
        let (mut node, mut next) = (root, self.trees.first_child(root));
        while next != NONE || node != root {
            if next != NONE {
                (node, next) = (next, self.trees.first_child(next));
                continue;
            }
            let (child, amount) = (node, std::mem::take(self.trees.excess(node)));
            (node, next) = (self.trees.parent(child), self.trees.sibling(child));
            self.meter.charge(1, 0);
            if amount == Number::ZERO {
                continue;
            }
            let mut sent = amount;
            if let Some((_, Some(room))) = self.trees.send_up(child, amount) {
                sent = room.widen();
                *self.trees.excess(child) = amount - sent;
                self.run.enqueue(&mut self.trees, child);
            }
            self.leave_at(node, sent);
        }
    }
}
