//! A breadth-first search through the inner nodes, with direction ignored, for levels and cells.
//!
//! Each rank looks after a range of ids and learns their neighbours. After each level it talks to
//! the ranks that look after those. While rank 0 holds all arcs, it looks after all ids and searches
//! alone: a round of messages costs more than a level.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::Result;
use crate::comm::{Comm, Neighbours};
use crate::model::amount::Amount;
use crate::regions::groups::{Groups, Seats};
use crate::regions::layout::{Layout, Positions};
use crate::regions::look_up::Directory;
use crate::regions::map::{Owners, parts};
use crate::regions::{Route, Slice};
use crate::run::budget::{Budget, Evidence};
use crate::support::adjacency::Adjacency;
use crate::support::{memory, sampling};

pub(super) const UNREACHED: u32 = u32::MAX;
/// Far enough ahead to hide a cache miss, and inside the next level of even a narrow network.
const LOOKAHEAD_NODES: usize = 8;
/// Levels between two global checks for the end.
const LEVELS_IN_A_CHECK: usize = 8;

/// Nodes count from the start of this rank's ids.
pub(super) struct Search {
    ids: Vec<Range<u32>>,
    own: Range<u32>,
    is_on_root: bool,
    adjacency: Adjacency,
    neighbours: Neighbours,
    /// The nodes that share an arc with a source.
    pub fed: Vec<u32>,
    /// The nodes that share an arc with a sink.
    pub drained: Vec<u32>,
    /// The level or the cell of each node.
    pub groups: Vec<u32>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Visit {
    node: u32,
    group: u32,
}

impl Search {
    /// Charges the `budget` for the arcs that this rank will search. Collective.
    pub fn new<C: Amount>(comm: &Comm, slice: &Slice<C>, budget: &Budget) -> Result<Self> {
        let (is_on_root, mut ends) = (slice.is_on_root(), slice.ends());
        let mut ids = parts(slice.nodes, if is_on_root { 1 } else { comm.size() });
        ids.resize(comm.size(), 0..0);
        if !is_on_root {
            let route = Route::new(comm, &ends, &ids)?;
            let mut packed = Vec::new();
            ends.tails = route.carry(comm, &ends.tails, &mut packed);
            ends.heads = route.carry(comm, &ends.heads, &mut packed);
        }
        budget.charge(ends.tails.len() as u64 * budget.prices().searched_arc);
        let own = ids[comm.rank()].clone();
        let (mut fed, mut drained) = (Vec::new(), Vec::new());
        let (owners, mut is_neighbour) = (Owners::new(&ids), vec![false; comm.size()]);
        let is_own = |node| own.contains(&node) & ends.is_inner(node);
        for (tail, head) in ends.iter().filter(|it| is_own(it.0) != is_own(it.1)) {
            let (near, far) = if is_own(tail) {
                (tail, head)
            } else {
                (head, tail)
            };
            match far {
                _ if far == ends.source => fed.push(near - own.start),
                _ if far == ends.sink => drained.push(near - own.start),
                _ => is_neighbour[owners.of(far).unwrap_or(0)] = true,
            }
        }
        let neighbours = (0..comm.size()).filter(|&rank| is_neighbour[rank]);
        let inner = ends
            .iter()
            .filter(|it| ends.is_inner(it.0) & ends.is_inner(it.1));
        Ok(Self {
            adjacency: Adjacency::of_edges(own.clone(), inner),
            neighbours: Neighbours::new(comm, neighbours.collect()),
            groups: memory::filled(own.len(), UNREACHED),
            ids,
            own,
            is_on_root,
            fed,
            drained,
        })
    }

