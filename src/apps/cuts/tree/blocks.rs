//! Splits a graph at its cut nodes, into blocks: bridges, and parts that no one node divides.
//!
//! No flow between two nodes of a block gains by leaving it, so the cut trees of the blocks are
//! together a cut tree of the graph. The blocks come from the low points of one depth-first search.

use super::Edge;
use crate::support::adjacency::Adjacency;
use crate::support::interrupt;

const UNSEEN: u32 = u32::MAX;

/// The blocks side by side, as one graph. A node keeps its number in the block that is nearest to
/// the start of the search, and has a copy in each other block.
pub(super) struct Blocks {
    /// For each node and then each copy, the node of the first graph.
    pub originals: Vec<u32>,
    /// For each node and copy, a number that only those of its block have.
    pub numbers: Vec<u32>,
    pub edges: Vec<Edge>,
}

impl Blocks {
    pub fn of(nodes: usize, edges: impl Iterator<Item = Edge> + Clone) -> Self {
        let ends = edges.clone().map(|edge| (edge.0, edge.1));
        let neighbours = Adjacency::of_edges(0..nodes as u32, ends);
        let (mut times, mut lows) = (vec![UNSEEN; nodes], vec![UNSEEN; nodes]);
        // Each node that the search came to by an edge, in order, with the node that it came from.
        let (mut steps, mut path, mut time) = (Vec::new(), Vec::new(), 0);
        for start in 0..nodes as u32 {
            if times[start as usize] == UNSEEN {
                (times[start as usize], time) = (time, time + 1);
                path.push((start, neighbours.of(start).iter()));
            }
            while let Some((node, untried)) = path.last_mut() {
                interrupt::check();
                let node = *node as usize;
                match untried.next() {
                    Some(&next) if times[next as usize] == UNSEEN => {
                        (times[next as usize], time) = (time, time + 1);
                        steps.push((next as usize, node));
                        path.push((next, neighbours.of(next).iter()));
                    }
                    Some(&next) => lows[node] = lows[node].min(times[next as usize]),
                    None => drop(path.pop()),
                }
            }
        }
        for &(node, parent) in steps.iter().rev() {
            lows[parent] = lows[parent].min(lows[node]);
        }
        // A block's number is that of its one copy.
        let mut originals = Vec::from_iter(0..nodes as u32);
        let mut numbers = originals.clone();
        for &(node, parent) in &steps {
            numbers[node] = numbers[parent];
            if lows[node] >= times[parent] {
                numbers[node] = originals.len() as u32;
                numbers.push(numbers[node]);
                originals.push(parent as u32);
            }
        }
        let in_its_block = |(one, other, weight): Edge| {
            let is_later = times[one as usize] > times[other as usize];
            let (later, earlier) = if is_later { (one, other) } else { (other, one) };
            let block = numbers[later as usize];
            let is_inside = numbers[earlier as usize] == block;
            (later, if is_inside { earlier } else { block }, weight)
        };
        Self {
            edges: edges.map(in_its_block).collect(),
            originals,
            numbers,
        }
    }
}
