//! Makes a [`Grid`] of a program's slices.

use std::borrow::Cow;

use super::Grid;
use crate::model::grid::{Block, Cells, Lattice, Weights, tuple};
use crate::{Error, Result};

/// One number for all cells, or one for each with the last axis running fastest.
///
/// It is made by `into()` from a number, a slice or a `Vec`, of `f32`, `f64` or integers of up to 64
/// bits. A slice is not copied. A float counts as the shortest decimal that reads back as it.
#[derive(Clone, Debug)]
pub struct GridWeights<'a>(pub(super) Cells<'a>);

macro_rules! weights_from {
    ($($type:ty)*) => {$(
        impl From<$type> for GridWeights<'_> {
            fn from(number: $type) -> Self {
                vec![number].into()
            }
        }

        impl From<Vec<$type>> for GridWeights<'_> {
            fn from(numbers: Vec<$type>) -> Self {
                Self(Cow::<[$type]>::Owned(numbers).into())
            }
        }

        impl<'a> From<&'a [$type]> for GridWeights<'a> {
            fn from(numbers: &'a [$type]) -> Self {
                Self(Cow::Borrowed(numbers).into())
            }
        }

        impl<'a> From<&'a Vec<$type>> for GridWeights<'a> {
            fn from(numbers: &'a Vec<$type>) -> Self {
                numbers[..].into()
            }
        }
    )*};
}
weights_from!(u8 i8 u16 i16 u32 i32 u64 i64 f32 f64);

/// Gathers the arrays of a [`Grid`].
///
/// A cell on the sink side costs its source weight, and one on the source side its sink weight.
/// These may be negative. Two neighbours on different sides cost the weight between them.
///
/// ```
/// use tsdpa::{GridBuilder, Options};
///
/// let builder = GridBuilder::new(&[4], vec![9, 1, 3, 0], vec![0, 2, 1, 9]);
/// let mut grid = builder.neighbours(&[1], 1.5).build()?;
/// assert_eq!(grid.cut(&Options::default())?.mask, [true, true, true, false]);
/// # Ok::<(), tsdpa::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct GridBuilder<'a> {
    shape: Vec<usize>,
    periodic: Vec<bool>,
    is_directed: bool,
    terminals: [Cells<'a>; 2],
    neighbours: Vec<(Vec<isize>, Cells<'a>)>,
    mask: Option<&'a [bool]>,
}

impl<'a> GridBuilder<'a> {
    /// A grid of `shape` whose cells have no neighbours yet.
    pub fn new(
        shape: &[usize],
        source_weights: impl Into<GridWeights<'a>>,
        sink_weights: impl Into<GridWeights<'a>>,
    ) -> Self {
        Self {
            shape: shape.to_vec(),
            periodic: vec![false; shape.len()],
            is_directed: false,
            terminals: [source_weights.into().0, sink_weights.into().0],
            neighbours: Vec::new(),
            mask: None,
        }
    }

    /// Joins each cell `p` to `p + offset`, with the weight that `weights` has for `p`. There is one
    /// for all cells, one for each, or one for each cell that has such a neighbour.
    pub fn neighbours(mut self, offset: &[isize], weights: impl Into<GridWeights<'a>>) -> Self {
        self.neighbours.push((offset.to_vec(), weights.into().0));
        self
    }

    /// Whether a weight counts only where `p` is on the source side and `p + offset` is not.
    pub fn directed(mut self, is_directed: bool) -> Self {
        self.is_directed = is_directed;
        self
    }

    /// For each axis, whether its last cell is next to its first.
    pub fn periodic(mut self, axes: &[bool]) -> Self {
        self.periodic = axes.to_vec();
        self
    }

    /// Leaves out the cells that are false in `mask`. They have no arcs, and are on the sink side.
    pub fn mask(mut self, mask: &'a [bool]) -> Self {
        self.mask = Some(mask);
        self
    }

    /// The grid. Fails if an array or an offset does not fit the shape. The weights themselves are
    /// checked by the first cut.
    pub fn build(self) -> Result<Grid<'a>> {
        let (shape, periodic) = (self.shape, self.periodic);
        let (axes, shown) = (shape.len(), tuple(&shape));
        let invalid = |cause: String| Err(Error::Invalid(cause));
        if let Some(cause) = Lattice::shape_fault(&shape) {
            return invalid(cause);
        }
        if periodic.len() != axes {
            let flags = periodic.len();
            return invalid(format!("periodic has {flags} flags for the shape {shown}"));
        }
        let whole = Block::of_shape(&shape);
        let fitted = |name: &str, cells: Cells<'a>, used: &Block| match cells.len() {
            1 => Ok(Weights::constant(cells, axes)),
            count if count == whole.cell_count() => Ok(Weights::dense(cells, &whole)),
            count if count == used.cell_count() => Ok(Weights::dense(cells, used)),
            count => Err(Error::Invalid(format!(
                "{name}: {count} numbers do not fit the shape {shown}"
            ))),
        };
        let mut neighbours = Vec::new();
        for (offset, cells) in self.neighbours {
            let name = format!("the offset {}", tuple(&offset));
            if offset.len() != axes || offset.iter().all(|&it| it == 0) {
                return invalid(format!("{name} must be {axes} integers, not all 0"));
            }
            let tails = Lattice::tails_of(&shape, &periodic, &offset);
            neighbours.push((offset, fitted(&name, cells, &tails)?));
        }
        let [source, sink] = self.terminals;
        let marks = (self.mask).map(|it| Cells::U8(bytemuck::cast_slice(it).into()));
        Ok(Grid::of(Lattice {
            source: fitted("source_weights", source, &whole)?,
            sink: fitted("sink_weights", sink, &whole)?,
            mask: marks.map(|it| fitted("mask", it, &whole)).transpose()?,
            is_directed: self.is_directed,
            shape,
            periodic,
            neighbours,
        }))
    }
}
