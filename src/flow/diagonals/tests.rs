use std::borrow::Cow;

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::{Diagonal, Diagonals, solver};
use crate::comm::{Comm, run_threads};
use crate::flow::kept::TO_THE_END;
use crate::generate::generate;
use crate::model::amount::{Amount, Number};
use crate::model::tuning::{Engine, OneCore, Tuning};
use crate::regions::parts;
use crate::run::Run;
use crate::solve::on_slices;
use crate::testing::kept::check_kept;
use crate::testing::{check_algorithm, check_solution, listed_lattice, oracle, rng};
use crate::{Algorithm, CutSide, Network, Options, Partitioner};

/// A random graph with `count` diagonals, its excess, and the same as a list of arcs.
fn random<C: Amount>(seed: u64, count: usize, unit: u128) -> (Diagonals<C>, Vec<(u32, u32, C)>) {
    let rng = &mut rng(seed);
    let nodes = count as u32 + rng.random_range(2..60);
    let amount = |units: u128| C::saturating_from(units * unit);
    let offsets = (1..nodes).sample(rng, count);
    let diagonals = Vec::from_iter(offsets.into_iter().map(|offset| {
        Diagonal {
            offset,
            total: rng
                .random_bool(0.4)
                .then(|| amount(rng.random_range(1..12))),
        }
    }));
    let (mut graph, mut arcs) = (Diagonals::new(nodes as usize, &diagonals), Vec::new());
    let share = rng.random_range(0.1..1.0) * (4.0 / count as f64).min(1.0);
    for (index, diagonal) in diagonals.iter().enumerate() {
        for node in 0..nodes - diagonal.offset {
            if rng.random_bool(share) {
                let total = diagonal.total.unwrap_or(amount(rng.random_range(0..12)));
                let up = total.min(amount(rng.random_range(0..12)));
                graph.add_run(index, node, [(up, total - up)].into_iter());
                let head = node + diagonal.offset;
                arcs.extend([(node, head, up), (head, node, total - up)]);
            }
        }
    }
    let share = rng.random_range(0.05..1.0);
    for excess in graph.excess_mut().iter_mut() {
        let [gain, loss] = [(); 2].map(|()| amount(rng.random_range(0..30)).widen());
        *excess = if rng.random_bool(share) {
            gain - loss
        } else {
            Number::ZERO
        };
    }
    (graph, arcs)
}

fn check<C: Amount>(seed: u64, unit: u128) {
    let count = [1, 2, 3, 4, 5, 13, 16, 17, 32, 33, 128][seed as usize % 11];
    let (graph, arcs) = random::<C>(seed, count, unit);
    let tuning = match seed % 4 {
        0 => OneCore::default(),
        1 => OneCore::small(),
        turn => OneCore {
            first_passes: 0,
            most_arcs_to_list: if turn == 2 { 0 } else { usize::MAX },
            ..OneCore::small()
        },
    };
    check_kept(seed, &graph.excess, &arcs, || {
        solver(graph.clone(), &tuning)
    });
}

#[test]
fn diagonals_agree_with_the_oracle_in_every_width() {
    for seed in 0..132 {
        match seed % 3 {
            0 => check::<u32>(seed, 1),
            1 => check::<u64>(seed, 1 << 40),
            _ => check::<u128>(seed, 1 << 100),
        }
    }
}

#[test]
fn the_rooms_are_those_of_a_flow_that_explains_the_excess() {
    for seed in 0..60 {
        let (start, _) = random::<u32>(seed, 4, 1);
        let tuning = OneCore {
            first_passes: seed % 3,
            ..OneCore::small()
        };
        let mut solver = solver(start.clone(), &tuning);
        solver.drain(TO_THE_END);
        let mut balance = start.excess.clone();
        for diagonal in 0..4 {
            let offset = start.tracks[2 * diagonal].step;
            for node in 0..start.node_count() as u32 - offset {
                let (before, after) = (
                    start.rooms(diagonal, node),
                    solver.graph().rooms(diagonal, node),
                );
                assert_eq!(before.0 + before.1, after.0 + after.1);
                let flow = i64::from(before.0) - i64::from(after.0);
                balance[node as usize] -= flow;
                balance[(node + offset) as usize] += flow;
            }
        }
        assert!(
            (0..)
                .zip(balance)
                .all(|(node, it)| solver.excess(node) == it)
        );
    }
}

