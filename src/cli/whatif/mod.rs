//! `tsdpa whatif`.

mod live;
mod report;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::ArgGroup;

use self::report::{Answers, Report, Seconds};
use super::input::InputArgs;
use super::launch::{self, RankArgs};
use super::solve::MethodArgs;
use super::table::{Layout, TableArgs};
use super::warm_start;
use crate::apps::batch::Journal;
use crate::apps::whatif::{Incremental, Method, Scenario, Study, outline, read_scenarios};
use crate::comm::Comm;
use crate::io::formats::OutputFile;
use crate::run::progress;
use crate::{Error, Network, Quantity, Result};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("questions").required(true))]
pub(super) struct Args {
    /// Answer the scenarios of a table with the columns scenario, tail, head and capacity
    #[arg(long, value_name = "FILE", group = "questions")]
    changes: Option<PathBuf>,
    /// Rank the failure of each single arc by the flow lost, most vital first
    #[arg(long, group = "questions")]
    each_arc: bool,
    /// Answer each line `tail,head,capacity` of standard input as it arrives; changes accumulate
    #[arg(long, group = "questions", conflicts_with = "output")]
    live: bool,
    /// Find only the K most vital arcs of --each-arc, which is much faster
    #[arg(long, value_name = "K", conflicts_with_all = ["changes", "live"])]
    top: Option<NonZeroUsize>,
    /// Say for each scenario whether this much still gets through
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    demand: Option<Quantity>,
    /// How scenarios are solved; all are exact
    #[arg(
        long,
        value_name = "NAME",
        value_enum,
        default_value_t,
        help_heading = "Method"
    )]
    method: Method,
    /// Start from the flows of a saved solution of this network
    #[arg(long, value_name = "SOLUTION", help_heading = "Method")]
    warm_start: Option<PathBuf>,
    #[command(flatten)]
    table: TableArgs,
    /// Go on from the answers that a stopped job kept beside its output file
    #[arg(
        long,
        requires = "output",
        conflicts_with = "live",
        help_heading = "Output"
    )]
    resume: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    solver: MethodArgs,
    #[command(flatten)]
    ranks: RankArgs,
}

/// What rank 0 reads.
struct Inputs {
    network: Network,
    scenarios: Vec<Scenario>,
    output: OutputFile,
    layout: Layout,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let network = Some(&args.input.network);
    let files = [network, args.changes.as_ref(), args.warm_start.as_ref()];
    let piped = files.iter().flatten().filter(|it| **it == Path::new("-"));
    if piped.count() + usize::from(args.live) > 1 {
        let cause = "standard input can serve only one of the network, --changes, --warm-start \
                     and --live";
        return Err(Error::Invalid(cause.into()));
    }
    launch::on_ranks(&args.ranks, |comm| run_on_rank(args, comm))
}

fn run_on_rank(args: &Args, comm: &Comm) -> Result<()> {
    let began = comm.now();
    let loaded = comm.on_root(|| {
        let inputs = read_inputs(args)?;
        let start = args.warm_start.as_ref();
        let start = start.map(|path| warm_start::read(path, &inputs.network));
        let start = start.transpose()?;
        let kind = if args.each_arc { "arcs" } else { "scenarios" };
        let (network, details) = (&inputs.network, outline(&inputs.scenarios));
        let journal = Journal::beside(&inputs.output, args.resume, kind, network, &details)?;
        Ok((inputs, (start, journal)))
    })?;
    let (inputs, rest) = loaded.unzip();
    let (start, mut journal) = rest.unwrap_or_default();
    let read = comm.now();

    let network = inputs.as_ref().map(|inputs| &inputs.network);
    let options = args.solver.options();
    let mut study = Study::start(comm, network, start, args.method, &options)?;
    if args.live {
        return inputs.map_or(Ok(()), |inputs| {
            progress::phase("write");
            let value = Quantity::scaled(study.value, inputs.network.decimals);
            log::info!("the unchanged network has the value {value}; reading changes");
            let (ids, two_way) = (inputs.network.ids.clone(), inputs.network.two_way.clone());
            let index = ids.index();
            let is_edge = |tail: &str, head: &str| {
                let ends = index.find(tail).zip(index.find(head));
                ends.is_some_and(|(tail, head)| two_way.joins(tail, head))
            };
            let network = Incremental::with_engine(inputs.network, study.engine);
            live::answer_lines(args, network, is_edge, inputs.layout, inputs.output)
        });
    }
    comm.barrier();
    let ready = comm.now();

    let scenarios = inputs.as_ref().map_or(&[][..], |inputs| &inputs.scenarios);
    let answers = match args.each_arc {
        true => Answers::Ranking(study.rank_arcs(args.top.map(NonZeroUsize::get), &mut journal)?),
        false => Answers::Values(study.answer(scenarios, &mut journal)?),
    };
    let answered = comm.now();
    let account = study.account();
    let Some(inputs) = inputs else {
        return Ok(());
    };
    progress::phase("write");
    let solve = study.statistics.seconds.solve;
    let report = Report {
        args,
        network: &inputs.network,
        scenarios: &inputs.scenarios,
        study: &study,
        account,
        answers,
        seconds: Seconds {
            read: read - began,
            solve,
            prepare: (ready - read - solve).max(0.0),
            scenarios: answered - ready,
            total: comm.now(),
        },
    };
    inputs.output.fill(|out| report.write(inputs.layout, out))?;
    journal.remove();
    Ok(())
}

fn read_inputs(args: &Args) -> Result<Inputs> {
    let tables = [args.changes.as_deref(), args.warm_start.as_deref()];
    let files = args.input.files().chain(tables.into_iter().flatten());
    let (output, layout) = args.table.open(files)?;
    progress::phase("read");
    let mut network = args.input.load_with_terminals()?;
    let scenarios = match &args.changes {
        Some(path) => read_scenarios(path, &mut network, &args.input.read_options())?,
        None => Vec::new(),
    };
    Ok(Inputs {
        network,
        scenarios,
        output,
        layout,
    })
}
