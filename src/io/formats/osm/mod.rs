//! The drivable roads of an OpenStreetMap `.osm.pbf` extract.
//!
//! A junction is a node where drivable ways meet, cross themselves or end. Each stretch of a way
//! between two junctions becomes one arc, or two if it is two-way. Where an extract lacks some of
//! a way's nodes, the way is broken there, never bridged, and the loose ends are noted.
//!
//! Two passes, ways and then nodes, keep memory in step with the roads rather than the file.

mod tags;

use osmpbf::{BlobDecode, BlobReader, HeaderBBox, PrimitiveBlock, Way};
use rustc_hash::FxHashMap;

use self::tags::{Direction, Tags};
use crate::model::amount::Amounts;
use crate::model::network::{Geography, Road, Streets, is_on_earth};
use crate::model::network::{MAX_NODES_OR_ARCS, NodeIds, sorted_set};
use crate::{Error, Network};

/// A step that does not know the file's name fails with a bare cause.
type Result<T, E = Error> = std::result::Result<T, E>;

const KNOWN_FEATURES: [&str; 3] = ["OsmSchema-V0.6", "DenseNodes", "LocationsOnWays"];

/// A drivable way. A one-way one lists its nodes in the direction of travel.
struct Drivable {
    id: i64,
    nodes: Vec<i64>,
    name: Option<String>,
    is_major: bool,
    is_one_way: bool,
}

type Positions = FxHashMap<i64, [f64; 2]>;

/// The drivable roads of an OpenStreetMap extract, with unit capacities and coordinates.
pub(crate) fn read_osm(name: &str, bytes: &[u8]) -> Result<Network> {
    let read = || {
        let mut boxes = Vec::new();
        let (ways, positions) = read_ways_and_positions(bytes, &mut boxes)?;
        assemble(&ways, &positions, &boxes)
    };
    read().map_err(|cause| Error::input(name, None, cause))
}

/// Makes every road of a network that has streets two-way.
pub(crate) fn open_both_ways(network: &mut Network) {
    let Some(streets) = &mut network.geography.streets else {
        return;
    };
    let forwards = (0..network.tails.len()).filter(|&arc| !streets.runs_backwards(arc as u32));
    let ends = forwards.map(|arc| (network.tails[arc], network.heads[arc]));
    (network.tails, network.heads) = ends.flat_map(|(a, b)| [(a, b), (b, a)]).unzip();
    network.capacities = Amounts::U32(vec![1; network.tails.len()]);
    streets.road_of_arc = (0..network.tails.len() as u32).map(|arc| arc / 2).collect();
    streets.entrances.append(&mut streets.exits);
    streets.entrances = sorted_set(std::mem::take(&mut streets.entrances));
}

/// Also adds to `boxes` the areas that the file says it covers.
fn read_ways_and_positions(
    bytes: &[u8],
    boxes: &mut Vec<HeaderBBox>,
) -> Result<(Vec<Drivable>, Positions), String> {
    let (mut ways, mut positions) = (Vec::new(), Positions::default());
    let mut blobs_with_nodes = Vec::new();
    let mut rest = bytes;
    while !rest.is_empty() {
        let blob = rest;
        let Some(block) = next_block(&mut rest, boxes)? else {
            continue;
        };
        for way in block.groups().flat_map(|group| group.ways()) {
            if let Some(drivable) = drivable(&way) {
                let located = way
                    .node_locations()
                    .map(|it| [it.nano_lon(), it.nano_lat()]);
                positions.extend(way.refs().zip(located).filter_map(on_earth));
                ways.push(drivable);
            }
        }
        let has_nodes = |group: osmpbf::PrimitiveGroup| {
            group.nodes().next().is_some() || group.dense_nodes().next().is_some()
        };
        if block.groups().any(has_nodes) {
            blobs_with_nodes.push(blob);
        }
    }
    // Extracts that were joined end to end repeat the ways that they share.
    ways.sort_by_key(|way| way.id);
    ways.dedup_by_key(|way| way.id);

    let wanted: rustc_hash::FxHashSet<i64> =
        ways.iter().flat_map(|way| &way.nodes).copied().collect();
    for mut blob in blobs_with_nodes {
        let block = next_block(&mut blob, boxes)?;
        for group in block.iter().flat_map(PrimitiveBlock::groups) {
            let plain = group
                .nodes()
                .map(|it| (it.id(), [it.nano_lon(), it.nano_lat()]));
            let dense = group.dense_nodes();
            let nodes = plain.chain(dense.map(|it| (it.id(), [it.nano_lon(), it.nano_lat()])));
            positions.extend(
                nodes
                    .filter(|node| wanted.contains(&node.0))
                    .filter_map(on_earth),
            );
        }
    }
    Ok((ways, positions))
}

