//! `tsdpa solve --warm-start`.

use std::path::Path;

use crate::comm::Comm;
use crate::{Network, Options, Result, Solution};

/// Solves `network` from the flow saved at `path`. Collective; rank 0 has the network and gets the
/// solution.
pub(super) fn solve(
    _comm: &Comm,
    _network: Option<&Network>,
    _path: &Path,
    _options: &Options,
) -> Result<Option<Solution>> {
    todo!()
}
