//! Finds a table's delimiter, header and columns from its first rows.

use super::numbers::is_number;
use super::records::{BLANKS, Records};
use super::{CAPACITY, Column, SAMPLE_ROWS};
use crate::io::formats::text::{Lines, quoted};
use crate::model::network::whole_number;
use crate::{Error, Result};

/// In the order in which they are trusted: a comma may be a decimal mark, and a blank part of a name.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', BLANKS];

/// Two words that are a header even where nodes bear the same names.
const PLAIN_HEADERS: [[&str; 2]; 3] = [["source", "target"], ["from", "to"], ["src", "dst"]];

/// How a table is laid out.
#[derive(Debug)]
pub(super) struct Layout {
    pub delimiter: u8,
    /// Rows before this line are titles, or the header.
    pub first_line: u64,
    /// The header's cells as they are written; empty if there is none.
    pub headings: Vec<String>,
    /// Whether the header is a row of its own, rather than a comment or absent.
    pub has_header_row: bool,
    /// For each wanted column, its place in a row.
    pub places: Vec<Option<usize>>,
    /// For each wanted column, why its place is only a guess, if it is.
    pub doubts: Vec<Option<Doubt>>,
    /// The most cells that a row may have.
    pub width: usize,
}

/// Two headings that could both be one column's.
#[derive(Clone, Debug)]
pub(super) struct Doubt {
    line: u64,
    cause: String,
}

impl Doubt {
    pub fn error(&self, file: &str) -> Error {
        Error::input(file, Some(self.line), self.cause.clone())
    }
}

struct Row {
    line: u64,
    is_comment: bool,
    cells: Vec<String>,
}

impl Row {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    fn starts_with_two_numbers(&self) -> bool {
        matches!(&self.cells[..], [one, two, ..] if is_number(one) && is_number(two))
    }

    fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell))
    }

    fn names(&self, columns: &[Column]) -> bool {
        let mut required = columns.iter().filter(|it| it.is_required);
        !self.has_number() && required.all(|it| !it.candidates(&self.cells).is_empty())
    }

    fn is_plain_header(&self, columns: &[Column]) -> bool {
        let has = |name: &str| self.cells.iter().any(|it| it.eq_ignore_ascii_case(name));
        let mut required = columns.iter().filter(|it| it.is_required);
        required.all(|it| has(it.names[0]))
            || PLAIN_HEADERS.iter().any(|it| it.map(has) == [true; 2])
    }
}

/// The first rows, split at one delimiter.
struct Sample {
    delimiter: u8,
    /// Without comments.
    rows: Vec<Row>,
    /// The last comment above the rows, where edge lists keep their header.
    comment: Option<Row>,
}

impl Sample {
    fn take(lines: &mut Lines, delimiter: u8) -> Result<Self> {
        let mut records = Records::new(lines.preview()?.0, delimiter);
        let (mut rows, mut comment) = (Vec::new(), None);
        // The wrong delimiter may leave a quote open. With the right one, reading will report it.
        while rows.len() < SAMPLE_ROWS && records.advance().unwrap_or(false) {
            let row = || Row {
                line: records.line,
                is_comment: records.is_comment,
                cells: records.to_vec(),
            };
            match records.is_comment {
                false => rows.push(row()),
                true if rows.is_empty() && !records.is_note() => comment = Some(row()),
                true => {}
            }
        }
        Ok(Self {
            delimiter,
            rows,
            comment,
        })
    }

    /// Whether the delimiter divides most rows, or the last if there are few: titles come first.
    fn divides_rows(&self) -> bool {
        mostly(
            self.rows[self.rows.len() / 2..]
                .iter()
                .map(|row| row.filled() >= 2),
        )
    }

    /// The row that names every required column.
    fn header(&self, columns: &[Column]) -> Option<&Row> {
        let above_data = self
            .rows
            .iter()
            .take_while(|row| !row.starts_with_two_numbers());
        above_data.chain(&self.comment).find(|row| {
            let below = self.rows.iter().find(|next| next.line > row.line);
            // Prose may hold the words "from" and "to", but seldom as many words as a row has cells.
            let is_prose = row.is_comment || self.delimiter == BLANKS;
            row.names(columns)
                && (!is_prose || below.is_none_or(|below| below.cells.len() == row.cells.len()))
                && (row.is_comment || row.cells.len() > 2 || !self.is_among_data(row))
        })
    }

    /// Whether `row` shares a cell with another, or a row like it above does with one below.
    fn is_among_data(&self, row: &Row) -> bool {
        let (above, below) = self
            .rows
            .split_at(self.rows.partition_point(|it| it.line < row.line));
        let recurs_below = |it: &Row| {
            below.iter().any(|low| {
                low.cells
                    .iter()
                    .any(|cell| !cell.is_empty() && it.cells.contains(cell))
            })
        };
        self.recurs(row)
            || above
                .iter()
                .any(|it| it.filled() == row.filled() && recurs_below(it))
    }

    /// Whether a cell of `row` turns up in a different row, which shows it to be data.
    fn recurs(&self, row: &Row) -> bool {
        let others = self.rows.iter().filter(|other| other.cells != row.cells);
        let mut cells = others.flat_map(|other| &other.cells);
        cells.any(|cell| !cell.is_empty() && row.cells.iter().take(2).any(|own| own == cell))
    }

    /// Whether splitting at blanks, as `words` does, reads `1 2 7,5` and `1 2<tab>7` better.
    fn yields_to(&self, words: &Self) -> bool {
        mostly(self.rows.iter().zip(&words.rows).map(|(row, words)| {
            let is_whole = |word: &str| whole_number(word.as_bytes()).is_some();
            let holds_ids = row.cells[0].contains(' ') && row.cells[0].split_whitespace().all(is_whole);
            let is_clean = |word: &String| !word.contains(char::from(self.delimiter));
            let is_arc = matches!(&words.cells[..], [tail, head, weight, ..] if is_clean(tail) && is_clean(head) && is_number(weight));
            holds_ids || is_arc && row.filled() < 3
        }))
    }
}

