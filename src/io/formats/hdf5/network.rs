//! A network in HDF5.

use std::ops::Range;

use super::grid::{GridFile, is_grid};
use super::plain::PlainArcs;
use super::reader::Reader;
use super::writer::{Appender, Column, Writer, set};
use crate::io::formats::counted::{Declared, assign_ids};
use crate::io::formats::slices::OpenArcs;
use crate::io::formats::source::Source;
use crate::io::formats::text::quoted;
use crate::io::formats::{OutputFile, Parsed, ReadOptions, Weights};
use crate::model::amount::INFINITE;
use crate::model::network::{MAX_NODES_OR_ARCS, NodeIds, Numbering, sorted_set, too_many};
use crate::{Network, Quantity, Result};

/// The datasets with an element for each node or for some, which a slice of the arcs cannot use.
const ABOUT_NODES: [&str; 3] = ["ids", "limited_nodes", "x"];
/// The other datasets of a network.
const ABOUT_ARCS: [&str; 5] = ["tails", "heads", "capacities", "sources", "sinks"];
const MOST_NAMES_SHOWN: usize = 12;

/// What the attributes and the lengths of the datasets say.
struct Header {
    declared: Declared,
    first_id: u64,
    decimals: u32,
}

impl Header {
    fn read(file: &Reader) -> Result<Self> {
        if file.text("value")?.is_some() {
            return Err(file.error("this is a solution, where a network was expected"));
        }
        let arcs = file.required("tails", None)?.length;
        let nodes = file
            .number("nodes")?
            .ok_or_else(|| file.error("it has no attribute nodes"))?;
        if nodes > MAX_NODES_OR_ARCS as u64 {
            return Err(file.error(format!(
                "it declares {nodes} nodes, but {}",
                too_many("nodes")
            )));
        }
        let first_id = file.number("first_id")?.unwrap_or(0);
        if first_id.checked_add(nodes.saturating_sub(1)).is_none() {
            return Err(file.error("its ids pass 64 bits"));
        }
        Ok(Self {
            declared: Declared {
                nodes: nodes as usize,
                arcs,
            },
            first_id,
            decimals: file.decimals()?,
        })
    }

    /// The arcs of `range` and all terminals, yet without ids.
    fn read_arcs(
        &self,
        file: &Reader,
        range: Range<usize>,
        options: &ReadOptions,
    ) -> Result<Parsed> {
        let Declared { nodes, arcs } = self.declared;
        if range.len() > MAX_NODES_OR_ARCS {
            return Err(file.error(format!("it has {arcs} arcs, but {}", too_many("arcs"))));
        }
        // Of several slices, just one has the first arc.
        if range.contains(&0) {
            warnings(file, arcs)?
                .iter()
                .for_each(|it| log::warn!("{it}"));
        }
        let ends = |name| file.required(name, Some(arcs))?.nodes(range.clone(), nodes);
        let terminals = |name| {
            file.list(name)?.map_or(Ok(Vec::new()), |list| {
                list.nodes(list.all(), nodes).map(sorted_set)
            })
        };
        let capacities = file.list("capacities")?;
        capacities
            .iter()
            .try_for_each(|list| list.expect_length(arcs))?;
        let mut network = Network {
            tails: ends("tails")?,
            heads: ends("heads")?,
            sources: terminals("sources")?,
            sinks: terminals("sinks")?,
            ..Network::default()
        };
        let weights = if capacities.is_some() {
            Weights::Capacities
        } else {
            Weights::Absent
        };
        if let Some(list) = capacities.filter(|_| options.uses(weights)) {
            network.set_capacities(list.capacities(range, self.decimals, options.round)?);
        }
        Ok(Parsed::directed(network, weights))
    }
}

