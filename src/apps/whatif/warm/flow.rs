//! A pseudoflow with a cut, and a journal to take both back.
//!
//! Invariant: no residual arc leaves the source side. The value is what crosses the cut, which is
//! then the cut's capacity. It is the maximum once no node is *misplaced*, that is once every
//! surplus lies on the source side and every deficit on the sink side.

use crate::CutSide;
use crate::apps::whatif::fresh::Baseline;
use crate::apps::whatif::graph::{Graph, Step, arc_of, bytes_of, is_forward, store, truncate};
use crate::model::amount::Amounts;
use crate::model::solution::Cut;

/// Of an arc or a node: the journal holds what it was in the unchanged network.
const SAVED: u8 = 1 << 7;
/// Bits of a node's state. A source always has a surplus, and a sink a deficit.
const SURPLUS: u8 = 1 << 0;
const DEFICIT: u8 = 1 << 1;
const ON_SINK_SIDE: u8 = 1 << 2;
const TERMINAL: u8 = 1 << 3;

/// Whether a node has too much flow or too little.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Imbalance {
    Surplus = SURPLUS,
    Deficit = DEFICIT,
}

impl Imbalance {
    pub fn opposite(self) -> Self {
        match self {
            Self::Surplus => Self::Deficit,
            Self::Deficit => Self::Surplus,
        }
    }

    /// What turns a step away from this imbalance into the step that flow takes: a deficit draws
    /// flow inwards.
    #[inline]
    pub fn turn(self) -> Step {
        (self == Self::Deficit).into()
    }
}

/// What an arc or a node was in the unchanged network.
#[derive(Debug)]
struct Saved {
    index: u32,
    state: u8,
}

#[derive(Debug)]
pub(super) struct Flow {
    flows: Amounts,
    /// A search reads only the states, which are a byte each and so stay in the cache.
    /// The lowest two bits of an arc's say whether its two steps have residual capacity.
    arc_states: Vec<u8>,
    node_states: Vec<u8>,
    /// Inflow minus outflow; kept at 0 for a terminal.
    excess: Vec<i128>,
    value: i128,
    unchanged_value: i128,
    unchanged_arcs: usize,
    /// With the flow that each had.
    saved_arcs: Vec<(Saved, u128)>,
    /// None of them had any excess.
    saved_nodes: Vec<Saved>,
}

impl Flow {
    pub fn new(graph: &Graph, baseline: Baseline) -> Self {
        let network = graph.network();
        let flows = baseline.flows;
        let state = |(arc, flow)| open_steps(flow, graph.capacity(arc));
        let mut flow = Self {
            arc_states: flows.iter().enumerate().map(state).collect(),
            flows,
            node_states: vec![ON_SINK_SIDE; network.node_count()],
            excess: vec![0; network.node_count()],
            value: baseline.capped_value as i128,
            unchanged_value: baseline.capped_value as i128,
            unchanged_arcs: network.arc_count(),
            saved_arcs: Vec::new(),
            saved_nodes: Vec::new(),
        };
        for &sink in &network.sinks {
            flow.node_states[sink as usize] |= TERMINAL | DEFICIT;
        }
        for &source in &network.sources {
            flow.node_states[source as usize] = TERMINAL | SURPLUS;
        }
        let mut reached = network.sources.clone();
        while let Some(node) = reached.pop() {
            for link in graph.links(node) {
                if flow.is_on_sink_side(link.neighbour) && flow.is_open(link.step) {
                    debug_assert!(!flow.is_terminal(link.neighbour), "not a maximum flow");
                    flow.node_states[link.neighbour as usize] = 0;
                    reached.push(link.neighbour);
                }
            }
        }
        flow
    }

    pub fn value(&self) -> u128 {
        self.value as u128
    }

