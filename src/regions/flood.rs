//! The extreme minimum cuts of a drained network, by a search through all regions.
//!
//! A region follows the search as far as it can before it tells its neighbours. In a chain, they
//! would then take turns. So each first finds what one *pivot* reaches and what reaches the pivot,
//! which in a residual graph is nearly everything. A search that meets the second set has the first.

use super::graph::RegionGraph;
use crate::CutSide;
use crate::comm::Comm;
use crate::flow::residual::{Arc, Residual};
use crate::model::amount::Amount;
use crate::support::memory;

/// Pivots cost two searches of a region, which a shorter chain does not win back.
const FEWEST_REGIONS_FOR_PIVOTS: usize = 4;
/// How far down the queue the arcs are fetched ahead.
const LOOKAHEAD_NODES: usize = 8;

/// For each own node, whether it is on the source side of the minimum cut nearest `side`. No excess
/// may be able to reach a deficit. Collective.
pub(crate) fn source_side<C: Amount>(
    comm: &Comm,
    graph: &RegionGraph<C>,
    side: CutSide,
    is_chain: bool,
) -> Vec<bool> {
    let inside = (&graph.residual, graph.own);
    source_side_with(comm, inside, side, is_chain, |_, ports| {
        let heard = graph.tell(comm, ports.iter().map(|&port| (port, ())));
        let own_end = |(port, ())| graph.inward(port).head();
        heard.into_iter().map(own_end).collect()
    })
}

/// [`source_side`] for any graph, with how many of its nodes are this rank's own. No other node may
/// have excess or a deficit. `pass_on` gets what the search has reached, and which of the other nodes
/// are new among that. It returns the own nodes that the neighbours' searches have come to. Collective.
pub(crate) fn source_side_with<C: Amount>(
    comm: &Comm,
    (graph, own): (&Residual<C>, usize),
    side: CutSide,
    is_chain: bool,
    mut pass_on: impl FnMut(&[bool], &[u32]) -> Vec<u32>,
) -> Vec<bool> {
    let is_forward = side == CutSide::Source;
    let mut search = Flood::new(graph, own, is_forward);
    let mut roots: Vec<u32> = match side {
        CutSide::Source => graph.excess_nodes().collect(),
        CutSide::Sink => graph.deficit_nodes().collect(),
    };
    let wants_pivot = is_chain && comm.size() >= FEWEST_REGIONS_FOR_PIVOTS && roots.is_empty();
    let mut shortcut = pivot(graph, own).filter(|_| wants_pivot).map(|pivot| {
        [!is_forward, is_forward].map(|is_forward| {
            let mut flood = Flood::new(graph, own, is_forward);
            flood.spread(&[pivot]);
            flood
        })
    });
    loop {
        let meets = |[to_pivot, _]: &mut [Flood<C>; 2]| {
            roots.iter().any(|&root| to_pivot.is_reached[root as usize])
        };
        if let Some([_, from_pivot]) = shortcut.take_if(meets) {
            search.adopt(from_pivot);
        }
        search.spread(&roots);
        roots = pass_on(&search.is_reached, &search.ports);
        search.ports.clear();
        if !comm.any(!roots.is_empty()) {
            break;
        }
    }
    let mut marks = search.is_reached;
    marks.truncate(own);
    marks
        .iter_mut()
        .for_each(|mark| *mark = *mark == is_forward);
    marks
}

/// For each node, whether one of `roots` leads to it inside the region.
pub(crate) fn reached_inside<C: Amount>(graph: &RegionGraph<C>, roots: &[u32]) -> Vec<bool> {
    let mut search = Flood::new(&graph.residual, graph.own, true);
    search.spread(roots);
    search.is_reached
}

/// A node in the middle of the region that has an arc with room both ways.
fn pivot<C: Amount>(graph: &Residual<C>, own: usize) -> Option<u32> {
    let is_two_way = |arc: &Arc<C>| arc.residual != C::ZERO && arc.residual != arc.total;
    let arcs_of = |node| &graph.arcs()[graph.arcs_of(node)];
    (own as u32 / 2..own as u32).find(|&node| arcs_of(node).iter().any(is_two_way))
}

/// A search inside one region, along residual arcs or against them.
struct Flood<'a, C: Amount> {
    graph: &'a Residual<C>,
    own: usize,
    is_forward: bool,
    is_reached: Vec<bool>,
    /// One place more than there are nodes, since a place is written before it is known to be needed.
    queue: Vec<u32>,
    /// The ports that it has reached, and the neighbours have not heard of.
    ports: Vec<u32>,
}

impl<'a, C: Amount> Flood<'a, C> {
    fn new(graph: &'a Residual<C>, own: usize, is_forward: bool) -> Self {
        Self {
            graph,
            own,
            is_forward,
            is_reached: memory::zeroed(graph.node_count()),
            queue: memory::zeroed(graph.node_count() + 1),
            ports: Vec::new(),
        }
    }

    fn spread(&mut self, roots: &[u32]) {
        let (residual, is_reached) = (self.graph, &mut self.is_reached[..]);
        let (queue, mut next, mut end) = (&mut self.queue[..], 0, 0);
        let mut visit = |queue: &mut [u32], end: &mut usize, node: u32, is_open: bool| {
            queue[*end] = node;
            *end += usize::from(is_open & !is_reached[node as usize]);
            is_reached[node as usize] |= is_open;
        };
        roots
            .iter()
            .for_each(|&root| visit(queue, &mut end, root, true));
        while next < end {
            if let Some(&later) = queue[..end].get(next + LOOKAHEAD_NODES) {
                residual.prefetch_arcs(later);
            }
            let node = queue[next];
            next += 1;
            if node as usize >= self.own {
                self.ports.push(node);
                continue;
            }
            for arc in &residual.arcs()[residual.arcs_of(node)] {
                let blocked = if self.is_forward { C::ZERO } else { arc.total };
                visit(queue, &mut end, arc.head(), arc.residual != blocked);
            }
        }
    }

    fn adopt(&mut self, other: Self) {
        let is_new = |port: &u32| !self.is_reached[*port as usize];
        self.ports.extend(other.ports.into_iter().filter(is_new));
        let pairs = self.is_reached.iter_mut().zip(other.is_reached);
        pairs.for_each(|(own, other)| *own |= other);
    }
}
