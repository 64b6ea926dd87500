//! The pace at which a long solve pauses to look at its bounds and at the clock.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pauses {
    /// An engine takes a few thousandths of a second for this many steps.
    pub stretch_steps: u64,
    /// Nobody waits for the bounds of a shorter solve, or for fresher ones.
    pub seconds_between_reports: f64,
    /// Before a bound is measured again, the solve works this many times as long as that took.
    pub work_for_a_report: f64,
    /// Pricing the cuts takes about one pass over the graph, so a shorter solve is spared it.
    pub passes_before_a_price: u64,
    /// With a gap to meet, cuts are priced after at least this many more passes.
    pub passes_between_prices: u64,
    /// Later the work grows by one part in this many between two prices.
    pub work_for_a_price: u64,
    /// A run that goes on from a checkpoint works at least this many passes, which is about what
    /// its start costs.
    pub least_passes: u64,
}

impl Default for Pauses {
    fn default() -> Self {
        Self {
            stretch_steps: 1 << 18,
            seconds_between_reports: 0.5,
            work_for_a_report: 60.0,
            passes_before_a_price: 25,
            passes_between_prices: 2,
            work_for_a_price: 16,
            least_passes: 4,
        }
    }
}

impl Pauses {
    #[cfg(test)]
    pub fn small() -> Self {
        Self {
            stretch_steps: 5,
            passes_between_prices: 0,
            least_passes: 0,
            ..Self::default()
        }
    }
}
