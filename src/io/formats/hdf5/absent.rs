//! What stands in for HDF5 in a build without it.

use std::ops::Range;
use std::path::Path;

use super::counted::Declared;
use super::slices::OpenArcs;
use super::source::Source;
use super::{OutputFile, Parsed, ReadOptions};
use crate::model::grid::{Block, Lattice};
use crate::model::hint::Hint;
use crate::{Error, Network, Result};

pub(super) const CAUSE: &str = Hint::NoHdf5.words();

pub(crate) fn check_available() -> Result<()> {
    Err(Error::Invalid(CAUSE.into()))
}

pub(super) fn read_network(source: Source, _: &ReadOptions) -> Result<Parsed> {
    Err(source.error(CAUSE))
}

pub(super) fn probe(source: Source) -> Result<Option<Declared>> {
    Err(source.error(CAUSE))
}

pub(super) fn read_slice(
    source: Source,
    _: &ReadOptions,
    _: impl Fn(u64) -> Range<u64>,
) -> Result<(Parsed, u64)> {
    Err(source.error(CAUSE))
}

pub(super) fn open_arcs(_: Source, _: &ReadOptions) -> Option<OpenArcs> {
    None
}

pub(super) fn write_network(_: &Network, _: OutputFile, _: &[String]) -> Result<()> {
    check_available()
}

/// No file is one.
pub(crate) enum GridFile {}

impl GridFile {
    pub fn probe(_: &Path) -> Option<Self> {
        None
    }

    pub fn outline(&self) -> &Lattice<'static> {
        match *self {}
    }

    pub fn datasets(&self) -> Vec<(String, String, u64)> {
        match *self {}
    }

    pub fn warn(&self) -> Result<()> {
        match *self {}
    }

    pub fn read(&self, _: &Block, _: &Block) -> Result<Lattice<'static>> {
        match *self {}
    }

    pub fn blamed(&self, _: Error) -> Error {
        match *self {}
    }
}
