mod any_span;
mod budgets;
mod building;
mod courses;
mod lanes;
mod long;
mod messages;
mod plans;
mod settling;
mod slices;
mod streams;

use rand::RngExt;

use super::prepare::Width;
use crate::comm::Comm;
use crate::model::amount::INFINITE;
use crate::testing::{check_algorithm, random_network, rng};
use crate::{Algorithm, Error, Network, Options, solve};

fn path(capacities: &[u128]) -> Network {
    let arcs: Vec<_> = (0..)
        .zip(capacities)
        .map(|(node, &it)| (node, node + 1, it))
        .collect();
    Network::from_arcs(arcs.len() + 1, &arcs, &[0], &[arcs.len() as u32])
}

#[test]
fn capacities_take_the_narrowest_width_that_a_cut_allows() {
    let big = i64::MAX as u128;
    for (capacities, bits) in [
        (&[u32::MAX.into(), u32::MAX.into()][..], 32),
        (&[INFINITE, 7, INFINITE], 32),
        (&[big, 7, big], 32),
        (&[1 << 120, 7, 1 << 120], 32),
        (&[1 << 32, 1 << 32], 64),
        (&[INFINITE, 1 << 40, INFINITE], 64),
        (&[u64::MAX.into(), u64::MAX.into()], 128),
        (&[INFINITE, INFINITE], 0),
    ] {
        let network = path(capacities);
        let width = Width::of(&Comm::alone(), &network, true).unwrap();
        assert_eq!(width.bits, bits, "{capacities:?}");
        for threads in [1, 2] {
            check_algorithm(&network, Algorithm::Tsdpa, threads);
        }
    }
}

#[test]
fn flows_past_the_widest_sum_name_the_way_out() {
    check_algorithm(&path(&[(1 << 125) - 1; 2]), Algorithm::Tsdpa, 2);
    let mut network = path(&[1 << 125; 2]);
    for (decimals, advice) in [(0, "a larger unit"), (3, "--round")] {
        network.decimals = decimals;
        let mut options = Options::default();
        let value = solve(&network, &options).unwrap().value();
        assert_eq!(value, network.arc(0).capacity);
        options.flows = true;
        let error = solve(&network, &options).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(advice));
    }
}

#[test]
fn bad_terminals_fail_on_every_rank_with_their_cause() {
    let options = Options {
        threads: 3,
        ..Options::default()
    };
    for (sources, sinks, cause) in [
        (&[][..], &[1][..], "no source"),
        (&[0], &[], "no sink"),
        (&[0, 1], &[1], "node 2 is both"),
    ] {
        let network = Network::from_arcs(2, &[(0, 1, 1)], sources, sinks);
        match solve(&network, &options) {
            Err(Error::Invalid(text)) => assert!(text.contains(cause), "{text}"),
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn a_node_limit_is_cut_like_an_arc() {
    let mut network = path(&[9, 9, 9]);
    network.node_limits = vec![(0, 1), (2, 4)];
    let options = Options {
        cut: Some(crate::CutSide::Source),
        ..Options::default()
    };
    let solution = solve(&network, &options).unwrap();
    let cut = solution.cut.unwrap();
    assert_eq!((solution.value, cut.nodes, cut.arcs), (4, vec![2], vec![]));
    assert_eq!(cut.source_side, [true, true, true, false]);
}

#[test]
fn auto_is_exact_with_node_limits_at_any_rank_count() {
    for seed in 0..150 {
        let (mut network, rng) = (random_network(seed), &mut rng(!seed));
        for node in 0..network.node_count() as u32 {
            if rng.random_bool(0.3) {
                network.node_limits.push((node, rng.random_range(0..5)));
            }
        }
        check_algorithm(&network, Algorithm::Auto, 1 + seed as usize % 3);
    }
}
