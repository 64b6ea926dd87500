//! Solvers for one core, on a list of arcs.
//!
//! Every engine does the same job on a [`Residual`]: it moves excess to deficits until no excess
//! can reach one. So each serves a whole network, a region, a seam and a warm start alike. The
//! functions here are for a single drain; a [`Solver`] can pause, and go on after changes.

pub(super) mod choice;
mod dinic;
pub(super) mod direction;
mod distances;
mod forest;
mod lane;
mod peel;
mod push_relabel;
mod solver;
mod sweep;
#[cfg(test)]
mod tests;

pub(crate) use choice::parts_start_flat;
pub(crate) use direction::mirroring_pays_in_parts;
pub(crate) use lane::lower_tails;
pub(crate) use solver::Solver;
pub(crate) use sweep::Sweeper;

use crate::Algorithm;
use crate::flow::kept::{Kept, TO_THE_END};
use crate::flow::residual::Residual;
use crate::model::amount::Amount;
use crate::model::statistics::Work;
use crate::model::tuning::OneCore;

/// Whether a [`Solver`] runs `engine`. Q_PRF, MDP and SDP are there for comparison, and run alone.
pub(crate) fn is_kept(engine: Algorithm) -> bool {
    !matches!(engine, Algorithm::QPrf | Algorithm::Mdp | Algorithm::Sdp)
}

/// Moves excess to deficits until no excess can reach one, under the watchdog. `engine` is the
/// sequential algorithm to start with, or `Auto` to peel the graph and choose a direction and an
/// engine.
pub(crate) fn drain<C: Amount>(
    graph: &mut Residual<C>,
    engine: Algorithm,
    tuning: &OneCore,
) -> Work {
    if graph.excess_nodes().next().is_none() || graph.deficit_nodes().next().is_none() {
        return Work::default();
    }
    match engine {
        _ if !is_kept(engine) => drain_alone(graph, engine, tuning),
        Algorithm::HPrf | Algorithm::Dinic | Algorithm::Pseudoflow => {
            finish(graph, |graph| Solver::named(graph, engine, tuning))
        }
        _ => finish(graph, |graph| Solver::new(graph, tuning)),
    }
}

/// Runs `engine` to the end on the graph as it is. Push-relabel then moves no deficit.
pub(crate) fn drain_alone<C: Amount>(
    graph: &mut Residual<C>,
    engine: Algorithm,
    tuning: &OneCore,
) -> Work {
    let steps = match engine {
        Algorithm::Mdp | Algorithm::Sdp => sweep::drain(graph, engine == Algorithm::Mdp),
        Algorithm::QPrf => push_relabel::fifo::drain(solver::borrow(graph), tuning),
        _ => finish(graph, |it| Solver::named(it, engine, tuning).unguarded()).steps,
    };
    Work {
        steps,
        hand_overs: 0,
    }
}

/// Lends `graph` to a solver until it is drained.
fn finish<C: Amount>(
    graph: &mut Residual<C>,
    solver: impl FnOnce(Residual<C>) -> Solver<C>,
) -> Work {
    let mut solver = solver(std::mem::take(graph));
    solver.drain(TO_THE_END);
    let work = solver.work();
    *graph = solver.into_graph();
    work
}
