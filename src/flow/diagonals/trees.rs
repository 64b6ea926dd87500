//! The trees of the pseudoflow algorithm on diagonals.
//!
//! A node's parent is a direction, and its children and its arcs with room are sets of directions. So
//! a search reads one small record for a node, and no residual until it has found a merger arc.

mod inner;
pub(super) mod side;

use std::hint::select_unpredictable;

use bytemuck::Zeroable;

use super::mask::Mask;
use super::{Diagonals, Track};
use crate::flow::meter::Meter;
use crate::flow::pseudoflow::{DEAD, Merger, Trees};
use crate::flow::residual::{NONE, Table};
use crate::model::amount::{Amount, Number};
use crate::support::memory;

/// Masks are made for this many nodes at a time, whose slots then stay in the first-level cache.
const NODES_IN_A_BATCH: usize = 256;
/// A search asks for the cells around a node this many nodes early.
const LOOKAHEAD_NODES: u32 = 16;

/// Eight bytes, with up to eight directions.
#[derive(Clone, Copy)]
struct Cell<M: Mask> {
    label: u32,
    /// The directions that have room.
    open: M,
    children: M,
    /// One more than the direction of the parent, and 0 for a root.
    parent: M::Direction,
    /// No direction before this one is admissible.
    current: M::Direction,
}

// SAFETY: each field is `Zeroable`.
unsafe impl<M: Mask> Zeroable for Cell<M> {}

/// The labels and the trees of one graph.
pub(super) struct Forest<M: Mask> {
    cells: Vec<Cell<M>>,
    /// For a strong root, the next in its queue. It is also the queue of a search, with a place to spare.
    queued: Vec<u32>,
}

impl<M: Mask> Forest<M> {
    pub fn new(nodes: usize) -> Self {
        Self {
            cells: memory::zeroed(nodes),
            queued: memory::zeroed(nodes + 1),
        }
    }

    pub fn label(&self, node: u32) -> u32 {
        self.cells[node as usize].label
    }

    /// Makes each node a tree of its own, with the label 0.
    pub fn reset<C: Amount>(&mut self, graph: &Diagonals<C>) {
        let nodes = graph.node_count();
        assert!(nodes == self.cells.len() && graph.tracks.len() <= M::BITS as usize);
        for first in (0..nodes).step_by(NODES_IN_A_BATCH) {
            let end = nodes.min(first + NODES_IN_A_BATCH);
            self.cells[first..end].fill(Cell::zeroed());
            for (track, direction) in graph.tracks.iter().zip(0..) {
                let step = track.step as i32 as isize;
                let least = first.max(0usize.saturating_add_signed(-step));
                let Some(cells) = self
                    .cells
                    .get_mut(least..end.min(nodes.saturating_add_signed(-step)))
                    .filter(|it| !it.is_empty())
                else {
                    continue;
                };
                let slots = &graph.slots[(least * graph.stride).wrapping_add(track.slot)..];
                // A missing pair of a diagonal with a total holds 0, which is below the bias.
                match (track.is_stored, track.bias == C::ZERO) {
                    (true, _) => open(cells, slots, graph.stride, direction, |[it, _]| {
                        it > track.bias
                    }),
                    (false, true) => open(cells, slots, graph.stride, direction, |[it, total]| {
                        it < total
                    }),
                    (false, false) => open(cells, slots, graph.stride, direction, |[it, _]| {
                        (it != C::ZERO) & (it < track.top)
                    }),
                }
            }
        }
    }
}

/// Opens `direction` for those of `cells` whose two slots show that it `has_room`.
#[inline(always)]
fn open<C: Amount, M: Mask>(
    cells: &mut [Cell<M>],
    slots: &[C],
    stride: usize,
    direction: u32,
    has_room: impl Fn([C; 2]) -> bool,
) {
    for (cell, pair) in cells.iter_mut().zip(slots.windows(2).step_by(stride)) {
        cell.open.insert_if(has_room([pair[0], pair[1]]), direction);
    }
}

/// A graph with its forest, borrowed for one run.
pub(super) struct DiagonalTrees<'a, C: Amount, M: Mask> {
    tracks: Table<&'a [Track<C>]>,
    rows: &'a [u32],
    stride: usize,
    slots: &'a mut [C],
    excess: Table<&'a mut [C::Excess]>,
    cells: Table<&'a mut [Cell<M>]>,
    queued: Table<&'a mut [u32]>,
}

impl<'a, C: Amount, M: Mask> DiagonalTrees<'a, C, M> {
    const HAS_MANY_DIRECTIONS: bool = M::BITS > 8;

    /// # Safety
    ///
    /// `forest` was last reset for `graph`, whose slots have since changed only through these trees.
    /// They may only be asked about nodes of the graph.
    pub unsafe fn new(graph: &'a mut Diagonals<C>, forest: &'a mut Forest<M>) -> Self {
        // SAFETY: a direction is followed only if it is or was open, or is the way back of one that
        // was. So it has a track, and leads to a node.
        unsafe {
            Self {
                tracks: Table::new(&graph.tracks),
                rows: &graph.rows,
                stride: graph.stride,
                slots: &mut graph.slots,
                excess: Table::new(&mut graph.excess),
                cells: Table::new(&mut forest.cells),
                queued: Table::new(&mut forest.queued),
            }
        }
    }

