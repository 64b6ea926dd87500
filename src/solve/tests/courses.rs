//! Courses that only `auto` takes: peeling, and giving up a method.

use std::collections::BTreeSet;

use rand::RngExt;

use super::settling::image;
use super::slices::{check, options, shuffled};
use crate::model::amount::INFINITE;
use crate::testing::{check_options, rng};
use crate::{Algorithm, CutSide, Network, Options, Statistics, solve};

/// Hubs among 200 nodes, with capacities of `unit` or its small multiples, so that ties are common.
fn social(seed: u64, unit: u128) -> Network {
    let (rng, nodes) = (&mut rng(seed), 200);
    let mut arcs = vec![(nodes, nodes + 1, unit), (nodes + 1, 0, unit), (7, 7, unit)];
    for node in 0..nodes {
        let (tail, head) = [(nodes, node), (node, nodes + 1)][rng.random_range(0..2)];
        arcs.push((tail, head, unit * rng.random_range(0..=seed as u128 % 9)));
        for _ in 0..rng.random_range(0..4) {
            let other = rng.random_range(0..[4, nodes][usize::from(node % 3 == 0)]);
            let (tail, head) = [(node, other), (other, node)][rng.random_range(0..2)];
            let capacity = unit * rng.random_range(0..3);
            let is_infinite = seed.is_multiple_of(7) && rng.random_ratio(1, 40);
            arcs.push((tail, head, if is_infinite { INFINITE } else { capacity }));
        }
    }
    let network = Network::from_arcs(nodes as usize + 2, &arcs, &[nodes], &[nodes + 1]);
    shuffled(&network, seed)
}

fn says(statistics: &Statistics, words: &str) -> bool {
    (statistics.reason.as_ref()).is_some_and(|reason| reason.contains(words))
}

#[test]
fn peeling_is_exact_with_either_cut_at_every_width_and_rank_count() {
    let mut peeled = 0;
    for seed in 0..120 {
        let network = social(seed, [1, 1 << 28, 1 << 40, 1 << 70][seed as usize % 4]);
        let mut options = Options {
            flows: false,
            threads: [2, 3, 5, 8, 11][seed as usize % 5],
            ..options(Algorithm::Auto, seed)
        };
        options.tuning.ranks.most_crossing_share = 0.1;
        options.tuning.ranks.most_share_after_peeling = 0.6;
        let statistics = check(&network, &options, options.threads, false);
        peeled += usize::from(says(&statistics, "singly") && !says(&statistics, "took over"));
        check_options(&network, &options);
    }
    assert!(peeled > 40, "{peeled}");
}

#[test]
fn a_method_that_is_given_up_leaves_an_exact_answer() {
    let mut courses = BTreeSet::new();
    for seed in 0..60 {
        let network = image(seed, &[18, 15], [2, 12][seed as usize % 2]);
        let mut options = options(Algorithm::Auto, seed);
        options.tuning.ranks.stakes.share = 0.3 * 1.1f64.powi(seed as i32);
        options.tuning.ranks.most_share_to_gather = 0.2;
        options.tuning.ranks.fewest_ranks_for_wide_flow = 2;
        options.tuning.ranks.most_border_weight = [0.0, 1e9][seed as usize / 2 % 2];
        let statistics = check(
            &network,
            &options,
            [2, 3, 5, 6, 8][seed as usize % 5],
            false,
        );
        let has_kernel = statistics.details.contains_key("kernel_shares");
        for why in ["pulses spent their budget", "settling proved too little"] {
            courses.extend(says(&statistics, why).then_some((why, has_kernel)));
        }
    }
    assert_eq!(courses.len(), 3, "{courses:?}");
}

#[test]
fn a_square_grid_keeps_to_one_core_and_a_long_one_does_not() {
    for (width, length, algorithm) in [(120u32, 120, None), (12, 1200, Some(Algorithm::Tsdpa))] {
        let (rng, nodes) = (&mut rng(1), width * length);
        let mut arcs = Vec::new();
        for node in 0..nodes {
            let before = [
                (node % width > 0).then(|| node - 1),
                node.checked_sub(width),
            ];
            for other in before.into_iter().flatten() {
                arcs.extend([(node, other), (other, node)]);
            }
        }
        arcs.extend((0..width).flat_map(|it| [(nodes, it), (nodes - 1 - it, nodes + 1)]));
        let arcs = Vec::from_iter(arcs.iter().map(|it| (it.0, it.1, rng.random_range(1..99))));
        let grid = Network::from_arcs(nodes as usize + 2, &arcs, &[nodes], &[nodes + 1]);
        let options = Options {
            threads: 4,
            cut: Some(CutSide::Source),
            ..Options::default()
        };
        let statistics = solve(&shuffled(&grid, 1), &options).unwrap().statistics;
        match algorithm {
            Some(algorithm) => assert_eq!(statistics.algorithm, algorithm),
            None => assert!(says(&statistics, "as wide as it is long"), "{statistics:?}"),
        }
    }
}

#[test]
fn advice_says_that_ranks_help_where_peeling_pays() {
    // Each leaf hangs on one of a few hubs. A large supply decides it, and a small one does not.
    for (supply, helps) in [(9, true), (1, false)] {
        let (rng, nodes) = (&mut rng(1), 25_000);
        let mut arcs = Vec::new();
        for node in 0..nodes {
            let hubs = [(); 3].map(|()| rng.random_range(0..20));
            arcs.extend(
                hubs.iter()
                    .flat_map(|&hub| [(node, hub, 2), (hub, node, 2)]),
            );
            arcs.push([(nodes, node, supply), (node, nodes + 1, supply)][node as usize % 2]);
        }
        let network = Network::from_arcs(nodes as usize + 2, &arcs, &[nodes], &[nodes + 1]);
        let advice = solve::advice(&shuffled(&network, 1), None).unwrap();
        assert_eq!(advice.useful_ranks > 1, helps, "{}", advice.reason);
    }
}
