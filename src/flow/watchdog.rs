//! Runs the engines on a budget of work, and hands over to another when it is spent.
//!
//! Every engine is quadratic on some ordinary network, in one direction or in both. So when a
//! budget is spent the flow is kept, what is decided is left out, and the next engine of a rotation
//! goes on in the other direction. Budgets double after each round of the rotation, so some engine
//! is sure to finish.

use super::meter::Meter;
use crate::Algorithm;
use crate::model::statistics::Work;
use crate::model::tuning::{Engine, OneCore};

/// An engine, and what was measured, to follow "because".
pub(super) type Choice = (Engine, &'static str);

/// The choice where no engine has to run.
pub(super) const NOTHING_LEFT: Choice =
    (Engine::Pseudoflow, "each node is decided by its own arcs");

/// Whose turn it is, and the account of all turns.
pub(super) struct Watchdog {
    pub engine: Engine,
    /// That of the current turn.
    pub meter: Meter,
    /// The work besides what `meter` has counted.
    pub earlier: Work,
    first: Choice,
    budget: u64,
    turn: usize,
}

impl Watchdog {
    /// For a graph of which one `pass` takes so many steps.
    pub fn new(pass: u64, tuning: &OneCore) -> Self {
        Self::allowing(pass.saturating_mul(tuning.first_passes).max(1))
    }

    pub fn allowing(budget: u64) -> Self {
        Self {
            engine: NOTHING_LEFT.0,
            meter: Meter::allowing(budget),
            earlier: Work::default(),
            first: NOTHING_LEFT,
            budget,
            turn: 0,
        }
    }

    pub fn begin_with(&mut self, choice: Choice) {
        (self.engine, self.first) = (choice.0, choice);
    }

    /// Gives `engine` a whole budget.
    pub fn renew(&mut self, engine: Engine) {
        self.earlier.steps += self.meter.steps();
        (self.engine, self.meter) = (engine, Meter::allowing(self.budget));
    }

    /// Gives the turn to the next engine.
    pub fn hand_over(&mut self, tuning: &OneCore) {
        let engine = tuning.rotation[self.turn % tuning.rotation.len()];
        self.earlier.hand_overs += 1;
        self.turn += 1;
        if self.turn.is_multiple_of(tuning.rotation.len()) {
            self.budget = self.budget.saturating_mul(2);
        }
        self.renew(engine);
    }

    /// Asks for a pause once all steps together pass `total`.
    pub fn pause_at(&mut self, total: u64) {
        let steps = total.saturating_sub(self.work().steps);
        self.meter.pause_after(steps);
    }

    pub fn work(&self) -> Work {
        Work {
            steps: self.earlier.steps + self.meter.steps(),
            ..self.earlier
        }
    }

    /// Why the current engine runs, to follow "because".
    pub fn reason(&self) -> String {
        let (first, reason) = (Algorithm::from(self.first.0), self.first.1);
        match self.earlier.hand_overs {
            0 => reason.into(),
            _ => format!("{reason}, but {first} spent its budget and handed over"),
        }
    }
}

impl From<Engine> for Algorithm {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Pseudoflow | Engine::FlatPseudoflow => Self::Pseudoflow,
            Engine::HPrf => Self::HPrf,
            Engine::Dinic => Self::Dinic,
        }
    }
}
