//! The roads between the two areas, as a flow network of their own.

use super::thin::thin;
use super::{Place, Question, SiteKind};
use crate::model::amount::{Amounts, INFINITE};
use crate::model::network::{NodeIds, sorted_set};
use crate::model::solution::Cut;
use crate::support::memory;
use crate::{CutSide, Network};

const SOURCE: u32 = 0;
const SINK: u32 = 1;
const FIRST_BETWEEN: u32 = 2;

/// The question's network with each area contracted to one node, and without the arcs that no
/// route into the area can use. For sensors on segments it is also [thinned](thin).
pub(super) struct Ring {
    pub network: Network,
    /// The site of each arc, or of each node from [`FIRST_BETWEEN`] on.
    sites: Vec<u32>,
    kind: SiteKind,
}

impl Ring {
    pub fn between(question: Question, places: &[Place], side: CutSide) -> Self {
        let Question { network, costs, .. } = question;
        // Only the nodes between the areas are written, so most pages of this are never touched.
        let mut numbers = memory::zeroed::<u32>(places.len());
        let is_between = |&node: &u32| places[node as usize] == Place::Between;
        let between: Vec<u32> = (0..places.len() as u32).filter(is_between).collect();
        for (&node, number) in between.iter().zip(FIRST_BETWEEN..) {
            numbers[node as usize] = number;
        }

        let [mut arcs, mut tails, mut heads] =
            [(); 3].map(|()| memory::with_capacity::<u32>(network.arc_count()));
        for (arc, (&tail, &head)) in network.tails.iter().zip(&network.heads).enumerate() {
            let head = match places[head as usize] {
                Place::Between => numbers[head as usize],
                Place::Protected => SINK,
                Place::Outside | Place::Closed => continue,
            };
            let tail = match places[tail as usize] {
                Place::Between => numbers[tail as usize],
                Place::Outside => SOURCE,
                Place::Protected | Place::Closed => continue,
            };
            arcs.push(arc as u32);
            tails.push(tail);
            heads.push(head);
        }

        let mut network = Network {
            ids: NodeIds::counted_from_one(FIRST_BETWEEN as usize + between.len()),
            tails,
            heads,
            decimals: costs.decimals,
            sources: vec![SOURCE],
            sinks: vec![SINK],
            ..Network::default()
        };
        let cost = |&site: &u32| costs.amounts.get(site as usize);
        let sites = match costs.kind {
            SiteKind::Segment => {
                network.capacities = match &costs.amounts {
                    Amounts::U32(all) => {
                        Amounts::U32(memory::collect(arcs.iter().map(|&it| all[it as usize])))
                    }
                    _ => arcs.iter().map(cost).collect(),
                };
                let links;
                (network, links) = thin(&network, FIRST_BETWEEN, side);
                links.iter().map(|&link| arcs[link as usize]).collect()
            }
            SiteKind::Junction => {
                network.capacities = arcs.iter().map(|_| INFINITE).collect();
                let limits = (FIRST_BETWEEN..).zip(between.iter().map(cost));
                network.node_limits = limits.filter(|limit| limit.1 != INFINITE).collect();
                between
            }
        };
        Self {
            network,
            sites,
            kind: costs.kind,
        }
    }

    /// Whether every sensor that may be placed costs 1 or nothing.
    pub fn has_unit_costs(&self) -> bool {
        let limits = self.network.node_limits.iter().map(|limit| limit.1);
        let mut costs = self.network.capacities.iter().chain(limits);
        costs.all(|cost| cost <= 1 || cost == INFINITE)
    }

    /// The sites, ascending, of a cut of this network.
    pub fn sites(&self, cut: &Cut) -> Vec<u32> {
        let (members, first) = match self.kind {
            SiteKind::Segment => (&cut.arcs, 0),
            SiteKind::Junction => (&cut.nodes, FIRST_BETWEEN),
        };
        let site = |&member: &u32| self.sites[(member - first) as usize];
        sorted_set(members.iter().map(site).collect())
    }
}
