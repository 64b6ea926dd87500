//! A list of exact numbers of either sign, on one decimal scale.

use super::decimal::Decimal;
use super::hint::Hint::Round;
use crate::Quantity;
use crate::support::memory;

/// With more decimal places, a quotient of these numbers could be a subnormal double.
const MOST_DECIMALS: u32 = 280;
/// A number stays below this, so that 2^31 of them need no check to be compared or negated.
const LIMIT: u128 = 1 << 126;

#[derive(Clone, Debug, Default)]
pub(crate) struct Signed {
    /// The numbers while all fit, and then nothing.
    pub narrow: Vec<i64>,
    pub wide: Vec<i128>,
    /// They count in units of ten to the power minus this.
    pub decimals: u32,
}

/// Why a number cannot be added. Each message follows that number in a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Unfit {
    #[error("is not a finite number")]
    NotFinite,
    #[error("and the numbers before it span more than 37 digits; round them with {Round}")]
    TooFarApart,
}

impl Signed {
    pub fn of_integers(narrow: Vec<i64>) -> Self {
        Self {
            narrow,
            ..Self::default()
        }
    }

    /// Floats count as their shortest decimals, which `exact` gives for their sizes. An error has
    /// the place of the float to blame.
    #[cfg(any(python, test))]
    pub fn of_floats<F: Copy + Into<f64>>(
        floats: &[F],
        exact: impl Fn(F) -> Option<Decimal>,
    ) -> Result<Self, (usize, Unfit)> {
        // An image has few distinct values, and printing a float costs more than all else here.
        let mut known = vec![(0, Decimal::ZERO); floats.len().min(1 << 12).next_power_of_two()];
        let mut numbers = Self::of_integers(memory::with_capacity(floats.len()));
        for (place, &float) in floats.iter().enumerate() {
            crate::support::interrupt::check();
            let (wide, slots) = (float.into(), known.len());
            let bits = wide.abs().to_bits();
            let hash = (bits ^ bits >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40;
            let slot = &mut known[hash as usize & (slots - 1)];
            if slot.0 != bits {
                *slot = (bits, exact(float).ok_or((place, Unfit::NotFinite))?);
            }
            (numbers.push_decimal(wide < 0.0, slot.1)).map_err(|why| (place, why))?;
        }
        Ok(numbers)
    }

    pub fn len(&self) -> usize {
        self.narrow.len() + self.wide.len()
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> i128 {
        match self.narrow.get(index) {
            Some(&narrow) => narrow.into(),
            None => self.wide[index],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = i128> + Clone + '_ {
        let narrow = self.narrow.iter().map(|&it| it.into());
        narrow.chain(self.wide.iter().copied())
    }

    /// The sum of the sizes, which saturates.
    pub fn bulk(&self) -> u128 {
        let sizes = self.iter().map(i128::unsigned_abs);
        sizes.fold(0, u128::saturating_add)
    }

    /// A list of `count` zeros, but for these numbers at their `places`.
    pub fn scattered(&self, places: &[u32], count: usize) -> Self {
        fn scatter<T: bytemuck::Pod>(numbers: &[T], places: &[u32], count: usize) -> Vec<T> {
            let mut all = memory::zeroed(count);
            (places.iter().zip(numbers)).for_each(|(&place, &it)| all[place as usize] = it);
            all
        }
        let wide = if self.wide.is_empty() { 0 } else { count };
        Self {
            narrow: scatter(&self.narrow, places, count - wide),
            wide: scatter(&self.wide, places, wide),
            decimals: self.decimals,
        }
    }

    pub fn push(&mut self, (is_negative, size): (bool, Quantity)) -> Result<(), Unfit> {
        self.push_decimal(is_negative, size.into())
    }

    #[inline]
    pub fn push_decimal(&mut self, is_negative: bool, size: Decimal) -> Result<(), Unfit> {
        if size.is_infinite() {
            return Err(Unfit::NotFinite);
        } else if size.parts().1 < -(self.decimals as i32) {
            self.rescale(size.parts().1.unsigned_abs())?;
        }
        match size.split(self.decimals as i32).0 {
            LIMIT.. => return Err(Unfit::TooFarApart),
            units if is_negative => self.push_units(-(units as i128)),
            units => self.push_units(units as i128),
        }
        Ok(())
    }

    /// Counts in `decimals` places, if that is more than now. A failure leaves nothing of use.
    pub fn rescale(&mut self, decimals: u32) -> Result<(), Unfit> {
        if decimals > MOST_DECIMALS {
            return Err(Unfit::TooFarApart);
        } else if decimals <= self.decimals {
            return Ok(());
        }
        let room = self.narrow.capacity().max(self.wide.capacity());
        let old = std::mem::replace(self, Self::of_integers(memory::with_capacity(room)));
        let power = 10i128.saturating_pow(decimals - old.decimals);
        self.decimals = decimals;
        old.iter().try_for_each(|units| {
            let units = Some(units.saturating_mul(power)).filter(|it| it.unsigned_abs() < LIMIT);
            self.push_units(units.ok_or(Unfit::TooFarApart)?);
            Ok(())
        })
    }

    #[inline]
    fn push_units(&mut self, units: i128) {
        match i64::try_from(units) {
            _ if !self.wide.is_empty() => self.wide.push(units),
            Ok(narrow) => self.narrow.push(narrow),
            Err(_) => {
                let narrow = std::mem::take(&mut self.narrow);
                self.wide = memory::with_capacity(narrow.capacity());
                (self.wide).extend(narrow.into_iter().map(i128::from).chain([units]));
            }
        }
    }
}
