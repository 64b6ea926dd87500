//! The changes file: a table with the columns scenario, tail, head and capacity.

use std::path::Path;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::Change;
use crate::io::formats::table::{self, Column, Table};
use crate::io::formats::text::quoted;
use crate::io::formats::{ReadOptions, look_alikes, name_of};
use crate::model::network::TwoWay;
use crate::{Error, Network, Quantity, Result};

const SCENARIO: usize = 0;
const TAIL: usize = 1;
const HEAD: usize = 2;
const CAPACITY: usize = 3;

/// Changes that apply together to the unchanged network.
#[derive(Clone, Debug)]
pub(crate) struct Scenario {
    pub name: String,
    pub changes: Vec<Change>,
}

#[derive(Clone, Copy)]
struct Row {
    line: u64,
    scenario: usize,
    tail: u32,
    /// `None` if the tail fails as a whole.
    head: Option<u32>,
    capacity: Quantity,
}

/// The scenarios at `path`, in the order of their first rows. `network` gets as many decimal places
/// as they need. A row about an undirected edge sets both directions.
pub(crate) fn read_scenarios(
    path: &Path,
    network: &mut Network,
    options: &ReadOptions,
) -> Result<Vec<Scenario>> {
    let file = name_of(path);
    let (mut scenarios, mut rows) = read_rows(path, network, options)?;
    if network.two_way != TwoWay::None {
        let opposite = |row: Row| {
            let (tail, head) = (row.head?, Some(row.tail));
            network
                .two_way
                .joins(row.tail, tail)
                .then_some(Row { tail, head, ..row })
        };
        let both_ways = rows.iter().flat_map(|&row| [Some(row), opposite(row)]);
        rows = both_ways.flatten().collect();
    }
    warn_of_likely_slips(&file, &rows, network);

    let blame = |row: &Row, cause: Error| Error::input(&file, Some(row.line), cause.to_string());
    if let Some(finest) = rows.iter().rev().max_by_key(|row| row.capacity.decimals()) {
        let decimals = finest.capacity.decimals();
        (network.rescale(decimals)).map_err(|_| blame(finest, too_fine(decimals)))?;
    }
    // A failed node stays failed, whatever other rows of its scenario say about its arcs.
    rows.sort_by_key(|row| row.head.is_none());
    for row in &rows {
        scenarios[row.scenario].changes.push(match row.head {
            None => Change::FailNode(row.tail),
            Some(head) => Change::Pair {
                tail: row.tail,
                head,
                capacity: units(row.capacity, network.decimals).map_err(|why| blame(row, why))?,
            },
        });
    }
    Ok(scenarios)
}

/// The scenarios, as yet without changes, and the rows.
fn read_rows(
    path: &Path,
    network: &Network,
    options: &ReadOptions,
) -> Result<(Vec<Scenario>, Vec<Row>)> {
    let columns = [
        Column::required(table::SCENARIO).even_if_marked(),
        Column::required(table::TAIL),
        Column::required(table::HEAD),
        Column::required(table::CAPACITY),
    ];
    let mut table = Table::open_with(path, &columns, options)?;
    let index = network.ids.index();
    let (mut scenarios, mut rows) = (Vec::new(), Vec::new());
    let mut numbers: FxHashMap<String, usize> = FxHashMap::default();
    while let Some(row) = table.next_row()? {
        let name = row.text(SCENARIO);
        if name.is_empty() {
            return Err(row.error("the row names no scenario; repeat the name in each of its rows"));
        }
        // An accent may be stored with its letter or after it, and nobody can see which.
        let scenario = *numbers.entry(name.nfc().collect()).or_insert_with(|| {
            let (name, changes) = (name.into(), Vec::new());
            scenarios.push(Scenario { name, changes });
            scenarios.len() - 1
        });
        let tail = row.node(TAIL, &index)?;
        let head = (!row.text(HEAD).is_empty()).then(|| row.node(HEAD, &index));
        let (head, capacity) = (head.transpose()?, row.quantity(CAPACITY)?);
        if head.is_none() {
            check_node_failure(capacity).map_err(|cause| row.error(cause.to_string()))?;
        }
        rows.push(Row {
            line: row.line(),
            scenario,
            tail,
            head,
            capacity,
        });
    }
    if rows.is_empty() && table.headings().is_empty() {
        let cause = "it is empty; expected the columns scenario, tail, head and capacity";
        return Err(Error::input(name_of(path), None, cause));
    }
    if let Some([one, other]) = look_alikes(scenarios.iter().map(|it| it.name.as_str())) {
        log::warn!(
            "{}: {one} and {other} are read as two scenarios; if they are one, spell them alike",
            name_of(path)
        );
    }
    Ok((scenarios, rows))
}

/// Warns once of rows that overrule one another, and once of each kind of row about an arc that
/// does not exist.
fn warn_of_likely_slips(file: &str, rows: &[Row], network: &Network) {
    let pairs = || {
        rows.iter()
            .filter_map(|row| Some((row, (row.tail, row.head?))))
    };
    let between = |(tail, head)| {
        let [tail, head] = [tail, head].map(|node| quoted(&network.ids.text(node)));
        format!("from {tail} to {head}")
    };
    let mut earlier = FxHashMap::default();
    for (row, ends) in pairs() {
        let before = earlier.insert((row.scenario, ends), row);
        if let Some(before) = before.filter(|before| before.capacity != row.capacity) {
            let (line, arc, first) = (row.line, between(ends), before.line);
            log::warn!("{file}, line {line}: this overrules line {first} on the capacity {arc}");
            break;
        }
    }

    let mut exists: FxHashMap<_, _> = pairs().map(|(_, ends)| (ends, false)).collect();
    for (&tail, &head) in network.tails.iter().zip(&network.heads) {
        if let Some(exists) = exists.get_mut(&(tail, head)) {
            *exists = true;
        }
    }
    let absent = pairs().filter(|(_, ends)| !exists[ends]);
    let (failures, new): (Vec<_>, Vec<_>) =
        absent.partition(|(row, _)| row.capacity == Quantity::default());
    if let Some(&(row, (tail, head))) = new.first() {
        let (line, arc) = (row.line, between((tail, head)));
        let mut arcs = network.tails.iter().zip(&network.heads);
        let hint = match arcs.any(|arc| arc == (&head, &tail)) {
            true => "; there is one the other way round",
            false => "",
        };
        log::warn!("{file}, line {line}: there is no arc {arc}, so this row creates one{hint}");
    }
    if let Some(&(row, ends)) = failures.first() {
        let (line, arc) = (row.line, between(ends));
        log::warn!("{file}, line {line}: there is no arc {arc}, so its failure changes nothing");
    }
}

/// Checks the capacity of a row that has no head.
pub(crate) fn check_node_failure(capacity: Quantity) -> Result<()> {
    match capacity == Quantity::default() {
        true => Ok(()),
        false => Err(Error::Invalid(format!(
            "a row without a head fails a node, so its capacity must be 0, not {capacity}"
        ))),
    }
}

/// `capacity` counted in `decimals` places, which are at least its own.
pub(super) fn units(capacity: Quantity, decimals: u32) -> Result<u128> {
    capacity
        .units_at(decimals)
        .ok_or_else(|| too_fine(decimals))
}

pub(super) fn too_fine(decimals: u32) -> Error {
    Error::Invalid(format!(
        "with {decimals} decimal places the capacities span more than 38 digits; \
         give fewer digits, or inf for an arc without a limit"
    ))
}
