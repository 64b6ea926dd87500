mod awkward;
mod kept;
mod preparation;

use rand::RngExt;

use super::{Solver, Sweeper, drain, finish};
use crate::Algorithm::{self, *};
use crate::flow::residual::Residual;
use crate::generate::generate;
use crate::model::tuning::{Engine, OneCore};
use crate::testing::kept::with_terminals;
use crate::testing::{Oracle, check_algorithm, oracle, random_network, rng};
use crate::{CutSide, Network, Options};

const ENGINES: [Algorithm; 7] = [HPrf, QPrf, Mdp, Sdp, Dinic, Pseudoflow, Auto];

#[test]
fn every_engine_agrees_with_the_oracle() {
    for seed in 0..200 {
        for engine in ENGINES {
            check_algorithm(&random_network(seed), engine, 1);
        }
    }
}

#[test]
fn every_engine_solves_the_benchmark_families() {
    let families: [(&str, &[_]); 7] = [
        ("ak", &[("nodes", 166)]),
        ("rlg", &[("rows", 6), ("columns", 30)]),
        ("genrmf", &[("side", 5), ("frames", 5)]),
        ("grid", &[("rows", 8), ("columns", 28)]),
        ("segmentation", &[("side", 5)]),
        ("matching", &[("nodes", 200)]),
        ("power-law", &[("nodes", 200)]),
    ];
    for (family, sizes) in families {
        let network = generate(family, sizes, 1).unwrap();
        for engine in ENGINES {
            check_algorithm(&network, engine, 1);
        }
    }
}

type Drain = Box<dyn Fn(&mut Residual<u32>)>;

/// Every algorithm, and then every engine with a budget that is ample, and one that is not.
fn drains() -> Vec<Drain> {
    let mut drains = Vec::from(ENGINES.map(|engine| -> Drain {
        Box::new(move |graph| _ = drain(graph, engine, &OneCore::small()))
    }));
    const ALL: [Engine; 4] = [
        Engine::Pseudoflow,
        Engine::FlatPseudoflow,
        Engine::HPrf,
        Engine::Dinic,
    ];
    for (engine, first_passes) in ALL
        .into_iter()
        .flat_map(|it| [(it, 0), (it, 1), (it, 1000)])
    {
        let tuning = OneCore {
            first_passes,
            rotation: &ALL,
            ..OneCore::small()
        };
        drains.push(Box::new(move |graph| {
            finish(graph, |it| Solver::starting_with(it, &tuning, |_| engine));
        }));
    }
    drains
}

#[test]
fn every_engine_drains_any_mix_of_flows_excess_and_deficit() {
    for seed in 0..200 {
        let rng = &mut rng(seed);
        let nodes = rng.random_range(1..120u32);
        let (reach, top) = (
            rng.random_range(1..=nodes),
            [2, 50, u32::MAX][seed as usize % 3],
        );
        let arcs: Vec<_> = (0..rng.random_range(0..6 * nodes))
            .map(|_| {
                let (one, capacity) = (rng.random_range(0..nodes), rng.random_range(0..=top));
                let other = (one + rng.random_range(0..=reach)) % nodes;
                let flow = rng.random_range(0..=capacity);
                match rng.random_bool(0.5) {
                    true => (one, other, capacity, flow),
                    false => (other, one, capacity, flow),
                }
            })
            .collect();
        let (share, most) = (rng.random_range(0.02..1.0f64).powi(2), 4 * i64::from(top));
        let excess: Vec<i64> = (0..nodes)
            .map(|_| i64::from(rng.random_bool(share)) * rng.random_range(-most..=most))
            .collect();

        let (start, slots) = Residual::build_with_flows(excess.clone(), arcs.iter().copied(), true);
        let both_ways = |&(tail, head, capacity, flow): &(u32, u32, u32, u32)| {
            [(tail, head, capacity - flow), (head, tail, flow)]
        };
        let network = with_terminals(&excess, arcs.iter().flat_map(both_ways));
        let expected = oracle(&network);
        for (index, drain) in drains().iter().enumerate() {
            let mut graph = start.clone();
            drain(&mut graph);
            assert_drained(&start, &graph, &expected);
            let mut balance = excess.clone();
            let flows = slots.flows(&graph, arcs.iter().map(|arc| arc.2));
            for (&(tail, head, _, before), after) in arcs.iter().zip(flows) {
                let change = i64::from(after) - i64::from(before);
                balance[tail as usize] -= change;
                balance[head as usize] += change;
            }
            assert_eq!(balance, graph.excess, "seed {seed}, engine {index}");
        }

        // A region shuts the arcs of the nodes that it does not solve.
        let mut start = start;
        for arc in (0..start.arcs().len()).filter(|_| rng.random_bool(0.15)) {
            start.set_pair(arc, 0, 0);
        }
        let network = residual_network(&start);
        let expected = oracle(&network);
        for drain in drains() {
            let mut graph = start.clone();
            drain(&mut graph);
            assert_drained(&start, &graph, &expected);
        }
    }
}

