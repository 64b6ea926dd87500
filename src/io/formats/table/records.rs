//! Splits lines into cells, with the quoting of RFC 4180.
//!
//! The `csv` crate has no runs of blanks as a delimiter, no blanks before a quote, and does not
//! count lines that end in a lone CR, so this works on [`Lines`] instead.

use std::ops::Range;

use super::column::Column;
use super::numbers::is_number;
use crate::io::formats::notes;
use crate::io::formats::text::Lines;
use crate::{Error, Result};

/// A quote that is still open after this many bytes was never meant as one.
const MAX_QUOTED_BYTES: usize = 1 << 20;
/// As a delimiter: any run of spaces and tabs.
pub(crate) const BLANKS: u8 = b' ';
pub(super) const COMMENT_MARKS: [char; 2] = ['#', '%'];
/// An apostrophe before one of these keeps a cell from being a formula or a comment.
const GUARDED: [char; 9] = ['=', '+', '-', '@', '\t', '\r', '#', '%', '\u{feff}'];

/// One record at a time: a line, or several if a quoted cell spans them.
pub(crate) struct Records {
    pub lines: Lines,
    pub delimiter: u8,
    /// Where the record starts.
    pub line: u64,
    /// Whether it starts with `#` or `%`, which are then no part of its first cell.
    pub is_comment: bool,
    /// Whether it was not UTF-8.
    pub is_legacy: bool,
    /// Whether its first cell is in quotes.
    pub starts_with_quote: bool,
    /// A comment with this many cells is a row if it ends in a number and has no blank after its mark.
    marked_row_width: usize,
    /// The record as it was read, then the contents of its quoted cells.
    text: String,
    cells: Vec<Range<usize>>,
}

impl Records {
    pub fn new(lines: Lines, delimiter: u8) -> Self {
        Self {
            lines,
            delimiter,
            line: 0,
            is_comment: false,
            is_legacy: false,
            starts_with_quote: false,
            marked_row_width: usize::MAX,
            text: String::new(),
            cells: Vec::new(),
        }
    }

    /// Lets rows start with a comment's mark, if the first of `columns` allows it.
    pub fn for_columns(mut self, columns: &[Column]) -> Self {
        if columns.first().is_some_and(|it| it.may_look_like_comment) {
            self.marked_row_width = columns.len();
        }
        self
    }

