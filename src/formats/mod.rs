//! Files in and out.
//!
//! A reader gets decompressed bytes from `source` or lines from `text`, and returns the arcs as the
//! file lists them. What all formats share happens here: unit capacities and undirected edges.

mod counted;
mod dimacs;
mod notes;
mod options;
mod output_file;
pub(crate) mod solution;
mod source;
#[cfg(test)]
mod tests;
pub(crate) mod text;

use std::path::Path;

pub(crate) use options::DecimalMark;
use options::Weights;
pub use options::{Capacity, Format, ReadOptions};
pub(crate) use output_file::{OutputFile, remove_temporary_files};
pub(crate) use solution::{read_flows, read_solution};
use source::Source;
pub(crate) use source::name_of;
use text::Lines;

use crate::{Error, Network, Result, Solution};

/// This module's part of the public interface.
pub(crate) mod api {
    pub use super::{Capacity, Format, ReadOptions};
}

/// A network as its file lists it.
struct Parsed {
    /// Without capacities unless the options use its weights.
    network: Network,
    weights: Weights,
    /// Whether each arc stands for an edge.
    is_undirected: bool,
}

impl Network {
    /// Reads the file at `path`, in any format and compression that the command line reads.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::default())
    }

    /// [`read`](Self::read), with options.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Ok(read_network(path.as_ref(), options)?.0)
    }
}

impl Solution {
    /// Reads a solution of `network` that is saved as text, JSON or HDF5, without its statistics.
    /// This does not check that it is right: [`verify`](crate::verify()) does.
    pub fn read(path: impl AsRef<Path>, network: &Network) -> Result<Self> {
        read_solution(path.as_ref(), network)
    }
}

/// The network at `path`, and the format that it was in.
pub(crate) fn read_network(path: &Path, options: &ReadOptions) -> Result<(Network, Format)> {
    read_source(Source::open(path)?, options)
}

fn read_source(source: Source, options: &ReadOptions) -> Result<(Network, Format)> {
    let name = source.name.clone();
    let (
        Parsed {
            mut network,
            weights,
            is_undirected,
        },
        format,
    ) = parse(source, options)?;
    if weights == Weights::Absent && options.capacity == Some(Capacity::File) {
        return Err(Error::input(
            name,
            None,
            "it has no capacities for --capacity file to use",
        ));
    }
    if let Some(why) = options.why_unit(weights) {
        network.use_unit_capacities(why)?;
    }
    if options.undirected && network.geography.streets.is_some() {
        crate::geo::open_both_ways(&mut network);
    } else if is_undirected || options.undirected {
        network.add_opposite_arcs()?;
    }
    Ok((network, format))
}

fn parse(source: Source, options: &ReadOptions) -> Result<(Parsed, Format)> {
    Ok((
        dimacs::read(Lines::new(source, options.encoding)?, options)?,
        Format::Dimacs,
    ))
}

/// Writes `network` in the format that the file's extension names, or else as DIMACS.
pub(crate) fn write_network(
    network: &Network,
    file: OutputFile,
    comments: &[String],
) -> Result<()> {
    dimacs::write(network, file, comments)
}

/// The nodes that the file at `path` lists.
pub(crate) fn read_node_list(path: &Path, index: &crate::network::IdIndex) -> Result<Vec<u32>> {
    let text = text::read_to_string(path)?;
    text.split_whitespace()
        .map(|id| index.require(id).map_err(Error::Invalid))
        .collect()
}
