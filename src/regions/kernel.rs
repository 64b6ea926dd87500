//! The kernel: what is still open of a network, as a network of its own.
//!
//! Its nodes are those whose side of the cut is not known. Its arcs are their residuals, and its
//! terminal arcs their excess and deficit. So its maximum flow completes the network's, and its
//! minimum cuts complete the network's too.

use std::borrow::Cow;

use super::graph::RegionGraph;
use super::groups::Groups;
use super::layout::Layout;
use super::node_set::NodeSet;
use super::slice::Slice;
use crate::comm::Comm;
use crate::model::amount::{Amount, Number};
use crate::support::{memory, sampling};

const NONE: u32 = u32::MAX;

/// What is known of a node's side of the cut that was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Open,
    Source,
    Sink,
}

impl Side {
    pub fn opposite(self) -> Self {
        match self {
            Self::Open => Self::Open,
            Self::Source => Self::Sink,
            Self::Sink => Self::Source,
        }
    }
}

/// Where the nodes of a kernel go. No way needs a search across regions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Seating {
    /// All to one region, in their order.
    Together,
    /// The nodes nearest each border go to one region, so the new borders lie far from the old.
    AroundBorders,
    /// Each region falls into cells of about this many nodes and residual arcs, which are dealt round.
    Tiles(u64),
}

/// The way from a region's graph to the kernel and back.
pub(crate) struct Kernel {
    /// The kernel's source and sink, which follow its other nodes.
    terminals: [u32; 2],
    /// The kernel's node for each open node and port.
    nodes: Vec<u32>,
    /// The residual arc of each of this rank's inner kernel arcs, if flows are wanted.
    origins: Vec<u32>,
}

impl Kernel {
    /// The size of the graph and of its open part, in nodes and residual arcs, and the open nodes. `sides`
    /// covers nodes and ports. Collective.
    pub fn sizes<C: Amount>(comm: &Comm, graph: &RegionGraph<C>, sides: &[Side]) -> [u64; 3] {
        let (mut whole, mut open, mut nodes) = (0, 0, 0);
        for (node, &side) in (0..).zip(&sides[..graph.own]) {
            let size = graph.residual.arcs_of(node).len() as u64 + 1;
            whole += size;
            open += size * u64::from(side == Side::Open);
            nodes += u64::from(side == Side::Open);
        }
        comm.all_reduce([whole, open, nodes], |a, b| {
            [0, 1, 2].map(|it| a[it] + b[it])
        })
    }

    /// Numbers the open nodes, and gives the so many `regions` that they form. Collective.
    pub fn new<C: Amount>(
        comm: &Comm,
        graph: &RegionGraph<C>,
        sides: &[Side],
        (seating, regions): (Seating, usize),
    ) -> (Layout, Self) {
        let open = (0..graph.own as u32).filter(|&node| sides[node as usize] == Side::Open);
        let open = Vec::from_iter(open);
        let (count, mut nodes) = cells(comm, graph, sides, &open, seating);
        let weighed = |&node: &u32| (nodes[node as usize], graph.residual.arcs_of(node).len());
        let groups = Groups::count(comm, count, open.iter().map(weighed));
        let (ranges, mut seats) = groups.deal(regions);
        for &node in &open {
            nodes[node as usize] = seats.next(nodes[node as usize]);
        }
        let own_ends = graph
            .ports()
            .map(|port| (port, graph.inward(port).head() as usize));
        let news = own_ends.filter(|&(_, node)| sides[node] == Side::Open);
        for (port, node) in graph.tell(comm, news.map(|(port, node)| (port, nodes[node]))) {
            nodes[port as usize] = node;
        }
        let end = ranges[ranges.len() - 1].end;
        let kernel = Self {
            terminals: [end, end + 1],
            nodes,
            origins: Vec::new(),
        };
        (Layout::by_ids(ranges), kernel)
    }

    pub fn terminals(&self) -> [u32; 2] {
        self.terminals
    }

    /// The kernel's arcs that start in this region, with opposite ones side by side. Collective.
    pub fn slice<'a, C: Amount>(
        &mut self,
        comm: &Comm,
        graph: &RegionGraph<C>,
        terminals: &'a [u32; 2],
        wants_flows: bool,
    ) -> Slice<'a, C> {
        let (residual, nodes) = (&graph.residual, &self.nodes);
        let open = (0..graph.own as u32).filter(|&node| nodes[node as usize] != NONE);
        let room = open
            .clone()
            .map(|node| residual.arcs_of(node).len() + 1)
            .sum();
        let mut arcs = KernelArcs::with_room(room, terminals);
        for node in open.clone() {
            for index in residual.arcs_of(node) {
                let arc = &residual.arcs()[index];
                let (near, far) = (nodes[node as usize], nodes[arc.head() as usize]);
                if far == NONE || arc.head() < node {
                    continue;
                }
                if arc.residual != C::ZERO {
                    arcs.add(near, far, arc.residual);
                    self.origins.extend(wants_flows.then_some(index as u32));
                }
                if arc.residual != arc.total && (arc.head() as usize) < graph.own {
                    arcs.add(far, near, arc.reverse_residual());
                    self.origins.extend(wants_flows.then_some(arc.reverse()));
                }
            }
        }
        for node in open {
            arcs.add_excess(nodes[node as usize], residual.excess[node as usize]);
        }
        arcs.into_slice(comm)
    }

    /// Adds `flows`, one for each arc of this rank's [`slice`](Self::slice), to `graph`. Collective.
    pub fn add_flows<C: Amount>(&self, comm: &Comm, graph: &mut RegionGraph<C>, flows: &[C]) {
        let mut loaded = Vec::new();
        for (&index, &flow) in self.origins.iter().zip(flows).filter(|it| *it.1 != C::ZERO) {
            let arc = graph.residual.arcs()[index as usize];
            let tail = graph.residual.arcs()[arc.reverse() as usize].head();
            graph.residual.push(tail, index as usize, flow);
            loaded.extend((arc.head() as usize >= graph.own).then_some(arc.head()));
        }
        graph.unload(comm, loaded);
    }

    /// For each of the nodes with `sides`, whether it is on the source side, given the kernel's.
    pub fn source_side(&self, sides: &[Side], kernels: &NodeSet) -> Vec<bool> {
        let pairs = sides.iter().zip(&self.nodes);
        pairs
            .map(|(&side, &node)| side == Side::Source || kernels.contains(node))
            .collect()
    }
}

