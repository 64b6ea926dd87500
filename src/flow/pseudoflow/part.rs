//! A run on a part of a graph, which learns of gaps and distances from outside.

use super::{DEAD, Pseudoflow, Trees};
use crate::flow::meter::Meter;
use crate::flow::residual::NONE;
use crate::model::amount::Amount;
use crate::model::tuning::OneCore;

/// A sweep over the labels pays if it finds one node in this many above a gap.
const NODES_FOR_A_DEAD_ONE: u32 = 256;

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
            if widths.len() <= label as usize {
                widths.resize(label as usize + 1, 0);
            }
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

    /// Kills the strong trees above `gap`, a label that no part has. If many weak ones are there, it kills
    /// those too, since they would fill the next gaps.
    pub fn kill_above<C: Amount>(
        &mut self,
        trees: impl Trees<C>,
        gap: u32,
        tuning: &OneCore,
        meter: &mut Meter,
    ) {
        self.on(trees, tuning, meter, |engine| {
            let (run, trees) = (&mut engine.run, &mut engine.trees);
            if let Some((root, _)) = run.rising.take_if(|it| trees.label(it.0) > gap) {
                run.enqueue(trees, root);
            }
            for label in gap + 1..engine.run.levels.len() {
                let mut root = std::mem::replace(&mut engine.run.levels[label].first, NONE);
                while root != NONE {
                    engine.kill(root);
                    root = *engine.trees.queued_after(root);
                }
            }
            let (levels, trees) = (&mut engine.run.levels.0, &mut engine.trees);
            let above = levels.get_mut(gap as usize + 1..).unwrap_or_default();
            if above.iter().map(|it| it.count).sum::<u32>()
                > trees.node_count() / NODES_FOR_A_DEAD_ONE
            {
                above.iter_mut().for_each(|it| it.count = 0);
                for node in 0..trees.node_count() {
                    if (gap..DEAD).contains(&trees.label(node)) {
                        trees.set_label(node, DEAD);
                    }
                }
            }
        });
    }

    /// The relabels and the mergers since the last call.
    pub fn take_counts(&mut self) -> [u64; 2] {
        [&mut self.relabels, &mut self.mergers].map(std::mem::take)
    }
}
