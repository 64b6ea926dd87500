//! Tells a matrix from a list of arcs, and finds its labels.

use rustc_hash::FxHashSet;

use crate::io::formats::columns::is_missing;
use crate::io::formats::table::{
    self, Column, Sample, SampleRow, counts_rows, evident_decimal_mark, first_of_numbered,
    is_number,
};
use crate::io::formats::text::quoted;
use crate::io::formats::{DecimalMark, Format, ReadOptions};
use crate::model::hint::Hint::Columns;
use crate::model::network::{float_number, whole_number};
use crate::{Error, Result};

/// A list of arcs has up to this many columns unless it names them.
const LIST_WIDTH: usize = 3;

/// How a matrix is laid out.
pub(crate) struct Shape {
    pub(super) delimiter: u8,
    /// That of the first row of entries.
    pub(super) first_line: u64,
    /// The node of each column.
    pub(super) labels: Vec<String>,
    pub(super) has_row_labels: bool,
    /// Whether the rows must be the same nodes as the columns.
    pub(super) is_square: bool,
    pub(super) decimal_mark: Option<DecimalMark>,
    /// Where the ids come from, in words.
    pub(super) ids: &'static str,
}

/// One way to read the first rows as a matrix.
struct Reading<'a> {
    header: Option<&'a [String]>,
    has_row_labels: bool,
    rows: &'a [SampleRow],
}

/// What a square of numbers is, when nobody has said.
enum Verdict {
    Matrix,
    LikelyMatrix,
    LikelyList,
    List,
}

impl Shape {
    /// The matrix to read, if the user asks for one, or if the choice `is_open` and the first rows
    /// show one. Warns where they could be read both ways.
    pub fn to_read(
        file: &str,
        samples: &[Sample],
        is_open: bool,
        options: &ReadOptions,
    ) -> Result<Option<Self>> {
        let sample = Sample::likeliest_if_sparse(samples);
        let trimmed = sample.without_last_delimiter();
        let samples = [sample].into_iter().chain(&trimmed);
        let readings: Vec<_> = samples
            .flat_map(|it| Reading::all(it, options.header))
            .collect();
        let mut squares = readings.iter().filter(|it| it.is_square(sample.is_all));
        // Without the last row, only the diagonal tells numeric labels from a first row of entries.
        let square = squares.next().map(|first| {
            let is_bare =
                first.header.is_none() && !first.has_row_labels && !first.has_empty_diagonal(&[]);
            let headed = squares.find(|it| {
                is_bare && it.header.is_some() && !it.has_row_labels && it.has_empty_diagonal(&[])
            });
            headed.unwrap_or(first)
        });
        if options.format == Some(Format::Matrix) {
            // A pivoted table has labels on both sides, but need not have the same ones.
            let pivoted = readings
                .first()
                .filter(|it| it.header.is_some() && it.has_row_labels && it.is_labelled());
            let reading = square.or(pivoted).ok_or_else(|| no_matrix(file, sample))?;
            return Ok(Some(reading.shape(sample.delimiter, square.is_some())));
        }
        let ends = [table::TAIL, table::HEAD].map(Column::required);
        let names_ends = |it: &Reading| {
            it.header.is_some() && !it.repeats_header() && sample.header(&ends).is_some()
        };
        let Some(reading) = square.filter(|it| is_open && !names_ends(it)) else {
            return Ok(None);
        };
        let shape = reading.shape(sample.delimiter, true);
        match reading.verdict(&shape.labels) {
            Verdict::Matrix => return Ok(Some(shape)),
            Verdict::List => {}
            // Whoever says if there is a header has a list in mind.
            _ if options.header.is_some() => {}
            Verdict::LikelyMatrix => {
                log::warn!(
                    "{file} is read as an adjacency matrix, {}; --format matrix confirms that, and \
                     {Columns} reads it as a list of arcs, with --header yes if it has one",
                    shape.ids
                );
                return Ok(Some(shape));
            }
            Verdict::LikelyList => log::warn!(
                "{file} could be an adjacency matrix, but is taken for a list of arcs; \
                 --format matrix or --format csv says which"
            ),
        }
        Ok(None)
    }
}

/// Why `sample` is no matrix.
fn no_matrix(file: &str, sample: &Sample) -> Error {
    let mut inner = sample
        .rows
        .iter()
        .skip(1)
        .flat_map(|row| row.cells.iter().skip(1).map(|cell| (row.line, cell)));
    match inner.find(|it| !is_entry(it.1)) {
        Some((line, cell)) => Error::input(
            file,
            Some(line),
            format!("the entry {} is not a number", quoted(cell)),
        ),
        None => Error::input(
            file,
            None,
            "this is no square matrix, nor one with labels on its rows and columns",
        ),
    }
}

