//! Rank 0 solves a network or a kernel. The other ranks build its graph, or else bring it the arcs.

use super::found::Found;
use super::plan::Solver;
use crate::flow::problem::{Answer, Problem};
use crate::flow::residual::Folded;
use crate::flow::{planar, whole};
use crate::io::slices::Room;
use crate::model::amount::Amount;
use crate::model::statistics::Phase;
use crate::parallel::two_stage;
use crate::regions::{self, Builders, NodeSet, Scattered, Slice};
use crate::run::Run;
use crate::run::watch::Halt;
use crate::{Algorithm, Result};

/// The arcs of a lattice go from the slices or their file straight to rank 0's diagonals, unless flows are needed.
/// Collective.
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
    if run.options.algorithm == Algorithm::Tsdpa {
        run.detail("regions", 1);
        run.detail("head_start", "skipped");
    }
    if let Solver::Engine(engine) = solver
        && let Some(found) = built_together(run, slice, engine)?
    {
        return Ok(found);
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

/// Solves a kernel, or what stage 1 has left. Collective.
pub(super) fn stage2<C: Amount>(run: &mut Run, slice: &mut Slice<C>) -> Result<Found<C>> {
    let engine = two_stage::stage2_engine(run.options.algorithm);
    if let Some(found) = built_together(run, slice, engine)? {
        return Ok(found);
    }
    on_root(run, slice, |run, problem, start| {
        run.enter(Phase::Stage2);
        Ok(whole::solve(run, problem, engine, start))
    })
}

/// Lets the ranks build the residual graph, and rank 0 drain it. The arcs stay in their slices. `None`
/// where rank 0 needs the list, or is as quick alone. Collective.
fn built_together<C: Amount>(
    run: &mut Run,
    slice: &mut Slice<C>,
    engine: Algorithm,
) -> Result<Option<Found<C>>> {
    let (comm, tuning) = (run.comm, &run.options.tuning);
    if comm.size() == 1 || run.options.flows || slice.start.is_some() {
        return Ok(None);
    }
    // Where the ranks build together, they may need several times the memory of rank 0 alone.
    let fits = |it: &Builders| it.bytes <= Room::of(comm).shared_bytes;
    let Some(builders) = Builders::choose(comm, slice, tuning).filter(fits) else {
        return Ok(None);
    };
    slice.fetch(comm)?;
    run.enter(Phase::Gather);
    run.detail("builders", builders.count());
    let (graph, supply) = builders.build(comm, slice);
    let found = answered(run, slice, |run| {
        let problem = slice.problem();
        let folded = Folded::around(&problem, graph, supply, &tuning.one_core);
        Ok(whole::on_list(run, folded, engine, true))
    });
    found.map(Some)
}

/// Gathers the arcs and the start flow on them, and lets rank 0 `solve`. Collective.
fn on_root<C: Amount>(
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
