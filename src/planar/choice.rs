//! Whether `auto` should try to embed a network, from evidence that costs little beside a solve.
//!
//! The planar solver takes much the same time on all networks of one size. The general engines are
//! faster where the flow is narrow or short, where it is cut off beside a terminal, and where equal
//! capacities let it run straight. They fall behind where a broad flow must find its way far
//! through uneven arcs. So it is tried only there, and only if the part of the network next to the
//! sources is planar. None of this can make an answer wrong.

use rustc_hash::FxHashMap;

use super::embedding;
use super::skeleton::Skeleton;
use crate::amount::Amount;
use crate::problem::Problem;

/// Below this, the embedding takes about as long as pseudoflow's whole solve.
const FEWEST_NODES: usize = 1 << 16;
/// A flow is broad and long if each terminal has the square root of the nodes in arcs, to within
/// this factor. Strips that are thinner either way go faster by push-relabel.
const SQUARENESS: usize = 3;
/// Enough capacities to know their quartiles to a few percent.
const CAPACITY_SAMPLES: usize = 256;
/// The sample has at most one arc in this many, which keeps its test to a percent of a solve.
const SAMPLE_SHARE: usize = 128;
/// Arc ends are compared with a range this many at a time, in vector registers.
const CHUNK: usize = 64;

pub(crate) fn is_promising<C: Amount>(problem: &Problem<C>) -> bool {
    let (nodes, arcs) = (problem.nodes, problem.arc_count());
    // With an arc each way on every edge, a planar network has fewer than six for each node.
    if nodes < FEWEST_NODES || !(nodes..6 * nodes).contains(&arcs) {
        return false;
    }
    let mut sample: Vec<C> = (0..CAPACITY_SAMPLES)
        .map(|index| problem.capacities[index * arcs / CAPACITY_SAMPLES])
        .collect();
    sample.sort_unstable();
    let [narrow, wide] = [1, 3].map(|quarters| sample[quarters * CAPACITY_SAMPLES / 4]);
    let (tails, heads) = (problem.tails, problem.heads);
    narrow < wide
        && wide_rim(problem, problem.sources, [tails, heads], wide).is_some_and(|entries| {
            wide_rim(problem, problem.sinks, [heads, tails], wide).is_some()
                && is_planar_around(problem, entries)
        })
}

/// A set of nodes that can pick its arcs out of a long list quickly.
struct NodeSet {
    contains: Vec<bool>,
    lowest: u32,
    highest: u32,
}

impl NodeSet {
    fn new(nodes: usize, members: &[u32]) -> Self {
        let mut set = Self {
            contains: vec![false; nodes],
            lowest: u32::MAX,
            highest: 0,
        };
        for &node in members {
            set.contains[node as usize] = true;
            (set.lowest, set.highest) = (set.lowest.min(node), set.highest.max(node));
        }
        set
    }

    /// The places in `ends` that hold a member.
    fn places(&self, ends: &[u32]) -> impl Iterator<Item = usize> {
        let in_range = |&node: &u32| (self.lowest <= node) & (node <= self.highest);
        ends.chunks(CHUNK)
            .enumerate()
            .filter(move |(_, chunk)| chunk.iter().fold(false, |any, it| any | in_range(it)))
            .flat_map(|(index, chunk)| (index * CHUNK..).zip(chunk))
            .filter_map(|(place, &node)| self.contains[node as usize].then_some(place))
    }
}

/// The far end of each arc that joins one of `terminals` to another node, if there are enough of
/// them for a broad flow, few enough for a long one, and most have at least the capacity `wide`.
fn wide_rim<C: Amount>(
    problem: &Problem<C>,
    terminals: &[u32],
    [near_ends, far_ends]: [&[u32]; 2],
    wide: C,
) -> Option<Vec<u32>> {
    let side = problem.nodes.isqrt();
    let breadths = side / SQUARENESS..side * SQUARENESS;
    let terminals = NodeSet::new(problem.nodes, terminals);
    let leaves = |&arc: &usize| !terminals.contains[far_ends[arc] as usize];
    let arcs = terminals.places(near_ends).filter(leaves);
    let arcs: Vec<usize> = arcs.take(breadths.end).collect();
    let wide_arcs = arcs.iter().filter(|&&arc| problem.capacities[arc] >= wide);
    (breadths.contains(&arcs.len()) && 2 * wide_arcs.count() > arcs.len())
        .then(|| arcs.iter().map(|&arc| far_ends[arc]).collect())
}

/// Whether a sample of the arcs near the sources is planar, as it is if the whole network is.
/// `rim` are the nodes that the sources lead to.
fn is_planar_around<C: Amount>(problem: &Problem<C>, mut rim: Vec<u32>) -> bool {
    let room = problem.arc_count() / SAMPLE_SHARE;
    // Part of the rim leaves room for the arcs behind it.
    rim.truncate(room / 16);
    let mut arcs: Vec<(u32, u32)> = rim.iter().map(|&node| (problem.sources[0], node)).collect();
    let is_source = |node: &u32| problem.sources.binary_search(node).is_ok();
    for _hop in 0..2 {
        let (set, known) = (NodeSet::new(problem.nodes, &rim), arcs.len());
        let leaving = set.places(problem.tails).take(room / 2);
        let leaving = leaving.map(|arc| (problem.tails[arc], problem.heads[arc]));
        arcs.extend(leaving.filter(|(_, head)| !is_source(head)));
        if !is_planar(&arcs) {
            return false;
        }
        let heads = arcs[known..].iter().map(|&(_, head)| head);
        rim = heads.filter(|&head| !set.contains[head as usize]).collect();
    }
    true
}

/// Tests a few arcs in time that does not depend on the size of their network.
fn is_planar(arcs: &[(u32, u32)]) -> bool {
    let mut names = FxHashMap::default();
    let mut name = |node: u32| {
        let unused = names.len() as u32;
        *names.entry(node).or_insert(unused)
    };
    let renamed: Vec<_> = arcs.iter().map(|arc| (name(arc.0), name(arc.1))).collect();
    embedding::exists(&Skeleton::new(names.len(), renamed.into_iter()).0)
}
