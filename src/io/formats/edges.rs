//! Networks with one edge in each row: CSV, TSV, and the edge lists of SNAP and KONECT.

use rustc_hash::FxHashMap;

use super::counted::Arcs;
use super::table::{self, Column, Row, Table, cell};
use super::text::{Lines, TextWriter, quoted};
use super::{Format, OutputFile, Parsed, ReadOptions, Weights, notes};
use crate::model::network::{MAX_NODES_OR_ARCS, NodeIds, Numbering, too_many, whole_number};
use crate::{Error, Network, Result};

/// Headings of weights that are no capacities.
#[rustfmt::skip]
const LENGTH: &[&str] = &[
    "length", "len", "*length", "distance", "dist", "*distance", "cost", "*cost", "time", "*time",
    "duration", "km", "miles", "metres", "meters",
];

/// The places of the columns in the list that the table is asked for.
const TAIL: usize = 0;
const HEAD: usize = 1;
const CAPACITY: usize = 2;
const OTHER_WEIGHT: usize = 3;
const KIND: usize = 4;
const DIRECTED: usize = 5;

/// The columns in which Gephi and others say that a row is an undirected edge.
const DIRECTIONS: [Column; 2] = [
    Column::optional(&["type", "edge type"]),
    Column::optional(&["directed", "is directed"]),
];

/// What the first line of a KONECT file says.
#[derive(Clone, Copy)]
pub(super) struct Konect {
    is_undirected: bool,
    /// The two columns count their nodes separately.
    is_bipartite: bool,
    is_weighted: bool,
}

impl Konect {
    pub fn parse(line: &str) -> Option<Self> {
        let line = line.trim().strip_prefix('%')?.to_lowercase();
        let mut words = line.split_whitespace();
        let kind = words
            .next()
            .filter(|kind| ["sym", "asym", "bip"].contains(kind))?;
        Some(Self {
            is_undirected: kind != "asym",
            is_bipartite: kind == "bip",
            is_weighted: words.next() != Some("unweighted"),
        })
    }
}

pub(super) fn read(mut lines: Lines, options: &ReadOptions) -> Result<(Parsed, Format)> {
    let name = lines.name().to_owned();
    let banner = first_line(&mut lines)?;
    let konect = Konect::parse(&banner);
    if banner.starts_with("# Undirected graph") && !options.undirected {
        log::warn!(
            "{name} calls itself undirected, but its edges are read as arcs; add --undirected if it lists each once"
        );
    }
    let declared = declared_edges(&mut lines, konect.is_some())?;
    let mut table = open(lines, options)?;
    let (weights, column) = weights(&table, konect, options, &name)?;
    let column = options.uses(weights).then_some(column);

    let (mut arcs, mut numbering) = (Arcs::default(), Numbering::default());
    let has_directions = !table.headings().is_empty() && (table.has(KIND) || table.has(DIRECTED));
    let mut is_edge = Vec::new();
    while let Some(row) = table.next_row()? {
        if has_directions {
            is_edge.push(is_undirected(&row)?);
        }
        let (tail, head) = (row.filled(TAIL)?, row.filled(HEAD)?);
        match konect.is_some_and(|it| it.is_bipartite) {
            true => arcs.push_ends(
                numbering.text(&format!("L{tail}")),
                numbering.text(&format!("R{head}")),
            ),
            false => arcs.push_ends(numbering.text(tail), numbering.text(head)),
        }
        if let Some(column) = column {
            arcs.capacities
                .push(row.quantity(column)?)
                .map_err(|why| row.bad_cell(column, why))?;
        }
        if arcs.len() > MAX_NODES_OR_ARCS {
            return Err(row.error(too_many("arcs")));
        }
    }
    let is_own = !table.notes.is_empty();
    if arcs.len() == 0 && !is_own {
        return Err(Error::input(name, None, "there are no arcs in it"));
    }
    if let Some(declared) = declared.filter(|&it| it > arcs.len() as u64) {
        log::warn!(
            "{name} declares {declared} edges, but has only {}; it may be cut short",
            arcs.len()
        );
    }
    let mut network = arcs.into_network();
    table.notes.nodes().for_each(|id| _ = numbering.text(id));
    let numbered = if is_own {
        numbering.finish(&mut network)
    } else {
        numbering.finish_cells(&mut network)
    };
    numbered.map_err(|cause| Error::input(&name, None, cause))?;
    if !is_own {
        warn_of_look_alikes(&network.ids, &name);
    }
    if !is_own && table.headings().is_empty() && konect.is_none() {
        warn_of_counts(&network, &name);
    }
    let format = if table.is_edge_list() {
        Format::Edges
    } else {
        Format::Csv
    };
    table.notes.apply(&mut network, &name, options.round)?;
    let has_edges = is_edge.contains(&true);
    let is_undirected =
        konect.is_some_and(|it| it.is_undirected) || has_edges && !is_edge.contains(&false);
    if has_edges && !is_undirected && !options.undirected {
        network.add_opposites_of(&is_edge)?;
    }
    Ok((
        Parsed {
            network,
            weights,
            is_undirected,
        },
        format,
    ))
}

