//! The exact residual network of the nodes whose side is open, and the rounds that shrink it.
//!
//! Its components are independent, so each counts in a unit of its own, and has its own gap. All
//! are drained together. A round moves at least 17 more digits before the point, and skips those
//! that the known cut does not need. A component is done once nothing is left behind the point.

use super::merge::{Places, is_inside, merge};
use super::{Account, SINK, SOURCE};
use crate::flow::residual::Residual;
use crate::flow::sequential;
use crate::model::decimal::{Decimal, POWERS_OF_TEN};
use crate::model::tuning::OneCore;
use crate::support::interrupt;
use crate::{Algorithm, CutSide};

/// A shift that makes every positive number wider than any limit.
const ENDLESS_SHIFT: i32 = 1 << 30;

/// A network in which an arc may leave [`SOURCE`] or enter [`SINK`], but not both.
pub(super) struct Kernel {
    /// The source side of a finite cut, and usually of a nearly minimum one.
    side: Vec<bool>,
    /// The arcs of a whole number of units.
    wholes: Vec<([u32; 2], u128)>,
    /// The other arcs. Where there are whole ones, these are less than a unit.
    fractions: Vec<([u32; 2], Decimal)>,
}

/// What the known cut costs in one component.
#[derive(Clone, Copy, Default)]
struct Cost {
    whole: u128,
    fractions: u128,
    /// Every fraction is below this power of ten.
    magnitude: Option<i32>,
}

impl Cost {
    /// A shift of the point that keeps this cost below ten to the power `digits`.
    fn shift(self, digits: i32) -> i32 {
        let length = |number: u128| number.ilog10() as i32 + 1;
        match (self.whole, self.magnitude) {
            (0, None) => ENDLESS_SHIFT,
            (0, Some(magnitude)) => digits - magnitude - length(self.fractions),
            _ => digits - length(self.whole + self.fractions),
        }
    }
}

/// The gap, from a sum of up to 2^32 estimates of what was rounded off.
pub(super) fn gap_of(rounded_off: f64) -> u128 {
    (rounded_off * (1.0 + 1e-5)) as u128
}

impl Kernel {
    /// One node for each entry of `side`, and no arcs.
    pub fn new(side: Vec<bool>) -> Self {
        Self {
            side,
            wholes: Vec::new(),
            fractions: Vec::new(),
        }
    }

    pub fn node_count(&self) -> usize {
        self.side.len()
    }

    /// Adds an arc of `whole` plus `fraction` units.
    #[inline]
    pub fn add(&mut self, ends: [u32; 2], whole: u128, fraction: Decimal) {
        if whole > 0 {
            self.wholes.push((ends, whole));
        }
        if !fraction.is_zero() {
            self.fractions.push((ends, fraction));
        }
    }

    /// Solves for the next digits. Returns the smaller kernel, and the places of the nodes in it.
    pub fn round(
        mut self,
        wanted: CutSide,
        tuning: &OneCore,
        account: &mut Account,
    ) -> (Places, Self) {
        interrupt::check();
        let components = self.components();
        self.shift_points(&components);
        let mut graph = self.take_graph();
        account.work += sequential::drain(&mut graph, Algorithm::Auto, tuning);
        let side = graph.source_side(wanted);

        let mut rounded_off = vec![None; components.count];
        for &(ends, fraction) in &self.fractions {
            let sum = rounded_off[components.of_arc(ends)].get_or_insert(0.0);
            if crosses(&side, ends) {
                *sum += fraction.estimate();
            }
        }
        let gaps = Vec::from_iter(rounded_off.iter().map(|sum| sum.map(gap_of)));
        let gap = |node: u32| gaps[components.of[node as usize] as usize];
        let known = (0..).zip(&side).map(|(node, &is_inside)| match gap(node) {
            Some(_) => node,
            None if is_inside => SOURCE,
            None => SINK,
        });
        let known = Places(known.collect());
        let (places, mut rest) = merge(&graph, &side, |node| gap(node).unwrap_or(0), 1, known);
        for ([tail, head], fraction) in self.fractions {
            if let Some(ends) = places.ends(tail, head) {
                rest.add(ends, 0, fraction);
            }
        }
        account.open_nodes.push(rest.node_count());
        (places, rest)
    }

