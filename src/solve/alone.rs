//! Rank 0 solves a network or a kernel, and the other ranks bring it the arcs.

use super::found::Found;
use super::plan::Solver;
use crate::flow::problem::{Answer, Problem};
use crate::flow::{planar, whole};
use crate::model::amount::Amount;
use crate::model::statistics::Phase;
use crate::parallel::two_stage;
use crate::regions::{self, NodeSet, Scattered, Slice};
use crate::run::Run;
use crate::run::watch::Halt;
use crate::{Algorithm, Result};

/// The arcs of a lattice go from the slices or their file straight to rank 0's diagonals, unless flows are needed.
/// Any others are gathered first. Collective.
pub(super) fn solve<C: Amount>(
    run: &mut Run,
    slice: &mut Slice<C>,
    solver: Solver,
) -> Result<Found<C>> {
    let (comm, options) = (run.comm, run.options);
    let is_listed_on_root = slice.is_on_root() && slice.unread.is_none();
    if solver == Solver::Engine(Algorithm::Auto)
        && !(is_listed_on_root || options.flows || slice.start.is_some())
    {
        run.enter(Phase::Distribute);
        if let Some(Scattered { graph, supply }) =
            regions::scatter_on_root(comm, slice, &options.tuning)
        {
            return answered(run, slice, |run| {
                Ok(whole::on_diagonals(run, &slice.problem(), graph, supply))
            });
        }
    }
    on_root(run, slice, |run, problem, start| {
        on_one_core(run, problem, solver, start)
    })
}

fn on_one_core<C: Amount>(
    run: &mut Run,
    problem: &Problem<C>,
    solver: Solver,
    start: Option<&[C]>,
) -> Result<Answer<C>> {
    if run.options.algorithm == Algorithm::Tsdpa {
        run.detail("regions", 1);
        run.detail("head_start", "skipped");
    }
    let engine = match solver {
        Solver::Engine(engine) => engine,
        Solver::Planar => return planar::solve(run, problem),
        Solver::PlanarIfPossible => match planar::attempt(run, problem) {
            Some(answer) => return Ok(answer),
            None => Algorithm::Auto,
        },
    };
    Ok(whole::solve(run, problem, engine, start))
}

pub(super) fn stage2<C: Amount>(
    run: &mut Run,
    problem: &Problem<C>,
    start: Option<&[C]>,
) -> Result<Answer<C>> {
    run.enter(Phase::Stage2);
    let engine = two_stage::stage2_engine(run.options.algorithm);
    Ok(whole::solve(run, problem, engine, start))
}

/// Gathers the arcs and the start flow on them, and lets rank 0 `solve`. Collective.
pub(super) fn on_root<C: Amount>(
    run: &mut Run,
    slice: &mut Slice<C>,
    solve: impl FnOnce(&mut Run, &Problem<C>, Option<&[C]>) -> Result<Answer<C>>,
) -> Result<Found<C>> {
    let comm = run.comm;
    slice.fetch(comm)?;
    if !slice.is_on_root() {
        run.enter(Phase::Gather);
    }
    slice.join(comm);
    let start = slice.start.take();
    answered(run, slice, |run| {
        solve(run, &slice.problem(), start.as_deref())
    })
}

/// Lets rank 0 `solve`, and tells the others. Collective.
fn answered<C: Amount>(
    run: &mut Run,
    slice: &Slice<C>,
    solve: impl FnOnce(&mut Run) -> Result<Answer<C>>,
) -> Result<Found<C>> {
    let (comm, options) = (run.comm, run.options);
    if !comm.is_root() {
        run.enter(Phase::Stage2);
    }
    let answer = comm.on_root(|| solve(run))?;
    let answer = answer.unwrap_or_default();
    if run.watch.may_halt() {
        run.watch.halt = Halt::agreed(comm, run.watch.halt);
    }
    let marks = answer.source_side.unwrap_or_default();
    Ok(Found {
        value: comm.broadcast(&[answer.value])[0],
        flows: options.flows.then(|| answer.flows.unwrap_or_default()),
        source_side: (options.cut).map(|_| NodeSet::join(comm, slice.nodes, 0, &marks)),
    })
}
