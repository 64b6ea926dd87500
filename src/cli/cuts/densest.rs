//! `tsdpa densest`.

use std::io::{self, Write};

use serde_json::json;

use super::{Args, Report, load_without_limits, start_solving};
use crate::Result;
use crate::apps::parametric::densest::densest;
use crate::cli::launch;
use crate::cli::table::{Columns, Layout};
use crate::model::ratio::Fraction;
use crate::model::tuning::OneCore;

pub(in crate::cli) fn run(args: &Args) -> Result<()> {
    launch::on_ranks(&args.ranks, |comm| {
        // Each cut needs the one before, so other ranks have nothing to do.
        let done = comm.on_root(|| {
            let job = args.open(&[], |input| load_without_limits(input, false))?;
            let start = start_solving(comm);
            let (density, nodes) = densest(&job.network, &OneCore::default())?;
            job.finish(comm, start, |report, out| {
                write(report, &density, &nodes, out)
            })
        });
        done.map(drop)
    })
}

fn write(
    report: &Report,
    density: &Fraction,
    nodes: &[u32],
    out: &mut impl Write,
) -> io::Result<()> {
    let ids = nodes.iter().map(|&node| report.network.ids.json(node));
    match report.layout {
        Layout::Text => {
            report.write_comments(out)?;
            writeln!(out, "s {density}")?;
            report.write_nodes(nodes.iter().copied(), out)
        }
        Layout::Csv => {
            log::info!("the density is {density}");
            Columns::new(Layout::Csv, &["node"]).write_table(ids.map(|id| vec![id]), out)
        }
        Layout::Json => {
            let mut answer =
                report.json(json!({"problem": "densest", "density": density.to_string()}));
            answer["nodes"] = ids.collect();
            writeln!(out, "{answer}")
        }
    }
}
