//! Tells whether a first row such as `0,1,2` or `V1,V2,V3` is a header.

use crate::io::formats::ReadOptions;
use crate::io::formats::table::{BLANKS, Sample, SampleRow, first_of_numbered, is_number};
use crate::io::formats::text::quoted;

/// Whether the first row of `sample` is a header; `None` leaves it to the table's usual rules.
pub(super) fn is_header(file: &str, sample: &Sample, options: &ReadOptions) -> Option<bool> {
    if options.header.is_some() {
        return options.header;
    }
    let first = sample.rows.iter().find(|row| row.filled() >= 2)?;
    let (rows, has_corner) = (sample.below(first), first.cells[0].is_empty());
    let cells = &first.cells[usize::from(has_corner)..];
    if options.columns_are_numbers() {
        // Places count from 1, so a 0 can only be a heading.
        let is_words = !first.has_number() && rows.iter().all(SampleRow::has_number);
        if is_words && !sample.recurs(first) && rows.first()?.cells.len() == first.cells.len()
            || options.columns.iter().any(|it| it == "0")
        {
            return Some(true);
        }
    }
    match first_of_numbered(cells)? {
        "0" => {}
        "1" => return has_corner.then_some(true),
        _ => return (has_corner || !sample.recurs(first)).then_some(true),
    }
    let below = |place: usize| rows.iter().filter_map(move |row| row.cells.get(place));
    let has_named_nodes = !below(0).chain(below(1)).any(|id| is_number(id));
    if has_corner || !rows.is_empty() && has_named_nodes || sample.row_names(first).is_some() {
        return Some(true);
    }
    // Most lists of pairs start with the arc from 0 to 1, and pandas seldom writes blanks or comments.
    if sample.comment.is_none() && (cells.len() > 2 || sample.delimiter != BLANKS) {
        log::warn!(
            "{file}, line {}: {} is read as an arc, but could be the header that pandas gives to \
             columns without names; --header yes or --header no says which",
            first.line,
            quoted(&cells.join(","))
        );
    }
    None
}
