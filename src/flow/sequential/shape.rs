//! The measurements that choose an engine, and the labels that it starts from.
//!
//! They cost a sample of the graph and at most one search, which the engine then uses as its first
//! global relabel.

use super::distances::Distances;
use crate::Algorithm;
use crate::flow::residual::Graph;
use crate::model::amount::{Amount, Number};

/// Enough to tell tenths apart, and too few to cost anything.
const SAMPLES: usize = 512;
/// The median capacity over the lowest tenth's. Uniform capacities give 5.
const UNEVEN_RATIO: u128 = 100;
/// With a deficit at one node in this many, nearly every node is next to one.
const NODES_PER_DEFICIT: usize = 8;
/// From this mean degree, a node seldom runs out of admissible arcs.
const DENSE_DEGREE: u32 = 32;
/// Below this mean degree a matching needs long augmenting paths, which Dinic's phases find best.
const SPARSE_DEGREE: u32 = 8;
/// The neighbourhoods of this many nodes are explored, along this many arcs of each node.
const NEIGHBOURHOODS: usize = 64;
const ARCS_EXPLORED: usize = 8;
/// In a lattice, one two-arc walk in this many ends where another does. A square grid has 1 in 3.
const WALKS_PER_MEETING: usize = 5;

/// What a graph is like, as far as it matters to the engines.
pub(super) struct Shape {
    /// Exact distances, unless they say little about where flow will go.
    pub distances: Option<Distances>,
    /// The engine that is likely to be fastest.
    pub engine: Algorithm,
    /// What was measured, to follow "because".
    pub reason: &'static str,
}

impl Shape {
    pub fn of<C: Amount>(graph: &Graph<C>) -> Self {
        let flat = |reason| Self {
            distances: None,
            engine: Algorithm::Pseudoflow,
            reason,
        };
        // Flow crosses arcs that are far wider than others freely, so that the number of arcs on a
        // path is no guide to its use.
        let [narrow, median] = typical_capacities(graph);
        if median / UNEVEN_RATIO > narrow {
            return flat("capacities differ by orders of magnitude");
        }
        let nodes = graph.nodes().end;
        let deficits = sample(nodes).filter(|&node| graph.has_deficit(node));
        let (degree, is_lattice) = (graph.arcs().len() / nodes.max(1), is_lattice(graph));
        if deficits.clone().count() * NODES_PER_DEFICIT > sample(nodes).len() {
            if narrow != median || is_lattice {
                return flat("many nodes are next to a sink");
            }
            // Where each deficit takes a whole arc, paths saturate at once and trees do not last.
            let takes_an_arc = |node| (-graph.excess[node]).to_u128() >= median;
            if degree < SPARSE_DEGREE && deficits.clone().all(takes_an_arc) {
                return Self {
                    engine: Algorithm::Dinic,
                    ..flat("the network is like a sparse matching")
                };
            }
        }
        let distances = Distances::of(graph);
        let (engine, reason) = if degree >= DENSE_DEGREE {
            (Algorithm::HPrf, "nodes have many arcs")
        } else if is_lattice {
            (Algorithm::Pseudoflow, "the network is like a lattice")
        } else if distances.is_small_world() {
            (Algorithm::HPrf, "all paths to a sink are short")
        } else if distances.is_thin() {
            (Algorithm::HPrf, "the network is long and thin")
        } else {
            (Algorithm::Pseudoflow, "the network is wide and sparse")
        };
        Self {
            distances: Some(distances),
            engine,
            reason,
        }
    }
}

/// Whether short cycles abound. Excess then spreads sideways slowly, and push-relabel with it.
pub(super) fn is_lattice<C: Amount>(graph: &Graph<C>) -> bool {
    let neighbours = |node: u32| {
        let arcs = graph.arcs_of(node).take(ARCS_EXPLORED);
        arcs.map(|arc| graph.arcs()[arc].head())
    };
    let (mut walks, mut meetings, mut ends) = (0, 0, Vec::new());
    for node in sample(graph.nodes().end).take(NEIGHBOURHOODS) {
        ends.clear();
        ends.extend(
            neighbours(node)
                .flat_map(neighbours)
                .filter(|&end| end != node),
        );
        ends.sort_unstable();
        walks += ends.len();
        meetings += ends.windows(2).filter(|pair| pair[0] == pair[1]).count();
    }
    meetings * WALKS_PER_MEETING > walks
}

/// The capacity that a tenth of the pairs lie below, and the median.
fn typical_capacities<C: Amount>(graph: &Graph<C>) -> [u128; 2] {
    let mut totals: Vec<C> = sample(graph.arcs().len())
        .map(|arc| graph.arcs()[arc].total)
        .collect();
    match totals.len() {
        0 => [0; 2],
        count => [count / 10, count / 2].map(|rank| totals.select_nth_unstable(rank).1.to_u128()),
    }
}

fn sample(count: u32) -> impl ExactSizeIterator<Item = u32> + Clone {
    crate::support::sampling::spread(count as usize, SAMPLES).map(|index| index as u32)
}
