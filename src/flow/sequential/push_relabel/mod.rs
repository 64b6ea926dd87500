//! Push-relabel, after Goldberg and Tarjan, and the labels that both selection rules share.
//!
//! Labels are valid: a deficit has label 0, and no residual arc falls by more than one. So a label
//! bounds the distance to a deficit from below, and if no node has some label (a gap), all nodes
//! above it are dead. Excess on dead nodes stays there: the engines stop at the minimum cut.
//!
//! Where the usual codes keep each label's nodes in a doubly linked list, this one keeps a count
//! and a log of arrivals. A relabel then writes to no other node, and a gap reads the log.

mod band;
pub(super) mod fifo;
pub(super) mod highest;

use std::hint::select_unpredictable;

use self::band::Schedule;
use super::distances::{DEAD, Distances};
use crate::flow::meter::Meter;
use crate::flow::residual::{Graph, NONE, Table};
use crate::model::amount::Amount;
use crate::model::tuning::Bands;
use crate::support::memory;

/// What a relabel costs besides its scan, in arcs.
const RELABEL_WORK: usize = 12;
/// Relabels between two global ones, for a hundred nodes. One each is the usual choice.
const USUAL_PATIENCE: usize = 100;

#[derive(Clone, Copy)]
struct Level {
    count: u32,
    /// The last entry of the log for this label.
    last_arrival: u32,
}

impl Level {
    const EMPTY: Self = Self {
        count: 0,
        last_arrival: NONE,
    };
}

/// A node that was relabelled, and the entry before it for the same label.
#[derive(Clone, Copy)]
struct Arrival {
    node: u32,
    earlier: u32,
}

/// Valid labels, with the gap heuristic and the schedule of global relabelling.
struct Labelling {
    distances: Distances,
    /// For each node, an arc of its own before which none is admissible.
    current: Table<Vec<u32>>,
    levels: Table<Vec<Level>>,
    log: Table<Vec<Arrival>>,
    /// The work of relabelling that may be done before the next global relabel.
    allowance: usize,
    /// See [`USUAL_PATIENCE`].
    patience: usize,
    schedule: Schedule,
    meter: Meter,
}

impl Labelling {
    fn new<C: Amount>(
        graph: &Graph<C>,
        distances: Distances,
        patience: usize,
        pace: Bands,
        meter: Meter,
    ) -> Self {
        let nodes = graph.nodes().len();
        // SAFETY: `current` is indexed by node. A level is added before any node gets its label, and
        // links into the log are to entries that it has.
        let (current, levels, log) = unsafe {
            (
                Table::new(memory::zeroed(nodes + 1)),
                Table::new(Vec::new()),
                Table::new(memory::with_capacity(nodes)),
            )
        };
        let mut labelling = Self {
            distances,
            current,
            levels,
            log,
            allowance: 0,
            patience,
            schedule: Schedule::after_search(0, pace),
            meter,
        };
        labelling.adopt_distances(graph);
        labelling
    }

    fn relabel_globally<C: Amount>(&mut self, graph: &Graph<C>) {
        self.distances.measure(graph);
        self.distances.charge(graph, &mut self.meter);
        self.adopt_distances(graph);
    }

    fn adopt_distances<C: Amount>(&mut self, graph: &Graph<C>) {
        self.current.0.copy_from_slice(graph.first().0);
        self.log.0.clear();
        self.schedule = Schedule::after_search(0, self.schedule.pace);
        self.levels.0.clear();
        self.levels
            .0
            .extend(self.distances.widths().map(|count| Level {
                count,
                last_arrival: NONE,
            }));
        // Dead nodes count for little, as they make the search cheap.
        let nodes = graph.nodes().len();
        let counted = (nodes + 3 * self.distances.reached() as usize) / 4;
        let relabels = counted * self.patience / 100 + 1;
        self.allowance = relabels * (RELABEL_WORK + graph.arcs().0.len() / nodes.max(1));
    }

    fn is_stale(&self) -> bool {
        self.allowance == 0 || self.meter.is_spent()
    }

    /// Moves the current arc of `node`, which has `label`, on to an admissible arc if there is one.
    #[inline(always)]
    fn advance<C: Amount>(&mut self, graph: &Graph<C>, node: u32, label: u32) -> Option<u32> {
        let rest = self.current[node]..graph.first()[node + 1];
        let arc = graph.admissible(rest, &self.distances.labels, label)?;
        self.current[node] = arc;
        self.meter.charge(1, 0);
        Some(arc)
    }

    /// Raises `node`, which has `label` and no admissible arc, and returns its new label. If that
    /// leaves a gap, it and all nodes above are dead.
    #[inline(always)]
    fn relabel<C: Amount>(&mut self, graph: &Graph<C>, node: u32, label: u32) -> u32 {
        self.levels[label].count -= 1;
        if self.levels[label].count == 0 {
            self.kill_from(label);
            return DEAD;
        }
        let (arcs, labels) = (graph.arcs_of(node), &mut self.distances.labels);
        self.allowance = self.allowance.saturating_sub(RELABEL_WORK + arcs.len());
        // Pushes have scanned these arcs once already.
        self.meter.charge(1, 2 * arcs.len() as u32);
        self.schedule.lowest_raised = self.schedule.lowest_raised.min(label);
        // A label and an arc in one word make the search for the lowest a minimum with no branch.
        let lowest = arcs.fold(u64::MAX, |lowest, index| {
            let arc = &graph.arcs()[index];
            let key = u64::from(labels[arc.head()]) << 32 | u64::from(index);
            lowest.min(select_unpredictable(arc.residual != C::ZERO, key, u64::MAX))
        });
        let label = ((lowest >> 32) as u32).min(DEAD - 1) + 1;
        labels[node] = label;
        if label != DEAD {
            self.current[node] = lowest as u32;
            self.arrive(node, label);
        }
        label
    }

    /// Counts and logs `node` under `label`, which is at most one above the highest in use.
    #[inline(always)]
    fn arrive(&mut self, node: u32, label: u32) {
        if label == self.levels.len() {
            self.levels.0.push(Level::EMPTY);
        }
        let level = &mut self.levels[label];
        level.count += 1;
        let earlier = std::mem::replace(&mut level.last_arrival, self.log.len());
        self.log.0.push(Arrival { node, earlier });
    }

    /// Labels only rise, so every node that ever had a label from `gap` up is above the gap now.
    #[cold]
    fn kill_from(&mut self, gap: u32) {
        self.distances.kill_from(gap);
        for level in self.levels.0.drain(gap as usize..) {
            let mut entry = level.last_arrival;
            while entry != NONE {
                self.distances.labels[self.log[entry].node] = DEAD;
                entry = self.log[entry].earlier;
            }
        }
    }
}
