//! The compact graph that solvers work on, and the way back to input arcs.
//!
//! There are no terminals here. Their arcs count as saturated: a source arc is excess at its head,
//! and a sink arc is negative excess, a deficit, at its tail. Once no excess can reach a deficit,
//! the maximum flow is the capacity of the source arcs minus the excess that is left.

use std::ops::Range;

use crate::amount::Amount;

/// One direction of a pair of arcs.
#[derive(Clone, Copy, Debug, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Arc<C> {
    pub head: u32,
    /// The index of the other direction.
    pub reverse: u32,
    pub residual: C,
    /// The residuals of both directions together, which never changes.
    pub total: C,
}

/// A residual graph with a pseudoflow on it.
#[derive(Clone, Debug)]
pub(crate) struct Residual<C: Amount> {
    /// The arcs out of `node` are `first[node]..first[node + 1]`.
    pub first: Vec<u32>,
    pub arcs: Vec<Arc<C>>,
    pub excess: Vec<C::Excess>,
}

impl<C: Amount> Residual<C> {
    pub fn node_count(&self) -> usize {
        self.excess.len()
    }

    #[inline(always)]
    pub fn arcs_of(&self, node: u32) -> Range<usize> {
        self.first[node as usize] as usize..self.first[node as usize + 1] as usize
    }
}
