//! Takes out nodes with one or two neighbours, and later puts them into the cut tree of the rest.
//!
//! A node with a `heavy` edge to `near` and a `light` one to `far` becomes an edge of weight `light`
//! between those two, which changes no cut between other nodes. Parallel edges merge, so chains,
//! rings, ladders and all other series-parallel graphs vanish without a flow.
//!
//! Let w be the minimum cut between `near` and `far`. If w ≥ 2 `light`, the node is a leaf on `near`.
//! If not, `near` and `far` are neighbours in the tree: anything between them could be cut out for
//! less than the tree says. The node then goes between them, with w towards `far` and
//! w + `heavy` − `light` towards `near`.

use rustc_hash::FxHashMap;

use super::{Edge, Forest};
use crate::support::interrupt;

/// A node that was taken out. If it had one neighbour, `light` is 0.
struct Link {
    node: u32,
    near: u32,
    far: u32,
    heavy: u128,
    light: u128,
}

/// The nodes that were taken out, in order.
pub(super) struct Chains(Vec<Link>);

/// A graph without parallel edges.
struct Simple {
    weights: FxHashMap<[u32; 2], u128>,
    /// These lists keep the nodes that are gone.
    neighbours: Vec<Vec<u32>>,
    /// A node is gone, or alone, if it has 0.
    degrees: Vec<u32>,
}

fn ends(one: u32, other: u32) -> [u32; 2] {
    [one.min(other), one.max(other)]
}

impl Simple {
    fn add(&mut self, (one, other, weight): Edge) {
        interrupt::check();
        let sum = self.weights.entry(ends(one, other)).or_default();
        if *sum == 0 {
            for (node, neighbour) in [(one, other), (other, one)] {
                self.neighbours[node as usize].push(neighbour);
                self.degrees[node as usize] += 1;
            }
        }
        *sum += weight;
    }

    fn edges_at(&self, node: u32) -> impl Iterator<Item = Edge> + '_ {
        let others = self.neighbours[node as usize].iter();
        others.filter_map(move |&it| Some((node, it, *self.weights.get(&ends(node, it))?)))
    }

    /// Takes out `node`, which has one or two neighbours.
    fn take_out(&mut self, node: u32) -> Link {
        let mut edges = [(0, node); 2];
        for (place, (_, other, weight)) in edges.iter_mut().zip(self.edges_at(node)) {
            *place = (weight, other);
        }
        edges.sort_unstable();
        self.degrees[node as usize] = 0;
        for &(_, other) in edges.iter().filter(|edge| edge.0 > 0) {
            self.weights.remove(&ends(node, other));
            self.degrees[other as usize] -= 1;
        }
        let [(light, far), (heavy, near)] = edges;
        if light > 0 {
            self.add((near, far, light));
        }
        Link {
            node,
            near,
            far,
            heavy,
            light,
        }
    }
}

impl Chains {
    /// Returns also the edges that are left. Each of their ends has three neighbours or more.
    pub fn take_out(nodes: usize, edges: Vec<Edge>) -> (Self, Vec<Edge>) {
        let mut graph = Simple {
            weights: FxHashMap::with_capacity_and_hasher(edges.len(), Default::default()),
            neighbours: vec![Vec::new(); nodes],
            degrees: vec![0; nodes],
        };
        edges.into_iter().for_each(|edge| graph.add(edge));
        let (mut links, mut waiting) = (Vec::new(), Vec::from_iter(0..nodes as u32));
        while let Some(node) = waiting.pop() {
            if matches!(graph.degrees[node as usize], 1 | 2) {
                let link = graph.take_out(node);
                waiting.extend([link.near, link.far]);
                links.push(link);
            }
        }
        let kept = (0..nodes as u32).filter(|&node| graph.degrees[node as usize] > 0);
        let left = kept.flat_map(|node| graph.edges_at(node).filter(|edge| edge.0 < edge.1));
        (Self(links), left.collect())
    }

    /// Turns the cut trees of the edges that were left into those of all.
    pub fn put_back(self, forest: &mut Forest) {
        for link in self.0.into_iter().rev() {
            let [node, near, far] = [link.node, link.near, link.far].map(|it| it as usize);
            let Forest { parents, values } = forest;
            let more = link.heavy - link.light;
            let is_tight = |child: usize, parent: u32| {
                parents[child] == parent && values[child] < 2 * link.light
            };
            if is_tight(far, link.near) {
                (parents[node], values[node]) = (link.near, values[far] + more);
                parents[far] = link.node;
            } else if is_tight(near, link.far) {
                (parents[node], values[node]) = (link.far, values[near]);
                (parents[near], values[near]) = (link.node, values[near] + more);
            } else {
                (parents[node], values[node]) = (link.near, link.heavy + link.light);
            }
        }
    }
}
