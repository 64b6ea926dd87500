//! The way of each arc from its slice to the regions of its ends, and of its flow back.

use std::borrow::Cow;
use std::ops::Range;

use bytemuck::Pod;

use super::extent::Extent;
use super::layout::{Layout, Positions};
use super::map::{Map, Owners};
use super::region::{Arcs, Region};
use super::slice::{Ends, Slice};
use crate::comm::{self, Comm};
use crate::model::amount::Amount;
use crate::model::network::MAX_NODES_OR_ARCS;
use crate::model::tuning::Ranks;
use crate::support::memory;
use crate::{Error, Result};

/// A chunk of arcs goes whole to both regions that it touches if it spans less than one part in
/// this many of each, since few chunks then do. The runs stay unbroken, and are sent as they lie.
const NARROW_CHUNK: usize = 8;
/// A shorter run is copied faster by a loop than by a call.
const SHORT_RUN: usize = 8;

/// Where the arcs of a slice went, and where those of a region came from.
#[derive(Default)]
pub(crate) struct Route {
    /// For each rank, the runs of the slice that it was sent.
    sent: Vec<Vec<Range<u32>>>,
    /// The ranks that sent arcs here, ascending, and how many each.
    received: Vec<(usize, usize)>,
    /// The slice's arcs straight from a source to a sink, which no region holds.
    direct: Vec<u32>,
}