    /// Moves to the next record that is not empty. Returns false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        loop {
            self.text.clear();
            self.is_legacy = false;
            if !self.append_line()? {
                return Ok(false);
            }
            self.line = self.lines.number();
            self.split(true)?;
            if self.is_comment && self.is_marked_row() {
                self.uncomment()?;
            }
            if self.width() > 0 {
                return Ok(true);
            }
        }
    }

    /// The number of cells, the empty ones at the end too.
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        self.cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1)
    }

    /// The cell at `place`, trimmed; empty if there is none.
    #[inline]
    pub fn cell(&self, place: usize) -> &str {
        let text = self
            .cells
            .get(place)
            .map_or("", |cell| &self.text[cell.clone()]);
        text.strip_prefix('\'')
            .filter(|rest| needs_guard(rest))
            .unwrap_or(text)
    }

    /// Every cell, the empty ones at the end too.
    pub fn to_vec(&self) -> Vec<String> {
        (0..self.cells.len())
            .map(|place| self.cell(place).into())
            .collect()
    }

    /// The first cell with its `#` or `%`, if this is a comment that could be a row instead.
    pub fn marked_cell(&self) -> Option<&str> {
        let first = self
            .cells
            .first()
            .filter(|it| self.is_comment && !it.is_empty())?;
        self.text[..first.start]
            .ends_with(COMMENT_MARKS)
            .then(|| self.text[..first.end].trim_start())
    }

    fn is_marked_row(&self) -> bool {
        let last = self.marked_row_width - 1;
        self.marked_cell().is_some()
            && !self.is_note()
            && (last..self.width()).any(|place| is_number(self.cell(place).trim_matches('"')))
    }

    /// Takes this comment for a row whose first cell starts with `#` or `%`.
    pub fn uncomment(&mut self) -> Result<()> {
        self.split(false)
    }

    pub fn is_note(&self) -> bool {
        self.is_comment && notes::is_mark(self.cell(0).as_bytes())
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(self.lines.name(), Some(self.line), cause)
    }

    fn append_line(&mut self) -> Result<bool> {
        let Some(line) = self.lines.next()? else {
            return Ok(false);
        };
        let text = line.text();
        self.is_legacy |= text.len() != line.bytes.len();
        self.text.push_str(&text);
        Ok(true)
    }

    fn split(&mut self, may_be_comment: bool) -> Result<()> {
        self.cells.clear();
        let delimiter = self.delimiter;
        let is_delimiter = |byte: u8| byte == delimiter || delimiter == BLANKS && byte == b'\t';
        let is_padding = |byte: u8| byte == b' ' || byte == b'\t' && delimiter != b'\t';
        if delimiter == BLANKS && !self.text.is_ascii() && !self.text.contains('"') {
            self.text = self.text.replace('\u{a0}', " ");
        }
        let mut at = self.run(0, is_padding);
        let is_mark = |byte| may_be_comment && COMMENT_MARKS.contains(&char::from(byte));
        let past_marks = self.run(at, is_mark);
        (self.is_comment, at) = (past_marks > at, past_marks);
        // Each quoted cell, as its place and its contents.
        let mut quoted = Vec::new();
        loop {
            at = self.run(at, is_padding);
            if delimiter == BLANKS && self.text[at..].starts_with("# ") {
                break;
            }
            let mut contents = None;
            if self.text[at..].starts_with('"') && (!self.is_comment || self.is_note()) {
                at = self.read_quoted(at + 1, contents.insert(String::new()))?;
            }
            let end = self.run(at, |byte| !is_delimiter(byte));
            quoted.extend(contents.map(|it| (self.cells.len(), it + &self.text[at..end])));
            self.cells.push(self.trimmed(at..end));
            if end == self.text.len() {
                break;
            }
            at = end + 1;
        }
        self.starts_with_quote = matches!(quoted[..], [(0, _), ..]);
        for (place, contents) in quoted {
            let start = self.text.len();
            self.text.push_str(contents.trim());
            self.cells[place] = start..self.text.len();
        }
        if delimiter == BLANKS {
            self.cells.truncate(self.width());
        }
        Ok(())
    }

    /// Where the run of wanted bytes from `start` ends.
    #[inline]
    fn run(&self, start: usize, is_wanted: impl Fn(u8) -> bool) -> usize {
        start
            + self.text.as_bytes()[start..]
                .iter()
                .take_while(|&&byte| is_wanted(byte))
                .count()
    }

    #[inline]
    fn trimmed(&self, cell: Range<usize>) -> Range<usize> {
        let text = self.text[cell.clone()].trim_start();
        let start = cell.end - text.len();
        start..start + text.trim_end().len()
    }

    /// Reads from just past an opening quote to just past the closing one, which it returns.
    fn read_quoted(&mut self, mut at: usize, contents: &mut String) -> Result<usize> {
        loop {
            let end = self.run(at, |byte| byte != b'"');
            contents.push_str(&self.text[at..end]);
            at = match self.text.as_bytes()[end..] {
                [b'"', b'"', ..] => {
                    contents.push('"');
                    end + 2
                }
                [b'"', ..] => return Ok(end + 1),
                _ => {
                    self.text.push('\n');
                    if contents.len() > MAX_QUOTED_BYTES || !self.append_line()? {
                        return Err(self.error("a quote opens here and never closes"));
                    }
                    end
                }
            };
        }
    }
}

/// Whether a cell with `text` is written after an apostrophe.
pub(super) fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(GUARDED)
}
