//! One rank's residual graph, with links to its neighbours.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{DEAD, Search};
use crate::CutSide;
use crate::comm::Comm;
use crate::flow::residual::{Arc, Residual, Slots};
use crate::model::amount::{Amount, Number};
use crate::regions::partition::{Border, Region};
use crate::support::memory;

/// A rank's own nodes, and after them one port for each link.
///
/// A link is a pair of residual arcs between nodes of two ranks. Both ranks hold a copy, in which a
/// port stands for the far node, and both number their common links alike.
pub(crate) struct Shard<C: Amount> {
    pub graph: Residual<C>,
    /// How many nodes are this rank's own.
    pub own: usize,
    /// The ranks that share links with this one, ascending.
    pub neighbours: Vec<usize>,
    /// The ports towards `neighbours[i]` are the nodes `first_port[i]..first_port[i + 1]`.
    first_port: Vec<u32>,
    /// The port of each of the region's crossings, border by border.
    crossing_ports: Vec<u32>,
    slots: Slots,
}

/// The boundary arcs between two nodes, as seen from one of them.
#[derive(Clone, Copy)]
struct Link<C> {
    node: u32,
    /// The residual from the far node to this one.
    inward: C,
    total: C,
}

impl<C: Amount> Shard<C> {
    /// The residual graph of `region`, with its terminal arcs saturated. `start` has a flow for each
    /// of the region's arcs, on which the two sides of a boundary agree. It need not be conserved.
    pub fn new(region: &Region<C>, start: Option<&[C]>, wants_flows: bool) -> Self {
        let own = region.node_count();
        let flow_on = |arc: usize| start.map_or(C::ZERO, |flows| flows[arc]);
        let (mut links, mut crossing_ports) = (Vec::new(), Vec::new());
        let mut first_port = vec![own as u32];
        for border in &region.borders {
            let note = |link| crossing_ports.push((own + link) as u32);
            merge_into_links(border, flow_on, &mut links, note);
            first_port.push((own + links.len()) as u32);
        }
        let inner = (region.inner_arcs().enumerate()).map(|(arc, (tail, head, capacity))| {
            (tail, head, capacity, flow_on(arc).min(capacity))
        });

        let mut excess = memory::zeroed::<C::Excess>(own + links.len());
        for arc in &region.source_arcs {
            excess[arc.node as usize] += arc.capacity.widen();
        }
        for arc in &region.sink_arcs {
            excess[arc.node as usize] -= arc.capacity.widen();
        }
        if let Some(flows) = start {
            for (tail, head, _, flow) in inner.clone() {
                excess[tail as usize] -= flow.widen();
                excess[head as usize] += flow.widen();
            }
            for crossing in region.borders.iter().flat_map(|border| &border.crossings) {
                let flow = flows[crossing.arc as usize].widen();
                excess[crossing.node as usize] += if crossing.is_outgoing { -flow } else { flow };
            }
        }

        let ports = (own as u32..).zip(&links);
        let outward = ports.map(|(port, link)| (link.node, port, link.total, link.inward));
        let (graph, slots) = Residual::build_with_flows(excess, inner.chain(outward), wants_flows);
        Self {
            graph,
            own,
            neighbours: region.borders.iter().map(|border| border.rank).collect(),
            first_port,
            crossing_ports,
            slots,
        }
    }

    pub fn ports(&self) -> Range<u32> {
        self.own as u32..self.graph.node_count() as u32
    }

    /// The ports next to an own node.
    pub fn ports_of(&self, node: u32) -> impl Iterator<Item = u32> {
        let arcs = &self.graph.arcs()[self.graph.arcs_of(node)];
        (arcs.iter().map(|arc| arc.head())).filter(|&head| head as usize >= self.own)
    }

    /// The port of the `link`-th link with the `neighbour`-th neighbour.
    #[inline]
    pub fn port(&self, neighbour: usize, link: u32) -> u32 {
        self.first_port[neighbour] + link
    }

    /// The inverse of [`port`](Self::port).
    #[inline]
    pub fn link(&self, port: u32) -> (usize, u32) {
        let neighbour = self.first_port.partition_point(|&first| first <= port) - 1;
        (neighbour, port - self.first_port[neighbour])
    }

    /// A port's one arc, which leads to the own end of its link.
    #[inline]
    pub fn inward(&self, port: u32) -> &Arc<C> {
        &self.graph.arcs()[self.graph.first_arc(port) as usize]
    }

