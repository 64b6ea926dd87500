//! The embedding that a drawing suggests. Floats only propose it: Euler's formula decides.

use super::Faces;
use crate::flow::planar::skeleton::Skeleton;
use crate::support::memory;

/// The embedding with each node's darts in order of angle, if that is a planar one.
pub(in crate::flow::planar) fn by_angle(graph: &Skeleton, positions: &[[f64; 2]]) -> Option<Faces> {
    let mut rotation = memory::zeroed(graph.dart_count());
    let mut around: Vec<(u64, u32)> = Vec::new();
    for node in 0..graph.node_count() as u32 {
        let [x, y] = positions[node as usize];
        around.clear();
        for step in graph.leaving(node) {
            let [head_x, head_y] = positions[step.head as usize];
            let angle = pseudo_angle(head_x - x, head_y - y);
            if angle.is_nan() {
                return None;
            }
            // Floats that are not negative are in the order of their bits.
            around.push((angle.to_bits(), step.dart));
        }
        around.sort_unstable_by_key(|&(angle, _)| angle);
        let mut previous = around.last().map_or(0, |&(_, dart)| dart);
        for &(_, dart) in &around {
            rotation[previous as usize] = dart;
            previous = dart;
        }
    }
    let faces = Faces::trace(&rotation);
    (faces.count() == planar_face_count(graph)).then_some(faces)
}

/// A number from 0 to 4 that grows with the angle, or NaN if there is no direction.
fn pseudo_angle(x: f64, y: f64) -> f64 {
    let across = x / (x.abs() + y.abs());
    if y < 0.0 { 3.0 + across } else { 1.0 - across }
}

/// Euler's formula, summed over the components that have an edge. No embedding has more faces.
pub(in crate::flow::planar) fn planar_face_count(graph: &Skeleton) -> usize {
    let mut reached = vec![false; graph.node_count()];
    let (mut components, mut tree_edges) = (0, 0);
    for root in 0..graph.node_count() as u32 {
        if !reached[root as usize] && !graph.leaving(root).is_empty() {
            components += 1;
            graph.search(root, &mut reached, |_| true, |_| tree_edges += 1);
        }
    }
    graph.dart_count() / 2 - tree_edges + components
}
