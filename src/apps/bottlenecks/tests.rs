use crate::model::amount::INFINITE;
use crate::solve::without_node_limits;
use crate::testing::{cut_capacity, tiny_network};
use crate::{Bottlenecks, Network, Options};

/// By a look at every cut.
fn listed(network: &Network) -> Bottlenecks {
    let plain = without_node_limits(network).unwrap();
    let holds = |side: u32, node: u32| side >> node & 1 == 1;
    let is_cut = |&side: &u32| {
        plain.sources.iter().all(|&it| holds(side, it))
            && !plain.sinks.iter().any(|&it| holds(side, it))
    };
    let capacity = |side: u32| cut_capacity(&plain, |node| holds(side, node));
    let mut cuts = Vec::from_iter((0..1 << plain.node_count()).filter(is_cut));
    let least = cuts.iter().copied().map(capacity).min().unwrap();
    cuts.retain(|&side| capacity(side) == least && least != INFINITE);
    let mut found = Bottlenecks::default();
    for (arc, (tail, head, capacity)) in plain.indexed_arcs().enumerate().take(network.arc_count())
    {
        let crosses = |side: &&u32| capacity > 0 && holds(**side, tail) && !holds(**side, head);
        match cuts.iter().filter(crosses).count() {
            0 => {}
            count if count == cuts.len() => found.always.push(arc),
            _ => found.sometimes.push(arc),
        }
    }
    found
}

#[test]
fn bottlenecks_are_those_of_a_list_of_all_minimum_cuts() {
    let (mut always, mut sometimes) = (0, 0);
    for seed in 0..1000 {
        let mut network = tiny_network(seed);
        if seed % 4 == 0 {
            network.node_limits = vec![(1, u128::from(seed) % 3)];
        }
        if seed % 5 == 0 && network.node_count() > 4 {
            network.sources.push(2);
        }
        let options = Options {
            threads: [1, 1, 1, 1, 1, 2, 3][seed as usize % 7],
            ..Options::default()
        };
        let found = crate::bottlenecks(&network, &options).unwrap();
        assert_eq!(found, listed(&network), "{network:?}");
        always += found.always.len();
        sometimes += found.sometimes.len();
    }
    assert!(
        always.min(sometimes) > 50,
        "{always} and {sometimes} prove little"
    );
}
