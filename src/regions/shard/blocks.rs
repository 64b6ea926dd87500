//! A partition that costs next to nothing, for networks whose ids are local.
//!
//! In a lattice numbered row by row, many arcs join ids one stride apart. Writing the ids in rows
//! of that stride, a region is a rectangle. A sample of the arcs decides how many go down and how
//! many across: first so that every region holds both source and sink arcs, and can work from the
//! start, then so that few arcs cross. Without a stride, regions are ranges of ids.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use crate::comm::Comm;

/// Enough to tell a boundary of one arc in a hundred from one of two.
const SAMPLED_ARCS: usize = 8192;
/// Terminal arcs are all kept up to this number; after that, one from each chunk.
const ALL_TERMINAL_ARCS: usize = 2048;
const CHUNK_ARCS: usize = 512;
/// A stride accounts for at least one arc in this many, even with 26 neighbours to a voxel.
const STRIDE_RARITY: usize = 20;

/// Some of a network's arcs.
pub(crate) struct Sample {
    /// The ends of arcs between inner nodes.
    pub arcs: Vec<[u32; 2]>,
    /// Heads of source arcs.
    pub fed: Vec<u32>,
    /// Tails of sink arcs.
    pub drained: Vec<u32>,
    /// The share of the sampled arcs that touch a terminal.
    pub terminal_share: f64,
}

impl Sample {
    /// A sample of the inner arcs among `tails` and `heads`, which are one of `slices` slices.
    pub fn of_inner_arcs([tails, heads]: [&[u32]; 2], terminals: [u32; 2], slices: usize) -> Self {
        let count = SAMPLED_ARCS.div_ceil(slices).min(tails.len());
        // Multiples of the golden ratio are evenly spread, and keep step with no lattice.
        let fractions = (0..count as u64).map(|index| index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let places = fractions.map(|it| ((u128::from(it) * tails.len() as u128) >> 64) as usize);
        let mut arcs: Vec<_> = places.map(|arc| [tails[arc], heads[arc]]).collect();
        arcs.retain(|ends| ends.iter().all(|end| !terminals.contains(end)));
        Self {
            terminal_share: (count - arcs.len()) as f64 / count.max(1) as f64,
            arcs,
            fed: Vec::new(),
            drained: Vec::new(),
        }
    }

    /// Adds terminal arcs, which takes a pass over the arcs.
    pub fn with_terminal_arcs(mut self, [tails, heads]: [&[u32]; 2], terminals: [u32; 2]) -> Self {
        let next_to = |terminal: u32, near: &[u32], far: &[u32]| {
            let mut nodes = Vec::new();
            for (near, far) in near.chunks(CHUNK_ARCS).zip(far.chunks(CHUNK_ARCS)) {
                if near.contains(&terminal) {
                    let wanted = ALL_TERMINAL_ARCS.saturating_sub(nodes.len()).max(1);
                    let ends = near.iter().zip(far);
                    let hits =
                        ends.filter(|&(&near, far)| near == terminal && !terminals.contains(far));
                    nodes.extend(hits.map(|(_, &far)| far).take(wanted));
                }
            }
            nodes
        };
        self.fed = next_to(terminals[0], tails, heads);
        self.drained = next_to(terminals[1], heads, tails);
        self
    }

    /// On rank 0, a sample of every rank's slice. Collective.
    pub fn of_slices(comm: &Comm, ends: [&[u32]; 2], terminals: [u32; 2]) -> Self {
        let own = Self::of_inner_arcs(ends, terminals, comm.size());
        let own = own.with_terminal_arcs(ends, terminals);
        Self {
            arcs: comm.gather_joined(&own.arcs),
            fed: comm.gather_joined(&own.fed),
            drained: comm.gather_joined(&own.drained),
            terminal_share: comm.all_reduce(own.terminal_share, |a, b| a + b) / comm.size() as f64,
        }
    }

    /// The longest distance between ids that many arcs span; 1 if there is none.
    pub fn stride(&self) -> u32 {
        let mut counts = FxHashMap::<u32, usize>::default();
        for [tail, head] in &self.arcs {
            *counts.entry(tail.abs_diff(*head)).or_default() += 1;
        }
        counts.retain(|_, count| *count * STRIDE_RARITY >= self.arcs.len());
        counts.into_keys().fold(1, u32::max)
    }
}

/// The ids from `origin` on, in `rows` rows of `stride`, cut into `down` times `across` regions.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Blocks {
    origin: u32,
    stride: u32,
    rows: u32,
    down: u32,
    across: u32,
    /// The share of the sampled arcs that join two regions.
    pub crossing_share: f32,
    /// The share of the regions that hold both a source arc and a sink arc.
    pub busy_share: f32,
}

