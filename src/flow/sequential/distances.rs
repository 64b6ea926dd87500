//! Global relabelling: each node's distance to the nearest deficit, in residual arcs.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::flow::meter::Meter;
pub(super) use crate::flow::pseudoflow::DEAD;
use crate::flow::residual::{Arc, Graph, Table};
use crate::model::amount::Amount;
use crate::model::tuning::OneCore;
use crate::support::memory;

/// The label of a node that lies on no path from excess to a deficit. No search enters it.
const LEFT_OUT: u32 = DEAD + 1;

/// How many places ahead in the queue arcs are prefetched: enough to cover a miss to memory.
const LOOKAHEAD: u32 = 8;

/// The result of a backward breadth-first search from the deficits.
pub(super) struct Distances {
    pub labels: Table<Vec<u32>>,
    /// The nodes that were reached, nearest first, and then unused places.
    order: Table<Vec<u32>>,
    /// Where each distance starts in `order`, and where the last one ends.
    starts: Vec<u32>,
    /// Whether nothing has changed since the search.
    is_fresh: bool,
}

/// Those of a graph of no nodes.
impl Default for Distances {
    fn default() -> Self {
        Self::unmeasured(0)
    }
}

impl Distances {
    /// Room for a search, with every label 0 and no levels.
    pub fn unmeasured(nodes: u32) -> Self {
        // SAFETY: labels are indexed by node. A search queues each node at most once, and writes one
        // place past the end of its queue.
        let table = |length| unsafe { Table::new(memory::zeroed(length)) };
        Self {
            labels: table(nodes as usize),
            order: table(nodes as usize + 1),
            starts: vec![0],
            is_fresh: false,
        }
    }

    /// Keeps `node` out of every search, and so out of every engine's way.
    pub fn leave_out(&mut self, node: u32) {
        self.labels[node] = LEFT_OUT;
    }

    #[inline(always)]
    pub fn is_left_out(&self, node: u32) -> bool {
        self.labels[node] == LEFT_OUT
    }

    /// Whether `arc` is not shut, and leads to a node that is not left out.
    #[inline(always)]
    pub fn is_open<C: Amount>(&self, arc: &Arc<C>) -> bool {
        (arc.total != C::ZERO) & !self.is_left_out(arc.head())
    }

    /// Leaves out the nodes that the search did not reach.
    pub fn leave_out_unreached(&mut self) {
        let unreached = self.labels.0.iter_mut().filter(|label| **label == DEAD);
        unreached.for_each(|label| *label = LEFT_OUT);
    }

    /// Lets every node take part again.
    pub fn take_all_back(&mut self) {
        self.labels.0.fill(0);
        self.expire();
    }

    /// Notes that the graph or the labels have changed.
    pub fn expire(&mut self) {
        self.is_fresh = false;
    }

    /// Searches, unless the last search still holds.
    pub fn refresh<C: Amount>(&mut self, graph: &Graph<C>) {
        if !std::mem::replace(&mut self.is_fresh, true) {
            self.measure(graph);
        }
    }

    pub fn of<C: Amount>(graph: &Graph<C>) -> Self {
        let mut distances = Self::unmeasured(graph.nodes().end);
        distances.measure(graph);
        distances
    }

    /// Searches afresh.
    #[inline(never)]
    pub fn measure<C: Amount>(&mut self, graph: &Graph<C>) {
        let (mut next, mut end) = (0, 0);
        for node in graph.nodes() {
            let unreached = self.labels[node].max(DEAD);
            let is_deficit = graph.has_deficit(node) & (unreached == DEAD);
            self.labels[node] = select_unpredictable(is_deficit, 0, unreached);
            self.order[end] = node;
            end += u32::from(is_deficit);
        }
        self.starts.truncate(1);
        while next < end {
            let label = self.starts.len() as u32;
            self.starts.push(end);
            let (labels, queue) = (&mut self.labels.0, &mut self.order.0);
            let (lists, level) = ((graph.first().0, graph.arcs().0), next..end);
            // SAFETY: these tables were made for this graph, and each node is queued once.
            (next, end) = (end, unsafe { expand(lists, labels, queue, level, label) });
        }
    }

