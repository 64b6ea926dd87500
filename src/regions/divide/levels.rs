//! Leveled nested dissection: regions are slabs of whole levels, counted from the sink.
//!
//! An arc joins nodes of the same or of adjacent levels, so region k touches only k - 1 and k + 1.
//! The paper's levels are distances from the sink. But if no inner arc joins ids more than w apart,
//! runs of w ids are levels too, and arcs that are listed by id can be sent as they lie.

use std::ops::Range;

use super::sample::{SAMPLED_ARCS, own_arcs};
use super::search::Search;
use crate::Result;
use crate::comm::Comm;
use crate::model::amount::Amount;
use crate::regions::Slice;
use crate::regions::extent::Extent;
use crate::regions::layout::{Layout, Positions};
use crate::run::budget::Budget;

/// More levels than this would divide a network no better, and every rank holds a list of them.
const MOST_LEVELS_BY_IDS: u32 = 1 << 16;

/// A sample with this many arcs for each rank balances slabs to about a tenth.
const ARCS_FOR_EACH_RANK: usize = 64;

/// A network's nodes in levels, the sink's end first.
pub(crate) struct Levels {
    /// Level k lies between the positions `starts[k]` and `starts[k + 1]`, which may descend.
    starts: Vec<u32>,
    /// In proportion to the arcs of each level.
    weights: Vec<u64>,
    /// The levels at whose start a cut has all source arcs on one side and all sink arcs on the other.
    pub between_terminals: Range<usize>,
    /// The levels that a search reached, or that the ids form.
    pub count: usize,
    /// About the arcs on a way across the middle level, or 0 if that is not known.
    pub breadth: usize,
    positions: Positions,
}

impl Levels {
    /// The paper's levels. A node that has no way to a sink joins the last. Collective.
    pub fn by_search<C: Amount>(comm: &Comm, slice: &Slice<C>, budget: &Budget) -> Result<Self> {
        let mut search = Search::new(comm, slice, budget)?;
        let drained = std::mem::take(&mut search.drained);
        let seeds = drained.into_iter().map(|node| (node, 0));
        let count = search.spread(comm, seeds, 1, None).unwrap_or_default();
        let last = count.saturating_sub(1);
        let breadth = search.breadth(comm, last as u32 / 2, count);
        let groups = search.weigh(comm, last + 1, |_| last as u32);
        let fed = search.fed.iter().map(|&node| search.groups[node as usize]);
        let first_fed = comm.all_reduce(fed.fold(last as u32, u32::min), Ord::min);
        let ends = groups.members.iter().scan(0, |end, &members| {
            *end += members as u32;
            Some(*end)
        });
        Ok(Self {
            starts: [0].into_iter().chain(ends).collect(),
            between_terminals: 1..first_fed as usize + 1,
            count,
            breadth,
            positions: search.into_positions(groups.in_order()),
            weights: groups.weights,
        })
    }

    /// Levels of consecutive ids. Collective.
    pub fn by_ids<C: Amount>(comm: &Comm, slice: &Slice<C>) -> Self {
        let (nodes, ends) = (slice.nodes, slice.ends());
        let chunks = Extent::of_chunks(&ends).map(|(_, extent)| extent);
        let Extent {
            fed,
            drained,
            longest,
            ..
        } = comm.all_reduce(chunks.fold(Extent::EMPTY, Extent::union), Extent::union);
        let width = longest.max(nodes.div_ceil(MOST_LEVELS_BY_IDS));
        let count = nodes.div_ceil(width) as usize;
        let level_of = |node: u32| ((node / width) as usize).min(count - 1);
        let mut starts: Vec<u32> = (0..nodes).step_by(width as usize).chain([nodes]).collect();
        let mut weights = vec![0; count];
        let sampled = own_arcs(
            comm,
            slice,
            SAMPLED_ARCS.max(ARCS_FOR_EACH_RANK * comm.size()),
        );
        let arcs = sampled
            .iter()
            .map(|&arc| (ends.tails[arc], ends.heads[arc]));
        let inner = arcs.filter(|&(tail, head)| ends.is_inner(tail) && ends.is_inner(head));
        let lows = Vec::from_iter(inner.map(|(tail, head)| tail.min(head)));
        for low in comm.all_gather_joined(&lows) {
            weights[level_of(low)] += 1;
        }
        let (last_drained, first_fed) = if fed.greatest < drained.least {
            starts.reverse();
            weights.reverse();
            let from_the_end = |node| count - 1 - level_of(node);
            (from_the_end(drained.least), from_the_end(fed.greatest))
        } else {
            (level_of(drained.greatest), level_of(fed.least))
        };
        Self {
            starts,
            weights,
            between_terminals: last_drained + 1..first_fed + 1,
            count,
            breadth: 0,
            positions: Positions::Ids,
        }
    }

    /// At most `regions` slabs with about equally many arcs. With `spares_terminals`, the first holds
    /// all sink arcs and the last all source arcs.
    pub fn slabs(self, regions: usize, spares_terminals: bool) -> Layout {
        let count = self.weights.len();
        let cuts = if spares_terminals {
            self.between_terminals
        } else {
            1..count
        };
        let mut ranges = Vec::new();
        let mut close = |first: usize, end: usize| {
            let (a, b) = (self.starts[first], self.starts[end]);
            ranges.push(a.min(b)..a.max(b));
        };
        let (mut first, mut held) = (0, 0);
        let (mut regions_left, mut left) = (regions as u64, self.weights.iter().sum::<u64>());
        for (level, &weight) in self.weights.iter().enumerate() {
            let is_full = (2 * held + weight) * regions_left >= 2 * left;
            let is_last_chance = level + 1 == cuts.end;
            if regions_left > 1 && cuts.contains(&level) && (is_full || is_last_chance) {
                close(first, level);
                (regions_left, left) = (regions_left - 1, left - held);
                (first, held) = (level, 0);
            }
            held += weight;
        }
        close(first, count);
        Layout {
            ranges,
            is_chain: true,
            positions: self.positions,
        }
    }
}
