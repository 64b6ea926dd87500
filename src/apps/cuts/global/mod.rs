//! The least cut over all pairs of nodes, on rank 0.
//!
//! An undirected network goes to [`contraction`]. A directed one, or what will not contract, takes
//! a [`sequence`] of cuts. That finds the least cut with one node on its source side, and the mirror
//! image gives the others.

mod contraction;
mod hao_orlin;
mod layers;
mod sequence;

use super::Edge;
use super::finite::{ceiling_of, one_way_pair, refuse_node_limits};
use crate::comm::Comm;
use crate::model::amount::INFINITE;
use crate::solve::cut_of;
use crate::{Error, Network, Result, Solution};
pub(super) use sequence::Pace;
use sequence::Sequence;

pub(super) struct Found {
    pub value: u128,
    /// The marks of the source side. In an undirected network it is the smaller one.
    pub side: Vec<bool>,
    /// The nodes and arcs that were looked at.
    pub work: u64,
}

/// The least cut of rank 0's `network`, on rank 0; without a side if it is unbounded. Collective.
pub(crate) fn least_cut(comm: &Comm, network: Option<&Network>) -> Result<Option<Solution>> {
    let solve = |network: &Network| {
        let Found { value, side, work } = find(network, Pace::default())?;
        log::debug!("the cuts looked at {work} nodes and arcs");
        Ok(Solution {
            value,
            decimals: network.decimals,
            cut: (value != INFINITE).then(|| cut_of(&network.tails, &network.heads, side)),
            ..Solution::default()
        })
    };
    comm.agree(network.map(solve).transpose())
}

pub(super) fn find(network: &Network, pace: Pace) -> Result<Found> {
    refuse_node_limits(network, "a global cut")?;
    let nodes = network.node_count();
    if nodes < 2 {
        return Err(Error::Invalid(
            "a global cut needs at least two nodes".into(),
        ));
    }
    let ceiling = ceiling_of(network)?;
    let arcs = network
        .indexed_arcs()
        .filter(|arc| arc.0 != arc.1 && arc.2 > 0);
    let arcs = arcs.map(|(tail, head, capacity)| (tail, head, capacity.min(ceiling)));
    let mut found = match one_way_pair(network) {
        Some(_) => directed(nodes, arcs, pace),
        None => undirected(nodes, arcs.filter(|arc| arc.0 < arc.1), pace),
    };
    if found.value >= ceiling {
        found.value = INFINITE;
    }
    Ok(found)
}

fn undirected(nodes: usize, edges: impl Iterator<Item = Edge> + Clone, pace: Pace) -> Found {
    let mut sequence = Sequence::new(pace, 1);
    let (value, mut side, read) = contraction::least_cut(nodes, edges, |nodes, edges, enough| {
        let arcs = edges
            .iter()
            .flat_map(|&(one, other, it)| [(one, other, it), (other, one, it)]);
        sequence.least_cut(nodes, arcs, enough)
    });
    if 2 * side.iter().filter(|&&it| it).count() > side.len() {
        side.iter_mut().for_each(|mark| *mark = !*mark);
    }
    Found {
        value,
        side,
        work: read + sequence.work,
    }
}

fn directed(nodes: usize, arcs: impl Iterator<Item = Edge> + Clone, pace: Pace) -> Found {
    let mut degrees = vec![[0; 2]; nodes];
    for (tail, head, capacity) in arcs.clone() {
        degrees[head as usize][0] += capacity;
        degrees[tail as usize][1] += capacity;
    }
    // The best cut is given by its sink side, in the network or in its mirror image.
    let alone = (0..)
        .zip(degrees)
        .flat_map(|(node, [entering, leaving])| [(leaving, node, true), (entering, node, false)]);
    let (value, node, mut is_in_mirror) = alone.min().expect("there are nodes");
    let (mut best, mut sequence) = ((value, vec![node]), Sequence::new(pace, 2));
    for is_mirrored in [false, true] {
        let arcs = arcs
            .clone()
            .map(|(tail, head, capacity)| match is_mirrored {
                true => (head, tail, capacity),
                false => (tail, head, capacity),
            });
        if let Some(better) = sequence.least_cut(nodes, arcs, best.0) {
            (best, is_in_mirror) = (better, is_mirrored);
        }
    }
    let mut side = vec![!is_in_mirror; nodes];
    best.1
        .iter()
        .for_each(|&node| side[node as usize] = is_in_mirror);
    Found {
        value: best.0,
        side,
        work: sequence.work,
    }
}
