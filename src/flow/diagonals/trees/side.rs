//! A forest that covers one side of a minimum cut, while nodes leave that side and join it.
//!
//! Its side is the one with the deficits. A node of the other side is dead, in no tree, and has no open
//! direction, so that no search meets it. Flow moves only within a side, so the sets of open directions
//! stay right while the other side's forest works.

use bytemuck::Zeroable;

use super::{Cell, DiagonalTrees, Forest};
use crate::flow::diagonals::Diagonals;
use crate::flow::diagonals::mask::Mask;
use crate::flow::meter::Meter;
use crate::flow::pseudoflow::{DEAD, Pseudoflow, Trees};
use crate::flow::residual::NONE;
use crate::model::amount::{Amount, Number};

/// Few nodes are out of place, and a look at this many at once takes a few instructions.
const BATCH: usize = 64;

/// The graph, a run that has drained it, and for each node whether it is on the source side.
pub(in crate::flow::diagonals) type Drained<'a, C> = (
    &'a mut Diagonals<C>,
    &'a mut Pseudoflow,
    &'a mut [bool],
    &'a mut Meter,
);

/// The forest was last reset for the graph, in the direction that it has now.
pub(in crate::flow::diagonals) trait OneSide<C: Amount> {
    /// At most the distance from `node` to a deficit.
    fn distance(&self, node: u32) -> u32;
    /// Drops the nodes of the other side.
    fn keep_own(&mut self, drained: Drained<C>);
    /// Hands to the other side all that the excess on this one reaches, and returns those nodes.
    /// `None` if a deficit is among them, which leaves the forest of no use.
    fn shed(&mut self, drained: Drained<C>) -> Option<Vec<u32>>;
    /// Takes in the nodes that have `joined`, and lowers the labels around the deficits of those and of
    /// the `changed` ones.
    fn take_in(&mut self, drained: Drained<C>, joined: &[u32], changed: &[u32]);
}

impl<C: Amount, M: Mask> OneSide<C> for Forest<M> {
    fn distance(&self, node: u32) -> u32 {
        self.label(node)
    }

    fn keep_own(&mut self, (graph, run, cut, meter): Drained<C>) {
        let own = graph.is_mirrored;
        assert_eq!(cut.len(), graph.node_count());
        // SAFETY: see the trait. Each node has a place in `cut`.
        let mut trees = unsafe { DiagonalTrees::new(graph, self) };
        for (node, _) in (0..).zip(&*cut).filter(|it| *it.1 != own) {
            trees.drop_node(node, run);
        }
        meter.charge(trees.node_count(), 0);
    }

    fn shed(&mut self, (graph, run, cut, meter): Drained<C>) -> Option<Vec<u32>> {
        let (own, mut gone) = (graph.is_mirrored, Vec::new());
        let is_stuck =
            |(&excess, &side): (&C::Excess, &bool)| (excess > Number::ZERO) & (side == own);
        let batches = graph.excess.chunks(BATCH).zip(cut.chunks(BATCH));
        for ((excesses, sides), first) in batches.zip((0..).step_by(BATCH)) {
            let nodes = excesses.iter().zip(sides).map(is_stuck);
            if sides.contains(&own) && nodes.clone().fold(false, |any, it| any | it) {
                gone.extend((first..).zip(nodes).filter_map(|it| it.1.then_some(it.0)));
            }
        }
        gone.iter().for_each(|&it| cut[it as usize] = !own);
        // SAFETY: see the trait. The nodes are those of an excess, and their neighbours.
        let mut trees = unsafe { DiagonalTrees::new(graph, self) };
        let mut done = 0;
        while let Some(&node) = gone.get(done) {
            if trees.excess[node] < Number::ZERO {
                return None;
            }
            // A dead tree goes whole. A part that stayed could be dead above a live neighbour.
            let cell = trees.cells[node];
            let mut ways = cell.open;
            if cell.label == DEAD {
                let mut children = cell.children;
                let relatives = std::iter::from_fn(|| children.pop()).chain(trees.way_up(node));
                relatives.for_each(|it| ways.insert_if(true, it));
            }
            while let Some(direction) = ways.pop() {
                let head = trees.head(node, direction);
                if std::mem::replace(&mut cut[head as usize], !own) == own {
                    gone.push(head);
                }
            }
            meter.charge(1, trees.tracks.len());
            done += 1;
        }
        gone.iter().for_each(|&it| trees.drop_node(it, run));
        Some(gone)
    }

    fn take_in(&mut self, (graph, run, cut, meter): Drained<C>, joined: &[u32], changed: &[u32]) {
        for &node in joined {
            for (track, direction) in graph.tracks.iter().zip(0..) {
                let is_node = (node.wrapping_add(track.step) as usize) < cut.len();
                let has_room = is_node && graph.rooms_along(track, node).0 != C::ZERO;
                (self.cells[node as usize].open).insert_if(has_room, direction);
            }
        }
        let is_deficit = |&&node: &&u32| graph.excess[node as usize] < Number::ZERO;
        let own = changed
            .iter()
            .filter(|&&it| cut[it as usize] == graph.is_mirrored);
        let mut queue = Vec::from_iter(joined.iter().chain(own).filter(is_deficit).copied());
        // SAFETY: see the trait. The open directions are right again, and each node has an excess.
        let mut trees = unsafe { DiagonalTrees::new(graph, self) };
        queue.iter().for_each(|&it| trees.move_to(it, 0, run));
        let mut done = 0;
        while let Some(&node) = queue.get(done) {
            let above = trees.label(node) + 1;
            for direction in 0..trees.tracks.len() {
                let tail = trees.head(node, direction);
                let Some(cell) = trees.cells.0.get_mut(tail as usize) else {
                    continue;
                };
                if cell.label >= above && cell.open.has(direction ^ 1) {
                    cell.current = M::direction(0);
                    if cell.label > above {
                        trees.move_to(tail, above, run);
                        queue.push(tail);
                    }
                }
            }
            meter.charge(1, trees.tracks.len());
            done += 1;
        }
    }
}

impl<C: Amount, M: Mask> DiagonalTrees<'_, C, M> {
    /// Makes `node` a tree of its own, with this `label`.
    #[inline(always)]
    fn move_to(&mut self, node: u32, label: u32, run: &mut Pseudoflow) {
        if let Some(up) = self.way_up(node) {
            self.detach(node, self.head(node, up), up);
        }
        while let child = self.first_child(node)
            && child != NONE
        {
            let up = self.way_up(child).expect("a child has a parent");
            self.detach(child, node, up);
        }
        run.recount(self.label(node), label);
        self.raise(node, label);
    }

    #[inline(always)]
    fn drop_node(&mut self, node: u32, run: &mut Pseudoflow) {
        self.move_to(node, DEAD, run);
        self.cells[node] = Cell {
            label: DEAD,
            ..Cell::zeroed()
        };
    }
}
