//! Options in, solution and statistics out.

mod auto;
mod prepare;
pub(crate) mod sliced;
mod split;
#[cfg(test)]
mod tests;

pub(crate) use auto::advice;
pub(crate) use prepare::{MAX_TOTAL, Prepared, prepare, too_wide};
pub(crate) use split::{restore, without_node_limits};

use crate::comm::{self, Comm, Communicator};
use crate::flow::problem::{Answer, Problem};
use crate::flow::{planar, sequential};
use crate::model::amount::{Amount, INFINITE};
use crate::model::solution::Cut;
use crate::parallel::{edmonds_karp, pulse, two_stage};
use crate::run::Run;
use crate::{Algorithm, Network, Options, Result, Solution};

/// Finds a maximum flow in this process, without MPI.
pub fn solve(network: &Network, options: &Options) -> Result<Solution> {
    let job = |comm: &Comm| on(comm, Some(network), options);
    let results = comm::run_threads(options.threads, job)?;
    let solution = comm::first_cause(results)?;
    Ok(solution.expect("rank 0 holds the solution"))
}

/// Finds a maximum flow on the ranks of `communicator`.
///
/// Every rank calls this with the same options. Rank 0 passes the network and gets the solution;
/// the others pass `None` and get `None`. If one rank fails, all do. Messages travel on a private
/// copy of the communicator, and a panic aborts the MPI job rather than leave ranks waiting.
pub fn solve_on(
    communicator: &impl Communicator,
    network: Option<&Network>,
    options: &Options,
) -> Result<Option<Solution>> {
    comm::run_on(communicator, |comm| on(comm, network, options))
}

/// Solves rank 0's `network` on all ranks of `comm`. Rank 0 gets the solution.
pub(crate) fn on(
    comm: &Comm,
    network: Option<&Network>,
    options: &Options,
) -> Result<Option<Solution>> {
    let mut run = Run::start(comm, options);
    let network = network.filter(|_| comm.is_root());
    let missing = || crate::Error::Invalid("rank 0 must pass the network".into());
    let plain = comm.on_root(|| {
        let network = network.ok_or_else(missing)?;
        let plain = without_node_limits(network)?;
        planar::check_split(network, &plain, options.algorithm)?;
        Ok(plain)
    })?;
    let prepared = comm.agree(plain.as_deref().map(prepare).transpose())?;
    run.decimals = network.map_or(0, |network| network.decimals);

    let bits = comm.broadcast(&[prepared.as_ref().map_or(0, Prepared::bits)])[0];
    let solution = match (&prepared, bits) {
        (Some(Prepared::U32(problem)), _) => in_width(&mut run, Some(problem)),
        (Some(Prepared::U64(problem)), _) => in_width(&mut run, Some(problem)),
        (Some(Prepared::U128(problem)), _) => in_width(&mut run, Some(problem)),
        (None, 32) => in_width::<u32>(&mut run, None),
        (None, 64) => in_width::<u64>(&mut run, None),
        (None, 128) => in_width::<u128>(&mut run, None),
        _ => Ok(unbounded(&mut run)),
    };
    let mut solution = comm.agree(solution)?;
    if let Some(network) = network {
        restore(network, &mut solution);
    }
    solution.decimals = run.decimals;
    run.bounds(solution.value, solution.value);
    solution.statistics = run.finish();
    Ok(comm.is_root().then_some(solution))
}

/// The solution of a network that [`prepare`] found unbounded.
pub(crate) fn unbounded(run: &mut Run) -> Solution {
    if run.options.algorithm == Algorithm::Auto {
        run.statistics.algorithm = Algorithm::HPrf;
    }
    run.statistics.reason = Some("a path of infinite arcs settles it; no solver had to run".into());
    Solution {
        value: INFINITE,
        ..Solution::default()
    }
}

fn in_width<C: Amount>(run: &mut Run, problem: Option<&Problem<C>>) -> Result<Solution> {
    Ok(match (problem, dispatch(run, problem)?) {
        (Some(problem), Some(answer)) => solution_of(problem, answer),
        _ => Solution::default(),
    })
}

/// `answer` with its cut spelled out, still without decimals or statistics.
pub(crate) fn solution_of<C: Amount>(problem: &Problem<C>, answer: Answer<C>) -> Solution {
    let cut = answer.source_side.map(|source_side| {
        let leaves = |&arc: &u32| {
            source_side[problem.tails[arc as usize] as usize]
                && !source_side[problem.heads[arc as usize] as usize]
        };
        let arcs = (0..problem.arc_count() as u32).filter(leaves).collect();
        Cut {
            source_side,
            arcs,
            nodes: Vec::new(),
        }
    });
    Solution {
        value: answer.value,
        flows: answer.flows.map(C::store),
        cut,
        ..Solution::default()
    }
}

/// Runs the chosen algorithm. Only rank 0 has the problem, and only it gets an answer.
fn dispatch<C: Amount>(run: &mut Run, problem: Option<&Problem<C>>) -> Result<Option<Answer<C>>> {
    use Algorithm::*;
    match run.options.algorithm {
        Auto => auto::solve(run, problem),
        Tsdpa | TsdpaM | TsdpaS | TsdpaMh | TsdpaSh => two_stage::solve(run, problem),
        Pulse => pulse::solve(run, problem),
        EdmondsKarp => edmonds_karp::solve(run, problem),
        Planar | PlanarNaive => problem.map(|it| planar::solve(run, it)).transpose(),
        engine @ (HPrf | QPrf | Mdp | Sdp | Dinic | Pseudoflow) => {
            Ok(problem.map(|problem| sequential::solve(run, problem, engine, None)))
        }
    }
}
