//! What `auto` would do on several ranks, without solving.

use std::borrow::Cow;

use super::course;
use super::plan::{Method, Plan, Solver};
use super::prepare::{Width, check_terminals};
use super::surveyor::Surveyor;
use super::{slice_of, without_node_limits};
use crate::comm::Comm;
use crate::flow::whole;
use crate::model::amount::Amount;
use crate::parallel::peel::Peeling;
use crate::regions::Slice;
use crate::regions::divide::Levels;
use crate::run::Run;
use crate::{Algorithm, Network, Options, Result};

/// The rank counts that are tried for the most that help. Few lattices make more than 64 good blocks.
const RANK_COUNTS: [usize; 7] = [u16::MAX as usize, 64, 32, 16, 8, 4, 2];
/// Where no count helps, the reason is that for this many, since fewer ranks are often just too few.
const TYPICAL_RANKS: usize = 16;

pub(crate) struct Advice {
    /// The number of levels, by distance from the sink with direction ignored.
    pub levels: usize,
    /// How many ranks `auto` can keep busy; 1 if it keeps to one core.
    pub useful_ranks: usize,
    /// What `auto` starts with, if a number of ranks was given.
    pub algorithm: Option<Algorithm>,
    /// Why it does that on the given ranks, or else on the useful ones.
    pub reason: String,
}

/// Fails if the network has no terminals.
pub(crate) fn advice(network: &Network, ranks: Option<usize>) -> Result<Advice> {
    let (comm, options) = (Comm::alone(), Options::default());
    let run = Run::start(&comm, &options);
    let network = without_node_limits(network)?;
    check_terminals(&network)?;
    let width = Width::of(&comm, &network, true)?;
    let mut part = Cow::Borrowed(&*network);
    match width.bits {
        32 => of(&run, slice_of::<u32>(&comm, &mut part, width), ranks),
        64 => of(&run, slice_of::<u64>(&comm, &mut part, width), ranks),
        128 => of(&run, slice_of::<u128>(&comm, &mut part, width), ranks),
        _ => Ok(Advice {
            levels: 0,
            useful_ranks: 1,
            algorithm: ranks.map(|_| Algorithm::HPrf),
            reason: "a path of infinite arcs makes the flow unbounded".into(),
        }),
    }
}

fn of<C: Amount>(run: &Run, mut slice: Slice<C>, ranks: Option<usize>) -> Result<Advice> {
    let mut surveyor = Surveyor::new(run, &slice);
    let (mut useful_ranks, mut reason) = (1, None);
    let mut peeling_pays = None;
    for count in RANK_COUNTS {
        let choice = surveyor.plan(run, &mut slice, count)?;
        let busy = match choice.plan {
            Plan::Together(team) if team.method == Method::TwoStage => Some(team.regions),
            _ if count == RANK_COUNTS[0] => None,
            Plan::Together(team) => Some(team.regions),
            Plan::Peel { ranks }
                if *peeling_pays.get_or_insert_with(|| try_peeling(run, &slice)) =>
            {
                Some(ranks)
            }
            Plan::Peel { .. } => {
                reason = Some("it has hubs, and hardly a node is decided by its own arcs".into());
                continue;
            }
            Plan::Alone(_) => None,
        };
        if let Some(ranks) = busy {
            (useful_ranks, reason) = (ranks, choice.reason);
            break;
        }
        reason = choice.reason.filter(|_| count >= TYPICAL_RANKS).or(reason);
    }
    let mut algorithm = None;
    if let Some(ranks) = ranks {
        let choice = surveyor.plan(run, &mut slice, ranks)?;
        let (problem, tuning) = (slice.problem(), &run.options.tuning.one_core);
        algorithm = Some(match choice.plan {
            Plan::Together(team) => team.method.algorithm(),
            Plan::Peel { .. } => Algorithm::Settle,
            Plan::Alone(Solver::Planar | Solver::PlanarIfPossible) => Algorithm::Planar,
            Plan::Alone(Solver::Engine(_)) => whole::first_choice(&problem, tuning).0,
        });
        reason = choice.reason.or(reason);
    }
    Ok(Advice {
        levels: Levels::by_search(run.comm, &slice, &run.budget)?.count,
        useful_ranks,
        algorithm,
        reason: reason.unwrap_or_default(),
    })
}

/// Whether peeling decides enough. Only trying tells, and it takes a few passes over the arcs.
fn try_peeling<C: Amount>(run: &Run, slice: &Slice<C>) -> bool {
    let (_, share) = Peeling::run(run, slice, TYPICAL_RANKS);
    course::has_peeling_paid(share, &run.options.tuning.ranks)
}
