//! What the tests of every solver share: random networks, a plain oracle, and the full check.

use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::flow::problem::{Problem, Role, roles};
use crate::model::amount::INFINITE;
use crate::model::tuning::Tuning;
use crate::{Algorithm, CutSide, Network, Options, Solution};

pub(crate) mod kept;
mod oracle;

pub(crate) use oracle::{Oracle, oracle};

pub(crate) fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// A small network with everything awkward: loops, parallel arcs, ties, several terminals, stray
/// nodes, and capacities of every width. Half are long and thin, so that regions form a chain.
pub(crate) fn random_network(seed: u64) -> Network {
    let rng = &mut rng(seed);
    let nodes = rng.random_range(2..70u32);
    let reach = [nodes, rng.random_range(1..6)][rng.random_range(0..2)];
    let top: u128 = [1, 4, 100, 100, u32::MAX.into(), 1 << 63, 1 << 100][rng.random_range(0..7)];
    let infinite_share = [0.0, 0.0, 0.0, 0.2][rng.random_range(0..4)];
    let arcs: Vec<_> = (0..rng.random_range(0..7 * nodes))
        .map(|_| {
            let tail = rng.random_range(0..nodes);
            let head = rng
                .random_range(tail.saturating_sub(reach / 2 + 1)..=(tail + reach).min(nodes - 1));
            let finite = rng.random_range(0..=top);
            (
                tail,
                head,
                if rng.random_bool(infinite_share) {
                    INFINITE
                } else {
                    finite
                },
            )
        })
        .collect();
    let (mut sources, mut sinks) = (vec![0], vec![nodes - 1]);
    let terminal_share = [0.0, 0.0, 0.05, 0.3][rng.random_range(0..4)];
    for node in 1..nodes - 1 {
        if rng.random_bool(terminal_share) {
            [&mut sources, &mut sinks][rng.random_range(0..2)].push(node);
        }
    }
    sinks.sort_unstable();
    Network::from_arcs(nodes as usize, &arcs, &sources, &sinks)
}

/// A network whose cuts can all be listed, with many ties among them.
pub(crate) fn tiny_network(seed: u64) -> Network {
    let rng = &mut rng(seed);
    let (nodes, top) = (rng.random_range(2..9u32), rng.random_range(1..5));
    let arcs = (0..rng.random_range(nodes..5 * nodes)).map(|_| {
        let [tail, head] = [(); 2].map(|()| rng.random_range(0..nodes));
        let finite = rng.random_range(0..=top);
        (
            tail,
            head,
            if rng.random_bool(0.05) {
                INFINITE
            } else {
                finite
            },
        )
    });
    Network::from_arcs(nodes as usize, &Vec::from_iter(arcs), &[0], &[nodes - 1])
}

/// `network`, whose capacities must fit 32 bits, as solvers see it.
pub(crate) fn narrow_problem(network: &Network) -> Problem<'_, u32> {
    let capacities = network.capacities.iter();
    Problem {
        nodes: network.node_count(),
        tails: &network.tails,
        heads: &network.heads,
        capacities: capacities.map(|it| u32::try_from(it).unwrap()).collect(),
        sources: &network.sources,
        sinks: &network.sinks,
        coordinates: network.coordinates.as_deref(),
    }
}

/// The capacity of the arcs that leave a side.
pub(crate) fn cut_capacity(network: &Network, is_inside: impl Fn(u32) -> bool) -> u128 {
    let leaving = network
        .indexed_arcs()
        .filter(|arc| is_inside(arc.0) && !is_inside(arc.1));
    leaving.map(|arc| arc.2).fold(0, u128::saturating_add)
}

/// Solves `network` for the value alone, then for flows and each cut, and checks all of it.
pub(crate) fn check_algorithm(network: &Network, algorithm: Algorithm, threads: usize) {
    let options = Options {
        algorithm,
        threads,
        tuning: Tuning::small(),
        ..Options::default()
    };
    check_options(network, &options);
}

