//! Shortest augmenting paths in 128 bits, written to be plainly right.

use std::collections::VecDeque;

use crate::model::amount::INFINITE;
use crate::{CutSide, Network};

/// A maximum flow, as the residual of each arc (at `2 * arc`) and of its reverse (one further).
pub(crate) struct Oracle<'a> {
    pub value: u128,
    network: &'a Network,
    residual: Vec<u128>,
    leaving: Vec<Vec<usize>>,
}

/// Solves `network`, whose node limits are ignored.
pub(crate) fn oracle(network: &Network) -> Oracle<'_> {
    let mut oracle = Oracle {
        value: 0,
        network,
        residual: network.capacities.iter().flat_map(|it| [it, 0]).collect(),
        leaving: vec![Vec::new(); network.node_count()],
    };
    for step in 0..oracle.residual.len() {
        let from = oracle.end(step ^ 1);
        oracle.leaving[from].push(step);
    }
    let infinite = oracle.search(&network.sources, |step| oracle.residual[step] == INFINITE);
    if oracle.path_to_a_sink(&infinite).is_some() {
        oracle.value = INFINITE;
        return oracle;
    }
    loop {
        let tree = oracle.search(&network.sources, |step| oracle.residual[step] > 0);
        let Some(path) = oracle.path_to_a_sink(&tree) else {
            return oracle;
        };
        let amount = path
            .iter()
            .map(|&step| oracle.residual[step])
            .min()
            .unwrap();
        for step in path {
            oracle.residual[step] -= amount;
            oracle.residual[step ^ 1] += amount;
        }
        oracle.value += amount;
    }
}

/// For each node that was reached, the step that reached it, if it was not a root.
type Tree = Vec<Option<Option<usize>>>;

impl Oracle<'_> {
    pub fn source_side(&self, nearest: CutSide) -> Vec<bool> {
        let (roots, flip) = match nearest {
            CutSide::Source => (&self.network.sources, 0),
            CutSide::Sink => (&self.network.sinks, 1),
        };
        let tree = self.search(roots, |step| self.residual[step ^ flip] > 0);
        tree.iter()
            .map(|step| step.is_some() == (flip == 0))
            .collect()
    }

    fn end(&self, step: usize) -> usize {
        [&self.network.heads, &self.network.tails][step % 2][step / 2] as usize
    }

    fn search(&self, roots: &[u32], is_open: impl Fn(usize) -> bool) -> Tree {
        let mut tree = vec![None; self.leaving.len()];
        let mut queue: VecDeque<usize> = roots.iter().map(|&root| root as usize).collect();
        queue.iter().for_each(|&root| tree[root] = Some(None));
        while let Some(node) = queue.pop_front() {
            for &step in &self.leaving[node] {
                if is_open(step) && tree[self.end(step)].is_none() {
                    tree[self.end(step)] = Some(Some(step));
                    queue.push_back(self.end(step));
                }
            }
        }
        tree
    }

    fn path_to_a_sink(&self, tree: &Tree) -> Option<Vec<usize>> {
        let last = self
            .network
            .sinks
            .iter()
            .find_map(|&sink| tree[sink as usize]?);
        let path = std::iter::successors(last, |&step| tree[self.end(step ^ 1)]?);
        last.map(|_| path.collect())
    }
}
