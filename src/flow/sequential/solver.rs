//! The [kept](crate::flow::kept) solver for a list of arcs.
//!
//! It may hold its graph mirrored, and pseudoflow holds the residuals of tree arcs in its forest. No
//! caller sees either.

use super::choice::{choose, from_sample};
use super::distances::Distances;
use super::forest::{ArcTrees, Forest};
use super::push_relabel::highest::{self, Manner};
use super::{dinic, direction, peel};
use crate::flow::kept::{self, Kept, Priced, TO_THE_END};
use crate::flow::meter::Meter;
use crate::flow::pairs::{self, Pairs, Part};
use crate::flow::pseudoflow::Pseudoflow;
use crate::flow::residual::{Graph, Residual};
use crate::flow::watchdog::{Choice, Watchdog};
use crate::model::amount::{Amount, Number};
use crate::model::statistics::Work;
use crate::model::tuning::{Engine, OneCore};
use crate::{Algorithm, CutSide};

pub(crate) struct Solver<C: Amount> {
    residual: Residual<C>,
    tuning: OneCore,
    distances: Distances,
    watchdog: Watchdog,
    /// What the current engine keeps while it pauses, once it has started.
    running: Option<Running<C>>,
    is_mirrored: bool,
    is_drained: bool,
    /// Whether some nodes are left out, which holds only until the excess changes.
    has_left_out: bool,
    /// Whether the graph has the residuals of the tree arcs.
    is_settled: bool,
}

enum Running<C> {
    Pseudoflow(Pseudoflow, Forest<C>),
    HPrf(Manner),
    Dinic,
}

/// The graph as the engines borrow it.
pub(super) fn borrow<C: Amount>(residual: &mut Residual<C>) -> Graph<'_, C> {
    // SAFETY: the engines get every node and arc from the graph. The one way in for others,
    // `Pseudoflow::add_excess`, checks them.
    unsafe { Graph::new(residual) }
}

impl<C: Amount> Solver<C> {
    /// Peels the graph, and chooses a direction and an engine.
    pub fn new(residual: Residual<C>, tuning: &OneCore) -> Self {
        let mut solver = Self::unprepared(residual, tuning);
        solver.peel(false);
        let distances = &solver.distances;
        let excesses = (0..).zip(&solver.residual.excess);
        let live = |(node, &excess)| match distances.is_left_out(node) {
            true => Number::ZERO,
            false => excess,
        };
        let totals = direction::totals::<C>(excesses.map(live));
        solver.is_drained = totals.iter().any(|total| total.nodes == 0);
        if solver.is_drained {
            return solver;
        }
        let sampled = from_sample(&borrow(&mut solver.residual), distances, tuning);
        let is_matching = sampled.is_some_and(|(engine, _)| engine == Engine::Dinic);
        let steps = &mut solver.watchdog.earlier.steps;
        if direction::mirroring_pays(&solver.residual, totals, is_matching, tuning, steps) {
            solver.mirror();
        }
        let choice = solver.choose();
        solver.watchdog.begin_with(choice);
        solver
    }

    /// Starts with the engine that `pick` makes of the one that would be chosen, which it may ask
    /// for. The graph is neither peeled nor mirrored before the first hand-over.
    pub fn starting_with(
        residual: Residual<C>,
        tuning: &OneCore,
        pick: impl FnOnce(&mut dyn FnMut() -> Engine) -> Engine,
    ) -> Self {
        let mut solver = Self::unprepared(residual, tuning);
        let engine = pick(&mut || solver.choose().0);
        solver.watchdog.begin_with((engine, "it was asked for"));
        solver
    }

    /// Starts with the form of `algorithm` that suits the graph: H_PRF, Dinic or else pseudoflow.
    pub fn named(residual: Residual<C>, algorithm: Algorithm, tuning: &OneCore) -> Self {
        Self::starting_with(residual, tuning, |chosen| match algorithm {
            Algorithm::HPrf => Engine::HPrf,
            Algorithm::Dinic => Engine::Dinic,
            _ => match chosen() {
                Engine::Pseudoflow | Engine::HPrf => Engine::Pseudoflow,
                _ => Engine::FlatPseudoflow,
            },
        })
    }