    /// Charges `meter` for the last search.
    pub fn charge<C: Amount>(&self, graph: &Graph<C>, meter: &mut Meter) {
        let (nodes, arcs) = (graph.nodes().end, graph.arcs().len());
        let scanned = u64::from(arcs) * u64::from(self.reached()) / u64::from(nodes.max(1));
        meter.charge(self.reached(), scanned as u32);
        meter.charge(0, nodes);
    }

    /// The number of distances that occur.
    pub fn depth(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    /// The number of nodes that were reached.
    pub fn reached(&self) -> u32 {
        self.starts[self.starts.len() - 1]
    }

    /// The number of nodes that were found nearer than `distance`.
    #[inline(always)]
    pub fn count_below(&self, distance: u32) -> u32 {
        self.starts[distance.min(self.depth()) as usize]
    }

    /// The node that was found after `place` others.
    #[inline(always)]
    pub fn found(&self, place: u32) -> u32 {
        self.order[place]
    }

    /// Whether there are many more levels than nodes in a level.
    pub fn is_thin(&self, tuning: &OneCore) -> bool {
        u64::from(self.depth()).pow(2) >= tuning.thin_ratio * u64::from(self.reached())
    }

    /// Whether there are few levels, because they grow quickly.
    pub fn is_small_world(&self, tuning: &OneCore) -> bool {
        let first = self.count_below(1);
        self.depth() <= tuning.shallow_levels
            && self
                .widths()
                .any(|width| width / tuning.small_world_spread >= first)
    }

    /// The number of nodes at each distance.
    pub fn widths(&self) -> impl Iterator<Item = u32> {
        self.starts.windows(2).map(|level| level[1] - level[0])
    }

    /// The nodes that the search found at `distance`, and the labels as they are now.
    pub fn found_at(&mut self, distance: u32) -> (&[u32], &mut Table<Vec<u32>>) {
        let places = match self.starts.get(distance as usize..distance as usize + 2) {
            Some(&[start, end]) => start as usize..end as usize,
            _ => 0..0,
        };
        (&self.order.0[places], &mut self.labels)
    }

    /// Labels as dead the nodes that the search found at `distance` or beyond, and forgets them.
    pub fn kill_from(&mut self, distance: u32) {
        if distance < self.depth() {
            for place in self.starts[distance as usize]..self.reached() {
                self.labels[self.order[place]] = DEAD;
            }
            self.starts.truncate(distance as usize + 1);
        }
    }

    /// The nodes that have excess and are not dead, each with its label.
    pub fn active<C: Amount>(&self, graph: &Graph<C>) -> impl Iterator<Item = (u32, u32)> {
        let nodes = graph.nodes().filter(|&node| graph.has_excess(node));
        nodes
            .map(|node| (node, self.labels[node]))
            .filter(|&(_, label)| label < DEAD)
    }
}

/// Gives `label` to the dead nodes that have a residual arc into `level`, the tail of `queue`, and
/// appends them. Returns the new end of the queue.
///
/// # Safety
///
/// `first` and `arcs` are those of one graph, with a label for each of its nodes. `level` holds
/// nodes of it, and the queue has a place for each node that can be found, and one more.
#[inline(always)]
pub(super) unsafe fn expand<C: Amount>(
    (first, arcs): (&[u32], &[Arc<C>]),
    labels: &mut [u32],
    queue: &mut [u32],
    level: Range<u32>,
    label: u32,
) -> u32 {
    // SAFETY: the caller vouches for all four.
    let (first, arcs) = unsafe { (Table::new(first), Table::new(arcs)) };
    let (mut labels, mut queue) = unsafe { (Table::new(labels), Table::new(queue)) };
    let mut end = level.end;
    for place in level {
        if end - place > 2 * LOOKAHEAD {
            first.prefetch(queue[place + 2 * LOOKAHEAD]);
            arcs.prefetch_two_lines(first[queue[place + LOOKAHEAD]]);
        }
        // Whether an arc finds a new node is a coin toss, so this loop has no branch on it.
        let node = queue[place];
        for index in first[node]..first[node + 1] {
            let arc = &arcs[index];
            let old = labels[arc.head()];
            let is_new = (arc.residual != arc.total) & (old == DEAD);
            labels[arc.head()] = select_unpredictable(is_new, label, old);
            queue[end] = arc.head();
            end += u32::from(is_new);
        }
    }
    end
}