    fn components(&self) -> Components {
        let ends = self.wholes.iter().map(|arc| arc.0);
        let ends = ends.chain(self.fractions.iter().map(|arc| arc.0));
        let inner = ends.filter(|&[tail, head]| tail.max(head) < SINK);
        Components::new(self.node_count(), inner)
    }

    /// Gives each component the smallest unit in which its known cut still fits. Arcs that are
    /// wider than that cut are lowered, so that all of them together fit an excess.
    fn shift_points(&mut self, components: &Components) {
        let mut costs = vec![Cost::default(); components.count];
        for &(ends, whole) in self.wholes.iter().filter(|it| crosses(&self.side, it.0)) {
            costs[components.of_arc(ends)].whole += whole;
        }
        for &(ends, fraction) in self.fractions.iter().filter(|it| crosses(&self.side, it.0)) {
            let cost = &mut costs[components.of_arc(ends)];
            cost.fractions += 1;
            cost.magnitude = cost.magnitude.max(Some(fraction.magnitude()));
        }
        let arcs = self.wholes.len() + self.fractions.len();
        let digits = ((1u128 << 125) / arcs.max(1) as u128).ilog10();
        let limit = POWERS_OF_TEN[digits as usize];
        let shifts = Vec::from_iter(costs.iter().map(|cost| cost.shift(digits as i32)));

        for (ends, whole) in &mut self.wholes {
            let shift = shifts[components.of_arc(*ends)];
            debug_assert!(shift >= 0);
            let power = POWERS_OF_TEN.get(shift as usize);
            *whole = power.map_or(limit, |&power| whole.saturating_mul(power).min(limit));
        }
        self.fractions.retain_mut(|(ends, fraction)| {
            let whole;
            (whole, *fraction) = fraction.split(shifts[components.of_arc(*ends)]);
            if whole > 0 {
                self.wholes.push((*ends, whole.min(limit)));
            }
            whole < limit && !fraction.is_zero()
        });
    }

    /// The graph of the whole arcs, which leave the kernel.
    fn take_graph(&mut self) -> Residual<u128> {
        let mut excess = vec![0; self.node_count()];
        let mut inner = std::mem::take(&mut self.wholes);
        inner.retain(|&([tail, head], whole)| {
            match [tail, head] {
                [SOURCE, _] => excess[head as usize] += whole as i128,
                [_, SINK] => excess[tail as usize] -= whole as i128,
                _ => return true,
            }
            false
        });
        let arcs = inner.iter().map(|&([tail, head], room)| (tail, head, room));
        Residual::build(excess, arcs, false).0
    }
}

#[inline]
fn crosses(side: &[bool], [tail, head]: [u32; 2]) -> bool {
    is_inside(side, tail) && !is_inside(side, head)
}

/// The parts of a kernel that only its terminals join.
struct Components {
    /// For each node, the number of its component.
    of: Vec<u32>,
    count: usize,
}

impl Components {
    fn new(nodes: usize, edges: impl Iterator<Item = [u32; 2]>) -> Self {
        // At first each node names a lower one of its component, or itself.
        let mut of = Vec::from_iter(0..nodes as u32);
        for ends in edges {
            let [one, other] = ends.map(|mut node| {
                while of[node as usize] != node {
                    of[node as usize] = of[of[node as usize] as usize];
                    node = of[node as usize];
                }
                node
            });
            of[one.max(other) as usize] = one.min(other);
        }
        let mut count = 0;
        for node in 0..nodes {
            let lower = of[node] as usize;
            of[node] = if lower == node { count } else { of[lower] };
            count += u32::from(lower == node);
        }
        let count = count as usize;
        Self { of, count }
    }

    #[inline]
    fn of_arc(&self, [tail, head]: [u32; 2]) -> usize {
        self.of[tail.min(head) as usize] as usize
    }
}
