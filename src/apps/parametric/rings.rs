//! Divides the cells of a pattern among the stops, without listing their needs.
//!
//! A *ring* is the cells between two known pits. It is cut and divided as the [driver](super::driver)
//! does a piece, but in a [`Forest`] over the whole box, so it need only carry its cells' values and
//! parents. A ring that the forest cannot cut becomes a piece.
//!
//! Ranks first cut the whole model, each at a stop of its own, and each takes the ring between its
//! pit and the one before. Small pits are found sooner, so a rank divides its rings until the largest
//! is found too. Then all share what is left.

use bytemuck::cast_slice;

use super::closure::node_of;
use super::driver::Driver;
use super::padded::Padded;
use super::piece::{Link, Piece};
use super::share::{self, Parcel, take};
use super::stops::Stops;
use crate::Result;
use crate::comm::Comm;
use crate::flow::closed::{Direction, Forest, Worth};
use crate::model::amount::INFINITE;
use crate::model::signed::Signed;
use crate::support::memory;

/// A cut in the forest gets this many times the budget of a first engine, since listing a ring is dear.
const BUDGETS_FOR_A_CUT: u64 = 8;
/// The model is sent in parts, so that a rank passes one on while the next is on its way.
const CELLS_IN_A_MESSAGE: usize = 1 << 17;

#[derive(Default)]
struct Ring<W> {
    /// The first and the last at which these cells may join.
    stops: [u32; 2],
    cells: Vec<u32>,
    values: Vec<W>,
    parents: Vec<Direction>,
}

impl<W: Worth> Ring<W> {
    /// The cells whose `marks` are `wanted`.
    fn select(&self, marks: &[bool], wanted: bool, stops: [u32; 2]) -> Self {
        fn some<T: Copy>(all: &[T], places: &[u32]) -> Vec<T> {
            memory::collect(places.iter().map(|&it| all[it as usize]))
        }
        let places = (0..marks.len() as u32).filter(|&it| marks[it as usize] == wanted);
        let places = Vec::from_iter(places);
        Self {
            stops,
            cells: some(&self.cells, &places),
            values: some(&self.values, &places),
            parents: some(&self.parents, &places),
        }
    }

    /// The sums of the negative values and of the positive ones.
    fn line(&self) -> (i128, i128) {
        let values = || self.values.iter().copied();
        let loss: W = values().map(|it| it.min(W::ZERO)).sum();
        (loss.into(), (values().sum::<W>() - loss).into())
    }
}

impl<W: Worth> Parcel for Ring<W> {
    fn size(&self) -> u64 {
        self.cells.len() as u64
    }

    fn pack(&self, bytes: &mut Vec<u8>) {
        let header = [self.stops[0], self.stops[1], self.cells.len() as u32];
        share::put(bytes, cast_slice(&header));
        share::put(bytes, cast_slice(&self.cells));
        share::put(bytes, cast_slice(&self.values));
        share::put(bytes, cast_slice(&self.parents));
    }

    fn unpack(bytes: &mut &[u8]) -> Self {
        let header: &[u32] = take(bytes, 3);
        Self {
            stops: [header[0], header[1]],
            cells: take(bytes, header[2]).to_vec(),
            values: take(bytes, header[2]).to_vec(),
            parents: take(bytes, header[2]).to_vec(),
        }
    }
}

struct Divider<'a, 'b, W> {
    forest: Forest<W>,
    needs: usize,
    stops: &'a Stops,
    driver: &'a mut Driver<'b>,
}

/// Gives `driver` the joins of rank 0's `values`, by their cells, and the pieces that remain. `W`
/// holds their sum at any short stop. Collective.
pub(super) fn resolve<W: Worth>(
    comm: &Comm,
    values: Option<&Signed>,
    padded: &Padded,
    stops: &Stops,
    driver: &mut Driver,
) -> Result<()> {
    let mut whole = Ring::<W>::default();
    if let Some(values) = values {
        whole.cells = memory::with_capacity(values.len());
        whole.values = memory::with_capacity(values.len());
        padded.for_each_candidate(values, |cell, value| {
            whole.cells.push(cell);
            whole.values.push(W::of(value));
        });
    }
    let halts = stops.spread(comm.size());
    if halts.len() > 1 {
        let count = comm.broadcast(&[whole.cells.len()])[0];
        if !comm.is_root() {
            (whole.cells, whole.values) = (memory::zeroed(count), memory::zeroed(count));
        }
        let cells = whole.cells.chunks_mut(CELLS_IN_A_MESSAGE);
        for (cells, values) in cells.zip(whole.values.chunks_mut(CELLS_IN_A_MESSAGE)) {
            comm.broadcast_into(cells);
            comm.broadcast_into(values);
        }
    }
    (whole.stops, whole.parents) = ([0, stops.never()], memory::zeroed(whole.cells.len()));
    let mut divider = Divider {
        forest: Forest::new(padded.cells, &padded.steps),
        needs: padded.steps.len(),
        stops,
        driver,
    };
    let mut rings = Vec::new();
    match halts.len() {
        1 => divider.keep(whole, &mut rings),
        _ => divider.start_together(comm, whole, &halts, &mut rings),
    }
    share::divide_the_large(comm, &mut rings, |ring, rings| {
        divider.divide(ring, rings);
        Ok(())
    })?;
    while let Some(ring) = rings.pop() {
        divider.divide(ring, &mut rings);
    }
    Ok(())
}

