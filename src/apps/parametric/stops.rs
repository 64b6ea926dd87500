//! The values of the parameter at which a closure with a list of factors is cut.
//!
//! A factor such as 0.30000000000000004 would make every number 17 digits longer. But the sets are
//! nested, so the short fractions on either side of it decide all items except those that join
//! between them. Only those few are cut at the factor itself.

use super::{LIMIT, too_long};
use crate::Result;
use crate::model::ratio::{Ratio, gcd};

/// A sum below this fits 64 bits with its sign, and with room to add two.
const NARROW: u128 = 1 << 62;
/// A coarser grid would leave too many items between its points, and a finer one gains nothing.
const COARSEST_GRID: u128 = 1_000;
const FINEST_GRID: u128 = 1_000_000_000;

struct Stop {
    at: Ratio,
    estimate: f64,
    /// The index of the first factor that is not below it.
    factor: u32,
}

/// Stops are named by their index, and ascend. One index more stands for "never".
pub(super) struct Stops {
    stops: Vec<Stop>,
    factors: u32,
    /// The denominator of the short stops.
    grid: i128,
    /// Whether 64 bits hold every sum of the values at a short stop.
    pub is_narrow: bool,
}

impl Stops {
    /// `factors` ascend, and there is one at least. The sizes of the values sum to `bulk`.
    pub fn new(factors: &[Ratio], bulk: u128) -> Result<Self> {
        let last = factors[factors.len() - 1];
        let ceiling = (last.above as u128).div_ceil(last.below as u128).max(1);
        let most = LIMIT / 2 / bulk.max(1) / ceiling;
        let common = factors.iter().fold(1u128, |common, it| {
            (common / gcd(common, it.below as u128)).saturating_mul(it.below as u128)
        });
        let grid_within = |room: u128, coarsest: u128| match room.min(most) {
            room if common <= room => Some(common),
            room if coarsest <= room => Some(10u128.pow(room.min(FINEST_GRID).ilog10())),
            _ => None,
        };
        let narrow = NARROW / bulk.max(1) / ceiling;
        let grid = grid_within(narrow, COARSEST_GRID)
            .or_else(|| grid_within(FINEST_GRID, 1))
            .ok_or_else(too_long)? as i128;
        let mut points = factors.to_vec();
        for factor in factors.iter().filter(|it| grid % it.below != 0) {
            let floor = num_bigint::BigInt::from(factor.above) * grid / factor.below;
            let floor = i128::try_from(floor).map_err(|_| too_long())?;
            points.extend([floor, floor + 1].map(|it| Ratio::new(it, grid)));
        }
        points.sort_unstable();
        points.dedup();
        let stop = |at: Ratio| Stop {
            at,
            estimate: at.estimate(),
            factor: factors.partition_point(|&it| it < at) as u32,
        };
        Ok(Self {
            stops: points.into_iter().map(stop).collect(),
            factors: factors.len() as u32,
            grid,
            is_narrow: grid as u128 <= narrow,
        })
    }

    pub fn never(&self) -> u32 {
        self.stops.len() as u32
    }

    pub fn at(&self, stop: u32) -> Ratio {
        self.stops[stop as usize].at
    }

    /// Whether `stop` lies on the grid. The last one does.
    pub fn is_short(&self, stop: u32) -> bool {
        self.grid % self.at(stop).below == 0
    }

    /// At most `count` short stops, which lie evenly among them and end with the last.
    pub fn spread(&self, count: usize) -> Vec<u32> {
        let short = Vec::from_iter((0..self.never()).filter(|&it| self.is_short(it)));
        let count = count.min(short.len()).min(self.factors as usize);
        Vec::from_iter((1..=count).map(|it| short[it * short.len() / count - 1]))
    }

    /// The index of the first factor that chooses what has joined at `stop`.
    pub fn factor_from(&self, stop: u32) -> Option<Ratio> {
        let factor = self.stops.get(stop as usize)?.factor;
        (factor < self.factors).then(|| Ratio::whole(factor.into()))
    }

    /// Whether it makes no difference at which of the stops from `first` to `last` a node joins.
    pub fn is_decided(&self, first: u32, last: u32) -> bool {
        self.factor_from(first) == self.factor_from(last)
    }

    /// The stop at which to cut nodes that join from `first` to `last`: next to where the line of
    /// their excess crosses zero, so that a lump which joins at once is found in two cuts.
    pub fn nearest(&self, (base, slope): (i128, i128), first: u32, last: u32) -> u32 {
        let crossing = -base as f64 / slope as f64;
        let open = &self.stops[first as usize..last as usize];
        let below = open.partition_point(|it| slope == 0 || it.estimate <= crossing);
        let best = (first + below as u32).min(last - 1);
        let mut others = (best..last).chain((first..best).rev());
        others.find(|&it| self.is_short(it)).unwrap_or(best)
    }
}
