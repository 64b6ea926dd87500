//! The problem and the answer as solvers see them: indices, and finite integers of one width.

use std::borrow::Cow;

use crate::model::amount::Amount;

/// A network with at least one source and one sink, none of them both, and no node limits.
///
/// Arcs keep their input order. Loops, parallel arcs, zero capacities, arcs into a source, out of
/// a sink and straight from one to the other all occur.
#[derive(Clone, Debug)]
pub(crate) struct Problem<'a, C: Amount> {
    pub nodes: usize,
    pub tails: &'a [u32],
    pub heads: &'a [u32],
    pub capacities: Cow<'a, [C]>,
    /// Sorted, without repeats.
    pub sources: &'a [u32],
    /// Sorted, without repeats.
    pub sinks: &'a [u32],
    pub coordinates: Option<&'a [[f64; 2]]>,
}

/// What a node is to the flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Inner,
    Source,
    Sink,
}

/// The role of each of `nodes` nodes.
pub(crate) fn roles(nodes: usize, sources: &[u32], sinks: &[u32]) -> Vec<Role> {
    let mut roles = vec![Role::Inner; nodes];
    for (terminals, role) in [(sources, Role::Source), (sinks, Role::Sink)] {
        terminals
            .iter()
            .for_each(|&node| roles[node as usize] = role);
    }
    roles
}

impl<C: Amount> Problem<'_, C> {
    pub fn arc_count(&self) -> usize {
        self.tails.len()
    }

    /// Each arc's tail, head and capacity.
    pub fn arcs(&self) -> impl ExactSizeIterator<Item = (u32, u32, C)> + Clone + '_ {
        let ends = self.tails.iter().zip(self.heads);
        ends.zip(self.capacities.iter())
            .map(|((&tail, &head), &capacity)| (tail, head, capacity))
    }

    pub fn roles(&self) -> Vec<Role> {
        roles(self.nodes, self.sources, self.sinks)
    }
}

/// What a solver found. It holds flows and a cut if the options ask for them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Answer<C> {
    pub value: u128,
    /// One for each arc: conserved at every node, without cycles, and none into a source or out
    /// of a sink.
    pub flows: Option<Vec<C>>,
    /// For each node, whether it is on the source side of the minimum cut that was asked for.
    pub source_side: Option<Vec<bool>>,
}
