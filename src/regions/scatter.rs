//! Takes the arcs of a lattice from their slices, or from their file, straight to diagonals.
//!
//! They travel in rounds, through buffers that are used again. So no rank lists the arcs inside its
//! region, which would take three times the memory of its diagonals. Where rank 0 is to solve alone,
//! each rank builds a slab of its diagonals, which is a third as much to send.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::layout::{Layout, Positions};
use super::map::{Map, Owners, parts};
use super::pieces::Pieces;
use super::region::{Arcs, Region};
use super::slice::{Ends, Slice};
use crate::comm::{self, Comm};
use crate::flow::diagonals::{self, Diagonal, Diagonals, Scatter};
use crate::model::amount::{Amount, Number};
use crate::model::tuning::Tuning;
use crate::support::interrupt;

/// An arc with its ends as positions.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Placed<C> {
    tail: u32,
    head: u32,
    capacity: C,
}

impl<C> Placed<C> {
    #[inline(always)]
    fn of(((tail, head), capacity): ((u32, u32), C)) -> Self {
        Self {
            tail,
            head,
            capacity,
        }
    }

    #[inline(always)]
    fn parts(self) -> (u32, u32, C) {
        (self.tail, self.head, self.capacity)
    }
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
    let mut post = Post {
        parcels: vec![Vec::new(); comm.size()],
        last: (0..0, 0),
        owners: &owners,
        ranges: &layout.ranges,
        rank: comm.rank(),
    };
    let mut inbox = Vec::new();
    for round in pieces.rounds(comm, layout, tuning) {
        interrupt::check();
        post.parcels.iter_mut().for_each(Vec::clear);
        let fits = round.into_iter().try_for_each(|piece| {
            let (ends, capacities) = pieces.read(piece)?;
            let ends = layout.renumber(comm, ends, &tuning.ranks);
            let arcs = ends.iter().zip(capacities.iter().copied()).map(Placed::of);
            receiver.take(
                arcs,
                #[inline(always)]
                |arc, ends| post.add(arc, ends),
            )
        });
        exchange(comm, &post.parcels, &mut inbox);
        let fits = fits.and_then(|()| receiver.take(inbox.iter().copied(), |_, _| {}));
        if comm.any(fits.is_none()) {
            return None;
        }
    }
    Some(receiver)
}

/// The arcs that wait for other ranks.
struct Post<'a, C> {
    parcels: Vec<Vec<Placed<C>>>,
    /// The region of another rank that an arc last went to, and that rank. The next mostly goes there too.
    last: (Range<u32>, usize),
    owners: &'a Owners,
    ranges: &'a [Range<u32>],
    rank: usize,
}

impl<C: Amount> Post<'_, C> {
    /// Adds `arc` for the owners of these positions, of which the first is not the higher.
    #[inline(always)]
    fn add(&mut self, arc: Placed<C>, [low, high]: [u32; 2]) {
        let (tail, head, capacity) = arc.parts();
        match (self.last.0.start <= low) & (high < self.last.0.end) {
            true => self.parcels[self.last.1].push(arc),
            false => self.look_up(tail, head, capacity, low, high),
        }
    }

    /// It takes plain numbers, since a record would pass through memory for every arc.
    #[inline(never)]
    fn look_up(&mut self, tail: u32, head: u32, capacity: C, low: u32, high: u32) {
        let [one, other] = [low, high].map(|it| self.owners.of(it).filter(|&it| it != self.rank));
        for rank in [one, other.filter(|_| other != one)].into_iter().flatten() {
            self.parcels[rank].push(Placed::of(((tail, head), capacity)));
            self.last = (self.ranges[rank].clone(), rank);
        }
    }
}

/// Sends each rank its parcel, and fills `inbox` with those for this one. Collective.
fn exchange<C: Amount>(comm: &Comm, parcels: &[Vec<Placed<C>>], inbox: &mut Vec<Placed<C>>) {
    let count = |parcel: &Vec<_>| Vec::from_iter(Some(parcel.len()).filter(|&it| it > 0));
    let counts = comm.deliver(&Vec::from_iter(parcels.iter().map(count)));
    let counts = counts
        .iter()
        .map(|(from, it)| (*from, it.items::<usize>()[0]));
    inbox.resize(counts.clone().map(|it| it.1).sum(), Placed::zeroed());
    let sends = Vec::from_iter(parcels.iter().map(|it| &it[..]).enumerate());
    comm.trade(&sends, comm::split(inbox, counts));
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

struct Receiver<C: Amount> {
    /// Of a slab, it also has the nodes above that its arcs reach.
    scatter: Scatter<C>,
    own: Range<u32>,
    terminals: [u32; 2],
    are_slabs: bool,
    supply: C::Excess,
    /// The capacity of the arcs from a source to a sink that this rank has read.
    direct: u128,
    crossings: Vec<(u32, u32, C)>,
}

impl<C: Amount> Receiver<C> {
    /// Adds what is this rank's of `arcs`. Those that another needs go to `pass_on`, with the positions
    /// whose owners do. Returns `None` if one fits no diagonal.
    #[inline(never)]
    fn take(
        &mut self,
        arcs: impl Iterator<Item = Placed<C>>,
        mut pass_on: impl FnMut(Placed<C>, [u32; 2]),
    ) -> Option<()> {
        let ([source, sink], first) = (self.terminals, self.own.start);
        let (count, held) = (
            self.own.len() as u32,
            self.scatter.graph.node_count() as u32,
        );
        let is_inner = |end: u32| (end != source) & (end != sink);
        let is_own = |end: u32| end.wrapping_sub(first) < count;
        let mut adder = self.scatter.adder();
        for arc in arcs {
            let (tail, head, capacity) = arc.parts();
            let (low, high) = (tail.min(head), tail.max(head));
            if !(is_inner(tail) & is_inner(head)) {
                let (is_supply, capacity) = (tail == source, capacity.widen());
                let node = if is_supply { head } else { tail };
                if !(is_inner(node) & (is_supply | (head == sink))) {
                    self.direct += u128::from(is_supply & (head == sink)) * capacity.to_u128();
                } else if is_own(node) {
                    let change = if is_supply { capacity } else { -capacity };
                    adder.excess[(node - first) as usize] += change;
                    self.supply += change.max(Number::ZERO);
                } else {
                    pass_on(arc, [node; 2]);
                }
            } else if is_own(low) & (high.wrapping_sub(first) < held) {
                adder.add(tail - first, head - first, capacity)?;
            } else if !self.are_slabs {
                (self.crossings).extend((is_own(low) | is_own(high)).then(|| arc.parts()));
                pass_on(arc, [low, high]);
            } else if !is_own(low) {
                pass_on(arc, [low; 2]);
            } else if capacity != C::ZERO {
                return None;
            }
        }
        Some(())
    }
}
