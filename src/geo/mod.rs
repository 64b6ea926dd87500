//! Networks on a map.

use std::path::Path;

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
