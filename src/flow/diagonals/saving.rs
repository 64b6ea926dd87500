//! The price of a cut on diagonals. Only the residuals of the arcs that cross it are read.

use super::{Diagonals, Track};
use crate::model::amount::{Amount, Number};

/// So many nodes are compared with their neighbours at once, in vectors.
const BATCH: usize = 32;

impl<C: Amount> Diagonals<C> {
    /// As [`Kept::saving`](crate::flow::kept::Kept::saving).
    pub(super) fn saving(&self, side: &[bool]) -> C::Excess {
        let inside = self.excess.iter().zip(side);
        let excess: C::Excess = inside
            .map(|(&it, &is_in)| if is_in { it } else { Number::ZERO })
            .sum();
        let mut saving = if self.is_mirrored { -excess } else { excess };
        for &track in &self.tracks {
            let track = Track {
                is_stored: track.is_stored != self.is_mirrored,
                ..track
            };
            let step = track.step as i32;
            let [first, first_head] = [-step, step].map(|it| side.len().min(it.max(0) as usize));
            let batches = side[first..]
                .chunks(BATCH)
                .zip(side[first_head..].chunks(BATCH));
            for (first, (tails, heads)) in (first as u32..).step_by(BATCH).zip(batches) {
                let crosses = tails.iter().zip(heads).map(|(&tail, &head)| tail & !head);
                if crosses.clone().fold(false, |any, it| any | it) {
                    for (node, _) in (first..).zip(crosses).filter(|it| it.1) {
                        saving -= self.rooms_along(&track, node).0.widen();
                    }
                }
            }
        }
        saving
    }
}
