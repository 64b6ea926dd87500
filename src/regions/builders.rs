//! Where rank 0 solves alone, the ranks build its residual graph: each the [`Rows`] of a range of nodes.
//!
//! An arc between two ranges is built on both. So a few ranks gain only where most arcs join close ids,
//! and many gain on any network whose arcs do not crowd at a few nodes. A sample tells which it is.

use std::ops::Range;

use bytemuck::Pod;

use super::slice::Slice;
use crate::comm::{self, Comm};
use crate::flow::diagonals;
use crate::flow::problem::Problem;
use crate::flow::residual::{Arc, Residual, Rows, Slots};
use crate::model::amount::Amount;
use crate::model::tuning::Tuning;
use crate::support::memory;

/// A set of builders, with one bit for each. More of them would only wait for rank 0 to receive.
type Team = u16;
/// So many arcs are sorted at once, with one bit of a mask for each.
const BLOCK: usize = u64::BITS as usize;
/// A builder's arrays for all nodes take at most this much for each.
const BYTES_FOR_A_NODE: u64 = 44;

/// The first few ranks, each with a range of the nodes. The same on every rank.
pub(crate) struct Builders {
    ranges: Vec<Range<usize>>,
    /// About the most memory that they take together.
    pub bytes: u64,
}

impl Builders {
    /// Ranges with equally many ends of arcs. `None` if one core would have its graph as soon, as it has
    /// that of a lattice. Collective.
    pub fn choose<C: Amount>(comm: &Comm, slice: &Slice<C>, tuning: &Tuning) -> Option<Self> {
        let (rules, arcs) = (&tuning.ranks.building, slice.arc_count());
        let nodes = slice.nodes as usize;
        let count = comm.size().min(Team::BITS as usize);
        let longest_slice = slice.starts.windows(2).map(|it| it[1] - it[0]).max()?;
        let routing = rules.routing_cost * longest_slice as f64 / arcs as f64;
        let pays = |busiest_share: f64| routing + busiest_share < rules.most_cost;
        if arcs < rules.fewest_arcs || !pays(1.0 / count as f64) {
            return None;
        }
        let (ends, capacities, sampled) = slice.inner_sample(comm);
        let carrying = ends.iter().zip(capacities).filter(|arc| arc.1 != C::ZERO);
        let sample = Vec::from_iter(carrying.map(|arc| <[u32; 2]>::from(arc.0)));
        let sample = comm.all_gather_joined(&sample);
        let weight = arcs as f64 / comm.sum(sampled) as f64;
        let edges = sample.iter().map(|&[tail, head]| (tail, head, 1u32));
        let is_a_lattice = arcs >= tuning.one_core.lattices.fewest_arcs as u64
            && diagonals::suggested(nodes, edges, weight, &tuning.one_core).is_some();
        if is_a_lattice || sample.is_empty() {
            return None;
        }

        let mut ends = sample.as_flattened().to_vec();
        ends.sort_unstable();
        let bound = |rank| match rank {
            0 => 0,
            _ => (ends.get(ends.len() * rank / count)).map_or(nodes, |&it| it as usize),
        };
        let ranges = Vec::from_iter((0..count).map(|rank| bound(rank)..bound(rank + 1)));
        let shares = ranges.iter().map(|range| {
            let is_own = |end: u32| range.contains(&(end as usize));
            let own = sample.iter().filter(|arc| is_own(arc[0]) | is_own(arc[1]));
            own.count() as f64 / sample.len() as f64
        });
        let (busiest, all) = shares.fold((0.0, 0.0), |(most, sum), it| (it.max(most), sum + it));
        let (listed, built) = (8 + size_of::<C>(), 2 * size_of::<Arc<C>>());
        let for_an_arc = all * (listed + built) as f64 + built as f64;
        let bytes = (arcs as f64 * for_an_arc) as u64 + (count * nodes) as u64 * BYTES_FOR_A_NODE;
        pays(busiest).then_some(Self { ranges, bytes })
    }

    pub fn count(&self) -> usize {
        self.ranges.len()
    }

    /// The graph of all slices on rank 0, and the capacity of their source arcs. Collective.
    pub fn build<C: Amount>(
        &self,
        comm: &Comm,
        slice: &Slice<C>,
    ) -> ((Residual<C>, Slots), C::Excess) {
        let (tails, heads, capacities) = self.own_arcs(comm, slice);
        let mut part = Problem {
            tails: &tails,
            heads: &heads,
            capacities: capacities.into(),
            ..slice.problem()
        };
        if comm.rank() >= self.count() {
            (part.nodes, part.sources, part.sinks) = (0, &[], &[]);
        }
        let rows = Rows::of(comm, &part, &self.ranges);
        drop(part);
        drop((tails, heads));
        rows.joined(comm)
    }

