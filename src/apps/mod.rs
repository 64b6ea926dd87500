//! Questions that are answered by solving.

pub(crate) mod sensors;
pub(crate) mod whatif;
