//! Turns a crash of the HDF5 library into a refusal of the file that it was reading.
//!
//! The library trusts the structure of a file that has no checksums, so damage can make it crash.
//! Any other crash goes to whoever handled it before.

use std::ffi::{c_int, c_void};
use std::io::{Cursor, Write};
use std::sync::OnceLock;

use signal_hook::low_level::{exit, raise};

use crate::io::formats::{self, hdf5};

const FAULTS: [c_int; 4] = [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGABRT];

/// What each of [`FAULTS`] did before.
static EARLIER: OnceLock<[libc::sigaction; 4]> = OnceLock::new();

pub(super) fn watch() {
    // SAFETY: all zeros is a valid `sigaction`, and the handler has the form that SA_SIGINFO asks for.
    EARLIER.get_or_init(|| unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_fault as extern "C" fn(_, _, _) as usize;
        action.sa_flags = libc::SA_ONSTACK | libc::SA_SIGINFO;
        FAULTS.map(|signal| {
            let mut earlier = std::mem::zeroed();
            libc::sigaction(signal, &action, &mut earlier);
            earlier
        })
    });
}

extern "C" fn on_fault(signal: c_int, info: &libc::siginfo_t, _: *mut c_void) {
    let is_sent = info.si_code <= 0;
    if !is_sent || signal == libc::SIGABRT {
        hdf5::with_open_file(|name| refuse(name));
    }
    let earlier = EARLIER
        .get()
        .and_then(|all| FAULTS.iter().zip(all).find(|it| *it.0 == signal));
    let Some((_, earlier)) = earlier else { exit(1) };
    // SAFETY: the action is one that the system gave us.
    unsafe { libc::sigaction(signal, earlier, std::ptr::null_mut()) };
    // A fault recurs when this returns, but a signal that was sent does not.
    if is_sent {
        drop(raise(signal));
    }
}

fn refuse(name: &str) -> ! {
    // On the stack, since the heap may be damaged.
    let mut line = Cursor::new([0; 1024]);
    drop(writeln!(
        line,
        "tsdpa: {name:.200}: the HDF5 library crashed while reading it, so it is probably damaged"
    ));
    // SAFETY: the length is within the buffer. The timer ends the process if the crash holds a lock
    // that the removal needs.
    unsafe {
        libc::write(
            libc::STDERR_FILENO,
            line.get_ref().as_ptr().cast(),
            line.position() as usize,
        );
        libc::alarm(2);
    }
    formats::remove_temporary_files();
    exit(2)
}
