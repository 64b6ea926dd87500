mod growth;
mod shapes;

use rand::RngExt;

use super::finite::Finite;
use super::global::{self, Pace};
use super::tree::Tree;
use super::{pairs, search};
use crate::comm::{Comm, run_threads};
use crate::model::amount::INFINITE;
use crate::solve::without_node_limits;
use crate::testing::{cut_capacity, oracle, random_network, rng, tiny_network};
use crate::{Network, Options, Quantity};
use shapes::Capacities::{Between, Rising, Unit};
use shapes::{MESHED, SERIES_PARALLEL, Ways, named};

/// From handing every flow to an engine, through handing some over half done, to handing none.
const PATIENCES: [u64; 3] = [0, 1, u64::MAX];

fn without_terminals(network: Network) -> Network {
    Network {
        sources: Vec::new(),
        sinks: Vec::new(),
        ..network
    }
}

/// Small and middling networks in turn.
fn directed(seed: u64) -> Network {
    without_terminals([tiny_network, random_network][seed as usize % 2](seed))
}

fn undirected(seed: u64) -> Network {
    let mut network = directed(seed);
    network.add_opposite_arcs().unwrap();
    Network {
        two_way: Default::default(),
        ..network
    }
}

/// Two rings with chords, tied by a few arcs, so that the least cut is seldom around one node.
fn clusters(seed: u64) -> Network {
    let rng = &mut rng(seed);
    let (size, top) = (rng.random_range(4..12), [1, 3, 50][seed as usize % 3]);
    let mut ends = Vec::new();
    for (first, step) in [(0, 1), (0, 2), (0, 3), (size, 1), (size, 2), (size, 3)] {
        ends.extend((0..size).map(|node| (first + node, first + (node + step) % size)));
    }
    for (from, to) in [(0, size), (size, 0), (0, size), (size, 0)]
        .into_iter()
        .take(rng.random_range(2..5))
    {
        ends.push((
            from + rng.random_range(0..size),
            to + rng.random_range(0..size),
        ));
    }
    let arcs = ends
        .into_iter()
        .map(|(tail, head)| (tail, head, rng.random_range(1..=top)));
    Network::from_arcs(2 * size as usize, &Vec::from_iter(arcs), &[], &[])
}

fn value_between(network: &Network, [source, sink]: [u32; 2]) -> u128 {
    let mut network = network.clone();
    (network.sources, network.sinks) = (vec![source], vec![sink]);
    oracle(&without_node_limits(&network).unwrap()).value
}

fn threads(threads: usize) -> Options {
    Options {
        threads,
        ..Options::default()
    }
}

/// What `job` finds, which must be the same on every rank, at every rank count and patience.
fn everywhere<T: Send + PartialEq + std::fmt::Debug>(
    network: &Network,
    job: impl Fn(&Comm, &Finite) -> T + Sync,
) -> T {
    let mut found = Vec::new();
    for (ranks, patience) in [1, 2, 3, 1, 5]
        .into_iter()
        .zip(PATIENCES.into_iter().cycle())
    {
        let job = |comm: &Comm| {
            let mut finite = Finite::share(comm, comm.is_root().then_some(network)).unwrap();
            finite.patience = patience;
            job(comm, &finite)
        };
        found.extend(run_threads(ranks, job).unwrap());
    }
    found.dedup();
    assert_eq!(found.len(), 1, "{found:?} on {network:?}");
    found.remove(0)
}

fn some_pairs(network: &Network, most: usize) -> Vec<[u32; 2]> {
    let all = pairs::among(&Vec::from_iter(0..network.node_count() as u32)).unwrap();
    all.iter()
        .copied()
        .step_by(all.len().div_ceil(most))
        .collect()
}

#[test]
fn one_graph_answers_pair_after_pair_wherever_an_engine_takes_over() {
    for seed in 0..120 {
        let network = directed(seed);
        let pairs = some_pairs(&network, 12);
        let expected = Vec::from_iter(pairs.iter().map(|&pair| value_between(&network, pair)));
        for patience in PATIENCES {
            let mut finite = Finite::share(&Comm::alone(), Some(&network)).unwrap();
            finite.patience = patience;
            let mut search = search::new(&finite);
            for (&[source, sink], &value) in pairs.iter().zip(&expected) {
                assert_eq!(
                    finite.true_value(search.between(source, sink)),
                    value,
                    "{seed}"
                );
            }
        }
    }
}

#[test]
fn pairs_respect_node_limits_and_may_come_from_a_tree() {
    for seed in 0..120 {
        let mut network = [directed, undirected, undirected][seed as usize % 3](seed);
        if seed % 3 < 2 {
            let limited = (0..network.node_count() as u32).filter(|node| node % 3 != 1);
            network.node_limits = limited.map(|node| (node, u128::from(node) % 4)).collect();
        }
        let pairs = some_pairs(&network, 30);
        let ids = pairs
            .iter()
            .map(|pair| (u64::from(pair[0]) + 1, u64::from(pair[1]) + 1));
        let expected = pairs
            .iter()
            .map(|&pair| Quantity::scaled(value_between(&network, pair), 0));
        let found = crate::pair_values(&network, ids, &threads(1 + seed as usize % 4));
        assert_eq!(found.unwrap(), Vec::from_iter(expected), "{seed}");
    }
}

