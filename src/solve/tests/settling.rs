use std::collections::BTreeSet;

use rand::RngExt;

use super::slices::{check, options, shuffled};
use crate::testing::{check_options, random_network, rng};
use crate::{Algorithm, Network, Options, Partitioner};

/// A lattice with `sides`, the first of which varies fastest. Each node has one terminal arc of up to
/// `pull`, and arcs of up to 9 to and from its neighbours.
pub(super) fn image(seed: u64, sides: &[u32], pull: u128) -> Network {
    let (rng, nodes) = (&mut rng(seed), sides.iter().product::<u32>());
    let mut arcs = Vec::new();
    for node in 0..nodes {
        let (tail, head) = if rng.random() {
            (nodes, node)
        } else {
            (node, nodes + 1)
        };
        arcs.push((tail, head, rng.random_range(0..=pull)));
        let mut stride = 1;
        for &side in sides {
            if node / stride % side > 0 {
                arcs.push((node, node - stride, rng.random_range(0..10)));
                arcs.push((node - stride, node, rng.random_range(0..10)));
            }
            stride *= side;
        }
    }
    Network::from_arcs(nodes as usize + 2, &arcs, &[nodes], &[nodes + 1])
}

#[test]
fn settling_is_exact_at_every_rank_count_and_partition() {
    use Partitioner::*;
    for seed in 0..160 {
        let options = Options {
            threads: [1, 2, 3, 5, 8][seed as usize % 5],
            partition: [None, Some(Blocks), Some(Cells), Some(Lnd)][seed as usize % 4],
            ..options(Algorithm::Settle, seed)
        };
        check_options(&random_network(seed), &options);
    }
}

#[test]
fn a_kernel_is_gathered_or_settled_again_or_tiled() {
    let mut courses = BTreeSet::new();
    for seed in 0..90 {
        let sides: &[u32] = if seed % 2 == 0 { &[18, 15] } else { &[5, 7, 8] };
        let network = image(seed, sides, [2, 12, 80][seed as usize / 3 % 3]);
        let network = if seed % 11 == 0 {
            shuffled(&network, seed)
        } else {
            network
        };
        let ranks = [2, 3, 4, 6, 8][seed as usize % 5];
        let statistics = check(
            &network,
            &options(Algorithm::Settle, seed),
            ranks,
            seed % 4 == 0,
        );
        let rounds = statistics.details["kernel_shares"]
            .as_array()
            .unwrap()
            .len();
        courses.insert((rounds > 1, statistics.details.contains_key("pulses")));
    }
    assert_eq!(courses.len(), 4, "{courses:?}");
}

#[test]
fn strong_terminal_arcs_leave_a_small_kernel() {
    let network = image(1, &[40, 40], 80);
    let statistics = check(&network, &options(Algorithm::Settle, 1), 4, false);
    let kernel = statistics.details["kernel_shares"][0].as_f64().unwrap();
    assert!(kernel < 0.05, "{kernel}");
}

#[test]
fn blocks_keep_whole_the_columns_along_which_flow_runs() {
    let (labels, side) = (7, 30);
    let nodes = labels * side * side;
    let mut arcs = Vec::new();
    for node in 0..nodes {
        match node % labels {
            0 => arcs.push((nodes, node, 5)),
            _ => arcs.extend([(node - 1, node, 5), (node, node - 1, 1 << 30)]),
        }
        arcs.extend((node % labels == labels - 1).then_some((node, nodes + 1, 5)));
        for stride in [labels, labels * side]
            .into_iter()
            .filter(|it| node / it % side > 0)
        {
            arcs.extend([(node, node - stride, 2), (node - stride, node, 2)]);
        }
    }
    let network = Network::from_arcs(nodes as usize + 2, &arcs, &[nodes], &[nodes + 1]);
    let options = Options {
        threads: 16,
        ..options(Algorithm::Settle, 0)
    };
    let statistics = crate::solve(&network, &options).unwrap().statistics;
    let straight_cut = u64::from(2 * side * labels);
    assert_eq!(statistics.boundary_arcs % straight_cut, 0);
    assert!(statistics.boundary_arcs <= 8 * straight_cut);
}

#[test]
fn ranks_without_a_region_learn_how_the_others_ended() {
    let mut endings = BTreeSet::new();
    for seed in 0..24 {
        let network = image(seed, &[14, 12], [2, 12][seed as usize % 2]);
        let mut options = options(Algorithm::Auto, seed);
        let tuning = &mut options.tuning.ranks;
        (
            tuning.fewest_arcs_in_a_region,
            tuning.fewest_arcs_in_a_kernels_region,
        ) = (100, 60);
        tuning.stakes.share = 1.3f64.powi(seed as i32);
        let statistics = check(&network, &options, 11, false);
        let has_idle_ranks =
            (statistics.details.get("regions")).is_some_and(|it| it.as_u64() < Some(11));
        let is_given_up = statistics.reason.unwrap().contains("spent");
        endings.extend(has_idle_ranks.then_some(is_given_up));
    }
    assert_eq!(endings.len(), 2, "{endings:?}");
}
