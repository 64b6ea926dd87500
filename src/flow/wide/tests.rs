use std::collections::VecDeque;

use num_bigint::BigInt;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::flow::problem::roles;
use crate::testing::rng;

type Arcs = Vec<(u32, u32, f64)>;

/// The smallest and the largest source side, by augmenting paths in integers of any length. Node 0
/// is the source and node 1 the sink.
fn oracle(nodes: usize, arcs: &Arcs) -> Option<[Vec<bool>; 2]> {
    let power = |exponent: i32| BigInt::from(10).pow((exponent + 330) as u32);
    let (mut rooms, mut heads, mut out) = (Vec::new(), Vec::new(), vec![Vec::new(); nodes]);
    for &(tail, head, weight) in arcs {
        let (digits, exponent) = weight.exact().parts();
        for (from, to, digits) in [(tail, head, digits), (head, tail, 0)] {
            out[from as usize].push(rooms.len());
            heads.push(to as usize);
            rooms.push(power(exponent.min(320)) * digits);
        }
    }
    // The arc by which a search from a terminal finds each node. That from the sink goes backwards.
    let search = |rooms: &[BigInt], root: usize| {
        let (mut found, mut queue) = (vec![None; nodes], VecDeque::from([root]));
        found[root] = Some(0);
        while let Some(node) = queue.pop_front() {
            for &arc in &out[node] {
                if rooms[arc ^ root] > BigInt::ZERO && found[heads[arc]].is_none() {
                    found[heads[arc]] = Some(arc);
                    queue.push_back(heads[arc]);
                }
            }
        }
        found
    };
    let mut value = BigInt::ZERO;
    loop {
        let found = search(&rooms, 0);
        let before = |&arc: &usize| found[heads[arc ^ 1]].filter(|_| heads[arc ^ 1] != 0);
        let path = Vec::from_iter(std::iter::successors(found[1], before));
        let Some(amount) = path.iter().map(|&arc| &rooms[arc]).min().cloned() else {
            let smallest = found.iter().map(Option::is_some).collect();
            let largest = search(&rooms, 1).iter().map(Option::is_none).collect();
            return (value < power(320)).then_some([smallest, largest]);
        };
        for arc in path {
            rooms[arc] -= &amount;
            rooms[arc ^ 1] += &amount;
        }
        value += amount;
    }
}

/// Checks both cuts, from floats, from decimals and without the first round.
fn check(nodes: usize, arcs: &Arcs) -> Account {
    let (expected, tuning) = (oracle(nodes, arcs), &OneCore::small());
    let exact = Vec::from_iter(arcs.iter().map(|arc| (arc.0, arc.1, arc.2.exact())));
    let (roles, mut account) = (roles(nodes, &[0], &[1]), Account::default());
    for (index, side) in [CutSide::Source, CutSide::Sink].into_iter().enumerate() {
        let expected = expected.as_ref().map(|it| it[index].clone());
        let found = source_side(nodes, &exact, 0, 1, side, tuning);
        assert_eq!(found, expected, "{side:?} of {arcs:?}");
        let start = whole_network(&roles, arcs.iter().copied());
        let found = start.map(|start| later_rounds(start, side, tuning, &mut account));
        assert_eq!(found, expected, "{side:?} of {arcs:?}");
        account = Account::default();
        let found = minimum_cut(&roles, arcs.iter().copied(), side, tuning, &mut account);
        assert_eq!(found, expected, "{side:?} of {arcs:?}");
    }
    account
}

/// A weight near one of `exponents`. Most have one digit, so that sums tie.
fn weight(rng: &mut ChaCha8Rng, exponents: &[i32]) -> f64 {
    let exponent = exponents[rng.random_range(0..exponents.len())];
    let short: f64 = format!("0.{}e{exponent}", rng.random_range(1..4))
        .parse()
        .unwrap();
    match rng.random_range(0..24) {
        0 => 0.0,
        1 => f64::INFINITY,
        2 => short.next_up(),
        3 => short.next_down(),
        4 => short * rng.random::<f64>(),
        _ => short,
    }
}

