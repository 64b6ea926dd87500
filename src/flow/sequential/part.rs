//! Pseudoflow on one part of a network, whose last nodes are *ports*: each has one arc, and stands for
//! a node of another part.
//!
//! The caller gives each port a label that is at most that node's. The engine takes a port for a deficit
//! with that label, so a tree may hang from it and push to it. Every drain ends by cutting those trees
//! loose. Between drains no tree crosses the border, and the graph has the residuals of all ports' arcs.

use super::distances::{DEAD, Distances};
use super::forest::{ArcTrees, Forest, Rim};
use super::solver::borrow;
use crate::flow::meter::Meter;
use crate::flow::pseudoflow::Pseudoflow;
use crate::flow::residual::Residual;
use crate::model::amount::{Amount, Number};
use crate::model::tuning::OneCore;

/// The labels and the trees of a graph, which every method must be given anew.
pub(crate) struct PartForest<C: Amount> {
    state: State<C>,
    run: Pseudoflow,
    meter: Meter,
}

struct State<C> {
    forest: Forest<C>,
    distances: Distances,
    border: Border,
    arcs: usize,
}

/// Lists the ports, and the nodes next to them, that the engine meets.
struct Border {
    own: u32,
    /// A bit for each of them, unless it is listed.
    watched: Vec<u64>,
    listed: Vec<u32>,
}

impl Border {
    fn watch(&mut self, node: u32) {
        self.watched[node as usize / 64] |= 1 << (node % 64);
    }
}

impl Rim for &mut Border {
    const IS_EMPTY: bool = false;

    #[inline(always)]
    fn own(&self, _: u32) -> u32 {
        self.own
    }

    #[inline(always)]
    fn note(&mut self, node: u32) {
        let (word, bit) = (&mut self.watched[node as usize / 64], 1 << (node % 64));
        if *word & bit != 0 {
            *word ^= bit;
            self.listed.push(node);
        }
    }
}

impl<C: Amount> State<C> {
    fn trees<'a>(&'a mut self, graph: &'a mut Residual<C>) -> ArcTrees<'a, C, &'a mut Border> {
        let size = (self.forest.len() as usize, self.arcs);
        assert_eq!((graph.node_count(), graph.arcs().len()), size);
        let trees = ArcTrees::new(borrow(graph), &mut self.forest, &mut self.distances);
        trees.with_rim(&mut self.border)
    }
}

impl<C: Amount> PartForest<C> {
    /// The label of a node that cannot reach a deficit.
    pub const DEAD: u32 = DEAD;

    /// Single nodes, of which the first `own` are no ports.
    pub fn new(graph: &mut Residual<C>, own: u32) -> Self {
        let nodes = graph.node_count() as u32;
        let mut border = Border {
            own,
            watched: vec![0; nodes as usize / 64 + 1],
            listed: Vec::new(),
        };
        for port in own..nodes {
            border.watch(port);
            border.watch(graph.arcs()[graph.first_arc(port) as usize].head());
        }
        let state = State {
            forest: Forest::singletons(&borrow(graph)),
            distances: Distances::unmeasured(nodes),
            border,
            arcs: graph.arcs().len(),
        };
        Self {
            state,
            run: Pseudoflow::default(),
            meter: Meter::UNLIMITED,
        }
    }

    /// Goes on from valid `labels` for all nodes and ports. The graph must be [settled](Self::settle).
    pub fn relabel(&mut self, graph: &mut Residual<C>, labels: Vec<u32>) {
        let places = self.state.distances.labels.0.iter_mut();
        places.zip(labels).for_each(|(it, new)| *it = DEAD.min(new));
        let mut trees = self.state.trees(graph);
        trees.fit_to_labels();
        self.run = Pseudoflow::as_labelled(&mut trees);
    }

    /// The labels of the own nodes, and those of the ports, which may be raised.
    pub fn labels(&mut self) -> (&[u32], &mut [u32]) {
        let (labels, own) = (&mut self.state.distances.labels.0, self.state.border.own);
        let (own, ports) = labels.split_at_mut(own as usize);
        (own, ports)
    }

    /// Writes the residuals of the tree arcs to the graph.
    pub fn settle(&mut self, graph: &mut Residual<C>) {
        self.state.trees(graph).settle();
    }

    /// Works for about so many `steps`. Adds the nodes next to ports whose labels have changed to
    /// `raised`, and the ports that have been given excess to `loaded`.
    pub fn drain(
        &mut self,
        graph: &mut Residual<C>,
        (steps, tuning): (u64, &OneCore),
        [raised, loaded]: [&mut Vec<u32>; 2],
    ) {
        let state = &mut self.state;
        self.meter.pause_after(steps);
        self.run.drain(state.trees(graph), tuning, &mut self.meter);
        while let Some(node) = state.border.listed.pop() {
            state.border.watch(node);
            if node < state.border.own {
                raised.push(node);
            } else if state.trees(graph).unload(node) > Number::ZERO {
                loaded.push(node);
            }
        }
    }

    /// Takes in what has been sent from ports to their nodes. It must follow every drain.
    pub fn receive(
        &mut self,
        graph: &mut Residual<C>,
        gains: &[(u32, C::Excess)],
        tuning: &OneCore,
    ) {
        let own = self.state.border.own;
        let mut trees = self.state.trees(graph);
        for &(node, _) in gains {
            assert!(node < own);
            // The way back to the port may be a merger arc that the search has passed.
            trees.rewind(node);
        }
        (self.run).add_excess(trees, gains.iter().copied(), tuning, &mut self.meter);
    }

    /// Gives up the nodes above `gap`, a label that no node of any part has.
    pub fn give_up_above(&mut self, gap: u32) {
        for label in &mut self.state.distances.labels.0 {
            *label = if *label > gap { DEAD } else { *label };
        }
        self.run.forget_above(gap);
    }

    /// How many own nodes have each label.
    pub fn population(&self) -> Vec<u32> {
        self.run.population()
    }

    /// Whether some excess may still reach a deficit.
    pub fn has_work(&self) -> bool {
        self.run.has_work()
    }

    pub fn steps(&self) -> u64 {
        self.meter.steps()
    }

    /// The relabels and the mergers since the last call.
    pub fn take_counts(&mut self) -> [u64; 2] {
        self.run.take_counts()
    }
}
