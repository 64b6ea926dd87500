//! Whether to move the excess or, on the mirrored graph, the deficits.
//!
//! Both give the same answer at very different costs, since whatever cannot be delivered makes its
//! whole side of the cut climb to a gap. So the scarcer of the two moves. Where they are level and
//! mixed all over the graph, both directions are tried on a few small windows.

use super::solver::Solver;
use crate::flow::kept::Kept;
use crate::flow::pairs::{Pairs, Part};
use crate::model::amount::{Amount, Number};
use crate::model::tuning::{Engine, OneCore};
use crate::support::sampling;

/// The excess or the deficit of the nodes that take part.
#[derive(Clone, Copy)]
pub(in crate::flow) struct Total {
    pub nodes: usize,
    amount: u128,
}

/// The excess and the deficit.
pub(in crate::flow) fn totals<C: Amount>(excesses: impl Iterator<Item = C::Excess>) -> [Total; 2] {
    let zero = C::Excess::ZERO;
    let mut sums = [(0, zero); 2];
    for own in excesses {
        for ((nodes, sum), amount) in sums.iter_mut().zip([own, -own]) {
            *nodes += usize::from(amount > zero);
            *sum += amount.max(zero);
        }
    }
    sums.map(|(nodes, sum)| Total {
        nodes,
        amount: sum.to_u128(),
    })
}

/// Whether the mirrored graph is likely to drain sooner. Adds the work of any trial to `steps`.
pub(in crate::flow) fn mirroring_pays<C: Amount>(
    graph: &impl Pairs<C>,
    [excess, deficit]: [Total; 2],
    is_matching: bool,
    tuning: &OneCore,
    steps: &mut u64,
) -> bool {
    let nodes = graph.excesses().len();
    let lesser = excess.amount.min(deficit.amount);
    let difference = excess.amount.abs_diff(deficit.amount);
    // Between two narrow rims the cut may lie anywhere, so only a large difference tells.
    if excess.nodes.max(deficit.nodes) < nodes.isqrt() && difference < lesser {
        return false;
    }
    let is_level = difference <= lesser / tuning.trial.level_ratio;
    // Nothing climbs in Dinic's phases, so a small difference does not repay turning the graph.
    if is_level && is_matching {
        return false;
    }
    if is_level
        && excess.nodes.min(deficit.nodes) * tuning.nodes_per_deficit > nodes
        && graph.arc_count() >= tuning.trial.fewest_graph_arcs
    {
        // The first of a sample is node 0, which tends to lie in a corner.
        let centres = sampling::spread(nodes, tuning.trial.windows + 1).skip(1);
        let [forward, mirrored] = try_windows(graph, centres.map(|it| it as u32), tuning);
        *steps += forward + mirrored;
        if 100 * forward.max(mirrored) > tuning.trial.clear_percent * forward.min(mirrored) {
            return mirrored < forward;
        }
    }
    excess.amount > deficit.amount
}

/// [`mirroring_pays`] for a graph of which this is one part. `sum` adds over all parts. Each tries
/// one window, and together they are enough that any difference decides.
pub(crate) fn mirroring_pays_in_parts<C: Amount>(
    graph: &impl Pairs<C>,
    tuning: &OneCore,
    sum: impl Fn(u128) -> u128,
) -> bool {
    let nodes = graph.excesses().len();
    let totals = totals::<C>(graph.excesses().iter().copied());
    let [excess, deficit] = totals.map(|it| sum(it.amount));
    let [fed, drained] = totals.map(|it| sum(it.nodes as u128));
    if excess.abs_diff(deficit) <= excess.min(deficit) / tuning.trial.level_ratio
        && fed.min(drained) * tuning.nodes_per_deficit as u128 > sum(nodes as u128)
    {
        let is_fed = |&node: &u32| graph.excesses()[node as usize] > Number::ZERO;
        let centre = (0..nodes as u32).filter(is_fed).nth(totals[0].nodes / 2);
        let steps = try_windows(graph, centre.into_iter(), tuning);
        let [forward, mirrored] = steps.map(|own| sum(own.into()));
        return mirrored < forward;
    }
    excess > deficit
}

/// The steps that pseudoflow takes on some windows, as they are and mirrored.
fn try_windows<C: Amount>(
    graph: &impl Pairs<C>,
    centres: impl Iterator<Item = u32>,
    tuning: &OneCore,
) -> [u64; 2] {
    let trial = &tuning.trial;
    let size = (graph.arc_count() / trial.arcs_per_window_arc).max(trial.fewest_window_arcs);
    let mut steps = [0; 2];
    for centre in centres {
        let forward = Part::window(graph, centre, size).into_residual();
        let mut mirrored = forward.clone();
        mirrored.mirror();
        for (steps, window) in steps.iter_mut().zip([forward, mirrored]) {
            let mut solver = Solver::alone(window, Engine::FlatPseudoflow, tuning);
            solver.drain(solver.pass() * tuning.first_passes);
            *steps += solver.work().steps;
        }
    }
    steps
}