fn is_undirected(row: &Row) -> Result<bool> {
    let is_any = |column, words: &[&str]| {
        words
            .iter()
            .any(|it| it.eq_ignore_ascii_case(row.text(column)))
    };
    if is_any(DIRECTED, &["false", "f", "no", "n", "0", "undirected"]) {
        Ok(true)
    } else if is_any(DIRECTED, &["", "true", "t", "yes", "y", "1", "directed"]) {
        Ok(is_any(KIND, &["undirected", "mutual"]))
    } else {
        Err(row.error(format!(
            "the column directed holds {}; write true or false",
            quoted(row.text(DIRECTED))
        )))
    }
}

/// The count in SNAP's `# Nodes: N Edges: M`, or in KONECT's `% M N N`.
fn declared_edges(lines: &mut Lines, is_konect: bool) -> Result<Option<u64>> {
    let mut preview = lines.preview()?.0;
    while let Some(line) = preview
        .next()?
        .filter(|it| matches!(it.first_byte(), None | Some(b'#' | b'%')))
    {
        let text = line.text().to_lowercase().replace(['#', '%', ','], "");
        let count = match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["nodes:", _, "edges:", count, ..] => count,
            [count, _, _] if is_konect => count,
            _ => continue,
        };
        if let Some(count) = whole_number(count.as_bytes()) {
            return Ok(Some(count));
        }
    }
    Ok(None)
}

/// The first line that is not blank.
pub(super) fn first_line(lines: &mut Lines) -> Result<String> {
    let mut preview = lines.preview()?.0;
    while let Some(line) = preview.next()? {
        if line.first_byte().is_some() {
            return Ok(line.text().trim().into());
        }
    }
    Ok(String::new())
}

fn open(lines: Lines, options: &ReadOptions) -> Result<Table> {
    if options.columns.is_empty() {
        let columns = [
            Column::required(table::TAIL),
            Column::required(table::HEAD),
            Column::optional(table::CAPACITY),
            Column::optional(LENGTH),
            DIRECTIONS[0],
            DIRECTIONS[1],
        ];
        return Table::of_format(options.format, lines, &columns, options);
    }
    let name = lines.name().to_owned();
    let names: Vec<[&str; 1]> = options.columns.iter().map(|name| [name.as_str()]).collect();
    let mut columns: Vec<_> = names.iter().map(|name| Column::required(name)).collect();
    // No heading fits a name that is all brackets, so the table lacks the remaining columns.
    columns.resize(OTHER_WEIGHT + 1, Column::optional(&["()"]));
    columns.extend(DIRECTIONS);
    let table = Table::of_format(options.format, lines, &columns, options)?;
    match table.headings() {
        [] => Err(Error::input(
            name,
            None,
            format!(
                "it has no header with the columns {}",
                options.columns.join(", ")
            ),
        )),
        _ => Ok(table),
    }
}

/// What the table's weights stand for, and their column.
fn weights(
    table: &Table,
    konect: Option<Konect>,
    options: &ReadOptions,
    name: &str,
) -> Result<(Weights, usize)> {
    let has_header = !table.headings().is_empty();
    if konect.is_some_and(|it| !it.is_weighted) {
        Ok((Weights::Absent, CAPACITY))
    } else if !has_header && table.width() > 3 && konect.is_none() && options.capacity.is_none() {
        let cause = format!(
            "it has {} columns and no header, so the capacity could be any of them; \
             add a header, or pass --capacity file for the third column or --capacity unit",
            table.width()
        );
        Err(Error::input(name, None, cause))
    } else if table.has(CAPACITY) {
        Ok((Weights::Capacities, CAPACITY))
    } else if table.has(OTHER_WEIGHT) {
        Ok((Weights::Lengths, OTHER_WEIGHT))
    } else {
        let headings = table
            .headings()
            .iter()
            .filter(|heading| !heading.is_empty())
            .count();
        if headings > 2 + usize::from(table.has(KIND)) + usize::from(table.has(DIRECTED))
            && options.columns.is_empty()
            && options.capacity != Some(super::Capacity::Unit)
        {
            log::warn!(
                "{name}: no column is headed capacity; --columns TAIL,HEAD,CAPACITY names one"
            );
        }
        Ok((Weights::Absent, CAPACITY))
    }
}

