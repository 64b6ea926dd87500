//! Solves that start from a flow, stop at a limit, and go on from a checkpoint.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use rand::RngExt;

use super::settling::image;
use super::slices::options;
use crate::generate::generate;
use crate::io::checkpoint::Checkpoint;
use crate::model::amount::{Amounts, INFINITE};
use crate::run::watch::Store;
use crate::solve::{Job, in_slices, on_threads, whole, without_node_limits};
use crate::testing::{check_solution, oracle, random_network, rng};
use crate::{Algorithm, Attempt, Limits, Network, Options, Solution, comm};

const PAUSING: [Algorithm; 8] = {
    use Algorithm::*;
    [Auto, Tsdpa, Settle, Tiles, Pulse, Pseudoflow, HPrf, Dinic]
};
const AT_ONCE: Limits = Limits {
    time: Some(Duration::ZERO),
    gap: None,
};

/// Awkward networks, some with node limits, and ones that suit settling and the head start.
fn network(seed: u64) -> Network {
    let (mut network, rng) = (random_network(seed), &mut rng(!seed));
    match seed % 5 {
        0 => network = image(seed, &[12, 10], 4),
        1 => network = generate("rlg", &[("rows", 4), ("columns", 30)], seed).unwrap(),
        2 => (0..network.node_count() as u32)
            .step_by(3)
            .for_each(|node| {
                network.node_limits.push((node, rng.random_range(0..50)));
            }),
        _ => {}
    }
    network
}

/// The options, and the ranks as their `threads`.
fn setting(algorithms: &[Algorithm], seed: u64) -> Options {
    let rng = &mut rng(seed + 7);
    Options {
        threads: [1, 2, 3, 5][rng.random_range(0..4)],
        ..options(algorithms[rng.random_range(0..algorithms.len())], seed)
    }
}

fn value_of(network: &Network) -> u128 {
    oracle(&without_node_limits(network).unwrap()).value
}

/// Checks a solution, proven or not, and returns whether it is proven.
fn check(network: &Network, options: &Options, solution: &Solution) -> bool {
    let Attempt::Stopped(so_far) = solution.clone().into() else {
        check_solution(network, options, solution);
        return true;
    };
    let bounds = solution.lower.unwrap()..=solution.value;
    assert!(
        bounds.contains(&value_of(network)),
        "{bounds:?} {options:?}"
    );
    assert_eq!(solution.flows.is_some(), options.flows);
    let has_cut = options.cut.is_some() && solution.value != INFINITE;
    assert_eq!(solution.cut.is_some(), has_cut);
    if options.flows || has_cut {
        so_far.verify(network).unwrap();
    }
    false
}

#[test]
fn every_algorithm_goes_on_from_any_flow_on_any_ranks() {
    use Algorithm::*;
    let algorithms = [&PAUSING[..], &[TsdpaM, TsdpaSh, QPrf, EdmondsKarp]].concat();
    for seed in 0..150 {
        let (network, options, rng) = (network(seed), setting(&algorithms, seed), &mut rng(seed));
        let any_flow = |capacity: u128| rng.random_range(0..=capacity.saturating_add(1));
        let start: Amounts = network.capacities.iter().map(any_flow).collect();
        let solution = on_threads(&network, &options, Limits::default(), Some(&start));
        check_solution(&network, &options, &solution.unwrap());
    }
}

#[test]
fn a_maximum_flow_as_the_start_spares_most_steps() {
    let network = generate("rlg", &[("rows", 16), ("columns", 40)], 1).unwrap();
    for threads in [1, 3] {
        let options = Options {
            threads,
            flows: true,
            ..Options::default()
        };
        let steps = |it: &Solution| it.statistics.details["steps"].as_u64().unwrap();
        let cold = crate::solve(&network, &Options::default()).unwrap();
        let start = crate::solve(&network, &options).unwrap().flows;
        let warm = on_threads(&network, &options, Limits::default(), start.as_ref()).unwrap();
        assert!(2 * steps(&warm) < steps(&cold));
    }
}

#[test]
fn a_solve_that_is_stopped_has_true_bounds_with_their_proofs() {
    let mut stopped = BTreeSet::new();
    for seed in 0..600 {
        let (network, options) = (network(seed), setting(&PAUSING, seed));
        let gap = [None, Some(0.0), Some(0.05), Some(0.5)][seed as usize % 4];
        let limits = gap.map_or(AT_ONCE, |_| Limits { time: None, gap });
        let solution = on_threads(&network, &options, limits, None).unwrap();
        if !check(&network, &options, &solution) {
            assert!(gap.is_none() || limits.accepts(solution.lower.unwrap(), solution.value));
            stopped.insert((options.algorithm.to_string(), gap.is_some()));
        }
    }
    assert_eq!(stopped.len(), 2 * PAUSING.len(), "{stopped:?}");
}

