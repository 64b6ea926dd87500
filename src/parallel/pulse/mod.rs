//! Distributed push-relabel in pulses, after Venkateswaran, Thulasiraman and Das.
//!
//! In a pulse every rank discharges its inner nodes until none is active, relabels each border node
//! at most once, and trades one message with each neighbour. That message is also the paper's
//! synchronizer: a rank waits for its neighbours and nobody else. Every few pulses one global check
//! looks for the end, for a gap, and for whether a global relabel is due.
//!
//! Labels stay valid throughout (see [`discharge`] and [`news`]), so the generic bounds of push-relabel hold.
//! Departures from the paper: there is no master; the first pulse runs the fastest sequential engine
//! inside each region; excess that cannot reach the sink rests until the value is known, and returns
//! to the source only if flows are wanted; the start may hold deficits on inner nodes; and a global
//! relabel that was dear, as in a dense network, puts off the next.

mod discharge;
mod effort;
mod level_cut;
mod news;
mod relabel;
#[cfg(test)]
mod tests;

use discharge::Preflow;
pub(super) use level_cut::{LevelCut, cheapest_level_cut};

use super::check::Check;
use super::pauses::{Meaning, Meetings};
use super::{Ending, Outcome, drain};
use crate::comm::Comm;
use crate::flow::sequential;
use crate::model::amount::{Amount, Number};
use crate::model::options::WaitFor;
use crate::model::statistics::Phase;
use crate::model::tuning::Pace;
use crate::regions::{Region, RegionGraph, TerminalArc};
use crate::run::Run;
use crate::run::budget::{Budget, Evidence};
use crate::support::memory;
use crate::{Algorithm, Result};

const SPENT: &str = "pulses spent their budget";

/// Pulses between two global checks: few go to waste at the end, and ranks may still drift apart.
const PULSES_IN_A_CHECK: u64 = 8;
/// A pulse takes about as long as this many pushes, however little it does.
const PUSHES_IN_A_PULSE: u64 = 100;

/// Solves the network of which `region` is this rank's part, going on from `start`: a flow for
/// each of its arcs, which need not be conserved. Collective.
pub(crate) fn solve<C: Amount>(
    run: &mut Run,
    region: &Region<C>,
    start: Option<Vec<C>>,
    pace: Pace,
) -> Result<Ending<C>> {
    let mut graph = RegionGraph::new(run.comm, region, start.as_deref(), run.options.flows);
    drop(start);
    run.enter(Phase::Stage1);
    let tuning = &run.options.tuning.one_core;
    let sum = |own| run.comm.sum(own);
    let is_mirrored = graph.in_isolation(|it| sequential::mirroring_pays_in_parts(it, tuning, sum));
    run.announce(run.statistics.algorithm);
    let meaning = Meaning::Region {
        supply: region.supply(),
        changes: &[],
        is_mirrored: false,
    };
    let is_drained = drain::in_isolation(run, &mut graph, meaning);
    if run.watch.halt.is_some() {
        return Ok(Ending::Solved(Outcome::halted(run, region, graph, None)));
    } else if !is_drained {
        return Ok(Ending::Abandoned(SPENT));
    }
    let mut pulses = Pulses::new(run, region, pace);
    if is_mirrored {
        graph.residual.mirror();
    }
    let (mut meetings, budget) = (Meetings::default(), std::mem::take(&mut run.budget));
    let mut stops = |graph: &RegionGraph<C>, pushes| {
        let traffic = run.comm.messages_and_bytes();
        let stops = meetings.after(run, region, (graph, is_mirrored), pushes);
        budget.excuse(run.comm, traffic);
        stops
    };
    let is_drained = pulses.drain(&mut graph, &budget, &mut stops);
    run.budget = budget;
    if is_mirrored {
        graph.residual.mirror();
    }
    run.statistics.rounds += pulses.count;
    run.detail("pulses", pulses.count);
    run.detail("global_relabels", pulses.global_relabels);
    run.detail("gaps", pulses.gaps);
    match is_drained {
        true if run.watch.halt.is_some() => Ok(Ending::Solved(Outcome::halted(
            run,
            region,
            graph,
            meetings.best,
        ))),
        true => Outcome::of(run, region, graph).map(Ending::Solved),
        false => Ok(Ending::Abandoned(SPENT)),
    }
}

/// Returns excess to the sources and deficits to the sinks, once no excess reaches a deficit.
/// Neither can pass a minimum cut, so the value stays. Collective.
pub(super) fn conserve<C: Amount>(run: &mut Run, region: &Region<C>, graph: &mut RegionGraph<C>) {
    for terminal_arcs in [&region.source_arcs, &region.sink_arcs] {
        return_excess(run, region, graph, terminal_arcs);
        graph.residual.mirror();
    }
}

