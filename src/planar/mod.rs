//! Maximum flows in planar networks.

use crate::amount::Amount;
use crate::problem::{Answer, Problem};
use crate::run::Run;
use crate::{Network, Result};

/// Runs `planar` or `planar-naive`, whichever the options name, on rank 0.
pub(crate) fn solve<C: Amount>(_run: &mut Run, _problem: &Problem<C>) -> Result<Answer<C>> {
    todo!()
}

/// For `auto`: the answer, with the choice and its reason recorded, if this is the fastest way.
pub(crate) fn solve_if_faster<C: Amount>(
    _run: &mut Run,
    _problem: &Problem<C>,
) -> Option<Answer<C>> {
    None
}

/// Whether the network, with direction ignored, can be drawn without crossings.
pub(crate) fn is_planar(_network: &Network) -> bool {
    todo!()
}
