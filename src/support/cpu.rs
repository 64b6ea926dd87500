//! The processor: its vector units, and the time of a thread.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::system::process::thread_seconds;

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

/// As [`with_wide_vectors`], for loops that gain from 512 bits.
#[cfg(any(python, test))]
#[inline(always)]
pub(crate) fn with_widest_vectors<T>(work: impl FnOnce() -> T) -> T {
    // Processors without VBMI2 are the older ones, which slow down for such vectors.
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vbmi2") {
        #[target_feature(enable = "avx512f")]
        fn widest<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has just been seen to support AVX-512.
        return unsafe { widest(work) };
    }
    with_wide_vectors(work)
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
