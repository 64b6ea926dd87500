//! The compact graph that solvers work on, and the way back to input arcs.
//!
//! There are no terminals here. Their arcs count as saturated: a source arc is excess at its head,
//! and a sink arc is negative excess, a deficit, at its tail. Once no excess can reach a deficit,
//! the maximum flow is the capacity of the source arcs minus the excess that is left.

mod arrange;
mod build;
mod cut;
mod fold;
mod recover;
mod slots;
mod support;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use fold::Folded;
pub(crate) use recover::{cancel_cycles, recover};
pub(crate) use slots::Slots;

use crate::model::amount::{Amount, Number};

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

impl<C: Amount> Arc<C> {
    /// The residual of the other direction, without a visit to it.
    #[inline(always)]
    pub fn reverse_residual(&self) -> C {
        self.total - self.residual
    }
}

/// A residual graph with a pseudoflow on it.
///
/// The engines trust `first`, `head` and `reverse` without a check: only the builder may set them.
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

    /// Sends `amount` along `arc`, which leaves `tail`, and moves as much excess with it.
    #[inline(always)]
    pub fn push(&mut self, tail: u32, arc: usize, amount: C) {
        send(&mut self.arcs, arc, amount);
        self.excess[tail as usize] -= amount.widen();
        self.excess[self.arcs[arc].head as usize] += amount.widen();
    }

    /// The sum of the positive excesses.
    pub fn total_excess(&self) -> C::Excess {
        let positive = self.excess.iter().map(|&it| it.max(Number::ZERO));
        positive.sum()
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

/// Takes `amount` from the residual of `arc` and gives it to the other direction.
#[inline(always)]
pub(crate) fn send<C: Amount>(arcs: &mut [Arc<C>], arc: usize, amount: C) {
    let forward = &mut arcs[arc];
    forward.residual -= amount;
    // A store alone does not wait for the other direction's cache line.
    let (reverse, residual) = (forward.reverse, forward.reverse_residual());
    arcs[reverse as usize].residual = residual;
}
