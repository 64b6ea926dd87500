//! `--coordinates`: positions from DIMACS `.co`, TNTP node files, tables and GeoJSON points.

use std::path::Path;

use serde_json::Value;

use super::features::{Object, read_features};
use super::units::{Bounds, Units, is_known, look_like_degrees, swapped};
use crate::io::formats::table::has_heading;
use crate::io::formats::table::{Column, Table};
use crate::io::formats::text::{Line, Lines, decode, quoted};
use crate::model::network::IdIndex;
use crate::{Error, Network, ReadOptions};

/// A step that does not know the file's name fails with a bare cause.
type Result<T, E = Error> = std::result::Result<T, E>;

/// What a column or a GeoJSON property of node ids may be called, likeliest first.
pub(crate) const NODE: &[&str] = &[
    "node", "node_id", "nodeid", "junction", "id", "osmid", "osm_id", "vertex", "name",
];
const X: &[&str] = &["x", "x_coord", "easting"];
const Y: &[&str] = &["y", "y_coord", "northing"];
const LONGITUDE: &[&str] = &["longitude", "lon", "lng", "long"];
const LATITUDE: &[&str] = &["latitude", "lat"];

/// Half the equator in metres. Whole numbers beyond it in a `.co` file are no projection's.
const LARGEST_PROJECTED: f64 = 20_037_509.0;

/// The positions read so far.
struct Positions<'a> {
    index: IdIndex<'a>,
    points: Vec<[f64; 2]>,
    /// An id in the file that is no node's.
    stranger: Option<String>,
}

/// What a file says of its own units.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    Nothing,
    /// Its columns are called longitude and latitude.
    Degrees,
    /// GeoJSON is in degrees by its standard, yet a GIS will write it in any projection.
    DegreesIfInRange,
    /// The DIMACS road networks are in microdegrees; other `.co` files are flat.
    MicrodegreesIfLarge,
}

/// Gives the nodes of `network` the positions in the file at `path`.
pub(crate) fn read_positions(
    network: &mut Network,
    path: &Path,
    units: Option<Units>,
    options: &ReadOptions,
) -> Result<()> {
    let refuse = |cause: String| Error::input(path.display(), None, cause);
    let mut positions = Positions {
        index: network.ids.index(),
        points: vec![[f64::NAN; 2]; network.node_count()],
        stranger: None,
    };
    let options = &ReadOptions {
        format: None,
        ..options.clone()
    };
    let claim = positions.read(Lines::open_with(path, options)?, options)?;
    let (mut points, stranger) = (positions.points, positions.stranger);

    let stranger = stranger.map(|id| format!(" (it has {}, which is no node)", quoted(&id)));
    let stranger = stranger.unwrap_or_default();
    let nothing = || refuse(format!("it places no node of the network{stranger}"));
    let bounds = Bounds::of(points.iter().copied()).ok_or_else(nothing)?;
    let mut ends = network.tails.iter().chain(&network.heads);
    if let Some(&node) = ends.find(|&&node| !is_known(points[node as usize])) {
        log::warn!(
            "{} has no position for node {}{stranger}. Such nodes are in no circle or polygon, \
             and on no map",
            path.display(),
            network.ids.word(node),
        );
    }

    let units = match units {
        Some(units) => units,
        None => judge(claim, &points, bounds).map_err(refuse)?,
    };
    if units == Units::Microdegrees {
        points.iter_mut().flatten().for_each(|it| *it /= 1e6);
    }
    let is_on_earth = Bounds::of(points.iter().copied()).is_some_and(|it| it.is_on_earth());
    if units != Units::Plane && !is_on_earth {
        return Err(refuse(out_of_range(&points)));
    }
    network.coordinates = Some(points);
    network.geography.degrees = Some(units != Units::Plane);
    Ok(())
}

fn judge(claim: Claim, points: &[[f64; 2]], bounds: Bounds) -> Result<Units, String> {
    let as_listed = points.iter().copied();
    let largest = [bounds.low, bounds.high].concat().into_iter().map(f64::abs);
    let (units, meaning) = match claim {
        Claim::Degrees => return Ok(Units::Degrees),
        _ if !bounds.is_on_earth() && look_like_degrees(as_listed.clone().map(swapped)) => {
            return Err(out_of_range(points));
        }
        Claim::DegreesIfInRange if bounds.is_on_earth() => return Ok(Units::Degrees),
        Claim::MicrodegreesIfLarge
            if largest.fold(0.0, f64::max) > LARGEST_PROJECTED
                && look_like_degrees(as_listed.clone().map(|it| it.map(|it| it / 1e6))) =>
        {
            (Units::Microdegrees, "millionths of a degree")
        }
        _ if look_like_degrees(as_listed) => (Units::Degrees, "longitude and latitude"),
        _ => return Ok(Units::Plane),
    };
    log::info!("the coordinates look like {meaning}; if not, give --coordinate-units plane");
    Ok(units)
}

fn out_of_range(points: &[[f64; 2]]) -> String {
    let fits_swapped = Bounds::of(points.iter().copied().map(swapped));
    let cause = match fits_swapped.is_some_and(|bounds| bounds.is_on_earth()) {
        true => {
            "longitude and latitude seem to be swapped, for a latitude is beyond 90 degrees; \
                 longitude comes first"
        }
        false => "its numbers are too large for longitude and latitude",
    };
    format!("{cause}. For positions on a flat map, give --coordinate-units plane")
}

