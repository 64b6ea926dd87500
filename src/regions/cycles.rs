//! Cancels the cycles of a flow that is spread over the regions.
//!
//! Each region cancels its own. A cycle through several must come back, so its positions lie in one
//! *span* of overlapping backward arcs, and in each region it runs from a boundary arc to a boundary
//! arc. In a chain the spans are short, and in an image few arcs lie on such a way. Those that pass
//! both tests go to one rank for each span.

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use super::map::Owners;
use super::region::{Crossing, Region};
use crate::comm::Comm;
use crate::flow::residual;
use crate::model::amount::Amount;
use crate::support::adjacency::Adjacency;

/// An arc with flow, between positions.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Carrier<C> {
    tail: u32,
    head: u32,
    flow: C,
}

/// The positions from `low` to `high`, both included.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Span {
    low: u32,
    high: u32,
}

/// Lowers `flows`, one for each of the region's arcs, until they hold no cycle. Those through several
/// regions stay if that would move over `most_gathered` arcs. A boundary arc must have its flow at both
/// ends, and keeps it at its tail. Collective.
pub(crate) fn cancel_cycles<C: Amount>(
    comm: &Comm,
    region: &Region<C>,
    flows: &mut [C],
    most_gathered: u64,
) {
    let (mut arcs, mut tails, mut heads, mut amounts) = (vec![], vec![], vec![], vec![]);
    for (arc, ((tail, head, _), &flow)) in (0u32..).zip(region.inner_arcs().zip(&*flows)) {
        if (flow != C::ZERO) & (tail != head) {
            arcs.push(arc);
            tails.push(tail);
            heads.push(head);
            amounts.push(flow);
        }
    }
    residual::cancel_cycles(region.node_count(), &tails, &heads, &mut amounts);
    for (&arc, amount) in arcs.iter().zip(amounts) {
        flows[arc as usize] = amount;
    }
    let carries = |arc: u32| flows[arc as usize] != C::ZERO;
    let inner = arcs.iter().zip(tails.iter().zip(&heads));
    let inner = inner
        .filter(|it| carries(*it.0))
        .map(|(&arc, (&tail, &head))| (arc, tail, head));
    let crossings = Vec::from_iter(region.crossings().filter(|it| carries(it.arc)).copied());
    let spans = spans(
        comm,
        region,
        inner.clone().map(|it| (it.1, it.2)),
        &crossings,
    );
    let suspects = suspects(region, inner, &crossings, &spans);
    for crossing in crossings.iter().filter(|it| !it.is_outgoing) {
        flows[crossing.arc as usize] = C::ZERO;
    }
    if !spans.is_empty() && comm.sum(suspects.len() as u64) <= most_gathered {
        cancel_by_span(comm, region, flows, &suspects);
    }
}

/// The spans that touch several regions, ascending. Collective.
fn spans<C: Amount>(
    comm: &Comm,
    region: &Region<C>,
    inner: impl Iterator<Item = (u32, u32)>,
    crossings: &[Crossing<C>],
) -> Vec<Span> {
    let (start, nodes) = (region.range.start, region.node_count());
    let rises = |it: &Crossing<C>| (it.far > start) == it.is_outgoing;
    let lean = crossings.iter().map(|it| if rises(it) { 1 } else { -1i64 });
    let backward_rises = comm.sum(lean.sum::<i64>()) < 0;
    let backward = crossings.iter().filter(|it| rises(it) == backward_rises);
    let sides = [false, true].map(|is_above| {
        let arcs = backward.clone().filter(|it| (it.far > start) == is_above);
        let ends = arcs.flat_map(|it| [it.far, start + it.node]);
        Some(Span {
            low: ends.clone().min()?,
            high: ends.max()?,
        })
    });
    let mut own = Vec::from_iter(sides.into_iter().flatten());
    if !own.is_empty() {
        // How many backward arcs pass between each node and the next.
        let mut passing = vec![0i32; nodes];
        for (tail, head) in inner.filter(|&(tail, head)| (tail < head) == backward_rises) {
            passing[tail.min(head) as usize] += 1;
            passing[tail.max(head) as usize] -= 1;
        }
        (1..nodes).for_each(|node| passing[node] += passing[node - 1]);
        let is_passed = |at: u32| passing.get(at.wrapping_sub(start) as usize) > Some(&0);
        for span in &mut own {
            while is_passed(span.high) {
                span.high += 1;
            }
            while is_passed(span.low.wrapping_sub(1)) {
                span.low -= 1;
            }
        }
    }
    let mut spans = comm.all_gather_joined(&own);
    spans.sort_unstable();
    spans.dedup_by(|next, kept| {
        let overlaps = next.low <= kept.high;
        kept.high = if overlaps {
            kept.high.max(next.high)
        } else {
            kept.high
        };
        overlaps
    });
    spans
}

