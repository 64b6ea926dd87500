//! Which node goes where.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::grid::Grid;
use super::look_up::Directory;
use super::map::{SINK, SOURCE, parts};
use super::node_set::NodeSet;
use super::slice::Ends;
use crate::comm::Comm;
use crate::model::tuning::Ranks;
use crate::support::cpu::with_wide_vectors;
use crate::support::memory;

/// The positions of so many nodes fit the second-level cache.
const NODES_IN_A_PIECE: usize = 1 << 14;

/// The regions, as ranges of positions, and the way from ids to positions.
pub(crate) struct Layout {
    pub(super) ranges: Vec<Range<u32>>,
    /// See [`Map::is_chain`](super::map::Map::is_chain).
    pub(super) is_chain: bool,
    pub(super) positions: Positions,
}

pub(super) enum Positions {
    /// Each node's position is its own index, so arcs travel as they lie.
    Ids,
    /// It follows from the index. Inner nodes outside the lattice are listed, by [`Grid::extra`].
    Computed {
        grid: Grid,
        extras: Option<Directory>,
    },
    Listed(Directory),
}

impl Layout {
    pub fn by_ids(ranges: Vec<Range<u32>>) -> Self {
        Self {
            ranges,
            is_chain: false,
            positions: Positions::Ids,
        }
    }

    pub fn region_count(&self) -> usize {
        self.ranges.len()
    }

    /// `ends` as positions. Collective.
    pub(super) fn renumber<'a>(&self, comm: &Comm, ends: Ends<'a>, tuning: &Ranks) -> Ends<'a> {
        if matches!(self.positions, Positions::Ids) {
            return ends;
        }
        let terminals = [ends.source, ends.sink];
        let [tails, heads] = self.positions_of(comm, [&ends.tails, &ends.heads], terminals, tuning);
        Ends {
            tails: tails.into(),
            heads: heads.into(),
            source: SOURCE,
            sink: SINK,
        }
    }

    /// The positions of some `lists` of nodes, with room for the few more that a region holds.
    /// Collective.
    fn positions_of<const N: usize>(
        &self,
        comm: &Comm,
        lists: [&[u32]; N],
        [source, sink]: [u32; 2],
        tuning: &Ranks,
    ) -> [Vec<u32>; N] {
        let mut all = lists.map(|nodes| {
            let mut positions = memory::with_capacity(nodes.len() + nodes.len() / 2);
            match &self.positions {
                Positions::Computed { grid, .. } => {
                    grid.extend_with_positions(nodes, &mut positions)
                }
                _ => positions.extend_from_slice(nodes),
            }
            with_wide_vectors(
                #[inline(always)]
                || {
                    let places = positions.iter_mut().zip(nodes);
                    places.for_each(move |(position, &node)| {
                        let other = select_unpredictable(node == sink, SINK, *position);
                        *position = select_unpredictable(node == source, SOURCE, other);
                    });
                },
            );
            positions
        });
        let most = tuning.items_in_a_message;
        match &self.positions {
            Positions::Listed(it) => it.look_up(comm, all.each_mut().map(|it| &mut it[..]), most),
            Positions::Computed {
                grid,
                extras: Some(extras),
            } => {
                let is_extra =
                    |&node: &u32| !grid.ids.contains(&node) & (node != source) & (node != sink);
                let outside = lists
                    .iter()
                    .flat_map(|it| it.iter().copied().filter(is_extra));
                let mut keys = Vec::from_iter(outside.map(|node| grid.extra(node)));
                extras.look_up(comm, [&mut keys], most);
                let places = all
                    .iter_mut()
                    .zip(lists)
                    .flat_map(|(it, nodes)| it.iter_mut().zip(nodes));
                let mut keys = keys.into_iter();
                (places.filter(|it| is_extra(it.1)))
                    .for_each(|it| *it.0 = keys.next().unwrap_or(0));
            }
            _ => {}
        }
        all
    }

    /// Those of `nodes` nodes that their regions mark. What it says of a terminal means nothing.
    /// Collective.
    pub fn marked(&self, comm: &Comm, nodes: u32, own_marks: &[bool], tuning: &Ranks) -> NodeSet {
        let end = self
            .ranges
            .iter()
            .map(|range| range.end)
            .fold(nodes, u32::max);
        let first = self.ranges.get(comm.rank()).map_or(0, |range| range.start);
        let by_position = NodeSet::join(comm, end, first, own_marks);
        let marks = |positions: &[u32]| {
            Vec::from_iter(positions.iter().map(|&it| by_position.contains(it)))
        };
        match &self.positions {
            Positions::Ids => by_position,
            Positions::Computed { extras, .. } => {
                let ids = parts(nodes, comm.size()).swap_remove(comm.rank());
                // Nodes outside the lattice are looked up together, and the others in the cache.
                let length = if extras.is_some() {
                    usize::MAX
                } else {
                    NODES_IN_A_PIECE
                };
                let mut own = Vec::with_capacity(ids.len());
                for first in (ids.start..=ids.end).step_by(length) {
                    let piece = Vec::from_iter((first..ids.end).take(length));
                    let [positions] = self.positions_of(comm, [&piece], [SOURCE, SINK], tuning);
                    own.extend(marks(&positions));
                }
                NodeSet::join(comm, nodes, ids.start, &own)
            }
            Positions::Listed(it) => {
                NodeSet::join(comm, nodes, it.ids[comm.rank()].start, &marks(&it.own))
            }
        }
    }
}
