//! Distributed push-relabel.

use crate::Result;
use crate::amount::Amount;
use crate::problem::{Answer, Problem};
use crate::run::Run;

/// Collective. Only rank 0 has the problem, and only it gets an answer.
pub(crate) fn solve<C: Amount>(
    _run: &mut Run,
    _problem: Option<&Problem<C>>,
) -> Result<Option<Answer<C>>> {
    todo!()
}

/// Whether `auto` should run this algorithm; if so, it records that and why. Collective.
pub(crate) fn pays<C: Amount>(_run: &mut Run, _problem: Option<&Problem<C>>) -> bool {
    false
}

/// The flags of `tsdpa solve` that tune this algorithm.
#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct Settings {}
