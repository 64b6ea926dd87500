//! Whole units in which all ranks can narrow down the exact cut of any weights.
//!
//! Round every weight down. What a cell gains or loses by changing sides is then wrong by less than a
//! *bias* of two units for each of its arcs. Give every cell an arc of that bias to the sink, and the
//! source side is dearer for it than it truly is, wherever the other cells lie. So a cell that is on the
//! source side even then is so in the exact cut, be that the smallest or the largest. With the bias from
//! the source, the same holds for the sink side. Only cells near a tie are left by both.

use super::{Held, SINK, SOURCE};
use crate::comm::Comm;

/// More units than an arc loses.
pub(super) const BIAS_FOR_AN_ARC: u64 = 2;
/// More than the relative error of an estimate and of its scaling.
const MARGIN: f64 = 1.0 / (1u64 << 48) as f64;
/// The margin of so many units is far less than one.
const MOST_UNITS_OF_AN_ARC: f64 = (1u64 << 44) as f64;
/// Any cut then fits 64 bits.
const MOST_UNITS: f64 = (1u64 << 62) as f64;
/// With a widest arc in this range, sums are finite and estimates are off by far less than a unit.
const SAFE_RANGE: std::ops::Range<f64> = 1e-200..1e290;

#[derive(Clone, Copy)]
pub(super) struct Unit {
    /// The units in a weight of 1.
    scale: f64,
    /// No minimum cut crosses a wider arc.
    bound: f64,
}

impl Unit {
    /// For the `arcs` of all ranks, unless their weights are too small or too large. Collective.
    pub fn of<W: Held>(comm: &Comm, arcs: &[(u32, u32, W)]) -> Option<Self> {
        let mut totals = [0.0; 2];
        for &(tail, head, weight) in arcs {
            totals[0] += if tail == SOURCE {
                weight.estimate()
            } else {
                0.0
            };
            totals[1] += if head == SINK { weight.estimate() } else { 0.0 };
        }
        let [supply, demand] = comm.all_reduce(totals, |a, b| [a[0] + b[0], a[1] + b[1]]);
        let bound = 2.0 * supply.min(demand) + SAFE_RANGE.start;
        // Under a bound that is no safe number, only an arc that is truly infinite may count as such.
        let is_finite = |weight: &W| match weight.estimate() {
            f64::INFINITY => bound >= SAFE_RANGE.end && !weight.exact().is_infinite(),
            estimate => estimate <= bound,
        };
        let finite = arcs
            .iter()
            .map(|it| it.2)
            .filter(is_finite)
            .map(W::estimate);
        let join = |a: [f64; 2], b: [f64; 2]| [a[0].max(b[0]), a[1] + b[1]];
        let [widest, total] = comm.all_reduce(finite.map(|it| [it; 2]).fold([0.0; 2], join), join);
        SAFE_RANGE.contains(&widest).then(|| Self {
            scale: (MOST_UNITS_OF_AN_ARC / widest).min(MOST_UNITS / total),
            bound: bound.min(f64::MAX),
        })
    }

    /// The units of `weight`, rounded down. `u64::MAX` is infinite.
    #[inline(always)]
    pub fn down(self, weight: impl Held) -> u64 {
        match weight.estimate() {
            estimate if estimate > self.bound => u64::MAX,
            estimate => (estimate * (self.scale * (1.0 - MARGIN))) as u64,
        }
    }
}
