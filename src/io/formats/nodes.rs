//! Files about the nodes of a network: lists of them, and their capacities.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::ReadOptions;
use super::table::{self, Column, Table};
use super::text::Lines;
use crate::model::network::IdIndex;
use crate::{Error, Network, Quantity, Result};

/// The nodes that the file at `path` lists: a table's `node` column, or ids with any of line ends,
/// commas, semicolons and blanks between them.
pub(crate) fn read_node_list(
    path: &Path,
    index: &IdIndex,
    options: &ReadOptions,
) -> Result<Vec<u32>> {
    node_list(Lines::open_with(path, options)?, index)
}

pub(super) fn node_list(lines: Lines, index: &IdIndex) -> Result<Vec<u32>> {
    let (name, bytes) = (lines.name().to_owned(), lines.into_bytes()?);
    let lines = || Lines::of_bytes(&name, bytes.clone());
    let mut nodes = Vec::new();
    if let Ok(mut table) = Table::new(
        lines(),
        &[Column::required(table::NODE)],
        &ReadOptions::default(),
    ) && table
        .headings()
        .iter()
        .any(|heading| index.find(heading).is_none())
    {
        while let Some(row) = table.next_row()? {
            nodes.push(row.node(0, index)?);
        }
        return Ok(nodes);
    }
    let mut lines = lines();
    while let Some(line) = lines.next()? {
        let found = add_nodes(
            &line.text(),
            &[&[',', ';', '\t'], &[' ']],
            index,
            &mut nodes,
        );
        found.map_err(|cause| line.error(cause))?;
    }
    Ok(nodes)
}

/// Adds the node that `text` names, or else those of its parts between the first `separators`.
fn add_nodes(
    text: &str,
    separators: &[&[char]],
    index: &IdIndex,
    nodes: &mut Vec<u32>,
) -> std::result::Result<(), String> {
    let text = text.trim();
    let unquoted = text.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    if let Some(node) = index
        .find(text)
        .or_else(|| index.find(&unquoted?.replace("\"\"", "\"")))
    {
        nodes.push(node);
    } else if let [first, rest @ ..] = separators {
        let before_comment = text.split(['#', '%']).next().unwrap_or_default();
        for part in before_comment.split(*first) {
            add_nodes(part, rest, index, nodes)?;
        }
    } else if !text.is_empty() {
        index.require(text)?;
    }
    Ok(())
}

/// Limits the flow through the nodes that the table at `path` lists.
pub(crate) fn read_node_capacities(
    path: &Path,
    network: &mut Network,
    options: &ReadOptions,
) -> Result<()> {
    node_capacities(Lines::open_with(path, options)?, network, options)
}

pub(super) fn node_capacities(
    lines: Lines,
    network: &mut Network,
    options: &ReadOptions,
) -> Result<()> {
    let name = lines.name().to_owned();
    let columns = [
        Column::required(table::NODE),
        Column::required(table::CAPACITY),
    ];
    let mut table = Table::new(lines, &columns, options)?;
    if table.headings().is_empty() && table.width() > columns.len() {
        let cause =
            "it has more than two columns and no header; head two of them node and capacity";
        return Err(Error::input(name, None, cause));
    }
    let index = network.ids.index();
    let mut limits: FxHashMap<u32, Quantity> = FxHashMap::default();
    while let Some(row) = table.next_row()? {
        let (node, limit) = (row.node(0, &index)?, row.quantity(1)?);
        if let Some(earlier) = limits
            .insert(node, limit)
            .filter(|&earlier| earlier != limit)
        {
            return Err(row.bad_cell(0, format!("already has the capacity {earlier}")));
        }
    }
    if limits.is_empty() {
        if table.headings().is_empty() {
            let cause = "it is empty; expected the columns node and capacity";
            return Err(Error::input(name, None, cause));
        }
        log::warn!("{name} has no rows, so it limits no node");
    }
    let mut terminals = network.sources.iter().chain(&network.sinks);
    if let Some(&node) = terminals.find(|node| limits.contains_key(node)) {
        let id = network.ids.word(node);
        log::warn!("the capacity of a source or a sink, such as node {id}, has no effect");
    }
    network.limit_nodes(&limits.into_iter().collect::<Vec<_>>())
}
