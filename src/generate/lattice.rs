//! Families on a square or cubic lattice.

use super::Sizes;
use super::draft::{Draft, product};
use super::random::Random;
use crate::Result;

/// How far a voxel's expected brightness lies from the threshold, to one side or the other.
const SIGNAL: f64 = 8.0;
/// The noise's standard deviation: a third of the voxels, taken alone, look like the other class.
const NOISE: f64 = 24.0;
/// The bond between equally bright voxels: enough to smooth most of the noise away.
const BOND: i32 = 16;
/// The difference in brightness that halves a bond.
const CONTRAST: i32 = 32;
const BLOBS: usize = 12;

/// The places next to `place`, in a lattice whose first coordinate varies fastest.
pub(super) fn neighbours<const AXES: usize>(
    place: usize,
    lengths: [usize; AXES],
) -> impl Iterator<Item = usize> {
    let mut stride = 1;
    let along_axes = lengths.map(|length| {
        let (step, position) = (stride, place / stride % length);
        stride *= length;
        let before = (position > 0).then(|| place - step);
        [before, (position + 1 < length).then_some(place + step)]
    });
    along_axes.into_iter().flatten().flatten()
}

/// A planar grid, less a random share of its edges, between a source and a sink on opposite sides.
pub(super) fn grid(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    let (rows, columns, most) = (sizes.rows, sizes.columns, sizes.max_capacity);
    let inner = product(&[rows, columns]);
    let mut draft = Draft::new(inner + 2, product(&[4, inner]))?;
    // Bit 0 is the edge to the next row, bit 1 the edge to the next column.
    let mut keeps = || u8::from(!random.percent(sizes.thinning));
    let kept: Vec<u8> = (0..inner).map(|_| keeps() | keeps() << 1).collect();

    (1..=rows).for_each(|node| draft.arc(0, node, 3 * most));
    for place in 0..inner {
        for other in neighbours(place, [rows, columns]) {
            let bit = u8::from(place / rows != other / rows);
            if kept[place.min(other)] >> bit & 1 == 1 {
                draft.arc(1 + place, 1 + other, random.capacity(most));
            }
        }
        if place + rows >= inner {
            draft.arc(1 + place, inner + 1, 3 * most);
        }
    }
    let point = |x: usize, y: usize| [x as f64, y as f64];
    let cells = (0..inner).map(|place| point(rows + place / rows, place % rows));
    let (source, sink) = (point(0, rows / 2), point(2 * rows + columns, rows / 2));
    draft.set_positions([source].into_iter().chain(cells).chain([sink]));
    Ok(draft)
}

/// The graph cut that tells blobs from background in a noisy volume. A bright voxel is tied to the
/// source, a dark one to the sink, and each to its six neighbours by how alike they are.
pub(super) fn segmentation(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    let side = sizes.side;
    let voxels = product(&[side; 3]);
    let mut draft = Draft::new(voxels + 2, product(&[7, voxels]))?;
    let brightness = noisy_blobs(side, random);
    for (voxel, &own) in brightness.iter().enumerate() {
        match own {
            1.. => draft.arc(0, 1 + voxel, own as usize),
            ..0 => draft.arc(1 + voxel, voxels + 1, -own as usize),
            0 => {}
        }
        for other in neighbours(voxel, [side; 3]) {
            let difference = own - brightness[other];
            let bond = BOND * CONTRAST.pow(2) / (CONTRAST.pow(2) + difference.pow(2));
            draft.arc(1 + voxel, 1 + other, 1 + bond as usize);
        }
    }
    Ok(draft)
}

fn noisy_blobs(side: usize, random: &mut Random) -> Vec<i32> {
    let blobs = [(); BLOBS].map(|()| {
        let centre = [(); 3].map(|()| random.below(side));
        (centre, side / 6 + random.below(side / 6 + 1))
    });
    let brightness = |voxel: usize| {
        let position = [voxel % side, voxel / side % side, voxel / side / side];
        let is_inside = blobs.iter().any(|(centre, radius)| {
            let squares = (0..3).map(|axis| position[axis].abs_diff(centre[axis]).pow(2));
            squares.sum::<usize>() <= radius.pow(2)
        });
        let expected = if is_inside { SIGNAL } else { -SIGNAL };
        (expected + NOISE * random.normal()).round() as i32
    };
    (0..side.pow(3)).map(brightness).collect()
}
