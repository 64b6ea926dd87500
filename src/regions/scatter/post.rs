//! The arcs that one rank has read and another needs.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::comm::{self, Comm};
use crate::model::amount::Amount;
use crate::regions::map::Owners;

/// An arc with its ends as positions.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(super) struct Placed<C> {
    pub tail: u32,
    pub head: u32,
    pub capacity: C,
}

impl<C> Placed<C> {
    #[inline(always)]
    pub fn of(((tail, head), capacity): ((u32, u32), C)) -> Self {
        Self {
            tail,
            head,
            capacity,
        }
    }

    #[inline(always)]
    pub fn parts(self) -> (u32, u32, C) {
        (self.tail, self.head, self.capacity)
    }
}

/// The arcs that wait for other ranks.
pub(super) struct Post<'a, C> {
    parcels: Vec<Vec<Placed<C>>>,
    /// The region of another rank that an arc last went to, and that rank. The next mostly goes there too.
    last: (Range<u32>, usize),
    owners: &'a Owners,
    ranges: &'a [Range<u32>],
    rank: usize,
}

impl<'a, C: Amount> Post<'a, C> {
    pub fn new(comm: &Comm, owners: &'a Owners, ranges: &'a [Range<u32>]) -> Self {
        Self {
            parcels: vec![Vec::new(); comm.size()],
            last: (0..0, 0),
            owners,
            ranges,
            rank: comm.rank(),
        }
    }

    /// The region that an arc last went to.
    pub fn last_region(&self) -> &Range<u32> {
        &self.last.0
    }

    /// Adds `arcs` that lie inside that region.
    #[inline(always)]
    pub fn add_to_last(&mut self, arcs: impl Iterator<Item = Placed<C>>) {
        self.parcels[self.last.1].extend(arcs);
    }

    /// Adds `arc` for the owners of these positions, of which the first is not the higher.
    #[inline(always)]
    pub fn add(&mut self, arc: Placed<C>, [low, high]: [u32; 2]) {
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

    /// Sends each rank its parcel, and fills `inbox` with those for this one. Collective.
    pub fn exchange(&mut self, comm: &Comm, inbox: &mut Vec<Placed<C>>) {
        let parcels = &mut self.parcels;
        let count = |parcel: &Vec<_>| Vec::from_iter(Some(parcel.len()).filter(|&it| it > 0));
        let counts = comm.deliver(&Vec::from_iter(parcels.iter().map(count)));
        let counts = counts
            .iter()
            .map(|(from, it)| (*from, it.items::<usize>()[0]));
        inbox.resize(counts.clone().map(|it| it.1).sum(), Placed::zeroed());
        let sends = Vec::from_iter(parcels.iter().map(|it| &it[..]).enumerate());
        comm.trade(&sends, comm::split(inbox, counts));
        parcels.iter_mut().for_each(Vec::clear);
    }
}