    /// The minimum cut nearest `side`. No node may be misplaced.
    ///
    /// A sweep takes the reached nodes in their order. Only those that it has passed wait on a stack.
    pub fn cut(&self, graph: &Graph, side: CutSide) -> Cut {
        let root = match side {
            CutSide::Source => Imbalance::Surplus,
            CutSide::Sink => Imbalance::Deficit,
        };
        let nodes = 0..self.node_states.len() as u32;
        let mut is_reached = Vec::from_iter(nodes.clone().map(|node| self.has(node, root)));
        // The arcs that would leave the source side, as far as the search has come.
        let (mut waiting, mut blocked) = (Vec::new(), Vec::new());
        for sweep in nodes {
            let mut next = is_reached[sweep as usize].then_some(sweep);
            while let Some(node) = next {
                for link in graph.links(node) {
                    let (mark, step) = (
                        &mut is_reached[link.neighbour as usize],
                        link.step ^ root.turn(),
                    );
                    if *mark {
                        continue;
                    }
                    *mark = self.is_open(step);
                    match *mark {
                        true => waiting.extend((link.neighbour < sweep).then_some(link.neighbour)),
                        false => blocked.extend(is_forward(step).then_some(*link)),
                    }
                }
                next = waiting.pop();
            }
        }
        blocked.retain(|link| !is_reached[link.neighbour as usize]);
        // Marks put the arcs in order sooner than a sort does.
        let mut words = vec![0u64; self.arc_states.len().div_ceil(64)];
        for arc in blocked.iter().map(|link| arc_of(link.step)) {
            words[arc / 64] |= 1 << (arc % 64);
        }
        let mut arcs = Vec::with_capacity(blocked.len());
        for (mut word, first) in words.into_iter().zip((0..).step_by(64)) {
            while word != 0 {
                arcs.push(first + word.trailing_zeros());
                word &= word - 1;
            }
        }
        if side == CutSide::Sink {
            is_reached.iter_mut().for_each(|mark| *mark = !*mark);
        }
        Cut {
            source_side: is_reached,
            arcs,
            nodes: Vec::new(),
        }
    }

    pub fn flows(&self) -> &Amounts {
        &self.flows
    }

    pub fn bytes(&self) -> usize {
        let states = self.arc_states.len() + self.node_states.len();
        bytes_of(&self.flows) + states + size_of_val(&self.excess[..])
    }

    #[inline]
    pub fn is_open(&self, step: Step) -> bool {
        self.arc_states[arc_of(step)] >> (step % 2) & 1 != 0
    }

    #[inline]
    pub fn is_on_sink_side(&self, node: u32) -> bool {
        self.node_states[node as usize] & ON_SINK_SIDE != 0
    }

    #[inline]
    pub fn is_terminal(&self, node: u32) -> bool {
        self.node_states[node as usize] & TERMINAL != 0
    }

    #[inline]
    pub fn has(&self, node: u32, imbalance: Imbalance) -> bool {
        self.node_states[node as usize] & imbalance as u8 != 0
    }

    /// Whether `node` lies on the side where `imbalance` may not stay.
    #[inline]
    pub fn forbids(&self, node: u32, imbalance: Imbalance) -> bool {
        self.is_on_sink_side(node) == (imbalance == Imbalance::Surplus)
    }

    #[inline]
    pub fn is_misplaced(&self, node: u32, imbalance: Imbalance) -> bool {
        self.has(node, imbalance) && self.forbids(node, imbalance)
    }

    /// The size of the node's surplus or deficit. A terminal's has no end.
    pub fn imbalance(&self, node: u32) -> u128 {
        match self.is_terminal(node) {
            true => u128::MAX,
            false => self.excess[node as usize].unsigned_abs(),
        }
    }

    #[inline]
    pub fn residual(&self, graph: &Graph, step: Step) -> u128 {
        let flow = self.flows.get(arc_of(step));
        match is_forward(step) {
            true => graph.capacity(arc_of(step)) - flow,
            false => flow,
        }
    }

    /// Sends `amount` along `step`. The caller accounts for the excess at the ends of its path.
    #[inline]
    pub fn push(&mut self, graph: &Graph, step: Step, amount: u128) {
        let (arc, flow) = (arc_of(step), self.flows.get(arc_of(step)));
        match is_forward(step) {
            true => self.set_flow(graph, arc, flow + amount),
            false => self.set_flow(graph, arc, flow - amount),
        }
    }

