//! Tables as people and spreadsheets save them.
//!
//! The caller names the columns that it wants. They are found by their headings, in any order and
//! below any title, or else taken in the order given. What could be read two ways is an error.

mod layout;
mod marked;
mod numbers;
mod records;

use std::borrow::Cow;
use std::cell::Cell;
use std::path::Path;

use layout::Layout;
use marked::MarkedIds;
pub(crate) use numbers::plain as plain_number;
use records::{BLANKS, Records};

use super::notes::Notes;
use super::text::{Lines, quoted};
use super::{DecimalMark, Format, ReadOptions};
use crate::model::network::IdIndex;
use crate::model::quantity::BadNumber;
use crate::{Error, Quantity, Result};

/// The rows that are looked at to find the layout, comments aside.
pub(super) const SAMPLE_ROWS: usize = 100;

/// The usual headings of each column, the most trusted first.
#[rustfmt::skip]
pub(crate) const TAIL: &[&str] = &[
    "tail", "tail node", "tail id", "from", "from node", "from node id", "from id", "init node",
    "source", "source node", "source node id", "source id", "src", "src id", "u", "origin",
    "origin id", "start node", "start id", "start", "node1", "id1", "node a", "a node", "i", "von",
];
#[rustfmt::skip]
pub(crate) const HEAD: &[&str] = &[
    "head", "head node", "head id", "to", "to node", "to node id", "to id", "term node",
    "target", "target node", "target node id", "target id", "dst", "dst id", "v", "destination",
    "destination id", "dest", "end node", "end id", "end", "node2", "id2", "node b", "b node", "j",
    "nach", "tgt", "sink",
];
#[rustfmt::skip]
pub(crate) const CAPACITY: &[&str] = &[
    "capacity", "cap", "*capaci", "*kapazit", "*bandwidth", "max flow", "upper bound", "upper",
    "limit", "throughput", "weight", "weights", "w", "value", "c",
];
pub(crate) const NODE: &[&str] = &["node", "node id", "id", "nodes", "ids", "vertex", "name"];

/// A column that a caller wants.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    /// Its headings, the most trusted first. Case, punctuation and a unit in brackets do not count.
    /// One of `*` and small letters may be any part of a heading. Messages use the first.
    names: &'a [&'a str],
    is_required: bool,
}

impl<'a> Column<'a> {
    /// The least rank of a heading that is not the column's own name.
    const SYNONYM: usize = 2;

    pub const fn required(names: &'a [&'a str]) -> Self {
        Self {
            names,
            is_required: true,
        }
    }

    pub const fn optional(names: &'a [&'a str]) -> Self {
        Self {
            names,
            is_required: false,
        }
    }

    /// The `headings` that could be this column's, each as its rank and its place, best first.
    fn candidates(&self, headings: &[String]) -> Vec<(usize, usize)> {
        let rank = |heading: &String| {
            let own: String = essence(heading).collect();
            let fits = |name: &&str| match name.strip_prefix('*') {
                Some(part) => own.contains(part),
                None => !own.is_empty() && own.chars().eq(essence(name)),
            };
            let is_exact = self.names[0].eq_ignore_ascii_case(heading);
            if is_exact {
                Some(0)
            } else {
                Some(1 + self.names.iter().position(fits)?)
            }
        };
        let ranked = headings
            .iter()
            .enumerate()
            .filter_map(|(place, heading)| Some((rank(heading)?, place)));
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_unstable();
        ranked
    }
}

/// What counts in a heading: its letters and digits before any bracket, in lower case.
fn essence(heading: &str) -> impl Iterator<Item = char> {
    let letters = heading
        .chars()
        .take_while(|it| !"([".contains(*it))
        .filter(|it| it.is_alphanumeric());
    letters.flat_map(char::to_lowercase)
}

/// A table that is being read.
pub(crate) struct Table {
    records: Records,
    layout: Layout,
    /// What messages call each wanted column.
    names: Vec<String>,
    /// The decimal mark of each wanted column, once it is known.
    marks: Vec<Cell<Option<DecimalMark>>>,
    round: Option<u32>,
    pub(super) notes: Notes,
    marked: MarkedIds,
    has_warned_of_encoding: bool,
    has_warned_of_comments: bool,
}

