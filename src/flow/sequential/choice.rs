//! The measurements that choose the first engine.
//!
//! They cost a sample of the graph and at most one search, which the engine then uses as its first
//! global relabel. Nodes that are left out and arcs that are shut do not count.

use super::distances::{DEAD, Distances};
use crate::flow::pairs::Pairs;
use crate::flow::residual::Graph;
use crate::flow::watchdog::Choice;
use crate::model::amount::{Amount, Number};
use crate::model::tuning::{Engine, OneCore};
use crate::support::sampling;

/// Enough to tell tenths apart, and too few to cost anything.
const SAMPLES: usize = 512;
/// The neighbourhood of one sampled node in this many is explored, along this many arcs of a node.
const SAMPLES_PER_NEIGHBOURHOOD: usize = 8;
const ARCS_EXPLORED: usize = 8;

const UNEVEN: Choice = (
    Engine::FlatPseudoflow,
    "capacities differ by orders of magnitude",
);
const LOCAL: Choice = (Engine::FlatPseudoflow, "many nodes are next to a sink");
pub(in crate::flow) const FUNNELLED: Choice = (
    Engine::FlatPseudoflow,
    "the shortest paths crowd through a few nodes",
);
const LATTICE: Choice = (Engine::Pseudoflow, "the network is like a lattice");

/// The labels that pseudoflow should start from, on a graph that is known to be a lattice.
pub(in crate::flow) fn for_lattice<C: Amount>(graph: &impl Pairs<C>, tuning: &OneCore) -> Choice {
    let nodes = sample(graph.excesses().len() as u32);
    let pairs = nodes.flat_map(|node| graph.pairs_of(node));
    let [narrow, median] = tenth_and_median(pairs.map(|it| it.room + it.back).collect());
    if median / tuning.uneven_ratio > narrow {
        UNEVEN
    } else if parts_start_flat(graph, [false, true], tuning, |own| own) {
        LOCAL
    } else {
        LATTICE
    }
}

/// Whether most excess is so near a deficit that distances are not worth measuring, in a graph of which
/// this is one part. `sum` adds over all parts.
///
/// That needs many deficits. In a lattice whose arcs are one-way, as a mine's are, even those can be far
/// from the excess, or out of its reach.
pub(crate) fn parts_start_flat<C: Amount>(
    graph: &impl Pairs<C>,
    [is_mirrored, is_a_lattice]: [bool; 2],
    tuning: &OneCore,
    sum: impl Fn(u128) -> u128,
) -> bool {
    let nodes = sample(graph.excesses().len() as u32);
    let excesses = nodes.clone().map(|node| graph.excesses()[node as usize]);
    let deficits = excesses.filter(|&it| (if is_mirrored { -it } else { it }) < Number::ZERO);
    let pairs = Vec::from_iter(nodes.clone().flat_map(|node| graph.pairs_of(node)));
    let two_way = pairs.iter().filter(|it| it.room.min(it.back) != C::ZERO);
    let counts = [deficits.count(), nodes.len(), two_way.count(), pairs.len()];
    let [deficits, nodes, two_way, pairs] = counts.map(|it| sum(it as u128) as usize);
    deficits * tuning.nodes_per_deficit > nodes && !(is_a_lattice && 2 * two_way < pairs)
}

/// The engine that is likely to be the fastest.
pub(super) fn choose<C: Amount>(
    graph: &Graph<C>,
    distances: &mut Distances,
    tuning: &OneCore,
) -> Choice {
    from_sample(graph, distances, tuning).unwrap_or_else(|| {
        distances.refresh(graph);
        from_levels(graph, distances, tuning)
    })
}

/// The choice, if it can be made without a search.
pub(super) fn from_sample<C: Amount>(
    graph: &Graph<C>,
    distances: &Distances,
    tuning: &OneCore,
) -> Option<Choice> {
    // Flow crosses arcs that are far wider than others freely, so that the number of arcs on a
    // path is no guide to its use.
    let [narrow, median] = typical_capacities(graph, distances);
    if median / tuning.uneven_ratio > narrow {
        return Some(UNEVEN);
    }
    let nodes: Vec<u32> = live_sample(graph, distances).collect();
    let mut deficits = nodes.iter().filter(|&&node| graph.has_deficit(node));
    if deficits.clone().count() * tuning.nodes_per_deficit <= nodes.len() {
        return None;
    }
    let matching = (Engine::Dinic, "the network is like a sparse matching");
    if narrow != median {
        return Some(LOCAL);
    }
    // Where each deficit takes a whole arc, paths saturate at once and trees do not last.
    let takes_an_arc = |&node: &u32| (-graph.excess[node]).to_u128() >= median;
    let is_matching = deficits.clone().all(takes_an_arc);
    if !is_lattice(graph, distances, tuning) {
        return (is_matching && degree(graph) < tuning.sparse_degree).then_some(matching);
    }
    // In an image, deficits lie side by side.
    let is_alone = |&node: &u32| neighbours(graph, node).all(|next| !graph.has_deficit(next));
    Some(if is_matching && deficits.all(is_alone) {
        matching
    } else {
        LOCAL
    })
}

