//! TSDPA, the two-stage distributed parallel algorithm of Jiang and Wu (2014).
//!
//! In stage 1 all ranks push flow through their regions,
//! along cheap paths. Rank 0 then gathers the flows, and in stage 2 makes them optimal with a
//! sequential engine, so the answer is exact whatever stage 1 did.
//!
//! `tsdpa` puts a [`head_start`] before stage 1, which on long networks proves the value and leaves
//! nothing for either stage. The paper's four variants run without it.

mod head_start;
mod stage1;
#[cfg(test)]
mod tests;

use self::head_start::Headway;
use super::{Ending, Outcome, pulse};
use crate::model::amount::{Amount, INFINITE};
use crate::regions::{Region, RegionGraph};
use crate::run::Run;
use crate::{Algorithm, Result};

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

/// The engine of stage 2.
pub(crate) fn stage2_engine(algorithm: Algorithm) -> Algorithm {
    Variant::of(algorithm).stage2
}

/// All that the ranks do together. Where nothing may be gathered, pulses take the place of both
/// stages. They go on from the flow `start`. Collective.
pub(crate) fn until_stage2<C: Amount>(
    run: &mut Run,
    region: &Region<C>,
    start: Option<Vec<C>>,
) -> Result<Ending<C>> {
    let (comm, options) = (run.comm, run.options);
    let variant = Variant::of(options.algorithm);
    let has_start = start.is_some();
    let mut headway = match variant.is_tuned {
        true => match head_start::run(run, region, start) {
            Some(headway) => headway,
            None => return Ok(Ending::Abandoned("the head start spent its budget")),
        },
        false => Headway::untried(region, start),
    };
    if variant.is_tuned {
        run.detail("head_start", headway.summary());
    }
    let upper = headway.upper;
    run.bounds(headway.lower, upper);
    if run.watch.halt.is_some() {
        let graph = RegionGraph::new(comm, region, headway.flows.as_deref(), options.flows);
        return Ok(Ending::Solved(Outcome::halted(run, region, graph, None)));
    }
    if run.keeps_spread && !headway.is_proven() {
        if upper == INFINITE {
            run.statistics.algorithm = Algorithm::Pulse;
        }
        let start = headway.flows.filter(|_| upper != INFINITE || has_start);
        let pace = options.tuning.ranks.region_pace;
        return pulse::solve(run, region, start, pace);
    }
    if let (false, Some(flows)) = (headway.is_proven(), &mut headway.flows)
        && !run.budget.is_spent()
    {
        let method = stage1::Method {
            multi_directional: variant.multi_directional,
            stops_early: variant.is_tuned,
            upper,
        };
        let report = |run: &Run, lower| run.bounds(lower, upper);
        headway.lower = stage1::run(run, region, flows, method, report);
    }
    run.end_stage1(headway.lower);
    Ok(match (headway.is_proven(), headway.flows) {
        (false, Some(flows)) => Ending::Leftover(flows),
        (_, Some(flows)) if options.flows || options.cut.is_some() => {
            let graph = RegionGraph::new(comm, region, Some(&flows), options.flows);
            Ending::Solved(Outcome::of(run, region, graph)?)
        }
        _ => Ending::Solved(Outcome {
            value: headway.lower,
            flows: None,
            source_side: headway.source_side,
        }),
    })
}
