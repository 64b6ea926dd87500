//! The left-right planarity test of de Fraysseix and Rosenstiehl, in Brandes's formulation.
//!
//! A graph is planar exactly if each back edge of a depth-first forest can be given a side, left
//! or right of the tree, such that at every fork the back edges of one branch that end above the
//! other branch's lowpoint all take one side, and the other branch's such edges the opposite one.
//!
//! One search keeps the back edges that are still open on a stack of conflict pairs. The edges of
//! an interval share a side, and the two intervals of a pair take opposite sides. Each edge joins
//! an interval once and leaves it once, so the time is linear.

use std::ops::Range;

use super::palm::{Edge, Palm};
use crate::flow::planar::skeleton::NONE;
use crate::support::memory;

/// The side of each edge, relative to another's.
pub(super) struct Sides {
    /// The edge that decides this one's side, or `NONE` for the right side itself.
    reference: Vec<u32>,
    is_opposite: Vec<bool>,
}

impl Sides {
    /// Whether each edge lies on the left.
    pub fn resolve(mut self) -> Vec<bool> {
        let mut chain = Vec::new();
        for mut edge in 0..self.reference.len() {
            while self.reference[edge] != NONE {
                chain.push(edge as u32);
                edge = std::mem::replace(&mut self.reference[edge], NONE) as usize;
            }
            let mut is_left = self.is_opposite[edge];
            while let Some(edge) = chain.pop() {
                is_left ^= self.is_opposite[edge as usize];
                self.is_opposite[edge as usize] = is_left;
            }
        }
        self.is_opposite
    }
}

/// Back edges on one side, chained by reference from the one that ends highest to the lowest.
#[derive(Clone, Copy)]
struct Interval {
    low: u32,
    high: u32,
}

impl Interval {
    const EMPTY: Self = Self {
        low: NONE,
        high: NONE,
    };

    fn is_empty(self) -> bool {
        self.high == NONE
    }
}

/// A left and a right interval.
type ConflictPair = [Interval; 2];

/// A node on the search's path.
struct Visit {
    node: u32,
    /// The edges out of it that are still to be followed.
    edges: Range<u32>,
    /// The edge from its parent.
    tree_edge: u32,
    /// A back edge that ends at the tree edge's lowpoint, once one is known.
    lowest_edge: u32,
    /// How many pairs were on the stack when the search took the tree edge.
    bottom: u32,
}

struct Test<'a> {
    edges: &'a [Edge],
    sides: Sides,
    stack: Vec<ConflictPair>,
}

/// Sides for all edges that make no two cross, if there are any.
pub(super) fn test(palm: &Palm) -> Option<Sides> {
    let mut test = Test {
        edges: &palm.edges,
        sides: Sides {
            reference: memory::filled(palm.edges.len(), NONE),
            is_opposite: memory::zeroed(palm.edges.len()),
        },
        stack: memory::with_capacity(palm.edges.len()),
    };
    let enter = |node: u32, tree_edge, bottom| Visit {
        node,
        edges: palm.spans[node as usize].clone(),
        tree_edge,
        lowest_edge: NONE,
        bottom,
    };
    let mut path = memory::with_capacity(palm.spans.len());
    for &root in &palm.roots {
        let mut visit = enter(root, NONE, 0);
        loop {
            if let Some(edge) = visit.edges.next() {
                let (target, bottom) = (test.target(edge), test.stack.len() as u32);
                if target > visit.node {
                    path.push(std::mem::replace(&mut visit, enter(target, edge, bottom)));
                } else {
                    let (low, high) = (edge, edge);
                    test.stack.push([Interval::EMPTY, Interval { low, high }]);
                    test.add_branch(&mut visit, edge, edge, bottom)?;
                }
            } else if let Some(parent) = path.pop() {
                let child = std::mem::replace(&mut visit, parent);
                test.close_edges_into(visit.node);
                if test.lowpoint(child.tree_edge) < visit.node {
                    test.side_with_highest_return(child.tree_edge);
                    test.add_branch(&mut visit, child.tree_edge, child.lowest_edge, child.bottom)?;
                }
            } else {
                break;
            }
        }
    }
    Some(test.sides)
}

