//! Distributed Edmonds-Karp.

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
