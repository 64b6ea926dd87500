//! Several ranks build one residual graph, and rank 0 receives it in place.
//!
//! Each rank has a range of the nodes, and is given every arc at them, in the order of the list. The
//! usual builder makes a graph of those. The order of a node's *row*, its residual arcs, depends only on
//! the arcs at that node, so the rows of the range are those that one core would build.
//!
//! Only the reverse of a pair that leaves the range is still wrong. It lies in the *stub* of a foreign
//! row, which has that row's pairs into this range, and in the same order. So each rank reads off its
//! stubs where its own halves lie, and the owners of the other halves take that in one sweep.

use std::ops::Range;

use super::{Arc, Residual, Slots, build, fold, two_way};
use crate::comm::{self, Comm};
use crate::flow::problem::Problem;
use crate::model::amount::Amount;
use crate::support::memory;

/// One rank's rows, and the stubs around them. Rank 0's arrays have room for all rows.
pub(crate) struct Rows<'a, C: Amount> {
    /// The nodes of each rank that builds. They are consecutive, and cover all nodes.
    ranges: &'a [Range<usize>],
    first: Vec<u32>,
    arcs: Vec<Arc<C>>,
    excess: Vec<C::Excess>,
    slots: Slots,
    supply: C::Excess,
}

impl<'a, C: Amount> Rows<'a, C> {
    /// `part` has the arcs at this rank's inner nodes, in the order of the whole list. An arc between
    /// terminals is in one part. A rank without a range has a part of no nodes. Collective.
    pub fn of(comm: &Comm, part: &Problem<C>, ranges: &'a [Range<usize>]) -> Self {
        let roles = &part.roles()[..];
        let (excess, supply, mut census) = fold::count(part, roles, None);
        census.share(comm, nodes_of(ranges, comm.rank()));
        let arcs = fold::inner_arcs(part, roles);
        let paired = two_way::place(&census, arcs.clone(), &[], 0);
        let have_all_paired = census.is_two_way() && !comm.any(paired.is_none());
        let (first, arcs, slots) =
            (paired.filter(|_| have_all_paired)).unwrap_or_else(|| build::place(census, arcs, 0));
        Self {
            ranges,
            first,
            arcs,
            excess,
            slots,
            supply,
        }
    }

    /// The whole graph on rank 0, with no slots for flows, and the capacity of the source arcs. The other
    /// ranks get an empty graph. Collective.
    pub fn joined(mut self, comm: &Comm) -> ((Residual<C>, Slots), C::Excess) {
        let (rank, ranges) = (comm.rank(), self.ranges);
        let (own, places) = (nodes_of(ranges, rank), self.places_of(rank));
        let starts = comm.starts(places.len());
        let shift = (starts[rank] as u32).wrapping_sub(places.start as u32);
        self.link(comm, shift);
        let supply = comm.sum(self.supply);
        let ends = &mut self.first[1..];
        for end in &mut ends[own.clone()] {
            *end = end.wrapping_add(shift);
        }
        let node_counts = ranges.iter().map(Range::len);
        let arc_counts = starts.windows(2).map(|it| (it[1] - it[0]) as usize);
        bring(comm, ends, own.clone(), node_counts.clone());
        bring(comm, &mut self.excess, own, node_counts);
        bring(comm, &mut self.arcs, places, arc_counts);
        if !comm.is_root() {
            return (Default::default(), supply);
        }
        self.arcs.truncate(starts[comm.size()] as usize);
        self.arcs.shrink_to_fit();
        let graph = Residual {
            first: self.first,
            arcs: self.arcs,
            excess: self.excess,
        };
        ((graph, self.slots), supply)
    }

    /// Where the rows of the nodes of `rank`, or their stubs, lie here.
    fn places_of(&self, rank: usize) -> Range<usize> {
        let nodes = nodes_of(self.ranges, rank);
        let start_of = |node| self.first.get(node).map_or(0, |&it| it as usize);
        start_of(nodes.start)..start_of(nodes.end)
    }

    /// Points each arc of this rank's rows at the place that its reverse will have in the whole graph,
    /// where these rows lie further on by `shift`. Collective.
    fn link(&mut self, comm: &Comm, shift: u32) {
        let (rank, builders) = (comm.rank(), self.ranges.len());
        let stubs = |other| match other == rank {
            true => &[][..],
            false => &self.arcs[self.places_of(other)],
        };
        let own_half = |stub: &Arc<C>| stub.reverse.wrapping_add(shift);
        let told = (0..builders).map(|other| memory::collect(stubs(other).iter().map(own_half)));
        let told = Vec::from_iter(told);
        // Two ranks have the same number of pairs between them.
        let counts = told.iter().map(Vec::len);
        let mut heard = memory::zeroed::<u32>(counts.clone().sum());
        let sends = Vec::from_iter(told.iter().map(Vec::as_slice).enumerate());
        comm.swap(&sends, comm::split(&mut heard, counts.clone().enumerate()));
        let heard = comm::split(&mut heard, counts.enumerate());
        let mut heard = Vec::from_iter(heard.into_iter().map(|it| it.1.iter()));

        let (own, places) = (nodes_of(self.ranges, rank), self.places_of(rank));
        for arc in &mut self.arcs[places] {
            let head = arc.head as usize;
            arc.reverse = match own.contains(&head) {
                true => arc.reverse.wrapping_add(shift),
                false => {
                    let owner = self.ranges.partition_point(|it| it.end <= head);
                    *heard[owner].next().expect("both ends build each pair")
                }
            };
        }
    }
}

fn nodes_of(ranges: &[Range<usize>], rank: usize) -> Range<usize> {
    ranges.get(rank).cloned().unwrap_or(0..0)
}

/// Takes each rank's `own` part of its `items` to rank 0, where the parts have these `counts`. Rank 0's
/// own is in its place already. Collective.
fn bring<T: bytemuck::Pod>(
    comm: &Comm,
    items: &mut [T],
    own: Range<usize>,
    counts: impl Iterator<Item = usize>,
) {
    match comm.is_root() {
        true => comm.swap(
            &[],
            comm::split(&mut items[own.end..], counts.enumerate().skip(1)),
        ),
        false => comm.swap(&[(0, &items[own])], Vec::new()),
    }
}
