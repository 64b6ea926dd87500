//! Takes the arcs of a lattice from their slices, or from their file, straight to diagonals.
//!
//! They travel in rounds, through buffers that are used again. So no rank lists the arcs inside its
//! region, which would take three times the memory of its diagonals. Where rank 0 is to solve alone,
//! each rank builds a slab of its diagonals, which is a third as much to send.

mod post;
mod receiver;

use post::{Placed, Post};
use receiver::Receiver;

use super::layout::{Layout, Positions};
use super::map::{Map, Owners, parts};
use super::pieces::Pieces;
use super::region::{Arcs, Region};
use super::slice::{Ends, Slice};
use crate::comm::Comm;
use crate::flow::diagonals::{self, Diagonal, Diagonals, Scatter};
use crate::model::amount::{Amount, Number};
use crate::model::tuning::Tuning;
use crate::support::interrupt;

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
    let receiver = receive(comm, slice, layout, false, tuning)?;
    // Both ends of a boundary must list its arcs in the same order.
    let mut crossings = receiver.crossings;
    crossings.sort_by_key(|&(tail, head, it)| (tail.min(head), tail.max(head), tail, it));
    let arcs = Arcs {
        tails: crossings.iter().map(|arc| arc.0).collect(),
        heads: crossings.iter().map(|arc| arc.1).collect(),
        capacities: crossings.iter().map(|arc| arc.2).collect(),
    };
    let map = Map {
        ranges: layout.ranges.clone(),
        source: receiver.terminals[0],
        sink: receiver.terminals[1],
        is_chain: layout.is_chain,
    };
    let inside = Scattered {
        graph: receiver.scatter.graph,
        supply: receiver.supply,
    };
    let region = Region::new(map, comm.rank(), arcs);
    Some((region, inside, comm.sum(receiver.direct)))
}

/// The whole network on rank 0, with all the capacity that leaves the sources as its supply. The other
/// ranks get an empty graph. `None` on every rank unless it is a lattice. Collective.
pub(crate) fn scatter_on_root<C: Amount>(
    comm: &Comm,
    slice: &mut Slice<C>,
    tuning: &Tuning,
) -> Option<Scattered<C>> {
    let layout = Layout::by_ids(parts(slice.nodes, comm.size()));
    let receiver = receive(comm, slice, &layout, true, tuning)?;
    Some(Scattered {
        supply: comm.sum(receiver.supply + C::Excess::saturating_from(receiver.direct)),
        graph: receiver.scatter.joined(comm, &layout.ranges),
    })
}

/// Brings each arc to the regions of its ends or, if they `are_slabs` of one graph, to that of its
/// lower end. Collective.
fn receive<C: Amount>(
    comm: &Comm,
    slice: &mut Slice<C>,
    layout: &Layout,
    are_slabs: bool,
    tuning: &Tuning,
) -> Option<Receiver<C>> {
    let is_computed = matches!(
        layout.positions,
        Positions::Ids | Positions::Computed { extras: None, .. }
    );
    if !is_computed || slice.arc_count() < tuning.one_core.lattices.fewest_arcs as u64 {
        return None;
    }
    let owners = Owners::new(&layout.ranges);
    let (diagonals, terminals) =
        sampled(comm, slice, layout, (!are_slabs).then_some(&owners), tuning);
    let diagonals = diagonals?;
    let own = layout.ranges.get(comm.rank()).cloned().unwrap_or(0..0);
    let end = match diagonals.last() {
        _ if are_slabs && comm.is_root() => slice.nodes,
        Some(longest) if are_slabs => slice.nodes.min(own.end + longest.offset),
        _ => own.end,
    };
    let mut receiver = Receiver {
        scatter: Scatter::new((end - own.start) as usize, &diagonals),
        own,
        terminals,
        are_slabs,
        supply: Number::ZERO,
        direct: 0,
        crossings: Vec::new(),
    };
    if slice.unread.is_none() {
        slice.deal(comm);
    }
    let mut pieces = Pieces::of(slice);
    let mut post = Post::new(comm, &owners, &layout.ranges);
    let mut inbox = Vec::new();
    for round in pieces.rounds(comm, layout, tuning) {
        interrupt::check();
        let fits = round.into_iter().try_for_each(|piece| {
            let (ends, capacities) = pieces.read(piece)?;
            let ends = layout.renumber(comm, ends, &tuning.ranks);
            receiver.take_piece([&ends.tails, &ends.heads], capacities, &mut post)
        });
        post.exchange(comm, &mut inbox);
        let fits = fits.and_then(|()| receiver.take_inbox(&inbox));
        if comm.any(fits.is_none()) {
            return None;
        }
    }
    Some(receiver)
}

/// The diagonals that a sample of all slices suggests, and the positions of the terminals. Given
/// `owners`, only the arcs inside a region count. Collective.
fn sampled<C: Amount>(
    comm: &Comm,
    slice: &Slice<C>,
    layout: &Layout,
    owners: Option<&Owners>,
    tuning: &Tuning,
) -> (Option<Vec<Diagonal<C>>>, [u32; 2]) {
    let (ends, capacities, sampled) = slice.inner_sample(comm);
    let weight = slice.arc_count() as f64 / comm.sum(sampled) as f64;
    let ends: Ends = layout.renumber(comm, ends, &tuning.ranks);
    let is_inside = |arc: &Placed<C>| owners.is_none_or(|it| it.of(arc.tail) == it.of(arc.head));
    let arcs = ends.iter().zip(capacities).map(Placed::of);
    let all = comm.all_gather_joined(&Vec::from_iter(arcs.filter(is_inside)));
    let all = all.into_iter().map(Placed::parts);
    (
        diagonals::suggested(slice.nodes as usize, all, weight, &tuning.one_core),
        [ends.source, ends.sink],
    )
}
