//! Picks the algorithm.

use crate::amount::Amount;
use crate::problem::{Answer, Problem};
use crate::run::Run;
use crate::{Algorithm, Result, planar, pulse, sequential};

pub(super) fn solve<C: Amount>(
    run: &mut Run,
    problem: Option<&Problem<C>>,
) -> Result<Option<Answer<C>>> {
    if run.comm.size() > 1 && pulse::pays(run, problem) {
        return pulse::solve(run, problem);
    }
    Ok(problem.map(|problem| {
        planar::solve_if_faster(run, problem)
            .unwrap_or_else(|| sequential::solve(run, problem, Algorithm::Auto, None))
    }))
}
