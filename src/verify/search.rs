//! A breadth-first search for a path with spare room from a source to a sink.
//!
//! Each node has two doors, an entrance and an exit, so that its limit acts like an arc between
//! them. An arc leads from its tail's exit to its head's entrance.

use std::collections::VecDeque;

use super::{Kind, Rules};

/// A message shows this many nodes at each end of a long path, to stay on one line.
const SHOWN_AT_EACH_END: usize = 6;
const UNSEEN: u32 = u32::MAX;

/// Which ways an arc or a node can be crossed.
pub(super) struct Room {
    pub forward: bool,
    pub backward: bool,
}

impl Room {
    pub fn between(flow: u128, capacity: u128) -> Self {
        Self {
            forward: flow < capacity,
            backward: flow > 0,
        }
    }
}

/// The nodes of such a path, if there is one.
pub(super) fn find_path(
    rules: &Rules,
    arc_room: impl Fn(usize) -> Room,
    node_room: impl Fn(usize) -> Room,
) -> Option<Vec<usize>> {
    let (nodes, arcs) = (rules.network.node_count(), rules.network.arc_count());
    let (entrance, exit) = (|node: usize| 2 * node, |node: usize| 2 * node + 1);
    let each_step = |visit: &mut dyn FnMut(usize, usize)| {
        let mut link = |from: usize, to: usize, room: Room| {
            if room.forward {
                visit(from, to);
            }
            if room.backward {
                visit(to, from);
            }
        };
        for arc in 0..arcs {
            let (tail, head) = rules.ends(arc);
            link(exit(tail), entrance(head), arc_room(arc));
        }
        for node in 0..nodes {
            link(entrance(node), exit(node), node_room(node));
        }
    };

    // The steps from door d are `steps[starts[d]..starts[d + 1]]`.
    let mut starts = vec![0; 2 * nodes + 1];
    each_step(&mut |from, _| starts[from] += 1);
    for door in 1..starts.len() {
        starts[door] += starts[door - 1];
    }
    let mut steps = vec![0u32; starts[2 * nodes]];
    each_step(&mut |from, to| {
        starts[from] -= 1;
        steps[starts[from]] = to as u32;
    });

    let sources = rules.network.sources.iter();
    let mut queue: VecDeque<usize> = sources.map(|&node| entrance(node as usize)).collect();
    let mut parents = vec![UNSEEN; 2 * nodes];
    for &door in &queue {
        parents[door] = door as u32;
    }
    while let Some(door) = queue.pop_front() {
        if rules.kinds[door / 2] == Kind::Sink {
            return Some(trace(&parents, door));
        }
        for &next in &steps[starts[door]..starts[door + 1]] {
            if parents[next as usize] == UNSEEN {
                parents[next as usize] = door as u32;
                queue.push_back(next as usize);
            }
        }
    }
    None
}

fn trace(parents: &[u32], mut door: usize) -> Vec<usize> {
    let mut path = vec![door / 2];
    while parents[door] as usize != door {
        door = parents[door] as usize;
        path.push(door / 2);
    }
    path.dedup();
    path.reverse();
    path
}

/// The ids along `path`, without the middle of a long one.
pub(super) fn describe(rules: &Rules, path: &[usize]) -> String {
    let ids = |nodes: &[usize]| {
        let ids: Vec<String> = nodes.iter().map(|&node| rules.id(node)).collect();
        ids.join(" -> ")
    };
    if path.len() <= 2 * SHOWN_AT_EACH_END {
        return ids(path);
    }
    let (first, last) = (SHOWN_AT_EACH_END, path.len() - SHOWN_AT_EACH_END);
    format!("{} -> ... -> {}", ids(&path[..first]), ids(&path[last..]))
}