#[test]
fn a_spent_budget_hands_the_open_nodes_to_another_engine() {
    const NODES: usize = 9_000;
    let diagonals = [1, 3].map(|offset| Diagonal {
        offset,
        total: None,
    });
    let (mut graph, rng) = (Diagonals::<u32>::new(NODES, &diagonals), &mut rng(1));
    let crossings = (0..NODES - 1).map(|it| if it % 3 < 2 { (20, 20) } else { (0, 0) });
    graph.add_run(0, 0, crossings);
    graph.add_run(1, 0, (3..NODES).map(|_| (1 << 30, 0)));
    for (node, excess) in graph.excess_mut().iter_mut().enumerate() {
        *excess = rng.random_range(-50..50) + if node < NODES / 2 { 5 } else { -5 };
    }
    let hasty = OneCore {
        first_passes: 1,
        rotation: &[Engine::HPrf],
        ..OneCore::default()
    };
    let [alone, relieved] = [OneCore::default(), hasty].map(|tuning| {
        let mut solver = solver(graph.clone(), &tuning);
        solver.drain(TO_THE_END);
        (solver.left_over(), solver.engine())
    });
    assert_eq!(relieved, (alone.0, Engine::HPrf));
    assert_ne!(alone.1, Engine::HPrf);
}

#[test]
fn auto_scatters_a_listed_lattice_and_gives_its_flows_and_cuts() {
    let mut scattered = 0;
    for seed in 0..90 {
        let network = listed_lattice(seed);
        check_algorithm(&network, Algorithm::Auto, 1);
        let options = Options {
            tuning: Tuning::small(),
            ..Options::default()
        };
        let details = crate::solve(&network, &options).unwrap().statistics.details;
        scattered += u32::from(details.contains_key("diagonals"));
    }
    assert!((40..90).contains(&scattered), "{scattered}");
}

#[test]
fn ranks_settle_a_listed_lattice_on_diagonals() {
    for seed in 0..60 {
        let (network, ranks) = (listed_lattice(seed), [2, 3, 5][seed as usize % 3]);
        for cut in [CutSide::Source, CutSide::Sink] {
            let mut options = Options {
                algorithm: Algorithm::Settle,
                partition: Some(Partitioner::Blocks),
                cut: Some(cut),
                threads: ranks,
                tuning: Tuning::small(),
                ..Options::default()
            };
            options.tuning.ranks.second_drain_percent = [0, 100][seed as usize % 2];
            check_solution(
                &network,
                &options,
                &crate::solve(&network, &options).unwrap(),
            );
        }
    }
}

#[test]
fn slices_feed_the_diagonals_of_a_rank_that_solves_alone() {
    let mut scattered = 0;
    for seed in 0..40 {
        let (network, ranks) = (listed_lattice(seed), 2 + seed as usize % 3);
        let mut options = Options {
            cut: Some(CutSide::Source),
            tuning: Tuning::small(),
            ..Options::default()
        };
        options.tuning.ranks.fewest_arcs_in_a_region = u64::MAX;
        let job = |comm: &Comm| {
            let own = parts(network.arc_count() as u32, ranks).swap_remove(comm.rank());
            let arcs = Vec::from_iter(
                network
                    .indexed_arcs()
                    .skip(own.start as usize)
                    .take(own.len()),
            );
            let part = Network::from_arcs(
                network.node_count(),
                &arcs,
                &network.sources,
                &network.sinks,
            );
            let mut run = Run::start(comm, &options);
            let solved = on_slices(&mut run, &mut Cow::Owned(part), None).unwrap();
            (
                solved.value,
                solved.source_side.map(|it| it.marks(network.node_count())),
                solved.is_joined,
            )
        };
        let (value, side, is_joined) = run_threads(ranks, job).unwrap().swap_remove(ranks - 1);
        let expected = oracle(&network);
        assert_eq!(
            (value, side),
            (expected.value, Some(expected.source_side(CutSide::Source)))
        );
        scattered += u32::from(!is_joined);
    }
    assert!(scattered > 15, "{scattered}");
}

#[test]
fn two_ranks_settle_a_volume_in_little_more_than_the_steps_of_one() {
    let network = generate("segmentation", &[("side", 32)], 1).unwrap();
    let [one, two] = [1, 2].map(|threads| {
        let mut options = Options {
            threads,
            cut: Some(CutSide::Source),
            ..Options::default()
        };
        options.tuning.ranks.fewest_regions_to_settle = 2;
        crate::solve(&network, &options).unwrap()
    });
    assert_eq!((one.value, &one.cut), (two.value, &two.cut));
    assert_eq!(two.statistics.algorithm, Algorithm::Settle);
    let [one, two] = [one, two].map(|it| it.statistics.details);
    assert_eq!(one["diagonals"], two["diagonals"]);
    let [one, two] = [one, two].map(|it| it["steps"].as_u64().unwrap());
    assert!(two < one * 3 / 2, "{one} {two}");
}

#[test]
fn a_census_finds_the_offset_that_a_sample_misses() {
    let mut network = generate("segmentation", &[("side", 24)], 1).unwrap();
    let count = |network: &Network| {
        let solution = crate::solve(
            network,
            &Options {
                flows: true,
                ..Options::default()
            },
        )
        .unwrap();
        crate::verify(network, &solution).unwrap();
        solution.statistics.details["diagonals"].as_u64().unwrap()
    };
    let before = count(&network);
    network.tails.push(100);
    network.heads.push(5000);
    network.capacities.push(7);
    assert_eq!(count(&network), before + 1);
}
