//! The least cut with node 0 on its source side: each node in turn is cut from all before it.
//!
//! [`HaoOrlin`] does that in a few passes over most graphs. But its sources grow as one lump, so on
//! an expander or a ring of rings the flow of each sink may have a long way to go. Nodes in random
//! order have the opposite merit: the k-th has an earlier one among its n / k nearest, so local flows
//! take some log n passes on any shape, though never few.
//!
//! So Hao and Orlin's method gets a head start, and then the two take turns with equal work until
//! one is through. That keeps its bound on the time, and costs at most twice the better of them.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::hao_orlin::HaoOrlin;
use crate::apps::cuts::Edge;
use crate::apps::cuts::finite::PATIENCE;
use crate::apps::cuts::isolate::{Isolator, Side};
use crate::apps::cuts::undoable::{graph_of, in_narrowest_width, size_of};
use crate::flow::residual::Residual;
use crate::model::amount::Amount;
use crate::run::progress;

/// Both are counted in passes over the graph.
#[derive(Clone, Copy)]
pub(in crate::apps::cuts) struct Pace {
    /// What Hao and Orlin's method may take before local flows join in.
    pub head_start: u64,
    /// What a local flow may take before an engine finishes it.
    pub patience: u64,
}

impl Default for Pace {
    fn default() -> Self {
        Self {
            // Local flows seldom get through in less.
            head_start: 12,
            patience: PATIENCE,
        }
    }
}

pub(super) struct Sequence {
    pace: Pace,
    /// How many graphs are done, and how many there will be.
    graphs: [u64; 2],
    /// The nodes and arcs looked at so far.
    pub work: u64,
}

impl Sequence {
    pub fn new(pace: Pace, graphs: u64) -> Self {
        Self {
            pace,
            graphs: [0, graphs],
            work: 0,
        }
    }

    /// The least cut below `enough` with node 0 on its source side, and its *sink* side.
    pub fn least_cut(
        &mut self,
        nodes: usize,
        arcs: impl Iterator<Item = Edge> + Clone,
        enough: u128,
    ) -> Option<Side> {
        if enough == 0 {
            return None;
        }
        let capacities = arcs.clone().map(|arc| arc.2);
        in_narrowest_width!(capacities, C => self.race(|| graph_of::<C>(nodes, arcs.clone()), enough))
    }

    fn race<C: Amount>(&mut self, build: impl Fn() -> Residual<C>, enough: u128) -> Option<Side> {
        let graph = build();
        let nodes = graph.node_count() as u64;
        let head_start = self.pace.head_start.saturating_mul(size_of(&graph));
        let (mut lump, mut scattered) = (HaoOrlin::new(graph, 0, enough), None);
        while lump.best() > 0 && lump.step() {
            let mut done = lump.sources().len();
            if lump.work > head_start {
                let scattered = scattered.get_or_insert_with(|| Scattered::new(build(), self.pace));
                if !scattered.go_on(&lump, lump.work - head_start) {
                    break;
                }
                done = done.max(nodes as usize - scattered.waiting.len());
            }
            progress::count(
                "cuts",
                self.graphs[0] * nodes + done as u64,
                self.graphs[1] * nodes,
            );
        }
        self.graphs[0] += 1;
        progress::count("cuts", self.graphs[0] * nodes, self.graphs[1] * nodes);
        self.work += lump.work + scattered.as_ref().map_or(0, |it| it.isolator.work);
        let cuts = [lump.into_cut(), scattered.and_then(|it| it.best)];
        cuts.into_iter().flatten().min_by_key(|cut| cut.0)
    }
}

/// The sequence in random order. Its flows run backwards, from the new node to the sources.
struct Scattered<C: Amount> {
    isolator: Isolator<C>,
    /// The last is next.
    waiting: Vec<u32>,
    is_source: Vec<bool>,
    /// How many of Hao and Orlin's sources have been made sources here too.
    adopted: usize,
    best: Option<Side>,
}

impl<C: Amount> Scattered<C> {
    fn new(mut graph: Residual<C>, pace: Pace) -> Self {
        graph.mirror();
        let mut waiting = Vec::from_iter(0..graph.node_count() as u32);
        let mut rng = ChaCha8Rng::seed_from_u64(waiting.len() as u64);
        // A hub comes early, because it is dear to search through.
        waiting.sort_by_cached_key(|&node| {
            std::cmp::Reverse(rng.random::<u64>() / (1 + graph.arcs_of(node).len() as u64))
        });
        Self {
            is_source: vec![false; waiting.len()],
            isolator: Isolator::new(graph, pace.patience),
            waiting,
            adopted: 0,
            best: None,
        }
    }

    /// Takes steps until it has done so much `work` in all. Says whether any are left.
    fn go_on(&mut self, lump: &HaoOrlin<C>, work: u64) -> bool {
        for &node in &lump.sources()[self.adopted..] {
            self.is_source[node as usize] = true;
        }
        self.adopted = lump.sources().len();
        while self.isolator.work < work {
            let Some(node) = self.waiting.pop() else {
                return false;
            };
            if !self.is_source[node as usize] {
                let enough = lump
                    .best()
                    .min(self.best.as_ref().map_or(u128::MAX, |cut| cut.0));
                let cut = self
                    .isolator
                    .isolate(node, |it| self.is_source[it as usize], enough);
                self.best = cut.or(self.best.take());
                self.is_source[node as usize] = true;
            }
        }
        true
    }
}
