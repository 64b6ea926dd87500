use rand::RngExt;

use super::{Residual, cancel_cycles};
use crate::generate::generate;
use crate::testing::rng;
use crate::verify::verify;
use crate::{CutSide, Options};

#[test]
fn arcs_merge_while_their_total_fits() {
    let arcs = [
        (0, 1, 5),
        (1, 0, 2),
        (0, 1, 4),
        (1, 1, 9),
        (0, 2, 0),
        (1, 2, u32::MAX),
        (2, 1, 1),
    ];
    let (mut graph, slots) = Residual::build(vec![0; 3], arcs.into_iter(), true);
    assert_eq!(graph.arcs.len(), 6);
    assert_eq!(slots.get(&graph, 0), slots.get(&graph, 2));
    assert_eq!([slots.get(&graph, 3), slots.get(&graph, 4)], [None; 2]);
    graph.push(0, slots.get(&graph, 0).unwrap(), 6);
    assert_eq!(graph.excess, [-6, 6, 0]);
    assert_eq!(
        slots.flows(&graph, arcs.map(|arc| arc.2)),
        [2, 0, 4, 0, 0, 0, 0]
    );
}

#[test]
fn arcs_with_few_twins_stay_apart_and_keep_their_flows() {
    let rng = &mut rng(1);
    let arcs: Vec<_> = (0..30_000)
        .map(|_| {
            let [tail, head] = [(); 2].map(|()| rng.random_range(0..2_000u32));
            let capacity = rng.random_range(0..50u32);
            (tail, head, capacity, rng.random_range(0..=capacity))
        })
        .collect();
    let (graph, slots) = Residual::build_with_flows(vec![0; 2_000], arcs.iter().copied(), true);
    let flows = slots.flows(&graph, arcs.iter().map(|arc| arc.2));
    for (index, &(tail, head, capacity, flow)) in arcs.iter().enumerate() {
        assert_eq!(
            slots.get(&graph, index).is_some(),
            tail != head && capacity > 0
        );
        let Some(slot) = slots.get(&graph, index) else {
            assert_eq!(flows[index], 0);
            continue;
        };
        let (arc, back) = (graph.arcs[slot], graph.arcs[slot].reverse as usize);
        assert!(graph.arcs_of(tail).contains(&slot) && graph.arcs_of(head).contains(&back));
        assert_eq!((arc.head, arc.total, flows[index]), (head, capacity, flow));
        assert_eq!(
            (graph.arcs[back].head, graph.arcs[back].residual),
            (tail, flow)
        );
    }
}

#[test]
fn a_network_too_large_to_merge_unseen_gets_verified_flows() {
    let network = generate("rlg", &[("rows", 40), ("columns", 150)], 1).unwrap();
    let options = Options {
        flows: true,
        cut: Some(CutSide::Sink),
        ..Options::default()
    };
    verify(&network, &crate::solve(&network, &options).unwrap()).unwrap();
}

#[test]
fn cancelling_cycles_keeps_every_excess() {
    let (tails, heads) = ([0, 1, 2, 2, 3, 3], [1, 2, 0, 3, 2, 3]);
    let mut flows = [5u32, 7, 3, 4, 1, 9];
    cancel_cycles(4, &tails, &heads, &mut flows);
    assert_eq!(flows, [2, 4, 0, 3, 0, 0]);
}
