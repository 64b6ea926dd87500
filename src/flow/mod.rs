//! Flows on one core: the residual graph and the engines. No I/O, and no messages.

pub(crate) mod planar;
pub(crate) mod problem;
pub(crate) mod residual;
pub(crate) mod sequential;
pub(crate) mod wide;
