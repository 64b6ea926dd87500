//! Networks and solutions in HDF5. docs/hdf5.md gives the layout.

mod chunks;
mod list;
mod network;
mod reader;
mod solution;
mod writer;

pub(super) use network::{probe, read_network, read_slice, write_network};
pub(super) use solution::{begin_solution, read_solution};

/// The version of both layouts. It rises when an old reader would misread them.
const VERSION: u64 = 1;

/// The longest string of fixed length. Text that tsdpa reads back is stored so: other strings lie
/// in a heap that has no checksum, where damage can crash the library or make it loop.
const FIXED_TEXT_BYTES: usize = 256;

/// Fails in a build without HDF5, so that a command can refuse before it does any work.
pub(crate) fn check_available() -> crate::Result<()> {
    Ok(())
}
