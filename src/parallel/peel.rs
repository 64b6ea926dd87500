//! Peeling in slices: settling in which each node is a region of its own.
//!
//! A node whose supply exceeds its demand and all its open arcs out is on the source side of every
//! minimum cut, and likewise for the sink side. Its arcs then become the supply or the demand of its
//! neighbours. A node that could go either way goes to the far side from the cut that was asked for.
//!
//! No arc moves and no graph is built, so this suits networks that have no narrow borders. A round
//! costs one pass over the arcs that are still open. It gives the value and the cut, but no flows.

use bytemuck::{Pod, Zeroable};

use crate::CutSide;
use crate::comm::Comm;
use crate::model::amount::{Amount, Number};
use crate::regions::{KernelArcs, NodeSet, Slice};
use crate::run::Run;
use crate::run::budget::{Budget, Evidence};
use crate::support::memory;

/// Nodes are dealt to the ranks in runs this long, since hubs often have neighbouring ids.
const RUN: u32 = NodeSet::WORD_NODES;

/// What an arc is to one of its ends. It indexes that node's sums.
const SUPPLY: u8 = 0;
const DEMAND: u8 = 1;
const OPEN_OUT: u8 = 2;
const OPEN_IN: u8 = 3;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Note<C> {
    /// Among the nodes of the rank that looks after it.
    index: u32,
    kind: u8,
    capacity: C,
}

/// A network on its way to its kernel. All methods that take a [`Comm`] are collective.
pub(crate) struct Peeling<'a, C: Amount> {
    slice: &'a Slice<'a, C>,
    source_side: NodeSet,
    sink_side: NodeSet,
    /// The slice's arcs whose ends were both open at the last count.
    open_arcs: Vec<u32>,
    /// For each node that this rank looks after, the capacity of each kind of arc.
    sums: Vec<[C::Excess; 4]>,
    notes: Vec<Vec<Note<C>>>,
    /// This rank's part of the capacity from the source side to the sink side.
    cut: u128,
}

impl<'a, C: Amount> Peeling<'a, C> {
    /// Peels until two rounds take away fewer arcs than so many `ranks` look at in the time of
    /// one, or the budget is spent. Also returns the share of the inner arcs that is still open.
    pub fn run(run: &Run, slice: &'a Slice<'a, C>, ranks: usize) -> (Self, f64) {
        let (comm, budget, side) = (run.comm, &run.budget, run.options.cut);
        let runs = slice.nodes.div_ceil(RUN).div_ceil(comm.size() as u32);
        let mut peeling = Self {
            slice,
            source_side: NodeSet::of(slice.nodes, slice.sources),
            sink_side: NodeSet::of(slice.nodes, slice.sinks),
            open_arcs: memory::collect(0..slice.tails.len() as u32),
            sums: memory::filled((runs * RUN) as usize, [Number::ZERO; 4]),
            notes: vec![Vec::new(); comm.size()],
            cut: 0,
        };
        let mut before = [u64::MAX; 2];
        let inner = peeling.count(comm, budget);
        let mut open = inner;
        while open > 0
            && !budget.is_spent()
            && (before[0] - open).saturating_mul(ranks as u64) >= 2 * open
        {
            before = [before[1], open];
            peeling.decide(comm, side == Some(CutSide::Sink));
            open = peeling.count(comm, budget);
        }
        (peeling, open as f64 / inner.max(1) as f64)
    }

