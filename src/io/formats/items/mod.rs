//! Items with values and needs, block models, and the slopes of a parametric cut.

mod blocks;
mod minelib;

use std::borrow::Cow;
use std::path::Path;

use rustc_hash::FxHashMap;

pub(crate) use blocks::{Blocks, read_blocks};

use super::ReadOptions;
use super::table::{self, Column, Row, Table};
use super::text::{Lines, quoted};
use crate::model::network::{MAX_NODES_OR_ARCS, NodeId, NodeIds, float_number, too_many};
use crate::model::signed::Signed;
use crate::{Error, Network, Result};

#[rustfmt::skip]
const ITEM: &[&str] = &[
    "item", "item id", "project", "project id", "block", "block id", "task", "id", "name", "node",
];
#[rustfmt::skip]
const VALUE: &[&str] = &[
    "value", "block value", "net value", "economic value", "ebv", "profit", "npv", "weight",
];
#[rustfmt::skip]
const NEEDS: &[&str] = &[
    "needs", "need", "needed", "requires", "required", "depends on", "prerequisite", "predecessor",
];

/// What spreadsheets call a row of sums.
const TOTALS: [&str; 5] = ["total", "totals", "subtotal", "grand total", "sum"];

/// How to read a file of values.
#[derive(Clone, Copy)]
pub(crate) struct Wishes<'a> {
    pub options: &'a ReadOptions,
    /// The heading of the values, if the user named it.
    pub value: Option<&'a str>,
    pub keeps_rows: bool,
}

#[derive(Default)]
pub(crate) struct Items {
    pub ids: NodeIds,
    pub values: Signed,
    /// Whether the ids are names that are all whole numbers.
    is_numbered: bool,
    /// The user's table, if it is one and was asked for.
    pub rows: Option<Rows>,
}

/// A table as lines of CSV.
pub(crate) struct Rows {
    pub delimiter: char,
    pub headings: Vec<String>,
    text: String,
    ends: Vec<usize>,
}

impl Rows {
    /// `names` head a table that has no header.
    fn of(table: &Table, names: &[&str]) -> Self {
        let heading = |place: usize| match table.headings() {
            [] => names.get(place).copied().unwrap_or_default().into(),
            own => table::cell(own.get(place).map_or("", |it| it)).into(),
        };
        Self {
            delimiter: if table.delimiter() == b';' { ';' } else { ',' },
            headings: (0..table.width()).map(heading).collect(),
            text: String::new(),
            ends: vec![0],
        }
    }

    fn push(&mut self, row: &Row) {
        for text in row.cells(self.headings.len()) {
            // A number with a sign is no formula.
            let cell: Cow<str> = match table::is_number(text) {
                true if text.contains(self.delimiter) => format!("\"{text}\"").into(),
                true => text.into(),
                false => table::cell(text),
            };
            self.text.push_str(&cell);
            self.text.push(self.delimiter);
        }
        self.ends.push(self.text.len());
    }

    /// The cells of the row at `index`, each followed by the delimiter.
    pub fn get(&self, index: usize) -> &str {
        &self.text[self.ends[index]..self.ends[index + 1]]
    }
}

impl Items {
    /// The id of `item`: a number if all are numbers, and else a string.
    pub fn json(&self, item: u32) -> serde_json::Value {
        let number = self.is_numbered.then(|| self.ids.id(item).number());
        (number.flatten()).map_or_else(|| self.ids.json(item), Into::into)
    }

    /// Adds the value in `column` of `row`, and the row if they are kept.
    fn push(&mut self, row: &Row, column: usize) -> Result<()> {
        if self.values.len() == MAX_NODES_OR_ARCS {
            return Err(row.error(too_many("nodes")));
        }
        self.rows.iter_mut().for_each(|rows| rows.push(row));
        (self.values.push(row.signed(column)?)).map_err(|why| row.bad_cell(column, why))
    }

    /// Finds an item by its id, or says why there is none.
    pub fn finder(&self) -> impl Fn(&str) -> std::result::Result<u32, String> + '_ {
        let index = self.ids.index();
        move |text| {
            let by_number = || index.find_number(float_number(text).filter(|_| self.is_numbered)?);
            (index.find(text).or_else(by_number))
                .ok_or_else(|| format!("there is no item {} among the values", quoted(text)))
        }
    }
}