impl Test<'_> {
    fn target(&self, edge: u32) -> u32 {
        self.edges[edge as usize].target
    }

    fn lowpoint(&self, edge: u32) -> u32 {
        self.edges[edge as usize].lowpoint()
    }

    fn ends_above(&self, interval: Interval, node: u32) -> bool {
        !interval.is_empty() && self.target(interval.high) > node
    }

    /// Puts the edges of `lower` at the low end of `interval`.
    #[inline]
    fn append(&mut self, interval: &mut Interval, lower: Interval) {
        if interval.is_empty() {
            *interval = lower;
        } else if !lower.is_empty() {
            self.sides.reference[interval.low as usize] = lower.high;
            interval.low = lower.low;
        }
    }

    /// Reconciles the back edges of `branch`, which are the pairs above `bottom`, with those of
    /// the earlier branches at `fork`. Fails if they must cross.
    #[inline]
    fn add_branch(
        &mut self,
        fork: &mut Visit,
        branch: u32,
        lowest_edge: u32,
        bottom: u32,
    ) -> Option<()> {
        if fork.lowest_edge == NONE {
            fork.lowest_edge = lowest_edge;
            return Some(());
        }
        let [mut left, mut right] = [Interval::EMPTY; 2];
        // The first branch returns lowest, so all of this one's back edges go on one side.
        let fork_lowpoint = self.lowpoint(fork.tree_edge);
        while self.stack.len() > bottom as usize {
            let own = match self.stack.pop()? {
                [empty, own] | [own, empty] if empty.is_empty() => own,
                _ => return None,
            };
            if self.target(own.low) > fork_lowpoint {
                self.append(&mut right, own);
            } else {
                self.sides.reference[own.low as usize] = fork.lowest_edge;
            }
        }
        // Earlier back edges that end above this branch's lowpoint go on the other.
        let lowpoint = self.lowpoint(branch);
        while let Some(&[one, other]) = self.stack.last() {
            let (crossing, clear) = match [one, other].map(|it| self.ends_above(it, lowpoint)) {
                [false, false] => break,
                [true, false] => (one, other),
                [false, true] => (other, one),
                [true, true] => return None,
            };
            self.stack.pop();
            self.append(&mut right, clear);
            self.append(&mut left, crossing);
        }
        if !(left.is_empty() && right.is_empty()) {
            self.stack.push([left, right]);
        }
        Some(())
    }

    /// Takes the back edges that end at `node` off the stack, and fixes their sides.
    #[inline]
    fn close_edges_into(&mut self, node: u32) {
        while let Some(mut pair) = self.stack.pop() {
            let is_closed = |it: Interval| it.is_empty() || self.target(it.low) == node;
            if is_closed(pair[0]) && is_closed(pair[1]) {
                if !pair[0].is_empty() {
                    self.sides.is_opposite[pair[0].low as usize] = true;
                }
                continue;
            }
            for side in 0..2 {
                let Interval { low, mut high } = pair[side];
                while high != NONE && self.target(high) == node {
                    high = self.sides.reference[high as usize];
                }
                pair[side].high = high;
                if high == NONE && low != NONE {
                    self.sides.reference[low as usize] = pair[1 - side].low;
                    self.sides.is_opposite[low as usize] = true;
                    pair[side] = Interval::EMPTY;
                }
            }
            self.stack.push(pair);
            return;
        }
    }

    /// A tree edge lies on the side of its back edge that ends highest.
    #[inline]
    fn side_with_highest_return(&mut self, tree_edge: u32) {
        let [left, right] = *self.stack.last().expect("a back edge is still open");
        let is_left = right.is_empty() || self.ends_above(left, self.target(right.high));
        self.sides.reference[tree_edge as usize] = if is_left { left.high } else { right.high };
    }
}
