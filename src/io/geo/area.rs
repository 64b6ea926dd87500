//! The `circle:` and GeoJSON forms of NODES.

use std::f64::consts::TAU;
use std::path::Path;

use super::features::read_features;
use super::units::{self, Bounds, EARTH_RADIUS_METRES, in_degrees, is_known, swapped};
use crate::io::formats::text::Lines;
use crate::{Error, Network, Result};

/// Enough for a circle to look round on any screen.
const CIRCLE_CORNERS: u32 = 180;

/// The corners of one boundary. The last is joined to the first.
pub(crate) type Outline = Vec<[f64; 2]>;

/// A part of the map.
pub(crate) enum Area {
    Circle { centre: [f64; 2], radius: f64 },
    Polygons(Vec<Polygon>),
}

pub(crate) struct Polygon {
    bounds: Bounds,
    /// The outer boundary, then the holes.
    outlines: Vec<Outline>,
}

/// The nodes, ascending, that `form` selects; `None` if it is neither a circle nor a GeoJSON file.
pub(crate) fn select(form: &str, network: &Network) -> Result<Option<Vec<u32>>> {
    let Some(area) = Area::parse(form)? else {
        return Ok(None);
    };
    let refuse = |cause: &str| Err(Error::Invalid(cause.into()));
    let positions = network.coordinates.as_deref().unwrap_or_default();
    let Some(bounds) = Bounds::of(positions.iter().copied()) else {
        return refuse("this needs the positions of the nodes; give them with --coordinates FILE");
    };
    let degrees = in_degrees(network);
    let inside = |area: &Area| -> Vec<u32> {
        if degrees && !area.is_on_earth() {
            return Vec::new();
        }
        let nodes = (0..).zip(positions);
        let inside = nodes.filter(|&(_, &position)| area.contains(position, degrees));
        inside.map(|(node, _)| node).collect()
    };
    let nodes = inside(&area);
    if !nodes.is_empty() {
        return Ok(Some(nodes));
    }
    let [x, y] = if degrees {
        ["longitude", "latitude"]
    } else {
        ["x", "y"]
    };
    let (Bounds { low, high }, mut cause) = (
        bounds,
        String::from("the area is empty: it holds no node. "),
    );
    if !inside(&area.swapped()).is_empty() {
        cause +=
            &format!("It would with {x} and {y} swapped; {x} comes first, in every file too. ");
    } else if degrees && matches!(area, Area::Circle { .. }) {
        cause += "The radius is in metres. ";
    }
    refuse(&format!(
        "{cause}The nodes span {x} {} to {} and {y} {} to {}",
        low[0], high[0], low[1], high[1]
    ))
}

impl Area {
    /// `None` if `form` is neither a circle nor the name of a GeoJSON file.
    pub fn parse(form: &str) -> Result<Option<Self>> {
        let lower_case = form.to_ascii_lowercase();
        if let Some(numbers) = lower_case.strip_prefix("circle:") {
            let cause = "expected circle:X,Y,RADIUS, with decimal points and a radius above 0";
            let malformed = || Error::Invalid(cause.into());
            return Self::circle(numbers).ok_or_else(malformed).map(Some);
        }
        let is_file = lower_case.ends_with(".geojson") || lower_case.ends_with(".json");
        let is_file = is_file && !form.starts_with('@');
        is_file.then(|| Self::read(Path::new(form))).transpose()
    }

    fn circle(numbers: &str) -> Option<Self> {
        let number = |text: &str| text.trim().parse().ok().filter(|it: &f64| it.is_finite());
        let numbers: Vec<f64> = numbers.split(',').map(number).collect::<Option<_>>()?;
        let [x, y, radius] = numbers.try_into().ok()?;
        let centre = [x, y];
        (radius > 0.0).then_some(Self::Circle { centre, radius })
    }

