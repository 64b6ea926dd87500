//! Hao and Orlin's push-relabel: the least cut that has a given node on its source side.
//!
//! One node after another is the sink, and then becomes a source. The preflow and the labels stay,
//! so all the cuts together have the time bound of one maximum flow.
//!
//! The nodes that are not sources lie in *layers*. One is *awake* and holds the sink, at its lowest
//! label. The others are *dormant*, on a stack. Invariant: no residual arc leaves the sources, or
//! leads from a layer to one above it on the stack or to the awake one; and within a layer no
//! residual arc goes down by more than one label. So when the sink alone has excess among the awake
//! nodes, they are the sink side of a minimum cut, whose capacity is that excess.
//!
//! Two things are added to the paper. A node with as much excess as the best cut becomes a source
//! at once, since no better cut has it on the sink side. And the awake nodes get exact labels
//! whenever relabels have cost as much as that does.

use super::layers::Layers;
use crate::apps::cuts::isolate::Side;
use crate::apps::cuts::undoable::size_of;
use crate::flow::residual::Residual;
use crate::model::amount::{Amount, Number};
use crate::support::interrupt;

/// Relabels may read this many times the arcs of the awake nodes before all get exact labels.
const RELABELS_PER_SEARCH: u64 = 2;

pub(super) struct HaoOrlin<C: Amount> {
    graph: Residual<C>,
    layers: Layers,
    /// For each node, how many of its arcs are known not to lead one label down.
    spent: Vec<u32>,
    /// The sources, in the order in which they became so.
    sources: Vec<u32>,
    /// The sink whose flow is under way.
    sink: Option<u32>,
    best: u128,
    /// Where the sink side of the best cut is or will be in `sources`. Awake nodes are always next.
    best_side: Option<std::ops::Range<usize>>,
    /// The arcs that relabels have read since the labels were exact.
    relabel_work: u64,
    /// The nodes and arcs looked at so far.
    pub work: u64,
}

impl<C: Amount> HaoOrlin<C> {
    /// Starts the search for the least cut below `enough` that has `source` on its source side.
    pub fn new(graph: Residual<C>, source: u32, enough: u128) -> Self {
        let nodes = graph.node_count();
        let mut new = Self {
            graph,
            layers: Layers::new(nodes),
            spent: vec![0; nodes],
            sources: Vec::with_capacity(nodes),
            sink: None,
            best: enough,
            best_side: None,
            relabel_work: u64::MAX,
            work: 0,
        };
        new.make_source(source);
        new
    }

    /// Cuts one more sink from the sources, or spends one pass on that. Says whether there was one.
    pub fn step(&mut self) -> bool {
        let Some(sink) = self.sink.take().or_else(|| self.layers.select_sink()) else {
            return false;
        };
        if !self.fill(sink) {
            self.sink = Some(sink);
            return true;
        }
        if self.excess(sink) < self.best {
            let next = self.sources.len();
            self.best = self.excess(sink);
            self.best_side = Some(next..next + self.layers.awake_count());
        }
        self.make_source(sink);
        true
    }

    /// The nodes that are on the source side of every cut below the best.
    pub fn sources(&self) -> &[u32] {
        &self.sources
    }

    pub fn best(&self) -> u128 {
        self.best
    }

    /// The best cut so far, if it is below what was enough, as its capacity and its *sink* side.
    pub fn into_cut(mut self) -> Option<Side> {
        let side = self.best_side?;
        while self.sources.len() < side.end {
            let node = self.layers.select_sink()?;
            self.layers.remove(node);
            self.sources.push(node);
        }
        Some((self.best, self.sources[side].to_vec()))
    }

    fn excess(&self, node: u32) -> u128 {
        self.graph.excess[node as usize].to_u128()
    }