    /// Goes on with `engine` in the given direction, where another solver has spent its budget.
    pub(in crate::flow) fn taking_over(
        residual: Residual<C>,
        engine: Engine,
        is_mirrored: bool,
        tuning: &OneCore,
    ) -> Self {
        let mut solver = Self::starting_with(residual, tuning, |_| engine);
        if is_mirrored {
            solver.mirror();
        }
        solver.peel(true);
        solver
    }

    /// Runs `engine` on the graph as it is, with no budget.
    pub(super) fn alone(residual: Residual<C>, engine: Engine, tuning: &OneCore) -> Self {
        Self::starting_with(residual, tuning, |_| engine).unguarded()
    }

    /// Lets the first engine run to the end. Push-relabel then moves no deficit.
    pub fn unguarded(mut self) -> Self {
        let engine = self.watchdog.engine;
        self.watchdog = Watchdog::allowing(u64::MAX);
        self.watchdog.begin_with((engine, "it was asked for"));
        self
    }

    fn unprepared(residual: Residual<C>, tuning: &OneCore) -> Self {
        let pass = Meter::pass(residual.node_count(), residual.arcs().len());
        Self {
            distances: Distances::unmeasured(residual.node_count() as u32),
            watchdog: Watchdog::new(pass, tuning),
            residual,
            tuning: tuning.clone(),
            running: None,
            is_mirrored: false,
            is_drained: false,
            has_left_out: false,
            is_settled: true,
        }
    }

    /// Shows the graph with its flow so far.
    pub fn with_graph<T>(&mut self, read: impl FnOnce(&Residual<C>) -> T) -> T {
        self.settle();
        if !self.is_mirrored {
            return read(&self.residual);
        }
        self.residual.mirror();
        let result = read(&self.residual);
        self.residual.mirror();
        result
    }

    /// The graph with its flow so far.
    pub fn into_graph(mut self) -> Residual<C> {
        self.settle();
        if self.is_mirrored {
            self.residual.mirror();
        }
        self.residual
    }

    fn choose(&mut self) -> Choice {
        choose(
            &borrow(&mut self.residual),
            &mut self.distances,
            &self.tuning,
        )
    }

    fn start(&mut self) -> Running<C> {
        let (graph, distances) = (borrow(&mut self.residual), &mut self.distances);
        let engine = self.watchdog.engine;
        if engine != Engine::FlatPseudoflow {
            distances.refresh(&graph);
        }
        distances.expire();
        match engine {
            Engine::HPrf => Running::HPrf(Manner::of(&graph, distances, &self.tuning)),
            Engine::Dinic => Running::Dinic,
            Engine::Pseudoflow | Engine::FlatPseudoflow => {
                let (mut forest, widths) =
                    (Forest::singletons(&graph), distances.widths().collect());
                let trees = &mut ArcTrees::new(graph, &mut forest, distances);
                let run = match engine {
                    Engine::Pseudoflow => Pseudoflow::measured(trees, widths),
                    _ => Pseudoflow::flat(trees),
                };
                Running::Pseudoflow(run.with_spells(self.pass(), &self.tuning), forest)
            }
        }
    }

    /// Runs the current engine until its meter calls a halt, and returns whether it finished.
    fn run(&mut self) -> bool {
        let mut running = self.running.take().unwrap_or_else(|| self.start());
        let (graph, distances) = (borrow(&mut self.residual), &mut self.distances);
        let (tuning, meter) = (&self.tuning, &mut self.watchdog.meter);
        let is_drained = match &mut running {
            Running::HPrf(manner) => highest::drain(graph, distances, manner, tuning, meter),
            Running::Dinic => dinic::drain(graph, distances, meter),
            Running::Pseudoflow(run, forest) => {
                self.is_settled = false;
                run.drain(ArcTrees::new(graph, forest, distances), tuning, meter)
            }
        };
        self.running = Some(running);
        is_drained
    }

    fn hand_over(&mut self) {
        self.stop();
        self.watchdog.hand_over(&self.tuning);
        self.leave_out_unreached();
        self.mirror();
        self.leave_out_unreached();
        self.peel(true);
    }

    /// Ends the current engine, and keeps its flow.
    fn stop(&mut self) {
        self.settle();
        self.running = None;
    }

    fn settle(&mut self) {
        if let (false, Some(Running::Pseudoflow(_, forest))) = (self.is_settled, &self.running) {
            forest.settle(&mut borrow(&mut self.residual));
        }
        self.is_settled = true;
    }

