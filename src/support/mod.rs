//! Small tools that know nothing of networks.

pub(crate) mod adjacency;
pub(crate) mod cpu;
pub(crate) mod interrupt;
pub(crate) mod memory;
pub(crate) mod sampling;
pub(crate) mod system;
