//! The faces of an embedding, which are the nodes of the dual graph.
//!
//! Each dart lies on one face, and as a dual dart it leads from that face to the face of its
//! reverse. Each component has an outer face of its own.

use std::ops::Range;

use crate::flow::planar::skeleton::{NONE, Skeleton};
use crate::support::memory;

pub(in crate::flow::planar) struct Faces {
    /// The face of each dart.
    pub of_dart: Vec<u32>,
    /// The darts, face by face, each face's in the order of a walk around it.
    pub boundaries: Vec<u32>,
    /// Where in `boundaries` each face lies.
    pub spans: Vec<Range<u32>>,
}

impl Faces {
    pub(super) fn trace(rotation: &[u32]) -> Self {
        let mut of_dart = memory::filled(rotation.len(), NONE);
        let mut boundaries = memory::with_capacity(rotation.len());
        let mut spans = memory::with_capacity(rotation.len() / 3 + 1);
        for mut dart in 0..rotation.len() {
            let start = boundaries.len() as u32;
            while of_dart[dart] == NONE {
                of_dart[dart] = spans.len() as u32;
                boundaries.push(dart as u32);
                dart = rotation[dart ^ 1] as usize;
            }
            if boundaries.len() as u32 > start {
                spans.push(start..boundaries.len() as u32);
            }
        }
        Self {
            of_dart,
            boundaries,
            spans,
        }
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }

    /// The face that `dart` leads to in the dual.
    #[inline]
    pub fn beyond(&self, dart: u32) -> u32 {
        self.of_dart[dart as usize ^ 1]
    }

    /// The faces that touch `node`, with repeats.
    pub fn around(&self, graph: &Skeleton, node: u32) -> impl Iterator<Item = u32> {
        let steps = graph.leaving(node).iter();
        steps.map(|step| self.of_dart[step.dart as usize])
    }

    /// A face that touches both nodes.
    pub fn shared(&self, graph: &Skeleton, [one, other]: [u32; 2]) -> Option<u32> {
        let around_one: rustc_hash::FxHashSet<u32> = self.around(graph, one).collect();
        self.around(graph, other)
            .find(|face| around_one.contains(face))
    }

    /// Calls `visit` while a line from `source` to `sink` divides `face`, which touches both.
    ///
    /// The darts from the source to the sink stay in `face`. The others form a new face, whose
    /// number `visit` is given.
    pub fn while_divided<T>(
        &mut self,
        graph: &Skeleton,
        face: u32,
        [source, sink]: [u32; 2],
        visit: impl FnOnce(&Self, u32) -> T,
    ) -> T {
        let Range { start, end } = self.spans[face as usize];
        let walk = &mut self.boundaries[start as usize..end as usize];
        let place_of = |walk: &[u32], node| {
            let place = walk.iter().position(|&dart| graph.tail(dart) == node);
            place.expect("the face touches both terminals")
        };
        walk.rotate_left(place_of(walk, source));
        let middle = start + place_of(walk, sink) as u32;

        let new_face = self.count() as u32;
        self.spans.push(0..0);
        self.assign(face, start..middle);
        self.assign(new_face, middle..end);
        let result = visit(self, new_face);
        self.spans.pop();
        self.assign(face, start..end);
        result
    }

    fn assign(&mut self, face: u32, span: Range<u32>) {
        for place in span.clone() {
            self.of_dart[self.boundaries[place as usize] as usize] = face;
        }
        self.spans[face as usize] = span;
    }
}
