//! The first rows of a table, from which its layout is judged.

use rustc_hash::FxHashSet;

use super::column::Column;
use super::numbers::is_number;
use super::records::{BLANKS, Records};
use super::vocabulary::PLAIN_HEADERS;
use crate::Result;
use crate::io::formats::text::Lines;
use crate::model::network::whole_number;

/// The rows that are looked at to find the layout, comments aside.
pub(crate) const SAMPLE_ROWS: usize = 100;

/// In the order in which they are trusted: a comma may be a decimal mark, and a blank part of a name.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', BLANKS];

/// A row of a [`Sample`].
#[derive(Clone, Debug)]
pub(crate) struct SampleRow {
    pub line: u64,
    pub is_comment: bool,
    starts_with_quote: bool,
    pub cells: Vec<String>,
}

impl SampleRow {
    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn starts_with_two_numbers(&self) -> bool {
        matches!(&self.cells[..], [one, two, ..] if is_number(one) && is_number(two))
    }

    /// The whole number that it holds, if it holds nothing else.
    pub fn count(&self) -> Option<u64> {
        whole_number(self.cells[0].as_bytes()).filter(|_| self.filled() == 1)
    }

    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell))
    }

    pub fn names(&self, columns: &[Column]) -> bool {
        let mut required = columns.iter().filter(|it| it.is_required);
        !self.has_number() && required.all(|it| !it.candidates(&self.cells).is_empty())
    }

    pub fn is_plain_header(&self, columns: &[Column]) -> bool {
        let has = |name: &str| self.cells.iter().any(|it| it.eq_ignore_ascii_case(name));
        let mut required = columns.iter().filter(|it| it.is_required);
        required.all(|it| has(it.names[0]))
            || PLAIN_HEADERS.iter().any(|it| it.map(has) == [true; 2])
    }
}

/// The first rows, split at one delimiter.
#[derive(Clone)]
pub(crate) struct Sample {
    pub delimiter: u8,
    /// Without comments.
    pub rows: Vec<SampleRow>,
    /// Whether these are all the rows.
    pub is_all: bool,
    /// The last comment above the rows, where edge lists keep their header.
    pub comment: Option<SampleRow>,
}

impl Sample {
    /// One sample for each delimiter that `lines` could have, or for the `known` one.
    pub fn take_all(lines: &mut Lines, known: Option<u8>, columns: &[Column]) -> Result<Vec<Self>> {
        let delimiters = known.map_or(DELIMITERS.into(), |it| vec![it]);
        let samples = delimiters
            .into_iter()
            .map(|it| Self::take(lines, it, columns));
        samples.collect()
    }

    /// The one of [`take_all`](Self::take_all) that divides the rows best, whatever their header.
    pub fn likeliest(samples: &[Self]) -> &Self {
        let last = samples.last().expect("there is a delimiter");
        let mut divided = samples.iter().filter(|it| it.divides_rows());
        divided.find(|it| !it.yields_to(last)).unwrap_or(last)
    }

    /// [`likeliest`](Self::likeliest), for rows whose cells may be mostly empty.
    pub fn likeliest_if_sparse(samples: &[Self]) -> &Self {
        let last = samples.last().expect("there is a delimiter");
        let is_divided = |it: &&Self| it.rows.last().is_some_and(|row| row.cells.len() > 2);
        let mut divided = samples.iter().filter(is_divided);
        divided
            .find(|it| !it.yields_to(last))
            .unwrap_or_else(|| Self::likeliest(samples))
    }

