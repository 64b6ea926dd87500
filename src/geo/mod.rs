//! Networks on a map.

mod geography;

use std::path::Path;

pub(crate) use geography::Geography;

use crate::{Network, Result};

/// The position of each node of `network`, from the file at `path`.
pub(crate) fn read_coordinates(_path: &Path, _network: &Network) -> Result<Vec<[f64; 2]>> {
    todo!()
}

/// The nodes, ascending, that `form` selects; `None` if it is neither a circle nor a GeoJSON file.
pub(crate) fn select(_form: &str, _network: &Network) -> Result<Option<Vec<u32>>> {
    Ok(None)
}

/// The drivable roads of an OpenStreetMap extract, with unit capacities and coordinates.
pub(crate) fn read_osm(_name: &str, _bytes: &[u8]) -> Result<Network> {
    todo!()
}

/// What the numbers in a file of coordinates mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Units {
    /// Longitude and latitude
    Degrees,
    /// Longitude and latitude times a million
    Microdegrees,
    /// Any one unit of length on a flat map
    Plane,
}

/// Gives the nodes of `network` the positions in the file at `path`.
pub(crate) fn place_nodes(
    _network: &mut Network,
    _path: &Path,
    _units: Option<Units>,
) -> Result<()> {
    todo!()
}

/// `--undirected` for a network that has streets: every one-way road becomes two-way.
pub(crate) fn open_both_ways(_network: &mut Network) {
    todo!()
}
