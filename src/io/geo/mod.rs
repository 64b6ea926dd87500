//! Networks on a map: positions, areas, and the courses of roads.
//!
//! Floats appear here and never in a solver: they only decide which nodes an area holds.

mod area;
mod coordinates;
mod features;
#[cfg(test)]
mod tests;
mod units;

pub(crate) use area::{Area, select};
pub(crate) use coordinates::{NODE, read_positions};
pub(crate) use units::{Bounds, EARTH_RADIUS_METRES, Units, distance, in_degrees};

use crate::Network;

/// The position of `node`, if it is known.
pub(crate) fn position(network: &Network, node: u32) -> Option<[f64; 2]> {
    Some(network.coordinates.as_ref()?[node as usize]).filter(|&it| units::is_known(it))
}

/// The course of `arc` from tail to head; empty unless both have a position.
pub(crate) fn shape(network: &Network, arc: u32) -> Vec<[f64; 2]> {
    let ends = [&network.tails, &network.heads].map(|it| position(network, it[arc as usize]));
    let [Some(tail), Some(head)] = ends else {
        return Vec::new();
    };
    let mut shape = vec![tail];
    if let Some(streets) = &network.geography.streets {
        shape.extend(&streets.bends[streets.road(arc).bends.clone()]);
        if streets.runs_backwards(arc) {
            shape[1..].reverse();
        }
    }
    shape.push(head);
    shape
}
