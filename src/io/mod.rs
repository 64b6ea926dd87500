//! Files in and out, maps, and the forms in which a user names nodes.

pub(crate) mod checkpoint;
pub(crate) mod formats;
pub(crate) mod geo;
pub(crate) mod locked;
pub(crate) mod same_file;
pub(crate) mod select;
pub(crate) mod slices;
