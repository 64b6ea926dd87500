//! The part of a network that one rank solves, with its boundary.

use std::borrow::Cow;
use std::ops::Range;

use super::extent::CHUNK_ARCS;
use super::map::{Map, Owners};
use crate::model::amount::Amount;
use crate::support::memory;

/// Arcs with their ends as positions, in input order.
pub(crate) struct Arcs<'a, C: Amount> {
    pub tails: Cow<'a, [u32]>,
    pub heads: Cow<'a, [u32]>,
    pub capacities: Cow<'a, [C]>,
}

impl<C: Amount> Arcs<'_, C> {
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

    /// The boundary arcs, border by border.
    pub fn crossings(&self) -> impl Iterator<Item = &Crossing<C>> + Clone {
        self.borders.iter().flat_map(|border| &border.crossings)
    }

    /// The boundary arcs that leave this region. Their sum over all regions counts each once.
    pub fn outgoing_count(&self) -> u64 {
        self.crossings().filter(|it| it.is_outgoing).count() as u64
    }

    /// The capacity of the source arcs.
    pub fn supply(&self) -> C::Excess {
        self.source_arcs.iter().map(|it| it.capacity.widen()).sum()
    }

    /// The excess of each node, and then `spare` zeros, with the terminal arcs saturated and
    /// `flows` on the others.
    pub fn excess(&self, flows: Option<&[C]>, spare: usize) -> Vec<C::Excess> {
        let mut excess = memory::zeroed::<C::Excess>(self.node_count() + spare);
        for arc in &self.source_arcs {
            excess[arc.node as usize] += arc.capacity.widen();
        }
        for arc in &self.sink_arcs {
            excess[arc.node as usize] -= arc.capacity.widen();
        }
        let Some(flows) = flows else {
            return excess;
        };
        for ((tail, head, _), &flow) in self.inner_arcs().zip(flows) {
            if tail != head {
                excess[tail as usize] -= flow.widen();
                excess[head as usize] += flow.widen();
            }
        }
        for crossing in self.crossings() {
            let flow = flows[crossing.arc as usize].widen();
            excess[crossing.node as usize] += if crossing.is_outgoing { -flow } else { flow };
        }
        excess
    }

    fn inner_test(&self) -> impl Fn(u32) -> bool + Copy + use<C> {
        let (start, count) = (self.range.start, self.range.len() as u32);
        let (source, sink) = (self.map.source, self.map.sink);
        move |end| (end.wrapping_sub(start) < count) & (end != source) & (end != sink)
    }
}