impl Blocks {
    /// The best way to cut the inner nodes, which lie in `ids`, into `regions` rectangles.
    pub fn choose(sample: &Sample, ids: Range<u32>, regions: usize) -> Self {
        let (regions, stride) = (regions as u32, sample.stride());
        let shapes = (1..=regions.min(stride)).filter(|&across| regions.is_multiple_of(across));
        let candidates = shapes.map(|across| {
            let blocks = Self {
                origin: ids.start,
                stride,
                rows: (ids.len() as u32).div_ceil(stride),
                down: regions / across,
                across,
                ..Self::zeroed()
            };
            blocks.measured(sample)
        });
        let cost = |blocks: &Self| (-blocks.busy_share, blocks.crossing_share);
        let best = candidates.reduce(|a, b| if cost(&b) < cost(&a) { b } else { a });
        best.expect("one region across is always possible")
    }

    fn measured(mut self, sample: &Sample) -> Self {
        let owner = |node: u32| {
            let (row, column) = self.row_and_column(node);
            part_of(row, self.rows, self.down) * self.across
                + part_of(column, self.stride, self.across)
        };
        let crosses = |ends: &&[u32; 2]| owner(ends[0]) != owner(ends[1]);
        let crossing = sample.arcs.iter().filter(crosses).count();
        let mut holds = vec![[false; 2]; self.regions()];
        for (kind, nodes) in [&sample.fed, &sample.drained].into_iter().enumerate() {
            for &node in nodes {
                holds[owner(node) as usize][kind] = true;
            }
        }
        let busy = holds.iter().filter(|&&both| both == [true; 2]).count();
        self.crossing_share = crossing as f32 / sample.arcs.len().max(1) as f32;
        self.busy_share = busy as f32 / self.regions() as f32;
        self
    }

    pub fn regions(&self) -> usize {
        (self.down * self.across) as usize
    }

    /// The positions of each region, ascending. A few of the last stand for no node.
    pub fn ranges(&self) -> Vec<Range<u32>> {
        let bands = parts(self.rows, self.down);
        let blocks = bands.flat_map(|rows| {
            let start = move |column| rows.start * self.stride + column * (rows.end - rows.start);
            parts(self.stride, self.across).map(move |it| start(it.start)..start(it.end))
        });
        blocks.collect()
    }

    /// The position of each inner node. Within a region, nodes keep their order.
    pub fn positions(&self) -> impl Fn(u32) -> u32 + use<> {
        let blocks = *self;
        // The first index and the length of the part that each row, or column, lies in.
        let table = |length, count| {
            let parts = parts(length, count).filter(|_| self.across > 1);
            let each =
                |part: Range<u32>| part.clone().map(move |_| (part.start, part.len() as u32));
            Vec::from_iter(parts.flat_map(each))
        };
        let (bands, strips) = (table(self.rows, self.down), table(self.stride, self.across));
        move |node| {
            if blocks.across == 1 {
                return node - blocks.origin;
            }
            let (row, column) = blocks.row_and_column(node);
            let ((top, height), (left, width)) = (bands[row as usize], strips[column as usize]);
            top * blocks.stride + left * height + (row - top) * width + (column - left)
        }
    }

    #[inline]
    fn row_and_column(&self, node: u32) -> (u32, u32) {
        let place = node - self.origin;
        (place / self.stride, place % self.stride)
    }
}

/// `0..length` in `count` nearly equal parts.
pub(crate) fn parts(length: u32, count: u32) -> impl Iterator<Item = Range<u32>> {
    let start =
        move |part: u32| (u64::from(length) * u64::from(part)).div_ceil(count.into()) as u32;
    (0..count).map(move |part| start(part)..start(part + 1))
}

/// Which of those [`parts`] holds `index`.
#[inline]
pub(crate) fn part_of(index: u32, length: u32, count: u32) -> u32 {
    (u64::from(index) * u64::from(count) / u64::from(length)) as u32
}
