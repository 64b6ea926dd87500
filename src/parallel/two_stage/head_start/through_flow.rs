//! A region as a network of its own, from its entries to its exits.
//!
//! Entries are the arcs that come in from the source's side, and exits those that leave towards the
//! sink's. One virtual node feeds the entries and another drains the exits. Boundary arcs that point
//! back towards the source carry nothing until a seam is mended.
//!
//! The engines leave excess stuck behind a bottleneck, and in the source's region that is
//! harmless: it belongs to the source's side of any cut. The sink's region is solved mirrored, from
//! the sink backwards, so that it is left with deficits, which are harmless there. Only the regions
//! in between have to be trimmed.

use rustc_hash::FxHashMap;

use super::sum;
use crate::Algorithm;
use crate::flow::residual::{Residual, Slots};
use crate::flow::sequential::{self, Solver};
use crate::model::amount::{Amount, Number};
use crate::model::statistics::Work;
use crate::model::tuning::{Engine, OneCore};
use crate::regions::{Crossing, Region, TerminalArc};
use crate::support::memory;

pub(super) struct ThroughFlow<'a, C: Amount> {
    pub region: &'a Region<'a, C>,
    pub tuning: &'a OneCore,
    /// The region's nodes, then the virtual supply, then the virtual demand.
    pub graph: Residual<C>,
    /// Whether the graph has every arc turned round, and excess and deficit swapped.
    pub is_mirrored: bool,
    /// What the trim and the seams have done since it was last charged.
    pub work: Work,
    /// What the guess tried to send across.
    offered: u128,
    /// `None` if flows were not asked for: they are then seldom needed, and slow the build.
    slots: Option<Slots>,
    /// The source arcs, or the boundary with the next region towards the source.
    pub upstream: Face<C>,
    /// The sink arcs, or the boundary with the next region towards the sink.
    pub downstream: Face<C>,
}

/// The arcs at one end of a slab.
pub(super) struct Face<C> {
    arcs: Vec<Port<C>>,
    /// The flow on each, as this slab sees it, once it is trimmed.
    pub flows: Vec<C>,
}

#[derive(Clone, Copy)]
struct Port<C> {
    arc: u32,
    node: u32,
    /// 0 for an arc that points back towards the source.
    capacity: C,
}

impl<C: Amount> Face<C> {
    fn new(terminal_arcs: &[TerminalArc<C>], crossings: &[Crossing<C>], outgoing: bool) -> Self {
        let port = |arc, node, capacity| Port {
            arc,
            node,
            capacity,
        };
        let terminal = terminal_arcs
            .iter()
            .map(|it| port(it.arc, it.node, it.capacity));
        let crossing = crossings.iter().map(|it| match it.is_outgoing == outgoing {
            true => port(it.arc, it.node, it.capacity),
            false => port(it.arc, it.node, C::ZERO),
        });
        Self {
            arcs: terminal.chain(crossing).collect(),
            flows: Vec::new(),
        }
    }

    fn capacity(&self) -> u128 {
        sum(self.arcs.iter().map(|port| port.capacity))
    }

    /// Spreads what each node exchanges with `hub`, a virtual node, over that node's arcs.
    fn read_flows(&mut self, graph: &Residual<C>, hub: u32, hub_supplies: bool) {
        let mut by_node = FxHashMap::<u32, C::Excess>::default();
        for arc in &graph.arcs()[graph.arcs_of(hub)] {
            let flow = if hub_supplies {
                arc.reverse_residual()
            } else {
                arc.residual
            };
            *by_node.entry(arc.head()).or_default() += flow.widen();
        }
        let take = |port: &Port<C>| {
            let left = by_node.entry(port.node).or_default();
            let flow = port.capacity.at_most(*left);
            *left -= flow.widen();
            flow
        };
        self.flows = self.arcs.iter().map(take).collect();
    }
}

