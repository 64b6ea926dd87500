//! Whether `auto` should try to embed a network, from evidence that costs little beside a solve.
//!
//! The planar solver takes much the same time on all networks of one size. The general engines are
//! faster where the flow is narrow or short, and far slower where a broad flow must find its way
//! over a long distance. So it is tried only for such flows, and only if the part of the network
//! next to the sources is planar. Neither test can make an answer wrong.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::embedding;
use super::skeleton::Skeleton;
use crate::amount::Amount;
use crate::problem::Problem;

/// Smaller networks take about a millisecond either way.
const FEWEST_NODES: usize = 4096;
/// A flow is broad if each terminal has at least the square root of the nodes over this in arcs.
const NARROWEST: usize = 8;
/// A flow is long if there are this many nodes for each arc of a terminal.
const SHORTEST: usize = 32;
/// The sample has at most one arc in this many, which keeps its test to a percent of a solve.
const SAMPLE_SHARE: usize = 128;
/// Arc ends are compared with a range this many at a time, in vector registers.
const CHUNK: usize = 64;

pub(super) fn is_promising<C: Amount>(problem: &Problem<C>) -> bool {
    // With an arc each way on every edge, a planar network has fewer than six for each node.
    if problem.nodes < FEWEST_NODES || problem.arc_count() > 6 * problem.nodes {
        return false;
    }
    let breadths = problem.nodes.isqrt() / NARROWEST..=problem.nodes / SHORTEST;
    let (tails, heads) = (problem.tails, problem.heads);
    let Some(entries) = rim(problem.nodes, problem.sources, [tails, heads], &breadths) else {
        return false;
    };
    is_planar_around(problem, entries)
        && rim(problem.nodes, problem.sinks, [heads, tails], &breadths).is_some()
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

/// The far end of each arc that joins one of `terminals` to another node, if their number is in
/// `breadths`.
fn rim(
    nodes: usize,
    terminals: &[u32],
    [near_ends, far_ends]: [&[u32]; 2],
    breadths: &RangeInclusive<usize>,
) -> Option<Vec<u32>> {
    let terminals = NodeSet::new(nodes, terminals);
    let ends = terminals.places(near_ends).map(|arc| far_ends[arc]);
    let outside = ends.filter(|&node| !terminals.contains[node as usize]);
    let rim: Vec<u32> = outside.take(breadths.end() + 1).collect();
    breadths.contains(&rim.len()).then_some(rim)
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
