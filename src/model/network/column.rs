//! Exact decimals gathered on one scale.

use super::Wide;
use crate::model::amount::Amounts;
use crate::model::quantity::{BadNumber, shifted};
use crate::support::memory;
use crate::{Error, Quantity};

/// Amounts in units of ten to the power minus `decimals`, the fewest places that hold them all.
#[derive(Clone, Debug, Default)]
pub(crate) struct AmountColumn {
    pub amounts: Amounts,
    pub decimals: u32,
    /// The table of which the amounts are entries, once [`push_any`](Self::push_any) needs one.
    pub wide: Option<Wide>,
}

impl AmountColumn {
    pub fn with_capacity(capacity: usize) -> Self {
        let amounts = Amounts::U32(memory::with_capacity(capacity));
        Self {
            amounts,
            ..Self::default()
        }
    }

    /// Adds a capacity. At the first that does not fit the scale, the column becomes wide, and keeps
    /// the error from `blame` for whoever needs one scale.
    #[inline]
    pub fn push_any(&mut self, quantity: Quantity, blame: impl FnOnce(BadNumber) -> Error) {
        if self.wide.is_none()
            && let Err(why) = self.push(quantity)
        {
            let decimals = std::mem::take(&mut self.decimals);
            self.wide = Some(Wide::of(&mut self.amounts, decimals, blame(why)));
        }
        if let Some(wide) = &mut self.wide {
            self.amounts.push(wide.enter(quantity.into()));
        }
    }

    /// The number at `index`.
    pub fn quantity(&self, index: usize) -> Quantity {
        match &self.wide {
            Some(wide) => wide.get(self.amounts.get(index)).into(),
            None => Quantity::scaled(self.amounts.get(index), self.decimals),
        }
    }

    /// Adds an amount to a column that is not wide, if it fits the scale.
    #[inline]
    pub fn push(&mut self, quantity: Quantity) -> Result<(), BadNumber> {
        if quantity.decimals() > self.decimals {
            self.rescale(quantity.decimals())?;
        }
        let why = || match quantity.units_at(quantity.decimals()) {
            Some(_) => BadNumber::TooFarApart,
            None => BadNumber::TooLarge,
        };
        let units = quantity.units_at(self.decimals).ok_or_else(why)?;
        self.amounts.push(units);
        Ok(())
    }

    /// Counts in `decimals` places, if that is more than now. With one amount above zero this can
    /// succeed only 38 times, so pushing stays linear.
    #[cold]
    pub fn rescale(&mut self, decimals: u32) -> Result<(), BadNumber> {
        if let Some(places @ 1..) = decimals.checked_sub(self.decimals) {
            let amounts = self.amounts.iter().map(|units| shifted(units, places));
            self.amounts = amounts
                .collect::<Option<_>>()
                .ok_or(BadNumber::TooFarApart)?;
            self.decimals = decimals;
        }
        Ok(())
    }
}
