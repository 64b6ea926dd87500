//! Answers against a listing of every set of sensors.

use rand::RngExt;

use super::trials::Experiment;
use super::*;
use crate::comm::{first_cause, run_threads};
use crate::testing::rng;

struct Case {
    network: Network,
    costs: Costs,
}

/// At most 7 nodes and 6 roads, with one-way, parallel, free and forbidden ones, and closed nodes.
fn random_case(seed: u64, kind: SiteKind) -> Case {
    let rng = &mut rng(seed);
    let nodes = rng.random_range(3..8u32);
    let prices = [1, 1, 1, 1, 0, 2, 5, INFINITE];
    let price_count = [4, 8][rng.random_range(0..2)];
    let mut arcs = Vec::new();
    for _ in 0..if kind == SiteKind::Segment { 6 } else { 10 } {
        let [tail, head] = [(); 2].map(|()| rng.random_range(0..nodes));
        let cost = prices[rng.random_range(0..price_count)];
        // Few junction cases would be possible if the areas often touched.
        if kind == SiteKind::Segment || tail.abs_diff(head) < nodes - 2 {
            arcs.push((tail, head, cost));
            if rng.random_bool(0.6) {
                arcs.push((head, tail, cost));
            }
        }
    }
    let sources = Vec::from_iter(0..rng.random_range(1..=nodes / 3));
    let sinks = Vec::from_iter(nodes - rng.random_range(1..=nodes / 3)..nodes);
    let mut network = Network::from_arcs(nodes as usize, &arcs, &sources, &sinks);
    network.node_limits = Vec::from_iter(
        (0..nodes)
            .filter(|_| rng.random_bool(0.1))
            .map(|it| (it, 0)),
    );
    let mut costs = Costs::of(&network, kind).unwrap();
    if kind == SiteKind::Junction {
        let price = |_| prices[rng.random_range(0..price_count)];
        costs.amounts = (0..nodes).map(price).collect();
    }
    Case { network, costs }
}

fn town(nodes: u64, kind: SiteKind) -> Case {
    let mut network = crate::generate::generate("town", &[("nodes", nodes)], 3).unwrap();
    network.use_unit_capacities("for sensors").unwrap();
    network.sinks =
        crate::io::select::select("within:210:3", &network, &Default::default()).unwrap();
    network.sources =
        crate::io::select::select("outside:within:210:8", &network, &Default::default()).unwrap();
    let costs = Costs::of(&network, kind).unwrap();
    Case { network, costs }
}

