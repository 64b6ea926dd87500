//! Stage 1: all regions push flow along cheap paths, in rounds (Jiang and Wu, section 3.2).
//!
//! A round classifies the boundary nodes, discharges the region by one sweep of MDP or SDP, and
//! exchanges one batch with each neighbour. One search and one sweep, rather than running each
//! region dry, is what lets flow move through all regions at once.
//!
//! Both ends of a boundary arc spend only their own residual and learn of the other's pushes a
//! round later, so pushes that cross are safe. Class I depends only on regions nearer the sink, and
//! class II only on class I, so stale classes cannot form a cycle.
//!
//! Departures from the paper: classes are taken over residual arcs; a node with a deficit counts as
//! the sink; and a stage that has long delivered nothing ends, since stage 2 is exact from any state.

use bytemuck::{Pod, Zeroable};

use crate::flow::residual::{Residual, Slots};
use crate::flow::sequential::Sweeper;
use crate::model::amount::{Amount, Number};
use crate::model::statistics::Phase;
use crate::model::tuning::Stall;
use crate::regions::{Border, Region};
use crate::run::Run;
use crate::run::budget::Evidence;

/// How stage 1 works inside a region, and when it ends.
#[derive(Clone, Copy)]
pub(super) struct Method {
    /// MDP rather than SDP.
    pub multi_directional: bool,
    /// Whether to end as soon as stage 2 would do the rest more cheaply.
    pub stops_early: bool,
    /// A known upper bound on the value. Reaching it ends the stage.
    pub upper: u128,
}

/// The class of a boundary node, and the kind of arc by which it discharges. In the order of the
/// search's tiers, whose seeds are the paper's S6, S7 and S8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::upper_case_acronyms, reason = "the paper's Roman numerals")]
enum Class {
    /// Leads to the sink through regions ever nearer to it.
    I,
    /// Leads to a class I node of a region further from the sink.
    II,
    /// Has no sure way on, and hands its excess back.
    III,
}

const CLASSES: [Class; 3] = [Class::I, Class::II, Class::III];

/// A boundary arc as one end sees it.
struct Gate<C> {
    node: u32,
    /// The neighbour's index among the borders, and the arc's among its crossings.
    border: u32,
    crossing: u32,
    leads_towards_sink: bool,
    is_incoming: bool,
    /// What this end may still send.
    residual: C,
    /// What it has sent in this round.
    sent: C,
    far_class: Class,
    /// The class of `node` that the neighbour last heard of.
    told_class: Class,
}

impl<C: Amount> Gate<C> {
    /// Whether a node of `class` may discharge through this arc.
    fn serves(&self, class: Class) -> bool {
        self.residual > C::ZERO
            && match class {
                Class::I => self.leads_towards_sink && self.far_class == Class::I,
                Class::II => !self.leads_towards_sink && self.far_class == Class::I,
                Class::III => !self.leads_towards_sink && self.is_incoming,
            }
    }
}

/// The news about one boundary arc, followed in its batch by the amount pushed along it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct News {
    crossing: u32,
    class: u32,
}

struct Stage<'a, C: Amount> {
    region: &'a Region<'a, C>,
    graph: Residual<C>,
    slots: Slots,
    sweeper: Sweeper,
    /// Sorted by node.
    gates: Vec<Gate<C>>,
    /// For each border, the gate of each crossing.
    gate_of: Vec<Vec<u32>>,
    /// Nodes that had a deficit when the last round began.
    sinks: Vec<u32>,
    /// Whether anything has changed since the last search.
    has_news: bool,
}

