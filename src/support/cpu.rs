//! The processor: its vector units, the time of a thread, and the core that it runs on.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// Runs `work`, compiled for the widest vectors that pay. Only what is inlined into it gains.
#[inline(always)]
pub(crate) fn with_wide_vectors<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn wide<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has just been seen to support AVX2.
        return unsafe { wide(work) };
    }
    work()
}

fn thread_seconds() -> f64 {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `time` is a valid place for the call to write.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}

/// No other thread has had the core within so short a time, so it was all this thread's.
const UNINTERRUPTED: Duration = Duration::from_micros(20);

/// The CPU time of a thread. Asking the system for it can cost more than a message does, so short
/// intervals are taken from the wall clock.
pub(crate) struct ThreadClock {
    /// The last reading, and when it was taken.
    last: Cell<(f64, Instant)>,
}

impl ThreadClock {
    pub fn new() -> Self {
        Self {
            last: Cell::new((thread_seconds(), Instant::now())),
        }
    }

    pub fn seconds(&self) -> f64 {
        let ((seconds, then), now) = (self.last.get(), Instant::now());
        match now - then {
            short if short < UNINTERRUPTED => self.last.set((seconds + short.as_secs_f64(), now)),
            _ => self.synchronize(),
        }
        self.last.get().0
    }

    /// Must follow every sleep, however short.
    pub fn synchronize(&self) {
        self.last.set(Self::new().last.get());
    }
}

/// While this lives, its thread and the threads that it starts keep to one core, if the system lets them.
pub(crate) struct Pinned {
    #[cfg(target_os = "linux")]
    before: Option<libc::cpu_set_t>,
}

#[cfg(not(target_os = "linux"))]
impl Pinned {
    pub fn here() -> Self {
        Self {}
    }
}

#[cfg(target_os = "linux")]
impl Pinned {
    pub fn here() -> Self {
        // SAFETY: zeros are an empty set, each call gets a set with its size, and `core` is in range.
        let before = unsafe {
            let [mut before, mut one] = [std::mem::zeroed::<libc::cpu_set_t>(); 2];
            let core = libc::sched_getcpu();
            let is_known = (0..libc::CPU_SETSIZE).contains(&core)
                && libc::sched_getaffinity(0, size_of_val(&before), &mut before) == 0;
            is_known.then(|| {
                libc::CPU_SET(core as usize, &mut one);
                libc::sched_setaffinity(0, size_of_val(&one), &one);
                before
            })
        };
        Self { before }
    }
}

#[cfg(target_os = "linux")]
impl Drop for Pinned {
    fn drop(&mut self) {
        if let Some(before) = &self.before {
            // SAFETY: the call gets a set with its size.
            unsafe { libc::sched_setaffinity(0, size_of_val(before), before) };
        }
    }
}