impl Case {
    fn question(&self) -> Question<'_> {
        Question {
            network: &self.network,
            costs: &self.costs,
            outside: &self.network.sources,
            protected: &self.network.sinks,
        }
    }

    fn answer(&self, algorithm: Algorithm, side: CutSide, ranks: usize) -> Outcome {
        let options = Options {
            algorithm,
            cut: Some(side),
            ..Options::default()
        };
        let job = |comm: &Comm| plan(comm, comm.is_root().then(|| self.question()), &options);
        let plan = first_cause(run_threads(ranks, job).unwrap()).unwrap();
        plan.unwrap().outcome
    }

    /// The nodes that traffic reaches unseen, as bits.
    fn unseen(&self, sensors: &[u32]) -> u32 {
        let network = &self.network;
        let is_terminal = |it| network.sources.contains(&it) || network.sinks.contains(&it);
        let mut reached = network.sources.iter().map(|node| 1 << node).sum::<u32>();
        for _ in 0..network.node_count() {
            for (arc, (&tail, &head)) in (0..).zip(network.tails.iter().zip(&network.heads)) {
                let is_seen = match self.costs.kind {
                    SiteKind::Segment => sensors.contains(&arc),
                    SiteKind::Junction => sensors.contains(&head) && !is_terminal(head),
                };
                let is_closed = self.costs.closed.contains(&head) && !is_terminal(head);
                if reached >> tail & 1 == 1 && !is_seen && !is_closed {
                    reached |= 1 << head;
                }
            }
        }
        reached
    }

    fn is_ring(&self, sensors: &[u32]) -> bool {
        let unseen = self.unseen(sensors);
        self.network
            .sinks
            .iter()
            .all(|sink| unseen >> sink & 1 == 0)
    }

    fn cost(&self, sensors: &[u32]) -> u128 {
        let costs = sensors
            .iter()
            .map(|&it| self.costs.amounts.get(it as usize));
        costs.fold(0, u128::saturating_add)
    }

    /// Every ring of the least finite cost.
    fn cheapest_rings(&self) -> Vec<Vec<u32>> {
        let sites = self.costs.amounts.len() as u32;
        let members = |bits: u32| Vec::from_iter((0..sites).filter(|site| bits >> site & 1 == 1));
        let mut sets: Vec<_> = (0..1 << sites).map(members).collect();
        sets.sort_by_cached_key(|set| self.cost(set));
        let least = sets
            .iter()
            .find(|it| self.is_ring(it))
            .map(|it| self.cost(it));
        let least = least.filter(|&cost| cost != INFINITE);
        sets.retain(|set| Some(self.cost(set)) == least && self.is_ring(set));
        sets
    }

    /// Returns whether the answer had a sensor, or `None` if no ring was possible.
    fn check_against_every_set(&self) -> Option<bool> {
        let cheapest = self.cheapest_rings();
        let mut has_sensor = None;
        for side in [CutSide::Source, CutSide::Sink] {
            match self.answer(Algorithm::Auto, side, 1) {
                Outcome::Ring { sites, cost } => {
                    assert!(cheapest.contains(&sites) && cost == self.cost(&sites));
                    for spared in &sites {
                        let others = sites.iter().copied().filter(|site| site != spared);
                        assert!(
                            !self.is_ring(&Vec::from_iter(others)),
                            "{spared} is not needed"
                        );
                    }
                    // Nearest the outside, traffic gets least far unseen; nearest the area, furthest.
                    let is_free = self.costs.amounts.iter().any(|cost| cost == 0);
                    for other in cheapest.iter().filter(|_| !is_free) {
                        let (own, other) = (self.unseen(&sites), self.unseen(other));
                        assert_eq!(
                            own,
                            if side == CutSide::Source {
                                own & other
                            } else {
                                own | other
                            }
                        );
                    }
                    has_sensor = Some(!sites.is_empty());
                }
                Outcome::Impossible { route } => {
                    assert!(cheapest.is_empty());
                    self.check_route(&route);
                }
            }
        }
        has_sensor
    }

    fn check_route(&self, route: &[u32]) {
        let network = &self.network;
        let tails = Vec::from_iter(route.iter().map(|&arc| network.tails[arc as usize]));
        let heads = Vec::from_iter(route.iter().map(|&arc| network.heads[arc as usize]));
        let (last, junctions) = heads.split_last().unwrap();
        assert!(network.sources.contains(&tails[0]) && network.sinks.contains(last));
        assert_eq!(&tails[1..], junctions);
        let sites = match self.costs.kind {
            SiteKind::Segment => route,
            SiteKind::Junction => junctions,
        };
        assert!(sites.iter().all(|&site| self.cost(&[site]) == INFINITE));
    }
}

#[test]
fn no_set_of_sensors_is_cheaper_or_nearer() {
    for (kind, seeds) in [(SiteKind::Segment, 200), (SiteKind::Junction, 500)] {
        let check = |seed| random_case(seed, kind).check_against_every_set();
        let answers: Vec<_> = (0..seeds).map(check).collect();
        for kind_of_answer in [None, Some(false), Some(true)] {
            assert!(answers.contains(&kind_of_answer));
        }
    }
}

#[test]
fn every_algorithm_and_rank_count_finds_the_same_ring() {
    use clap::ValueEnum;
    for kind in [SiteKind::Segment, SiteKind::Junction] {
        let case = town(400, kind);
        for side in [CutSide::Source, CutSide::Sink] {
            let expected = case.answer(Algorithm::Dinic, side, 1);
            assert!(matches!(expected, Outcome::Ring { cost: 3.., .. }));
            let is_general =
                |it: &&Algorithm| !matches!(it, Algorithm::Planar | Algorithm::PlanarNaive);
            for &algorithm in Algorithm::value_variants().iter().filter(is_general) {
                for ranks in [1, 2, 5] {
                    assert_eq!(case.answer(algorithm, side, ranks), expected, "{algorithm}");
                }
            }
        }
    }
}

