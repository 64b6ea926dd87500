//! Round trips and mutations, on seeded random input.

use std::fmt::Write;
use std::path::Path;

use proptest::prelude::*;
use rand::RngExt;

use super::*;
use crate::io::formats::slices::Sliceable;
use crate::io::formats::solution::{self, SolutionFormat, Summary};
use crate::io::formats::{OutputFile, fuzzing, write_network};
use crate::model::network::{NodeIds, for_each_path};
use crate::testing::{random_network, rng};
use crate::{CutSide, Options, Quantity, Solution};

const WRITTEN: &[&str] = &[
    "max",
    "csv",
    "tsv.gz",
    #[cfg(feature = "hdf5")]
    "h5",
];

fn written(network: &Network, path: &Path) -> Network {
    write_network(
        network,
        OutputFile::create(Some(path)).unwrap(),
        &["a\nb".into()],
    )
    .unwrap();
    Network::read(path).unwrap()
}

/// All that a user can see of `network`, whatever the order of its nodes.
fn contents(network: &Network) -> impl PartialEq + std::fmt::Debug + use<> {
    let describe = |node: u32| {
        let roles = [&network.sources, &network.sinks].map(|set| set.contains(&node));
        let limit = network
            .node_limit(node)
            .map(|units| Quantity::scaled(units, network.decimals));
        let position = network
            .coordinates
            .as_ref()
            .map(|all| all[node as usize].map(f64::to_bits));
        (network.ids.text(node), roles, limit, position)
    };
    let mut nodes: Vec<_> = (0..network.node_count() as u32).map(describe).collect();
    nodes.sort();
    (arcs(network), nodes, network.geography.degrees)
}

/// A random network with decimals, limits and positions, and ids of a kind that `seed` picks.
fn rich_network(seed: u64, names: &[String]) -> Network {
    let (mut network, rng) = (random_network(seed), &mut rng(seed));
    let count = network.node_count();
    let name = |node: usize| {
        format!("{0}{node}x{0}", names[node % names.len()])
            .trim()
            .into()
    };
    network.ids = match seed % 4 {
        0 => NodeIds::counted_from_one(count),
        1 => NodeIds::Range { first: 0, count },
        2 => NodeIds::Numbers((0..count as u64).map(|node| node.pow(10)).collect()),
        _ => NodeIds::Names((0..count).map(name).collect()),
    };
    network.decimals = rng.random_range(0..5);
    network.node_limits = (0..count as u32)
        .step_by(9)
        .map(|node| (node, rng.random_range(0..99)))
        .collect();
    let positions = || {
        (0..count)
            .map(|_| [rng.random(), -1e9 * rng.random::<f64>()])
            .collect()
    };
    network.coordinates = seed.is_multiple_of(3).then(positions);
    if network.coordinates.is_some() {
        network.geography.degrees = [None, Some(false), Some(true)][rng.random_range(0..3)];
    }
    network
}