/// The region's arcs that may lie on a cycle through several regions, each with its span.
fn suspects<C: Amount>(
    region: &Region<C>,
    inner: impl Iterator<Item = (u32, u32, u32)>,
    crossings: &[Crossing<C>],
    spans: &[Span],
) -> Vec<(u32, Span)> {
    let (start, end) = (region.range.start, region.range.end);
    let near = Vec::from_iter(spans.iter().filter(|it| it.low < end && it.high >= start));
    let span_of = |one: u32, other: u32| {
        let holds = |span: &&&Span| span.low <= one.min(other) && one.max(other) <= span.high;
        near.iter().find(holds).map(|span| **span)
    };
    if near.is_empty() {
        return Vec::new();
    }
    let inner = inner.filter_map(|it| Some((it, span_of(start + it.1, start + it.2)?)));
    let inner = Vec::from_iter(inner);
    let crossings = crossings
        .iter()
        .filter_map(|it| Some((it, span_of(start + it.node, it.far)?)));
    let [is_entered, is_left] = [false, true].map(|is_outgoing| {
        let steps = inner.iter().map(|&((_, tail, head), _)| match is_outgoing {
            false => (tail, head),
            true => (head, tail),
        });
        let roots = crossings
            .clone()
            .filter(|it| it.0.is_outgoing == is_outgoing);
        Adjacency::new(region.node_count(), steps).reached_from(roots.map(|it| it.0.node))
    });
    let through = inner
        .iter()
        .filter(|(it, _)| is_entered[it.1 as usize] && is_left[it.2 as usize]);
    let leaving = crossings.filter(|(it, _)| it.is_outgoing && is_entered[it.node as usize]);
    let through = through.map(|&((arc, ..), span)| (arc, span));
    through
        .chain(leaving.map(|(it, span)| (it.arc, span)))
        .collect()
}

/// Has the region in which each span starts cancel the cycles of its arcs. Collective.
fn cancel_by_span<C: Amount>(
    comm: &Comm,
    region: &Region<C>,
    flows: &mut [C],
    suspects: &[(u32, Span)],
) {
    let owners = Owners::new(&region.map.ranges);
    let (mut questions, mut arcs) = (vec![vec![]; comm.size()], vec![vec![]; comm.size()]);
    for &(arc, span) in suspects {
        let (arc, rank) = (arc as usize, owners.of(span.low).unwrap_or(0));
        arcs[rank].push(arc);
        questions[rank].push(Carrier {
            tail: region.arcs.tails[arc],
            head: region.arcs.heads[arc],
            flow: flows[arc],
        });
    }
    let lowered = comm.ask(&questions, |asked| {
        let mut numbers = FxHashMap::default();
        let mut number = |position: u32| {
            let next = numbers.len() as u32;
            *numbers.entry(position).or_insert(next)
        };
        let carriers = asked
            .flatten()
            .map(|it| (number(it.tail), number(it.head), it.flow));
        let (tails, heads, mut amounts): (Vec<_>, Vec<_>, Vec<C>) = carriers.collect();
        residual::cancel_cycles(numbers.len(), &tails, &heads, &mut amounts);
        amounts
    });
    for (&arc, &flow) in arcs.iter().flatten().zip(lowered.iter().flatten()) {
        flows[arc] = flow;
    }
}
