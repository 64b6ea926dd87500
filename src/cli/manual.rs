//! `tsdpa manual`.

use crate::Result;

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args, _command: clap::Command) -> Result<()> {
    todo!()
}
