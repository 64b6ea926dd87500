use rustc_hash::FxHashSet;

use super::*;
use crate::testing::oracle;

type Given = &'static [(&'static str, u64)];

/// A small member of each family, and its fingerprint. These never change.
#[rustfmt::skip]
const PINNED: [(&str, Given, u64); 16] = [
    ("rlg", &[("rows", 5), ("columns", 9)], 0x996d0a449b430936),
    ("rlg-long-shuffled", &[("rows", 5), ("columns", 9)], 0x3b8ab95a5f2a4b52),
    ("line", &[("columns", 20)], 0x16705da990a5849f),
    ("mesh", &[("rows", 4), ("columns", 7)], 0xfb450b1810d0c394),
    ("genrmf", &[("side", 3), ("frames", 4)], 0x34f2323c9d660bf2),
    ("ak", &[("nodes", 46)], 0xe51128bbd97b4c7d),
    ("segmentation", &[("side", 7)], 0x5caed88583f47c62),
    ("grid", &[("rows", 6), ("columns", 5)], 0x5f26a110ffb708cd),
    ("thinned-grid", &[("rows", 8), ("columns", 9)], 0xf63b6cf467545172),
    ("delaunay", &[("nodes", 300)], 0xf50b59ed05690cf5),
    ("town", &[("nodes", 1_500)], 0x0b4b892f703835eb),
    ("matching", &[("nodes", 41)], 0xf6a92106c3f24474),
    ("power-law", &[("nodes", 90)], 0x830b736111921b13),
    ("lognormal", &[("nodes", 150), ("max-capacity", 9)], 0xf2c4fe561fafdde3),
    ("netgen", &[("nodes", 30), ("arcs", 100)], 0xee6d50215440b766),
    ("random", &[("nodes", 10), ("arcs", 18)], 0xf1a7e7e2d32f67b0),
];

fn ends(network: &Network) -> impl Iterator<Item = (u32, u32)> + '_ {
    std::iter::zip(&network.tails, &network.heads).map(|(&tail, &head)| (tail, head))
}

/// FNV-1a over every number in the network.
fn fingerprint(network: &Network) -> u64 {
    let nodes = [
        &network.sources,
        &network.sinks,
        &network.tails,
        &network.heads,
    ];
    let nodes = nodes.into_iter().flatten().map(|&node| u64::from(node));
    let capacities = network.capacities.iter().map(|capacity| capacity as u64);
    let positions = network.coordinates.iter().flatten().flatten();
    let numbers = nodes
        .chain(capacities)
        .chain(positions.map(|it| it.to_bits()));
    numbers
        .flat_map(u64::to_le_bytes)
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
}

#[test]
fn a_seed_gives_the_same_network_for_ever() {
    let found = PINNED.map(|(name, sizes, _)| fingerprint(&generate(name, sizes, 1).unwrap()));
    assert_eq!(found, PINNED.map(|row| row.2));
}

#[test]
fn another_seed_gives_another_network() {
    for (name, sizes, pinned) in PINNED {
        let other = fingerprint(&generate(name, sizes, 2).unwrap());
        assert_eq!(other == pinned, name == "ak", "{name}");
    }
}

#[test]
fn every_family_is_simple_and_carries_flow_that_shuffling_keeps() {
    for (name, sizes, _) in PINNED {
        let mut recipe = Recipe::new(name, sizes, 1).unwrap();
        let network = recipe.build().unwrap();
        let distinct: FxHashSet<_> = ends(&network).filter(|arc| arc.0 != arc.1).collect();
        assert_eq!(distinct.len(), network.arc_count(), "{name}");
        recipe.shuffle = !recipe.shuffle;
        let shuffled = recipe.build().unwrap();
        assert_ne!(shuffled.tails, network.tails, "{name}");
        let value = oracle(&network).value;
        assert!(value > 0, "{name}");
        assert_eq!(oracle(&shuffled).value, value, "{name}");
    }
}

#[test]
fn the_papers_networks_have_the_papers_sizes() {
    let sizes = [
        ("rlg-long", 1_048_578, 3_145_664),
        ("rlg-wide", 524_290, 1_564_672),
        ("genrmf-long", 651_600, 3_170_220),
        ("genrmf-wide", 3_920, 18_256),
    ];
    for (name, nodes, arcs) in sizes {
        let network = generate(name, &[], 1).unwrap();
        assert_eq!((network.node_count(), network.arc_count()), (nodes, arcs));
    }
    let line = generate("line-moderate", &[], 1).unwrap();
    assert_eq!(line.node_count(), 65_538);
    assert!(line.arc_count().abs_diff(4_186_142) < 1_000);
}

