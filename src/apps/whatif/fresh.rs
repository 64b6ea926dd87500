//! Whole solves: the first one, those of `--method scratch`, and those from a given flow.

use super::CEILING;
use crate::comm::Comm;
use crate::flow::problem::Problem;
use crate::flow::sequential;
use crate::model::amount::{Amount, Amounts};
use crate::run::Run;
use crate::solve::{Prepared, prepare, restore, without_node_limits};
use crate::support::memory;
use crate::{Algorithm, Error, Network, Options, Result, Solution};

/// A maximum flow of a network without node limits, its capacities lowered to [`CEILING`].
#[derive(Clone, Debug, Default)]
pub(super) struct Baseline {
    /// The value of the network as it is.
    pub value: u128,
    pub capped_value: u128,
    pub flows: Amounts,
}

impl Baseline {
    /// Solves `plain` on this rank alone.
    pub fn find(plain: &Network, algorithm: Algorithm) -> Result<Self> {
        Self::from_solution(plain, solve_alone(plain, algorithm, true)?, algorithm)
    }

    /// `solution` solves `plain`, with flows if it is finite.
    pub fn from_solution(
        plain: &Network,
        mut solution: Solution,
        algorithm: Algorithm,
    ) -> Result<Self> {
        let value = solution.value;
        // Without cycles no arc carries more than the value, so a smaller value needs no lowering.
        if value >= CEILING {
            let capped = Network {
                capacities: plain.capacities.iter().map(|it| it.min(CEILING)).collect(),
                ..plain.clone()
            };
            solution = solve_alone(&capped, algorithm, true)?;
        }
        Ok(Self {
            value,
            capped_value: solution.value,
            flows: solution.flows.expect("a finite value comes with flows"),
        })
    }
}

/// Solves `plain`, which has no node limits, on this rank and without an account of the run.
pub(super) fn solve_alone(plain: &Network, algorithm: Algorithm, flows: bool) -> Result<Solution> {
    let options = Options {
        algorithm,
        flows,
        wants_slack: flows,
        ..Options::default()
    };
    let comm = Comm::alone();
    Ok(crate::solve::on(&comm, Some(plain), &options)?.unwrap_or_default())
}

/// Solves rank 0's network from a flow on each of its arcs, which need be neither conserved nor
/// within the capacities. Collective; rank 0 does the work and gets the solution.
pub(crate) fn resume(
    comm: &Comm,
    network_and_flows: Option<(&Network, Amounts)>,
    options: &Options,
) -> Result<Option<Solution>> {
    let mut run = Run::start(comm, options);
    let solution = network_and_flows.map(|(network, start)| {
        if !is_sequential(options.algorithm) {
            return Err(Error::Invalid(format!(
                "--algorithm {} cannot start from a saved flow; use auto or a sequential engine",
                options.algorithm
            )));
        }
        run.decimals = network.decimals;
        let plain = without_node_limits(network)?;
        let mut solution = solve_from(&mut run, &plain, Some(&through_limits(&plain, start)))?;
        restore(network, &mut solution);
        solution.decimals = network.decimals;
        Ok(solution)
    });
    let solution = comm.agree(solution.transpose())?;
    let statistics = run.finish();
    Ok(solution.map(|solution| Solution {
        statistics,
        ..solution
    }))
}

/// Whether [`sequential::solve`] runs `algorithm`.
pub(super) fn is_sequential(algorithm: Algorithm) -> bool {
    use Algorithm::*;
    matches!(
        algorithm,
        Auto | HPrf | QPrf | Mdp | Sdp | Dinic | Pseudoflow
    )
}

/// Extends `flows` to the arcs that `plain` has in place of node limits.
pub(crate) fn through_limits(plain: &Network, mut flows: Amounts) -> Amounts {
    if flows.len() < plain.arc_count() {
        let mut entering = vec![0u128; plain.node_count()];
        for (&head, flow) in plain.heads.iter().zip(flows.iter()) {
            entering[head as usize] = entering[head as usize].saturating_add(flow);
        }
        for &node in &plain.tails[flows.len()..] {
            flows.push(entering[node as usize]);
        }
    }
    flows
}

fn solve_from(run: &mut Run, plain: &Network, start: Option<&Amounts>) -> Result<Solution> {
    Ok(match prepare(plain)? {
        Prepared::U32(problem) => run_engine(run, &problem, start),
        Prepared::U64(problem) => run_engine(run, &problem, start),
        Prepared::U128(problem) => run_engine(run, &problem, start),
        Prepared::Unbounded => crate::solve::unbounded(run),
    })
}

fn run_engine<C: Amount>(run: &mut Run, problem: &Problem<C>, start: Option<&Amounts>) -> Solution {
    let start = start.map(|flows| {
        let pairs = flows.iter().zip(problem.capacities.iter());
        memory::collect(pairs.map(|(flow, &capacity)| C::saturating_from(flow).min(capacity)))
    });
    let answer = sequential::solve(run, problem, run.options.algorithm, start.as_deref());
    crate::solve::solution_of(problem, answer)
}
