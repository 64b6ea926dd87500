//! H_PRF: push-relabel that always discharges an active node of the highest label.
//!
//! It departs from Cherkassky and Goldberg's code by partial augment-relabel: it looks for a short
//! admissible path, relabelling dead ends on the way, before it moves any flow. That spares the
//! pushes that would only come back. The cost is O(n² √m) for n nodes and m arcs.
//!
//! On a long thin network the excess travels as one wave. There it relabels a [band](super::band)
//! of labels at a time, and fetches the nodes that lie ahead. Unless the network is a lattice, few
//! pushes come back, so it also does without paths, whose misses cannot overlap.

use std::hint::select_unpredictable;

use super::{Labelling, USUAL_PATIENCE};
use crate::flow::meter::Meter;
use crate::flow::residual::{Graph, NONE, Table};
use crate::flow::sequential::choice::is_lattice;
use crate::flow::sequential::distances::{DEAD, Distances};
use crate::model::amount::Amount;
use crate::model::tuning::OneCore;
use crate::support::memory;

/// The most arcs in a path. Shorter is slower on wide networks; longer gains no more.
const PATH_ARCS: usize = 6;
/// Bands keep a wave's labels fresh, so a global relabel can wait.
const WAVE_PATIENCE: usize = 2 * USUAL_PATIENCE;
/// In a small world no gap opens, and trapped excess circles until a global relabel stops it.
const SMALL_WORLD_PATIENCE: usize = USUAL_PATIENCE / 3;
/// Nodes are fetched this many levels beyond those that a discharge can reach.
const LEVELS_AHEAD: u32 = 2;
/// Nodes fetched before one discharge: enough to keep ahead, and few enough not to stall.
const FETCHES: u32 = 8;

/// How a run goes about its work. It is all that is kept while the run pauses.
pub(in crate::flow::sequential) struct Manner {
    is_thin: bool,
    patience: usize,
    /// The discharges along single arcs that are left.
    plain_discharges: usize,
}

impl Manner {
    /// The manner that suits a graph with these exact `distances`.
    pub fn of<C: Amount>(graph: &Graph<C>, distances: &Distances, tuning: &OneCore) -> Self {
        let is_thin = distances.is_thin(tuning);
        let (patience, plain_discharges) = if is_thin && !is_lattice(graph, distances, tuning) {
            let reached = distances.reached() as usize;
            (WAVE_PATIENCE, tuning.wave_discharges_per_node * reached)
        } else if distances.is_small_world(tuning) {
            (SMALL_WORLD_PATIENCE, 0)
        } else {
            (USUAL_PATIENCE, 0)
        };
        Self {
            is_thin,
            patience,
            plain_discharges,
        }
    }
}

/// Moves excess to deficits until none can reach one, or `meter` calls a halt. Returns whether it
/// finished. `distances` must be exact. It pauses only after a global relabel, so they then are again.
pub(in crate::flow::sequential) fn drain<C: Amount>(
    graph: Graph<C>,
    distances: &mut Distances,
    manner: &mut Manner,
    tuning: &OneCore,
    meter: &mut Meter,
) -> bool {
    let (is_thin, mut plain_discharges) = (manner.is_thin, manner.plain_discharges);
    // SAFETY: `next` is indexed by node, and `first` is given room for a label before it is used.
    let (first, next) = unsafe {
        let next = memory::zeroed(graph.nodes().len());
        (Table::new(Vec::new()), Table::new(next))
    };
    let exact = std::mem::take(distances);
    let mut engine = Engine {
        labelling: Labelling::new(&graph, exact, manner.patience, tuning.bands, *meter),
        active: Active { first, next },
        graph,
    };
    let is_drained = 'drain: loop {
        let (distances, active) = (&engine.labelling.distances, &mut engine.active);
        active.first.0.clear();
        for (node, label) in distances.active(&engine.graph) {
            active.insert(node, label);
        }
        let mut unfetched = distances.reached();
        while !engine.labelling.is_stale() {
            if engine.labelling.band_may_be_due() {
                engine.relabel_band_if_due();
            }
            let Some((node, label)) = engine.active.take_highest() else {
                break 'drain true;
            };
            engine
                .active
                .prefetch_next(&engine.graph, &engine.labelling, node);
            if is_thin {
                let reach = if plain_discharges > 0 {
                    1
                } else {
                    PATH_ARCS as u32
                };
                engine.fetch_ahead(&mut unfetched, label, reach + LEVELS_AHEAD);
            }
            if plain_discharges > 0 {
                plain_discharges -= 1;
                engine.discharge_by_pushes(node, label);
            } else {
                engine.discharge_by_paths(node, label);
            }
        }
        if engine.labelling.meter.is_spent() {
            break false;
        }
        engine.labelling.relabel_globally(&engine.graph);
        if engine.labelling.meter.calls_a_halt() {
            break false;
        }
    };
    manner.plain_discharges = plain_discharges;
    (*meter, *distances) = (engine.labelling.meter, engine.labelling.distances);
    is_drained
}

/// The active nodes, in one stack for each label up to the highest.
struct Active {
    first: Table<Vec<u32>>,
    next: Table<Vec<u32>>,
}

impl Active {
    #[inline(always)]
    fn insert(&mut self, node: u32, label: u32) {
        self.make_room(label);
        self.next[node] = std::mem::replace(&mut self.first[label], node);
    }

    #[inline(always)]
    fn make_room(&mut self, label: u32) {
        while label >= self.first.len() {
            self.first.0.push(NONE);
        }
    }

