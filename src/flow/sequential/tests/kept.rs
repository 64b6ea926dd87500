//! Pauses, bounds and changes of a kept solver.

use rand::RngExt;

use crate::flow::residual::Residual;
use crate::flow::sequential::Solver;
use crate::model::tuning::{Engine, OneCore};
use crate::testing::kept::check_kept;
use crate::testing::rng;

#[test]
fn a_kept_solver_pauses_bounds_the_value_and_takes_changes() {
    use Engine::*;
    for seed in 0..150 {
        let rng = &mut rng(seed);
        let nodes = rng.random_range(1..90u32);
        let reach = rng.random_range(1..=nodes);
        let arcs = Vec::from_iter((0..rng.random_range(0..5 * nodes)).map(|_| {
            let tail = rng.random_range(0..nodes);
            let head = (tail + rng.random_range(0..=reach)) % nodes;
            (tail, head, rng.random_range(0..9u32))
        }));
        let share = rng.random_range(0.05..1.0);
        let excess =
            (0..nodes).map(|_| i64::from(rng.random_bool(share)) * rng.random_range(-20..=20));
        let excess = Vec::from_iter(excess);
        let graph = Residual::build(excess.clone(), arcs.iter().copied(), false).0;
        let tuning = [OneCore::small(), OneCore::default()][seed as usize % 2].clone();
        let first = [
            None,
            Some(HPrf),
            Some(Dinic),
            Some(Pseudoflow),
            Some(FlatPseudoflow),
        ];
        check_kept(seed, &excess, &arcs, || {
            Box::new(match first[seed as usize % first.len()] {
                Some(engine) => Solver::starting_with(graph.clone(), &tuning, |_| engine),
                None => Solver::new(graph.clone(), &tuning),
            })
        });
    }
}

#[test]
fn more_supply_costs_only_the_new_work() {
    use crate::flow::kept::{Kept, TO_THE_END};
    const SIDE: u32 = 100;
    let rng = &mut rng(1);
    let excess = Vec::from_iter((0..SIDE * SIDE).map(|_| rng.random_range(-60..=50)));
    let edges = (0..SIDE * (SIDE - 1)).flat_map(|it| [(it, it + 1), (it, it + SIDE)]);
    let arcs = edges.flat_map(|(one, other)| [(one, other, 25u32), (other, one, 25)]);
    let mut solver = Solver::new(Residual::build(excess, arcs, false).0, &OneCore::default());
    solver.drain(TO_THE_END);
    let first = solver.work().steps;
    // The first change may turn the graph round, or take peeled nodes back.
    solver.change_excess(&[(0, 1)]);
    let before = solver.work().steps;
    for node in (0..SIDE * SIDE).step_by(500) {
        solver.change_excess(&[(node, 30)]);
        solver.drain(TO_THE_END);
    }
    let later = solver.work().steps - before;
    assert!(later > 0 && later < first / 20, "{first} {later}");
}

#[test]
fn spells_raise_the_lower_bound_long_before_the_end() {
    use crate::flow::kept::Kept;
    const SIDE: u32 = 60;
    let rng = &mut rng(1);
    // Every node of a grid has excess, which must all pass its first row.
    let excess = Vec::from_iter((0..SIDE * SIDE).map(|it| if it < SIDE { -10_000 } else { 40 }));
    let edges = (0..SIDE * (SIDE - 1)).flat_map(|it| [(it, it + 1), (it, it + SIDE)]);
    let both_ways = edges.flat_map(|(one, other)| [(one, other), (other, one)]);
    let arcs =
        Vec::from_iter(both_ways.map(|(tail, head)| (tail, head, rng.random_range(1..900u32))));
    let graph = Residual::build(excess, arcs.into_iter(), false).0;
    let [plain, eager] = [
        OneCore::default().delivery,
        OneCore::default().delivery_for_a_gap,
    ]
    .map(|delivery| {
        let tuning = OneCore {
            delivery,
            ..OneCore::default()
        };
        let mut solver = Solver::starting_with(graph.clone(), &tuning, |_| Engine::Pseudoflow);
        assert!(!solver.drain(2 * solver.pass()));
        graph.total_excess() - solver.left_over()
    });
    assert!(plain == 0 && eager > 0, "{plain} {eager}");
}
