//! Planar embeddings.
//!
//! An embedding is a rotation system: for each dart, the next one around its tail. Turning to the
//! next dart after each reversal walks around a face. A rotation system is planar exactly if it
//! has as many faces as Euler's formula says.

mod angles;
mod faces;
mod left_right;
mod palm;

pub(super) use angles::by_angle;
#[cfg(test)]
pub(super) use angles::planar_face_count;
pub(super) use faces::Faces;

use super::skeleton::Skeleton;
use palm::Palm;

/// Whether `graph` has a planar embedding.
pub(super) fn exists(graph: &Skeleton) -> bool {
    is_sparse(graph) && left_right::test(&Palm::new(graph)).is_some()
}

/// A planar embedding of `graph`, if it has one, in linear time.
pub(super) fn by_left_right(graph: &Skeleton) -> Option<Faces> {
    let palm = is_sparse(graph).then(|| Palm::new(graph))?;
    let is_left = left_right::test(&palm)?.resolve();
    Some(Faces::trace(&palm.into_rotation(is_left)))
}

/// A simple planar graph has fewer than three edges for each node.
fn is_sparse(graph: &Skeleton) -> bool {
    graph.dart_count() <= 6 * graph.node_count()
}
