//! TSDPA, the two-stage distributed parallel algorithm of Jiang and Wu (2014).
//!
//! Rank 0 partitions the network and sends each rank its region. In stage 1 all ranks push flow
//! along cheap paths. Rank 0 then gathers the flows, and in stage 2 makes them optimal with a
//! sequential engine, so the answer is exact whatever stage 1 did.
//!
//! `tsdpa` puts a [`head_start`] before stage 1, which on long networks proves the value and leaves
//! nothing for either stage. The paper's four variants run without it.

pub(crate) mod head_start;
mod shape;
mod stage1;
#[cfg(test)]
mod tests;

pub(crate) use shape::{Plan, plan};

use crate::flow::problem::{Answer, Problem};
use crate::flow::{residual, sequential};
use crate::model::amount::Amount;
use crate::model::statistics::Phase;
use crate::regions::partition::lnd::Levels;
use crate::regions::partition::{self, Layout, Scattered};
use crate::run::Run;
use crate::{Algorithm, Partitioner, Quantity, Result};

/// What sets the variants apart.
#[derive(Clone, Copy)]
struct Variant {
    is_tuned: bool,
    multi_directional: bool,
    stage2: Algorithm,
}

impl Variant {
    fn of(algorithm: Algorithm) -> Self {
        let (is_tuned, multi_directional, stage2) = match algorithm {
            Algorithm::TsdpaM => (false, true, Algorithm::Mdp),
            Algorithm::TsdpaS => (false, false, Algorithm::Sdp),
            Algorithm::TsdpaMh => (false, true, Algorithm::HPrf),
            Algorithm::TsdpaSh => (false, false, Algorithm::HPrf),
            _ => (true, true, Algorithm::Auto),
        };
        Self {
            is_tuned,
            multi_directional,
            stage2,
        }
    }
}

/// Collective. Only rank 0 has the problem, and only it gets an answer.
pub(crate) fn solve<C: Amount>(
    run: &mut Run,
    problem: Option<&Problem<C>>,
) -> Result<Option<Answer<C>>> {
    let (options, ranks) = (run.options, run.comm.size());
    let layout = problem.map(|problem| match options.partition {
        Some(Partitioner::Metis) => shape::by_metis(problem, ranks),
        _ if options.algorithm == Algorithm::Tsdpa => Ok(shape::thick_slabs(problem, ranks)),
        _ => Ok(Levels::by_search(problem).slabs(ranks)),
    });
    let layout = run.comm.agree(layout.transpose())?;
    Ok(solve_in(run, problem.zip(layout)))
}

/// [`solve`], with the layout already made.
pub(crate) fn solve_in<C: Amount>(
    run: &mut Run,
    root: Option<(&Problem<C>, Layout)>,
) -> Option<Answer<C>> {
    let (comm, options) = (run.comm, run.options);
    let variant = Variant::of(options.algorithm);
    run.enter(Phase::Distribute);
    let (problem, layout) = root.unzip();
    let scattered = partition::scatter(comm, problem.zip(layout.as_ref()));
    drop(layout);
    let Scattered { region, direct, .. } = &scattered;
    run.statistics.boundary_arcs = comm.all_reduce(region.outgoing_count(), |a, b| a + b);
    run.detail("regions", region.map.ranges.len());
    let report = |run: &Run, lower: u128, upper: u128| {
        run.bounds(lower + direct, upper.saturating_add(*direct));
    };

    let needs_flows = options.flows || options.cut.is_some();
    let mut state = match variant.is_tuned {
        true => head_start::run(
            comm,
            region,
            needs_flows,
            &run.options.tuning.one_core,
            &mut |upper| {
                run.enter(Phase::Stage1);
                report(run, 0, upper);
            },
        ),
        false => head_start::Outcome::untried(region),
    };
    if variant.is_tuned {
        run.detail("head_start", state.summary());
    }
    let upper = state.upper;
    if let (false, Some(flows)) = (state.is_proven(), &mut state.flows) {
        let method = stage1::Method {
            multi_directional: variant.multi_directional,
            stops_early: variant.is_tuned,
            upper,
        };
        state.lower = stage1::run(run, region, flows, method, |run, lower| {
            report(run, lower, upper)
        });
    }
    report(run, state.lower, upper);
    let value = state.lower + direct;
    run.statistics.stage1_flow = Quantity::scaled(value, run.decimals);
    let is_proven = state.is_proven();
    let Some(flows) = state.flows.filter(|_| needs_flows || !is_proven) else {
        return problem.map(|_| Answer {
            value,
            ..Answer::default()
        });
    };

    run.enter(Phase::Gather);
    let flows = scattered.gather_flows(comm, &flows, problem.map_or(0, Problem::arc_count));
    drop(scattered);
    run.enter(Phase::Stage2);
    let (problem, flows) = problem.zip(flows)?;
    Some(match is_proven && options.cut.is_none() {
        true => conserved(problem, value, flows),
        false => sequential::solve(run, problem, variant.stage2, Some(&flows)),
    })
}

/// The answer with flows, from a proven `value` and the flows that proved it.
fn conserved<C: Amount>(problem: &Problem<C>, value: u128, mut flows: Vec<C>) -> Answer<C> {
    residual::recover(problem, &mut flows);
    Answer {
        value,
        flows: Some(flows),
        source_side: None,
    }
}
