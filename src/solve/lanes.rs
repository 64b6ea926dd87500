//! The part of the [plan](super::plan) that looks for *lanes*: regions that lie along the flow, so that
//! each has its own sources and sinks, and little flow must cross between them.

use super::plan::{Division, Method, Teamwork};
use super::survey::{Known, Survey};
use crate::Options;
use crate::model::tuning::Ranks;

/// Lanes, and the reason for them.
type Proposal = Known<Option<(Teamwork, String)>>;

/// The lanes that stand in for tiles which the user has named.
pub(super) fn for_tiles(
    survey: &Survey,
    options: &Options,
    ranks: usize,
) -> Known<Option<Teamwork>> {
    let tuning = &options.tuning.ranks;
    let lanes = match options.partition.is_none() && ranks > 1 {
        true => blocks(survey, tuning, ranks)?,
        false => None,
    };
    Ok(lanes.map(|it| it.0))
}

/// For `auto`, in a network with many terminal arcs.
pub(super) fn for_auto(survey: &Survey, options: &Options, regions: usize) -> Proposal {
    let (tuning, sampled) = (&options.tuning.ranks, survey.sampled()?);
    let terminal_arcs = sampled.terminal_share * survey.arcs as f64;
    let suits_settling = regions >= tuning.fewest_regions_to_settle
        && terminal_arcs > tuning.lanes.most_terminal_arcs * survey.nodes as f64;
    // Lanes work on lists of arcs, and are only known to be faster for the value and the cut.
    let may_beat_one_core = survey.arcs >= tuning.lanes.fewest_arcs
        && !(sampled.is_a_lattice || options.flows || survey.has_start || survey.may_halt);
    match may_beat_one_core && !suits_settling {
        true => blocks(survey, tuning, regions),
        false => Ok(None),
    }
}

fn blocks(survey: &Survey, tuning: &Ranks, regions: usize) -> Proposal {
    let arcs = (1.0 - survey.sampled()?.terminal_share) * survey.arcs as f64;
    if regions >= tuning.fewest_ranks_for_tiles
        || arcs < tuning.lanes.least_degree * survey.nodes as f64
    {
        return Ok(None);
    }
    let blocks = survey.blocks(regions)?;
    let border = blocks.crossing_share * arcs / (regions - 1) as f64;
    let are_lanes = border >= tuning.lanes.least_breadth * arcs.sqrt()
        && blocks.crossing_share <= tuning.lanes.most_crossing_share
        && blocks.paired_share >= tuning.lanes.least_paired_share;
    let teamwork = Teamwork {
        method: Method::Lanes,
        division: Division::Blocks,
        regions,
    };
    let percent = 100.0 * blocks.crossing_share;
    let reason =
        format!("only {percent:.1}% of the arcs join {regions} lanes, which lie along the flow");
    Ok(are_lanes.then_some((teamwork, reason)))
}
