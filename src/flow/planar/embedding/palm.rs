//! The depth-first forest that the left-right test works on, and the rotation system it yields.
//!
//! Nodes are numbered in preorder. Tree edges point away from the root and back edges towards it,
//! so an edge is a back edge exactly if its target has the lower number. The lowpoint of an edge
//! is the lowest node that it returns to, by itself or by one back edge from the subtree under it;
//! its own tail, if that is lower.
//!
//! A search may be as deep as the graph is large, so each keeps its own stack.

use std::ops::Range;

use crate::flow::planar::skeleton::{NONE, Skeleton, group};
use crate::support::memory;

/// Lists of up to this many edges are sorted by comparison; longer ones a byte at a time, which
/// keeps the whole search linear.
const SHORT_LIST: usize = 256;

#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct Edge {
    pub target: u32,
    /// Twice the lowpoint, plus one if the edge also returns to a second node below its tail.
    /// Of two edges on one side, the one with less must be drawn around the other.
    nesting: u32,
    dart: u32,
}

impl Edge {
    #[inline]
    pub fn lowpoint(&self) -> u32 {
        self.nesting / 2
    }
}

pub(super) struct Palm {
    pub roots: Vec<u32>,
    /// Where in `edges` the edges out of each node lie, in order of nesting.
    pub spans: Vec<Range<u32>>,
    pub edges: Vec<Edge>,
}

/// A node on the search's path.
struct Visit {
    node: u32,
    parent: u32,
    /// The tree edge's dart, from the parent.
    dart: u32,
    /// The node's steps that are still to be tried.
    steps: Range<u32>,
    /// The tree edge's lowest two return points so far.
    lowpoints: [u32; 2],
    /// Where the node's edges start among those not yet filed.
    first_edge: u32,
}

impl Visit {
    /// Takes in the lowest two return points of an edge out of this node.
    #[inline]
    fn absorb(&mut self, [low, second]: [u32; 2]) {
        let [own_low, own_second] = self.lowpoints;
        let higher = if low == own_low {
            NONE
        } else {
            low.max(own_low)
        };
        self.lowpoints = [low.min(own_low), higher.min(second).min(own_second)];
    }
}

impl Palm {
    pub fn new(graph: &Skeleton) -> Self {
        let nodes = graph.node_count();
        let mut palm = Self {
            roots: Vec::new(),
            spans: memory::with_capacity(nodes),
            edges: memory::with_capacity(graph.dart_count() / 2),
        };
        let mut numbers = memory::filled(nodes, NONE);
        let mut path = memory::with_capacity(nodes);
        let mut unfiled = memory::with_capacity(graph.dart_count() / 2);
        for root in 0..nodes as u32 {
            if numbers[root as usize] == NONE {
                palm.explore(graph, root, &mut numbers, &mut path, &mut unfiled);
            }
        }
        palm
    }

    fn explore(
        &mut self,
        graph: &Skeleton,
        root: u32,
        numbers: &mut [u32],
        path: &mut Vec<Visit>,
        unfiled: &mut Vec<Edge>,
    ) {
        let enter = |palm: &mut Self, node: u32, parent, dart, first_edge: usize| {
            palm.spans.push(0..0);
            let steps = graph.span(node);
            Visit {
                node: palm.spans.len() as u32 - 1,
                parent,
                dart,
                steps: steps.start as u32..steps.end as u32,
                lowpoints: [parent; 2],
                first_edge: first_edge as u32,
            }
        };
        let mut visit = enter(self, root, NONE, NONE, 0);
        numbers[root as usize] = visit.node;
        self.roots.push(visit.node);
        loop {
            while let Some(place) = visit.steps.next() {
                let step = graph.steps[place as usize];
                let target = numbers[step.head as usize];
                if target == NONE {
                    let child = enter(self, step.head, visit.node, step.dart, unfiled.len());
                    numbers[step.head as usize] = child.node;
                    path.push(std::mem::replace(&mut visit, child));
                } else if target < visit.node && target != visit.parent {
                    visit.absorb([target, visit.node]);
                    unfiled.push(Edge {
                        target,
                        nesting: 2 * target,
                        dart: step.dart,
                    });
                }
            }
            self.file(visit.node, &mut unfiled[visit.first_edge as usize..]);
            unfiled.truncate(visit.first_edge as usize);
            let Some(parent) = path.pop() else { return };
            let child = std::mem::replace(&mut visit, parent);
            let [low, second] = child.lowpoints;
            visit.absorb(child.lowpoints);
            unfiled.push(Edge {
                target: child.node,
                nesting: 2 * low + u32::from(second < visit.node),
                dart: child.dart,
            });
        }
    }

