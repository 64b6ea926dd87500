//! The solve of a network whose capacities do not fit 128 bits on one scale, or are decimals that
//! take that many.
//!
//! Rank 0 finds its cut alone, [in rounds](crate::flow::wide), and sums the value from that cut.

use std::borrow::Cow;

use bytemuck::cast_slice;

use super::prepare::{check_terminals, refuse_if_too_wide};
use super::split::{restore, split_at_any_span};
use super::{Job, cut_of, unbounded};
use crate::comm::Comm;
use crate::flow::planar;
use crate::flow::problem::{Problem, roles};
use crate::flow::wide::{self, Account, Weight};
use crate::model::amount::{Amount, Amounts};
use crate::model::statistics::Phase;
use crate::run::Run;
use crate::{Algorithm, CutSide, Network, Options, Result, Solution};

/// `network` on one scale if the solvers are to take it so on this many `ranks`, and otherwise wide.
pub(crate) fn in_form<'a>(
    network: &'a Network,
    options: &Options,
    ranks: usize,
) -> Cow<'a, Network> {
    let mut network = Cow::Borrowed(network);
    let takes_floats = |floats| rounds_pay::<u64>(&network, cast_slice(floats), options, ranks);
    if network.floats().is_some_and(|floats| !takes_floats(floats))
        && let Ok(narrow) = network.on_one_scale()
    {
        network = Cow::Owned(narrow);
    }
    if let Err(refusal) = refuse_if_too_wide(&network) {
        network.to_mut().widen(refusal);
    }
    network
}

/// Whether the rounds do all that `options` ask for, and sooner than a solve in long integers would.
/// `capacities` need only be in the right order of size, as the bits of floats are.
fn rounds_pay<C: Amount>(
    network: &Network,
    capacities: &[C],
    options: &Options,
    ranks: usize,
) -> bool {
    let problem = Problem {
        nodes: network.node_count(),
        tails: &network.tails,
        heads: &network.heads,
        capacities: capacities.into(),
        sources: &network.sources,
        sinks: &network.sinks,
        coordinates: network.coordinates.as_deref(),
    };
    let tuning = &options.tuning.one_core;
    (options.algorithm, options.flows, ranks) == (Algorithm::Auto, false, 1)
        && network.arc_count() >= tuning.fewest_arcs_for_rounds
        && check_terminals(network).is_ok()
        && !planar::is_promising(&Comm::alone(), &problem, tuning)
}

/// [`whole`](super::whole), for a network that may be wide or too wide. The rounds neither start from
/// a flow nor pause, so any but a plain `job` needs one scale. Collective.
pub(crate) fn on_any_span(
    comm: &Comm,
    network: Option<&Network>,
    options: &Options,
    job: Job,
) -> Result<Option<Solution>> {
    let network = network.filter(|_| comm.is_root());
    let decimals = network.map_or(0, |it| it.decimals);
    let needs = Options {
        flows: options.flows || !job.is_plain(),
        ..options.clone()
    };
    let network = network.map(|network| in_form(network, &needs, comm.size()));
    let network = network.as_deref();
    let takes_rounds = |network: &Network| match &network.capacities {
        _ if network.wide.is_some() => true,
        Amounts::U128(units) => {
            network.decimals > 0 && rounds_pay(network, units, options, comm.size())
        }
        _ => false,
    };
    if !job.is_plain() || !comm.any(network.is_some_and(takes_rounds)) {
        return super::whole(comm, network, options, job);
    }
    let mut run = Run::start(comm, options);
    let solution = comm.on_root(|| on_root(&mut run, network.expect("rank 0 has the network")))?;
    let statistics = run.finish();
    Ok(solution.map(|solution| Solution {
        decimals,
        statistics,
        ..solution
    }))
}

fn on_root(run: &mut Run, network: &Network) -> Result<Solution> {
    let options = run.options;
    check_terminals(network)?;
    if options.flows {
        network.require_one_scale()?;
    }
    let plain = split_at_any_span(network)?;
    run.enter(Phase::Stage2);
    let mut account = Account::default();
    let found = match (plain.floats(), &plain.wide) {
        (Some(floats), _) => source_side(&plain, floats.iter().copied(), options, &mut account),
        (None, None) => source_side(&plain, plain.capacities.iter(), options, &mut account),
        (None, Some(wide)) => {
            let weights = plain.capacities.iter().map(|entry| wide.get(entry));
            source_side(&plain, weights, options, &mut account)
        }
    };
    let Some(side) = found else {
        return Ok(Solution {
            value: unbounded(run).value,
            ..Solution::default()
        });
    };
    let cut = cut_of(&plain.tails, &plain.heads, side);
    let amounts = cut
        .arcs
        .iter()
        .map(|&arc| plain.capacities.get(arc as usize));
    let mut solution = Solution::default();
    match &plain.wide {
        Some(wide) => solution.set_sum(amounts.map(|entry| wide.get(entry)).collect()),
        None => solution.value = amounts.sum(),
    }
    solution.cut = options.cut.map(|_| cut);
    restore(network, &mut solution);
    explain(run, account);
    Ok(solution)
}

fn source_side(
    plain: &Network,
    weights: impl ExactSizeIterator<Item = impl Weight> + Clone,
    options: &Options,
    account: &mut Account,
) -> Option<Vec<bool>> {
    let roles = roles(plain.node_count(), &plain.sources, &plain.sinks);
    let arcs = plain.tails.iter().zip(&plain.heads).zip(weights);
    let arcs = arcs.map(|((&tail, &head), weight)| (tail, head, weight));
    let side = options.cut.unwrap_or(CutSide::Source);
    wide::minimum_cut(&roles, arcs, side, &options.tuning.one_core, account)
}

fn explain(run: &mut Run, account: Account) {
    let alone = match run.comm.size() {
        1 => "",
        _ => ", by rank 0 alone",
    };
    let reason = format!("the capacities have many digits, so the cut was found in rounds{alone}");
    match run.options.algorithm {
        Algorithm::Auto | Algorithm::Pseudoflow => {}
        named => log::warn!("{named} was not used: {reason}"),
    }
    // Each round chooses its own engine. This is the one that uneven capacities get.
    run.statistics.algorithm = Algorithm::Pseudoflow;
    run.statistics.reason = Some(match account.has_diagonals {
        true => format!("{reason}, the first on diagonals"),
        false => reason,
    });
    run.work += account.work;
    run.detail("open_nodes", account.open_nodes);
}
