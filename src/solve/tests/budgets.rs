//! A wrong guess costs little, and pulses are sound where nobody can take over. All by counts, with
//! the real thresholds.

use rand::RngExt;

use super::slices::shuffled;
use crate::run::Run;
use crate::solve::{on_slices, with_empty_slices};
use crate::testing::rng;
use crate::{Algorithm, Network, Options, Solution, Statistics, comm, solve};

/// Arcs from each of `left` nodes to those of `right` nodes that `partners` names, all of them fed
/// and drained by about half of what they can carry.
fn bipartite(left: u32, right: u32, mut partners: impl FnMut(u32) -> Vec<u32>) -> Network {
    let (rng, source, sink) = (&mut rng(1), left + right, left + right + 1);
    let (mut arcs, mut degrees) = (Vec::new(), vec![0; source as usize]);
    for node in 0..left {
        for other in partners(node) {
            arcs.push((node, left + other, rng.random_range(1..40)));
            degrees[node as usize] += 1;
            degrees[(left + other) as usize] += 1;
        }
    }
    for (node, degree) in (0..).zip(degrees) {
        let (tail, head) = if node < left {
            (source, node)
        } else {
            (node, sink)
        };
        arcs.push((tail, head, rng.random_range(0..=20 * degree)));
    }
    Network::from_arcs(sink as usize + 1, &arcs, &[source], &[sink])
}

fn transport(size: u32) -> Network {
    bipartite(size, size, |_| (0..size).collect())
}

fn on_ranks(network: &Network, threads: usize, options: &Options) -> Solution {
    let options = Options {
        threads,
        ..options.clone()
    };
    solve(network, &options).unwrap()
}

fn ticks(statistics: &Statistics) -> u64 {
    statistics.details["ticks"].as_u64().unwrap()
}

/// Checks that 8 ranks give up, saying `why`, and at little more than their share of the first estimate.
fn gives_up(network: &Network, why: &str) -> Statistics {
    let options = Options::default();
    let [alone, together] = [1, 8].map(|threads| on_ranks(network, threads, &options));
    assert_eq!(alone.value, together.value);
    let (statistics, stakes) = (together.statistics, options.tuning.ranks.stakes);
    let reason = statistics.reason.clone().unwrap();
    assert!(
        reason.contains(why) && reason.contains("one core took over"),
        "{reason}"
    );
    let estimate = network.node_count() as u64 * stakes.solved_node
        + network.arc_count() as u64 * stakes.solved_arc;
    assert!(
        ticks(&statistics) < estimate * 3 / 4,
        "{estimate}, {statistics:?}"
    );
    statistics
}

#[test]
fn a_dense_network_is_not_even_searched() {
    let statistics = on_ranks(&transport(410), 8, &Options::default()).statistics;
    assert!(
        statistics
            .reason
            .unwrap()
            .contains("more neighbours than a tile has nodes")
    );
    assert!(statistics.bytes < 2_000_000, "{}", statistics.bytes);
}

#[test]
fn regions_that_most_arcs_would_join_are_not_placed() {
    let rng = &mut rng(2);
    let readers = |_| (0..20).map(|_| rng.random_range(0..3000)).collect();
    let statistics = gives_up(&bipartite(8000, 3000, readers), "too many arcs join");
    assert_eq!(statistics.boundary_arcs, 0);
}

#[test]
fn a_search_along_a_thread_is_cut_short() {
    let chain = bipartite(41_000, 41_001, |node| vec![node, node + 1]);
    let statistics = gives_up(&shuffled(&chain, 1), "search for its regions");
    assert_eq!(statistics.boundary_arcs, 0);
}

#[test]
fn a_good_guess_is_kept() {
    let rng = &mut rng(3);
    let later = |node| (0..6).map(|_| node + rng.random_range(0..30)).collect();
    let network = shuffled(&bipartite(21_000, 21_030, later), 1);
    let [alone, together] = [1, 8].map(|threads| on_ranks(&network, threads, &Options::default()));
    assert_eq!(alone.value, together.value);
    assert_eq!(together.statistics.algorithm, Algorithm::Tiles);
}

#[test]
fn pulses_on_a_dense_network_take_work_in_proportion_to_its_arcs() {
    let options = Options::default();
    let [small, large] = [100, 300].map(|size| {
        let network = transport(size);
        let mut results = comm::run_threads(8, |comm| {
            let mut run = Run::start(comm, &options);
            run.keeps_spread = true;
            let mut part = with_empty_slices(comm, comm.is_root().then_some(&network));
            (
                on_slices(&mut run, &mut part, None).unwrap().value,
                run.finish(),
            )
        })
        .unwrap();
        let (value, statistics) = results.swap_remove(0);
        assert_eq!(value, on_ranks(&network, 1, &options).value);
        assert!(matches!(
            statistics.algorithm,
            Algorithm::Pulse | Algorithm::Tiles
        ));
        assert!(
            statistics.details["global_relabels"].as_u64() < Some(10),
            "{statistics:?}"
        );
        ticks(&statistics)
    });
    assert!(large < 12 * small, "{small}, {large}");
}
