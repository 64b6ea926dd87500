//! Decides from a network's shape how many regions the head start should use, if any.

use crate::Result;
use crate::flow::problem::Problem;
use crate::model::amount::Amount;
use crate::regions::partition::lnd::Levels;
use crate::regions::partition::{Layout, metis, short_distance};

/// In thinner slabs the seams cost more than the region saves.
const MIN_LEVELS_PER_REGION: usize = if cfg!(test) { 1 } else { 16 };
/// A shorter network is wide for its length, and half of it is nearly as hard as all of it.
const MIN_LEVELS: usize = if cfg!(test) { 4 } else { 96 };
/// A region with fewer arcs is solved in about the time that its messages take.
const MIN_ARCS_PER_REGION: u64 = if cfg!(test) { 20 } else { 20_000 };

/// What `auto` should do on several ranks, and why, in one line.
pub(crate) struct Plan {
    /// `None` if the head start would not pay.
    pub layout: Option<Layout>,
    pub reason: String,
}

pub(crate) fn plan<C: Amount>(problem: &Problem<C>, ranks: usize) -> Plan {
    match judge(problem) {
        Ok((levels, most, reason)) => {
            let (regions, cuts) = (most.min(ranks), levels.between_terminals());
            let layout = levels.slabs_cut_within(regions, cuts);
            let reason = format!("{reason}, so {} regions work at once", layout.ranges.len());
            Plan {
                layout: Some(layout),
                reason,
            }
        }
        Err(reason) => Plan {
            layout: None,
            reason,
        },
    }
}

/// The levels and the most regions worth making, or why there should be only one.
fn judge<C: Amount>(problem: &Problem<C>) -> std::result::Result<(Levels, usize, String), String> {
    let arcs = problem.arc_count() as u64;
    if arcs < 2 * MIN_ARCS_PER_REGION {
        return Err("the network is too small to share out".into());
    }
    // A level seldom has fewer nodes than a node has neighbours.
    let degree = 2 * arcs / problem.nodes as u64;
    let is_dense = (problem.nodes as u64) < degree * MIN_LEVELS as u64;
    let levels = match Levels::by_ids(problem) {
        Some(levels) => levels,
        None if is_dense => return Err("the network is too dense to be long".into()),
        None => match short_distance(problem) {
            Some(arcs) => return Err(format!("source and sink are at most {arcs} arcs apart")),
            None => Levels::by_search(problem),
        },
    };
    let between = levels.between_terminals();
    let most = (between.len() / MIN_LEVELS_PER_REGION).min((arcs / MIN_ARCS_PER_REGION) as usize);
    let reason = format!("{} levels lie between source and sink", between.len());
    if most < 2 || between.len() < MIN_LEVELS {
        Err(format!("only {reason}"))
    } else {
        Ok((levels, most, reason))
    }
}

/// For `--algorithm tsdpa`: slabs that suit the head start, or else the paper's.
pub(super) fn thick_slabs<C: Amount>(problem: &Problem<C>, ranks: usize) -> Layout {
    let by_ids = Levels::by_ids(problem).filter(|it| it.between_terminals().len() > 1);
    let levels = by_ids.unwrap_or_else(|| Levels::by_search(problem));
    let cuts = levels.between_terminals();
    match cuts.len() {
        0 => levels.slabs(ranks),
        count => levels.slabs_cut_within(ranks.min((count / MIN_LEVELS_PER_REGION).max(2)), cuts),
    }
}

/// METIS's parts, ordered by their distance from the sink as stage 1 needs them.
pub(super) fn by_metis<C: Amount>(problem: &Problem<C>, ranks: usize) -> Result<Layout> {
    let mut owners = metis::owners(problem, ranks)?;
    let searched = Levels::by_search(problem).slabs(1);
    let mut nearest: Vec<_> = (0..ranks).map(|part| (u32::MAX, part)).collect();
    for (node, &part) in (0..).zip(&owners) {
        if let Some((position, _)) = nearest.get_mut(part as usize) {
            *position = searched.position(node).min(*position);
        }
    }
    nearest.sort_unstable();
    let mut rank_of = vec![0; ranks];
    for (rank, &(_, part)) in (0..).zip(&nearest) {
        rank_of[part] = rank;
    }
    for owner in &mut owners {
        *owner = rank_of.get(*owner as usize).copied().unwrap_or(0);
    }
    Ok(Layout::from_owners(problem, &owners, ranks))
}
