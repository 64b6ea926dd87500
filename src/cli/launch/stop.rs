//! The last words of a process that fails: by an error, a panic, a signal or a lack of memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_int;
use std::io::Write;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGUSR2};
use signal_hook::low_level::{emulate_default_handler, exit, signal_name};

use super::{Prefix, join, rank};
use crate::Error;
use crate::io::formats;
use crate::run::{progress, requests};
use crate::support::system::signals;

/// How long other ranks outlive a signal: the first death makes a launcher kill rank 0, which has
/// something to say first.
const SIGNAL_GRACE: Duration = Duration::from_millis(500);

/// How long a solve may take to reach a pause and write its last checkpoint. Slurm and the launchers
/// kill it sooner.
const SAVING_GRACE: Duration = Duration::from_secs(60);

static START: LazyLock<Instant> = LazyLock::new(Instant::now);

/// The exit code, once the job is known to have failed, and 0 until then. From then on the
/// launcher's signals are no news, and must not change the code.
static FAILURE: AtomicU8 = AtomicU8::new(0);

/// The time since the process began.
pub(in crate::cli) fn age() -> Duration {
    START.elapsed()
}

/// Makes a command that returns without an error exit with `code`.
pub(in crate::cli) fn end_with(code: u8) {
    FAILURE.store(code, Relaxed);
}

/// The exit code of a command that has returned without an error.
pub(super) fn code_without_error() -> u8 {
    FAILURE.load(Relaxed)
}

/// Lets a signal that has asked for a last checkpoint end the process, as it would have without one.
pub(in crate::cli) fn yield_to_a_signal() {
    if requests::is_stopping() {
        std::thread::sleep(4 * SIGNAL_GRACE);
    }
}

pub(super) fn exit_code(error: &Error) -> u8 {
    if error.is_bad_input() { 2 } else { 1 }
}

/// Prints the cause of a failure, unless another rank holds it.
pub(super) fn report(error: &Error) {
    FAILURE.store(exit_code(error), Relaxed);
    progress::close();
    if !matches!(error, Error::OtherRank { .. }) {
        say(format!("tsdpa: {error}"));
    }
}

/// Reports `error` and ends the process, for a thread that knows the main one to be stuck.
pub(super) fn fail_now(error: &Error) -> ! {
    report(error);
    exit(exit_code(error).into())
}

/// Makes panics and signals explain themselves. Call it before any thread is started.
pub(super) fn watch() {
    let default_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // The bar stays: the panic may have come from under its lock.
        FAILURE.store(1, Relaxed);
        say(format!("{Prefix}internal error; please report it"));
        default_hook(panic);
    }));

    // SAFETY: ignoring a signal runs no code. A write past `ulimit -f` now fails like any other.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };

    let start = *START;
    // Not SIGHUP: UCX takes it over before `main`, which hides whether `nohup` has ignored it.
    let watched = [SIGTERM, SIGINT, SIGUSR1, SIGUSR2];
    signals::block(&watched);
    let wanted = Vec::from_iter(watched.into_iter().filter(|&it| !signals::is_ignored(it)));
    let watch = move || {
        loop {
            let signal = signals::wait(&wanted);
            if signal == SIGUSR1 {
                requests::save();
            }
            match signal {
                SIGUSR1 | SIGUSR2 if rank() == 0 => {
                    progress::suspend(|| {
                        say(format!("tsdpa: {}", progress::line(start.elapsed())))
                    });
                }
                SIGUSR1 | SIGUSR2 => {}
                // Slurm and a launcher may both pass it on.
                SIGTERM if requests::is_stopping() => {}
                _ if requests::has_listeners() && !requests::is_stopping() => {
                    requests::stop();
                    if std::thread::Builder::new()
                        .spawn(move || stop_once_saved(signal))
                        .is_err()
                    {
                        stop_once_saved(signal);
                    }
                }
                _ => stop(signal, start.elapsed()),
            }
        }
    };
    if std::thread::Builder::new().spawn(watch).is_err() {
        signals::unblock(&watched);
    }
}

fn stop_once_saved(signal: c_int) {
    let asked = Instant::now();
    while requests::has_listeners() && asked.elapsed() < SAVING_GRACE {
        std::thread::sleep(Duration::from_millis(20));
    }
    stop(signal, age());
}

fn stop(signal: c_int, elapsed: Duration) {
    join::dismiss_witness();
    if rank() > 0 {
        std::thread::sleep(SIGNAL_GRACE);
    } else if FAILURE.load(Relaxed) == 0 {
        progress::close();
        let name = signal_name(signal).unwrap_or("a signal");
        let mut text = format!(
            "tsdpa: stopped by {name} after {:.1} s",
            elapsed.as_secs_f64()
        );
        let status = progress::status();
        if let Some(count) = status.count {
            text += &format!(", with {count} done");
        } else if status.phase.is_some() {
            text += &format!(", in phase {status}");
            if status.bounds.is_none() {
                text += "; no bounds on the value are known yet";
            }
        }
        say(text);
    }
    formats::remove_temporary_files();
    let code = FAILURE.load(Relaxed);
    if code == 0 {
        // Shells and schedulers expect the process to die of the signal.
        drop(emulate_default_handler(signal));
    }
    exit(code.max(1).into());
}

/// Prints a line in one write, so that no other rank's text lands inside it.
fn say(line: String) {
    drop(std::io::stderr().write_all((line + "\n").as_bytes()));
}

/// The system's allocator, but a failure ends the process with a message and exit code 1, where
/// Rust would abort. The launcher then ends the other ranks.
pub struct Allocator;

// SAFETY: every call goes to `System` with its arguments unchanged, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        or_exit(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        or_exit(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        or_exit(unsafe { System.realloc(block, layout, bytes) }, bytes)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn or_exit(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() {
        out_of_memory(bytes);
    }
    block
}

#[cold]
fn out_of_memory(bytes: usize) -> ! {
    static SAID: AtomicBool = AtomicBool::new(false);
    if !SAID.swap(true, Relaxed) {
        // On the stack, since the heap is full.
        let mut line = std::io::Cursor::new([0; 256]);
        drop(writeln!(
            line,
            "{Prefix}out of memory: the system refused {bytes} more bytes; raise the limit \
             (sbatch --mem, ulimit -v) or put fewer ranks on each node"
        ));
        let length = line.position() as usize;
        drop(std::io::stderr().write_all(&line.get_ref()[..length]));
        // SAFETY: this only sets a timer. It ends the process if the failed allocation holds the
        // lock that the next line needs.
        unsafe { libc::alarm(2) };
        formats::remove_temporary_files();
    } else {
        // Another thread may be in the middle of the above.
        std::thread::sleep(SIGNAL_GRACE);
    }
    exit(1)
}
