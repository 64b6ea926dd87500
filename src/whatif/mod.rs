//! whatif

/// This module's part of the public interface.
pub(crate) mod api {}
