//! Looks for a crossing in the likeliest places, in a few passes over the list of arcs.
//!
//! If crossings are many, some lie next to the sources. If they are few and the network is a
//! lattice numbered in rows, they are at the arcs that break its pattern. A few crossings in an
//! irregular mesh escape both probes.

use rustc_hash::FxHashMap;

use super::embedding;
use super::node_set::{CHUNK, NodeSet};
use super::skeleton::{NONE, Skeleton};
use super::spread::Spread;
use crate::model::amount::Amount;

/// A sample has at most one arc in this many, which keeps its test to a percent of a solve.
const SAMPLE_SHARE: usize = 128;
/// Enough arcs to meet every stride of a lattice.
const STRIDE_SAMPLES: usize = 256;
/// A triangular lattice has three strides, and no planar one has more.
const STRIDES: usize = 3;
/// A stride is a lattice's if one arc in this many has it.
const ARCS_PER_STRIDE: usize = 16;
/// A node and two rings round it: in a square grid, the second is the first to close a cycle.
const RINGS: usize = 3;

/// Whether a probe suggests a crossing. A rare false alarm costs only speed.
/// `rim` are the nodes that the sources lead to. Collective.
pub(super) fn finds_crossing<C: Amount>(list: &Spread<C>, rim: Vec<u32>) -> bool {
    !is_planar_around(list, rim) || odd_arc(list).is_some_and(|tail| !is_planar_beside(list, tail))
}

/// The tail of an arc between inner nodes whose stride, the difference of their numbers, is not one of
/// the few that nearly all arcs have.
fn odd_arc<C: Amount>(list: &Spread<C>) -> Option<u32> {
    let (tails, heads) = (list.part.tails, list.part.heads);
    let sample = list.sample(STRIDE_SAMPLES, |arc| tails[arc].abs_diff(heads[arc]));
    let runs = sample.chunk_by(|one, other| one == other);
    let mut common = runs.filter(|run| run.len() * ARCS_PER_STRIDE >= STRIDE_SAMPLES);
    let strides: [u32; STRIDES] = std::array::from_fn(|_| common.next().map_or(0, |run| run[0]));
    if strides[0] == 0 {
        return None;
    }
    let is_odd = |(&tail, &head): (&u32, &u32)| {
        let stride = tail.abs_diff(head);
        strides
            .iter()
            .fold(stride != 0, |is_odd, &it| is_odd & (it != stride))
    };
    let is_terminal = |node| {
        [list.part.sources, list.part.sinks]
            .iter()
            .any(|it| it.binary_search(node).is_ok())
    };
    let chunks = tails.chunks(CHUNK).zip(heads.chunks(CHUNK));
    let odd = chunks
        .map(|(tails, heads)| tails.iter().zip(heads))
        .filter(|ends| ends.clone().fold(false, |any, it| any | is_odd(it)))
        .flatten()
        .filter(|&ends| is_odd(ends) && !is_terminal(ends.0) && !is_terminal(ends.1));
    list.first(1, odd.map(|(&tail, _)| tail)).pop()
}

/// Whether the nodes near `centre` are planar with all the others as one node. In a planar network
/// they are, unless they cut the others apart.
fn is_planar_beside<C: Amount>(list: &Spread<C>, centre: u32) -> bool {
    let (mut near, mut arcs) = (vec![centre], Vec::new());
    for ring in 1..=RINGS {
        let set = NodeSet::new(list.part.nodes, &near);
        arcs = leaving(list, &set, list.arcs / SAMPLE_SHARE);
        for (_, head) in arcs.iter_mut().filter(|arc| !set.contains(arc.1)) {
            match ring {
                RINGS => *head = NONE,
                _ => near.push(*head),
            }
        }
    }
    is_planar(list, &arcs)
}

/// Whether a sample of the arcs near the sources is planar, as it is if the whole network is.
fn is_planar_around<C: Amount>(list: &Spread<C>, mut rim: Vec<u32>) -> bool {
    let room = list.arcs / SAMPLE_SHARE;
    // Part of the rim leaves room for the arcs behind it.
    rim.truncate(room / 16);
    let mut arcs: Vec<(u32, u32)> = rim
        .iter()
        .map(|&node| (list.part.sources[0], node))
        .collect();
    let is_source = |node: &u32| list.part.sources.binary_search(node).is_ok();
    for _hop in 0..2 {
        let (set, known) = (NodeSet::new(list.part.nodes, &rim), arcs.len());
        let leaving = leaving(list, &set, room / 2).into_iter();
        arcs.extend(leaving.filter(|(_, head)| !is_source(head)));
        if !is_planar(list, &arcs) {
            return false;
        }
        let heads = arcs[known..].iter().map(|&(_, head)| head);
        rim = heads.filter(|&head| !set.contains(head)).collect();
    }
    true
}

/// The first `count` arcs whose tails are in `set`.
fn leaving<C: Amount>(list: &Spread<C>, set: &NodeSet, count: usize) -> Vec<(u32, u32)> {
    let (tails, heads) = (list.part.tails, list.part.heads);
    let own = set.places(tails).map(|arc| [tails[arc], heads[arc]]);
    Vec::from_iter(list.first(count, own).into_iter().map(Into::into))
}

/// Rank 0 tests a few arcs, in time that does not depend on the size of their network.
fn is_planar<C: Amount>(list: &Spread<C>, arcs: &[(u32, u32)]) -> bool {
    (list.comm).any(list.comm.is_root() && has_an_embedding(arcs))
}

fn has_an_embedding(arcs: &[(u32, u32)]) -> bool {
    let mut names = FxHashMap::default();
    let mut name = |node: u32| {
        let unused = names.len() as u32;
        *names.entry(node).or_insert(unused)
    };
    let renamed: Vec<_> = arcs.iter().map(|arc| (name(arc.0), name(arc.1))).collect();
    embedding::exists(&Skeleton::new(names.len(), renamed.into_iter()).0)
}
