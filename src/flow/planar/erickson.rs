//! Erickson's algorithm: a maximum flow by parametric shortest paths in the dual.
//!
//! Send a flow of λ along any path from the source to the sink, and take residual capacities as
//! lengths in the dual. A feasible flow of value λ exists exactly if the dual then has no negative
//! cycle, and the slacks of a shortest-path tree are that flow's residual capacities. The edges
//! outside that tree form a spanning tree of the network. As λ grows, only the slacks on its path
//! from the source to the sink change. When one falls to zero its dart pivots into the dual tree,
//! and the dart that it displaces there mends the spanning tree. The first pivot that closes a
//! cycle in the dual tree has found a saturated cut.
//!
//! With the dual tree rooted beside the sink there are O(n) pivots. Erickson assumes that no two
//! slacks tie; here the dart nearest the source goes first, as in Borradaile and Klein's
//! leftmost-path algorithm, which needs no such assumption.

use super::dual::ShortestPaths;
use super::embedding::Faces;
use super::skeleton::{NONE, Skeleton};
use super::tree::{Slack, SpanningTree};
use crate::model::amount::Number;
use crate::support::memory;

/// What a solver leaves beside the slacks.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    pub value: u128,
    pub pivots: u64,
    /// The root of the dual tree, if there was one. The flow may then have cycles.
    pub origin: Option<u32>,
}

/// Hassin's short cut for terminals on one `face`. A line from one to the other divides it, and
/// the distance between the halves is the value. Turns capacities into slacks if `wants_slacks`,
/// and their flow has no cycles if `wants_flows` too.
pub(super) fn across_shared_face<W: Slack>(
    graph: &Skeleton,
    faces: &mut Faces,
    face: u32,
    terminals: [u32; 2],
    slacks: &mut [W],
    [wants_slacks, wants_flows]: [bool; 2],
    report: impl FnMut(u128),
) -> Outcome {
    faces.while_divided(graph, face, terminals, |faces, other_half| {
        let mut paths = ShortestPaths::reporting(faces, slacks, face, Some(other_half), report);
        if wants_flows {
            paths.level_peaks(faces);
        }
        if wants_slacks {
            paths.reduce(faces, slacks);
        }
        Outcome {
            value: paths.horizon.to_u128(),
            ..Outcome::default()
        }
    })
}

/// The general case. Turns capacities into slacks if `wants_slacks`, and else spoils them. Like
/// the short cut, it tells `report` a lower bound on the value at each step.
pub(super) fn by_pivots<'a, W: Slack, T: SpanningTree<'a, W>>(
    graph: &'a Skeleton,
    faces: &Faces,
    [source, sink]: [u32; 2],
    slacks: &'a mut [W],
    wants_slacks: bool,
    mut report: impl FnMut(u128),
) -> Outcome {
    let mut outcome = Outcome {
        origin: faces.around(graph, sink).next(),
        ..Outcome::default()
    };
    let Some(origin) = outcome.origin else {
        return outcome;
    };
    let mut predecessors = {
        let paths = ShortestPaths::new(faces, slacks, origin, None);
        paths.reduce(faces, slacks);
        paths.into_predecessors(faces)
    };
    let to_parent = complement(graph, &predecessors, sink);
    if to_parent[source as usize] == NONE {
        return outcome;
    }
    let mut tree = T::new(graph, to_parent, source, slacks);
    loop {
        crate::support::interrupt::check();
        let (dart, amount) = tree.saturate();
        outcome.value += amount.to_u128();
        outcome.pivots += 1;
        report(outcome.value);
        let displaced = std::mem::replace(&mut predecessors[faces.beyond(dart) as usize], dart);
        // Both darts enter the same subtree of the dual, so they run the same way around it: the
        // displaced one from the sink's half to the source's, unless the pivot closed a cycle.
        if displaced == NONE || !tree.link(displaced ^ 1) {
            break;
        }
    }
    if wants_slacks {
        tree.finish();
    }
    outcome
}

/// Each node's dart towards `root` in the tree of the edges that the dual tree leaves out.
fn complement(graph: &Skeleton, predecessors: &[u32], root: u32) -> Vec<u32> {
    let mut is_dual = vec![false; graph.dart_count() / 2];
    for &dart in predecessors.iter().filter(|&&dart| dart != NONE) {
        is_dual[dart as usize / 2] = true;
    }
    let mut to_parent = memory::filled(graph.node_count(), NONE);
    graph.search(
        root,
        &mut vec![false; graph.node_count()],
        |dart| !is_dual[dart as usize / 2],
        |step| to_parent[step.head as usize] = step.dart ^ 1,
    );
    to_parent
}
