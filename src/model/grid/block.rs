//! Boxes of cells.

use std::ops::Range;

/// Rows are taken in pieces of at most this many cells, which stay in the first-level cache.
pub(crate) const LONGEST_RUN: usize = 512;
/// A slab of marks is one message and one chunk of a file, and fits the second-level cache.
const CELLS_IN_A_SLAB: isize = 1 << 18;

/// A range of coordinates along each axis. Its cells are numbered with the last axis running fastest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Block(pub Vec<Range<isize>>);

impl Block {
    pub fn of_shape(shape: &[usize]) -> Self {
        Self(shape.iter().map(|&size| 0..size as isize).collect())
    }

    pub fn shape(&self) -> Vec<usize> {
        self.0.iter().map(Range::len).collect()
    }

    /// By how much a step along each axis changes the number of a cell.
    pub fn strides(&self) -> Vec<isize> {
        let stride = |axis: usize| {
            self.0[axis + 1..]
                .iter()
                .map(|it| it.len() as isize)
                .product()
        };
        (0..self.0.len()).map(stride).collect()
    }

    pub fn cell_count(&self) -> usize {
        self.0.iter().map(Range::len).product()
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().any(Range::is_empty)
    }

    #[inline]
    pub fn contains(&self, point: &[isize]) -> bool {
        self.0
            .iter()
            .zip(point)
            .all(|(range, it)| range.contains(it))
    }

    /// The number of the cell at `point`.
    #[inline]
    pub fn number(&self, point: &[isize]) -> usize {
        let axes = self.0.iter().zip(point);
        axes.fold(0, |sum, (range, it)| {
            sum * range.len() + (it - range.start) as usize
        })
    }

    /// Sets `point` to where the cell with this `number` is.
    #[inline]
    pub fn locate(&self, mut number: usize, point: &mut [isize]) {
        for (range, coordinate) in self.0.iter().zip(point).rev() {
            *coordinate = range.start + (number % range.len()) as isize;
            number /= range.len();
        }
    }

    /// By how much `shift` changes the number of a cell.
    pub fn distance(&self, shift: &[isize]) -> isize {
        let axes = self.0.iter().zip(shift);
        axes.fold(0, |sum, (range, step)| sum * range.len() as isize + step)
    }

    /// The same box, moved by `sign` times `shift`.
    pub fn moved(&self, shift: &[isize], sign: isize) -> Self {
        let axes = self.0.iter().zip(shift);
        Self(Vec::from_iter(axes.map(|(it, step)| {
            it.start + sign * step..it.end + sign * step
        })))
    }

    pub fn within(&self, other: &Self) -> Self {
        let axes = self.0.iter().zip(&other.0);
        Self(Vec::from_iter(axes.map(|(one, other)| {
            one.start.max(other.start)..one.end.min(other.end)
        })))
    }

    /// The cells that `other` lacks, as boxes.
    pub fn without(&self, other: &Self) -> Vec<Self> {
        let common = self.within(other);
        if common.is_empty() {
            return Vec::from_iter((!self.is_empty()).then(|| self.clone()));
        }
        let (mut rest, mut boxes) = (self.clone(), Vec::new());
        for (axis, kept) in common.0.into_iter().enumerate() {
            for side in [rest.0[axis].start..kept.start, kept.end..rest.0[axis].end] {
                rest.0[axis] = side;
                boxes.extend((!rest.is_empty()).then(|| rest.clone()));
            }
            rest.0[axis] = kept;
        }
        boxes
    }

    /// The smallest box that holds both.
    pub fn around(&self, other: &Self) -> Self {
        let axes = self.0.iter().zip(&other.0);
        Self(Vec::from_iter(axes.map(|(one, other)| {
            one.start.min(other.start)..one.end.max(other.end)
        })))
    }

    /// Calls `visit` with the first point and the length of each *run*: some consecutive cells along
    /// the last axis. They come in the order of their numbers.
    #[inline(always)]
    pub fn for_each_run(&self, mut visit: impl FnMut(&[isize], usize)) {
        let Some(row) = self.0.last().filter(|_| !self.is_empty()) else {
            return;
        };
        let (mut point, last) = (
            Vec::from_iter(self.0.iter().map(|it| it.start)),
            self.0.len() - 1,
        );
        loop {
            crate::support::interrupt::check();
            for first in row.clone().step_by(LONGEST_RUN) {
                point[last] = first;
                visit(&point, LONGEST_RUN.min((row.end - first) as usize));
            }
            let Some(axis) = (0..last).rfind(|&axis| point[axis] + 1 < self.0[axis].end) else {
                return;
            };
            point[axis] += 1;
            (axis + 1..last).for_each(|later| point[later] = self.0[later].start);
        }
    }

    /// The cells in their order, as boxes of consecutive ones that are few enough to hold anywhere.
    /// An empty box is its own slab.
    pub fn slabs(&self) -> impl Iterator<Item = Self> {
        let strides = self.strides();
        let axis = strides.iter().position(|&it| it <= CELLS_IN_A_SLAB);
        let axis = axis.expect("the last stride is 1");
        let thickness = CELLS_IN_A_SLAB / strides[axis].max(1);
        let mut point = vec![0; self.0.len()];
        let mut next = Some(0);
        std::iter::from_fn(move || {
            let (first, mut slab) = (next?, self.clone());
            if !self.is_empty() {
                self.locate(first, &mut point);
                (0..axis).for_each(|it| slab.0[it] = point[it]..point[it] + 1);
                slab.0[axis] = point[axis]..self.0[axis].end.min(point[axis] + thickness);
            }
            next = Some(first + slab.cell_count()).filter(|&it| it < self.cell_count());
            Some(slab)
        })
    }

    /// The part of a run that lies in this box, in cells counted from the run's first.
    #[inline(always)]
    pub fn part_of_run(&self, point: &[isize], length: usize) -> Option<Range<usize>> {
        let (last, row) = (point.len() - 1, &self.0[point.len() - 1]);
        let part = (row.start - point[last]).max(0)..(row.end - point[last]).min(length as isize);
        (self.contains(&point[..last]) && !part.is_empty())
            .then_some(part.start as usize..part.end as usize)
    }
}