/// The warnings about datasets and attributes that may bear on the answer, and are not read.
fn warnings(file: &Reader, arcs: usize) -> Result<Vec<String>> {
    let (open, name) = (&file.file, &file.file.name);
    let members = open.checked(open.root.member_names())?;
    let has = |name: &str| members.iter().any(|it| it == name);
    let is_read = |name: &str| match name {
        "node_limits" => has("limited_nodes"),
        "y" => has("x"),
        _ => ABOUT_ARCS.contains(&name) || ABOUT_NODES.contains(&name),
    };
    let may_matter = |name: &str| {
        let is_about_arcs = || open.root.dataset(name).is_ok_and(|it| it.size() == arcs);
        !has("capacities") || name.contains("limit") || name.contains("capacit") || is_about_arcs()
    };
    let unread = members.iter().filter(|it| !is_read(it) && may_matter(it));
    let unread = Vec::from_iter(unread.take(MOST_NAMES_SHOWN).map(|it| quoted(it))).join(", ");
    let mut warnings = Vec::new();
    if !unread.is_empty() && has("capacities") {
        warnings.push(format!("{name}: no use is made of the dataset {unread}"));
    } else if !unread.is_empty() {
        warnings.push(format!(
            "{name}: there is no dataset capacities, so every capacity is 1 and no use is made of {unread}"
        ));
    }
    let attributes = open.checked(open.root.attr_names())?;
    if let Some(attribute) = attributes
        .iter()
        .find(|it| it.to_lowercase().contains("direct"))
    {
        warnings.push(format!(
            "{name}: the attribute {} is not read; each arc runs one way, unless you give --undirected",
            quoted(attribute)
        ));
    }
    Ok(warnings)
}

pub(in crate::io::formats) fn read_network(
    source: Source,
    options: &ReadOptions,
) -> Result<Parsed> {
    let file = Reader::open(source)?;
    if is_grid(&file)? {
        return GridFile::of(file)?.into_network(options);
    }
    let header = Header::read(&file)?;
    let Declared { nodes, arcs } = header.declared;
    let mut parsed = header.read_arcs(&file, 0..arcs, options)?;
    let network = &mut parsed.network;
    if let Some(limited) = file.list("limited_nodes")? {
        let limits = file.required("node_limits", Some(limited.length))?;
        let limits = limits.amounts(limited.all(), header.decimals, options.round)?;
        let quantities = limits
            .amounts
            .iter()
            .map(|units| Quantity::scaled(units, limits.decimals));
        network.limit_nodes(
            &limited
                .nodes(limited.all(), nodes)?
                .into_iter()
                .zip(quantities)
                .collect::<Vec<_>>(),
        )?;
    }
    if file.list("x")?.is_some() {
        network.geography.degrees = file.number("degrees")?.map(|it| it != 0);
        let axis = |name| file.required(name, Some(nodes))?.floats();
        network.coordinates = Some(
            axis("x")?
                .into_iter()
                .zip(axis("y")?)
                .map(Into::into)
                .collect(),
        );
    }
    let Some(ids) = file.list("ids")? else {
        assign_ids(network, header.declared, header.first_id);
        return Ok(parsed);
    };
    ids.expect_length(nodes)?;
    let mut numbering = Numbering::default();
    if let Some((id, _)) = ids
        .texts()?
        .iter()
        .zip(0..)
        .find(|&(id, node)| numbering.text(id) != node)
    {
        return Err(file.error(format!("two nodes have the id {id:?}")));
    }
    numbering
        .finish(network)
        .map_err(|cause| file.error(cause))?;
    Ok(parsed)
}

/// The size of the network, if its arcs can be read in slices.
pub(in crate::io::formats) fn probe(source: Source) -> Result<Option<Declared>> {
    let file = Reader::open(source)?;
    if is_grid(&file)? {
        return GridFile::of(file).map(|_| None);
    }
    for name in ABOUT_NODES {
        if file.list(name)?.is_some() {
            return Ok(None);
        }
    }
    Ok(Some(Header::read(&file)?.declared))
}