fn mostly(answers: impl Iterator<Item = bool>) -> bool {
    answers.map(|it| if it { 1 } else { -1 }).sum::<i32>() > 0
}

/// The layout of the table in `lines`, which are not consumed. `delimiter` overrides detection.
pub(super) fn find(lines: &mut Lines, columns: &[Column], delimiter: Option<u8>) -> Result<Layout> {
    let delimiters = delimiter.map_or(DELIMITERS.into(), |it| vec![it]);
    let samples = delimiters.into_iter().map(|it| Sample::take(lines, it));
    let samples = samples.collect::<Result<Vec<_>>>()?;
    let headers = samples
        .iter()
        .filter_map(|sample| Some((sample, sample.header(columns)?)));
    let rank = |(sample, row): &(&Sample, &Row)| {
        let is_by_blanks = sample.delimiter == BLANKS;
        (
            row.is_comment,
            is_by_blanks,
            std::cmp::Reverse(row.cells.len()),
        )
    };
    if let Some((sample, header)) = headers.min_by_key(rank) {
        return with_header(lines.name(), sample.delimiter, header, columns);
    }
    let last = samples.last().expect("there is a delimiter");
    let chosen = samples
        .iter()
        .find(|sample| sample.divides_rows() && !sample.yields_to(last));
    let (file, sample) = (lines.name(), chosen.unwrap_or(last));
    // A first row of two headings that are also the names of nodes.
    let first = sample.rows.iter().find(|row| row.filled() >= 2);
    match first.filter(|row| row.cells.len() == 2 && row.names(columns) && sample.recurs(row)) {
        None => without_header(file, sample, columns),
        Some(row) if row.is_plain_header(columns) => {
            with_header(file, sample.delimiter, row, columns)
        }
        Some(row) => {
            let cause = format!(
                "{} could be the header or a row; if it is the header put a # before it, and if not add a header above it",
                quoted(&row.cells.join(", "))
            );
            Err(Error::input(file, Some(row.line), cause))
        }
    }
}

fn with_header(file: &str, delimiter: u8, header: &Row, columns: &[Column]) -> Result<Layout> {
    let heading = |place: usize| quoted(&header.cells[place]);
    let between = |column: &Column, one, other| {
        let (one, other, what) = (heading(one), heading(other), column.names[0]);
        Doubt {
            line: header.line,
            cause: format!(
                "both {one} and {other} could be the {what} column; head the right one {what}, \
                 or for a network give --columns TAIL,HEAD,CAPACITY"
            ),
        }
    };
    let doubt = |column: &Column| match column.candidates(&header.cells)[..] {
        [(Column::SYNONYM.., one), (_, other), ..] => Some(between(column, one, other)),
        _ => None,
    };
    let place = |column: &Column| match column.candidates(&header.cells)[..] {
        [(rank, one), (next_rank, other), ..] if rank == next_rank => {
            Err(between(column, one, other).error(file))
        }
        [(_, one), (_, other), ..] if column.is_required && column.names != CAPACITY => {
            log::warn!(
                "{file}: the {} column is taken to be {}, not {}",
                column.names[0],
                heading(one),
                heading(other)
            );
            Ok(Some(one))
        }
        ref found => Ok(found.first().map(|&(_, place)| place)),
    };
    Ok(Layout {
        delimiter,
        first_line: header.line + 1,
        headings: header.cells.clone(),
        has_header_row: !header.is_comment,
        places: columns.iter().map(place).collect::<Result<_>>()?,
        doubts: columns.iter().map(doubt).collect(),
        width: header.cells.len(),
    })
}

fn without_header(file: &str, sample: &Sample, columns: &[Column]) -> Result<Layout> {
    let mut rows = &sample.rows[..];
    let usual = rows.last().map_or(0, Row::filled);
    let later = || rows[rows.len().div_ceil(2)..].iter();
    let has_numbers = mostly(later().map(Row::has_number));
    let has_numeric_ids = later().len() > 0 && later().all(Row::starts_with_two_numbers);
    while let [first, rest @ ..] = rows {
        let has_words_for_ids = !first.cells.iter().take(2).any(|cell| is_number(cell));
        let is_unlike_data = has_words_for_ids && has_numeric_ids
            || has_numbers && !first.has_number()
            || first.filled() < usual.min(2);
        if !is_unlike_data || sample.recurs(first) || first.filled() != usual && !has_words_for_ids
        {
            break;
        }
        if first.filled() == usual {
            let names: Vec<_> = columns
                .iter()
                .filter(|it| it.is_required)
                .map(|it| it.names[0])
                .collect();
            let cause = format!(
                "{} looks like a header, but does not name the columns {}; rename them, or put a # before the line",
                quoted(&first.cells.join(", ")),
                names.join(" and "),
            );
            return Err(Error::input(file, Some(first.line), cause));
        }
        log::info!("{file}, line {}: passed over as a title", first.line);
        rows = rest;
    }
    let required = columns
        .iter()
        .rposition(|it| it.is_required)
        .map_or(0, |last| last + 1);
    let filled_width = |row: &Row| {
        row.cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1)
    };
    let width = rows.first().map_or(0, filled_width).max(required);
    Ok(Layout {
        delimiter: sample.delimiter,
        first_line: rows.first().map_or(0, |row| row.line),
        headings: Vec::new(),
        has_header_row: false,
        places: (0..columns.len())
            .map(|place| (place < width).then_some(place))
            .collect(),
        doubts: vec![None; columns.len()],
        width,
    })
}