/// A node with its position in degrees, unless that is the mark of an unknown one.
fn on_earth((id, nanodegrees): (i64, [i64; 2])) -> Option<(i64, [f64; 2])> {
    let position = nanodegrees.map(|it| it as f64 / 1e9);
    is_on_earth(position).then_some((id, position))
}

/// Takes one blob off `rest`, and returns its block if it holds map data. A header's box goes
/// to `boxes`.
fn next_block(
    rest: &mut &[u8],
    boxes: &mut Vec<HeaderBBox>,
) -> Result<Option<PrimitiveBlock>, String> {
    const DAMAGED: &str = "this OpenStreetMap file is damaged or cut short";
    let damaged = |error: osmpbf::Error| format!("{DAMAGED} ({error})");
    let blob = BlobReader::new(rest)
        .next()
        .ok_or(DAMAGED)?
        .map_err(damaged)?;
    match blob.decode().map_err(damaged)? {
        BlobDecode::OsmData(block) => Ok(Some(block)),
        BlobDecode::OsmHeader(header) => {
            boxes.extend(
                header
                    .bbox()
                    .filter(|it| it.left < it.right && it.bottom != it.top),
            );
            let mut needs = header.required_features().iter();
            match needs.find(|need| !KNOWN_FEATURES.contains(&need.as_str())) {
                Some(need) => Err(format!(
                    "this OpenStreetMap file needs the feature {need:?}; \
                     use a plain extract of the present map"
                )),
                None => Ok(None),
            }
        }
        BlobDecode::Unknown(_) => Ok(None),
    }
}

fn drivable(way: &Way) -> Option<Drivable> {
    // Raw tags, because the library's own iterator stops at a name that is not UTF-8.
    let text = |index: u32| {
        Some(String::from_utf8_lossy(
            way.raw_stringtable().get(index as usize)?,
        ))
    };
    let tags = Tags(
        way.raw_tags()
            .filter_map(|(key, value)| text(key).zip(text(value)))
            .collect(),
    );
    if !tags.is_drivable() {
        return None;
    }
    let (mut nodes, direction) = (Vec::from_iter(way.refs()), tags.direction());
    nodes.dedup();
    if direction == Direction::Backwards {
        nodes.reverse();
    }
    Some(Drivable {
        id: way.id(),
        nodes,
        name: tags.name().map(String::from),
        is_major: tags.is_major(),
        is_one_way: direction != Direction::Both,
    })
}

/// The nodes at which a way goes on beyond the extract, each with whether traffic may come in there.
fn loose_ends(ways: &[Drivable], positions: &Positions) -> Vec<(i64, bool)> {
    let steps = ways
        .iter()
        .flat_map(|way| way.nodes.windows(2).map(move |step| (way, step)));
    let ends = steps.filter_map(|(way, step)| {
        match [step[0], step[1]].map(|it| positions.contains_key(&it)) {
            [false, true] => Some((step[1], true)),
            [true, false] => Some((step[0], !way.is_one_way)),
            _ => None,
        }
    });
    ends.collect()
}