#[test]
fn both_cuts_are_exact_with_ties_at_every_scale() {
    for seed in 0..1200 {
        let rng = &mut rng(seed);
        let (nodes, reach) = (rng.random_range(2..16), [0, 12, 40, 300][seed as usize % 4]);
        let scales = 0..[1, 2, 3, 30][rng.random_range(0..4)];
        let exponents = Vec::from_iter(scales.map(|_| rng.random_range(-reach..=reach)));
        let arcs = (0..rng.random_range(0..6 * nodes)).map(|_| {
            let [tail, head] = [(); 2].map(|()| rng.random_range(0..nodes));
            let ends = [(0, head), (tail, 1), (tail, head), (tail, head)][rng.random_range(0..4)];
            (ends.0, ends.1, weight(rng, &exponents))
        });
        check(nodes as usize, &arcs.collect());
    }
}

#[test]
fn a_listed_lattice_has_its_first_round_on_diagonals() {
    let mut scattered = 0;
    for seed in 0..150 {
        let rng = &mut rng(seed);
        let (nodes, reach) = (rng.random_range(12..30), [0, 3, 12, 300][seed as usize % 4]);
        let exponents = [0, 0, rng.random_range(-reach..=0)];
        let mut arcs = Arcs::new();
        for node in 2..nodes {
            let pairs = [1, 4].map(|offset| [(node, node + offset), (node + offset, node)]);
            let terminal = [(0, node), (node, 1)][rng.random_range(0..2)];
            let ends = pairs.into_iter().flatten().chain([terminal]);
            let ends = ends.filter(|it| it.0.max(it.1) < nodes);
            arcs.extend(ends.map(|(tail, head)| (tail, head, weight(rng, &exponents))));
        }
        scattered += u32::from(check(nodes as usize, &arcs).has_diagonals);
    }
    assert!(scattered > 100, "{scattered}");
}

#[test]
fn the_least_arc_breaks_a_tie_between_the_greatest() {
    let tie = [(0, 2, 0.1), (0, 2, 0.2), (2, 1, 0.3)];
    let huge = [(0, 2, 1e300), (2, 1, 1e300)];
    for extra in [(0, 2, 0.0), (0, 2, 5e-324), (2, 1, 5e-324)] {
        let arcs = [&tie[..], &huge, &[extra]].concat();
        let sides = oracle(3, &arcs).unwrap().map(|side| side[2]);
        assert_eq!(sides, [extra == (0, 2, 5e-324), extra.0 == 0]);
        check(3, &arcs);
    }
}

/// A noisy picture of a disc with Gaussian weights, and a data term or two seeds.
fn picture(width: u32, sigma: f64, has_data_term: bool) -> Arcs {
    let (rng, middle) = (&mut rng(width.into()), f64::from(width) / 2.0);
    let grey = Vec::from_iter((0..width * width).map(|cell| {
        let radius = (f64::from(cell % width) - middle).hypot(f64::from(cell / width) - middle);
        rng.random::<f64>() * 0.6 + if radius < middle / 2.0 { 0.4 } else { 0.0 }
    }));
    let centre = 2 + width / 2 * (width + 1);
    let mut arcs = vec![(0, centre, f64::INFINITY), (2, 1, 1e9)];
    for (cell, &own) in (0..).zip(&grey) {
        if has_data_term {
            arcs.extend([(0, cell + 2, own), (cell + 2, 1, 1.0 - own)]);
        }
        let right = ((cell + 1) % width > 0).then_some(cell + 1);
        for next in right.into_iter().chain([cell + width]) {
            if let Some(other) = grey.get(next as usize) {
                let weight = (-((own - other) / sigma).powi(2)).exp();
                arcs.extend([(cell + 2, next + 2, weight), (next + 2, cell + 2, weight)]);
            }
        }
    }
    arcs
}

#[test]
fn the_first_round_leaves_little_of_a_picture() {
    for sigma in [0.3, 0.04] {
        let account = check(146, &picture(12, sigma, true));
        assert!(account.open_nodes[0] < 8, "{account:?}");
        check(146, &picture(12, sigma, false));
    }
}

#[test]
fn components_of_any_scales_take_their_rounds_together() {
    let mut arcs = Arcs::new();
    for (node, exponent) in (2..).zip((-280..280).step_by(10)) {
        let scaled = |digit: u32| format!("{digit}e{exponent}").parse().unwrap();
        arcs.extend([1, 2].map(|digit| (0, node, scaled(digit))));
        arcs.push((node, 1, scaled(2 + node % 3)));
    }
    let account = check(58, &arcs);
    assert!(account.open_nodes.len() <= 2, "{account:?}");
}