fn residual_network(graph: &Residual<u32>) -> Network {
    let arcs = graph.arcs().iter().map(|arc| {
        let tail = graph.arcs()[arc.reverse() as usize].head();
        (tail, arc.head(), arc.residual)
    });
    with_terminals(&graph.excess, arcs)
}

/// Checks the value, both cuts, and that only flow along arcs has changed `start` into `graph`.
fn assert_drained(start: &Residual<u32>, graph: &Residual<u32>, expected: &Oracle) {
    let moved = start.total_excess() - graph.total_excess();
    assert_eq!(moved as u128, expected.value, "{start:?}");
    for side in [CutSide::Source, CutSide::Sink] {
        let expected = &expected.source_side(side)[..graph.node_count()];
        assert_eq!(graph.source_side(side), expected, "{start:?}");
    }
    let mut balance = start.excess.clone();
    for (before, after) in start.arcs().iter().zip(graph.arcs()) {
        let reverse = graph.arcs()[after.reverse() as usize];
        assert_eq!(reverse.residual, after.reverse_residual());
        assert_eq!(before.total, after.total);
        balance[after.head() as usize] += i64::from(before.residual) - i64::from(after.residual);
    }
    assert_eq!(balance, graph.excess, "{start:?}");
}

#[test]
fn auto_reports_the_engine_that_suits_the_shape() {
    let strip = |rows, columns| [("rows", rows), ("columns", columns)];
    let cases: [(&str, &[_], _, _); 10] = [
        ("rlg", &strip(32, 300), HPrf, "long and thin"),
        ("rlg", &strip(40, 40), Pseudoflow, "wide"),
        ("rlg", &strip(300, 22), Pseudoflow, "wide"),
        ("grid", &strip(8, 300), Pseudoflow, "lattice"),
        ("mesh", &strip(300, 22), Pseudoflow, "lattice"),
        (
            "netgen",
            &[("nodes", 2000), ("arcs", 10_000)],
            HPrf,
            "short",
        ),
        ("lognormal", &[("nodes", 400)], HPrf, "many arcs"),
        ("matching", &[("nodes", 2000)], Dinic, "matching"),
        (
            "genrmf",
            &[("side", 12), ("frames", 6)],
            Pseudoflow,
            "capacities differ",
        ),
        ("segmentation", &[("side", 8)], Pseudoflow, "next to a sink"),
    ];
    for (family, sizes, engine, reason) in cases {
        let network = generate(family, sizes, 1).unwrap();
        let statistics = crate::solve(&network, &Options::default())
            .unwrap()
            .statistics;
        assert_eq!(statistics.algorithm, engine, "{family}");
        let given = statistics.reason.unwrap();
        assert!(given.contains(reason), "{family} {sizes:?}: {given}");
    }
}

