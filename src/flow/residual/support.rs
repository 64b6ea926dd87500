//! The arcs that carry flow, and the order in which the flow passes the nodes.
//!
//! Nodes that send to no unfinished node are peeled off first, as in Kahn's algorithm. That can fetch
//! ahead, so with scattered ids it is several times as fast as a depth-first search.
//! What is left lies on or upstream of a cycle, and a depth-first search orders it,
//! cancelling each cycle that it closes. The cost is linear, plus the length of those cycles.

use std::ops::Range;

use crate::model::amount::{Amount, Number};
use crate::support::memory;

/// How many items ahead a loop asks for what it will need: enough to cover a miss to memory.
const LOOKAHEAD: usize = 16;
/// Few nodes of a maximum flow receive on more arcs than this.
const USUAL_CARRIERS: usize = 3;

/// Numbers of arcs or nodes. Whether one belongs is hard to predict, so the list grows without a branch.
pub(super) struct IndexList {
    indices: Vec<u32>,
    length: usize,
}

impl IndexList {
    /// Room that stays unused costs nothing.
    pub fn with_room(indices: usize) -> Self {
        Self {
            indices: memory::zeroed(indices + 1),
            length: 0,
        }
    }

    #[inline(always)]
    pub fn push_if(&mut self, index: usize, belongs: bool) {
        self.indices[self.length] = index as u32;
        self.length += usize::from(belongs);
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.indices[..self.length].iter().map(|&it| it as usize)
    }
}

/// An arc that had flow at the start, seen from its head.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Carrier {
    tail: u32,
    arc: u32,
}

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Node<E> {
    excess: E,
    /// The carriers into this node start here, and end where those of the next start.
    first: u32,
    /// How many carriers lead from it to nodes that have not been peeled off.
    pending: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Waiting,
    OnPath,
    Finished,
}

/// The carrier into a node that the search is trying. A path is walked again after each cycle, and
/// this copy makes that one miss a step. The stored flow is stale until the cursor moves on.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Cursor<C> {
    tail: u32,
    arc: u32,
    /// How many of the node's carriers have been tried, this one included.
    tried: u32,
    flow: C,
}

pub(super) struct Support<'a, C: Amount> {
    /// One for each node, and one where the carriers end.
    nodes: Vec<Node<C::Excess>>,
    carriers: Vec<Carrier>,
    pub flows: &'a mut [C],
}

impl<'a, C: Amount> Support<'a, C> {
    /// Each of `carrying` must have flow. Excesses count those arcs alone.
    pub fn new(
        nodes: usize,
        [tails, heads]: [&[u32]; 2],
        carrying: IndexList,
        flows: &'a mut [C],
    ) -> Self {
        let mut nodes = memory::zeroed::<Node<C::Excess>>(nodes + 1);
        for arc in carrying.iter() {
            let (tail, flow) = (&mut nodes[tails[arc] as usize], flows[arc].widen());
            tail.excess -= flow;
            tail.pending += 1;
            let head = &mut nodes[heads[arc] as usize];
            head.excess += flow;
            head.first += 1;
        }
        let mut end = 0;
        for node in &mut nodes {
            end += node.first;
            node.first = end;
        }
        let mut carriers = memory::zeroed(carrying.length);
        for arc in carrying.iter() {
            let place = &mut nodes[heads[arc] as usize].first;
            *place -= 1;
            let (tail, arc) = (tails[arc], arc as u32);
            carriers[*place as usize] = Carrier { tail, arc };
        }
        Self {
            nodes,
            carriers,
            flows,
        }
    }

    #[inline(always)]
    pub fn excess(&mut self, node: u32) -> &mut C::Excess {
        &mut self.nodes[node as usize].excess
    }

    fn node_count(&self) -> u32 {
        self.nodes.len() as u32 - 1
    }

    #[inline(always)]
    fn entering(&self, node: u32) -> Range<usize> {
        let [this, next] = [node, node + 1].map(|it| self.nodes[it as usize].first as usize);
        this..next
    }

    /// Returns all the nodes, each after those that it still sends flow to.
    pub fn cancel_cycles(&mut self) -> Vec<u32> {
        let mut order = self.peel();
        let peeled = order.len();
        if peeled < self.node_count() as usize {
            self.search(&mut order);
            order[peeled..].reverse();
        }
        order
    }

    /// The nodes from which no flow leads to a cycle, each after those that it sends flow to.
    fn peel(&mut self) -> Vec<u32> {
        let mut last_nodes = IndexList::with_room(self.nodes.len());
        for node in (0..self.node_count() as usize).rev() {
            last_nodes.push_if(node, self.nodes[node].pending == 0);
        }
        let mut last_nodes = last_nodes.iter();
        let mut queue = memory::zeroed::<u32>(self.nodes.len());
        let (mut next, mut end) = (0, 0);
        loop {
            // A queue that is no longer than fetching ahead needs keeps the work in one place.
            while end - next < 2 * LOOKAHEAD
                && let Some(node) = last_nodes.next()
            {
                queue[end] = node as u32;
                end += 1;
            }
            if next == end {
                break;
            }
            if next + LOOKAHEAD < end {
                self.prefetch(queue[next + LOOKAHEAD / 2], queue[next + LOOKAHEAD]);
            }
            for carrier in &self.carriers[self.entering(queue[next])] {
                let tail = &mut self.nodes[carrier.tail as usize];
                tail.pending -= 1;
                queue[end] = carrier.tail;
                end += usize::from(tail.pending == 0);
            }
            next += 1;
        }
        queue.truncate(end);
        queue
    }

