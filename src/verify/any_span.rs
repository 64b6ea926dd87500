//! Checks the cut of a wide network, which has no flows that could prove it minimum.

use super::{Rules, cut};
use crate::model::sum::Sum;
use crate::{Error, Result, Solution};

/// Checks that the cut of `solution` is one, and that its capacity is exactly the finite value.
pub(super) fn check(rules: &Rules, solution: &Solution) -> Result<()> {
    let network = rules.network;
    if solution.flows.is_some() {
        network.require_one_scale()?;
    }
    let Some(cut) = &solution.cut else {
        let cause = "a value alone proves nothing: solve with --cut";
        return Err(Error::Invalid(cause.into()));
    };
    cut::check_lists(rules, cut)?;
    let arcs = cut.arcs.iter();
    let arcs = arcs.map(|&arc| network.capacities.get(arc as usize));
    let limits = cut.nodes.iter().map(|&it| rules.given_limit(it as usize));
    let capacity = Sum::from_iter(arcs.chain(limits).map(|amount| network.exact(amount)));
    let value = solution.value_in_full();
    match capacity.to_string() == value {
        true => Ok(()),
        false => Err(Error::Wrong(format!(
            "the solution claims a value of {value}, but the capacity of its cut is {capacity}"
        ))),
    }
}
