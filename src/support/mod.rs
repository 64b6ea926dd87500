//! Small tools that know nothing of networks.

pub(crate) mod memory;
pub(crate) mod sampling;
pub(crate) mod signals;
