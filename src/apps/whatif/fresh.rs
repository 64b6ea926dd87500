//! Whole solves: the first one, and those of `--method scratch`.

use super::CEILING;
use crate::comm::Comm;
use crate::model::amount::Amounts;
use crate::{Algorithm, Network, Options, Result, Solution};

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
