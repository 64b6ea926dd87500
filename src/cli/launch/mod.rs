//! Decides where a command's ranks run (under MPI, as threads, simulated, or alone), and sees to
//! it that a failed job prints one message and exits with one code.

#[cfg(feature = "hdf5")]
mod crash;
mod join;
mod launcher;
mod same_command;
mod stop;

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use clap::error::ErrorKind;

use self::join::{Patience, Watch};
use self::launcher::Launcher;
pub use self::stop::Allocator;
pub(super) use self::stop::{age, end_with, yield_to_a_signal};
use crate::comm::{self, Comm, Link, mpi};
use crate::run::progress;
use crate::{Error, Result};

/// More would exhaust the threads that a process may start.
const MAX_LOCAL_RANKS: i64 = 4096;
/// Tasks that MPI has not joined cannot wait for each other. They give one of them this long to
/// print the message, since the first to exit makes the launcher kill it.
const HEAD_START: Duration = Duration::from_secs(3);

/// This process's rank: the launcher's word for it, until MPI gives its own.
static RANK: AtomicUsize = AtomicUsize::new(0);
/// Whether this process has met the other tasks, or tried to. MPI can start only once.
static JOINED: AtomicBool = AtomicBool::new(false);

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

/// The whole life of a process: runs `command` on the parsed arguments, and explains any failure.
pub(super) fn main<Cli>(
    arguments: std::result::Result<Cli, clap::Error>,
    command: impl FnOnce(&Cli) -> Result<()>,
) -> ExitCode {
    let launcher = Launcher::detect();
    RANK.store(launcher.map_or(0, |launcher| launcher.task), Relaxed);
    progress::keep_notes();
    stop::watch();
    #[cfg(feature = "hdf5")]
    crash::watch();
    let result = match arguments {
        Ok(cli) => catch_unwind(AssertUnwindSafe(|| command(&cli)))
            .unwrap_or(Err(Error::OtherRank { bad_input: false })),
        Err(error) if error.use_stderr() && launcher.is_none() => error.exit(),
        Err(error) => help_or_refusal(&error),
    };
    let result = match forgive_closed_pipe(result) {
        // The other tasks have failed likewise, or else are waiting for this one.
        Err(error) if launcher.is_some() && !JOINED.load(Relaxed) => {
            under_mpi(false, Patience::Short, Err(error), |_| Ok(()))
        }
        result => result,
    };
    progress::close();
    match result {
        Ok(()) => ExitCode::from(stop::code_without_error()),
        Err(error) => {
            stop::report(&error);
            ExitCode::from(stop::exit_code(&error))
        }
    }
}

/// Runs `job` on every rank. If it fails on one, it must fail on all without leaving any waiting:
/// see [`Comm::agree`].
pub(super) fn on_ranks(args: &RankArgs, job: impl Fn(&Comm) -> Result<()> + Sync) -> Result<()> {
    let local = args.threads.or(args.simulate).map(usize::from);
    let launcher = match local {
        Some(_) => Launcher::detect_beside_threads(),
        None => Launcher::detect(),
    };
    match (local, launcher) {
        (Some(_), Some(launcher)) => Err(Error::Invalid(format!(
            "the launcher started {}, but --threads and --simulate run every rank in one process; \
             drop the option or the launcher, or set TSDPA_NO_MPI=1 if each task has a problem \
             of its own",
            launcher.task_count()
        ))),
        (Some(size), None) if args.simulate.is_some() => {
            comm::first_cause(comm::run_simulated(size, link(args)?, job)?)
        }
        (Some(size), None) => comm::first_cause(comm::run_threads(size, job)?),
        (None, None) if !args.mpi => job(&Comm::alone()),
        (None, _) => under_mpi(args.mpi, Patience::Long, Ok(()), job),
    }
}

