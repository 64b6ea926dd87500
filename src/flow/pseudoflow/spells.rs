//! Short spells in which the lowest strong root goes first.
//!
//! With the highest label first, excess gathers into one wave, and none may reach a deficit before the
//! run is nearly over. The lower bound of the value would stay at 0 all that time. So if nothing has
//! been delivered for a while, the excess that is nearest a deficit moves for a moment.

use super::Pseudoflow;
use crate::flow::residual::NONE;
use crate::model::tuning::Delivery;

/// A spell takes this part of a pass.
const SPELLS_IN_A_PASS: u64 = 8;

pub(super) struct Spells {
    /// The step at which the current spell began, or the next one is due.
    pub start: u64,
    /// No strong root has a lower label.
    pub lowest: u32,
    /// Whether a deficit has received anything since the last spell was due.
    pub has_delivered: bool,
    is_on: bool,
    length: u64,
    rest: u64,
}

impl Spells {
    pub const NONE: Self = Self {
        start: u64::MAX,
        lowest: 0,
        has_delivered: false,
        is_on: false,
        length: 0,
        rest: 0,
    };

    pub fn new(pass: u64, tuning: Delivery) -> Self {
        let length = pass / SPELLS_IN_A_PASS + 1;
        Self {
            start: tuning.first_step.max(pass),
            length,
            rest: length * tuning.rest_for_a_spell,
            ..Self::NONE
        }
    }
}

impl Pseudoflow {
    /// The label to look for a root from, downwards, after so many `steps`. A spell is due or on.
    #[cold]
    pub(super) fn label_in_spell(&mut self, steps: u64) -> u32 {
        let (spells, top) = (&mut self.spells, self.levels.len() - 1);
        if !spells.is_on && !spells.has_delivered {
            (spells.is_on, spells.start) = (true, steps);
        }
        if !spells.is_on || steps >= spells.start + spells.length {
            (spells.is_on, spells.has_delivered) = (false, false);
            spells.start = steps + spells.rest;
            return top;
        }
        spells.lowest = spells.lowest.min(top);
        while spells.lowest < top && self.levels[spells.lowest].first == NONE {
            spells.lowest += 1;
        }
        spells.lowest
    }
}