    fn mirror(&mut self) {
        self.residual.mirror();
        self.distances.expire();
        self.is_mirrored ^= true;
    }

    /// Leaves out the nodes that cannot reach a deficit, since they never will.
    fn leave_out_unreached(&mut self) {
        self.distances.refresh(&borrow(&mut self.residual));
        self.distances.leave_out_unreached();
        self.has_left_out = true;
    }

    fn peel(&mut self, is_thorough: bool) {
        /// Only a hub that is looked at again for each of its neighbours makes peeling take more.
        const MOST_PASSES: u64 = 8;
        let mut meter = Meter::allowing(MOST_PASSES * self.pass());
        let (graph, distances) = (&mut borrow(&mut self.residual), &mut self.distances);
        let is_thorough = is_thorough || peel::pays(graph, distances, &self.tuning);
        self.has_left_out |= peel::peel(graph, distances, is_thorough, &mut meter);
        self.distances.expire();
        self.watchdog.earlier.steps += meter.steps();
    }

    /// Makes pseudoflow the current engine, on all nodes and in the given direction.
    fn be_ready_for_gains(&mut self, is_mirrored: bool) {
        let is_pseudoflow = matches!(self.running, Some(Running::Pseudoflow(..)));
        if is_pseudoflow && !self.has_left_out && is_mirrored == self.is_mirrored {
            return self.watchdog.renew(self.watchdog.engine);
        }
        self.stop();
        if is_mirrored != self.is_mirrored {
            self.mirror();
        }
        self.distances.take_all_back();
        self.has_left_out = false;
        self.watchdog.renew(Engine::Pseudoflow);
        self.watchdog.earlier.steps += self.pass();
        self.running = Some(self.start());
    }
}

impl<C: Amount> Kept<C> for Solver<C> {
    fn node_count(&self) -> usize {
        self.residual.node_count()
    }

    fn pass(&self) -> u64 {
        Meter::pass(self.residual.node_count(), self.residual.arcs().len())
    }

    fn drain(&mut self, steps: u64) -> bool {
        let pause = self.work().steps.saturating_add(steps);
        while !self.is_drained {
            self.watchdog.pause_at(pause);
            self.is_drained = self.run();
            if self.is_drained || !self.watchdog.meter.is_spent() {
                break;
            }
            self.hand_over();
        }
        self.is_drained
    }

    fn change_excess(&mut self, changes: &[(u32, C::Excess)]) {
        let lists = kept::by_direction::<C>(changes, self.is_mirrored);
        for (turn, (is_mirrored, gains)) in lists.enumerate() {
            if turn > 0 {
                self.drain(TO_THE_END);
            }
            self.be_ready_for_gains(is_mirrored);
            if let Some(Running::Pseudoflow(run, forest)) = &mut self.running {
                let trees = ArcTrees::new(borrow(&mut self.residual), forest, &mut self.distances);
                run.add_excess(trees, gains, &self.tuning, &mut self.watchdog.meter);
            }
            (self.is_drained, self.is_settled) = (false, false);
        }
    }

    fn excess(&self, node: u32) -> C::Excess {
        let excess = self.residual.excess[node as usize];
        if self.is_mirrored { -excess } else { excess }
    }

    fn left_over(&self) -> C::Excess {
        self.residual.left_over(self.is_mirrored)
    }

    fn best_cut(&mut self) -> Priced<C> {
        self.settle();
        pairs::best_cut(&self.residual, self.is_mirrored)
    }

    fn saving(&mut self, source_side: &[bool]) -> C::Excess {
        self.settle();
        pairs::saving(&self.residual, source_side, self.is_mirrored)
    }

    fn reach(&mut self, side: CutSide, floor: C::Excess) -> Vec<bool> {
        self.settle();
        (self.residual).reach((side == CutSide::Source) != self.is_mirrored, floor)
    }

    fn part(&mut self, nodes: &[u32], source_side: Option<&[bool]>) -> Part<C> {
        self.settle();
        Part::of(&self.residual, nodes, source_side, self.is_mirrored)
    }

    fn work(&self) -> Work {
        self.watchdog.work()
    }

    fn engine(&self) -> Engine {
        self.watchdog.engine
    }

    fn reason(&self) -> String {
        self.watchdog.reason()
    }
}
