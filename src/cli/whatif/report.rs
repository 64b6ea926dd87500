//! The answers as text, CSV or JSON. All three show the same table, one row for each scenario.

use std::io::{self, Write};

use clap::ValueEnum;
use serde_json::{Value, json};

use super::Args;
use crate::apps::whatif::{Account, Method, Scenario, Study};
use crate::cli::table::{Columns, Layout, write_json};
use crate::model::amount::INFINITE;
use crate::{Network, Quantity};

/// Of the JSON output.
const VERSION: u64 = 1;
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

/// The scenario, its value, whether that meets the `demand` if there is one, and `others`.
pub(super) fn columns(
    layout: Layout,
    demand: Option<Quantity>,
    others: &[&'static str],
) -> Columns {
    let mut headings = vec!["scenario", "value"];
    headings.extend(demand.map(|_| "meets_demand"));
    headings.extend(others);
    Columns::new(layout, &headings)
}

/// The cells that every row starts with.
pub(super) fn answer(scenario: &str, value: Quantity, demand: Option<Quantity>) -> Vec<Value> {
    let mut cells = vec![scenario.into(), value.to_json()];
    cells.extend(demand.map(|demand| (value >= demand).into()));
    cells
}

/// The line for a scenario that has no answer, because of `cause`.
pub(super) fn write_refusal(
    columns: &Columns,
    scenario: &str,
    cause: String,
    out: &mut impl Write,
) -> io::Result<()> {
    if columns.layout == Layout::Json {
        return writeln!(out, "{}", json!({"scenario": scenario, "error": cause}));
    }
    let mut cells = vec![scenario.into(), "error".into()];
    cells.resize(columns.heading_cells().len(), Value::Null);
    columns.write_line(cells, out)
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
        let columns = columns(layout, self.args.demand, others);
        let rows = (0..count).map(|index| self.row(index));
        match layout {
            Layout::Json => {
                let lines = rows.map(|row| columns.line(row));
                return write_json(&self.summary(), "scenarios", lines, out);
            }
            Layout::Text => self.write_comments(out)?,
            Layout::Csv => self.network.log_columns(),
        }
        columns.write_table(rows, out)
    }

    fn row(&self, index: usize) -> Vec<Value> {
        let (value, arc) = match &self.answers {
            Answers::Ranking(ranking) => ranking[index],
            Answers::Values(values) => {
                let name = &self.scenarios[index].name;
                return answer(name, self.amount(values[index]), self.args.demand);
            }
        };
        let (network, arc) = (self.network, arc as usize);
        let (ids, tail, head) = (&network.ids, network.tails[arc], network.heads[arc]);
        let loss = match self.study.value {
            INFINITE if value < INFINITE => INFINITE,
            unchanged => unchanged - value,
        };
        let name = format!("{}->{}", ids.word(tail), ids.word(head));
        let mut cells = answer(&name, self.amount(value), self.args.demand);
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
