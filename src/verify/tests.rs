use super::*;
use crate::model::solution::Cut;

/// Two routes from 1 to 4 and a rung between them; the maximum is 2.
fn diamond() -> Network {
    let arcs = [(0, 1, 1), (0, 2, 1), (1, 2, 1), (1, 3, 1), (2, 3, 1)];
    Network::from_arcs(4, &arcs, &[0], &[3])
}

fn claim(value: u128, flows: &[u128]) -> Solution {
    Solution {
        value,
        flows: Some(flows.iter().copied().collect()),
        ..Solution::default()
    }
}

fn with_cut(solution: &Solution, side: &[u8], arcs: &[u32], nodes: &[u32]) -> Solution {
    let cut = Cut {
        source_side: side.iter().map(|&inside| inside == 1).collect(),
        arcs: arcs.to_vec(),
        nodes: nodes.to_vec(),
    };
    Solution {
        cut: Some(cut),
        ..solution.clone()
    }
}

#[track_caller]
fn assert_wrong(network: &Network, solution: &Solution, words: &str) {
    match verify(network, solution) {
        Err(Error::Wrong(message)) => assert!(message.contains(words), "{message}"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn each_fault_of_a_flow_is_named() {
    verify(&diamond(), &claim(2, &[1, 1, 0, 1, 1])).unwrap();
    let faults: [(u128, &[u128], &str); 6] = [
        (2, &[1, 1, 0, 1], "4 flows, but the network has 5 arcs"),
        (3, &[1, 2, 0, 1, 2], "arc 2 (from 1 to 3) carries 2"),
        (2, &[1, 1, 1, 1, 1], "node 2: 1 enters and 2 leaves"),
        (3, &[1, 1, 0, 1, 1], "value of 3, but its flows deliver 2"),
        (0, &[0, 0, 0, 0, 0], "not maximum"),
        (1, &[1, 0, 1, 0, 1], "along 1 -> 3 -> 2 -> 4"),
    ];
    for (value, flows, words) in faults {
        assert_wrong(&diamond(), &claim(value, flows), words);
    }
}

#[test]
fn each_fault_of_a_cut_is_named() {
    let (network, flow) = (diamond(), claim(2, &[1, 1, 0, 1, 1]));
    verify(&network, &with_cut(&flow, &[1, 0, 0, 0], &[0, 1], &[])).unwrap();
    let wrong = |side: &[u8], arcs: &[u32], nodes: &[u32], words| {
        assert_wrong(&network, &with_cut(&flow, side, arcs, nodes), words);
    };
    wrong(&[1, 0, 0], &[0, 1], &[], "divides 3 nodes");
    wrong(&[0, 0, 0, 0], &[], &[], "source 1 on the sink side");
    wrong(&[1, 1, 1, 1], &[], &[], "sink 4 on the source side");
    wrong(&[1, 0, 0, 0], &[0], &[], "arc 2 (from 1 to 3) leaves");
    wrong(&[1, 0, 0, 0], &[0, 1, 2], &[], "arc 3 (from 2 to 3) is");
    wrong(&[1, 0, 0, 0], &[0, 1, 1], &[], "an arc twice");
    wrong(&[1, 0, 0, 0], &[0, 1, 9], &[], "the network lacks");
    wrong(&[1, 1, 0, 0], &[1], &[1], "lists node 2");
    wrong(&[1, 1, 0, 0], &[1, 2, 3], &[], "capacity is 3");
}

#[test]
fn a_value_alone_proves_nothing() {
    let error = verify(&diamond(), &Solution::default()).unwrap_err();
    assert!(matches!(&error, Error::Invalid(text) if text.contains("--flows")));
    verify(
        &Network::from_arcs(2, &[], &[0], &[1]),
        &Solution::default(),
    )
    .unwrap();
}

#[test]
fn node_limits_bound_the_flow_and_close_paths() {
    let mut network = Network::from_arcs(3, &[(0, 1, 9), (1, 2, 9)], &[0], &[2]);
    network.node_limits = vec![(0, 1), (1, 4)];
    let best = claim(4, &[4, 4]);
    verify(&network, &with_cut(&best, &[1, 1, 0], &[], &[1])).unwrap();
    assert_wrong(&network, &claim(5, &[5, 5]), "node 2 passes 5");
    assert_wrong(&network, &claim(3, &[3, 3]), "not maximum");
}

#[test]
fn a_path_may_back_through_a_full_node() {
    let ends = [(0, 1), (1, 2), (2, 3), (3, 4), (0, 3), (1, 4)];
    let arcs = ends.map(|(tail, head)| (tail, head, 1));
    let mut network = Network::from_arcs(5, &arcs, &[0], &[4]);
    network.node_limits = vec![(1, 1), (2, 1), (3, 1)];
    let flow = claim(1, &[1, 1, 1, 1, 0, 0]);
    assert_wrong(&network, &flow, "1 -> 4 -> 3 -> 2 -> 5");
}

#[test]
fn unbounded_needs_a_path_that_nothing_limits() {
    let arcs = [(0, 1, INFINITE), (1, 2, INFINITE)];
    let mut network = Network::from_arcs(3, &arcs, &[0], &[2]);
    let unbounded = Solution {
        value: INFINITE,
        ..Solution::default()
    };
    verify(&network, &unbounded).unwrap();
    assert_wrong(&network, &claim(7, &[7, 7]), "not maximum");
    assert_wrong(&network, &claim(7, &[INFINITE; 2]), "an infinite flow");
    assert_wrong(&diamond(), &unbounded, "finite capacity");
    network.node_limits = vec![(1, 7)];
    assert_wrong(&network, &unbounded, "finite capacity");
    verify(&network, &claim(7, &[7, 7])).unwrap();
}

#[test]
fn every_source_and_sink_counts_and_sums_are_wide() {
    let big = 1 << 120;
    let network = Network::from_arcs(4, &[(0, 2, big), (1, 3, big)], &[0, 1], &[2, 3]);
    verify(&network, &claim(2 * big, &[big, big])).unwrap();
    assert_wrong(&network, &claim(2 * big - 1, &[big, big - 1]), "2 -> 4");
}

#[test]
fn sums_never_wrap() {
    let network = Network::from_arcs(3, &[(0, 1, INFINITE); 2], &[0], &[2]);
    let error = verify(&network, &claim(0, &[1 << 127; 2])).unwrap_err();
    assert!(error.to_string().contains("128 bits"), "{error}");
}

#[test]
fn flow_back_into_a_source_is_subtracted() {
    let network = Network::from_arcs(3, &[(0, 1, 5), (1, 0, 5), (1, 2, 3)], &[0], &[2]);
    verify(&network, &claim(3, &[5, 2, 3])).unwrap();
    assert_wrong(&network, &claim(5, &[5, 2, 3]), "deliver 3");
}

#[test]
fn the_solution_may_have_more_or_fewer_decimals() {
    let in_decimals = |decimals, value, flows: &[u128]| Solution {
        decimals,
        ..claim(value, flows)
    };
    let mut network = Network::from_arcs(3, &[(0, 1, 20), (1, 2, 15), (1, 2, 20)], &[0], &[2]);
    network.decimals = 1;
    verify(&network, &in_decimals(0, 2, &[2, 1, 1])).unwrap();
    verify(&network, &in_decimals(2, 200, &[200, 125, 75])).unwrap();
    let over = in_decimals(2, 200, &[200, 151, 49]);
    assert_wrong(&network, &over, "1.51, more than its capacity of 1.5");
}
