//! Shortest paths in the dual, as circulations in the network.
//!
//! Give each face a potential, and send along each dart the rise in potential across it: that is
//! a circulation. With residual capacities as lengths and distances as potentials, it overloads
//! no dart, and the slack of a dual dart is the residual capacity that is left.

use super::embedding::Faces;
use super::heap::RadixHeap;
use super::skeleton::NONE;
use crate::model::amount::{Amount, Number};
use crate::support::memory;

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
    /// The faces up to the goal, nearest first. Empty if there was no goal.
    settled: Vec<u32>,
}

/// Where a face lies as a flood from the goal sinks, level by level.
#[derive(Clone, Copy, PartialEq)]
enum Water {
    Far,
    Beside,
    Over,
}

impl<W: Amount> ShortestPaths<W> {
    /// Dijkstra's algorithm from `origin`, until it reaches `goal` or runs out of faces.
    pub fn new(faces: &Faces, lengths: &[W], origin: u32, goal: Option<u32>) -> Self {
        Self::reporting(faces, lengths, origin, goal, |_| ())
    }

    /// [`new`](Self::new), which tells `report` the distance of each face in turn.
    pub fn reporting(
        faces: &Faces,
        lengths: &[W],
        origin: u32,
        goal: Option<u32>,
        mut report: impl FnMut(u128),
    ) -> Self {
        let step = |&dart: &u32| (faces.beyond(dart), lengths[dart as usize]);
        let steps = memory::collect(faces.boundaries.iter().map(step));
        let mut labels = memory::collect(faces.spans.iter().map(|span| Label {
            distance: W::Excess::MAX,
            start: span.start,
            end: span.end,
        }));
        let mut entrances = memory::filled(faces.count(), NONE);
        let mut settled = memory::with_capacity(goal.map_or(0, |_| faces.count()));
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
            report(horizon.to_u128());
            if let Some(goal) = goal {
                settled.push(face);
                if face == goal {
                    break;
                }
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
            settled,
        }
    }

    /// Lowers each face to the highest level at which a way leads to it from the goal.
    ///
    /// A flow cycle runs round a peak or a pit of the potential. Distances have no pits, and this
    /// leaves no peaks. The search has sorted the faces by height, so it takes linear time.
    pub fn level_peaks(&mut self, faces: &Faces) {
        let (labels, settled) = (&mut self.labels, &self.settled);
        let mut water = memory::filled(labels.len(), Water::Far);
        if let Some(&goal) = settled.last() {
            water[goal as usize] = Water::Beside;
        }
        let mut flooding = Vec::new();
        for &shore in settled.iter().rev() {
            if water[shore as usize] != Water::Beside {
                continue;
            }
            let level = labels[shore as usize].distance;
            flooding.push(shore);
            while let Some(face) = flooding.pop() {
                let label = &mut labels[face as usize];
                label.distance = level;
                for &dart in &faces.boundaries[label.start as usize..label.end as usize] {
                    let beyond = faces.beyond(dart);
                    if water[beyond as usize] == Water::Far {
                        water[beyond as usize] = Water::Beside;
                        if labels[beyond as usize].distance >= level {
                            water[beyond as usize] = Water::Over;
                            flooding.push(beyond);
                        }
                    }
                }
            }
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
/// component of `origin` may have flow, and a way of saturated darts must lead from `origin` to
/// each of its faces, as the tree of shortest paths does.
///
/// No such way enters a flow cycle of one sense, so all have the other. With the flows as lengths,
/// reducing takes a circulation out of them, and leaves a way of darts without flow from `origin`
/// to every face. That rules out the other sense (Kaplan and Nussbaum).
pub(super) fn cancel_cycles<W: Amount>(faces: &Faces, origin: u32, flows: &mut [W]) {
    let mut lengths = memory::collect(flows.iter().copied());
    ShortestPaths::new(faces, flows, origin, None).reduce(faces, &mut lengths);
    for (flow, length) in flows.iter_mut().zip(lengths) {
        *flow = length.min(*flow);
    }
}
