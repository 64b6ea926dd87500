//! An approximate flow for total variation, by successive over-relaxation of the dual problem. The
//! exact answer does not depend on it.
//!
//! A step sends over each edge in turn nearly twice what would level its ends. Flow then travels as a
//! wave, two cells in a step, which is several times as far as by accelerated gradients.
//!
//! Rows run along the longest axis, and are *folded*: the even cells come first, and then the odd ones.
//! So each loop has edges that share no cell, and runs on vectors. A step on one row needs only the
//! step before on the rows next to it, so several steps go down the array together, in the cache.

use std::ops::Range;

use crate::support::cpu::with_widest_vectors;
use crate::support::{interrupt, memory};

/// Steps that go together. Their rows of a photograph fit the first-level cache.
const STEPS_IN_A_WAVE: usize = 6;
/// Step `k` sends `1 - DAMPING / (k + 2 * DAMPING)` of a difference: small regions settle first.
const DAMPING: f32 = 4.0;
/// Flow crosses a shorter axis soon enough without a start from half the lengths.
const SHORTEST_HALVED_AXIS: usize = 64;
/// The floats in the widest vector, and in a line of the cache.
const LANES: usize = 16;
/// Every so many steps, the flows that one wave changes by more than `SETTLED` are counted.
const STEPS_FOR_A_COUNT: usize = 4 * STEPS_IN_A_WAVE;
const SETTLED: f32 = 1e-4;

/// For each axis, the flow from each cell to the next along it, from -1 to 1, and 0 without a next.
/// `levels` are in units of the weight. Each axis is given by its stride and its length, and the
/// strides ascend.
///
/// Where flows still change, cuts will have to finish the work. So it takes only the share of `steps`
/// that those flows have among all.
pub(super) fn flows(levels: &[f32], axes: &[(usize, usize)], steps: usize) -> Vec<Vec<f32>> {
    let zeros = || Vec::from_iter(axes.iter().map(|_| memory::zeroed::<f32>(levels.len())));
    let mut flows = from_half(levels, axes, steps).unwrap_or_else(zeros);
    let Some(&along) = axes.iter().rev().max_by_key(|axis| axis.1) else {
        return flows;
    };
    let (cells, mut smooth) = (levels.len(), levels.to_vec());
    for (flows, &(stride, _)) in flows.iter().zip(axes) {
        deliver(&mut smooth, flows, stride);
    }
    let mut room = memory::zeroed::<f32>((1 + axes.len()) * cells + LANES);
    let start = (room.as_ptr() as usize / size_of::<f32>()).wrapping_neg() % LANES;
    let mut folded = Vec::from_iter(room[start..].chunks_mut(cells).take(1 + axes.len()));
    for (array, folded) in [&smooth].into_iter().chain(&flows).zip(&mut folded) {
        for_each_place(cells, along, |cell, it| folded[it] = array[cell]);
    }
    // Each axis with its stride in rows, which is 0 for their own.
    let axes = Vec::from_iter(axes.iter().map(|&(stride, length)| match stride {
        _ if stride == along.0 => (0, length),
        _ if stride < along.0 => (stride, length),
        _ => (stride / along.1, length),
    }));
    let (own, mut before) = (1 + axes.iter().take_while(|it| it.0 > 0).count(), smooth);
    for first in (0..steps).step_by(STEPS_IN_A_WAVE) {
        let end = steps.min(first + STEPS_IN_A_WAVE);
        let counts = end.is_multiple_of(STEPS_FOR_A_COUNT);
        if counts {
            before.copy_from_slice(folded[own]);
        }
        with_widest_vectors(
            #[inline(always)]
            || wave(&mut folded, &axes, along.1, first..end),
        );
        let changes = before.iter().zip(&*folded[own]).map(|it| it.0 - it.1);
        if counts && changes.filter(|it| it.abs() > SETTLED).count() * steps < end * cells {
            break;
        }
    }
    for (array, folded) in flows.iter_mut().zip(&folded[1..]) {
        for_each_place(cells, along, |cell, it| array[cell] = folded[it]);
    }
    flows
}

/// Takes `steps` on the `folded` levels and flows, whose rows have this `length`.
#[inline(always)]
fn wave(folded: &mut [&mut [f32]], axes: &[(usize, usize)], length: usize, steps: Range<usize>) {
    let (smooth, flows) = folded.split_first_mut().expect("the levels come first");
    let (rows, lag) = (
        smooth.len() / length,
        axes.iter().fold(0, |lag, it| it.0.max(lag)),
    );
    for front in 0..rows + lag * STEPS_IN_A_WAVE {
        interrupt::check();
        for step in steps.clone() {
            let row = front.wrapping_sub((step - steps.start) * lag);
            if row < rows {
                let rate = 1.0 - DAMPING / (step as f32 + 2.0 * DAMPING);
                relax_row(smooth, flows, axes, [row, length], rate);
            }
        }
    }
}

/// Moves the `flows` of the axis with this `stride` between the `levels`.
pub(super) fn deliver<F>(levels: &mut [F], flows: &[f32], stride: usize)
where
    F: From<f32> + std::ops::AddAssign,
{
    (levels.iter_mut().zip(flows)).for_each(|(level, &flow)| *level += F::from(-flow));
    (levels[stride..].iter_mut().zip(flows)).for_each(|(level, &flow)| *level += F::from(flow));
}

