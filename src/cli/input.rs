//! The options of every command that reads a network.

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use crate::io::formats::{self, Capacity, DecimalMark, Format, NodeNames, ReadOptions};
use crate::io::{geo, select};
use crate::model::network;
use crate::model::quantity::MAX_DECIMALS;
use crate::{Error, Network, Quantity, Result};

#[derive(clap::Args)]
pub(super) struct InputArgs {
    /// The network's file, or - for standard input
    pub network: PathBuf,
    /// The sources, in place of the file's: 7 or 3,9,12, @FILE, within:ID:HOPS, circle:X,Y,RADIUS,
    /// FILE.geojson or outside:NODES
    #[arg(
        short = 's',
        long,
        visible_alias = "from",
        value_name = "NODES",
        help_heading = "Input"
    )]
    pub source: Option<String>,
    /// The sinks, in place of the file's, in the same forms
    #[arg(
        short = 't',
        long,
        visible_alias = "protect",
        value_name = "NODES",
        help_heading = "Input"
    )]
    pub sink: Option<String>,
    /// Where capacities come from [default: file, but unit if it has none or its weights are lengths]
    #[arg(long, value_name = "FROM", value_enum, help_heading = "Input")]
    pub capacity: Option<Capacity>,
    /// The capacity of an edge that lacks one; may be inf
    #[arg(long, value_name = "AMOUNT", help_heading = "Input")]
    missing: Option<Quantity>,
    /// Let each listed edge carry its capacity both ways
    #[arg(long, help_heading = "Input")]
    pub undirected: bool,
    /// Limit the flow through nodes, by a table with the columns node and capacity
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    pub node_capacities: Option<PathBuf>,
    /// Read the positions of the nodes from this file
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    pub coordinates: Option<PathBuf>,
    /// What the numbers of --coordinates mean [default: judged from the file]
    #[arg(
        long,
        value_name = "UNITS",
        value_enum,
        requires = "coordinates",
        help_heading = "Input"
    )]
    coordinate_units: Option<geo::Units>,
    /// Round capacities to this many decimal places
    #[arg(long, value_name = "DIGITS", help_heading = "Input")]
    #[arg(value_parser = clap::value_parser!(u32).range(..=i64::from(MAX_DECIMALS)))]
    pub round: Option<u32>,
    /// The network's format [default: detected from its content]
    #[arg(
        long,
        value_name = "NAME",
        value_enum,
        ignore_case = true,
        help_heading = "Input"
    )]
    pub format: Option<Format>,
    /// The columns to read, by their headings or their places from 1; a fourth is the capacity of
    /// the way back
    #[arg(long, value_name = "TAIL,HEAD[,CAPACITY]", value_parser = parse_columns, help_heading = "Input")]
    columns: Option<Headings>,
    /// Multiply each capacity by this column, such as the number of lanes
    #[arg(long, value_name = "COLUMN", help_heading = "Input")]
    multiply_by: Option<String>,
    /// Whether the first row of a table is a header [default: judged from its content]
    #[arg(
        long,
        value_name = "yes|no",
        hide_possible_values = true,
        help_heading = "Input"
    )]
    #[arg(value_parser = clap::builder::BoolishValueParser::new())]
    header: Option<bool>,
    /// What names the nodes of GraphML, GML, Pajek and JSON [default: label for GML, or else id]
    #[arg(long, value_name = "BY", value_enum, help_heading = "Input")]
    node_names: Option<NodeNames>,
    /// The decimal mark of a table in which 1,234 could be read two ways
    #[arg(long, value_name = "MARK", value_enum, help_heading = "Input")]
    decimal: Option<DecimalMark>,
    /// The code page of text that is neither UTF-8 nor UTF-16 [default: windows-1252]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding, help_heading = "Input")]
    encoding: Option<&'static Encoding>,
}

/// One value to clap, which would take a plain `Vec` for several.
type Headings = Vec<String>;

fn parse_columns(text: &str) -> std::result::Result<Headings, &'static str> {
    let headings: Headings = text
        .split(',')
        .map(|heading| heading.trim().into())
        .collect();
    let is_complete = matches!(headings.len(), 2..=4) && !headings.iter().any(String::is_empty);
    is_complete
        .then_some(headings)
        .ok_or("expected two to four headings, with commas between them")
}

pub(super) fn parse_encoding(label: &str) -> std::result::Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("expected a name such as windows-1250, iso-8859-2, macintosh, shift_jis or gbk")
}

fn listed_ids(form: &str) -> Option<Vec<u64>> {
    form.split(',')
        .map(|id| network::whole_number(id.trim().as_bytes()))
        .collect()
}

impl InputArgs {
    pub fn read_options(&self) -> ReadOptions {
        ReadOptions {
            format: self.format,
            capacity: self.capacity,
            undirected: self.undirected,
            round: self.round,
            missing: self.missing,
            encoding: self.encoding,
            decimal_mark: self.decimal,
            columns: self.columns.clone().unwrap_or_default(),
            header: self.header,
            multiply_by: self.multiply_by.clone(),
            node_names: self.node_names,
            reads_bounds: false,
        }
    }

