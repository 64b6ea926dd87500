//! Every method against the plain oracle, on a copy of the network that is edited the plain way.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::api::Incremental;
use super::engine::{Engine, Solver};
use super::{Change, Method, Scenario, Study};
use crate::apps::batch::Journal;
use crate::comm::{self, Comm};
use crate::model::amount::INFINITE;
use crate::solve::without_node_limits;
use crate::testing::{check_solution, oracle, random_network, rng};
use crate::{Algorithm, CutSide, Network, Options, Quantity};

fn expected(network: &Network) -> u128 {
    oracle(&without_node_limits(network).unwrap()).value
}

fn edit(network: &mut Network, change: Change) {
    let mut capacities: Vec<u128> = network.capacities.iter().collect();
    let ends = network.tails.iter().zip(&network.heads);
    for (index, (&from, &to)) in ends.enumerate() {
        capacities[index] = match change {
            Change::Pair { tail, head, .. } if (tail, head) == (from, to) => 0,
            Change::FailNode(node) if node == from || node == to => 0,
            Change::Arc { arc, capacity } if arc as usize == index => capacity,
            _ => continue,
        };
    }
    if let Change::Pair {
        tail,
        head,
        capacity,
    } = change
    {
        network.tails.push(tail);
        network.heads.push(head);
        capacities.push(capacity);
    }
    network.capacities = capacities.into_iter().collect();
}

fn expected_with(network: &Network, changes: &[Change]) -> u128 {
    let mut network = network.clone();
    changes.iter().for_each(|&it| edit(&mut network, it));
    expected(&network)
}

/// Mostly of the network's own scale, sometimes far beyond it.
fn random_change(network: &Network, rng: &mut ChaCha8Rng) -> Change {
    let nodes = network.node_count() as u32;
    let (mut tail, mut head) = (rng.random_range(0..nodes), rng.random_range(0..nodes));
    let mut scale = 5;
    if network.arc_count() > 0 {
        let arc = rng.random_range(0..network.arc_count());
        scale = network.capacities.get(arc).clamp(1, 1 << 100);
        if rng.random_bool(0.75) {
            (tail, head) = (network.tails[arc], network.heads[arc]);
        }
    }
    let capacity = match rng.random_range(0..40) {
        0..2 => return Change::FailNode(tail),
        2..12 => 0,
        12..15 => INFINITE,
        15 => 1 << [32, 64, 94][rng.random_range(0..3)],
        _ => rng.random_range(0..=2 * scale),
    };
    Change::Pair {
        tail,
        head,
        capacity,
    }
}

fn random_scenario(network: &Network, rng: &mut ChaCha8Rng) -> Vec<Change> {
    let length = [1, 1, 3, 12][rng.random_range(0..4)];
    (0..length).map(|_| random_change(network, rng)).collect()
}

/// A third of them have node limits, and half of those are 0, like zones that may not be crossed.
fn network_with_limits(seed: u64) -> Network {
    let (mut network, rng) = (random_network(seed), &mut rng(!seed));
    for node in (0..network.node_count() as u32).filter(|_| seed.is_multiple_of(3)) {
        if rng.random_bool(0.2) {
            let limit = [0, rng.random_range(1..60)][rng.random_range(0..2)];
            network.node_limits.push((node, limit));
        }
    }
    network
}

