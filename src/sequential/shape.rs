//! The measurements that choose an engine, and the labels that it starts from.
//!
//! They cost a sample of the graph and at most one search, which the engine then uses as its first
//! global relabel.

use super::distances::Distances;
use super::table::Graph;
use crate::Algorithm;
use crate::amount::Amount;

/// Enough to tell tenths apart, and too few to cost anything.
const SAMPLES: u32 = 512;
/// The median capacity over the lowest tenth's. Uniform capacities give 5.
const UNEVEN_RATIO: u128 = 100;
/// With a deficit at one node in this many, nearly every node is next to one.
const NODES_PER_DEFICIT: usize = 8;
/// Up to this many levels, labels settle after a few global relabels.
const SHALLOW_LEVELS: u32 = 24;
/// From this many levels for each node of a level, one wave of pushes does nearly all the work.
const THIN_RATIO: u64 = 8;
/// From this mean degree, a node seldom runs out of admissible arcs.
const DENSE_DEGREE: u32 = 32;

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
        // Equal capacities, as in a matching, saturate whole paths at once, so trees do not last.
        if narrow != median && deficits.count() * NODES_PER_DEFICIT > sample(nodes).len() {
            return flat("many nodes are next to a sink");
        }
        let distances = Distances::of(graph);
        let (depth, reached) = (distances.depth(), distances.reached());
        let (engine, reason) = if depth <= SHALLOW_LEVELS {
            (Algorithm::HPrf, "all paths to a sink are short")
        } else if u64::from(depth).pow(2) >= THIN_RATIO * u64::from(reached) {
            (Algorithm::HPrf, "the network is long and thin")
        } else if graph.arcs.len() / nodes >= DENSE_DEGREE {
            (Algorithm::HPrf, "nodes have many arcs")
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

/// The capacity that a tenth of the pairs lie below, and the median.
fn typical_capacities<C: Amount>(graph: &Graph<C>) -> [u128; 2] {
    let mut totals: Vec<C> = sample(graph.arcs.len())
        .map(|arc| graph.arcs[arc].total)
        .collect();
    match totals.len() {
        0 => [0; 2],
        count => [count / 10, count / 2].map(|rank| totals.select_nth_unstable(rank).1.to_u128()),
    }
}

/// Indices below `count`. Steps of the golden ratio spread evenly and follow no grid's period.
fn sample(count: u32) -> impl ExactSizeIterator<Item = u32> {
    const GOLDEN_RATIO: u32 = 0x9E37_79B9;
    let fractions = (0..SAMPLES.min(count)).map(|step| step.wrapping_mul(GOLDEN_RATIO));
    fractions.map(move |fraction| ((u64::from(fraction) * u64::from(count)) >> 32) as u32)
}
