//! A [lane](crate::flow::lane) whose inside is a list of arcs.

use super::distances::Distances;
use super::forest::{ArcTrees, Forest};
use super::solver::borrow;
use crate::flow::lane::{self, InnerTrees, Inside, Lane, Links, Reached};
use crate::flow::residual::{Flood, Residual};
use crate::model::amount::{Amount, Number};
use crate::model::tuning::OneCore;

struct Planted<C: Amount> {
    graph: Residual<C>,
    forest: Forest<C>,
    distances: Distances,
}

impl<C: Amount> Residual<C> {
    /// The lane of this graph and its `links`, with all arcs turned round if it `is_mirrored`.
    pub fn into_lane(
        mut self,
        links: Links<C>,
        is_mirrored: bool,
        tuning: &OneCore,
    ) -> Box<dyn Lane<C>> {
        if is_mirrored {
            self.mirror();
        }
        let planted = Planted {
            forest: Forest::singletons(&borrow(&mut self)),
            distances: Distances::unmeasured(self.node_count() as u32),
            graph: self,
        };
        lane::lane(planted, links, is_mirrored, tuning)
    }
}

impl<C: Amount> Inside<C> for Planted<C> {
    #[inline(always)]
    fn trees(&mut self) -> impl InnerTrees<C> {
        let graph = borrow(&mut self.graph);
        ArcTrees::new(graph, &mut self.forest, &mut self.distances)
    }

    fn excesses(&self) -> &[C::Excess] {
        &self.graph.excess
    }

    fn rich_nodes(&self, links: &Links<C>) -> Vec<u32> {
        let graph = &self.graph;
        let is_rich = |&node: &u32| {
            let inner = graph.arcs()[graph.arcs_of(node)]
                .iter()
                .map(|it| it.residual);
            let rooms = inner.chain(links.of(node).iter().map(|it| it.room));
            graph.excess[node as usize] >= rooms.map(C::widen).sum()
        };
        graph.excess_nodes().filter(is_rich).collect()
    }

    fn settle(&mut self) {
        self.forest.settle(&mut borrow(&mut self.graph));
    }

    fn lower_tails(&mut self, level: &[u32], label: u32, next: &mut Vec<u32>) -> [usize; 2] {
        let labels = &mut self.distances.labels.0;
        lower_tails(&self.graph, labels, (level, label), next, |_| false)
    }

    fn flood(&self, is_forward: bool) -> Box<dyn Reached + '_> {
        Box::new(self.graph.flood(is_forward, Number::ZERO))
    }
}

impl<C: Amount> Reached for Flood<'_, C> {
    fn spread(&mut self, roots: &[u32]) {
        Flood::spread(self, roots);
    }

    fn has(&self, node: u32) -> bool {
        self.is_reached[node as usize]
    }

    fn into_marks(self: Box<Self>) -> Vec<bool> {
        self.is_reached
    }
}

/// Gives `label` to each node with a higher one that has room to a node of `level`, and lists it in `next`.
/// A node that `is_outside` is passed over. Returns the arcs that were scanned, and how many of the listed
/// nodes were not dead.
#[inline(always)]
pub(crate) fn lower_tails<C: Amount>(
    graph: &Residual<C>,
    labels: &mut [u32],
    (level, label): (&[u32], u32),
    next: &mut Vec<u32>,
    mut is_outside: impl FnMut(u32) -> bool,
) -> [usize; 2] {
    /// The arcs of this many nodes are fetched at once, and still fit the first-level cache.
    const PREFETCHED_NODES: usize = 64;
    let (mut found, mut scanned, mut corrections) = (0, 0, 0);
    for chunk in level.chunks(PREFETCHED_NODES) {
        let arcs: usize = chunk.iter().map(|&node| graph.prefetch_arcs(node)).sum();
        scanned += arcs;
        next.resize(found + arcs, 0);
        for &node in chunk {
            for arc in &graph.arcs()[graph.arcs_of(node)] {
                if is_outside(arc.head()) {
                    continue;
                }
                // Whether a label improves is hard to predict, so nothing branches on it.
                let old = &mut labels[arc.head() as usize];
                let improves = (*old > label) & (arc.residual < arc.total);
                corrections += usize::from(improves & (*old != lane::DEAD));
                *old = std::hint::select_unpredictable(improves, label, *old);
                next[found] = arc.head();
                found += usize::from(improves);
            }
        }
    }
    next.truncate(found);
    [scanned, corrections]
}