impl<'a, C: Amount> ThroughFlow<'a, C> {
    pub fn new(
        region: &'a Region<'a, C>,
        start: Option<Vec<C>>,
        keep_flows: bool,
        tuning: &'a OneCore,
    ) -> Self {
        let towards_source = region.crossings_with(region.rank + 1);
        let towards_sink = region.crossings_with(region.rank.wrapping_sub(1));
        let upstream = Face::new(&region.source_arcs, towards_source, false);
        let downstream = Face::new(&region.sink_arcs, towards_sink, true);

        let keep_flows = keep_flows || start.is_some();
        let (graph, slots) = build(
            region,
            [&upstream, &downstream],
            start.as_deref(),
            keep_flows,
        );
        Self {
            region,
            tuning,
            graph,
            is_mirrored: is_mirrored(region),
            work: Work::default(),
            offered: 0,
            slots: keep_flows.then_some(slots),
            upstream,
            downstream,
        }
    }

    /// Whether positions rise from the sink towards the source.
    pub fn rises_upstream(&self) -> bool {
        let ranges = &self.region.map.ranges;
        ranges[0].end <= ranges[ranges.len() - 1].start
    }

    /// The smallest capacity of a cut between two consecutive positions. Level cuts are among them.
    pub fn bound(&self) -> u128 {
        let nodes = self.region.node_count();
        // How the capacity of the cut changes when it moves past each node, going downstream.
        let mut change = memory::zeroed::<C::Excess>(nodes);
        let rises = self.rises_upstream();
        self.region.inner_arcs().for_each(|(tail, head, capacity)| {
            if tail != head && (tail > head) == rises {
                change[tail as usize] += capacity.widen();
                change[head as usize] -= capacity.widen();
            }
        });
        for port in &self.upstream.arcs {
            change[port.node as usize] -= port.capacity.widen();
        }
        for port in &self.downstream.arcs {
            change[port.node as usize] += port.capacity.widen();
        }
        if rises {
            change.reverse();
        }
        let mut cut = C::Excess::saturating_from(self.upstream.capacity());
        let mut least = cut;
        for change in change {
            cut += change;
            least = least.min(cut);
        }
        least.to_u128()
    }

    /// Asks for `bound` to cross this region, and returns what is offered for that. The graph is then
    /// to be drained by a [`solver`].
    pub fn offer(&mut self, bound: u128) -> u128 {
        // Terminal arcs may lie on any number of levels, and an engine would scan a hub of them
        // once for each. So a hub is saturated outright, whatever the bound.
        let supply = self.region.node_count() as u32;
        let terminal_arcs = self.region.source_arcs.iter().chain(&self.region.sink_arcs);
        let hubs = terminal_arcs.clone().flat_map(|arc| [supply, arc.node]);
        let mut hubs: Vec<u32> = hubs
            .filter(|&node| self.graph.is_hub(node, self.tuning))
            .collect();
        self.offered = bound;
        if !hubs.is_empty() {
            self.offered = sum(terminal_arcs.map(|arc| arc.capacity));
            hubs.push(supply);
        }
        self.change_amount(C::Excess::saturating_from(self.offered));
        hubs.sort_unstable();
        hubs.dedup();
        for &hub in hubs.iter().rev() {
            self.graph.saturate(hub);
        }
        self.offered
    }

    /// How much of the offer has crossed the drained graph.
    pub fn guess(&self) -> u128 {
        self.offered - self.graph.total_excess().to_u128()
    }

    /// Turns the guess into a conserved flow of `agreed`, unless what is left in
    /// an end region is harmless.
    pub fn trim(&mut self, agreed: u128) {
        let is_last = self.region.rank + 1 == self.region.map.ranges.len();
        let supply = self.region.node_count() as u32;
        let is_harmless =
            (self.is_mirrored || is_last) && self.graph.deficit_nodes().all(|node| node >= supply);
        if agreed < self.offered && !is_harmless {
            self.change_amount(-C::Excess::saturating_from(self.offered - agreed));
            // The way back is wide open, so one search and one wave of pushes do.
            self.work += sequential::drain(&mut self.graph, Algorithm::HPrf, self.tuning);
        }
        let (fed, drained) = match self.is_mirrored {
            true => (&mut self.downstream, &mut self.upstream),
            false => (&mut self.upstream, &mut self.downstream),
        };
        fed.read_flows(&self.graph, supply, true);
        drained.read_flows(&self.graph, supply + 1, false);
    }

