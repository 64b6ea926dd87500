//! Decides the open cells: on rank 0 with their exact weights, or on all ranks in integers.

use super::rounding::{BIAS_FOR_AN_ARC, Unit};
use super::{ARC_BYTES, FIRST_CELL, Held, SINK, SOURCE, check_size};
use crate::comm::Comm;
use crate::flow::problem::roles;
use crate::flow::wide;
use crate::model::amount::Amounts;
use crate::model::grid::UNBOUNDED;
use crate::model::network::NodeIds;
use crate::regions::{NodeSet, Side};
use crate::run::Run;
use crate::solve::drive::settled::Settled;
use crate::support::memory;
use crate::{CutSide, Error, Network, Result};

/// If rounded weights leave more of the cells open, these are ties, which no smaller unit breaks.
const MOST_SHARE_TO_ROUND_AGAIN: f64 = 0.9;

/// One rank's part of a kernel.
pub(super) struct Open<W> {
    /// The place of each in the block, and its node.
    pub cells: Vec<(u32, u32)>,
    pub arcs: Vec<(u32, u32, W)>,
    pub plan: Settled,
    /// No cell has more arcs.
    pub degree: usize,
    /// The minimum cut that is wanted is the one nearest this.
    pub side: CutSide,
    /// The memory of rank 0.
    pub root_bytes: u64,
}

impl<W: Held> Open<W> {
    /// Gives the cells their `sides`. Collective.
    pub fn decide(mut self, run: &mut Run, sides: &mut [Side]) -> Result<()> {
        let comm = run.comm;
        check_size(comm, self.arc_count(comm), "arcs")?;
        let integers =
            (comm.size() > 1).then(|| self.arcs.iter().map(|it| it.2.integer()).collect());
        let integers: Option<Amounts> = integers.flatten();
        let inside = match (comm.any(integers.is_none()), integers) {
            (false, Some(capacities)) => {
                let part = self.network(capacities);
                self.arcs = Vec::new();
                self.cut_on_ranks(run, part)?
            }
            _ => {
                self.narrow(run, sides)?;
                self.cut_on_root(run)?
            }
        };
        for &(cell, node) in &self.cells {
            sides[cell as usize] = if inside.contains(node) {
                Side::Source
            } else {
                Side::Sink
            };
        }
        Ok(())
    }

    /// Decides cells by [rounded](super::rounding) weights, for as long as rank 0 has too many. Collective.
    fn narrow(&mut self, run: &mut Run, sides: &mut [Side]) -> Result<()> {
        let comm = run.comm;
        while self.is_too_much_for_root(run) {
            let before = self.open_count();
            check_size(comm, self.arc_count(comm) + u64::from(before), "arcs")?;
            for proved in [Side::Source, Side::Sink] {
                let Some(unit) = Unit::of(comm, &self.arcs) else {
                    return Ok(());
                };
                let inside = self.cut_on_ranks(run, self.rounded(unit, proved))?;
                self.contract(&inside, proved, sides);
                run.detail("open_after_rounding", self.open_count());
            }
            if f64::from(self.open_count()) > MOST_SHARE_TO_ROUND_AGAIN * f64::from(before) {
                break;
            }
        }
        Ok(())
    }

    /// Whether rank 0 may not hold the kernel, or would take longer than two solves by its regions. Collective.
    fn is_too_much_for_root(&self, run: &Run) -> bool {
        let (arcs, tuning) = (self.arc_count(run.comm), &run.options.tuning.ranks);
        let regions = self.plan.ranges.len();
        let is_slow =
            regions >= tuning.fewest_ranks_to_round && arcs >= 2 * tuning.arcs_of_a_large_kernel;
        let exceeds_a_block = self.plan.share * run.comm.size() as f64 > 1.0;
        regions > 1
            && (is_slow
                || arcs * ARC_BYTES > self.root_bytes
                || run.keeps_spread && exceeds_a_block)
    }

    /// This rank's arcs in whole units, with a bias against the side that is to be `proved`.
    fn rounded(&self, unit: Unit, proved: Side) -> Network {
        let count = self.arcs.len() + self.cells.len();
        let mut capacities = memory::with_capacity(count);
        capacities.extend(self.arcs.iter().map(|it| unit.down(it.2)));
        capacities.resize(count, BIAS_FOR_AN_ARC * self.degree as u64);
        let mut part = self.network(Amounts::U64(capacities));
        for &(_, node) in &self.cells {
            let (tail, head) = if proved == Side::Source {
                (node, SINK)
            } else {
                (SOURCE, node)
            };
            part.tails.push(tail);
            part.heads.push(head);
        }
        part
    }

