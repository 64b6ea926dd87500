//! The cut between one node and many sinks, at a cost that follows the distance to the nearest.
//!
//! A phase grows a breadth-first tree from the source, somewhat past the first sink, and sends all
//! that the tree can carry, to all its sinks at once. The arcs of a sink are never read, so a hub
//! costs nothing once it is one.
//!
//! The tree takes wide arcs first, and narrower ones only when it is shut in. Else a long path would
//! carry little, and the phases would grow in number with the distance. A flow that takes longer
//! than an engine would is finished by one.

use super::undoable::Undoable;
use crate::CutSide;
use crate::flow::residual::Residual;
use crate::model::amount::Amount;
use crate::support::interrupt;

/// A phase reads on past its first sink, for one part in so many of the arcs that led there. So a
/// source that needs many sinks finds them in few phases.
const PARTS_PER_OVERSHOOT: usize = 4;
/// A tree that is shut in takes the widest arc out, and all that lack at most one part in so many.
const PARTS_PER_WIDTH: u128 = 4;

/// A cut as its capacity and the nodes of its source side.
pub(super) type Side = (u128, Vec<u32>);

/// A node of the tree. A sink is a leaf, once for each arc that leads to it.
#[derive(Clone, Copy)]
struct Branch<C> {
    node: u32,
    /// The parent's place in the tree, and the arc from there.
    parent: u32,
    arc: u32,
    /// What the branch could take, and later what it is given. At first only sinks have any.
    flow: C,
}

pub(super) struct Isolator<C: Amount> {
    flow: Undoable<C>,
    /// Parents come before their children.
    tree: Vec<Branch<C>>,
    /// False between phases, and for all sinks.
    is_in_tree: Vec<bool>,
    /// The arcs that leave the tree but were too narrow, each after the place of its tail.
    narrow: Vec<(u32, u32)>,
    /// The sinks that the last flow may have gone to.
    pub fed: Vec<u32>,
    /// The nodes and arcs looked at so far.
    pub work: u64,
}

impl<C: Amount> Isolator<C> {
    pub fn new(graph: Residual<C>, patience: u64) -> Self {
        Self {
            tree: Vec::new(),
            is_in_tree: vec![false; graph.node_count()],
            narrow: Vec::new(),
            fed: Vec::new(),
            work: 0,
            flow: Undoable::new(graph, patience),
        }
    }

    /// The graph, which has no flow on it.
    pub fn graph(&self) -> &Residual<C> {
        self.flow.graph()
    }

    /// Of the minimum cuts between `source` and the sinks, the one with the smallest source side;
    /// or `None` if its capacity is `enough` or more.
    pub fn isolate(
        &mut self,
        source: u32,
        is_sink: impl Fn(u32) -> bool,
        enough: u128,
    ) -> Option<Side> {
        self.fed.clear();
        let (mut value, mut side) = (0, None);
        let limit = self.work.saturating_add(self.flow.budget());
        while value < enough && side.is_none() {
            if self.work >= limit {
                let (more, graph) = self.flow.drain_a_copy(source, &is_sink);
                let marks = (0..).zip(graph.source_side(CutSide::Source));
                side = Some(Vec::from_iter(marks.filter(|it| it.1).map(|it| it.0)));
                self.fed = Vec::from_iter((0..graph.node_count() as u32).filter(|&it| is_sink(it)));
                value += more;
                self.work += self.flow.budget();
            } else if self.grow(source, &is_sink, C::saturating_from(enough - value)) {
                value += self.fill(enough - value);
            } else {
                side = Some(self.tree.iter().map(|it| it.node).collect());
            }
        }
        self.flow.undo();
        side.filter(|_| value < enough).map(|side| (value, side))
    }