/// The choice from exact `distances`.
fn from_levels<C: Amount>(graph: &Graph<C>, distances: &Distances, tuning: &OneCore) -> Choice {
    let [narrow, median] = typical_capacities(graph, distances);
    let widths = Vec::from_iter(distances.widths());
    if degree(graph) >= tuning.dense_degree {
        (Engine::HPrf, "nodes have many arcs")
    } else if !distances.is_small_world(tuning)
        && is_funnelled(graph, |node| distances.labels[node], &widths, tuning)
    {
        FUNNELLED
    } else if is_lattice(graph, distances, tuning) {
        LATTICE
    } else if distances.is_small_world(tuning) {
        (Engine::HPrf, "all paths to a sink are short")
    } else if distances.is_thin(tuning) {
        (Engine::HPrf, "the network is long and thin")
    } else if narrow == median && distances.count_below(1) >= tuning.broad_rim {
        // Each path saturates all its arcs, so distances are soon wrong, and only make the
        // source side climb further.
        (Engine::FlatPseudoflow, "many paths compete for equal arcs")
    } else {
        (Engine::Pseudoflow, "the network is wide and sparse")
    }
}

/// Whether many of the shortest paths between two broad rims pass one node.
///
/// That node is then a bottleneck or the end of a shortcut, and most flow cannot take those paths. Exact
/// labels lead all excess there first, and it has to climb back from each such place. `distance` is
/// exact, and there are `widths` nodes at each.
pub(in crate::flow) fn is_funnelled<C: Amount>(
    graph: &impl Pairs<C>,
    distance: impl Fn(u32) -> u32,
    widths: &[u32],
    tuning: &OneCore,
) -> bool {
    const PATHS: usize = 32;
    const SCRAMBLE: u32 = 0x9E37_79B9;
    // With few nodes on each level, paths meet by chance, and would cost a pass to follow.
    let is_broad = |nodes: u32| nodes >= tuning.broad_rim;
    let mean_width = || widths.iter().sum::<u32>() / widths.len() as u32;
    if !widths
        .first()
        .is_some_and(|&rim| is_broad(rim) && is_broad(mean_width() / 4))
    {
        return false;
    }
    let nodes = (0..).zip(graph.excesses());
    let fed = nodes.filter(|&(node, &excess)| excess > Number::ZERO && distance(node) < DEAD);
    let fed = Vec::from_iter(fed.map(|(node, _)| node));
    if !is_broad(fed.len() as u32) {
        return false;
    }
    let (mut passed, mut onward) = (Vec::new(), Vec::new());
    for (start, path) in sampling::spread(fed.len(), PATHS).zip(1u32..) {
        let mut node = fed[start];
        while let Some(nearer) = distance(node).checked_sub(1) {
            let open = graph.pairs_of(node).filter(|pair| pair.room != C::ZERO);
            onward.clear();
            onward.extend(
                open.map(|pair| pair.head)
                    .filter(|&head| distance(head) == nearer),
            );
            let toss = (node ^ path.wrapping_mul(SCRAMBLE)).wrapping_mul(SCRAMBLE) >> 16;
            node = onward[toss as usize % onward.len()];
            passed.push(node);
        }
    }
    passed.sort_unstable();
    let most = passed.chunk_by(u32::eq).map(<[u32]>::len).max();
    most.unwrap_or(0) * tuning.paths_per_crowded_path >= PATHS
}

fn degree<C: Amount>(graph: &Graph<C>) -> usize {
    graph.arcs().0.len() / graph.nodes().len().max(1)
}

/// Whether short cycles abound. Excess then spreads sideways slowly, and push-relabel with it.
pub(super) fn is_lattice<C: Amount>(
    graph: &Graph<C>,
    distances: &Distances,
    tuning: &OneCore,
) -> bool {
    let neighbours = |node| neighbours(graph, node);
    let (mut walks, mut meetings, mut ends) = (0, 0, Vec::new());
    for node in live_sample(graph, distances).step_by(SAMPLES_PER_NEIGHBOURHOOD) {
        ends.clear();
        ends.extend(neighbours(node).flat_map(neighbours));
        ends.retain(|&end| end != node);
        ends.sort_unstable();
        walks += ends.len();
        meetings += ends.windows(2).filter(|pair| pair[0] == pair[1]).count();
    }
    meetings * tuning.walks_per_meeting > walks
}

/// The first few neighbours of `node`.
fn neighbours<C: Amount>(graph: &Graph<C>, node: u32) -> impl Iterator<Item = u32> {
    let arcs = graph.arcs_of(node).take(ARCS_EXPLORED);
    arcs.map(|arc| graph.arcs()[arc].head())
}

/// The capacity that a tenth of the pairs lie below, and the median.
fn typical_capacities<C: Amount>(graph: &Graph<C>, distances: &Distances) -> [u128; 2] {
    let arcs = sample(graph.arcs().len()).map(|arc| graph.arcs()[arc]);
    let open = arcs.filter(|arc| distances.is_open(arc));
    tenth_and_median(open.map(|arc| arc.total).collect())
}

fn tenth_and_median<C: Amount>(mut totals: Vec<C>) -> [u128; 2] {
    match totals.len() {
        0 => [0; 2],
        count => [count / 10, count / 2].map(|rank| totals.select_nth_unstable(rank).1.to_u128()),
    }
}

fn live_sample<C: Amount>(graph: &Graph<C>, distances: &Distances) -> impl Iterator<Item = u32> {
    sample(graph.nodes().end).filter(|&node| !distances.is_left_out(node))
}

/// Some of `count` nodes or arcs.
pub(super) fn sample(count: u32) -> impl ExactSizeIterator<Item = u32> + Clone {
    sampling::spread(count as usize, SAMPLES).map(|index| index as u32)
}
