//! The cut after a head start that has proven the value, on the graphs that the slabs already have.

use super::through_flow::ThroughFlow;
use crate::CutSide;
use crate::comm::Comm;
use crate::model::amount::{Amount, Number};
use crate::regions::source_side_with;

/// For each node of `slab`, whether it is on the source side of the minimum cut nearest `side`.
/// Collective over all ranks, those without a slab too.
pub(super) fn source_side<C: Amount>(
    comm: &Comm,
    slab: Option<ThroughFlow<C>>,
    side: CutSide,
) -> Vec<bool> {
    let Some(mut slab) = slab else {
        while comm.any(false) {}
        return Vec::new();
    };
    let (region, nodes) = (slab.region, slab.region.node_count());
    if slab.is_mirrored {
        slab.graph.mirror();
    }
    let excess = &mut slab.graph.excess;
    excess[nodes..].fill(Number::ZERO);
    for (arc, &flow) in region.source_arcs.iter().zip(&slab.upstream.flows) {
        excess[arc.node as usize] += (arc.capacity - flow).widen();
    }
    for (arc, &flow) in region.sink_arcs.iter().zip(&slab.downstream.flows) {
        excess[arc.node as usize] -= (arc.capacity - flow).widen();
    }

    // For each border, the crossings by which the search may still leave.
    let ways_out = region.borders.iter().map(|border| {
        let face = match border.rank > region.rank {
            true => &slab.upstream,
            false => &slab.downstream,
        };
        let flows = &face.flows[face.flows.len() - border.crossings.len()..];
        let is_open = |&index: &u32| {
            let (crossing, flow) = (&border.crossings[index as usize], flows[index as usize]);
            match crossing.is_outgoing == (side == CutSide::Source) {
                true => flow < crossing.capacity,
                false => flow > C::ZERO,
            }
        };
        Vec::from_iter((0..flows.len() as u32).filter(is_open))
    });
    let mut ways_out = Vec::from_iter(ways_out);
    let neighbours = Vec::from_iter(region.borders.iter().map(|border| border.rank));
    let end_of = |border: usize, index: u32| region.borders[border].crossings[index as usize].node;
    source_side_with(comm, (&slab.graph, nodes), side, true, |is_reached, _| {
        let taken = ways_out.iter_mut().enumerate().map(|(border, ways)| {
            let is_taken = |index: &mut u32| is_reached[end_of(border, *index) as usize];
            Vec::from_iter(ways.extract_if(.., is_taken))
        });
        let heard = comm.exchange(&neighbours, &Vec::from_iter(taken));
        let ends = heard.iter().enumerate().flat_map(|(border, message)| {
            let indices = message.items().iter();
            indices.map(move |&index| end_of(border, index))
        });
        ends.collect()
    })
}