    /// Every file that is read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.side_files().chain([self.network.as_path()])
    }

    /// The files that are read beside the network.
    pub fn side_files(&self) -> impl Iterator<Item = &Path> {
        let lists = self.source.iter().chain(&self.sink);
        let tables = self.node_capacities.iter().chain(&self.coordinates);
        lists
            .filter_map(|form| select::file_of(form))
            .chain(tables.map(PathBuf::as_path))
    }

    /// The first option that a rank with only a slice of the arcs cannot honour.
    pub fn needs_whole_network(&self) -> Option<&'static str> {
        let is_not_ids =
            |form: &Option<String>| form.as_deref().is_some_and(|it| listed_ids(it).is_none());
        let options = [
            ("--node-capacities", self.node_capacities.is_some()),
            ("--coordinates", self.coordinates.is_some()),
            ("this form of --source", is_not_ids(&self.source)),
            ("this form of --sink", is_not_ids(&self.sink)),
        ];
        options
            .into_iter()
            .find_map(|(name, is_given)| is_given.then_some(name))
    }

    /// Whether no option changes the network that an HDF5 file holds, or is out of place for one.
    pub fn is_taken_as_it_is(&self) -> bool {
        let changes = [
            self.source.is_some() || self.sink.is_some(),
            self.capacity == Some(Capacity::Unit) || self.missing.is_some(),
            self.undirected || self.round.is_some(),
            self.format.is_some_and(|it| it != Format::Hdf5),
            self.columns.is_some() || self.multiply_by.is_some(),
        ];
        !changes.contains(&true) && self.needs_whole_network().is_none()
    }

    /// `--source` and `--sink`, where they are plain lists of numbers.
    pub fn terminal_ids(&self) -> [Option<Vec<u64>>; 2] {
        [&self.source, &self.sink].map(|form| listed_ids(form.as_deref()?))
    }

    /// Reads the network and applies the options. It may lack terminals.
    pub fn load(&self) -> Result<Network> {
        Ok(self.load_with_format()?.0)
    }

    /// [`load`](Self::load), and the format that the file was in.
    pub fn load_with_format(&self) -> Result<(Network, Format)> {
        let (network, format) = self.read(&self.read_options())?;
        self.refuse_overlap(&network)?;
        Ok((network, format))
    }

    fn refuse_overlap(&self, network: &Network) -> Result<()> {
        let is_sink = |node: &&u32| network.sinks.binary_search(node).is_ok();
        if let Some(&node) = network.sources.iter().find(is_sink) {
            let id = network.ids.word(node);
            return Err(self.error(format!("node {id} is both a source and a sink")));
        }
        Ok(())
    }

    /// [`load`](Self::load), with unit capacities unless the file's are asked for. The terminals
    /// are not checked, and may overlap.
    pub fn load_with_unit_default(&self) -> Result<Network> {
        let capacity = self.capacity.or(Some(Capacity::Unit));
        Ok(self
            .read(&ReadOptions {
                capacity,
                ..self.read_options()
            })?
            .0)
    }

    /// Reads the network for a command that has no use for terminals, and drops them.
    pub fn load_without_terminals(&self, reads_bounds: bool) -> Result<Network> {
        let options = ReadOptions {
            reads_bounds,
            ..self.read_options()
        };
        let mut network = self.read(&options)?.0;
        if self.source.is_some() || self.sink.is_some() {
            log::warn!("--source and --sink have no effect on this command");
        }
        (network.sources, network.sinks) = Default::default();
        Ok(network)
    }

    fn read(&self, options: &ReadOptions) -> Result<(Network, Format)> {
        let (network, format) = self.read_any_span(options)?;
        network.require_one_scale().map(|()| (network, format))
    }

    fn read_any_span(&self, options: &ReadOptions) -> Result<(Network, Format)> {
        let (mut network, format) = formats::read_network(&self.network, options)?;
        let (nodes, arcs) = (network.node_count(), network.arc_count());
        log::debug!("read {nodes} nodes and {arcs} arcs as {format}");
        if let Some(path) = &self.coordinates {
            geo::read_positions(&mut network, path, self.coordinate_units, options)?;
        }
        if let Some(form) = &self.source {
            network.sources = self.select("--source", form, &network)?;
        }
        if let Some(form) = &self.sink {
            network.sinks = self.select("--sink", form, &network)?;
        }
        if let Some(path) = &self.node_capacities {
            formats::read_node_capacities(path, &mut network, options)?;
        }
        Ok((network, format))
    }

    /// [`load`](Self::load), for a command that needs a source and a sink.
    pub fn load_with_terminals(&self) -> Result<Network> {
        let network = self.load_any_span()?;
        network.require_one_scale().map(|()| network)
    }

    /// [`load_with_terminals`](Self::load_with_terminals), for a command that takes a wide network.
    pub fn load_any_span(&self) -> Result<Network> {
        let network = self.read_any_span(&self.read_options())?.0;
        self.refuse_overlap(&network)?;
        match (network.sources.is_empty(), network.sinks.is_empty()) {
            (true, true) => {
                Err(self.error("it names no source and no sink; give --source and --sink"))
            }
            (true, false) => Err(self.error("it names no source; give --source")),
            (false, true) => Err(self.error("it names no sink; give --sink")),
            (false, false) => Ok(network),
        }
    }

    /// The nodes that `form`, the value of `flag`, selects. Fails if there are none.
    pub fn select(&self, flag: &str, form: &str, network: &Network) -> Result<Vec<u32>> {
        match select::select(form, network, &self.read_options()) {
            Ok(nodes) if nodes.is_empty() => {
                Err(self.error(format!("{flag} {form} selects no node")))
            }
            Err(Error::Invalid(cause)) => Err(self.error(format!("{flag} {form}: {cause}"))),
            selected => selected,
        }
    }

    /// An error that blames the network's file.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(formats::name_of(&self.network), None, cause)
    }
}
