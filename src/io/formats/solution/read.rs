//! Opens a saved solution, in any format.

use std::path::Path;

use super::collector::Collector;
use super::{hdf5, json, text};
use crate::io::formats::source::Source;
use crate::io::formats::text::Lines;
use crate::io::formats::{Format, detect};
use crate::{Network, Result, Solution};

/// The solution of `network` that is saved at `path`. It counts in the network's decimal places,
/// or in more if its numbers need them.
pub(crate) fn read_solution(path: &Path, network: &Network) -> Result<Solution> {
    read(Source::open(path)?, network, true)
}

/// [`read_solution`] without the cut, whose capacities may since have changed.
pub(crate) fn read_flows(path: &Path, network: &Network) -> Result<Solution> {
    read(Source::open(path)?, network, false)
}

pub(crate) fn read(source: Source, network: &Network, reads_cut: bool) -> Result<Solution> {
    let mut collector = Collector::new(source.name.clone(), network, reads_cut);
    if detect::binary_format(&source) == Some(Format::Hdf5) {
        hdf5::read(source, &mut collector)?;
        return collector.finish();
    }
    let mut lines = Lines::new(source, None)?;
    match is_json(&mut lines)? {
        true => json::read(lines, &mut collector)?,
        false => text::read(lines, &mut collector)?,
    }
    collector.finish()
}

pub(super) fn is_json(lines: &mut Lines) -> Result<bool> {
    let start = lines.preview()?.0;
    Ok(start.buffered().trim_ascii_start().starts_with(b"{"))
}
