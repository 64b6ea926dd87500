//! Finds the lattice in a list of arcs, scatters the list into diagonals, and reads its flows back.
//!
//! A sample suggests the diagonals, in whatever order the axes come. If the list then holds an arc
//! that fits none, a census of all arcs suggests them again. Parallel arcs are left to the list's own
//! graph, so each pair stands for at most one arc each way.

use std::hint::select_unpredictable;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::{Diagonal, Diagonals, MOST_DIAGONALS};
use crate::comm::{self, Comm};
use crate::flow::problem::{Problem, Role};
use crate::model::amount::{Amount, Number};
use crate::model::tuning::OneCore;
use crate::support::{interrupt, memory, sampling};

/// An offset that one arc in a thousand has is seldom missed.
pub(crate) const SAMPLES: usize = 8192;

/// A table of offsets has so many places that they seldom share one.
const PLACES: usize = 16 * MOST_DIAGONALS;
const SCRAMBLE: u32 = 0x9E37_79B9;

#[inline(always)]
fn place(offset: u32, scramble: u32) -> usize {
    (offset.wrapping_mul(scramble) >> (32 - PLACES.ilog2())) as usize
}

/// The diagonal of each offset.
struct Offsets {
    places: Box<[(u32, u32); PLACES]>,
    count: usize,
}

impl Offsets {
    fn of(offsets: impl Iterator<Item = u32>) -> Self {
        let mut table = Self {
            places: Box::new([(0, 0); PLACES]),
            count: 0,
        };
        offsets.for_each(|offset| _ = table.insert(offset));
        table
    }

    /// The place of `offset`, or the empty one where it belongs.
    #[inline(always)]
    fn place(&self, offset: u32) -> usize {
        let mut place = place(offset, SCRAMBLE);
        while ![offset, 0].contains(&self.places[place].0) {
            place = (place + 1) % PLACES;
        }
        place
    }

    #[inline(always)]
    fn get(&self, offset: u32) -> Option<usize> {
        let (found, diagonal) = self.places[self.place(offset)];
        (found == offset).then_some(diagonal as usize)
    }

    /// The diagonal of `offset`, which is the next one if it is new. `None` if that is one too many.
    #[inline(always)]
    fn insert(&mut self, offset: u32) -> Option<usize> {
        self.get(offset).or_else(|| {
            let next = Some(self.count).filter(|&count| count < MOST_DIAGONALS)?;
            self.places[self.place(offset)] = (offset, next as u32);
            self.count += 1;
            Some(next)
        })
    }
}

/// The diagonals of some `arcs` between inner nodes, if they form a lattice of `nodes` nodes. Each
/// stands for `weight` arcs of the network.
pub(crate) fn suggested<C: Amount>(
    nodes: usize,
    arcs: impl Iterator<Item = (u32, u32, C)>,
    weight: f64,
    tuning: &OneCore,
) -> Option<Vec<Diagonal<C>>> {
    let (mut offsets, mut found, mut count) = (Offsets::of([].into_iter()), Vec::new(), 0u64);
    for (tail, head, capacity) in arcs.filter(|arc| arc.0 != arc.1 && arc.2 != C::ZERO) {
        let (offset, is_upward) = (tail.abs_diff(head), tail < head);
        let total = (capacity < C::MAX).then_some(capacity);
        match found.get_mut(offsets.insert(offset)?) {
            None => found.push((Diagonal { offset, total }, is_upward)),
            Some((it, way)) if (it.total, *way) != (total, is_upward) => it.total = None,
            Some(_) => {}
        }
        count += 1;
    }
    let mut diagonals = Vec::from_iter(found.into_iter().map(|it| it.0));
    diagonals.sort_unstable_by_key(|it| it.offset);
    let (shortest, longest) = (diagonals.first()?.offset, diagonals.last()?.offset);
    let places = (nodes * diagonals.len()) as f64;
    let rules = &tuning.lattices;
    (count as f64 * weight >= rules.least_share_of_places * places
        && longest >= rules.least_breadth
        && u64::from(shortest) * rules.fewest_steps <= nodes as u64)
        .then_some(diagonals)
}

/// Diagonals on their way from a list of arcs.
pub(crate) struct Scatter<C: Amount> {
    pub graph: Diagonals<C>,
    /// Each offset has its own place here, which one multiplication by `scramble` finds.
    homes: Box<[Home<C>; PLACES]>,
    scramble: u32,
}

/// Where the arcs of one offset go.
#[derive(Clone, Copy, Zeroable)]
struct Home<C> {
    offset: u32,
    slot: u32,
    /// The diagonal's total, or 0 if it has none.
    total: C,
}