impl<W: Worth> Divider<'_, '_, W> {
    /// Each of the first ranks cuts the `whole` at one of `halts`. Collective.
    fn start_together(
        &mut self,
        comm: &Comm,
        mut whole: Ring<W>,
        halts: &[u32],
        rings: &mut Vec<Ring<W>>,
    ) {
        let (rank, last) = (comm.rank(), halts.len() - 1);
        let Some(&halt) = halts.get(rank) else {
            return;
        };
        let side = self.cut(&mut whole, halt);
        // A rank tells the next its pit, and the first stop after it. One that gave up passes on what
        // it was told, and the last then takes all the rest.
        let tell = |first: u32, pit: &[bool]| {
            if rank < last {
                comm.post(rank + 1, &[first]);
                comm.post(rank + 1, cast_slice::<bool, u8>(pit));
            }
        };
        side.iter().for_each(|pit| tell(halt + 1, pit));
        let (mut first, mut inner) = (0, memory::zeroed(whole.cells.len()));
        if rank > 0 {
            first = comm.receive(rank - 1).items()[0];
            let pit = comm.receive(rank - 1);
            (inner.iter_mut().zip(pit.items::<u8>())).for_each(|(it, &byte)| *it = byte != 0);
        }
        if rank == last {
            (0..last).for_each(|other| comm.post(other, &[0u8]));
        }
        match side {
            Some(pit) => {
                (inner.iter_mut().zip(pit)).for_each(|(it, is_in)| *it ^= is_in);
                self.keep(whole.select(&inner, true, [first, halt]), rings);
            }
            None if rank == last => self.list(whole.select(&inner, false, [first, halt + 1])),
            None => tell(first, &inner),
        }
        drop((whole, inner));
        if rank < last {
            while !comm.has_arrived(last)
                && let Some(largest) = (0..rings.len()).max_by_key(|&it| rings[it].size())
            {
                self.divide(rings.swap_remove(largest), rings);
            }
            comm.receive(last);
        }
    }

    /// The smallest source side at a `stop`, unless that is long or the forest gives up.
    fn cut(&mut self, ring: &mut Ring<W>, stop: u32) -> Option<Vec<bool>> {
        let at = self.stops.is_short(stop).then(|| self.stops.at(stop))?;
        let [above, below] = [at.above, at.below].map(W::of);
        let excess = |&value: &W| value * if value > W::ZERO { above } else { below };
        let tuning = self.driver.tuning;
        let passes = match ring.cells.len() * self.needs {
            arcs if arcs > tuning.most_arcs_to_list => u64::MAX,
            _ => tuning.first_passes.saturating_mul(BUDGETS_FOR_A_CUT),
        };
        let excesses = ring.values.iter().map(excess);
        (self.forest).cut(&ring.cells, excesses, &mut ring.parents, passes)
    }

    fn divide(&mut self, mut ring: Ring<W>, rings: &mut Vec<Ring<W>>) {
        let [first, last] = ring.stops;
        let stop = self.stops.nearest(ring.line(), first, last);
        let Some(side) = self.cut(&mut ring, stop) else {
            return self.list(ring);
        };
        self.keep(ring.select(&side, true, [first, stop]), rings);
        if self.stops.factor_from(stop + 1).is_some() {
            self.keep(ring.select(&side, false, [stop + 1, last]), rings);
        }
    }

    /// Records where `ring` joins, or else adds it to `rings`.
    fn keep(&mut self, ring: Ring<W>, rings: &mut Vec<Ring<W>>) {
        let [first, last] = ring.stops;
        if ring.cells.is_empty() {
        } else if !self.stops.is_decided(first, last) {
            rings.push(ring);
        } else if let Some(factor) = self.stops.factor_from(first) {
            self.driver.joins.add(factor, ring.cells.into_iter());
        }
    }

    /// Gives `ring` to the driver, as a piece.
    fn list(&mut self, ring: Ring<W>) {
        let (mut piece, flow) = (Piece::new(INFINITE), 0.0);
        piece.header.stops = ring.stops;
        let members = ring.cells.iter().zip(ring.values);
        piece.nodes = memory::collect(members.map(|(&cell, value)| node_of(cell, value.into())));
        (self.forest).for_each_need(&ring.cells, |tail, head| {
            piece.links.push(Link { tail, head, flow });
        });
        self.driver.pieces.push(piece);
    }
}
