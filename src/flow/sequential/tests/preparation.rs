//! Peeling, and the choice of direction.

use rand::RngExt;

use super::{assert_drained, residual_network};
use crate::flow::kept::Kept;
use crate::flow::residual::Residual;
use crate::flow::sequential::{Solver, direction, finish};
use crate::model::tuning::{Engine, OneCore};
use crate::testing::{oracle, rng};

#[test]
fn peeling_alone_drains_a_tree_and_leaves_ties_open() {
    for seed in 0..200 {
        let rng = &mut rng(seed);
        let excess = (0..40).map(|_| rng.random_range(-2..=2)).collect();
        let arcs: Vec<_> = (1..40u32)
            .map(|node| {
                (
                    node,
                    rng.random_range(0..node),
                    2u32,
                    rng.random_range(0..=2),
                )
            })
            .collect();
        let (start, _) = Residual::build_with_flows(excess, arcs.into_iter(), false);
        let solver = Solver::new(start.clone(), &OneCore::default());
        assert_eq!(solver.reason(), "each node is decided by its own arcs");
        let graph = solver.into_graph();
        assert_drained(&start, &graph, &oracle(&residual_network(&start)));
    }
}

/// Projects that each need three later ones, with a total profit of `surplus`.
fn closure(surplus: i64) -> Residual<u32> {
    const PROJECTS: u32 = 30_000;
    let rng = &mut rng(1);
    let mut profits: Vec<i64> = (0..PROJECTS)
        .map(|_| rng.random_range(-100..=100))
        .collect();
    let (change, count) = (surplus - profits.iter().sum::<i64>(), i64::from(PROJECTS));
    for (project, profit) in (0..).zip(&mut profits) {
        *profit += change * (project + 1) / count - change * project / count;
    }
    let needs: Vec<_> = (0..3 * PROJECTS)
        .map(|arc| {
            (
                arc / 3,
                (arc / 3 + rng.random_range(1..200)).min(PROJECTS - 1),
                1 << 30,
            )
        })
        .collect();
    Residual::build(profits, needs.into_iter(), false).0
}

/// For the graph and its mirror image, whether it would be mirrored, and the steps if it is not.
fn verdicts(mut graph: Residual<u32>, tuning: &OneCore) -> [(bool, u64); 2] {
    [(); 2].map(|()| {
        let totals = direction::totals::<u32>(graph.excess.iter().copied());
        let pays = direction::mirroring_pays(&graph, totals, false, tuning, &mut 0);
        let flat = |it| Solver::starting_with(it, tuning, |_| Engine::FlatPseudoflow);
        let steps = finish(&mut graph.clone(), flat).steps;
        graph.mirror();
        (pays, steps)
    })
}

#[test]
fn the_scarcer_of_excess_and_deficit_moves() {
    let [plenty, scarce] = verdicts(closure(500_000), &OneCore::default());
    assert!(
        plenty.0 && !scarce.0 && scarce.1 < plenty.1,
        "{plenty:?} {scarce:?}"
    );
}

#[test]
fn windows_find_the_quicker_direction_where_the_totals_are_level() {
    let mut tuning = OneCore::default();
    tuning.trial.fewest_graph_arcs = 0;
    let [one, other] = verdicts(closure(0), &tuning);
    assert_eq!(
        [one.0, other.0],
        [one.1 > other.1, other.1 > one.1],
        "{one:?} {other:?}"
    );
}
