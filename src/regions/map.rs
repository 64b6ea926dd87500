//! Which positions belong to which rank.

use std::ops::Range;

/// The position of every source in a renumbered network.
pub(super) const SOURCE: u32 = u32::MAX;
/// The position of every sink in a renumbered network.
pub(super) const SINK: u32 = u32::MAX - 1;

/// Where every region lies. All ranks hold the same map.
#[derive(Clone, Debug)]
pub(crate) struct Map {
    /// The positions of each region, by rank; disjoint. There may be fewer regions than ranks.
    pub ranges: Vec<Range<u32>>,
    /// The position that stands for the sources. If a range holds it, it is a node without arcs.
    pub source: u32,
    /// The same for the sinks.
    pub sink: u32,
    /// Whether region k touches only k - 1 and k + 1, with the sink's region first. The ranges of
    /// a chain follow one another, all upwards or all downwards.
    pub is_chain: bool,
}

/// Finds the region of a position, nearly always by one look at a small table.
pub(super) struct Owners {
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

/// `0..length` in `count` nearly equal parts.
pub(crate) fn parts(length: u32, count: usize) -> Vec<Range<u32>> {
    let start = |part: usize| (u64::from(length) * part as u64).div_ceil(count as u64) as u32;
    (0..count)
        .map(|part| start(part)..start(part + 1))
        .collect()
}
