//! A region's residual graph, with links to its neighbours.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use super::region::{Border, Region};
use crate::comm::{Comm, Neighbours};
use crate::flow::residual::{Arc, Residual, Slots};
use crate::model::amount::{Amount, Number};

/// A rank's own nodes, and after them one port for each link.
///
/// A link is a pair of residual arcs between nodes of two ranks. Both ranks hold a copy, in which a
/// port stands for the far node, and both number their common links alike.
pub(crate) struct RegionGraph<C: Amount> {
    pub residual: Residual<C>,
    /// How many nodes are this rank's own.
    pub own: usize,
    /// The ranks that share links with this one.
    pub neighbours: Neighbours,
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

impl<C: Amount> RegionGraph<C> {
    /// The residual graph of `region`, with its terminal arcs saturated. `start` has a flow for each
    /// of the region's arcs, on which the two sides of a boundary agree. It need not be conserved.
    /// Collective.
    pub fn new(comm: &Comm, region: &Region<C>, start: Option<&[C]>, wants_flows: bool) -> Self {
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

        let excess = region.excess(start, links.len());
        let ports = (own as u32..).zip(&links);
        let outward = ports.map(|(port, link)| (link.node, port, link.total, link.inward));
        let (residual, slots) =
            Residual::build_with_spurs(excess, inner, &Vec::from_iter(outward), wants_flows);
        let neighbours = region.borders.iter().map(|border| border.rank);
        Self {
            residual,
            own,
            neighbours: Neighbours::new(comm, neighbours.collect()),
            first_port,
            crossing_ports,
            slots,
        }
    }

    pub fn ports(&self) -> Range<u32> {
        self.own as u32..self.residual.node_count() as u32
    }

    /// The ports next to an own node.
    pub fn ports_of(&self, node: u32) -> impl Iterator<Item = u32> {
        let arcs = &self.residual.arcs()[self.residual.arcs_of(node)];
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
        &self.residual.arcs()[self.residual.first_arc(port) as usize]
    }

    /// Moves `amount` of residual as a push from `port` does, and leaves the excesses alone.
    #[inline]
    pub fn send_inward(&mut self, port: u32, amount: C) {
        let arc = self.residual.first_arc(port) as usize;
        self.residual.send(arc, amount);
    }

    /// Runs `step` on the graph with every link shut.
    pub fn in_isolation<T>(&mut self, step: impl FnOnce(&mut Residual<C>) -> T) -> T {
        let links = self.ports().map(|port| self.residual.first_arc(port));
        self.with_shut(links.collect(), |graph| step(&mut graph.residual))
    }

    /// Runs `step` while no flow can pass `arcs`, either way. No pair may be named twice.
    pub fn with_shut<T>(&mut self, arcs: Vec<u32>, step: impl FnOnce(&mut Self) -> T) -> T {
        let shut = |&arc: &u32| {
            let Arc {
                residual, total, ..
            } = self.residual.arcs()[arc as usize];
            self.residual.set_pair(arc as usize, C::ZERO, C::ZERO);
            (residual, total)
        };
        let open = Vec::from_iter(arcs.iter().map(shut));
        let result = step(self);
        for (arc, (residual, total)) in arcs.into_iter().zip(open) {
            self.residual.set_pair(arc as usize, residual, total);
        }
        result
    }

    /// Gives each of `news` to the rank beyond its port, and returns what the neighbours gave, each
    /// with its own port. Collective.
    pub fn tell<T: Pod>(
        &self,
        comm: &Comm,
        news: impl IntoIterator<Item = (u32, T)>,
    ) -> Vec<(u32, T)> {
        let mut batches = vec![Vec::new(); self.neighbours.len()];
        for (port, item) in news {
            let (neighbour, link) = self.link(port);
            batches[neighbour].push(Note { link, item });
        }
        let mut heard = Vec::new();
        for (neighbour, message) in self.neighbours.exchange(comm, &batches).iter().enumerate() {
            let notes = message.items::<Note<T>>().iter();
            heard.extend(notes.map(|&Note { link, item }| (self.port(neighbour, link), item)));
        }
        heard
    }

    /// Passes on what has been pushed to `ports`, and returns the ports that the neighbours named.
    /// Each end of a link spends only its own residual, so pushes that cross are safe.
    pub fn unload(&mut self, comm: &Comm, ports: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let excess = &mut self.residual.excess;
        let load = |port| (port, std::mem::take(&mut excess[port as usize]).to_u128());
        let loads = ports.into_iter().map(load);
        let loads = Vec::from_iter(loads.map(|(port, it)| (port, C::saturating_from(it))));
        let arrivals = self.tell(comm, loads).into_iter();
        let arrive = |(port, amount): (u32, C)| {
            let node = self.inward(port).head();
            self.send_inward(port, amount);
            self.residual.excess[node as usize] += amount.widen();
            port
        };
        arrivals.map(arrive).collect()
    }

    /// What the sources have sent, less all excess. Once no excess can reach a deficit, that is the
    /// value of a maximum flow. Collective.
    pub fn delivered(&self, comm: &Comm, region: &Region<C>) -> i128 {
        let [supply, stuck] = [region.supply(), self.residual.total_excess()].map(Number::to_u128);
        comm.sum(supply as i128 - stuck as i128)
    }

    /// The flow on each of the region's arcs, and whether they are conserved. They are if all excess
    /// and deficit lies on terminal arcs, which then carry that much less.
    pub fn into_flows(mut self, region: &Region<C>) -> (Vec<C>, bool) {
        let capacities = region.inner_arcs().map(|(_, _, capacity)| capacity);
        let mut flows = self.slots.flows(&self.residual, capacities);

        let links = self.ports().map(|port| self.inward(port));
        let mut unused = Vec::from_iter(links.map(|it| [it.residual, it.reverse_residual()]));
        for (crossing, &port) in region.crossings().zip(&self.crossing_ports) {
            let unused = &mut unused[port as usize - self.own][usize::from(crossing.is_outgoing)];
            let idle = crossing.capacity.min(*unused);
            *unused -= idle;
            flows[crossing.arc as usize] = crossing.capacity - idle;
        }

        for arcs in [&region.source_arcs, &region.sink_arcs] {
            for arc in arcs {
                let excess = &mut self.residual.excess[arc.node as usize];
                let idle = arc.capacity.at_most((*excess).max(Number::ZERO));
                *excess -= idle.widen();
                flows[arc.arc as usize] = arc.capacity - idle;
            }
            self.residual.excess.iter_mut().for_each(|it| *it = -*it);
        }
        (
            flows,
            self.residual.excess.iter().all(|&it| it == Number::ZERO),
        )
    }
}

/// One item of news about a link.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Note<T> {
    link: u32,
    item: T,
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
