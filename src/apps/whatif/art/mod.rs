//! IMFA_ART, from Wang et al., "A Study on Rapid Incremental Maximum Flow Algorithm in Dynamic
//! Network": one walk down a tree of cached paths finds the augmenting paths without a search.
//!
//! Departures from the paper:
//! - The walk never takes flow back, so it can stop short, and it knows no new arc. Shortest
//!   augmenting paths in the residual network finish it, and the last search proves the value.
//! - Equal subtrees are shared, and those too deep to build in advance grow when a walk needs them.
//!
//! The number of paths is exponential in the size of the network: see the limits in [`paths`].

mod paths;
mod tree;

use serde_json::{Map, Value};

use self::paths::Paths;
use self::tree::Tree;
use super::graph::{Graph, Step};
use crate::Result;
use crate::flow::problem::{Role, roles};

/// Words of path sets that building may read before the first scenario: a fraction of a second.
const WORK_IN_ADVANCE: usize = 1 << 27;
/// In place of the step that reached a node.
const UNREACHED: Step = Step::MAX;

#[derive(Debug)]
pub(super) struct Art {
    tree: Tree,
    roles: Vec<Role>,
    /// For each step.
    residuals: Vec<u128>,
    reached_by: Vec<Step>,
    queue: Vec<u32>,
}

impl Art {
    pub fn new(graph: &Graph) -> Result<Self> {
        Self::with_allowance(graph, WORK_IN_ADVANCE)
    }

    pub fn with_allowance(graph: &Graph, allowance: usize) -> Result<Self> {
        let network = graph.network();
        Ok(Self {
            tree: Tree::create(Paths::list(graph)?, allowance),
            roles: roles(network.node_count(), &network.sources, &network.sinks),
            residuals: Vec::new(),
            reached_by: vec![UNREACHED; network.node_count()],
            queue: Vec::new(),
        })
    }

    /// The capped value of the changed network, and whether the tree alone reached it.
    pub fn solve(&mut self, graph: &Graph) -> (u128, bool) {
        self.residuals.clear();
        let arcs = 0..graph.network().arc_count();
        (self.residuals).extend(arcs.flat_map(|arc| [graph.capacity(arc), 0]));
        let by_tree = self.walk();
        let missed: u128 = std::iter::from_fn(|| self.augment(graph)).sum();
        (by_tree + missed, missed == 0)
    }

    /// Adds the size of the tree to the JSON output, and returns the bytes that it holds.
    pub fn describe(&self, details: &mut Map<String, Value>) -> usize {
        details.insert("paths".into(), self.tree.paths.len().into());
        details.insert("tree_nodes".into(), self.tree.node_count().into());
        let unshared = self.tree.unshared_node_count();
        details.insert("unshared_tree_nodes".into(), unshared.into());
        self.tree.bytes() + size_of_val(&self.residuals[..]) + size_of_val(&self.reached_by[..])
    }

    /// The paper's Algorithm 2.
    fn walk(&mut self) -> u128 {
        let (mut next, mut value) = (self.tree.root(), 0);
        while let Some(node) = next {
            let steps = || self.tree.path(node).iter().map(|&arc| 2 * usize::from(arc));
            let residuals = steps().map(|step| self.residuals[step]);
            let (amount, saturated) = residuals.zip(0..).min().expect("a path has an arc");
            for step in steps() {
                self.residuals[step] -= amount;
                self.residuals[step + 1] += amount;
            }
            value += amount;
            next = self.tree.child(node, saturated);
        }
        value
    }

    /// Fills a shortest augmenting path, if there is one, and returns what it took.
    fn augment(&mut self, graph: &Graph) -> Option<u128> {
        let last = self.search(graph)?;
        let steps = std::iter::successors(Some(last), |&step| {
            let from = graph.ends(step as usize / 2)[step as usize % 2];
            Some(self.reached_by[from as usize]).filter(|&step| step != UNREACHED)
        });
        let residuals = steps.clone().map(|step| self.residuals[step as usize]);
        let amount = residuals.min()?;
        for step in steps {
            self.residuals[step as usize] -= amount;
            self.residuals[step as usize ^ 1] += amount;
        }
        Some(amount)
    }

    /// Searches breadth first from the sources, and returns the step that enters a sink.
    fn search(&mut self, graph: &Graph) -> Option<Step> {
        for node in self.queue.drain(..) {
            self.reached_by[node as usize] = UNREACHED;
        }
        self.queue.extend(&graph.network().sources);
        for next in 0.. {
            for link in graph.links(*self.queue.get(next)?) {
                let node = link.neighbour as usize;
                if self.residuals[link.step as usize] > 0 && self.reached_by[node] == UNREACHED {
                    match self.roles[node] {
                        Role::Sink => return Some(link.step),
                        Role::Source => continue,
                        Role::Inner => self.reached_by[node] = link.step,
                    }
                    self.queue.push(link.neighbour);
                }
            }
        }
        None
    }
}
