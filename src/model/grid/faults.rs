//! The weights that no grid may have, and the words for them.

use super::{Block, Cells, LONGEST_RUN, Lattice, Sheaf, Weights, step};
use crate::{Error, Result};

pub(crate) const UNBOUNDED: &str =
    "infinite weights join the source to the sink, so every mask costs inf";

/// Far more cells than any machine holds, and few enough that no sum of their numbers overflows.
const MOST_CELLS: usize = 1 << 48;

impl Lattice<'_> {
    /// Why no grid can have this `shape`, if none can.
    pub fn shape_fault(shape: &[usize]) -> Option<String> {
        let cells = (shape.iter()).fold(1usize, |it, &size| it.saturating_mul(size.max(1)));
        match shape {
            [] => Some("a grid has at least one axis".into()),
            _ => (cells > MOST_CELLS)
                .then(|| format!("a grid of the shape {} has too many cells", tuple(shape))),
        }
    }

    /// Fails at the first bad weight of a cell of `block`, or of an arc that leaves one.
    pub fn check(&self, block: &Block) -> Result<()> {
        let (sheaves, mut result) = (self.sheaves(), Ok(()));
        let mut runs = [[0.0; LONGEST_RUN]; 2];
        block.for_each_run(|point, length| {
            if result.is_ok() {
                let [source, sink] = runs.each_mut().map(|run| &mut run[..length]);
                result = self.check_terminals(point, source, sink).and_then(|()| {
                    sheaves.iter().try_for_each(|sheaf| {
                        let part = sheaf.tails.part_of_run(point, length);
                        part.map_or(Ok(()), |part| {
                            self.check_arcs(sheaf, &along(point, part.start), &mut source[part])
                        })
                    })
                });
            }
        });
        result
    }

    /// Checks the run from `point`, for which `source` and `sink` have room.
    fn check_terminals(&self, point: &[isize], source: &mut [f64], sink: &mut [f64]) -> Result<()> {
        self.source.read(point, source);
        self.sink.read(point, sink);
        let bad = (0..source.len()).filter(|&place| (source[place] - sink[place]).is_nan());
        let mut cells = bad.map(|place| (along(point, place), place));
        let found = cells.find(|(cell, _)| self.is_inside_mask(cell));
        let fault = found.and_then(|(cell, it)| terminal_fault(&cell, source[it], sink[it]));
        fault.map_or(Ok(()), Err)
    }

    fn check_arcs(&self, sheaf: &Sheaf, point: &[isize], run: &mut [f64]) -> Result<()> {
        let (offset, weights) = &self.neighbours[sheaf.offset];
        weights.read(point, run);
        let bad = run.iter().enumerate().filter(|it| !(0.0..).contains(it.1));
        for (place, weight) in bad {
            let (tail, mut head) = (along(point, place), point.to_vec());
            step(&tail, &sheaf.shift, 1, &mut head);
            if self.is_inside_mask(&tail) && self.is_inside_mask(&head) {
                let what = match weight.is_nan() {
                    true => "NaN".into(),
                    false => format!("negative: {weight}"),
                };
                return Err(Error::Invalid(format!(
                    "weights/{}, for the offset {}: the weight of cell {} is {what}",
                    sheaf.offset,
                    tuple(offset),
                    tuple(&tail),
                )));
            }
        }
        Ok(())
    }
}

impl Weights<'_> {
    /// The first cell of `block` whose number is NaN.
    #[cfg_attr(not(feature = "hdf5"), allow(dead_code))]
    pub fn first_nan(&self, block: &Block) -> Option<Vec<isize>> {
        let (mut run, mut found) = ([0.0; LONGEST_RUN], None);
        if matches!(self.cells(), Cells::F32(_) | Cells::F64(_)) {
            block.for_each_run(|point, length| {
                self.read(point, &mut run[..length]);
                if let Some(place) = run[..length].iter().position(|it| it.is_nan()) {
                    found.get_or_insert_with(|| along(point, place));
                }
            });
        }
        found
    }
}

/// The cell that is so many `places` from `point` along the last axis.
fn along(point: &[isize], places: usize) -> Vec<isize> {
    let mut cell = point.to_vec();
    cell[point.len() - 1] += places as isize;
    cell
}

/// What is wrong with the terminal weights of a cell, if anything.
pub(crate) fn terminal_fault(point: &[isize], source: f64, sink: f64) -> Option<Error> {
    let cell = || tuple(point);
    let cause = match (source.is_nan(), sink.is_nan()) {
        (true, _) => format!("source_weights: the weight of cell {} is NaN", cell()),
        (_, true) => format!("sink_weights: the weight of cell {} is NaN", cell()),
        _ if (source - sink).is_nan() && source > 0.0 => {
            format!("{UNBOUNDED}: both weights of cell {} are inf", cell())
        }
        _ if (source - sink).is_nan() => {
            format!(
                "source_weights and sink_weights: both weights of cell {} are -inf",
                cell()
            )
        }
        _ => return None,
    };
    Some(Error::Invalid(cause))
}

/// A point or a shape as Python writes a tuple.
pub(crate) fn tuple<T: ToString>(point: &[T]) -> String {
    let items = Vec::from_iter(point.iter().map(T::to_string)).join(", ");
    format!("({items}{})", if point.len() == 1 { "," } else { "" })
}
