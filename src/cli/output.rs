//! What `tsdpa solve` writes, and where.

use crate::{CutSide, Network, Result, Solution};

#[derive(clap::Args)]
pub(super) struct OutputArgs {}

/// Where a solution will go. An earlier file there stays whole until the new one is.
pub(super) struct Output {}

impl OutputArgs {
    /// Whether the solver must find flows.
    pub fn needs_flows(&self) -> bool {
        false
    }

    pub fn cut(&self) -> Option<CutSide> {
        None
    }

    /// Fails now, before the solve, if the output cannot be written.
    pub fn open(&self) -> Result<Output> {
        todo!()
    }
}

impl Output {
    /// `now` gives `seconds.total`.
    pub fn write(
        self,
        _network: &Network,
        _solution: &mut Solution,
        _now: &dyn Fn() -> f64,
    ) -> Result<()> {
        todo!()
    }
}
