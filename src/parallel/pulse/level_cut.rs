//! An upper bound from any flow on the regions.
//!
//! For each k, the nodes that are at least k residual arcs from every deficit are the source side of
//! a cut. Its capacity is the supply, less its nodes' excess, plus the residuals that leave it. One
//! distributed search and one pass price all these cuts.

use super::relabel::{self, DEAD};
use crate::model::amount::{Amount, Number};
use crate::parallel::search::Search;
use crate::regions::{Region, RegionGraph};
use crate::run::Run;
use crate::run::budget::Budget;
use crate::support::memory;

/// A cut of the network in hand. Arcs straight from a source to a sink are not counted.
pub(crate) struct LevelCut {
    /// The same on every rank.
    pub capacity: u128,
    /// One for each of the region's nodes.
    pub source_side: Vec<bool>,
}

impl LevelCut {
    pub fn or_cheaper(self, other: Option<Self>) -> Self {
        other
            .filter(|it| it.capacity < self.capacity)
            .unwrap_or(self)
    }
}

/// Collective.
pub(crate) fn cheapest_level_cut<C: Amount>(
    run: &Run,
    region: &Region<C>,
    graph: &RegionGraph<C>,
    is_mirrored: bool,
) -> LevelCut {
    let (comm, residual) = (run.comm, &graph.residual);
    let mut labels = memory::zeroed::<u32>(residual.node_count());
    let tuning = &run.options.tuning.ranks;
    let unlimited = Budget::new(comm, [0; 2], tuning.stakes, false);
    let mut search = Search::new(tuning.first_band_levels);
    relabel::label(&mut search, comm, (graph, &mut labels), &unlimited);
    let own_label = |port| (port, labels[graph.inward(port).head() as usize]);
    for (port, label) in graph.tell(comm, Vec::from_iter(graph.ports().map(own_label))) {
        labels[port as usize] = label;
    }
    let highest = labels.iter().copied().filter(|&it| it != DEAD).max();
    let top = comm.all_reduce(highest.map_or(0, |it| it + 1), Ord::max);
    labels.iter_mut().for_each(|label| *label = top.min(*label));

    // By how much the capacity rises when the nodes with each label join the source side.
    let mut rises = vec![0i128; top as usize + 1];
    let signed = |it: C::Excess| {
        it.max(Number::ZERO).to_u128() as i128 - (-it).max(Number::ZERO).to_u128() as i128
    };
    for (node, &label) in (0..).zip(&labels[..graph.own]) {
        rises[label as usize] -= signed(residual.excess[node as usize]);
        for arc in &residual.arcs()[residual.arcs_of(node)] {
            let below = labels[arc.head() as usize];
            if below < label {
                rises[label as usize] += arc.residual.to_u128() as i128;
                rises[below as usize] -= arc.residual.to_u128() as i128;
            }
        }
    }
    let own = (0..)
        .zip(&rises)
        .filter(|it| *it.1 != 0)
        .map(|(label, &rise)| [label, rise]);
    let all = comm.gather_joined(&Vec::from_iter(own));
    rises.fill(0);
    all.iter()
        .for_each(|&[label, rise]| rises[label as usize] += rise);
    let (mut sum, mut best) = (0, [0, i128::from(top) + 1]);
    for (label, rise) in rises.iter().enumerate().rev() {
        sum += rise;
        best = best.min([sum, label as i128]);
    }
    let [rise, least] = comm.broadcast(&[best])[0];

    // The mirrored graph's supply is the demand.
    let supplies = if is_mirrored {
        &region.sink_arcs
    } else {
        &region.source_arcs
    };
    let supply: u128 = comm.sum(supplies.iter().map(|it| it.capacity.to_u128()).sum());
    let is_inside = |&label: &u32| (i128::from(label) >= least) != is_mirrored;
    LevelCut {
        capacity: supply.saturating_add_signed(rise),
        source_side: labels[..graph.own].iter().map(is_inside).collect(),
    }
}
