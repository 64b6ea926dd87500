//! The search for a cut on diagonals, a word of nodes at a time.
//!
//! The reached nodes are bits. Shifting them by an offset shows at once which of 64 nodes have a
//! neighbour that is not reached, and only for those is a residual read. So the search reads about one
//! for each node that it finds, and one for each arc of the cut.

use super::{Diagonals, Lane};
use crate::model::amount::Amount;
use crate::support::{interrupt, memory};

const BITS: usize = u64::BITS as usize;

impl<C: Amount> Diagonals<C> {
    /// As [`Residual::reach`](crate::flow::residual::Residual::reach).
    pub(super) fn reach(&self, is_forward: bool, floor: C::Excess) -> Vec<bool> {
        let is_root = |it: C::Excess| (if is_forward { it } else { -it }) > floor;
        let word = |nodes: &[C::Excess]| {
            let bits = nodes
                .iter()
                .zip(0..)
                .map(|(&it, bit)| u64::from(is_root(it)) << bit);
            bits.fold(0, |word, bit| word | bit)
        };
        // The nodes that are reached, and whose arcs have not been looked at.
        let mut fresh = memory::collect(self.excess.chunks(BITS).map(word));
        // The places past the last node count as reached, so that no arc leads there.
        let (mut reached, nodes) = (fresh.clone(), self.node_count());
        if let Some(last) = reached.last_mut().filter(|_| !nodes.is_multiple_of(BITS)) {
            *last |= u64::MAX << (nodes % BITS);
        }
        let turned = |&lane: &Lane<C>| Lane {
            is_stored: lane.is_stored == is_forward,
            ..lane
        };
        let (lanes, floor) = (
            Vec::from_iter(self.lanes.iter().map(turned)),
            C::MAX.at_most(floor),
        );
        let mut waiting = Vec::new();
        for sweep in 0..fresh.len() {
            interrupt::check();
            waiting.push(sweep);
            while let Some(index) = waiting.pop() {
                let tails = std::mem::take(&mut fresh[index]);
                for lane in lanes.iter().filter(|_| tails != 0) {
                    let first = (index * BITS) as isize + lane.step as i32 as isize;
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
                        let room = self.rooms_along(lane, (index * BITS) as u32 + bit).0;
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
        let mut marks = memory::zeroed::<bool>(nodes);
        for (marks, word) in marks.chunks_mut(BITS).zip(reached) {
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