#[test]
fn thinning_changes_neither_cut_of_a_larger_network() {
    let mut case = town(400, SiteKind::Segment);
    for seed in 0..12 {
        let (rng, prices) = (&mut rng(seed), [1, 1, 1, 2, 3, INFINITE]);
        let price = |_| prices[rng.random_range(0..prices.len())];
        case.costs.amounts = (0..case.network.arc_count()).map(price).collect();
        case.network.capacities = case.costs.amounts.clone();
        let oracle = crate::testing::oracle(&case.network);
        for side in [CutSide::Source, CutSide::Sink] {
            let (network, is_outside) = (&case.network, oracle.source_side(side));
            let is_cut = |&arc: &u32| {
                is_outside[network.tails[arc as usize] as usize]
                    && !is_outside[network.heads[arc as usize] as usize]
            };
            let sites = (0..network.arc_count() as u32).filter(is_cut).collect();
            let expected = Outcome::Ring {
                sites,
                cost: oracle.value,
            };
            assert_eq!(case.answer(Algorithm::Auto, side, 1), expected);
        }
    }
}

#[test]
fn the_check_refuses_a_ring_with_a_gap_or_a_wrong_cost() {
    let case = town(400, SiteKind::Segment);
    let Outcome::Ring { sites, cost } = case.answer(Algorithm::Auto, CutSide::Sink, 1) else {
        panic!("every segment may have a sensor");
    };
    let places = case.question().places().unwrap();
    let check =
        |sites: &[u32], value| checked_ring(case.question(), &places, sites.to_vec(), value);
    assert!(check(&sites, cost).is_ok());
    assert!(check(&sites[1..], cost - 1).is_err());
    assert!(check(&sites, cost - 1).is_err());
}

#[test]
fn opposite_arcs_pair_off_in_any_order() {
    let ends = [
        (0, 1),
        (1, 2),
        (2, 2),
        (1, 0),
        (0, 1),
        (2, 3),
        (3, 2),
        (2, 1),
        (0, 1),
        (1, 0),
    ];
    let network = Network::from_arcs(4, &ends.map(|(tail, head)| (tail, head, 1)), &[], &[]);
    let segments = Segments::of(&network);
    // Two two-way roads and a one-way one join 0 and 1. The loop is drawn but not counted.
    assert_eq!((segments.count(), segments.arcs().count()), (5, 6));
    let opposite = Vec::from_iter((0..10).map(|arc| segments.opposite(arc).map_or(-1, i64::from)));
    assert_eq!(opposite, [-1, 7, -1, 4, 3, 6, 5, 1, 9, 8]);
}

#[test]
fn trials_depend_on_the_seed_and_not_on_the_ranks() {
    let mut case = town(400, SiteKind::Segment);
    case.costs.existing = (0..case.network.arc_count() as u32).step_by(7).collect();
    let cost = |arc| [0, 1, 1, INFINITE, 1, 3, 1][arc % 7];
    case.costs.amounts = (0..case.network.arc_count()).map(cost).collect();
    let run = |seed, ranks| {
        let experiment = Experiment {
            trials: 7,
            seed,
            area_size: Some(30),
        };
        let job = |comm: &Comm| {
            let roads = comm.is_root().then_some((&case.network, &case.costs));
            experiment.run(comm, roads, &Options::default())
        };
        let trials = first_cause(run_threads(ranks, job).unwrap()).unwrap();
        Vec::from_iter(trials.iter().map(|it| (it.centres, it.sizes, it.sensors())))
    };
    let alone = run(1, 1);
    assert!(alone.len() == 7 && alone.iter().any(|trial| trial.2 > Some(1)));
    assert_ne!(alone[0].0, alone[1].0);
    assert_ne!(alone, run(2, 1));
    for ranks in [2, 3, 11] {
        assert_eq!(run(1, ranks), alone);
    }
}

#[test]
fn counts_and_shares_read_well() {
    let counts = [0, 1, 999, 1000, 1_343_951].map(|count| report::counted(count, "road"));
    assert_eq!(
        counts,
        [
            "0 roads",
            "1 road",
            "999 roads",
            "1,000 roads",
            "1,343,951 roads"
        ]
    );
    let shares = [0.0, 1.0, 0.25, 0.008, 0.0000186].map(report::percent);
    assert_eq!(shares, ["0%", "100%", "25%", "0.80%", "0.0019%"]);
}