/// Goes on from `flows`, one for each of the region's arcs, and leaves the new ones there.
/// Returns what is known to reach the sink. Collective.
pub(super) fn run<C: Amount>(
    run: &mut Run,
    region: &Region<C>,
    flows: &mut Vec<C>,
    method: Method,
    report: impl Fn(&Run, u128),
) -> u128 {
    let comm = run.comm;
    let mut stage = Stage::new(region, flows);
    let supply = region.source_arcs.iter().map(|arc| arc.capacity.to_u128());
    let own = [
        supply.sum(),
        stage.graph.total_excess().to_u128(),
        stage.deficit(),
    ];
    let [supply, excess, deficit] = comm.all_reduce(own, add);
    run.enter(Phase::Stage1);

    // Excess and deficit only ever cancel, and the deficits lie on few nodes.
    let delivered_at = |left: u128| supply.saturating_sub(excess - (deficit - left));
    let (regions, stall) = (region.map.ranges.len(), run.options.tuning.ranks.stall);
    let prices = *run.budget.prices();
    let mut history = vec![deficit];
    loop {
        crate::support::interrupt::check();
        let is_active = stage.classify_and_discharge(method.multi_directional);
        // A round is one search and one sweep.
        let size = stage.graph.node_count() as u64 * prices.visit
            + stage.graph.arcs().len() as u64 * prices.scanned_arc;
        run.budget.charge(2 * size * u64::from(is_active));
        let is_in_flight = stage.exchange(run);
        let [busy, left] =
            comm.all_reduce([(is_active || is_in_flight).into(), stage.deficit()], add);
        run.statistics.rounds += 1;
        history.push(left);
        let delivered = delivered_at(left);
        report(run, delivered);
        run.budget.review(comm, Evidence::Pulses);
        let is_in_vain = run.budget.is_spent() || has_stalled(&history, regions, method, stall);
        if busy == 0 || delivered == method.upper || is_in_vain {
            stage.read_flows(flows);
            return delivered;
        }
    }
}

fn add<const N: usize>(a: [u128; N], b: [u128; N]) -> [u128; N] {
    std::array::from_fn(|index| a[index] + b[index])
}

/// Whether further rounds are not worth their cost, given the deficit left after each so far.
fn has_stalled(history: &[u128], regions: usize, method: Method, stall: Stall) -> bool {
    let crossing = regions + stall.spare_rounds;
    let rounds = if method.stops_early {
        crossing
    } else {
        stall.published_patience * crossing
    };
    let Some(earlier) = history.len().checked_sub(rounds + 1) else {
        return false;
    };
    let left = history[history.len() - 1];
    let needed = if method.stops_early {
        (history[0] - left) / stall.least_gain
    } else {
        0
    };
    history[earlier] - left <= needed
}

impl<'a, C: Amount> Stage<'a, C> {
    fn new(region: &'a Region<'a, C>, flows: &[C]) -> Self {
        let (graph, slots) = region_graph(region, flows);
        let mut gates = Vec::new();
        for (border, Border { rank, crossings }) in (0..).zip(&region.borders) {
            gates.extend((0..).zip(crossings).map(|(crossing, arc)| {
                let flow = flows[arc.arc as usize];
                Gate {
                    node: arc.node,
                    border,
                    crossing,
                    leads_towards_sink: *rank < region.rank,
                    is_incoming: !arc.is_outgoing,
                    residual: if arc.is_outgoing {
                        arc.capacity - flow
                    } else {
                        flow
                    },
                    sent: C::ZERO,
                    far_class: Class::I,
                    told_class: Class::I,
                }
            }));
        }
        gates.sort_by_key(|gate| gate.node);
        let no_gates = |border: &Border<C>| vec![0; border.crossings.len()];
        let mut gate_of: Vec<_> = region.borders.iter().map(no_gates).collect();
        for (index, gate) in (0..).zip(&gates) {
            gate_of[gate.border as usize][gate.crossing as usize] = index;
        }
        Self {
            region,
            sinks: graph.deficit_nodes().collect(),
            graph,
            slots,
            sweeper: Sweeper::default(),
            gates,
            gate_of,
            has_news: true,
        }
    }

    fn deficit(&self) -> u128 {
        let excess = self
            .sinks
            .iter()
            .map(|&node| self.graph.excess[node as usize]);
        excess
            .map(|excess| (-excess).max(Number::ZERO).to_u128())
            .sum()
    }

    /// Returns whether any excess had a way to go.
    fn classify_and_discharge(&mut self, multi_directional: bool) -> bool {
        if !self.has_news {
            return false;
        }
        self.has_news = self.classify();
        if self.has_news {
            self.discharge(multi_directional);
        }
        self.has_news
    }