impl Table {
    /// Opens `path`, or standard input for `-`, with the encoding, decimal mark and rounding of
    /// `options`.
    pub fn open_with(path: &Path, columns: &[Column], options: &ReadOptions) -> Result<Self> {
        Self::new(Lines::open_with(path, options)?, columns, options)
    }

    pub fn new(lines: Lines, columns: &[Column], options: &ReadOptions) -> Result<Self> {
        Self::of_format(None, lines, columns, options)
    }

    /// [`new`](Self::new), with blanks as the delimiter if `format` is an edge list.
    pub(super) fn of_format(
        format: Option<Format>,
        mut lines: Lines,
        columns: &[Column],
        options: &ReadOptions,
    ) -> Result<Self> {
        let forced = (format == Some(Format::Edges)).then_some(BLANKS);
        let delimiter = declared_delimiter(&mut lines)?.or(forced);
        let layout = layout::find(&mut lines, columns, delimiter)?;
        let marks = match options.decimal_mark {
            Some(mark) => vec![Some(mark); columns.len()],
            None => evident_marks(lines.preview()?.0, &layout),
        };
        Ok(Self {
            records: Records::new(lines, layout.delimiter),
            layout,
            names: columns
                .iter()
                .map(|column| column.names[0].into())
                .collect(),
            marks: marks.into_iter().map(Cell::new).collect(),
            round: options.round,
            notes: Notes::default(),
            marked: MarkedIds::default(),
            has_warned_of_encoding: false,
            has_warned_of_comments: false,
        })
    }

    /// Whether the table has the wanted column `column`.
    pub fn has(&self, column: usize) -> bool {
        self.layout.places[column].is_some()
    }

    /// The cells of the header; none if there is no header.
    pub fn headings(&self) -> &[String] {
        &self.layout.headings
    }

    /// The number of columns, wanted or not.
    pub fn width(&self) -> usize {
        self.layout.width
    }

    /// Whether this is a bare list of edges rather than a spreadsheet's table.
    pub(super) fn is_edge_list(&self) -> bool {
        self.layout.delimiter == BLANKS
            || self.layout.delimiter == b'\t' && !self.layout.has_header_row
    }

    /// The next row, past blank rows, comments and repeats of the header.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        while self.records.advance()? {
            let records = &mut self.records;
            if records.is_comment && !records.is_note() && records.width() == self.layout.width {
                self.marked.review_comment(records)?;
            }
            let (
                records,
                Layout {
                    headings, width, ..
                },
            ) = (&self.records, &self.layout);
            let is_heading = |(place, heading): (usize, &String)| records.cell(place) == heading;
            if records.is_note() {
                let mut fields = records.to_vec();
                fields.truncate(records.width());
                self.notes.push(records.line, fields);
            } else if records.line < self.layout.first_line
                || !headings.is_empty() && headings.iter().enumerate().all(is_heading)
            {
                continue;
            } else if records.is_comment {
                self.note_comment();
            } else if records.width() > *width {
                let cells = records.width();
                let hint = if records.delimiter == b',' {
                    "; put a number or a name that holds a comma in quotes"
                } else {
                    ""
                };
                return Err(records.error(format!(
                    "this row has {cells} cells, but the table has {width} columns{hint}"
                )));
            } else {
                self.marked.review_row(records, &self.layout.places)?;
                if records.is_legacy && !std::mem::replace(&mut self.has_warned_of_encoding, true) {
                    log::warn!(
                        "{}",
                        records.error(
                            "not UTF-8, so read as Windows-1252; --encoding names another code page"
                        )
                    );
                }
                return Ok(Some(Row { table: self }));
            }
        }
        self.records.lines.warn_if_cut_short();
        Ok(None)
    }

    /// Warns, once, of a comment that could be a row whose first cell starts with `#`.
    fn note_comment(&mut self) {
        let is_like_a_row = (!self.is_edge_list() || self.records.marked_cell().is_some())
            && self.records.width() == self.layout.width;
        if is_like_a_row && !std::mem::replace(&mut self.has_warned_of_comments, true) {
            log::warn!(
                "{}",
                self.records.error(
                    "passed over as a comment; if it is a row, put its first cell in quotes"
                )
            );
        }
    }
}

