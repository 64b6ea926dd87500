//! Signals, kept out of the hands of C libraries.
//!
//! METIS sets a handler of its own for SIGTERM while it works, for the whole process. A signal that
//! every thread blocks reaches no handler, so the binary calls [`block`] first of all, and one
//! thread takes the signals with [`wait`]. A program that uses the library keeps its own ways, and
//! [`lend`] hands back what METIS took.

use std::ffi::c_int;
use std::ptr::{null, null_mut};

/// Blocks `signals` in this thread, and in every thread that it starts from now on.
pub(crate) fn block(signals: &[c_int]) {
    set_mask(libc::SIG_BLOCK, signals);
}

pub(crate) fn unblock(signals: &[c_int]) {
    set_mask(libc::SIG_UNBLOCK, signals);
}

/// Waits for one of `signals`, which must be blocked.
pub(crate) fn wait(signals: &[c_int]) -> c_int {
    let mut signal = 0;
    // SAFETY: both pointers are to live values.
    while unsafe { libc::sigwait(&set_of(signals), &mut signal) } != 0 {}
    signal
}

/// Whether the parent has asked for `signal` to be ignored, as a script does for a background job.
pub(crate) fn is_ignored(signal: c_int) -> bool {
    action_of(signal).sa_sigaction == libc::SIG_IGN
}

/// Runs `call`, which takes `signal` over and puts back the handler but not its flags. If
/// `has_caught` says so of the result, the signal goes on to its owner.
#[cfg(any(feature = "metis", test))]
pub(crate) fn lend<T>(
    signal: c_int,
    call: impl FnOnce() -> T,
    has_caught: impl FnOnce(&T) -> bool,
) -> T {
    let owners = action_of(signal);
    let result = call();
    // SAFETY: the action is the one that the process had before.
    unsafe { libc::sigaction(signal, &owners, null_mut()) };
    if has_caught(&result) {
        // SAFETY: this runs only the handler that the signal was meant for.
        unsafe { libc::raise(signal) };
    }
    result
}

fn action_of(signal: c_int) -> libc::sigaction {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action = std::mem::zeroed();
        libc::sigaction(signal, null(), &mut action);
        action
    }
}

fn set_mask(how: c_int, signals: &[c_int]) {
    // SAFETY: the set is a live value, and the old mask is not asked for.
    unsafe { libc::pthread_sigmask(how, &set_of(signals), null_mut()) };
}

fn set_of(signals: &[c_int]) -> libc::sigset_t {
    // SAFETY: all zeros are a valid `sigset_t`, and the calls write only to it.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigemptyset(&mut set);
        for &signal in signals {
            libc::sigaddset(&mut set, signal);
        }
        set
    }
}

#[test]
fn a_lent_signal_returns_to_its_owner() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    // No other test uses this one, and it is harmless.
    const SIGNAL: c_int = libc::SIGURG;
    let has_arrived = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register(SIGNAL, has_arrived.clone()).unwrap();
    let flags = action_of(SIGNAL).sa_flags;
    // SAFETY: ignoring a signal runs no code.
    let take_over = || unsafe { libc::signal(SIGNAL, libc::SIG_IGN) };
    for is_caught in [false, true] {
        lend(SIGNAL, take_over, |_| is_caught);
        assert_eq!(action_of(SIGNAL).sa_flags, flags);
        assert_eq!(has_arrived.load(Relaxed), is_caught);
    }
}
