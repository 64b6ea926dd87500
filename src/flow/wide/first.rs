//! The first round, which costs about as much as a network of small integers.
//!
//! It works on estimates, and reads a capacity exactly only if the arc is part of the kernel. Its
//! unit is a guess: arcs too wide for it are lowered, which is rounding down too. If its cut crosses
//! one of those, the gap is unknown, and the round is given up.

use super::merge::{Places, merge_kept};
use super::{Account, Kernel, Weight};
use crate::CutSide;
use crate::flow::diagonals::{self, Scatter};
use crate::flow::kept::{Kept, TO_THE_END};
use crate::flow::problem::Role;
use crate::flow::residual::Residual;
use crate::flow::sequential::Solver;
use crate::model::amount::{Amount, Number};
use crate::model::decimal::Decimal;
use crate::model::tuning::OneCore;
use crate::support::{memory, sampling};

/// More than the relative error of an estimate and of the few operations that scale it.
const MARGIN: f64 = 1.0 / (1u64 << 48) as f64;
/// With a widest arc in this range, scales are finite and estimates are off by far less than a unit.
const SAFE_RANGE: std::ops::Range<f64> = 1e-200..1e305;
/// If the widest arc is more than this many typical ones, 31 bits leave those too few digits.
const MOST_RATIO_IN_32_BITS: f64 = 64.0;
/// One arc in this many is sampled, within limits. The least is enough to find the top tenth.
const ARCS_PER_SAMPLE: usize = 8;
const FEWEST_SAMPLES: usize = 256;

/// The kernel that the round leaves, or `None` if it was given up.
pub(super) fn round<W: Weight>(
    roles: &[Role],
    arcs: impl ExactSizeIterator<Item = (u32, u32, W)> + Clone,
    tuning: &OneCore,
    account: &mut Account,
) -> Option<(Places, Kernel)> {
    let survey = Survey::of(roles, arcs.clone());
    if !SAFE_RANGE.contains(&survey.widest) {
        return None;
    }
    // Two opposite arcs fit one pair, and all arcs together fit an excess.
    if survey.widest <= MOST_RATIO_IN_32_BITS * survey.typical {
        let limits = [(1 << 31) - 1, (1 << 61) / survey.terminal_arcs.max(1)];
        let scale = Scale::new(survey.widest, limits);
        in_width::<u32, W>(roles, arcs, (&survey, scale), tuning, account)
    } else {
        let scale = Scale::new(survey.widest, [1 << 56, 1 << 62]);
        in_width::<u64, W>(roles, arcs, (&survey, scale), tuning, account)
    }
}

/// What the unit is chosen from.
struct Survey {
    /// The most that an arc between inner nodes may have to carry.
    widest: f64,
    /// What a tenth of the inner arcs exceed, or of the terminals' arcs if that is less.
    typical: f64,
    terminal_arcs: i64,
    /// The sampled arcs between inner nodes, and how many of the network each stands for.
    inner_sample: Vec<(u32, u32, f64)>,
    arcs_for_a_sample: f64,
}

impl Survey {
    fn of<W: Weight>(
        roles: &[Role],
        arcs: impl ExactSizeIterator<Item = (u32, u32, W)> + Clone,
    ) -> Self {
        let ends = |tail: u32, head: u32| (roles[tail as usize], roles[head as usize]);
        let (mut widest, mut supply, mut demand, mut finite) = (0.0, 0.0, 0.0, 0.0);
        let mut terminal_arcs = 0;
        let mut samples = [Vec::new(), Vec::new()];
        let mut inner_sample = Vec::new();
        let count = (arcs.len() / ARCS_PER_SAMPLE).clamp(FEWEST_SAMPLES, diagonals::SAMPLES);
        let mut to_sample = Vec::from_iter(sampling::spread(arcs.len(), count));
        to_sample.sort_unstable_by(|one, other| other.cmp(one));
        to_sample.dedup();
        let arcs_for_a_sample = arcs.len() as f64 / to_sample.len().max(1) as f64;
        for (arc, (tail, head, weight)) in arcs.enumerate() {
            let weight = weight.estimate();
            if to_sample.pop_if(|next| *next == arc).is_some() && weight > 0.0 {
                let is_inner = ends(tail, head) == (Role::Inner, Role::Inner);
                samples[usize::from(is_inner)].push(weight);
                inner_sample.extend(is_inner.then_some((tail, head, weight)));
            }
            finite += if weight < f64::INFINITY { weight } else { 0.0 };
            match ends(tail, head) {
                (Role::Inner, Role::Inner) if weight > widest => widest = weight,
                (Role::Source, Role::Inner) => {
                    (supply, terminal_arcs) = (supply + weight, terminal_arcs + 1);
                }
                (Role::Inner, Role::Sink) => {
                    (demand, terminal_arcs) = (demand + weight, terminal_arcs + 1);
                }
                _ => {}
            }
        }
        let top_tenths = samples.into_iter().filter_map(|mut sample| {
            sample.sort_unstable_by(f64::total_cmp);
            sample.get(sample.len() * 9 / 10).copied()
        });
        Self {
            widest: widest.min(supply).min(demand).min(finite),
            typical: top_tenths.fold(f64::INFINITY, f64::min),
            terminal_arcs,
            inner_sample,
            arcs_for_a_sample,
        }
    }
}

/// A unit of `step` times ten to the power minus `shift`.
#[derive(Clone, Copy)]
struct Scale {
    step: u128,
    shift: i32,
    /// Estimates the units in 1.
    factor: f64,
    /// The most units of an inner arc, and of a terminal's.
    limits: [i64; 2],
}

