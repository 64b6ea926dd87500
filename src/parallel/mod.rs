//! The methods for several ranks, written once against [`comm`](crate::comm).
//!
//! Each takes a rank's [`Region`] and moves flow until no excess can reach a deficit. The value, the
//! cut and the flows then follow in the same way for all, as an [`Outcome`]. Only [`peel`] works on
//! the slices as they lie.

mod check;
mod drain;
pub(crate) mod edmonds_karp;
pub(crate) mod lanes;
mod pauses;
pub(crate) mod peel;
pub(crate) mod pulse;
mod search;
pub(crate) mod settle;
pub(crate) mod two_stage;

use crate::model::amount::Amount;
use crate::regions::{self, Region, RegionGraph};
use crate::run::Run;
use crate::{Error, Result};

/// How the work of the ranks ended.
pub(crate) enum Ending<C> {
    Solved(Outcome<C>),
    /// Stage 2 must go on from these flows, one for each of the region's arcs.
    Leftover(Vec<C>),
    /// The method was a wrong guess, for this reason, and one core does better from the start.
    Abandoned(&'static str),
}

/// One rank's part of an answer. Arcs straight from a source to a sink are not counted.
pub(crate) struct Outcome<C> {
    /// The same on every rank.
    pub value: u128,
    /// One for each of the region's arcs.
    pub flows: Option<Vec<C>>,
    /// One for each of the region's nodes.
    pub source_side: Option<Vec<bool>>,
}

impl<C: Amount> Outcome<C> {
    /// Reads off what was asked for. No excess in `graph` may reach a deficit. Collective.
    pub fn of(run: &mut Run, region: &Region<C>, graph: RegionGraph<C>) -> Result<Self> {
        let cut = |side| regions::source_side(run.comm, &graph, side, region.map.is_chain);
        Ok(Self {
            value: graph.delivered(run.comm, region) as u128,
            source_side: run.options.cut.map(cut),
            flows: finished_flows(run, region, graph)?,
        })
    }
}

/// The flow on each of the region's arcs, if it was asked for. No excess in `graph` may reach a
/// deficit. Collective.
pub(crate) fn finished_flows<C: Amount>(
    run: &mut Run,
    region: &Region<C>,
    mut graph: RegionGraph<C>,
) -> Result<Option<Vec<C>>> {
    if !run.options.flows {
        return Ok(None);
    }
    // A kernel's excess and deficit go back with those of the network that it came from.
    if run.is_in_a_kernel || run.watch.takes_raw_flows() {
        return Ok(Some(graph.into_flows(region).0));
    }
    pulse::conserve(run, region, &mut graph);
    let (mut flows, is_conserved) = graph.into_flows(region);
    if run.comm.any(!is_conserved) {
        let cause = "internal error: the flow leaves a node unbalanced";
        return Err(Error::Failed(cause.into()));
    }
    let most_gathered = if run.keeps_spread { 0 } else { u64::MAX };
    regions::cancel_cycles(run.comm, region, &mut flows, most_gathered);
    Ok(Some(flows))
}
