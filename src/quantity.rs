//! Exact decimal numbers, as users write and read them.

use std::fmt;

use crate::amount::INFINITE;

/// An exact capacity, flow or value: a non-negative decimal number, or unbounded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Quantity {
    /// Not a multiple of ten unless `decimals` is 0, so that equal numbers have equal fields.
    units: u128,
    decimals: u32,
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
        Self { units, decimals }
    }

    /// Whether this is [`Quantity::UNBOUNDED`].
    pub fn is_unbounded(self) -> bool {
        self == Self::UNBOUNDED
    }
}

impl From<u64> for Quantity {
    fn from(units: u64) -> Self {
        Self::scaled(units.into(), 0)
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_unbounded() {
            return formatter.pad("unbounded");
        }
        let decimals = self.decimals as usize;
        let mut digits = format!("{:0width$}", self.units, width = decimals + 1);
        if decimals > 0 {
            digits.insert(digits.len() - decimals, '.');
        }
        formatter.pad(&digits)
    }
}
