//! From exact capacities of any size to finite integers of the narrowest width.
//!
//! If some cut has capacity B, no minimum cut holds an arc above B, so lowering such arcs to B + 1
//! changes neither the value nor any minimum cut. That is how `inf`, and stand-ins for it such as
//! 2^63 - 1, cost no width. Where the arcs are spread over the ranks, no search for a cut is made.
//! A bounded flow is then at most the sum of the finite capacities, so a greater value is unbounded.

use std::borrow::Cow;

use crate::comm::Comm;
use crate::model::amount::{Amount, Amounts, INFINITE};
use crate::model::hint::Hint::Round;
use crate::regions::NodeSet;
use crate::support::adjacency::Adjacency;
use crate::support::memory;
use crate::{Error, Network, Result};

/// With 32-bit capacities, excess has 64 bits.
const MAX_TOTAL_IN_32_BITS: u128 = i64::MAX as u128;
/// Sums of capacities must fit a signed 128-bit excess, with room to add two of them.
const MAX_TOTAL: u128 = 1 << 126;

/// The same on every rank.
#[derive(Clone, Copy)]
pub(super) struct Width {
    /// 0 if infinite arcs alone lead from a source to a sink.
    pub bits: u32,
    /// Capacities above this are lowered to it.
    pub ceiling: u128,
    /// A greater value means an unbounded flow.
    pub most_finite: u128,
    /// Whether a search found the cut that sets the ceiling.
    has_searched: bool,
}

impl Width {
    /// `part` has this rank's arcs. With `searches`, rank 0 is sent the widest of them. Collective;
    /// every rank fails alike.
    pub fn of(comm: &Comm, part: &Network, searches: bool) -> Result<Self> {
        let total = |own: u128| comm.all_reduce(own, u128::saturating_add);
        let unclamped = |bits| Self {
            bits,
            ceiling: INFINITE,
            most_finite: INFINITE,
            has_searched: false,
        };
        let most_in_32_bits = match &part.capacities {
            Amounts::U32(values) => values.len() as u128 * u128::from(u32::MAX),
            _ => INFINITE,
        };
        if total(most_in_32_bits) <= MAX_TOTAL_IN_32_BITS {
            return Ok(unclamped(32));
        }
        let finite = part.capacities.iter().filter(|&it| it != INFINITE);
        let most_finite = total(finite.fold(0, u128::saturating_add));
        let is_sink = |node| part.sinks.binary_search(&node).is_ok();
        let is_source = |node| part.sources.binary_search(&node).is_ok();
        let demand = cut_capacity(comm, part, |node| !is_sink(node));
        let near_the_sources = match searches {
            true => cut_of_narrow_arcs(comm, part).map(|cut| cut.0),
            false => Some(cut_capacity(comm, part, is_source)),
        };
        let Some(supply) = near_the_sources else {
            return Ok(unclamped(0));
        };
        let ceiling = most_finite.min(supply).min(demand).saturating_add(1);

        let clamped = || part.capacities.iter().map(|value| value.min(ceiling));
        let largest = comm.all_reduce(clamped().max().unwrap_or(0), Ord::max);
        let bits = match total(clamped().fold(0, u128::saturating_add)) {
            ..=MAX_TOTAL_IN_32_BITS if largest <= u32::MAX.into() => 32,
            _ if largest < u64::MAX.into() => 64,
            ..MAX_TOTAL => 128,
            _ => return Err(too_wide(part.decimals)),
        };
        Ok(Self {
            bits,
            ceiling,
            most_finite,
            has_searched: searches,
        })
    }

    /// The source sides of the cuts that take no solver to find. If any cut is known to lie below
    /// the ceiling, it is among them. Collective.
    pub fn plain_cuts(self, comm: &Comm, part: &Network) -> Vec<NodeSet> {
        let nodes = part.node_count() as u32;
        let all_but_the_sinks =
            NodeSet::of(nodes, &part.sinks).neither(&NodeSet::of(nodes, &[]), nodes);
        let searched = self.has_searched.then(|| cut_of_narrow_arcs(comm, part));
        let mut sides = vec![NodeSet::of(nodes, &part.sources), all_but_the_sinks];
        sides.extend(searched.flatten().map(|cut| cut.1));
        sides
    }

