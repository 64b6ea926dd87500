//! The binary under a real MPI launcher: launching, failing and showing progress.
//!
//! `make test-mpich` runs the same tests with MPICH. The scripts in this folder need more than a
//! launcher, and have targets of their own in `scripts/make/cluster.mk`.

#[path = "../common/mod.rs"]
mod common;
#[cfg(debug_assertions)]
mod failure;
mod joining;
mod launch;
mod long;
mod progress;
#[cfg(debug_assertions)]
mod signals;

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

/// The launcher's version, if it is MPICH's Hydra.
fn hydra_version() -> Option<String> {
    let mut launcher = Command::new(common::launcher(1).get_program());
    let about = common::run(launcher.arg("--version")).stdout;
    let (_, rest) = about.strip_prefix("HYDRA")?.split_once("Version:")?;
    rest.split_whitespace().next().map(Into::into)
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
