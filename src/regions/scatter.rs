//! Takes the arcs of a lattice from their slices straight to the diagonals of their regions.
//!
//! They travel in rounds, through buffers that are used again. So no rank lists the arcs inside its
//! region, which would take three times the memory of its diagonals. Each round takes chunks from all
//! over a slice, so that all regions have work in it.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::layout::{Layout, Positions};
use super::map::{Map, Owners};
use super::region::{Arcs, Region};
use super::slice::{Ends, Slice};
use crate::comm::{self, Comm};
use crate::flow::diagonals::{self, Diagonal, Diagonals, Scatter};
use crate::model::amount::{Amount, Number};
use crate::model::tuning::Tuning;
use crate::support::sampling;

/// The arcs of one round fit the last cache, and those of one chunk the first.
const CHUNKS_IN_A_ROUND: usize = 128;
const CHUNK_ARCS: usize = 2048;

/// An arc with its ends as positions.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Placed<C> {
    tail: u32,
    head: u32,
    capacity: C,
}

/// The inside of a region, with its terminal arcs saturated.
pub(crate) struct Scattered<C: Amount> {
    pub graph: Diagonals<C>,
    /// The capacity of the source arcs that end in it.
    pub supply: C::Excess,
}

/// This rank's region with its boundary arcs alone, the rest of it, and the capacity of all arcs from
/// a source to a sink. `None` on every rank unless all regions are lattices. Collective.
pub(crate) fn scatter<C: Amount>(
    comm: &Comm,
    slice: &mut Slice<C>,
    layout: &Layout,
    tuning: &Tuning,
) -> Option<(Region<'static, C>, Scattered<C>, u128)> {
    if !matches!(
        layout.positions,
        Positions::Ids | Positions::Computed { extras: None, .. }
    ) || slice.arc_count() < tuning.one_core.lattices.fewest_arcs as u64
    {
        return None;
    }
    let (owners, own) = (
        Owners::new(&layout.ranges),
        layout.ranges.get(comm.rank()).cloned().unwrap_or(0..0),
    );
    let diagonals = sampled(comm, slice, layout, &owners, tuning)?;
    slice.deal(comm);
    let ends = slice.ends();
    let positions = |arcs: Range<usize>| {
        let (tails, heads) = (ends.tails[arcs.clone()].into(), ends.heads[arcs].into());
        layout.renumber(
            comm,
            Ends {
                tails,
                heads,
                ..ends
            },
            &tuning.ranks,
        )
    };
    let Ends { source, sink, .. } = positions(0..0);
    let mut receiver = Receiver {
        scatter: Scatter::new(own.len(), &diagonals),
        own,
        terminals: [source, sink],
        supply: Number::ZERO,
        crossings: Vec::new(),
    };

    let (count, mut direct) = (ends.tails.len(), 0);
    let rounds = comm.all_reduce(count.div_ceil(CHUNK_ARCS * CHUNKS_IN_A_ROUND), Ord::max);
    let (mut parcels, mut inbox) = (vec![Vec::new(); comm.size()], Vec::new());
    for round in 0..rounds {
        parcels.iter_mut().for_each(Vec::clear);
        for first in (round * CHUNK_ARCS..count).step_by(rounds * CHUNK_ARCS) {
            let arcs = first..count.min(first + CHUNK_ARCS);
            let (ends, capacities) = (positions(arcs.clone()), &slice.capacities[arcs]);
            direct += sort(&ends, capacities, (&owners, &layout.ranges), &mut parcels);
        }
        let is_for_another = |rank: usize| rank != comm.rank() && !parcels[rank].is_empty();
        let counts = (0..comm.size())
            .map(|rank| Vec::from_iter(is_for_another(rank).then(|| parcels[rank].len())));
        let counts = comm.deliver(&Vec::from_iter(counts));
        let counts = counts
            .iter()
            .map(|(from, it)| (*from, it.items::<usize>()[0]));
        inbox.resize(counts.clone().map(|it| it.1).sum(), Placed::zeroed());
        let sends = (0..comm.size()).filter(|&rank| is_for_another(rank));
        comm.swap(
            &Vec::from_iter(sends.map(|rank| (rank, &parcels[rank][..]))),
            comm::split(&mut inbox, counts),
        );
        let fits = receiver
            .take(&parcels[comm.rank()])
            .and_then(|()| receiver.take(&inbox));
        if comm.any(fits.is_none()) {
            return None;
        }
    }

    // Both ends of a boundary must list its arcs in the same order.
    let mut crossings = receiver.crossings;
    crossings.sort_unstable();
    let arcs = Arcs {
        tails: crossings.iter().map(|arc| arc.0).collect(),
        heads: crossings.iter().map(|arc| arc.1).collect(),
        capacities: crossings.iter().map(|arc| arc.2).collect(),
    };
    let map = Map {
        ranges: layout.ranges.clone(),
        source,
        sink,
        is_chain: layout.is_chain,
    };
    let inside = Scattered {
        graph: receiver.scatter.graph,
        supply: receiver.supply,
    };
    Some((
        Region::new(map, comm.rank(), arcs),
        inside,
        comm.sum(direct),
    ))
}

