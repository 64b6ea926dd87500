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
    let mut descent = Descent {
        levels,
        axes,
        flows: zeros(),
        ahead: zeros(),
        smooth: levels.to_vec(),
    };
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
                    || descent.step(cells, step as f32 / (step + 3) as f32),
                );
            }
        }
    }
    descent.flows
}

impl Descent<'_> {
    #[inline(always)]
    fn step(&mut self, cells: Range<usize>, momentum: f32) {
        let (rate, smooth) = (0.25 / self.axes.len() as f32, &mut self.smooth);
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
