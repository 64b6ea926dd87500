//! A run on a part of a graph, which learns of gaps and distances from outside.

use super::{DEAD, Pseudoflow, Trees};
use crate::flow::residual::NONE;
use crate::model::amount::Amount;

impl Default for Pseudoflow {
    /// A run that has no labels yet.
    fn default() -> Self {
        Self::with_period(u64::MAX)
    }
}

impl Pseudoflow {
    /// Starts from the labels that `trees` have, and never measures them.
    pub fn as_labelled<C: Amount>(trees: &mut impl Trees<C>) -> Self {
        let mut widths = Vec::new();
        let labels = (0..trees.node_count()).map(|node| trees.label(node));
        for label in labels.filter(|&label| label < DEAD) {
            widths.resize(widths.len().max(label as usize + 1), 0);
            widths[label as usize] += 1;
        }
        let mut run = Self::default();
        run.adopt(trees, widths);
        run
    }

    /// How many nodes have each label.
    pub fn population(&self) -> Vec<u32> {
        self.levels.0.iter().map(|level| level.count).collect()
    }

    /// Whether some root is strong and alive.
    pub fn has_work(&self) -> bool {
        self.rising.is_some() || self.levels.0.iter().any(|level| level.first != NONE)
    }

    /// Forgets the nodes above the unused label `gap`. No root may be rising.
    pub fn forget_above(&mut self, gap: u32) {
        self.levels.0.truncate(gap as usize + 1);
        self.highest = self.highest.min(gap);
    }

    /// The relabels and the mergers since the last call.
    pub fn take_counts(&mut self) -> [u64; 2] {
        [&mut self.relabels, &mut self.mergers].map(std::mem::take)
    }
}