/// Sweeps once towards node 0, which takes up to 9, and then node 4, which takes nothing.
fn one_sweep(multi_directional: bool) -> Vec<i64> {
    let arcs = [(1, 0, 2u32), (2, 0, 9), (1, 2, 3), (1, 3, 9), (3, 4, 9)];
    let (mut graph, _) = Residual::build(vec![0, 7, 0, 1, 0, 5], arcs.into_iter(), false);
    let mut sweeper = Sweeper::default();
    sweeper.reset(graph.node_count());
    assert!(sweeper.search(&graph, [0]) && sweeper.search(&graph, [4]));
    let mut taken = 0;
    sweeper.sweep(&mut graph, multi_directional, |seed, excess| {
        let amount = if seed == 0 { excess.min(9 - taken) } else { 0 };
        taken += amount;
        amount
    });
    let tiers = [0, 1, 2, 3, 4, 5].map(|node| sweeper.tier(node));
    assert_eq!(tiers, [Some(0), Some(0), Some(0), Some(1), Some(1), None]);
    graph.excess[0] += taken;
    graph.excess
}

#[test]
fn only_mdp_pushes_sideways_and_neither_leaves_its_tier() {
    assert_eq!(one_sweep(false), [2, 5, 0, 0, 1, 5]);
    // Node 1 reaches the seed by way of node 2, and node 4 hands back what it cannot absorb.
    assert_eq!(one_sweep(true), [5, 2, 0, 1, 0, 5]);
}

#[test]
fn mdp_ends_where_pushing_to_any_height_would_not() {
    let network = generate("genrmf", &[("side", 10), ("frames", 30)], 1).unwrap();
    let [mdp, h_prf] = [Mdp, HPrf].map(|algorithm| {
        let options = Options {
            algorithm,
            ..Options::default()
        };
        crate::solve(&network, &options).unwrap().value
    });
    assert_eq!(mdp, h_prf);
}

#[test]
fn relabelling_in_bands_keeps_h_prf_exact_on_long_networks() {
    for seed in 0..30 {
        let network = match seed % 3 {
            0 => generate("genrmf", &[("side", 3), ("frames", 25)], seed),
            _ => generate("rlg", &[("rows", 3 + seed % 5), ("columns", 60)], seed),
        };
        check_algorithm(&network.unwrap(), HPrf, 1);
    }
}

#[test]
fn a_wave_of_plain_pushes_is_exact_and_so_is_its_change_to_paths() {
    let options = Options {
        flows: true,
        cut: Some(crate::CutSide::Source),
        ..Options::default()
    };
    for seed in 0..16 {
        let sizes = [
            ("rows", 24 + seed),
            ("columns", 120),
            ("degree", 2 + seed % 2),
            ("max-capacity", [1, 5, 10_000][seed as usize % 3]),
        ];
        let network = generate("rlg", &sizes, seed).unwrap();
        let solution = crate::solve(&network, &options).unwrap();
        crate::verify(&network, &solution).unwrap();
        let reason = solution.statistics.reason.unwrap();
        assert!(reason.contains("long and thin"), "{sizes:?}: {reason}");
    }
}

/// A chain of `length` nodes of which each takes one unit, beside `pairs` of a matching.
fn chain_beside_matching(length: u32, pairs: u32) -> Network {
    let chain = 2..2 + length;
    let pipes = chain
        .clone()
        .map(|node| (if node == 2 { 0 } else { node - 1 }, node, length.into()));
    let lefts = (0..pairs).map(|pair| chain.end + 2 * pair);
    let matching = lefts.flat_map(|left| [(0, left, 1), (left, left + 1, 1), (left + 1, 1, 1)]);
    let arcs: Vec<_> = pipes
        .chain(chain.clone().map(|node| (node, 1, 1)))
        .chain(matching)
        .collect();
    Network::from_arcs((chain.end + 2 * pairs) as usize, &arcs, &[0], &[1])
}

#[test]
fn auto_does_not_leave_dinic_to_fill_a_chain_one_node_a_phase() {
    for pairs in [0, 20_000] {
        let network = chain_beside_matching(2_000, pairs);
        let solution = crate::solve(&network, &Options::default()).unwrap();
        assert_eq!(solution.value, u128::from(2_000 + pairs));
        let steps = solution.statistics.details["steps"].as_u64().unwrap();
        assert!(steps < 10 * network.arc_count() as u64, "{steps}");
    }
}
