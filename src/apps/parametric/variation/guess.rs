//! An approximate flow for total variation, by accelerated projected gradients on the dual problem
//! (Beck and Teboulle, 2009). The exact answer does not depend on it.
//!
//! A step on one slab of the array needs only the step before on the next slab. So several steps
//! go down the array together, a slab apart, and work in the cache.

use std::ops::Range;

use crate::support::cpu::with_wide_vectors;
use crate::support::{interrupt, memory};

/// A slab has at least this many cells, so that its loops are long.
const FEWEST_CELLS: usize = 512;
/// Steps that go together. Their slabs of a photograph fit the second-level cache.
const STEPS_IN_A_WAVE: usize = 16;

/// Flow crosses a shorter axis soon enough without a start from half the lengths.
const SHORTEST_HALVED_AXIS: usize = 64;

struct Descent<'a> {
    levels: &'a [f32],
    axes: &'a [(usize, usize)],
    flows: Vec<Vec<f32>>,
    /// The flows with their momentum, and the levels that result from those.
    ahead: Vec<Vec<f32>>,
    smooth: Vec<f32>,
}

/// For each axis, the flow from each cell to the next along it, from -1 to 1. `levels` are in units
/// of the weight. Each axis is given by its stride and its length, and the strides ascend.
pub(super) fn flows(levels: &[f32], axes: &[(usize, usize)], steps: usize) -> Vec<Vec<f32>> {
    let zeros = || Vec::from_iter(axes.iter().map(|_| memory::zeroed::<f32>(levels.len())));
    let flows = from_half(levels, axes, steps).unwrap_or_else(zeros);
    let mut descent = Descent {
        levels,
        axes,
        ahead: flows.clone(),
        flows,
        smooth: memory::zeroed(levels.len()),
    };
    descent.follow(0..levels.len());
    let Some(&(longest, _)) = axes.last() else {
        return descent.flows;
    };
    let size = FEWEST_CELLS.next_multiple_of(longest);
    let slabs = levels.len().div_ceil(size);
    for first in (0..steps).step_by(STEPS_IN_A_WAVE) {
        for front in 0..slabs + STEPS_IN_A_WAVE {
            interrupt::check();
            let wave = (first..steps).zip((0..=front).rev()).take(STEPS_IN_A_WAVE);
            for (step, slab) in wave.filter(|it| it.1 < slabs) {
                let cells = slab * size..levels.len().min((slab + 1) * size);
                with_wide_vectors(
                    #[inline(always)]
                    || descent.step(cells, step as f32 / (step + 2) as f32),
                );
            }
        }
    }
    descent.flows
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

impl Descent<'_> {
    #[inline(always)]
    fn step(&mut self, cells: Range<usize>, momentum: f32) {
        let (rate, smooth) = (0.25 / self.axes.len() as f32, &self.smooth);
        let axes = self.flows.iter_mut().zip(&mut self.ahead).zip(self.axes);
        for ((flows, ahead), &(stride, length)) in axes {
            // The last cells of each stretch have no edge along this axis.
            let mut start = cells.start;
            while start < cells.end {
                let next = (start + 1).next_multiple_of(stride * length);
                let tails = start..(next - stride).clamp(start, cells.end);
                let heads = smooth.get(start + stride..).unwrap_or_default();
                let (ends, own) = (smooth[start..].iter().zip(heads), &mut flows[tails.clone()]);
                for ((flow, ahead), (tail, head)) in own.iter_mut().zip(&mut ahead[tails]).zip(ends)
                {
                    let next = (*ahead + rate * (tail - head)).clamp(-1.0, 1.0);
                    (*ahead, *flow) = (next + momentum * (next - *flow), next);
                }
                start = next;
            }
        }
        self.follow(cells);
    }

    /// Sets the levels that result from the flows ahead.
    #[inline(always)]
    fn follow(&mut self, cells: Range<usize>) {
        let smooth = &mut self.smooth;
        smooth[cells.clone()].copy_from_slice(&self.levels[cells.clone()]);
        for (ahead, &(stride, _)) in self.ahead.iter().zip(self.axes) {
            let start = stride.clamp(cells.start, cells.end);
            (cells.start..start).for_each(|cell| smooth[cell] -= ahead[cell]);
            let ends = ahead[start.saturating_sub(stride)..]
                .iter()
                .zip(&ahead[start..]);
            for (level, (inward, outward)) in smooth[start..cells.end].iter_mut().zip(ends) {
                *level += inward - outward;
            }
        }
    }
}