    /// Records that `amount` has left `from` and arrived at `to`.
    pub fn transfer(&mut self, from: u32, to: u32, amount: i128) {
        for (node, gain) in [(from, -amount), (to, amount)] {
            if self.is_on_sink_side(node) {
                self.value += gain;
            }
            if !self.is_terminal(node) {
                self.save_node(node);
                let excess = &mut self.excess[node as usize];
                *excess += gain;
                let state = &mut self.node_states[node as usize];
                *state &= !(SURPLUS | DEFICIT);
                *state |= (SURPLUS * u8::from(*excess > 0)) | (DEFICIT * u8::from(*excess < 0));
            }
        }
    }

    /// Restores the invariant after the capacity of `arc` was set, and says whether its flow moved.
    pub fn follow_capacity(&mut self, graph: &Graph, arc: usize) -> bool {
        if arc == self.flows.len() {
            self.flows.push(0);
            self.arc_states.push(0);
        }
        let [tail, head] = graph.ends(arc);
        let (before, capacity) = (self.flows.get(arc), graph.capacity(arc));
        let crosses = !self.is_on_sink_side(tail) && self.is_on_sink_side(head);
        let after = if crosses || before > capacity {
            capacity
        } else {
            before
        };
        self.set_flow(graph, arc, after);
        if after != before {
            self.transfer(tail, head, after as i128 - before as i128);
        }
        after != before
    }

    pub fn change_side(&mut self, node: u32) {
        self.save_node(node);
        self.node_states[node as usize] ^= ON_SINK_SIDE;
        match self.is_on_sink_side(node) {
            true => self.value += self.excess[node as usize],
            false => self.value -= self.excess[node as usize],
        }
    }

    /// Becomes the maximum flow `baseline` of the changed network, through the journal.
    pub fn adopt(&mut self, graph: &Graph, baseline: Baseline) {
        let other = Self::new(graph, baseline);
        for (arc, flow) in other.flows.iter().enumerate() {
            if flow != self.flows.get(arc) {
                self.set_flow(graph, arc, flow);
            }
        }
        for (node, &state) in other.node_states.iter().enumerate() {
            if state != self.node_states[node] & !SAVED {
                self.save_node(node as u32);
                (self.node_states[node], self.excess[node]) = (state | SAVED, 0);
            }
        }
        self.value = other.value;
    }

    /// Goes back to the maximum flow of the unchanged network.
    pub fn reset(&mut self) {
        for (saved, flow) in self.saved_arcs.drain(..) {
            store(&mut self.flows, saved.index as usize, flow);
            self.arc_states[saved.index as usize] = saved.state;
        }
        for saved in self.saved_nodes.drain(..) {
            self.excess[saved.index as usize] = 0;
            self.node_states[saved.index as usize] = saved.state;
        }
        truncate(&mut self.flows, self.unchanged_arcs);
        self.arc_states.truncate(self.unchanged_arcs);
        self.value = self.unchanged_value;
    }

    #[inline]
    fn set_flow(&mut self, graph: &Graph, arc: usize, flow: u128) {
        let state = self.arc_states[arc];
        if state & SAVED == 0 {
            let index = arc as u32;
            self.saved_arcs
                .push((Saved { index, state }, self.flows.get(arc)));
        }
        store(&mut self.flows, arc, flow);
        self.arc_states[arc] = SAVED | open_steps(flow, graph.capacity(arc));
    }

    #[inline]
    fn save_node(&mut self, node: u32) {
        let state = self.node_states[node as usize];
        if state & SAVED == 0 {
            self.saved_nodes.push(Saved { index: node, state });
            self.node_states[node as usize] |= SAVED;
        }
    }
}

#[inline]
fn open_steps(flow: u128, capacity: u128) -> u8 {
    u8::from(flow < capacity) | (u8::from(flow > 0) << 1)
}
