//! The arcs that lie in minimum cuts, from one maximum flow (Picard and Queyranne).
//!
//! The source sides of the minimum cuts are the sets that hold the sources, hold no sink, and that
//! no residual arc leaves. So a full arc is in every one if the sources reach its tail and its head
//! reaches a sink. It is in some if its ends lie in different strongly connected parts. Time is linear.

#[cfg(test)]
mod tests;

use crate::solve::without_node_limits;
use crate::support::adjacency::Adjacency;
use crate::{Network, Options, Result, Solution};

/// This module's part of the public interface.
pub(crate) mod api {
    pub use super::{Bottlenecks, bottlenecks};
}

/// The arcs of positive capacity that lie in minimum cuts, as ascending indices for [`Network::arc`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bottlenecks {
    /// Those in every minimum cut. Widening one of them alone raises the flow.
    pub always: Vec<usize>,
    /// Those in some but not all. Narrowing one lowers the flow, but widening it alone gains nothing.
    pub sometimes: Vec<usize>,
}

/// Solves `network` and finds its bottlenecks. An unbounded network has none.
pub fn bottlenecks(network: &Network, options: &Options) -> Result<Bottlenecks> {
    let options = Options {
        flows: true,
        ..options.clone()
    };
    of(network, &crate::solve(network, &options)?)
}

/// The bottlenecks of `network`, whose `solution` has flows if it is finite.
pub(crate) fn of(network: &Network, solution: &Solution) -> Result<Bottlenecks> {
    let mut found = Bottlenecks::default();
    let Some(flows) = solution.flows.clone() else {
        return Ok(found);
    };
    let plain = without_node_limits(network)?;
    let flows = crate::solve::through_limits(&plain, flows);
    let arcs = plain.indexed_arcs().zip(flows.iter());
    let residual = arcs.clone().flat_map(|((tail, head, capacity), flow)| {
        let steps = [
            (flow < capacity).then_some((tail, head)),
            (flow > 0).then_some((head, tail)),
        ];
        steps.into_iter().flatten()
    });
    let nodes = plain.node_count();
    let onward = Adjacency::new(nodes, residual.clone());
    let backward = Adjacency::new(nodes, residual.map(|(from, to)| (to, from)));
    let is_fed = onward.reached_from(plain.sources.iter().copied());
    let is_drained = backward.reached_from(plain.sinks.iter().copied());
    let parts = onward.strong_parts(&backward);
    for (arc, ((tail, head, capacity), flow)) in arcs.enumerate().take(network.arc_count()) {
        let (tail, head) = (tail as usize, head as usize);
        if flow == capacity && flow > 0 && parts[tail] != parts[head] {
            if is_fed[tail] && is_drained[head] {
                found.always.push(arc);
            } else if !is_drained[tail] && !is_fed[head] {
                found.sometimes.push(arc);
            }
        }
    }
    Ok(found)
}
