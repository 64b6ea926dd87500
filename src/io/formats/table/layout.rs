//! Finds a table's delimiter, header and columns from its first rows.

use super::column::{Column, essence};
use super::numbers::is_number;
use super::records::BLANKS;
use super::sample::{Sample, SampleRow, counts_rows, first_of_numbered, mostly};
use super::vocabulary::{CAPACITY, END_PAIRS, HEAD, TAIL, is_missing};
use crate::io::formats::text::{Lines, quoted};
use crate::model::hint::Hint::CapacityColumn;
use crate::{Error, Result};

/// What the caller knows of a layout.
#[derive(Clone, Copy)]
pub(crate) struct Guide<'a> {
    pub delimiter: Option<u8>,
    /// Whether the first row is a header, whatever it holds.
    pub has_header: Option<bool>,
    /// Whether a row may lack its last number.
    pub has_gaps: bool,
    /// What the user can do about a header that does not name the columns.
    pub remedy: &'a str,
}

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
    /// For each wanted column, its place in a row, and why that is only a guess if it is.
    pub found: Vec<(Option<usize>, Option<Doubt>)>,
    /// Whether headings gave those places, rather than the order of the columns.
    pub is_by_name: bool,
    pub first_rows: Vec<SampleRow>,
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

/// The layout of the table in `lines`, which are not consumed.
pub(super) fn find(lines: &mut Lines, columns: &[Column], guide: Guide) -> Result<Layout> {
    let samples = Sample::take_all(lines, guide.delimiter, columns)?;
    let (file, sample) = (lines.name(), Sample::likeliest(&samples));
    if guide.has_header == Some(false) {
        return Ok(of_rows(sample.delimiter, &sample.rows, columns, guide));
    }
    let headers = samples
        .iter()
        .filter_map(|sample| Some((sample, sample.header(columns)?)));
    let rank = |(sample, row): &(&Sample, &SampleRow)| {
        let is_by_blanks = sample.delimiter == BLANKS;
        (
            row.is_comment,
            is_by_blanks,
            std::cmp::Reverse(row.cells.len()),
        )
    };
    if let Some((sample, header)) = headers.min_by_key(rank) {
        return with_header(file, sample, header, columns);
    }
    let first = sample.rows.iter().find(|row| row.filled() >= 2);
    if let Some(header) = first.filter(|_| guide.has_header == Some(true)) {
        return match header.names(columns) {
            true => with_header(file, sample, header, columns),
            false => Ok(match rows_below_no_headings(sample, header) {
                Some(rows) => of_rows(sample.delimiter, rows, columns, guide),
                None => below_header(file, sample, header, columns.len()),
            }),
        };
    }
    // A first row of two headings that are also the names of nodes.
    match first.filter(|row| row.cells.len() == 2 && row.names(columns) && sample.recurs(row)) {
        None => without_header(file, sample, columns, guide),
        Some(row) if row.is_plain_header(columns) => with_header(file, sample, row, columns),
        Some(row) => {
            let cause = format!(
                "{} could be the header or a row; if it is the header put a # before it, and if not add a header above it",
                quoted(&row.cells.join(", "))
            );
            Err(Error::input(file, Some(row.line), cause))
        }
    }
}

/// The rows, if the header that the user promises is a count or a title and heads no columns.
/// `first` is the first row of several cells.
fn rows_below_no_headings<'a>(sample: &'a Sample, first: &SampleRow) -> Option<&'a [SampleRow]> {
    let (above, rows) = sample
        .rows
        .split_at(sample.rows.partition_point(|it| it.line < first.line));
    let is_numbered =
        first_of_numbered(&first.cells[usize::from(first.cells[0].is_empty())..]).is_some();
    let is_like_data = first.has_number() || sample.recurs(first);
    let has_count = above.iter().any(|it| it.count().is_some());
    let has_comment_header = sample
        .comment
        .as_ref()
        .is_some_and(|it| it.cells.len() == first.cells.len());
    if is_like_data && (has_count || !is_numbered && (!above.is_empty() || has_comment_header)) {
        return Some(rows);
    }
    // `NODES EDGES` above rows of three.
    let is_counts = first.starts_with_two_numbers() && !is_numbered;
    (is_counts && rows.get(1)?.cells.len() != first.filled()).then(|| &rows[1..])
}