#[test]
fn ak_has_its_known_value() {
    let network = generate("ak", &[("nodes", 4 * 25 + 6)], 1).unwrap();
    assert_eq!(network.arc_count(), 6 * 25 + 7);
    assert_eq!(oracle(&network).value, 2 * 25 + 3);
}

#[test]
fn lognormal_degrees_have_the_papers_mean() {
    let network = generate("lognormal", &[], 1).unwrap();
    let mean = network.arc_count() as f64 / network.node_count() as f64;
    assert!((mean - 127.1).abs() < 8.0, "{mean}");
}

#[test]
fn straight_arcs_of_the_planar_families_never_cross() {
    let planar: [(&str, Given); 3] = [
        ("delaunay", &[("nodes", 20)]),
        ("delaunay", &[("nodes", 120)]),
        ("thinned-grid", &[("rows", 6), ("columns", 7)]),
    ];
    for (name, sizes) in planar {
        let mut recipe = Recipe::new(name, sizes, 3).unwrap();
        recipe.shuffle = true;
        let network = recipe.build().unwrap();
        let points = network.coordinates.as_ref().unwrap();
        let turn = |corners: [u32; 3]| {
            let [a, b, c] = corners.map(|node| points[node as usize].map(|it| it as i64));
            ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).signum()
        };
        let splits = |(a, b), (c, d)| turn([a, b, c]) * turn([a, b, d]) < 0;
        for one in ends(&network) {
            assert_ne!(one, (network.sources[0], network.sinks[0]));
            assert!(!ends(&network).any(|other| splits(one, other) && splits(other, one)));
        }
    }
}

#[test]
fn every_junction_of_a_town_can_be_reached_both_ways() {
    for nodes in [4, 5, 7, 1_200, 2_500] {
        let network = generate("town", &[("nodes", nodes)], 1).unwrap();
        assert_ne!(network.sources, network.sinks);
        let arcs: FxHashSet<_> = ends(&network).collect();
        let two_way: Vec<_> = ends(&network)
            .filter(|&(a, b)| arcs.contains(&(b, a)))
            .collect();
        let mut reached = vec![false; nodes as usize];
        reached[0] = true;
        while reached.contains(&false) {
            let before = reached.clone();
            for &(tail, head) in &two_way {
                reached[head as usize] |= reached[tail as usize];
            }
            assert_ne!(before, reached);
        }
    }
}

#[test]
fn bad_sizes_are_refused_with_their_cause() {
    let cases: [(&str, Given, &str); 9] = [
        ("rlg", &[("rows", 2)], "--rows must be at least 3"),
        ("rlg", &[("columns", 0)], "--columns must be from 1"),
        ("rlg", &[("side", 4)], "rlg has no --side"),
        (
            "rlg",
            &[("rows", 1 << 30), ("columns", 1 << 30)],
            "more than",
        ),
        ("segmentation", &[("side", 1 << 30)], "more than"),
        ("ak", &[("nodes", 100)], "--nodes 98 or 102"),
        ("netgen", &[("nodes", 5), ("arcs", 11)], "from 4 to 10"),
        ("random", &[("nodes", 65), ("arcs", 99)], "use netgen"),
        ("thinned-grid", &[("thinning", 101)], "from 0 to 100"),
    ];
    for (name, sizes, words) in cases {
        let error = generate(name, sizes, 1).unwrap_err();
        assert!(
            error.is_bad_input() && error.to_string().contains(words),
            "{error}"
        );
    }
}

#[test]
fn tiny_sizes_give_a_sound_network_or_an_error() {
    for family in &FAMILIES {
        for choice in 0..4u64.pow(family.sizes.len() as u32) {
            let digits = family.sizes.iter().zip(0..);
            let sizes: Vec<_> = digits
                .map(|(size, at)| (size.0, 1 + (choice >> (2 * at)) % 4))
                .collect();
            match generate(family.name, &sizes, choice) {
                Ok(network) => {
                    let nodes = network.node_count() as u32;
                    assert!(ends(&network).all(|(tail, head)| tail.max(head) < nodes));
                    assert_ne!(network.sources, network.sinks);
                }
                Err(error) => assert!(error.is_bad_input()),
            }
        }
    }
}
