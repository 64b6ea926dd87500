//! Exact decimal numbers of any size, each with its own power of ten.

use std::fmt;
use std::sync::LazyLock;

use crate::Quantity;
use crate::model::amount::INFINITE;
use crate::model::quantity::BadNumber;

/// Every power of ten that fits 128 bits.
pub(crate) const POWERS_OF_TEN: [u128; 39] = {
    let (mut powers, mut next) = ([1; 39], 1);
    while next < powers.len() {
        powers[next] = 10 * powers[next - 1];
        next += 1;
    }
    powers
};

/// The least and the greatest power of ten that is a double of full precision.
const LEAST_POWER: i32 = -307;
const GREATEST_POWER: i32 = 308;

/// The double nearest to each of those powers.
static NEAREST_POWERS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let nearest = |power| format!("1e{power}").parse().expect("this is a number");
    (LEAST_POWER..=GREATEST_POWER).map(nearest).collect()
});

/// Up to 38 digits times a power of ten, or infinity. It is never negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(Rust, packed(4))]
pub(crate) struct Decimal {
    /// Not a multiple of ten, unless both fields are 0. So equal numbers have equal fields.
    digits: u128,
    exponent: i32,
}

impl Decimal {
    pub const ZERO: Self = Self {
        digits: 0,
        exponent: 0,
    };
    pub const INFINITE: Self = Self {
        digits: 1,
        exponent: i32::MAX,
    };

