//! Files in and out.
//!
//! A reader gets decompressed bytes from `source` or lines from `text`, and returns the arcs as the
//! file lists them. What all formats share happens here: unit capacities and undirected edges.

mod bounds;
mod columns;
mod compressor;
mod counted;
mod detect;
mod dimacs;
mod edges;
mod foreign;
#[cfg(any(fuzzing, test))]
pub(crate) mod fuzzing;
mod graphs;
#[cfg_attr(not(feature = "hdf5"), path = "hdf5/absent.rs")]
pub(crate) mod hdf5;
pub(crate) mod items;
mod look_alikes;
mod matrix;
mod matrix_market;
mod metis;
mod nodes;
mod notes;
mod options;
mod osm;
mod output_file;
pub(crate) mod slices;
pub(crate) mod solution;
mod source;
mod suffix;
pub(crate) mod table;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod tntp;

use std::path::Path;

pub(crate) use bounds::read_supplies;
#[cfg(python)]
pub(crate) use edges::frame;
pub(crate) use look_alikes::look_alikes;
pub(crate) use nodes::{read_node_capacities, read_node_list};
use options::Weights;
pub use options::{Capacity, Format, ReadOptions};
pub(crate) use options::{DecimalMark, NodeNames};
pub(crate) use output_file::{OutputFile, remove_temporary_files};
pub(crate) use solution::{read_flows, read_solution};
use source::Source;
pub(crate) use source::name_of;
pub(crate) use suffix::Content;
use text::Lines;

use crate::model::hint::Hint::{Columns, Missing};
use crate::model::network::TwoWay;
use crate::model::quantity::BadNumber;
use crate::{Error, Network, Quantity, Result, Solution};

/// This module's part of the public interface.
pub(crate) mod api {
    #[cfg(fuzzing)]
    pub use super::fuzzing::{fuzz_items, fuzz_network, fuzz_nodes, fuzz_places, fuzz_solution};
    pub use super::{Capacity, Format, ReadOptions};
}

/// A network as its file lists it.
struct Parsed {
    /// Without capacities unless the options use its weights.
    network: Network,
    weights: Weights,
    /// Whether each arc stands for an edge.
    is_undirected: bool,
    /// In a file with both arcs and edges, whether each is an edge. Otherwise empty.
    edges: Vec<bool>,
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
        let solution = read_solution(path.as_ref(), network)?;
        let cause = "its solve stopped early, so it has bounds and no value";
        match solution.lower {
            Some(_) => Err(Error::input(name_of(path.as_ref()), None, cause)),
            None => Ok(solution),
        }
    }
}

/// The network at `path`, and the format that it was in.
pub(crate) fn read_network(path: &Path, options: &ReadOptions) -> Result<(Network, Format)> {
    read_source(Source::open(path)?, options)
}

fn read_source(source: Source, options: &ReadOptions) -> Result<(Network, Format)> {
    let name = source.name.clone();
    let (parsed, format) = parse(source, options)?;
    // The choice of columns speaks for itself.
    let has_unread_lengths = parsed.weights == Weights::Lengths && parsed.network.columns.is_none();
    let network = parsed.finish(&name, options)?;
    if let Some(why) = network
        .unit_capacities
        .filter(|_| has_unread_lengths && options.capacity.is_none())
    {
        log::info!("{name}: every capacity is 1, since {why}");
    }
    if !options.columns.is_empty() && network.columns.is_none() {
        log::warn!("{name} is read as {format}, on which {Columns} has no effect");
    }
    if options.missing.is_some() && options.stand_in().is_none() {
        log::warn!(
            "{Missing} has no effect where every capacity is made 1; --capacity file reads the file's"
        );
    }
    if network.arc_count() > 1 && has_only_ones(&network) {
        say_only_ones(&name);
    }
    Ok((network, format))
}

/// Whether the file itself gave each arc the capacity 1.
pub(super) fn has_only_ones(network: &Network) -> bool {
    let is_one = |units| units == 1 && network.decimals == 0 && network.wide.is_none();
    network.unit_capacities.is_none() && network.capacities.iter().all(is_one)
}

pub(super) fn say_only_ones(name: &str) {
    log::info!("{name}: every capacity in the file is 1, so a flow counts paths that share no arc");
}

