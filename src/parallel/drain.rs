//! Every rank drains a graph of its own, on the budget.

use super::pauses::{self, Meaning, Own};
use crate::flow::kept::Kept;
use crate::flow::residual::Residual;
use crate::flow::sequential::Solver;
use crate::model::amount::Amount;
use crate::regions::RegionGraph;
use crate::run::Run;
use crate::run::budget::Evidence;

/// Drains the region with its links shut. Returns whether all ranks finished. Collective.
pub(super) fn in_isolation<C: Amount>(
    run: &mut Run,
    graph: &mut RegionGraph<C>,
    meaning: Meaning<C>,
) -> bool {
    let tuning = &run.options.tuning.one_core;
    let solver = |graph| Solver::new(graph, tuning);
    graph.in_isolation(|graph| together(run, Some(graph), solver, Evidence::Regions, meaning))
}

/// Drains `graph`, if this rank has one, by the `solver` that is made of it. Returns whether all
/// ranks finished. Collective.
pub(super) fn together<C: Amount>(
    run: &mut Run,
    mut graph: Option<&mut Residual<C>>,
    solver: impl FnOnce(Residual<C>) -> Solver<C>,
    evidence: Evidence,
    meaning: Meaning<C>,
) -> bool {
    let lent = (graph.as_mut())
        .filter(|it| it.excess_nodes().next().is_some() && it.deficit_nodes().next().is_some());
    let mut solver = lent.map(|graph| solver(std::mem::take(graph)));
    let mut own = solver.as_mut().map(|it| it as _).ok_or(graph.as_deref());
    let is_finished = on_budget(run, &mut own, evidence, meaning);
    if let Some((solver, graph)) = solver.zip(graph) {
        run.work += solver.work();
        *graph = solver.into_graph();
    }
    is_finished
}

/// Runs this rank's solver. The solvers pause when they have used what was left of the budget, and go
/// on if their work has raised it. Returns whether all finished, which they have not if the run halts.
/// Collective.
pub(super) fn on_budget<C: Amount>(
    run: &mut Run,
    own: &mut Own<C>,
    evidence: Evidence,
    meaning: Meaning<C>,
) -> bool {
    let (comm, price, mut charged) = (run.comm, run.budget.prices().step, 0);
    loop {
        let allowed = (run.budget.left() / price).max(own.as_ref().map_or(0, |it| it.pass()));
        let traffic = comm.messages_and_bytes();
        let is_drained = pauses::drain(run, own, allowed, meaning);
        let (budget, steps) = (&run.budget, own.as_ref().map_or(0, |it| it.work().steps));
        budget.excuse(comm, traffic);
        budget.charge(price * (steps - std::mem::replace(&mut charged, steps)));
        budget.review(comm, evidence);
        let is_finished = !comm.any(!is_drained);
        if is_finished || budget.is_spent() || run.watch.halt.is_some() {
            return is_finished;
        }
    }
}