impl<'a> Reading<'a> {
    /// The readings under which all entries are numbers, those with more labels first.
    fn all(sample: &'a Sample, has_header: Option<bool>) -> Vec<Self> {
        let is_title = |row: &&SampleRow| {
            row.filled() == 1
                && !row.cells[0].is_empty()
                && !row.has_number()
                && sample.rows.last().is_some_and(|last| {
                    last.cells.len() != row.cells.len()
                        || sample
                            .below(row)
                            .first()
                            .is_some_and(|it| it.cells[0].is_empty() || is_number(&it.cells[0]))
                })
        };
        let rows = &sample.rows[sample.rows.iter().take_while(is_title).count()..];
        // A line with the number of nodes is all the header that such a file has.
        let (rows, has_header) = match rows {
            [first, rest @ ..]
                if first.count() == Some(rest.last().map_or(0, |it| it.cells.len() as u64))
                    && first.cells.len() == 1 =>
            {
                (rest, None)
            }
            _ => (rows, has_header),
        };
        let [first, rest @ ..] = rows else {
            return Vec::new();
        };
        let width = rows[rows.len() - 1].cells.len();
        let labels = first.cells.get(usize::from(first.cells.len() == width)..);
        let readings = [
            (labels, true, rest),
            (None, false, rows),
            (Some(&first.cells[..]), false, rest),
            (None, true, rows),
        ];
        let readings = readings.map(|(header, has_row_labels, rows)| Self {
            header,
            has_row_labels,
            rows,
        });
        let is_allowed = |it: &Self| has_header.is_none_or(|has| has == it.header.is_some());
        readings
            .into_iter()
            .filter(|it| is_allowed(it) && it.is_sound(width))
            .collect()
    }

    fn verdict(&self, labels: &[String]) -> Verdict {
        let has_default_header = self.header.and_then(first_of_numbered).is_some();
        let is_small = labels.len() <= LIST_WIDTH;
        let has_empty_diagonal = self.has_empty_diagonal(labels);
        let could_be_list = is_small && (self.header.is_none() || has_default_header);
        if is_small && !has_default_header && self.has_numbers_for_header() {
            // As a list, such a matrix of three would end in an arc that carries nothing.
            let has_loop = self.rows.iter().any(|row| row.cells[0] == row.cells[1]);
            return match (has_empty_diagonal && self.is_odd_list(), labels.len()) {
                (true, LIST_WIDTH) if has_loop => Verdict::LikelyMatrix,
                (true, _) => Verdict::LikelyList,
                (false, _) => Verdict::List,
            };
        }
        let has_three_labels = self.has_row_labels && labels.len() == LIST_WIDTH;
        match (self.repeats_header(), self.header, self.has_row_labels) {
            (true, ..) if !has_default_header || !is_small && has_empty_diagonal => Verdict::Matrix,
            (true, ..) if !is_small => Verdict::LikelyMatrix,
            _ if has_empty_diagonal && (!could_be_list || has_three_labels) => {
                Verdict::LikelyMatrix
            }
            _ if has_empty_diagonal => Verdict::LikelyList,
            (_, Some(_), true) => Verdict::LikelyList,
            (_, None, false) if !is_small || self.is_odd_list() => Verdict::LikelyList,
            _ => Verdict::List,
        }
    }