/// Runs a command that has no use for ranks: once, even under a launcher.
pub(super) fn once(job: impl FnOnce() -> Result<()>) -> Result<()> {
    let on_root = |comm: &Comm| if comm.is_root() { job() } else { Ok(()) };
    match Launcher::detect() {
        Some(_) => under_mpi(false, Patience::Short, Ok(()), on_root),
        None => on_root(&Comm::alone()),
    }
}

pub(super) fn rank() -> usize {
    RANK.load(Relaxed)
}

/// What this process's lines on standard error start with.
pub(super) struct Prefix;

impl fmt::Display for Prefix {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match rank() {
            0 => write!(formatter, "tsdpa: "),
            rank => write!(formatter, "tsdpa: rank {rank}: "),
        }
    }
}

/// Starts MPI, and runs `job` if all has gone well `so_far` on every rank. `forced` starts it even
/// where that is expected to fail.
fn under_mpi(
    forced: bool,
    patience: Patience,
    so_far: Result<()>,
    job: impl FnOnce(&Comm) -> Result<()>,
) -> Result<()> {
    JOINED.store(true, Relaxed);
    let (launcher, library) = (Launcher::detect(), mpi::library());
    let refuse = |launcher: Launcher, so_far: Result<()>| {
        if !launcher.speaks() {
            let hearsay = Error::OtherRank { bad_input: true };
            stop::report(&hearsay);
            std::thread::sleep(HEAD_START);
            return Err(hearsay);
        }
        so_far.and(Err(launcher.mismatch(&library)))
    };
    if let Some(launcher) = launcher.filter(|it| it.cannot_start(&library) && !forced) {
        return refuse(launcher, so_far);
    }
    let watch = launcher.map(|it| Watch::start(it, patience, so_far.as_ref().err()));
    let watch = match watch.transpose() {
        Err(refusal) if !forced => return so_far.and(Err(refusal)),
        watch => watch.ok().flatten(),
    };
    let on_rank = |comm: &Comm| {
        if let Some(launcher) = launcher.filter(|it| it.has_company && comm.size() == 1) {
            return refuse(launcher, so_far);
        }
        RANK.store(comm.rank(), Relaxed);
        if !comm.is_root() {
            progress::close();
        }
        comm.agree(so_far)?;
        same_command::check(comm)?;
        forgive_closed_pipe(job(comm))
    };
    mpi::run_mpi(|| drop(watch), on_rank, stop::report)
}

/// Answers `--help` and `--version` on one task, without MPI, and makes an error of the rest.
fn help_or_refusal(error: &clap::Error) -> Result<()> {
    if error.use_stderr() {
        let text = error.to_string();
        let cause = text.strip_prefix("error: ").unwrap_or(&text).trim_end();
        return Err(Error::Invalid(cause.into()));
    }
    let print = || {
        error.print()?;
        match error.kind() {
            ErrorKind::DisplayVersion => print_libraries(),
            _ => Ok(()),
        }
    };
    let printed = if rank() == 0 { print() } else { Ok(()) };
    // The other tasks have gone, so there is nobody to tell of a failure.
    JOINED.store(true, Relaxed);
    printed.map_err(|error| Error::io("cannot write to standard output", error))
}

fn print_libraries() -> std::io::Result<()> {
    use std::io::Write;
    #[cfg(feature = "hdf5")]
    let hdf5 = {
        let (major, minor, patch) = hdf5::library_version();
        format!("{major}.{minor}.{patch}")
    };
    #[cfg(not(feature = "hdf5"))]
    let hdf5 = "not in this build";
    let metis = match cfg!(feature = "metis") {
        true => "built in",
        false => "not in this build",
    };
    let mpi = mpi::library();
    writeln!(
        std::io::stdout(),
        "MPI: {mpi}\nHDF5: {hdf5}\nMETIS: {metis}"
    )
}

/// A reader such as `head` that has seen enough is no failure.
fn forgive_closed_pipe(result: Result<()>) -> Result<()> {
    match result {
        Err(Error::Io { source, .. }) if source.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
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
