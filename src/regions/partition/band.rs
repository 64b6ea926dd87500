//! Levels for free, where a file's ids already follow the network's length.
//!
//! If no arc, terminal arcs aside, joins ids more than w apart, then runs of w ids are levels: each
//! touches only the next. If the arcs are also listed roughly by id, a region's arcs are a slice of
//! the input, which can be sent as it lies. One pass over the arcs' ends shows both.

use std::ops::Range;

use super::Numbering;
use super::lnd::Levels;
use crate::flow::problem::Problem;
use crate::model::amount::Amount;

/// Long enough to vectorise, short enough that few arcs reach a region that does not need them.
const BLOCK_ARCS: usize = if cfg!(test) { 4 } else { 1024 };
/// With fewer levels than this, a search from the sink usually finds better ones.
const MIN_LEVELS: u32 = if cfg!(test) { 4 } else { 32 };

/// The input arcs in blocks of equal length, with the nodes that each block touches.
pub(super) struct Blocks {
    /// Terminals do not count.
    spans: Vec<Span>,
    arc_count: usize,
    /// The capacity of the arcs straight from the source to the sink.
    pub direct: u128,
}

/// The least and the greatest of some nodes; inverted if there are none.
#[derive(Clone, Copy)]
struct Span {
    least: u32,
    greatest: u32,
}

impl Span {
    const EMPTY: Self = Self {
        least: u32::MAX,
        greatest: 0,
    };

    fn include(&mut self, node: u32) {
        (self.least, self.greatest) = (self.least.min(node), self.greatest.max(node));
    }

    fn holds(self, node: u32) -> bool {
        (self.least..=self.greatest).contains(&node)
    }

    fn width(self) -> u32 {
        self.greatest.saturating_sub(self.least)
    }
}

impl Blocks {
    /// The runs of arcs that hold every arc with an end in `nodes`.
    pub fn touching(&self, nodes: &Range<u32>) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for (start, span) in (0..).step_by(BLOCK_ARCS).zip(&self.spans) {
            if span.least < nodes.end && span.greatest >= nodes.start {
                let end = self.arc_count.min(start + BLOCK_ARCS);
                match runs.last_mut() {
                    Some(run) if run.end == start => run.end = end,
                    _ => runs.push(start..end),
                }
            }
        }
        runs
    }
}

/// Levels of consecutive ids, if the network has one source and one sink, and its other arcs lie in
/// a narrow band. It gives up at the first sign that it has not.
pub(super) fn levels<C: Amount>(problem: &Problem<C>) -> Option<Levels> {
    let (&[source], &[sink]) = (problem.sources, problem.sinks) else {
        return None;
    };
    let nodes = problem.nodes as u32;
    let widest = nodes / MIN_LEVELS;
    let mut blocks = Blocks {
        spans: Vec::with_capacity(problem.arc_count().div_ceil(BLOCK_ARCS)),
        arc_count: problem.arc_count(),
        direct: 0,
    };
    let (mut fed, mut drained) = (Span::EMPTY, Span::EMPTY);
    let (mut width, mut scattered_blocks) = (1, 0);
    let chunks = problem
        .tails
        .chunks(BLOCK_ARCS)
        .zip(problem.heads.chunks(BLOCK_ARCS));
    for ((tails, heads), capacities) in chunks.zip(problem.capacities.chunks(BLOCK_ARCS)) {
        let (mut span, mut longest) = measure(tails, heads);
        if span.holds(source) || span.holds(sink) {
            (span, longest) = (Span::EMPTY, 0);
            for ((&tail, &head), capacity) in tails.iter().zip(heads).zip(capacities) {
                let [tail_is_inner, head_is_inner] =
                    [tail, head].map(|it| it != source && it != sink);
                if tail_is_inner && head_is_inner {
                    longest = longest.max(tail.abs_diff(head));
                    span.include(tail);
                    span.include(head);
                } else if tail == source && head_is_inner {
                    span.include(head);
                    fed.include(head);
                } else if head == sink && tail_is_inner {
                    span.include(tail);
                    drained.include(tail);
                } else if (tail, head) == (source, sink) {
                    blocks.direct += capacity.to_u128();
                }
            }
        }
        width = width.max(longest);
        // A few blocks may lie all over: those where one section of the file ends and another starts.
        scattered_blocks += usize::from(span.width() > 2 * widest + BLOCK_ARCS as u32);
        let too_scattered = scattered_blocks > 2 + blocks.spans.capacity() / MIN_LEVELS as usize;
        if width > widest || too_scattered {
            return None;
        }
        blocks.spans.push(span);
    }

    let count = nodes.div_ceil(width) as usize;
    let mut starts: Vec<u32> = (0..nodes).step_by(width as usize).chain([nodes]).collect();
    let mut arcs = vec![0; count];
    for span in blocks
        .spans
        .iter()
        .filter(|span| span.least <= span.greatest)
    {
        arcs[(span.least.midpoint(span.greatest) / width) as usize] += BLOCK_ARCS as u64;
    }
    let level_of = |node: u32| (node / width).min(count as u32 - 1) as usize;
    let (last_drained, first_fed) = if fed.greatest < drained.least {
        starts.reverse();
        arcs.reverse();
        let from_the_end = |node| count - 1 - level_of(node);
        (from_the_end(drained.least), from_the_end(fed.greatest))
    } else {
        (level_of(drained.greatest), level_of(fed.least))
    };
    Some(Levels {
        starts,
        arcs,
        last_drained,
        first_fed,
        numbering: Numbering::Kept(blocks),
    })
}

/// The span of all ends, and the greatest distance between the two ends of an arc.
fn measure(tails: &[u32], heads: &[u32]) -> (Span, u32) {
    #[inline(always)]
    fn plain(tails: &[u32], heads: &[u32]) -> (Span, u32) {
        let (mut least, mut greatest, mut longest) = (u32::MAX, 0, 0);
        for (&tail, &head) in tails.iter().zip(heads) {
            let (low, high) = (tail.min(head), tail.max(head));
            (least, greatest) = (least.min(low), greatest.max(high));
            longest = longest.max(high - low);
        }
        (Span { least, greatest }, longest)
    }
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn wide(tails: &[u32], heads: &[u32]) -> (Span, u32) {
            plain(tails, heads)
        }
        // SAFETY: the processor has just been seen to support AVX2.
        return unsafe { wide(tails, heads) };
    }
    plain(tails, heads)
}