    fn entries(&self, row: &'a SampleRow) -> &'a [String] {
        &row.cells[usize::from(self.has_row_labels)..]
    }

    fn size(&self) -> usize {
        self.entries(&self.rows[0]).len()
    }

    fn is_sound(&self, width: usize) -> bool {
        let is_row = |row| self.entries(row).iter().all(|it| is_entry(it));
        let row_labels = self.rows.iter().map(|row| &row.cells[0]);
        !self.rows.is_empty()
            && self
                .rows
                .iter()
                .all(|row| row.cells.len() == width && is_row(row))
            && self.size() >= 2
            && self
                .header
                .is_none_or(|it| it.len() == self.size() && are_labels(it.iter()))
            && (!self.has_row_labels || are_labels(row_labels))
    }

    /// Whether the first row or column holds more than entries could.
    fn is_labelled(&self) -> bool {
        self.header.is_some_and(|it| {
            it.iter()
                .all(|label| !label.contains('.') || !is_number(label))
        })
    }

    /// Whether the only labels could as well be a first row of numbers.
    fn has_numbers_for_header(&self) -> bool {
        !self.has_row_labels
            && self
                .header
                .is_some_and(|it| it.iter().any(|label| is_number(label)))
    }

    /// Whether the rows have the labels of the columns.
    fn repeats_header(&self) -> bool {
        let Some(header) = self.header.filter(|_| self.has_row_labels) else {
            return false;
        };
        let labels: FxHashSet<_> = header.iter().map(|it| identity(it)).collect();
        self.rows
            .iter()
            .all(|row| labels.contains(&identity(&row.cells[0])))
    }

    /// Whether there are as many rows as columns, as far as a sample that `is_all` or not shows.
    fn is_square(&self, is_all: bool) -> bool {
        let fits = self.rows.len() == self.size() || !is_all && self.rows.len() < self.size();
        fits && match (self.header, self.has_row_labels) {
            // R heads the columns V1, V2 and so on, and numbers the rows.
            (Some(header), true) => {
                self.repeats_header()
                    || first_of_numbered(header).is_some() && counts_rows(self.rows)
            }
            (Some(header), false) => {
                let is_id = |it: &String| {
                    !is_number(it)
                        || whole_number(it.as_bytes())
                            .or_else(|| float_number(it))
                            .is_some()
                };
                header.iter().all(is_id)
            }
            (None, true) => {
                is_all
                    && self.rows.len() == self.size()
                    && (counts_rows(self.rows) || !is_number(&self.rows[0].cells[0]))
            }
            // An empty corner announces labels, unless the diagonal goes on so.
            (None, false) => {
                !self.rows[0].cells[0].is_empty()
                    || self.rows.get(1).is_none_or(|row| row.cells[1].is_empty())
            }
        }
    }

    fn has_empty_diagonal(&self, labels: &[String]) -> bool {
        self.rows.iter().enumerate().all(|(index, row)| {
            let own = self.has_row_labels.then(|| {
                labels
                    .iter()
                    .position(|it| identity(it) == identity(&row.cells[0]))
            });
            self.entries(row)
                .get(own.flatten().unwrap_or(index))
                .is_some_and(|it| is_no_arc(it))
        })
    }

    /// Whether, as a list, the rows would hold a loop or an arc that carries nothing.
    fn is_odd_list(&self) -> bool {
        let is_odd = |row: &SampleRow| {
            row.cells[0] == row.cells[1] || row.cells.get(2).is_some_and(|it| is_no_arc(it))
        };
        self.rows.iter().any(is_odd)
    }

    fn shape(&self, delimiter: u8, is_square: bool) -> Shape {
        let counted = |first: usize| {
            (first..first + self.size())
                .map(|it| it.to_string())
                .collect()
        };
        let (labels, ids) = match (self.header, self.has_row_labels) {
            (Some(_), true) if is_square && !self.repeats_header() => {
                match self.rows[0].cells[0].as_str() {
                    "0" => (counted(0), "its nodes numbered from 0"),
                    _ => (counted(1), "its nodes numbered from 1"),
                }
            }
            (Some(header), _) => (header.into(), "its nodes named by their labels"),
            (None, true) => {
                let labels = self.rows.iter().map(|row| row.cells[0].clone());
                (labels.collect(), "its nodes named by their labels")
            }
            (None, false) => (counted(0), "its nodes numbered from 0"),
        };
        let entries = self.rows.iter().flat_map(|row| self.entries(row));
        let mut marked = entries.filter(|it| it.contains(['.', ',']));
        Shape {
            delimiter,
            first_line: self.rows[0].line,
            labels,
            has_row_labels: self.has_row_labels,
            is_square,
            decimal_mark: marked.find_map(|it| evident_decimal_mark(it)),
            ids,
        }
    }
}

fn are_labels<'a>(mut cells: impl Iterator<Item = &'a String>) -> bool {
    let mut seen = FxHashSet::default();
    cells.all(|cell| !cell.is_empty() && seen.insert(cell))
}

/// What makes two labels the same: `7` above a column is `7.0` beside a row.
pub(super) fn identity(label: &str) -> String {
    float_number(label).map_or_else(|| label.into(), |it| it.to_string())
}

fn is_entry(text: &str) -> bool {
    is_no_arc(text) || is_number(text) || text.eq_ignore_ascii_case("true")
}

/// Whether the cell `text` is empty or zero.
pub(super) fn is_no_arc(text: &str) -> bool {
    let before_exponent = text.split(['e', 'E']).next().unwrap_or_default();
    let is_zero = || before_exponent.chars().all(|it| "0.,+-".contains(it)) && is_number(text);
    text == "0"
        || is_missing(text)
        || text == "-"
        || text.eq_ignore_ascii_case("false")
        || is_zero()
}
