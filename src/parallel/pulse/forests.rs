//! Pulses of pseudoflow, for regions that lie along the flow.
//!
//! Each rank runs the engine of one core on a [forest of its own](PartForest). A tree that sees a lower
//! label across the border pushes its excess over, but does not follow it. The [news](super::news) keep
//! the labels valid, so a label that no rank has is a gap, and the flow is maximum once no live node has
//! excess. A search is needed only where trees climb for long without merging.
//!
//! Excess pays for every border that it crosses, since it then has to find a tree again. So this does
//! little more work than one core if few arcs join the regions, and several times as much if many do.

use super::check::Check;
use super::effort::Effort;
use super::news::News;
use super::relabel::Search;
use super::{PULSES_IN_A_CHECK, Pulses};
use crate::comm::Comm;
use crate::flow::kept;
use crate::flow::sequential::PartForest;
use crate::model::amount::{Amount, Number};
use crate::model::tuning::Tuning;
use crate::regions::RegionGraph;
use crate::run::budget::{Budget, Evidence};
use crate::support::memory;

/// A pulse takes about as long as this many steps, however little it does.
const STEPS_IN_A_PULSE: u64 = 200;

impl Pulses<'_> {
    /// [`drain`](Self::drain) by pseudoflow, which also returns `false` if it takes too many passes, and
    /// keeps its flow. `stops`, if there is one, hears of the busiest rank's steps about once in a pass.
    pub(super) fn grow_forests<C: Amount>(
        &mut self,
        graph: &mut RegionGraph<C>,
        (budget, tuning): (&Budget, &Tuning),
        mut stops: Option<super::Stops<C>>,
    ) -> bool {
        let (comm, engine, lanes) = (self.comm, &tuning.one_core, tuning.ranks.lanes);
        let pass = kept::pass(graph.own, graph.residual.arcs().len());
        let pass = comm.all_reduce(pass, Ord::max);
        let mut forest = PartForest::new(&mut graph.residual, graph.own as u32);
        let (mut search, mut news) = (Search::new(self.band_levels), News::new(graph));
        let deficits = comm.sum(graph.residual.deficit_nodes().count());
        let mut flat = Some(flat_labels(comm, graph))
            .filter(|_| deficits * engine.nodes_per_deficit > comm.sum(graph.own));
        let (mut spent, mut told, mut period) = (0, 0, pass);
        let is_done = 'labels: loop {
            let mut measure = || {
                let mut labels = memory::zeroed(graph.residual.node_count());
                self.global_relabels += 1;
                (search.label(comm, graph, &mut labels, budget)).then_some(labels)
            };
            let Some(labels) = flat.take().or_else(&mut measure) else {
                break false;
            };
            forest.relabel(&mut graph.residual, labels);
            let mut next_look = spent + period;
            loop {
                let (before, mut effort) = (forest.steps(), Effort::default());
                for _ in 0..PULSES_IN_A_CHECK {
                    let lists = [&mut news.raised, &mut news.loaded];
                    forest.drain(&mut graph.residual, (lanes.steps_in_a_pulse, engine), lists);
                    let gains = news.trade(comm, graph, forest.labels(), &mut effort);
                    forest.receive(&mut graph.residual, &gains, engine);
                }
                self.count += PULSES_IN_A_CHECK;
                let (steps, work) = (forest.steps() - before, [forest.has_work().into(), 0]);
                effort.charge_to(budget);
                budget.charge(steps * budget.prices().step);
                let review = (budget, Evidence::Slabs);
                let check = Check::of(comm, &forest.population(), work, steps, review);
                spent += check.most_pushes + PULSES_IN_A_CHECK * STEPS_IN_A_PULSE;
                if check.active == 0 {
                    break 'labels true;
                } else if budget.is_spent() || spent / pass.max(1) >= lanes.most_passes {
                    break 'labels false;
                }
                if let Some(stops) = stops.as_mut().filter(|_| spent - told >= pass) {
                    forest.settle(&mut graph.residual);
                    if stops(graph, spent - std::mem::replace(&mut told, spent)) {
                        break 'labels true;
                    }
                }
                if let Some(gap) = check.gap() {
                    forest.give_up_above(gap);
                    self.gaps += 1;
                }
                if spent >= next_look {
                    let [relabels, mergers] = forest.take_counts().map(|it| comm.sum(it));
                    if relabels > engine.climbing_relabels_per_merger * mergers {
                        break;
                    }
                    next_look = spent + period;
                }
            }
            // Where climbing is how the work gets done, searches become ever rarer.
            period += period / 2 + 1;
            forest.settle(&mut graph.residual);
        };
        forest.settle(&mut graph.residual);
        self.steps += forest.steps();
        is_done
    }
}

/// Labels for own nodes and ports: 0 for a deficit, and 1 for other nodes. But a node with enough excess
/// to fill all its arcs is on the source side. It fills those to the other nodes, and is dead. Collective.
fn flat_labels<C: Amount>(comm: &Comm, graph: &mut RegionGraph<C>) -> Vec<u32> {
    let share = |graph: &RegionGraph<C>, labels: &mut [u32]| {
        let own_label = |port| (port, labels[graph.inward(port).head() as usize]);
        for (port, label) in graph.tell(comm, graph.ports().map(own_label)) {
            labels[port as usize] = label;
        }
    };
    let (dead, residual) = (PartForest::<C>::DEAD, &graph.residual);
    let is_rich = |&node: &u32| {
        let arcs = residual.arcs()[residual.arcs_of(node)].iter();
        residual.excess[node as usize] >= arcs.map(|arc| arc.residual.widen()).sum()
    };
    let rich = Vec::from_iter(residual.excess_nodes().filter(is_rich));
    let mut labels = memory::zeroed(residual.node_count());
    rich.iter().for_each(|&node| labels[node as usize] = dead);
    share(graph, &mut labels);

    let residual = &mut graph.residual;
    for node in rich {
        for index in residual.arcs_of(node) {
            let arc = residual.arcs()[index];
            if labels[arc.head() as usize] != dead {
                residual.send(index, arc.residual);
                residual.excess[node as usize] -= arc.residual.widen();
                residual.excess[arc.head() as usize] += arc.residual.widen();
            }
        }
    }
    graph.unload(comm, graph.ports());
    for (label, &excess) in labels.iter_mut().zip(&graph.residual.excess) {
        *label = u32::from(excess >= Number::ZERO).max(*label);
    }
    share(graph, &mut labels);
    labels
}