impl Positions<'_> {
    fn read(&mut self, mut lines: Lines, options: &ReadOptions) -> Result<Claim> {
        let mut top = lines.preview()?.0;
        // With decimal commas, what looks like a TNTP file is a spreadsheet's table.
        let has_commas = lines.buffered().contains(&b',');
        while let Some(line) = top.next()? {
            let words: Vec<_> = line.words().map(<[u8]>::to_ascii_lowercase).collect();
            let words: Vec<_> = words.iter().map(Vec::as_slice).collect();
            match words[..] {
                [] | [b"c", ..] | [[b'~', ..], ..] => {}
                [[b'{', ..], ..] => return self.read_points(lines),
                [b"p", b"aux", ..] | [b"v", _, _, _] => return self.read_dimacs(lines),
                [b"node", b"x", b"y" | b"y;"] | [b"node", b"x", b"y", b";"] if !has_commas => {
                    return self.read_tntp(lines, line.number);
                }
                _ => break,
            }
        }
        self.read_table(lines, options)
    }

    fn read_dimacs(&mut self, mut lines: Lines) -> Result<Claim> {
        while let Some(line) = lines.next()? {
            match line.first_byte().map(|it| it.to_ascii_lowercase()) {
                None | Some(b'c' | b'p') => {}
                Some(b'v') => self.read_words(&line, 1)?,
                Some(_) => return Err(line.expected("v ID X Y")),
            }
        }
        Ok(Claim::MicrodegreesIfLarge)
    }

    fn read_tntp(&mut self, mut lines: Lines, header: u64) -> Result<Claim> {
        while let Some(line) = lines.next()? {
            if line.number > header && !matches!(line.first_byte(), None | Some(b'~')) {
                self.read_words(&line, 0)?;
            }
        }
        Ok(Claim::Nothing)
    }

    /// Reads `ID X Y` after `skipped` words. A semicolon may end the line.
    fn read_words(&mut self, line: &Line, skipped: usize) -> Result<()> {
        let words = line.words().skip(skipped);
        let words = words.map(|word| word.strip_suffix(b";").unwrap_or(word));
        let words: Vec<_> = words.filter(|word| !word.is_empty()).map(decode).collect();
        let [id, x, y] = &words[..] else {
            return Err(line.expected("a node's id, its x and its y"));
        };
        let number = |word: &str| {
            let cause = || line.error(format!("{} is not a number", quoted(word)));
            word.parse().map_err(|_| cause())
        };
        self.place(id, [number(x)?, number(y)?])
            .map_err(|cause| line.error(cause))
    }

    fn read_table(&mut self, mut lines: Lines, options: &ReadOptions) -> Result<Claim> {
        let (x, y, claim) = match has_heading(&mut lines, LATITUDE)? {
            true => (LONGITUDE, LATITUDE, Claim::Degrees),
            false => (X, Y, Claim::Nothing),
        };
        let mut table = Table::new(lines, &[NODE, x, y].map(Column::required), options)?;
        while let Some(row) = table.next_row()? {
            if !(row.text(1).is_empty() && row.text(2).is_empty()) {
                self.place(row.filled(0)?, [row.float(1)?, row.float(2)?])
                    .map_err(|cause| row.error(cause))?;
            }
        }
        Ok(claim)
    }

    fn read_points(&mut self, lines: Lines) -> Result<Claim> {
        let name = lines.name().to_string();
        for (number, feature) in (1..).zip(read_features(lines)?) {
            let refuse = |cause| Error::input(&name, None, format!("feature {number}: {cause}"));
            let malformed = || refuse("a point needs two numbers".into());
            let unnamed = || refuse("a point needs its node's id, as the property id".into());
            for point in feature.points().ok_or_else(malformed)? {
                self.place(&id_of(&feature).ok_or_else(unnamed)?, point)
                    .map_err(refuse)?;
            }
        }
        Ok(Claim::DegreesIfInRange)
    }

    fn place(&mut self, id: &str, point: [f64; 2]) -> Result<(), String> {
        if !is_known(point) {
            return Err(format!("node {} needs two finite numbers", quoted(id)));
        }
        let Some(node) = self.index.find(id) else {
            self.stranger.get_or_insert_with(|| id.into());
            return Ok(());
        };
        let earlier = std::mem::replace(&mut self.points[node as usize], point);
        match is_known(earlier) && earlier != point {
            true => Err(format!("node {} has two different positions", quoted(id))),
            false => Ok(()),
        }
    }
}

/// A property that names a node comes before the feature's own id, which a GIS often makes up.
/// The property `name` is the last resort.
fn id_of(feature: &Object) -> Option<String> {
    let property = |name: &&str| {
        let mut properties = feature.properties.iter().flatten();
        Some(properties.find(|it| it.0.eq_ignore_ascii_case(name))?.1)
    };
    let (name, others) = NODE.split_last()?;
    let candidates = others
        .iter()
        .map(property)
        .chain([feature.id.as_ref(), property(name)]);
    candidates.flatten().find_map(|id| match id {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    })
}
