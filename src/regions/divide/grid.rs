//! Ids as the points of a lattice that is cut into equal boxes, and their positions box by box.

use std::ops::Range;

/// Division by a fixed number, as one multiplication.
#[derive(Clone, Copy, Debug)]
struct Divisor {
    value: u32,
    inverse: u64,
}

impl Divisor {
    fn new(value: u32) -> Self {
        Self {
            value,
            inverse: u64::MAX / u64::from(value),
        }
    }

    /// The quotient and the remainder.
    #[inline(always)]
    fn split(self, number: u32) -> (u32, u32) {
        let quotient =
            ((u128::from(u64::from(number) + 1) * u128::from(self.inverse)) >> 64) as u32;
        (quotient, number - quotient * self.value)
    }
}

#[derive(Clone, Copy, Debug)]
struct Axis {
    /// The distance between the ids of neighbours along it.
    stride: Divisor,
    /// A box's length along it.
    side: Divisor,
    boxes: u32,
}

#[derive(Clone, Debug)]
pub(in crate::regions) struct Grid {
    /// The ids of the lattice's points.
    pub ids: Range<u32>,
    /// The slowest first. The last has a stride of 1.
    axes: Vec<Axis>,
    /// The first position of each box.
    pub starts: Vec<u32>,
}

impl Grid {
    /// Cuts the ids into `boxes` ranges for each of `cuts`, counted modulo its period. Each period
    /// divides the one before, but for the first, which covers all `ids`.
    pub(super) fn new(ids: Range<u32>, cuts: &[Cut]) -> Self {
        let strides = cuts.iter().skip(1).map(|cut| cut.period).chain([1]);
        let axes = cuts.iter().zip(strides).map(|(cut, stride)| Axis {
            stride: Divisor::new(stride),
            side: Divisor::new(cut.period.div_ceil(stride).div_ceil(cut.boxes).max(1)),
            boxes: cut.boxes,
        });
        Self {
            ids,
            axes: axes.collect(),
            starts: Vec::new(),
        }
    }

    pub fn box_count(&self) -> usize {
        self.axes.iter().map(|it| it.boxes as usize).product()
    }

    /// The positions in a box. In those at the lattice's far sides, some stand for no node.
    pub fn box_size(&self) -> u64 {
        self.axes
            .iter()
            .map(|it| u64::from(it.side.value))
            .product()
    }

    /// The box of one of [`Grid::ids`], and its place in it.
    #[inline(always)]
    pub fn locate(&self, node: u32) -> (u32, u32) {
        let (mut rest, mut index, mut place) = (node - self.ids.start, 0, 0);
        for axis in &self.axes {
            let digit;
            (digit, rest) = axis.stride.split(rest);
            let (part, offset) = axis.side.split(digit);
            (index, place) = (index * axis.boxes + part, place * axis.side.value + offset);
        }
        (index, place)
    }

    #[inline(always)]
    pub fn position(&self, node: u32) -> u32 {
        let (index, place) = self.locate(node);
        self.starts[index as usize] + place
    }

    /// The index of `node` among those outside the lattice.
    pub fn extra(&self, node: u32) -> u32 {
        match node < self.ids.start {
            true => node,
            false => node - self.ids.len() as u32,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cut {
    pub period: u32,
    pub boxes: u32,
}