/// Moves excess until each node has no more than its `terminal_arcs` can take back.
fn return_excess<C: Amount>(
    run: &mut Run,
    region: &Region<C>,
    graph: &mut RegionGraph<C>,
    terminal_arcs: &[TerminalArc<C>],
) {
    let deficits = graph.residual.excess.iter().map(|&it| it.min(Number::ZERO));
    let mut set_aside = memory::collect(deficits);
    for arc in terminal_arcs {
        set_aside[arc.node as usize] += arc.capacity.widen();
    }
    for (excess, &aside) in graph.residual.excess.iter_mut().zip(&set_aside) {
        *excess -= aside;
    }
    let has_excess = |graph: &RegionGraph<C>| graph.residual.excess_nodes().next().is_some();
    let tuning = &run.options.tuning;
    if has_excess(graph) && !terminal_arcs.is_empty() {
        // The room of a terminal arc must stay where it is, so no engine may move deficits.
        let drain = |it: &mut _| sequential::drain_alone(it, Algorithm::HPrf, &tuning.one_core);
        run.work += graph.in_isolation(drain);
    }
    if run.comm.any(has_excess(graph)) {
        // The value is known by now, so there is no guess left to give up.
        let unlimited = Budget::new(run.comm, [0; 2], tuning.ranks.stakes, false);
        Pulses::new(run, region, tuning.ranks.tile_pace)
            .drain(graph, &unlimited, &mut |_, _| false);
    }
    for (excess, &aside) in graph.residual.excess.iter_mut().zip(&set_aside) {
        *excess += aside;
    }
}

/// Sees the graph and the busiest rank's work since it was last asked, and says whether to stop.
type Stops<'a, C> = &'a mut dyn FnMut(&RegionGraph<C>, u64) -> bool;

/// The schedule of pulses, checks and global relabels, which is the same on every rank.
struct Pulses<'a> {
    comm: &'a Comm<'a>,
    sync: WaitFor,
    pace: Pace,
    band_levels: u32,
    /// Counted on whichever rank is busiest, since that one sets the pace.
    pushes_between_relabels: u64,
    /// See [`Ranks::search_ticks_for_a_push`](crate::model::tuning::Ranks::search_ticks_for_a_push).
    search_ticks_for_a_push: u64,
    count: u64,
    global_relabels: u64,
    gaps: u64,
}

impl<'a> Pulses<'a> {
    fn new<C: Amount>(run: &Run<'a>, region: &Region<C>, pace: Pace) -> Self {
        let sizes = region.map.ranges.iter().map(|range| range.len());
        let regions = sizes.clone().filter(|&size| size > 0).count();
        let mean_nodes = sizes.sum::<usize>() / regions.max(1);
        let relabel_every = run.options.relabel_every.unwrap_or(pace.relabel_every);
        Self {
            comm: run.comm,
            sync: run.options.sync,
            pace,
            band_levels: run.options.tuning.ranks.first_band_levels,
            pushes_between_relabels: ((relabel_every * mean_nodes as f64) as u64).max(1),
            search_ticks_for_a_push: match run.options.relabel_every {
                Some(_) => u64::MAX,
                None => run.options.tuning.ranks.search_ticks_for_a_push,
            },
            count: 0,
            global_relabels: 0,
            gaps: 0,
        }
    }

    /// Moves excess to deficits until no excess on any rank can reach one, or else the budget is
    /// spent. Returns whether it finished, or was told to stop: `stops` hears of the busiest rank's
    /// pushes after each check.
    fn drain<C: Amount>(
        &mut self,
        graph: &mut RegionGraph<C>,
        budget: &Budget,
        stops: Stops<C>,
    ) -> bool {
        let mut preflow = Preflow::new(graph, self.pace.relabels_allowed, self.band_levels);
        while !budget.is_spent() {
            let Some(ticks) = preflow.relabel_globally(self.comm, budget) else {
                return false;
            };
            self.global_relabels += 1;
            let mut pushes_left =
                (ticks / self.search_ticks_for_a_push).max(self.pushes_between_relabels);
            while pushes_left > 0 && !budget.is_spent() {
                let before = preflow.pushes;
                for _ in 0..PULSES_IN_A_CHECK {
                    let limit = preflow.pushes.saturating_add(self.pace.pushes_in_a_pulse);
                    preflow.pulse(self.comm, limit.min(before.saturating_add(pushes_left)));
                    if self.sync == WaitFor::Barrier {
                        self.comm.barrier();
                    }
                }
                self.count += PULSES_IN_A_CHECK;
                let pushes = preflow.pushes - before;
                preflow.effort.charge_to(budget);
                let (work, review) = (preflow.active_and_stalled(), (budget, Evidence::Pulses));
                let check = Check::of(self.comm, preflow.population(), work, pushes, review);
                let spent = check.most_pushes + PULSES_IN_A_CHECK * PUSHES_IN_A_PULSE;
                match (check.active, check.stalled, check.gap()) {
                    (0, 0, _) => return true,
                    _ if stops(preflow.graph(), spent) => return true,
                    (_, _, Some(gap)) => {
                        preflow.give_up_above(gap);
                        self.gaps += 1;
                    }
                    (0, _, None) => break,
                    _ => {}
                }
                pushes_left = pushes_left.saturating_sub(spent);
            }
        }
        false
    }
}
