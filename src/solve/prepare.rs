//! From exact capacities of any size to finite integers of the narrowest width.
//!
//! If some cut has capacity B, no minimum cut holds an arc above B, so lowering such arcs to B + 1
//! changes neither the value nor any minimum cut. That is how `inf`, and stand-ins for it such as
//! 2^63 - 1, cost no width.

use std::borrow::Cow;

use crate::flow::problem::{Problem, Role, roles};
use crate::model::amount::{Amount, Amounts, INFINITE};
use crate::support::memory;
use crate::{Error, Network, Result};

/// Sums of capacities must fit a signed 128-bit excess, with room to add two of them.
pub(crate) const MAX_TOTAL: u128 = 1 << 126;

/// A network ready for a solver.
pub(crate) enum Prepared<'a> {
    /// Infinite arcs alone lead from a source to a sink.
    Unbounded,
    U32(Problem<'a, u32>),
    U64(Problem<'a, u64>),
    U128(Problem<'a, u128>),
}

impl Prepared<'_> {
    pub fn bits(&self) -> u32 {
        match self {
            Self::Unbounded => 0,
            Self::U32(_) => 32,
            Self::U64(_) => 64,
            Self::U128(_) => 128,
        }
    }
}

/// Checks the terminals of `network`, whose node limits are ignored, and narrows its capacities.
pub(crate) fn prepare(network: &Network) -> Result<Prepared<'_>> {
    check_terminals(network)?;
    if let Amounts::U32(capacities) = &network.capacities {
        return Ok(Prepared::U32(problem(network, Cow::Borrowed(capacities))));
    }
    let Some(bound) = smallest_easy_cut(network) else {
        return Ok(Prepared::Unbounded);
    };
    let ceiling = bound.saturating_add(1);
    let clamped = || network.capacities.iter().map(|value| value.min(ceiling));
    fn narrow<C: Amount>(values: impl ExactSizeIterator<Item = u128>) -> Cow<'static, [C]> {
        memory::collect(values.map(C::saturating_from)).into()
    }
    let largest = clamped().max().unwrap_or(0);
    if largest <= u32::MAX.into() {
        Ok(Prepared::U32(problem(network, narrow(clamped()))))
    } else if largest < u64::MAX.into() {
        Ok(Prepared::U64(problem(network, narrow(clamped()))))
    } else if clamped().fold(0, u128::saturating_add) < MAX_TOTAL {
        Ok(Prepared::U128(problem(network, narrow(clamped()))))
    } else {
        Err(too_wide(network.decimals))
    }
}

/// The error for capacities that sum to [`MAX_TOTAL`] or more.
pub(crate) fn too_wide(decimals: u32) -> Error {
    Error::Invalid(match decimals {
        0 => {
            "the capacities sum to more than 126 bits; write inf for an arc without a limit".into()
        }
        _ => format!(
            "with {decimals} decimal places the capacities sum to more than 126 bits; \
             round them with --round DIGITS"
        ),
    })
}

fn problem<'a, C: Amount>(network: &'a Network, capacities: Cow<'a, [C]>) -> Problem<'a, C> {
    Problem {
        nodes: network.node_count(),
        tails: &network.tails,
        heads: &network.heads,
        capacities,
        sources: &network.sources,
        sinks: &network.sinks,
        coordinates: network.coordinates.as_deref(),
    }
}

pub(super) fn check_terminals(network: &Network) -> Result<()> {
    for (terminals, name) in [(&network.sources, "source"), (&network.sinks, "sink")] {
        if terminals.is_empty() {
            let cause = format!("the network has no {name}; name one with --{name}");
            return Err(Error::Invalid(cause));
        }
    }
    let is_sink = |node: &&u32| network.sinks.binary_search(node).is_ok();
    match network.sources.iter().find(is_sink) {
        Some(&node) => Err(Error::Invalid(format!(
            "node {} is both a source and a sink",
            network.ids.text(node)
        ))),
        None => Ok(()),
    }
}

/// The capacity of a small cut, or `None` if every cut is infinite.
///
/// The nodes that wide arcs alone reach from a source are one side of a cut of narrow arcs, unless
/// a sink is among them. The search lowers its idea of wide until that happens.
fn smallest_easy_cut(network: &Network) -> Option<u128> {
    let roles = roles(network.node_count(), &network.sources, &network.sinks);
    let capacity_of = |side: &[bool]| {
        let ends = network.tails.iter().zip(&network.heads);
        ends.zip(network.capacities.iter())
            .filter(|&((&tail, &head), _)| side[tail as usize] && !side[head as usize])
            .fold(0, |sum: u128, (_, capacity)| sum.saturating_add(capacity))
    };
    let cut_below = |wide: &u128| {
        let side = reached_by_wide_arcs(network, &roles, *wide);
        let is_cut = !network.sinks.iter().any(|&sink| side[sink as usize]);
        is_cut.then(|| capacity_of(&side))
    };
    let all_but_sinks: Vec<bool> = roles.iter().map(|&role| role != Role::Sink).collect();
    let by_search = [INFINITE, 1 << 62, 1 << 30].iter().map_while(cut_below);
    Some(by_search.min()?.min(capacity_of(&all_but_sinks)))
}

fn reached_by_wide_arcs(network: &Network, roles: &[Role], wide: u128) -> Vec<bool> {
    const NONE: u32 = u32::MAX;
    // The wide arcs out of each node, as linked lists of (head, next).
    let mut first = vec![NONE; roles.len()];
    let mut links = Vec::new();
    for (arc, capacity) in network.capacities.iter().enumerate() {
        if capacity >= wide {
            let first = &mut first[network.tails[arc] as usize];
            links.push((network.heads[arc], *first));
            *first = links.len() as u32 - 1;
        }
    }
    let mut reached: Vec<bool> = roles.iter().map(|&role| role == Role::Source).collect();
    let mut stack = network.sources.clone();
    while let Some(node) = stack.pop() {
        let mut link = first[node as usize];
        while let Some(&(head, next)) = links.get(link as usize) {
            if !std::mem::replace(&mut reached[head as usize], true) {
                stack.push(head);
            }
            link = next;
        }
    }
    reached
}
