//! A spanning tree as parent pointers. Each operation walks its path, in O(n) time.

use std::iter::successors;

use super::{Slack, SpanningTree};
use crate::flow::planar::skeleton::{NONE, Skeleton, Step};

const ROOT: Step = Step {
    head: NONE,
    dart: NONE,
};

pub(in crate::flow::planar) struct Plain<'a, W> {
    graph: &'a Skeleton,
    slacks: &'a mut [W],
    to_parent: Vec<Step>,
    source: u32,
}

/// The steps from `node` to its root.
fn climb(to_parent: &[Step], node: u32) -> impl Iterator<Item = Step> {
    let step_from = |node: u32| Some(to_parent[node as usize]).filter(|step| step.dart != NONE);
    successors(step_from(node), move |step| step_from(step.head))
}

impl<'a, W: Slack> SpanningTree<'a, W> for Plain<'a, W> {
    fn new(graph: &'a Skeleton, to_parent: Vec<u32>, source: u32, slacks: &'a mut [W]) -> Self {
        let step = |dart| match dart {
            NONE => ROOT,
            _ => Step {
                head: graph.head(dart),
                dart,
            },
        };
        Self {
            graph,
            slacks,
            to_parent: to_parent.into_iter().map(step).collect(),
            source,
        }
    }

    fn saturate(&mut self) -> (u32, W) {
        let path = || climb(&self.to_parent, self.source).map(|step| step.dart as usize);
        let bottleneck = path().min_by_key(|&dart| self.slacks[dart]);
        let bottleneck = bottleneck.expect("the source is not the sink");
        let amount = self.slacks[bottleneck];
        if amount > W::ZERO {
            for dart in path() {
                self.slacks[dart] -= amount;
                self.slacks[dart ^ 1] += amount;
            }
        }
        self.to_parent[self.graph.tail(bottleneck as u32) as usize] = ROOT;
        (bottleneck as u32, amount)
    }

    fn link(&mut self, dart: u32) -> bool {
        let (mut node, head) = (self.graph.tail(dart), self.graph.head(dart));
        let root = |node| climb(&self.to_parent, node).fold(node, |_, step| step.head);
        if root(node) == root(head) {
            return false;
        }
        // Turn the path from the tail to its root around.
        let mut step = Step { head, dart };
        while node != NONE {
            let old = std::mem::replace(&mut self.to_parent[node as usize], step);
            (step.head, step.dart, node) = (node, old.dart ^ 1, old.head);
        }
        true
    }

    fn finish(self) {}
}