/// A required column. If it is the first, a row that starts with `#12` or `#REF!` is no comment.
fn unmissable<'a>(names: &'a [&'a str]) -> Column<'a> {
    Column::required(names).even_if_marked()
}

/// Opens a table with `others` and then the values as its columns.
fn open_values(lines: Lines, others: &[&[&str]], wishes: Wishes) -> Result<(Table, Items)> {
    let (file, named) = (lines.name().to_owned(), wishes.value.map(|it| [it]));
    let names = others
        .iter()
        .copied()
        .chain([named.as_ref().map_or(VALUE, |it| it)]);
    let columns = Vec::from_iter(names.clone().map(unmissable));
    let table = Table::new(lines, &columns, wishes.options)?;
    let names = Vec::from_iter(names.map(|it| it[0]));
    if !table.is_by_name() && (table.width() > names.len() || named.is_some()) {
        let cause = format!(
            "it needs the headings {}; --value names another column for the values",
            names.join(", ")
        );
        return Err(Error::input(file, None, cause));
    }
    let items = Items {
        rows: wishes.keeps_rows.then(|| Rows::of(&table, &names)),
        ..Items::default()
    };
    Ok((table, items))
}

/// Reads a table of items and their values with one of items and what they need, or else MineLib's
/// `.upit` and `.prec`.
pub(crate) fn read_listed(
    [values, needs]: [&Path; 2],
    wishes: Wishes,
) -> Result<(Items, Vec<[u32; 2]>)> {
    let mut lines = Lines::open_with(values, wishes.options)?;
    let (file, is_minelib) = (lines.name().to_owned(), minelib::is_values(&mut lines)?);
    let items = match is_minelib {
        true => minelib::read_values(lines, wishes.options.round)?,
        false => read_values(lines, wishes)?,
    };
    if items.values.len() == 0 {
        return Err(Error::input(file, None, "it lists no items"));
    }
    let mut lines = Lines::open_with(needs, wishes.options)?;
    let is_named = lines.name().to_lowercase().contains(".prec");
    let pairs = match is_named || is_minelib && minelib::could_be_needs(&mut lines)? {
        true => minelib::read_needs(lines, &items)?,
        false => read_needs(lines, &items, wishes.options)?,
    };
    Ok((items, pairs))
}

fn read_values(lines: Lines, wishes: Wishes) -> Result<Items> {
    let (mut table, mut items) = open_values(lines, &[ITEM], wishes)?;
    let (mut names, mut lines) = (Vec::<String>::new(), FxHashMap::default());
    let mut has_marked_name = false;
    while let Some(row) = table.next_row()? {
        let name = row.filled(0)?;
        if let Some(line) = lines.insert(name.to_owned(), row.line()) {
            return Err(row.bad_cell(0, format!("is also on line {line}")));
        }
        if TOTALS.iter().any(|it| it.eq_ignore_ascii_case(name)) {
            let doubt = "counts as an item; remove its row if it sums the others";
            log::warn!("{}", row.bad_cell(0, doubt));
        }
        if name.starts_with(['#', '%']) && !std::mem::replace(&mut has_marked_name, true) {
            let doubt = "counts as an item, and must be in quotes where it starts a row of the \
                         needs; a blank after its first character makes the row a comment";
            log::warn!("{}", row.bad_cell(0, doubt));
        }
        names.push(name.into());
        items.push(&row, 1)?;
    }
    items.is_numbered = (names.iter()).all(|it| NodeId::from(it.as_str()).number().is_some());
    items.ids = NodeIds::Names(names);
    Ok(items)
}

fn read_needs(lines: Lines, items: &Items, options: &ReadOptions) -> Result<Vec<[u32; 2]>> {
    let file = lines.name().to_owned();
    let mut table = Table::new(lines, &[ITEM, NEEDS].map(Column::required), options)?;
    if !table.is_by_name() && table.width() > 2 {
        let cause = "it has more than two columns; head two of them item and needs";
        return Err(Error::input(file, None, cause));
    }
    let (find, mut pairs) = (items.finder(), Vec::new());
    while let Some(row) = table.next_row()? {
        let find = |text| find(text).map_err(|cause| row.error(cause));
        let item = find(row.filled(0)?)?;
        if !row.text(1).is_empty() {
            pairs.push([item, find(row.text(1))?]);
        }
    }
    if pairs.is_empty() {
        log::warn!("{file} lists no needs");
    }
    Ok(pairs)
}

/// The slope of each node of `network`, from a table of some of them.
pub(crate) fn read_slopes(path: &Path, network: &Network, options: &ReadOptions) -> Result<Signed> {
    let columns = [table::NODE, &["slope", "slopes", "rate"]].map(unmissable);
    let mut table = Table::open_with(path, &columns, options)?;
    let refuse = |cause| Err(Error::input(super::name_of(path), None, cause));
    if !table.is_by_name() && table.width() > 2 {
        return refuse("it has more than two columns; head two of them node and slope");
    }
    let (index, mut lines) = (network.ids.index(), FxHashMap::default());
    let (mut nodes, mut slopes) = (Vec::new(), Signed::default());
    while let Some(row) = table.next_row()? {
        let node = row.node(0, &index)?;
        if let Some(line) = lines.insert(node, row.line()) {
            return Err(row.bad_cell(0, format!("is also on line {line}")));
        }
        nodes.push(node);
        (slopes.push((false, row.quantity(1)?))).map_err(|why| row.bad_cell(1, why))?;
    }
    if nodes.is_empty() {
        return refuse("it lists no slopes; expected the columns node and slope");
    }
    Ok(slopes.scattered(&nodes, network.node_count()))
}

/// Adds the number `word`, which is written with a point and no groups, to `values`.
fn push_word(
    values: &mut Signed,
    word: &str,
    round: Option<u32>,
) -> std::result::Result<(), String> {
    let size = word
        .strip_prefix('-')
        .filter(|it| !it.starts_with(['+', '-']));
    let blame = |why: &dyn std::fmt::Display| format!("the value {} {why}", quoted(word));
    let parsed = crate::Quantity::parse(size.unwrap_or(word).as_bytes(), round);
    (values.push((size.is_some(), parsed.map_err(|why| blame(&why))?))).map_err(|why| blame(&why))
}
