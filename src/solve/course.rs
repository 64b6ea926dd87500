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
    /// The kernel's nodes and residual arcs.
    pub size: u64,
    /// The first regions, their boxes or cells, and the arcs between those regions.
    pub regions: usize,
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
    /// The kernel's nodes are seated so, for this method on so many ranks.
    Divide(Seating, Method, usize),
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

impl Remainder {
    /// Whether the kernel is so small beside a region that rank 0 may as well solve it.
    pub fn is_small(&self, tuning: &Ranks) -> bool {
        let most = if self.keeps_spread {
            1.0
        } else {
            tuning.gathered_regions
        };
        self.share * self.regions as f64 <= most
    }
}

/// The kernel gets only as many of the `ranks` as it has work for.
pub(super) fn after_settling(left: Remainder, tuning: &Ranks, ranks: usize) -> Sequel {
    let fewest = if left.keeps_spread { 2 } else { 1 };
    let team = ((left.size / tuning.fewest_arcs_in_a_kernels_region) as usize)
        .max(fewest)
        .min(ranks);
    let has_shrunk = left.share <= tuning.most_share_to_settle_again * left.share_before;
    let is_thin = is_a_thread(left.boundary_arcs, left.pieces, tuning);
    let tiles_pay = team >= tuning.fewest_ranks_for_tiles && !is_thin && !left.is_budget_spent;
    let can_tile = left.keeps_spread || tiles_pay;
    let is_large = tiles_pay && left.size >= tuning.arcs_of_a_large_kernel;
    let most_rounds = if is_large { 2 } else { tuning.most_rounds };
    if left.may_change_course
        && !can_tile
        && left.share > tuning.most_share_to_gather
        && left.rounds == 1
    {
        Sequel::Abandon
    } else if left.is_small(tuning) && !is_large || team == 1 || left.is_budget_spent {
        Sequel::Gather
    } else if has_shrunk && left.rounds < most_rounds {
        Sequel::Divide(Seating::AroundBorders, Method::Settle, team)
    } else if can_tile {
        let tiles = (team * tuning.tiles_for_each_rank) as u64;
        Sequel::Divide(
            Seating::Tiles(left.size.div_ceil(tiles)),
            Method::Tiles,
            team,
        )
    } else {
        Sequel::Gather
    }
}
