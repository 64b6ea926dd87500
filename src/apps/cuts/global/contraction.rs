//! The least cut of an undirected graph, by Nagamochi and Ibaraki's contractions.
//!
//! Invariant: if any cut is below the best so far, one of the least survives in the contracted
//! graph. A round takes the lightest node as a cut, and then merges the ends of
//!
//! - each edge that is as heavy as the best cut;
//! - each edge that holds half the weight of a node which is still alone (Padberg and Rinaldi);
//! - if those are few, each edge that a scan in maximum adjacency order proves as hard to cut as
//!   the best cut. There is always one.
//!
//! On a regular graph, such as a torus of unit edges, there is often no more than one. So the
//! rounds have a budget, and may leave a graph for another method.

use std::collections::BinaryHeap;

use crate::apps::cuts::Edge;
use crate::apps::cuts::isolate::Side;
use crate::support::adjacency::Adjacency;
use crate::support::interrupt;

/// All rounds may read this many times the edges that the first one leaves, which allows for losing
/// only a quarter in each.
const PATIENCE: usize = 4;

/// The weight of the least cut among at least two `nodes`, the marks of one side, and the edges that
/// were read. If the graph shrinks too slowly, `finish` is given its node count, its edges and the
/// best weight so far, and finds the least cut below that.
pub(super) fn least_cut(
    nodes: usize,
    edges: impl Iterator<Item = Edge> + Clone,
    finish: impl FnOnce(usize, &[Edge], u128) -> Option<Side>,
) -> (u128, Vec<bool>, u64) {
    let mut graph = Contraction {
        members: Vec::from_iter(0..nodes as u32),
        merges: Vec::new(),
        best: u128::MAX,
        best_members: Vec::new(),
        merges_before_best: 0,
    };
    let mut edges = graph.round(edges);
    let (budget, mut read) = (PATIENCE * edges.len(), 0);
    while graph.members.len() > 1 && graph.best > 0 {
        read += edges.len();
        if read > budget {
            if let Some((weight, side)) = finish(graph.members.len(), &edges, graph.best) {
                graph.offer(weight, &side);
            }
            break;
        }
        edges = graph.round(edges.iter().copied());
    }
    let merges = graph.merges[..graph.merges_before_best].iter().copied();
    let side = Adjacency::of_edges(0..nodes as u32, merges).reached_from(graph.best_members);
    (graph.best, side, read as u64)
}

struct Contraction {
    /// For each node of the contracted graph, one of the first graph's that it holds.
    members: Vec<u32>,
    /// The members that have been merged, in order.
    merges: Vec<(u32, u32)>,
    best: u128,
    /// One side of the best cut is what the merges before it had joined to these.
    best_members: Vec<u32>,
    merges_before_best: usize,
}

impl Contraction {
    /// Returns the edges of a smaller graph.
    fn round(&mut self, edges: impl Iterator<Item = Edge> + Clone) -> Vec<Edge> {
        let edges = edges.inspect(|_| interrupt::check());
        let nodes = self.members.len();
        let mut degrees = vec![0; nodes];
        for (one, other, weight) in edges.clone() {
            degrees[one as usize] += weight;
            degrees[other as usize] += weight;
        }
        if let Some((&degree, node)) = degrees.iter().zip(0..).min() {
            self.offer(degree, &[node]);
        }
        let mut groups = Groups::new(nodes);
        for (one, other, weight) in edges.clone() {
            let leans = |node: u32| groups.is_alone(node) && 2 * weight >= degrees[node as usize];
            if weight >= self.best || leans(one) || leans(other) {
                groups.join(one, other);
            }
        }
        if self.best > 0 && 2 * groups.count > nodes {
            self.scan(&Vec::from_iter(edges.clone()), &degrees, &mut groups);
        }
        self.contract(edges, groups)
    }

