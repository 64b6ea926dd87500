//! Sites as a planner knows them: by their ends, their street and their place on the map.

use std::collections::{BTreeSet, HashMap};

use super::{CutOffEnds, Outcome, Question, Segments, SiteKind};
use crate::io::geo::{self, Bounds};
use crate::{Network, Quantity};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    New,
    Existing,
    /// Part of a route on which no sensor may go.
    Unwatched,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::New => "new",
            Self::Existing => "existing",
            Self::Unwatched => "unwatched",
        }
    }
}

/// A segment, from `tail` to `head` as inbound traffic drives it; or a junction, which is both.
pub(super) struct Site {
    pub kind: SiteKind,
    /// Of the arc or the node.
    pub index: u32,
    pub status: Status,
    pub tail: u32,
    pub head: u32,
    pub is_two_way: bool,
    pub cost: Quantity,
    pub street: Option<String>,
    pub way: Option<i64>,
    /// The course of a segment, or the one point of a junction. Empty where it is unknown.
    pub shape: Vec<[f64; 2]>,
}

/// An answer, described for the reports and the map.
pub(crate) struct Survey<'a> {
    pub(super) question: Question<'a>,
    pub(super) segments: &'a Segments,
    /// New sensors and then existing ones, each clockwise from north where there are positions;
    /// or an unwatched route in driving order.
    pub(super) sites: Vec<Site>,
    /// The cost of the new sensors; `None` if no ring is possible.
    pub(super) cost: Option<Quantity>,
    pub cut_off: CutOffEnds,
}

impl<'a> Survey<'a> {
    pub fn new(question: Question<'a>, segments: &'a Segments, outcome: &Outcome) -> Self {
        let mut survey = Self {
            question,
            segments,
            sites: Vec::new(),
            cost: None,
            cut_off: CutOffEnds::default(),
        };
        match outcome {
            Outcome::Impossible { route } => {
                let sites = route.iter().map(|&arc| Site {
                    cost: Quantity::UNBOUNDED,
                    ..survey.segment(arc, Status::Unwatched)
                });
                survey.sites = sites.collect();
            }
            Outcome::Ring { sites, cost } => {
                survey.cost = Some(Quantity::scaled(*cost, question.costs.decimals));
                survey.sites = survey.sensors(sites);
                sort_clockwise(&mut survey.sites);
            }
        }
        survey
    }

    pub(super) fn with_status(&self, status: Status) -> impl Iterator<Item = &Site> {
        self.sites.iter().filter(move |site| site.status == status)
    }

    pub(super) fn count(&self, status: Status) -> usize {
        self.with_status(status).count()
    }

    /// Whether the cost says more than the count does.
    pub(super) fn has_costs(&self) -> bool {
        self.with_status(Status::New)
            .any(|site| site.cost != Quantity::from(1))
    }

    /// New sensors for each segment of the network.
    pub(super) fn ratio(&self) -> f64 {
        self.count(Status::New) as f64 / self.segments.count().max(1) as f64
    }

    /// The ids at the ends of `site`, for people.
    pub(super) fn ends(&self, site: &Site) -> String {
        let [tail, head] = [site.tail, site.head].map(|it| self.question.network.ids.word(it));
        match site.kind {
            SiteKind::Junction => format!("junction {tail}"),
            SiteKind::Segment if site.is_two_way => format!("{tail} ↔ {head}"),
            SiteKind::Segment => format!("{tail} → {head}"),
        }
    }

    fn sensors(&self, sites: &[u32]) -> Vec<Site> {
        let Question { network, costs, .. } = self.question;
        let streets_at = match costs.kind {
            SiteKind::Segment => HashMap::new(),
            SiteKind::Junction => streets_at(network, sites),
        };
        let sensor = |&site: &u32| {
            let status = match costs.existing.contains(&site) {
                true => Status::Existing,
                false => Status::New,
            };
            let cost = Quantity::scaled(costs.amounts.get(site as usize), costs.decimals);
            match costs.kind {
                SiteKind::Segment => Site {
                    cost,
                    ..self.segment(site, status)
                },
                SiteKind::Junction => Site {
                    kind: SiteKind::Junction,
                    index: site,
                    status,
                    tail: site,
                    head: site,
                    is_two_way: false,
                    cost,
                    street: streets_at.get(&site).cloned(),
                    way: None,
                    shape: Vec::from_iter(geo::position(network, site)),
                },
            }
        };
        sites.iter().map(sensor).collect()
    }

    fn segment(&self, arc: u32, status: Status) -> Site {
        let network = self.question.network;
        let streets = network.geography.streets.as_ref();
        Site {
            kind: SiteKind::Segment,
            index: arc,
            status,
            tail: network.tails[arc as usize],
            head: network.heads[arc as usize],
            is_two_way: self.segments.opposite(arc).is_some(),
            cost: Quantity::default(),
            street: streets.and_then(|it| it.name(arc)).map(String::from),
            way: streets.map(|it| it.road(arc).way),
            shape: geo::shape(network, arc),
        }
    }
}

impl Site {
    /// The point halfway along.
    pub fn position(&self) -> Option<[f64; 2]> {
        let length = |leg: &[[f64; 2]]| geo::distance(leg[0], leg[1], false);
        let mut left = self.shape.windows(2).map(length).sum::<f64>() / 2.0;
        for leg in self.shape.windows(2) {
            if left < length(leg) {
                let share = left / length(leg);
                return Some(
                    [0, 1].map(|axis| leg[0][axis] + share * (leg[1][axis] - leg[0][axis])),
                );
            }
            left -= length(leg);
        }
        self.shape.last().copied()
    }
}

/// The names of the streets that meet at each of `junctions`, which are ascending.
fn streets_at(network: &Network, junctions: &[u32]) -> HashMap<u32, String> {
    let mut names = HashMap::<u32, BTreeSet<&str>>::new();
    if let Some(streets) = &network.geography.streets {
        let ends = (0..).zip(&network.tails).chain((0..).zip(&network.heads));
        for (arc, &node) in ends.filter(|end| junctions.binary_search(end.1).is_ok()) {
            if let Some(name) = streets.name(arc) {
                names.entry(node).or_default().insert(name);
            }
        }
    }
    let joined = |(node, names)| (node, Vec::from_iter(names).join(" / "));
    names.into_iter().map(joined).collect()
}

fn sort_clockwise(sites: &mut [Site]) {
    let centre = Bounds::of(sites.iter().filter_map(Site::position)).map(|it| it.centre());
    let bearing = |site: &Site| {
        let offset = site.position().zip(centre);
        let bearing = offset.map(|(at, centre)| (at[0] - centre[0]).atan2(at[1] - centre[1]));
        bearing.map_or(f64::INFINITY, |it| it.rem_euclid(std::f64::consts::TAU))
    };
    // The bits of floats that are not negative sort as the floats do.
    sites.sort_by_cached_key(|site| (site.status, bearing(site).abs().to_bits()));
}
