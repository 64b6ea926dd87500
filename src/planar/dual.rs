//! Shortest paths in the dual, as circulations in the network.
//!
//! Give each face a potential, and send along each dart the rise in potential across it: that is
//! a circulation. With residual capacities as lengths and distances as potentials, it overloads
//! no dart, and the slack of a dual dart is the residual capacity that is left.

use super::embedding::Faces;
use super::heap::RadixHeap;
use super::skeleton::NONE;
use crate::amount::{Amount, Number};
use crate::memory;

/// A face's distance beside its darts, so that one cache line brings both.
struct Label<D> {
    distance: D,
    start: u32,
    end: u32,
}

pub(super) struct ShortestPaths<W: Amount> {
    labels: Vec<Label<W::Excess>>,
    /// The distance at which the search stopped. Faces beyond it count as being that far.
    pub horizon: W::Excess,
    /// Where in the boundaries the dart lies by which each face was reached, or `NONE`.
    entrances: Vec<u32>,
}

impl<W: Amount> ShortestPaths<W> {
    /// Dijkstra's algorithm from `origin`, until it reaches `goal` or runs out of faces.
    pub fn new(faces: &Faces, lengths: &[W], origin: u32, goal: Option<u32>) -> Self {
        let step = |&dart: &u32| (faces.beyond(dart), lengths[dart as usize]);
        let steps = memory::collect(faces.boundaries.iter().map(step));
        let mut labels = memory::collect(faces.spans.iter().map(|span| Label {
            distance: W::Excess::MAX,
            start: span.start,
            end: span.end,
        }));
        let mut entrances = memory::filled(faces.count(), NONE);
        let mut horizon = W::Excess::ZERO;
        let mut heap = RadixHeap::new();
        labels[origin as usize].distance = horizon;
        heap.push(horizon, origin);
        while let Some((distance, face)) = heap.pop() {
            let label = &labels[face as usize];
            if label.distance < distance {
                continue;
            }
            horizon = distance;
            if Some(face) == goal {
                break;
            }
            for place in label.start..label.end {
                let (beyond, length) = steps[place as usize];
                let (label, distance) = (&mut labels[beyond as usize], distance + length.widen());
                if distance < label.distance {
                    label.distance = distance;
                    memory::prefetch(&steps, label.start as usize);
                    entrances[beyond as usize] = place;
                    heap.push(distance, beyond);
                }
            }
        }
        Self {
            labels,
            horizon,
            entrances,
        }
    }

    /// The dart by which each face was reached, or `NONE`.
    pub fn into_predecessors(self, faces: &Faces) -> Vec<u32> {
        let dart = |place| *faces.boundaries.get(place as usize).unwrap_or(&NONE);
        self.entrances.into_iter().map(dart).collect()
    }

    /// Replaces the length of each dart by its slack. Those of an edge keep their sum.
    pub fn reduce(&self, faces: &Faces, lengths: &mut [W]) {
        let potential = |face: u32| self.labels[face as usize].distance.min(self.horizon);
        for (lengths, sides) in lengths.chunks_exact_mut(2).zip(faces.of_dart.chunks(2)) {
            let rise = potential(sides[1]) - potential(sides[0]);
            lengths[0] = W::saturating_from((lengths[0].widen() - rise).to_u128());
            lengths[1] = W::saturating_from((lengths[1].widen() + rise).to_u128());
        }
    }
}

/// Lowers `flows`, one for each dart and none both ways, until no cycle carries any. Only the
/// component of `origin` may have flow.
///
/// With the flows as lengths, reducing takes a circulation out of them, and leaves a way of no
/// length from `origin` to every face. No such way enters a flow cycle of one sense, so there is
/// none. The mirror image then removes the other sense (Kaplan and Nussbaum).
pub(super) fn cancel_cycles<W: Amount>(faces: &Faces, origin: u32, flows: &mut [W]) {
    let mut lengths = memory::zeroed(flows.len());
    for mirror in 0..2 {
        for (dart, &flow) in flows.iter().enumerate() {
            lengths[dart ^ mirror] = flow;
        }
        ShortestPaths::new(faces, &lengths, origin, None).reduce(faces, &mut lengths);
        for (dart, flow) in flows.iter_mut().enumerate() {
            *flow = lengths[dart ^ mirror].min(*flow);
        }
    }
}
