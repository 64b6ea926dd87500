//! When a solve may stop before it is done, and what it has to show then.

use std::time::Duration;

use crate::model::amount::INFINITE;
use crate::{Error, Network, NodeId, Quantity, Result, Solution, Statistics};

/// When [`solve_within`](crate::solve_within) may stop early. Start from `Limits::default()`, which
/// sets no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// Stop at the solver's first pause after this long, counted from the call.
    pub time: Option<Duration>,
    /// Stop once the upper bound less the lower is at most this fraction of the upper: from 0 to 1.
    pub gap: Option<f64>,
}

impl Limits {
    pub(crate) fn check(&self) -> Result<()> {
        match self.gap {
            Some(gap) if !(0.0..=1.0).contains(&gap) => Err(Error::Invalid(format!(
                "the gap must be a fraction from 0 to 1, such as 0.01 for 1%, and not {gap}"
            ))),
            _ => Ok(()),
        }
    }

    /// Whether a gap is set, and these bounds meet it.
    pub(crate) fn accepts(&self, lower: u128, upper: u128) -> bool {
        let width = upper.saturating_sub(lower) as f64;
        upper != INFINITE && self.gap.is_some_and(|gap| width <= gap * upper as f64)
    }
}

/// How a solve within [`Limits`] ended.
#[derive(Clone, Debug)]
pub enum Attempt {
    /// It finished, and the value is exact.
    Solved(Solution),
    /// It stopped at a limit.
    Stopped(Unproven),
}

impl From<Solution> for Attempt {
    fn from(solution: Solution) -> Self {
        match solution.lower {
            Some(_) => Self::Stopped(Unproven(solution)),
            None => Self::Solved(solution),
        }
    }
}

/// What a solve had found when it stopped: bounds on the value, and no value.
#[derive(Clone, Debug)]
pub struct Unproven(pub(crate) Solution);

impl Unproven {
    /// The maximum flow is at least this. It is the value of [`flows`](Self::flows).
    pub fn lower(&self) -> Quantity {
        self.0.bounds()[0]
    }

    /// The maximum flow is at most this. It is the capacity of the cut.
    pub fn upper(&self) -> Quantity {
        self.0.bounds()[1]
    }

    /// A flow that need not be maximum, if flows were asked for, in the order of [`Network::arcs`].
    pub fn flows(&self) -> Option<impl ExactSizeIterator<Item = Quantity> + '_> {
        self.0.flows()
    }

    /// The source side of the best cut so far, if a cut was asked for.
    pub fn source_side(&self, network: &Network) -> Option<Vec<NodeId>> {
        self.0.source_side(network)
    }

    /// The arcs of that cut, as indices for [`Network::arc`].
    pub fn cut_arcs(&self) -> Option<Vec<usize>> {
        self.0.cut_arcs()
    }

    /// The nodes that it cuts at their own capacity.
    pub fn cut_nodes(&self, network: &Network) -> Option<Vec<NodeId>> {
        self.0.cut_nodes(network)
    }

    /// What ran, and what it cost.
    pub fn statistics(&self) -> &Statistics {
        self.0.statistics()
    }
}
