//! Moves misplaced imbalances a long way, by first-in first-out push-relabel on one side of the cut.
//!
//! Forests are slow over a distance, because each saturated arc tears off all that lies behind it.
//! Here an imbalance flows round such arcs as it goes. The price is a search of the whole side.
//!
//! Invariant: a label is at most the residual distance to an opposite imbalance on this side.

use std::collections::VecDeque;

use super::flow::{Flow, Imbalance};
use crate::apps::whatif::graph::Graph;

/// The label of a node that reaches no opposite imbalance, or lies on the other side.
const CUT_OFF: u32 = u32::MAX;
/// Labels are renewed when relabelling has cost the last renewal's work over this. It is the only
/// way to find that an imbalance is cut off, and a relabel misses the cache more than a search does.
const RENEWAL_DIVISOR: u64 = 8;

/// Moves `imbalance` until none that is misplaced can reach its opposite, and adds the nodes that
/// keep some to `stuck`. Returns the work done, which reaches `allowance` if it stopped early.
pub(super) fn settle(
    graph: &Graph,
    flow: &mut Flow,
    imbalance: Imbalance,
    allowance: u64,
    stuck: &mut Vec<u32>,
) -> u64 {
    let nodes = graph.network().node_count();
    let mut state = PushRelabel {
        graph,
        flow,
        imbalance,
        labels: vec![CUT_OFF; nodes],
        current: vec![0; nodes],
        active: VecDeque::new(),
        work: 0,
        until_renewal: 0,
    };
    state.renew_labels();
    while state.work < allowance
        && let Some(node) = state.active.pop_front()
    {
        state.discharge(node);
        if state.until_renewal == 0 && !state.active.is_empty() {
            state.renew_labels();
        }
    }
    stuck.extend((0..nodes as u32).filter(|&node| state.flow.is_misplaced(node, imbalance)));
    state.work
}

struct PushRelabel<'a> {
    graph: &'a Graph,
    flow: &'a mut Flow,
    imbalance: Imbalance,
    labels: Vec<u32>,
    /// For each node, how many of its first links are known to be of no use at its label.
    current: Vec<u32>,
    active: VecDeque<u32>,
    work: u64,
    until_renewal: u64,
}

impl PushRelabel<'_> {
    /// Makes every label exact, and queues the misplaced nodes that are not cut off, farthest first.
    fn renew_labels(&mut self) {
        let (flow, imbalance) = (&*self.flow, self.imbalance);
        self.labels.fill(CUT_OFF);
        self.current.fill(0);
        self.active.clear();
        let is_goal =
            |&node: &u32| flow.has(node, imbalance.opposite()) && flow.forbids(node, imbalance);
        let mut reached: Vec<u32> = (0..self.labels.len() as u32).filter(is_goal).collect();
        reached.iter().for_each(|&it| self.labels[it as usize] = 0);
        let (mut next, mut work) = (0, self.labels.len() as u64 / RENEWAL_DIVISOR);
        while let Some(&node) = reached.get(next) {
            let (links, label) = (self.graph.links(node), self.labels[node as usize]);
            for link in links {
                if self.labels[link.neighbour as usize] == CUT_OFF
                    && flow.is_open(link.step ^ imbalance.turn() ^ 1)
                    && flow.forbids(link.neighbour, imbalance)
                {
                    self.labels[link.neighbour as usize] = label + 1;
                    reached.push(link.neighbour);
                }
            }
            if flow.has(node, imbalance) {
                self.active.push_front(node);
            }
            (next, work) = (next + 1, work + links.len() as u64);
        }
        self.work += work;
        self.until_renewal = work / RENEWAL_DIVISOR + 1;
    }

    /// Pushes all it can, and then relabels `node` if some of its imbalance is left.
    fn discharge(&mut self, node: u32) {
        let (links, label) = (self.graph.links(node), self.labels[node as usize]);
        let (imbalance, current) = (self.imbalance, &mut self.current[node as usize]);
        for link in &links[*current as usize..] {
            let (next, step) = (link.neighbour, link.step ^ imbalance.turn());
            self.work += 1;
            if self.labels[next as usize] < label && self.flow.is_open(step) {
                let amount = (self.flow.residual(self.graph, step)).min(self.flow.imbalance(node));
                let was_active = self.flow.has(next, imbalance);
                self.flow.push(self.graph, step, amount);
                match imbalance {
                    Imbalance::Surplus => self.flow.transfer(node, next, amount as i128),
                    Imbalance::Deficit => self.flow.transfer(next, node, amount as i128),
                }
                if !was_active && self.flow.has(next, imbalance) {
                    self.active.push_back(next);
                }
                if !self.flow.has(node, imbalance) {
                    return;
                }
            }
            *current += 1;
        }
        *current = 0;
        let open = links.iter();
        let open = open.filter(|link| self.flow.is_open(link.step ^ imbalance.turn()));
        let lowest = open.map(|link| self.labels[link.neighbour as usize]).min();
        self.labels[node as usize] = match lowest {
            Some(lowest) if (lowest as usize) < self.labels.len() => {
                self.active.push_back(node);
                lowest + 1
            }
            _ => CUT_OFF,
        };
        self.work += links.len() as u64;
        self.until_renewal = self.until_renewal.saturating_sub(links.len() as u64);
    }
}