    /// Moves excess until `sink` has all that can reach it, or as much as the best cut. Says
    /// whether that took less than a pass; if not, it has paused.
    fn fill(&mut self, sink: u32) -> bool {
        let pause = self.work + size_of(&self.graph);
        let arcs_per_node = 1 + (self.graph.arcs().len() / self.graph.node_count()) as u64;
        while self.excess(sink) < self.best {
            interrupt::check();
            if self.work > pause {
                return false;
            }
            let search = arcs_per_node * self.layers.awake_count() as u64;
            if self.relabel_work > RELABELS_PER_SEARCH * search {
                self.relabel_all(sink);
            }
            match self.layers.take_highest_active() {
                None => break,
                Some(node) if node == sink => {}
                Some(node) if self.excess(node) >= self.best => {
                    self.layers.sleep_above_if_alone(node);
                    self.make_source(node);
                }
                Some(node) => self.discharge(node),
            }
        }
        true
    }

    /// Takes `node` out of its layer, and saturates its arcs.
    fn make_source(&mut self, node: u32) {
        interrupt::check();
        self.layers.remove(node);
        self.sources.push(node);
        for index in self.graph.arcs_of(node) {
            let arc = self.graph.arcs()[index];
            self.work += 1;
            if arc.residual != C::ZERO && self.layers.holds(arc.head()) {
                self.push(node, index, arc.residual);
            }
        }
    }

    fn push(&mut self, node: u32, arc: usize, amount: C) {
        let head = self.graph.arcs()[arc].head();
        if self.graph.excess[head as usize] == Number::ZERO {
            self.layers.activate(head);
        }
        self.graph.push(node, arc, amount);
    }

    /// Pushes and relabels until the highest active `node` has no excess, or is dormant.
    fn discharge(&mut self, node: u32) {
        let arcs = self.graph.arcs_of(node);
        loop {
            let lower = self.layers.bucket_below(node);
            for index in arcs.start + self.spent[node as usize] as usize..arcs.end {
                let arc = self.graph.arcs()[index];
                self.work += 1;
                if arc.residual != C::ZERO && Some(self.layers.bucket_of(arc.head())) == lower {
                    self.push(
                        node,
                        index,
                        arc.residual.at_most(self.graph.excess[node as usize]),
                    );
                    if self.excess(node) == 0 {
                        self.spent[node as usize] = (index - arcs.start) as u32;
                        return;
                    }
                }
            }
            self.spent[node as usize] = 0;
            if !self.relabel(node) {
                return self.layers.activate(node);
            }
        }
    }

    /// Raises `node`, or makes it dormant if it can no longer reach the sink. Says whether it rose.
    fn relabel(&mut self, node: u32) -> bool {
        if self.layers.is_alone(node) {
            self.layers.sleep_from(node);
            return false;
        }
        let arcs = &self.graph.arcs()[self.graph.arcs_of(node)];
        self.work += arcs.len() as u64;
        self.relabel_work += 1 + arcs.len() as u64;
        let open = arcs.iter().filter(|arc| arc.residual != C::ZERO);
        let lowest = open
            .filter_map(|arc| self.layers.awake_label(arc.head()))
            .min();
        match lowest {
            Some(label) => self.layers.raise(node, label + 1),
            None => self.layers.sleep_alone(node),
        }
        lowest.is_some()
    }

    /// Labels the awake nodes with their distance to `sink`. Those without one become dormant.
    fn relabel_all(&mut self, sink: u32) {
        let graph = &self.graph;
        let awake = self.layers.relabel(sink, |node| {
            interrupt::check();
            let arcs = graph.arcs()[graph.arcs_of(node)].iter();
            arcs.filter(|arc| arc.reverse_residual() != C::ZERO)
                .map(|arc| arc.head())
        });
        for node in awake {
            self.work += 1 + graph.arcs_of(node).len() as u64;
            self.spent[node as usize] = 0;
            if graph.excess[node as usize] != Number::ZERO {
                self.layers.activate(node);
            }
        }
        self.relabel_work = 0;
    }
}
