//! Solvers for one core.

use crate::Algorithm;
use crate::amount::Amount;
use crate::problem::{Answer, Problem};
use crate::residual::Residual;
use crate::run::Run;

/// Builds the residual graph, runs `engine` as stage 2, and recovers what the options ask for.
///
/// `start` is a flow on each arc to go on from. It respects capacities but need not be conserved,
/// and its entries for the arcs of terminals are ignored. If the options ask for `auto` and the
/// statistics still say so, the engine that ran is recorded there, and the reason is appended.
pub(crate) fn solve<C: Amount>(
    _run: &mut Run,
    _problem: &Problem<C>,
    _engine: Algorithm,
    _start: Option<&[C]>,
) -> Answer<C> {
    todo!()
}

/// Moves excess to deficits until no excess can reach one. `engine` is a sequential algorithm, or
/// `Auto` to choose one from the graph.
pub(crate) fn drain<C: Amount>(_graph: &mut Residual<C>, _engine: Algorithm) {
    todo!()
}