impl Route {
    /// Sends each arc of `slice` to its regions in `layout`. Collective.
    pub fn place<'a, C: Amount>(
        comm: &Comm,
        slice: &mut Slice<'a, C>,
        layout: &Layout,
        tuning: &Ranks,
    ) -> Result<(Self, Region<'a, C>)> {
        if !matches!(layout.positions, Positions::Ids) {
            slice.deal(comm);
        }
        let ends = layout.renumber(comm, slice.ends(), tuning);
        let route = Self::new(comm, &ends, &layout.ranges)?;
        let map = Map {
            ranges: layout.ranges.clone(),
            source: ends.source,
            sink: ends.sink,
            is_chain: layout.is_chain,
        };
        let mut packed = Vec::new();
        let mut carry = |positions: Cow<[u32]>, ids| match positions {
            Cow::Borrowed(_) => route.carry(comm, ids, &mut packed),
            Cow::Owned(positions) => route.carry_in_place(comm, positions, &mut packed).into(),
        };
        let (tails, heads) = (
            carry(ends.tails, &slice.tails),
            carry(ends.heads, &slice.heads),
        );
        let mut packed = bytemuck::try_cast_vec(packed).unwrap_or_default();
        let arcs = Arcs {
            tails,
            heads,
            capacities: route.carry(comm, &slice.capacities, &mut packed),
        };
        Ok((route, Region::new(map, comm.rank(), arcs)))
    }

    /// The way to the ranks whose `ranges` hold `ends`. Collective.
    pub(super) fn new(comm: &Comm, ends: &Ends, ranges: &[Range<u32>]) -> Result<Self> {
        let mut route = Self {
            sent: vec![Vec::new(); comm.size()],
            received: Vec::new(),
            direct: Vec::new(),
        };
        let owners = Owners::new(ranges);
        for (chunk, extent) in Extent::of_chunks(ends) {
            let span = extent.inner.least..extent.inner.greatest;
            let is_narrow = |rank: usize| span.len() * NARROW_CHUNK < ranges[rank].len();
            match [span.start, span.end].map(|end| owners.of(end)) {
                _ if extent.has_direct_arc > 0 => route.send_singly(ends, chunk, ranges, &owners),
                [Some(low), Some(high)] if low == high => route.send(low, chunk),
                [Some(low), Some(high)]
                    if ranges[low].end == ranges[high].start
                        && is_narrow(low)
                        && is_narrow(high) =>
                {
                    route.send(low, chunk.clone());
                    route.send(high, chunk);
                }
                _ => route.send_singly(ends, chunk, ranges, &owners),
            }
        }
        let counts = route
            .sent
            .iter()
            .map(|runs| Some(length(runs)).filter(|&it| it > 0));
        let inbox = comm.deliver(&Vec::from_iter(counts.map(Vec::from_iter)));
        route.received = inbox
            .iter()
            .map(|(from, it)| (*from, it.items()[0]))
            .collect();
        // A boundary arc may add a port to the region's nodes.
        let nodes = ranges.get(comm.rank()).map_or(0, |range| range.len());
        comm.agree(match route.region_arcs() + nodes {
            ..=MAX_NODES_OR_ARCS => Ok(route),
            size => Err(Error::Failed(format!(
                "one rank would hold {size} nodes and arcs, and the limit is \
                 {MAX_NODES_OR_ARCS}; use more ranks"
            ))),
        })
    }

    #[inline(always)]
    fn send(&mut self, rank: usize, arcs: Range<u32>) {
        match self.sent[rank].last_mut() {
            _ if arcs.is_empty() => {}
            Some(run) if run.end == arcs.start => run.end = arcs.end,
            _ => self.sent[rank].push(arcs),
        }
    }

    fn send_singly(
        &mut self,
        ends: &Ends,
        arcs: Range<u32>,
        ranges: &[Range<u32>],
        owners: &Owners,
    ) {
        // Most arcs lie inside the same region as the one before: those from `start` on do.
        let (mut rank, mut range, mut start) = (0, 0..0, arcs.start);
        let (tails, heads) = (&*ends.tails, &*ends.heads);
        for arc in arcs.clone() {
            let (tail, head) = (tails[arc as usize], heads[arc as usize]);
            let near = if ends.is_inner(tail) { tail } else { head };
            let far = if ends.is_inner(head) { head } else { near };
            if range.contains(&near) & range.contains(&far) & ends.is_inner(near) {
                continue;
            }
            self.send(rank, start..arc);
            start = arc + 1;
            if (tail, head) == (ends.source, ends.sink) {
                self.direct.push(arc);
            } else if let Some(owner) = owners.of(near).filter(|_| ends.is_inner(near)) {
                (rank, range, start) = (owner, ranges[owner].clone(), arc);
                if let Some(other) = owners.of(far).filter(|&other| other != owner) {
                    self.send(other, arc..arc + 1);
                }
            }
        }
        self.send(rank, start..arcs.end);
    }

    fn region_arcs(&self) -> usize {
        self.received.iter().map(|&(_, count)| count).sum()
    }

    /// The capacity of the network's arcs straight from a source to a sink. Collective.
    pub fn direct<C: Amount>(&self, comm: &Comm, slice: &Slice<C>) -> u128 {
        let own = self
            .direct
            .iter()
            .map(|&arc| slice.capacities[arc as usize].to_u128());
        comm.sum(own.sum())
    }

    /// The slice's start flow, if it has one, on the region's arcs. Collective.
    pub fn start<C: Amount>(&self, comm: &Comm, slice: &Slice<C>) -> Option<Vec<C>> {
        let flows = Cow::Borrowed(&slice.start.as_ref()?[..]);
        Some(self.carry(comm, &flows, &mut Vec::new()).into_owned())
    }

    /// Turns one item for each arc of the slice into one for each arc of the region. One borrowed
    /// run is not copied. `packed` is scratch space, since fresh memory costs more than a copy.
    /// Collective.
    pub(super) fn carry<'a, T: Pod>(
        &self,
        comm: &Comm,
        column: &Cow<'a, [T]>,
        packed: &mut Vec<T>,
    ) -> Cow<'a, [T]> {
        pack(
            column,
            self.sent.iter().filter(|runs| runs.len() > 1),
            packed,
        );
        let mut rest = &packed[..];
        let parcels = self.sent.iter().map(|runs| match &runs[..] {
            [run] => &column[items(run)],
            _ => rest.split_off(..length(runs)).unwrap_or_default(),
        });
        let mut sends = Vec::from_iter(parcels.enumerate());
        if let (Cow::Borrowed(all), [run], 1) =
            (column, &self.sent[comm.rank()][..], self.received.len())
        {
            sends.remove(comm.rank());
            comm.trade(&sends, Vec::new());
            return Cow::Borrowed(&all[items(run)]);
        }
        let mut arrived = memory::zeroed(self.region_arcs());
        comm.trade(
            &sends,
            comm::split(&mut arrived, self.received.iter().copied()),
        );
        Cow::Owned(arrived)
    }

    /// [`carry`](Self::carry) into the column's own memory. Collective.
    fn carry_in_place<T: Pod>(
        &self,
        comm: &Comm,
        mut column: Vec<T>,
        packed: &mut Vec<T>,
    ) -> Vec<T> {
        pack(&column, self.sent.iter(), packed);
        let mut rest = &packed[..];
        let parcel = |runs: &Vec<_>| rest.split_off(..length(runs)).unwrap_or_default();
        let sends = Vec::from_iter(self.sent.iter().map(parcel).enumerate());
        column.resize(self.region_arcs(), T::zeroed());
        comm.trade(
            &sends,
            comm::split(&mut column, self.received.iter().copied()),
        );
        column
    }

    /// Turns the flows on the region's arcs into those on the slice's. Of two regions that hold an
    /// arc, one may report 0. Collective.
    pub fn return_flows<C: Amount>(
        &self,
        comm: &Comm,
        slice: &Slice<C>,
        mut flows: &[C],
    ) -> Vec<C> {
        let parcel = |&(to, count)| (to, flows.split_off(..count).unwrap_or_default());
        let sends = Vec::from_iter(self.received.iter().map(parcel));
        let counts = self.sent.iter().map(|runs| length(runs));
        let mut packed = memory::zeroed::<C>(counts.clone().sum());
        comm.trade(&sends, comm::split(&mut packed, counts.enumerate()));
        let (mut returned, mut packed) = (memory::zeroed::<C>(slice.tails.len()), &packed[..]);
        for run in self.sent.iter().flatten() {
            let flows = &mut returned[items(run)];
            let reported = packed.split_off(..flows.len()).unwrap_or_default();
            flows
                .iter_mut()
                .zip(reported)
                .for_each(|(flow, &it)| *flow = it.max(*flow));
        }
        for &arc in &self.direct {
            returned[arc as usize] = slice.capacities[arc as usize];
        }
        returned
    }
}

/// Fills `packed` with the items of `column` that lie in the runs of `parcels`.
fn pack<'a, T: Pod>(
    column: &[T],
    parcels: impl Iterator<Item = &'a Vec<Range<u32>>> + Clone,
    packed: &mut Vec<T>,
) {
    let count = parcels.clone().map(|runs| length(runs)).sum();
    packed.clear();
    if packed.capacity() < count {
        *packed = memory::with_capacity(count);
    }
    for run in parcels.flatten() {
        match &column[items(run)] {
            short if short.len() < SHORT_RUN => short.iter().for_each(|&it| packed.push(it)),
            long => packed.extend_from_slice(long),
        }
    }
}

fn items(run: &Range<u32>) -> Range<usize> {
    run.start as usize..run.end as usize
}

fn length(runs: &[Range<u32>]) -> usize {
    runs.iter().map(Range::len).sum()
}
