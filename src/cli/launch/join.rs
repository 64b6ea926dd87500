//! The start of MPI, which may wait for ever or end the process without a word of use.
//!
//! `MPI_Init` returns only when every task has called it, and each task may call it only once. A
//! thread limits the wait. A death inside the call runs no code of ours, so a small process stands
//! by to explain it.

use std::fs;
use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;

use super::launcher::{ALONE, Launcher};
use super::stop;
use crate::{Error, Result};

/// A wait this long is reported.
const NOTICE_SECONDS: f64 = 10.0;
/// Large jobs take longer to start: each task adds this to the notice and to the limit.
const SECONDS_PER_TASK: f64 = 0.1;
const LIMIT_VARIABLE: &str = "TSDPA_JOIN_SECONDS";

static WITNESS: Mutex<Option<Child>> = Mutex::new(None);

/// How long to wait for the other tasks, in seconds.
#[derive(Clone, Copy)]
pub(super) enum Patience {
    /// For a command that needs no other rank, and is often given to one task by mistake.
    Short = 20,
    /// For a command that has queued for its ranks.
    Long = 120,
}

/// Watches over the start of MPI until it is dropped.
pub(super) struct Watch {
    _until_dropped: mpsc::Sender<()>,
}

impl Watch {
    /// If the wait is in vain, `failure` is reported too: the other tasks will never hear of it.
    pub fn start(launcher: Launcher, patience: Patience, failure: Option<&Error>) -> Result<Self> {
        if let Some(caller) = mpi_ancestor(launcher) {
            return Err(Error::Invalid(format!(
                "called from inside the MPI program {caller}, which holds this task's place in \
                 the job; {ALONE}"
            )));
        }
        let allowance = SECONDS_PER_TASK * launcher.tasks.unwrap_or(0) as f64;
        let notice = Duration::from_secs_f64(NOTICE_SECONDS + allowance);
        let default = Duration::from_secs_f64(f64::from(patience as u8) + allowance);
        let limit = chosen_limit().unwrap_or(default);
        let failure = failure.map(|it| format!("{it}\n")).unwrap_or_default();
        let (sender, receiver) = mpsc::channel();
        let lasts = move |time| receiver.recv_timeout(time) == Err(mpsc::RecvTimeoutError::Timeout);
        let watch = move || {
            if lasts(notice.min(limit)) && notice < limit {
                log::warn!("still waiting for the other tasks to run tsdpa; {ALONE}");
            }
            if lasts(limit.saturating_sub(notice)) {
                dismiss_witness();
                stop::fail_now(&Error::Invalid(format!(
                    "{failure}the launcher started {}, but not all have run tsdpa after {:.0} s; \
                     {ALONE}, or raise {LIMIT_VARIABLE} if the job is slow to start",
                    launcher.task_count(),
                    limit.as_secs_f64()
                )));
            }
        };
        call_witness();
        // Without the thread, the wait merely has no limit.
        drop(std::thread::Builder::new().spawn(watch));
        Ok(Self {
            _until_dropped: sender,
        })
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        dismiss_witness();
    }
}

fn chosen_limit() -> Option<Duration> {
    let text = std::env::var(LIMIT_VARIABLE).ok()?;
    let seconds = text.parse().ok().filter(|&it: &f64| it > 0.0);
    let limit = seconds.and_then(|it| Duration::try_from_secs_f64(it).ok());
    if limit.is_none() {
        log::warn!("{LIMIT_VARIABLE} is ignored: {text:?} is not a time above 0");
    }
    limit
}

/// Starts a shell that speaks if its input ends without a line, which is when this process dies.
fn call_witness() {
    let hint = format!(
        "tsdpa: MPI failed to start. A launched task can start it only once, so give each tsdpa \
         command a launch of its own, or {ALONE}. If this was the first, check that the launcher \
         suits the library in `tsdpa --version`"
    );
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", r#"read -r _ || echo "$0" >&2"#, &hint]);
    let witness = shell.env_clear().stdin(Stdio::piped()).spawn().ok();
    *WITNESS.lock().unwrap_or_else(PoisonError::into_inner) = witness;
}

/// Call this before the process ends for a reason that it can give itself.
pub(super) fn dismiss_witness() {
    let mut witness = WITNESS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(mut shell) = witness.take() {
        drop(shell.stdin.take().map(|mut input| input.write_all(b"\n")));
        drop(shell.wait());
    }
}

/// The name of a process between the launcher and this one that has started MPI.
///
/// Such a process has this task's number in its environment. A program may load MPI and never start
/// it, so it must also have the shared memory that the libraries set up when they start.
fn mpi_ancestor(launcher: Launcher) -> Option<String> {
    let mut process = std::os::unix::process::parent_id();
    loop {
        let read = |file| {
            let bytes = fs::read(format!("/proc/{process}/{file}")).ok()?;
            Some(String::from_utf8_lossy(&bytes).into_owned())
        };
        if Launcher::of_environment(&read("environ")?) != Some(launcher) {
            return None;
        }
        let maps = read("maps")?;
        if maps.contains("/libmpi") && maps.contains(" rw-s ") {
            return Some(read("comm")?.trim_end().into());
        }
        let status = read("status")?;
        let parent = status.lines().find_map(|line| line.strip_prefix("PPid:"))?;
        process = parent.trim().parse().ok()?;
    }
}