    /// [`Active::insert`] without a branch. There must be room for `label`.
    #[inline(always)]
    fn insert_if(&mut self, is_new: bool, node: u32, label: u32) {
        let (first, next) = (&mut self.first[label], &mut self.next[node]);
        *next = select_unpredictable(is_new, *first, *next);
        *first = select_unpredictable(is_new, node, *first);
    }

    #[inline(always)]
    fn take_highest(&mut self) -> Option<(u32, u32)> {
        while *self.first.0.last()? == NONE {
            self.first.0.pop();
        }
        let label = self.first.len() - 1;
        let node = self.first[label];
        self.first[label] = self.next[node];
        Some((node, label))
    }

    #[inline(always)]
    fn prefetch_next<C: Amount>(&self, graph: &Graph<C>, labelling: &Labelling, node: u32) {
        let next = self.next[node];
        if next != NONE {
            graph.arcs().prefetch_two_lines(labelling.current[next]);
            graph.excess.prefetch(next);
            self.next.prefetch(next);
        }
    }
}

struct Engine<'a, C: Amount> {
    graph: Graph<'a, C>,
    labelling: Labelling,
    active: Active,
}

impl<C: Amount> Engine<'_, C> {
    #[cold]
    fn relabel_band_if_due(&mut self) {
        let labelling = &mut self.labelling;
        let Some((base, top)) = labelling.due_band(self.active.first.len()) else {
            return;
        };
        self.active.first.0.truncate(base as usize + 1);
        for node in labelling.relabel_band(&self.graph, base, top) {
            let label = labelling.distances.labels[node];
            if label != DEAD && self.graph.has_excess(node) {
                self.active.insert(node, label);
            }
        }
    }

    /// Asks for a few of the nodes that the last search found up to `levels` below `label`. It
    /// found `unfetched` nodes before those that were asked for last.
    #[inline(always)]
    fn fetch_ahead(&self, unfetched: &mut u32, label: u32, levels: u32) {
        let (graph, distances) = (&self.graph, &self.labelling.distances);
        if *unfetched <= distances.count_below(label.saturating_sub(levels)) + FETCHES {
            return;
        }
        let end = distances.count_below(label).min(*unfetched);
        *unfetched = end.saturating_sub(FETCHES);
        for place in *unfetched..end {
            let [node, later] =
                [place, place.saturating_sub(2 * FETCHES)].map(|it| distances.found(it));
            graph.first().prefetch(later);
            graph.arcs().prefetch_two_lines(graph.first()[node]);
            graph.excess.prefetch(node);
            distances.labels.prefetch(node);
            self.labelling.current.prefetch(node);
            self.active.next.prefetch(node);
        }
    }

    /// Works on `node` until it has no excess, is dead, or a global relabel is due.
    #[inline(always)]
    fn discharge_by_pushes(&mut self, node: u32, mut label: u32) {
        let (graph, labelling) = (&mut self.graph, &mut self.labelling);
        let (mut excess, end) = (graph.excess[node], graph.first()[node + 1]);
        loop {
            let mut rest = labelling.current[node]..end;
            while let Some(arc) = graph.admissible(rest, &labelling.distances.labels, label) {
                let (head, sent) = (graph.arcs()[arc].head(), graph.send(arc, excess));
                self.active
                    .insert_if(graph.receive(head, sent), head, label - 1);
                excess -= sent;
                labelling.meter.charge(1, 0);
                if excess == C::ZERO.widen() {
                    (graph.excess[node], labelling.current[node]) = (excess, arc);
                    return;
                }
                rest = arc + 1..end;
            }
            graph.excess[node] = excess;
            label = labelling.relabel(graph, node, label);
            if label == DEAD {
                return self.active.first.0.truncate(labelling.levels.0.len());
            }
            if labelling.is_stale() {
                return;
            }
            self.active.make_room(label);
        }
    }

    /// Like [`Engine::discharge_by_pushes`], by partial augment-relabel.
    #[inline(always)]
    fn discharge_by_paths(&mut self, root: u32, mut label: u32) {
        // `path[..=depth]` leads by current arcs from `root` to a node with `label`. Only `root`
        // has excess, so no node that is relabelled here is in a stack.
        let (mut path, mut depth) = ([root; PATH_ARCS], 0);
        loop {
            let node = path[depth];
            if let Some(arc) = self.labelling.advance(&self.graph, node, label) {
                let head = self.graph.arcs()[arc].head();
                if depth + 1 < PATH_ARCS && self.graph.excess[head] == C::ZERO.widen() {
                    (depth, label) = (depth + 1, label - 1);
                    path[depth] = head;
                    continue;
                }
                label += depth as u32;
                self.augment(&path[..=depth], head, label);
                if !self.graph.has_excess(root) {
                    return;
                }
                depth = 0;
                continue;
            }
            let raised = self.labelling.relabel(&self.graph, node, label);
            if raised == DEAD && (depth == 0 || label >= self.labelling.levels.len()) {
                self.active.first.0.truncate(self.labelling.levels.0.len());
                return;
            }
            if self.labelling.is_stale() {
                return;
            }
            (depth, label) = match depth {
                0 => (0, raised),
                _ => (depth - 1, label + 1),
            };
        }
    }

    /// Pushes all it can along each arc of `path`, which starts at `label` and leads to `end`.
    #[inline(always)]
    fn augment(&mut self, path: &[u32], end: u32, mut label: u32) {
        let mut carried = self.graph.excess[path[0]];
        for &node in path {
            let sent = self.graph.send(self.labelling.current[node], carried);
            self.graph.excess[node] = carried - sent;
            if sent != carried && node != path[0] {
                self.active.insert(node, label);
            }
            (carried, label) = (sent, label - 1);
        }
        if self.graph.receive(end, carried) {
            self.active.insert(end, label);
        }
    }
}
