//! A network that can be edited and put back, each at a cost that follows the edit.
//!
//! Node limits are arcs here, as in [`without_node_limits`]. Arcs keep their indices: the user's
//! come first, then one for each limit, then those that changes have added.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{CEILING, Change};
use crate::model::amount::{Amounts, INFINITE};
use crate::model::network::MAX_NODES_OR_ARCS;
#[cfg(doc)]
use crate::solve::without_node_limits;
use crate::support::memory;
use crate::{Error, Network, Result};

/// One way across an arc: twice its index, plus 1 to go from head to tail.
pub(super) type Step = u32;

pub(super) fn arc_of(step: Step) -> usize {
    (step / 2) as usize
}

pub(super) fn is_forward(step: Step) -> bool {
    step.is_multiple_of(2)
}

/// An arc as one of its ends sees it.
#[derive(Clone, Copy, Debug, bytemuck::Zeroable)]
pub(super) struct Link {
    pub neighbour: u32,
    /// The step to the neighbour.
    pub step: Step,
}

/// Where a node's links lie, and how many would fit there.
#[derive(Clone, Copy, Debug, bytemuck::Zeroable)]
struct Span {
    start: usize,
    length: u32,
    room: u32,
}

#[derive(Debug)]
pub(super) struct Graph {
    /// With every change so far, and without node limits.
    network: Network,
    /// The arcs that stand for node limits, ascending by tail. The unchanged network ends here.
    limit_arcs: Range<usize>,
    spans: Vec<Span>,
    links: Vec<Link>,
    /// What each edited arc of the unchanged network had before.
    originals: FxHashMap<u32, u128>,
    /// The sum of the finite capacities, each counted up to [`CEILING`].
    finite_total: u128,
}

impl Graph {
    /// `network` has no node limits left; its first `user_arcs` arcs are the user's.
    pub fn new(network: Network, user_arcs: usize) -> Self {
        let mut spans: Vec<Span> = memory::zeroed(network.node_count());
        for &end in network.tails.iter().chain(&network.heads) {
            spans[end as usize].room += 1;
        }
        let mut start = 0;
        for span in &mut spans {
            span.start = start;
            start += span.room as usize;
        }
        // The spare room is address space only, and saves copying all links for the first new arc.
        let mut links = memory::zeroed(2 * start);
        links.truncate(start);
        let mut graph = Self {
            limit_arcs: user_arcs..network.arc_count(),
            spans,
            links,
            originals: FxHashMap::default(),
            finite_total: network.capacities.iter().map(finite_part).sum(),
            network,
        };
        (0..graph.network.arc_count()).for_each(|arc| graph.link(arc));
        graph
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    pub fn has_node_limits(&self) -> bool {
        !self.limit_arcs.is_empty()
    }

    /// The memory of the arcs and their lists.
    pub fn bytes(&self) -> usize {
        let arcs = 2 * size_of_val(&self.network.tails[..]) + bytes_of(&self.network.capacities);
        arcs + size_of_val(&self.spans[..]) + size_of_val(&self.links[..])
    }

    #[inline]
    pub fn links(&self, node: u32) -> &[Link] {
        let span = self.spans[node as usize];
        &self.links[span.start..][..span.length as usize]
    }

    pub fn ends(&self, arc: usize) -> [u32; 2] {
        [self.network.tails[arc], self.network.heads[arc]]
    }

    /// The capacity of `arc`, counted up to [`CEILING`].
    #[inline]
    pub fn capacity(&self, arc: usize) -> u128 {
        self.network.capacities.get(arc).min(CEILING)
    }

    /// The true value, if the one found with [`capacity`](Self::capacity) settles it.
    pub fn true_value(&self, capped_value: u128) -> Option<u128> {
        match capped_value < CEILING {
            true => Some(capped_value),
            false => (self.finite_total < CEILING).then_some(INFINITE),
        }
    }

    /// Makes `change`, and returns the arcs whose capacity it set.
    pub fn apply(&mut self, change: Change) -> Result<Vec<usize>> {
        let (arcs, mut total) = match change {
            Change::Pair {
                tail,
                head,
                capacity,
            } => {
                let tail = self.exit_of(tail);
                let mut arcs = self.arcs_between(tail, head);
                if arcs.is_empty() && capacity > 0 {
                    arcs.push(self.add_arc(tail, head)?);
                }
                (arcs, capacity)
            }
            Change::FailNode(node) => {
                let links = [node, self.exit_of(node)].map(|end| self.links(end));
                let arcs = links.into_iter().flatten().map(|link| arc_of(link.step));
                let arcs = arcs.filter(|arc| !self.limit_arcs.contains(arc));
                (arcs.collect(), 0)
            }
            Change::Arc { arc, capacity } => (vec![arc as usize], capacity),
        };
        for &arc in &arcs {
            let before = self.set_capacity(arc, std::mem::take(&mut total));
            if arc < self.limit_arcs.end {
                self.originals.entry(arc as u32).or_insert(before);
            }
        }
        Ok(arcs)
    }

    /// Takes back every change.
    pub fn reset(&mut self) {
        for (arc, capacity) in std::mem::take(&mut self.originals) {
            self.set_capacity(arc as usize, capacity);
        }
        let kept = self.limit_arcs.end;
        for arc in kept..self.network.arc_count() {
            self.set_capacity(arc, 0);
            for end in self.ends(arc) {
                self.spans[end as usize].length -= 1;
            }
        }
        self.network.tails.truncate(kept);
        self.network.heads.truncate(kept);
        truncate(&mut self.network.capacities, kept);
    }

    /// Changes that lead from the unchanged network to this one.
    pub fn changes(&self) -> Vec<Change> {
        let capacity = |arc| self.network.capacities.get(arc);
        let edited = self.originals.keys().map(|&arc| Change::Arc {
            arc,
            capacity: capacity(arc as usize),
        });
        let added = self.user_arcs().skip(self.limit_arcs.start);
        let added = added.map(|(arc, tail, head)| Change::Pair {
            tail,
            head,
            capacity: capacity(arc),
        });
        edited.chain(added).collect()
    }

    /// The user's arcs and the added ones, as `(index, tail, head)` with the user's nodes as ends.
    pub fn user_arcs(&self) -> impl Iterator<Item = (usize, u32, u32)> + '_ {
        let limited = &self.network.tails[self.limit_arcs.clone()];
        let first_twin = self.network.node_count() - limited.len();
        let added = self.limit_arcs.end..self.network.arc_count();
        (0..self.limit_arcs.start).chain(added).map(move |arc| {
            let [tail, head] = self.ends(arc);
            let twin = (tail as usize).checked_sub(first_twin);
            (arc, twin.map_or(tail, |twin| limited[twin]), head)
        })
    }

