//! Looks ahead at a table's headings, for a caller that accepts more than one set of columns.

use super::Column;
use crate::Result;
use crate::io::formats::text::Lines;

/// Room for a title and some notes above the header.
const LINES_TO_SEARCH: usize = 20;

/// Whether a cell near the top of `lines` is one of `names`, whatever its case and punctuation.
pub(crate) fn has_heading(lines: &mut Lines, names: &[&str]) -> Result<bool> {
    let mut top = lines.preview()?.0;
    for _ in 0..LINES_TO_SEARCH {
        let Some(line) = top.next()? else { break };
        let (text, delimiters) = (line.text(), [',', ';', '\t', '|']);
        let cells: Vec<&str> = match text.contains(delimiters) {
            true => text.split(delimiters).collect(),
            false if text.split_whitespace().count() <= 3 => text.split_whitespace().collect(),
            false => continue,
        };
        if cells
            .iter()
            .any(|cell| Column::optional(names).goes_by(cell))
        {
            return Ok(true);
        }
    }
    Ok(false)
}
