use rand::RngExt;

use super::{Residual, cancel_cycles};
use crate::generate::generate;
use crate::testing::{check_algorithm, rng};
use crate::verify::verify;
use crate::{Algorithm, CutSide, Network, Options};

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

#[test]
fn cancelling_leaves_no_cycle_in_a_random_flow() {
    for seed in 0..200 {
        let rng = &mut rng(seed);
        let (nodes, arcs) = (rng.random_range(1..120), rng.random_range(0..300));
        let mut draw = |top| -> Vec<u32> { (0..arcs).map(|_| rng.random_range(0..top)).collect() };
        let (tails, heads, given) = (draw(nodes), draw(nodes), draw(6));
        let mut flows = given.clone();
        cancel_cycles(nodes as usize, &tails, &heads, &mut flows);

        let mut change = vec![0; nodes as usize];
        for arc in 0..arcs {
            let lowered = i64::from(given[arc] - flows[arc]);
            change[tails[arc] as usize] += lowered;
            change[heads[arc] as usize] -= lowered;
        }
        assert!(change.iter().all(|&it| it == 0), "seed {seed}");
        // Without a cycle, some arc always leads to a node that sends nothing.
        let mut left: Vec<usize> = (0..arcs).filter(|&arc| flows[arc] > 0).collect();
        while !left.is_empty() {
            let senders: Vec<u32> = left.iter().map(|&arc| tails[arc]).collect();
            left.retain(|&arc| senders.contains(&heads[arc]));
            assert!(left.len() < senders.len(), "seed {seed}");
        }
    }
}

#[test]
fn two_way_networks_are_exact_in_each_order_and_with_each_flaw() {
    for seed in 0..240 {
        let rng = &mut rng(seed);
        let (nodes, is_sorted, flaw) = (rng.random_range(4..30u32), seed % 2 == 0, seed / 2 % 6);
        let top = if flaw == 1 { u32::MAX } else { 5 };
        let mut arcs = Vec::new();
        for _ in 0..3 * nodes {
            let [one, other] = [(); 2].map(|()| rng.random_range(0..nodes));
            arcs.extend(
                [(one, other), (other, one)]
                    .map(|(tail, head)| (tail, head, rng.random_range(1..=top))),
            );
        }
        match flaw {
            2 => arcs[7].2 = 0,
            3 => arcs[7] = arcs[6],
            _ => (),
        }
        if is_sorted {
            arcs.sort_by_key(|arc| arc.0);
        }
        let wide: Vec<_> = arcs
            .iter()
            .map(|arc| (arc.0, arc.1, arc.2.into()))
            .collect();
        let network = Network::from_arcs(nodes as usize, &wide, &[0], &[nodes - 1]);
        check_algorithm(&network, Algorithm::Auto, 1);

        let flowing: Vec<_> = arcs
            .iter()
            .map(|arc| (arc.0, arc.1, arc.2, rng.random_range(0..=arc.2)))
            .collect();
        let excess = vec![0; nodes as usize];
        let (graph, slots) =
            Residual::build_with_flows(excess.clone(), flowing.iter().copied(), true);
        let mut balance = excess.clone();
        for (arc, flow) in flowing
            .iter()
            .zip(slots.flows(&graph, arcs.iter().map(|arc| arc.2)))
        {
            assert!(flow <= arc.2);
            balance[arc.0 as usize] -= i64::from(flow) - i64::from(arc.3);
            balance[arc.1 as usize] += i64::from(flow) - i64::from(arc.3);
        }
        assert_eq!(balance, excess, "seed {seed}");
        if !(1..=3).contains(&flaw) {
            let proper = arcs.iter().filter(|arc| arc.0 != arc.1).count();
            assert!(
                slots.pairs.is_none() && graph.arcs.len() == proper,
                "seed {seed}"
            );
        }
    }
}
