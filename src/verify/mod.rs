//! Checks a solution with code that no solver shares.
//!
//! A flow is maximum if it keeps to every capacity and node limit, is conserved at every node but
//! the terminals, and leaves no path with spare room from a source to a sink. The checks run in
//! that order on the network as the user gave it, in linear time, and stop at the first fault.
//!
//! Any maximum flow passes, also one with cycles or with flow into a source, so that the output of
//! other programs can be checked.

mod any_span;
mod cut;
pub(crate) mod grid;
pub(crate) mod nested;
mod search;
#[cfg(test)]
mod tests;

use crate::model::amount::{Amounts, INFINITE};
use crate::{Error, Network, Quantity, Result, Solution, Unproven};

/// This module's part of the public interface.
pub(crate) mod api {
    pub use super::verify;
}

/// Checks that `solution` is a maximum flow of `network`, and that its cut, if any, is minimum.
///
/// Capacities that span more than 38 digits allow no flows. For them this checks only that the
/// cut is one, and that its capacity is exactly the value.
///
/// # Errors
///
/// [`Error::Wrong`] names the first arc or node at fault. [`Error::Invalid`] means that there is
/// nothing to judge: the network lacks terminals, or a finite value comes without its flows.
pub fn verify(network: &Network, solution: &Solution) -> Result<()> {
    let rules = Rules::new(network, solution.decimals)?;
    if let Some(lower) = solution.lower {
        return check_bounds(&rules, solution, lower);
    }
    if solution.value == INFINITE {
        return check_unbounded(&rules);
    }
    if network.wide.is_some() || solution.sum.is_some() {
        return any_span::check(&rules, solution);
    }
    let claim = Claim::new(&rules, solution)?;
    let totals = claim.check_feasible()?;
    claim.check_maximality(&totals)?;
    match &solution.cut {
        Some(given) => cut::check(&rules, given, claim.value),
        None => Ok(()),
    }
}

impl Unproven {
    /// Checks that the cut has the capacity of the upper bound, and that the flows are a flow with
    /// the value of the lower bound. It fails as [`verify`] does, and if there is neither.
    pub fn verify(&self, network: &Network) -> Result<()> {
        let narrow = (network.wide.as_ref()).and_then(|_| network.on_one_scale().ok());
        verify(narrow.as_ref().unwrap_or(network), &self.0)
    }
}

fn check_bounds(rules: &Rules, solution: &Solution, lower: u128) -> Result<()> {
    rules.network.require_one_scale()?;
    if lower > solution.value {
        let [lower, upper] = solution.bounds();
        let cause = format!("the lower bound {lower} is above the upper bound {upper}");
        return Err(Error::Wrong(cause));
    }
    if solution.flows.is_some() {
        Claim::new(rules, solution)?.check_feasible()?;
    } else if solution.cut.is_none() {
        let cause = "bounds without a cut or flows prove nothing: solve with --cut or --flows";
        return Err(Error::Invalid(cause.into()));
    }
    let upper = rules.rescale(solution.value, solution.decimals);
    (solution.cut.as_ref()).map_or(Ok(()), |given| cut::check_bound(rules, given, upper))
}

/// Checks that `solution` holds a flow of its stated value or lower bound, maximum or not.
pub(crate) fn check_feasible(network: &Network, solution: &Solution) -> Result<()> {
    let rules = Rules::new(network, solution.decimals)?;
    Claim::new(&rules, solution)?.check_feasible().map(drop)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Inner,
    Source,
    Sink,
}

/// The network, in units fine enough for both it and the solution.
struct Rules<'a> {
    network: &'a Network,
    kinds: Vec<Kind>,
    decimals: u32,
}

impl<'a> Rules<'a> {
    fn new(network: &'a Network, solution_decimals: u32) -> Result<Self> {
        if network.sources.is_empty() || network.sinks.is_empty() {
            let cause = "the network needs a source and a sink";
            return Err(Error::Invalid(cause.into()));
        }
        let mut kinds = vec![Kind::Inner; network.node_count()];
        for &source in &network.sources {
            kinds[source as usize] = Kind::Source;
        }
        for &sink in &network.sinks {
            if kinds[sink as usize] == Kind::Source {
                let id = network.ids.text(sink);
                let cause = format!("node {id} is both a source and a sink");
                return Err(Error::Invalid(cause));
            }
            kinds[sink as usize] = Kind::Sink;
        }
        Ok(Self {
            network,
            kinds,
            decimals: network.decimals.max(solution_decimals),
        })
    }

    /// `units` of ten to the power minus `decimals` in the common units. What passes 128 bits
    /// there comes out as infinite.
    fn rescale(&self, units: u128, decimals: u32) -> u128 {
        match self.decimals - decimals {
            0 => units,
            shift => units.saturating_mul(10u128.saturating_pow(shift)),
        }
    }

    fn capacity(&self, arc: usize) -> u128 {
        self.rescale(self.network.capacities.get(arc), self.network.decimals)
    }

    /// The most that may pass through `node`, in the network's own units.
    fn given_limit(&self, node: usize) -> u128 {
        let limits = &self.network.node_limits;
        match limits.binary_search_by_key(&node, |entry| entry.0 as usize) {
            Ok(place) if self.kinds[node] == Kind::Inner => limits[place].1,
            _ => INFINITE,
        }
    }

    fn limit(&self, node: usize) -> u128 {
        self.rescale(self.given_limit(node), self.network.decimals)
    }

    fn ends(&self, arc: usize) -> (usize, usize) {
        let network = self.network;
        (network.tails[arc] as usize, network.heads[arc] as usize)
    }

    fn amount(&self, units: u128) -> Quantity {
        Quantity::scaled(units, self.decimals)
    }