    /// Asks for `change` more to pass from the virtual supply to the virtual demand.
    fn change_amount(&mut self, change: C::Excess) {
        let supply = self.region.node_count();
        self.graph.excess[supply] += change;
        self.graph.excess[supply + 1] -= change;
    }

    /// A real excess from the graph's, or the graph's from a real one.
    pub fn unmirrored(&self, excess: C::Excess) -> C::Excess {
        if self.is_mirrored { -excess } else { excess }
    }

    /// What the source arcs of this region carry.
    pub fn source_flow(&self) -> u128 {
        let flows = self.upstream.flows.iter().copied();
        sum(flows.take(self.region.source_arcs.len()))
    }

    pub fn stuck_excess(&self) -> u128 {
        let excess = self.graph.excess[..self.region.node_count()].iter();
        let positive = excess.map(|&excess| self.unmirrored(excess).max(Number::ZERO));
        positive.sum::<C::Excess>().to_u128()
    }

    /// The flow on each of the region's arcs.
    pub fn into_flows(self) -> Vec<C> {
        let capacities = self.region.inner_arcs().map(|(_, _, capacity)| capacity);
        let ports = [&self.upstream, &self.downstream];
        // The same arcs always get the same slots.
        let slots = self
            .slots
            .unwrap_or_else(|| build(self.region, ports, None, true).1);
        let mut flows = slots.flows(&self.graph, capacities);
        for ports in ports {
            for (port, &flow) in ports.arcs.iter().zip(&ports.flows) {
                flows[port.arc as usize] = flow;
            }
        }
        flows
    }
}

/// The best engine for a graph that is fed and drained through two hubs. Pseudoflow from flat labels
/// is erratic there, and at times several times as slow as H_PRF.
pub(super) fn solver<C: Amount>(graph: Residual<C>, tuning: &OneCore) -> Solver<C> {
    Solver::starting_with(graph, tuning, |chosen| match chosen() {
        Engine::Pseudoflow => Engine::Pseudoflow,
        _ => Engine::HPrf,
    })
}

fn is_mirrored<C: Amount>(region: &Region<C>) -> bool {
    region.rank == 0
}

fn build<C: Amount>(
    region: &Region<C>,
    mut ports: [&Face<C>; 2],
    start: Option<&[C]>,
    keep_slots: bool,
) -> (Residual<C>, Slots) {
    let is_mirrored = is_mirrored(region);
    if is_mirrored {
        ports.reverse();
    }
    let [fed, drained] = ports.map(|ports| ports.arcs.iter());
    let (supply, demand) = (region.node_count() as u32, region.node_count() as u32 + 1);
    let arcs = region
        .inner_arcs()
        .map(move |(tail, head, capacity)| match is_mirrored {
            true => (head, tail, capacity),
            false => (tail, head, capacity),
        })
        .chain(fed.map(|port| (supply, port.node, port.capacity)))
        .chain(drained.map(|port| (port.node, demand, port.capacity)));
    let mut excess = memory::zeroed(region.node_count() + 2);
    let (mut graph, mut slots) = match start {
        None => Residual::build(excess, arcs, keep_slots),
        Some(start) => {
            let flows = start.iter().copied().chain(std::iter::repeat(C::ZERO));
            let arcs = (arcs.zip(flows))
                .map(|((tail, head, most), flow)| (tail, head, most, flow.min(most)));
            for (tail, head, _, flow) in arcs.clone() {
                excess[tail as usize] -= flow.widen();
                excess[head as usize] += flow.widen();
            }
            Residual::build_with_flows(excess, arcs, keep_slots)
        }
    };
    graph.put_one_way_arcs_first(&mut slots);
    (graph, slots)
}
