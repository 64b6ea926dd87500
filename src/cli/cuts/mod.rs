//! What `pairs`, `cut-tree`, `global-cut`, `feasible`, `parametric` and `densest` share: rank 0
//! reads, all ranks solve, and rank 0 writes.

pub(super) mod densest;
pub(super) mod feasible;
pub(super) mod global;
pub(super) mod pairs;
pub(super) mod parametric;
pub(super) mod tree;

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::input::InputArgs;
use super::launch::RankArgs;
use super::table::{Columns, Layout, TableArgs};
use crate::comm::Comm;
use crate::io::formats::OutputFile;
use crate::run::progress;
use crate::{Error, Network, Quantity, Result};

/// Of the JSON output.
const VERSION: u64 = 1;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    ranks: RankArgs,
}

/// What rank 0 holds while the ranks solve.
struct Job {
    network: Network,
    output: OutputFile,
    layout: Layout,
}

/// A finished job, as its output describes it.
struct Report<'a> {
    comm: &'a Comm<'a>,
    network: &'a Network,
    layout: Layout,
    /// When reading and solving ended.
    clock: [f64; 2],
}

impl Args {
    /// Opens the output, and then reads the network by `load`. The command reads `others` too.
    fn open(
        &self,
        others: &[Option<&Path>],
        load: impl FnOnce(&InputArgs) -> Result<Network>,
    ) -> Result<Job> {
        let files = || self.input.files().chain(others.iter().flatten().copied());
        if files().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Error::Invalid(
                "standard input can serve only one of the files".into(),
            ));
        }
        let (output, layout) = self.table.open(files())?;
        progress::phase("read");
        Ok(Job {
            network: load(&self.input)?,
            output,
            layout,
        })
    }
}

/// The network for a command that knows no node capacities.
pub(super) fn load_without_limits(input: &InputArgs, reads_bounds: bool) -> Result<Network> {
    if input.node_capacities.is_some() {
        return Err(Error::Invalid(
            "this command takes no --node-capacities".into(),
        ));
    }
    let mut network = input.load_without_terminals(reads_bounds)?;
    if let count @ 1.. = std::mem::take(&mut network.node_limits).len() {
        log::warn!(
            "this command takes only the arcs, so flow may pass freely through the {count} nodes \
             that the file limits or calls zones"
        );
    }
    Ok(network)
}

/// Ends the reading on all ranks together, and returns the time.
fn start_solving(comm: &Comm) -> f64 {
    if comm.is_root() {
        progress::phase("solve");
    }
    comm.now()
}

impl Job {
    /// Lets `write` write the whole output. Solving began at `start`, and has just ended.
    fn finish(
        self,
        comm: &Comm,
        start: f64,
        write: impl FnOnce(&Report, &mut OutputFile) -> io::Result<()>,
    ) -> Result<()> {
        let report = Report {
            comm,
            network: &self.network,
            layout: self.layout,
            clock: [start, comm.now()],
        };
        progress::phase("write");
        if self.layout == Layout::Csv {
            self.network.log_columns();
            if let Some(why) = self.network.unit_capacities {
                log::info!("unit capacities: {why}");
            }
        }
        self.output.fill(|out| write(&report, out))
    }
}

impl Report<'_> {
    /// The keys of `answer`, among those that say what ran on what.
    fn json(&self, answer: Value) -> Value {
        let (network, [read, solved]) = (self.network, self.clock);
        let about = json!({
            "ranks": self.comm.size(),
            "simulated": self.comm.is_simulated(),
            "nodes": network.node_count(),
            "arcs": network.arc_count(),
            "capacity": network.unit_capacities.map_or("file", |_| "unit"),
            "capacity_reason": network.unit_capacities,
            "columns": network.columns,
            "seconds": {"read": read, "solve": solved - read, "total": self.comm.now()},
        });
        let parts = [json!({"version": VERSION}), answer, about].into_iter();
        let keys = parts.filter_map(|part| match part {
            Value::Object(keys) => Some(keys),
            _ => None,
        });
        Value::Object(keys.flatten().collect())
    }

    fn write_comments(&self, out: &mut impl Write) -> io::Result<()> {
        let (network, [read, solved]) = (self.network, self.clock);
        writeln!(
            out,
            "c {} nodes, {} arcs",
            network.node_count(),
            network.arc_count()
        )?;
        if let Some(columns) = &network.columns {
            writeln!(out, "c columns: {}", columns.replace(['\n', '\r'], " "))?;
        }
        if let Some(why) = network.unit_capacities {
            writeln!(out, "c unit capacities: {why}")?;
        }
        let (ranks, solve) = (self.comm.size(), solved - read);
        let plural = if ranks == 1 { "" } else { "s" };
        let label = if self.comm.is_simulated() {
            " (projected)"
        } else {
            ""
        };
        writeln!(
            out,
            "c read in {read:.3} s, solved on {ranks} rank{plural} in {solve:.3} s{label}"
        )
    }

    /// Writes `rows`, each of two nodes and an amount, as text or CSV.
    fn write_table(
        &self,
        headings: [&'static str; 3],
        rows: impl Iterator<Item = (u32, u32, u128)> + Clone,
        out: &mut impl Write,
    ) -> io::Result<()> {
        if self.layout == Layout::Text {
            self.write_comments(out)?;
        }
        Columns::new(self.layout, &headings).write_table(rows.map(|row| self.cells(row)), out)
    }

    /// Writes each of `arcs` as a line of text that starts with `letter`.
    fn write_arcs(
        &self,
        letter: char,
        mut arcs: impl Iterator<Item = (u32, u32, u128)>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        arcs.try_for_each(|(tail, head, units)| {
            let [tail, head] = [tail, head].map(|node| self.network.ids.word(node));
            writeln!(out, "{letter} {tail} {head} {}", self.amount(units))
        })
    }

    fn write_nodes(
        &self,
        mut nodes: impl Iterator<Item = u32>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        nodes.try_for_each(|node| writeln!(out, "n {}", self.network.ids.word(node)))
    }

    fn cells(&self, (one, other, units): (u32, u32, u128)) -> Vec<Value> {
        let ids = &self.network.ids;
        vec![ids.json(one), ids.json(other), self.amount(units).to_json()]
    }

    fn amount(&self, units: u128) -> Quantity {
        Quantity::scaled(units, self.network.decimals)
    }
}
