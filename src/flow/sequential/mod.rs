//! Solvers for one core.
//!
//! Every engine does the same job on a [`Residual`]: it moves excess to deficits until no excess
//! can reach one. So each serves a whole network, a region, a seam and a warm start alike.

mod dinic;
mod distances;
mod pseudoflow;
mod push_relabel;
mod shape;
mod sweep;
#[cfg(test)]
mod tests;

use distances::Distances;
use push_relabel::{fifo, highest};
use shape::Shape;
pub(crate) use sweep::Sweeper;

use crate::Algorithm;
use crate::flow::problem::{Answer, Problem};
use crate::flow::residual::{Folded, Graph, Residual};
use crate::model::amount::Amount;
use crate::model::statistics::{Phase, Work};
use crate::model::tuning::OneCore;
use crate::run::Run;

/// Random matchings take under ten of Dinic's phases. Each costs a search, and a network that only
/// looks like a matching may need one for each node.
const MATCHING_PHASES: usize = 32;

/// Builds the residual graph, runs `engine` as stage 2, and recovers what the options ask for.
///
/// `start` is a flow on each arc to go on from. It respects capacities but need not be conserved,
/// and its entries for the arcs of terminals are ignored. With it, the phase is left as it is. If
/// the statistics still say `auto`, the engine that ran is recorded, and the reason is appended.
pub(crate) fn solve<C: Amount>(
    run: &mut Run,
    problem: &Problem<C>,
    engine: Algorithm,
    start: Option<&[C]>,
) -> Answer<C> {
    let mut folded = Folded::new(
        problem,
        start,
        run.options.flows,
        &run.options.tuning.one_core,
    );
    if start.is_none() {
        if engine == Algorithm::HPrf {
            folded.graph.put_one_way_arcs_first(&mut folded.slots);
        }
        let [lower, upper] = folded.bounds();
        run.bounds(lower, upper);
        run.enter(Phase::Stage2);
    }
    let choice = drain_and_explain(&mut folded.graph, engine);
    let statistics = &mut run.statistics;
    if let (Algorithm::Auto, Some((engine, reason))) = (statistics.algorithm, choice) {
        statistics.algorithm = engine;
        statistics.reason = Some(match statistics.reason.take() {
            Some(earlier) => format!("{earlier}; {reason}"),
            None => reason.into(),
        });
    }
    folded.answer(run.options.cut)
}

/// The engine that [`solve`] starts with under `Auto`, and the reason, to follow "because".
#[allow(dead_code)]
pub(crate) fn first_choice<C: Amount>(
    problem: &Problem<C>,
    tuning: &OneCore,
) -> (Algorithm, &'static str) {
    let mut folded = Folded::new(problem, None, false, tuning);
    let shape = Shape::of(&Graph::new(&mut folded.graph));
    (shape.engine, shape.reason)
}

/// Moves excess to deficits until no excess can reach one. `engine` is the sequential algorithm to
/// start with, or `Auto` to choose one from the graph.
pub(crate) fn drain<C: Amount>(
    graph: &mut Residual<C>,
    engine: Algorithm,
    _tuning: &OneCore,
) -> Work {
    if graph.excess_nodes().next().is_some() && graph.deficit_nodes().next().is_some() {
        drain_and_explain(graph, engine);
    }
    Work::default()
}

/// [`drain`] by the best engine for a graph that is fed and drained through two hubs.
///
/// Pseudoflow from flat labels is erratic there, and at times several times as slow as H_PRF.
pub(crate) fn drain_between_hubs<C: Amount>(residual: &mut Residual<C>, _tuning: &OneCore) -> Work {
    let graph = Graph::new(residual);
    let shape = Shape::of(&graph);
    match (shape.engine, shape.distances) {
        (Algorithm::Pseudoflow, distances @ Some(_)) => pseudoflow::drain(graph, distances),
        (_, distances) => {
            let distances = distances.unwrap_or_else(|| Distances::of(&graph));
            highest::drain(graph, distances);
        }
    }
    Work::default()
}

/// If `engine` leaves the choice open, returns what was chosen and why.
fn drain_and_explain<C: Amount>(
    residual: &mut Residual<C>,
    engine: Algorithm,
) -> Option<(Algorithm, &'static str)> {
    let mut graph = Graph::new(residual);
    match engine {
        Algorithm::Mdp => sweep::drain(residual, true),
        Algorithm::Sdp => sweep::drain(residual, false),
        Algorithm::Dinic => dinic::drain(graph),
        Algorithm::QPrf => fifo::drain(graph),
        Algorithm::HPrf => {
            let distances = Distances::of(&graph);
            highest::drain(graph, distances);
        }
        Algorithm::Pseudoflow => {
            let distances = Shape::of(&graph).distances;
            pseudoflow::drain(graph, distances);
        }
        _ => {
            let shape = Shape::of(&graph);
            match (shape.engine, shape.distances) {
                (Algorithm::HPrf, Some(distances)) => highest::drain(graph, distances),
                (Algorithm::Dinic, _) => {
                    if let Some(distances) = dinic::run_phases(&mut graph, MATCHING_PHASES) {
                        pseudoflow::drain(graph, Some(distances));
                        return Some((Algorithm::Pseudoflow, "Dinic's phases left work undone"));
                    }
                }
                (_, distances) => pseudoflow::drain(graph, distances),
            }
            return Some((shape.engine, shape.reason));
        }
    }
    None
}
