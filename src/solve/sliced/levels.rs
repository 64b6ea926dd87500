//! Levels from the sink when no rank holds the network and the ids say nothing about its shape.
//!
//! Each rank looks after a range of ids and learns their neighbours. A search from the sink, with
//! direction ignored, then takes one all-to-all for each level. Every message also says how many
//! nodes its sender has on the level, so each rank can give its nodes their positions at once.

use std::ops::Range;

use crate::Result;
use crate::comm::Comm;
use crate::model::amount::Amount;
use crate::regions::partition::{NOWHERE, SINK};
use crate::regions::shard::{Route, Slice, part_of};
use crate::support::memory;

/// The nodes in level order.
pub(super) struct Levels {
    /// The position of each of this rank's ids.
    pub positions: Vec<u32>,
    /// Where each level starts, and the last ends. The last holds the nodes never reached.
    starts: Vec<u32>,
    /// The nodes and arc ends before each level, and in all.
    weights: Vec<u64>,
}

/// The neighbours of each of a range of ids.
struct Adjacency {
    first: Vec<u32>,
    neighbours: Vec<u32>,
    /// The nodes with an arc to a sink, counted from the range's start.
    drained: Vec<u32>,
}

impl Adjacency {
    fn gather<C: Amount>(comm: &Comm, slice: &Slice<C>, ids: &[Range<u32>]) -> Result<Self> {
        let route = Route::new(comm, slice, ids)?;
        let tails = route.carry(comm, &slice.tails);
        let heads = route.carry(comm, &slice.heads);
        drop(route);
        let own = &ids[comm.rank()];
        let arcs = || tails.iter().copied().zip(heads.iter().copied());
        let edges = || {
            let both_ways = arcs().flat_map(|(tail, head)| [(tail, head), (head, tail)]);
            let inner = both_ways.filter(|&(near, far)| own.contains(&near) && far < SINK);
            inner.map(|(near, far)| ((near - own.start) as usize, far))
        };
        let mut first = memory::zeroed::<u32>(own.len() + 1);
        edges().for_each(|(near, _)| first[near] += 1);
        for node in 0..own.len() {
            first[node + 1] += first[node];
        }
        let mut neighbours = memory::zeroed(first[own.len()] as usize);
        edges().for_each(|(near, far)| {
            first[near] -= 1;
            neighbours[first[near] as usize] = far;
        });
        let to_sink = arcs().filter(|&(_, head)| head == SINK);
        let mut drained: Vec<u32> = to_sink.map(|(tail, _)| tail - own.start).collect();
        drained.sort_unstable();
        drained.dedup();
        Ok(Self {
            first,
            neighbours,
            drained,
        })
    }

    fn of(&self, node: u32) -> &[u32] {
        let node = node as usize;
        &self.neighbours[self.first[node] as usize..self.first[node + 1] as usize]
    }

    /// The number of `nodes`, and that of their neighbours.
    fn size_of(&self, nodes: &[u32]) -> [u32; 2] {
        let ends = nodes.iter().map(|&node| self.of(node).len() as u32);
        [nodes.len() as u32, ends.sum()]
    }

    /// The first level. If that would be much of the network it would order nothing, so the search
    /// starts from one node of it instead.
    fn first_level(&self, comm: &Comm, nodes: u32) -> Vec<u32> {
        let counts = comm.all_gather(self.drained.len());
        if counts.iter().sum::<usize>() * 2 * comm.size() <= nodes as usize {
            return self.drained.clone();
        }
        let is_first = counts.iter().position(|&count| count > 0) == Some(comm.rank());
        self.drained[..usize::from(is_first)].to_vec()
    }
}

impl Levels {
    /// `ids` are the equal [`parts`](crate::regions::shard::parts) of all ids. Collective.
    pub fn search<C: Amount>(comm: &Comm, slice: &Slice<C>, ids: &[Range<u32>]) -> Result<Self> {
        const WAITING: u32 = NOWHERE - 1;
        let adjacency = Adjacency::gather(comm, slice, ids)?;
        let (own, nodes) = (&ids[comm.rank()], ids[comm.size() - 1].end);
        let mut levels = Self {
            positions: memory::filled(own.len(), NOWHERE),
            starts: vec![0],
            weights: vec![0],
        };
        let mut level = adjacency.first_level(comm, nodes);
        let mut outboxes = vec![Vec::new(); comm.size()];
        loop {
            let size = adjacency.size_of(&level);
            for outbox in &mut outboxes {
                outbox.clear();
                outbox.extend(size);
            }
            for &far in level.iter().flat_map(|&node| adjacency.of(node)) {
                outboxes[part_of(far, nodes, comm.size() as u32) as usize].push(far);
            }
            let inboxes = comm.all_to_all(&outboxes);
            let sizes = inboxes.iter().map(|it| [it.items()[0], it.items()[1]]);
            if !levels.append(comm.rank(), &level, sizes) {
                break;
            }
            level.clear();
            for &far in inboxes.iter().flat_map(|inbox| &inbox.items::<u32>()[2..]) {
                let position = &mut levels.positions[(far - own.start) as usize];
                if *position == NOWHERE {
                    *position = WAITING;
                    level.push(far - own.start);
                }
            }
        }
        let all = 0..own.len() as u32;
        level.extend(all.filter(|&node| levels.positions[node as usize] == NOWHERE));
        let sizes = comm.all_gather(adjacency.size_of(&level));
        levels.append(comm.rank(), &level, sizes.into_iter());
        Ok(levels)
    }

    /// Adds a level, of which each rank has `sizes` and this one `own`, unless it is empty.
    fn append(&mut self, rank: usize, own: &[u32], sizes: impl Iterator<Item = [u32; 2]>) -> bool {
        let (start, mut weight) = (self.starts[self.count()], self.weights[self.count()]);
        let mut end = start;
        for (other, [nodes, ends]) in sizes.enumerate() {
            if other == rank {
                for (position, &node) in (end..).zip(own) {
                    self.positions[node as usize] = position;
                }
            }
            end += nodes;
            weight += u64::from(nodes) + u64::from(ends);
        }
        if end > start {
            self.starts.push(end);
            self.weights.push(weight);
        }
        end > start
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// `regions` ranges of positions of about equal weight, and whether they consist of whole
    /// levels. They do unless a level is too heavy for that.
    pub fn slabs(&self, regions: usize) -> (Vec<Range<u32>>, bool) {
        let (total, regions) = (u128::from(self.weights[self.count()]), regions as u128);
        let is_light = |pair: &[u64]| u128::from(pair[1] - pair[0]) * 2 * regions <= total;
        let whole_levels = self.weights.windows(2).all(is_light);
        let start = |region: u128| {
            let weight = (total * region / regions) as u64;
            let level = self.weights.partition_point(|&before| before <= weight) - 1;
            if whole_levels || level == self.count() {
                return self.starts[level];
            }
            let nodes = u128::from(self.starts[level + 1] - self.starts[level]);
            let [before, after] = [level, level + 1].map(|it| u128::from(self.weights[it]));
            self.starts[level] + (nodes * (u128::from(weight) - before) / (after - before)) as u32
        };
        let ranges = (0..regions).map(|region| start(region)..start(region + 1));
        (ranges.collect(), whole_levels)
    }
}