    /// Asks for the carriers into `later`, and for the first tails of those into `sooner`.
    #[inline(always)]
    fn prefetch(&self, sooner: u32, later: u32) {
        memory::prefetch(&self.carriers, self.entering(later).start);
        let carriers = &self.carriers[self.entering(sooner).start..];
        for carrier in carriers.iter().take(USUAL_CARRIERS) {
            memory::prefetch(&self.nodes, carrier.tail as usize);
        }
    }

    /// Appends the nodes that peeling left, each after those that it still receives flow from.
    fn search(&mut self, order: &mut Vec<u32>) {
        let mut visits = memory::collect(self.nodes.iter().map(|node| match node.pending {
            0 => Visit::Finished,
            _ => Visit::Waiting,
        }));
        let mut cursors = memory::zeroed::<Cursor<C>>(visits.len());
        let mut path = Vec::new();
        // Flow tends to run towards higher numbers, so this order keeps the paths short.
        for root in 0..self.node_count() {
            if visits[root as usize] != Visit::Finished {
                path.push(root);
            }
            while let Some(&node) = path.last() {
                visits[node as usize] = Visit::OnPath;
                let cursor = &mut cursors[node as usize];
                let is_spent =
                    cursor.flow == C::ZERO || visits[cursor.tail as usize] == Visit::Finished;
                if is_spent && !self.advance(node, cursor, &visits) {
                    visits[node as usize] = Visit::Finished;
                    order.push(node);
                    path.pop();
                } else if visits[cursor.tail as usize] == Visit::Waiting {
                    path.push(cursor.tail);
                } else {
                    let start = cursor.tail;
                    let bottleneck = cancel_cycle(&path, start, &mut cursors);
                    for node in path.drain(bottleneck + 1..) {
                        visits[node as usize] = Visit::Waiting;
                    }
                }
            }
        }
    }

    /// Moves the cursor of `node` on to a carrier from an unfinished node, if there is one.
    #[inline(always)]
    fn advance(&mut self, node: u32, cursor: &mut Cursor<C>, visits: &[Visit]) -> bool {
        let entering = &self.carriers[self.entering(node)];
        if cursor.tried > 0 {
            self.flows[cursor.arc as usize] = cursor.flow;
        }
        let rest = &entering[cursor.tried as usize..];
        let is_open = |carrier: &Carrier| visits[carrier.tail as usize] != Visit::Finished;
        let Some(skipped) = rest.iter().position(is_open) else {
            return false;
        };
        let Carrier { tail, arc } = rest[skipped];
        *cursor = Cursor {
            tail,
            arc,
            tried: cursor.tried + skipped as u32 + 1,
            flow: self.flows[arc as usize],
        };
        true
    }

    /// Each node with excess refuses as much of what it receives.
    pub fn return_excess(&mut self, order: &[u32]) {
        for &node in order {
            if *self.excess(node) > Number::ZERO {
                self.lower_flows(node, |_, at_head| at_head);
            }
        }
    }

    /// Each node stops sending what it does not receive.
    pub fn return_deficits(&mut self, order: &[u32]) {
        if self.nodes.iter().any(|node| node.excess < Number::ZERO) {
            for &node in order.iter().rev() {
                self.lower_flows(node, |at_tail, _| -at_tail);
            }
        }
    }

    /// Lowers each flow into `head` by up to `wanted`, given the excess at its two ends.
    #[inline(always)]
    fn lower_flows(&mut self, head: u32, wanted: impl Fn(C::Excess, C::Excess) -> C::Excess) {
        let mut at_head = *self.excess(head);
        for carrier in &self.carriers[self.entering(head)] {
            let at_tail = &mut self.nodes[carrier.tail as usize].excess;
            let flow = &mut self.flows[carrier.arc as usize];
            let amount = flow.at_most(wanted(*at_tail, at_head).max(Number::ZERO));
            *flow -= amount;
            *at_tail += amount.widen();
            at_head -= amount.widen();
        }
        *self.excess(head) = at_head;
    }
}

/// Cancels the cycle from `start` to the end of `path`. Returns its first place that lost all flow.
fn cancel_cycle<C: Amount>(path: &[u32], start: u32, cursors: &mut [Cursor<C>]) -> usize {
    let (mut place, mut bottleneck, mut amount) = (path.len(), 0, C::MAX);
    while path.get(place) != Some(&start) {
        place -= 1;
        let flow = cursors[path[place] as usize].flow;
        if flow <= amount {
            (bottleneck, amount) = (place, flow);
        }
    }
    for &node in &path[place..] {
        cursors[node as usize].flow -= amount;
    }
    bottleneck
}
