//! Picks the algorithm: pulses on a wide network that is cheap to divide, the head start on a long
//! one, and otherwise the fastest method for one core.

use crate::amount::Amount;
use crate::problem::{Answer, Problem};
use crate::run::Run;
use crate::{Algorithm, Partitioner, Result, planar, pulse, sequential, two_stage};

pub(super) fn solve<C: Amount>(
    run: &mut Run,
    problem: Option<&Problem<C>>,
) -> Result<Option<Answer<C>>> {
    let ranks = run.comm.size();
    let mut why_one_core = None;
    if ranks > 1 {
        if run.options.partition == Some(Partitioner::Metis) {
            run.statistics.algorithm = Algorithm::Pulse;
            run.statistics.reason =
                Some("METIS's regions form no chain, which suits pulses".into());
            return pulse::solve(run, problem);
        }
        if pulse::pays(run, problem) {
            return pulse::solve(run, problem);
        }
        let plan = problem.map(|problem| two_stage::plan(problem, ranks));
        let (layout, reason) = plan.map(|plan| (plan.layout, plan.reason)).unzip();
        let layout = layout.flatten();
        if run.comm.broadcast(&[u8::from(layout.is_some())])[0] > 0 {
            (run.statistics.algorithm, run.statistics.reason) = (Algorithm::Tsdpa, reason);
            return Ok(two_stage::solve_in(run, problem.zip(layout)));
        }
        why_one_core = reason;
    }
    let answer = problem.map(|problem| {
        planar::solve_if_faster(run, problem)
            .unwrap_or_else(|| sequential::solve(run, problem, Algorithm::Auto, None))
    });
    if let (Some(why), Some(reason)) = (why_one_core, &mut run.statistics.reason) {
        *reason = format!("one core is faster, as {why}; {reason}");
    }
    Ok(answer)
}
