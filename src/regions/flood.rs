//! The extreme minimum cuts of a drained network, by a search through all regions.
//!
//! A region follows the search as far as it can before it tells its neighbours. In a chain, they
//! would then take turns. So each first finds what one *pivot* reaches and what reaches the pivot,
//! which in a residual graph is nearly everything. A search that meets the second set has the first.

use super::graph::RegionGraph;
use crate::CutSide;
use crate::comm::Comm;
use crate::flow::residual::{Arc, Flood, Residual};
use crate::model::amount::Amount;

/// Pivots cost two searches of a region, which a shorter chain does not win back.
const FEWEST_REGIONS_FOR_PIVOTS: usize = 4;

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
