//! What items need: a list of pairs, or a pattern of offsets in a box.

use super::network::{MAX_NODES_OR_ARCS, too_many};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) enum Needs {
    /// Each item with one that it needs.
    Listed(Vec<[u32; 2]>),
    Pattern(Pattern),
}

impl Needs {
    /// Visits each item with each that it needs.
    pub fn for_each(&self, mut visit: impl FnMut(u32, u32)) {
        match self {
            Self::Listed(pairs) => pairs.iter().for_each(|&[item, needed]| visit(item, needed)),
            Self::Pattern(pattern) => pattern.for_each_run(|offset, first, length| {
                let step = pattern.steps[offset] as i32;
                (first..first + length).for_each(|it| visit(it, it.wrapping_add_signed(step)));
            }),
        }
    }

    /// Fails if they are too many for a list of arcs.
    pub fn count(&self) -> Result<usize> {
        let mut count = 0;
        match self {
            Self::Listed(pairs) => count = pairs.len(),
            Self::Pattern(it) => it.for_each_run(|_, _, length| count += length as usize),
        }
        match count {
            0..=MAX_NODES_OR_ARCS => Ok(count),
            _ => Err(Error::Invalid(too_many("arcs"))),
        }
    }
}

/// Each cell of a box needs those at some offsets from it, as far as they lie in the box. Cells are
/// numbered with the last axis running fastest.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub shape: Vec<usize>,
    /// Distinct, and none is zero or too long for the box.
    pub offsets: Vec<Vec<isize>>,
    /// For each offset, from the number of a cell to that of the one that it needs.
    pub steps: Vec<isize>,
}

impl Pattern {
    /// `shape` has an axis or more, and each offset as many.
    pub fn new(shape: Vec<usize>, mut offsets: Vec<Vec<isize>>) -> Self {
        offsets.retain(|offset| {
            let fits = |(shift, &length): (&isize, &usize)| shift.unsigned_abs() < length;
            offset.iter().any(|&it| it != 0) && offset.iter().zip(&shape).all(fits)
        });
        offsets.sort_unstable();
        offsets.dedup();
        let step = |offset: &Vec<isize>| {
            let axes = offset.iter().zip(&shape);
            axes.fold(0, |step, (shift, &length)| step * length as isize + shift)
        };
        Self {
            steps: offsets.iter().map(step).collect(),
            shape,
            offsets,
        }
    }

    /// Row by row, visits each offset with the first cell and the number of cells that have it.
    pub fn for_each_run(&self, mut visit: impl FnMut(usize, u32, u32)) {
        let (&row, outer) = self.shape.split_last().expect("a box has an axis");
        let mut point = vec![0; outer.len()];
        for number in 0..outer.iter().product() {
            let mut rest = number;
            for (place, length) in point.iter_mut().zip(outer).rev() {
                (*place, rest) = (rest % length, rest / length);
            }
            for (index, offset) in self.offsets.iter().enumerate() {
                let mut axes = point.iter().zip(offset).zip(outer);
                if axes.all(|((place, &shift), &end)| place.wrapping_add_signed(shift) < end) {
                    let shift = offset[outer.len()];
                    let first = number * row + shift.min(0).unsigned_abs();
                    visit(index, first as u32, (row - shift.unsigned_abs()) as u32);
                }
            }
        }
    }
}
