//! A distributed backward search from the deficits, for global relabeling and for cuts.
//!
//! In a round each rank searches a band of levels on its own, then tells its neighbours the new
//! labels of its border. A label that a neighbour undercuts is corrected, with all that followed
//! from it, so the labels end as exact distances.

use super::Shard;
use crate::comm::Comm;
use crate::flow::residual::Residual;
use crate::model::amount::{Amount, Number};
use crate::support::memory;

/// The label of a node from which no deficit can be reached. One more still fits.
pub(crate) const DEAD: u32 = u32::MAX - 1;

/// The levels in a band. On a grid, wider bands cost more in corrections than they save in rounds.
const BAND_LEVELS: u32 = if cfg!(test) { 2 } else { 24 };
/// Rounds between two global checks for the end of a search.
const ROUNDS_IN_A_CHECK: usize = 4;
/// The arcs of this many nodes are fetched at once, and still fit the first-level cache.
const PREFETCHED_NODES: usize = 64;

/// A search's scratch space.
#[derive(Default)]
pub(crate) struct Search {
    /// Labels, with their nodes, whose arcs are still to be scanned.
    seeds: Vec<[u32; 2]>,
    level: Vec<u32>,
    next: Vec<u32>,
    /// Ports whose own end has a label that the neighbour has not heard.
    touched: Vec<u32>,
}

impl Search {
    /// Gives every own node and port its distance to a deficit, or [`DEAD`]. Collective.
    pub fn label<C: Amount>(&mut self, comm: &Comm, shard: &Shard<C>, labels: &mut [u32]) {
        labels.fill(DEAD);
        for (node, &excess) in (0..).zip(&shard.graph.excess) {
            if excess < Number::ZERO {
                labels[node as usize] = 0;
                self.level.push(node);
            }
        }
        let mut horizon = 0u32;
        loop {
            for _ in 0..ROUNDS_IN_A_CHECK {
                horizon = horizon.saturating_add(BAND_LEVELS).min(DEAD);
                self.search_below(horizon, shard, labels);
                self.exchange(comm, shard, labels);
            }
            if !comm.any(!self.seeds.is_empty()) {
                return;
            }
        }
    }

    /// Scans the nodes with labels below `horizon`, lowest first. `self.level` holds label 0.
    fn search_below<C: Amount>(&mut self, horizon: u32, shard: &Shard<C>, labels: &mut [u32]) {
        self.seeds.sort_unstable_by_key(|&[label, _]| !label);
        let mut label = 0;
        loop {
            if self.level.is_empty() {
                label = self.seeds.last().map_or(DEAD, |seed| seed[0]);
            }
            if label >= horizon {
                break;
            }
            while let Some([_, node]) = self.seeds.pop_if(|seed| seed[0] == label) {
                let is_current = labels[node as usize] == label;
                self.level.extend(is_current.then_some(node));
            }
            label += 1;
            self.scan_level(shard, labels, label);
        }
        let beyond = self.level.drain(..).map(|node| [label, node]);
        self.seeds.extend(beyond);
    }

    /// Replaces the level by the nodes whose label it lowers to `label`.
    fn scan_level<C: Amount>(&mut self, shard: &Shard<C>, labels: &mut [u32], label: u32) {
        let (graph, own) = (&shard.graph, shard.own as u32);
        let mut found = 0;
        for chunk in self.level.chunks(PREFETCHED_NODES) {
            let arcs: usize = chunk.iter().map(|&node| prefetch_arcs(graph, node)).sum();
            self.next.resize(found + arcs, 0);
            for &node in chunk {
                for arc in &graph.arcs()[graph.arcs_of(node)] {
                    if arc.head() >= own {
                        self.touched.push(arc.head());
                        continue;
                    }
                    // Whether a label improves is hard to predict, so nothing branches on it.
                    let old = &mut labels[arc.head() as usize];
                    let improves = (*old > label) & (arc.residual < arc.total);
                    *old = std::hint::select_unpredictable(improves, label, *old);
                    self.next[found] = arc.head();
                    found += usize::from(improves);
                }
            }
        }
        self.next.truncate(found);
        std::mem::swap(&mut self.level, &mut self.next);
    }

    fn exchange<C: Amount>(&mut self, comm: &Comm, shard: &Shard<C>, labels: &mut [u32]) {
        let mut news = vec![Vec::new(); shard.neighbours.len()];
        for port in self.touched.drain(..) {
            let (neighbour, link) = shard.link(port);
            news[neighbour].push([link, labels[shard.inward(port).head() as usize]]);
        }
        for (neighbour, message) in comm.exchange(&shard.neighbours, &news).iter().enumerate() {
            for &[link, label] in message.items::<[u32; 2]>() {
                let port = shard.port(neighbour, link);
                labels[port as usize] = label;
                let arc = shard.inward(port);
                if arc.residual < arc.total && labels[arc.head() as usize] > label + 1 {
                    labels[arc.head() as usize] = label + 1;
                    self.seeds.push([label + 1, arc.head()]);
                }
            }
        }
    }
}

/// Asks for the arcs of `node` to be brought into the cache, and returns their number.
#[inline(always)]
pub(crate) fn prefetch_arcs<C: Amount>(graph: &Residual<C>, node: u32) -> usize {
    let arcs = graph.arcs_of(node);
    memory::prefetch(graph.arcs(), arcs.start);
    memory::prefetch(graph.arcs(), arcs.end.wrapping_sub(1));
    arcs.len()
}
