//! Moves the excess of strong roots, by merging and splitting trees.

use super::{CHILD, CURRENT, DEAD, EMPTY, Forest, LOWEST, PARENT, Worth};
use crate::flow::residual::NONE;
use crate::support::memory;

impl<W: Worth> Forest<W> {
    #[inline(always)]
    pub(super) fn enqueue(&mut self, root: u32) {
        let label = self.labels[root as usize];
        self.highest = self.highest.max(label);
        let level = &mut self.levels[usize::from(label)];
        match level.first {
            NONE => level.first = root,
            _ => self.cells[level.last as usize].next = root,
        }
        level.last = root;
        self.cell(root).next = NONE;
    }

    /// Empties the queues, highest label first. Returns false if it gives up.
    pub(super) fn drain(&mut self) -> bool {
        while self.highest >= LOWEST {
            let label = self.highest;
            let root = self.levels[usize::from(label)].first;
            if root == NONE {
                self.highest -= 1;
                continue;
            } else if label == u16::MAX || self.meter.is_spent() {
                return false;
            }
            let next = self.cell(root).next;
            self.levels[usize::from(label)].first = next;
            memory::prefetch(&self.cells, next as usize);
            if label > LOWEST && self.levels[usize::from(label) - 1].count == 0 {
                self.kill(root);
            } else if !self.process(root, label) {
                self.enqueue(root);
            }
        }
        true
    }

    fn kill(&mut self, root: u32) {
        let mut node = root;
        loop {
            let label = std::mem::replace(&mut self.labels[node as usize], DEAD);
            self.levels[usize::from(label)].count -= 1;
            let mut next = self.relative(node, CHILD);
            while next == NONE {
                if node == root {
                    return;
                }
                (next, node) = (self.cell(node).next, self.relative(node, PARENT));
            }
            node = next;
        }
    }

    /// Searches the cells that share the `label` of `root`, depth first, and merges along the first
    /// need that leads one label down. Returns false if there is none, and they have all risen.
    #[inline(always)]
    fn process(&mut self, root: u32, label: u16) -> bool {
        if usize::from(label) + 1 == self.levels.len() {
            self.levels.push(EMPTY);
        }
        let (mut node, mut risen, mut visits) = (root, 0, 0);
        let has_merged = 'search: loop {
            let current = self.cell(node).get(CURRENT) as usize;
            let leads_down =
                |&step: &u32| self.labels[node.wrapping_add(step) as usize] == label - 1;
            let merger = self.needs[current..].iter().position(leads_down);
            let current = merger.map_or(self.needs.len(), |it| current + it) as u32;
            self.cell(node).set(CURRENT, current);
            visits += 1;
            if merger.is_some() {
                self.merge(node, 2 * current + 2);
                break true;
            }
            let mut child = self.relative(node, CHILD);
            loop {
                while child != NONE && self.labels[child as usize] != label {
                    child = self.cell(child).next;
                }
                if child != NONE {
                    break;
                }
                self.labels[node as usize] = label + 1;
                self.cell(node).set(CURRENT, 0);
                risen += 1;
                if node == root {
                    break 'search false;
                }
                (child, node) = (self.cell(node).next, self.relative(node, PARENT));
            }
            node = child;
        };
        (self.meter).charge_search(visits, u64::from(visits) * self.needs.len() as u64);
        self.levels[usize::from(label)].count -= risen;
        self.levels[usize::from(label) + 1].count += risen;
        has_merged
    }

    /// Turns over the path from `node` to its root, hangs the tree in the direction `up`, and pushes
    /// its excess.
    #[inline(always)]
    fn merge(&mut self, mut node: u32, mut up: u32) {
        let mut flow = W::ZERO;
        loop {
            let (amount, old) = (self.cell(node).amount, self.cell(node).get(PARENT));
            if old == 0 {
                self.hang(node, up, flow);
                return self.push_to_root(node, amount);
            }
            let parent = self.towards(node, old);
            self.unlink(node, parent);
            self.hang(node, up, flow);
            (node, up, flow) = (parent, old ^ 1, amount);
        }
    }

    /// Makes `node` the first child of the cell in the direction `up`.
    #[inline(always)]
    pub(super) fn hang(&mut self, node: u32, up: u32, flow: W) {
        let parent = self.towards(node, up);
        let next = self.relative(parent, CHILD);
        self.cell(parent).set(CHILD, up ^ 1);
        let cell = self.cell(node);
        (cell.amount, cell.next) = (flow, next);
        cell.set(PARENT, up);
    }

    /// Takes `node` from the children of its `parent`.
    #[inline(always)]
    fn unlink(&mut self, node: u32, parent: u32) {
        let (next, mut before) = (self.cell(node).next, self.relative(parent, CHILD));
        if before == node {
            let down = match next {
                NONE => 0,
                _ => self.cell(next).get(PARENT) ^ 1,
            };
            return self.cell(parent).set(CHILD, down);
        }
        while self.cell(before).next != node {
            before = self.cell(before).next;
        }
        self.cell(before).next = next;
    }

    /// Carries `amount` from `node` to its root. A cell that cannot pass it all on splits off.
    #[inline(always)]
    fn push_to_root(&mut self, mut node: u32, mut amount: W) {
        loop {
            self.meter.charge(1, 0);
            let (own, up) = (self.cell(node).amount, self.cell(node).get(PARENT));
            let parent = self.towards(node, up);
            if up % 2 == 0 {
                self.cell(node).amount += amount;
                if up == 0 {
                    if own <= W::ZERO && own + amount > W::ZERO {
                        self.enqueue(node);
                    }
                    return;
                }
            } else if own >= amount {
                self.cell(node).amount -= amount;
            } else {
                self.unlink(node, parent);
                self.cell(node).set(PARENT, 0);
                self.cell(node).amount = amount - own;
                self.enqueue(node);
                if own == W::ZERO {
                    return;
                }
                amount = own;
            }
            node = parent;
        }
    }
}
