//! Capacities that share no power of ten within 128 bits.
//!
//! A *wide* network keeps them in a table, and its amounts are only *entries*: places in that table,
//! counted from 1. Zero and [`INFINITE`] stand for themselves. So whatever copies, reorders or
//! writes amounts serves such a network too. Whatever computes with them must first call
//! [`Network::require_one_scale`], as reading a network and splitting its nodes do.

use super::{AmountColumn, Network};
use crate::model::amount::{Amounts, INFINITE};
use crate::model::decimal::Decimal;
use crate::model::quantity::BadNumber;
use crate::support::memory;
use crate::{Error, Quantity, Result};

/// The table of a wide network.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Wide {
    pub numbers: Numbers,
    /// The error for whatever needs one scale: the file and the line to blame, if any, and the cause.
    refusal: (Option<(String, Option<u64>)>, String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Numbers {
    Decimals(Vec<Decimal>),
    /// One for each arc in their order, even if it is zero or infinite. None is negative or NaN.
    /// Their digits have not been read, so they may fit one scale after all.
    #[cfg_attr(not(any(python, test)), expect(dead_code))]
    Floats(Vec<f64>),
}

impl Wide {
    pub fn new(numbers: Numbers, refusal: Error) -> Self {
        let refusal = match refusal {
            Error::Input { file, line, cause } => (Some((file, line)), cause),
            other => (None, other.to_string()),
        };
        Self { numbers, refusal }
    }

    /// The table for `amounts` in `decimals` places, which become its entries.
    pub fn of(amounts: &mut Amounts, decimals: u32, refusal: Error) -> Self {
        let mut wide = Self::new(Numbers::Decimals(Vec::new()), refusal);
        let enter = |units| wide.enter(Decimal::from_units(units, decimals));
        *amounts = amounts.iter().map(enter).collect();
        wide
    }

    /// Adds `number` to the table, and returns its entry.
    #[inline]
    pub fn enter(&mut self, number: Decimal) -> u128 {
        match &mut self.numbers {
            _ if number.is_zero() => 0,
            _ if number.is_infinite() => INFINITE,
            Numbers::Decimals(numbers) => {
                numbers.push(number);
                numbers.len() as u128
            }
            Numbers::Floats(floats) => {
                let mut numbers = Vec::from_iter(floats.iter().map(|&it| Decimal::of_capacity(it)));
                numbers.push(number);
                let entry = numbers.len() as u128;
                self.numbers = Numbers::Decimals(numbers);
                entry
            }
        }
    }

    /// The number that `entry` stands for.
    #[inline]
    pub fn get(&self, entry: u128) -> Decimal {
        match (&self.numbers, entry) {
            (_, 0) => Decimal::ZERO,
            (_, INFINITE) => Decimal::INFINITE,
            (Numbers::Decimals(numbers), _) => numbers[entry as usize - 1],
            (Numbers::Floats(floats), _) => Decimal::of_capacity(floats[entry as usize - 1]),
        }
    }

    pub fn refusal(&self) -> Error {
        match self.refusal.clone() {
            (Some((file, line)), cause) => Error::input(file, line, cause),
            (None, cause) => Error::Invalid(cause),
        }
    }
}

/// The entries of a table that has a number for each of `arcs`, in their order.
pub(super) fn entries_in_order(arcs: usize) -> Amounts {
    Amounts::U32(memory::collect(1..arcs as u32 + 1))
}

impl Network {
    /// The capacity of each arc, if they are still the floats that were given.
    pub(crate) fn floats(&self) -> Option<&[f64]> {
        match &self.wide.as_ref()?.numbers {
            Numbers::Floats(floats) if floats.len() == self.arc_count() => Some(floats),
            _ => None,
        }
    }

    /// Follows each capacity with a copy. Floats stay in the order of the arcs.
    pub(super) fn repeat_capacities(&mut self) {
        if let Some(Numbers::Floats(floats)) = self.wide.as_mut().map(|it| &mut it.numbers) {
            *floats = memory::collect((0..2 * floats.len()).map(|arc| floats[arc / 2]));
            self.capacities = entries_in_order(floats.len());
        } else {
            self.capacities = self.capacities.iter().flat_map(|it| [it, it]).collect();
        }
    }

    /// Fails, and says what to do, if the amounts of this network are not numbers on one scale.
    pub(crate) fn require_one_scale(&self) -> Result<()> {
        self.wide.as_ref().map_or(Ok(()), |it| Err(it.refusal()))
    }

    /// The number that a capacity or a limit of this network stands for.
    #[inline]
    pub(crate) fn exact(&self, amount: u128) -> Decimal {
        match &self.wide {
            Some(wide) => wide.get(amount),
            None => Decimal::from_units(amount, self.decimals),
        }
    }

    /// The same as a [`Quantity`].
    #[inline]
    pub(crate) fn quantity(&self, amount: u128) -> Quantity {
        match &self.wide {
            Some(wide) => wide.get(amount).into(),
            None => Quantity::scaled(amount, self.decimals),
        }
    }

    /// Makes `column` the capacities of a network that has no node limits yet.
    pub(crate) fn set_capacities(&mut self, column: AmountColumn) {
        (self.capacities, self.decimals, self.wide) =
            (column.amounts, column.decimals, column.wide);
    }

    /// Makes this network wide, with `refusal` as the reason, unless it is so already.
    pub(crate) fn widen(&mut self, refusal: Error) -> &mut Wide {
        self.wide.get_or_insert_with(|| {
            let decimals = std::mem::take(&mut self.decimals);
            let mut wide = Wide::of(&mut self.capacities, decimals, refusal);
            for (_, limit) in &mut self.node_limits {
                *limit = wide.enter(Decimal::from_units(*limit, decimals));
            }
            wide
        })
    }

    /// This network with all its amounts on one scale, if they fit.
    pub(crate) fn on_one_scale(&self) -> std::result::Result<Self, BadNumber> {
        let limits = self.node_limits.iter().map(|limit| limit.1);
        let mut column = AmountColumn::with_capacity(self.arc_count());
        for amount in self.capacities.iter().chain(limits) {
            column.push(self.quantity(amount))?;
        }
        let mut network = self.clone();
        for (limit, place) in network.node_limits.iter_mut().zip(self.arc_count()..) {
            limit.1 = column.amounts.get(place);
        }
        if !self.node_limits.is_empty() {
            column.amounts = column.amounts.iter().take(self.arc_count()).collect();
        }
        network.set_capacities(column);
        Ok(network)
    }
}
