//! Levels by breadth-first search from the sinks, with direction ignored and no source expanded.
//!
//! A node that the search misses has no path to a sink, so it is left out. O(n + m).

use super::lnd::Levels;
use super::{NOWHERE, Numbering, SINK, SOURCE, terminal_positions};
use crate::flow::problem::Problem;
use crate::model::amount::Amount;
use crate::support::memory;

/// Far enough ahead to hide a cache miss, and inside the next level of even a narrow network.
const LOOKAHEAD_NODES: usize = 8;

pub(super) fn search<C: Amount>(problem: &Problem<C>) -> Levels {
    let (first, neighbours) = adjacency(problem);
    let of =
        |node: u32| &neighbours[first[node as usize] as usize..first[node as usize + 1] as usize];
    let mut positions = terminal_positions(problem);
    let mut order: Vec<u32> = memory::with_capacity(problem.nodes);
    let (mut starts, mut arcs) = (vec![0], Vec::new());
    let mut first_fed = None;
    // Gives the unseen neighbours of `node` their positions, and says whether one is a source.
    let mut expand = |node: u32, order: &mut Vec<u32>| {
        let mut touches_a_source = false;
        for &neighbour in of(node) {
            let position = &mut positions[neighbour as usize];
            touches_a_source |= *position == SOURCE;
            if *position == NOWHERE {
                *position = order.len() as u32;
                order.push(neighbour);
                memory::prefetch(&first, neighbour as usize);
            }
        }
        touches_a_source
    };
    for &sink in problem.sinks {
        expand(sink, &mut order);
    }
    let mut next = 0;
    while next < order.len() {
        let (end, mut ends_of_arcs) = (order.len(), 0);
        for index in next..end {
            if let Some(&soon) = order.get(index + LOOKAHEAD_NODES) {
                memory::prefetch(&neighbours, first[soon as usize] as usize);
            }
            if expand(order[index], &mut order) {
                first_fed.get_or_insert(arcs.len());
            }
            ends_of_arcs += of(order[index]).len() as u64;
        }
        starts.push(end as u32);
        arcs.push(ends_of_arcs / 2);
        next = end;
    }
    debug_assert!(
        problem
            .sinks
            .iter()
            .all(|&sink| positions[sink as usize] == SINK)
    );
    Levels {
        starts,
        last_drained: 0,
        first_fed: first_fed.unwrap_or(0),
        arcs,
        numbering: Numbering::New(positions),
    }
}

/// The neighbours of `node` are `neighbours[first[node]..first[node + 1]]`.
fn adjacency<C: Amount>(problem: &Problem<C>) -> (Vec<u32>, Vec<u32>) {
    let mut first: Vec<u32> = memory::zeroed(problem.nodes + 2);
    for &end in problem.tails.iter().chain(problem.heads) {
        first[end as usize + 2] += 1;
    }
    for node in 2..first.len() {
        first[node] += first[node - 1];
    }
    let mut neighbours = memory::zeroed(2 * problem.arc_count());
    for (&tail, &head) in problem.tails.iter().zip(problem.heads) {
        for (node, neighbour) in [(tail, head), (head, tail)] {
            let next = &mut first[node as usize + 1];
            neighbours[*next as usize] = neighbour;
            *next += 1;
        }
    }
    (first, neighbours)
}