pub(crate) struct Adder<'a, C: Amount> {
    nodes: usize,
    stride: usize,
    slots: &'a mut [C],
    pub excess: &'a mut [C::Excess],
    homes: &'a [Home<C>; PLACES],
    scramble: u32,
}

impl<C: Amount> Adder<'_, C> {
    /// Adds an arc between two nodes. Returns `None` if it does not fit: it lies on no diagonal,
    /// breaks a diagonal's total, overflows its pair or is parallel to another arc.
    #[inline(always)]
    pub fn add(&mut self, tail: u32, head: u32, capacity: C) -> Option<()> {
        let (lower, higher) = (tail.min(head), tail.max(head));
        let home = self.homes[place(higher - lower, self.scramble)];
        if (tail == head) | (capacity == C::ZERO) {
            return Some(());
        }
        if (home.offset != higher - lower) | (higher as usize >= self.nodes) {
            return None;
        }
        let slot = lower as usize * self.stride + home.slot as usize;
        debug_assert!(slot + 2 <= self.slots.len());
        // SAFETY: `lower` is a node, the home's slot is one of a node's, and the last slot is a spare.
        let pair = unsafe { self.slots.get_unchecked_mut(slot..slot + 2) };
        let [down, total] = pair.first_chunk_mut()?;
        let added_down = select_unpredictable(tail < head, C::ZERO, capacity);
        if home.total != C::ZERO {
            let fits = (*down == C::ZERO) & (capacity == home.total);
            return fits.then(|| *down = added_down + C::saturating_from(1));
        }
        let is_first = select_unpredictable(tail < head, *total, C::ZERO) == *down;
        *total = total.checked_add(capacity).filter(|_| is_first)?;
        *down += added_down;
        Some(())
    }
}

impl<C: Amount> Scatter<C> {
    /// The totals of `diagonals` are not 0.
    pub fn new(nodes: usize, diagonals: &[Diagonal<C>]) -> Self {
        let graph = Diagonals::new(nodes, diagonals);
        let mut homes = bytemuck::zeroed_box::<[Home<C>; PLACES]>();
        // With the most diagonals, about one number in 50 gives each a place of its own.
        let mut scrambles = (1u32..).map(|it| it.wrapping_mul(SCRAMBLE) | 1);
        let scramble = scrambles.find(|&scramble| {
            homes.fill(Home::zeroed());
            (graph.tracks.iter().step_by(2)).all(|track| {
                let home = Home {
                    offset: track.step,
                    slot: track.slot as u32,
                    total: track.top - track.bias,
                };
                std::mem::replace(&mut homes[place(track.step, scramble)], home).offset == 0
            })
        });
        Self {
            graph,
            homes,
            scramble: scramble.expect("the offsets differ"),
        }
    }

    /// What adds the arcs. It is a record of its own, whose fields the compiler can keep in registers.
    #[inline(always)]
    pub fn adder(&mut self) -> Adder<'_, C> {
        Adder {
            nodes: self.graph.node_count(),
            stride: self.graph.stride,
            slots: &mut self.graph.slots,
            excess: &mut self.graph.excess,
            homes: &self.homes,
            scramble: self.scramble,
        }
    }

    /// Joins slabs into rank 0's graph, which has room for all nodes. Each rank's graph starts with the
    /// nodes of its one of `slabs`, and has the same diagonals. The others get an empty one. Collective.
    pub fn joined(mut self, comm: &Comm, slabs: &[Range<u32>]) -> Diagonals<C> {
        fn join<T: Pod>(comm: &Comm, items: &mut [T], slabs: &[Range<u32>], stride: usize) {
            let lengths = slabs.iter().map(|it| it.len() * stride).enumerate();
            match comm.rank() {
                0 => comm.swap(&[], comm::split(items, lengths).split_off(1)),
                rank => comm.swap(&[(0, &items[..slabs[rank].len() * stride])], Vec::new()),
            }
        }
        // No pair may lead past the last node of the whole graph.
        let (graph, last) = (&mut self.graph, &slabs[slabs.len() - 1]);
        let most = (last.end - slabs[comm.rank()].start) as usize;
        assert!(graph.node_count() <= most && (!comm.is_root() || graph.node_count() == most));
        join(comm, &mut graph.slots, slabs, graph.stride);
        join(comm, &mut graph.excess, slabs, 1);
        match comm.is_root() {
            true => self.graph,
            false => Diagonals::new(0, &[]),
        }
    }

    /// Puts `flow` on an arc that was added, and moves as much excess with it.
    #[inline(always)]
    fn send(&mut self, tail: u32, head: u32, flow: C) {
        let (graph, offset) = (&mut self.graph, tail.abs_diff(head));
        let home = self.homes[place(offset, self.scramble)];
        if home.offset == offset && tail != head && flow != C::ZERO {
            let down =
                &mut graph.slots[tail.min(head) as usize * graph.stride + home.slot as usize];
            *down = if tail < head {
                *down + flow
            } else {
                *down - flow
            };
            graph.excess[tail as usize] -= flow.widen();
            graph.excess[head as usize] += flow.widen();
        }
    }
}