impl Scale {
    /// A unit in which `widest` stays a little below the limit of an inner arc.
    fn new(widest: f64, limits: [i64; 2]) -> Self {
        let least_unit = widest / limits[0] as f64;
        let shift = 1 - least_unit.log10().floor() as i32;
        let power = Decimal::new(1, shift).estimate();
        let step = (least_unit * power).ceil() + 1.0;
        Self {
            step: step as u128,
            shift,
            factor: power / step,
            limits,
        }
    }

    /// No more than the units in `weight`, and no more than the limit of its kind of arc.
    #[inline(always)]
    fn down(&self, weight: impl Weight, is_terminal: bool) -> i64 {
        // An infinite estimate may stand for as little as 1e308.
        let units = weight.estimate().min(1e308) * (self.factor * (1.0 - MARGIN));
        (units as i64).min(self.limits[usize::from(is_terminal)])
    }

    #[inline(always)]
    fn inner<C: Amount>(&self, weight: impl Weight) -> C {
        C::saturating_from(self.down(weight, false) as u128)
    }
}

fn in_width<C: Amount, W: Weight>(
    roles: &[Role],
    arcs: impl ExactSizeIterator<Item = (u32, u32, W)> + Clone,
    (survey, scale): (&Survey, Scale),
    tuning: &OneCore,
    account: &mut Account,
) -> Option<(Places, Kernel)> {
    let is_large = arcs.len() >= tuning.lattices.fewest_arcs;
    let lattice = is_large.then(|| on_diagonals(roles, arcs.clone(), (survey, scale), tuning));
    let lattice = lattice.flatten();
    account.has_diagonals = lattice.is_some();
    let mut solver =
        lattice.unwrap_or_else(|| as_a_list::<C, W>(roles, arcs.clone(), scale, tuning));
    solver.drain(TO_THE_END);
    account.work += solver.work();
    let mut side = solver.source_side(CutSide::Source);
    for (side, &role) in side.iter_mut().zip(roles) {
        *side |= role == Role::Source;
    }
    let is_terminal = |node: u32| roles[node as usize] != Role::Inner;

    let mut rounded_off = 0.0;
    for (tail, head, weight) in arcs.clone() {
        if side[tail as usize] & !side[head as usize] {
            let terminals = [tail, head].map(is_terminal);
            let is_at_terminal = terminals != [false; 2];
            let units = scale.down(weight, is_at_terminal);
            let most = weight.estimate() * (scale.factor * (1.0 + MARGIN));
            match terminals {
                _ if most == f64::INFINITY => return None,
                [true, true] => {}
                _ if units == scale.limits[usize::from(is_at_terminal)] => return None,
                _ => rounded_off += most - units as f64,
            }
        }
    }
    let gap = super::kernel::gap_of(rounded_off);

    let (places, mut kernel) = merge_kept(solver, &side, gap, scale.step, roles);
    account.open_nodes.push(kernel.node_count());
    if kernel.node_count() > 0 {
        for (tail, head, weight) in arcs {
            if let Some(ends) = places.ends(tail, head) {
                let used = scale.down(weight, is_terminal(tail) || is_terminal(head));
                let (whole, fraction) = weight.exact().split(scale.shift);
                let unused = whole - used as u128 * scale.step;
                kernel.add(ends, unused.min((gap + 1) * scale.step), fraction);
            }
        }
    }
    Some((places, kernel))
}

/// The rounded network on diagonals, if its sample suggests some and all its arcs fit them.
fn on_diagonals<C: Amount, W: Weight>(
    roles: &[Role],
    arcs: impl ExactSizeIterator<Item = (u32, u32, W)>,
    (survey, scale): (&Survey, Scale),
    tuning: &OneCore,
) -> Option<Box<dyn Kept<C>>> {
    let sample = survey.inner_sample.iter();
    let sample = sample.map(|&(tail, head, weight)| (tail, head, scale.inner::<C>(weight)));
    let diagonals = diagonals::suggested(roles.len(), sample, survey.arcs_for_a_sample, tuning)?;
    let mut scatter = Scatter::new(roles.len(), &diagonals);
    let mut adder = scatter.adder();
    for arc in arcs {
        let capacity = rounded(roles, arc, scale, adder.excess);
        adder.add(arc.0, arc.1, capacity)?;
    }
    Some(diagonals::solver(scatter.graph, tuning))
}

fn as_a_list<C: Amount, W: Weight>(
    roles: &[Role],
    arcs: impl ExactSizeIterator<Item = (u32, u32, W)> + Clone,
    scale: Scale,
    tuning: &OneCore,
) -> Box<dyn Kept<C>> {
    let mut excess = memory::zeroed::<C::Excess>(roles.len());
    let capacities = (arcs.clone()).map(|arc| rounded::<C, W>(roles, arc, scale, &mut excess));
    let capacities = memory::collect(capacities);
    let rounded = arcs.zip(&capacities);
    let rounded = rounded.map(|((tail, head, _), &capacity)| (tail, head, capacity));
    let graph = Residual::build(excess, rounded, false).0;
    Box::new(Solver::new(graph, tuning))
}

/// The capacity of an arc between inner nodes. That of a terminal's goes into `excess`.
#[inline(always)]
fn rounded<C: Amount, W: Weight>(
    roles: &[Role],
    (tail, head, weight): (u32, u32, W),
    scale: Scale,
    excess: &mut [C::Excess],
) -> C {
    let (tail, head) = (tail as usize, head as usize);
    let as_excess = || C::Excess::saturating_from(scale.down(weight, true) as u128);
    match (roles[tail], roles[head]) {
        (Role::Inner, Role::Inner) => return scale.inner(weight),
        (Role::Source, Role::Inner) => excess[head] += as_excess(),
        (Role::Inner, Role::Sink) => excess[tail] -= as_excess(),
        _ => {}
    }
    C::ZERO
}
