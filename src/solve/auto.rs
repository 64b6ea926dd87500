//! Picks the algorithm: pulses on a wide network that is cheap to divide, the head start on a long
//! one, and otherwise the fastest method for one core.

use super::{Prepared, prepare, without_node_limits};
use crate::flow::problem::{Answer, Problem};
use crate::flow::{planar, sequential};
use crate::model::amount::Amount;
use crate::parallel::two_stage::Plan;
use crate::parallel::{pulse, two_stage};
use crate::regions::partition::lnd::Levels;
use crate::run::Run;
use crate::{Algorithm, Network, Partitioner, Result};

pub(super) fn solve<C: Amount>(
    run: &mut Run,
    problem: Option<&Problem<C>>,
) -> Result<Option<Answer<C>>> {
    let ranks = run.comm.size();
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
    }
    let may_be_planar =
        problem.is_some_and(|it| planar::is_promising(it, &run.options.tuning.one_core));
    let mut why_one_core = None;
    if ranks > 1 {
        let plan = problem.map(|problem| plan(problem, ranks, may_be_planar));
        let (layout, reason) = plan.map(|plan| (plan.layout, plan.reason)).unzip();
        let layout = layout.flatten();
        if run.comm.broadcast(&[u8::from(layout.is_some())])[0] > 0 {
            (run.statistics.algorithm, run.statistics.reason) = (Algorithm::Tsdpa, reason);
            return Ok(two_stage::solve_in(run, problem.zip(layout)));
        }
        why_one_core = reason;
    }
    let answer = problem.map(|problem| {
        let answer = may_be_planar.then(|| planar::attempt(run, problem));
        answer
            .flatten()
            .unwrap_or_else(|| sequential::solve(run, problem, Algorithm::Auto, None))
    });
    if let (Some(why), Some(reason)) = (why_one_core, &mut run.statistics.reason) {
        *reason = format!("one core is faster, as {why}; {reason}");
    }
    Ok(answer)
}

/// A broad flow through a planar network has many cuts that are nearly minimum, so the head start
/// leaves work over, and does no better than the planar solver on one core.
fn plan<C: Amount>(problem: &Problem<C>, ranks: usize, may_be_planar: bool) -> Plan {
    match may_be_planar {
        true => Plan {
            layout: None,
            reason: "the network is at least about as wide as it is long".into(),
        },
        false => two_stage::plan(problem, ranks),
    }
}

/// What `tsdpa info` says about using more ranks.
pub(crate) struct Advice {
    /// The number of levels, by distance from the sink with direction ignored.
    pub levels: usize,
    /// How many ranks `auto` can keep busy; 1 if it keeps to one core.
    pub useful_ranks: usize,
    pub reason: String,
}

/// Fails if the network has no terminals.
pub(crate) fn advice(network: &Network) -> Result<Advice> {
    /// Pulses are not asked about more ranks than this; few lattices make more good blocks.
    const MOST_BLOCKS: usize = 64;

    fn of<C: Amount>(problem: &Problem<C>) -> Advice {
        let by_pulses = || {
            let mut counts = (1..=MOST_BLOCKS.ilog2()).rev().map(|bits| 1 << bits);
            counts.find_map(|ranks| Some((ranks, pulse::why_it_pays(problem, ranks)?)))
        };
        let Plan { layout, reason } = plan(
            problem,
            u16::MAX.into(),
            planar::is_promising(problem, &Default::default()),
        );
        let (useful_ranks, reason) = match layout {
            Some(layout) => (layout.ranges.len(), reason),
            None => by_pulses().unwrap_or((1, reason)),
        };
        Advice {
            levels: Levels::by_search(problem).count(),
            useful_ranks,
            reason,
        }
    }
    Ok(match prepare(&*without_node_limits(network)?)? {
        Prepared::U32(problem) => of(&problem),
        Prepared::U64(problem) => of(&problem),
        Prepared::U128(problem) => of(&problem),
        Prepared::Unbounded => Advice {
            levels: 0,
            useful_ranks: 1,
            reason: "a path of infinite arcs makes the flow unbounded".into(),
        },
    })
}