fn assemble(
    ways: &[Drivable],
    positions: &Positions,
    boxes: &[HeaderBBox],
) -> Result<Network, String> {
    let pieces: Vec<(&Drivable, &[i64])> = ways
        .iter()
        .flat_map(|way| {
            let pieces = way.nodes.split(|node| !positions.contains_key(node));
            pieces.map(move |piece| (way, piece))
        })
        .filter(|(_, piece)| piece.len() > 1)
        .collect();
    if pieces.is_empty() {
        return Err("this OpenStreetMap file holds no drivable road with its nodes".into());
    }
    let loose_ends = loose_ends(ways, positions);
    let entrances = loose_ends.iter().filter(|end| end.1).map(|end| end.0);
    let junctions = junctions(pieces.iter().map(|piece| piece.1), entrances);
    let index_of: FxHashMap<i64, u32> = junctions.iter().copied().zip(0..).collect();

    let (mut tails, mut heads, mut streets) = (Vec::new(), Vec::new(), Streets::default());
    let mut index_of_name = FxHashMap::default();
    for (way, piece) in pieces {
        let name = way.name.as_ref().map(|name| {
            *index_of_name.entry(name).or_insert_with(|| {
                streets.names.push(name.clone());
                streets.names.len() as u32 - 1
            })
        });
        let (mut tail, mut first_bend) = (index_of[&piece[0]], streets.bends.len());
        for node in &piece[1..] {
            let Some(&head) = index_of.get(node) else {
                streets.bends.push(positions[node]);
                continue;
            };
            let arcs = if way.is_one_way { 1 } else { 2 };
            tails.extend(&[tail, head][..arcs]);
            heads.extend(&[head, tail][..arcs]);
            let road = streets.roads.len() as u32;
            streets.road_of_arc.resize(tails.len(), road);
            streets.roads.push(Road {
                way: way.id,
                name,
                is_major: way.is_major,
                bends: first_bend..streets.bends.len(),
            });
            (tail, first_bend) = (head, streets.bends.len());
        }
    }
    for (node, is_entrance) in loose_ends {
        let list = if is_entrance {
            &mut streets.entrances
        } else {
            &mut streets.exits
        };
        list.extend(index_of.get(&node));
    }
    // An extract may keep its ways whole, but beyond its box it lacks those that meet them.
    let is_beyond = |[x, y]: [f64; 2]| {
        let holds = |it: &HeaderBBox| {
            (it.left..=it.right).contains(&x)
                && (it.bottom.min(it.top)..=it.bottom.max(it.top)).contains(&y)
        };
        !boxes.is_empty() && !boxes.iter().any(holds)
    };
    let beyond = junctions
        .iter()
        .zip(0..)
        .filter(|it| is_beyond(positions[it.0]));
    streets.entrances.extend(beyond.map(|it| it.1));
    streets.entrances = sorted_set(streets.entrances);
    if 2 * streets.roads.len() > MAX_NODES_OR_ARCS {
        return Err(format!("its roads make more than {MAX_NODES_OR_ARCS} arcs"));
    }
    Ok(Network {
        coordinates: Some(junctions.iter().map(|node| positions[node]).collect()),
        // Editors give negative ids to nodes that are not yet uploaded.
        ids: match junctions[0] < 0 {
            true => NodeIds::Names(junctions.iter().map(i64::to_string).collect()),
            false => NodeIds::Numbers(junctions.iter().map(|&id| id as u64).collect()),
        },
        capacities: Amounts::U32(vec![1; tails.len()]),
        tails,
        heads,
        geography: Geography {
            degrees: Some(true),
            streets: Some(streets),
        },
        ..Network::default()
    })
}

/// The nodes, ascending, that end a piece or occur more than once, among the pieces and `entrances`.
fn junctions<'a>(
    pieces: impl Iterator<Item = &'a [i64]>,
    entrances: impl Iterator<Item = i64>,
) -> Vec<i64> {
    let mut uses = Vec::from_iter(entrances);
    uses.sort_unstable();
    uses.dedup();
    for piece in pieces {
        uses.extend(piece);
        uses.extend([piece[0], piece[piece.len() - 1]]);
    }
    uses.sort_unstable();
    let repeated = uses.chunk_by(i64::eq).filter(|run| run.len() > 1);
    repeated.map(|run| run[0]).collect()
}
