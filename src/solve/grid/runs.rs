//! Reads a grid's weights run by run, as estimates, with its mask applied.

use crate::model::grid::{Block, LONGEST_RUN, Lattice, Sheaf, Weights, step};

/// A grid, and room for a few runs.
pub(super) struct Reader<'a> {
    pub lattice: &'a Lattice<'a>,
    runs: Box<[[f64; LONGEST_RUN]; 2]>,
    marks: Box<[f64; LONGEST_RUN]>,
    tail: Vec<isize>,
    head: Vec<isize>,
}

impl<'a> Reader<'a> {
    pub fn new(lattice: &'a Lattice<'a>) -> Self {
        Self {
            lattice,
            runs: Box::new([[0.0; LONGEST_RUN]; 2]),
            marks: Box::new([0.0; LONGEST_RUN]),
            tail: vec![0; lattice.shape.len()],
            head: vec![0; lattice.shape.len()],
        }
    }

    /// The source weights and the sink weights of a run.
    #[inline(always)]
    pub fn terminals(&mut self, point: &[isize], length: usize) -> [&mut [f64]; 2] {
        let lattice = self.lattice;
        let mut runs = self.runs.each_mut().map(|run| &mut run[..length]);
        for (weights, run) in [&lattice.source, &lattice.sink].into_iter().zip(&mut runs) {
            weights.read(point, run);
            apply(&lattice.mask, point, run, &mut self.marks[..]);
        }
        runs
    }

    /// The weights of the arcs of `sheaf` whose tails are those cells of a run that lie in `tails`,
    /// after the number of the run's cells that come before them.
    #[inline(always)]
    pub fn arcs(
        &mut self,
        (sheaf, tails): (&Sheaf, &Block),
        point: &[isize],
        length: usize,
    ) -> Option<(usize, &mut [f64])> {
        let (lattice, part) = (self.lattice, tails.part_of_run(point, length)?);
        let run = &mut self.runs[0][..part.len()];
        self.tail.copy_from_slice(point);
        self.tail[point.len() - 1] += part.start as isize;
        lattice.neighbours[sheaf.offset].1.read(&self.tail, run);
        if lattice.mask.is_some() {
            step(&self.tail, &sheaf.shift, 1, &mut self.head);
            for end in [&self.tail, &self.head] {
                apply(&lattice.mask, end, run, &mut self.marks[..]);
            }
        }
        Some((part.start, run))
    }
}

/// Clears the weights of the cells of a run that lie outside the mask.
#[inline(always)]
fn apply(mask: &Option<Weights>, point: &[isize], run: &mut [f64], marks: &mut [f64]) {
    if let Some(mask) = mask {
        let marks = &mut marks[..run.len()];
        mask.read(point, marks);
        for (weight, &mark) in run.iter_mut().zip(&*marks) {
            *weight = if mark == 0.0 { 0.0 } else { *weight };
        }
    }
}

/// The sum of `terms`, in an order that lets the compiler use vectors.
#[inline(always)]
pub(super) fn sum(terms: &[f64]) -> f64 {
    const LANES: usize = 8;
    let (chunks, rest) = terms.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for chunk in chunks {
        sums.iter_mut()
            .zip(chunk)
            .for_each(|(sum, term)| *sum += term);
    }
    sums.iter().chain(rest).sum()
}

/// The lesser and the greater of two numbers that are not NaN, as one instruction each.
#[inline(always)]
pub(super) fn least(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

#[inline(always)]
pub(super) fn most(one: f64, other: f64) -> f64 {
    if one > other { one } else { other }
}

/// The whole `number`, which lies from 0 to below 2^52. Unlike a cast, this has a vector form.
#[inline(always)]
pub(super) fn whole(number: f64) -> u64 {
    const SHIFT: f64 = (1u64 << 52) as f64;
    (number + SHIFT).to_bits() - SHIFT.to_bits()
}
