//! Exact decimal numbers, as users write and read them.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use crate::Error;
use crate::model::amount::INFINITE;
use crate::model::decimal::Decimal;
use crate::model::hint::Hint::Round;

/// The most decimal places of a number: enough for the smallest double, written in full.
pub(crate) const MAX_DECIMALS: u32 = 1100;

/// An exact capacity, flow or value: a non-negative decimal number, or unbounded.
///
/// It has up to 38 significant digits, and lies from 1e-1100 to 1e1100 unless it is zero.
///
/// ```
/// let capacity: tsdpa::Quantity = "2.50e3".parse()?;
/// assert_eq!(capacity, 2500.into());
/// # Ok::<(), tsdpa::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Quantity {
    /// Not a multiple of ten unless `decimals` is 0, so that equal numbers have equal fields.
    units: u128,
    /// Negative only for a whole number that does not fit `units`.
    decimals: i32,
}

impl Quantity {
    /// An infinite capacity, or the value of a network that has no finite cut.
    pub const UNBOUNDED: Self = Self {
        units: INFINITE,
        decimals: 0,
    };

    /// `units` divided by ten to the power `decimals`; unbounded if `units` is [`INFINITE`].
    pub(crate) fn scaled(mut units: u128, mut decimals: u32) -> Self {
        if units == INFINITE {
            return Self::UNBOUNDED;
        }
        while decimals > 0 && units.is_multiple_of(10) {
            (units, decimals) = (units / 10, decimals - 1);
        }
        let decimals = decimals as i32;
        Self { units, decimals }
    }

    /// Whether this is [`Quantity::UNBOUNDED`].
    pub fn is_unbounded(self) -> bool {
        self == Self::UNBOUNDED
    }

    /// The nearest double; infinity if this is unbounded.
    pub fn to_f64(self) -> f64 {
        self.to_string().parse().unwrap_or(f64::INFINITY)
    }

    /// The number itself, if it is whole and fits.
    pub fn to_integer(self) -> Option<u128> {
        (self.decimals == 0 && !self.is_unbounded()).then_some(self.units)
    }

    /// The decimal places that it takes to write this number.
    pub(crate) fn decimals(self) -> u32 {
        self.decimals.max(0) as u32
    }

    /// This number in units of ten to the power minus `decimals`, if that is whole and fits.
    #[inline]
    pub(crate) fn units_at(self, decimals: u32) -> Option<u128> {
        shifted(self.units, decimals.checked_add_signed(-self.decimals)?)
    }

    #[cfg(feature = "hdf5")]
    pub(crate) fn divided_by_power_of_ten(self, power: u32) -> Self {
        match power == 0 || self.is_unbounded() {
            true => self,
            false => Decimal::new(self.units, -self.decimals - power as i32).into(),
        }
    }

    /// An exact JSON number, or the string `"unbounded"`.
    pub(crate) fn to_json(self) -> serde_json::Value {
        number_in_json(self.to_string())
    }

    /// Reads digits with an optional point and exponent, or a word for infinity. Given `round`,
    /// keeps that many decimal places and rounds a half up.
    pub(crate) fn parse(text: &[u8], round: Option<u32>) -> Result<Self, BadNumber> {
        match text {
            [b'-', rest @ ..] => match Self::parse_unsigned(rest, round) {
                Ok(zero) if zero.units == 0 => Ok(zero),
                Err(BadNumber::Malformed) => Err(BadNumber::Malformed),
                _ => Err(BadNumber::Negative),
            },
            [b'+', rest @ ..] => Self::parse_unsigned(rest, round),
            _ => Self::parse_unsigned(text, round),
        }
    }

    /// Like any float, it counts as its shortest decimal, and a whole number as itself.
    #[cold]
    fn parse_hexadecimal(text: &[u8], round: Option<u32>) -> Result<Self, BadNumber> {
        match super::hex_float::hexadecimal(text).ok_or(BadNumber::Malformed)? {
            f64::INFINITY => Err(BadNumber::TooLarge),
            float => Self::of_float(float, Decimal::from_f64(float), round),
        }
    }

    /// `float`, which counts as `exact`, rounded like text. It is only printed if it must be rounded,
    /// or is refused without that.
    #[inline]
    pub(crate) fn of_float(
        float: impl fmt::LowerExp,
        exact: Result<Decimal, BadNumber>,
        round: Option<u32>,
    ) -> Result<Self, BadNumber> {
        match exact.map(Self::from) {
            Ok(exact) if round.is_none_or(|places| places >= exact.decimals()) => Ok(exact),
            _ => Self::parse(format!("{float:e}").as_bytes(), round),
        }
    }

