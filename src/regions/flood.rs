//! The extreme minimum cuts of a drained network, by a search through all regions.
//!
//! A region follows the search as far as it can before it tells its neighbours. In a chain they take
//! turns, so the search is handed along it in *sweeps*, and a rank sends nothing until its turn comes.
//! To keep turns short, each first finds what one *pivot* reaches and what reaches the pivot, which in
//! a residual graph is nearly everything. A search that meets the second set has the first.

use super::graph::RegionGraph;
use crate::CutSide;
use crate::comm::{Comm, Message, Neighbours};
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
    let post = |_: &[bool], ports: &[u32], letters: &mut [Vec<u32>]| {
        for (neighbour, link) in ports.iter().map(|&port| graph.link(port)) {
            letters[neighbour].push(link);
        }
    };
    let end_of = |neighbour, link| graph.inward(graph.port(neighbour, link)).head();
    let inside = (&graph.residual, graph.own);
    let borders = (&graph.neighbours, is_chain);
    source_side_with(comm, inside, side, borders, post, end_of)
}

/// [`source_side`] for any graph, with how many of its nodes are this rank's own. No other node may
/// have excess or a deficit. `post` gets what the search has reached and which of the other nodes are
/// new among that, and adds the links by which it leaves to the letter for each neighbour. `end_of` is
/// the own end of a neighbour's link. Collective.
pub(crate) fn source_side_with<C: Amount>(
    comm: &Comm,
    (graph, own): (&Residual<C>, usize),
    side: CutSide,
    (neighbours, is_chain): (&Neighbours, bool),
    mut post: impl FnMut(&[bool], &[u32], &mut [Vec<u32>]),
    end_of: impl Fn(usize, u32) -> u32,
) -> Vec<bool> {
    let is_forward = side == CutSide::Source;
    let mut search = Flood::new(graph, own, is_forward);
    let roots: Vec<u32> = match side {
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
    let mut follow = |roots: &[u32], letters: &mut [Vec<u32>]| {
        let meets = |[to_pivot, _]: &mut [Flood<C>; 2]| {
            roots.iter().any(|&root| to_pivot.is_reached[root as usize])
        };
        if let Some([_, from_pivot]) = shortcut.take_if(meets) {
            search.adopt(from_pivot);
        }
        search.spread(roots);
        post(&search.is_reached, &search.ports, letters);
        search.ports.clear();
    };
    let ends = |neighbour: usize, letter: &Message| {
        Vec::from_iter(letter.items().iter().map(|&link| end_of(neighbour, link)))
    };
    let mut letters = vec![Vec::new(); neighbours.len()];
    follow(&roots, &mut letters);
    // The sink's region is the first of a chain.
    let mut descends = is_forward;
    while comm.any(letters.iter().any(|it| !it.is_empty())) {
        if is_chain {
            sweep(
                comm,
                neighbours,
                descends,
                &mut letters,
                |from, it, letters| follow(&ends(from, it), letters),
            );
            descends = !descends;
        } else {
            let heard = neighbours.exchange(comm, &letters);
            letters.iter_mut().for_each(Vec::clear);
            let roots = heard
                .iter()
                .enumerate()
                .flat_map(|(from, it)| ends(from, it));
            follow(&Vec::from_iter(roots), &mut letters);
        }
    }
    let mut marks = search.is_reached;
    marks.truncate(own);
    marks
        .iter_mut()
        .for_each(|mark| *mark = *mark == is_forward);
    marks
}

/// Goes along a chain, border by border. At each, the two ranks answer one another's `letters` until
/// one has nothing to say. `read` may add to the letters.
fn sweep(
    comm: &Comm,
    neighbours: &[usize],
    descends: bool,
    letters: &mut [Vec<u32>],
    mut read: impl FnMut(usize, &Message, &mut [Vec<u32>]),
) {
    let mut turns = Vec::from_iter(neighbours.iter().copied().enumerate());
    if descends {
        turns.reverse();
    }
    for (neighbour, rank) in turns {
        let (mut speaks, mut has_news) = ((rank < comm.rank()) == descends, true);
        while has_news {
            if speaks {
                let letter = std::mem::take(&mut letters[neighbour]);
                comm.post(rank, &letter);
                has_news = !letter.is_empty();
            } else {
                let letter = comm.receive(rank);
                has_news = !letter.items::<u32>().is_empty();
                read(neighbour, &letter, letters);
            }
            speaks = !speaks;
        }
    }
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
