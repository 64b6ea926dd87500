//! A Gomory-Hu tree, by Gusfield's method: one cut for each node, and no contraction.
//!
//! Each step cuts a node from its parent, and takes over the parent's neighbours that fall on its
//! side. Steps go by falling capacity, and each takes the minimum cut with the smallest side. So
//! the tree depends on the network alone.
//!
//! A step is kept local by what the tree already knows. No cut below some bound parts the parent
//! from a node that is joined to it by edges of at least that bound, so all such nodes are sinks.
//!
//! Ranks work out the next steps at once, each from the tree as it stands. A step whose node has
//! changed parents by its turn is done again.

use super::finite::{Finite, one_way_pair, refuse_node_limits};
use super::pairs::Pair;
use super::search::{self, Search, Side};
use crate::comm::Comm;
use crate::model::hint::Hint::Undirected;
use crate::run::progress;
use crate::support::adjacency::Adjacency;
use crate::{Error, Network, Result};

/// The steps that a rank tries ahead. More even out the ranks' work, but more are done twice.
const STEPS_AHEAD: usize = 16;
/// A node counts as a sink only if this many edges show it. Deep trees would cost more than they save.
const LONGEST_CLIMB: usize = 8;

pub(crate) struct Tree {
    /// The root is its own.
    parents: Vec<u32>,
    /// The minimum cut between each node and its parent, once its step is done.
    values: Vec<u128>,
    is_done: Vec<bool>,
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
        Ok(Self::grow(comm, &Finite::share(comm, network)?))
    }

    pub(super) fn grow(comm: &Comm, finite: &Finite) -> Self {
        let nodes = finite.network.node_count();
        let mut degrees = vec![0; nodes];
        for (tail, _, capacity) in finite.network.indexed_arcs().filter(|arc| arc.0 != arc.1) {
            degrees[tail as usize] += capacity;
        }
        let mut order = Vec::from_iter(0..nodes as u32);
        order.sort_by_key(|&node| std::cmp::Reverse(degrees[node as usize]));
        let (root, steps) = order.split_first().unwrap_or((&0, &[]));
        let mut tree = Self {
            parents: vec![*root; nodes],
            values: vec![0; nodes],
            is_done: Vec::from_iter((0..nodes as u32).map(|node| node == *root)),
        };
        let mut search = search::new(finite, false);
        let mut cut = |tree: &Self, node: u32| tree.cut(&mut *search, node, degrees[node as usize]);
        let length = if comm.size() == 1 {
            1
        } else {
            comm.size() * STEPS_AHEAD
        };
        let mut done = 0;
        for round in steps.chunks(length) {
            let parents = Vec::from_iter(round.iter().map(|&node| tree.parents[node as usize]));
            let own = round.iter().skip(comm.rank()).step_by(comm.size());
            let tried = exchange(comm, own.map(|&node| cut(&tree, node)).collect());
            for ((&node, parent), side) in round.iter().zip(parents).zip(tried) {
                let is_stale = tree.parents[node as usize] != parent;
                let side = if is_stale { cut(&tree, node) } else { side };
                tree.split(node, side);
            }
            done += round.len() as u64;
            if comm.is_root() {
                progress::count("cuts", done, steps.len() as u64);
            }
        }
        tree.values
            .iter_mut()
            .for_each(|value| *value = finite.true_value(*value));
        tree
    }

    /// The smallest minimum cut between `node`, whose arcs sum to `degree`, and its parent.
    fn cut(&self, search: &mut dyn Search, node: u32, degree: u128) -> Side {
        let mut isolate = |is_sink: &dyn Fn(u32) -> bool, enough| {
            let side = search.isolate(node, is_sink, enough);
            search.undo();
            side
        };
        // The parent is done, so the cut from all such nodes is an upper bound, and a near one.
        let first = isolate(&|other| self.is_done[other as usize], degree);
        let bound = first.map_or(degree, |(value, _)| value + 1);
        let top = self.climb(self.parents[node as usize], bound);
        let is_sink = |other: u32| self.is_done[other as usize] && self.climb(other, bound) == top;
        isolate(&is_sink, bound).unwrap_or_else(|| (degree, vec![node]))
    }

    /// An ancestor of `node`, which is done, that no cut below `bound` parts from it.
    fn climb(&self, mut node: u32, bound: u128) -> u32 {
        for _ in 0..LONGEST_CLIMB {
            if self.values[node as usize] < bound {
                break;
            }
            node = self.parents[node as usize];
        }
        node
    }

    fn split(&mut self, node: u32, (value, side): Side) {
        let parent = self.parents[node as usize];
        let grandparent = self.parents[parent as usize];
        for &other in side.iter().filter(|&&other| other != node) {
            if self.parents[other as usize] == parent {
                self.parents[other as usize] = node;
            }
        }
        (self.values[node as usize], self.is_done[node as usize]) = (value, true);
        if side.contains(&grandparent) {
            (self.parents[node as usize], self.parents[parent as usize]) = (grandparent, node);
            self.values.swap(node as usize, parent as usize);
        }
    }

    /// Each node but the root, with its parent and the minimum cut between them.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32, u128)> + Clone + '_ {
        let all = (0..).zip(&self.parents).zip(&self.values);
        all.map(|((node, &parent), &value)| (node, parent, value))
            .filter(|edge| edge.0 != edge.1)
    }

    /// The minimum cut of each of `pairs`: the least edge on its path.
    pub(super) fn least_on_paths(&self, pairs: &[Pair]) -> Vec<u128> {
        let nodes = self.parents.len();
        let children = Adjacency::new(nodes, self.edges().map(|edge| (edge.1, edge.0)));
        let mut depths = vec![0; nodes];
        let mut waiting =
            Vec::from_iter((0..nodes as u32).find(|&it| self.parents[it as usize] == it));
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
                least = least.min(self.values[ends[deeper]]);
                ends[deeper] = self.parents[ends[deeper]] as usize;
            }
            least
        };
        pairs.iter().map(least).collect()
    }
}

/// Every rank's `own` cuts on every rank, in the order in which their steps were dealt.
fn exchange(comm: &Comm, own: Vec<Side>) -> Vec<Side> {
    if comm.size() == 1 {
        return own;
    }
    let mut words: Vec<u32> = Vec::new();
    for ((value, side), step) in own.into_iter().zip((comm.rank()..).step_by(comm.size())) {
        words.extend([step as u32, side.len() as u32]);
        words.extend(bytemuck::cast::<u128, [u32; 4]>(value));
        words.extend(side);
    }
    let (words, mut all) = (comm.all_gather_joined(&words), Vec::new());
    let mut rest = &words[..];
    while let Some((&[step, length, value @ ..], after)) = rest.split_first_chunk::<6>() {
        let (side, after) = after.split_at(length as usize);
        all.push((step, (bytemuck::cast(value), side.to_vec())));
        rest = after;
    }
    all.sort_unstable_by_key(|it| it.0);
    all.into_iter().map(|it| it.1).collect()
}