    #[inline]
    fn file(&mut self, node: u32, edges: &mut [Edge]) {
        if edges.len() <= SHORT_LIST {
            edges.sort_unstable_by_key(|edge| edge.nesting);
        } else {
            for shift in [0, 8, 16, 24] {
                let by_byte = edges.iter().map(|&it| (it.nesting >> shift & 0xff, it));
                let (_, sorted) = group(0x100, by_byte);
                edges.copy_from_slice(&sorted);
            }
        }
        let start = self.edges.len() as u32;
        self.edges.extend_from_slice(edges);
        self.spans[node as usize] = start..self.edges.len() as u32;
    }

    /// The next dart around the tail of each, given the side of every edge.
    ///
    /// Around a node come the edge to its parent, its left edges from the innermost out, and its
    /// right edges from the outermost in. A back edge arrives beside the tree edge that it left
    /// its target by.
    pub fn into_rotation(mut self, mut is_left: Vec<bool>) -> Vec<u32> {
        self.order_left_to_right(&mut is_left);
        let mut next: Vec<u32> = memory::zeroed(2 * self.edges.len());
        // For each node on the path, the darts after which right and left back edges arrive.
        let mut anchors: Vec<[u32; 2]> = memory::zeroed(self.spans.len());
        let mut path = memory::with_capacity(self.spans.len());
        let enter = |next: &mut [u32], node: u32, to_parent: Option<u32>| {
            let span = self.spans[node as usize].clone();
            let edges = &self.edges[span.start as usize..span.end as usize];
            let first = to_parent.or(edges.last().map(|edge| edge.dart))?;
            let mut previous = first;
            for edge in edges {
                next[previous as usize] = edge.dart;
                previous = edge.dart;
            }
            if to_parent.is_some() {
                next[previous as usize] = first;
            }
            Some((node, span, first))
        };
        for &root in &self.roots {
            path.extend(enter(&mut next, root, None));
            while let Some((node, mut span, mut previous)) = path.pop() {
                while let Some(place) = span.next() {
                    let Edge { target, dart, .. } = self.edges[place as usize];
                    if target < node {
                        let side = usize::from(is_left[place as usize]);
                        let anchor = anchors[target as usize][side] as usize;
                        next[dart as usize ^ 1] = std::mem::replace(&mut next[anchor], dart ^ 1);
                        continue;
                    }
                    while next[previous as usize] != dart {
                        previous = next[previous as usize];
                    }
                    anchors[node as usize] = [dart, previous];
                    if !span.is_empty() {
                        path.push((node, span, dart));
                    }
                    path.extend(enter(&mut next, target, Some(dart ^ 1)));
                    break;
                }
            }
        }
        next
    }

    fn order_left_to_right(&mut self, is_left: &mut [bool]) {
        let mut nested = Vec::new();
        for span in &self.spans {
            let span = span.start as usize..span.end as usize;
            let (edges, is_left) = (&mut self.edges[span.clone()], &mut is_left[span]);
            let lefts = is_left.iter().filter(|&&is_left| is_left).count();
            if lefts == 0 {
                continue;
            }
            nested.clear();
            nested.extend(edges.iter().copied().zip(is_left.iter().copied()));
            let (mut left, mut right) = (lefts, lefts);
            for &(edge, goes_left) in &nested {
                left -= usize::from(goes_left);
                let place = if goes_left { left } else { right };
                right += usize::from(!goes_left);
                (edges[place], is_left[place]) = (edge, goes_left);
            }
        }
    }
}
