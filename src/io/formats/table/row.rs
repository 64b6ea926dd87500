//! One row of a table, and the numbers in its cells.

use std::borrow::Cow;
use std::cell::Cell;

use super::layout::Doubt;
use super::numbers;
use super::records::Records;
use crate::io::formats::DecimalMark;
use crate::io::formats::text::quoted;
use crate::model::network::IdIndex;
use crate::model::quantity::BadNumber;
use crate::{Error, Quantity, Result};

/// A column that the caller asked for.
pub(super) struct Wanted {
    /// What messages call it.
    pub name: String,
    pub place: Option<usize>,
    /// Why its place is only a guess, if it is.
    pub doubt: Option<Doubt>,
    /// Its decimal mark, once that is known.
    pub mark: Cell<Option<DecimalMark>>,
}

/// One row. Its cells are named by their place in the caller's list of columns.
pub(crate) struct Row<'a> {
    pub(super) records: &'a Records,
    pub(super) wanted: &'a [Wanted],
    pub(super) round: Option<u32>,
}

impl<'a> Row<'a> {
    /// Every cell, wanted or not, of a table of this `width`.
    pub fn cells(&self, width: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        let records = self.records;
        (0..width).map(move |place| records.cell(place))
    }

    /// The cell, trimmed; empty if the row or the table lacks it.
    #[inline]
    pub fn text(&self, column: usize) -> &'a str {
        self.wanted[column]
            .place
            .map_or("", |place| self.records.cell(place))
    }

    /// The cell, which must not be empty.
    #[inline]
    pub fn filled(&self, column: usize) -> Result<&'a str> {
        match self.text(column) {
            "" => Err(self.error(format!("the {} is missing", self.wanted[column].name))),
            text => Ok(text),
        }
    }

    /// Fails if another column could as well be the one that is meant.
    pub fn quantity(&self, column: usize) -> Result<Quantity> {
        self.rounded(column, self.round)
    }

    /// [`quantity`](Self::quantity), with another rounding than the table's.
    pub fn rounded(&self, column: usize, round: Option<u32>) -> Result<Quantity> {
        if let Some(doubt) = &self.wanted[column].doubt {
            return Err(doubt.error(self.records.lines.name()));
        }
        Quantity::parse(self.number(column)?.as_bytes(), round)
            .map_err(|why| self.bad_cell(column, why))
    }

    /// Whether the cell has a minus sign, and the [`quantity`](Self::quantity) after it.
    pub fn signed(&self, column: usize) -> Result<(bool, Quantity)> {
        if let Some(doubt) = &self.wanted[column].doubt {
            return Err(doubt.error(self.records.lines.name()));
        }
        let number = self.number(column)?;
        let negated = number.strip_prefix('-');
        let size = Quantity::parse(negated.unwrap_or(&number).as_bytes(), self.round);
        Ok((
            negated.is_some(),
            size.map_err(|why| self.bad_cell(column, why))?,
        ))
    }

    /// A finite number of either sign.
    pub fn float(&self, column: usize) -> Result<f64> {
        let number = self
            .number(column)?
            .parse()
            .ok()
            .filter(|it: &f64| it.is_finite());
        number.ok_or_else(|| self.bad_cell(column, BadNumber::Malformed))
    }

    pub fn node(&self, column: usize, index: &IdIndex) -> Result<u32> {
        index
            .require(self.filled(column)?)
            .map_err(|cause| self.error(cause))
    }

    /// The line on which the row starts.
    pub fn line(&self) -> u64 {
        self.records.line
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.records.error(cause)
    }

    /// An error that names the cell and goes on with `fault`.
    pub fn bad_cell(&self, column: usize, fault: impl std::fmt::Display) -> Error {
        self.error(format!(
            "the {} {} {fault}",
            self.wanted[column].name,
            quoted(self.text(column))
        ))
    }

    fn number(&self, column: usize) -> Result<Cow<'a, str>> {
        let mut mark = self.wanted[column].mark.get();
        let plain = numbers::plain(self.filled(column)?, &mut mark, self.records.delimiter);
        self.wanted[column].mark.set(mark);
        plain.map_err(|fault| self.bad_cell(column, fault))
    }
}
