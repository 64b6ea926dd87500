use rand::RngExt;

use crate::generate::generate;
use crate::model::tuning::Tuning;
use crate::testing::{check_algorithm, oracle, random_network, rng};
use crate::{Algorithm, Network, Options};

const RANK_COUNTS: [usize; 6] = [1, 2, 3, 5, 8, 11];
const PUBLISHED: [Algorithm; 4] = [
    Algorithm::TsdpaM,
    Algorithm::TsdpaS,
    Algorithm::TsdpaMh,
    Algorithm::TsdpaSh,
];

/// Columns of a few nodes from source to sink, with some arcs within a column and some backwards.
/// The ids run either way, and in a third of the networks the arcs are listed in no order.
fn long_network(seed: u64) -> Network {
    let rng = &mut rng(seed);
    let (rows, columns) = (rng.random_range(1..6u32), rng.random_range(4..40u32));
    let top = [3, 1000, u32::MAX.into(), 1 << 70][rng.random_range(0..4)];
    let (nodes, sink) = (rows * columns + 2, rows * columns + 1);
    let mut arcs: Vec<_> = (1..=rows).map(|node| (0, node, 2 * top)).collect();
    for node in 1..sink {
        let column = (node - 1) / rows;
        for step in [1, 1, 1, rng.random_range(-1..=1)] {
            match column.checked_add_signed(step) {
                Some(next) if next == columns => arcs.push((node, sink, top)),
                Some(next) => {
                    let head = 1 + next * rows + rng.random_range(0..rows);
                    arcs.push((node, head, rng.random_range(0..=top)));
                }
                None => arcs.push((node, 0, top)),
            }
        }
    }
    if seed.is_multiple_of(3) {
        rand::seq::SliceRandom::shuffle(&mut arcs[..], rng);
    }
    if seed.is_multiple_of(2) {
        return Network::from_arcs(nodes as usize, &arcs, &[0], &[sink]);
    }
    for (tail, head, _) in &mut arcs {
        (*tail, *head) = (sink - *tail, sink - *head);
    }
    Network::from_arcs(nodes as usize, &arcs, &[sink], &[0])
}

fn statistics(network: &Network, algorithm: Algorithm, threads: usize) -> crate::Statistics {
    let options = Options {
        algorithm,
        threads,
        tuning: Tuning::small(),
        ..Options::default()
    };
    crate::solve(network, &options).unwrap().statistics
}

#[test]
fn the_published_variants_are_exact_at_any_rank_count() {
    for seed in 0..120 {
        let (algorithm, ranks) = (PUBLISHED[seed % 4], RANK_COUNTS[seed / 4 % 6]);
        check_algorithm(&random_network(seed as u64), algorithm, ranks);
        check_algorithm(&long_network(seed as u64), algorithm, ranks);
    }
}

#[test]
fn tsdpa_is_exact_on_awkward_networks() {
    for seed in 0..300 {
        check_algorithm(
            &random_network(seed),
            Algorithm::Tsdpa,
            RANK_COUNTS[seed as usize % 6],
        );
    }
}

#[test]
fn the_head_start_is_exact_whether_it_proves_the_value_or_leaves_work() {
    let (mut proven, mut leftover) = (0, 0);
    for seed in 0..200 {
        let (network, ranks) = (long_network(seed), RANK_COUNTS[1 + seed as usize % 5]);
        check_algorithm(&network, Algorithm::Tsdpa, ranks);
        let statistics = statistics(&network, Algorithm::Tsdpa, ranks);
        match statistics.details["head_start"].as_str().unwrap() {
            "proven" => {
                assert_eq!(statistics.rounds, 0);
                assert_eq!(statistics.seconds.gather, 0.0);
                proven += 1;
            }
            "leftover" => leftover += 1,
            _ => {}
        }
    }
    assert!(
        proven > 40 && leftover > 20,
        "{proven} proven, {leftover} with leftovers"
    );
}

#[test]
fn stage_1_delivers_most_of_the_flow_on_long_networks() {
    let (mut delivered, mut total) = (0.0, 0.0);
    for seed in 0..30 {
        let network = long_network(seed);
        let statistics = statistics(&network, Algorithm::TsdpaMh, 3);
        let flow: f64 = statistics.stage1_flow.to_string().parse().unwrap();
        let value = oracle(&network).value as f64;
        assert!(flow <= value);
        if value > 0.0 {
            (delivered, total) = (delivered + flow / value, total + 1.0);
        }
    }
    assert!(delivered > 0.9 * total, "{delivered} of {total}");
}

#[test]
fn more_ranks_than_nodes_are_left_idle() {
    let path = Network::from_arcs(3, &[(0, 1, 5), (1, 2, 3), (0, 2, 4)], &[0], &[2]);
    for algorithm in PUBLISHED
        .into_iter()
        .chain([Algorithm::Tsdpa, Algorithm::Auto])
    {
        check_algorithm(&path, algorithm, 13);
    }
}

#[cfg(feature = "metis")]
#[test]
fn tsdpa_is_exact_on_the_parts_of_metis() {
    for seed in 0..40 {
        let options = Options {
            algorithm: [Algorithm::Tsdpa, Algorithm::TsdpaSh][seed % 2],
            partition: Some(crate::Partitioner::Metis),
            threads: RANK_COUNTS[seed / 2 % 6],
            ..Options::default()
        };
        crate::testing::check_options(&random_network(seed as u64), &options);
    }
}

#[test]
fn auto_shares_out_a_long_network_and_keeps_a_short_one() {
    let rlg = |rows, columns| generate("rlg", &[("rows", rows), ("columns", columns)], 1).unwrap();
    let (long, short) = (rlg(4, 60), rlg(80, 3));
    let chosen = statistics(&long, Algorithm::Auto, 4);
    assert_eq!(chosen.algorithm, Algorithm::Tsdpa);
    assert!(chosen.reason.unwrap().ends_with("4 regions work at once"));
    let chosen = statistics(&short, Algorithm::Auto, 4);
    assert_eq!(chosen.boundary_arcs, 0);
    assert!(chosen.reason.unwrap().starts_with("one core is faster"));
    for network in [long, short] {
        check_algorithm(&network, Algorithm::Auto, 4);
    }
}

#[test]
fn the_head_start_is_exact_when_terminal_arcs_span_many_levels() {
    for seed in 0..40 {
        let mut network = long_network(2 * seed + 1);
        let (source, sink) = (network.sources[0], network.sinks[0]);
        let hub = source - 1;
        for offset in 1..source / 3 {
            let feeder = if seed % 2 == 0 { source } else { hub };
            for (tail, head) in [(feeder, source - offset), (offset, sink)] {
                network.tails.push(tail);
                network.heads.push(head);
                network.capacities.push((offset % 3).into());
            }
        }
        check_algorithm(&network, Algorithm::Tsdpa, 2 + seed as usize % 3);
    }
}