    /// The arcs of `slice` that each builder needs. Rank 0 takes those between terminals.
    fn picks<C: Amount>(&self, slice: &Slice<C>) -> Vec<Vec<Pick>> {
        let mut picks = vec![Vec::new(); self.count()];
        if slice.tails.is_empty() {
            return picks;
        }
        let mut owners = memory::with_capacity(slice.nodes as usize);
        for (rank, range) in (0..).zip(&self.ranges) {
            owners.resize(range.end, rank);
        }
        for &terminal in slice.sources.iter().chain(slice.sinks) {
            owners[terminal as usize] = Team::BITS as u8;
        }
        let team_of = |node: u32| (1u32 << owners[node as usize]) as Team;
        let blocks = slice.tails.chunks(BLOCK).zip(slice.heads.chunks(BLOCK));
        for (first, (tails, heads)) in (0..).step_by(BLOCK).zip(blocks) {
            let mut teams = [0; BLOCK];
            for (team, (&tail, &head)) in teams.iter_mut().zip(tails.iter().zip(heads)) {
                *team = (team_of(tail) | team_of(head)).max(1);
            }
            for rank in ones(teams.iter().fold(0, |any, it| any | it).into()) {
                let mask = mask_of(teams.map(|it| (it >> rank & 1) as u8));
                picks[rank].push(Pick { first, mask });
            }
        }
        picks
    }

    /// The tails, heads and capacities of the arcs that end in this rank's range, in the order of all
    /// slices. Collective.
    fn own_arcs<C: Amount>(&self, comm: &Comm, slice: &Slice<C>) -> (Vec<u32>, Vec<u32>, Vec<C>) {
        let picks = self.picks(slice);
        let count = |picks: &[Pick]| picks.iter().map(|it| it.mask.count_ones() as usize).sum();
        let counts: Vec<usize> = picks.iter().map(|it| count(it)).collect();
        let letter = |&count: &usize| Vec::from_iter(Some(count).filter(|&it| it > 0));
        let letters = comm.deliver(&Vec::from_iter(counts.iter().map(letter)));
        let coming = letters.iter().map(|(from, it)| (*from, it.items()[0]));
        let post = Post {
            picks,
            counts,
            coming: coming.collect(),
        };
        (
            post.carry(comm, &slice.tails),
            post.carry(comm, &slice.heads),
            post.carry(comm, &slice.capacities),
        )
    }
}

/// Some of the arcs of a block.
#[derive(Clone, Copy)]
struct Pick {
    first: usize,
    mask: u64,
}

/// One bit for each of `flags`, which are 0 or 1.
#[inline(always)]
fn mask_of(flags: [u8; BLOCK]) -> u64 {
    /// A product with this has the lowest bits of eight bytes side by side in its highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let eights: [[u8; 8]; 8] = bytemuck::cast(flags);
    u64::from_le_bytes(eights.map(|it| (u64::from_le_bytes(it).wrapping_mul(GATHER) >> 56) as u8))
}

/// The places of the bits that are set, ascending.
#[inline(always)]
fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    (0..mask.count_ones()).map(move |_| {
        let place = mask.trailing_zeros();
        mask &= mask - 1;
        place as usize
    })
}

/// Where the arcs of a slice go, and where this rank's come from.
struct Post {
    /// For each builder.
    picks: Vec<Vec<Pick>>,
    counts: Vec<usize>,
    /// Each sender, ascending, with the number of its arcs. This rank may be one.
    coming: Vec<(usize, usize)>,
}

impl Post {
    /// Takes one `column` of each slice to the builders. Collective.
    fn carry<T: Pod>(&self, comm: &Comm, column: &[T]) -> Vec<T> {
        let others = (self.counts.iter().copied().enumerate()).filter(|it| it.0 != comm.rank());
        let mut list = memory::zeroed(self.coming.iter().map(|it| it.1).sum());
        let mut outbox = memory::zeroed(others.clone().map(|it| it.1).sum());
        let mut places = comm::split(&mut list, self.coming.iter().copied());
        let mut parcels = comm::split(&mut outbox, others);
        let own = places.extract_if(.., |it| it.0 == comm.rank()).last();
        for (to, parcel) in parcels.iter_mut().chain(&mut { own }) {
            pack(column, &self.picks[*to], parcel);
        }
        let sends = Vec::from_iter(parcels.iter().map(|(to, parcel)| (*to, &parcel[..])));
        comm.trade(&sends, places);
        list
    }
}

/// Fills `parcel` with the `picks` of `column`.
fn pack<T: Copy>(column: &[T], picks: &[Pick], mut parcel: &mut [T]) {
    for &Pick { first, mask } in picks {
        let (block, part) = (
            &column[first..],
            parcel.split_off_mut(..mask.count_ones() as usize),
        );
        let part = part.expect("the parcel was counted from these picks");
        match mask {
            u64::MAX => part.copy_from_slice(&block[..BLOCK]),
            _ => (part.iter_mut().zip(ones(mask))).for_each(|(item, place)| *item = block[place]),
        }
    }
}
