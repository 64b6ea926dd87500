//! Exact sums of decimals, however far apart they lie.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{AddAssign, SubAssign};

use num_bigint::{BigInt, Sign};
use rustc_hash::FxHashMap;

use crate::Quantity;
use crate::model::amount::INFINITE;
use crate::model::decimal::Decimal;
use crate::model::quantity::MAX_DECIMALS;

/// No sum of capacities is written with more digits.
const MOST_DIGITS: usize = 2 * MAX_DECIMALS as usize + 16;

/// A signed sum of [`Decimal`]s. Adding one takes constant time. Once an infinite one is added, the
/// sum is infinite; only finite ones may be subtracted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sum {
    /// For each power of ten, the sum of the digits that came with it.
    terms: FxHashMap<i32, BigInt>,
    is_infinite: bool,
}

impl Sum {
    /// The finite sum in units of ten to the power minus some places, and the fewest such places.
    pub fn units(&self) -> (BigInt, u32) {
        let lowest = self.terms.keys().copied().fold(0, i32::min);
        let ten = BigInt::from(10);
        let terms = self.terms.iter();
        let terms = terms.map(|(exponent, digits)| digits * ten.pow(exponent.abs_diff(lowest)));
        let (mut units, mut decimals) = (terms.sum::<BigInt>(), lowest.unsigned_abs());
        while decimals > 0 && &units % &ten == BigInt::ZERO {
            (units, decimals) = (units / &ten, decimals - 1);
        }
        (units, decimals)
    }

    /// The sum as part of a message.
    pub fn to_bytes(&self) -> Vec<u8> {
        format!("{self} ").into_bytes()
    }

    /// The sum of the sums that [`Sum::to_bytes`] gave, end to end.
    pub fn of_bytes(bytes: &[u8]) -> Self {
        let mut sum = Self::default();
        for word in String::from_utf8_lossy(bytes).split_whitespace() {
            let (whole, fraction) = word.split_once('.').unwrap_or((word, ""));
            match format!("{whole}{fraction}").parse::<BigInt>() {
                Ok(digits) => *sum.terms.entry(-(fraction.len() as i32)).or_default() += digits,
                Err(_) => sum.is_infinite = true,
            }
        }
        sum
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        self.to_string().parse().unwrap_or(f64::INFINITY)
    }

    /// Reads what `Display` writes for a sum that is not negative.
    pub fn parse(text: &str) -> Option<Self> {
        if let Ok(quantity) = Quantity::parse(text.as_bytes(), None) {
            return Some(Self::from_iter([quantity.into()]));
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let digits = [whole, fraction].concat();
        let is_plain = digits.len() <= MOST_DIGITS && digits.bytes().all(|it| it.is_ascii_digit());
        let term = (
            -(fraction.len() as i32),
            is_plain.then(|| digits.parse().ok())??,
        );
        Some(Self {
            terms: FxHashMap::from_iter([term]),
            is_infinite: false,
        })
    }

    /// The same number if it fits 128 bits, or else rounded to 38 digits, a half up. It must not be
    /// negative.
    pub fn nearest_quantity(&self) -> Quantity {
        self.to_quantity().unwrap_or_else(|| {
            let (units, decimals) = self.units();
            let text = units.to_string();
            let kept = text[..38].parse::<u128>().expect("38 digits fit");
            let digits = kept + u128::from(text.as_bytes()[38] >= b'5');
            Decimal::new(digits, text.len() as i32 - 38 - decimals as i32).into()
        })
    }

    /// The same number, if it is not negative and fits 128 bits without its point.
    pub fn to_quantity(&self) -> Option<Quantity> {
        if self.is_infinite {
            return Some(Quantity::UNBOUNDED);
        }
        let (units, decimals) = self.units();
        let units = u128::try_from(units).ok().filter(|&it| it != INFINITE)?;
        Some(Quantity::scaled(units, decimals))
    }
}

impl AddAssign<Decimal> for Sum {
    #[inline]
    fn add_assign(&mut self, term: Decimal) {
        let (digits, exponent) = term.parts();
        match term.is_infinite() {
            true => self.is_infinite = true,
            false => *self.terms.entry(exponent).or_default() += digits,
        }
    }
}

impl SubAssign<Decimal> for Sum {
    #[inline]
    fn sub_assign(&mut self, term: Decimal) {
        assert!(!term.is_infinite(), "infinity cannot be subtracted");
        let (digits, exponent) = term.parts();
        *self.terms.entry(exponent).or_default() -= digits;
    }
}

impl FromIterator<Decimal> for Sum {
    fn from_iter<I: IntoIterator<Item = Decimal>>(terms: I) -> Self {
        let mut sum = Self::default();
        // For each of the usual numbers of places, the sum of the short terms that have it.
        let mut short = [0u128; 64];
        for term in terms {
            let (digits, exponent) = term.parts();
            match short.get_mut(-exponent as usize) {
                Some(total) if digits <= u64::MAX.into() => *total += digits,
                _ => sum += term,
            }
        }
        for (total, places) in short.into_iter().zip(0..) {
            sum += Decimal::new(total, -places);
        }
        sum
    }
}

impl Ord for Sum {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.is_infinite || other.is_infinite {
            return self.is_infinite.cmp(&other.is_infinite);
        }
        let mut difference = self.clone();
        for (&exponent, digits) in &other.terms {
            *difference.terms.entry(exponent).or_default() -= digits;
        }
        difference.units().0.cmp(&BigInt::ZERO)
    }
}

impl PartialOrd for Sum {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Sum {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Sum {}

/// Every digit, without an exponent, as a [`Quantity`] is written.
impl fmt::Display for Sum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_infinite {
            return Quantity::UNBOUNDED.fmt(formatter);
        }
        let (units, decimals) = self.units();
        let decimals = decimals as usize;
        let mut text = format!("{:0width$}", units.magnitude(), width = decimals + 1);
        if decimals > 0 {
            text.insert(text.len() - decimals, '.');
        }
        if units.sign() == Sign::Minus {
            text.insert(0, '-');
        }
        formatter.pad(&text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(terms: &[f64]) -> Sum {
        Sum::from_iter(terms.iter().map(|&it| Decimal::from_f64(it).unwrap()))
    }

    #[test]
    fn sums_keep_every_digit() {
        assert_eq!(sum(&[0.1, 0.2]), sum(&[0.3]));
        assert!(sum(&[1e300, 0.1, 0.2, 1e-300]) > sum(&[0.3, 1e300]));
        assert!(sum(&[f64::INFINITY]) > sum(&[f64::MAX, f64::MAX]));
        let mut wide = sum(&[2.5, 1e-50]);
        assert_eq!(wide.to_string(), format!("2.5{}1", "0".repeat(48)));
        assert_eq!((wide.to_f64(), wide.to_quantity()), (2.5, None));
        assert_eq!(wide.nearest_quantity().to_string(), "2.5");
        assert_eq!(Sum::parse(&wide.to_string()).as_ref(), Some(&wide));
        assert_eq!(
            sum(&[1e300, 5e262]).nearest_quantity(),
            "1.0000000000000000000000000000000000001e300"
                .parse()
                .unwrap()
        );
        wide -= Decimal::new(1, -50);
        assert_eq!(wide.to_quantity(), "2.5".parse().ok());
        wide -= Decimal::new(255, -2);
        assert_eq!(wide.to_string(), "-0.05");
        assert_eq!(sum(&[]).to_string(), "0");
    }
}
