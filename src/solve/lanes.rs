//! The part of the [plan](super::plan) that looks for *lanes*: blocks with so few arcs between them that
//! pseudoflow across their borders takes little more work than on one core.

use super::plan::{Division, Method, Teamwork};
use super::survey::{Boundary, Known, Survey};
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
    let lanes = match options.partition.is_none() && serve(survey, options) {
        true => blocks(survey, &options.tuning.ranks, ranks)?,
        false => None,
    };
    Ok(lanes.map(|it| it.0))
}

/// For `auto`, in a network that is not long.
pub(super) fn for_auto(survey: &Survey, options: &Options, regions: usize) -> Proposal {
    match may_pay(survey, options) {
        true => blocks(survey, &options.tuning.ranks, regions),
        false => Ok(None),
    }
}

/// Whether the network is large enough for lanes, and they give all that is asked.
pub(super) fn may_pay(survey: &Survey, options: &Options) -> bool {
    serve(survey, options) && survey.arcs >= options.tuning.ranks.lanes.fewest_arcs
}

/// Lanes give the value and the cut, and run from no flow to the end.
fn serve(survey: &Survey, options: &Options) -> bool {
    !(options.flows || survey.has_start || survey.may_halt)
}

/// As many lanes as the borders allow, of up to so many `regions`.
fn blocks(survey: &Survey, tuning: &Ranks, mut regions: usize) -> Proposal {
    let (sampled, rules) = (survey.sampled()?, &tuning.lanes);
    let arcs = (1.0 - sampled.terminal_share) * survey.arcs as f64;
    // On lists, tiles and settling are faster with many ranks, and one core is where the flow is narrow.
    let suits_a_list =
        regions < tuning.fewest_ranks_for_tiles && arcs >= rules.least_degree * survey.nodes as f64;
    if regions < 2 || !(sampled.is_a_lattice || suits_a_list) {
        return Ok(None);
    }
    let are_too_many = |it: Boundary| {
        it.crossing_share
            > match sampled.is_a_lattice && it.border_weight <= tuning.most_border_weight {
                true => rules.most_light_crossing_share,
                false => rules.most_crossing_share,
            }
    };
    // Where no rank may hold the whole network, each needs its share.
    while are_too_many(survey.blocks(regions)?) {
        if regions == 2 || survey.keeps_spread {
            return Ok(None);
        }
        regions = regions.div_ceil(2);
    }
    let blocks = survey.blocks(regions)?;
    let border = blocks.crossing_share * arcs / (regions - 1) as f64;
    let are_lanes = sampled.is_a_lattice
        || border >= rules.least_breadth * arcs.sqrt()
            && blocks.paired_share >= rules.least_paired_share;
    let teamwork = Teamwork {
        method: Method::Lanes,
        division: Division::Blocks,
        regions,
    };
    let percent = 100.0 * blocks.crossing_share;
    let reason = format!("only {percent:.1}% of the arcs join {regions} lanes");
    Ok(are_lanes.then_some((teamwork, reason)))
}
