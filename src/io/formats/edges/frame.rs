//! A table of edges that is already in memory, as the Python package gets one from pandas.
//!
//! It gives what its CSV file would. The header and the first rows come as CSV, and take a file's
//! path to the roles of the columns. The rows then pass through the same [`ArcList`], which needs
//! only the words about direction and the signs of the numbers. The caller keeps the numbers, and
//! is told which cell each arc takes its capacity from.

#![cfg_attr(not(python), allow(dead_code))]

use std::fmt::Display;

use super::open::{self, HEAD, TAIL};
use crate::io::formats::ReadOptions;
use crate::io::formats::columns::{ArcList, Cells, Choice, is_missing};
use crate::io::formats::look_alikes::warn_of_look_alikes;
use crate::io::formats::table::{self, Column, Guide, Table};
use crate::io::formats::text::{Lines, quoted};
use crate::model::hint::Hint::CapacityColumn;
use crate::model::network::NodeIds;
use crate::support::interrupt;
use crate::{Error, Network, Quantity, Result};

/// The rows by which the columns are judged.
pub(crate) const FIRST_ROWS: usize = table::SAMPLE_ROWS - 1;
/// What messages call it.
const NAME: &str = "the table";
const DELIMITER: u8 = b',';

/// The roles of a table's columns. Places count from 0.
pub(crate) struct Frame {
    pub ends: [usize; 2],
    choice: Choice,
    /// The places of all the columns that `choice` reads.
    places: Vec<usize>,
    headings: Vec<String>,
    options: ReadOptions,
}

/// A column as its distinct texts, and for each row the index of its own. A number may be replaced
/// by any other of its sign.
pub(crate) struct Coded {
    pub place: usize,
    pub texts: Vec<String>,
    pub codes: Vec<u32>,
}

/// What the rows make.
pub(crate) struct RowArcs {
    /// Without capacities.
    pub network: Network,
    /// For each arc twice its row, plus 1 if its capacity is in the column of the way back.
    pub origins: Vec<u32>,
    /// Whether each arc stands for an edge.
    pub is_undirected: bool,
}

fn lines(start: &str) -> Lines {
    Lines::of_bytes(NAME, start.into())
}

/// The places of the tails and the heads, if the header of the CSV text `start` names them.
pub(crate) fn find_ends(start: &str) -> Result<Option<[usize; 2]>> {
    let guide = Guide {
        delimiter: Some(DELIMITER),
        has_header: Some(true),
        has_gaps: false,
        remedy: "",
    };
    let wanted = [table::TAIL, table::HEAD].map(Column::required);
    let table = Table::guided(lines(start), &wanted, guide, &ReadOptions::default())?;
    Ok(ends_of(&table).filter(|_| table.is_by_name()))
}

fn ends_of(table: &Table) -> Option<[usize; 2]> {
    Some([table.place(TAIL)?, table.place(HEAD)?])
}

impl Frame {
    /// `start` is the header and up to [`FIRST_ROWS`] rows, as CSV.
    pub fn open(start: &str, options: ReadOptions) -> Result<Self> {
        let (table, mut choice) =
            open::open(lines(start), Some(DELIMITER), Some(true), None, &options)?;
        let mut places = Vec::new();
        choice.renumber(|_, column| {
            let place = table.place(column).expect("it was wanted by its place");
            places.push(place);
            Ok(place)
        })?;
        if choice.capacity().is_none() && options.capacity.is_none() && options.stand_in().is_none()
        {
            let why = match choice.amounts()[0] {
                Some(_) => "its weights are lengths or costs",
                None => "it has no capacities",
            };
            log::warn!("{NAME}: every capacity is 1, since {why}; {CapacityColumn} names a column");
        }
        log::info!("columns: {}", choice.description);
        Ok(Self {
            ends: ends_of(&table).expect("a table without ends is refused"),
            headings: table.headings().into(),
            choice,
            places,
            options,
        })
    }

    /// The places of the numbers for the way there and the way back.
    pub fn amounts(&self) -> [Option<usize>; 2] {
        self.choice.amounts()
    }