    /// Region relabeling: one backward search from S6, then S7, then S8 gives each node its class
    /// and its height. Returns whether it met any excess.
    fn classify(&mut self) -> bool {
        let (graph, sweeper) = (&self.graph, &mut self.sweeper);
        self.sinks
            .retain(|&node| graph.excess[node as usize] < Number::ZERO);
        sweeper.reset(graph.node_count());
        let mut is_active = false;
        for class in CLASSES {
            let sinks = if class == Class::I {
                &self.sinks[..]
            } else {
                &[]
            };
            let gates = self.gates.iter().filter(|gate| gate.serves(class));
            let seeds = sinks.iter().copied().chain(gates.map(|gate| gate.node));
            is_active |= sweeper.search(graph, seeds);
        }
        is_active
    }

    fn class_of(&self, node: u32) -> Class {
        self.sweeper
            .tier(node)
            .map_or(Class::III, |tier| CLASSES[tier])
    }

    /// Pushes excess to S6, S7 and S8, and from them out of the region.
    fn discharge(&mut self, multi_directional: bool) {
        let classes: Vec<Class> = self
            .gates
            .iter()
            .map(|gate| self.class_of(gate.node))
            .collect();
        let gates = &mut self.gates;
        self.sweeper
            .sweep(&mut self.graph, multi_directional, |node, excess| {
                let first = gates.partition_point(|gate| gate.node < node);
                let mut left = excess;
                for (gate, &class) in gates[first..].iter_mut().zip(&classes[first..]) {
                    if gate.node != node {
                        break;
                    }
                    if gate.serves(class) {
                        let amount = gate.residual.at_most(left);
                        gate.residual -= amount;
                        gate.sent += amount;
                        left -= amount.widen();
                    }
                }
                excess - left
            });
    }

    /// Swaps one batch of flows and changed classes with each neighbour. Returns whether any came.
    fn exchange(&mut self, run: &Run) -> bool {
        let neighbours: Vec<usize> = self.region.borders.iter().map(|it| it.rank).collect();
        let mut batches = vec![Vec::<u8>::new(); neighbours.len()];
        for index in 0..self.gates.len() {
            let class = self.class_of(self.gates[index].node);
            let gate = &mut self.gates[index];
            if gate.sent > C::ZERO || class != gate.told_class {
                let news = News {
                    crossing: gate.crossing,
                    class: class as u32,
                };
                let batch = &mut batches[gate.border as usize];
                batch.extend_from_slice(bytemuck::bytes_of(&news));
                batch.extend_from_slice(bytemuck::bytes_of(&gate.sent));
                (gate.sent, gate.told_class) = (C::ZERO, class);
            }
        }
        let mut any_came = false;
        for (batch, gate_of) in run
            .comm
            .exchange(&neighbours, &batches)
            .iter()
            .zip(&self.gate_of)
        {
            for entry in batch
                .items::<u8>()
                .chunks(size_of::<News>() + size_of::<C>())
            {
                let (news, amount) = entry.split_at(size_of::<News>());
                let news: News = bytemuck::pod_read_unaligned(news);
                let amount: C = bytemuck::pod_read_unaligned(amount);
                let gate = &mut self.gates[gate_of[news.crossing as usize] as usize];
                gate.far_class = CLASSES[news.class as usize];
                gate.residual += amount;
                self.graph.excess[gate.node as usize] += amount.widen();
                any_came = true;
            }
        }
        self.has_news |= any_came;
        any_came
    }

    fn read_flows(&self, flows: &mut Vec<C>) {
        let capacities = self.region.inner_arcs().map(|(_, _, capacity)| capacity);
        *flows = self.slots.flows(&self.graph, capacities);
        for gate in &self.gates {
            let arc = self.region.borders[gate.border as usize].crossings[gate.crossing as usize];
            flows[arc.arc as usize] = match gate.is_incoming {
                true => gate.residual,
                false => arc.capacity - gate.residual,
            };
        }
    }
}

/// The residual graph of the region's inner arcs under `flows`, with its terminal arcs saturated.
fn region_graph<C: Amount>(region: &Region<C>, flows: &[C]) -> (Residual<C>, Slots) {
    let arcs = region.inner_arcs().zip(flows);
    let arcs =
        arcs.map(|((tail, head, capacity), &flow)| (tail, head, capacity, flow.min(capacity)));
    Residual::build_with_flows(region.excess(Some(flows), 0), arcs, true)
}