    /// The node that holds the outgoing arcs of the user's `node`.
    fn exit_of(&self, node: u32) -> u32 {
        let found = self.network.tails[self.limit_arcs.clone()].binary_search(&node);
        found.map_or(node, |at| self.network.heads[self.limit_arcs.start + at])
    }

    /// In input order. A terminal may have a link to every node, so this reads the shorter list.
    fn arcs_between(&self, tail: u32, head: u32) -> Vec<usize> {
        let from_tail = self.links(tail).len() <= self.links(head).len();
        let (near, far) = if from_tail {
            (tail, head)
        } else {
            (head, tail)
        };
        let links = self.links(near).iter();
        links
            .filter(|link| link.neighbour == far && is_forward(link.step) == from_tail)
            .map(|link| arc_of(link.step))
            .collect()
    }

    fn set_capacity(&mut self, arc: usize, capacity: u128) -> u128 {
        let before = self.network.capacities.get(arc);
        self.finite_total = self.finite_total - finite_part(before) + finite_part(capacity);
        store(&mut self.network.capacities, arc, capacity);
        before
    }

    fn add_arc(&mut self, tail: u32, head: u32) -> Result<usize> {
        let arc = self.network.arc_count();
        if arc >= MAX_NODES_OR_ARCS {
            let cause = format!("with its new arcs the network has more than {arc} arcs");
            return Err(Error::Invalid(cause));
        }
        self.network.tails.push(tail);
        self.network.heads.push(head);
        self.network.capacities.push(0);
        self.link(arc);
        Ok(arc)
    }

    /// Lists `arc` at both its ends. A list that is full moves to the back, with twice the room.
    #[inline]
    fn link(&mut self, arc: usize) {
        let [tail, head] = self.ends(arc);
        let forward = 2 * arc as Step;
        for (node, neighbour, step) in [(tail, head, forward), (head, tail, forward + 1)] {
            let span = &mut self.spans[node as usize];
            let link = Link { neighbour, step };
            if span.length == span.room {
                let old = span.start..span.start + span.length as usize;
                span.start = self.links.len();
                span.room = span.room.saturating_mul(2).max(2);
                self.links.extend_from_within(old);
                self.links.resize(span.start + span.room as usize, link);
            }
            self.links[span.start + span.length as usize] = link;
            span.length += 1;
        }
    }
}

fn finite_part(capacity: u128) -> u128 {
    match capacity {
        INFINITE => 0,
        finite => finite.min(CEILING),
    }
}

/// Sets one amount, and widens the storage if it must. That happens at most twice.
#[inline]
pub(super) fn store(amounts: &mut Amounts, index: usize, value: u128) {
    match amounts {
        Amounts::U32(values) if value <= u32::MAX.into() => values[index] = value as u32,
        Amounts::U64(values) if value < u64::MAX.into() || value == INFINITE => {
            values[index] = value as u64;
        }
        Amounts::U128(values) => values[index] = value,
        _ => {
            let length = amounts.len();
            amounts.push(value);
            truncate(amounts, length);
            store(amounts, index, value);
        }
    }
}

pub(super) fn truncate(amounts: &mut Amounts, length: usize) {
    match amounts {
        Amounts::U32(values) => values.truncate(length),
        Amounts::U64(values) => values.truncate(length),
        Amounts::U128(values) => values.truncate(length),
    }
}

pub(super) fn bytes_of(amounts: &Amounts) -> usize {
    match amounts {
        Amounts::U32(values) => size_of_val(&values[..]),
        Amounts::U64(values) => size_of_val(&values[..]),
        Amounts::U128(values) => size_of_val(&values[..]),
    }
}
