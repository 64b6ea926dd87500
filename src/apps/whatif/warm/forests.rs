//! Settles the misplaced nodes of one side of the cut, with two forests that grow until they touch.
//!
//! The *seeking* forest grows from the misplaced nodes. The *answering* forest grows from the
//! opposite imbalances nearby, and from any that the first comes upon. Flow crosses where they
//! touch, and nodes that lose their parent look for another, as in Boykov and Kolmogorov's
//! algorithm, so that one exploration serves every augmentation. If the seeking forest can grow no
//! further, it is closed under residual arcs, and all of it changes sides.
//!
//! Only the nodes that a search has reached are read or cleared.

use std::collections::VecDeque;

use super::flow::{Flow, Imbalance};
use crate::apps::whatif::graph::{Graph, Step};
use crate::support::memory;

/// A node's membership: 0, or the [`Imbalance`] at the roots of its forest, and two flags.
const FOREST: u8 = 0b11;
const QUEUED: u8 = 1 << 2;
const LISTED: u8 = 1 << 3;

/// In place of a parent.
const ROOT: u32 = u32::MAX;
const ORPHAN: u32 = u32::MAX - 1;

#[derive(Clone, Copy, Debug, bytemuck::Zeroable)]
struct Place {
    parent: u32,
    /// Between the node and its parent, in the direction that flow would take.
    step: Step,
    /// The distance from the root, which was right after `checked` augmentations.
    depth: u32,
    checked: u32,
}

/// The memory of a search, blank between searches.
#[derive(Debug)]
pub(super) struct Forests {
    membership: Vec<u8>,
    places: Vec<Place>,
    /// Every node that has been in a forest.
    listed: Vec<u32>,
    /// The nodes to grow from, in the forests of surpluses and of deficits.
    queues: [VecDeque<u32>; 2],
    orphans: VecDeque<u32>,
}

impl Forests {
    pub fn new(nodes: usize) -> Self {
        Self {
            membership: vec![0; nodes],
            places: memory::zeroed(nodes),
            listed: Vec::new(),
            queues: Default::default(),
            orphans: VecDeque::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.membership.len() + size_of_val(&self.places[..])
    }

    /// Settles those of `disturbed` that are misplaced with `imbalance`, but stops soon after it
    /// has looked at `allowance` links. Returns how many it looked at.
    pub fn settle(
        &mut self,
        graph: &Graph,
        flow: &mut Flow,
        disturbed: &[u32],
        imbalance: Imbalance,
        allowance: u64,
    ) -> u64 {
        let mut search = Search {
            forests: self,
            graph,
            flow,
            seeking: imbalance,
            misplaced: 0,
            augmentations: 0,
            work: 0,
            allowance,
        };
        search.plant(disturbed);
        search.run();
        let work = search.work;
        for node in self.listed.drain(..) {
            self.membership[node as usize] = 0;
        }
        self.queues.iter_mut().for_each(VecDeque::clear);
        self.orphans.clear();
        work
    }

    #[inline]
    fn holds(&self, node: u32, forest: Imbalance) -> bool {
        self.membership[node as usize] & FOREST == forest as u8
    }

    #[inline]
    fn is_free(&self, node: u32) -> bool {
        self.membership[node as usize] & FOREST == 0
    }

    #[inline]
    fn join(&mut self, node: u32, forest: Imbalance, place: Place) {
        let membership = &mut self.membership[node as usize];
        if *membership & LISTED == 0 {
            self.listed.push(node);
        }
        *membership = LISTED | forest as u8;
        self.places[node as usize] = place;
    }

    #[inline]
    fn enqueue(&mut self, node: u32, forest: Imbalance) {
        let membership = &mut self.membership[node as usize];
        if *membership & QUEUED == 0 {
            *membership |= QUEUED;
            self.queues[forest.turn() as usize].push_back(node);
        }
    }

    /// Skips the nodes that have left the forest since they were queued.
    #[inline]
    fn dequeue(&mut self, forest: Imbalance) -> Option<u32> {
        loop {
            let node = self.queues[forest.turn() as usize].pop_front()?;
            let membership = &mut self.membership[node as usize];
            if *membership & (QUEUED | FOREST) == QUEUED | forest as u8 {
                *membership &= !QUEUED;
                return Some(node);
            }
        }
    }

    fn orphan(&mut self, node: u32) {
        self.places[node as usize].parent = ORPHAN;
        self.orphans.push_back(node);
    }
}

struct Search<'a> {
    forests: &'a mut Forests,
    graph: &'a Graph,
    flow: &'a mut Flow,
    seeking: Imbalance,
    /// The roots that the seeking forest has left.
    misplaced: usize,
    augmentations: u32,
    work: u64,
    allowance: u64,
}

