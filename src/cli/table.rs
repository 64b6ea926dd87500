//! A table of answers as text, CSV or JSON, and the options that choose among them.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::output::spare;
use crate::io::formats::{Content, OutputFile, table};
use crate::{Error, Result};

/// One long name does not widen its whole column of the text table.
const MAX_PADDING: usize = 40;

#[derive(clap::Args)]
pub(super) struct TableArgs {
    /// Write one JSON object instead of text
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Write CSV instead of text
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    csv: bool,
    /// Write to this file; .json and .csv choose the format
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Text,
    Csv,
    Json,
}

impl TableArgs {
    /// Fails now, before any work, if the output cannot be written or is one of `inputs`.
    pub fn open<'a>(&self, inputs: impl Iterator<Item = &'a Path>) -> Result<(OutputFile, Layout)> {
        spare(self.output.as_deref(), inputs)?;
        let output = OutputFile::create(self.output.as_deref())?;
        let layout = match output.extension().as_str() {
            _ if self.json => Layout::Json,
            _ if self.csv => Layout::Csv,
            "json" => Layout::Json,
            "csv" => Layout::Csv,
            "h5" | "hdf5" | "tsv" => {
                let cause = "this command writes text, CSV or JSON, not HDF5 or TSV";
                return Err(Error::Invalid(cause.into()));
            }
            _ => Layout::Text,
        };
        output.warn_unless_named_for(match layout {
            Layout::Text => Content::Text,
            Layout::Csv => Content::Csv,
            Layout::Json => Content::Json,
        });
        Ok((output, layout))
    }
}

/// Writes the object `summary` with `items`, which may be millions, as a list under a last `key`.
pub(super) fn write_json(
    summary: &Value,
    key: &str,
    items: impl Iterator<Item = String>,
    out: &mut impl Write,
) -> io::Result<()> {
    let summary = summary.to_string();
    write!(out, "{},\"{key}\":[", &summary[..summary.len() - 1])?;
    for (index, item) in items.enumerate() {
        let comma = if index == 0 { "" } else { "," };
        write!(out, "{comma}\n{item}")?;
    }
    writeln!(out, "]}}")
}

/// The columns of a table, and how its lines are written.
pub(super) struct Columns {
    pub layout: Layout,
    headings: Vec<&'static str>,
    /// Of the text layout.
    widths: Vec<usize>,
}

impl Columns {
    pub fn new(layout: Layout, headings: &[&'static str]) -> Self {
        Self {
            layout,
            widths: vec![0; headings.len()],
            headings: headings.into(),
        }
    }

    /// Writes the headings and `rows` as text or CSV.
    pub fn write_table(
        mut self,
        rows: impl Iterator<Item = Vec<Value>> + Clone,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let mut rows = std::iter::once(self.heading_cells()).chain(rows);
        if self.layout == Layout::Text {
            rows.clone().for_each(|row| self.widen_for(row));
        }
        rows.try_for_each(|row| self.write_line(row, out))
    }

    pub fn heading_cells(&self) -> Vec<Value> {
        self.headings.iter().map(|&it| it.into()).collect()
    }

    pub fn write_line(&self, cells: Vec<Value>, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{}", self.line(cells))
    }

    pub fn line(&self, cells: Vec<Value>) -> String {
        match self.layout {
            Layout::Json => {
                let keys = self.headings.iter().map(|&key| key.to_string());
                Value::Object(keys.zip(cells).collect()).to_string()
            }
            Layout::Csv => Vec::from_iter(cells.iter().map(csv_cell)).join(","),
            Layout::Text => {
                let cells = cells.iter().map(text_cell).zip(&self.widths);
                let line: String = cells.map(|(it, width)| format!("{it:width$}  ")).collect();
                line.trim_end().into()
            }
        }
    }

    fn widen_for(&mut self, cells: Vec<Value>) {
        for (width, cell) in self.widths.iter_mut().zip(&cells) {
            *width = text_cell(cell).chars().count().min(MAX_PADDING).max(*width);
        }
    }
}

fn csv_cell(value: &Value) -> Cow<'_, str> {
    match value {
        Value::String(text) => table::cell(text),
        Value::Null => "".into(),
        other => other.to_string().into(),
    }
}

fn text_cell(value: &Value) -> Cow<'_, str> {
    match value {
        Value::String(text) if text.contains(char::is_control) => format!("{text:?}").into(),
        Value::String(text) => text.into(),
        Value::Bool(flag) => if *flag { "yes" } else { "no" }.into(),
        other => csv_cell(other),
    }
}
