//! Long, thin and regular networks, on which one flow for each node is easily quadratic.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::Network;
use crate::testing::rng;

type Links = Vec<(u32, u32)>;

/// A name, and the links for about so many nodes.
pub(super) type Shape = (&'static str, fn(u32, &mut ChaCha8Rng) -> Links);

/// Shapes that need no flow for their cut tree.
pub(super) const SERIES_PARALLEL: [Shape; 8] = [
    ("path", |n, _| (1..n).map(|it| (it - 1, it)).collect()),
    ("star", |n, _| (1..n).map(|it| (0, it)).collect()),
    ("tree", |n, rng| {
        (1..n).map(|it| (rng.random_range(0..it), it)).collect()
    }),
    ("caterpillar", |n, _| {
        (1..n).map(|it| ((it - 1) / 3 * 3, it)).collect()
    }),
    ("ring", |n, _| steps(n, &[1])),
    ("ladder", |n, _| lattice(n / 2, 2, false)),
    ("cactus", |n, rng| {
        let ring = |first: u32| {
            let at = rng.random_range(0..first);
            [
                (at, first),
                (first, first + 1),
                (first + 1, first + 2),
                (first + 2, at),
            ]
        };
        (1..n - 2).step_by(3).flat_map(ring).collect()
    }),
    ("ring of rings", |n, _| necklace(n, 8, &steps(8, &[1]))),
];

pub(super) const MESHED: [Shape; 13] = [
    ("wheel", |n, _| wheel(n, 1)),
    ("wheel with two hubs", |n, _| wheel(n, 2)),
    ("prism", |n, _| lattice(n / 2, 2, true)),
    ("tube", |n, _| lattice(n / 5, 5, true)),
    ("strip", |n, _| lattice(n / 3, 3, false)),
    ("Moebius ladder", |n, _| {
        let rungs = (0..n / 2).map(|it| (it, it + n / 2));
        steps(n, &[1]).into_iter().chain(rungs).collect()
    }),
    ("ring with short chords", |n, _| steps(n, &[1, 7])),
    ("ring with random chords", |n, rng| {
        let chords = (0..n / 4).map(|_| (rng.random_range(0..n), rng.random_range(0..n)));
        steps(n, &[1]).into_iter().chain(chords).collect()
    }),
    ("ring of cliques", |n, _| necklace(n, 5, &steps(5, &[1, 2]))),
    ("chain of cliques", |n, _| {
        let clique = |first| {
            steps(5, &[1, 2])
                .into_iter()
                .map(move |it| (first + it.0, first + it.1))
        };
        (0..n - 4).step_by(4).flat_map(clique).collect()
    }),
    ("torus", |n, _| lattice(n.isqrt(), n.isqrt(), true)),
    ("expander", |n, rng| {
        let mut links = Vec::new();
        for _ in 0..3 {
            let order = shuffled(n, rng);
            links.extend(
                steps(n, &[1])
                    .iter()
                    .map(|it| (order[it.0 as usize], order[it.1 as usize])),
            );
        }
        links
    }),
    ("mesh with spurs", |n, rng| {
        let side = (n / 3).isqrt();
        let mut links = lattice(side, side, false);
        links.retain(|it| it.1 == it.0 + 1 || it.0 % side == 0 || rng.random_bool(0.6));
        links.extend((side * side..n).map(|it| (rng.random_range(0..it), it)));
        links
    }),
];

pub(super) fn named(name: &str) -> Shape {
    let mut all = SERIES_PARALLEL.into_iter().chain(MESHED);
    all.find(|shape| shape.0 == name).unwrap()
}

fn shuffled(nodes: u32, rng: &mut ChaCha8Rng) -> Vec<u32> {
    let mut order = Vec::from_iter(0..nodes);
    order.shuffle(rng);
    order
}

/// A ring in which each node is linked to those so many `steps` ahead.
fn steps(nodes: u32, steps: &[u32]) -> Links {
    let links = |node: u32| steps.iter().map(move |step| (node, (node + step) % nodes));
    (0..nodes).flat_map(links).collect()
}

fn lattice(rows: u32, width: u32, wraps: bool) -> Links {
    let (nodes, mut links) = (rows * width, Vec::new());
    for node in 0..nodes {
        if (node + 1) % width > 0 || wraps && width > 2 {
            links.push((node, node / width * width + (node + 1) % width));
        }
        if node + width < nodes || wraps {
            links.push((node, (node + width) % nodes));
        }
    }
    links
}

fn wheel(nodes: u32, hubs: u32) -> Links {
    let rim = nodes - hubs;
    let spokes = (rim..nodes)
        .flat_map(|hub| (0..rim).map(move |it| [(hub, it), (it, hub)][it as usize % 2]));
    steps(rim, &[1]).into_iter().chain(spokes).collect()
}

/// A ring of copies of a `bead` of `size` nodes.
fn necklace(nodes: u32, size: u32, bead: &[(u32, u32)]) -> Links {
    let (beads, mut links) = (nodes / size, Vec::new());
    for first in (0..beads).map(|it| it * size) {
        links.extend(bead.iter().map(|it| (first + it.0, first + it.1)));
        links.push((first + size / 2, (first + size) % (beads * size)));
    }
    links
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Capacities {
    Unit,
    /// Drawn from this range.
    Between(u128, u128),
    /// Each link has more than the one before.
    Rising,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ways {
    One,
    /// Each way has a capacity of its own.
    Two,
    Undirected,
}

/// A network of this shape. An odd `seed` shuffles its nodes.
pub(super) fn network(
    shape: Shape,
    nodes: u32,
    capacities: Capacities,
    ways: Ways,
    seed: u64,
) -> Network {
    let rng = &mut rng(seed);
    let links = shape.1(nodes, rng);
    let nodes = links.iter().map(|it| it.0.max(it.1) + 1).max().unwrap();
    let ids = [Vec::from_iter(0..nodes), shuffled(nodes, rng)];
    let id = |node: u32| ids[seed as usize % 2][node as usize];
    let mut arcs = Vec::new();
    for (index, (tail, head)) in (1..).zip(links) {
        let [there, back] = [(); 2].map(|()| match capacities {
            Capacities::Unit => 1,
            Capacities::Between(least, most) => rng.random_range(least..=most),
            Capacities::Rising => index,
        });
        arcs.push((id(tail), id(head), there));
        match ways {
            Ways::One => {}
            Ways::Two => arcs.push((id(head), id(tail), back)),
            Ways::Undirected => arcs.push((id(head), id(tail), there)),
        }
    }
    Network::from_arcs(nodes as usize, &arcs, &[], &[])
}