/// The `share` of the arcs with all terminals, and the id of node 0.
pub(in crate::io::formats) fn read_slice(
    source: Source,
    options: &ReadOptions,
    share: impl Fn(u64) -> Range<u64>,
) -> Result<(Parsed, u64)> {
    let file = Reader::open(source)?;
    let header = Header::read(&file)?;
    let Range { start, end } = share(header.declared.arcs as u64);
    Ok((
        header.read_arcs(&file, start as usize..end as usize, options)?,
        header.first_id,
    ))
}

/// The arcs where they lie, if they can be read past the library. The file passed [`probe`].
pub(in crate::io::formats) fn open_arcs(source: Source, options: &ReadOptions) -> Option<OpenArcs> {
    let file = Reader::open(source).ok()?;
    let header = Header::read(&file).ok()?;
    let Declared { nodes, arcs } = header.declared;
    let column = |name| file.required(name, Some(arcs)).ok()?.plain(0..arcs);
    let columns = [column("tails")?, column("heads")?, column("capacities")?];
    let outline = Network {
        ids: NodeIds::Range {
            first: header.first_id,
            count: nodes,
        },
        decimals: header.decimals,
        ..header.read_arcs(&file, 0..0, options).ok()?.network
    };
    Some(OpenArcs {
        outline,
        warnings: warnings(&file, arcs).ok()?,
        arcs: Box::new(PlainArcs {
            file: file.file.raw.try_clone().ok()?,
            columns,
            nodes,
            count: arcs,
        }),
    })
}

pub(in crate::io::formats) fn write_network(
    network: &Network,
    output: OutputFile,
    comments: &[String],
) -> Result<()> {
    let file = Writer::create(output, "tsdpa network")?;
    file.checked(write(network, &file.root, comments))?;
    file.commit()
}

fn write(network: &Network, root: &hdf5::File, comments: &[String]) -> hdf5::Result<()> {
    let nodes = network.node_count();
    set(root, "nodes", &nodes.into())?;
    set(root, "decimals", &network.decimals.into())?;
    set(
        root,
        "comment",
        &(!comments.is_empty()).then(|| comments.join("\n")).into(),
    )?;
    let Network {
        tails,
        heads,
        sources,
        sinks,
        node_limits,
        ..
    } = network;
    for (name, list) in [
        ("tails", tails),
        ("heads", heads),
        ("sources", sources),
        ("sinks", sinks),
    ] {
        write_numbers(root, name, list.iter().map(|&node| node.into()))?;
    }
    write_numbers(root, "capacities", network.capacities.iter())?;
    if !node_limits.is_empty() {
        write_numbers(
            root,
            "limited_nodes",
            node_limits.iter().map(|limit| limit.0.into()),
        )?;
        write_numbers(root, "node_limits", node_limits.iter().map(|limit| limit.1))?;
    }
    if let NodeIds::Range { first, .. } = network.ids {
        set(root, "first_id", &first.into())?;
    } else {
        let mut ids = Column::ids(root, "ids", &network.ids);
        (0..nodes as u32).try_for_each(|node| ids.push_id(&network.ids, node))?;
        ids.finish()?;
    }
    if let Some(positions) = &network.coordinates {
        set(
            root,
            "degrees",
            &network.geography.degrees.map(u32::from).into(),
        )?;
        for (axis, name) in ["x", "y"].into_iter().enumerate() {
            let mut list = Appender::new(root, name, nodes);
            positions
                .iter()
                .try_for_each(|position| list.push(position[axis]))?;
            list.finish()?;
        }
    }
    Ok(())
}

fn write_numbers(
    root: &hdf5::File,
    name: &'static str,
    mut numbers: impl ExactSizeIterator<Item = u128> + Clone,
) -> hdf5::Result<()> {
    // Infinity needs 64 bits, and no more.
    let largest = numbers
        .clone()
        .map(|it| if it == INFINITE { 1 << 32 } else { it })
        .max();
    let mut column = Column::numbers(root, name, numbers.len(), largest.unwrap_or(0));
    numbers.try_for_each(|number| column.push(number))?;
    column.finish()
}
