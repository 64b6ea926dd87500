//! How to read a network.

use std::fmt;

use clap::ValueEnum;

use crate::Quantity;

/// How to read a network. Start from `ReadOptions::default()` and set the fields that matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The file's format; `None` detects it from the content.
    pub format: Option<Format>,
    /// Where capacities come from. `None` takes the file's, unless it has none or its weights are
    /// lengths.
    pub capacity: Option<Capacity>,
    /// Whether each listed edge carries its capacity both ways.
    pub undirected: bool,
    /// Round capacities to this many decimal places, a half up.
    pub round: Option<u32>,
    /// The capacity of an edge that lacks one.
    pub(crate) missing: Option<Quantity>,
    /// The encoding of text that does not show its own.
    pub(crate) encoding: Option<&'static encoding_rs::Encoding>,
    pub(crate) decimal_mark: Option<DecimalMark>,
    /// The headings or places of a table's tail and head, and perhaps of its capacity and reverse
    /// capacity; empty for the usual ones.
    pub(crate) columns: Vec<String>,
    /// Whether the first row of a table is a header; `None` judges by its content.
    pub(crate) header: Option<bool>,
    /// The column by which each capacity is multiplied.
    pub(crate) multiply_by: Option<String>,
    /// `None` follows the custom of the format.
    pub(crate) node_names: Option<NodeNames>,
    /// Whether to read lower bounds and supplies, where the file has them.
    pub(crate) reads_bounds: bool,
}

/// A file format for networks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// DIMACS `p max` and `p sp`, and PACE `p tw`
    #[value(aliases = ["max", "sp", "gr", "pace"])]
    Dimacs,
    /// A road network of the Transportation Networks collection
    Tntp,
    /// An edge list with blanks between its columns, as SNAP and KONECT publish them
    #[value(aliases = ["snap", "konect", "edgelist", "edge-list"])]
    Edges,
    /// A table with commas, semicolons, tabs or bars between its columns
    #[value(alias = "tsv")]
    Csv,
    /// A Matrix Market coordinate matrix
    #[value(alias = "mtx")]
    MatrixMarket,
    /// A METIS graph
    Metis,
    /// An HDF5 file in tsdpa's layout
    #[value(alias = "h5")]
    Hdf5,
    /// The drivable roads of an OpenStreetMap .osm.pbf extract
    #[value(alias = "pbf")]
    Osm,
    /// An adjacency matrix as a table, with or without labels
    #[value(alias = "adjacency")]
    Matrix,
    /// GraphML, as networkx, igraph, OSMnx and Gephi write it
    Graphml,
    /// GML, the Graph Modelling Language
    Gml,
    /// A Pajek .net file
    #[value(alias = "net")]
    Pajek,
    /// JSON with a list of nodes and a list of edges or links
    #[value(alias = "json")]
    NodeLink,
}

/// The name that `--format` takes.
impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// Where the capacities of arcs come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
#[non_exhaustive]
pub enum Capacity {
    /// The file's weights, whatever they stand for
    File,
    /// 1 for every arc
    Unit,
}

/// What separates the whole part of a number from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// What names the nodes of a file that gives each both an id and a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum NodeNames {
    /// The ids by which its edges name them
    Id,
    /// Their attribute label, or else name
    Label,
}

/// What the numbers on a file's arcs stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Weights {
    Capacities,
    /// Lengths, costs or times.
    Lengths,
    Absent,
}

impl ReadOptions {
    /// Whether the user gave columns, and all as numbers.
    pub(super) fn columns_are_numbers(&self) -> bool {
        !self.columns.is_empty() && self.columns.iter().all(|it| it.parse::<usize>().is_ok())
    }

    /// Why every arc gets capacity 1 in a file with such `weights`, if it does.
    pub(super) fn why_unit(&self, weights: Weights) -> Option<&'static str> {
        match (self.capacity, weights) {
            (Some(Capacity::Unit), _) => Some("as asked"),
            (_, Weights::Absent) => Some("the file has no capacities"),
            (None, Weights::Lengths) => {
                Some("the file's weights are lengths or costs; --capacity file uses them")
            }
            _ => None,
        }
    }

    /// What `missing` makes of an edge without a capacity, rounded like any other.
    pub(super) fn stand_in(&self) -> Option<Quantity> {
        let amount = self
            .missing
            .filter(|_| self.capacity != Some(Capacity::Unit))?;
        Some(Quantity::parse(amount.to_string().as_bytes(), self.round).unwrap_or(amount))
    }

    /// Whether such `weights` become the capacities. If not, a reader passes over them.
    pub(super) fn uses(&self, weights: Weights) -> bool {
        self.why_unit(weights).is_none()
    }
}
