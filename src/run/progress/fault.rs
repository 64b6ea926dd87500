//! Faults on demand, for the tests of failure. Release builds do not contain this.

use std::time::Duration;

/// The memory that each process is to believe it has, if `TSDPA_FAULT` is `memory,BYTES`.
pub(crate) fn injected_memory_bytes() -> Option<u64> {
    let order = std::env::var("TSDPA_FAULT").ok()?;
    order.strip_prefix("memory,")?.parse().ok()
}

/// Strikes if `TSDPA_FAULT` is `FAULT,RANK,PHASE` and `rank` has just entered `phase`.
pub(crate) fn inject_fault(rank: usize, phase: &str) {
    let order = std::env::var("TSDPA_FAULT").unwrap_or_default();
    match order.strip_suffix(&format!(",{rank},{phase}")) {
        Some("panic") => panic!("injected fault"),
        Some("allocate") => drop(std::hint::black_box(crate::support::memory::zeroed::<u8>(
            1 << 62,
        ))),
        Some("pause") => std::thread::sleep(Duration::from_secs(1)),
        Some("stall") => {
            log::error!("process {} stalls", std::process::id());
            // Not for ever, in case the test that should end this process has died.
            std::thread::sleep(Duration::from_secs(120));
        }
        _ => {}
    }
}
