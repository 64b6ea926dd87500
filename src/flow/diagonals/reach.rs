//! The search for a cut on diagonals, a word of nodes at a time.
//!
//! The reached nodes are bits. Shifting them by an offset shows at once which of 64 nodes have a
//! neighbour that is not reached, and only for those is a residual read. So the search reads about one
//! for each node that it finds, and one for each arc of the cut.

use super::{Diagonals, Track};
use crate::flow::lane::Reached;
use crate::model::amount::Amount;
use crate::support::{interrupt, memory};

const BITS: usize = u64::BITS as usize;

impl<C: Amount> Diagonals<C> {
    /// As [`Residual::reach`](crate::flow::residual::Residual::reach).
    pub(super) fn reach(&self, is_forward: bool, floor: C::Excess) -> Vec<bool> {
        Box::new(Reach::new(self, is_forward, floor)).into_marks()
    }
}

pub(super) struct Reach<'a, C: Amount> {
    graph: &'a Diagonals<C>,
    /// Turned round for a search backwards.
    tracks: Vec<Track<C>>,
    floor: C,
    /// The places past the last node count as reached, so that no arc leads there.
    reached: Vec<u64>,
    /// The nodes that are reached, and whose arcs have not been looked at.
    fresh: Vec<u64>,
}

impl<'a, C: Amount> Reach<'a, C> {
    /// As far as the roots of [`Diagonals::reach`] lead.
    pub fn new(graph: &'a Diagonals<C>, is_forward: bool, floor: C::Excess) -> Self {
        let is_root = |it: C::Excess| (if is_forward { it } else { -it }) > floor;
        let word = |nodes: &[C::Excess]| {
            let bits = nodes
                .iter()
                .zip(0..)
                .map(|(&it, bit)| u64::from(is_root(it)) << bit);
            bits.fold(0, |word, bit| word | bit)
        };
        let fresh = memory::collect(graph.excess.chunks(BITS).map(word));
        let (mut reached, nodes) = (fresh.clone(), graph.node_count());
        if let Some(last) = reached.last_mut().filter(|_| !nodes.is_multiple_of(BITS)) {
            *last |= u64::MAX << (nodes % BITS);
        }
        let turned = |&track: &Track<C>| Track {
            is_stored: track.is_stored == is_forward,
            ..track
        };
        let mut reach = Self {
            graph,
            tracks: graph.tracks.iter().map(turned).collect(),
            floor: C::MAX.at_most(floor),
            reached,
            fresh,
        };
        reach.spread(&[]);
        reach
    }
}

impl<C: Amount> Reached for Reach<'_, C> {
    fn spread(&mut self, roots: &[u32]) {
        let (reached, fresh) = (&mut self.reached[..], &mut self.fresh[..]);
        for &root in roots {
            let (index, bit) = (root as usize / BITS, 1 << (root as usize % BITS));
            fresh[index] |= bit & !reached[index];
            reached[index] |= bit;
        }
        let (tracks, floor) = (&self.tracks[..], self.floor);
        let mut waiting = Vec::new();
        for sweep in 0..fresh.len() {
            interrupt::check();
            waiting.push(sweep);
            while let Some(index) = waiting.pop() {
                let tails = std::mem::take(&mut fresh[index]);
                for track in tracks.iter().filter(|_| tails != 0) {
                    let first = (index * BITS) as isize + track.step as i32 as isize;
                    let (low, shift) = (
                        first.div_euclid(BITS as isize) as usize,
                        first.rem_euclid(BITS as isize),
                    );
                    let places = [low, low.wrapping_add(1)];
                    let [lower, upper] =
                        places.map(|it| u128::from(*reached.get(it).unwrap_or(&u64::MAX)));
                    let (mut untried, mut found) =
                        (tails & !((upper << BITS | lower) >> shift) as u64, 0u64);
                    while untried != 0 {
                        let bit = untried.trailing_zeros();
                        untried &= untried - 1;
                        let room = self.graph.rooms_along(track, (index * BITS) as u32 + bit).0;
                        found |= u64::from(room > floor) << bit;
                    }
                    let heads = u128::from(found) << shift;
                    for (place, heads) in places
                        .into_iter()
                        .zip([heads as u64, (heads >> BITS) as u64])
                    {
                        if heads != 0 {
                            waiting.extend((place <= sweep && fresh[place] == 0).then_some(place));
                            reached[place] |= heads;
                            fresh[place] |= heads;
                        }
                    }
                }
            }
        }
    }

    fn has(&self, node: u32) -> bool {
        self.reached[node as usize / BITS] >> (node as usize % BITS) & 1 != 0
    }

    fn into_marks(self: Box<Self>) -> Vec<bool> {
        let mut marks = memory::zeroed::<bool>(self.graph.node_count());
        for (marks, &word) in marks.chunks_mut(BITS).zip(&self.reached) {
            match word {
                0 => {}
                u64::MAX => marks.fill(true),
                _ => marks
                    .iter_mut()
                    .zip(0..)
                    .for_each(|(mark, bit)| *mark = word >> bit & 1 != 0),
            }
        }
        marks
    }
}
