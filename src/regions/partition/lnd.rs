//! Leveled nested dissection: regions are slabs of whole levels, counted from the sink.
//!
//! An arc joins nodes of the same or of adjacent levels, so region k touches only k - 1 and k + 1.

use std::ops::Range;

use super::{Layout, Numbering, band, levels};
use crate::flow::problem::Problem;
use crate::model::amount::Amount;

/// A network's nodes in levels, the sink's end first.
pub(crate) struct Levels {
    /// Level k lies between the positions `starts[k]` and `starts[k + 1]`, which may descend.
    pub(super) starts: Vec<u32>,
    /// About how many arcs each level holds.
    pub(super) arcs: Vec<u64>,
    /// No later level has an arc to a sink.
    pub(super) last_drained: usize,
    /// No earlier level has an arc from a source.
    pub(super) first_fed: usize,
    pub(super) numbering: Numbering,
}

impl Levels {
    /// The paper's levels: by distance from the sink.
    pub fn by_search<C: Amount>(problem: &Problem<C>) -> Self {
        levels::search(problem)
    }

    /// Levels of consecutive ids, at a tenth of the cost of a search, if the ids allow it.
    pub fn by_ids<C: Amount>(problem: &Problem<C>) -> Option<Self> {
        band::levels(problem)
    }

    /// By ids where they allow it, and else by search.
    pub fn cheapest<C: Amount>(problem: &Problem<C>) -> Self {
        Self::by_ids(problem).unwrap_or_else(|| Self::by_search(problem))
    }

    pub fn count(&self) -> usize {
        self.arcs.len()
    }

    /// The levels at whose start a cut has all source arcs on one side and all sink arcs on the other.
    pub fn between_terminals(&self) -> Range<usize> {
        self.last_drained + 1..self.first_fed + 1
    }

    /// About how many arcs `levels` hold.
    pub fn arcs_in(&self, levels: Range<usize>) -> u64 {
        self.arcs.get(levels).map_or(0, |arcs| arcs.iter().sum())
    }

    /// At most `regions` slabs with about equally many arcs.
    pub fn slabs(self, regions: usize) -> Layout {
        let anywhere = 1..self.count();
        self.slabs_cut_within(regions, anywhere)
    }

    /// [`Levels::slabs`], where each but the first starts at one of the levels `cuts`.
    pub fn slabs_cut_within(self, regions: usize, cuts: Range<usize>) -> Layout {
        let mut ranges = Vec::new();
        let mut close = |first: usize, end: usize| {
            let (a, b) = (self.starts[first], self.starts[end]);
            ranges.push(a.min(b)..a.max(b));
        };
        let (mut first, mut held) = (0, 0);
        let (mut regions_left, mut arcs_left) = (regions as u64, self.arcs_in(0..self.count()));
        for (level, &arcs) in self.arcs.iter().enumerate() {
            let is_full = (2 * held + arcs) * regions_left >= 2 * arcs_left;
            let is_last_chance = level + 1 == cuts.end;
            if regions_left > 1 && cuts.contains(&level) && (is_full || is_last_chance) {
                close(first, level);
                (regions_left, arcs_left) = (regions_left - 1, arcs_left - held);
                (first, held) = (level, 0);
            }
            held += arcs;
        }
        close(first, self.count());
        Layout {
            ranges,
            is_chain: true,
            numbering: self.numbering,
        }
    }
}
