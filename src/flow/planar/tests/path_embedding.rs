//! An independent planarity test: Demoucron, Malgrange and Pertuiset's, written to be plainly right.
//!
//! Draw a cycle. What remains falls into fragments. Draw a path of the fragment that fits the
//! fewest faces, and repeat; the graph is planar unless some fragment fits none.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

type Edge = [u32; 2];

pub(super) fn is_planar(arcs: impl Iterator<Item = (u32, u32)>) -> bool {
    let ends = arcs.map(|(tail, head)| [tail.min(head), tail.max(head)]);
    let simple: BTreeSet<Edge> = ends.filter(|[low, high]| low != high).collect();
    embeds(simple.into_iter().collect())
}

fn embeds(mut edges: Vec<Edge>) -> bool {
    // An edge on no cycle makes no difference.
    let cycle = loop {
        let Some([from, to]) = edges.pop() else {
            return true;
        };
        if let Some(path) = path(&edges, from, |node| node == to) {
            break path;
        }
    };
    edges.retain(|edge| !lies_on(&cycle, edge));
    let mut faces = vec![cycle.clone(), cycle];
    loop {
        let drawn: BTreeSet<u32> = faces.iter().flatten().copied().collect();
        let mut choices = Vec::new();
        for fragment in fragments(std::mem::take(&mut edges), &drawn) {
            let nodes: BTreeSet<u32> = fragment.iter().flatten().copied().collect();
            let contacts = &nodes & &drawn;
            if contacts.len() >= 2 {
                let fits = |&face: &usize| contacts.iter().all(|it| faces[face].contains(it));
                let fitting: Vec<usize> = (0..faces.len()).filter(fits).collect();
                edges.extend(&fragment);
                choices.push((fitting, contacts, fragment));
            } else if !embeds(fragment) {
                return false;
            }
        }
        let Some((fitting, contacts, fragment)) = choices.iter().min_by_key(|it| it.0.len()) else {
            return true;
        };
        let Some(&face) = fitting.first() else {
            return false;
        };
        let from = *contacts.first().unwrap();
        let path = path(fragment, from, |node| contacts.contains(&node)).unwrap();
        edges.retain(|edge| !lies_on(&path, edge));
        let halves = divide(faces.swap_remove(face), &path);
        faces.extend(halves);
    }
}

fn lies_on(path: &[u32], &[one, other]: &Edge) -> bool {
    path.windows(2)
        .any(|step| step == [one, other] || step == [other, one])
}

/// The classes of edges that are joined through nodes not yet `drawn`.
fn fragments(mut edges: Vec<Edge>, drawn: &BTreeSet<u32>) -> Vec<Vec<Edge>> {
    let mut fragments = Vec::new();
    while let Some(first) = edges.pop() {
        let (mut fragment, mut done) = (vec![first], 0);
        while let Some(&edge) = fragment.get(done) {
            for node in edge.into_iter().filter(|node| !drawn.contains(node)) {
                fragment.extend(edges.extract_if(.., |edge| edge.contains(&node)));
            }
            done += 1;
        }
        fragments.push(fragment);
    }
    fragments
}

/// A shortest path from `from` to any other goal, listed from the goal.
fn path(edges: &[Edge], from: u32, is_goal: impl Fn(u32) -> bool) -> Option<Vec<u32>> {
    let mut before = BTreeMap::from([(from, None)]);
    let mut queue = VecDeque::from([from]);
    while let Some(node) = queue.pop_front() {
        if node != from && is_goal(node) {
            return Some(std::iter::successors(Some(node), |node| before[node]).collect());
        }
        for edge in edges.iter().filter(|edge| edge.contains(&node)) {
            let other = edge[0] ^ edge[1] ^ node;
            before.entry(other).or_insert_with(|| {
                queue.push_back(other);
                Some(node)
            });
        }
    }
    None
}

fn divide(mut face: Vec<u32>, path: &[u32]) -> [Vec<u32>; 2] {
    let place = |face: &[u32], node| face.iter().position(|it| Some(it) == node).unwrap();
    let start = place(&face, path.first());
    face.rotate_left(start);
    let end = place(&face, path.last());
    let one = face[..end].iter().chain(path[1..].iter().rev());
    let other = face[end..].iter().chain(&path[..path.len() - 1]);
    [one.copied().collect(), other.copied().collect()]
}