/// Visits each cell with its place in the folded rows along one axis.
#[inline(always)]
fn for_each_place(
    cells: usize,
    (stride, length): (usize, usize),
    mut visit: impl FnMut(usize, usize),
) {
    for row in 0..cells / length {
        let (first, start) = (row / stride * stride * length + row % stride, row * length);
        for (odd, start) in [(0, start), (1, start + length.div_ceil(2))] {
            for place in 0..(length + 1 - odd) / 2 {
                visit(first + (2 * place + odd) * stride, start + place);
            }
        }
    }
}

/// One step on the edges of a `row` of this `length`, and on those to the next row along each axis.
#[inline(always)]
fn relax_row(
    smooth: &mut [f32],
    flows: &mut [&mut [f32]],
    axes: &[(usize, usize)],
    [row, length]: [usize; 2],
    rate: f32,
) {
    let (own, later) = smooth[row * length..].split_at_mut(length);
    for (flows, &(stride, count)) in flows.iter_mut().zip(axes) {
        let flows = &mut flows[row * length..][..length];
        if stride == 0 {
            let (even, odd) = own.split_at_mut(length.div_ceil(2));
            let (from_even, from_odd) = flows.split_at_mut(even.len());
            relax([even, odd, from_even], rate);
            relax([odd, &mut even[1..], from_odd], rate);
        } else if row / stride % count + 1 < count {
            relax([own, &mut later[(stride - 1) * length..], flows], rate);
        }
    }
}

/// Sends `rate` times the difference between each tail and its head, as far as its flow has room.
#[inline(always)]
fn relax([tails, heads, flows]: [&mut [f32]; 3], rate: f32) {
    let count = tails.len().min(heads.len()).min(flows.len());
    let (tails, heads, flows) = (
        &mut tails[..count],
        &mut heads[..count],
        &mut flows[..count],
    );
    let Some(last) = count.checked_sub(LANES) else {
        return (0..count).for_each(|it| relax_at([tails, heads, flows], it, [rate]));
    };
    for start in (0..=last).step_by(LANES) {
        relax_at([tails, heads, flows], start, [rate; LANES]);
    }
    // The last vector overlaps the one before, where it sends nothing.
    if let rest @ 1.. = (count % LANES) as u32 {
        let rate = |lane| {
            if lane as u32 + rest < LANES as u32 {
                0.0
            } else {
                rate
            }
        };
        relax_at::<LANES>([tails, heads, flows], last, std::array::from_fn(rate));
    }
}

#[inline(always)]
fn relax_at<const N: usize>(lists: [&mut [f32]; 3], start: usize, rates: [f32; N]) {
    let [tails, heads, flows] = lists;
    let tails = &mut tails[start..start + N];
    let heads = &mut heads[start..start + N];
    let flows = &mut flows[start..start + N];
    // Copies cannot overlap, which lets the compiler use vectors.
    let (mut one, mut other, mut next) = ([0.0; N], [0.0; N], [0.0; N]);
    for lane in 0..N {
        // Unlike `clamp`, this takes two instructions, and leaves no NaN.
        let wanted = flows[lane] + rates[lane] * (tails[lane] - heads[lane]);
        let wanted = if wanted < 1.0 { wanted } else { 1.0 };
        next[lane] = if wanted > -1.0 { wanted } else { -1.0 };
        let sent = next[lane] - flows[lane];
        (one[lane], other[lane]) = (tails[lane] - sent, heads[lane] + sent);
    }
    tails.copy_from_slice(&one);
    heads.copy_from_slice(&other);
    flows.copy_from_slice(&next);
}

/// A start from the array of half the lengths, where flow crosses a wide region in half the steps.
fn from_half(levels: &[f32], axes: &[(usize, usize)], steps: usize) -> Option<Vec<Vec<f32>>> {
    if axes.is_empty() || axes.iter().any(|axis| axis.1 < SHORTEST_HALVED_AXIS) {
        return None;
    }
    // `parents` has the cell of the half for each cell.
    let (mut halves, mut count, mut parents) = (Vec::new(), 1, vec![0u32]);
    for &(_, length) in axes {
        let layer = |place: usize| {
            parents
                .iter()
                .map(move |it| it + (place / 2 * count) as u32)
        };
        parents = (0..length).flat_map(layer).collect();
        halves.push((count, length.div_ceil(2)));
        count *= length.div_ceil(2);
    }
    let mut sums = vec![(0.0, 0.0); count];
    for (&parent, level) in parents.iter().zip(levels) {
        let (sum, cells) = &mut sums[parent as usize];
        (*sum, *cells) = (*sum + level, *cells + 1.0);
    }
    // A cell of the half has half the surface for its volume.
    let means = Vec::from_iter(sums.into_iter().map(|(sum, cells)| 2.0 * sum / cells));
    let coarse = flows(&means, &halves, steps);
    let axes = axes.iter().zip(halves).zip(coarse);
    let refined = axes.map(|((&(stride, length), (step, _)), coarse)| {
        let mut fine = memory::with_capacity(levels.len());
        for (layer, place) in parents.chunks(stride).zip((0..length).cycle()) {
            fine.extend(
                layer
                    .iter()
                    .map(|&it| it as usize)
                    .map(|parent| match place {
                        _ if place + 1 == length => 0.0,
                        0 => coarse[parent] / 2.0,
                        _ if place % 2 == 0 => (coarse[parent - step] + coarse[parent]) / 2.0,
                        _ => coarse[parent],
                    }),
            );
        }
        fine
    });
    Some(refined.collect())
}
