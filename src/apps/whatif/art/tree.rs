//! The augmented routing tree, with equal subtrees stored once.
//!
//! A node holds the shortest path that avoids the arcs saturated above it, and has a child for each
//! arc of that path. Its subtree depends only on which paths survive, and those are the paths that
//! lie wholly within their own union. So that union, a set of arcs, is the key for sharing.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::paths::{Bits, Paths};

/// The tree grows no further, and the residual network takes over where it ends.
const MAX_BYTES: usize = 256 << 20;
/// What a child costs besides its path sets, counted in words: hashing and allocation.
const WORK_FOR_A_CHILD: usize = 256;

/// In place of a child: no path survives, or nobody has looked yet.
const NO_PATH: u32 = u32::MAX;
const NOT_GROWN: u32 = u32::MAX - 1;

#[derive(Debug)]
struct Node {
    path: u32,
    /// Its children start here, in the order of the path's arcs.
    first_child: u32,
    /// The arcs of the paths that survive.
    live_arcs: Arc<[u64]>,
}

#[derive(Debug)]
pub(super) struct Tree {
    pub paths: Paths,
    nodes: Vec<Node>,
    children: Vec<u32>,
    by_live_arcs: FxHashMap<Arc<[u64]>, u32>,
}

impl Tree {
    /// The paper's `createART`, breadth first. Branches beyond `allowance` wait for a walk.
    pub fn create(paths: Paths, allowance: usize) -> Self {
        let mut tree = Self {
            paths,
            nodes: Vec::new(),
            children: Vec::new(),
            by_live_arcs: FxHashMap::default(),
        };
        tree.node_avoiding(|_| false);
        let child_work = tree.paths.users.len() * tree.paths.len().div_ceil(64) + WORK_FOR_A_CHILD;
        let (mut node, mut work) = (0, 0);
        while node < tree.nodes.len() as u32 && work < allowance {
            for position in 0..tree.path(node).len() {
                tree.child(node, position);
                work += child_work;
            }
            node += 1;
        }
        tree
    }

    pub fn root(&self) -> Option<u32> {
        (!self.nodes.is_empty()).then_some(0)
    }

    pub fn path(&self, node: u32) -> &[u16] {
        self.paths.get(self.nodes[node as usize].path)
    }

    /// Where to go on once the arc at `position` of the node's path is saturated.
    pub fn child(&mut self, node: u32, position: usize) -> Option<u32> {
        let place = self.nodes[node as usize].first_child as usize + position;
        if self.children[place] == NOT_GROWN && self.node_bytes() < MAX_BYTES {
            let saturated = usize::from(self.path(node)[position]);
            let live = Arc::clone(&self.nodes[node as usize].live_arcs);
            self.children[place] =
                self.node_avoiding(|arc| arc == saturated || live[arc / 64] >> (arc % 64) & 1 == 0);
        }
        Some(self.children[place]).filter(|&child| child < NOT_GROWN)
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The nodes of the paper's tree, which shares nothing; unknown until every branch is grown.
    pub fn unshared_node_count(&self) -> Option<f64> {
        if self.children.contains(&NOT_GROWN) {
            return None;
        }
        // A child's path comes later than its parent's.
        let mut order: Vec<usize> = (0..self.nodes.len()).collect();
        order.sort_unstable_by_key(|&node| self.nodes[node].path);
        let mut sizes = vec![0.0; order.len()];
        for &node in order.iter().rev() {
            let first = self.nodes[node].first_child as usize;
            let children = self.children[first..][..self.path(node as u32).len()].iter();
            let below = children.filter_map(|&child| sizes.get(child as usize));
            sizes[node] = 1.0 + below.sum::<f64>();
        }
        Some(sizes.first().copied().unwrap_or(0.0))
    }

    pub fn bytes(&self) -> usize {
        self.paths.bytes() + self.node_bytes()
    }

    fn node_bytes(&self) -> usize {
        let key = self.paths.users.len().div_ceil(64) * size_of::<u64>() + 2 * size_of::<usize>();
        let node = size_of::<Node>() + key + size_of::<(Arc<[u64]>, u32)>();
        self.nodes.len() * node + size_of_val(&self.children[..])
    }

    /// The node for the paths that use no dead arc, new or shared.
    fn node_avoiding(&mut self, is_dead: impl Fn(usize) -> bool) -> u32 {
        let users = &self.paths.users;
        let mut blocked: Bits = vec![0; self.paths.len().div_ceil(64)];
        for arc in (0..users.len()).filter(|&arc| is_dead(arc)) {
            let words = blocked.iter_mut().zip(&users[arc]);
            words.for_each(|(word, users)| *word |= users);
        }
        let Some(word) = blocked.iter().position(|&word| word != u64::MAX) else {
            return NO_PATH;
        };
        let path = 64 * word + blocked[word].trailing_ones() as usize;
        if path >= self.paths.len() {
            return NO_PATH;
        }
        let mut live_arcs: Bits = vec![0; users.len().div_ceil(64)];
        for arc in (0..users.len()).filter(|&arc| !is_dead(arc)) {
            let mut words = blocked[word..].iter().zip(&users[arc][word..]);
            let is_live = words.any(|(blocked, users)| users & !blocked != 0);
            live_arcs[arc / 64] |= u64::from(is_live) << (arc % 64);
        }
        if let Some(&shared) = self.by_live_arcs.get(&live_arcs[..]) {
            return shared;
        }
        let (node, path, live_arcs) = (self.nodes.len() as u32, path as u32, Arc::from(live_arcs));
        self.by_live_arcs.insert(Arc::clone(&live_arcs), node);
        let first_child = self.children.len() as u32;
        self.nodes.push(Node {
            path,
            first_child,
            live_arcs,
        });
        let arcs = self.paths.get(path).len();
        self.children.extend(std::iter::repeat_n(NOT_GROWN, arcs));
        node
    }
}
