//! Tells longitude and latitude from positions on a flat map, and measures distances in both.

use crate::Network;
pub(super) use crate::model::network::is_on_earth;

/// The mean radius of the Earth.
pub(crate) const EARTH_RADIUS_METRES: f64 = 6_371_008.8;

/// A drawing starts at or about its origin: within this share of its own size. No road on Earth
/// lies near longitude 0 and latitude 0.
const NEAR_ORIGIN: f64 = 0.25;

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

/// The smallest upright rectangle round some points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub low: [f64; 2],
    pub high: [f64; 2],
}

impl Bounds {
    /// Leaves out unknown positions; `None` if there are no others.
    pub fn of(points: impl IntoIterator<Item = [f64; 2]>) -> Option<Self> {
        let known = points.into_iter().filter(|&point| is_known(point));
        let each = known.map(|low| Self { low, high: low });
        each.reduce(|a, b| Self {
            low: [0, 1].map(|axis| a.low[axis].min(b.low[axis])),
            high: [0, 1].map(|axis| a.high[axis].max(b.high[axis])),
        })
    }

    pub fn centre(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.low[axis].midpoint(self.high[axis]))
    }

    pub fn size(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.high[axis] - self.low[axis])
    }

    pub fn contains(&self, point: [f64; 2]) -> bool {
        (0..2).all(|axis| (self.low[axis]..=self.high[axis]).contains(&point[axis]))
    }

    pub fn is_on_earth(&self) -> bool {
        is_on_earth(self.low) && is_on_earth(self.high)
    }
}

pub(super) fn is_known(point: [f64; 2]) -> bool {
    point[0].is_finite() && point[1].is_finite()
}

pub(super) fn swapped([x, y]: [f64; 2]) -> [f64; 2] {
    [y, x]
}

/// Whether the positions of `network` are longitude and latitude.
pub(crate) fn in_degrees(network: &Network) -> bool {
    let by_value = || look_like_degrees(network.coordinates.iter().flatten().copied());
    network.geography.degrees.unwrap_or_else(by_value)
}

/// Whether `points` are in range, not all whole, and away from the origin.
pub(super) fn look_like_degrees(mut points: impl Iterator<Item = [f64; 2]> + Clone) -> bool {
    let Some(bounds) = Bounds::of(points.clone()) else {
        return false;
    };
    let margin = NEAR_ORIGIN * bounds.size()[0].max(bounds.size()[1]);
    let is_away = (0..2).any(|axis| bounds.low[axis] > margin || bounds.high[axis] < -margin);
    let has_fraction = |point: [f64; 2]| point.iter().any(|it| it.fract().abs() > 0.0);
    bounds.is_on_earth() && is_away && points.any(has_fraction)
}

/// Metres along a great circle if the points are in `degrees`, and else their own unit.
pub(crate) fn distance(a: [f64; 2], b: [f64; 2], degrees: bool) -> f64 {
    if !degrees {
        return (a[0] - b[0]).hypot(a[1] - b[1]);
    }
    let [a, b] = [a, b].map(|point| point.map(f64::to_radians));
    let haversine = |axis: usize| ((a[axis] - b[axis]) / 2.0).sin().powi(2);
    let sum = haversine(1) + a[1].cos() * b[1].cos() * haversine(0);
    2.0 * EARTH_RADIUS_METRES * sum.sqrt().clamp(0.0, 1.0).asin()
}
