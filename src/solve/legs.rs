//! A solve that may halt, from its checkpoint to its bounds.
//!
//! A *leg* is one trip along the path in [`drive`]. It ends with the answer or with a
//! [halt](crate::run::watch). Ranks that work together can save their flow only by bringing it back
//! to the slices, so each of their checkpoints ends a leg, and the next starts from that flow.
//!
//! A chain of short runs ends, since each run either raises the lower bound or is a *setback*, and
//! each setback doubles the steps that the next run takes before it looks at the clock.

use super::drive;
use super::found::Found;
use super::prepare::{self, Width};
use crate::flow::kept;
use crate::flow::residual::recover;
use crate::model::amount::{Amount, Amounts};
use crate::model::statistics::Phase;
use crate::regions::{NodeSet, Slice};
use crate::run::Run;
use crate::run::watch::Halt;
use crate::{Error, Network, Result};

/// Takes up the bounds that are known before any solver runs, and returns the flows that an
/// earlier run saved for the arcs of `part`. Collective.
pub(super) fn recall(run: &mut Run, part: &Network, width: Width) -> Result<Option<Amounts>> {
    if !run.watch.may_halt() {
        return Ok(None);
    }
    let comm = run.comm;
    let saved = run.watch.store.map(|store| store.load(comm, part));
    let (standing, flows) = saved.transpose()?.flatten().unzip();
    let watch = &mut run.watch;
    (watch.standing, watch.ceiling) = (standing.unwrap_or_default(), width.ceiling);
    let saved_side = Some(std::mem::take(&mut watch.standing.side)).filter(|it| !it.is_empty());
    let sides = saved_side.map(NodeSet::from_words).into_iter();
    for side in sides.chain(width.plain_cuts(comm, part)) {
        let capacity = prepare::cut_capacity(comm, part, |node| side.contains(node));
        watch.offer(capacity, || side.into_words());
    }
    run.bounds(run.watch.standing.lower, run.watch.standing.upper);
    Ok(flows)
}

/// Solves until done, or until a limit stops it. In that case the value that is found is an upper
/// bound, and a lower bound comes with it. Collective.
pub(super) fn solve<C: Amount>(
    run: &mut Run,
    slice: &mut Slice<C>,
) -> Result<(Found<C>, Option<u128>)> {
    let comm = run.comm;
    loop {
        if run.watch.store.is_some() {
            let pass = kept::pass(slice.nodes as usize, slice.arc_count() as usize);
            (run.watch).begin_leg(pass * run.options.tuning.pauses.least_passes);
        }
        let lower_before = run.watch.standing.lower;
        let mut found = drive::solve(run, slice)?;
        let Some(halt) = run.watch.halt.take() else {
            found.flows.take_if(|_| run.watch.discards_flows);
            found.source_side.take_if(|_| run.watch.discards_cut);
            return Ok((found, None));
        };

        let side = found.source_side.map(NodeSet::into_words);
        run.watch.offer(found.value, || side.unwrap_or_default());
        let [lower, upper] = comm.broadcast(&[run.known_bounds()])[0];
        run.watch.end_leg(comm, lower, lower > lower_before);
        let flows = found.flows.map(C::store);
        match (halt, &flows) {
            (Halt::Save, Some(flows)) => run.watch.try_to_save(comm, flows),
            (Halt::Time | Halt::Signal, Some(flows)) => run.watch.save(comm, flows)?,
            _ => {}
        }
        slice.start = flows.map(|flows| prepare::fitted(&flows, &slice.capacities));
        match halt {
            Halt::Save => {
                (run.statistics.algorithm, run.statistics.reason) = (run.options.algorithm, None);
                run.enter(Phase::Partition);
            }
            Halt::Signal => return comm.agree(Err(Error::Failed("stopped by a signal".into()))),
            Halt::Time | Halt::Gap => return Ok(unproven(run, slice, [lower, upper])),
        }
    }
}

/// The answer after a halt, given the best bounds that were ever known. Where flows or a cut are
/// asked for, the bounds are theirs.
fn unproven<C: Amount>(
    run: &mut Run,
    slice: &mut Slice<C>,
    [mut lower, upper]: [u128; 2],
) -> (Found<C>, Option<u128>) {
    let (comm, watch) = (run.comm, &mut run.watch);
    let wants_cut = run.options.cut.is_some() && !watch.discards_cut;
    let wants_flows = run.options.flows && !watch.discards_flows;
    let side = Some(std::mem::take(&mut watch.standing.side));
    let mut found = Found {
        value: (watch.standing.upper).min(if wants_cut { u128::MAX } else { upper }),
        flows: None,
        source_side: (side.filter(|it| wants_cut && !it.is_empty())).map(NodeSet::from_words),
    };
    if wants_flows && run.keeps_spread && comm.size() > 1 {
        if comm.is_root() {
            log::warn!("a solve that stays distributed has no flows to give until it is done");
        }
    } else if wants_flows {
        run.enter(Phase::Gather);
        slice.join(comm);
        let mut flows = slice.start.take().unwrap_or_default();
        if comm.is_root() {
            recover(&slice.problem(), &mut flows);
        }
        let is_sent = |arc: &(&u32, &C)| slice.sources.binary_search(arc.0).is_ok();
        let sent = slice.tails.iter().zip(&flows).filter(is_sent);
        lower = comm.sum(sent.map(|arc| arc.1.to_u128()).sum());
        found.flows = Some(flows);
    }
    let is_proven = lower == found.value && !wants_cut && !wants_flows;
    (found, (!is_proven).then_some(lower))
}
