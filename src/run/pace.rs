//! How often a solve measures its bounds, so that doing so stays a small part of its work.

use std::time::{Duration, Instant};

use super::Run;
use crate::model::tuning::Pauses;

/// Says at each pause which bounds are worth measuring.
pub(crate) struct Pace {
    pub lower: Throttle,
    pub cut: Throttle,
    tuning: Pauses,
    has_gap: bool,
    pass: u64,
    steps: u64,
    next_price: u64,
}

impl Pace {
    /// For a graph of which one `pass` takes so many steps.
    pub fn new(run: &Run, pass: u64) -> Self {
        let tuning = run.options.tuning.pauses;
        let has_gap = run.watch.limits.gap.is_some();
        Self {
            lower: Throttle::new(tuning),
            cut: Throttle::new(tuning),
            next_price: match has_gap {
                true => 0,
                false => pass.saturating_mul(tuning.passes_before_a_price),
            },
            tuning,
            has_gap,
            pass,
            steps: 0,
        }
    }

    /// Notes `steps` more, and says whether to price the cuts now. With a gap to meet, that depends
    /// on the steps alone, so that every run stops with the same answer.
    pub fn wants_a_cut_after(&mut self, steps: u64) -> bool {
        self.steps += steps;
        let is_due = self.steps >= self.next_price;
        if is_due && self.has_gap {
            let least = self.pass * self.tuning.passes_between_prices;
            self.next_price = self.steps + least.max(self.steps / self.tuning.work_for_a_price);
        }
        is_due && (self.has_gap || self.cut.is_due())
    }
}

/// Spaces one kind of measurement by what it costs.
pub(crate) struct Throttle {
    next: Instant,
    least: Duration,
    factor: f64,
}

impl Throttle {
    fn new(tuning: Pauses) -> Self {
        let least = Duration::from_secs_f64(tuning.seconds_between_reports);
        Self {
            next: Instant::now() + least,
            least,
            factor: tuning.work_for_a_report,
        }
    }

    pub fn is_due(&self) -> bool {
        self.next <= Instant::now()
    }

    pub fn measure<T>(&mut self, measure: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = measure();
        self.next = Instant::now() + start.elapsed().mul_f64(self.factor).max(self.least);
        result
    }
}
