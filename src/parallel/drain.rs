//! Every rank drains a graph of its own, on the budget.

use crate::flow::kept::Kept;
use crate::flow::residual::Residual;
use crate::flow::sequential::Solver;
use crate::model::amount::Amount;
use crate::regions::RegionGraph;
use crate::run::Run;
use crate::run::budget::Evidence;

/// Drains the region with its links shut. Returns whether all ranks finished. Collective.
pub(super) fn in_isolation<C: Amount>(run: &mut Run, graph: &mut RegionGraph<C>) -> bool {
    let tuning = &run.options.tuning.one_core;
    let solver = |graph| Solver::new(graph, tuning);
    graph.in_isolation(|graph| together(run, Some(graph), solver, Evidence::Regions))
}

/// Drains `graph`, if this rank has one, by the `solver` that is made of it. The solvers pause
/// when they have used what was left of the budget, and go on if their work has raised it. Returns
/// whether all finished. Collective.
pub(super) fn together<C: Amount>(
    run: &mut Run,
    graph: Option<&mut Residual<C>>,
    solver: impl FnOnce(Residual<C>) -> Solver<C>,
    evidence: Evidence,
) -> bool {
    let (comm, budget) = (run.comm, &run.budget);
    let graph = graph
        .filter(|it| it.excess_nodes().next().is_some() && it.deficit_nodes().next().is_some());
    let mut lent = graph.map(|graph| (solver(std::mem::take(graph)), graph));
    let (price, mut charged) = (budget.prices().step, 0);
    let is_finished = loop {
        let is_drained = lent.as_mut().is_none_or(|(solver, _)| {
            let is_drained = solver.drain((budget.left() / price).max(solver.pass()));
            let steps = solver.work().steps;
            budget.charge(price * (steps - std::mem::replace(&mut charged, steps)));
            is_drained
        });
        budget.review(comm, evidence);
        let is_finished = !comm.any(!is_drained);
        if is_finished || budget.is_spent() {
            break is_finished;
        }
    };
    if let Some((solver, graph)) = lent {
        run.work += solver.work();
        *graph = solver.into_graph();
    }
    is_finished
}
