//! `tsdpa pairs`.

use std::path::PathBuf;

use clap::ArgGroup;
use serde_json::json;

use super::start_solving;
use crate::Result;
use crate::apps::batch::Journal;
use crate::apps::cuts::pairs;
use crate::cli::launch;
use crate::cli::table::{Columns, Layout, write_json};
use crate::comm::Comm;
use crate::io::select;

const HEADINGS: [&str; 3] = ["source", "sink", "value"];

#[derive(clap::Args)]
#[command(group = ArgGroup::new("questions").required(true))]
pub(in crate::cli) struct Args {
    /// Answer each row of a table with the columns source and sink
    #[arg(long, value_name = "FILE", group = "questions")]
    pairs: Option<PathBuf>,
    /// Answer every ordered pair of these nodes, in any form that --source takes
    #[arg(long, value_name = "NODES", group = "questions")]
    among: Option<String>,
    /// Go on from the answers that a stopped job kept beside its output file
    #[arg(long, requires = "output", help_heading = "Output")]
    resume: bool,
    #[command(flatten)]
    common: super::Args,
}

pub(in crate::cli) fn run(args: &Args) -> Result<()> {
    launch::on_ranks(&args.common.ranks, |comm| run_on_rank(args, comm))
}

fn run_on_rank(args: &Args, comm: &Comm) -> Result<()> {
    let input = &args.common.input;
    let loaded = comm.on_root(|| {
        let files = [
            args.pairs.as_deref(),
            args.among.as_deref().and_then(select::file_of),
        ];
        let job = args
            .common
            .open(&files, |input| input.load_without_terminals(false))?;
        let pairs = match (&args.pairs, args.among.as_deref().unwrap_or_default()) {
            (Some(path), _) => pairs::read(path, &job.network, &input.read_options())?,
            (None, form) => pairs::among(&input.select("--among", form, &job.network)?)?,
        };
        let journal = Journal::beside(&job.output, args.resume, "pairs", &job.network, &[])?;
        Ok((job, (pairs, journal)))
    })?;
    let (job, rest) = loaded.unzip();
    let (pairs, mut journal) = rest.unwrap_or_default();
    let start = start_solving(comm);
    let values = pairs::values(
        comm,
        job.as_ref().map(|it| &it.network),
        &pairs,
        &mut journal,
    )?;
    let Some(job) = job else {
        return Ok(());
    };
    job.finish(comm, start, |report, out| {
        let rows = pairs
            .iter()
            .zip(&values)
            .map(|(&[source, sink], &value)| (source, sink, value));
        if report.layout != Layout::Json {
            return report.write_table(HEADINGS, rows, out);
        }
        let columns = Columns::new(Layout::Json, &HEADINGS);
        let lines = rows.map(|row| columns.line(report.cells(row)));
        write_json(&report.json(json!({})), "pairs", lines, out)
    })?;
    journal.remove();
    Ok(())
}
