//! Tests of every reader and writer.

mod networks;
mod properties;
mod tables;

use proptest::test_runner::{Config, RngSeed};

use super::source::Source;
use super::{Format, ReadOptions, read_source};
use crate::{Network, Result};

/// The same `cases` on every run.
pub(super) fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<(Network, Format)> {
    read_source(Source::from_bytes("file", bytes.as_ref().into())?, options)
}

fn read(bytes: impl AsRef<[u8]>) -> Network {
    read_with(bytes, &ReadOptions::default()).unwrap().0
}

/// The arcs, as `1>2:5 2>3:0.5`.
fn arcs(network: &Network) -> String {
    let arcs = network
        .arcs()
        .map(|arc| format!("{}>{}:{}", arc.tail, arc.head, arc.capacity));
    arcs.collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_reads(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let found = read_with(text, &ReadOptions::default()).map(|(network, _)| arcs(&network));
        assert_eq!(
            found.unwrap_or_else(|error| error.to_string()),
            *expected,
            "{text:?}"
        );
    }
}

/// Each text must be blamed, with a message that holds the words beside it.
#[track_caller]
fn assert_refuses(cases: &[(&str, &str)]) {
    for (text, words) in cases {
        match read_with(text, &ReadOptions::default()) {
            Ok((network, format)) => panic!("{text:?} was read as {format}: {}", arcs(&network)),
            Err(error) => assert!(
                error.is_bad_input() && error.to_string().contains(words),
                "{text:?}: {error}"
            ),
        }
    }
}