    #[inline(always)]
    fn head(&self, node: u32, direction: u32) -> u32 {
        node.wrapping_add(self.tracks[direction].step)
    }

    #[inline(always)]
    fn prefetch_cells_around(&self, node: u32) {
        for step in self.rows {
            self.cells.prefetch(node.wrapping_add(*step));
        }
    }

    /// The slot of a pair that exists, and the room in `direction`.
    #[inline(always)]
    fn room(&self, node: u32, direction: u32) -> (usize, C) {
        let track = &self.tracks[direction];
        let slot = (node as usize * self.stride).wrapping_add(track.slot);
        debug_assert!(slot + 1 < self.slots.len());
        // SAFETY: both ends of the pair are nodes, and the last slot is a spare.
        let [stored, next] = [0, 1].map(|it| unsafe { *self.slots.get_unchecked(slot + it) });
        let top = select_unpredictable(track.bias == C::ZERO, next, track.top);
        let room = select_unpredictable(track.is_stored, stored - track.bias, top - stored);
        (slot, room)
    }

    /// Sends `amount` of the `room` in `direction`, whose pair has `slot`. Returns the head.
    #[inline(always)]
    fn send(&mut self, node: u32, direction: u32, (slot, room): (usize, C), amount: C) -> u32 {
        let head = self.head(node, direction);
        // SAFETY: the slot came from `room`.
        let stored = unsafe { self.slots.get_unchecked_mut(slot) };
        let (gain, loss) = select_unpredictable(
            self.tracks[direction].is_stored,
            (C::ZERO, amount),
            (amount, C::ZERO),
        );
        *stored = *stored + gain - loss;
        self.cells[node].open.remove_if(amount == room, direction);
        (self.cells[head].open).insert_if(amount != C::ZERO, direction ^ 1);
        head
    }

    #[inline(always)]
    fn way_up(&self, node: u32) -> Option<u32> {
        self.cells[node].parent.into().checked_sub(1)
    }

    /// Makes `node` a root. Its `parent` lies in `direction`.
    #[inline(always)]
    fn detach(&mut self, node: u32, parent: u32, direction: u32) {
        self.cells[parent].children.remove_if(true, direction ^ 1);
        self.cells[node].parent = M::direction(0);
    }

    /// Turns over the path from `node` to its root, and gives `node` this `parent`.
    #[inline(always)]
    fn turn_over(&mut self, mut node: u32, mut parent: M::Direction) {
        loop {
            let old = self.way_up(node);
            self.cells[node].parent = parent;
            let Some(old) = old else {
                return;
            };
            self.cells[node].children.insert_if(true, old);
            (node, parent) = (self.head(node, old), M::direction((old ^ 1) + 1));
            self.cells[node].children.remove_if(true, old ^ 1);
        }
    }

    /// Cuts the tree arcs that do not fit the labels, and lets each search for a merger arc begin again.
    fn cut_unfit_arcs(&mut self) {
        for node in 0..self.node_count() {
            self.cells[node].current = M::direction(0);
            if let Some(up) = self.way_up(node) {
                let parent = self.head(node, up);
                if self.label(node).wrapping_sub(self.label(parent)) > 1 {
                    self.detach(node, parent, up);
                }
            }
        }
    }

    /// Labels each node with its distance to a deficit. Returns the number of nodes at each.
    pub fn measure(&mut self, meter: &mut Meter) -> Vec<u32> {
        let (nodes, mut end) = (self.cells.len(), 0);
        for node in 0..nodes {
            let is_deficit = self.excess[node] < Number::ZERO;
            self.cells[node].label = select_unpredictable(is_deficit, 0, DEAD);
            self.queued[end] = node;
            end += u32::from(is_deficit);
        }
        let (mut widths, mut level) = (Vec::new(), 0..end);
        while !level.is_empty() {
            widths.push(level.len() as u32);
            for place in level.clone() {
                let node = self.queued[place];
                let ahead = self.queued[(place + LOOKAHEAD_NODES).min(end)];
                self.cells.prefetch(ahead);
                self.prefetch_cells_around(ahead);
                let label = widths.len() as u32;
                let mut visit = |cells: &mut [Cell<M>], tail: u32, direction: u32| {
                    if let Some(cell) = cells.get_mut(tail as usize) {
                        let is_new = (cell.label == DEAD) & cell.open.has(direction ^ 1);
                        cell.label = select_unpredictable(is_new, label, cell.label);
                        self.queued[end] = tail;
                        end += u32::from(is_new);
                    }
                };
                let tails = self.tracks.0.iter().map(|it| node.wrapping_add(it.step));
                if !Self::HAS_MANY_DIRECTIONS {
                    (tails.zip(0..)).for_each(|(tail, way)| visit(self.cells.0, tail, way));
                    continue;
                }
                // Few of the neighbours are new, so a pass that stores nothing finds those first.
                let mut unreached = M::zeroed();
                for (tail, direction) in tails.zip(0..) {
                    let cell = self.cells.0.get(tail as usize);
                    unreached.insert_if(cell.is_some_and(|it| it.label == DEAD), direction);
                }
                while let Some(direction) = unreached.pop() {
                    visit(
                        self.cells.0,
                        node.wrapping_add(self.tracks[direction].step),
                        direction,
                    );
                }
            }
            level = level.end..end;
        }
        meter.charge_search(
            end,
            u64::from(end) * u64::from(self.tracks.len()) + u64::from(nodes),
        );
        widths
    }
}