impl Search<'_> {
    fn plant(&mut self, disturbed: &[u32]) {
        for &node in disturbed {
            for forest in [self.seeking, self.seeking.opposite()] {
                let is_here = self.flow.forbids(node, self.seeking);
                if is_here && self.flow.has(node, forest) && self.forests.is_free(node) {
                    self.make_root(node, forest);
                    self.misplaced += usize::from(forest == self.seeking);
                }
            }
        }
    }

    fn run(&mut self) {
        while !self.is_over() {
            let Some(node) = self.forests.dequeue(self.seeking) else {
                for &node in &self.forests.listed {
                    if self.forests.holds(node, self.seeking) {
                        self.flow.change_side(node);
                    }
                }
                return;
            };
            self.grow(node, self.seeking);
            if let Some(node) = self.forests.dequeue(self.seeking.opposite()) {
                self.grow(node, self.seeking.opposite());
            }
        }
    }

    #[inline]
    fn is_over(&self) -> bool {
        self.misplaced == 0 || self.work >= self.allowance
    }

    fn make_root(&mut self, node: u32, forest: Imbalance) {
        let place = Place {
            parent: ROOT,
            step: 0,
            depth: 0,
            checked: self.augmentations,
        };
        self.forests.join(node, forest, place);
        self.activate(node, forest);
    }

    /// Nothing grows from a terminal, which may have a link to every node. It is always in the
    /// answering forest, which need not be complete.
    #[inline]
    fn activate(&mut self, node: u32, forest: Imbalance) {
        if !self.flow.is_terminal(node) {
            self.forests.enqueue(node, forest);
        }
    }

    #[inline]
    fn grow(&mut self, node: u32, forest: Imbalance) {
        let links = self.graph.links(node);
        self.work += links.len() as u64;
        let answering = self.seeking.opposite();
        for link in links {
            let (next, step) = (link.neighbour, link.step ^ forest.turn());
            while !self.forests.holds(next, forest) && self.flow.is_open(step) {
                if !self.forests.is_free(next) {
                    if self.is_over() {
                        return;
                    }
                    match forest {
                        Imbalance::Surplus => self.augment(node, step, next),
                        Imbalance::Deficit => self.augment(next, step, node),
                    }
                    if self.is_over() || !self.forests.holds(node, forest) {
                        return;
                    }
                } else if !self.flow.forbids(next, self.seeking) {
                    break;
                } else if self.flow.has(next, answering) {
                    self.make_root(next, answering);
                } else {
                    let parent = self.forests.places[node as usize];
                    let place = Place {
                        parent: node,
                        step,
                        depth: parent.depth + 1,
                        checked: parent.checked,
                    };
                    self.forests.join(next, forest, place);
                    self.forests.enqueue(next, forest);
                }
            }
        }
    }

    /// Sends all it can from the root of `tail`, across `bridge`, to the root of `head`.
    fn augment(&mut self, tail: u32, bridge: Step, head: u32) {
        let mut amount = self.flow.residual(self.graph, bridge);
        let roots = [tail, head].map(|mut node| {
            loop {
                let place = self.forests.places[node as usize];
                if place.parent == ROOT {
                    amount = amount.min(self.flow.imbalance(node));
                    return node;
                }
                amount = amount.min(self.flow.residual(self.graph, place.step));
                node = place.parent;
            }
        });
        self.flow.push(self.graph, bridge, amount);
        self.flow.transfer(roots[0], roots[1], amount as i128);
        for (mut node, root) in [(tail, roots[0]), (head, roots[1])] {
            while node != root {
                let place = self.forests.places[node as usize];
                self.flow.push(self.graph, place.step, amount);
                if !self.flow.is_open(place.step) {
                    self.forests.orphan(node);
                }
                self.work += 2;
                node = place.parent;
            }
            if self.flow.imbalance(root) == 0 {
                self.misplaced -= usize::from(self.forests.holds(root, self.seeking));
                self.forests.orphan(root);
            }
        }
        self.augmentations += 1;
        self.work += 1;
        while !self.is_over()
            && let Some(orphan) = self.forests.orphans.pop_front()
        {
            self.adopt(orphan);
        }
    }

    /// Gives `orphan` the parent nearest a root, or else frees it and orphans its children.
    fn adopt(&mut self, orphan: u32) {
        let forest = match self.forests.holds(orphan, Imbalance::Surplus) {
            true => Imbalance::Surplus,
            false => Imbalance::Deficit,
        };
        let links = self.graph.links(orphan);
        self.work += links.len() as u64;
        let mut best: Option<Place> = None;
        for link in links {
            let (parent, step) = (link.neighbour, link.step ^ forest.turn() ^ 1);
            if self.forests.holds(parent, forest)
                && self.flow.is_open(step)
                && let Some(depth) = self.depth_of(parent)
                && best.is_none_or(|best| depth + 1 < best.depth)
            {
                best = Some(Place {
                    parent,
                    step,
                    depth: depth + 1,
                    checked: self.augmentations,
                });
            }
        }
        if let Some(place) = best {
            self.forests.places[orphan as usize] = place;
            return;
        }
        self.forests.membership[orphan as usize] = LISTED;
        for link in links {
            if self.forests.holds(link.neighbour, forest) {
                if self.flow.is_open(link.step ^ forest.turn() ^ 1) {
                    self.activate(link.neighbour, forest);
                }
                if self.forests.places[link.neighbour as usize].parent == orphan {
                    self.forests.orphan(link.neighbour);
                }
            }
        }
    }

    /// The distance of `node` from its root, if no orphan lies between. Notes it along the way.
    fn depth_of(&mut self, node: u32) -> Option<u32> {
        let places = &mut self.forests.places;
        let (mut above, mut climbed) = (node, 0);
        let depth = loop {
            let place = places[above as usize];
            match place.parent {
                ORPHAN => break None,
                ROOT => break Some(climbed),
                _ if place.checked == self.augmentations => break Some(climbed + place.depth),
                parent => (above, climbed) = (parent, climbed + 1),
            }
        };
        self.work += u64::from(climbed);
        let (depth, mut above) = (depth?, node);
        for below in 0..climbed {
            let place = &mut places[above as usize];
            (place.depth, place.checked) = (depth - below, self.augmentations);
            above = place.parent;
        }
        Some(depth)
    }
}
