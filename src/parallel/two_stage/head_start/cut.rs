//! The cut after a head start that has proven the value, on the graphs that the slabs already have.

use super::through_flow::ThroughFlow;
use crate::CutSide;
use crate::comm::{Comm, Neighbours};
use crate::model::amount::{Amount, Number};
use crate::regions::source_side_with;

/// For each node of `slab`, whether it is on the source side of the minimum cut nearest `side`.
/// Collective over all ranks, those without a slab too.
pub(super) fn source_side<C: Amount>(
    comm: &Comm,
    slab: Option<ThroughFlow<C>>,
    side: CutSide,
) -> Vec<bool> {
    let borders = slab.iter().flat_map(|it| &it.region.borders);
    let neighbours = Neighbours::new(comm, borders.map(|border| border.rank).collect());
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
    let end_of = |border: usize, index: u32| region.borders[border].crossings[index as usize].node;
    let post = |is_reached: &[bool], _: &[u32], letters: &mut [Vec<u32>]| {
        for (border, ways) in ways_out.iter_mut().enumerate() {
            let is_taken = |index: &mut u32| is_reached[end_of(border, *index) as usize];
            letters[border].extend(ways.extract_if(.., is_taken));
        }
    };
    let inside = (&slab.graph, nodes);
    source_side_with(comm, inside, side, (&neighbours, true), post, end_of)
}
