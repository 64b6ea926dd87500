//! Files in and out, maps, and the forms in which a user names nodes.

#[cfg(any(not(python), test))]
pub(crate) mod checkpoint;
pub(crate) mod formats;
#[cfg(any(not(python), test))]
pub(crate) mod geo;
pub(crate) mod locked;
#[cfg(any(not(python), test))]
pub(crate) mod same_file;
#[cfg(any(not(python), test))]
pub(crate) mod select;
pub(crate) mod slices;