/// The diagonals that a sample of all slices suggests for every region. Collective.
fn sampled<C: Amount>(
    comm: &Comm,
    slice: &Slice<C>,
    layout: &Layout,
    owners: &Owners,
    tuning: &Tuning,
) -> Option<Vec<Diagonal<C>>> {
    let share = slice.tails.len() as f64 / slice.arc_count() as f64;
    let sample = sampling::spread(
        slice.tails.len(),
        (share * diagonals::SAMPLES as f64).ceil() as usize,
    );
    let weight = slice.arc_count() as f64 / comm.sum(sample.len()) as f64;
    let is_inner =
        |&arc: &usize| !slice.is_terminal(slice.tails[arc]) && !slice.is_terminal(slice.heads[arc]);
    let sample = Vec::from_iter(sample.filter(is_inner));
    let [tails, heads] =
        [&slice.tails, &slice.heads].map(|ends| sample.iter().map(|&arc| ends[arc]).collect());
    let (source, sink) = (slice.sources[0], slice.sinks[0]);
    let ends = layout.renumber(
        comm,
        Ends {
            tails,
            heads,
            source,
            sink,
        },
        &tuning.ranks,
    );
    let arcs = ends
        .iter()
        .zip(&sample)
        .filter(|((tail, head), _)| owners.of(*tail) == owners.of(*head));
    let arcs = arcs.map(|((tail, head), &arc)| Placed {
        tail,
        head,
        capacity: slice.capacities[arc],
    });
    let all = comm.all_gather_joined(&Vec::from_iter(arcs));
    let all = all.into_iter().map(
        |Placed {
             tail,
             head,
             capacity,
         }| (tail, head, capacity),
    );
    diagonals::suggested(slice.nodes as usize, all, weight, &tuning.one_core)
}

/// Adds each arc to the `parcels` of the regions of its ends. Returns the capacity of those that go
/// from the source to the sink.
fn sort<C: Amount>(
    ends: &Ends,
    capacities: &[C],
    (owners, ranges): (&Owners, &[Range<u32>]),
    parcels: &mut [Vec<Placed<C>>],
) -> u128 {
    // Most arcs lie inside the same region as the one before: those from `start` on do.
    let (mut rank, mut range, mut start, mut direct) = (0, 0..0, 0, 0);
    let (tails, heads) = (&*ends.tails, &*ends.heads);
    let placed = |arcs: Range<usize>| {
        let ends = tails[arcs.clone()].iter().zip(&heads[arcs.clone()]);
        ends.zip(&capacities[arcs])
            .map(|((&tail, &head), &capacity)| Placed {
                tail,
                head,
                capacity,
            })
    };
    for (arc, (&tail, &head)) in tails.iter().zip(heads).enumerate() {
        let near = if ends.is_inner(tail) { tail } else { head };
        let far = if ends.is_inner(head) { head } else { near };
        if range.contains(&near) & range.contains(&far) & ends.is_inner(near) {
            continue;
        }
        parcels[rank].extend(placed(start..arc));
        start = arc + 1;
        if (tail, head) == (ends.source, ends.sink) {
            direct += capacities[arc].to_u128();
        } else if let Some(owner) = owners.of(near).filter(|_| ends.is_inner(near)) {
            (rank, range, start) = (owner, ranges[owner].clone(), arc);
            if let Some(other) = owners.of(far).filter(|&other| other != owner) {
                parcels[other].extend(placed(arc..arc + 1));
            }
        }
    }
    parcels[rank].extend(placed(start..tails.len()));
    direct
}

struct Receiver<C: Amount> {
    scatter: Scatter<C>,
    own: Range<u32>,
    terminals: [u32; 2],
    supply: C::Excess,
    crossings: Vec<(u32, u32, C)>,
}

impl<C: Amount> Receiver<C> {
    /// Returns `None` if one of `arcs` fits no diagonal.
    fn take(&mut self, arcs: &[Placed<C>]) -> Option<()> {
        let ([source, sink], first, count) =
            (self.terminals, self.own.start, self.own.len() as u32);
        let is_own = |end: u32| (end.wrapping_sub(first) < count) & (end != source) & (end != sink);
        for &Placed {
            tail,
            head,
            capacity,
        } in arcs
        {
            if is_own(tail) & is_own(head) {
                self.scatter.add(tail - first, head - first, capacity)?;
            } else if tail == source {
                self.scatter.graph.excess_mut()[(head - first) as usize] += capacity.widen();
                self.supply += capacity.widen();
            } else if head == sink {
                self.scatter.graph.excess_mut()[(tail - first) as usize] -= capacity.widen();
            } else {
                self.crossings.push((tail, head, capacity));
            }
        }
        Some(())
    }
}