fn awkward_names() -> impl Strategy<Value = Vec<String>> {
    prop::collection::vec("[a-c,;|\"' \t\n#%=+@é\\\\\u{a0}\u{1a}-]{0,4}", 1..20)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_round_trip_loses_nothing(seed: u64, names in awkward_names()) {
        let (network, folder) = (rich_network(seed, &names), tempfile::tempdir().unwrap());
        for extension in WRITTEN {
            let back = written(&network, &folder.path().join(format!("a.{extension}")));
            prop_assert_eq!(contents(&back), contents(&network), "{}", extension);
        }
    }

    #[test]
    fn a_saved_solution_reads_back_the_same(seed: u64, names in awkward_names()) {
        let (network, folder) = (rich_network(seed, &names), tempfile::tempdir().unwrap());
        let options = Options { flows: true, cut: Some(CutSide::Sink), ..Options::default() };
        let (solved, path) = (crate::solve(&network, &options).unwrap(), folder.path().join("a"));
        let formats = [SolutionFormat::Text, SolutionFormat::Json, #[cfg(feature = "hdf5")] SolutionFormat::Hdf5];
        for format in formats {
            let (file, summary) = (OutputFile::create(Some(&path)).unwrap(), Summary::of(&network, &solved));
            let mut writer = solution::begin(file, format, summary, &solved.statistics).unwrap();
            solution::write_pieces(&mut *writer, &network, &solved, true, true).unwrap();
            writer.finish(&solved.statistics).unwrap();
            let back = Solution::read(&path, &network).unwrap();
            let flows = |solution: &Solution| solution.flows().map(Vec::from_iter);
            prop_assert_eq!((back.value(), flows(&back), &back.cut), (solved.value(), flows(&solved), &solved.cut));
        }
    }

    #[test]
    fn paths_run_from_source_to_sink_and_sum_to_the_flow(seed: u64) {
        let network = random_network(seed);
        let solved = crate::solve(&network, &Options { flows: true, ..Options::default() }).unwrap();
        let Some(flows) = solved.flows else { return Ok(()) };
        let mut sums = vec![0; network.arc_count()];
        for_each_path(&network, &flows, |path| {
            assert!(path.flow > 0 && network.sources.contains(&path.nodes[0]));
            assert!(network.sinks.contains(path.nodes.last().unwrap()));
            for (&arc, ends) in path.arcs.iter().zip(path.nodes.windows(2)) {
                assert_eq!(ends, [network.tails[arc as usize], network.heads[arc as usize]]);
                sums[arc as usize] += path.flow;
            }
            Ok(())
        }).unwrap();
        prop_assert_eq!(sums, flows.iter().collect::<Vec<_>>());
    }

    #[test]
    fn slices_add_up_to_the_whole(seed: u64, parts in 1..9usize) {
        let (network, folder) = (random_network(seed), tempfile::tempdir().unwrap());
        for extension in WRITTEN.iter().filter(|it| !it.contains("sv")) {
            let path = folder.path().join(format!("a.{extension}"));
            written(&network, &path);
            let file = Sliceable::probe(&path, &ReadOptions::default()).unwrap().unwrap();
            let slice = |part| Network { ids: network.ids.clone(), ..file.read(part, parts).unwrap().network };
            let found: Vec<_> = (0..parts).flat_map(|part| Vec::from_iter(slice(part).arcs())).collect();
            prop_assert_eq!(found, Vec::from_iter(network.arcs()));
        }
    }

    #[test]
    fn formats_that_are_only_read_give_back_their_edges(seed: u64) {
        let network = random_network(seed);
        let nodes = network.node_count();
        let edges = network.arcs().map(|arc| (arc.tail.number().unwrap(), arc.head.number().unwrap(), arc.capacity));
        let mut edges: Vec<_> = edges.filter(|edge| edge.0 < edge.1 && !edge.2.is_unbounded()).collect();
        edges.sort();
        prop_assume!(edges.len() > 3);
        let (count, mut neighbours) = (edges.len(), vec![String::new(); nodes]);
        for (low, high, capacity) in &edges {
            write!(neighbours[*low as usize - 1], " {high} {capacity}").unwrap();
            write!(neighbours[*high as usize - 1], " {low} {capacity}").unwrap();
        }
        let rows = |end: &str| -> String { edges.iter().map(|(low, high, it)| format!("{low} {high} {it}{end}\n")).collect() };
        let both_ways = edges.iter().map(|(low, high, it)| format!("{low}>{high}:{it} {high}>{low}:{it}"));
        let expected = both_ways.collect::<Vec<_>>().join(" ");
        let options = ReadOptions { undirected: true, ..ReadOptions::default() };
        for (format, text) in [
            (Format::Tntp, format!("<NUMBER OF LINKS> {count}\n{}", rows(" 1 ;"))),
            (Format::Edges, rows("")),
            (Format::Edges, format!("% sym posweighted\n{}", rows(" 7"))),
            (Format::MatrixMarket, format!("%%MatrixMarket matrix coordinate real symmetric\n{nodes} {nodes} {count}\n{}", rows(""))),
            (Format::Metis, format!("{nodes} {count} 1\n{}\n", neighbours.join("\n"))),
        ] {
            let (found, detected) = read_with(text, &options).unwrap();
            prop_assert_eq!((detected, arcs(&found)), (format, expected.clone()));
        }
    }
}

#[test]
fn mutated_files_never_panic() {
    let pieces = [
        "\n",
        "\r",
        " ",
        "\t",
        ",",
        ";",
        "\"",
        "#",
        "%",
        "0",
        "-",
        ".",
        "e9",
        "99999999999999999999",
        "é",
        "\0",
    ];
    let mut above = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    // The Python package's manifest lies one folder down.
    let root = above.nth(cfg!(python).into()).unwrap();
    let files = |folder| std::fs::read_dir(root.join(folder)).unwrap();
    let samples = ["tests/formats", "tests/cases/saved", "fuzz/seeds"]
        .into_iter()
        .flat_map(files);
    let mut samples: Vec<_> = samples.map(|entry| entry.unwrap().path()).collect();
    // These have no checksums, and only the command survives a crash of the HDF5 library.
    samples.retain(|it| {
        it.extension().is_none_or(|it| it != "h5") || !it.parent().unwrap().ends_with("saved")
    });
    samples.sort();
    for (seed, path) in (0..).zip(samples) {
        let (sample, rng) = (std::fs::read(&path).unwrap(), &mut rng(seed));
        for _ in 0..60 {
            let mut bytes = sample.clone();
            for _ in 0..rng.random_range(1..4) {
                let start = rng.random_range(0..=bytes.len());
                let end = bytes.len().min(start + rng.random_range(0..3));
                match rng.random_range(0..8) {
                    0 => bytes.truncate(start),
                    1 | 2 => bytes[start..end].fill(rng.random()),
                    _ => drop(bytes.splice(
                        start..end,
                        pieces[rng.random_range(0..pieces.len())].bytes(),
                    )),
                }
            }
            fuzzing::fuzz_network(None, &bytes);
            fuzzing::fuzz_solution(&bytes);
            fuzzing::fuzz_nodes(&bytes);
            fuzzing::fuzz_places(&bytes);
            if path.parent().unwrap().ends_with("seeds") {
                fuzzing::fuzz_items(&bytes);
            }
        }
    }
}