impl<C: Amount, M: Mask> Trees<C> for DiagonalTrees<'_, C, M> {
    #[inline(always)]
    fn node_count(&self) -> u32 {
        self.cells.len()
    }

    #[inline(always)]
    fn label(&self, node: u32) -> u32 {
        self.cells[node].label
    }

    #[inline(always)]
    fn set_label(&mut self, node: u32, label: u32) {
        self.cells[node].label = label;
    }

    #[inline(always)]
    fn raise(&mut self, node: u32, label: u32) {
        let cell = &mut self.cells[node];
        (cell.label, cell.current) = (label, M::direction(0));
    }

    #[inline(always)]
    fn excess(&mut self, node: u32) -> &mut C::Excess {
        &mut self.excess[node]
    }

    #[inline(always)]
    fn parent(&self, node: u32) -> u32 {
        self.way_up(node).map_or(NONE, |up| self.head(node, up))
    }

    #[inline(always)]
    fn first_child(&self, node: u32) -> u32 {
        let mut children = self.cells[node].children;
        children.pop().map_or(NONE, |down| self.head(node, down))
    }

    #[inline(always)]
    fn sibling(&self, node: u32) -> u32 {
        let Some(up) = self.way_up(node) else {
            return NONE;
        };
        let parent = self.head(node, up);
        let mut later = self.cells[parent].children.onwards((up ^ 1) + 1);
        later.pop().map_or(NONE, |down| self.head(parent, down))
    }

    #[inline(always)]
    fn queued_after(&mut self, root: u32) -> &mut u32 {
        &mut self.queued[root]
    }

    #[inline(always)]
    fn prefetch_root(&self, root: u32) {
        self.cells.prefetch(root);
        self.excess.prefetch(root);
        self.queued.prefetch(root);
        memory::prefetch(self.slots, root as usize * self.stride);
    }

    #[inline(always)]
    fn prefetch_neighbours(&self, root: u32) {
        for step in self.rows {
            self.prefetch_root(root.wrapping_add(*step));
        }
    }

    #[inline(always)]
    fn find_merger(&mut self, node: u32, label: u32, meter: &mut Meter) -> Option<Merger<C>> {
        let (cell, below) = (self.cells[node], label.wrapping_sub(1));
        let (current, directions) = (cell.current.into(), self.tracks.len());
        let mut open = cell.open.onwards(current);
        // With many directions, the scan is long enough to cover these.
        if Self::HAS_MANY_DIRECTIONS {
            memory::prefetch(self.slots, node as usize * self.stride);
            self.prefetch_cells_around(node);
        }
        while let Some(direction) = open.pop() {
            let head = self.head(node, direction);
            if self.cells[head].label == below {
                self.cells[node].current = M::direction(direction);
                if Self::HAS_MANY_DIRECTIONS {
                    memory::prefetch(self.slots, head as usize * self.stride);
                    self.excess.prefetch(head);
                }
                meter.charge(1, direction - current);
                return Some(Merger {
                    arc: direction,
                    head,
                    room: self.room(node, direction).1,
                });
            }
        }
        self.cells[node].current = M::direction(directions);
        meter.charge(1, directions - current);
        None
    }

    #[inline(always)]
    fn saturate(&mut self, node: u32, merger: Merger<C>) {
        self.send(node, merger.arc, self.room(node, merger.arc), merger.room);
    }

    #[inline(always)]
    fn merge(&mut self, node: u32, merger: Merger<C>) {
        (self.cells[merger.head].children).insert_if(true, merger.arc ^ 1);
        self.turn_over(node, M::direction(merger.arc + 1));
    }

    #[inline(always)]
    fn send_up(&mut self, node: u32, amount: C::Excess) -> Option<(u32, Option<C>)> {
        let up = self.way_up(node)?;
        let (slot, room) = self.room(node, up);
        let parent = self.send(node, up, (slot, room), room.at_most(amount));
        if room.widen() >= amount {
            return Some((parent, None));
        }
        self.detach(node, parent, up);
        Some((parent, Some(room)))
    }

    #[inline(always)]
    fn leads_only_to(&self, node: u32, least: u32, meter: &mut Meter) -> bool {
        meter.charge(0, self.tracks.len());
        let mut open = self.cells[node].open;
        std::iter::from_fn(|| open.pop()).all(|it| self.label(self.head(node, it)) >= least)
    }

    fn relabel_globally(&mut self, meter: &mut Meter) -> Vec<u32> {
        let widths = self.measure(meter);
        self.cut_unfit_arcs();
        widths
    }
}
