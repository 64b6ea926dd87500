//! The arcs that a rank scatters, in pieces that fit the cache.
//!
//! Pieces of a list are dealt out to the rounds like cards, so that all regions have work in each.
//! Pieces of a file can be read by any rank, so they are sorted by where a sampled arc of each lies. A
//! rank then reads mostly its own region's arcs, and comes to each node once for all its diagonals.

use std::borrow::Cow;
use std::ops::Range;

use super::layout::Layout;
use super::slice::{Ends, Slice};
use crate::comm::Comm;
use crate::flow::problem::Role;
use crate::model::amount::Amount;
use crate::model::tuning::Tuning;

pub(super) struct Pieces<'a, C: Amount> {
    slice: &'a Slice<'a, C>,
    /// Empty if there is one source and one sink.
    roles: Vec<Role>,
    columns: [Vec<u32>; 3],
}

impl<'a, C: Amount> Pieces<'a, C> {
    pub fn of(slice: &'a Slice<C>) -> Self {
        Self {
            slice,
            roles: slice.roles_to_merge(),
            columns: Default::default(),
        }
    }

    /// This rank's pieces for each round. All ranks have as many rounds. Collective.
    pub fn rounds(&self, comm: &Comm, layout: &Layout, tuning: &Tuning) -> Vec<Vec<Range<usize>>> {
        let (slice, least) = (self.slice, tuning.one_core.lattices.arcs_in_a_piece);
        let (count, length) = match &slice.unread {
            Some(it) => (it.file.count(), least.next_multiple_of(it.file.grain())),
            None => (slice.tails.len(), least),
        };
        let own = match &slice.unread {
            Some(_) => self.sorted_share(comm, length, layout, tuning),
            None => Vec::from_iter(0..count.div_ceil(length)),
        };
        let in_a_round = (tuning.ranks.pieces_in_a_round * least).div_ceil(length);
        let count_of_rounds = comm.all_reduce(own.len().div_ceil(in_a_round), Ord::max);
        let mut rounds = vec![Vec::new(); count_of_rounds];
        for (index, piece) in own.into_iter().enumerate() {
            let round = match slice.unread {
                Some(_) => index / in_a_round,
                None => index % count_of_rounds,
            };
            rounds[round].push(piece * length..count.min((piece + 1) * length));
        }
        rounds
    }

    /// This rank's share of a file's pieces of this `length`, once they are sorted. Collective.
    fn sorted_share(
        &self,
        comm: &Comm,
        length: usize,
        layout: &Layout,
        tuning: &Tuning,
    ) -> Vec<usize> {
        let slice = self.slice;
        let sample = slice.unread.iter().flat_map(|it| &it.sample);
        let homes = sample.filter_map(|&(place, [tail, head, _])| {
            let inner = [tail, head]
                .into_iter()
                .filter(|&it| !slice.is_terminal(it));
            Some((place, inner.min()?))
        });
        let (places, homes): (Vec<usize>, Vec<u32>) = homes.unzip();
        let ends = Ends {
            tails: homes[..].into(),
            heads: homes[..].into(),
            source: slice.sources[0],
            sink: slice.sinks[0],
        };
        let positions = layout.renumber(comm, ends, &tuning.ranks).tails;
        let own = places.iter().zip(positions.iter());
        let own = Vec::from_iter(own.map(|(&place, &position)| [place, position as usize]));
        let mut all = comm.all_gather_joined(&own);
        all.sort_unstable();

        let count = (slice.arc_count() as usize).div_ceil(length);
        let position = |&piece: &usize| {
            let next = all.partition_point(|it| it[0] < piece * length);
            all.get(next).or(all.last()).map(|it| it[1])
        };
        let mut pieces = Vec::from_iter(0..count);
        pieces.sort_by_cached_key(position);
        let start = |rank: usize| count * rank / comm.size();
        pieces[start(comm.rank())..start(comm.rank() + 1)].to_vec()
    }

    /// The ends and the capacities of a `piece`. `None` if the file does not give them.
    pub fn read(&mut self, piece: Range<usize>) -> Option<(Ends<'_>, &[C])> {
        let slice = self.slice;
        let (ends, capacities) = match &slice.unread {
            Some(unread) => {
                (self.columns.iter_mut()).for_each(|it| it.resize(piece.len(), 0));
                let columns = self.columns.each_mut().map(|it| &mut it[..]);
                unread.file.read(piece.start, columns)?;
                let [tails, heads, capacities] = &self.columns;
                ([&tails[..], &heads[..]], bytemuck::cast_slice(capacities))
            }
            None => (
                [&slice.tails, &slice.heads].map(|it| &it[piece.clone()]),
                &slice.capacities[piece],
            ),
        };
        Some((
            slice.merged(ends.map(Cow::Borrowed), &self.roles),
            capacities,
        ))
    }
}
