//! Permissions where files have no owners and modes: a new file gets what its folder hands down.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::path::Path;

pub(crate) fn create_with(_: &mut OpenOptions, _mode: u32) {}

pub(crate) fn inherit(_new: &File, _: &Path, _more: u32) {}

pub(crate) fn check_replaceable(
    _old: &Metadata,
    _folder: &Metadata,
    _own: &Metadata,
) -> io::Result<()> {
    Ok(())
}