impl<C: Amount> Diagonals<C> {
    /// The graph of `problem` with its terminal arcs saturated and the flow `start` on the others, and
    /// the capacity of the arcs that leave the sources. `None` if it is no lattice.
    pub fn of(
        problem: &Problem<C>,
        start: Option<&[C]>,
        tuning: &OneCore,
    ) -> Option<(Self, C::Excess)> {
        let is_terminal = |node: u32| {
            [problem.sources, problem.sinks]
                .iter()
                .any(|it| it.binary_search(&node).is_ok())
        };
        let inner = |index: usize| match (problem.tails[index], problem.heads[index]) {
            (tail, head) if is_terminal(tail) || is_terminal(head) => (0, 0, C::ZERO),
            (tail, head) => (tail, head, problem.capacities[index]),
        };
        let (nodes, count) = (problem.nodes, problem.arc_count());
        if count < tuning.lattices.fewest_arcs {
            return None;
        }
        let sample = sampling::spread(count, SAMPLES);
        let weight = count as f64 / sample.len() as f64;
        let diagonals = suggested(nodes, sample.map(inner), weight, tuning)?;
        let (mut scatter, supply) = scattered(problem, &diagonals, tuning).or_else(|| {
            let counted = suggested(nodes, (0..count).map(inner), 1.0, tuning);
            scattered(problem, &counted.filter(|it| *it != diagonals)?, tuning)
        })?;
        for (index, &flow) in start.unwrap_or_default().iter().enumerate() {
            let (tail, head, capacity) = inner(index);
            scatter.send(tail, head, flow.min(capacity));
        }
        Some((scatter.graph, supply))
    }

    /// The flow on each of `arcs`, which were scattered into this graph. That of any other arc, such as
    /// a terminal's, means nothing.
    pub fn flows(&self, arcs: impl ExactSizeIterator<Item = (u32, u32, C)>) -> Vec<C> {
        let offsets = Offsets::of(self.tracks.iter().step_by(2).map(|track| track.step));
        memory::collect(arcs.map(|(tail, head, capacity)| {
            let Some(diagonal) = offsets.get(tail.abs_diff(head)).filter(|_| tail != head) else {
                return C::ZERO;
            };
            // More room than the capacity is the flow of the opposite arc.
            let (up, down) = self.rooms(diagonal, tail.min(head));
            capacity - capacity.min(if tail < head { up } else { down })
        }))
    }
}

fn scattered<C: Amount>(
    problem: &Problem<C>,
    diagonals: &[Diagonal<C>],
    tuning: &OneCore,
) -> Option<(Scatter<C>, C::Excess)> {
    let mut scatter = Scatter::new(problem.nodes, diagonals);
    let (roles, mut supply) = (problem.roles(), C::Excess::ZERO);
    // A list that goes through the nodes once for each diagonal is taken in the order of its nodes, so
    // that each of them comes into the cache once.
    let length = tuning.lattices.arcs_in_a_piece;
    let ends = problem
        .tails
        .chunks(length)
        .zip(problem.heads.chunks(length));
    let mut pieces = Vec::from_iter(ends.zip(problem.capacities.chunks(length)));
    let is_inner = |&node: &u32| roles[node as usize] == Role::Inner;
    pieces
        .sort_by_cached_key(|((tails, heads), _)| [tails[0], heads[0]].into_iter().find(is_inner));
    for ((tails, heads), capacities) in pieces {
        interrupt::check();
        supply += add_piece(scatter.adder(), &roles, [tails, heads], capacities)?;
    }
    Some((scatter, supply))
}

/// Returns the capacity of those of the arcs that leave the sources.
#[inline(never)]
fn add_piece<C: Amount>(
    mut adder: Adder<C>,
    roles: &[Role],
    [tails, heads]: [&[u32]; 2],
    capacities: &[C],
) -> Option<C::Excess> {
    let mut supply = C::Excess::ZERO;
    for ((&tail, &head), &capacity) in tails.iter().zip(heads).zip(capacities) {
        match (roles[tail as usize], roles[head as usize]) {
            (Role::Inner, Role::Inner) => adder.add(tail, head, capacity)?,
            (Role::Inner, Role::Sink) => adder.excess[tail as usize] -= capacity.widen(),
            (Role::Source, Role::Inner) => {
                adder.excess[head as usize] += capacity.widen();
                supply += capacity.widen();
            }
            (Role::Source, Role::Sink) => supply += capacity.widen(),
            _ => {}
        }
    }
    Some(supply)
}
