//! Slices of arcs.
