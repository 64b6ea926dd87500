//! One rank's view of a solve in progress.

pub(crate) mod budget;
pub(crate) mod pace;
pub(crate) mod progress;
pub(crate) mod requests;
pub(crate) mod watch;

use std::cell::Cell;

use self::budget::Budget;
use self::watch::Watch;
use crate::comm::Comm;
use crate::model::amount::INFINITE;
use crate::model::statistics::{Phase, Work};
use crate::support::system::process::peak_rss_bytes;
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
    /// What the ranks have done together, and may still do.
    pub budget: Budget,
    /// Whether no rank may hold the whole network.
    pub keeps_spread: bool,
    /// Whether the network in hand is what settling left of another.
    pub is_in_a_kernel: bool,
    /// What the network in hand lacks of the user's network's value.
    pub delivered: i128,
    /// A greater value means an unbounded flow.
    pub most_finite: u128,
    pub watch: Watch<'a>,
    /// The best bounds that this rank has heard of, on the user's network.
    known: Cell<[u128; 2]>,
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
            budget: Budget::default(),
            keeps_spread: false,
            is_in_a_kernel: false,
            delivered: 0,
            most_finite: INFINITE,
            watch: Watch::default(),
            known: Cell::new([0, INFINITE]),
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
        if self.known.get() != [0, INFINITE] {
            self.bounds(0, INFINITE);
        }
        #[cfg(debug_assertions)]
        progress::inject_fault(self.comm.rank(), phase.name());
    }

    /// Turns to a network with so many `decimals`, and a finite value of at most `most_finite`.
    pub fn take_up(&mut self, decimals: u32, most_finite: u128) {
        (self.decimals, self.most_finite) = (decimals, most_finite);
        self.known.set([0, INFINITE]);
    }

    /// Reports that the value of the network in hand is known to lie from `lower` to `upper`.
    pub fn bounds(&self, lower: u128, upper: u128) {
        let [least, most] = self.known.get();
        let known = [least.max(self.whole(lower)), most.min(self.whole(upper))];
        self.known.set(known);
        if self.comm.is_root() {
            let [lower, upper] = known.map(|it| Quantity::scaled(it, self.decimals));
            progress::bounds(lower, upper);
        }
    }

    /// Whether anyone has a use for a pause: a person who reads the bounds, or a limit.
    pub fn is_watched(&self) -> bool {
        progress::keeps_notes() || self.watch.may_halt()
    }

    /// Reports what is at work in this phase.
    pub fn announce(&self, algorithm: Algorithm) {
        if self.comm.is_root() {
            progress::engine(algorithm);
        }
    }

    /// Whether a flow of the network in hand is known to be maximum.
    pub fn is_proven(&self, lower: u128) -> bool {
        // A bound of 0 may have been raised to that.
        let whole = self.whole(lower);
        lower > 0 && (1..INFINITE).contains(&whole) && whole == self.known.get()[1]
    }

    /// The best of the bounds that this rank has reported, on the user's network.
    pub fn known_bounds(&self) -> [u128; 2] {
        self.known.get()
    }

    /// Whether a flow and a cut of the network in hand, or else the best earlier cut, meet the gap.
    pub fn meets_gap(&self, lower: u128, upper: u128) -> bool {
        let upper = Some(self.whole(upper)).filter(|&it| it < self.watch.ceiling);
        let best = upper.unwrap_or(INFINITE).min(self.watch.standing.upper);
        self.watch.limits.accepts(self.whole(lower), best)
    }

    /// Records the flow that the ranks have found together.
    pub fn end_stage1(&mut self, flow: u128) {
        self.statistics.stage1_flow = Quantity::scaled(self.whole(flow), self.decimals);
    }

    /// A value of the network in hand, as one of the user's.
    fn whole(&self, units: u128) -> u128 {
        let sum = units.saturating_add_signed(self.delivered);
        let is_infinite = units == INFINITE || sum > self.most_finite;
        if is_infinite { INFINITE } else { sum }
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
            peak_rss_bytes(),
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
