//! The unit in which a block is solved.
//!
//! Every weight is rounded down to whole units, and lowered to a limit if it is wider. Small integers
//! stay as they are. No choice here can make a cut wrong: what is lost is measured on the cut
//! afterwards, as the *gap*.

use super::runs::{least, most};
use super::survey::{Spread, Survey};
use crate::model::grid::{Lattice, MARGIN, Weights};

/// Sums of a few hundred such integers are exact in a double.
const LARGEST_PLAIN_INTEGER: f64 = (1u64 << 44) as f64;
/// Within these scales nothing overflows, and the error of a tiny estimate is far below a unit.
const SCALES: std::ops::RangeInclusive<f64> = 1e-280..=1e250;
const LARGEST_SCALE_FOR_SINGLES: f64 = 1e34;
/// More than that error, in units.
const CRUMB: f64 = 1.0 / (1u64 << 30) as f64;
/// The gap is about a unit for this many cells, and should stay below a typical weight.
const CELLS_PER_UNIT_OF_GAP: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Units {
    /// Whether residuals have 64 bits rather than 32.
    pub is_wide: bool,
    /// Whether every weight is a small integer or infinite, and the unit is 1.
    pub is_plain: bool,
    /// The units in a weight of 1.
    scale: f64,
    pub arc_limit: f64,
    /// More than all arcs of a cell can carry.
    terminal_limit: f64,
}

impl Units {
    /// For `cells` cells with up to `degree` arcs each, of which up to `shares` add up to one pair.
    pub fn choose(
        lattice: &Lattice,
        survey: &Survey,
        cells: usize,
        [degree, shares]: [usize; 2],
    ) -> Self {
        let arcs = || survey.arcs.iter();
        let spreads = || arcs().chain([&survey.terminals]);
        let all_weights = || {
            let neighbours = lattice.neighbours.iter().map(|it| &it.1);
            neighbours.chain([&lattice.source, &lattice.sink])
        };
        let is_plain =
            spreads().all(Self::suits_integers) && all_weights().all(Weights::has_exact_integers);

        // No arc has to carry more than some cut's capacity.
        let terminals = [survey.supply, survey.demand];
        let finite: f64 = arcs().chain(&terminals).map(|it| it.total).sum();
        let bound = finite.min(survey.supply.sum()).min(survey.demand.sum());
        let widest = arcs().map(Spread::most).fold(0.0, most);
        let needed = least(widest, if is_plain { bound + 1.0 } else { 2.0 * bound });
        let needed = if needed > 0.0 {
            needed
        } else {
            most(least(widest, finite), f64::MIN_POSITIVE)
        };

        // All excesses together fit their type, and every number of units fits a double.
        let headroom = 2.0 * (degree + 1) as f64;
        let narrow = least(
            f64::from(u32::MAX - 1) / shares.max(1) as f64,
            2f64.powi(62) / (headroom * cells as f64),
        );
        let mean = |spreads: &[Spread]| {
            let count: u64 = spreads.iter().map(|it| it.above_zero).sum();
            spreads.iter().map(|it| it.total).sum::<f64>() / count as f64
        };
        let typical = mean(&survey.arcs).min(mean(&terminals));
        let is_wide = match is_plain {
            true => needed > narrow.floor(),
            false => typical / needed * narrow * CELLS_PER_UNIT_OF_GAP < cells as f64,
        };
        let arc_limit = if is_wide {
            2f64.powi(52) / headroom
        } else {
            narrow
        }
        .floor();
        let has_singles = all_weights().any(|it| it.error() > MARGIN);
        let largest = if has_singles {
            LARGEST_SCALE_FOR_SINGLES
        } else {
            *SCALES.end()
        };
        Self {
            is_wide,
            is_plain,
            scale: if is_plain {
                1.0
            } else {
                (arc_limit / needed).clamp(*SCALES.start(), largest)
            },
            arc_limit,
            terminal_limit: arc_limit * (degree + 1) as f64,
        }
    }

    fn suits_integers(spread: &Spread) -> bool {
        !spread.has_fractions && spread.most_finite() <= LARGEST_PLAIN_INTEGER
    }

    /// Whether the units hold for new terminal weights of these `sizes`, and of the same types.
    pub fn still_hold(&self, sizes: &Spread) -> bool {
        !self.is_plain || Self::suits_integers(sizes)
    }

    /// The relative error to allow for in the estimates of `weights`.
    pub fn error(&self, weights: &Weights) -> f64 {
        if self.is_plain { 0.0 } else { weights.error() }
    }

    /// At least the units that all of these weights lose, if each is off by a relative `error`, and
    /// none is lowered where it counts.
    pub fn lost_of_all(&self, count: f64, total: f64, error: f64) -> f64 {
        count * (1.0 + 4.0 * CRUMB) + 4.0 * error * self.scale * total
    }

    pub fn lowers(&self, arcs: &Spread, error: f64) -> bool {
        arcs.most() * (self.scale * (1.0 - error)) > self.arc_limit
    }

    /// Whether no arc with these weights loses anything.
    pub fn keeps(&self, arcs: &Spread) -> bool {
        self.is_plain && arcs.most() <= self.arc_limit
    }

    /// The whole units of an arc whose weight is within a relative `error` of `estimate`.
    #[inline(always)]
    pub fn of_arc(&self, estimate: f64, error: f64) -> f64 {
        least(estimate * (self.scale * (1.0 - error)), self.arc_limit).floor()
    }

    /// At least the units that [`Units::of_arc`] loses.
    #[inline(always)]
    pub fn lost_of_arc(&self, estimate: f64, error: f64) -> f64 {
        let crumb = if estimate > 0.0 && !self.is_plain {
            CRUMB
        } else {
            0.0
        };
        estimate * (self.scale * (1.0 + error)) - self.of_arc(estimate, error) + crumb
    }

    /// The whole units of the arc from the source to a cell whose surplus is at least `low`. Given
    /// the least that its deficit can be, those of its arc to the sink.
    #[inline(always)]
    pub fn of_terminal(&self, low: f64) -> f64 {
        least(most(low, 0.0) * self.scale, self.terminal_limit).floor()
    }

    /// At least the units that [`Units::of_terminal`] loses, if the amount lies from `low` to `high`.
    #[inline(always)]
    pub fn lost_of_terminal(&self, low: f64, high: f64) -> f64 {
        let crumb = if high > 0.0 && !self.is_plain {
            CRUMB
        } else {
            0.0
        };
        most(high, 0.0) * self.scale - self.of_terminal(low) + crumb
    }

    /// Turns the estimates of source weights and sink weights into the least and the most that each
    /// cell's surplus can be.
    #[inline(always)]
    pub fn surpluses(&self, lattice: &Lattice, [source, sink]: &mut [&mut [f64]; 2]) {
        let errors = [&lattice.source, &lattice.sink].map(|it| self.error(it));
        // The error of a tiny estimate is not relative to it.
        let floor = if self.is_plain {
            0.0
        } else {
            most(CRUMB / self.scale, f64::MIN_POSITIVE)
        };
        for (source, sink) in source.iter_mut().zip(sink.iter_mut()) {
            let [one, other] = [*source, *sink].map(|it| least(it.abs(), f64::MAX));
            let tiny = if most(one, other) > 0.0 { floor } else { 0.0 };
            let (surplus, doubt) = (*source - *sink, one * errors[0] + other * errors[1] + tiny);
            (*source, *sink) = (surplus - doubt, surplus + doubt);
        }
    }
}
