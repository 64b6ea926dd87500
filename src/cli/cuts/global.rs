//! `tsdpa global-cut`.

use std::io::{self, Write};

use serde_json::json;

use super::{Report, load_without_limits, start_solving};
use crate::apps::cuts::global::least_cut;
use crate::cli::launch;
use crate::cli::table::Layout;
use crate::{Result, Solution};

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    /// Accepted as in `solve`; the cut is always given
    #[arg(long = "cut", hide = true)]
    _cut: bool,
    #[command(flatten)]
    common: super::Args,
}

pub(in crate::cli) fn run(Args { common, .. }: &Args) -> Result<()> {
    launch::on_ranks(&common.ranks, |comm| {
        let job = comm.on_root(|| common.open(&[], |input| load_without_limits(input, false)))?;
        let start = start_solving(comm);
        let solution = least_cut(comm, job.as_ref().map(|it| &it.network))?;
        job.zip(solution).map_or(Ok(()), |(job, solution)| {
            job.finish(comm, start, |report, out| write(report, &solution, out))
        })
    })
}

fn write(report: &Report, solution: &Solution, out: &mut impl Write) -> io::Result<()> {
    let (network, value, cut) = (report.network, solution.value(), solution.cut.as_ref());
    let nodes = cut.into_iter().flat_map(|cut| cut.source_nodes());
    let arcs = cut
        .into_iter()
        .flat_map(|cut| &cut.arcs)
        .map(|&arc| network.indexed_arc(arc as usize));
    match report.layout {
        Layout::Text => {
            report.write_comments(out)?;
            writeln!(out, "s {value}")?;
            report.write_nodes(nodes, out)?;
            report.write_arcs('x', arcs, out)
        }
        Layout::Csv => {
            log::info!("the least cut is {value}");
            report.write_table(["tail", "head", "capacity"], arcs, out)
        }
        Layout::Json => {
            let mut answer = json!({"value": value.to_json()});
            if cut.is_some() {
                answer["cut"] = json!({
                    "source_side": Vec::from_iter(nodes.map(|node| network.ids.json(node))),
                    "arcs": Vec::from_iter(arcs.map(|arc| report.cells(arc))),
                });
            }
            writeln!(out, "{}", report.json(answer))
        }
    }
}
