//! Ends the climb of a tree that no residual arc leaves.
//!
//! Such a tree is dead, but would rise label by label to the first gap, which some other part of the
//! graph may hold high. On images that is up to half of all steps. A look at a tree is paid for by
//! the relabels of its own climb, so looking in vain adds only a constant factor.

use super::Engine;
use crate::flow::residual::NONE;
use crate::flow::sequential::distances::DEAD;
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

impl<C: Amount> Engine<'_, C> {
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
        let (graph, labels, tree) = (&self.graph, &mut self.distances.labels, &mut self.tree);
        tree.clear();
        tree.push(root);
        let mut marked = 0;
        while tree.len() <= most_nodes
            && let Some(&node) = tree.get(marked)
        {
            labels[node] |= INSIDE;
            marked += 1;
            let mut child = self.forest[node].first_child;
            while child != NONE {
                tree.push(child);
                child = self.forest[child].next;
            }
        }
        self.meter.charge(tree.len() as u32, 0);
        // The leaves are the likeliest to have a way out.
        let is_trapped = marked == tree.len()
            && tree.iter().rev().all(|&node| {
                self.meter.charge(0, graph.arcs_of(node).len() as u32);
                graph.arcs_of(node).fold(true, |is_shut, index| {
                    let arc = &graph.arcs()[index];
                    is_shut & ((arc.residual == C::ZERO) | (labels[arc.head()] >= INSIDE))
                })
            });
        for &node in &tree[..marked] {
            labels[node] &= !INSIDE;
            if is_trapped {
                self.levels[std::mem::replace(&mut labels[node], DEAD)].count -= 1;
            }
        }
        is_trapped
    }
}