    fn offer(&mut self, weight: u128, side: &[u32]) {
        if weight < self.best {
            (self.best, self.merges_before_best) = (weight, self.merges.len());
            self.best_members = side
                .iter()
                .map(|&node| self.members[node as usize])
                .collect();
        }
    }

    /// Visits next the node that is most tightly tied to those visited. Such a tie is a lower bound
    /// on the cut between the ends of its latest edge. Ties beyond the best cut count as equal.
    fn scan(&mut self, edges: &[Edge], degrees: &[u128], groups: &mut Groups) {
        let nodes = degrees.len();
        let ends = edges
            .iter()
            .zip(0..)
            .flat_map(|(edge, index)| [(edge.0, index), (edge.1, index)]);
        let incident = Adjacency::new(nodes, ends);
        let (mut ties, mut is_visited) = (vec![0; nodes], vec![false; nodes]);
        let (mut order, mut waiting) = (Vec::new(), BinaryHeap::from([(0, 0u32)]));
        // The cut around the visited nodes, and the least that it has been, with their number then.
        let (mut around, mut least) = (0, (u128::MAX, 0));
        while let Some((_, node)) = waiting.pop() {
            if std::mem::replace(&mut is_visited[node as usize], true) {
                continue;
            }
            interrupt::check();
            order.push(node);
            around = around + degrees[node as usize] - 2 * ties[node as usize];
            if order.len() < nodes {
                least = least.min((around, order.len()));
            }
            for &index in incident.of(node) {
                let (one, other, weight) = edges[index as usize];
                let next = if one == node { other } else { one };
                if !is_visited[next as usize] {
                    let tie = &mut ties[next as usize];
                    if *tie < self.best {
                        waiting.push((self.best.min(*tie + weight), next));
                    }
                    *tie += weight;
                    if *tie >= self.best {
                        groups.join(node, next);
                    }
                }
            }
        }
        self.offer(least.0, &order[..least.1]);
    }

    fn contract(&mut self, edges: impl Iterator<Item = Edge>, mut groups: Groups) -> Vec<Edge> {
        let (mut places, mut members) = (Vec::with_capacity(self.members.len()), Vec::new());
        for (node, &member) in (0..).zip(&self.members) {
            let leader = groups.leader(node);
            if leader == node {
                places.push(members.len() as u32);
                members.push(member);
            } else {
                places.push(places[leader as usize]);
                self.merges.push((member, self.members[leader as usize]));
            }
        }
        self.members = members;
        let mut kept = Vec::from_iter(edges.filter_map(|(one, other, weight)| {
            let (one, other) = (places[one as usize], places[other as usize]);
            (one != other).then_some((one.min(other), one.max(other), weight))
        }));
        kept.sort_unstable_by_key(|edge| (edge.0, edge.1));
        kept.dedup_by(|next, first| {
            let is_parallel = (next.0, next.1) == (first.0, first.1);
            first.2 += if is_parallel { next.2 } else { 0 };
            is_parallel
        });
        kept
    }
}

/// Disjoint sets of nodes, each led by its lowest.
struct Groups {
    above: Vec<u32>,
    has_company: Vec<bool>,
    count: usize,
}

impl Groups {
    fn new(nodes: usize) -> Self {
        Self {
            above: Vec::from_iter(0..nodes as u32),
            has_company: vec![false; nodes],
            count: nodes,
        }
    }

    fn is_alone(&self, node: u32) -> bool {
        !self.has_company[node as usize]
    }

    fn leader(&mut self, mut node: u32) -> u32 {
        while self.above[node as usize] != node {
            self.above[node as usize] = self.above[self.above[node as usize] as usize];
            node = self.above[node as usize];
        }
        node
    }

    fn join(&mut self, one: u32, other: u32) {
        (
            self.has_company[one as usize],
            self.has_company[other as usize],
        ) = (true, true);
        let (one, other) = (self.leader(one), self.leader(other));
        self.above[one.max(other) as usize] = one.min(other);
        self.count -= usize::from(one != other);
    }
}
