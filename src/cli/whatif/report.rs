//! The answers as text, CSV or JSON. All three show the same table, one row for each scenario.

use std::borrow::Cow;
use std::io::{self, Write};

use clap::ValueEnum;
use serde_json::{Value, json};

use super::Args;
use crate::apps::whatif::{Account, Method, Scenario, Study};
use crate::io::formats::table;
use crate::model::amount::INFINITE;
use crate::{Network, Quantity};

/// Of the JSON output.
const VERSION: u64 = 1;
/// One long name does not widen its whole column of the text table.
const MAX_PADDING: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Text,
    Csv,
    Json,
}

pub(super) enum Answers {
    /// One for each scenario.
    Values(Vec<u128>),
    /// The value after a failure, and the arc that failed.
    Ranking(Vec<(u128, u32)>),
}

#[derive(serde::Serialize)]
pub(super) struct Seconds {
    pub read: f64,
    pub solve: f64,
    pub prepare: f64,
    pub scenarios: f64,
    pub total: f64,
}

/// The columns of a table of answers, and how its lines are written.
pub(super) struct Columns {
    layout: Layout,
    demand: Option<Quantity>,
    headings: Vec<&'static str>,
    /// Of the text layout.
    widths: Vec<usize>,
}

impl Columns {
    /// The scenario, its value, whether that meets the `demand` if there is one, and `others`.
    pub fn new(layout: Layout, demand: Option<Quantity>, others: &[&'static str]) -> Self {
        let mut headings = vec!["scenario", "value"];
        headings.extend(demand.map(|_| "meets_demand"));
        headings.extend(others);
        Self {
            layout,
            demand,
            widths: vec![0; headings.len()],
            headings,
        }
    }

    /// The cells that every row starts with.
    pub fn answer(&self, scenario: &str, value: Quantity) -> Vec<Value> {
        let mut cells = vec![scenario.into(), value.to_json()];
        cells.extend(self.demand.map(|demand| (value >= demand).into()));
        cells
    }

    /// The line for a scenario that has no answer, because of `cause`.
    pub fn write_refusal(
        &self,
        scenario: &str,
        cause: String,
        out: &mut impl Write,
    ) -> io::Result<()> {
        if self.layout == Layout::Json {
            return writeln!(out, "{}", json!({"scenario": scenario, "error": cause}));
        }
        let mut cells = vec![scenario.into(), "error".into()];
        cells.resize(self.headings.len(), Value::Null);
        self.write_line(cells, out)
    }

    pub fn heading_cells(&self) -> Vec<Value> {
        self.headings.iter().map(|&it| it.into()).collect()
    }

    pub fn write_line(&self, cells: Vec<Value>, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{}", self.line(cells))
    }

    fn line(&self, cells: Vec<Value>) -> String {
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

pub(super) struct Report<'a> {
    pub args: &'a Args,
    pub network: &'a Network,
    pub scenarios: &'a [Scenario],
    pub study: &'a Study<'a>,
    pub account: Account,
    pub answers: Answers,
    pub seconds: Seconds,
}

impl Report<'_> {
    pub fn write(&self, layout: Layout, out: &mut impl Write) -> io::Result<()> {
        let (count, others) = match &self.answers {
            Answers::Values(values) => (values.len(), &[][..]),
            Answers::Ranking(arcs) => {
                (arcs.len(), &["loss", "arc", "tail", "head", "capacity"][..])
            }
        };
        let mut columns = Columns::new(layout, self.args.demand, others);
        if layout == Layout::Json {
            // The rows may be millions, so they are streamed into the object's last key.
            let summary = self.summary().to_string();
            write!(out, "{},\"scenarios\":[", &summary[..summary.len() - 1])?;
            for index in 0..count {
                let comma = if index == 0 { "" } else { "," };
                write!(out, "{comma}\n{}", columns.line(self.row(&columns, index)))?;
            }
            return writeln!(out, "]}}");
        }
        if layout == Layout::Text {
            self.write_comments(out)?;
            columns.widen_for(columns.heading_cells());
            (0..count).for_each(|index| columns.widen_for(self.row(&columns, index)));
        }
        if layout == Layout::Csv {
            self.network.log_columns();
        }
        columns.write_line(columns.heading_cells(), out)?;
        (0..count).try_for_each(|index| columns.write_line(self.row(&columns, index), out))
    }

    fn row(&self, columns: &Columns, index: usize) -> Vec<Value> {
        let (value, arc) = match &self.answers {
            Answers::Ranking(ranking) => ranking[index],
            Answers::Values(values) => {
                return columns.answer(&self.scenarios[index].name, self.amount(values[index]));
            }
        };
        let (network, arc) = (self.network, arc as usize);
        let (ids, tail, head) = (&network.ids, network.tails[arc], network.heads[arc]);
        let loss = match self.study.value {
            INFINITE if value < INFINITE => INFINITE,
            unchanged => unchanged - value,
        };
        let name = format!("{}->{}", ids.word(tail), ids.word(head));
        let mut cells = columns.answer(&name, self.amount(value));
        cells.extend([
            self.amount(loss).to_json(),
            (arc + 1).into(),
            ids.json(tail),
            ids.json(head),
            self.amount(network.capacities.get(arc)).to_json(),
        ]);
        cells
    }

    fn summary(&self) -> Value {
        let (network, statistics) = (self.network, &self.study.statistics);
        json!({
            "version": VERSION,
            "value": self.amount(self.study.value).to_json(),
            "demand": self.args.demand.map(Quantity::to_json),
            "method": self.method(),
            "algorithm": statistics.algorithm.to_string(),
            "ranks": statistics.ranks,
            "simulated": statistics.simulated,
            "nodes": network.node_count(),
            "arcs": network.arc_count(),
            "capacity": network.unit_capacities.map_or("file", |_| "unit"),
            "capacity_reason": network.unit_capacities,
            "columns": network.columns,
            "seconds": self.seconds,
            "statistics": self.study.engine.describe(self.account),
        })
    }

    fn write_comments(&self, out: &mut impl Write) -> io::Result<()> {
        let (statistics, account) = (&self.study.statistics, self.account);
        if let Some(columns) = &self.network.columns {
            writeln!(out, "c columns: {columns}")?;
        }
        if let Some(why) = self.network.unit_capacities {
            writeln!(out, "c unit capacities: {why}")?;
        }
        let (algorithm, ranks) = (statistics.algorithm, statistics.ranks);
        let seconds = |seconds: f64| match statistics.simulated {
            true => format!("{seconds:.6} s (projected)"),
            false => format!("{seconds:.6} s"),
        };
        let plural = |count| if count == 1 { "" } else { "s" };
        let solve = seconds(self.seconds.solve);
        writeln!(out, "c the unchanged network: {algorithm} in {solve}")?;
        writeln!(
            out,
            "c {} scenario{}: {} on {ranks} rank{} in {}",
            account.answered,
            plural(account.answered),
            self.method(),
            plural(ranks as u64),
            seconds(self.seconds.scenarios)
        )?;
        if self.args.method == Method::Art {
            let (alone, all) = (account.tree_alone, account.answered);
            writeln!(out, "c the tree alone was enough for {alone} of {all}")?;
        }
        writeln!(out, "s {}", self.amount(self.study.value))
    }

    fn method(&self) -> String {
        let value = self.args.method.to_possible_value();
        value.map_or_else(String::new, |value| value.get_name().into())
    }

    fn amount(&self, units: u128) -> Quantity {
        Quantity::scaled(units, self.network.decimals)
    }
}
