//! Runs the engines on a budget of work, and hands over to another when it is spent.
//!
//! Every engine is quadratic on some ordinary network, in one direction or in both. So when a
//! budget is spent the flow is kept, what is decided is left out, and the next engine of a rotation
//! goes on in the other direction. Budgets double after each round of the rotation, so some engine
//! is sure to finish.

use super::choice::{Choice, choose};
use super::distances::Distances;
use super::meter::Meter;
use super::push_relabel::highest;
use super::{dinic, direction, peel, pseudoflow};
use crate::flow::residual::{Graph, Residual};
use crate::model::amount::Amount;
use crate::model::statistics::Work;
use crate::model::tuning::{Engine, OneCore};

/// A graph on its way to being drained. It may be mirrored until this is dropped.
pub(super) struct Watchdog<'a, C: Amount> {
    residual: &'a mut Residual<C>,
    tuning: &'a OneCore,
    distances: Distances,
    is_mirrored: bool,
    pub work: Work,
}

impl<'a, C: Amount> Watchdog<'a, C> {
    pub fn new(residual: &'a mut Residual<C>, tuning: &'a OneCore) -> Self {
        Self {
            distances: Distances::unmeasured(residual.node_count() as u32),
            residual,
            tuning,
            is_mirrored: false,
            work: Work::default(),
        }
    }

    /// Peels the graph, and turns it the way that should drain sooner. Returns whether there is
    /// still both excess and deficit.
    pub fn prepare(&mut self) -> bool {
        self.peel(false);
        let totals = direction::totals(self.residual, &self.distances);
        if totals.iter().any(|total| total.nodes == 0) {
            return false;
        }
        let steps = &mut self.work.steps;
        if direction::mirroring_pays(self.residual, &self.distances, totals, self.tuning, steps) {
            self.mirror();
        }
        true
    }

    pub fn choose(&mut self) -> Choice {
        choose(&Graph::new(self.residual), &mut self.distances, self.tuning)
    }

    /// Drains the graph, starting with `first`. Returns the engine that finished.
    pub fn guard(&mut self, first: Engine) -> Engine {
        let rotation = self.tuning.rotation;
        let mut budget = self.pass().saturating_mul(self.tuning.first_passes).max(1);
        let (mut engine, mut turn) = (first, 0);
        while !self.run(engine, Meter::allowing(budget)) {
            self.work.hand_overs += 1;
            self.leave_out_unreached();
            self.mirror();
            self.leave_out_unreached();
            self.peel(true);
            engine = rotation[turn % rotation.len()];
            turn += 1;
            if turn % rotation.len() == 0 {
                budget = budget.saturating_mul(2);
            }
        }
        engine
    }

    /// Runs `engine` while `meter` allows, and returns whether the graph is drained.
    pub fn run(&mut self, engine: Engine, mut meter: Meter) -> bool {
        let (graph, distances) = (Graph::new(self.residual), &mut self.distances);
        if engine != Engine::FlatPseudoflow {
            distances.refresh(&graph);
        }
        match engine {
            Engine::HPrf => highest::drain(graph, distances, self.tuning, &mut meter),
            Engine::Dinic => dinic::drain(graph, distances, &mut meter),
            Engine::Pseudoflow | Engine::FlatPseudoflow => {
                let is_flat = engine == Engine::FlatPseudoflow;
                pseudoflow::drain(graph, distances, is_flat, self.tuning, &mut meter);
            }
        }
        self.distances.expire();
        self.work.steps += meter.steps();
        !meter.is_spent()
    }

    fn pass(&self) -> u64 {
        Meter::pass(self.residual.node_count(), self.residual.arcs().len())
    }

    fn mirror(&mut self) {
        self.residual.mirror();
        self.distances.expire();
        self.is_mirrored ^= true;
    }

    /// Leaves out the nodes that cannot reach a deficit, since they never will.
    fn leave_out_unreached(&mut self) {
        self.distances.refresh(&Graph::new(self.residual));
        self.distances.leave_out_unreached();
    }

    fn peel(&mut self, is_thorough: bool) {
        /// Only a hub that is looked at again for each of its neighbours makes peeling take more.
        const MOST_PASSES: u64 = 8;
        let mut meter = Meter::allowing(MOST_PASSES * self.pass());
        let (graph, distances) = (&mut Graph::new(self.residual), &mut self.distances);
        let is_thorough = is_thorough || peel::pays(graph, distances, self.tuning);
        peel::peel(graph, distances, is_thorough, &mut meter);
        self.distances.expire();
        self.work.steps += meter.steps();
    }
}

impl<C: Amount> Drop for Watchdog<'_, C> {
    fn drop(&mut self) {
        if self.is_mirrored {
            self.residual.mirror();
        }
    }
}
