//! What stands in for HDF5 in a build without it.

use std::ops::Range;

use super::counted::Declared;
use super::source::Source;
use super::{OutputFile, Parsed, ReadOptions};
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

pub(super) fn write_network(_: &Network, _: OutputFile, _: &[String]) -> Result<()> {
    check_available()
}
