//! Tables as people and spreadsheets save them.
//!
//! The caller names the columns that it wants. They are found by their headings, in any order and
//! below any title, or else taken in the order given. What could be read two ways is an error.

mod column;
mod layout;
mod look_ahead;
mod marked;
mod numbers;
mod records;
mod row;
mod sample;
mod vocabulary;

use std::borrow::Cow;
use std::path::Path;

pub(crate) use column::Column;
pub(super) use column::essence;
pub(super) use layout::Guide;
use layout::Layout;
pub(crate) use look_ahead::has_heading;
use marked::MarkedIds;
pub(super) use numbers::evident_mark as evident_decimal_mark;
pub(crate) use numbers::{is_number, plain as plain_number};
pub(super) use records::{BLANKS, Records};
pub(crate) use row::Row;
use row::Wanted;
pub(super) use sample::{SAMPLE_ROWS, Sample, SampleRow, counts_rows, first_of_numbered};
pub(crate) use vocabulary::*;

use super::notes::Notes;
use super::text::{Lines, TextWriter};
use super::{DecimalMark, ReadOptions};
use crate::Result;
use crate::model::network::NodeIds;

/// A table that is being read.
pub(crate) struct Table {
    records: Records,
    layout: Layout,
    wanted: Vec<Wanted>,
    decimal_mark: Option<DecimalMark>,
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

    pub fn new(mut lines: Lines, columns: &[Column], options: &ReadOptions) -> Result<Self> {
        let guide = Guide {
            delimiter: declared_delimiter(&mut lines)?,
            has_header: None,
            has_gaps: false,
            remedy: "rename them, or put a # before the line",
        };
        Self::guided(lines, columns, guide, options)
    }

    /// [`new`](Self::new), for a caller that knows part of the layout.
    pub(super) fn guided(
        mut lines: Lines,
        columns: &[Column],
        guide: Guide,
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut layout = layout::find(&mut lines, columns, guide)?;
        let found = std::mem::take(&mut layout.found);
        let mut table = Self {
            records: Records::new(lines, layout.delimiter).for_columns(columns),
            layout,
            wanted: Vec::new(),
            decimal_mark: options.decimal_mark,
            round: options.round,
            notes: Notes::default(),
            marked: MarkedIds::default(),
            has_warned_of_encoding: false,
            has_warned_of_comments: false,
        };
        for (column, (place, doubt)) in columns.iter().zip(found) {
            let column = table.want(column.names[0], place)?;
            table.wanted[column].doubt = doubt;
        }
        Ok(table)
    }

    /// Adds the column at `place` to those wanted, before any row is read. Returns its number.
    pub(super) fn want(&mut self, name: &str, place: Option<usize>) -> Result<usize> {
        let mark = match (self.decimal_mark, place) {
            (None, Some(place)) => {
                let preview = self.records.lines.preview()?.0;
                let records = Records::new(preview, self.layout.delimiter);
                evident_mark(records, self.layout.first_line, place)
            }
            (given, _) => given,
        };
        self.wanted.push(Wanted {
            name: name.into(),
            place,
            doubt: None,
            mark: mark.into(),
        });
        Ok(self.wanted.len() - 1)
    }

    /// Where in a row the wanted column `column` is, counted from 0.
    pub(super) fn place(&self, column: usize) -> Option<usize> {
        self.wanted[column].place
    }

    /// Takes the wanted column `column` from `place`, wherever it was found.
    pub(super) fn set_place(&mut self, column: usize, place: usize) {
        self.wanted[column].place = Some(place);
    }

    /// Whether the table has the wanted column `column`.
    pub fn has(&self, column: usize) -> bool {
        self.place(column).is_some()
    }

    /// The first rows below the header.
    pub(super) fn first_rows(&self) -> &[SampleRow] {
        &self.layout.first_rows
    }

    /// Whether the header names the required columns, rather than their order telling them.
    pub(super) fn is_by_name(&self) -> bool {
        self.layout.is_by_name
    }

    /// The cells of the header; none if there is no header.
    pub fn headings(&self) -> &[String] {
        &self.layout.headings
    }

    /// The number of columns, wanted or not.
    pub fn width(&self) -> usize {
        self.layout.width
    }

    pub fn delimiter(&self) -> u8 {
        self.layout.delimiter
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
                let places = self.wanted.iter().filter_map(|it| it.place);
                self.marked.review_row(records, places)?;
                if records.is_legacy && !std::mem::replace(&mut self.has_warned_of_encoding, true) {
                    log::warn!(
                        "{}",
                        records.error(
                            "not UTF-8, so read as Windows-1252; --encoding names another code page"
                        )
                    );
                }
                return Ok(Some(Row {
                    records: &self.records,
                    wanted: &self.wanted,
                    round: self.round,
                }));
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
pub(super) fn declared_delimiter(lines: &mut Lines) -> Result<Option<u8>> {
    let mut preview = lines.preview()?.0;
    match preview.next()?.map(|line| line.bytes) {
        Some(&[b's', b'e', b'p', b'=', delimiter]) if delimiter.is_ascii() => {
            lines.next().map(|_| Some(delimiter))
        }
        _ => Ok(None),
    }
}

/// The decimal mark that the first telling number at `place` shows, from `first_line` on.
fn evident_mark(mut records: Records, first_line: u64, place: usize) -> Option<DecimalMark> {
    while records.advance().unwrap_or(false) {
        let text = records.cell(place);
        if !records.is_comment
            && records.line >= first_line
            && text.contains(['.', ','])
            && let Some(mark) = numbers::evident_mark(text)
        {
            return Some(mark);
        }
    }
    None
}

/// Writes the id of `node` as a [`cell`].
pub(super) fn write_id<'a>(
    out: &'a mut TextWriter,
    ids: &NodeIds,
    node: u32,
) -> &'a mut TextWriter {
    match ids.number_or_name(node) {
        Ok(number) => out.number(number),
        Err(name) => out.text(&cell(name)),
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
