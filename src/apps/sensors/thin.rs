//! Shrinks a road network without changing its minimum cuts.
//!
//! Most nodes of a road network lie on dead ends, which no route uses, or between just two
//! segments. Dead ends are peeled off, and each chain of segments becomes one arc in each direction
//! that can be driven, with the capacity of its cheapest link. The cost is linear.
//!
//! No lists of neighbours are built: a node keeps the exclusive-or of its segments, which names the
//! last segment of a leaf, or the onward one in a chain.

use super::Segments;
use crate::model::amount::Amounts;
use crate::model::network::NodeIds;
use crate::support::memory;
use crate::{CutSide, Network};

/// The segments that are left at one node.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Meeting {
    count: u32,
    /// The exclusive-or of their first arcs.
    mixed: u32,
}

/// The thinned network, and for each of its arcs the arc of `network` to cut in its place: of a
/// chain's cheapest links, the one nearest `side`. The first `terminals` nodes stay as they are.
pub(super) fn thin(network: &Network, terminals: u32, side: CutSide) -> (Network, Vec<u32>) {
    let segments = Segments::of(network);
    let ends = |arc: u32| [network.tails[arc as usize], network.heads[arc as usize]];
    let meetings = without_dead_ends(network, &segments, terminals);
    let count = |node: u32| meetings[node as usize].count;
    let is_kept = |node: u32| node < terminals || count(node) > 2;
    let mut kept = 0;
    let numbers = memory::collect((0..meetings.len() as u32).map(|node| {
        kept += u32::from(is_kept(node));
        kept - 1
    }));

    let cost = |arc: u32| network.capacities.get(arc as usize);
    // Where the chain that starts with `arc` ends, and its cheapest link; `None` if it leads nowhere.
    let follow = |mut arc: u32| {
        let mut cheapest = arc;
        loop {
            let [_, node] = ends(arc);
            if is_kept(node) {
                return Some((node, cheapest));
            } else if count(node) == 0 {
                return None;
            }
            let segment = segments.opposite(arc).map_or(arc, |other| other.min(arc));
            arc = meetings[node as usize].mixed ^ segment;
            if ends(arc)[0] != node {
                arc = segments.opposite(arc)?;
            }
            if cost(arc) < cost(cheapest) || cost(arc) == cost(cheapest) && side == CutSide::Sink {
                cheapest = arc;
            }
        }
    };
    let (mut tails, mut heads, mut links) = (Vec::new(), Vec::new(), Vec::new());
    for (arc, &tail) in (0..).zip(&network.tails).filter(|arc| is_kept(*arc.1)) {
        if let Some((head, cheapest)) = follow(arc).filter(|end| end.0 != tail) {
            tails.push(numbers[tail as usize]);
            heads.push(numbers[head as usize]);
            links.push(cheapest);
        }
    }
    let thinned = Network {
        ids: NodeIds::counted_from_one(kept as usize),
        tails,
        heads,
        capacities: Amounts::from_iter(links.iter().map(|&arc| cost(arc))),
        decimals: network.decimals,
        sources: network.sources.clone(),
        sinks: network.sinks.clone(),
        ..Network::default()
    };
    (thinned, links)
}

fn without_dead_ends(network: &Network, segments: &Segments, terminals: u32) -> Vec<Meeting> {
    let ends = |arc: u32| [network.tails[arc as usize], network.heads[arc as usize]];
    let mut meetings = memory::zeroed::<Meeting>(network.node_count());
    for segment in segments.arcs().filter(|&it| ends(it)[0] != ends(it)[1]) {
        for node in ends(segment) {
            meetings[node as usize].count += 1;
            meetings[node as usize].mixed ^= segment;
        }
    }
    for mut leaf in terminals..meetings.len() as u32 {
        while leaf >= terminals && meetings[leaf as usize].count == 1 {
            let segment = meetings[leaf as usize].mixed;
            meetings[leaf as usize].count = 0;
            leaf ^= ends(segment)[0] ^ ends(segment)[1];
            meetings[leaf as usize].count -= 1;
            meetings[leaf as usize].mixed ^= segment;
        }
    }
    meetings
}
