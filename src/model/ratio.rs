//! Exact fractions.

use std::cmp::Ordering;
use std::fmt;

use bytemuck::{Pod, Zeroable};
use num_bigint::{BigInt, BigUint, Sign};

use super::decimal::Decimal;
use crate::Quantity;

/// A fraction in its lowest terms, with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Ratio {
    pub above: i128,
    pub below: i128,
}

pub(crate) fn gcd(mut one: u128, mut other: u128) -> u128 {
    while other != 0 {
        (one, other) = (other, one % other);
    }
    one
}

impl Ratio {
    pub const ZERO: Self = Self::whole(0);

    pub const fn whole(above: i128) -> Self {
        Self { above, below: 1 }
    }

    /// `below` must be positive.
    pub fn new(above: i128, below: i128) -> Self {
        match gcd(above.unsigned_abs(), below as u128) as i128 {
            1 => Self { above, below },
            common => Self {
                above: above / common,
                below: below / common,
            },
        }
    }

    /// Reads a finite decimal number that is not negative, or two whole ones with a `/` between.
    pub fn parse(text: &str) -> Option<Self> {
        Fraction::parse(text)?.to_ratio()
    }

    pub fn estimate(self) -> f64 {
        self.above as f64 / self.below as f64
    }

    /// The double nearest to this divided by ten to the power `decimals`, unless that is subnormal.
    #[cfg(any(python, test))]
    pub fn nearest(self, decimals: u32) -> f64 {
        /// Two bits more than a double has. The lowest also says whether anything remains.
        const BITS: u32 = 55;
        let power = super::decimal::POWERS_OF_TEN.get(decimals as usize);
        let below = power.and_then(|&it| self.below.checked_mul(it as i128));
        let (above, mut twos) = (self.above.unsigned_abs(), 0);
        let digits = match below.map(|it| it as u128) {
            _ if above == 0 => return 0.0,
            Some(below) if (above | below) >> 53 == 0 => {
                return self.above as i64 as f64 / below as i64 as f64;
            }
            Some(below) => {
                let (mut digits, mut rest) = (above / below, above % below);
                while digits >> (BITS - 1) == 0 {
                    let shift = below.leading_zeros().min(64);
                    let more = (rest << shift) / below;
                    (digits, rest) = (digits << shift | more, (rest << shift) - more * below);
                    twos += shift as i32;
                }
                digits | u128::from(rest != 0)
            }
            None => {
                let below = BigUint::from(10u8).pow(decimals) * self.below as u128;
                twos = (below.bits() as u32 + BITS).saturating_sub(above.ilog2()) as i32;
                let above = BigUint::from(above) << twos;
                let digits = u128::try_from(&above / &below).unwrap_or(u128::MAX);
                digits | u128::from(above % below != BigUint::ZERO)
            }
        };
        let size = digits as f64 * 0.5f64.powi(twos / 2) * 0.5f64.powi(twos - twos / 2);
        if self.above < 0 { -size } else { size }
    }
}

impl Ord for Ratio {
    fn cmp(&self, other: &Self) -> Ordering {
        let (one, two) = ((self.above, other.below), (other.above, self.below));
        match (one.0.checked_mul(one.1), two.0.checked_mul(two.1)) {
            (Some(one), Some(two)) => one.cmp(&two),
            _ => (BigInt::from(one.0) * one.1).cmp(&(BigInt::from(two.0) * two.1)),
        }
    }
}

impl PartialOrd for Ratio {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A fraction of any size in its lowest terms, as answers give them. It prints as `7/3`, or `2`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fraction {
    pub above: BigInt,
    pub below: BigInt,
}

impl Fraction {
    /// `below` must be positive.
    pub fn new(above: impl Into<BigInt>, below: impl Into<BigInt>) -> Self {
        let (above, below): (BigInt, BigInt) = (above.into(), below.into());
        let (mut common, mut rest) = (above.magnitude().clone(), below.magnitude().clone());
        while rest != BigUint::ZERO {
            (rest, common) = (common % &rest, rest);
        }
        let common = BigInt::from(common);
        Self {
            above: above / &common,
            below: below / common,
        }
    }

