//! Checks a solution with code that no solver shares.

use crate::{Network, Result, Solution};

/// This module's part of the public interface.
pub(crate) mod api {
    pub use super::verify;
}

/// Checks that `solution` is a maximum flow of `network`.
pub fn verify(_network: &Network, _solution: &Solution) -> Result<()> {
    todo!()
}
