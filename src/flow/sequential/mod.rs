//! Solvers for one core.
//!
//! Every engine does the same job on a [`Residual`]: it moves excess to deficits until no excess
//! can reach one. So each serves a whole network, a region, a seam and a warm start alike.

mod choice;
mod dinic;
mod direction;
mod distances;
mod meter;
mod peel;
mod pseudoflow;
mod push_relabel;
mod sweep;
#[cfg(test)]
mod tests;
mod watchdog;

pub(crate) use direction::mirroring_pays_in_parts;
use meter::Meter;
use push_relabel::fifo;
pub(crate) use sweep::Sweeper;
use watchdog::Watchdog;

use crate::Algorithm;
use crate::flow::problem::{Answer, Problem};
use crate::flow::residual::{Folded, Graph, Residual};
use crate::model::amount::Amount;
use crate::model::statistics::{Phase, Work};
use crate::model::tuning::{Engine, OneCore};
use crate::run::Run;

/// The choice where no engine has to run.
const NOTHING_LEFT: (Engine, &str) = (Engine::Pseudoflow, "each node is decided by its own arcs");

impl From<Engine> for Algorithm {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Pseudoflow | Engine::FlatPseudoflow => Self::Pseudoflow,
            Engine::HPrf => Self::HPrf,
            Engine::Dinic => Self::Dinic,
        }
    }
}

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
    let tuning = &run.options.tuning.one_core;
    let (work, choice) = match engine {
        Algorithm::Auto => drain_and_explain(&mut folded.graph, tuning),
        _ => (drain_alone(&mut folded.graph, engine, tuning), None),
    };
    run.work += work;
    let statistics = &mut run.statistics;
    if let (Algorithm::Auto, Some((engine, reason))) = (statistics.algorithm, choice) {
        statistics.algorithm = engine;
        statistics.reason = Some(match statistics.reason.take() {
            Some(earlier) => format!("{earlier}; {reason}"),
            None => reason,
        });
    }
    folded.answer(run.options.cut)
}

/// The engine that [`solve`] starts with under `Auto`, and the reason, to follow "because".
pub(crate) fn first_choice<C: Amount>(
    problem: &Problem<C>,
    tuning: &OneCore,
) -> (Algorithm, &'static str) {
    let mut folded = Folded::new(problem, None, false, tuning);
    let mut watchdog = Watchdog::new(&mut folded.graph, tuning);
    let (engine, reason) = match watchdog.prepare() {
        true => watchdog.choose(),
        false => NOTHING_LEFT,
    };
    (engine.into(), reason)
}

/// Moves excess to deficits until no excess can reach one, under the watchdog. `engine` is the
/// sequential algorithm to start with, or `Auto` to peel the graph and choose a direction and an
/// engine. Q_PRF, MDP and SDP are there for comparison, and run alone.
pub(crate) fn drain<C: Amount>(
    graph: &mut Residual<C>,
    engine: Algorithm,
    tuning: &OneCore,
) -> Work {
    if graph.excess_nodes().next().is_none() || graph.deficit_nodes().next().is_none() {
        return Work::default();
    }
    match engine {
        Algorithm::QPrf | Algorithm::Mdp | Algorithm::Sdp => drain_alone(graph, engine, tuning),
        Algorithm::HPrf | Algorithm::Dinic | Algorithm::Pseudoflow => {
            let mut watchdog = Watchdog::new(graph, tuning);
            let first = named(&mut watchdog, engine);
            watchdog.guard(first);
            watchdog.work
        }
        _ => drain_and_explain(graph, tuning).0,
    }
}

/// [`drain`] by the best engine for a graph that is fed and drained through two hubs.
///
/// Pseudoflow from flat labels is erratic there, and at times several times as slow as H_PRF.
pub(crate) fn drain_between_hubs<C: Amount>(graph: &mut Residual<C>, tuning: &OneCore) -> Work {
    let mut watchdog = Watchdog::new(graph, tuning);
    let first = match watchdog.choose().0 {
        Engine::Pseudoflow => Engine::Pseudoflow,
        _ => Engine::HPrf,
    };
    watchdog.guard(first);
    watchdog.work
}

/// [`drain`] under `Auto`. Also returns the algorithm that finished, and why it ran.
fn drain_and_explain<C: Amount>(
    graph: &mut Residual<C>,
    tuning: &OneCore,
) -> (Work, Option<(Algorithm, String)>) {
    let mut watchdog = Watchdog::new(graph, tuning);
    if !watchdog.prepare() {
        return (
            watchdog.work,
            Some((NOTHING_LEFT.0.into(), NOTHING_LEFT.1.into())),
        );
    }
    let (first, reason) = watchdog.choose();
    let last = watchdog.guard(first);
    let reason = match watchdog.work.hand_overs {
        0 => reason.into(),
        _ => format!(
            "{reason}, but {} spent its budget and handed over",
            Algorithm::from(first)
        ),
    };
    (watchdog.work, Some((last.into(), reason)))
}

/// Runs `engine` to the end on the graph as it is. Push-relabel then moves no deficit.
pub(crate) fn drain_alone<C: Amount>(
    graph: &mut Residual<C>,
    engine: Algorithm,
    tuning: &OneCore,
) -> Work {
    let steps = match engine {
        Algorithm::Mdp | Algorithm::Sdp => sweep::drain(graph, engine == Algorithm::Mdp),
        Algorithm::QPrf => fifo::drain(Graph::new(graph), tuning),
        _ => {
            let mut watchdog = Watchdog::new(graph, tuning);
            let engine = named(&mut watchdog, engine);
            watchdog.run(engine, Meter::UNLIMITED);
            watchdog.work.steps
        }
    };
    Work {
        steps,
        hand_overs: 0,
    }
}

/// The form of `algorithm` that suits the graph.
fn named<C: Amount>(watchdog: &mut Watchdog<C>, algorithm: Algorithm) -> Engine {
    match algorithm {
        Algorithm::HPrf => Engine::HPrf,
        Algorithm::Dinic => Engine::Dinic,
        _ => match watchdog.choose().0 {
            Engine::Pseudoflow | Engine::HPrf => Engine::Pseudoflow,
            _ => Engine::FlatPseudoflow,
        },
    }
}