    /// `C` must have this width. Capacities that have it already are not copied.
    pub fn narrow<C: Amount>(self, capacities: Cow<'_, Amounts>) -> Cow<'_, [C]> {
        let is_kept = self.ceiling == INFINITE;
        match capacities {
            Cow::Borrowed(Amounts::U32(values)) if is_kept => bytemuck::cast_slice(values).into(),
            Cow::Owned(Amounts::U32(values)) if is_kept => bytemuck::cast_vec(values).into(),
            _ => {
                let clamped = capacities.iter().map(|value| value.min(self.ceiling));
                memory::collect(clamped.map(C::saturating_from)).into()
            }
        }
    }
}

/// Fails if the capacities of `network` lie on one scale, but no width holds their sum.
pub(super) fn refuse_if_too_wide(network: &Network) -> Result<()> {
    let limits = network.node_limits.iter().map(|limit| limit.1);
    let largest = match &network.capacities {
        Amounts::U128(values) => values.iter().copied().filter(|&it| it != INFINITE).max(),
        _ => Some(u64::MAX.into()),
    };
    let largest = limits.chain(largest).max().unwrap_or(0);
    // An infinite arc is lowered to one more than the sum of the others, at most.
    let count = (network.arc_count() + network.node_limits.len() + 1) as u128;
    let has_infinite = matches!(&network.capacities, Amounts::U128(it) if it.contains(&INFINITE));
    let may_be = largest.saturating_mul(count) >= MAX_TOTAL || has_infinite;
    match may_be.then(|| super::without_node_limits(network)) {
        Some(Ok(plain)) => Width::of(&Comm::alone(), &plain, true).map(drop),
        _ => Ok(()),
    }
}

/// Whether no width holds the sum of the capacities, of which `part` has this rank's. Collective.
pub(crate) fn is_too_wide_for_slices(comm: &Comm, part: &Network) -> bool {
    comm.any(matches!(part.capacities, Amounts::U128(_)))
        && [false, true]
            .into_iter()
            .all(|searches| Width::of(comm, part, searches).is_err())
}

/// `flows`, each lowered to its arc's capacity.
pub(super) fn fitted<C: Amount>(flows: &Amounts, capacities: &[C]) -> Vec<C> {
    let pairs = flows.iter().zip(capacities);
    memory::collect(pairs.map(|(flow, &capacity)| C::saturating_from(flow).min(capacity)))
}

/// The error for capacities that sum to [`MAX_TOTAL`] or more.
pub(crate) fn too_wide(decimals: u32) -> Error {
    Error::Invalid(match decimals {
        0 => {
            "the capacities sum to more than 126 bits, where each inf counts as much as a whole cut; \
             give them in a larger unit".into()
        }
        _ => format!(
            "with {decimals} decimal places the capacities sum to more than 126 bits; \
             round them with {Round}"
        ),
    })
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

/// The capacity and the source side of a small cut, or `None` if every cut is infinite. Collective.
///
/// The nodes that wide arcs alone reach from a source are one side of a cut of narrow arcs, unless
/// a sink is among them. The search lowers its idea of wide until that happens.
fn cut_of_narrow_arcs(comm: &Comm, part: &Network) -> Option<(u128, NodeSet)> {
    let cut_below = |wide: &u128| {
        let arcs = part
            .tails
            .iter()
            .zip(&part.heads)
            .zip(part.capacities.iter());
        let own = arcs
            .filter(|arc| arc.1 >= *wide)
            .map(|((&tail, &head), _)| [tail, head]);
        let all = comm.gather_joined(&Vec::from_iter(own));
        let marks = comm.is_root().then(|| {
            let wide_arcs = Adjacency::new(part.node_count(), all.iter().map(|&it| it.into()));
            wide_arcs.reached_from(part.sources.iter().copied())
        });
        let side = NodeSet::join(
            comm,
            part.node_count() as u32,
            0,
            &marks.unwrap_or_default(),
        );
        let is_cut = !part.sinks.iter().any(|&sink| side.contains(sink));
        is_cut.then(|| (cut_capacity(comm, part, |node| side.contains(node)), side))
    };
    [INFINITE, 1 << 62, 1 << 30]
        .iter()
        .map_while(cut_below)
        .min_by_key(|cut| cut.0)
}

/// The capacity of the arcs that leave a side. Collective.
pub(super) fn cut_capacity(comm: &Comm, part: &Network, is_inside: impl Fn(u32) -> bool) -> u128 {
    let arcs = part
        .tails
        .iter()
        .zip(&part.heads)
        .zip(part.capacities.iter());
    let leaving = arcs.filter(|&((&tail, &head), _)| is_inside(tail) && !is_inside(head));
    let own = leaving.map(|arc| arc.1).fold(0, u128::saturating_add);
    comm.all_reduce(own, u128::saturating_add)
}