fn parse(source: Source, options: &ReadOptions) -> Result<(Parsed, Format)> {
    match options.format.or(detect::binary_format(&source)) {
        Some(Format::Hdf5) => return Ok((hdf5::read_network(source, options)?, Format::Hdf5)),
        Some(Format::Osm) => {
            let network = osm::read_osm(&source.name.clone(), &source.into_bytes()?)?;
            return Ok((Parsed::directed(network, Weights::Absent), Format::Osm));
        }
        _ => {}
    }
    let mut lines = Lines::new(source, options.encoding)?;
    let format = match options.format {
        None => detect::announced_format(&mut lines)?,
        given => given,
    };
    match format {
        Some(format @ Format::Dimacs) => Ok((dimacs::read(lines, options)?, format)),
        Some(format @ Format::Tntp) => Ok((tntp::read(lines, options)?, format)),
        Some(format @ Format::MatrixMarket) => Ok((matrix_market::read(lines, options)?, format)),
        Some(format @ Format::Metis) => Ok((metis::read(&mut lines, options)?, format)),
        Some(format @ Format::Graphml) => Ok((graphs::graphml::read(lines, options)?, format)),
        Some(format @ Format::Gml) => Ok((graphs::gml::read(lines, options)?, format)),
        Some(format @ Format::Pajek) => Ok((graphs::pajek::read(lines, options)?, format)),
        Some(format @ Format::NodeLink) => Ok((graphs::node_link::read(lines, options)?, format)),
        Some(_) => edges::read(lines, options),
        None => detect::read_unannounced(lines, options),
    }
}

impl Parsed {
    fn directed(network: Network, weights: Weights) -> Self {
        Self {
            network,
            weights,
            is_undirected: false,
            edges: Vec::new(),
        }
    }

    /// The network that `options` make of the file `name`.
    fn finish(self, name: &str, options: &ReadOptions) -> Result<Network> {
        let Self {
            mut network,
            weights,
            is_undirected,
            edges,
        } = self;
        if options.multiply_by.is_some() && network.columns.is_none() {
            return Err(Error::input(
                name,
                None,
                "it has no columns for --multiply-by to name",
            ));
        }
        if weights == Weights::Absent && options.capacity == Some(Capacity::File) {
            return Err(Error::input(
                name,
                None,
                "it has no capacities for --capacity file to use",
            ));
        }
        if let Some(why) = options.why_unit(weights) {
            network.use_unit_capacities(why)?;
            if let Some(amount) = options.stand_in() {
                give_every_arc(amount, &mut network)?;
            }
        }
        if options.undirected && network.geography.streets.is_some() {
            osm::open_both_ways(&mut network);
            network.two_way = TwoWay::All;
        } else if is_undirected || options.undirected {
            network.add_opposite_arcs()?;
        } else if !edges.is_empty() {
            network.add_opposites_of(&edges)?;
        }
        Ok(network)
    }
}

/// Replaces the unit capacities of `network` by `amount`.
fn give_every_arc(amount: Quantity, network: &mut Network) -> Result<()> {
    network.capacities = std::iter::repeat_n(0, network.arc_count()).collect();
    network.rescale(amount.decimals())?;
    let too_large = || Error::Invalid(format!("the capacity {amount} {}", BadNumber::TooFarApart));
    let units = amount.units_at(network.decimals).ok_or_else(too_large)?;
    network.capacities = std::iter::repeat_n(units, network.arc_count()).collect();
    network.unit_capacities = None;
    Ok(())
}

/// `error`, with `hint` after its cause if it blames a file.
fn with_hint(mut error: Error, hint: &str) -> Error {
    if let Error::Input { cause, .. } = &mut error {
        *cause = format!("{cause} ({hint})");
    }
    error
}

/// The format that the extension of `file` asks for, if it is one that networks are written in.
pub(crate) fn format_for(file: &OutputFile) -> Option<Format> {
    match file.extension().as_str() {
        "csv" | "tsv" => Some(Format::Csv),
        "h5" | "hdf5" | "hdf" | "he5" => Some(Format::Hdf5),
        "max" | "dimacs" | "dmf" | "inp" => Some(Format::Dimacs),
        _ => None,
    }
}

/// Writes `network` in the format that the file's extension names, or else as DIMACS.
pub(crate) fn write_network(
    network: &Network,
    file: OutputFile,
    comments: &[String],
) -> Result<()> {
    write_network_as(
        format_for(&file).unwrap_or(Format::Dimacs),
        network,
        file,
        comments,
    )
}

/// Writes `network` as CSV, as HDF5, or else as DIMACS.
pub(crate) fn write_network_as(
    format: Format,
    network: &Network,
    file: OutputFile,
    comments: &[String],
) -> Result<()> {
    file.warn_unless_named_for(match format {
        Format::Csv => Content::Csv,
        Format::Hdf5 => Content::Hdf5,
        _ => Content::Dimacs,
    });
    match format {
        Format::Csv => {
            let delimiter = if file.extension() == "tsv" { "\t" } else { "," };
            edges::write(network, file, delimiter, comments)
        }
        Format::Hdf5 => hdf5::write_network(network, file, comments),
        _ => dimacs::write(network, file, comments),
    }
}