    /// Brings the sums up to date with the sides, and returns how many arcs are open.
    fn count(&mut self, comm: &Comm, budget: &Budget) -> u64 {
        budget.charge(self.open_arcs.len() as u64 * budget.prices().peeled_arc);
        let (slice, ranks) = (self.slice, comm.size() as u32);
        self.notes.iter_mut().for_each(Vec::clear);
        let mut note = |node: u32, kind: u8, capacity: C| {
            let (run, place) = (node / RUN, node % RUN);
            self.notes[(run % ranks) as usize].push(Note {
                index: run / ranks * RUN + place,
                kind,
                capacity,
            });
        };
        self.open_arcs.retain(|&arc| {
            let (tail, head) = (slice.tails[arc as usize], slice.heads[arc as usize]);
            let capacity = slice.capacities[arc as usize];
            if self.sink_side.contains(tail) || self.source_side.contains(head) || tail == head {
                return false;
            }
            let is_given = self.source_side.contains(tail);
            let is_taken = self.sink_side.contains(head);
            match (is_given, is_taken) {
                (true, true) => self.cut += capacity.to_u128(),
                (true, false) => note(head, SUPPLY, capacity),
                (false, true) => note(tail, DEMAND, capacity),
                (false, false) => {
                    note(tail, OPEN_OUT, capacity);
                    note(head, OPEN_IN, capacity);
                }
            }
            !(is_given | is_taken)
        });
        (self.sums.iter_mut()).for_each(|sums| sums[OPEN_OUT as usize..].fill(Number::ZERO));
        for (_, message) in comm.deliver(&self.notes) {
            for &Note::<C> {
                index,
                kind,
                capacity,
            } in message.items()
            {
                self.sums[index as usize][kind as usize] += capacity.widen();
            }
        }
        budget.review(comm, Evidence::Overhead);
        comm.sum(self.open_arcs.len() as u64)
    }

    /// Gives a side to each open node whose own arcs decide it.
    fn decide(&mut self, comm: &Comm, favours_the_source: bool) {
        let (mut to_source, mut to_sink) = (Vec::new(), Vec::new());
        for (node, [supply, demand, outward, inward]) in self.own_open_nodes(comm) {
            let outweighs = |one, other, wins_ties| one > other || wins_ties && one == other;
            if outweighs(supply, demand + outward, favours_the_source) {
                to_source.push((node, demand));
            } else if outweighs(demand, supply + inward, !favours_the_source) {
                to_sink.push((node, supply));
            }
        }
        for (side, news) in [
            (&mut self.source_side, to_source),
            (&mut self.sink_side, to_sink),
        ] {
            self.cut += news.iter().map(|it| it.1.to_u128()).sum::<u128>();
            side.extend(comm, news.iter().map(|it| it.0));
        }
    }

    /// The open nodes that this rank looks after, ascending, with their sums.
    fn own_open_nodes(&self, comm: &Comm) -> impl Iterator<Item = (u32, [C::Excess; 4])> {
        let firsts = (0..self.slice.nodes).step_by(RUN as usize);
        let runs = firsts.skip(comm.rank()).step_by(comm.size());
        let nodes = runs.flat_map(|first| first..self.slice.nodes.min(first + RUN));
        let is_open = |node| !(self.source_side.contains(node) | self.sink_side.contains(node));
        (nodes.zip(self.sums.iter().copied())).filter(move |it| is_open(it.0))
    }

    /// The open nodes, which the kernel numbers in their order.
    pub fn open_nodes(&self) -> NodeSet {
        self.source_side.neither(&self.sink_side, self.slice.nodes)
    }

    /// The kernel on the `open` nodes, and what its value lacks of the network's. Its `terminals`
    /// follow those nodes.
    pub fn kernel<'b>(
        &self,
        comm: &Comm,
        open: &NodeSet,
        terminals: &'b [u32; 2],
    ) -> (Slice<'b, C>, u128) {
        let (slice, number) = (self.slice, open.numbering());
        let mut arcs = KernelArcs::with_room(self.open_arcs.len() + self.sums.len(), terminals);
        for arc in self.open_arcs.iter().map(|&arc| arc as usize) {
            let [tail, head] = [slice.tails[arc], slice.heads[arc]].map(&number);
            arcs.add(tail, head, slice.capacities[arc]);
        }
        let mut cut = self.cut;
        for (node, [supply, demand, ..]) in self.own_open_nodes(comm) {
            cut += supply.min(demand).to_u128();
            arcs.add_excess(number(node), supply - demand);
        }
        (arcs.into_slice(comm), comm.sum(cut))
    }

    /// The network's source side, given the kernel's.
    pub fn source_side(mut self, open: &NodeSet, kernels: &NodeSet) -> NodeSet {
        for (number, node) in (0..).zip(open.iter()) {
            self.source_side.set(node, kernels.contains(number));
        }
        self.source_side
    }
}
