//! A few of a network's arcs, the same however they are spread over the ranks.

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use crate::comm::Comm;
use crate::flow::diagonals;
use crate::model::amount::Amount;
use crate::model::tuning::{OneCore, Ranks};
use crate::regions::map::Owners;
use crate::regions::{Layout, Slice};
use crate::support::sampling;

/// Enough to tell a boundary of one arc in a hundred from one of two.
pub(in crate::regions) const SAMPLED_ARCS: usize = diagonals::SAMPLES;

/// An arc between inner nodes, with direction ignored.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Edge {
    pub low: u32,
    pub high: u32,
    pub capacity: f32,
}

/// An arc between `node` and a terminal.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Stub {
    pub node: u32,
    pub is_from_a_source: u32,
    pub capacity: f32,
}

pub(crate) struct Sample {
    pub(super) edges: Vec<Edge>,
    pub(super) stubs: Vec<Stub>,
    /// The share of the arcs that touch a terminal.
    pub terminal_share: f64,
}

impl Sample {
    /// Collective.
    pub fn of<C: Amount>(comm: &Comm, slice: &Slice<C>) -> Self {
        let count = sampling::spread(slice.arc_count() as usize, SAMPLED_ARCS).len();
        let (mut edges, mut stubs) = (Vec::new(), Vec::new());
        for (tail, head, capacity) in slice.sample(comm) {
            let capacity = capacity.to_u128() as f32;
            let stub = |node, is_from_a_source| Stub {
                node,
                is_from_a_source,
                capacity,
            };
            let is_source = |node| slice.sources.binary_search(&node).is_ok();
            match [tail, head].map(|end| slice.is_terminal(end)) {
                [false, false] => edges.push(Edge {
                    low: tail.min(head),
                    high: tail.max(head),
                    capacity,
                }),
                [true, false] if is_source(tail) => stubs.push(stub(head, 1)),
                [false, true] if !is_source(head) => stubs.push(stub(tail, 0)),
                _ => {}
            }
        }
        let edges = comm.all_gather_joined(&edges);
        Self {
            terminal_share: (count - edges.len()) as f64 / count.max(1) as f64,
            stubs: comm.all_gather_joined(&stubs),
            edges,
        }
    }

    /// The mean degree of an arc's end over that of one of `nodes` nodes, from how often two
    /// sampled ends are the same node.
    pub fn degree_skew(&self, nodes: u32) -> f64 {
        let mut seen = FxHashMap::<u32, u32>::default();
        seen.reserve(2 * self.edges.len());
        let mut meetings = 0.0;
        for end in self.edges.iter().flat_map(|it| [it.low, it.high]) {
            let count = seen.entry(end).or_default();
            meetings += f64::from(*count);
            *count += 1;
        }
        let pairs = 2.0 * (self.edges.len().max(1) as f64).powi(2);
        meetings * f64::from(nodes) / pairs
    }

    /// The most ids that can lie between the nodes with arcs from a source and those with arcs to a
    /// sink, of so many `nodes`.
    pub fn terminal_gap(&self, nodes: u32) -> u32 {
        let [drained, fed] = [0, 1].map(|kind| {
            let stubs = self.stubs.iter().filter(|it| it.is_from_a_source == kind);
            let nodes = stubs.map(|it| it.node);
            nodes.clone().min().zip(nodes.max())
        });
        match (drained, fed) {
            (Some(one), Some(other)) => one.0.max(other.0).saturating_sub(one.1.min(other.1)),
            (Some((first, last)), None) | (None, Some((first, last))) => first.max(nodes - last),
            (None, None) => nodes,
        }
    }

    /// Whether each of its arcs has the capacity 1.
    pub fn is_all_ones(&self) -> bool {
        let capacities = self.edges.iter().map(|it| it.capacity);
        (capacities.chain(self.stubs.iter().map(|it| it.capacity))).all(|it| it == 1.0)
    }

    /// Whether it shows a network of so many `nodes` and `arcs` to be none for the planar solver: it
    /// has far too many terminal arcs, or common distances of three sizes, as a volume has.
    pub fn rules_out_a_plane(&self, nodes: u32, arcs: u64, tuning: &OneCore) -> bool {
        /// A distance is common if one edge in this many has it.
        const RARITY: usize = 16;
        let most_on_a_rim = f64::from(nodes) / tuning.shortest_planar_flow as f64;
        let mut distances = Vec::from_iter(self.edges.iter().map(|it| it.high - it.low));
        distances.sort_unstable();
        let groups = distances.chunk_by(u32::eq);
        let common = Vec::from_iter(groups.filter(|it| it.len() * RARITY >= distances.len()));
        let leaps = common.windows(2).filter(|it| it[1][0] / 4 >= it[0][0]);
        self.terminal_share * arcs as f64 > 3.0 * most_on_a_rim || leaps.count() >= 2
    }

    /// Whether a network of so many `nodes` and `arcs` would be stored by diagonals.
    pub fn is_a_lattice(&self, nodes: u32, arcs: u64, tuning: &OneCore) -> bool {
        let weight = arcs as f64 * (1.0 - self.terminal_share) / self.edges.len().max(1) as f64;
        let edges = self
            .edges
            .iter()
            .map(|it| (it.low, it.high, u32::from(it.capacity > 0.0)));
        arcs >= tuning.lattices.fewest_arcs as u64
            && diagonals::suggested(nodes as usize, edges, weight, tuning).is_some()
    }

    /// The greatest distance between the ids of an inner arc's ends.
    pub fn longest(&self) -> u32 {
        self.edges
            .iter()
            .map(|it| it.high - it.low)
            .fold(0, u32::max)
    }
}

/// The share of the arcs that join two regions of `layout`, by a sample. Collective.
pub(crate) fn crossing_share<C: Amount>(
    comm: &Comm,
    slice: &Slice<C>,
    layout: &Layout,
    tuning: &Ranks,
) -> f64 {
    let (ends, _, sampled) = slice.inner_sample(comm);
    let (ends, owners) = (
        layout.renumber(comm, ends, tuning),
        Owners::new(&layout.ranges),
    );
    let crossing = ends.iter().filter(|it| owners.of(it.0) != owners.of(it.1));
    comm.sum(crossing.count()) as f64 / comm.sum(sampled).max(1) as f64
}

/// Those of `count` evenly spread arcs that lie in this rank's slice.
pub(super) fn own_arcs<C: Amount>(comm: &Comm, slice: &Slice<C>, count: usize) -> Vec<usize> {
    let (places, first) = (slice.sampled_places(comm, count), slice.share(comm).start);
    places.into_iter().map(|place| place - first).collect()
}
