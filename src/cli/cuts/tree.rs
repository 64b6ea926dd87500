//! `tsdpa cut-tree`.

use serde_json::{Value, json};

use super::{Args, load_without_limits, start_solving};
use crate::Result;
use crate::apps::cuts::tree::Tree;
use crate::cli::launch;
use crate::cli::table::{Layout, write_json};

pub(in crate::cli) fn run(args: &Args) -> Result<()> {
    launch::on_ranks(&args.ranks, |comm| {
        let job = comm.on_root(|| args.open(&[], |input| load_without_limits(input, false)))?;
        let start = start_solving(comm);
        let tree = Tree::of(comm, job.as_ref().map(|it| &it.network))?;
        job.map_or(Ok(()), |job| {
            job.finish(comm, start, |report, out| match report.layout {
                Layout::Json => {
                    let edges = tree
                        .edges()
                        .map(|edge| Value::from(report.cells(edge)).to_string());
                    write_json(&report.json(json!({})), "edges", edges, out)
                }
                _ => report.write_table(["tail", "head", "value"], tree.edges(), out),
            })
        })
    })
}
