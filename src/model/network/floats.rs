//! An array of floats as capacities, without reading the digits of each.

use super::{AmountColumn, Numbers, Wide};
use crate::Error;
use crate::model::amount::{Amounts, INFINITE};
use crate::model::decimal::{Decimal, POWERS_OF_TEN};
use crate::model::quantity::BadNumber;
use crate::support::{memory, sampling};

/// Two decimals of up to this many digits never read as the same double.
const DISTINCT_DIGITS: usize = 15;
/// Enough to meet the most decimal places, where all floats were rounded alike.
const SAMPLES: usize = 64;

impl AmountColumn {
    /// A column on one scale if the floats are short decimals, and otherwise a wide one. Fails with
    /// the place of the first float that is no capacity.
    pub fn of_floats(floats: Vec<f64>) -> Result<Self, (usize, BadNumber)> {
        if let Some(place) = floats.iter().position(|it| !(0.0..).contains(it)) {
            let why = Decimal::from_f64(floats[place]).expect_err("it is negative or NaN");
            return Err((place, why));
        }
        Ok(Self::of_short_floats(&floats).unwrap_or_else(|| {
            let refusal = Error::Invalid(format!("a capacity {}", BadNumber::TooFarApart));
            Self {
                amounts: Amounts::U32(memory::collect(1..floats.len() as u32 + 1)),
                decimals: 0,
                wide: Some(Wide::new(Numbers::Floats(floats), refusal)),
            }
        }))
    }

    /// `None` unless each float has no more places than a sample shows, and few digits with them.
    fn of_short_floats(floats: &[f64]) -> Option<Self> {
        let sample = sampling::spread(floats.len(), SAMPLES);
        let exponents = sample.map(|place| Decimal::of_capacity(floats[place]).parts().1);
        let decimals = exponents.fold(0, i32::min).unsigned_abs();
        let scale = *POWERS_OF_TEN[..=DISTINCT_DIGITS].get(decimals as usize)? as f64;
        let mut column = Self::with_capacity(floats.len());
        for &float in floats {
            let units = (float * scale + 0.5) as i64;
            let is_short = units < POWERS_OF_TEN[DISTINCT_DIGITS] as i64;
            column.amounts.push(match float {
                _ if is_short && units as f64 / scale == float => units as u128,
                f64::INFINITY => INFINITE,
                _ => return None,
            });
        }
        column.decimals = decimals;
        Some(column)
    }
}
