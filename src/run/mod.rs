//! One rank's view of a solve in progress.

pub(crate) mod progress;

use crate::comm::Comm;
use crate::model::amount::INFINITE;
use crate::model::statistics::{Phase, Work};
use crate::support::memory;
use crate::{Algorithm, Options, Quantity, Statistics};

/// The ranks, the options and the account so far. Every solver takes one.
pub(crate) struct Run<'a> {
    pub comm: &'a Comm<'a>,
    pub options: &'a Options,
    /// Rank 0's copy is reported. [`Run::finish`] fills in traffic and memory.
    pub statistics: Statistics,
    /// The network's power of ten, for amounts that people will read.
    pub decimals: u32,
    /// What this rank's engines have done. Whoever drains a graph adds to it.
    pub work: Work,
    /// Whether no rank may hold the whole network.
    pub keeps_spread: bool,
    /// Whether the network in hand is what settling left of another.
    pub is_in_a_kernel: bool,
    /// What the network in hand lacks of the user's network's value.
    pub delivered: i128,
    /// A greater value means an unbounded flow.
    pub most_finite: u128,
    phase: Phase,
    phase_start: f64,
    traffic_at_start: [u64; 2],
}

impl<'a> Run<'a> {
    /// Starts the clock, in [`Phase::Partition`].
    pub fn start(comm: &'a Comm<'a>, options: &'a Options) -> Self {
        let statistics = Statistics {
            algorithm: options.algorithm,
            ranks: comm.size(),
            simulated: comm.is_simulated(),
            ..Statistics::default()
        };
        let mut run = Self {
            comm,
            options,
            statistics,
            decimals: 0,
            work: Work::default(),
            keeps_spread: false,
            is_in_a_kernel: false,
            delivered: 0,
            most_finite: INFINITE,
            phase: Phase::Partition,
            phase_start: comm.now(),
            traffic_at_start: comm.messages_and_bytes(),
        };
        run.enter(Phase::Partition);
        run
    }

    /// Whether a method that turns out a wrong guess may leave the network to one core.
    pub fn may_change_course(&self) -> bool {
        let options = self.options;
        options.algorithm == Algorithm::Auto && options.partition.is_none() && !self.keeps_spread
    }

    /// Charges the time so far to the current phase, and starts `phase`.
    pub fn enter(&mut self, phase: Phase) {
        crate::support::interrupt::check();
        let now = self.comm.now();
        let seconds = &mut self.statistics.seconds;
        seconds.charge(self.phase, now - self.phase_start);
        (self.phase, self.phase_start) = (phase, now);
        if self.comm.is_root() {
            progress::phase(phase.name());
        }
        #[cfg(debug_assertions)]
        progress::inject_fault(self.comm.rank(), phase.name());
    }

    /// Reports that the value is known to lie from `lower` to `upper`.
    pub fn bounds(&self, lower: u128, upper: u128) {
        if self.comm.is_root() {
            progress::bounds(self.quantity(lower), self.quantity(upper));
        }
    }

    /// Records the flow that the ranks have found together.
    pub fn end_stage1(&mut self, flow: u128) {
        self.statistics.stage1_flow = self.quantity(flow);
    }

    /// A value of the network in hand, as one of the user's.
    fn quantity(&self, units: u128) -> Quantity {
        let sum = units.saturating_add_signed(self.delivered);
        let is_infinite = units == INFINITE || sum > self.most_finite;
        Quantity::scaled(if is_infinite { INFINITE } else { sum }, self.decimals)
    }

    /// Adds a top-level key to the JSON output.
    pub fn detail(&mut self, key: &str, value: impl Into<serde_json::Value>) {
        self.statistics.details.insert(key.into(), value.into());
    }

    /// Stops the clock and sums the account over the ranks. Collective; complete on rank 0.
    pub fn finish(mut self) -> Statistics {
        self.enter(self.phase);
        let mut work = Work::default();
        for own in self.comm.gather_one(self.work) {
            work += own;
        }
        self.detail("steps", work.steps);
        self.detail("hand_overs", work.hand_overs);
        let (comm, mut statistics) = (self.comm, self.statistics);
        let [messages, bytes] = comm.messages_and_bytes();
        let [earlier_messages, earlier_bytes] = self.traffic_at_start;
        let account = [
            messages - earlier_messages,
            bytes - earlier_bytes,
            memory::peak_rss_bytes(),
        ];
        for [messages, bytes, peak] in comm.gather_one(account) {
            statistics.messages += messages;
            statistics.bytes += bytes;
            if comm.has_a_process_per_rank() || statistics.peak_rss_bytes.is_empty() {
                statistics.peak_rss_bytes.push(peak);
            }
        }
        statistics.seconds_by_rank = comm.gather_one(statistics.seconds);
        statistics
    }
}