/// Warns of two names that differ only in case, blanks, invisible marks or leading zeros.
fn warn_of_look_alikes(ids: &NodeIds, file: &str) {
    let NodeIds::Names(names) = ids else { return };
    let is_unseen = |it: char| {
        it.is_whitespace() || matches!(it, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{feff}')
    };
    let key = |name: &str| match whole_number(name.as_bytes()) {
        Some(number) => number.to_string(),
        None => name.to_lowercase().replace(is_unseen, ""),
    };
    let mut seen = FxHashMap::default();
    if let Some((one, other)) = names
        .iter()
        .find_map(|name| Some((seen.insert(key(name), name)?, name)))
    {
        log::warn!(
            "{file}: {} and {} are read as two nodes",
            quoted(one),
            quoted(other)
        );
    }
}

/// Warns of a first row that could be `NODES EDGES`, or a matrix's `ROWS COLUMNS ENTRIES`.
fn warn_of_counts(network: &Network, file: &str) {
    let (nodes, edges) = (network.node_count() as u64, network.arc_count() as u64 - 1);
    let [first, second] =
        [network.tails[0], network.heads[0]].map(|node| network.ids.number_or_name(node).ok());
    let counts_edges = match network.capacities.len() {
        0 => second == Some(edges),
        _ => first == second && network.arc(0).capacity == edges.into(),
    };
    if edges > 2 && counts_edges && first.is_some_and(|id| id <= nodes && id + 2 >= nodes) {
        log::warn!(
            "{file}: the first row is read as an edge; if it counts the nodes and edges, put a # before it"
        );
    }
}

/// Writes `network` as a table with the columns tail, head and capacity.
pub(super) fn write(
    network: &Network,
    file: OutputFile,
    delimiter: &str,
    comments: &[String],
) -> Result<()> {
    let ids = &network.ids;
    if let NodeIds::Names(names) = ids
        && let Some(name) = names
            .iter()
            .find(|name| name.is_empty() || name.trim() != *name || name.contains('\r'))
    {
        return Err(Error::Invalid(format!(
            "a table cannot hold the id {}; write DIMACS or HDF5",
            quoted(name)
        )));
    }
    let mut out = TextWriter::new(file);

    let write_id = |out: &mut TextWriter, node: u32| match ids.number_or_name(node) {
        Ok(number) => _ = out.number(number),
        Err(name) => _ = out.text(&cell(name)),
    };
    // The header comes first, for readers that know nothing of comments.
    out.text(&["tail", "head", "capacity"].join(delimiter))
        .end_line()?;
    let mut is_used = vec![false; ids.len()];
    for ((&tail, &head), capacity) in network
        .tails
        .iter()
        .zip(&network.heads)
        .zip(network.capacities.iter())
    {
        for node in [tail, head] {
            is_used[node as usize] = true;
            write_id(&mut out, node);
            out.text(delimiter);
        }
        out.amount(capacity, network.decimals).end_line()?;
    }
    let mut note = |kind: &str, node: u32, fields: &[String]| {
        write_id(
            out.text("#")
                .text(notes::MARK)
                .text(delimiter)
                .text(kind)
                .text(delimiter),
            node,
        );
        fields
            .iter()
            .fold(&mut out, |out, field| out.text(delimiter).text(field))
            .end_line()
    };
    // Without a note, the reader would take names such as 1.0 for numbers.
    let is_float = |name: &String| name.contains('.') && name.parse::<f64>().is_ok();
    if matches!(ids, NodeIds::Names(names) if names.iter().any(is_float)) {
        is_used[0] = false;
    }
    let unused = (0..)
        .zip(is_used)
        .filter_map(|(node, is_used)| (!is_used).then_some(node));
    for (kind, nodes) in [
        ("source", &network.sources),
        ("sink", &network.sinks),
        ("node", &unused.collect()),
    ] {
        nodes.iter().try_for_each(|&node| note(kind, node, &[]))?;
    }
    notes::of_nodes(network, note)?;
    comments
        .iter()
        .try_for_each(|comment| out.comment("# ", comment))?;
    out.commit()
}
