//! One pulse: discharge inside the region, then trade flows and labels with the neighbours.
//!
//! Invariant between pulses: a deficit has label 0, no residual arc descends more than one label,
//! a port has the label of the node it stands for, and both ends of a link agree on its residuals.

use std::collections::VecDeque;

use super::effort::Effort;
use super::news::News;
use super::relabel::{self, DEAD};
use crate::comm::Comm;
use crate::model::amount::{Amount, Number};
use crate::parallel::search::Search;
use crate::regions::RegionGraph;
use crate::run::budget::Budget;
use crate::support::memory;

/// Excess moves along paths of up to this many arcs, which spares most pushes that come back.
const PATH_ARCS: usize = 4;
/// How far down the queue the arcs are fetched ahead.
const LOOKAHEAD_NODES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Inner,
    Border,
    /// A border node that has had this pulse's relabel.
    Raised,
}

#[derive(Clone, Copy)]
struct Node {
    /// The arc at which the search for an admissible one goes on.
    current: u32,
    relabels_left: u8,
    kind: Kind,
}

/// One rank's push-relabel state.
pub(super) struct Preflow<'a, C: Amount> {
    graph: &'a mut RegionGraph<C>,
    /// A lower bound on the distance to a deficit, for own nodes and ports.
    labels: Vec<u32>,
    nodes: Vec<Node>,
    /// How many own nodes have each label.
    population: Vec<u32>,
    /// Own nodes with excess, each once. Some may have died since they joined.
    active: VecDeque<u32>,
    /// Active nodes that have used up their relabels.
    stalled: Vec<u32>,
    /// Active border nodes that wait for the next pulse.
    parked: Vec<u32>,
    news: News<C>,
    search: Search,
    relabels_allowed: u8,
    pub pushes: u64,
    pub effort: Effort,
}

impl<'a, C: Amount> Preflow<'a, C> {
    /// The state before the first global relabel.
    pub fn new(graph: &'a mut RegionGraph<C>, relabels_allowed: u8, band_levels: u32) -> Self {
        let inner = Node {
            current: 0,
            relabels_left: 0,
            kind: Kind::Inner,
        };
        let mut nodes = memory::filled(graph.own, inner);
        for port in graph.ports() {
            nodes[graph.inward(port).head() as usize].kind = Kind::Border;
        }
        Self {
            labels: memory::zeroed(graph.residual.node_count()),
            nodes,
            population: Vec::new(),
            active: VecDeque::new(),
            stalled: Vec::new(),
            parked: Vec::new(),
            news: News::new(graph),
            search: Search::new(band_levels),
            relabels_allowed,
            pushes: 0,
            effort: Effort::default(),
            graph,
        }
    }

    pub fn graph(&self) -> &RegionGraph<C> {
        self.graph
    }

    /// How many nodes can go on at once, and how many only after a global relabel.
    pub fn active_and_stalled(&self) -> [u64; 2] {
        [self.active.len() as u64, self.stalled.len() as u64]
    }

    /// How many own nodes have each label.
    pub fn population(&self) -> &[u32] {
        &self.population
    }

    /// Makes the labels exact as far as any excess lies, and lists the active nodes anew, highest
    /// first. Returns the ticks that it took, or `None` if the budget ran out. Collective.
    pub fn relabel_globally(&mut self, comm: &Comm, budget: &Budget) -> Option<u64> {
        let spent = budget.spent();
        if !relabel::label(
            &mut self.search,
            comm,
            (self.graph, &mut self.labels),
            budget,
        ) {
            return None;
        }
        self.population.clear();
        self.stalled.clear();
        self.active.clear();
        for node in 0..self.graph.own {
            let label = self.labels[node];
            if label != DEAD {
                self.count_in(label);
                self.nodes[node].current = self.graph.residual.first_arc(node as u32);
                self.nodes[node].relabels_left = self.relabels_allowed;
                if self.graph.residual.excess[node] > Number::ZERO {
                    self.active.push_back(node as u32);
                }
            }
        }
        let active = self.active.make_contiguous();
        active.sort_unstable_by_key(|&node| !self.labels[node as usize]);
        Some(budget.spent() - spent)
    }

    /// Gives up the nodes above `gap`, a label that no node on any rank has.
    pub fn give_up_above(&mut self, gap: u32) {
        for label in &mut self.labels {
            *label = if *label > gap { DEAD } else { *label };
        }
        self.population.truncate(gap as usize);
        let is_alive = |node: &u32| self.labels[*node as usize] != DEAD;
        self.active.retain(is_alive);
        self.stalled.retain(is_alive);
    }

    /// Discharges until only border nodes are active or `pushes` reaches `push_limit`, then waits
    /// for the neighbours' news.
    pub fn pulse(&mut self, comm: &Comm, push_limit: u64) {
        while self.pushes < push_limit
            && let Some(node) = self.active.pop_front()
        {
            if let Some(&later) = self.active.get(LOOKAHEAD_NODES) {
                self.graph.residual.prefetch_arcs(later);
            }
            self.discharge(node);
        }
        self.active.extend(self.parked.drain(..));
        self.exchange(comm);
    }

