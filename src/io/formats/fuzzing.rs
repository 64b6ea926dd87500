//! What the fuzz targets and the tests of mutated files call. Any bytes must give a sound result
//! or an error that blames the input.

use super::items::{self, Wishes};
use super::source::Source;
use super::{Capacity, DecimalMark, Format, NodeNames, ReadOptions, read_source, solution};
use crate::io::geo;
use crate::model::network::NodeIds;
use crate::{Error, Network, Result};

/// Reads `bytes` as a network in `format`. Their length picks the options.
pub fn fuzz_network(format: Option<Format>, bytes: &[u8]) {
    let mut options = ReadOptions {
        format,
        ..ReadOptions::default()
    };
    match bytes.len() % 12 {
        0 => options.capacity = Some(Capacity::Unit),
        1 => options.capacity = Some(Capacity::File),
        2 => options.undirected = true,
        3 => options.round = Some(2),
        4 => options.decimal_mark = Some(DecimalMark::Comma),
        5 => options.header = Some(true),
        6 => options.columns = ["2", "1", "3", "4"].map(Into::into).into(),
        7 => options.multiply_by = Some("lanes".into()),
        8 => options.node_names = Some(NodeNames::Label),
        _ => {}
    }
    if let Some((network, _)) = or_blamed(source(bytes).and_then(|it| read_source(it, &options))) {
        assert_sound(&network);
    }
}

/// Reads `bytes` as a solution of a small network, and has the checker judge it.
pub fn fuzz_solution(bytes: &[u8]) {
    let arcs = [(0, 1, 5), (0, 1, 2), (1, 2, 4), (0, 2, 1), (2, 1, 9)];
    let mut network = Network::from_arcs(3, &arcs, &[0], &[2]);
    network.node_limits = vec![(1, 3)];
    if let Some(solution) =
        or_blamed(source(bytes).and_then(|it| solution::read(it, &network, true)))
    {
        assert!(solution.flows.iter().all(|flows| flows.len() == arcs.len()));
        or_blamed(crate::verify(&network, &solution));
    }
}

/// Reads `bytes` as a list of nodes, and as a table of their capacities.
pub fn fuzz_nodes(bytes: &[u8]) {
    let mut network = Network::from_arcs(3, &[(0, 1, 5), (1, 2, 4)], &[0], &[2]);
    network.ids = NodeIds::Names(["1", "New York", "a,b"].map(Into::into).into());
    let lines = || super::text::Lines::new(source(bytes)?, None);
    let nodes = or_blamed(lines().and_then(|it| super::nodes::node_list(it, &network.ids.index())));
    assert!(nodes.iter().flatten().all(|&node| node < 3));
    or_blamed(
        lines().and_then(|it| {
            super::nodes::node_capacities(it, &mut network, &ReadOptions::default())
        }),
    );
    assert_sound(&network);
}

/// Reads `bytes` as the positions of nodes, and as an area among them.
pub fn fuzz_places(bytes: &[u8]) {
    let file = saved(bytes, ".geojson");
    let mut network = Network::from_arcs(3, &[(0, 1, 5), (1, 2, 4)], &[0], &[2]);
    network.coordinates = Some(vec![[0.0, 0.0], [1.5, 1.5], [25.0, 60.0]]);
    or_blamed(geo::read_positions(
        &mut network,
        file.path(),
        None,
        &ReadOptions::default(),
    ));
    or_blamed(geo::select(&file.path().to_string_lossy(), &network));
    assert_sound(&network);
}

/// Reads `bytes` as the values of items, as the needs of some, as a block model, and as slopes.
pub fn fuzz_items(bytes: &[u8]) {
    let (file, options) = (saved(bytes, ""), &ReadOptions::default());
    let wishes = Wishes {
        options,
        value: None,
        keeps_rows: bytes.len().is_multiple_of(2),
    };
    let values = saved(b"NBLOCKS: 3\n0 -1\n1 2.5\n2 4\n", ".upit");
    let needs = saved(b"item,needs\n", ".csv");
    for files in [[file.path(), needs.path()], [values.path(), file.path()]] {
        if let Some((items, pairs)) = or_blamed(items::read_listed(files, wishes)) {
            let count = items.values.len();
            assert!(pairs.iter().flatten().all(|&it| (it as usize) < count));
        }
    }
    for shape in [None, Some([3, 1, 2])] {
        let read = or_blamed(items::read_blocks(file.path(), shape, None, wishes));
        if let Some((items, blocks)) = read {
            let (count, cells) = (items.values.len(), blocks.shape.iter().product::<usize>());
            assert_eq!(blocks.cells.as_ref().map_or(cells, Vec::len), count);
            assert!((blocks.cells.iter().flatten()).all(|&it| (it as usize) < cells));
        }
    }
    let network = Network::from_arcs(3, &[(0, 1, 5), (1, 2, 4)], &[0], &[2]);
    if let Some(slopes) = or_blamed(items::read_slopes(file.path(), &network, options)) {
        assert!(slopes.len() == 3 && slopes.iter().all(|it| it >= 0));
    }
}

fn saved(bytes: &[u8], suffix: &str) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::with_suffix(suffix).expect("a temporary file");
    std::fs::write(&file, bytes).expect("room for a temporary file");
    file
}

fn source(bytes: &[u8]) -> Result<Source> {
    Source::from_bytes("fuzzed", bytes.into())
}

fn or_blamed<T>(result: Result<T>) -> Option<T> {
    let is_blamed = |error: &Error| error.is_bad_input() || matches!(error, Error::Wrong(_));
    result
        .map_err(|error| assert!(is_blamed(&error), "{error}"))
        .ok()
}

/// Checks what every solver takes for granted.
fn assert_sound(network: &Network) {
    let Network {
        tails,
        heads,
        sources,
        sinks,
        ..
    } = network;
    let limited: Vec<u32> = network.node_limits.iter().map(|limit| limit.0).collect();
    let nodes = network.node_count();
    assert_eq!([heads.len(), network.capacities.len()], [tails.len(); 2]);
    assert!(
        [tails, heads, sources, sinks, &limited]
            .into_iter()
            .flatten()
            .all(|&node| (node as usize) < nodes)
    );
    assert!(
        [sources, sinks, &limited]
            .iter()
            .all(|set| set.is_sorted_by(|one, next| one < next))
    );
    assert!(
        network
            .coordinates
            .iter()
            .all(|positions| positions.len() == nodes)
    );
    let index = network.ids.index();
    assert!(
        (0..nodes.min(100) as u32).all(|node| index.find(&network.ids.text(node)) == Some(node))
    );
}