    fn parse_unsigned(text: &[u8], round: Option<u32>) -> Result<Self, BadNumber> {
        let (whole, rest) = split_digits(text);
        let (fraction, rest) = rest
            .strip_prefix(b".")
            .map_or((&[][..], rest), split_digits);
        if whole.is_empty() && fraction.is_empty() {
            let mut words = ["inf", "infinity", "infinite", "unbounded", "∞"].iter();
            let is_infinite = words.any(|word| text.eq_ignore_ascii_case(word.as_bytes()));
            return is_infinite
                .then_some(Self::UNBOUNDED)
                .ok_or(BadNumber::Malformed);
        }
        if let [b'x' | b'X', ..] = rest {
            return Self::parse_hexadecimal(text, round);
        }
        let fraction = &fraction[..fraction
            .iter()
            .rposition(|&it| it != b'0')
            .map_or(0, |it| it + 1)];
        let mut decimals = fraction.len() as i64 - exponent(rest)?;
        let mut whole = whole;
        while let (39.., [rest @ .., b'0'], []) = (whole.len(), whole, fraction) {
            (whole, decimals) = (rest, decimals - 1);
        }
        let digits = whole.iter().chain(fraction).map(|digit| digit - b'0');
        let mut kept = (whole.len() + fraction.len()) as i64;
        let mut carry = 0;
        if let Some(places) = round.map(i64::from).filter(|&places| decimals > places) {
            (kept, decimals) = (kept - (decimals - places), places);
            let dropped = usize::try_from(kept)
                .ok()
                .and_then(|at| digits.clone().nth(at));
            carry = u128::from(dropped >= Some(5));
        }
        let mut digits = digits.take(kept.max(0) as usize);
        let units = if kept < 20 {
            Some(
                digits
                    .fold(0, |sum, digit| sum * 10 + u64::from(digit))
                    .into(),
            )
        } else {
            digits.try_fold(0u128, |sum, digit| {
                sum.checked_mul(10)?.checked_add(digit.into())
            })
        };
        let units = units.and_then(|units| units.checked_add(carry));
        match units.filter(|&units| units != INFINITE) {
            Some(0) => Ok(Self::default()),
            Some(units) if decimals == 0 => Ok(Self { units, decimals: 0 }),
            Some(units) if decimals < 0 => match i64::from(units.ilog10()) - decimals {
                power if power >= MAX_DECIMALS.into() => Err(BadNumber::TooLarge),
                _ => Ok(Decimal::new(units, -decimals as i32).into()),
            },
            Some(units) if decimals <= MAX_DECIMALS.into() => {
                Ok(Self::scaled(units, decimals as u32))
            }
            None if decimals <= 0 => Err(BadNumber::TooLarge),
            _ => Err(BadNumber::TooPrecise),
        }
    }
}

/// `text` as an exact JSON number, or as a string if it is none.
pub(crate) fn number_in_json(text: String) -> serde_json::Value {
    text.parse::<serde_json::Number>()
        .map_or_else(|_| text.into(), Into::into)
}

fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

fn exponent(text: &[u8]) -> Result<i64, BadNumber> {
    let (sign, digits) = match text {
        [] => return Ok(0),
        [b'e' | b'E', b'-', digits @ ..] => (-1, digits),
        [b'e' | b'E', b'+', digits @ ..] | [b'e' | b'E', digits @ ..] => (1, digits),
        _ => return Err(BadNumber::Malformed),
    };
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return Err(BadNumber::Malformed);
    }
    let add = |sum: i64, digit: &u8| (sum * 10 + i64::from(digit - b'0')).min(1 << 40);
    Ok(sign * digits.iter().fold(0, add))
}

/// `units` times ten to the power `places`, if that fits. [`INFINITE`] stays as it is.
#[inline]
pub(crate) fn shifted(units: u128, places: u32) -> Option<u128> {
    if places == 0 || units == 0 || units == INFINITE {
        return Some(units);
    }
    units.checked_mul(10u128.checked_pow(places)?)
}

/// Why some text is no [`Quantity`]. Each message follows that text in a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum BadNumber {
    #[error("is not a number")]
    Malformed,
    #[error("is negative")]
    Negative,
    #[error("has more than 38 digits; write inf for an arc without a limit")]
    TooLarge,
    #[error("needs more than 38 digits; round the capacities with {Round}")]
    TooPrecise,
    #[error(
        "and the numbers before it span more than 38 digits; round them with {Round}, \
         or write inf for an arc without a limit"
    )]
    TooFarApart,
}

impl FromStr for Quantity {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text.trim().as_bytes(), None)
            .map_err(|why| Error::Invalid(format!("{text:?} {why}")))
    }
}

impl Ord for Quantity {
    fn cmp(&self, other: &Self) -> Ordering {
        // Only the one with fewer decimals is shifted. If it overflows, it is the larger finite one.
        let decimals = self.decimals.max(other.decimals);
        let units = |it: &Self| shifted(it.units, decimals.abs_diff(it.decimals));
        let key = |it: &Self| (it.is_unbounded(), units(it).unwrap_or(INFINITE));
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Quantity {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<u64> for Quantity {
    fn from(units: u64) -> Self {
        Self::scaled(units.into(), 0)
    }
}

impl From<Decimal> for Quantity {
    #[inline]
    fn from(number: Decimal) -> Self {
        let (digits, exponent) = number.parts();
        let (units, decimals) = match u32::try_from(exponent).map(|it| shifted(digits, it)) {
            _ if number.is_infinite() => return Self::UNBOUNDED,
            Ok(Some(units)) => (units, 0),
            _ => (digits, -exponent),
        };
        Self { units, decimals }
    }
}

impl From<Quantity> for Decimal {
    #[inline]
    fn from(quantity: Quantity) -> Self {
        match quantity.is_unbounded() {
            true => Self::INFINITE,
            false => Self::new(quantity.units, -quantity.decimals),
        }
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_unbounded() {
            return formatter.pad("unbounded");
        }
        let decimals = self.decimals() as usize;
        let mut digits = format!("{:0width$}", self.units, width = decimals + 1);
        if decimals > 0 {
            digits.insert(digits.len() - decimals, '.');
        }
        digits.extend((self.decimals..0).map(|_| '0'));
        formatter.pad(&digits)
    }
}
