//! Maximum flows in planar networks, in O(n log n) time.
//!
//! [`skeleton`] reduces the network to a simple graph, [`embedding`] finds its faces, [`erickson`]
//! finds the flow by shortest paths in the dual, and [`plane`] takes it back to the input's arcs.

mod choice;
mod dual;
mod embedding;
mod erickson;
mod heap;
mod locality;
mod node_set;
mod plane;
mod probe;
mod skeleton;
mod spread;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use choice::is_promising;

use crate::flow::problem::{Answer, Problem};
use crate::model::amount::Amount;
use crate::model::hint::Hint::{AutoAlgorithm, PushRelabelAlgorithm};
use crate::run::Run;
use crate::{Algorithm, Error, Network, Result};
use plane::Plane;

/// Runs `planar` or `planar-naive`, whichever the options name, on rank 0.
pub(crate) fn solve<C: Amount>(run: &mut Run, problem: &Problem<C>) -> Result<Answer<C>> {
    let (sources, sinks) = (problem.sources, problem.sinks);
    let is_planar_with = |merged: &[&[u32]]| {
        is_planar_when_merged(problem.nodes, problem.tails, problem.heads, merged)
    };
    // Merging may also hide a crossing, so several terminals call for a test without it.
    let has_several = sources.len() > 1 || sinks.len() > 1;
    let is_planar = has_several && is_planar_with(&[]);
    if (is_planar || !has_several)
        && let Some(plane) = Plane::new(problem)
    {
        return Ok(plane.solve(run, problem));
    }
    let cause = if is_planar {
        let [sources_text, sinks_text] = [(sources, "sources"), (sinks, "sinks")]
            .map(|(nodes, name)| format!("its {} {name} are joined", nodes.len()));
        let culprit = match [sources, sinks].map(|nodes| is_planar_with(&[nodes])) {
            [false, true] => sources_text,
            [true, false] => sinks_text,
            _ => format!("{sources_text} and {sinks_text}"),
        };
        format!("the network is planar, but stops being planar once {culprit}")
    } else {
        "the network is not planar".into()
    };
    Err(refusal(&cause, run.options.algorithm))
}

/// Refuses a planar algorithm if `network` is planar, but `split`, in which its node capacities
/// have become arcs, is not. [`solve`] sees only the latter, and would blame the network.
pub(crate) fn check_split(network: &Network, split: &Network, algorithm: Algorithm) -> Result<()> {
    let applies = matches!(algorithm, Algorithm::Planar | Algorithm::PlanarNaive)
        && split.node_count() > network.node_count();
    if applies && !is_planar(split) && is_planar(network) {
        let cause = "the network is planar, but stops being planar once its nodes with a \
                     capacity are split in two";
        return Err(refusal(cause, algorithm));
    }
    Ok(())
}

fn refusal(cause: &str, algorithm: Algorithm) -> Error {
    Error::Invalid(format!(
        "{cause}, so {algorithm} cannot solve it; use {AutoAlgorithm} or {PushRelabelAlgorithm}"
    ))
}

/// For `auto`, once the network [`is_promising`]: the answer, with the choice and its reason
/// recorded, if it is planar.
pub(crate) fn attempt<C: Amount>(run: &mut Run, problem: &Problem<C>) -> Option<Answer<C>> {
    let plane = Plane::new(problem)?;
    run.statistics.algorithm = Algorithm::Planar;
    run.statistics.reason = Some("the network is planar, and its flow is broad and long".into());
    Some(plane.solve(run, problem))
}

/// Whether the network, with direction ignored, can be drawn without crossings.
pub(crate) fn is_planar(network: &Network) -> bool {
    is_planar_when_merged(network.node_count(), &network.tails, &network.heads, &[])
}

fn is_planar_when_merged(nodes: usize, tails: &[u32], heads: &[u32], groups: &[&[u32]]) -> bool {
    let (graph, _) = plane::skeleton(tails, heads, &plane::merged_nodes(nodes, groups));
    embedding::exists(&graph)
}
