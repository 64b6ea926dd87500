//! What pulses and their searches do, by kind.

use crate::run::budget::Budget;

/// One rank's work since it was last charged.
#[derive(Default)]
pub(super) struct Effort {
    pub scanned_arcs: usize,
    /// Pushes, and nodes whose arcs were looked at.
    pub visits: usize,
    /// Items of news about links.
    pub news: usize,
}

impl Effort {
    /// Charges it to `budget`, and starts again from nothing.
    pub fn charge_to(&mut self, budget: &Budget) {
        let (done, prices) = (std::mem::take(self), budget.prices());
        budget.charge(
            done.scanned_arcs as u64 * prices.scanned_arc
                + done.visits as u64 * prices.visit
                + done.news as u64 * prices.news,
        );
    }
}