    /// Partial augment-relabel: grows an admissible path from `start`, relabels and retreats at a
    /// dead end, and pushes once the path is long or ends where flow may rest.
    fn discharge(&mut self, start: u32) {
        if self.labels[start as usize] == DEAD {
            return;
        }
        let mut path = [0; PATH_ARCS];
        let (mut tip, mut length) = (start, 0);
        loop {
            if let Some(arc) = self.admissible_arc(tip) {
                path[length] = arc;
                (tip, length) = (self.graph.residual.arcs()[arc].head(), length + 1);
                if length < PATH_ARCS && !self.is_a_resting_place(tip) {
                    continue;
                }
            } else if self.try_relabel(tip) {
                if self.labels[start as usize] == DEAD {
                    return;
                }
                length = length.saturating_sub(1);
                let last = path[..length].last();
                tip = last.map_or(start, |&arc| self.graph.residual.arcs()[arc].head());
                continue;
            } else if length == 0 {
                return match self.nodes[start as usize].relabels_left {
                    0 => self.stalled.push(start),
                    _ => self.parked.push(start),
                };
            }
            self.push(start, &path[..length], tip);
            if self.graph.residual.excess[start as usize] == Number::ZERO {
                return;
            }
            (tip, length) = (start, 0);
        }
    }

    /// Whether `node` is a port or a deficit.
    #[inline(always)]
    fn is_a_resting_place(&self, node: u32) -> bool {
        let node = node as usize;
        node >= self.graph.own
            || self.labels[node] == 0 && self.graph.residual.excess[node] < Number::ZERO
    }

    #[inline(always)]
    fn admissible_arc(&mut self, node: u32) -> Option<usize> {
        let (graph, state) = (&self.graph.residual, &mut self.nodes[node as usize]);
        let (from, end) = (state.current as usize, graph.arcs_of(node).end);
        let wanted = self.labels[node as usize].wrapping_sub(1);
        for (index, arc) in (from..).zip(&graph.arcs()[from..end]) {
            if (arc.residual > C::ZERO) & (self.labels[arc.head() as usize] == wanted) {
                state.current = index as u32;
                self.effort.scanned_arcs += index + 1 - from;
                return Some(index);
            }
        }
        self.effort.scanned_arcs += end - from;
        None
    }

    /// Relabels `node`, unless it must wait for the next pulse or the next global relabel.
    #[inline(always)]
    fn try_relabel(&mut self, node: u32) -> bool {
        let (graph, state) = (&self.graph.residual, &mut self.nodes[node as usize]);
        if state.relabels_left == 0 || state.kind == Kind::Raised {
            return false;
        }
        let arcs = graph.arcs_of(node);
        self.effort.visits += 1;
        self.effort.scanned_arcs += arcs.len();
        // The lowest label across a residual arc, and below it the first arc that leads there.
        let mut best = u64::from(DEAD - 1) << 32;
        for (index, arc) in (arcs.start as u64..).zip(&graph.arcs()[arcs]) {
            let blocked = u64::from(arc.residual == C::ZERO).wrapping_neg();
            best = best.min(u64::from(self.labels[arc.head() as usize]) << 32 | index | blocked);
        }
        state.current = best as u32;
        state.relabels_left -= 1;
        if state.kind == Kind::Border {
            state.kind = Kind::Raised;
            self.news.raised.push(node);
        }
        let label = (best >> 32) as u32 + 1;
        self.population[self.labels[node as usize] as usize] -= 1;
        self.labels[node as usize] = label;
        if label != DEAD {
            self.count_in(label);
        }
        true
    }

    #[inline(always)]
    fn count_in(&mut self, label: u32) {
        if self.population.len() <= label as usize {
            self.population.resize(label as usize + 1, 0);
        }
        self.population[label as usize] += 1;
    }

    #[inline(always)]
    fn push(&mut self, start: u32, path: &[usize], end: u32) {
        let graph = &mut self.graph.residual;
        let residuals = path.iter().map(|&arc| graph.arcs()[arc].residual);
        let amount = (residuals.fold(C::MAX, C::min)).at_most(graph.excess[start as usize]);
        for &arc in path {
            graph.send(arc, amount);
        }
        self.pushes += path.len() as u64;
        self.effort.visits += path.len();
        graph.excess[start as usize] -= amount.widen();
        self.credit(end, amount.widen());
    }

    /// Adds to the excess of `node`, and notes it if that makes it active.
    #[inline(always)]
    fn credit(&mut self, node: u32, amount: C::Excess) {
        let excess = &mut self.graph.residual.excess[node as usize];
        let was_idle = *excess <= Number::ZERO;
        *excess += amount;
        if was_idle && *excess > Number::ZERO {
            match (node as usize) < self.graph.own {
                true => self.active.push_back(node),
                false => self.news.loaded.push(node),
            }
        }
    }

    fn exchange(&mut self, comm: &Comm) {
        for &node in &self.news.raised {
            self.nodes[node as usize].kind = Kind::Border;
        }
        let (own, ports) = self.labels.split_at_mut(self.graph.own);
        let effort = &mut self.effort;
        for (node, gain) in self.news.trade(comm, self.graph, (own, ports), effort) {
            self.credit(node, gain);
        }
    }
}
