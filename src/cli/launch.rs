//! Decides where a command's ranks run: under MPI, as threads, simulated, or alone.

use crate::comm::{self, Comm, Link};
use crate::{Error, Result};

/// More would exhaust the threads that a process may start.
const MAX_LOCAL_RANKS: i64 = 4096;

/// The options of every command that can use several ranks.
#[derive(clap::Args)]
#[command(next_help_heading = "Ranks")]
pub(super) struct RankArgs {
    /// Run N ranks inside one process, with no MPI launcher
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_LOCAL_RANKS))]
    threads: Option<u16>,
    /// Run N ranks one at a time on virtual clocks: the real answer, with projected times
    #[arg(long, value_name = "N", conflicts_with = "threads", value_parser = clap::value_parser!(u16).range(1..=MAX_LOCAL_RANKS))]
    simulate: Option<u16>,
    /// The latency of a simulated message, in microseconds
    #[arg(
        long,
        value_name = "MICROSECONDS",
        default_value_t = 2.0,
        requires = "simulate"
    )]
    latency: f64,
    /// The bandwidth of a simulated link, in gigabytes a second
    #[arg(
        long,
        value_name = "GB/S",
        default_value_t = 10.0,
        requires = "simulate"
    )]
    bandwidth: f64,
    /// Start MPI even though no launcher was recognised
    #[arg(long, conflicts_with_all = ["threads", "simulate"])]
    mpi: bool,
}

/// Runs `job` on every rank. If it fails on one, it must fail on all without leaving any waiting:
/// see [`Comm::agree`].
pub(super) fn on_ranks(args: &RankArgs, job: impl Fn(&Comm) -> Result<()> + Sync) -> Result<()> {
    if let Some(size) = args.simulate {
        comm::first_cause(comm::run_simulated(size.into(), link(args)?, job)?)
    } else if let Some(size) = args.threads {
        comm::first_cause(comm::run_threads(size.into(), job)?)
    } else if args.mpi || has_launcher() {
        comm::run_mpi(|comm| comm.agree(job(comm)))?
    } else {
        job(&Comm::alone())
    }
}

/// Runs a command that has no use for ranks: once, even under a launcher.
pub(super) fn once(job: impl FnOnce() -> Result<()>) -> Result<()> {
    match has_launcher() {
        true => comm::run_mpi(|comm| comm.on_root(job))?.map(drop),
        false => job(),
    }
}

fn has_launcher() -> bool {
    let signs = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"];
    signs.iter().any(|name| std::env::var_os(name).is_some())
}

fn link(args: &RankArgs) -> Result<Link> {
    if !(args.latency >= 0.0 && args.latency.is_finite() && args.bandwidth > 0.0) {
        let cause = "--latency must be 0 or more, and --bandwidth more than 0";
        return Err(Error::Invalid(cause.into()));
    }
    Ok(Link {
        latency_seconds: args.latency * 1e-6,
        bytes_per_second: args.bandwidth * 1e9,
    })
}
