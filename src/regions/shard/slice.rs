//! Runs of the arc list, and the all-to-all that turns them into regions.

use std::ops::Range;

use bytemuck::Pod;

use crate::comm::Comm;
use crate::model::amount::Amount;
use crate::model::network::MAX_NODES_OR_ARCS;
use crate::regions::partition::{Arcs, Map, Owners, Region, SINK, SOURCE};
use crate::support::memory;
use crate::{Error, Result};

/// The sources and the sinks, each sorted.
#[derive(Clone, Debug)]
pub(crate) struct Terminals {
    pub sources: Vec<u32>,
    pub sinks: Vec<u32>,
}

impl Terminals {
    /// [`SOURCE`] or [`SINK`] for a terminal, and any other node as it is.
    #[inline]
    pub fn mark(&self, node: u32) -> u32 {
        if self.sources.binary_search(&node).is_ok() {
            SOURCE
        } else if self.sinks.binary_search(&node).is_ok() {
            SINK
        } else {
            node
        }
    }

    /// [`mark`](Self::mark)s the tails and the heads of some arcs.
    pub fn mark_all(&self, ends: [&mut [u32]; 2]) {
        for ends in ends {
            // This form of the same rule vectorises.
            if let (&[source], &[sink]) = (&self.sources[..], &self.sinks[..]) {
                let other = |node| if node == sink { SINK } else { node };
                let mark = |node| if node == source { SOURCE } else { other(node) };
                ends.iter_mut().for_each(|end| *end = mark(*end));
            } else {
                ends.iter_mut().for_each(|end| *end = self.mark(*end));
            }
        }
    }

    /// The first node that is no terminal.
    pub fn first_inner(&self) -> u32 {
        (0..).find(|&node| self.mark(node) == node).unwrap_or(0)
    }
}

/// Consecutive arcs. The slices of all ranks, in rank order, are the network's arcs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slice<C> {
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    pub capacities: Vec<C>,
}

impl<C: Amount> Slice<C> {
    /// Cuts the arcs that rank 0 passes into equal slices. Collective.
    pub fn deal(comm: &Comm, tails: &[u32], heads: &[u32], capacities: &[C]) -> Self {
        fn send<'a, T: Pod>(comm: &Comm, all: &'a [T]) -> &'a [T] {
            let start = |rank| all.len() * rank / comm.size();
            for rank in 1..comm.size() {
                comm.send(rank, &all[start(rank)..start(rank + 1)]);
            }
            &all[..start(1)]
        }
        fn copy<T: Pod>(items: &[T]) -> Vec<T> {
            memory::collect(items.iter().copied())
        }
        if !comm.is_root() {
            return Self {
                tails: copy(comm.receive(0).items()),
                heads: copy(comm.receive(0).items()),
                capacities: copy(comm.receive(0).items()),
            };
        }
        let own = (send(comm, tails), send(comm, heads), send(comm, capacities));
        Self {
            tails: copy(own.0),
            heads: copy(own.1),
            capacities: copy(own.2),
        }
    }

    pub fn ends(&self) -> impl Iterator<Item = (u32, u32)> + Clone + '_ {
        self.tails.iter().copied().zip(self.heads.iter().copied())
    }

    /// Replaces each end that is not a marked terminal by its `position`.
    pub fn renumber(&mut self, position: impl Fn(u32) -> u32) {
        for ends in [&mut self.tails, &mut self.heads] {
            for end in ends {
                *end = if *end < SINK { position(*end) } else { *end };
            }
        }
    }

    /// Sends each arc to the ranks that own its ends, which must be positions of `map`. Collective.
    pub fn into_region(self, comm: &Comm, map: Map) -> Result<(Region<'static, C>, Route<C>)> {
        let route = Route::new(comm, &self, &map.ranges)?;
        // Each column is freed as soon as it has gone.
        let tails = route.carry(comm, &{ self.tails });
        let heads = route.carry(comm, &{ self.heads });
        let capacities = route.carry(comm, &{ self.capacities });
        let arcs = Arcs::new(tails, heads, capacities);
        Ok((Region::new(map, comm.rank(), arcs), route))
    }
}

/// Where the arcs of a slice went, and where those of a region came from.
pub(crate) struct Route<C> {
    /// For each rank, the arcs of the slice that it was sent.
    sent: Vec<Vec<u32>>,
    /// The region's arcs `received[r]..received[r + 1]` came from rank `r`.
    received: Vec<usize>,
    /// The slice's arcs straight from a source to a sink, which no region holds.
    direct: Vec<(u32, C)>,
    slice_arcs: usize,
}