    fn read(path: &Path) -> Result<Self> {
        let refuse = |cause| Error::input(path.display(), None, cause);
        let malformed = || refuse("a polygon needs at least three corners of two numbers each");
        let mut polygons = Vec::new();
        for feature in read_features(Lines::open(path)?)? {
            for outlines in feature.polygons().ok_or_else(malformed)? {
                polygons.push(Polygon::new(outlines).ok_or_else(malformed)?);
            }
        }
        match polygons.is_empty() {
            true => Err(refuse(
                "it holds no Polygon or MultiPolygon, so it encloses no area",
            )),
            false => Ok(Self::Polygons(polygons)),
        }
    }

    /// The boundaries of each part, holes included.
    pub fn outlines(&self, degrees: bool) -> Vec<Vec<Outline>> {
        match *self {
            Self::Polygons(ref parts) => parts.iter().map(|it| it.outlines.clone()).collect(),
            Self::Circle { centre, radius } => {
                let corner = |corner| {
                    let bearing = TAU * f64::from(corner) / f64::from(CIRCLE_CORNERS);
                    travel(centre, bearing, radius, degrees)
                };
                vec![vec![(0..CIRCLE_CORNERS).map(corner).collect()]]
            }
        }
    }

    fn contains(&self, point: [f64; 2], degrees: bool) -> bool {
        match self {
            Self::Circle { centre, radius } => {
                is_known(point) && units::distance(*centre, point, degrees) <= *radius
            }
            Self::Polygons(parts) => parts.iter().any(|part| part.contains(point)),
        }
    }

    fn is_on_earth(&self) -> bool {
        match self {
            Self::Circle { centre, .. } => units::is_on_earth(*centre),
            Self::Polygons(_) => true,
        }
    }

    fn swapped(&self) -> Self {
        match *self {
            Self::Circle { centre, radius } => {
                let centre = swapped(centre);
                Self::Circle { centre, radius }
            }
            Self::Polygons(ref parts) => {
                let outline = |corners: &Outline| corners.iter().copied().map(swapped).collect();
                let part = |it: &Polygon| Polygon::new(it.outlines.iter().map(outline).collect());
                Self::Polygons(parts.iter().filter_map(part).collect())
            }
        }
    }
}

impl Polygon {
    fn new(outlines: Vec<Outline>) -> Option<Self> {
        let bounds = Bounds::of(outlines.iter().flatten().copied())?;
        let has_corners = outlines.iter().all(|corners| corners.len() > 2);
        has_corners.then_some(Self { bounds, outlines })
    }

    /// By the even-odd rule. A point on a boundary is inside.
    fn contains(&self, point @ [x, y]: [f64; 2]) -> bool {
        if !self.bounds.contains(point) {
            return false;
        }
        let mut inside = false;
        for corners in &self.outlines {
            for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                if y < a[1].min(b[1]) || y > a[1].max(b[1]) {
                    continue;
                }
                let turn = (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
                if turn == 0.0 && (a[0].min(b[0])..=a[0].max(b[0])).contains(&x) {
                    return true;
                }
                inside ^= (a[1] > y) != (b[1] > y) && (turn > 0.0) == (b[1] > a[1]);
            }
        }
        inside
    }
}

/// The point that lies `length` from `start`, at `bearing` radians clockwise from north.
fn travel(start: [f64; 2], bearing: f64, length: f64, degrees: bool) -> [f64; 2] {
    let (east, north) = bearing.sin_cos();
    if !degrees {
        return [start[0] + length * east, start[1] + length * north];
    }
    let (sin_arc, cos_arc) = (length / EARTH_RADIUS_METRES).sin_cos();
    let (sin_start, cos_start) = start[1].to_radians().sin_cos();
    let sin_end = sin_start * cos_arc + cos_start * sin_arc * north;
    let eastwards = (east * sin_arc * cos_start).atan2(cos_arc - sin_start * sin_end);
    [
        start[0] + eastwards.to_degrees(),
        sin_end.asin().to_degrees(),
    ]
}
