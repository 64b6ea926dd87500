//! The paper's experiment: the sensors between random areas, many times over.
//!
//! The paper does not say how it draws its areas. Here each is the nodes fewest hops from a random
//! centre in the network's largest connected part. Every rank gets the whole network and solves
//! its share of the trials alone. A trial's areas depend only on the seed and its number, so the
//! counts are the same on any number of ranks.

use bytemuck::{Pod, Zeroable};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Costs, Outcome, Question, SiteKind, plan};
use crate::comm::Comm;
use crate::model::amount::Amounts;
use crate::model::network::NodeIds;
use crate::run::progress;
use crate::support::adjacency::Adjacency;
use crate::{Error, Network, Options, Result};

/// By default an area holds up to this share of the nodes: a large city in a state.
const NODES_PER_AREA_NODE: usize = 100;
const IMPOSSIBLE: u64 = u64::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Experiment {
    pub trials: u32,
    pub seed: u64,
    /// The most nodes in an area. Each has a random number from 1 to this.
    pub area_size: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Trial {
    /// From 0.
    pub number: u64,
    /// Of the source, then of the protected area.
    pub centres: [u32; 2],
    pub sizes: [u32; 2],
    new_sensors: u64,
    /// To solve and check, without drawing the areas.
    pub seconds: f64,
}

impl Trial {
    /// `None` if no ring was possible.
    pub fn sensors(&self) -> Option<u64> {
        Some(self.new_sensors).filter(|&count| count != IMPOSSIBLE)
    }
}

impl Experiment {
    /// Runs the trials on rank 0's `roads`. Collective; rank 0 gets them all, in order.
    pub fn run(
        &self,
        comm: &Comm,
        roads: Option<(&Network, &Costs)>,
        options: &Options,
    ) -> Result<Vec<Trial>> {
        let copy = (comm.size() > 1).then(|| share(comm, roads));
        let (network, costs) = roads
            .or(copy.as_ref().map(|(network, costs)| (network, costs)))
            .expect("rank 0 holds the roads");
        let mut trials =
            comm.gather_joined(&comm.agree(self.run_own(comm, network, costs, options))?);
        trials.sort_unstable_by_key(|trial| trial.number);
        Ok(trials)
    }

    fn run_own(
        &self,
        comm: &Comm,
        network: &Network,
        costs: &Costs,
        options: &Options,
    ) -> Result<Vec<Trial>> {
        let neighbours = Neighbours::of(network);
        let mainland = neighbours.largest_part();
        let size = self.area_size.map(|size| size as usize);
        let size = size.unwrap_or(mainland.len().div_ceil(NODES_PER_AREA_NODE));
        if mainland.len() < 2 * size.max(1) {
            return Err(Error::Invalid(format!(
                "two areas of up to {size} nodes do not fit in the largest connected part of the \
                 network, which has {}; see --area-size",
                mainland.len()
            )));
        }
        let trial = |number: u32| {
            if comm.is_root() {
                progress::count("trials", number.into(), self.trials.into());
            }
            let [outside, protected] = &self.draw(number, &neighbours, &mainland, size);
            let question = Question {
                network,
                costs,
                outside,
                protected,
            };
            let start = comm.now();
            let plan = plan(&Comm::alone(), Some(question), options)?;
            let is_new = |site: &&u32| !costs.existing.contains(site);
            Ok(Trial {
                number: number.into(),
                centres: [outside[0], protected[0]],
                sizes: [outside.len() as u32, protected.len() as u32],
                new_sensors: match plan.map(|plan| plan.outcome) {
                    Some(Outcome::Ring { sites, .. }) => sites.iter().filter(is_new).count() as u64,
                    _ => IMPOSSIBLE,
                },
                seconds: comm.now() - start,
            })
        };
        let own = (comm.rank() as u32..self.trials).step_by(comm.size());
        own.map(trial).collect()
    }

    /// Two areas with no node in common, each with its centre first.
    fn draw(
        &self,
        trial: u32,
        neighbours: &Neighbours,
        mainland: &[u32],
        size: usize,
    ) -> [Vec<u32>; 2] {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(trial.into());
        let mut is_taken = vec![false; neighbours.node_count];
        [(); 2].map(|()| {
            // At least half of the mainland is free.
            let mut centres = std::iter::from_fn(|| mainland.choose(&mut rng).copied());
            let centre = centres.find(|&node| !is_taken[node as usize]);
            let centre = centre.expect("the mainland is not empty");
            neighbours.grow(centre, rng.random_range(1..=size), &mut is_taken)
        })
    }
}

/// Rank 0's arcs and costs, on every rank. Ids and positions stay behind.
fn share(comm: &Comm, roads: Option<(&Network, &Costs)>) -> (Network, Costs) {
    let (no_network, no_costs) = (Network::default(), Costs::default());
    let (network, costs) = roads.unwrap_or((&no_network, &no_costs));
    let width = match costs.amounts {
        Amounts::U32(_) => 32,
        _ => 128,
    };
    let is_junctions = u32::from(costs.kind == SiteKind::Junction);
    let header = [
        network.node_count() as u32,
        costs.decimals,
        is_junctions,
        width,
    ];
    let [nodes, decimals, is_junctions, width] = comm.broadcast(&[header])[0];
    let network = Network {
        ids: NodeIds::counted_from_one(nodes as usize),
        tails: comm.broadcast(&network.tails),
        heads: comm.broadcast(&network.heads),
        ..Network::default()
    };
    let costs = Costs {
        kind: [SiteKind::Segment, SiteKind::Junction][is_junctions as usize],
        amounts: match &costs.amounts {
            Amounts::U32(narrow) if width == 32 => Amounts::U32(comm.broadcast(narrow)),
            wide => Amounts::from_iter(comm.broadcast(&Vec::from_iter(wide.iter()))),
        },
        decimals,
        existing: comm
            .broadcast(&Vec::from_iter(costs.existing.clone()))
            .into_iter()
            .collect(),
        closed: comm.broadcast(&costs.closed),
    };
    (network, costs)
}

/// The nodes one hop from each node, direction ignored.
struct Neighbours {
    lists: Adjacency,
    node_count: usize,
}

impl Neighbours {
    fn of(network: &Network) -> Self {
        let (tails, heads, node_count) = (&network.tails, &network.heads, network.node_count());
        // The order of the lists decides which areas a seed draws.
        let pairs = tails.iter().zip(heads).chain(heads.iter().zip(tails)).rev();
        let lists = Adjacency::new(node_count, pairs.map(|(&node, &other)| (node, other)));
        Self { lists, node_count }
    }

    /// Takes up to `size` free nodes, breadth first from `centre`.
    fn grow(&self, centre: u32, size: usize, is_taken: &mut [bool]) -> Vec<u32> {
        is_taken[centre as usize] = true;
        let (mut area, mut done) = (vec![centre], 0);
        while done < area.len() && area.len() < size {
            for &neighbour in self.lists.of(area[done]) {
                if area.len() < size && !std::mem::replace(&mut is_taken[neighbour as usize], true)
                {
                    area.push(neighbour);
                }
            }
            done += 1;
        }
        area
    }

    fn largest_part(&self) -> Vec<u32> {
        let mut is_taken = vec![false; self.node_count];
        let parts = (0..self.node_count).map(|node| match is_taken[node] {
            true => Vec::new(),
            false => self.grow(node as u32, usize::MAX, &mut is_taken),
        });
        parts.max_by_key(Vec::len).unwrap_or_default()
    }
}