    fn take(lines: &mut Lines, delimiter: u8, columns: &[Column]) -> Result<Self> {
        let (preview, is_all) = lines.preview()?;
        let mut records = Records::new(preview, delimiter).for_columns(columns);
        let (mut rows, mut comment) = (Vec::new(), None);
        // The wrong delimiter may leave a quote open. With the right one, reading will report it.
        while rows.len() < SAMPLE_ROWS && records.advance().unwrap_or(false) {
            let row = || SampleRow {
                line: records.line,
                is_comment: records.is_comment,
                starts_with_quote: records.starts_with_quote,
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
            is_all: is_all && rows.len() < SAMPLE_ROWS,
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
    pub fn header(&self, columns: &[Column]) -> Option<&SampleRow> {
        let above_data = self
            .rows
            .iter()
            .take_while(|row| !row.starts_with_two_numbers());
        above_data.chain(&self.comment).find(|row| {
            let below = self.rows.iter().find(|next| next.line > row.line);
            // Prose may hold the words "from" and "to", but seldom as many words as a row has cells.
            let is_prose = row.is_comment || self.delimiter == BLANKS;
            row.names(columns)
                && (!is_prose
                    || below.is_none_or(|below| below.cells.len() == row.cells.len())
                    || self.row_names(row).is_some())
                && (row.is_comment || row.cells.len() > 2 || !self.is_among_data(row))
        })
    }

    /// The same rows without their last cell, if each ends in a delimiter.
    pub fn without_last_delimiter(&self) -> Option<Self> {
        let mut trimmed = self.clone();
        let is_spare = |row: &mut SampleRow| {
            row.cells.pop().is_some_and(|it| it.is_empty()) && !row.cells.is_empty()
        };
        trimmed.rows.iter_mut().all(is_spare).then_some(trimmed)
    }

    /// The rows after `row`.
    pub fn below(&self, row: &SampleRow) -> &[SampleRow] {
        &self.rows[self.rows.partition_point(|it| it.line <= row.line)..]
    }

    /// Whether each row starts with a name that `header` has no cell for, as R writes them, and
    /// if so whether that is beyond doubt.
    pub fn row_names(&self, header: &SampleRow) -> Option<bool> {
        let (rows, width) = (self.below(header), header.cells.len());
        let is_longer = |row: &SampleRow| row.cells.len() == width + 1;
        if header.is_comment || !rows.iter().all(is_longer) || rows.first()?.cells[width].is_empty()
        {
            return None;
        }
        let names: FxHashSet<_> = rows.iter().map(|row| &row.cells[0]).collect();
        if header.starts_with_quote && rows.iter().all(|row| row.starts_with_quote) {
            (names.len() == rows.len()).then(|| counts_rows(rows))
        } else {
            (width > 2 && counts_rows(rows)).then_some(false)
        }
    }

    /// Whether `row` shares a cell with another, or a row like it above does with one below.
    fn is_among_data(&self, row: &SampleRow) -> bool {
        let (above, below) = self
            .rows
            .split_at(self.rows.partition_point(|it| it.line < row.line));
        let recurs_below = |it: &SampleRow| {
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
    pub fn recurs(&self, row: &SampleRow) -> bool {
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

pub(super) fn mostly(answers: impl Iterator<Item = bool>) -> bool {
    answers.map(|it| if it { 1 } else { -1 }).sum::<i32>() > 0
}

/// Whether there are several `rows`, and their first cells count them from 0 or from 1.
pub(crate) fn counts_rows(rows: &[SampleRow]) -> bool {
    let counts_from = |first: u64| {
        let mut numbered = rows.iter().zip(first..);
        numbered.all(|(row, count)| whole_number(row.cells[0].as_bytes()) == Some(count))
    };
    rows.len() > 1 && (counts_from(0) || counts_from(1))
}

/// The first of `cells`, if they just count the columns as pandas and R do: `0,1,2` or `V1,V2,V3`.
pub(crate) fn first_of_numbered(cells: &[String]) -> Option<&str> {
    let starts = [
        ("", 0),
        ("", 1),
        ("V", 1),
        ("X", 1),
        ("Var", 1),
        ("Column", 1),
        ("column_", 1),
    ];
    let counts = |&(prefix, first): &(&str, usize)| {
        cells
            .iter()
            .zip(first..)
            .all(|(cell, count)| *cell == format!("{prefix}{count}"))
    };
    (cells.len() > 1 && starts.iter().any(counts)).then(|| cells[0].as_str())
}
