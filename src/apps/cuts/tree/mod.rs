//! A Gomory-Hu tree.
//!
//! The graph is split into [`blocks`], and these lose their [`chains`]. Both take linear time, and
//! leave nothing of trees, rings and ladders. What remains is divided into [`parts`] by flows.

mod blocks;
mod chains;
mod parts;

use super::Edge;
use super::finite::{Finite, one_way_pair, refuse_node_limits};
use super::pairs::Pair;
use super::undoable::in_narrowest_width;
use crate::comm::Comm;
use crate::model::hint::Hint::Undirected;
use crate::support::adjacency::Adjacency;
use crate::{Error, Network, Result};
use blocks::Blocks;
use chains::Chains;
use parts::Grower;

/// Trees with roots.
struct Forest {
    /// A root is its own.
    parents: Vec<u32>,
    /// The minimum cut between each node and its parent.
    values: Vec<u128>,
}

impl Forest {
    /// The forest of `edges`, which have no cycle. The lowest node of each tree is its root.
    fn of(nodes: usize, edges: impl Iterator<Item = Edge> + Clone) -> Self {
        let neighbours = Adjacency::of_edges(0..nodes as u32, edges.clone().map(|it| (it.0, it.1)));
        let mut parents = Vec::from_iter(0..nodes as u32);
        let mut waiting = Vec::new();
        for root in 0..nodes as u32 {
            waiting.extend((parents[root as usize] == root).then_some(root));
            while let Some(node) = waiting.pop() {
                let parent = parents[node as usize];
                for &child in neighbours.of(node).iter().filter(|&&it| it != parent) {
                    parents[child as usize] = node;
                    waiting.push(child);
                }
            }
        }
        let mut values = vec![0; nodes];
        for (one, other, value) in edges {
            let child = if parents[one as usize] == other {
                one
            } else {
                other
            };
            values[child as usize] = value;
        }
        Self { parents, values }
    }

    fn edges(&self) -> impl Iterator<Item = Edge> + Clone + '_ {
        let all = (0..).zip(&self.parents).zip(&self.values);
        all.map(|((node, &parent), &value)| (node, parent, value))
            .filter(|edge| edge.0 != edge.1)
    }
}

pub(crate) struct Tree {
    /// One tree, whose root is node 0.
    forest: Forest,
    /// The nodes and arcs that this rank's flows and contractions looked at.
    pub(super) work: u64,
}

impl Tree {
    /// The tree of rank 0's `network`, on every rank. Fails unless it is undirected. Collective.
    pub fn of(comm: &Comm, network: Option<&Network>) -> Result<Self> {
        comm.agree(network.map_or(Ok(()), |network| {
            refuse_node_limits(network, "a cut tree")?;
            one_way_pair(network).map_or(Ok(()), |pair| {
                Err(Error::Invalid(format!(
                    "a cut tree needs an undirected network, but {pair}; {Undirected} lets each \
                     arc carry flow both ways"
                )))
            })
        }))?;
        let tree = Self::grow(comm, &Finite::share(comm, network)?);
        log::debug!("the cuts looked at {} nodes and arcs", tree.work);
        Ok(tree)
    }

    pub(super) fn grow(comm: &Comm, finite: &Finite) -> Self {
        let nodes = finite.network.node_count();
        let arcs = finite.network.indexed_arcs();
        let blocks = Blocks::of(nodes, arcs.filter(|arc| arc.0 < arc.1 && arc.2 > 0));
        let (chains, left) = Chains::take_out(blocks.originals.len(), blocks.edges);
        let (mut apart, work) = trees_of_blocks(comm, &blocks.numbers, left, finite.patience);
        chains.put_back(&mut apart);
        let original = |node: u32| blocks.originals[node as usize];
        let joined = apart
            .edges()
            .map(|(one, other, value)| (original(one), original(other), finite.true_value(value)));
        let mut forest = Forest::of(nodes, joined);
        // Nothing flows between two of its trees.
        for (node, parent) in (0..).zip(&mut forest.parents) {
            *parent = if *parent == node { 0 } else { *parent };
        }
        Self { forest, work }
    }

    /// Each node but the root, with its parent and the minimum cut between them.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + Clone + '_ {
        self.forest.edges()
    }

    /// The minimum cut of each of `pairs`: the least edge on its path.
    pub(super) fn least_on_paths(&self, pairs: &[Pair]) -> Vec<u128> {
        let Forest { parents, values } = &self.forest;
        let nodes = parents.len();
        let children = Adjacency::new(nodes, self.edges().map(|edge| (edge.1, edge.0)));
        let mut depths = vec![0; nodes];
        let mut waiting = Vec::from_iter((nodes > 0).then_some(0));
        while let Some(node) = waiting.pop() {
            for &child in children.of(node) {
                depths[child as usize] = depths[node as usize] + 1u32;
                waiting.push(child);
            }
        }
        let least = |&pair: &Pair| {
            let (mut ends, mut least) = (pair.map(|node| node as usize), u128::MAX);
            while ends[0] != ends[1] {
                let deeper = usize::from(depths[ends[0]] < depths[ends[1]]);
                least = least.min(values[ends[deeper]]);
                ends[deeper] = parents[ends[deeper]] as usize;
            }
            least
        };
        pairs.iter().map(least).collect()
    }
}

/// The cut trees of `edges`, each of which joins two nodes of the same one of `blocks`, and the work
/// that they took. Collective.
fn trees_of_blocks(
    comm: &Comm,
    blocks: &[u32],
    mut edges: Vec<Edge>,
    patience: u64,
) -> (Forest, u64) {
    let block_of = |edge: &Edge| blocks[edge.0 as usize];
    edges.sort_by_key(block_of);
    let mut places = vec![None; blocks.len()];
    let mut renumbered = Vec::new();
    for block in edges.chunk_by_mut(|one, other| block_of(one) == block_of(other)) {
        let mut names = Vec::new();
        for end in block.iter_mut().flat_map(|edge| [&mut edge.0, &mut edge.1]) {
            *end = *places[*end as usize].get_or_insert_with(|| {
                names.push(*end);
                names.len() as u32 - 1
            });
        }
        renumbered.push((names, &*block));
    }
    let total = renumbered.iter().map(|(names, _)| names.len() - 1).sum();
    let mut grower = Grower::new(comm, patience, total);
    for (names, block) in renumbered {
        let weights = block.iter().map(|edge| edge.2);
        in_narrowest_width!(weights, C => grower.add::<C>(&names, block.iter().copied()));
    }
    (Forest::of(blocks.len(), grower.edges()), grower.work)
}