    /// Gives each node the group of the nearest of `seeds`, plus `step` for each arc on the way.
    /// Returns the number of levels, or `None` if the ranks' messages used up their part of a `budget`. Collective.
    pub fn spread(
        &mut self,
        comm: &Comm,
        seeds: impl Iterator<Item = (u32, u32)>,
        step: u32,
        budget: Option<&Budget>,
    ) -> Option<usize> {
        let alone = Comm::alone();
        let searchers = if self.is_on_root { &alone } else { comm };
        let (owners, own, groups) = (Owners::new(&self.ids), &self.own, &mut self.groups[..]);
        let mut queue = memory::with_capacity(own.len());
        let visit = |groups: &mut [u32], queue: &mut Vec<u32>, node: u32, group: u32| {
            if groups[node as usize] == UNREACHED {
                groups[node as usize] = group;
                queue.push(node);
            }
        };
        seeds.for_each(|(node, group)| visit(groups, &mut queue, node, group));
        let (mut level, mut levels) = (0..queue.len(), 0);
        let mut outboxes = vec![Vec::new(); self.neighbours.len()];
        let budget = budget.filter(|_| !self.is_on_root).map(|budget| {
            budget.review(comm, Evidence::Overhead);
            (budget, budget.kept_from_a_search())
        });
        for depth in 1.. {
            if depth % LEVELS_IN_A_CHECK == 0 {
                if !searchers.any(!level.is_empty()) {
                    break;
                }
                if let Some((budget, kept)) = budget {
                    budget.review(comm, Evidence::Overhead);
                    if budget.left() <= kept {
                        return None;
                    }
                }
            }
            levels = if level.is_empty() { levels } else { depth };
            for place in level.clone() {
                if let Some(&later) = queue.get(place + 2 * LOOKAHEAD_NODES) {
                    self.adjacency
                        .prefetch(queue[place + LOOKAHEAD_NODES], later);
                }
                let group = groups[queue[place] as usize] + step;
                for &node in self.adjacency.of(queue[place]) {
                    if own.contains(&node) {
                        visit(groups, &mut queue, node - own.start, group);
                    } else if let Some(owner) = owners.of(node) {
                        outboxes[self.neighbours.index(owner)].push(Visit { node, group });
                    }
                }
            }
            for message in self.neighbours.exchange(searchers, &outboxes) {
                for it in message.items::<Visit>() {
                    visit(groups, &mut queue, it.node - own.start, it.group);
                }
            }
            outboxes.iter_mut().for_each(Vec::clear);
            level = level.end..queue.len();
        }
        Some(comm.all_reduce(levels, Ord::max))
    }

    /// How many arcs it takes to get from a node of `level` to nearly all its others, up to `most`; or 0
    /// if no rank holds all arcs. Collective.
    pub fn breadth(&self, comm: &Comm, level: u32, most: usize) -> usize {
        let is_member = |&node: &u32| self.groups[node as usize] == level;
        let nodes = if self.is_on_root {
            self.own.clone()
        } else {
            0..0
        };
        let members = Vec::from_iter(nodes.filter(is_member));
        let (mut missing, mut depth) = (members.len() - members.len() / 8, 0);
        self.adjacency
            .by_levels(members.first().copied(), |reached| {
                missing = missing.saturating_sub(reached.iter().copied().filter(is_member).count());
                depth += usize::from(missing > 0);
                missing > 0 && depth < most
            });
        comm.all_reduce(if missing > 0 { most } else { depth }, Ord::max)
    }

    /// Puts each node that no seed has reached into the group that `fallback` names, and weighs the
    /// `count` groups by their arcs. Collective.
    pub fn weigh(&mut self, comm: &Comm, count: usize, fallback: impl Fn(u32) -> u32) -> Groups {
        for (node, group) in self.own.clone().zip(&mut self.groups) {
            *group = if *group == UNREACHED {
                fallback(node)
            } else {
                *group
            };
        }
        let nodes = (0..).zip(&self.groups);
        Groups::count(
            comm,
            count,
            nodes.map(|(node, &it)| (it, self.adjacency.of(node).len() + 1)),
        )
    }

    /// Seats each node with its group.
    pub fn into_positions(mut self, mut seats: Seats) -> Positions {
        self.groups.iter_mut().for_each(|it| *it = seats.next(*it));
        Positions::Listed(Directory {
            ids: self.ids,
            own: self.groups,
        })
    }
}

/// Grows `count` cells from evenly spread seeds, and deals them to the ranks. Returns `None` if
/// the budget runs out, as it does where cells are thousands of arcs long. Collective.
pub(crate) fn cells<C: Amount>(
    comm: &Comm,
    slice: &Slice<C>,
    count: usize,
    budget: &Budget,
) -> Result<Option<Layout>> {
    let mut search = Search::new(comm, slice, budget)?;
    let own = search.own.clone();
    let seeds = sampling::spread(slice.nodes as usize, count).map(|node| node as u32);
    let seeds = seeds.zip(0..).filter(|(node, _)| own.contains(node));
    let seeds = seeds.map(|(node, cell)| (node - own.start, cell));
    if search.spread(comm, seeds, 0, Some(budget)).is_none() {
        return Ok(None);
    }
    // What no seed reaches is many small pieces, whose ids are the best guess at what belongs together.
    let by_id = |node| (u64::from(node) * count as u64 / u64::from(slice.nodes)) as u32;
    let (ranges, seats) = search.weigh(comm, count, by_id).deal(comm.size());
    Ok(Some(Layout {
        ranges,
        is_chain: false,
        positions: search.into_positions(seats),
    }))
}