    /// Moves `amount` of residual as a push from `port` does, and leaves the excesses alone.
    #[inline]
    pub fn send_inward(&mut self, port: u32, amount: C) {
        let arc = self.graph.first_arc(port) as usize;
        self.graph.send(arc, amount);
    }

    /// Runs `step` on the graph with every link shut.
    pub fn in_isolation(&mut self, step: impl FnOnce(&mut Residual<C>)) {
        let inward = self.ports().map(|port| self.graph.first_arc(port) as usize);
        let open: Vec<_> = inward.map(|arc| (arc, self.graph.arcs()[arc])).collect();
        for &(arc, _) in &open {
            self.graph.set_pair(arc, C::ZERO, C::ZERO);
        }
        step(&mut self.graph);
        for (arc, was) in open {
            self.graph.set_pair(arc, was.residual, was.total);
        }
    }

    /// What the sources have sent, less all excess. Once no excess can reach a deficit, that is the
    /// value of a maximum flow. Collective.
    pub fn value(&self, comm: &Comm, region: &Region<C>) -> u128 {
        let supply: C::Excess = (region.source_arcs.iter().map(|arc| arc.capacity.widen())).sum();
        let own = supply - self.graph.total_excess();
        comm.all_reduce(own, |a, b| a + b).to_u128()
    }

    /// For each own node, whether it is on the source side of the minimum cut nearest `side`. No
    /// excess may be able to reach a deficit. Collective.
    pub fn source_side(&mut self, comm: &Comm, side: CutSide) -> Vec<bool> {
        let from_excess = side == CutSide::Source;
        let mut labels = memory::zeroed(self.graph.node_count());
        if from_excess {
            self.graph.mirror();
        }
        Search::default().label(comm, self, &mut labels);
        if from_excess {
            self.graph.mirror();
        }
        let labels = labels[..self.own].iter();
        labels
            .map(|&label| (label != DEAD) == from_excess)
            .collect()
    }

    /// The flow on each of the region's arcs. All that is left of excess and deficit must lie on
    /// terminal arcs, which then carry that much less; if it does not, there is no flow to return.
    pub fn into_flows(mut self, region: &Region<C>) -> Option<Vec<C>> {
        let capacities = region.inner_arcs().map(|(_, _, capacity)| capacity);
        let mut flows = self.slots.flows(&self.graph, capacities);

        let outward = |port| self.inward(port).reverse_residual();
        let mut unused: Vec<C> = self.ports().map(outward).collect();
        let crossings = region.borders.iter().flat_map(|border| &border.crossings);
        for (crossing, &port) in crossings.zip(&self.crossing_ports) {
            if crossing.is_outgoing {
                let unused = &mut unused[port as usize - self.own];
                let idle = crossing.capacity.min(*unused);
                *unused -= idle;
                flows[crossing.arc as usize] = crossing.capacity - idle;
            }
        }

        for arcs in [&region.source_arcs, &region.sink_arcs] {
            for arc in arcs {
                let excess = &mut self.graph.excess[arc.node as usize];
                let idle = arc.capacity.at_most((*excess).max(Number::ZERO));
                *excess -= idle.widen();
                flows[arc.arc as usize] = arc.capacity - idle;
            }
            self.graph.excess.iter_mut().for_each(|it| *it = -*it);
        }
        let is_conserved = self.graph.excess.iter().all(|&it| it == Number::ZERO);
        is_conserved.then_some(flows)
    }
}

/// Appends the links of `border`, and tells `note` the link of each crossing. Both sides meet the
/// crossings in the same order, so they number the links alike.
fn merge_into_links<C: Amount>(
    border: &Border<C>,
    flow_on: impl Fn(usize) -> C,
    links: &mut Vec<Link<C>>,
    mut note: impl FnMut(usize),
) {
    let mut latest = FxHashMap::default();
    latest.reserve(border.crossings.len());
    for crossing in &border.crossings {
        let flow = flow_on(crossing.arc as usize);
        let index = (latest.entry((crossing.node, crossing.far))).or_insert(u32::MAX);
        let fits = |link: &Link<C>| link.total.checked_add(crossing.capacity).is_some();
        if !links.get(*index as usize).is_some_and(fits) {
            *index = links.len() as u32;
            links.push(Link {
                node: crossing.node,
                inward: C::ZERO,
                total: C::ZERO,
            });
        }
        let link = &mut links[*index as usize];
        link.total += crossing.capacity;
        link.inward += match crossing.is_outgoing {
            true => flow,
            false => crossing.capacity - flow,
        };
        note(*index as usize);
    }
}
