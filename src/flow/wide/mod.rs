//! Exact minimum cuts for capacities of any span, such as floats from 1e-300 to 1e300.
//!
//! A cut needs few digits of its capacities, except near ties. So it is found in rounds:
//!
//! 1. Round the capacities down to whole units, and drain that network.
//! 2. The flow that is still missing is at most what was rounded off the arcs of its cut: the *gap*.
//! 3. No minimum cut crosses a residual arc wider than the gap. [Merge](mod@merge) what such arcs join.
//! 4. Go on with the rest and its residuals, in smaller units.
//!
//! Each round keeps every minimum cut, so the last finds the smallest or the largest. The
//! [`first`] has about 30 bits and reads only estimates of the capacities. The later ones work
//! on the exact [`Kernel`] that it leaves, in 128 bits. Units are decimal, so what is rounded off a
//! [`Decimal`] is one again, and no longer integer is ever needed.

mod first;
mod kernel;
mod merge;
#[cfg(test)]
mod tests;

use kernel::Kernel;
use merge::{Places, SINK, SOURCE};

use crate::CutSide;
use crate::flow::problem::Role;
use crate::model::amount::INFINITE;
use crate::model::decimal::Decimal;
use crate::model::statistics::Work;
use crate::model::tuning::OneCore;
use crate::support::adjacency::Adjacency;

/// A capacity that can be estimated faster than it can be read exactly.
pub(crate) trait Weight: Copy {
    /// Off by at most one part in 2^51, or by less than 1e-268. It may be infinite from 1e308 on.
    fn estimate(self) -> f64;
    fn exact(self) -> Decimal;
}

impl Weight for Decimal {
    #[inline(always)]
    fn estimate(self) -> f64 {
        Decimal::estimate(self)
    }

    #[inline(always)]
    fn exact(self) -> Decimal {
        self
    }
}

/// It must be neither negative nor NaN.
impl Weight for f64 {
    #[inline(always)]
    fn estimate(self) -> f64 {
        self
    }

    #[inline]
    fn exact(self) -> Decimal {
        Decimal::of_capacity(self)
    }
}

/// A whole number of units, or `INFINITE`.
impl Weight for u128 {
    #[inline(always)]
    fn estimate(self) -> f64 {
        const HIGH: f64 = (1u128 << 64) as f64;
        match self {
            INFINITE => f64::INFINITY,
            _ => (self >> 64) as u64 as f64 * HIGH + self as u64 as f64,
        }
    }

    #[inline]
    fn exact(self) -> Decimal {
        Decimal::from_units(self, 0)
    }
}

/// What the rounds took.
#[derive(Clone, Debug, Default)]
pub(crate) struct Account {
    pub work: Work,
    /// The nodes whose side was open after each round.
    pub open_nodes: Vec<usize>,
    /// Whether the first round ran on diagonals.
    pub has_diagonals: bool,
}

/// [`minimum_cut`] for one source and one sink.
#[cfg(test)]
pub(crate) fn source_side(
    nodes: usize,
    arcs: &[(u32, u32, Decimal)],
    source: u32,
    sink: u32,
    side: CutSide,
    tuning: &OneCore,
) -> Option<Vec<bool>> {
    let (roles, account) = (
        super::problem::roles(nodes, &[source], &[sink]),
        &mut Account::default(),
    );
    minimum_cut(&roles, arcs.iter().copied(), side, tuning, account)
}

/// For each node, whether it is on the source side of the minimum cut nearest `side`. `None` if
/// every cut is infinite. Each arc is a tail, a head and a capacity.
pub(crate) fn minimum_cut<W: Weight>(
    roles: &[Role],
    arcs: impl ExactSizeIterator<Item = (u32, u32, W)> + Clone,
    side: CutSide,
    tuning: &OneCore,
    account: &mut Account,
) -> Option<Vec<bool>> {
    let start = first::round(roles, arcs.clone(), tuning, account);
    let start = start.or_else(|| whole_network(roles, arcs))?;
    Some(later_rounds(start, side, tuning, account))
}

/// The source side of the network whose nodes have these `places` in `kernel`.
fn later_rounds(
    (places, mut kernel): (Places, Kernel),
    side: CutSide,
    tuning: &OneCore,
    account: &mut Account,
) -> Vec<bool> {
    let mut rounds = vec![places];
    while kernel.node_count() > 0 {
        let (places, rest) = kernel.round(side, tuning, account);
        rounds.push(places);
        kernel = rest;
    }
    let unfold = |inner: Vec<bool>, places: &Places| places.source_side(&inner);
    rounds.iter().rev().fold(Vec::new(), unfold)
}

/// A kernel with every arc, for when estimates are of no use. `None` if every cut is infinite.
fn whole_network<W: Weight>(
    roles: &[Role],
    arcs: impl Iterator<Item = (u32, u32, W)>,
) -> Option<(Places, Kernel)> {
    let arcs = Vec::from_iter(arcs.map(|(tail, head, weight)| (tail, head, weight.exact())));
    let infinite = arcs.iter().filter(|arc| arc.2.is_infinite());
    let infinite = Adjacency::new(roles.len(), infinite.map(|arc| (arc.0, arc.1)));
    let with_role = |role| (0..roles.len() as u32).filter(move |&it| roles[it as usize] == role);
    let finite_cut = infinite.reached_from(with_role(Role::Source));
    if with_role(Role::Sink).any(|sink| finite_cut[sink as usize]) {
        return None;
    }
    let places = Places::of_roles(roles);
    let mut kernel = Kernel::new(finite_cut);
    for (tail, head, capacity) in arcs {
        if let Some(ends) = places.ends(tail, head) {
            kernel.add(ends, 0, capacity);
        }
    }
    Some((places, kernel))
}
