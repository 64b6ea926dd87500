//! The open nodes of a region as a region of their own, with the decided ones as its terminals.

use super::kernel::Side;
use super::map::{Map, SINK, SOURCE};
use super::region::{Arcs, Region};
use crate::comm::{Comm, Neighbours};
use crate::flow::pairs::Part;
use crate::model::amount::{Amount, Number};

pub(crate) struct Remnant<C: Amount> {
    /// Its minimum cuts complete those of the network.
    pub region: Region<'static, C>,
    /// What the value of all remnants together lacks of the network's.
    pub delivered: i128,
    /// The share of the network's nodes that are in a remnant.
    pub share: f64,
    /// One for each node of the whole region.
    sides: Vec<Side>,
}

impl<C: Amount> Remnant<C> {
    /// `part` has the `open` nodes of `whole`, with their arcs to its other nodes saturated, and with
    /// no flow on its boundary arcs. `cut` is the capacity of the other arcs that leave the nodes of the
    /// source side, or a source. Collective.
    pub fn new(
        comm: &Comm,
        whole: &Region<C>,
        sides: Vec<Side>,
        open: Vec<u32>,
        (mut part, mut cut): (Part<C>, C::Excess),
    ) -> Self {
        let starts = comm.starts(open.len());
        let first = starts[comm.rank()] as u32;
        let position = |node: u32| match sides[node as usize] {
            Side::Source => SOURCE,
            Side::Sink => SINK,
            Side::Open => first + open.partition_point(|&it| it < node) as u32,
        };
        let borders = || whole.borders.iter();
        let near = Vec::from_iter(
            borders().map(|it| Vec::from_iter(it.crossings.iter().map(|it| position(it.node)))),
        );
        let far =
            Neighbours::new(comm, borders().map(|it| it.rank).collect()).exchange(comm, &near);

        let mut arcs = Vec::with_capacity(2 * part.pairs.len() + open.len());
        for &(lower, higher, total, back) in &part.pairs {
            let (lower, higher) = (first + lower, first + higher);
            arcs.extend([(lower, higher, total - back), (higher, lower, back)]);
        }
        let ends = near
            .iter()
            .flatten()
            .zip(far.iter().flat_map(|it| it.items::<u32>()));
        for (crossing, (&near, &far)) in whole.crossings().zip(ends) {
            let (is_outgoing, capacity) = (crossing.is_outgoing, crossing.capacity);
            let excess = part
                .excess
                .get_mut(near.wrapping_sub(first) as usize)
                .filter(|_| near < SINK);
            match (excess, far) {
                (None, _) if is_outgoing && near == SOURCE && far != SOURCE => {
                    cut += capacity.widen()
                }
                (Some(excess), SOURCE) if !is_outgoing => *excess += capacity.widen(),
                (Some(excess), SINK) if is_outgoing => *excess -= capacity.widen(),
                (Some(_), ..SINK) if is_outgoing => arcs.push((near, far, capacity)),
                (Some(_), ..SINK) => arcs.push((far, near, capacity)),
                _ => {}
            }
        }
        let mut supply = C::Excess::ZERO;
        for (node, &excess) in (first..).zip(&part.excess) {
            supply += excess.max(Number::ZERO);
            let (tail, head) = if excess > Number::ZERO {
                (SOURCE, node)
            } else {
                (node, SINK)
            };
            arcs.extend(super::kernel::in_pieces::<C>(excess).map(|it| (tail, head, it)));
        }

        let map = Map {
            ranges: starts
                .windows(2)
                .map(|it| it[0] as u32..it[1] as u32)
                .collect(),
            source: SOURCE,
            sink: SINK,
            is_chain: false,
        };
        let arcs = Arcs {
            tails: arcs.iter().map(|arc| arc.0).collect(),
            heads: arcs.iter().map(|arc| arc.1).collect(),
            capacities: arcs.iter().map(|arc| arc.2).collect(),
        };
        let nodes: usize = whole.map.ranges.iter().map(|it| it.len()).sum();
        Self {
            region: Region::new(map, comm.rank(), arcs),
            // The cut that has all open nodes on its sink side is one of the remnant's too.
            delivered: comm.sum(cut.to_u128() as i128 - supply.to_u128() as i128),
            share: starts[comm.size()] as f64 / nodes.max(1) as f64,
            sides,
        }
    }

    /// For each node of the whole region, whether it is on the source side, given those of the remnant.
    pub fn source_side(&self, own: Vec<bool>) -> Vec<bool> {
        let mut own = own.into_iter();
        let is_inside = |&side: &Side| match side {
            Side::Open => own.next().expect("each open node has a side"),
            _ => side == Side::Source,
        };
        self.sides.iter().map(is_inside).collect()
    }
}
