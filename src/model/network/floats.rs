//! An array of floats as capacities, without reading the digits of each.

use super::wide::{Numbers, entries_in_order};
use super::{AmountColumn, Wide};
use crate::Error;
use crate::model::amount::INFINITE;
use crate::model::decimal::{Decimal, POWERS_OF_TEN};
use crate::model::quantity::BadNumber;
use crate::support::{interrupt, memory, sampling};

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
                amounts: entries_in_order(floats.len()),
                decimals: 0,
                wide: Some(Wide::new(Numbers::Floats(floats), refusal)),
            }
        }))
    }

    /// [`of_floats`](Self::of_floats) for floats of 32 bits.
    pub fn of_singles(singles: Vec<f32>) -> Result<Self, (usize, BadNumber)> {
        Self::of_floats(memory::collect(singles.into_iter().map(as_double)))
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

/// The double that counts as the same decimal as `single`.
#[inline]
fn as_double(single: f32) -> f64 {
    interrupt::check();
    match Decimal::from_f32(single).map(Decimal::parts) {
        // Both numbers are exact, so their quotient is the nearest double.
        Ok((digits, exponent @ -22..0)) => {
            f64::from(digits as u32) / Decimal::new(1, -exponent).estimate()
        }
        Ok((digits, exponent @ ..0)) => {
            let mut text = *b"000000000e-00";
            let mut number = itoa::Buffer::new();
            for (end, part) in [(9, digits as u32), (13, exponent.unsigned_abs())] {
                let part = number.format(part).as_bytes();
                text[end - part.len()..end].copy_from_slice(part);
            }
            let text = str::from_utf8(&text).expect("these are digits");
            text.parse().expect("this is a number")
        }
        _ => single.into(),
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::rng;

    #[test]
    fn a_single_keeps_its_decimal_as_a_double() {
        let rng = &mut rng(0);
        let bits = (0..20_000).map(|_| rng.random_range(0..=f32::INFINITY.to_bits()));
        let singles = Vec::from_iter(bits.map(f32::from_bits));
        let column = AmountColumn::of_singles(singles.clone()).unwrap();
        for (index, single) in singles.into_iter().enumerate() {
            let expected = Decimal::from_f32(single).unwrap();
            assert_eq!(column.quantity(index), expected.into(), "{single:e}");
        }
    }
}