    /// Makes the nodes that a cut has on the `proved` side part of its terminal.
    fn contract(&mut self, inside: &NodeSet, proved: Side, sides: &mut [Side]) {
        let (inside_before, count) = (inside.numbering(), self.open_count());
        // The new number of the first node that stays, from this one on. One terminal is on either side.
        let next = |node: u32| match proved {
            Side::Source => node - inside_before(node) + 1,
            _ => inside_before(node) + 1,
        };
        let name = |node: u32| match (proved, inside.contains(node)) {
            _ if node < FIRST_CELL => node,
            (Side::Source, true) => SOURCE,
            (Side::Sink, false) => SINK,
            _ => next(node),
        };
        self.cells.retain_mut(|(cell, node)| {
            *node = name(*node);
            sides[*cell as usize] = if *node < FIRST_CELL {
                proved
            } else {
                Side::Open
            };
            *node >= FIRST_CELL
        });
        self.arcs.retain_mut(|(tail, head, _)| {
            (*tail, *head) = (name(*tail), name(*head));
            (*tail != SINK) & (*head != SOURCE) & (*tail.max(head) >= FIRST_CELL)
        });
        (self.plan.ranges.iter_mut()).for_each(|it| *it = next(it.start)..next(it.end));
        self.plan.share *= f64::from(self.open_count()) / f64::from(count);
    }

    /// The ends of this rank's arcs, with these `capacities`.
    fn network(&self, capacities: Amounts) -> Network {
        let column = |end: fn(&(u32, u32, W)) -> u32| {
            let mut column = memory::with_capacity(capacities.len());
            column.extend(self.arcs.iter().map(end));
            column
        };
        Network {
            ids: NodeIds::counted_from_one(self.node_count() as usize),
            tails: column(|arc| arc.0),
            heads: column(|arc| arc.1),
            capacities,
            sources: vec![SOURCE],
            sinks: vec![SINK],
            ..Network::default()
        }
    }

    /// Collective.
    fn cut_on_ranks(&self, run: &mut Run, part: Network) -> Result<NodeSet> {
        let inside = self.plan.cut(run, part, self.side)?;
        run.comm.agree(inside.ok_or_else(unbounded))
    }

    /// Collective.
    fn cut_on_root(&mut self, run: &mut Run) -> Result<NodeSet> {
        let (comm, nodes, root_bytes) = (run.comm, self.node_count(), self.root_bytes);
        let (bytes, mut arcs) = (
            self.arc_count(comm) * ARC_BYTES,
            std::mem::take(&mut self.arcs),
        );
        if bytes > root_bytes {
            let [needed, room] = [bytes, root_bytes].map(|it| it as f64 / 1e9);
            return comm.agree(Err(Error::Failed(format!(
                "the ranks left {} cells of the grid undecided, which take at least {needed:.2} GB, but \
                 rank 0 has {room:.2} GB; round the weights to integers, which all ranks can share",
                self.open_count()
            ))));
        }
        let sent = if comm.is_root() { &[][..] } else { &arcs[..] };
        let ends = comm.gather_joined(&Vec::from_iter(sent.iter().map(|arc| [arc.0, arc.1])));
        let weights = comm.gather_joined(&Vec::from_iter(sent.iter().map(|arc| arc.2.pack())));
        let others = ends.into_iter().zip(weights);
        arcs.extend(others.map(|([tail, head], it)| (tail, head, W::unpack(it))));
        let mut account = wide::Account::default();
        let marks = comm.on_root(|| {
            let roles = roles(nodes as usize, &[SOURCE], &[SINK]);
            let (arcs, tuning) = (arcs.iter().copied(), &run.options.tuning.one_core);
            wide::minimum_cut(&roles, arcs, self.side, tuning, &mut account).ok_or_else(unbounded)
        })?;
        run.work += account.work;
        Ok(NodeSet::join(comm, nodes, 0, &marks.unwrap_or_default()))
    }

    /// Collective.
    fn arc_count(&self, comm: &Comm) -> u64 {
        comm.sum(self.arcs.len() as u64)
    }

    fn node_count(&self) -> u32 {
        self.plan.ranges.last().map_or(FIRST_CELL, |it| it.end)
    }

    /// The cells of all ranks.
    fn open_count(&self) -> u32 {
        self.node_count() - FIRST_CELL
    }
}

fn unbounded() -> Error {
    Error::Invalid(UNBOUNDED.into())
}