#[test]
fn each_edge_of_the_tree_is_a_minimum_cut_of_its_ends_at_any_rank_count() {
    let shapes = (0..3).flat_map(|seed| small_shapes(40, Ways::Undirected, seed));
    for (seed, network) in (0..120).map(undirected).chain(shapes).enumerate() {
        let edges = everywhere(&network, |comm, finite| {
            Vec::from_iter(Tree::grow(comm, finite).edges())
        });
        assert_eq!(edges.len(), network.node_count() - 1);
        let parent = |node: &u32| edges.iter().find(|edge| edge.0 == *node).map(|edge| edge.1);
        let lines = (0..=edges.len() as u32).map(|node| std::iter::successors(Some(node), parent));
        let lines: Vec<Vec<u32>> = lines
            .map(|line| line.take(edges.len() + 2).collect())
            .collect();
        assert!(
            lines.iter().all(|line| line.len() <= network.node_count()),
            "a cycle"
        );
        for &(node, parent, value) in &edges {
            assert_eq!(value, value_between(&network, [node, parent]), "{seed}");
            let is_below = |other: u32| lines[other as usize].contains(&node);
            assert_eq!(value, cut_capacity(&network, is_below), "{seed}");
        }
    }
}

/// Each shape, with capacities of a kind that depends on `seed`.
fn small_shapes(nodes: u32, ways: Ways, seed: u64) -> impl Iterator<Item = Network> {
    let kinds = [Unit, Between(1, 3), Between(4, 6), Between(1, 100), Rising];
    let all = SERIES_PARALLEL.into_iter().chain(MESHED).zip(seed..);
    all.map(move |(shape, seed)| {
        shapes::network(shape, nodes, kinds[seed as usize % 5], ways, seed)
    })
}

fn least_of_all(network: &Network) -> u128 {
    let others = 1..network.node_count() as u32;
    let pairs = others.flat_map(|node| [[0, node], [node, 0]]);
    pairs
        .map(|pair| value_between(network, pair))
        .min()
        .unwrap()
}

fn check_global_cut(network: &Network, expected: u128, value: u128, side: Option<&[bool]>) {
    assert_eq!(value, expected, "{network:?}");
    if value != INFINITE {
        let side = side.unwrap();
        assert!(side.contains(&true) && side.contains(&false));
        assert_eq!(cut_capacity(network, |node| side[node as usize]), value);
    }
}

#[test]
fn the_directed_global_cut_is_the_least_of_all_whichever_method_gets_there() {
    let two_way = (0..3).flat_map(|seed| small_shapes(24, Ways::Two, seed));
    let one_way = small_shapes(30, Ways::One, 0);
    let random = (0..100).flat_map(|seed| [directed(seed), clusters(seed)]);
    for network in random.chain(two_way).chain(one_way) {
        let expected = least_of_all(&network);
        for (head_start, patience) in [(u64::MAX, 0), (0, 0), (0, u64::MAX), (1, 1)] {
            let pace = Pace {
                head_start,
                patience,
            };
            let found = global::find(&network, pace).unwrap();
            check_global_cut(&network, expected, found.value, Some(&found.side));
        }
    }
}

#[test]
fn contraction_finds_the_least_cut_of_all() {
    for seed in 0..400 {
        let mut clusters = clusters(seed);
        clusters.add_opposite_arcs().unwrap();
        for network in [
            undirected(if seed < 60 { seed } else { 2 * seed }),
            clusters,
        ] {
            let found = crate::global_cut(&network, &threads(1 + seed as usize % 2)).unwrap();
            check_global_cut(
                &network,
                least_of_all(&network),
                found.value,
                found.cut.as_ref().map(|it| &it.source_side[..]),
            );
        }
    }
}

#[test]
fn a_cut_is_found_in_what_contraction_leaves() {
    // Two tori of unit edges, which hardly contract, with three edges between them.
    for seed in 0..6 {
        let torus = shapes::network(named("torus"), 400, Unit, Ways::One, seed);
        let edges = |first: u32| {
            torus
                .indexed_arcs()
                .map(move |it| (first + it.0, first + it.1, 1))
        };
        let between = [(7, 450, 1), (150, 600, 1), (333, 777, 1)];
        let edges = Vec::from_iter(edges(0).chain(edges(400)).chain(between));
        let mut network = Network::from_arcs(800, &edges, &[], &[]);
        network.add_opposite_arcs().unwrap();
        let found = crate::global_cut(&network, &threads(3)).unwrap();
        check_global_cut(
            &network,
            3,
            found.value,
            found.cut.as_ref().map(|it| &it.source_side[..]),
        );
    }
    for network in (0..5).flat_map(|seed| small_shapes(36, Ways::Undirected, seed)) {
        let found = global::find(&network, Pace::default()).unwrap();
        check_global_cut(
            &network,
            least_of_all(&network),
            found.value,
            Some(&found.side),
        );
    }
}

#[test]
fn questions_without_a_meaning_are_refused() {
    let mut network = Network::from_arcs(2, &[(0, 1, 3), (1, 0, 1), (1, 0, 1)], &[], &[]);
    let options = threads(3);
    let says = |error: Option<crate::Error>, words: &str| {
        let error = error.unwrap();
        assert!(
            error.is_bad_input() && error.to_string().contains(words),
            "{error}"
        );
    };
    says(
        crate::cut_tree(&network, &options).err(),
        "from 1 to 2 is 3, and 2 the other way",
    );
    says(
        crate::pair_values(&network, [(1, 1)], &options).err(),
        "both the source and",
    );
    says(
        crate::pair_values(&network, [(1, 3)], &options).err(),
        "no node",
    );
    network.node_limits = vec![(1, 5)];
    says(
        crate::global_cut(&network, &options).err(),
        "node 2 has one",
    );
    says(
        crate::global_cut(&Network::default(), &options).err(),
        "two nodes",
    );
    let wide = Network::from_arcs(2, &[(0, 1, 1 << 125)], &[], &[]);
    says(crate::pair_values(&wide, [(1, 2)], &options).err(), "bits");
    assert_eq!(crate::cut_tree(&Network::default(), &options).unwrap(), []);
}
