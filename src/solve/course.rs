//! Changes course once the ranks have seen more than the survey did. Like the plan, these functions are pure.

use super::plan::Method;
use crate::model::tuning::{Prices, Ranks};
use crate::regions::Seating;

/// What a round of settling left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Remainder {
    /// The rounds so far.
    pub rounds: usize,
    /// The shares of the network that this round began with, and that its kernel is.
    pub share_before: f64,
    pub share: f64,
    /// The boxes or cells of the first regions, and the arcs between those regions.
    pub pieces: usize,
    pub boundary_arcs: u64,
    pub keeps_spread: bool,
    pub may_change_course: bool,
    pub is_budget_spent: bool,
}

/// What follows a round of settling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sequel {
    Gather,
    /// The kernel's nodes are seated so, for this method.
    Divide(Seating, Method),
    /// One core solves the network as it was.
    Abandon,
}

/// The method for regions of `pieces` in all with `boundary_arcs` between them, where `planned` was only a guess.
pub(super) fn after_placing(
    planned: Method,
    boundary_arcs: u64,
    pieces: usize,
    tuning: &Ranks,
) -> Method {
    match planned {
        Method::Tiles if is_a_thread(boundary_arcs, pieces, tuning) => Method::Settle,
        _ => planned,
    }
}

/// The ticks that each of so many `regions` takes to get its share of the `arcs` and build its graph,
/// if a `crossing_share` of them join two regions.
pub(super) fn placing_ticks(
    arcs: u64,
    crossing_share: f64,
    regions: usize,
    prices: &Prices,
) -> u64 {
    let crossing = 2.0 * crossing_share * arcs as f64;
    (arcs * prices.placed_arc + crossing as u64 * prices.boundary_arc) / regions as u64
}

/// Whether a kernel with this `share` of the arcs is worth copying out.
pub(super) fn has_peeling_paid(share: f64, tuning: &Ranks) -> bool {
    share <= tuning.most_share_after_peeling
}

fn is_a_thread(boundary_arcs: u64, pieces: usize, tuning: &Ranks) -> bool {
    boundary_arcs < pieces as u64 * u64::from(tuning.thinnest_border)
}

pub(super) fn after_settling(left: Remainder, tuning: &Ranks, ranks: usize) -> Sequel {
    let gathered = if left.keeps_spread {
        1.0
    } else {
        tuning.gathered_regions
    };
    let is_small = left.share * ranks as f64 <= gathered;
    let has_shrunk = left.share <= tuning.most_share_to_settle_again * left.share_before;
    let is_thin = is_a_thread(left.boundary_arcs, left.pieces, tuning);
    let can_tile = left.keeps_spread
        || ranks >= tuning.fewest_ranks_for_tiles && !is_thin && !left.is_budget_spent;
    if left.may_change_course
        && !can_tile
        && left.share > tuning.most_share_to_gather
        && left.rounds == 1
    {
        Sequel::Abandon
    } else if is_small || ranks == 1 || left.is_budget_spent {
        Sequel::Gather
    } else if has_shrunk && left.rounds < tuning.most_rounds {
        Sequel::Divide(Seating::AroundBorders, Method::Settle)
    } else if can_tile {
        Sequel::Divide(Seating::Tiles(tuning.tiles_for_each_rank), Method::Tiles)
    } else {
        Sequel::Gather
    }
}
