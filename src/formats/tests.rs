//! Tests of every reader and writer.

use proptest::test_runner::{Config, RngSeed};

/// The same `cases` on every run.
pub(super) fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