    fn id(&self, node: usize) -> String {
        self.network.ids.text(node as u32)
    }

    fn arc_name(&self, arc: usize) -> String {
        let (tail, head) = self.ends(arc);
        let (tail, head) = (self.id(tail), self.id(head));
        format!("arc {} (from {tail} to {head})", arc + 1)
    }
}

/// A finite value and a flow for each arc.
struct Claim<'a> {
    rules: &'a Rules<'a>,
    value: u128,
    flows: &'a Amounts,
    decimals: u32,
}

/// The flow into and out of one node.
#[derive(Clone, Copy, Default)]
struct Totals {
    entering: u128,
    leaving: u128,
}

impl<'a> Claim<'a> {
    fn new(rules: &'a Rules, solution: &'a Solution) -> Result<Self> {
        rules.network.require_one_scale()?;
        static NO_FLOWS: Amounts = Amounts::U32(Vec::new());
        let flows = match &solution.flows {
            Some(flows) => flows,
            None if rules.network.arc_count() == 0 => &NO_FLOWS,
            None => {
                let cause = "a solution without flows proves nothing: solve with --flows";
                return Err(Error::Invalid(cause.into()));
            }
        };
        let (given, arcs) = (flows.len(), rules.network.arc_count());
        if given != arcs {
            return Err(Error::Wrong(format!(
                "the solution has {given} flows, but the network has {arcs} arcs"
            )));
        }
        Ok(Self {
            rules,
            value: rules.rescale(solution.lower.unwrap_or(solution.value), solution.decimals),
            flows,
            decimals: solution.decimals,
        })
    }

    fn flow(&self, arc: usize) -> u128 {
        self.rules.rescale(self.flows.get(arc), self.decimals)
    }

    fn check_feasible(&self) -> Result<Vec<Totals>> {
        let totals = self.check_capacities()?;
        self.check_nodes(&totals)?;
        self.check_value(&totals)?;
        Ok(totals)
    }

    fn check_capacities(&self) -> Result<Vec<Totals>> {
        let (rules, network) = (self.rules, self.rules.network);
        let mut totals = vec![Totals::default(); network.node_count()];
        for arc in 0..network.arc_count() {
            let flow = self.flow(arc);
            if self.flows.get(arc) == INFINITE {
                let name = rules.arc_name(arc);
                return Err(Error::Wrong(format!("{name} carries an infinite flow")));
            }
            if flow > rules.capacity(arc) {
                return Err(Error::Wrong(format!(
                    "{} carries {}, more than its capacity of {}",
                    rules.arc_name(arc),
                    Quantity::scaled(self.flows.get(arc), self.decimals),
                    Quantity::scaled(network.capacities.get(arc), network.decimals),
                )));
            }
            let (tail, head) = rules.ends(arc);
            totals[tail].leaving = add(totals[tail].leaving, flow)?;
            totals[head].entering = add(totals[head].entering, flow)?;
        }
        Ok(totals)
    }

    fn check_nodes(&self, totals: &[Totals]) -> Result<()> {
        let rules = self.rules;
        for (node, &Totals { entering, leaving }) in totals.iter().enumerate() {
            if rules.kinds[node] == Kind::Inner && entering != leaving {
                return Err(Error::Wrong(format!(
                    "flow is not conserved at node {}: {} enters and {} leaves",
                    rules.id(node),
                    rules.amount(entering),
                    rules.amount(leaving),
                )));
            }
            if entering > rules.limit(node) {
                return Err(Error::Wrong(format!(
                    "node {} passes {}, more than its capacity of {}",
                    rules.id(node),
                    rules.amount(entering),
                    rules.amount(rules.limit(node)),
                )));
            }
        }
        Ok(())
    }

    fn check_value(&self, totals: &[Totals]) -> Result<()> {
        let rules = self.rules;
        let (mut sent, mut returned) = (0, 0);
        for &source in &rules.network.sources {
            sent = add(sent, totals[source as usize].leaving)?;
            returned = add(returned, totals[source as usize].entering)?;
        }
        if sent.checked_sub(returned) == Some(self.value) {
            return Ok(());
        }
        let sign = if sent < returned { "-" } else { "" };
        Err(Error::Wrong(format!(
            "the solution claims a value of {}, but its flows deliver {sign}{}",
            rules.amount(self.value),
            rules.amount(sent.abs_diff(returned)),
        )))
    }

    fn check_maximality(&self, totals: &[Totals]) -> Result<()> {
        let rules = self.rules;
        let path = search::find_path(
            rules,
            |arc| search::Room::between(self.flow(arc), rules.capacity(arc)),
            |node| search::Room::between(totals[node].entering, rules.limit(node)),
        );
        match path {
            None => Ok(()),
            Some(path) => Err(Error::Wrong(format!(
                "the flow is not maximum: more can be sent along {}",
                search::describe(rules, &path)
            ))),
        }
    }
}

fn check_unbounded(rules: &Rules) -> Result<()> {
    let room = |capacity: u128| search::Room {
        forward: capacity == INFINITE,
        backward: false,
    };
    let path = search::find_path(
        rules,
        |arc| room(rules.network.capacities.get(arc)),
        |node| room(rules.given_limit(node)),
    );
    let cause = "the solution claims an unbounded value, but every path from a source to a sink \
                 has a finite capacity";
    path.map(drop).ok_or_else(|| Error::Wrong(cause.into()))
}

fn add(sum: u128, flow: u128) -> Result<u128> {
    match sum.saturating_add(flow) {
        INFINITE => Err(Error::Invalid(
            "the solution's flows are too large to check: their sums pass 128 bits".into(),
        )),
        sum => Ok(sum),
    }
}
