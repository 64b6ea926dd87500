//! Ordinary shapes on which some engine is quadratic. Node 0 is the source and node 1 the sink.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::generate::generate;
use crate::testing::rng;
use crate::{Algorithm, CutSide, Network, Options};

type Arcs = Vec<(u32, u32, u128)>;

const WIDE: u128 = 1_000_000_000;

fn tridiagonal(size: u32) -> Arcs {
    let mut arcs = Vec::new();
    for row in 0..size {
        let columns = row.saturating_sub(1)..size.min(row + 2);
        arcs.extend(columns.map(|column| (2 + row, 2 + size + column, 1)));
        arcs.extend([(0, 2 + row, 1), (2 + size + row, 1, 1)]);
    }
    arcs
}

fn funnel(size: u32) -> Arcs {
    let (wide, path) = (size.into(), 3 + 2 * size);
    let mut arcs = vec![(0, 2, wide), (path + size, 1, wide)];
    for lane in 0..size {
        let (before, after) = (3 + lane, 3 + size + lane);
        arcs.extend([(2, before, wide), (before, after, 1), (after, path, wide)]);
        arcs.push((path + lane, path + lane + 1, wide));
    }
    arcs
}

/// A funnel into two lanes, which cannot be peeled.
fn double_funnel(size: u32) -> Arcs {
    let (wide, path) = (size.into(), 3 + 2 * size);
    let mut arcs = funnel(size);
    for node in path..path + size {
        let beside = node + size + 1;
        arcs.extend([
            (node, beside, wide),
            (beside, beside + 1, wide),
            (beside, node + 1, wide),
        ]);
    }
    arcs
}

/// One-way lanes with narrow crossings, and a surplus or a need at each node.
fn canal(size: u32, lanes: u32) -> Arcs {
    let (rng, mut arcs) = (&mut rng(1), Vec::new());
    for node in 2..2 + size * lanes {
        let [surplus, need] = [(); 2].map(|()| rng.random_range(1..100));
        arcs.extend([
            (0, node, surplus),
            (node, 1, need),
            (node, node + lanes, WIDE),
        ]);
        if (node - 2) % lanes > 0 {
            arcs.extend([(node, node - 1, 20), (node - 1, node, 20)]);
        }
    }
    arcs
}

/// The network as it is, with every arc turned round, and with its nodes shuffled.
fn variants(arcs: &Arcs) -> [Network; 3] {
    let nodes = 1 + arcs.iter().map(|arc| arc.0.max(arc.1)).max().unwrap();
    let mut names: Vec<u32> = (0..nodes).collect();
    names[2..].shuffle(&mut rng(2));
    let name = |node: u32| names[node as usize];
    let reversed: Arcs = arcs.iter().map(|arc| (arc.1, arc.0, arc.2)).collect();
    let shuffled: Arcs = arcs
        .iter()
        .map(|arc| (name(arc.0), name(arc.1), arc.2))
        .collect();
    [(arcs, 0, 1), (&reversed, 1, 0), (&shuffled, 0, 1)]
        .map(|(arcs, source, sink)| Network::from_arcs(nodes as usize, arcs, &[source], &[sink]))
}

/// The steps and the hand-overs of a solve.
fn work(network: &Network, options: &Options) -> [u64; 2] {
    let details = crate::solve(network, options).unwrap().statistics.details;
    ["steps", "hand_overs"].map(|key| details[key].as_u64().unwrap())
}

#[test]
fn the_watchdog_stops_a_quadratic_engine_unless_the_user_named_it() {
    let [small, large] = [2_000, 8_000].map(|size| {
        let [network, ..] = variants(&double_funnel(size));
        [Algorithm::Auto, Algorithm::Pseudoflow].map(|algorithm| {
            let options = Options {
                algorithm,
                ..Options::default()
            };
            work(&network, &options)
        })
    });
    let [[guarded, hand_overs], [named, none]] = large;
    assert!(hand_overs > 0 && none == 0, "{large:?}");
    assert!(
        guarded < 5 * small[0][0] && named > 12 * small[1][0],
        "{small:?} {large:?}"
    );
}

#[test]
fn short_walks_hardly_count_against_the_budget() {
    let network = generate("genrmf", &[("side", 64), ("frames", 4)], 1).unwrap();
    let mut options = Options::default();
    let [steps, _] = work(&network, &options);
    let pass = (network.node_count() + network.arc_count() / 4) as u64;
    options.tuning.one_core.first_passes = steps / pass * 2 / 3;
    assert_eq!(work(&network, &options), [steps, 0]);
    options.tuning.one_core.short_walk = 0;
    assert!(work(&network, &options)[1] > 0);
}

#[test]
fn a_trapped_tree_does_not_climb_to_the_gap() {
    let network = generate("segmentation", &[("side", 24)], 1).unwrap();
    let mut options = Options::default();
    let [steps, _] = work(&network, &options);
    options.tuning.one_core.rises_before_look = u32::MAX;
    let [climbing, _] = work(&network, &options);
    assert!(steps < climbing * 19 / 20, "{steps} {climbing}");
}

#[test]
fn auto_takes_a_bounded_number_of_steps_for_each_arc() {
    let options = Options {
        flows: true,
        cut: Some(CutSide::Source),
        ..Options::default()
    };
    let shapes = [
        ("tridiagonal", tridiagonal(10_000)),
        ("funnel", funnel(10_000)),
        ("double funnel", double_funnel(5_000)),
        ("inventory", canal(20_000, 1)),
        ("canal", canal(5_000, 3)),
    ];
    for (name, arcs) in shapes {
        for (variant, network) in variants(&arcs).iter().enumerate() {
            let solution = crate::solve(network, &options).unwrap();
            crate::verify(network, &solution).unwrap();
            let steps = solution.statistics.details["steps"].as_u64().unwrap();
            let steps_per_arc = steps as usize / arcs.len();
            assert!(
                steps > 0 && steps_per_arc < 100,
                "{name} {variant}: {steps_per_arc}"
            );
        }
    }
}

/// A grid of `side` by `side` from its first row to its last, with a few long arcs.
fn shortcuts(side: u32) -> Arcs {
    let (rng, mut arcs) = (&mut rng(1), Vec::new());
    for cell in 2..2 + side * side {
        let right = (!(cell - 1).is_multiple_of(side)).then_some(cell + 1);
        for next in right
            .into_iter()
            .chain(Some(cell + side).filter(|&it| it < 2 + side * side))
        {
            arcs.extend(
                [(cell, next), (next, cell)].map(|it| (it.0, it.1, rng.random_range(1..10_000))),
            );
        }
    }
    for column in 2..2 + side {
        arcs.extend([(0, column, 40_000), (column + side * (side - 1), 1, 40_000)]);
    }
    arcs.extend([(2 + side * 21 / 2, 2 + side * (side - 10) + side / 2, 5_000)]);
    arcs
}

#[test]
fn exact_labels_are_not_trusted_where_the_shortest_paths_crowd() {
    for network in variants(&shortcuts(150)) {
        let mut options = Options::default();
        let reason = crate::solve(&network, &options)
            .unwrap()
            .statistics
            .reason
            .unwrap();
        assert!(reason.contains("crowd through a few nodes"), "{reason}");
        let [steps, _] = work(&network, &options);
        options.tuning.one_core.paths_per_crowded_path = 0;
        assert!(steps < work(&network, &options)[0]);
    }
}
