//! Which node goes where.

use std::borrow::Cow;
use std::ops::Range;

use super::divide::Grid;
use super::look_up::Directory;
use super::map::{SINK, SOURCE, parts};
use super::node_set::NodeSet;
use super::slice::Ends;
use crate::comm::Comm;
use crate::model::tuning::Ranks;
use crate::support::memory;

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
    pub(super) fn by_ids(ranges: Vec<Range<u32>>) -> Self {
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
        let [tails, heads] = [&ends.tails, &ends.heads].map(|nodes| {
            let mut positions = self.positions_of(comm, nodes, tuning);
            for (position, &node) in positions.iter_mut().zip(&**nodes) {
                let other = if node == ends.sink { SINK } else { *position };
                *position = if node == ends.source { SOURCE } else { other };
            }
            Cow::Owned(positions)
        });
        Ends {
            tails,
            heads,
            source: SOURCE,
            sink: SINK,
        }
    }

    /// What it says of a terminal means nothing. Collective.
    fn positions_of(&self, comm: &Comm, nodes: &[u32], tuning: &Ranks) -> Vec<u32> {
        let mut positions = memory::collect(nodes.iter().copied());
        match &self.positions {
            Positions::Ids => {}
            Positions::Listed(it) => it.look_up(comm, &mut positions, tuning.items_in_a_message),
            Positions::Computed { grid, extras } => {
                let (mut places, mut keys) = (Vec::new(), Vec::new());
                for (place, node) in positions.iter_mut().enumerate() {
                    if grid.ids.contains(node) {
                        *node = grid.position(*node);
                    } else if extras.is_some() {
                        places.push(place);
                        keys.push(grid.extra(*node));
                    }
                }
                if let Some(extras) = extras {
                    extras.look_up(comm, &mut keys, tuning.items_in_a_message);
                }
                places
                    .into_iter()
                    .zip(keys)
                    .for_each(|(place, it)| positions[place] = it);
            }
        }
        positions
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
        let by_id = |first: u32, positions: &[u32]| {
            let marks = Vec::from_iter(positions.iter().map(|&it| by_position.contains(it)));
            NodeSet::join(comm, nodes, first, &marks)
        };
        match &self.positions {
            Positions::Ids => by_position,
            Positions::Computed { .. } => {
                let ids = parts(nodes, comm.size()).swap_remove(comm.rank());
                by_id(
                    ids.start,
                    &self.positions_of(comm, &Vec::from_iter(ids), tuning),
                )
            }
            Positions::Listed(it) => by_id(it.ids[comm.rank()].start, &it.own),
        }
    }
}
