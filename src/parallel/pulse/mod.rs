//! Distributed push-relabel in pulses, after Venkateswaran, Thulasiraman and Das.
//!
//! In a pulse every rank discharges its inner nodes until none is active, relabels each border node
//! at most once, and trades one message with each neighbour. That message is also the paper's
//! synchronizer: a rank waits for its neighbours and nobody else. Every few pulses one global check
//! looks for the end, for a gap, and for whether a global relabel is due.
//!
//! Labels stay valid throughout (see [`discharge`]), so the generic bounds of push-relabel hold.
//! Departures from the paper: there is no master; the first pulse runs the fastest sequential engine
//! inside each region; excess that cannot reach the sink rests until the value is known, and returns
//! to the source only if flows are wanted; and the start may hold deficits on inner nodes.

mod check;
mod choice;
mod discharge;
#[cfg(test)]
mod tests;

pub(crate) use choice::{pays, suits, why_it_pays};

use check::Check;
use discharge::Preflow;

use crate::comm::Comm;
use crate::flow::problem::{Answer, Problem};
use crate::flow::sequential;
use crate::model::amount::{Amount, Number};
use crate::model::options::WaitFor;
use crate::model::statistics::Phase;
use crate::regions::partition::{Region, TerminalArc};
use crate::regions::shard::{self, Blocks, Division, Shard, Share};
use crate::run::Run;
use crate::support::memory;
use crate::{Algorithm, Error, Partitioner, Result};

/// Pulses between two global checks: few go to waste at the end, and ranks may still drift apart.
const PULSES_IN_A_CHECK: u64 = 8;
/// A pulse takes about as long as this many pushes, however little it does.
const PUSHES_IN_A_PULSE: u64 = 100;
/// Of the values tried on grids and volumes, this was fastest; 3 costs half as much again on a grid.
const RELABEL_EVERY: f64 = 1.0;

/// Collective. Only rank 0 has the problem, and only it gets an answer.
pub(crate) fn solve<C: Amount>(
    run: &mut Run,
    problem: Option<&Problem<C>>,
) -> Result<Option<Answer<C>>> {
    let division = match run.options.partition {
        Some(partitioner) => Division::By(partitioner),
        None if run.options.algorithm == Algorithm::Auto => Division::Blocks(choice::thick_blocks),
        None if cfg!(feature = "metis") => Division::By(Partitioner::Metis),
        None => Division::Blocks(Blocks::choose),
    };
    shard::solve_from_root(run, problem, division, |run, region| {
        solve_region(run, region, None)
    })
}

/// Solves the network of which `region` is this rank's share, going on from `start`: a flow for
/// each of its arcs, which need not be conserved. Collective.
pub(crate) fn solve_region<C: Amount>(
    run: &mut Run,
    region: &Region<C>,
    start: Option<Vec<C>>,
) -> Result<Share<C>> {
    let (comm, options) = (run.comm, run.options);
    let mut shard = Shard::new(region, start.as_deref(), options.flows);
    drop(start);
    run.enter(Phase::Stage1);
    let regions = region.map.ranges.iter().filter(|range| !range.is_empty());
    let mean_nodes = regions.clone().map(|it| it.len()).sum::<usize>() / regions.count().max(1);
    let relabel_every = options.relabel_every.unwrap_or(RELABEL_EVERY);
    let mut pulses = Pulses {
        comm,
        sync: options.sync,
        pushes_between_relabels: ((relabel_every * mean_nodes as f64) as u64).max(1),
        count: 0,
        global_relabels: 0,
        gaps: 0,
    };

    shard.in_isolation(|graph| {
        run.work += sequential::drain(graph, Algorithm::Auto, &options.tuning.one_core);
    });
    pulses.drain(&mut shard);
    let value = shard.value(comm, region);
    let source_side = options.cut.map(|side| shard.source_side(comm, side));
    let flows = options.flows.then(|| pulses.finish_flow(shard, region));

    run.statistics.rounds += pulses.count;
    run.detail("pulses", pulses.count);
    run.detail("global_relabels", pulses.global_relabels);
    run.detail("gaps", pulses.gaps);
    Ok(Share {
        value,
        flows: flows.transpose()?,
        source_side,
    })
}

