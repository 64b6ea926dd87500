//! From a maximum pseudoflow to a maximum flow without cycles.
//!
//! A depth-first search over the arcs that carry flow cancels each cycle it closes. It finishes
//! nodes against the flow, and so hands excess back towards the sources as it goes. One pass in the
//! opposite order hands deficits on to the sinks. Neither crosses a minimum cut, so the value
//! stays. The cost is linear, plus the length of each cancelled cycle.

use super::build::starts_from_counts;
use crate::amount::{Amount, Number};
use crate::memory;
use crate::problem::{Problem, Role};

/// Makes `flows`, one for each arc, a conserved flow without cycles, with none into a source or out
/// of a sink. It only ever lowers a flow.
///
/// `flows` must be a maximum flow, or a maximum pseudoflow: the arcs out of sources and into sinks
/// are saturated, and no node with excess has a residual path to one with a deficit.
pub(crate) fn recover<C: Amount>(problem: &Problem<C>, flows: &mut [C]) {
    let roles = problem.roles();
    let is_useful =
        |tail, head| roles[tail as usize] != Role::Sink && roles[head as usize] != Role::Source;
    let ends = [problem.tails, problem.heads];
    let mut support = Support::new(problem.nodes, ends, flows, is_useful);
    for &terminal in problem.sinks.iter().chain(problem.sources) {
        support.excess[terminal as usize] = Number::ZERO;
    }
    // Each node takes back what it sent to nodes that could not pass it on.
    let order =
        support.cancel_cycles(|support, node| support.lower_flows(node, |_, at_head| at_head));
    support.return_deficits(&order);
    support.write(flows);
}

/// Lowers `flows` until they hold no cycle. They need not be conserved; no node's excess changes.
pub(crate) fn cancel_cycles<C: Amount>(
    nodes: usize,
    tails: &[u32],
    heads: &[u32],
    flows: &mut [C],
) {
    let mut support = Support::new(nodes, [tails, heads], flows, |_, _| true);
    support.cancel_cycles(|_, _| ());
    support.write(flows);
}

/// An arc that had flow at the start.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Carrier<C> {
    head: u32,
    arc: u32,
    flow: C,
}

/// The arcs that carry flow, by tail.
struct Support<C: Amount> {
    first: Vec<u32>,
    carriers: Vec<Carrier<C>>,
    excess: Vec<C::Excess>,
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Waiting,
    OnPath,
    Finished,
}

impl<C: Amount> Support<C> {
    /// Also clears the flow of each arc whose tail and head fail `is_useful`.
    fn new(
        nodes: usize,
        [tails, heads]: [&[u32]; 2],
        flows: &mut [C],
        is_useful: impl Fn(u32, u32) -> bool,
    ) -> Self {
        let mut first = memory::zeroed::<u32>(nodes + 1);
        // Whether an arc carries flow is hard to predict, so the list grows without a branch.
        let mut carrying = memory::zeroed::<u32>(flows.len() + 1);
        let mut count = 0;
        for (arc, flow) in flows.iter().enumerate() {
            carrying[count] = arc as u32;
            count += usize::from(*flow != C::ZERO);
        }
        carrying.truncate(count);
        let ends = |arc: u32| (tails[arc as usize], heads[arc as usize]);
        carrying.retain(|&arc| {
            let (tail, head) = ends(arc);
            let is_useful = is_useful(tail, head);
            match is_useful {
                true => first[tail as usize + 1] += 1,
                false => flows[arc as usize] = C::ZERO,
            }
            is_useful
        });
        let mut carriers = memory::zeroed(starts_from_counts(&mut first[1..]));
        let mut excess = memory::zeroed::<C::Excess>(nodes);
        for arc in carrying {
            let ((tail, head), flow) = (ends(arc), flows[arc as usize]);
            let next = &mut first[tail as usize + 1];
            carriers[*next as usize] = Carrier { head, arc, flow };
            *next += 1;
            excess[tail as usize] -= flow.widen();
            excess[head as usize] += flow.widen();
        }
        Self {
            first,
            carriers,
            excess,
        }
    }

    fn write(&self, flows: &mut [C]) {
        for carrier in &self.carriers {
            flows[carrier.arc as usize] = carrier.flow;
        }
    }

    /// Returns the nodes that had flow out of them, each after all those it still sends flow to.
    /// `finish` sees each of them at that point, and may lower the flows out of it.
    fn cancel_cycles(&mut self, finish: impl Fn(&mut Self, usize)) -> Vec<u32> {
        let first = &self.first;
        let mut visits =
            memory::collect(first.windows(2).map(|range| match range[0] == range[1] {
                true => Visit::Finished,
                false => Visit::Waiting,
            }));
        let mut current = memory::collect(first.iter().copied());
        let mut order = memory::with_capacity(visits.len());
        let mut path = Vec::new();
        // Flow tends to run towards higher numbers, so this order keeps the paths short.
        for root in (0..visits.len()).rev() {
            if visits[root] == Visit::Finished {
                continue;
            }
            path.push(root);
            while let Some(&node) = path.last() {
                let (first, carriers) = (&self.first, &mut self.carriers);
                visits[node] = Visit::OnPath;
                let is_open = |carrier: &Carrier<C>| {
                    carrier.flow != C::ZERO && visits[carrier.head as usize] != Visit::Finished
                };
                let rest = &carriers[current[node] as usize..first[node + 1] as usize];
                let Some(skipped) = rest.iter().position(is_open) else {
                    visits[node] = Visit::Finished;
                    order.push(node as u32);
                    path.pop();
                    finish(self, node);
                    continue;
                };
                current[node] += skipped as u32;
                let head = rest[skipped].head as usize;
                if visits[head] == Visit::Waiting {
                    path.push(head);
                    continue;
                }
                // The cycle runs from `head` to the end of the path. Back up to its first bottleneck.
                let (mut start, mut bottleneck, mut amount) = (path.len(), 0, C::MAX);
                while path.get(start) != Some(&head) {
                    start -= 1;
                    let flow = carriers[current[path[start]] as usize].flow;
                    if flow <= amount {
                        (bottleneck, amount) = (start, flow);
                    }
                }
                for &node in &path[start..] {
                    carriers[current[node] as usize].flow -= amount;
                }
                for node in path.drain(bottleneck + 1..) {
                    visits[node] = Visit::Waiting;
                }
            }
        }
        order
    }

    /// Each node stops sending what it does not receive.
    fn return_deficits(&mut self, order: &[u32]) {
        for &node in order.iter().rev() {
            if self.excess[node as usize] < Number::ZERO {
                self.lower_flows(node as usize, |at_tail, _| -at_tail);
            }
        }
    }

    /// Lowers each flow out of `tail` by up to `wanted`, given the excess at its two ends.
    #[inline(always)]
    fn lower_flows(&mut self, tail: usize, wanted: impl Fn(C::Excess, C::Excess) -> C::Excess) {
        let range = self.first[tail] as usize..self.first[tail + 1] as usize;
        let mut at_tail = self.excess[tail];
        for carrier in &mut self.carriers[range] {
            let at_head = &mut self.excess[carrier.head as usize];
            let wanted = wanted(at_tail, *at_head).max(Number::ZERO);
            let amount = carrier.flow.at_most(wanted);
            carrier.flow -= amount;
            at_tail += amount.widen();
            *at_head -= amount.widen();
        }
        self.excess[tail] = at_tail;
    }
}