    /// `intercept + slope * at`.
    pub fn on_line(intercept: i128, slope: i128, at: Ratio) -> Self {
        let above = BigInt::from(intercept) * at.below + BigInt::from(slope) * at.above;
        Self::new(above, at.below)
    }

    /// As [`Ratio::parse`].
    pub fn parse(text: &str) -> Option<Self> {
        /// More than any answer has, and few enough to be read at once.
        const MOST_DIGITS: usize = 5000;
        let whole = |text: &str| {
            let is_plain = text.len() <= MOST_DIGITS && text.bytes().all(|it| it.is_ascii_digit());
            is_plain.then(|| text.parse::<BigInt>().ok())?
        };
        let text = text.trim();
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        if let (Some(above), Some(below)) = (whole(above), whole(below)) {
            return (below != BigInt::ZERO).then(|| Self::new(above, below));
        }
        let number = Decimal::from(Quantity::parse(text.as_bytes(), None).ok()?);
        let (digits, exponent) = number.parts();
        (!number.is_infinite()).then(|| Self::new(digits, 1).shifted(exponent))
    }

    /// This times ten to the power `places`.
    pub fn shifted(self, places: i32) -> Self {
        let power = || BigInt::from(10).pow(places.unsigned_abs());
        match places {
            0 => self,
            1.. => Self::new(self.above * power(), self.below),
            _ => Self::new(self.above, self.below * power()),
        }
    }

    pub fn to_ratio(&self) -> Option<Ratio> {
        Some(Ratio {
            above: i128::try_from(&self.above).ok()?,
            below: i128::try_from(&self.below).ok()?,
        })
    }

    /// As a decimal number if it is one, and else as a fraction.
    pub fn in_decimals(&self) -> String {
        let places = self.below.bits() as usize - 1;
        let units = self.above.magnitude() * BigUint::from(10u8).pow(places as u32);
        if &units % self.below.magnitude() != BigUint::ZERO {
            return self.to_string();
        }
        let digits = format!("{:01$}", units / self.below.magnitude(), places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let sign = ["", "-"][usize::from(self.above.sign() == Sign::Minus)];
        match fraction.trim_end_matches('0') {
            "" => format!("{sign}{whole}"),
            fraction => format!("{sign}{whole}.{fraction}"),
        }
    }
}

impl From<Ratio> for Fraction {
    fn from(ratio: Ratio) -> Self {
        Self {
            above: ratio.above.into(),
            below: ratio.below.into(),
        }
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.below == BigInt::from(1) {
            true => write!(formatter, "{}", self.above),
            false => write!(formatter, "{}/{}", self.above, self.below),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::rng;

    #[test]
    fn the_nearest_double_is_that_of_the_digits() {
        let rng = &mut rng(1);
        for _ in 0..2000 {
            let above = rng.random::<i128>() >> rng.random_range(1..127);
            let below = (rng.random::<u64>() >> rng.random_range(0..64)).max(1);
            let decimals = rng.random_range(0..45);
            let digits = BigInt::from(above) * BigInt::from(10).pow(200) / below;
            let exact: f64 = format!("{digits}e-{}", 200 + decimals).parse().unwrap();
            assert_eq!(Ratio::new(above, below.into()).nearest(decimals), exact);
        }
    }

    #[test]
    fn fractions_are_read_and_written() {
        let again = |text| Fraction::parse(text).map(|it| it.in_decimals());
        for (text, back) in [("14/6", "7/3"), ("1/8", "0.125"), ("2.50e1", "25")] {
            assert_eq!(again(text).as_deref(), Some(back));
        }
        assert!(["1/0", "-1", "inf", "", "1/"].map(again) == [const { None }; 5]);
        assert_eq!(Fraction::new(-3, 60).in_decimals(), "-0.05");
    }
}
