//! Exact decimals gathered on one scale.

use crate::Quantity;
use crate::model::amount::Amounts;
use crate::model::quantity::{BadNumber, shifted};
use crate::support::memory;

/// Amounts in units of ten to the power minus `decimals`, the fewest places that hold them all.
#[derive(Clone, Debug, Default)]
pub(crate) struct AmountColumn {
    pub amounts: Amounts,
    pub decimals: u32,
}

impl AmountColumn {
    pub fn with_capacity(capacity: usize) -> Self {
        let amounts = Amounts::U32(memory::with_capacity(capacity));
        Self {
            amounts,
            decimals: 0,
        }
    }

    #[inline]
    pub fn push(&mut self, quantity: Quantity) -> Result<(), BadNumber> {
        if quantity.decimals() > self.decimals {
            self.rescale(quantity.decimals())?;
        }
        self.amounts.push(
            quantity
                .units_at(self.decimals)
                .ok_or(BadNumber::TooFarApart)?,
        );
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
