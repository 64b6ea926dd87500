//! Tells rows whose first cell starts with `#` or `%` from comments.
//!
//! Such a line is a row if an earlier row holds the same id. If only a later one does, the line has
//! been passed over already, and that is an error.

use rustc_hash::{FxHashMap, FxHashSet};

use super::records::{COMMENT_MARKS, Records};
use crate::io::formats::text::quoted;
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct MarkedIds {
    in_rows: FxHashSet<String>,
    /// With the line of the first comment that starts with each.
    in_comments: FxHashMap<String, u64>,
}

impl MarkedIds {
    /// Makes the comment in `records` a row, if it is known to be one.
    pub fn review_comment(&mut self, records: &mut Records) -> Result<()> {
        match records.marked_cell() {
            Some(id) if self.in_rows.contains(id) => return records.uncomment(),
            Some(id) => _ = self.in_comments.entry(id.into()).or_insert(records.line),
            None => {}
        }
        Ok(())
    }

    /// Keeps the marked ids at `places` of the row in `records`.
    #[inline]
    pub fn review_row(
        &mut self,
        records: &Records,
        places: impl Iterator<Item = usize>,
    ) -> Result<()> {
        let cells = places.map(|place| records.cell(place));
        for id in cells.filter(|cell| cell.starts_with(COMMENT_MARKS)) {
            if let Some(&line) = self.in_comments.get(id) {
                let cause = format!(
                    "this could be a comment or a row, since line {} has the id {}; \
                     put its first cell in quotes, or a blank after the comment's mark",
                    records.line,
                    quoted(id)
                );
                return Err(Error::input(records.lines.name(), Some(line), cause));
            }
            self.in_rows.insert(id.into());
        }
        Ok(())
    }
}
