//! The offsets that keep the walls of a pit within a slope.
//!
//! A block needs each block above it whose centre lies within a cone, up to some benches higher.
//! Most of those follow from the others. An offset counts as implied only by a chain that stays
//! inside the box which it spans, so that the faces of a model break no chain.

use crate::{Error, Result};

/// A centre that is on the cone but for rounding, as at 45 degrees, is inside it.
const TOLERANCE: f64 = 1e-9;
/// A cone in a larger box comes from a mistaken angle or unit, and would take minutes to reduce.
const MOST_CELLS: f64 = 1e6;

/// The offsets along z, y and x. `angles` are azimuths, clockwise from y, each with its slope above
/// the horizontal, in degrees. Slopes in between are interpolated. `block` is along z, y and x too.
pub(crate) fn offsets(
    angles: &[(f64, f64)],
    block: [f64; 3],
    benches: usize,
) -> Result<Vec<Vec<isize>>> {
    let refuse = |cause: &str| Err(Error::Invalid(cause.into()));
    let mut angles = Vec::from_iter(angles.iter().map(|it| (it.0.rem_euclid(360.0), it.1)));
    angles.sort_by(|one, other| one.0.total_cmp(&other.0));
    angles.dedup();
    if angles.is_empty() || !angles.iter().all(|it| it.1 > 0.0 && it.1 <= 90.0) {
        return refuse("a slope must be above 0 and at most 90 degrees");
    } else if !angles.iter().all(|it| it.0.is_finite()) {
        return refuse("an azimuth must be a finite number of degrees");
    } else if angles.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return refuse("one azimuth has two slopes");
    } else if !block.iter().all(|it| it.is_finite() && *it > 0.0) {
        return refuse("the sizes of a block must be positive");
    } else if benches == 0 {
        return refuse("a slope needs at least one bench");
    }
    let [height, length, width] = block;
    let run = |degrees: f64| height / degrees.to_radians().tan() * (1.0 + TOLERANCE);
    let furthest = angles.iter().map(|it| run(it.1)).fold(0.0, f64::max) * benches as f64;
    let [rows, columns] = [length, width].map(|size| (furthest / size).floor());
    if (2.0 * rows + 1.0) * (2.0 * columns + 1.0) * benches as f64 > MOST_CELLS {
        return refuse(
            "the cone spans over a million blocks; give a steeper slope or fewer benches",
        );
    }
    let (rows, columns) = (rows as isize, columns as isize);
    let place =
        |z, y, x| ((z * (2 * rows + 1) + y + rows) * (2 * columns + 1) + x + columns) as usize;
    let mut is_needed = vec![false; place(benches as isize, rows, columns) + 1];
    let mut kept: Vec<[isize; 3]> = Vec::new();
    for z in 1..=benches as isize {
        for (y, x) in (-rows..=rows).flat_map(|y| (-columns..=columns).map(move |x| (y, x))) {
            let is_towards = |part: isize, all: isize| (all.min(0)..=all.max(0)).contains(&part);
            let is_implied = kept.iter().any(|&[up, north, east]| {
                is_towards(north, y)
                    && is_towards(east, x)
                    && is_needed[place(z - up, y - north, x - east)]
            });
            let (north, east) = (y as f64 * length, x as f64 * width);
            let degrees = slope_at(&angles, east.atan2(north).to_degrees().rem_euclid(360.0));
            let is_new = !is_implied && north.hypot(east) <= run(degrees) * z as f64;
            is_needed[place(z, y, x)] = is_implied || is_new;
            kept.extend(is_new.then_some([z, y, x]));
        }
    }
    Ok(kept.into_iter().map(Vec::from).collect())
}

/// `angles` ascend by azimuth.
fn slope_at(angles: &[(f64, f64)], azimuth: f64) -> f64 {
    let (count, next) = (angles.len(), angles.partition_point(|it| it.0 <= azimuth));
    let (before, after) = (angles[(next + count - 1) % count], angles[next % count]);
    if count == 1 {
        return before.1;
    }
    let [gone, whole] = [azimuth, after.0].map(|it| (it - before.0).rem_euclid(360.0));
    before.1 + (after.1 - before.1) * gone / whole
}
