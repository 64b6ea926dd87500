//! A residual graph stored by diagonals, as sparse matrices are.
//!
//! In an image, a volume or a block model, an arc's head is its tail plus one of a few offsets. So
//! no head and no reverse is stored. Diagonal `d` gives each node two *directions*: `2d` leads to the
//! node at its offset, and `2d + 1` back from there. An arc that is missing, or that would leave the
//! box, has no room either way.
//!
//! A pair keeps two numbers at its lower node: the room of the way back, and its total. A push
//! changes only the first. Where all pairs of a diagonal have one total, as the infinite arcs of a
//! mine do, only the first is stored. Mirroring the graph moves none of them.

mod lane;
mod listed;
mod mask;
mod proof;
mod reach;
mod saving;
mod solver;
#[cfg(test)]
mod tests;
mod trees;

pub(crate) use listed::{SAMPLES, Scatter, suggested};
pub(crate) use proof::Reviewer;
pub(crate) use solver::{OnDiagonals, solver};

use super::pairs::{Pair, Pairs};
use crate::model::amount::Amount;
use crate::support::memory;

/// A set of directions has at most 256 bits.
pub(crate) const MOST_DIAGONALS: usize = 128;

/// The arcs between each node and the one `offset` above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Diagonal<C> {
    pub offset: u32,
    /// What the two capacities of every pair sum to, if that is known. It is below `C::MAX`.
    pub total: Option<C>,
}

/// Where the numbers of one direction are.
#[derive(Clone, Copy, Debug, Default)]
struct Track<C> {
    /// What to add to a node for the head, modulo 2^32.
    step: u32,
    /// What to add to a node's first slot for the pair's, modulo the address space.
    slot: usize,
    /// Whether the number in that slot is this direction's room, rather than the other's.
    is_stored: bool,
    /// 1 if the total is the diagonal's and else 0. The slot holds so much more than the room, which
    /// leaves 0 for a pair that is missing.
    bias: C,
    /// The diagonal's total and the bias. Without one, the total is in the next slot.
    top: C,
}

#[derive(Clone)]
pub(crate) struct Diagonals<C: Amount> {
    tracks: Vec<Track<C>>,
    /// A step into each of the first few runs of nodes where a node has neighbours, but for its own run.
    rows: Vec<u32>,
    /// The slots of one node.
    stride: usize,
    /// With one to spare, so that the slot after any pair's may be read. The engine trusts that a
    /// pair with room has both its ends in the graph, which only this module can bring about.
    slots: Vec<C>,
    excess: Vec<C::Excess>,
    is_mirrored: bool,
}

impl<C: Amount> Diagonals<C> {
    /// `nodes` nodes without excess or arcs. The offsets of `diagonals` differ, and none is 0.
    pub fn new(nodes: usize, diagonals: &[Diagonal<C>]) -> Self {
        assert!(nodes < 1 << 31 && diagonals.len() <= MOST_DIAGONALS);
        let width = |it: &Diagonal<C>| if it.total.is_some() { 1 } else { 2 };
        let stride: usize = diagonals.iter().map(width).sum();
        let (mut tracks, mut slot) = (Vec::new(), 0);
        for diagonal in diagonals {
            assert!((1..1 << 31).contains(&diagonal.offset));
            let bias = C::saturating_from(diagonal.total.is_some().into());
            let up = Track {
                step: diagonal.offset,
                slot,
                is_stored: false,
                bias,
                top: diagonal.total.unwrap_or(C::ZERO) + bias,
            };
            let down = Track {
                step: up.step.wrapping_neg(),
                slot: slot.wrapping_sub(up.step as usize * stride),
                is_stored: true,
                ..up
            };
            tracks.extend([up, down]);
            slot += width(diagonal);
        }
        Self {
            tracks,
            rows: rows(diagonals),
            stride,
            slots: memory::zeroed(nodes * stride + 1),
            excess: memory::zeroed(nodes),
            is_mirrored: false,
        }
    }

    pub fn node_count(&self) -> usize {
        self.excess.len()
    }

    pub fn diagonal_count(&self) -> usize {
        self.tracks.len() / 2
    }

    pub fn excess_mut(&mut self) -> &mut [C::Excess] {
        &mut self.excess
    }

