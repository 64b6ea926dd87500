//! The least cut over all pairs of nodes.
//!
//! An undirected network goes to [`contraction`] on rank 0. A directed one, or one that will not
//! contract, takes Hao and Orlin's sequence of cuts: each node in turn is cut from all before it,
//! and then joins them, so that its flow can stay.
//!
//! The least of these is the least cut with the first node on its sink side, and the mirror image
//! gives the others. Unlike theirs, the flows come from a [`search`], not from one run of push-
//! relabel. That gives up their bound on the time, but lets each rank take a part of the sequence.

use super::finite::{Finite, ceiling_of, one_way_pair, refuse_node_limits};
use super::{contraction, search};
use crate::comm::Comm;
use crate::model::amount::INFINITE;
use crate::run::progress;
use crate::solve::cut_of;
use crate::{Error, Network, Result, Solution};

/// The least cut of rank 0's `network`, on rank 0; without a side if it is unbounded. Collective.
pub(crate) fn least_cut(comm: &Comm, network: Option<&Network>) -> Result<Option<Solution>> {
    let undirected = comm.agree(network.map_or(Ok(None), |network| {
        refuse_node_limits(network, "a global cut")?;
        if network.node_count() < 2 {
            return Err(Error::Invalid(
                "a global cut needs at least two nodes".into(),
            ));
        }
        one_way_pair(network).map_or_else(|| undirected(network), |_| Ok(None))
    }))?;
    let (value, side) = match comm.any(undirected.is_some()) {
        true => undirected.unwrap_or_default(),
        false => directed(comm, &Finite::share(comm, network)?),
    };
    Ok(network.map(|network| Solution {
        value,
        decimals: network.decimals,
        cut: (value != INFINITE).then(|| cut_of(&network.tails, &network.heads, side)),
        ..Solution::default()
    }))
}

/// The value and the marks of the smaller side, if contraction finds them.
fn undirected(network: &Network) -> Result<Option<(u128, Vec<bool>)>> {
    let ceiling = ceiling_of(network)?;
    let edges = network
        .indexed_arcs()
        .filter(|&(tail, head, capacity)| tail < head && capacity > 0);
    let edges = edges.map(|(tail, head, capacity)| (tail, head, capacity.min(ceiling)));
    let Some((value, mut side)) = contraction::least_cut(network.node_count(), edges) else {
        return Ok(None);
    };
    if 2 * side.iter().filter(|&&it| it).count() > side.len() {
        side.iter_mut().for_each(|mark| *mark = !*mark);
    }
    Ok(Some((if value < ceiling { value } else { INFINITE }, side)))
}

/// The value and the marks of the source side. Of equal cuts the first in the sequence counts,
/// whatever the number of ranks.
pub(super) fn directed(comm: &Comm, finite: &Finite) -> (u128, Vec<bool>) {
    let nodes = finite.network.node_count();
    let marks = |side: &[u32], mark: bool| {
        let mut marks = vec![!mark; nodes];
        side.iter().for_each(|&node| marks[node as usize] = mark);
        marks
    };
    let mut best = (u128::MAX, Vec::new());
    for is_mirrored in [false, true] {
        let mut search = search::new(finite, is_mirrored);
        let order = search.leading_to(0);
        if order.len() < nodes {
            return (0, marks(&order, is_mirrored));
        }
        let mut places = vec![0; nodes];
        (0u32..)
            .zip(&order)
            .for_each(|(place, &node)| places[node as usize] = place);
        let start_of = |rank: usize| 1 + (nodes - 1) * rank / comm.size();
        let steps = start_of(comm.rank())..start_of(comm.rank() + 1);
        let mut own = (best.0, Vec::new());
        for (done, step) in steps.clone().enumerate() {
            let is_sink = |node: u32| (places[node as usize] as usize) < step;
            own = search.isolate(order[step], &is_sink, own.0).unwrap_or(own);
            if comm.is_root() {
                let done = usize::from(is_mirrored) * steps.len() + done + 1;
                progress::count("cuts", done as u64, 2 * steps.len() as u64);
            }
        }
        let bid = [own.0, comm.rank() as u128];
        let least = comm.all_reduce(bid, Ord::min);
        if least[0] < best.0 {
            let side = comm.all_gather_joined(if bid == least { &own.1[..] } else { &[] });
            best = (least[0], marks(&side, !is_mirrored));
        }
    }
    (finite.true_value(best.0), best.1)
}
