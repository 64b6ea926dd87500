//! This process's pages, its peak memory, and the time and the cores of its threads.

use std::ops::Range;

/// Asks for huge pages at `addresses`, which start a page. Only Linux listens.
pub(crate) fn ask_for_huge_pages(addresses: Range<usize>) {
    #[cfg(target_os = "linux")]
    // SAFETY: this advice changes no byte, wherever it points.
    unsafe {
        libc::madvise(addresses.start as _, addresses.len(), libc::MADV_HUGEPAGE);
    }
    #[cfg(not(target_os = "linux"))]
    let _ = addresses;
}

/// The most memory that this process has held, or 0 where the system does not say.
pub(crate) fn peak_rss_bytes() -> u64 {
    // `getrusage` would also count what the parent held before it ran this program.
    super::kernel_number("/proc/self/status", "VmHWM:").unwrap_or(0) * 1024
}

/// The CPU time of this thread, from some fixed start.
#[cfg(unix)]
pub(crate) fn thread_seconds() -> f64 {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `time` is a valid place for the call to write.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}

/// The wall clock stands in, which also counts the time that the thread waits for a core.
#[cfg(not(unix))]
pub(crate) fn thread_seconds() -> f64 {
    use std::sync::LazyLock;
    use std::time::Instant;

    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_secs_f64()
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
