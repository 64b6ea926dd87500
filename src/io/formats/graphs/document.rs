//! A text that is parsed whole, and the limits on it.

use std::cell::Cell;

use crate::io::formats::text::Lines;
use crate::{Error, Result};

const MAX_BYTES: usize = 2 << 30;
/// The most elements, lists or objects that may lie one inside another.
const MAX_DEPTH: usize = 64;

/// A whole file as UTF-8, with LF for each line end.
pub(super) struct Document {
    pub name: String,
    pub text: String,
    /// The offset last asked about, and its line.
    counted: Cell<(usize, u64)>,
}

impl Document {
    pub fn read(mut lines: Lines) -> Result<Self> {
        let (name, mut text, mut is_legacy) = (lines.name().to_owned(), String::new(), false);
        while let Some(line) = lines.next()? {
            let decoded = line.text();
            if text.len() + decoded.len() > MAX_BYTES {
                let cause = format!(
                    "this format is read up to {} GiB; export a table of edges",
                    MAX_BYTES >> 30
                );
                return Err(line.error(cause));
            }
            if decoded.len() != line.bytes.len() && !std::mem::replace(&mut is_legacy, true) {
                log::warn!(
                    "{}",
                    line.error(
                        "not UTF-8, so read as Windows-1252; --encoding names another code page"
                    )
                );
            }
            text.push_str(&decoded);
            text.push('\n');
        }
        Ok(Self {
            name,
            text,
            counted: Cell::new((0, 1)),
        })
    }

    /// The line of the byte at `offset`. The cost is the distance from the last call's.
    pub fn line(&self, offset: usize) -> u64 {
        let offset = offset.min(self.text.len().saturating_sub(1));
        let (known, line) = self.counted.get();
        let between = &self.text.as_bytes()[known.min(offset)..known.max(offset)];
        let ends = memchr::memchr_iter(b'\n', between).count() as u64;
        let line = if offset < known {
            line - ends
        } else {
            line + ends
        };
        self.counted.set((offset, line));
        line
    }

    /// Where `part`, a slice of the text, starts.
    pub fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    pub fn error(&self, offset: usize, cause: impl Into<String>) -> Error {
        Error::input(&self.name, Some(self.line(offset)), cause)
    }

    pub fn check_depth(&self, offset: usize, depth: usize) -> Result<()> {
        match depth > MAX_DEPTH {
            true => Err(self.error(offset, format!("it is nested more than {MAX_DEPTH} deep"))),
            false => Ok(()),
        }
    }
}
