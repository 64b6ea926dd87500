//! The binary under a real MPI launcher: launching, failing and showing progress.
//!
//! `make test-mpich` runs the same tests with MPICH. The scripts in this folder need more than a
//! launcher, and have targets of their own in `scripts/make/cluster.mk`.

#[path = "../common/mod.rs"]
mod common;
#[cfg(debug_assertions)]
mod failure;
mod launch;
mod progress;

use std::process::Command;

use common::Scratch;

/// Long enough to give each of a few ranks a region.
const NETWORK: &str = "rlg --rows 8 --columns 300";

/// A folder that holds [`NETWORK`], and the network's path.
fn network() -> (Scratch, String) {
    let scratch = Scratch::new();
    let path = scratch.generate(NETWORK);
    (scratch, path)
}

/// The command `words`, followed by `inner` with its arguments, in `inner`'s environment.
fn wrapped(words: &[&str], inner: &Command) -> Command {
    let mut command = Command::new(words[0]);
    command.args(&words[1..]);
    command.arg(inner.get_program()).args(inner.get_args());
    for (name, value) in inner.get_envs() {
        match value {
            Some(value) => command.env(name, value),
            None => command.env_remove(name),
        };
    }
    command
}
