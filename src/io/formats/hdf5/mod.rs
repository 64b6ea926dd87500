//! HDF5 files, and networks in them. docs/hdf5.md gives the layout.

mod checksum;
mod file;
mod grid;
mod grid_array;
mod layout;
mod list;
mod network;
mod plain;
mod reader;
mod writer;

pub(crate) use file::with_open_file;
pub(crate) use grid::GridFile;
pub(super) use grid_array::{GridArray, write_marks};
pub(super) use network::{open_arcs, probe, read_network, read_slice, write_network};
pub(super) use reader::Reader;
pub(super) use writer::{Column, Writer, set, set_fixed};

/// Fails in a build without HDF5, so that a command can refuse before it does any work.
pub(crate) fn check_available() -> crate::Result<()> {
    Ok(())
}
