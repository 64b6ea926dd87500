//! What may stop a solve before it is done: a time limit, a gap, a checkpoint or a signal.
//!
//! A method asks at each of its pauses whether a halt is due. If so, it sets [`Watch::halt`] and
//! returns as if it were done: with the cheapest cut that it knows, that cut's capacity as the
//! value, and its flow as it is, not conserved. So a halt takes the ordinary way out of regions and
//! kernels, and only the top of the solve must know of it.

use std::time::{Duration, Instant};

use super::requests::{self, Listener};
use crate::comm::Comm;
use crate::model::amount::{Amounts, INFINITE};
use crate::{Limits, Network, Result};

/// Why a method stops. Of two reasons the later one counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Halt {
    /// To write a checkpoint, after which the solve goes on.
    Save,
    Time,
    Gap,
    Signal,
}

impl Halt {
    /// The weightiest reason of any rank. Collective.
    pub fn agreed(comm: &Comm, own: Option<Self>) -> Option<Self> {
        use Halt::*;
        let most = comm.all_reduce(own.map_or(0, |it| it as u8 + 1), Ord::max);
        [None, Some(Save), Some(Time), Some(Gap), Some(Signal)][usize::from(most)]
    }
}

/// The best that all runs of a solve have found, in the terms of the user's network.
#[derive(Clone, Debug)]
pub(crate) struct Standing {
    pub lower: u128,
    /// The capacity of the best cut.
    pub upper: u128,
    /// Its source side, with node `n` as bit `n % 64` of word `n / 64`. Empty if there is no such
    /// cut, or none is asked for.
    pub side: Vec<u64>,
    /// How many runs in a row have had too little time to get anywhere.
    pub setbacks: u32,
}

impl Default for Standing {
    fn default() -> Self {
        Self {
            lower: 0,
            upper: INFINITE,
            side: Vec::new(),
            setbacks: 0,
        }
    }
}

/// Where a flow is kept from one run to the next. Both steps are collective.
pub(crate) trait Store {
    /// What an earlier run saved, with the flows on the arcs of this rank's `part`. Its `upper` is
    /// not known. This comes before any [`save`](Self::save).
    fn load(&self, comm: &Comm, part: &Network) -> Result<Option<(Standing, Amounts)>>;
    /// The `flows` of all ranks, in rank order, are those of all arcs.
    fn save(&self, comm: &Comm, standing: &Standing, flows: &Amounts) -> Result<()>;
    /// The time from the end of one save to the next.
    fn period(&self) -> Duration;
}

/// The default never halts.
#[derive(Default)]
pub(crate) struct Watch<'a> {
    pub limits: Limits,
    pub store: Option<&'a dyn Store>,
    /// Why the method has stopped, or is on its way out.
    pub halt: Option<Halt>,
    pub standing: Standing,
    /// A cut of this capacity or more may hold an arc whose capacity was lowered for the solvers.
    pub ceiling: u128,
    /// Whether flows, and a cut, are found for the checkpoint alone.
    pub discards_flows: bool,
    pub discards_cut: bool,
    /// The steps since the method began, and the fewest that make such a leg worth its start.
    steps: u64,
    least_steps: u64,
    /// Whether the time ran out before those were taken.
    was_short: bool,
    deadline: Option<Instant>,
    next_save: Option<Instant>,
    listener: Option<Listener>,
}

impl<'a> Watch<'a> {
    /// Starts the clocks.
    pub fn new(limits: Limits, store: Option<&'a dyn Store>) -> Self {
        Self {
            limits,
            store,
            deadline: limits.time.and_then(from_now),
            next_save: store.and_then(|it| from_now(it.period())),
            listener: store.map(|_| Listener::new()),
            ..Self::default()
        }
    }

    /// Whether the solve may have to stop early. The same on every rank.
    pub fn may_halt(&self) -> bool {
        self.limits != Limits::default() || self.store.is_some()
    }

    /// Whether a method hands back its flow as it is, without making it conserved.
    pub fn takes_raw_flows(&self) -> bool {
        self.halt.is_some() || self.discards_flows
    }

    /// Begins a leg that the clock may not stop before `least_steps`, doubled for each setback.
    pub fn begin_leg(&mut self, least_steps: u64) {
        (self.steps, self.least_steps, self.was_short) = (0, least_steps.max(1), false);
    }

    /// Ends a leg that has halted with the bound `lower`.
    pub fn end_leg(&mut self, comm: &Comm, lower: u128, has_risen: bool) {
        self.standing.lower = lower;
        if self.store.is_some() && comm.any(self.has_worked_enough()) {
            let is_setback = comm.any(self.was_short) || !has_risen;
            let setbacks = &mut self.standing.setbacks;
            *setbacks = if is_setback {
                setbacks.saturating_add(1)
            } else {
                0
            };
        }
    }

    fn has_worked_enough(&self) -> bool {
        let factor = 2u64.saturating_pow(self.standing.setbacks);
        self.steps >= self.least_steps.saturating_mul(factor)
    }

    /// Notes that the solve has taken `steps` more, and says whether this rank wants it to stop.
    /// A save that `is_cheap` does not end the leg, so it need not wait until the leg has paid off.
    pub fn after(&mut self, steps: u64, is_cheap: bool) -> Option<Halt> {
        let has_come = |time: Option<Instant>| time.is_some_and(|it| it <= Instant::now());
        let is_late = has_come(self.deadline);
        self.was_short |= is_late && self.steps < self.least_steps;
        self.steps = self.steps.saturating_add(steps);
        let is_paid = self.has_worked_enough();
        match &self.listener {
            Some(_) if requests::is_stopping() => Some(Halt::Signal),
            _ if is_late && is_paid => Some(Halt::Time),
            Some(listener) if listener.is_asked_to_save() => Some(Halt::Save),
            _ if has_come(self.next_save) && (is_paid || is_cheap) => Some(Halt::Save),
            _ => None,
        }
    }

    /// Keeps a cut of the user's network if it is the best so far.
    pub fn offer(&mut self, capacity: u128, side: impl FnOnce() -> Vec<u64>) {
        if capacity < self.standing.upper.min(self.ceiling) {
            (self.standing.upper, self.standing.side) = (capacity, side());
        }
    }

    /// Writes a checkpoint, if there is a store. Collective on `comm`.
    pub fn save(&mut self, comm: &Comm, flows: &Amounts) -> Result<()> {
        let (Some(store), Some(listener)) = (self.store, &mut self.listener) else {
            return Ok(());
        };
        let saved = store.save(comm, &self.standing, flows);
        listener.has_saved();
        self.next_save = from_now(store.period());
        saved
    }

    /// [`save`](Self::save) for a solve that goes on. A full disk is no reason to give it up.
    pub fn try_to_save(&mut self, comm: &Comm, flows: &Amounts) {
        if let Err(error) = self.save(comm, flows)
            && comm.is_root()
        {
            log::warn!("{error}; the solve goes on without this checkpoint");
        }
    }
}

/// `None` if that is beyond the clock's range.
fn from_now(time: Duration) -> Option<Instant> {
    Instant::now().checked_add(time)
}
