//! Keeps what is close in the plane close in memory.
//!
//! Every later step follows edges, or sweeps a front over the plane. On a large network each move
//! costs a cache miss unless neighbours have nearby numbers.

use std::collections::VecDeque;

use super::skeleton::{NONE, Skeleton};
use crate::support::memory;

/// Nodes this close in number have their darts in the same or the next few cache lines.
const NEAR: u32 = 16;
/// A lattice in rows has half its edges between near nodes; below a quarter, renumbering pays.
const NEAR_SHARE: usize = 4;
/// Nodes in a patch: enough that most edges stay inside it, and few enough to fit the first cache.
const PATCH_NODES: usize = 256;
/// A node's darts are fetched this many nodes early, which covers the wait for main memory.
const LOOKAHEAD: usize = 16;

/// Whether the numbers of most neighbours lie far apart.
pub(super) fn is_scattered(graph: &Skeleton) -> bool {
    let edges = graph.tails.chunks_exact(2);
    let near = edges.filter(|ends| ends[0].abs_diff(ends[1]) <= NEAR);
    near.count() * NEAR_SHARE < graph.dart_count() / 2
}

/// The same graph, numbered patch by patch. Renames the entries of `nodes` and `darts` to match.
pub(super) fn gather(graph: Skeleton, nodes: &mut [u32], darts: &mut [u32]) -> Skeleton {
    let mut names = memory::filled(graph.node_count(), NONE);
    let order = patches(&graph, &mut names);
    let mut tails = memory::with_capacity(graph.dart_count());
    let mut even_darts: Vec<u32> = memory::zeroed(graph.dart_count() / 2);
    for (&node, tail) in order.iter().zip(0..) {
        if let Some(&later) = order.get(tail as usize + LOOKAHEAD) {
            memory::prefetch(&graph.steps, graph.span(later).start);
        }
        for step in graph.leaving(node) {
            let head = names[step.head as usize];
            if head > tail {
                even_darts[step.dart as usize / 2] = tails.len() as u32 + step.dart % 2;
                tails.extend([tail, head]);
            }
        }
    }
    drop(graph);
    for node in nodes {
        *node = names[*node as usize];
    }
    for dart in darts.iter_mut().filter(|dart| **dart != NONE) {
        *dart = even_darts[*dart as usize / 2] ^ (*dart % 2);
    }
    Skeleton::from_tails(order.len(), tails)
}

/// The nodes in their new order, with each one's place written to `names`. A patch grows breadth
/// first until it is full, and the nodes beyond its rim are seeds for later ones.
fn patches(graph: &Skeleton, names: &mut [u32]) -> Vec<u32> {
    let mut order: Vec<u32> = memory::with_capacity(names.len());
    let mut seeds = VecDeque::new();
    let mut roots = 0..names.len() as u32;
    while let Some(seed) = seeds.pop_front().or_else(|| roots.next()) {
        if names[seed as usize] != NONE {
            continue;
        }
        let (mut done, full) = (order.len(), order.len() + PATCH_NODES);
        names[seed as usize] = done as u32;
        order.push(seed);
        while let Some(&node) = order.get(done) {
            done += 1;
            for step in graph.leaving(node) {
                if names[step.head as usize] != NONE {
                    continue;
                }
                if order.len() < full {
                    names[step.head as usize] = order.len() as u32;
                    order.push(step.head);
                    memory::prefetch(&graph.steps, graph.span(step.head).start);
                } else {
                    seeds.push_back(step.head);
                }
            }
        }
    }
    order
}