/// The schedule of pulses, checks and global relabels, which is the same on every rank.
struct Pulses<'a> {
    comm: &'a Comm<'a>,
    sync: WaitFor,
    /// Counted on whichever rank is busiest, since that one sets the pace.
    pushes_between_relabels: u64,
    count: u64,
    global_relabels: u64,
    gaps: u64,
}

impl Pulses<'_> {
    /// Moves excess to deficits until no excess on any rank can reach one.
    fn drain<C: Amount>(&mut self, shard: &mut Shard<C>) {
        let mut preflow = Preflow::new(shard);
        loop {
            preflow.relabel_globally(self.comm);
            self.global_relabels += 1;
            let mut pushes_left = self.pushes_between_relabels;
            while pushes_left > 0 {
                let before = preflow.pushes;
                for _ in 0..PULSES_IN_A_CHECK {
                    preflow.pulse(self.comm, before.saturating_add(pushes_left));
                    if self.sync == WaitFor::Barrier {
                        self.comm.barrier();
                    }
                }
                self.count += PULSES_IN_A_CHECK;
                let pushes = preflow.pushes - before;
                let check = Check::of(self.comm, &preflow, pushes);
                match (check.active, check.stalled, check.gap()) {
                    (0, 0, _) => return,
                    (_, _, Some(gap)) => {
                        preflow.give_up_above(gap);
                        self.gaps += 1;
                    }
                    (0, _, None) => break,
                    _ => {}
                }
                let spent = check.most_pushes + PULSES_IN_A_CHECK * PUSHES_IN_A_PULSE;
                pushes_left = pushes_left.saturating_sub(spent);
            }
        }
    }

    /// Returns excess to the sources and deficits to the sinks. By the paper's Theorem 1 the flow is
    /// complete once what leaves the sources equals what enters the sinks.
    fn finish_flow<C: Amount>(
        &mut self,
        mut shard: Shard<C>,
        region: &Region<C>,
    ) -> Result<Vec<C>> {
        for terminal_arcs in [&region.source_arcs, &region.sink_arcs] {
            self.return_excess(&mut shard, terminal_arcs);
            shard.graph.mirror();
        }
        let flows = shard.into_flows(region);
        let total = |arcs: &[TerminalArc<C>]| {
            let flow_on = |arc: &TerminalArc<C>| Some(flows.as_ref()?[arc.arc as usize].to_u128());
            let own: u128 = arcs.iter().filter_map(flow_on).sum();
            self.comm.all_reduce(own, |a, b| a + b)
        };
        let is_complete = total(&region.source_arcs) == total(&region.sink_arcs);
        let unbalanced = || Error::Failed("internal error: pulse left a node unbalanced".into());
        (self.comm).agree(flows.filter(|_| is_complete).ok_or_else(unbalanced))
    }

    /// Moves excess until each node has no more than its `terminal_arcs` can take back. It cannot
    /// pass a minimum cut, so the value stays.
    fn return_excess<C: Amount>(&mut self, shard: &mut Shard<C>, terminal_arcs: &[TerminalArc<C>]) {
        let deficits = shard.graph.excess.iter().map(|&it| it.min(Number::ZERO));
        let mut set_aside = memory::collect(deficits);
        for arc in terminal_arcs {
            set_aside[arc.node as usize] += arc.capacity.widen();
        }
        for (excess, &aside) in shard.graph.excess.iter_mut().zip(&set_aside) {
            *excess -= aside;
        }
        if self.comm.any(shard.graph.excess_nodes().next().is_some()) {
            self.drain(shard);
        }
        for (excess, &aside) in shard.graph.excess.iter_mut().zip(&set_aside) {
            *excess += aside;
        }
    }
}
