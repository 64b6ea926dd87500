//! A whole problem on one core: its graph is built, drained and read.

use std::mem::take;

use super::diagonals::{self, Diagonals, OnDiagonals};
use super::sequential::{Solver, drain_alone, is_kept};
use crate::Algorithm;
use crate::flow::kept::Kept;
use crate::flow::problem::{Answer, Problem};
use crate::flow::residual::{Folded, recover};
use crate::flow::watched::{self, Terminals};
use crate::model::amount::Amount;
use crate::model::statistics::Phase;
use crate::model::tuning::OneCore;
use crate::run::Run;

/// Builds the residual graph, on diagonals if `Auto` finds a lattice. Runs `engine` as stage 2, and recovers
/// what the options ask for.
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
    let tuning = &tuning_of(run);
    if engine == Algorithm::Auto
        && let Some((graph, supply)) = Diagonals::of(problem, start, tuning)
    {
        return on_diagonals(run, problem, graph, supply);
    }
    let folded = Folded::new(problem, start, run.options.flows, tuning);
    on_list(run, folded, engine, start.is_none())
}

/// [`solve`] for a problem whose residual graph is built. It `is_fresh` without a start flow.
pub(crate) fn on_list<C: Amount>(
    run: &mut Run,
    mut folded: Folded<C>,
    engine: Algorithm,
    is_fresh: bool,
) -> Answer<C> {
    let tuning = &tuning_of(run);
    if is_fresh && engine == Algorithm::HPrf {
        folded.graph.put_one_way_arcs_first(&mut folded.slots);
    }
    let [lower, upper] = folded.terminals.bounds(&folded.graph);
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
    record(run, &solver, engine);
    folded.graph = solver.into_graph();
    folded.answer(run, best)
}

/// The run's tuning, with more spells of delivery if it has a gap to meet.
fn tuning_of(run: &Run) -> OneCore {
    let mut tuning = run.options.tuning.one_core.clone();
    if run.watch.limits.gap.is_some() {
        tuning.delivery = tuning.delivery_for_a_gap;
    }
    tuning
}

/// [`solve`] for a problem that is on diagonals already, and whose source arcs have this `supply`. Its
/// own arcs are read only if flows are wanted.
pub(crate) fn on_diagonals<C: Amount>(
    run: &mut Run,
    problem: &Problem<C>,
    graph: Diagonals<C>,
    supply: C::Excess,
) -> Answer<C> {
    let terminals = Terminals {
        supply,
        sources: problem.sources,
        sinks: problem.sinks,
    };
    let [lower, upper] = terminals.bounds(&graph);
    run.bounds(lower, upper);
    run.detail("diagonals", graph.diagonal_count());
    run.enter(Phase::Stage2);
    let mut solver = diagonals::solver(graph, &tuning_of(run));
    let flows = |solver: &dyn OnDiagonals<C>| solver.graph().flows(problem.arcs());
    let best = watched::drain(run, &mut *solver, &terminals, |it| C::store(flows(it)));
    record(run, &*solver, Algorithm::Auto);
    let (value, source_side) = match best {
        Some(best) => (best.capacity, run.options.cut.map(|_| best.source_side)),
        None => (
            terminals.less(solver.left_over()),
            (run.options.cut).map(|side| terminals.place(solver.source_side(side))),
        ),
    };
    let mut flows = run.options.flows.then(|| flows(&*solver));
    drop(solver);
    if let Some(flows) = flows.as_mut().filter(|_| !run.watch.takes_raw_flows()) {
        recover(problem, flows);
    }
    Answer {
        value,
        flows,
        source_side,
    }
}

/// Adds the work of `solver` to the account and, if the choice was its own, the engine and its reason.
fn record<C: Amount>(run: &mut Run, solver: &(impl Kept<C> + ?Sized), engine: Algorithm) {
    run.work += solver.work();
    let statistics = &mut run.statistics;
    if (statistics.algorithm, engine) == (Algorithm::Auto, Algorithm::Auto) {
        statistics.algorithm = solver.engine().into();
        statistics.reason = Some(match statistics.reason.take() {
            Some(earlier) => format!("{earlier}; {}", solver.reason()),
            None => solver.reason(),
        });
    }
}

/// The engine that [`solve`] starts with under `Auto`, and the reason, to follow "because".
pub(crate) fn first_choice<C: Amount>(
    problem: &Problem<C>,
    tuning: &OneCore,
) -> (Algorithm, String) {
    let solver: Box<dyn Kept<C>> = match Diagonals::of(problem, None, tuning) {
        Some((graph, _)) => diagonals::solver(graph, tuning),
        None => Box::new(Solver::new(
            Folded::new(problem, None, false, tuning).graph,
            tuning,
        )),
    };
    (solver.engine().into(), solver.reason())
}