/// Takes the line `sep=;` with which a file may tell Excel its delimiter.
fn declared_delimiter(lines: &mut Lines) -> Result<Option<u8>> {
    let mut preview = lines.preview()?.0;
    match preview.next()?.map(|line| line.bytes) {
        Some(&[b's', b'e', b'p', b'=', delimiter]) if delimiter.is_ascii() => {
            lines.next().map(|_| Some(delimiter))
        }
        _ => Ok(None),
    }
}

/// For each wanted column, the decimal mark that its first telling number shows.
fn evident_marks(preview: Lines, layout: &Layout) -> Vec<Option<DecimalMark>> {
    let mut records = Records::new(preview, layout.delimiter);
    let mut marks = vec![None; layout.places.len()];
    while records.advance().unwrap_or(false) {
        let is_data = !records.is_comment && records.line >= layout.first_line;
        for (mark, place) in marks.iter_mut().zip(&layout.places).filter(|_| is_data) {
            let text = place
                .map(|place| records.cell(place))
                .filter(|it| it.contains(['.', ',']));
            *mark = mark.or_else(|| numbers::evident_mark(text?));
        }
    }
    marks
}

/// One row. Its cells are named by their place in the caller's list of columns.
pub(crate) struct Row<'a> {
    table: &'a Table,
}

impl<'a> Row<'a> {
    /// The cell, trimmed; empty if the row or the table lacks it.
    #[inline]
    pub fn text(&self, column: usize) -> &'a str {
        self.table.layout.places[column].map_or("", |place| self.table.records.cell(place))
    }

    /// The cell, which must not be empty.
    #[inline]
    pub fn filled(&self, column: usize) -> Result<&'a str> {
        match self.text(column) {
            "" => Err(self.error(format!("the {} is missing", self.table.names[column]))),
            text => Ok(text),
        }
    }

    /// Fails if another column could as well be the one that is meant.
    pub fn quantity(&self, column: usize) -> Result<Quantity> {
        if let Some(doubt) = &self.table.layout.doubts[column] {
            return Err(doubt.error(self.table.records.lines.name()));
        }
        Quantity::parse(self.number(column)?.as_bytes(), self.table.round)
            .map_err(|why| self.bad_cell(column, why))
    }

    /// A finite number of either sign.
    pub fn float(&self, column: usize) -> Result<f64> {
        let number = self
            .number(column)?
            .parse()
            .ok()
            .filter(|it: &f64| it.is_finite());
        number.ok_or_else(|| self.bad_cell(column, BadNumber::Malformed))
    }

    pub fn node(&self, column: usize, index: &IdIndex) -> Result<u32> {
        index
            .require(self.filled(column)?)
            .map_err(|cause| self.error(cause))
    }

    /// The line on which the row starts.
    pub fn line(&self) -> u64 {
        self.table.records.line
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.table.records.error(cause)
    }

    /// An error that names the cell and goes on with `fault`.
    pub fn bad_cell(&self, column: usize, fault: impl std::fmt::Display) -> Error {
        self.error(format!(
            "the {} {} {fault}",
            self.table.names[column],
            quoted(self.text(column))
        ))
    }

    fn number(&self, column: usize) -> Result<Cow<'a, str>> {
        let mut mark = self.table.marks[column].get();
        let plain = numbers::plain(self.filled(column)?, &mut mark, self.table.layout.delimiter);
        self.table.marks[column].set(mark);
        plain.map_err(|fault| self.bad_cell(column, fault))
    }
}

/// A user's `text` as a CSV cell: in quotes if need be, and after an apostrophe if a spreadsheet
/// would run it as a formula. [`Table`] undoes both.
pub(crate) fn cell(text: &str) -> Cow<'_, str> {
    let guard = if records::needs_guard(text.trim_start_matches(' ')) {
        "'"
    } else {
        ""
    };
    if text.contains([',', ';', '|', '"', '\t', '\n', '\r', '\u{1a}']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\"")).into()
    } else if guard.is_empty() {
        text.into()
    } else {
        format!("{guard}{text}").into()
    }
}