/// The layout below `header`, with `wanted` columns in order after any that has no heading.
fn below_header(file: &str, sample: &Sample, header: &SampleRow, wanted: usize) -> Layout {
    let mut headings = header.cells.clone();
    if let Some(is_sure) = sample.row_names(header) {
        if !is_sure {
            log::warn!(
                "{file}: each row has one cell more than the header, so the first is taken for the \
                 row's name and passed over; if that is wrong, add the missing heading"
            );
        }
        headings.insert(0, String::new());
    }
    // A delimiter at the end of every line makes no column for the order to give a role.
    let is_blank = |place: usize| {
        let mut cells = sample
            .below(header)
            .iter()
            .filter_map(|row| row.cells.get(place));
        cells.all(String::is_empty)
    };
    while wanted > 0
        && headings.len() > 1
        && headings.last().is_some_and(String::is_empty)
        && is_blank(headings.len() - 1)
    {
        headings.pop();
    }
    let (first, width) = (usize::from(headings[0].is_empty()), headings.len());
    let places = (first..first + wanted).map(|place| ((place < width).then_some(place), None));
    Layout {
        delimiter: sample.delimiter,
        first_line: header.line + 1,
        headings,
        has_header_row: !header.is_comment,
        found: places.collect(),
        is_by_name: false,
        first_rows: sample.below(header).into(),
        width,
    }
}

