//! `tsdpa parametric`.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value, json};

use super::{Report, start_solving};
use crate::Result;
use crate::apps::parametric::network::{Corner, Curve, curve};
use crate::cli::input::InputArgs;
use crate::cli::launch;
use crate::cli::table::{Columns, Layout, write_json};
use crate::io::formats::items::read_slopes;
use crate::model::tuning::OneCore;

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    /// A table with the columns node and slope: each gets an arc from the source, of the parameter times its slope
    #[arg(long, value_name = "FILE")]
    slopes: PathBuf,
    #[command(flatten)]
    common: super::Args,
}

pub(in crate::cli) fn run(Args { slopes, common }: &Args) -> Result<()> {
    launch::on_ranks(&common.ranks, |comm| {
        let read = comm.on_root(|| {
            let job = common.open(&[Some(slopes)], InputArgs::load)?;
            let slopes = read_slopes(slopes, &job.network, &common.input.read_options())?;
            Ok((job, slopes))
        })?;
        let start = start_solving(comm);
        let problem = read.as_ref().map(|(job, slopes)| (&job.network, slopes));
        let curve = curve(comm, problem, &OneCore::default())?;
        read.zip(curve).map_or(Ok(()), |((job, _), curve)| {
            job.finish(comm, start, |report, out| write(report, &curve, out))
        })
    })
}

fn write(report: &Report, curve: &Curve, out: &mut impl Write) -> io::Result<()> {
    let (ids, zero) = (&report.network.ids, &curve.corners[0]);
    let listed = |nodes: &[u32]| Value::from_iter(nodes.iter().map(|&node| ids.json(node)));
    match report.layout {
        Layout::Text => {
            report.write_comments(out)?;
            writeln!(
                out,
                "c each `b PARAMETER VALUE SLOPE` is followed by the nodes that join above it"
            )?;
            writeln!(out, "s {}", zero.value)?;
            report.write_nodes(curve.start.iter().copied(), out)?;
            let mut corners = curve.corners.iter().filter(|it| !it.nodes.is_empty());
            corners.try_for_each(|corner| {
                writeln!(out, "b {} {} {}", corner.at, corner.value, corner.slope)?;
                report.write_nodes(corner.nodes.iter().copied(), out)
            })
        }
        Layout::Csv => {
            let start =
                (curve.start.iter()).map(|&node| (node, Value::Null, zero.value.to_string()));
            let later = curve.corners.iter().flat_map(|corner| {
                let row = |&node| (node, corner.at.to_string().into(), corner.value.to_string());
                corner.nodes.iter().map(row)
            });
            let rows = start
                .chain(later)
                .map(|it| vec![ids.json(it.0), it.1, it.2.into()]);
            Columns::new(Layout::Csv, &["node", "at", "value"]).write_table(rows, out)
        }
        Layout::Json => {
            let start = json!({
                "value": zero.value.to_string(),
                "nodes": listed(&curve.start),
                "just_above": listed(&zero.nodes),
            });
            let breakpoint = |Corner {
                                  at, value, nodes, ..
                              }: &Corner| {
                let [at, value] = [at, value].map(ToString::to_string);
                json!({"at": at, "value": value, "nodes": listed(nodes)}).to_string()
            };
            let summary = report.json(json!({"problem": "parametric", "start": start}));
            write_json(
                &summary,
                "breakpoints",
                curve.corners[1..].iter().map(breakpoint),
                out,
            )
        }
    }
}
