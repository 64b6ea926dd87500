//! The integers that solvers count in.
//!
//! Overflow contract: a [`Problem`](crate::flow::problem::Problem) has fewer than 2^31 arcs, and with
//! 128-bit capacities their sum is below 2^126. So any sum of capacities, with either sign, fits
//! [`Amount::Excess`]. The sum of two capacities need not fit the [`Amount`] itself.

use std::fmt::Debug;
use std::hash::Hash;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};

use bytemuck::Pod;

/// What amounts and excesses have in common.
pub(crate) trait Number:
    Pod
    + Debug
    + Default
    + Ord
    + Hash
    + Send
    + Sync
    + Sum
    + Add<Output = Self>
    + Sub<Output = Self>
    + AddAssign
    + SubAssign
{
    const ZERO: Self;
    const MAX: Self;
    /// The same number, which must not be negative.
    fn to_u128(self) -> u128;
    /// The same number, or `MAX` if it does not fit.
    fn saturating_from(value: u128) -> Self;
}

/// A capacity, a residual or the flow on one arc: `u32`, `u64` or `u128`.
pub(crate) trait Amount: Number {
    /// A signed sum of amounts.
    type Excess: Number + Neg<Output = Self::Excess>;
    /// The bytes that align an amount after eight others, so that a record of both has no padding.
    type Gap: Pod + Debug + Send + Sync;
    fn widen(self) -> Self::Excess;
    /// The smaller of this amount and `excess`, which must not be negative.
    fn at_most(self, excess: Self::Excess) -> Self;
    fn checked_add(self, other: Self) -> Option<Self>;
    fn store(values: Vec<Self>) -> Amounts;
}

macro_rules! number {
    ($($type:ty),*) => {$(
        impl Number for $type {
            const ZERO: Self = 0;
            const MAX: Self = <$type>::MAX;
            #[inline(always)]
            fn to_u128(self) -> u128 {
                debug_assert!(self >= Self::ZERO);
                self as u128
            }
            #[inline(always)]
            fn saturating_from(value: u128) -> Self {
                value.min(Self::MAX as u128) as Self
            }
        }
    )*};
}
number!(u32, u64, u128, i64, i128);

macro_rules! amount {
    ($($type:ty, $excess:ty, $unsigned:ty, $gap:literal, $variant:ident;)*) => {$(
        impl Amount for $type {
            type Excess = $excess;
            type Gap = [u8; $gap];
            #[inline(always)]
            fn widen(self) -> $excess {
                self as $excess
            }
            #[inline(always)]
            fn at_most(self, excess: $excess) -> Self {
                debug_assert!(excess >= 0);
                (excess as $unsigned).min(self as $unsigned) as Self
            }
            #[inline(always)]
            fn checked_add(self, other: Self) -> Option<Self> {
                <$type>::checked_add(self, other)
            }
            fn store(values: Vec<Self>) -> Amounts {
                Amounts::$variant(values)
            }
        }
    )*};
}
amount! {
    u32, i64, u64, 0, U32;
    u64, i128, u128, 0, U64;
    u128, i128, u128, 8, U128;
}

/// Stands for an infinite capacity wherever amounts are read as `u128`.
pub(crate) const INFINITE: u128 = u128::MAX;

/// One amount for each arc, in the narrowest width that holds them all.
///
/// In the 64-bit and 128-bit forms the largest value means infinite. The 32-bit form is finite.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Amounts {
    U32(Vec<u32>),
    U64(Vec<u64>),
    U128(Vec<u128>),
}

impl Default for Amounts {
    fn default() -> Self {
        Self::U32(Vec::new())
    }
}

impl Amounts {
    pub fn len(&self) -> usize {
        match self {
            Self::U32(values) => values.len(),
            Self::U64(values) => values.len(),
            Self::U128(values) => values.len(),
        }
    }

    /// The amount at `index`, or [`INFINITE`].
    #[inline]
    pub fn get(&self, index: usize) -> u128 {
        match self {
            Self::U32(values) => values[index].into(),
            Self::U64(values) if values[index] == u64::MAX => INFINITE,
            Self::U64(values) => values[index].into(),
            Self::U128(values) => values[index],
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = u128> + Clone + '_ {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Appends `value`, which may be [`INFINITE`], and widens the storage if it must.
    #[inline]
    pub fn push(&mut self, value: u128) {
        match self {
            Self::U32(values) if value <= u32::MAX.into() => values.push(value as u32),
            Self::U64(values) if value < u64::MAX.into() || value == INFINITE => {
                values.push(value as u64);
            }
            Self::U128(values) => values.push(value),
            _ => self.widen_and_push(value),
        }
    }

    #[cold]
    fn widen_and_push(&mut self, value: u128) {
        *self = match &*self {
            Self::U32(values) => Self::U64(values.iter().map(|&value| value.into()).collect()),
            _ => Self::U128(self.iter().collect()),
        };
        self.push(value);
    }
}

impl FromIterator<u128> for Amounts {
    fn from_iter<I: IntoIterator<Item = u128>>(values: I) -> Self {
        let mut amounts = Self::default();
        values.into_iter().for_each(|value| amounts.push(value));
        amounts
    }
}
