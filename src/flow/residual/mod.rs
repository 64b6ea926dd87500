//! The compact graph that solvers work on, and the way back to input arcs.
//!
//! There are no terminals here. Their arcs count as saturated: a source arc is excess at its head,
//! and a sink arc is negative excess, a deficit, at its tail. Once no excess can reach a deficit,
//! the maximum flow is the capacity of the source arcs minus the excess that is left.

mod arrange;
mod build;
mod census;
mod cut;
mod fold;
mod placed;
mod recover;
mod rows;
mod slots;
mod support;
mod table;
#[cfg(test)]
mod tests;
mod two_way;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

pub(crate) use cut::Flood;
pub(crate) use fold::Folded;
pub(crate) use recover::{cancel_cycles, recover};
pub(crate) use rows::Rows;
pub(crate) use slots::Slots;
pub(super) use table::{Graph, NONE, Table};

use super::pairs::{Pair, Pairs};
use crate::model::amount::{Amount, Number};
use crate::support::memory;

/// One direction of a pair of arcs.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Arc<C: Amount> {
    head: u32,
    reverse: u32,
    gap: C::Gap,
    pub residual: C,
    /// The residuals of both directions together, which no flow changes.
    pub total: C,
}

// SAFETY: all fields are plain numbers, and `Arc::new` checks that no padding lies among them.
unsafe impl<C: Amount> Zeroable for Arc<C> {}
unsafe impl<C: Amount> Pod for Arc<C> {}

impl<C: Amount> Arc<C> {
    #[inline(always)]
    fn new(head: u32, reverse: u32, residual: C, total: C) -> Self {
        const { assert!(size_of::<Self>() == 8 + size_of::<C::Gap>() + 2 * size_of::<C>()) };
        Self {
            head,
            reverse,
            gap: Zeroable::zeroed(),
            residual,
            total,
        }
    }

    #[inline(always)]
    pub fn head(&self) -> u32 {
        self.head
    }

    /// The index of the other direction.
    #[inline(always)]
    pub fn reverse(&self) -> u32 {
        self.reverse
    }

    /// The residual of the other direction, without a visit to it.
    #[inline(always)]
    pub fn reverse_residual(&self) -> C {
        self.total - self.residual
    }
}

/// A residual graph with a pseudoflow on it.
///
/// The engines trust `first`, `head` and `reverse` without a check: only this module may set them.
#[derive(Clone, Debug)]
pub(crate) struct Residual<C: Amount> {
    /// The arcs out of `node` are `first[node]..first[node + 1]`.
    first: Vec<u32>,
    arcs: Vec<Arc<C>>,
    pub excess: Vec<C::Excess>,
}

/// The graph of no nodes.
impl<C: Amount> Default for Residual<C> {
    fn default() -> Self {
        Self {
            first: vec![0],
            arcs: Vec::new(),
            excess: Vec::new(),
        }
    }
}

impl<C: Amount> Pairs<C> for Residual<C> {
    fn excesses(&self) -> &[C::Excess] {
        &self.excess
    }

    fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    #[inline(always)]
    fn pairs_of(&self, node: u32) -> impl Iterator<Item = Pair<C>> {
        pairs_of(&self.first, &self.arcs, node)
    }
}

#[inline(always)]
fn pairs_of<C: Amount>(first: &[u32], arcs: &[Arc<C>], node: u32) -> impl Iterator<Item = Pair<C>> {
    let own = &arcs[first[node as usize] as usize..first[node as usize + 1] as usize];
    own.iter()
        .filter(|arc| arc.total != C::ZERO)
        .map(|arc| Pair {
            head: arc.head,
            room: arc.residual,
            back: arc.reverse_residual(),
        })
}

impl<C: Amount> Residual<C> {
    pub fn node_count(&self) -> usize {
        self.excess.len()
    }

    #[inline(always)]
    pub fn arcs_of(&self, node: u32) -> Range<usize> {
        self.first[node as usize] as usize..self.first[node as usize + 1] as usize
    }

    /// Where each node's arcs start, and where the last ones end.
    #[inline(always)]
    pub fn first(&self) -> &[u32] {
        &self.first
    }

    /// The first arc out of `node`, if it has one.
    #[inline(always)]
    pub fn first_arc(&self, node: u32) -> u32 {
        self.first[node as usize]
    }

    #[inline(always)]
    pub fn arcs(&self) -> &[Arc<C>] {
        &self.arcs
    }

    /// Asks for the arcs of `node` to be brought into the cache, and returns their number.
    #[inline(always)]
    pub fn prefetch_arcs(&self, node: u32) -> usize {
        let arcs = self.arcs_of(node);
        memory::prefetch(&self.arcs, arcs.start);
        memory::prefetch(&self.arcs, arcs.end.wrapping_sub(1));
        arcs.len()
    }

    /// Takes `amount` from the residual of `arc` and gives it to the other direction. Excesses do
    /// not change.
    #[inline(always)]
    pub fn send(&mut self, arc: usize, amount: C) {
        let forward = &mut self.arcs[arc];
        forward.residual -= amount;
        // A store alone does not wait for the other direction's cache line.
        let (reverse, residual) = (forward.reverse, forward.reverse_residual());
        self.arcs[reverse as usize].residual = residual;
    }

    /// Gives `arc` this `residual`, and its other direction the rest of `total`. Zeros shut the pair.
    #[inline(always)]
    pub fn set_pair(&mut self, arc: usize, residual: C, total: C) {
        let forward = &mut self.arcs[arc];
        (forward.residual, forward.total) = (residual, total);
        let reverse = forward.reverse;
        let backward = &mut self.arcs[reverse as usize];
        (backward.residual, backward.total) = (total - residual, total);
    }

    /// Sends `amount` along `arc`, which leaves `tail`, and moves as much excess with it.
    #[inline(always)]
    pub fn push(&mut self, tail: u32, arc: usize, amount: C) {
        self.send(arc, amount);
        self.excess[tail as usize] -= amount.widen();
        self.excess[self.arcs[arc].head as usize] += amount.widen();
    }

    /// The sum of the positive excesses.
    pub fn total_excess(&self) -> C::Excess {
        self.left_over(false)
    }

    /// The nodes with positive excess.
    pub fn excess_nodes(&self) -> impl Iterator<Item = u32> + '_ {
        let nodes = (0..).zip(&self.excess);
        nodes.filter_map(|(node, &excess)| (excess > Number::ZERO).then_some(node))
    }

    /// The nodes with negative excess.
    pub fn deficit_nodes(&self) -> impl Iterator<Item = u32> + '_ {
        let nodes = (0..).zip(&self.excess);
        nodes.filter_map(|(node, &excess)| (excess < Number::ZERO).then_some(node))
    }

    /// Turns every arc round and swaps excess with deficit. Doing it twice changes nothing.
    pub fn mirror(&mut self) {
        for arc in &mut self.arcs {
            arc.residual = arc.reverse_residual();
        }
        for excess in &mut self.excess {
            *excess = -*excess;
        }
    }
}