    /// Makes the tree, from arcs of this `width` if it can, and says whether it has a sink. If not,
    /// it is all that `source` can reach.
    fn grow(&mut self, source: u32, is_sink: impl Fn(u32) -> bool, mut width: C) -> bool {
        interrupt::check();
        let (graph, tree, is_in_tree) = (self.flow.graph(), &mut self.tree, &mut self.is_in_tree);
        let (arcs, narrow) = (graph.arcs(), &mut self.narrow);
        narrow.clear();
        tree.clear();
        tree.push(Branch {
            node: source,
            parent: 0,
            arc: 0,
            flow: C::ZERO,
        });
        is_in_tree[source as usize] = true;
        // Adds the head of an arc, and says whether it is a sink.
        let add = |tree: &mut Vec<_>, is_in_tree: &mut [bool], parent, arc: u32| {
            let (node, room) = (arcs[arc as usize].head(), arcs[arc as usize].residual);
            let is_sink = is_sink(node);
            is_in_tree[node as usize] = !is_sink;
            tree.push(Branch {
                node,
                parent,
                arc,
                flow: if is_sink { room } else { C::ZERO },
            });
            is_sink
        };
        let (mut place, mut read, mut most) = (0, 0, usize::MAX);
        while read < most {
            if let Some(&Branch { node, flow, .. }) = tree.get(place) {
                let is_leaf = flow != C::ZERO;
                for index in if is_leaf { 0..0 } else { graph.arcs_of(node) } {
                    let arc = &arcs[index];
                    read += 1;
                    if (arc.residual != C::ZERO) & !is_in_tree[arc.head() as usize] {
                        if arc.residual < width {
                            narrow.push((place as u32, index as u32));
                        } else if add(tree, is_in_tree, place as u32, index as u32) {
                            most = most.min(read + read / PARTS_PER_OVERSHOOT);
                        }
                    }
                    // The source's own arcs are all needed, sooner or later.
                    if read >= most && place > 0 {
                        break;
                    }
                }
                place += 1;
                continue;
            }
            read += narrow.len();
            narrow.retain(|it| !is_in_tree[arcs[it.1 as usize].head() as usize]);
            let widest = narrow.iter().map(|it| arcs[it.1 as usize].residual).max();
            let Some(widest) = widest.filter(|_| most == usize::MAX) else {
                break;
            };
            width = widest - C::saturating_from(widest.to_u128() / PARTS_PER_WIDTH);
            narrow.retain(|&(parent, index)| {
                let arc = &arcs[index as usize];
                let is_wide = arc.residual >= width;
                if is_wide
                    && !is_in_tree[arc.head() as usize]
                    && add(tree, is_in_tree, parent, index)
                {
                    most = most.min(read + read / PARTS_PER_OVERSHOOT);
                }
                !is_wide
            });
        }
        for branch in tree.iter() {
            is_in_tree[branch.node as usize] = false;
            if branch.flow != C::ZERO {
                self.fed.push(branch.node);
            }
        }
        self.work += (read + tree.len()) as u64;
        most != usize::MAX
    }

    /// Sends what the tree can carry, but no more than `wanted`, and returns that amount.
    fn fill(&mut self, wanted: u128) -> u128 {
        let tree = &mut self.tree[..];
        for place in (1..tree.len()).rev() {
            let branch = tree[place];
            if branch.flow != C::ZERO {
                let room = self.flow.graph().arcs()[branch.arc as usize].residual;
                let flow = branch.flow.min(room);
                tree[place].flow = flow;
                let above = &mut tree[branch.parent as usize].flow;
                *above = above.checked_add(flow).unwrap_or(C::MAX);
            }
        }
        let sent = tree[0].flow.min(C::saturating_from(wanted));
        tree[0].flow = sent;
        for place in 1..tree.len() {
            let branch = tree[place];
            if branch.flow != C::ZERO {
                let flow = branch.flow.min(tree[branch.parent as usize].flow);
                tree[branch.parent as usize].flow -= flow;
                tree[place].flow = flow;
                self.flow.send(branch.arc as usize, flow);
            }
        }
        sent.to_u128()
    }
}
