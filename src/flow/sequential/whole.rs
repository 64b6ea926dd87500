//! A whole problem on one core: its graph is built, drained and read.

use std::mem::take;

use super::{Solver, drain_alone, is_kept};
use crate::Algorithm;
use crate::flow::kept::Kept;
use crate::flow::problem::{Answer, Problem};
use crate::flow::residual::Folded;
use crate::flow::watched;
use crate::model::amount::Amount;
use crate::model::statistics::Phase;
use crate::model::tuning::OneCore;
use crate::run::Run;

/// Builds the residual graph, runs `engine` as stage 2, and recovers what the options ask for.
///
/// `start` is a flow on each arc to go on from. It respects capacities but need not be conserved,
/// and its entries for the arcs of terminals are ignored. If the statistics still say `auto`, the
/// engine that ran is recorded, and the reason is appended. The run may [halt](crate::run::watch).
pub(crate) fn solve<C: Amount>(
    run: &mut Run,
    problem: &Problem<C>,
    engine: Algorithm,
    start: Option<&[C]>,
) -> Answer<C> {
    let tuning = &run.options.tuning.one_core;
    let mut folded = Folded::new(problem, start, run.options.flows, tuning);
    if start.is_none() && engine == Algorithm::HPrf {
        folded.graph.put_one_way_arcs_first(&mut folded.slots);
    }
    let [lower, upper] = folded.bounds();
    run.bounds(lower, upper);
    run.enter(Phase::Stage2);
    if !is_kept(engine) {
        run.announce(engine);
        run.work += drain_alone(&mut folded.graph, engine, tuning);
        return folded.answer(run, None);
    }
    let mut solver = match engine {
        Algorithm::Auto => Solver::new(take(&mut folded.graph), tuning),
        _ => Solver::named(take(&mut folded.graph), engine, tuning).unguarded(),
    };
    let flows = |solver: &mut Solver<C>| C::store(solver.with_graph(|it| folded.flows(it)));
    let best = watched::drain(run, &mut solver, &folded.terminals, flows);
    run.work += solver.work();
    let statistics = &mut run.statistics;
    if (statistics.algorithm, engine) == (Algorithm::Auto, Algorithm::Auto) {
        statistics.algorithm = solver.engine().into();
        statistics.reason = Some(match statistics.reason.take() {
            Some(earlier) => format!("{earlier}; {}", solver.reason()),
            None => solver.reason(),
        });
    }
    folded.graph = solver.into_graph();
    folded.answer(run, best)
}

/// The engine that [`solve`] starts with under `Auto`, and the reason, to follow "because".
pub(crate) fn first_choice<C: Amount>(
    problem: &Problem<C>,
    tuning: &OneCore,
) -> (Algorithm, String) {
    let solver = Solver::new(Folded::new(problem, None, false, tuning).graph, tuning);
    (solver.engine().into(), solver.reason())
}