impl<C: Amount> Route<C> {
    /// The way to the ranks whose `ranges` hold the ends of `slice`. Collective.
    pub fn new(comm: &Comm, slice: &Slice<C>, ranges: &[Range<u32>]) -> Result<Self> {
        let owners = Owners::new(ranges);
        let (mut sent, mut direct) = (vec![Vec::new(); comm.size()], Vec::new());
        // Most arcs lie inside the same region as the one before.
        let (mut rank, mut range) = (0, 0..0);
        for (arc, (tail, head)) in (0..).zip(slice.ends()) {
            let (low, high) = (tail.min(head), tail.max(head));
            if !range.contains(&low) {
                let Some(owner) = owners.of(low) else {
                    if (tail, head) == (SOURCE, SINK) {
                        direct.push((arc, slice.capacities[arc as usize]));
                    }
                    continue;
                };
                (rank, range) = (owner, ranges[owner].clone());
            }
            sent[rank].push(arc);
            if (high >= range.end) & (high < SINK)
                && let Some(other) = owners.of(high)
            {
                sent[other].push(arc);
            }
        }
        let counts: Vec<_> = sent.iter().map(|arcs| vec![arcs.len()]).collect();
        let mut received = vec![0];
        for (rank, count) in comm.all_to_all(&counts).iter().enumerate() {
            received.push(received[rank] + count.items::<usize>()[0]);
        }
        // A boundary arc may add a port to the region's nodes.
        let nodes = ranges.get(comm.rank()).map_or(0, |range| range.len());
        comm.agree(match received[comm.size()] + nodes {
            ..=MAX_NODES_OR_ARCS => Ok(()),
            size => Err(Error::Failed(format!(
                "one rank would hold {size} nodes and arcs, and the limit is \
                 {MAX_NODES_OR_ARCS}; use more ranks"
            ))),
        })?;
        Ok(Self {
            sent,
            received,
            direct,
            slice_arcs: slice.tails.len(),
        })
    }

    /// The capacity of the network's arcs straight from a source to a sink. Collective.
    pub fn direct(&self, comm: &Comm) -> u128 {
        let own = self.direct.iter().map(|arc| arc.1.to_u128()).sum();
        comm.all_reduce(own, |a: u128, b| a + b)
    }

    /// Turns one item for each arc of the slice into one for each arc of the region. Collective.
    pub fn carry<T: Pod>(&self, comm: &Comm, column: &[T]) -> Vec<T> {
        let picked = |rank: usize| self.sent[rank].iter().map(|&arc| column[arc as usize]);
        for rank in others(comm).filter(|&rank| !self.sent[rank].is_empty()) {
            comm.post(rank, &Vec::from_iter(picked(rank)));
        }
        let mut arrived = memory::with_capacity(self.received[comm.size()]);
        for rank in 0..comm.size() {
            if rank == comm.rank() {
                arrived.extend(picked(rank));
            } else if self.received[rank] < self.received[rank + 1] {
                arrived.extend_from_slice(comm.receive(rank).items());
            }
        }
        arrived
    }

    /// Turns the flows on the region's arcs into those on the slice's. Collective.
    pub fn return_flows(&self, comm: &Comm, flows: &[C]) -> Vec<C> {
        let from = |rank: usize| &flows[self.received[rank]..self.received[rank + 1]];
        for rank in others(comm).filter(|&rank| !from(rank).is_empty()) {
            comm.post(rank, from(rank));
        }
        let mut returned = memory::zeroed::<C>(self.slice_arcs);
        for (rank, arcs) in self.sent.iter().enumerate() {
            let message = (rank != comm.rank() && !arcs.is_empty()).then(|| comm.receive(rank));
            let amounts = message.as_ref().map_or(from(rank), |it| it.items());
            for (&arc, &amount) in arcs.iter().zip(amounts) {
                returned[arc as usize] = amount.max(returned[arc as usize]);
            }
        }
        for &(arc, capacity) in &self.direct {
            returned[arc as usize] = capacity;
        }
        returned
    }
}

/// The other ranks, starting with the next, so that they do not all send to one at once.
fn others(comm: &Comm) -> impl Iterator<Item = usize> {
    (comm.rank() + 1..comm.size()).chain(0..comm.rank())
}
