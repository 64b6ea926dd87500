//! Turns a lack of memory into `MemoryError`, where Rust would end the process.
//!
//! The large arrays of [`support::memory`](crate::support::memory) are asked for in a way that may
//! fail. Their job then unwinds, and frees all that it holds.
//!
//! Any other allocation fails inside the allocator, which must not unwind. So there the job's thread
//! tells its caller, who raises, and waits until the system has room. It keeps its memory until
//! then, and stops at its next check.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::ErrorKind;
use std::panic::resume_unwind;
use std::time::Duration;

use super::worker;
use crate::Error;

/// Between two tries of a thread that waits for memory.
const PAUSE: Duration = Duration::from_millis(100);

thread_local! {
    /// Whether the code that is allocating can cope with a refusal.
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// The bytes that the system did not give.
pub(super) struct Refused(pub usize);

impl Refused {
    pub fn error(&self) -> Error {
        let action = format!("the system refused {} more bytes", self.0);
        Error::io(action, ErrorKind::OutOfMemory.into())
    }
}

/// What `attempt` makes of so many `bytes`. Unwinds if it gets none, without the panic hook, whose
/// backtrace would need memory too.
pub(crate) fn or_unwind<T>(bytes: usize, attempt: impl FnOnce() -> Option<T>) -> T {
    MAY_FAIL.set(true);
    let made = attempt();
    MAY_FAIL.set(false);
    made.unwrap_or_else(|| resume_unwind(Box::new(Refused(bytes))))
}

struct Patient;

#[global_allocator]
static ALLOCATOR: Patient = Patient;

// SAFETY: every call goes to `System` with its arguments unchanged, and none unwinds. A call is
// repeated only after it has failed, which leaves the old block as it was.
unsafe impl GlobalAlloc for Patient {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        patiently(layout.size(), || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        patiently(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        patiently(bytes, || unsafe { System.realloc(block, layout, bytes) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn patiently(bytes: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    loop {
        let block = allocate();
        if !block.is_null() || MAY_FAIL.get() || !worker::report_refusal(bytes) {
            return block;
        }
        std::thread::sleep(PAUSE);
    }
}