    /// Adds arcs to the pairs of `diagonal` whose lower nodes count up from `first`. Each item is a
    /// capacity upwards and one downwards. All that one pair gets must fit `C`. On a diagonal with a
    /// total, a pair gets that total at once, or nothing.
    #[inline(always)]
    pub fn add_run(
        &mut self,
        diagonal: usize,
        first: u32,
        capacities: impl ExactSizeIterator<Item = (C, C)>,
    ) {
        let (track, first) = (self.tracks[2 * diagonal], first as usize);
        assert!(first + capacities.len() + track.step as usize <= self.excess.len());
        let pairs = self.slots[first * self.stride + track.slot..].chunks_mut(self.stride);
        if track.bias == C::ZERO {
            for ((up, down), pair) in capacities.zip(pairs) {
                pair[0] += down;
                pair[1] += up + down;
            }
        } else {
            for ((up, down), pair) in capacities.zip(pairs) {
                debug_assert!([track.bias, track.top].contains(&(up + down + track.bias)));
                if up + down != C::ZERO {
                    pair[0] = down + track.bias;
                }
            }
        }
    }

    /// The room upwards and downwards of the pair of `diagonal` whose lower node is `node`.
    #[inline(always)]
    pub fn rooms(&self, diagonal: usize, node: u32) -> (C, C) {
        let (room, back) = self.rooms_along(&self.tracks[2 * diagonal], node);
        if self.is_mirrored {
            (back, room)
        } else {
            (room, back)
        }
    }

    /// The room from `node` along `track`, and that of the way back. The head must be a node.
    #[inline(always)]
    fn rooms_along(&self, track: &Track<C>, node: u32) -> (C, C) {
        let slot = (node as usize * self.stride).wrapping_add(track.slot);
        let stored = self.slots[slot];
        let rooms = match track.bias == C::ZERO {
            true => (stored, self.slots[slot + 1] - stored),
            false if stored == C::ZERO => (C::ZERO, C::ZERO),
            false => (stored - track.bias, track.top - stored),
        };
        if track.is_stored {
            rooms
        } else {
            (rooms.1, rooms.0)
        }
    }

    /// Sets the room from `higher` down to `lower`, which are a pair.
    fn set_room_down(&mut self, lower: u32, higher: u32, room: C) {
        let track = self.tracks.iter().find(|it| it.step == higher - lower);
        let track = *track.expect("the pair came from this graph");
        let (up, down) = self.rooms_along(&track, lower);
        let stored = if self.is_mirrored {
            up + down - room
        } else {
            room
        };
        self.slots[lower as usize * self.stride + track.slot] = stored + track.bias;
    }

    /// Turns every arc round and swaps excess with deficit.
    fn mirror(&mut self) {
        self.tracks.iter_mut().for_each(|it| it.is_stored ^= true);
        self.excess.iter_mut().for_each(|it| *it = -*it);
        self.is_mirrored ^= true;
    }
}

/// Offsets that differ little lead to the same lines of the cache, so one of them stands for all.
fn rows<C>(diagonals: &[Diagonal<C>]) -> Vec<u32> {
    /// The cells of a forest that share a line, or half of them where they are large.
    const NODES_IN_A_LINE: u32 = 8;
    /// Asking for more lines than this costs more than it spares.
    const MOST_ROWS: usize = 8;
    let mut offsets = Vec::from_iter(diagonals.iter().map(|it| it.offset).chain([0]));
    offsets.sort_unstable();
    let runs = offsets.chunk_by(|one, next| next - one < NODES_IN_A_LINE / 2);
    let middles = runs.skip(1).map(|run| run[run.len() / 2]);
    let steps = middles.flat_map(|step| [step, step.wrapping_neg()]);
    steps.take(MOST_ROWS).collect()
}

impl<C: Amount> Pairs<C> for Diagonals<C> {
    fn excesses(&self) -> &[C::Excess] {
        &self.excess
    }

    fn arc_count(&self) -> usize {
        self.excess.len() * self.tracks.len()
    }

    #[inline(always)]
    fn pairs_of(&self, node: u32) -> impl Iterator<Item = Pair<C>> {
        self.tracks.iter().filter_map(move |track| {
            let head = node.wrapping_add(track.step);
            self.excess.get(head as usize)?;
            let (room, back) = self.rooms_along(track, node);
            (room + back != C::ZERO).then_some(Pair { head, room, back })
        })
    }
}
