//! `tsdpa solve`.

use std::path::PathBuf;

use super::input::InputArgs;
use super::launch::{self, RankArgs};
use super::limits::LimitArgs;
use super::load::{self, LoadArgs, Loaded};
use super::output::{Answer, Output, OutputArgs};
use super::{grid, warm_start};
use crate::comm::Comm;
use crate::io::slices::Lists;
use crate::model::options::WaitFor;
use crate::run::watch::Store;
use crate::solve::{self, Job};
use crate::{Algorithm, Limits, Options, Partitioner, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    method: MethodArgs,
    /// Start from the flows of a saved solution of this network
    #[arg(long, value_name = "SOLUTION", help_heading = "Method")]
    warm_start: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    ranks: RankArgs,
}

/// The options of every command that lets the user pick the solver.
#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub(super) struct MethodArgs {
    /// The algorithm; all are exact
    #[arg(long, value_name = "NAME", value_enum, default_value_t)]
    algorithm: Algorithm,
    /// How to divide the network among ranks [default: the algorithm's own]
    #[arg(long, value_name = "NAME", value_enum)]
    partition: Option<Partitioner>,
    /// For pulse: relabel globally after this many pushes for each node [default: 1]
    #[arg(long, value_name = "PUSHES", value_parser = positive)]
    relabel_every: Option<f64>,
    /// For pulse: whom a rank waits for between pulses
    #[arg(long, value_name = "WHOM", value_enum, default_value_t)]
    sync: WaitFor,
}

fn positive(text: &str) -> std::result::Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|it: &f64| it.is_finite() && *it > 0.0);
    number.ok_or("it must be a number above 0")
}

impl MethodArgs {
    /// Options that ask for the value alone.
    pub fn options(&self) -> Options {
        Options {
            algorithm: self.algorithm,
            partition: self.partition,
            relabel_every: self.relabel_every,
            sync: self.sync,
            ..Options::default()
        }
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    launch::on_ranks(&args.ranks, |comm| {
        run_on_rank(args, comm).inspect_err(|_| launch::yield_to_a_signal())
    })
}

/// Loads, solves and writes.
fn run_on_rank(args: &Args, comm: &Comm) -> Result<()> {
    let options = Options {
        flows: args.output.needs_flows(),
        cut: args.output.cut(),
        ..args.method.options()
    };
    let start = comm.now();
    comm.on_root(|| args.output.spare(&args.input))?;
    let mut output = comm.on_root(|| args.output.open())?;
    let need = (output.as_ref().and_then(Output::need_for_arcs))
        .or(args.limits.first_given())
        .or(args.warm_start.as_ref().map(|_| "--warm-start"));
    if grid::solve::applies(comm, &args.input, need, args.load.load)? {
        return grid::solve::run(comm, (&args.input, args.load.load), output, &options, start);
    }
    let mut reading = load::choose(
        comm,
        &args.load,
        &args.input,
        (
            obstacle(args, &options),
            args.limits.first_given().is_none(),
        ),
        &options,
    )?;
    let read_seconds = comm.now() - start;
    let write = |solution, lists: Lists| {
        let answer = output.take().map(|output| Answer {
            output,
            network: lists.part,
            solution: &solution,
            states_bounds: false,
            read_seconds,
        });
        super::output::write(comm, answer, Some(lists), &options)
    };
    if let Some(written) = reading.streamed(comm, &args.input, &options, write) {
        return written;
    }
    let checkpoint = args.limits.open(comm, &args.output, &options)?;
    let (mut loaded, keeps_spread) = reading.read(comm, &args.input)?;
    let read_seconds = comm.now() - start;

    let saved = match (&args.warm_start, &loaded) {
        (Some(path), Loaded::Whole(network)) => {
            let read = |network| warm_start::read(path, network);
            let flows = (network.as_ref()).map(|it| it.require_one_scale().and_then(|()| read(it)));
            Some(comm.agree(flows.transpose())?.unwrap_or_default())
        }
        _ => None,
    };
    let job = Job {
        start: saved,
        limits: args.limits.limits(),
        store: checkpoint.as_ref().map(|it| it as &dyn Store),
        keeps_spread,
    };
    let states_bounds = job.limits != Limits::default();
    let (network, solution, lists) = match &mut loaded {
        Loaded::Whole(network) => {
            let network = network.as_ref();
            (
                network,
                solve::on_any_span(comm, network, &options, job)?,
                None,
            )
        }
        Loaded::Slices(part) => {
            let (solution, lists) = solve::in_slices(comm, part, &options, job)?;
            let solution = comm.is_root().then_some(solution);
            (Some(lists.part), solution, Some(lists))
        }
    };

    let parts = output.zip(network).zip(solution.as_ref());
    let answer = parts.map(|((output, network), solution)| Answer {
        output,
        network,
        solution,
        states_bounds,
        read_seconds,
    });
    super::output::write(comm, answer, lists, &options)?;
    args.limits.close(comm, solution.as_ref(), checkpoint);
    Ok(())
}

/// The first option that needs the whole network on rank 0.
fn obstacle(args: &Args, options: &Options) -> Option<String> {
    if !solve::can_keep_spread(options.algorithm) {
        return Some(format!("--algorithm {}", options.algorithm));
    }
    let flags = [
        ("--warm-start", args.warm_start.is_some()),
        (
            "--partition metis",
            options.partition == Some(Partitioner::Metis),
        ),
        ("--paths", args.output.paths),
        ("--bottlenecks", args.output.bottlenecks),
    ];
    let flag = flags.iter().find(|flag| flag.1).map(|flag| flag.0);
    args.input.needs_whole_network().or(flag).map(Into::into)
}
