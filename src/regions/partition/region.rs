//! One rank's share of a network, with its boundary.

use std::borrow::Cow;
use std::ops::{Deref, Range};

use bytemuck::Pod;

use crate::comm::Message;
use crate::model::amount::Amount;

/// Where every region lies. All ranks hold the same map.
#[derive(Clone, Debug)]
pub(crate) struct Map {
    /// The positions of each region, by rank; disjoint.
    pub ranges: Vec<Range<u32>>,
    /// The position that stands for the sources. If a range holds it, it is a node without arcs.
    pub source: u32,
    /// The same for the sinks.
    pub sink: u32,
    /// Whether region k touches only k - 1 and k + 1, with the sink's region first. The ranges of
    /// a chain follow one another, all upwards or all downwards.
    pub is_chain: bool,
}

/// An array that was borrowed, built or received, and is not copied again.
pub(crate) enum Column<'a, T: Pod> {
    Local(Cow<'a, [T]>),
    Received(Message),
}

impl<T: Pod> Deref for Column<'_, T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        match self {
            Self::Local(items) => items,
            Self::Received(message) => message.items(),
        }
    }
}

/// Arcs with their ends as positions, in input order.
pub(crate) struct Arcs<'a, C: Amount> {
    pub tails: Column<'a, u32>,
    pub heads: Column<'a, u32>,
    pub capacities: Column<'a, C>,
}

impl<C: Amount> Arcs<'_, C> {
    pub fn new(tails: Vec<u32>, heads: Vec<u32>, capacities: Vec<C>) -> Self {
        Self {
            tails: Column::Local(tails.into()),
            heads: Column::Local(heads.into()),
            capacities: Column::Local(capacities.into()),
        }
    }

    pub fn len(&self) -> usize {
        self.tails.len()
    }
}

/// An arc from a source to `node`, or from `node` to a sink.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TerminalArc<C> {
    /// The index in [`Region::arcs`].
    pub arc: u32,
    pub node: u32,
    pub capacity: C,
}

/// An arc between `node` and a node of another region.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing<C> {
    /// The index in [`Region::arcs`].
    pub arc: u32,
    pub node: u32,
    /// The position of the other end.
    pub far: u32,
    /// Whether `node` is the tail.
    pub is_outgoing: bool,
    pub capacity: C,
}

/// All arcs between a region and one neighbour. Both list them in the same order.
#[derive(Clone, Debug)]
pub(crate) struct Border<C> {
    pub rank: usize,
    pub crossings: Vec<Crossing<C>>,
}

/// The nodes of one rank, numbered from 0 in the order of their positions, and their arcs.
pub(crate) struct Region<'a, C: Amount> {
    pub map: Map,
    pub rank: usize,
    /// Empty on a rank that has no region.
    pub range: Range<u32>,
    /// Every arc that touches the region, and perhaps others, which are ignored.
    pub arcs: Arcs<'a, C>,
    pub source_arcs: Vec<TerminalArc<C>>,
    pub sink_arcs: Vec<TerminalArc<C>>,
    /// By ascending rank.
    pub borders: Vec<Border<C>>,
}

/// Arcs are tested for plain inner ones this many at a time, which the compiler vectorises.
const CHUNK_ARCS: usize = 256;

