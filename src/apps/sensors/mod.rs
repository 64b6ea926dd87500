//! The cheapest set of sensors that sees every route from one area of a road network into another.
//!
//! After Ramesh et al., section 6: join each area to a super-terminal, give each segment its cost
//! as capacity, and put a sensor on each segment of a minimum cut. A cut holds at most one arc of
//! a two-way road, so such a road is paid for once. An existing sensor costs 0 and a forbidden
//! site is infinite. For sensors at junctions the costs move to the nodes.
//!
//! Beyond the paper, each area is contracted to one node first, so the solver sees only the roads
//! between them, less their dead ends and chains; and the answer is checked on the whole network by
//! a search that knows nothing of flows. Both take time linear in the number of arcs.

mod costs;
mod edge;
mod lists;
pub(crate) mod map;
pub(crate) mod report;
mod ring;
mod search;
mod segments;
mod site;
#[cfg(test)]
mod tests;
mod thin;
pub(crate) mod trials;

pub(crate) use costs::{Costs, SiteKind};
pub(crate) use edge::CutOffEnds;
pub(crate) use lists::Lists;
pub(crate) use segments::{Segments, merge_roads_listed_twice};
pub(crate) use site::Survey;

use self::ring::Ring;
use self::search::{Direction, search};
use crate::comm::Comm;
use crate::model::amount::INFINITE;
use crate::model::statistics::Phase;
use crate::{Algorithm, CutSide, Error, Network, Options, Result, Statistics};

/// What a planner asks.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    /// Its own terminals and capacities are not used.
    pub network: &'a Network,
    pub costs: &'a Costs,
    /// Where traffic comes from.
    pub outside: &'a [u32],
    pub protected: &'a [u32],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// Sensors at these sites, ascending, see every route, and none of them can be spared.
    /// Existing sensors that the ring needs are among them.
    Ring { sites: Vec<u32>, cost: u128 },
    /// No sensor may go anywhere along these arcs, which lead from outside into the area.
    Impossible { route: Vec<u32> },
}

/// A checked answer.
pub(crate) struct Plan {
    pub outcome: Outcome,
    /// `seconds.solve` includes the contraction.
    pub statistics: Statistics,
    pub seconds_to_check: f64,
}

/// What a node is to the traffic.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Outside,
    Between,
    /// Between the areas, but closed to through traffic, as a TNTP zone is.
    Closed,
    Protected,
}

/// Answers rank 0's `question` on all ranks of `comm`. Rank 0 gets the plan.
pub(crate) fn plan(
    comm: &Comm,
    question: Option<Question>,
    options: &Options,
) -> Result<Option<Plan>> {
    let side = options.cut.unwrap_or(CutSide::Sink);
    let start = comm.now();
    let contracted = comm.on_root(|| {
        let question = question.expect("rank 0 holds the question");
        let places = question.places()?;
        Ok((Ring::between(question, &places, side), places))
    })?;
    let has_unit_costs = contracted.as_ref().is_some_and(|it| it.0.has_unit_costs());
    let is_open = options.algorithm == Algorithm::Auto && options.partition.is_none();
    let picks_dinic = comm.any(is_open && has_unit_costs);
    let options = Options {
        algorithm: if picks_dinic {
            Algorithm::Dinic
        } else {
            options.algorithm
        },
        cut: Some(side),
        ..options.clone()
    };
    let seconds_to_contract = comm.now() - start;
    let ring_network = contracted.as_ref().map(|(ring, _)| &ring.network);
    let solution = crate::solve::on(comm, ring_network, &options)?;

    let checked = question.zip(contracted).zip(solution);
    let checked = checked.map(|((question, (ring, places)), solution)| {
        let start = comm.now();
        let outcome = match &solution.cut {
            Some(cut) => checked_ring(question, &places, ring.sites(cut), solution.value)?,
            None => unwatched_route(question, &places)?,
        };
        let mut statistics = solution.statistics;
        if picks_dinic {
            statistics.reason =
                Some("with unit costs, a few blocking flows on one core suffice".into());
        }
        statistics
            .seconds
            .charge(Phase::Partition, seconds_to_contract);
        Ok(Plan {
            outcome,
            statistics,
            seconds_to_check: comm.now() - start,
        })
    });
    comm.agree(checked.transpose())
}

impl Question<'_> {
    fn places(&self) -> Result<Vec<Place>> {
        for (area, needed) in [
            (self.outside, "where traffic comes from with --from"),
            (self.protected, "the area to protect with --protect"),
        ] {
            if area.is_empty() {
                return Err(Error::Invalid(format!("say {needed} NODES")));
            }
        }
        let mut places = vec![Place::Between; self.network.node_count()];
        let mark = |places: &mut [Place], nodes: &[u32], place| {
            nodes.iter().for_each(|&node| places[node as usize] = place);
        };
        mark(&mut places, &self.costs.closed, Place::Closed);
        mark(&mut places, self.outside, Place::Outside);
        let is_outside = |node: &&u32| places[**node as usize] == Place::Outside;
        if let Some(&shared) = self.protected.iter().find(is_outside) {
            return Err(Error::Invalid(format!(
                "the two areas overlap: {} of the {} protected nodes, such as {}, are also where \
                 traffic comes from. Shrink one; outside:NODES means everywhere else",
                self.protected.iter().filter(is_outside).count(),
                self.protected.len(),
                self.network.ids.text(shared),
            )));
        }
        mark(&mut places, self.protected, Place::Protected);
        Ok(places)
    }
}

/// Drops the sites of a minimum cut that no route needs, and proves that the rest see every route
/// at the cost of the maximum flow, `value`.
fn checked_ring(
    question: Question,
    places: &[Place],
    mut sites: Vec<u32>,
    value: u128,
) -> Result<Outcome> {
    let costs = &question.costs.amounts;
    let failed = |cause: &str| Error::Failed(format!("{cause}; this is a fault in tsdpa"));
    let sites_met = |sites: &[u32], direction| {
        let mut has_sensor = vec![false; costs.len()];
        sites.iter().for_each(|&it| has_sensor[it as usize] = true);
        search(question, places, direction, |it| has_sensor[it as usize])
            .map(|stopped| stopped.sites)
            .map_err(|_| failed("a route passes none of the sensors that were found"))
    };
    // A minimum cut may hold any number of sites that cost nothing, needed or not.
    if sites.iter().any(|&site| costs.get(site as usize) == 0) {
        sites = sites_met(&sites, Direction::Inwards)?;
        sites = sites_met(&sites, Direction::Outwards)?;
    }
    sites_met(&sites, Direction::Inwards)?;
    let each = sites.iter().map(|&site| costs.get(site as usize));
    match each.fold(0, u128::saturating_add) {
        cost if cost == value => Ok(Outcome::Ring { sites, cost }),
        _ => Err(failed("the sensors' cost is not the maximum flow")),
    }
}

fn unwatched_route(question: Question, places: &[Place]) -> Result<Outcome> {
    let is_allowed = |site: u32| question.costs.amounts.get(site as usize) != INFINITE;
    match search(question, places, Direction::Inwards, is_allowed) {
        Err(route) => Ok(Outcome::Impossible { route }),
        Ok(_) => Err(Error::Failed(
            "no ring was found although one exists; this is a fault in tsdpa".into(),
        )),
    }
}
