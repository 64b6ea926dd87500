use rand::RngExt;

use crate::model::options::WaitFor;
use crate::model::tuning::Tuning;
use crate::testing::{check_options, random_network, rng};
use crate::{Algorithm, Network, Options, Partitioner};

fn options(threads: usize, partition: Option<Partitioner>) -> Options {
    Options {
        algorithm: Algorithm::Pulse,
        partition,
        threads,
        tuning: Tuning::small(),
        ..Options::default()
    }
}

/// A grid numbered column by column after the source, which feeds the first column.
fn grid(seed: u64, side: u32) -> Network {
    let (rng, sink) = (&mut rng(seed), side * side + 1);
    let mut arcs =
        Vec::from_iter((1..=side).flat_map(|row| [(0, row, 60), (sink - row, sink, 60)]));
    for place in 0..side * side {
        let before = [
            (place % side > 0).then(|| place - 1),
            place.checked_sub(side),
        ];
        for other in before.into_iter().flatten() {
            arcs.push((place + 1, other + 1, rng.random_range(1..20)));
            arcs.push((other + 1, place + 1, rng.random_range(1..20)));
        }
    }
    Network::from_arcs(sink as usize + 1, &arcs, &[0], &[sink])
}

#[test]
fn pulses_are_exact_at_every_rank_count_and_partition() {
    for seed in 0..90 {
        let threads = [1, 2, 3, 5, 8][seed as usize % 5];
        let partition = [None, Some(Partitioner::Lnd)][seed as usize % 2];
        check_options(&random_network(seed), &options(threads, partition));
    }
}

#[test]
fn every_setting_is_exact_on_a_grid() {
    let settings = [
        (1e-9, WaitFor::Neighbours),
        (0.5, WaitFor::Barrier),
        (1e300, WaitFor::Neighbours),
    ];
    for (seed, (relabel_every, sync)) in (0..).zip(settings) {
        let options = Options {
            relabel_every: Some(relabel_every),
            sync,
            ..options(3, Some(Partitioner::Lnd))
        };
        check_options(&grid(seed, 9), &options);
    }
}

#[test]
fn a_gap_across_ranks_ends_the_search_for_a_sink_that_is_cut_off() {
    // The middle arc of a path is narrow, and the excess behind it cannot see that by itself.
    let width = |node| if node == 20 { 1 } else { 9 };
    let arcs = Vec::from_iter((0..40).map(|node| (node, node + 1, width(node))));
    let mut options = options(4, Some(Partitioner::Lnd));
    options.relabel_every = Some(1e9);
    let solution = crate::solve(&Network::from_arcs(41, &arcs, &[0], &[40]), &options).unwrap();
    let details = &solution.statistics.details;
    assert_eq!(solution.value, 1);
    assert!(details["gaps"].as_u64() > Some(0), "{details:?}");
    assert_eq!(details["global_relabels"], 1);
}

#[test]
fn tiles_are_exact_at_every_rank_count_and_partition() {
    for seed in 0..60 {
        let partition = [None, Some(Partitioner::Blocks), Some(Partitioner::Cells)];
        let options = Options {
            algorithm: Algorithm::Tiles,
            ..options(
                [1, 2, 3, 5, 8][seed as usize % 5],
                partition[seed as usize % 3],
            )
        };
        check_options(&random_network(seed), &options);
        if seed < 15 {
            check_options(&grid(seed, 12), &options);
        }
    }
}

#[test]
fn four_blocks_of_a_square_grid_are_its_quarters() {
    let solution = crate::solve(&grid(1, 12), &options(4, Some(Partitioner::Blocks))).unwrap();
    assert_eq!(solution.statistics.boundary_arcs, 2 * 12 * 2);
}
