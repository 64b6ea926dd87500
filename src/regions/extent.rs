//! Which ids some arcs touch, at the speed of memory.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::slice::Ends;
use crate::support::cpu::with_wide_vectors;

/// Long enough to vectorise, short enough that few arcs reach a region that does not need them.
pub(super) const CHUNK_ARCS: usize = 256;

/// The least and the greatest of some nodes; inverted if there are none.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Span {
    pub least: u32,
    pub greatest: u32,
}

impl Span {
    const EMPTY: Self = Self {
        least: u32::MAX,
        greatest: 0,
    };

    #[inline(always)]
    fn union(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
        }
    }

    /// Adds `node` if it `counts`, without a branch.
    #[inline(always)]
    fn include(&mut self, node: u32, counts: bool) {
        let mask = u32::from(counts).wrapping_neg();
        self.least = self.least.min(node | !mask);
        self.greatest = self.greatest.max(node & mask);
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Extent {
    /// The ends that are no terminals.
    pub inner: Span,
    /// The inner heads of source arcs.
    pub fed: Span,
    /// The inner tails of sink arcs.
    pub drained: Span,
    /// The greatest distance between the two ends of an inner arc.
    pub longest: u32,
    /// 1 if an arc runs straight from the source to the sink.
    pub has_direct_arc: u32,
}

impl Extent {
    pub const EMPTY: Self = Self {
        inner: Span::EMPTY,
        fed: Span::EMPTY,
        drained: Span::EMPTY,
        longest: 0,
        has_direct_arc: 0,
    };

    /// The extent of each chunk of `ends`, with its arcs.
    pub fn of_chunks<'a>(ends: &'a Ends) -> impl Iterator<Item = (Range<u32>, Self)> + 'a {
        let chunks = ends
            .tails
            .chunks(CHUNK_ARCS)
            .zip(ends.heads.chunks(CHUNK_ARCS));
        (0..)
            .step_by(CHUNK_ARCS)
            .zip(chunks)
            .map(|(start, (tails, heads))| {
                (
                    start..start + tails.len() as u32,
                    Self::of(ends, tails, heads),
                )
            })
    }

    fn of(ends: &Ends, tails: &[u32], heads: &[u32]) -> Self {
        with_wide_vectors(
            #[inline(always)]
            || Self::measure(ends, tails, heads),
        )
    }

    #[inline(always)]
    fn measure(ends: &Ends, tails: &[u32], heads: &[u32]) -> Self {
        let mut extent = Self::EMPTY;
        for (&tail, &head) in tails.iter().zip(heads) {
            let (least, greatest) = (tail.min(head), tail.max(head));
            extent.inner = extent.inner.union(Span { least, greatest });
            extent.longest = extent.longest.max(greatest - least);
        }
        let all = extent.inner.least..=extent.inner.greatest;
        if all.contains(&ends.source) || all.contains(&ends.sink) {
            extent = Self::EMPTY;
            for (&tail, &head) in tails.iter().zip(heads) {
                let (is_inner_tail, is_inner_head) = (ends.is_inner(tail), ends.is_inner(head));
                let (feeds, drains) = (tail == ends.source, head == ends.sink);
                extent.inner.include(tail, is_inner_tail);
                extent.inner.include(head, is_inner_head);
                extent.fed.include(head, feeds & is_inner_head);
                extent.drained.include(tail, drains & is_inner_tail);
                let mask = u32::from(is_inner_tail & is_inner_head).wrapping_neg();
                extent.longest = extent.longest.max(tail.abs_diff(head) & mask);
                extent.has_direct_arc |= u32::from(feeds & drains);
            }
        }
        extent
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            inner: self.inner.union(other.inner),
            fed: self.fed.union(other.fed),
            drained: self.drained.union(other.drained),
            longest: self.longest.max(other.longest),
            has_direct_arc: self.has_direct_arc | other.has_direct_arc,
        }
    }
}
