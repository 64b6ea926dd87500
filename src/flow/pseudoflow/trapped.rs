//! Ends the climb of a tree that no residual arc leaves.
//!
//! Such a tree is dead, but would rise label by label to the first gap, which some other part of the
//! graph may hold high. On images that is up to half of all steps. A look at a tree is paid for by
//! the relabels of its own climb, so looking in vain adds only a constant factor.

use super::{DEAD, Engine, Trees};
use crate::flow::residual::NONE;
use crate::model::amount::Amount;

/// Set in the labels of the tree that is looked at. Those of dead and left-out nodes have it too.
const INSIDE: u32 = 1 << 31;

/// How far a root has risen since it was taken from its queue.
#[derive(Default)]
pub(super) struct Climb {
    rises: u32,
    relabels: usize,
    next_look: usize,
}

impl<C: Amount, T: Trees<C>> Engine<'_, C, T> {
    /// Notes that `root` has risen with `risen` nodes. Returns whether its tree was found trapped,
    /// and is now dead.
    #[inline(always)]
    pub(super) fn ends_climb(&mut self, climb: &mut Climb, root: u32, risen: u32) -> bool {
        climb.rises += 1;
        climb.relabels += risen as usize;
        if climb.rises < self.tuning.rises_before_look || climb.relabels < climb.next_look {
            return false;
        }
        climb.next_look = 2 * climb.relabels;
        self.kill_if_trapped(root, climb.next_look)
    }

    /// Gives up on a tree of more than `most_nodes`.
    #[inline(never)]
    fn kill_if_trapped(&mut self, root: u32, most_nodes: usize) -> bool {
        let (trees, tree) = (&mut self.trees, &mut self.run.tree);
        tree.clear();
        tree.push(root);
        let mut marked = 0;
        while tree.len() <= most_nodes
            && let Some(&node) = tree.get(marked)
        {
            trees.set_label(node, trees.label(node) | INSIDE);
            marked += 1;
            let mut child = trees.first_child(node);
            while child != NONE {
                tree.push(child);
                child = trees.sibling(child);
            }
        }
        self.meter.charge(tree.len() as u32, 0);
        // The leaves are the likeliest to have a way out.
        let is_trapped = marked == tree.len()
            && (tree.iter().rev()).all(|&node| trees.leads_only_to(node, INSIDE, &mut self.meter));
        for &node in &tree[..marked] {
            let label = trees.label(node) & !INSIDE;
            trees.set_label(node, if is_trapped { DEAD } else { label });
            self.run.levels[label].count -= u32::from(is_trapped);
        }
        is_trapped
    }
}
