//! `tsdpa solve --load distributed`.

use super::input::InputArgs;
use super::output::OutputArgs;
use crate::comm::Comm;
use crate::{Options, Result};

#[derive(clap::Args)]
pub(super) struct LoadArgs {}

/// Runs the whole command with each rank reading a slice, if that is asked for or better. Returns
/// false on every rank if rank 0 is to read the file instead. Collective.
pub(super) fn run_if_chosen(
    _comm: &Comm,
    _load: &LoadArgs,
    _input: &InputArgs,
    _output: &OutputArgs,
    _options: &Options,
) -> Result<bool> {
    Ok(false)
}
