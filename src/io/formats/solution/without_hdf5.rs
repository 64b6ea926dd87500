//! What stands in for solutions in HDF5, in a build without it.

use super::collector::Collector;
use super::grid::Stated;
use super::pieces::{SolutionWriter, Summary};
use crate::io::formats::OutputFile;
use crate::io::formats::hdf5::CAUSE;
use crate::io::formats::source::Source;
use crate::{Error, Result, Statistics};

pub(super) fn read(source: Source, _: &mut Collector) -> Result<()> {
    Err(source.error(CAUSE))
}

pub(super) fn begin<'a>(
    _: OutputFile,
    _: Summary<'a>,
    _: &Statistics,
) -> Result<Box<dyn SolutionWriter + 'a>> {
    Err(Error::Invalid(CAUSE.into()))
}

pub(super) fn read_for_grid(source: Source, _: &[usize]) -> Result<Stated> {
    Err(source.error(CAUSE))
}
