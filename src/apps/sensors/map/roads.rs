//! Picks the roads to draw, and sorts them into layers.

use rustc_hash::FxHashSet;

use super::frame::{Frame, HEIGHT, WIDTH};
use super::markup::{OUTSIDE, PROTECTED, ROAD};
use crate::apps::sensors::search::{Direction, search};
use crate::apps::sensors::{Place, Survey};
use crate::io::geo::{self, Bounds};

/// More would make a file of tens of megabytes that a browser cannot pan.
const MOST_ROADS: usize = 150_000;
/// When roads must be left out, their distance from the cut is judged on a grid this fine.
const CELL_PIXELS: f64 = 20.0;

pub(super) struct Road {
    pub arc: u32,
    pub pixels: Vec<[f64; 2]>,
    /// The area that holds both ends, or else [`Place::Between`].
    pub place: Place,
    /// Whether it leads into the protected area past no further sensor.
    pub is_behind: bool,
    pub is_major: bool,
    pub is_one_way: bool,
}

pub(super) struct Roads {
    /// Roads that are drawn alike are together.
    pub roads: Vec<Road>,
    pub are_complete: bool,
    /// The number of roads in the frame.
    pub in_frame: usize,
}

impl Road {
    pub fn colour(&self) -> &'static str {
        match self.place {
            _ if self.is_behind => PROTECTED.line,
            Place::Outside => OUTSIDE.line,
            _ => ROAD,
        }
    }
}

impl Roads {
    /// The roads in the frame and, if `beyond` is set, those that panning would reach.
    pub fn pick(survey: &Survey, places: &[Place], frame: &Frame, beyond: bool) -> Self {
        let network = survey.question.network;
        let pixels = |arc: u32| -> Vec<[f64; 2]> {
            let shape = geo::shape(network, arc).into_iter();
            shape.map(|point| frame.pixel(point)).collect()
        };
        let (mut picked, mut in_frame) = (Vec::new(), 0);
        for arc in survey.segments.arcs() {
            let Some(bounds @ Bounds { low, high }) = Bounds::of(pixels(arc)) else {
                continue;
            };
            let is_in = high[0] >= 0.0 && high[1] >= 0.0 && low[0] <= WIDTH && low[1] <= HEIGHT;
            in_frame += usize::from(is_in);
            if is_in || beyond {
                picked.push((arc, is_in, bounds.centre()));
            }
        }
        let are_complete = picked.len() <= MOST_ROADS;
        if !are_complete {
            let distance = distance_from_cut(survey, frame);
            picked.sort_by_cached_key(|&(_, is_in, centre)| (!is_in, distance(centre) as u64));
            picked.truncate(MOST_ROADS);
        }

        let streets = network.geography.streets.as_ref();
        let sensors: FxHashSet<u32> = survey.sites.iter().map(|site| site.index).collect();
        let has_sensor = |site| sensors.contains(&site);
        let behind = survey
            .cost
            .and_then(|_| search(survey.question, places, Direction::Outwards, has_sensor).ok());
        let is_inside = |node: u32| {
            places[node as usize] == Place::Protected
                || behind.as_ref().is_some_and(|it| it.has_reached(node))
        };
        let road = |(arc, _, _)| {
            let [tail, head] = [&network.tails, &network.heads].map(|it| it[arc as usize]);
            let is_one_way = survey.segments.opposite(arc).is_none();
            Road {
                arc,
                pixels: pixels(arc),
                place: match [tail, head].map(|node| places[node as usize]) {
                    [Place::Outside, Place::Outside] => Place::Outside,
                    [Place::Protected, Place::Protected] => Place::Protected,
                    _ => Place::Between,
                },
                is_behind: is_inside(head) || !is_one_way && is_inside(tail),
                is_one_way,
                is_major: streets.is_some_and(|streets| streets.road(arc).is_major),
            }
        };
        let mut roads: Vec<Road> = picked.into_iter().map(road).collect();
        roads.sort_by_key(|road| (road.is_major, road.colour()));
        Self {
            roads,
            are_complete,
            in_frame,
        }
    }
}

/// Roughly how many pixels lie between a point and the nearest sensor.
fn distance_from_cut(survey: &Survey, frame: &Frame) -> impl Fn([f64; 2]) -> f64 {
    let positions = survey.sites.iter().filter_map(|site| site.position());
    let sensors: Vec<[f64; 2]> = positions.map(|it| frame.pixel(it)).collect();
    let [columns, rows] = [WIDTH, HEIGHT].map(|it| (it / CELL_PIXELS) as usize + 1);
    let corner =
        move |cell: usize| [cell % columns, cell / columns].map(|it| it as f64 * CELL_PIXELS);
    let nearest = |cell| {
        let distances = sensors
            .iter()
            .map(|&it| geo::distance(it, corner(cell), false));
        distances.reduce(f64::min).unwrap_or(0.0)
    };
    let cells: Vec<f64> = (0..columns * rows).map(nearest).collect();
    move |point| {
        let [column, row] = point.map(|it| (it / CELL_PIXELS).round() as usize);
        let cell = row.min(rows - 1) * columns + column.min(columns - 1);
        cells[cell] + geo::distance(point, corner(cell), false)
    }
}
