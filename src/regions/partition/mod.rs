//! Divides a network among ranks.
//!
//! A [`Layout`] gives each node a position, so that every region is a range of positions. Rank 0
//! makes one, [`scatter`] sends each rank the arcs that touch its range, and each rank builds its
//! own [`Region`] from them. Terminals belong to no region.

mod band;
mod distance;
mod levels;
pub(crate) mod lnd;
pub(crate) mod metis;
mod region;
mod scatter;

use std::ops::Range;

pub(crate) use distance::short_distance;
pub(crate) use region::{Arcs, Border, Crossing, Map, Owners, Region, TerminalArc};
pub(crate) use scatter::{Scattered, scatter};

use crate::flow::problem::Problem;
use crate::model::amount::Amount;

/// The position of every source in a renumbered network.
pub(crate) const SOURCE: u32 = u32::MAX;
/// The position of every sink in a renumbered network.
pub(crate) const SINK: u32 = u32::MAX - 1;
/// The position of a node that cannot matter to the flow.
pub(crate) const NOWHERE: u32 = u32::MAX - 2;

/// Which nodes go to which rank.
pub(crate) struct Layout {
    /// The positions of each region, by rank. There may be fewer regions than ranks.
    pub ranges: Vec<Range<u32>>,
    /// Whether region k touches only k - 1 and k + 1, with the sink's region first.
    pub is_chain: bool,
    numbering: Numbering,
}

enum Numbering {
    /// Each node's position is its own index. There is one source and one sink.
    Kept(band::Blocks),
    /// The position of each node.
    New(Vec<u32>),
}

impl Layout {
    /// Region k holds the nodes whose entry in `owners` is k, in the order of their indices.
    pub fn from_owners<C: Amount>(problem: &Problem<C>, owners: &[u32], regions: usize) -> Self {
        let mut positions = terminal_positions(problem);
        let mut sizes = vec![0; regions];
        for (&owner, _) in owners.iter().zip(&positions).filter(|it| *it.1 == NOWHERE) {
            sizes[owner as usize] += 1;
        }
        let mut end = 0;
        let mut ranges = Vec::with_capacity(regions);
        for size in sizes {
            ranges.push(end..end);
            end += size;
        }
        for (&owner, position) in owners.iter().zip(&mut positions) {
            if *position == NOWHERE {
                *position = ranges[owner as usize].end;
                ranges[owner as usize].end += 1;
            }
        }
        Self {
            ranges,
            is_chain: false,
            numbering: Numbering::New(positions),
        }
    }

    /// The position of `node`; for a terminal, one that lies in no region or carries no arc there.
    pub fn position(&self, node: u32) -> u32 {
        match &self.numbering {
            Numbering::Kept(_) => node,
            Numbering::New(positions) => positions[node as usize],
        }
    }
}

/// [`SOURCE`] or [`SINK`] for each terminal, and [`NOWHERE`] for the other nodes.
fn terminal_positions<C: Amount>(problem: &Problem<C>) -> Vec<u32> {
    let mut positions = crate::support::memory::filled(problem.nodes, NOWHERE);
    for (terminals, mark) in [(problem.sources, SOURCE), (problem.sinks, SINK)] {
        for &node in terminals {
            positions[node as usize] = mark;
        }
    }
    positions
}