    /// `digits` times ten to the power `exponent`.
    #[inline]
    pub fn new(mut digits: u128, mut exponent: i32) -> Self {
        if digits == 0 {
            return Self::ZERO;
        }
        while digits > u64::MAX.into() && digits.is_multiple_of(10) {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        if let Ok(mut short) = u64::try_from(digits) {
            while short.is_multiple_of(10) {
                (short, exponent) = (short / 10, exponent + 1);
            }
            digits = short.into();
        }
        Self { digits, exponent }
    }

    #[inline]
    pub fn from_integer(value: u128) -> Self {
        Self::new(value, 0)
    }

    /// An amount of a network that counts in `decimals` places. It may be [`INFINITE`].
    #[inline]
    pub fn from_units(units: u128, decimals: u32) -> Self {
        match units {
            INFINITE => Self::INFINITE,
            _ => Self::new(units, -(decimals as i32)),
        }
    }

    /// What a float counts as: itself if it is whole and below 2^128, and otherwise the shortest
    /// decimal that reads back as it.
    #[inline]
    pub fn from_f64(value: f64) -> Result<Self, BadNumber> {
        let (field, fraction) = (value.to_bits() >> 52, value.to_bits() & ((1 << 52) - 1));
        Self::shortest(fraction, 52, 1075 - field as i32)
            .map_or_else(|| Self::from_float(value, value), Ok)
    }

    /// [`Decimal::from_f64`] of a float that is known to be neither negative nor NaN.
    #[inline]
    pub fn of_capacity(value: f64) -> Self {
        Self::from_f64(value).expect("capacities were checked")
    }

    /// Like [`Decimal::from_f64`], with the shortest decimal that reads back in 32 bits.
    #[inline]
    pub fn from_f32(value: f32) -> Result<Self, BadNumber> {
        let (field, fraction) = (value.to_bits() >> 23, value.to_bits() & ((1 << 23) - 1));
        Self::shortest(fraction.into(), 23, 150 - field as i32)
            .map_or_else(|| Self::from_float(value, value.into()), Ok)
    }

    /// The shortest decimal of a float whose significand is a one and then `bits` bits of
    /// `fraction`, and is divided by two to the power `halvings`. This is several times as fast as
    /// printing it, but gives `None` unless 128 bits hold the work, as they do from 1e-15 to 1e15.
    ///
    /// With the fewest decimal places in which neighbouring floats lie a unit or more apart, the
    /// numbers that read as this float span less than ten units. If a multiple of ten is among them,
    /// it is the only shorter one. Otherwise the nearest counts, a half up.
    #[inline(always)]
    fn shortest(fraction: u64, bits: u32, halvings: i32) -> Option<Self> {
        // A power of two has a nearer neighbour below it, and so another span.
        let halvings = u32::try_from(halvings).ok().filter(|_| fraction != 0)?;
        // 78913 / 2^18 is the logarithm of two, closely enough for any float.
        let places = ((halvings * 78913) >> 18) + 1;
        let fives = POWERS_OF_TEN.get(places as usize)? >> places;
        if halvings == 0 || fives.leading_zeros() < bits + 3 {
            return None;
        }
        // In these units the float's span reaches `fives` to either side. No decimal is at its ends.
        let (exact, shift) = (
            u128::from(2 * (fraction | 1 << bits)) * fives,
            halvings + 1 - places,
        );
        let [below, nearest, last] = [exact - fives, exact + (1 << (shift - 1)), exact + fives]
            .map(|it| (it >> shift) as u64);
        let (digits, exponent) = match last / 10 > below / 10 {
            true => (last / 10, 1 - places as i32),
            false => (nearest, -(places as i32)),
        };
        Some(Self::new(digits.into(), exponent))
    }

    fn from_float(value: impl zmij::Float, wide: f64) -> Result<Self, BadNumber> {
        match wide {
            0.0 => return Ok(Self::ZERO),
            f64::INFINITY => return Ok(Self::INFINITE),
            ..0.0 => return Err(BadNumber::Negative),
            _ if wide.is_nan() => return Err(BadNumber::Malformed),
            _ => {}
        }
        let (odd, twos) = odd_part(wide);
        if (0..=u128::from(odd).leading_zeros() as i32).contains(&twos) {
            return Ok(Self::from_integer(u128::from(odd) << twos));
        }
        let shortest = Self::from_printed(zmij::Buffer::new().format_finite(value));
        // The float has `-twos` decimal places and ends in a 5. With one place fewer, two decimals
        // are equally near. `zmij` takes the even one, but Rust prints the greater, which counts.
        if twos < 0 && shortest.exponent == twos + 1 {
            let exact = u128::from(odd) * 5u128.pow(twos.unsigned_abs());
            return Ok(Self::new(exact + 5, twos));
        }
        Ok(shortest)
    }

    /// Reads what `zmij` prints for a positive float.
    #[inline]
    fn from_printed(text: &str) -> Self {
        let (mut digits, mut exponent, mut step) = (0u64, 0, 0);
        for (place, byte) in text.bytes().enumerate() {
            match byte {
                b'.' => step = 1,
                b'e' => {
                    exponent += text[place + 1..].parse::<i32>().expect("an exponent");
                    break;
                }
                _ => (digits, exponent) = (10 * digits + u64::from(byte - b'0'), exponent - step),
            }
        }
        Self::new(digits.into(), exponent)
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.digits == 0
    }

    #[inline]
    pub fn is_infinite(self) -> bool {
        self.exponent == i32::MAX
    }

    /// The digits and the power of ten of a finite number.
    #[inline]
    pub fn parts(self) -> (u128, i32) {
        (self.digits, self.exponent)
    }

    /// The least power of ten above this number, which is finite and not zero.
    #[inline]
    pub fn magnitude(self) -> i32 {
        self.digits.ilog10() as i32 + 1 + self.exponent
    }

    /// A double that is off by at most one part in 2^51, or by less than 1e-268. It is infinite
    /// from about 1e308 on.
    #[inline]
    pub fn estimate(self) -> f64 {
        let digits = i64::try_from(self.digits).map_or_else(|_| self.digits as f64, |it| it as f64);
        match self.exponent {
            ..LEAST_POWER => 0.0,
            power @ ..=GREATEST_POWER => digits * NEAREST_POWERS[(power - LEAST_POWER) as usize],
            _ => f64::INFINITY,
        }
    }

    /// The whole part and the fraction of this number times ten to the power `shift`. A whole part
    /// that does not fit is [`INFINITE`].
    #[inline]
    pub fn split(self, shift: i32) -> (u128, Self) {
        let (digits, exponent) = (self.digits, self.exponent.saturating_add(shift));
        match POWERS_OF_TEN.get(exponent.unsigned_abs() as usize) {
            _ if digits == 0 => (0, Self::ZERO),
            Some(&power) if exponent >= 0 => (digits.saturating_mul(power), Self::ZERO),
            None if exponent >= 0 => (INFINITE, Self::ZERO),
            Some(&power) if power <= digits => {
                let whole = digits / power;
                let digits = digits - whole * power;
                (whole, Self { digits, exponent })
            }
            _ => (0, Self { digits, exponent }),
        }
    }
}

/// The odd number and the power of two whose product is `value`, which is positive and finite.
#[inline]
fn odd_part(value: f64) -> (u64, i32) {
    let (field, fraction) = (value.to_bits() >> 52, value.to_bits() & ((1 << 52) - 1));
    let significand = fraction | u64::from(field > 0) << 52;
    let zeros = significand.trailing_zeros();
    (
        significand >> zeros,
        field.max(1) as i32 - 1075 + zeros as i32,
    )
}

/// As a [`Quantity`] where that takes at most 38 digits, and otherwise with an exponent.
impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, exponent) = self.parts();
        match self.is_zero() || self.is_infinite() || exponent >= -38 && self.magnitude() <= 38 {
            true => Quantity::from(*self).fmt(formatter),
            false => formatter.pad(&format!("{digits}e{exponent}")),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::rng;

    /// What the standard library prints for `value`.
    fn printed<T: Copy + Into<f64> + fmt::LowerExp>(value: T) -> Decimal {
        let wide: f64 = value.into();
        if wide.fract() == 0.0 && wide < 2f64.powi(128) {
            return Decimal::from_integer(format!("{wide:.0}").parse().unwrap());
        }
        let text = format!("{value:e}").replace('.', "");
        let (digits, exponent) = text.split_once('e').unwrap();
        let exponent = exponent.parse::<i32>().unwrap() + 1 - digits.len() as i32;
        Decimal::new(digits.parse().unwrap(), exponent)
    }

    #[test]
    fn floats_count_as_the_standard_library_prints_them() {
        let rng = &mut rng(1);
        let powers = (0..2047).map(|field| f64::from_bits(field << 52));
        let mut doubles: Vec<f64> = powers.chain([0.1, 1e22, 1e23, 5e-324, f64::MAX]).collect();
        for _ in 0..20_000 {
            doubles.push(f64::from_bits(rng.random_range(0..2047 << 52)));
            doubles.push(10f64.powf(rng.random_range(-33.0..18.0)));
            doubles.push(f64::from(rng.random_range(0..100_000)) / 1000.0);
            // Few binary places make ties between two shortest decimals.
            let significand = rng.random::<u64>() >> rng.random_range(11..64);
            doubles.push(significand as f64 / (1u64 << rng.random_range(0..30)) as f64);
        }
        for double in doubles {
            let exact = Decimal::from_f64(double).unwrap();
            assert_eq!(exact, printed(double), "{double:e}");
            let error = (exact.estimate().min(f64::MAX) - double).abs();
            assert!(error <= (double / 2f64.powi(50)).max(1e-268), "{double:e}");
            let single = (double as f32).min(f32::MAX);
            assert_eq!(Decimal::from_f32(single), Ok(printed(single)), "{single:e}");
        }
    }

    #[test]
    fn floats_that_are_no_capacities_are_refused() {
        assert_eq!(Decimal::from_f64(-0.0), Ok(Decimal::ZERO));
        assert_eq!(Decimal::from_f32(f32::INFINITY), Ok(Decimal::INFINITE));
        assert_eq!(Decimal::from_f64(-1e-300), Err(BadNumber::Negative));
        assert_eq!(Decimal::from_f64(f64::NAN), Err(BadNumber::Malformed));
    }
}
