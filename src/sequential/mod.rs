//! Solvers for one core.

mod highest;
mod sweep;
#[cfg(test)]
mod tests;

pub(crate) use sweep::Sweeper;

use crate::Algorithm;
use crate::amount::Amount;
use crate::problem::{Answer, Problem};
use crate::residual::{Folded, Residual};
use crate::run::Run;
use crate::statistics::Phase;

/// Builds the residual graph, runs `engine` as stage 2, and recovers what the options ask for.
///
/// `start` is a flow on each arc to go on from. It respects capacities but need not be conserved,
/// and its entries for the arcs of terminals are ignored. If the options ask for `auto` and the
/// statistics still say so, the engine that ran is recorded there, and the reason is appended.
pub(crate) fn solve<C: Amount>(
    run: &mut Run,
    problem: &Problem<C>,
    engine: Algorithm,
    start: Option<&[C]>,
) -> Answer<C> {
    let mut folded = Folded::new(problem, start, run.options.flows);
    if start.is_none() {
        run.enter(Phase::Stage2);
    }
    if run.statistics.algorithm == Algorithm::Auto {
        run.statistics.algorithm = Algorithm::HPrf;
        run.statistics.reason = Some("one rank".into());
    }
    drain(&mut folded.graph, engine);
    folded.answer(run.options.cut)
}

/// Moves excess to deficits until no excess can reach one. `engine` is a sequential algorithm, or
/// `Auto` to choose one from the graph.
pub(crate) fn drain<C: Amount>(graph: &mut Residual<C>, engine: Algorithm) {
    match engine {
        Algorithm::Mdp => sweep::drain(graph, true),
        Algorithm::Sdp => sweep::drain(graph, false),
        _ => highest::drain(graph),
    }
}
