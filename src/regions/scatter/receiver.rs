//! Sorts the arcs that reach a rank: into its diagonals, its boundary, or the post.
//!
//! Consecutive arcs mostly lie close. So they are looked at in batches, and singly only where a batch
//! is not all inside one region.

use std::ops::Range;

use super::post::{Placed, Post};
use crate::flow::diagonals::Scatter;
use crate::model::amount::{Amount, Number};
use crate::support::cpu::with_wide_vectors;

/// Four vectors of arcs, which is less than most boxes have in a row.
const BATCH: usize = 32;

pub(super) struct Receiver<C: Amount> {
    /// Of a slab, it also has the nodes above that its arcs reach.
    pub scatter: Scatter<C>,
    pub own: Range<u32>,
    pub terminals: [u32; 2],
    pub are_slabs: bool,
    pub supply: C::Excess,
    /// The capacity of the arcs from a source to a sink that this rank has read.
    pub direct: u128,
    pub crossings: Vec<(u32, u32, C)>,
}

/// The least and the greatest of some `ends`.
#[inline(always)]
fn span(ends: impl Iterator<Item = (u32, u32)>) -> [u32; 2] {
    ends.fold([u32::MAX, 0], |[low, high], (tail, head)| {
        [low.min(tail.min(head)), high.max(tail.max(head))]
    })
}

impl<C: Amount> Receiver<C> {
    /// Adds what is this rank's of a piece that it has read, and posts what others need. Returns `None` if
    /// an arc fits no diagonal.
    #[inline(never)]
    pub fn take_piece(
        &mut self,
        [tails, heads]: [&[u32]; 2],
        capacities: &[C],
        post: &mut Post<C>,
    ) -> Option<()> {
        let batches = tails
            .as_chunks::<BATCH>()
            .0
            .iter()
            .zip(heads.as_chunks::<BATCH>().0);
        let mut spans = vec![[0; 2]; batches.len()];
        with_wide_vectors(
            #[inline(always)]
            || {
                for (place, (tails, heads)) in spans.iter_mut().zip(batches) {
                    *place = span(tails.iter().copied().zip(heads.iter().copied()));
                }
            },
        );
        let arcs = |places: Range<usize>| {
            let ends = tails[places.clone()].iter().zip(&heads[places.clone()]);
            let ends = ends.map(|(&tail, &head)| (tail, head));
            ends.zip(capacities[places].iter().copied()).map(Placed::of)
        };
        let mut done = 0;
        while done < tails.len() {
            let rest = &spans[done / BATCH..];
            let [own, other] = [&self.own, post.last_region()].map(|it| self.arcs_inside(it, rest));
            let run = done..tails.len().min(done + own.max(other).max(BATCH));
            done = run.end;
            match (own, other) {
                (1.., _) => self.add_inner(arcs(run))?,
                (_, 1..) => post.add_to_last(arcs(run)),
                _ => self.take(
                    arcs(run),
                    #[inline(always)]
                    |arc, ends| post.add(arc, ends),
                )?,
            }
        }
        Some(())
    }

    /// Adds the arcs that others have sent. Returns `None` if one fits no diagonal.
    pub fn take_inbox(&mut self, inbox: &[Placed<C>]) -> Option<()> {
        inbox.chunks(BATCH).try_for_each(|batch| {
            let span = span(batch.iter().map(|it| (it.tail, it.head)));
            match self.arcs_inside(&self.own, &[span]) {
                0 => self.take(batch.iter().copied(), |_, _| {}),
                _ => self.add_inner(batch.iter().copied()),
            }
        })
    }

    /// How many arcs there are in the first batches whose `spans` lie in `region` and pass no terminal.
    #[inline(always)]
    fn arcs_inside(&self, region: &Range<u32>, spans: &[[u32; 2]]) -> usize {
        let is_inside = |&&[low, high]: &&[u32; 2]| {
            let passes_a_terminal = self.terminals.iter().any(|it| (low..=high).contains(it));
            region.start <= low && high < region.end && !passes_a_terminal
        };
        BATCH * spans.iter().take_while(is_inside).count()
    }

    /// Adds `arcs` between own inner nodes.
    #[inline(never)]
    fn add_inner(&mut self, mut arcs: impl Iterator<Item = Placed<C>>) -> Option<()> {
        let (first, mut adder) = (self.own.start, self.scatter.adder());
        arcs.try_for_each(|arc| adder.add(arc.tail - first, arc.head - first, arc.capacity))
    }

    /// Adds what is this rank's of `arcs`. Those that another needs go to `pass_on`, with the positions
    /// whose owners do. Returns `None` if one fits no diagonal.
    #[inline(never)]
    fn take(
        &mut self,
        arcs: impl Iterator<Item = Placed<C>>,
        mut pass_on: impl FnMut(Placed<C>, [u32; 2]),
    ) -> Option<()> {
        let ([source, sink], first) = (self.terminals, self.own.start);
        let (count, held) = (
            self.own.len() as u32,
            self.scatter.graph.node_count() as u32,
        );
        let is_inner = |end: u32| (end != source) & (end != sink);
        let is_own = |end: u32| end.wrapping_sub(first) < count;
        let mut adder = self.scatter.adder();
        for arc in arcs {
            let (tail, head, capacity) = arc.parts();
            let (low, high) = (tail.min(head), tail.max(head));
            if !(is_inner(tail) & is_inner(head)) {
                let (is_supply, capacity) = (tail == source, capacity.widen());
                let node = if is_supply { head } else { tail };
                if !(is_inner(node) & (is_supply | (head == sink))) {
                    self.direct += u128::from(is_supply & (head == sink)) * capacity.to_u128();
                } else if is_own(node) {
                    let change = if is_supply { capacity } else { -capacity };
                    adder.excess[(node - first) as usize] += change;
                    self.supply += change.max(Number::ZERO);
                } else {
                    pass_on(arc, [node; 2]);
                }
            } else if is_own(low) & (high.wrapping_sub(first) < held) {
                adder.add(tail - first, head - first, capacity)?;
            } else if !self.are_slabs {
                (self.crossings).extend((is_own(low) | is_own(high)).then(|| arc.parts()));
                pass_on(arc, [low, high]);
            } else if !is_own(low) {
                pass_on(arc, [low; 2]);
            } else if capacity != C::ZERO {
                return None;
            }
        }
        Some(())
    }
}