fn with_header(
    file: &str,
    sample: &Sample,
    header: &SampleRow,
    columns: &[Column],
) -> Result<Layout> {
    let layout = below_header(file, sample, header, 0);
    let headings = &layout.headings;
    let heading = |place: usize| quoted(&headings[place]);
    let between = |column: &Column, one, other| {
        let (one, other, what) = (heading(one), heading(other), column.names[0]);
        Doubt {
            line: header.line,
            cause: format!(
                "both {one} and {other} could be the {what} column; head the right one {what}, \
                 or for a network give {CapacityColumn}"
            ),
        }
    };
    let doubt = |column: &Column| match column.candidates(headings)[..] {
        [(Column::SYNONYM.., one), (_, other), ..] => Some(between(column, one, other)),
        _ => None,
    };
    let place = |column: &Column| match with_its_partner_first(column, headings)[..] {
        [(rank, one), (next_rank, other), ..] if rank == next_rank => {
            Err(between(column, one, other).error(file))
        }
        [(Column::SYNONYM.., one)]
            if column.names == CAPACITY && !essence(&headings[one]).eq("cap".chars()) =>
        {
            log::warn!(
                "{file}: no column is headed capacity, so {} is taken for it",
                heading(one)
            );
            Ok(Some(one))
        }
        [(rank, one), (_, other), ..]
            if column.is_required && (column.names != CAPACITY || rank < Column::SYNONYM) =>
        {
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
    let found = columns.iter().map(|it| Ok((place(it)?, doubt(it))));
    Ok(Layout {
        found: found.collect::<Result<_>>()?,
        is_by_name: true,
        ..layout
    })
}

/// The candidates for `column`. Where the best tail and head would split the one pair that is
/// whole, as `head` does beside `from` and `to`, that pair comes first.
fn with_its_partner_first(column: &Column, headings: &[String]) -> Vec<(usize, usize)> {
    let mut candidates = column.candidates(headings);
    let place = |name: &str| headings.iter().position(|it| it.eq_ignore_ascii_case(name));
    let whole = |[tail, head]: &[&str; 2]| Some([place(tail)?, place(head)?]);
    let pairs = Vec::from_iter(END_PAIRS.iter().filter_map(whole));
    let best = [TAIL, HEAD].map(|it| Some(Column::required(it).candidates(headings).first()?.1));
    if let Some(end) = [TAIL, HEAD].iter().position(|it| *it == column.names)
        && let [pair] = pairs[..]
        && best[end] != Some(pair[end])
        && best[1 - end] == Some(pair[1 - end])
    {
        for (rank, place) in &mut candidates {
            *rank = if *place == pair[end] { 0 } else { *rank + 1 };
        }
        candidates.sort_unstable();
    }
    candidates
}

fn without_header(file: &str, sample: &Sample, columns: &[Column], guide: Guide) -> Result<Layout> {
    let mut rows = &sample.rows[..];
    let (usual, width) = rows
        .last()
        .map_or((0, 0), |it| (it.filled(), it.cells.len()));
    let later = || rows[rows.len().div_ceil(2)..].iter();
    let has_numbers = mostly(later().map(SampleRow::has_number));
    let has_numeric_ids = later().len() > 0 && later().all(SampleRow::starts_with_two_numbers);
    let needs_two = columns.iter().filter(|it| it.is_required).count() > 1;
    while let [first, rest @ ..] = rows {
        if let Some(count) = first.count().filter(|_| needs_two && usual > 1) {
            log::warn!(
                "{file}, line {}: {count} stands alone, and is passed over as a count",
                first.line
            );
            rows = rest;
            continue;
        }
        let has_words_for_ids = !first.cells.iter().take(2).any(|cell| is_number(cell));
        let has_gap = first.filled() > 1
            && (first.cells.len() < width || first.cells.last().is_some_and(|it| is_missing(it)));
        let is_unlike_data = has_words_for_ids && has_numeric_ids
            || has_numbers && !first.has_number() && !(guide.has_gaps && has_gap)
            || first.filled() < usual.min(2);
        if !is_unlike_data || sample.recurs(first) || first.filled() != usual && !has_words_for_ids
        {
            break;
        }
        // The rows may have empty cells, and a header may have an empty corner.
        let headed = first.filled() + usize::from(first.cells[0].is_empty());
        if first.filled() == usual || first.filled() > 1 && headed == width {
            return Err(unknown_header(file, first, columns, guide.remedy));
        }
        let (line, text) = (first.line, quoted(first.cells.join(" ").trim()));
        match first.filled() {
            ..2 => log::info!("{file}, line {line}: passed over as a title"),
            filled if filled + 1 == usual && counts_rows(rest) => log::warn!(
                "{file}, line {line}: passed over as a title; if it is a header and each row starts \
                 with its number, add a heading for that"
            ),
            _ => log::warn!(
                "{file}, line {line}: {text} is passed over as a title, and the columns are read in \
                 their order; if it is a title, put a # before it"
            ),
        }
        rows = rest;
    }
    Ok(of_rows(sample.delimiter, rows, columns, guide))
}

fn unknown_header(file: &str, header: &SampleRow, columns: &[Column], remedy: &str) -> Error {
    /// Enough to show the user what there is to choose from.
    const SHOWN_CHARACTERS: usize = 300;
    let required = columns.iter().filter(|it| it.is_required);
    let names = Vec::from_iter(required.map(|it| it.names[0])).join(" and ");
    let mut cells = header.cells.join(", ");
    if let Some((end, _)) = cells.char_indices().nth(SHOWN_CHARACTERS) {
        cells.replace_range(end.., "...");
    }
    let cause =
        format!("{cells:?} looks like a header, but does not name the columns {names}; {remedy}");
    Error::input(file, Some(header.line), cause)
}

/// The layout of `rows` that have no header.
fn of_rows(delimiter: u8, rows: &[SampleRow], columns: &[Column], guide: Guide) -> Layout {
    let required = columns
        .iter()
        .rposition(|it| it.is_required)
        .map_or(0, |last| last + 1);
    let filled_width = |row: &SampleRow| {
        row.cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1)
    };
    let telling = rows
        .iter()
        .take(if guide.has_gaps { rows.len() } else { 1 });
    let width = telling.map(filled_width).fold(required, usize::max);
    let places = (0..columns.len()).map(|place| ((place < width).then_some(place), None));
    Layout {
        delimiter,
        first_line: rows.first().map_or(0, |row| row.line),
        headings: Vec::new(),
        has_header_row: false,
        found: places.collect(),
        is_by_name: false,
        first_rows: rows.into(),
        width,
    }
}
