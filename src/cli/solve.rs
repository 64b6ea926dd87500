//! `tsdpa solve`.

use std::path::PathBuf;

use super::input::InputArgs;
use super::launch::{self, RankArgs};
use super::output::OutputArgs;
use super::sliced::{self, LoadArgs};
use super::{logging, warm_start};
use crate::comm::Comm;
use crate::model::options::WaitFor;
use crate::run::progress;
use crate::{Algorithm, Options, Partitioner, Result};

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
    launch::on_ranks(&args.ranks, |comm| run_on_rank(args, comm))
}

fn run_on_rank(args: &Args, comm: &Comm) -> Result<()> {
    let options = Options {
        flows: args.output.needs_flows(),
        cut: args.output.cut(),
        ..args.method.options()
    };
    if args.warm_start.is_some() {
        comm.agree(args.load.refuse_slices("--warm-start"))?;
        comm.on_root(|| args.output.spare(&args.input))?;
    } else if sliced::run_if_chosen(comm, &args.load, &args.input, &args.output, &options)? {
        return Ok(());
    }
    let loaded = comm.on_root(|| {
        let output = args.output.open()?;
        progress::phase("read");
        let start = comm.now();
        let network = match args.warm_start {
            Some(_) => args.input.load_with_terminals()?,
            None => args.input.load_any_span()?,
        };
        Ok((network, (output, comm.now() - start)))
    })?;
    let (network, rest) = loaded.unzip();
    let solution = match &args.warm_start {
        Some(path) => warm_start::solve(comm, network.as_ref(), path, &options)?,
        None => crate::solve::on_any_span(comm, network.as_ref(), &options)?,
    };
    if let (Some(network), Some((output, read)), Some(mut solution)) = (network, rest, solution) {
        progress::phase("write");
        solution.statistics.seconds.read = read;
        output.write(&network, &mut solution, &|| comm.now())?;
        logging::phase_table(&solution.statistics);
    }
    Ok(())
}