/// [`check_algorithm`] with any other options.
pub(crate) fn check_options(network: &Network, options: &Options) {
    let wishes = [
        (false, None),
        (true, None),
        (false, Some(CutSide::Source)),
        (true, Some(CutSide::Sink)),
    ];
    for (flows, cut) in wishes {
        let options = Options {
            flows,
            cut,
            ..options.clone()
        };
        check_solution(network, &options, &crate::solve(network, &options).unwrap());
    }
}

/// Compares `solution` with the oracle's, and has the independent checker judge its certificate.
pub(crate) fn check_solution(network: &Network, options: &Options, solution: &Solution) {
    let plain = crate::solve::without_node_limits(network).unwrap();
    let expected = oracle(&plain);
    assert_eq!(solution.value, expected.value, "{options:?} on {network:?}");
    let is_finite = expected.value != INFINITE;
    assert_eq!(solution.flows.is_some(), options.flows && is_finite);
    assert_eq!(solution.cut.is_some(), options.cut.is_some() && is_finite);
    if let (Some(cut), Some(side)) = (&solution.cut, options.cut) {
        let expected = &expected.source_side(side)[..network.node_count()];
        assert_eq!(cut.source_side, expected, "{options:?} on {network:?}");
    }
    if let Some(flows) = &solution.flows {
        assert_acyclic(network, |arc| flows.get(arc) > 0);
        if let Err(error) = crate::verify::verify(network, solution) {
            panic!("{error}: {options:?} on {network:?}");
        }
    }
}

fn assert_acyclic(network: &Network, carries: impl Fn(usize) -> bool) {
    let roles = roles(network.node_count(), &network.sources, &network.sinks);
    let mut onward = vec![Vec::new(); roles.len()];
    let mut entering = vec![0; roles.len()];
    for arc in (0..network.arc_count()).filter(|&arc| carries(arc)) {
        let (tail, head) = (network.tails[arc] as usize, network.heads[arc] as usize);
        assert!(roles[tail] != Role::Sink && roles[head] != Role::Source);
        onward[tail].push(head);
        entering[head] += 1;
    }
    let mut ready: Vec<usize> = (0..roles.len())
        .filter(|&node| entering[node] == 0)
        .collect();
    while let Some(node) = ready.pop() {
        for &head in &onward[node] {
            entering[head] -= 1;
            ready.extend((entering[head] == 0).then_some(head));
        }
    }
    assert!(
        entering.iter().all(|&count| count == 0),
        "a flow cycle in {network:?}"
    );
}

/// A box of cells with some `offsets`, as a list whose axes come in any order. Node 0 is the source.
pub(crate) fn listed_lattice(seed: u64) -> Network {
    let rng = &mut rng(seed);
    let cells = rng.random_range(30..120u32);
    let top = [6, u128::from(u32::MAX), 1 << 60, 1 << 100][rng.random_range(0..4)];
    let mut arcs = Vec::new();
    for offset in (1..14u32).sample(rng, 3).into_iter().chain([14]) {
        let constant = rng
            .random_bool(0.3)
            .then(|| [INFINITE, top][rng.random_range(0..2)]);
        for node in 1..=cells - offset {
            arcs.push((
                node + offset,
                node,
                constant.unwrap_or(rng.random_range(0..=top)),
            ));
            arcs.extend(
                constant
                    .is_none()
                    .then(|| (node, node + offset, rng.random_range(0..=top))),
            );
        }
    }
    for node in 1..=cells {
        let (tail, head) =
            [(0, node), (node, cells + 1), (node, 0), (node, node)][rng.random_range(0..4)];
        arcs.push((tail, head, rng.random_range(0..=top)));
    }
    // A parallel arc or a stray one, now and then.
    arcs.extend([arcs[0], (1, cells, 3), (0, cells + 1, 2)].get(seed as usize % 6));
    Network::from_arcs(cells as usize + 2, &arcs, &[0], &[cells + 1])
}
