//! Runs Rust code without the GIL, in a way that Ctrl-C can stop.
//!
//! Python runs signal handlers only when its main thread asks. So a long job gets a thread of its
//! own, and the caller waits and asks. If a handler raises, the job unwinds at its next
//! [`check`](crate::support::interrupt::check). A job owns its data, so the caller need not wait.

use std::cell::OnceCell;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;

use super::errors::guarded;
use super::logging;
use super::memory::Refused;
use crate::{Error, Result};

/// With fewer arcs a job is over before anyone could interrupt it, and a thread would double its cost.
const ARCS_OF_A_LONG_JOB: usize = 5000;
/// Short enough that Ctrl-C seems to act at once.
const PAUSE: Duration = Duration::from_millis(25);
/// What the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// How many jobs have been asked to stop and still run. It spares the others a thread-local read.
static STOPPING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static OWN_STOP: OnceCell<Arc<Stop>> = const { OnceCell::new() };
}

/// What a job and its caller tell each other.
#[derive(Default)]
struct Stop {
    is_asked: AtomicBool,
    /// The size of an allocation that the job is waiting for, or 0.
    refused_bytes: AtomicUsize,
}

impl Stop {
    fn ask(&self) {
        if !self.is_asked.swap(true, Relaxed) {
            STOPPING.fetch_add(1, Relaxed);
        }
    }
}

impl Drop for Stop {
    fn drop(&mut self) {
        if *self.is_asked.get_mut() {
            STOPPING.fetch_sub(1, Relaxed);
        }
    }
}

#[inline(always)]
pub(crate) fn stop_if_asked() {
    #[cold]
    fn look() {
        let is_asked = OWN_STOP.with(|own| own.get().is_some_and(|it| it.is_asked.load(Relaxed)));
        if is_asked && !std::thread::panicking() {
            resume_unwind(Box::new("interrupted"));
        }
    }
    if STOPPING.load(Relaxed) > 0 {
        look();
    }
}

/// `work` for a new thread, which then shares this thread's [`Stop`].
pub(crate) fn in_this_job<T>(work: impl FnOnce() -> T + Send) -> impl FnOnce() -> T + Send {
    let stop = OWN_STOP.with(|own| own.get().cloned());
    move || {
        stop.map(|stop| OWN_STOP.with(|own| own.set(stop).ok()));
        work()
    }
}

/// Tells the caller of this thread's job that it did not get `bytes`. False if nobody is waiting on
/// another thread. This allocates nothing.
#[cold]
pub(super) fn report_refusal(bytes: usize) -> bool {
    let report = |stop: &Arc<Stop>| stop.refused_bytes.store(bytes, Relaxed);
    OWN_STOP.try_with(|own| own.get().map(report).is_some()) == Ok(true)
}

/// Runs `job`, which works on so many `arcs`. A panic becomes an exception.
pub(super) fn run<T: Send + 'static>(
    py: Python,
    arcs: usize,
    job: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    if arcs < ARCS_OF_A_LONG_JOB {
        return run_here(py, job);
    }
    logging::follow_level(py)?;
    let stop = Arc::new(Stop::default());
    let (sender, mut receiver) = mpsc::channel();
    let own_stop = stop.clone();
    let work = move || {
        OWN_STOP.with(|own| own.set(own_stop).ok());
        // Nobody listens any more if the job was interrupted.
        sender.send(guarded(job)).ok();
    };
    let thread = std::thread::Builder::new().name("tsdpa".into());
    let started = thread.stack_size(STACK_BYTES).spawn(work);
    started.map_err(|error| Error::io("cannot start a thread", error))?;
    loop {
        let receiver = &mut receiver;
        let outcome = py.detach(move || receiver.recv_timeout(PAUSE));
        let heard = logging::deliver(py).and_then(|()| py.check_signals());
        heard.inspect_err(|_| stop.ask())?;
        match outcome {
            Ok(result) => return Ok(result?),
            Err(RecvTimeoutError::Timeout) => {
                if let bytes @ 1.. = stop.refused_bytes.load(Relaxed) {
                    stop.ask();
                    return Err(Refused(bytes).error().into());
                }
            }
            Err(error) => return Err(Error::Failed(error.to_string()).into()),
        }
    }
}

/// [`run`] on the calling thread, where nothing interrupts the job.
pub(super) fn run_here<T: Send>(py: Python, job: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    logging::follow_level(py)?;
    let result = py.detach(|| guarded(job));
    logging::deliver(py)?;
    Ok(result?)
}
