//! The work for each node and arc may grow as a logarithm does, but not with the network.

use super::shapes::{Capacities, Shape, network};
use super::*;

/// With ten times the nodes, quadratic work would take ten times the passes.
const SIZES: [u32; 2] = [300, 3000];
const MOST_GROWTH: u64 = 3;
/// About what local flows take. A small network that needs none is no measure for a larger one.
const FEW_PASSES: u64 = 80;

fn check_growth(shape: Shape, capacities: Capacities, ways: Ways, work: fn(&Network) -> u64) {
    let [small, large] = SIZES.map(|nodes| {
        let network = network(shape, nodes, capacities, ways, shape.0.len() as u64);
        work(&network) / (network.node_count() + network.arc_count()) as u64
    });
    assert!(
        large <= MOST_GROWTH * small.max(FEW_PASSES),
        "{small} and then {large} passes: {}, {capacities:?}, {ways:?}",
        shape.0
    );
}

fn work_of_tree(network: &Network) -> u64 {
    let finite = Finite::share(&Comm::alone(), Some(network)).unwrap();
    Tree::grow(&Comm::alone(), &finite).work
}

#[test]
fn the_tree_of_a_series_parallel_network_takes_no_flow() {
    for shape in SERIES_PARALLEL {
        let network = network(shape, 500, Between(1, 100), Ways::Undirected, 1);
        assert_eq!(work_of_tree(&network), 0, "{}", shape.0);
    }
}

#[test]
fn the_work_of_a_tree_is_nearly_linear() {
    for (shape, varied) in MESHED
        .into_iter()
        .zip([Between(1, 3), Rising].into_iter().cycle())
    {
        check_growth(shape, Unit, Ways::Undirected, work_of_tree);
        check_growth(shape, varied, Ways::Undirected, work_of_tree);
    }
    check_growth(
        named("prism"),
        Between(1, 100),
        Ways::Undirected,
        work_of_tree,
    );
}

#[test]
fn the_work_of_a_global_cut_is_nearly_linear() {
    let work = |network: &Network| global::find(network, Pace::default()).unwrap().work;
    for shape in SERIES_PARALLEL.into_iter().chain(MESHED) {
        check_growth(shape, Unit, Ways::One, work);
        check_growth(shape, Unit, Ways::Undirected, work);
        check_growth(shape, Between(100, 102), Ways::Two, work);
    }
}

#[test]
fn kept_labels_alone_take_under_a_hundred_passes_over_a_ring_or_a_torus() {
    let pace = Pace {
        head_start: u64::MAX,
        ..Pace::default()
    };
    for (name, ways) in [("ring", Ways::Two), ("torus", Ways::One)] {
        let network = network(named(name), 3000, Between(100, 102), ways, 1);
        let size = (network.node_count() + network.arc_count()) as u64;
        let passes = global::find(&network, pace).unwrap().work / size;
        assert!((1..100).contains(&passes), "{passes} passes over a {name}");
    }
}
