use rand::RngExt;

use crate::model::amount::INFINITE;
use crate::model::decimal::Decimal;
use crate::model::network::AmountColumn;
use crate::model::tuning::Tuning;
use crate::testing::{check_solution, random_network, rng};
use crate::{CutSide, Error, Network, NetworkBuilder, Options, Quantity, solve, verify};

fn options(side: CutSide, threads: usize) -> Options {
    Options {
        cut: Some(side),
        threads,
        tuning: Tuning::small(),
        ..Options::default()
    }
}

#[test]
fn a_wide_network_has_the_answers_of_the_same_one_on_one_scale() {
    for seed in 0..150 {
        let (mut narrow, rng) = (random_network(seed), &mut rng(seed));
        narrow.decimals = rng.random_range(0..50);
        let mut wide = narrow.clone();
        wide.widen(Error::Invalid("too wide".into()));
        let limits = (0..seed % 4).map(|_| {
            let limit = Quantity::scaled(rng.random_range(0..90), narrow.decimals);
            (
                rng.random_range(0..narrow.node_count().min(4) as u32),
                limit,
            )
        });
        let limits = Vec::from_iter(limits);
        for network in [&mut narrow, &mut wide] {
            network.limit_nodes(&limits).unwrap();
        }
        for (side, threads) in [(CutSide::Source, 1), (CutSide::Sink, 3)] {
            let expected = solve(&narrow, &options(side, 1)).unwrap();
            check_solution(&narrow, &options(side, 1), &expected);
            let found = solve(&wide, &options(side, threads)).unwrap();
            assert_eq!(found.value(), expected.value(), "{seed}");
            assert_eq!(found.cut, expected.cut, "{seed}");
            assert_eq!(found.sum.is_some(), expected.value != INFINITE);
            verify(&wide, &found).unwrap();
        }
    }
}

#[test]
fn floats_have_the_answers_of_their_decimals() {
    for seed in 0..150 {
        let (mut network, rng) = (random_network(seed), &mut rng(seed));
        let floats = Vec::from_iter((0..network.arc_count()).map(|_| match seed % 4 {
            _ if rng.random_bool(0.03) => f64::INFINITY,
            0 => f64::from(rng.random_range(0..40)) / 100.0,
            1 => f64::from(rng.random_range(0..4)) * 0.1,
            2 => rng.random(),
            _ => (-300.0 * rng.random::<f64>()).exp(),
        }));
        let mut column = AmountColumn::default();
        for &float in &floats {
            let blame = |why| Error::Invalid(format!("{why}"));
            column.push_any(Decimal::of_capacity(float).into(), blame);
        }
        network.set_capacities(column);
        let expected = solve(&network, &options(CutSide::Sink, 1)).unwrap();
        network.set_capacities(AmountColumn::of_floats(floats).unwrap());
        assert!(network.wide.is_none() || seed % 4 > 0);
        for threads in [1, 2] {
            let found = solve(&network, &options(CutSide::Sink, threads)).unwrap();
            assert_eq!(found.value_in_full(), expected.value_in_full(), "{seed}");
            assert_eq!(found.cut, expected.cut, "{seed}");
        }
    }
}

/// Two paths from 1 to 4, of 1e300 and of 1e-300.
fn far_apart() -> Network {
    let mut builder = NetworkBuilder::new();
    for (tail, head, text) in [
        (1, 2, "1e300"),
        (2, 4, "2e300"),
        (1, 3, "1"),
        (3, 4, "1e-300"),
    ] {
        builder.arc(tail, head, text.parse::<Quantity>().unwrap());
    }
    builder.source(1).sink(4);
    builder.build().unwrap()
}

#[test]
fn a_value_of_many_digits_is_given_rounded_and_in_full() {
    let network = far_apart();
    let solution = solve(&network, &options(CutSide::Source, 1)).unwrap();
    let zeros = "0".repeat(299);
    assert_eq!(solution.value_in_full(), format!("10{zeros}.{zeros}1"));
    assert_eq!(solution.value(), network.arc(0).capacity);
    assert_eq!(solution.value().to_f64(), 1e300);
    assert_eq!(solution.cut_arcs(), Some(vec![0, 3]));
}

#[test]
fn the_other_questions_refuse_a_wide_network() {
    let (network, plain) = (&far_apart(), &Options::default());
    let with_flows = Options {
        flows: true,
        ..Options::default()
    };
    for error in [
        solve(network, &with_flows).err(),
        crate::bottlenecks(network, plain).err(),
        crate::pair_values(network, [(1, 4)], plain).err(),
        crate::cut_tree(network, plain).err(),
        crate::global_cut(network, plain).err(),
        crate::Incremental::new(network).err(),
    ] {
        let message = error.unwrap().to_string();
        assert!(
            message.contains("1e300 has more than 38 digits"),
            "{message}"
        );
    }
}
