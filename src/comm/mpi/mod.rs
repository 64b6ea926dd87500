//! Ranks as MPI processes. No other module names the `mpi` crate.
//!
//! Invariant: however one rank ends, no other is left waiting. Ranks that return, with an error or
//! without, meet in a last vote. One that panics, or fails where the others do not notice, aborts
//! the job.

#[cfg(test)]
mod tests;
mod transport;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

pub(crate) use mpi::traits::Communicator;

use self::transport::Mpi;
use super::Comm;
use crate::{Error, Result};

/// This module's part of the public interface.
pub(crate) mod api {
    /// The release of rsmpi whose communicators [`solve_on`](crate::solve_on) takes.
    pub use ::mpi;
}

/// How long a failed rank waits for the others before it aborts them. Ranks that have heard of
/// the failure need only free their memory.
const PATIENCE: Duration = Duration::from_secs(3);

// Cargo keeps the bindings when `MPICC` changes. The build script reads the header that `MPICC`
// names now.
#[cfg(any(mpi_handles = "integers", mpi_handles = "pointers"))]
const _: () = assert!(
    (size_of::<mpi::ffi::MPI_Comm>() == size_of::<i32>()) == cfg!(mpi_handles = "integers"),
    "the MPI bindings were built for another MPI library: run `cargo clean -p mpi-sys -p tsdpa` \
     (with --release for a release build), or build with `make`, which does that by itself"
);

/// The name and version of the MPI library in use. This does not start MPI.
pub(crate) fn library() -> String {
    let text = mpi::environment::library_version().unwrap_or_default();
    let first_part = text.split([',', '\n', '\0']).next().unwrap_or_default();
    Vec::from_iter(first_part.split_whitespace()).join(" ")
}

/// Starts MPI, calls `started`, runs `job` on this process's rank, and stops MPI.
///
/// If `job` fails anywhere, the lowest rank that holds a cause passes it to `report`, and the
/// others pass [`Error::OtherRank`]. Only then do all return the latter: a launcher kills the whole
/// job as soon as one rank exits with a failure.
pub(crate) fn run_mpi(
    started: impl FnOnce(),
    job: impl FnOnce(&Comm) -> Result<()>,
    report: impl Fn(&Error),
) -> Result<()> {
    const FINE: i64 = i64::MAX;
    // Other threads watch for signals and draw progress, but never call MPI.
    let (universe, threading) = mpi::initialize_with_threading(mpi::Threading::Funneled)
        .ok_or_else(|| Error::Failed("MPI is already started".into()))?;
    started();
    let mpi = Mpi::new(&universe.world());
    let comm = mpi.comm();
    let job = |comm: &Comm| {
        comm.agree(allows_threads(threading))
            .and_then(|()| job(comm))
    };
    let error = run_or_abort(&mpi, job).err();
    let is_cause = |error: &&Error| !matches!(error, Error::OtherRank { .. });
    let cause = error.as_ref().filter(is_cause);
    let vote = error.as_ref().map_or(FINE, |error| {
        let turn = cause.map_or(comm.size(), |_| comm.rank());
        2 * turn as i64 + i64::from(error.is_bad_input())
    });
    let first = mpi.leave(vote, |waited| {
        if let Some(cause) = cause.filter(|_| waited > PATIENCE) {
            report(cause);
            mpi.abort(1 + u8::from(cause.is_bad_input()));
        }
    });
    if first == FINE {
        return Ok(());
    }
    let bad_input = first % 2 == 1;
    let hearsay = Error::OtherRank { bad_input };
    report(cause.filter(|_| vote == first).unwrap_or(&hearsay));
    mpi.barrier();
    Err(hearsay)
}

/// A library built for one thread may replace `malloc` with code that no second thread survives.
fn allows_threads(granted: mpi::Threading) -> Result<()> {
    match granted {
        mpi::Threading::Single => Err(Error::Failed(format!(
            "{} grants only MPI_THREAD_SINGLE, and tsdpa needs MPI_THREAD_FUNNELED; use a build \
             of it that allows threads",
            library()
        ))),
        _ => Ok(()),
    }
}

/// Runs `job` on a private copy of `communicator`. A panic aborts the whole job.
pub(crate) fn run_on<T>(communicator: &impl Communicator, job: impl FnOnce(&Comm) -> T) -> T {
    let mpi = Mpi::new(communicator);
    let result = run_or_abort(&mpi, job);
    mpi.leave(0, drop);
    result
}

fn run_or_abort<T>(mpi: &Mpi, job: impl FnOnce(&Comm) -> T) -> T {
    // Unwinding further would finalize MPI, which waits for ranks that are waiting for this one.
    let result = catch_unwind(AssertUnwindSafe(|| job(&mpi.comm())));
    result.unwrap_or_else(|_| mpi.abort(1))
}