    /// Whether those numbers are the capacities.
    pub fn has_capacities(&self) -> bool {
        self.choice.capacity().is_some()
    }

    /// The places of the columns that decide which arcs a row makes; none if each makes just one.
    pub fn deciding(&self) -> Vec<usize> {
        let is_plain = self.places.iter().all(|&it| Some(it) == self.amounts()[0]);
        if is_plain { &[][..] } else { &self.places }.into()
    }

    /// `rows` has an arc for each row, and `columns` are the [`deciding`](Self::deciding) ones.
    pub fn arcs(mut self, rows: &Network, columns: &[Coded]) -> Result<RowArcs> {
        // The caller fills the gaps, since it has the numbers.
        self.options.missing = None;
        let (back, mut origins) = (self.amounts()[1], Vec::new());
        let mut list = ArcList::new(self.choice, &self.options);
        for (row, (&tail, &head)) in rows.tails.iter().zip(&rows.heads).enumerate() {
            interrupt::check();
            let cells = RowCells {
                row,
                columns,
                headings: &self.headings,
                back,
            };
            list.push([tail, head], false, &cells)?;
            origins.resize(list.arc_count(), 2 * row as u32);
        }
        let parsed = list.finish(NAME)?;
        let mut network = parsed.network;
        for (origin, side) in origins.iter_mut().zip(network.capacities.iter()) {
            *origin += side as u32;
        }
        // In the place of the capacities, the origins follow their arcs.
        network.capacities = origins.into_iter().map(u128::from).collect();
        if !parsed.edges.is_empty() && !self.options.undirected {
            network.add_opposites_of(&parsed.edges)?;
        }
        let origins = std::mem::take(&mut network.capacities);
        network.ids = rows.ids.clone();
        Ok(RowArcs {
            network,
            origins: origins.iter().map(|it| it as u32).collect(),
            is_undirected: parsed.is_undirected,
        })
    }
}

struct RowCells<'a> {
    row: usize,
    columns: &'a [Coded],
    headings: &'a [String],
    /// The place of the capacities of the way back.
    back: Option<usize>,
}

impl Cells for RowCells<'_> {
    fn text(&self, place: usize) -> Option<&str> {
        let column = self.columns.iter().find(|it| it.place == place)?;
        Some(&column.texts[column.codes[self.row] as usize])
    }

    /// Not the number, but which of the two columns holds it.
    fn quantity(&self, place: usize, _: Option<u32>) -> Result<Quantity> {
        Ok(u64::from(Some(place) == self.back).into())
    }

    fn bad_cell(&self, place: usize, fault: &dyn Display) -> Error {
        let text = quoted(self.text(place).unwrap_or_default());
        let heading = quoted(&self.headings[place]);
        self.error(format!("the value {text} under {heading} {fault}"))
    }

    fn error(&self, cause: String) -> Error {
        Error::input(NAME, None, format!("row {}: {cause}", self.row))
    }
}

/// The numbers in the `texts` of one column, with a decimal point and no groups; `None` where one
/// is missing. What is no number stays as it is.
pub(crate) fn numbers(texts: &[String]) -> Result<Vec<Option<String>>> {
    let texts = texts.iter().map(|it| it.trim());
    let mut mark = texts.clone().find_map(table::evident_decimal_mark);
    let number = |text: &str| {
        let plain = table::plain_number(text, &mut mark, DELIMITER)
            .map_err(|why| Error::input(NAME, None, format!("{} {why}", quoted(text))))?;
        Ok(match Quantity::parse(plain.as_bytes(), None) {
            Ok(Quantity::UNBOUNDED) => Some("inf".into()),
            Ok(quantity) => Some(quantity.to_string()),
            Err(_) => (!is_missing(text)).then(|| plain.into()),
        })
    };
    texts.map(number).collect()
}

/// Warns of `names` of nodes that a person would take for one, or for none.
pub(crate) fn review_names(names: Vec<String>) {
    warn_of_look_alikes(&NodeIds::Names(names), NAME);
}
