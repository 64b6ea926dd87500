//! Writes millions of short lines quickly.

use std::io::Write;

use crate::Result;
use crate::io::formats::OutputFile;
use crate::model::amount::INFINITE;
use crate::model::network::{NodeIds, Wide};

/// Larger than the file's own buffer, so that full batches bypass it.
const BATCH_BYTES: usize = 128 << 10;

/// Gathers text in memory, and passes it to a file in batches.
pub(crate) struct TextWriter {
    file: OutputFile,
    batch: Vec<u8>,
}

impl TextWriter {
    pub fn new(file: OutputFile) -> Self {
        Self {
            file,
            batch: Vec::with_capacity(2 * BATCH_BYTES),
        }
    }

    #[inline]
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.batch.extend_from_slice(text.as_bytes());
        self
    }

    #[inline]
    pub fn number(&mut self, number: u64) -> &mut Self {
        self.text(itoa::Buffer::new().format(number))
    }

    /// `units` of ten to the power minus `decimals`, exactly and without trailing zeros; or `inf`.
    #[inline]
    pub fn amount(&mut self, units: u128, decimals: u32) -> &mut Self {
        match u64::try_from(units) {
            Ok(units) if decimals == 0 || units == 0 => self.number(units),
            _ if units == INFINITE => self.text("inf"),
            _ => self.decimal(itoa::Buffer::new().format(units), decimals as usize),
        }
    }

    /// An [`amount`](Self::amount), or else a finite entry of `wide`.
    #[inline]
    pub fn entry(&mut self, units: u128, decimals: u32, wide: Option<&Wide>) -> &mut Self {
        match wide {
            Some(wide) => self.text(&wide.get(units).to_string()),
            None => self.amount(units, decimals),
        }
    }

    fn decimal(&mut self, digits: &str, decimals: usize) -> &mut Self {
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
        self.text(if whole.is_empty() { "0" } else { whole });
        let significant = fraction.trim_end_matches('0');
        if !significant.is_empty() {
            self.text(".")
                .batch
                .extend(std::iter::repeat_n(b'0', decimals - fraction.len()));
        }
        self.text(significant)
    }

    /// A blank, then the id of `node` as one word.
    #[inline]
    pub fn word(&mut self, ids: &NodeIds, node: u32) -> &mut Self {
        match ids.number_or_name(node) {
            Ok(number) => self.text(" ").number(number),
            Err(_) => self.text(" ").text(&ids.word(node)),
        }
    }

    /// Writes `text` as comment lines, each after `mark`.
    pub fn comment(&mut self, mark: &str, text: &str) -> Result<()> {
        text.split(['\n', '\r'])
            .try_for_each(|line| self.text(mark).text(line).end_line())
    }

    #[inline]
    pub fn end_line(&mut self) -> Result<()> {
        self.text("\n").pass_on_if_full()
    }

    #[inline]
    pub fn pass_on_if_full(&mut self) -> Result<()> {
        if self.batch.len() < BATCH_BYTES {
            Ok(())
        } else {
            self.pass_on()
        }
    }

    fn pass_on(&mut self) -> Result<()> {
        self.file
            .write_all(&self.batch)
            .map_err(|error| self.file.error(error))?;
        self.batch.clear();
        Ok(())
    }

    pub fn commit(mut self) -> Result<()> {
        self.pass_on()?;
        self.file.commit()
    }
}
