//! The largest set of nodes with the most weight of edges for each node (Goldberg, 1984).
//!
//! An edge gives its weight to one end, with an arc of that capacity to the other. A set then gains
//! the weight just if it holds both ends. Each node also gets the parameter, so the nodes that join
//! first are the densest, at minus their density.

use super::driver::{Driver, Goal};
use super::piece::{Link, Node, Piece};
use super::{LIMIT, too_long};
use crate::apps::cuts::one_way_pair;
use crate::model::amount::INFINITE;
use crate::model::network::TwoWay;
use crate::model::ratio::Fraction;
use crate::model::tuning::OneCore;
use crate::{Error, Network, Result};

/// Peeling goes on while a pass removes one edge in this many. A cut costs about as many passes.
const EDGES_PER_PEELED_EDGE: usize = 32;

/// The arcs that count as the edges of an undirected graph. Loops do not. If each arc has an equal
/// opposite, the two are one edge. Otherwise each arc is one, but for those of a two-way edge.
pub(crate) fn edges(network: &Network) -> Result<Vec<u32>> {
    let (mut balance, mut loops) = (0u64, 0);
    for (tail, head, weight) in network.indexed_arcs() {
        if weight == INFINITE {
            let [tail, head] = [tail, head].map(|node| network.ids.word(node));
            let cause = format!("the edge between {tail} and {head} has an infinite weight");
            return Err(Error::Invalid(cause));
        }
        let mixed = |from: u32, to: u32| {
            let bits = (u64::from(from) << 32 | u64::from(to)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (bits ^ bits >> 29).wrapping_mul(weight as u64)
        };
        balance = (balance.wrapping_add(mixed(tail, head))).wrapping_sub(mixed(head, tail));
        loops += usize::from(tail == head && weight > 0);
    }
    if loops > 0 {
        log::warn!("the graph has loops, which do not count towards a density");
    }
    // Opposite arcs cancel in the balance, so nearly every other graph is spared the exact test.
    let is_symmetric = balance == 0 && (is_in_order(network) || one_way_pair(network).is_none());
    if !is_symmetric && network.two_way == TwoWay::None {
        log::info!("each arc counts as an edge, and so two opposite arcs as two");
    }
    let is_edge = |&arc: &u32| match network.indexed_arc(arc as usize) {
        (_, _, 0) => false,
        (tail, head, _) if tail > head => !is_symmetric && !network.two_way.joins(tail, head),
        (tail, head, _) => tail < head,
    };
    Ok((0..network.arc_count() as u32).filter(is_edge).collect())
}

/// Whether the arcs are those of a symmetric matrix, row by row. That takes one pass to see.
fn is_in_order(network: &Network) -> bool {
    let mut next = vec![0; network.node_count()];
    for (arc, &tail) in network.tails.iter().enumerate().rev() {
        next[tail as usize] = arc;
    }
    network.tails.is_sorted()
        && network.indexed_arcs().all(|(tail, head, weight)| {
            let opposite = next[head as usize];
            next[head as usize] += 1;
            opposite < network.arc_count() && network.indexed_arc(opposite) == (head, tail, weight)
        })
}

/// The density, and the nodes in ascending order.
pub(crate) fn densest(network: &Network, tuning: &OneCore) -> Result<(Fraction, Vec<u32>)> {
    let mut edges = edges(network)?;
    let weights = edges.iter().map(|&it| network.capacities.get(it as usize));
    if weights.fold(0, u128::saturating_add) >= LIMIT {
        return Err(too_long());
    }
    let degrees = peel(network, &mut edges);
    let (mut piece, mut places) = (Piece::new(0), Vec::with_capacity(degrees.len()));
    for (node, degree) in (0..).zip(degrees) {
        places.push(piece.nodes.len() as u32);
        (piece.nodes).extend((degree > 0 || edges.is_empty()).then(|| Node::new(node, 0, 1)));
    }
    for edge in edges {
        let (tail, head, weight) = network.indexed_arc(edge as usize);
        let (tail, head) = (places[tail as usize], places[head as usize]);
        let flow = weight as f64 / 2.0;
        piece.nodes[tail as usize].base += weight as i128;
        piece.links.push(Link { tail, head, flow });
        piece.capacities.push(weight);
    }
    let mut driver = Driver::new(Goal::First, tuning);
    driver.pieces.push(piece);
    let joins = driver.finish_alone()?;
    let (at, nodes) =
        (joins.groups().next()).ok_or_else(|| Error::Invalid("the graph has no nodes".into()))?;
    let density = Fraction::new(-at.above, at.below).shifted(-(network.decimals as i32));
    Ok((density, nodes.to_vec()))
}

/// Drops the edges of nodes whose degree is below the density of what is left, since no densest set
/// has such a node. Returns the degrees that remain.
fn peel(network: &Network, edges: &mut Vec<u32>) -> Vec<u128> {
    let (mut degrees, mut total, mut least) = (vec![0; network.node_count()], 0, 0);
    for &edge in edges.iter() {
        let (tail, head, weight) = network.indexed_arc(edge as usize);
        degrees[tail as usize] += weight;
        degrees[head as usize] += weight;
        total += weight;
    }
    loop {
        let (nodes, before) = (degrees.iter().filter(|&&it| it > 0).count(), edges.len());
        least = total.div_ceil(nodes.max(1) as u128).max(least);
        edges.retain(|&edge| {
            let (tail, head, weight) = network.indexed_arc(edge as usize);
            let stays = degrees[tail as usize].min(degrees[head as usize]) >= least;
            if !stays {
                degrees[tail as usize] -= weight;
                degrees[head as usize] -= weight;
                total -= weight;
            }
            stays
        });
        if (before - edges.len()) * EDGES_PER_PEELED_EDGE <= before {
            return degrees;
        }
    }
}