impl<'a, C: Amount> Region<'a, C> {
    /// Sorts out the terminal and boundary arcs among `arcs`.
    pub fn new(map: Map, rank: usize, arcs: Arcs<'a, C>) -> Self {
        let mut region = Self {
            range: map.ranges.get(rank).cloned().unwrap_or(0..0),
            map,
            rank,
            arcs,
            source_arcs: Vec::new(),
            sink_arcs: Vec::new(),
            borders: Vec::new(),
        };
        let is_inner = region.inner_test();
        let (source, sink) = (region.map.source, region.map.sink);
        let owners = Owners::new(&region.map.ranges);
        let mut crossings = vec![Vec::new(); region.map.ranges.len()];
        let Arcs {
            tails,
            heads,
            capacities,
        } = &region.arcs;
        let (tails, heads, capacities) = (&**tails, &**heads, &**capacities);
        let chunks = tails.chunks(CHUNK_ARCS).zip(heads.chunks(CHUNK_ARCS));
        for (first, (tails, heads)) in (0..).step_by(CHUNK_ARCS).zip(chunks) {
            let ends = || tails.iter().copied().zip(heads.iter().copied());
            if ends().fold(true, |all, (tail, head)| {
                all & is_inner(tail) & is_inner(head)
            }) {
                continue;
            }
            for (arc, (tail, head)) in (first..).zip(ends()) {
                let is_outgoing = is_inner(tail);
                let capacity = capacities[arc as usize];
                if is_outgoing == is_inner(head) || capacity == C::ZERO {
                    continue;
                }
                let (near, far) = if is_outgoing {
                    (tail, head)
                } else {
                    (head, tail)
                };
                let node = near - region.range.start;
                let terminal_arc = TerminalArc {
                    arc,
                    node,
                    capacity,
                };
                if tail == source {
                    region.source_arcs.push(terminal_arc);
                } else if head == sink {
                    region.sink_arcs.push(terminal_arc);
                } else if let Some(owner) = owners.of(far).filter(|_| far != source && far != sink)
                {
                    crossings[owner].push(Crossing {
                        arc,
                        node,
                        far,
                        is_outgoing,
                        capacity,
                    });
                }
            }
        }
        let borders = crossings.into_iter().enumerate();
        region.borders = borders
            .filter(|(_, crossings)| !crossings.is_empty())
            .map(|(rank, crossings)| Border { rank, crossings })
            .collect();
        region
    }

    pub fn node_count(&self) -> usize {
        self.range.len()
    }

    /// One item for each of [`Region::arcs`]: tail, head and capacity if both ends are nodes of
    /// this region, and a loop of capacity 0 if not.
    pub fn inner_arcs(&self) -> impl ExactSizeIterator<Item = (u32, u32, C)> + Clone + '_ {
        let (is_inner, start) = (self.inner_test(), self.range.start);
        let ends = self.arcs.tails.iter().zip(self.arcs.heads.iter());
        ends.zip(self.arcs.capacities.iter()).map(
            move |((&tail, &head), &capacity)| match is_inner(tail) & is_inner(head) {
                true => (tail - start, head - start, capacity),
                false => (0, 0, C::ZERO),
            },
        )
    }

    /// The arcs shared with `rank`; none if it is no neighbour.
    pub fn crossings_with(&self, rank: usize) -> &[Crossing<C>] {
        let border = self.borders.iter().find(|border| border.rank == rank);
        border.map_or(&[], |border| &border.crossings)
    }

    /// The boundary arcs that leave this region. Their sum over all regions counts each once.
    pub fn outgoing_count(&self) -> u64 {
        let crossings = self.borders.iter().flat_map(|border| &border.crossings);
        crossings.filter(|crossing| crossing.is_outgoing).count() as u64
    }

    fn inner_test(&self) -> impl Fn(u32) -> bool + Copy + use<C> {
        let (start, count) = (self.range.start, self.range.len() as u32);
        let (source, sink) = (self.map.source, self.map.sink);
        move |end| (end.wrapping_sub(start) < count) & (end != source) & (end != sink)
    }
}

/// Finds the region of a position, nearly always by one look at a small table.
pub(crate) struct Owners {
    /// The regions that have nodes, by position, each with its rank.
    ranges: Vec<(Range<u32>, usize)>,
    /// For each run of `1 << shift` positions, the first of `ranges` that ends after its start.
    first_range: Vec<u32>,
    shift: u32,
}

impl Owners {
    /// The table stays in the first-level cache.
    const TABLE_BITS: u32 = 11;

    pub fn new(ranges: &[Range<u32>]) -> Self {
        let mut ranges: Vec<_> = ranges.iter().cloned().zip(0..).collect();
        ranges.retain(|(range, _)| !range.is_empty());
        ranges.sort_by_key(|(range, _)| range.start);
        let end = ranges.last().map_or(0, |(range, _)| range.end);
        let shift = (u32::BITS - end.leading_zeros()).saturating_sub(Self::TABLE_BITS);
        let first_range = (0..end)
            .step_by(1 << shift)
            .map(|start| ranges.partition_point(|(range, _)| range.end <= start) as u32)
            .collect();
        Self {
            ranges,
            first_range,
            shift,
        }
    }

    #[inline]
    pub fn of(&self, position: u32) -> Option<usize> {
        let first = *self.first_range.get((position >> self.shift) as usize)?;
        let mut candidates = self.ranges[first as usize..].iter();
        let (range, rank) = candidates.find(|(range, _)| position < range.end)?;
        (range.start <= position).then_some(*rank)
    }
}
