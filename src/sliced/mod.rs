//! sliced
