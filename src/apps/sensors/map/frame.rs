//! Chooses what part of the ground the map shows, and turns positions into pixels.

use crate::apps::sensors::Survey;
use crate::io::geo::{self, Bounds, EARTH_RADIUS_METRES};

pub(super) const WIDTH: f64 = 820.0;
pub(super) const HEIGHT: f64 = 720.0;
pub(super) const MIDDLE: [f64; 2] = [WIDTH / 2.0, HEIGHT / 2.0];

/// Leaves room round the outermost sensors for their numbers.
const MARGIN: f64 = 1.2;
/// An area is brought into view unless that would shrink the cut by more than this.
const MOST_SHRINKING: f64 = 3.0;
/// Even one sensor is shown among this many roads.
const FEWEST_ROADS: usize = 300;

/// A flat projection that is true to scale at its centre, with north up.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    centre: [f64; 2],
    pixels_per_unit: [f64; 2],
    pub degrees: bool,
}

impl Frame {
    /// Frames the cut, with the protected area and the edge of the outside if they are near.
    /// `None` if no node has a position.
    pub fn around(survey: &Survey) -> Option<Self> {
        let network = survey.question.network;
        let positions = |nodes: &[u32]| -> Vec<[f64; 2]> {
            let known = nodes.iter().filter_map(|&it| geo::position(network, it));
            known.collect()
        };
        let protected = positions(survey.question.protected);
        let outside = positions(survey.question.outside);
        let on_cut = survey.sites.iter().filter_map(|site| site.position());
        let mut subject = Bounds::of(on_cut)
            .or_else(|| Bounds::of(protected.iter().copied()))
            .or_else(|| Bounds::of(network.coordinates.iter().flatten().copied()))?;

        let mut frame = Self::at(subject.centre(), geo::in_degrees(network));
        let tails = survey
            .segments
            .arcs()
            .map(|arc| network.tails[arc as usize]);
        let mut roads: Vec<f64> = tails
            .filter_map(|node| Some(frame.reach(geo::position(network, node)?)))
            .collect();
        let least = match roads.len().min(FEWEST_ROADS).checked_sub(1) {
            Some(last) => *roads.select_nth_unstable_by(last, f64::total_cmp).1,
            None => 0.0,
        };
        let limit = MOST_SHRINKING * frame.reach(subject.high).max(least);

        // The smaller area is shown whole. The other is often all the rest of the map.
        let mut areas = [&protected, &outside];
        areas.sort_by_key(|area| area.len());
        if areas[0].iter().all(|&point| frame.reach(point) <= limit) {
            subject = Bounds::of(areas[0].iter().copied().chain([subject.low, subject.high]))?;
        }
        frame = Self::at(subject.centre(), frame.degrees);
        let nearest = |area: &Vec<_>| area.iter().map(|&it| frame.reach(it)).reduce(f64::min);
        let edges = areas
            .into_iter()
            .filter_map(nearest)
            .filter(|&it| it <= limit);
        let reach = MARGIN * edges.fold(frame.reach(subject.high).max(least), f64::max);
        frame.slide_onto(
            Bounds::of(network.coordinates.iter().flatten().copied())?,
            reach,
        );
        if reach.is_normal() {
            frame.pixels_per_unit = frame.pixels_per_unit.map(|it| it / reach);
        }
        Some(frame)
    }

    /// Moves a frame that will reach `reach` off the blank beyond `land`, as far as it can go.
    fn slide_onto(&mut self, land: Bounds, reach: f64) {
        for (axis, middle) in MIDDLE.into_iter().enumerate() {
            let half = reach / MARGIN * middle / self.pixels_per_unit[axis].abs();
            let (low, high) = (land.low[axis] + half, land.high[axis] - half);
            self.centre[axis] = self.centre[axis].clamp(low.min(high), low.max(high));
        }
    }

    fn at(centre: [f64; 2], degrees: bool) -> Self {
        let squeeze = if degrees {
            centre[1].to_radians().cos()
        } else {
            1.0
        };
        Self {
            centre,
            pixels_per_unit: [squeeze, -1.0],
            degrees,
        }
    }

    pub fn pixel(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|it| MIDDLE[it] + (point[it] - self.centre[it]) * self.pixels_per_unit[it])
    }

    /// How far `point` is from the centre, counting the frame's edge as 1.
    fn reach(&self, point: [f64; 2]) -> f64 {
        let along =
            |it: usize| (point[it] - self.centre[it]) * self.pixels_per_unit[it] / MIDDLE[it];
        along(0).abs().max(along(1).abs())
    }

    /// The ground under one pixel: in metres, or in the unit of a flat map.
    pub fn length_of_pixel(&self) -> f64 {
        let units = -1.0 / self.pixels_per_unit[1];
        match self.degrees {
            true => units.to_radians() * EARTH_RADIUS_METRES,
            false => units,
        }
    }
}
