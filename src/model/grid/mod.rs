//! A network given as arrays: an image, a volume or a block model.
//!
//! A cell on the sink side costs its source weight, and one on the source side its sink weight. Only
//! their difference matters to the cut, so they may be negative. A neighbour weight is paid where its
//! cell is on the source side and the neighbour is not and, unless the grid is directed, the other
//! way round too.

mod arcs;
mod block;
mod faults;
mod weights;

pub(crate) use block::{Block, LONGEST_RUN};
pub(crate) use faults::{UNBOUNDED, terminal_fault, tuple};
#[cfg(python)]
pub(crate) use weights::Signed;
pub(crate) use weights::{Cells, MARGIN, Weights};

/// A grid, or as much of it as one rank holds. Points are always those of the whole grid.
#[derive(Clone, Debug)]
pub(crate) struct Lattice<'a> {
    /// At least one axis.
    pub shape: Vec<usize>,
    /// For each axis, whether its last cell is next to its first.
    pub periodic: Vec<bool>,
    pub is_directed: bool,
    pub source: Weights<'a>,
    pub sink: Weights<'a>,
    /// Each offset, with a weight for each of its [tails](Lattice::tails_of).
    pub neighbours: Vec<(Vec<isize>, Weights<'a>)>,
    /// A cell with a 0 here has no arcs, whatever its weights are, and is on the sink side.
    pub mask: Option<Weights<'a>>,
}

/// The arcs of one offset that lead the same way. Those that wrap round are a sheaf of their own.
#[derive(Clone, Debug)]
pub(crate) struct Sheaf {
    /// The index of the offset.
    pub offset: usize,
    pub tails: Block,
    /// What to add to a tail for its head.
    pub shift: Vec<isize>,
}

impl Lattice<'_> {
    /// A grid without arcs.
    pub fn of_zeros(shape: Vec<usize>) -> Self {
        Self {
            periodic: vec![false; shape.len()],
            is_directed: false,
            source: Weights::zero(shape.len()),
            sink: Weights::zero(shape.len()),
            neighbours: Vec::new(),
            mask: None,
            shape,
        }
    }

    /// Frees all arrays but the mask. Every weight is then 0.
    pub fn drop_weights(&mut self) {
        let neighbours = self.neighbours.iter_mut().map(|it| &mut it.1);
        for weights in neighbours.chain([&mut self.source, &mut self.sink]) {
            *weights = Weights::zero(self.shape.len());
        }
    }

    pub fn whole(&self) -> Block {
        Block::of_shape(&self.shape)
    }

    /// The cells of a grid that have a neighbour at `offset`.
    pub fn tails_of(shape: &[usize], periodic: &[bool], offset: &[isize]) -> Block {
        let axes = shape.iter().zip(periodic).zip(offset);
        Block(Vec::from_iter(axes.map(|((&size, &wraps), &step)| {
            let (size, step) = (size as isize, if wraps { 0 } else { step });
            let first = step.saturating_neg().clamp(0, size);
            first..size.saturating_sub(step).clamp(first, size)
        })))
    }

    /// All arcs between cells, but for loops.
    pub fn sheaves(&self) -> Vec<Sheaf> {
        let mut sheaves = Vec::new();
        for (index, (offset, _)) in self.neighbours.iter().enumerate() {
            let mut shifts = vec![Vec::new()];
            for ((&size, &wraps), &step) in self.shape.iter().zip(&self.periodic).zip(offset) {
                let size = size.max(1) as isize;
                let steps = match step.rem_euclid(size) {
                    _ if !wraps => vec![step.clamp(-size, size)],
                    0 => vec![0],
                    step => vec![step, step - size],
                };
                let longer = |shift: &Vec<isize>| {
                    Vec::from_iter(steps.iter().map(|&it| [shift, &[it][..]].concat()))
                };
                shifts = shifts.iter().flat_map(longer).collect();
            }
            for shift in shifts {
                let tails = self.whole().within(&self.whole().moved(&shift, -1));
                if !tails.is_empty() && shift.iter().any(|&it| it != 0) {
                    sheaves.push(Sheaf {
                        offset: index,
                        tails,
                        shift,
                    });
                }
            }
        }
        sheaves
    }

    /// The cells of `block` and their neighbours, or more. A rank that solves the block needs the
    /// mask and the neighbour weights of these.
    pub fn surroundings(&self, block: &Block) -> Block {
        let mut around = block.clone();
        for sheaf in self.sheaves() {
            for (sign, ends) in [
                (1, sheaf.tails.clone()),
                (-1, sheaf.tails.moved(&sheaf.shift, 1)),
            ] {
                let far = block.within(&ends).moved(&sheaf.shift, sign);
                if !far.is_empty() {
                    around = around.around(&far);
                }
            }
        }
        around
    }

    pub fn is_inside_mask(&self, point: &[isize]) -> bool {
        self.mask
            .as_ref()
            .is_none_or(|mask| mask.estimate(point) != 0.0)
    }
}

/// Sets `head` to `tail` plus `sign` times `shift`.
#[inline(always)]
pub(crate) fn step(tail: &[isize], shift: &[isize], sign: isize, head: &mut [isize]) {
    for ((head, tail), step) in head.iter_mut().zip(tail).zip(shift) {
        *head = tail + sign * step;
    }
}