fn small_networks(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (u64, Network)> {
    let networks = seeds.map(|seed| (seed, network_with_limits(seed)));
    networks.filter(|(_, network)| (6..=40).contains(&network.arc_count()))
}

fn engine(network: &Network, method: Method) -> Engine {
    Engine::alone(network, method, Algorithm::Auto).unwrap()
}

/// Changes that accumulate, with a reset now and then.
fn follow_a_long_sequence(engine: &mut Engine, network: &Network, seed: u64) {
    let (rng, mut changed) = (&mut rng(seed), network.clone());
    for step in 0..30 {
        for change in random_scenario(network, rng) {
            engine.apply(change).unwrap();
            edit(&mut changed, change);
        }
        let value = engine.value().unwrap();
        assert_eq!(value, expected(&changed), "seed {seed}, step {step}");
        if rng.random_bool(if seed.is_multiple_of(2) { 0.6 } else { 0.05 }) {
            engine.reset();
            changed = network.clone();
        }
    }
}

/// A grid with ties and long detours, where trees are torn and mended many times in one search.
fn grid(side: u32, seed: u64) -> Network {
    let (rng, mut arcs) = (&mut rng(seed), Vec::new());
    let (source, sink) = (side * side, side * side + 1);
    for node in 0..side * side {
        let right = (node % side + 1 < side).then_some(node + 1);
        for next in right.into_iter().chain(node.checked_sub(side)) {
            arcs.push((node, next, rng.random_range(1..30)));
            arcs.push((next, node, rng.random_range(1..30)));
        }
        arcs.extend((node % side == 0).then_some((source, node, 100)));
        arcs.extend(right.is_none().then_some((node, sink, 100)));
    }
    Network::from_arcs(sink as usize + 1, &arcs, &[source], &[sink])
}

#[test]
fn warm_follows_long_sequences_of_changes() {
    let (mut answered, mut afresh) = (0, 0);
    let networks = (0..200).map(|seed| (seed, network_with_limits(seed)));
    for (seed, network) in networks.chain((0..6).map(|seed| (seed, grid(10, seed)))) {
        let mut engine = engine(&network, Method::Warm);
        follow_a_long_sequence(&mut engine, &network, seed);
        answered += engine.account.answered;
        afresh += engine.account.solved_afresh;
    }
    assert!(afresh * 5 < answered, "{afresh} answers were no repairs");
}

/// How many of 1,200 answers took a fresh solve, with the given limits on the two kinds of repair.
fn solved_afresh_with(patience: impl Fn(u64) -> (u64, u64)) -> u64 {
    let afresh = (0..40).map(|seed| {
        let network = [network_with_limits(seed), grid(5, seed)][seed as usize / 20].clone();
        let mut engine = engine(&network, Method::Warm);
        if let Solver::Warm(warm) = &mut engine.solver {
            (warm.near_patience, warm.distant_patience) = patience(seed % 20);
        }
        follow_a_long_sequence(&mut engine, &network, seed);
        engine.account.solved_afresh
    });
    afresh.sum()
}

#[test]
fn each_stage_of_a_repair_goes_on_from_wherever_the_last_gave_up() {
    let by_forests = solved_afresh_with(|_| (u64::MAX, 0));
    let by_pushes = solved_afresh_with(|step| (step / 2 * step, u64::MAX));
    assert_eq!(by_forests, by_pushes, "only huge values need a fresh solve");
    assert!(solved_afresh_with(|step| (step, 10 * step)) > by_forests + 200);
}

#[test]
fn a_wider_cut_that_no_short_search_settles_goes_straight_to_a_solve() {
    let arcs = (0..999).map(|node| (node, node + 1, if node == 500 { 2 } else { 5 }));
    let network = Network::from_arcs(1000, &Vec::from_iter(arcs), &[0], &[999]);
    let mut engine = engine(&network, Method::Warm);
    let mut value_with = |capacity| {
        engine
            .value_with(&[Change::Arc { arc: 500, capacity }])
            .unwrap()
    };
    assert_eq!([4, 1, 9, 2].map(&mut value_with), [4, 1, 5, 2]);
    assert_eq!(engine.account.solved_afresh, 2);
    assert!(engine.account.links_searched < 1000);
}

#[test]
fn art_and_scratch_follow_long_sequences_of_changes() {
    for (seed, network) in small_networks(0..250) {
        for method in [Method::Art, Method::Scratch] {
            follow_a_long_sequence(&mut engine(&network, method), &network, seed);
        }
    }
}

#[test]
fn changes_that_cannot_matter_and_failures_in_the_cut_need_no_search() {
    let arcs = [(0, 1, 9), (1, 2, 4), (2, 3, 9), (2, 0, 5)];
    let mut engine = engine(&Network::from_arcs(4, &arcs, &[0], &[3]), Method::Warm);
    for (arc, capacity, value) in [(0, 4, 4), (2, INFINITE, 4), (3, 0, 4), (1, 1, 1), (1, 0, 0)] {
        let change = Change::Arc { arc, capacity };
        assert_eq!(engine.value_with(&[change]).unwrap(), value);
    }
    assert_eq!(engine.account.without_search, 5);
}

#[test]
fn the_work_of_a_repair_does_not_grow_with_the_network() {
    let work = |length: u32| {
        let arcs = (0..length).flat_map(|node| [(node, node + 1, 5); 2]);
        let arcs: Vec<_> = arcs.chain([(length, length + 1, 5)]).collect();
        let network = Network::from_arcs(length as usize + 2, &arcs, &[0], &[length + 1]);
        let mut engine = engine(&network, Method::Warm);
        for arc in [length, length + 1] {
            let failure = Change::Arc { arc, capacity: 0 };
            assert_eq!(engine.value_with(&[failure]).unwrap(), 5);
        }
        engine.account.links_searched
    };
    assert!((1..50).contains(&work(2000)));
}

#[test]
fn art_finishes_a_walk_that_falls_short() {
    let paths: [&[u32]; 3] = [&[0, 1, 2, 7], &[1, 3, 4, 7], &[0, 5, 6, 2]];
    let ends = paths.iter().flat_map(|path| path.windows(2));
    let arcs: Vec<_> = ends.map(|ends| (ends[0], ends[1], 1)).collect();
    let mut engine = engine(&Network::from_arcs(8, &arcs, &[0], &[7]), Method::Art);
    assert_eq!(engine.value_with(&[]).unwrap(), 2);
    assert_eq!(engine.account.tree_alone, 0);
    assert_eq!(engine.value_with(&[Change::FailNode(3)]).unwrap(), 1);
    assert_eq!(engine.account.tree_alone, 1);
}

#[test]
fn art_shares_equal_subtrees() {
    // Whichever of its two arcs saturates a path, the same paths are left.
    let arcs = (2..12).flat_map(|node| [(0, node, 1), (node, 1, 1)]);
    let network = Network::from_arcs(12, &Vec::from_iter(arcs), &[0], &[1]);
    let engine = engine(&network, Method::Art);
    let details = engine.describe(engine.account);
    assert_eq!(details["paths"], 10);
    assert_eq!(details["tree_nodes"], 10);
    assert_eq!(details["unshared_tree_nodes"], 1023.0);
}

#[test]
fn art_grows_the_branches_that_were_too_deep_to_build() {
    let network = grid(3, 1);
    let mut engine = engine(&network, Method::Scratch);
    let art = super::art::Art::with_allowance(&engine.graph, 0).unwrap();
    engine.solver = Solver::Art(art.into());
    assert_eq!(engine.describe(engine.account)["tree_nodes"], 1);
    follow_a_long_sequence(&mut engine, &network, 2);
    let details = engine.describe(engine.account);
    assert!(details["tree_nodes"].as_u64() > Some(5) && engine.account.tree_alone > 0);
    assert!(details["unshared_tree_nodes"].is_null());
}

fn on_ranks<T: Send>(
    ranks: usize,
    network: &Network,
    method: Method,
    ask: impl Fn(&Comm, Study) -> crate::Result<T> + Sync,
) -> T {
    let options = Options {
        algorithm: Algorithm::HPrf,
        ..Options::default()
    };
    let job = |comm: &Comm| {
        let network = comm.is_root().then_some(network);
        ask(comm, Study::start(comm, network, None, method, &options)?)
    };
    comm::first_cause(comm::run_threads(ranks, job).unwrap()).unwrap()
}

#[test]
fn scenarios_come_out_in_order_on_any_number_of_ranks() {
    for (seed, network) in small_networks(0..100) {
        let rng = &mut rng(seed);
        let scenarios = (0..seed % 23).map(|_| Scenario {
            name: String::new(),
            changes: random_scenario(&network, rng),
        });
        let scenarios: Vec<Scenario> = scenarios.collect();
        let values = scenarios.iter();
        let values = Vec::from_iter(values.map(|it| expected_with(&network, &it.changes)));
        use Method::*;
        for (ranks, method) in [(1, Warm), (2, Art), (3, Scratch), (5, Warm)] {
            let answers = on_ranks(ranks, &network, method, |comm, mut study| {
                study.answer(
                    if comm.is_root() { &scenarios } else { &[] },
                    &mut Journal::default(),
                )
            });
            assert_eq!(answers, values, "seed {seed}, {ranks} ranks");
        }
    }
}

#[test]
fn a_pruned_ranking_is_the_head_of_the_whole_one() {
    for (seed, network) in small_networks(0..150).chain([(0, grid(5, 0))]) {
        let failure = |arc| expected_with(&network, &[Change::Arc { arc, capacity: 0 }]);
        let arcs = 0..network.arc_count() as u32;
        let mut ranking: Vec<_> = arcs.map(|arc| (failure(arc), arc)).collect();
        ranking.sort();
        for (ranks, top) in [(2, None), (1, Some(1)), (3, Some(4)), (1, Some(usize::MAX))] {
            let ranked = on_ranks(ranks, &network, Method::Warm, |_, mut it| {
                it.rank_arcs(top, &mut Journal::default())
            });
            let length = top.unwrap_or(usize::MAX).min(ranking.len());
            assert_eq!(ranked, ranking[..length], "seed {seed}, top {top:?}");
        }
    }
}

#[test]
fn bounds_spare_most_arcs() {
    let network = grid(8, 3);
    let answered = on_ranks(1, &network, Method::Warm, |_, mut study| {
        study.rank_arcs(Some(2), &mut Journal::default())?;
        Ok(study.account().answered)
    });
    assert!(answered * 4 < network.arc_count() as u64, "{answered}");
}

fn flows_and_cut() -> Options {
    Options {
        flows: true,
        cut: Some(CutSide::Source),
        ..Options::default()
    }
}

#[test]
fn the_library_gives_whole_solutions_as_decimals_grow() {
    for (seed, original) in small_networks(0..150) {
        let rng = &mut rng(seed);
        let mut incremental = Incremental::new(&original).unwrap();
        let id = |node| original.ids.id(node);
        // The model counts in hundredths from the start.
        let mut model = original.clone();
        model.rescale(2).unwrap();
        for step in 0..12 {
            let mut change = random_change(&original, rng);
            match &mut change {
                Change::Pair {
                    tail,
                    head,
                    capacity,
                } => {
                    let (tail, head, decimals) = (id(*tail), id(*head), step / 4);
                    let quantity = Quantity::scaled(*capacity, decimals);
                    incremental.set_capacity(tail, head, quantity).unwrap();
                    *capacity = quantity.units_at(2).unwrap();
                }
                Change::FailNode(node) => incremental.fail_node(id(*node)).unwrap(),
                Change::Arc { .. } => continue,
            }
            edit(&mut model, change);
            let value = Quantity::scaled(expected(&model), 2);
            assert_eq!(incremental.value().unwrap(), value, "seed {seed}");
            let cut = Some([CutSide::Source, CutSide::Sink][step as usize % 2]);
            let options = Options {
                cut,
                ..Options::default()
            };
            let solution = incremental.solve(&options).unwrap();
            check_solution(&incremental.network(), &options, &solution);
        }
        let solution = incremental.solve(&flows_and_cut()).unwrap();
        assert_eq!(solution.value(), Quantity::scaled(expected(&model), 2));
        check_solution(&incremental.network(), &flows_and_cut(), &solution);
        incremental.reset();
        let unchanged = Quantity::scaled(expected(&original), 0);
        assert_eq!(incremental.value().unwrap(), unchanged);
    }
}

#[test]
fn many_changes_are_made_together_or_not_at_all() {
    let network = Network::from_arcs(3, &[(0, 1, 5), (1, 2, 4)], &[0], &[2]);
    let mut incremental = Incremental::new(&network).unwrap();
    assert!(incremental.set_capacities([(2, 3, 9), (1, 4, 1)]).is_err());
    assert_eq!(incremental.value().unwrap(), 4.into());
    incremental
        .set_capacities([(2, 3, 1), (1, 3, 2), (2, 3, 9)])
        .unwrap();
    assert_eq!(incremental.value().unwrap(), 7.into());
}