/// One run of a chain. In slices, only its value and bounds come back.
fn run_with(
    path: &Path,
    period: Duration,
    network: &Network,
    options: &Options,
    limits: Limits,
    keeps_spread: bool,
) -> crate::Result<Solution> {
    let results = comm::run_threads(options.threads, |comm| {
        let checkpoint = Checkpoint::open(comm, path, period, 5)?;
        let job = Job {
            limits,
            store: Some(&checkpoint as &dyn Store),
            keeps_spread,
            start: None,
        };
        if !keeps_spread {
            return Ok(whole(comm, Some(network), options, job)?.unwrap_or_default());
        }
        let arcs = Vec::from_iter(network.indexed_arcs());
        let [first, end] = [0, 1].map(|it| arcs.len() * (comm.rank() + it) / comm.size());
        let (nodes, sources, sinks) = (network.node_count(), &network.sources, &network.sinks);
        let mut part = Cow::Owned(Network::from_arcs(nodes, &arcs[first..end], sources, sinks));
        Ok(in_slices(comm, &mut part, options, job)?.0)
    });
    comm::first_cause(results?)
}

#[test]
fn a_chain_of_the_shortest_runs_ends_whatever_each_one_uses() {
    let (mut longest, folder) = (0, tempfile::tempdir().unwrap());
    for seed in 0..80 {
        let (network, path) = (network(seed), folder.path().join(seed.to_string()));
        let (value, mut upper) = (value_of(&network), INFINITE);
        for runs in 1.. {
            let keeps_spread = (seed + runs) % 3 == 0 && network.node_limits.is_empty();
            let options = setting(
                &PAUSING[..if keeps_spread { 5 } else { 8 }],
                99 * seed + runs,
            );
            let solution = run_with(
                &path,
                Duration::MAX,
                &network,
                &options,
                AT_ONCE,
                keeps_spread,
            );
            let solution = solution.unwrap();
            assert!((solution.lower.unwrap_or(value)..=solution.value).contains(&value));
            if !keeps_spread {
                check(&network, &options, &solution);
            }
            if options.cut.is_some() && network.node_limits.is_empty() {
                assert!(solution.value <= upper, "the best cut is kept");
                upper = solution.value;
            }
            longest = longest.max(runs);
            assert!(runs < 200, "seed {seed}");
            if solution.lower.is_none() {
                assert_eq!(solution.value, value);
                break;
            }
        }
    }
    assert!(longest > 4);
}

#[test]
fn checkpoints_on_the_way_leave_the_answer_right_and_can_be_resumed() {
    let (mut saved, folder) = (0, tempfile::tempdir().unwrap());
    for seed in 0..60 {
        let (network, path) = (network(seed), folder.path().join(seed.to_string()));
        for (period, turn) in [(Duration::ZERO, 0), (Duration::MAX, 1000)] {
            let mut options = setting(&PAUSING, seed + turn);
            options.tuning.pauses.stretch_steps = 100;
            let solution = run_with(&path, period, &network, &options, Limits::default(), false);
            check_solution(&network, &options, &solution.unwrap());
        }
        saved += usize::from(path.exists());
    }
    assert!(saved > 20, "{saved}");
}

#[test]
fn a_checkpoint_with_a_bit_changed_or_its_end_missing_is_refused_and_left() {
    let folder = tempfile::tempdir().unwrap();
    let (network, path) = (image(1, &[4, 4], 4), folder.path().join("saved"));
    let mut options = options(Algorithm::Dinic, 0);
    let first = run_with(&path, Duration::MAX, &network, &options, AT_ONCE, false);
    assert!(first.unwrap().lower.is_some());
    let bytes = std::fs::read(&path).unwrap();
    options.algorithm = Algorithm::Auto;
    for place in (0..bytes.len()).step_by(3) {
        let mut changed = bytes.clone();
        changed[place] ^= 1 << (place % 8);
        options.threads = 1 + place % 4;
        for damaged in [&changed, &bytes[..place]] {
            std::fs::write(&path, damaged).unwrap();
            let is_sliced = place % 2 == 0;
            let error = run_with(&path, Duration::MAX, &network, &options, AT_ONCE, is_sliced);
            let error = error.unwrap_err();
            assert!(
                error.is_bad_input() && error.to_string().contains("damaged"),
                "{error}"
            );
            assert_eq!(std::fs::read(&path).unwrap(), damaged);
        }
    }
}