/// One rank's arcs of a kernel.
pub(crate) struct KernelArcs<'a, C> {
    tails: Vec<u32>,
    heads: Vec<u32>,
    capacities: Vec<C>,
    /// The source and the sink, which follow the other nodes.
    terminals: &'a [u32; 2],
}

impl<'a, C: Amount> KernelArcs<'a, C> {
    pub fn with_room(arcs: usize, terminals: &'a [u32; 2]) -> Self {
        Self {
            tails: memory::with_capacity(arcs),
            heads: memory::with_capacity(arcs),
            capacities: memory::with_capacity(arcs),
            terminals,
        }
    }

    #[inline(always)]
    pub fn add(&mut self, tail: u32, head: u32, capacity: C) {
        self.tails.push(tail);
        self.heads.push(head);
        self.capacities.push(capacity);
    }

    /// Adds as many terminal arcs as it takes to give `node` its excess or deficit.
    #[inline(always)]
    pub fn add_excess(&mut self, node: u32, excess: C::Excess) {
        for capacity in in_pieces::<C>(excess) {
            match excess > Number::ZERO {
                true => self.add(self.terminals[0], node, capacity),
                false => self.add(node, self.terminals[1], capacity),
            }
        }
    }

    /// Collective.
    pub fn into_slice(self, comm: &Comm) -> Slice<'a, C> {
        Slice {
            nodes: self.terminals[1] + 1,
            starts: comm.starts(self.tails.len()),
            has_been_joined: false,
            tails: Cow::Owned(self.tails),
            heads: Cow::Owned(self.heads),
            capacities: Cow::Owned(self.capacities),
            unread: None,
            start: None,
            sources: &self.terminals[..1],
            sinks: &self.terminals[1..],
            coordinates: None,
        }
    }
}

/// The size of `excess`, as the fewest capacities that sum to it.
#[inline(always)]
pub(super) fn in_pieces<C: Amount>(excess: C::Excess) -> impl Iterator<Item = C> {
    let mut left = excess.max(-excess);
    std::iter::from_fn(move || {
        let capacity = (left > Number::ZERO).then(|| C::MAX.at_most(left))?;
        left -= C::Excess::saturating_from(capacity.to_u128());
        Some(capacity)
    })
}

/// The number of cells on all ranks, and the cell of each `open` node. Any other has `NONE`.
fn cells<C: Amount>(
    comm: &Comm,
    graph: &RegionGraph<C>,
    sides: &[Side],
    open: &[u32],
    seating: Seating,
) -> (usize, Vec<u32>) {
    let rank = comm.rank();
    let (count, seeds, rest): (usize, Vec<(u32, usize)>, usize) = match seating {
        Seating::Together => (1, Vec::new(), 0),
        Seating::Tiles(size) => {
            let sizes = open
                .iter()
                .map(|&node| graph.residual.arcs_of(node).len() as u64 + 1);
            let own = sizes.sum::<u64>().div_ceil(size.max(1)) as usize;
            let [first, count] = comm.running_sums(vec![own as u64]).map(|it| it[0] as usize);
            let seeds = sampling::spread(open.len(), own).map(|place| open[place]);
            (count, seeds.zip(first..).collect(), first)
        }
        Seating::AroundBorders => {
            let pair = |&other: &usize| [rank.min(other), rank.max(other)];
            let own = graph
                .neighbours
                .iter()
                .filter(|&&other| rank < other)
                .map(pair);
            let borders = comm.all_gather_joined(&Vec::from_iter(own));
            let number = |other| borders.partition_point(|border| *border < pair(other));
            let numbers = Vec::from_iter(graph.neighbours.iter().map(number));
            let ports = graph
                .ports()
                .filter(|&port| sides[port as usize] == Side::Open);
            let seeds = ports.map(|port| (graph.inward(port).head(), numbers[graph.link(port).0]));
            (
                borders.len() + comm.size(),
                seeds.collect(),
                borders.len() + rank,
            )
        }
    };
    let (mut cells, mut queue) = (memory::filled(sides.len(), NONE), Vec::new());
    let claim = |cells: &mut [u32], queue: &mut Vec<u32>, node: u32, cell: u32| {
        let index = node as usize;
        if index < graph.own && sides[index] == Side::Open && cells[index] == NONE {
            cells[index] = cell;
            queue.push(node);
        }
    };
    for (node, cell) in seeds {
        claim(&mut cells, &mut queue, node, cell as u32);
    }
    let mut next = 0;
    while let Some(&node) = queue.get(next) {
        next += 1;
        let cell = cells[node as usize];
        for arc in &graph.residual.arcs()[graph.residual.arcs_of(node)] {
            claim(&mut cells, &mut queue, arc.head(), cell);
        }
    }
    for &node in open {
        cells[node as usize] = if cells[node as usize] == NONE {
            rest as u32
        } else {
            cells[node as usize]
        };
    }
    (count, cells)
}
