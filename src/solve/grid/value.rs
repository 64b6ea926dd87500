//! What a mask costs, exactly.

use super::halo::Halo;
use super::runs::Reader;
use crate::comm::Comm;
use crate::model::decimal::Decimal;
use crate::model::grid::{Block, Lattice, Weights, step};
use crate::model::sum::Sum;
use crate::{Error, Result};

/// The cost of a cut, of which each rank has the `marks` of its block. It is complete on rank 0, and
/// may be negative. Collective.
pub(crate) fn cost(
    comm: &Comm,
    lattice: &Lattice,
    blocks: &[Block],
    marks: &[bool],
) -> Result<Sum> {
    let halo = Halo::exchange(comm, lattice, blocks, |cell| marks[cell].into());
    let mut total = Total::default();
    if let Some(block) = blocks.get(comm.rank()) {
        let (sheaves, mut reader) = (lattice.sheaves(), Reader::new(lattice));
        let mut head = vec![0; lattice.shape.len()];
        block.for_each_run(|point, length| {
            let first = block.number(point);
            let runs = reader.terminals(point, length);
            for (place, &is_inside) in marks[first..first + length].iter().enumerate() {
                let weights = if is_inside {
                    &lattice.sink
                } else {
                    &lattice.source
                };
                total.add(weights, runs[usize::from(is_inside)][place], point, place);
            }
            for sheaf in &sheaves {
                let Some((skipped, run)) = reader.arcs((sheaf, &sheaf.tails), point, length) else {
                    continue;
                };
                step(point, &sheaf.shift, 1, &mut head);
                let (inner, distance) = (
                    block.part_of_run(&head, length),
                    block.distance(&sheaf.shift),
                );
                let (last, start) = (point.len() - 1, head[point.len() - 1]);
                for (place, &weight) in (skipped..).zip(&*run) {
                    let is_head_inside = if inner.as_ref().is_some_and(|it| it.contains(&place)) {
                        marks[(first + place).wrapping_add_signed(distance)]
                    } else {
                        head[last] = start + place as isize;
                        halo.at(&head) != 0
                    };
                    let is_inside = marks[first + place];
                    if is_inside != is_head_inside && (is_inside || !lattice.is_directed) {
                        total.add(&lattice.neighbours[sheaf.offset].1, weight, point, place);
                    }
                }
            }
        });
    }
    if comm.any(total.has_minus_infinity) {
        return Err(Error::Invalid(
            "a terminal weight is -inf, so the cut has no finite cost".into(),
        ));
    }
    let whole = Decimal::from_integer(total.integers.unsigned_abs());
    if total.integers < 0 {
        total.rest -= whole
    } else {
        total.rest += whole
    }
    Ok(Sum::of_bytes(&comm.gather_joined(&total.rest.to_bytes())))
}

#[derive(Default)]
struct Total {
    integers: i128,
    rest: Sum,
    has_minus_infinity: bool,
    point: Vec<isize>,
}

impl Total {
    /// Adds the weight at `place` of the run from `point`, of which `estimate` is known.
    #[inline(always)]
    fn add(&mut self, weights: &Weights, estimate: f64, point: &[isize], place: usize) {
        let whole = estimate as i32;
        if f64::from(whole) == estimate && (whole == 0 || weights.has_exact_integers()) {
            return self.integers += i128::from(whole);
        }
        point.clone_into(&mut self.point);
        self.point[point.len() - 1] += place as isize;
        match weights.exact(&self.point) {
            it if !it.is_negative => self.rest += it.size,
            it if it.size.is_infinite() => self.has_minus_infinity = true,
            it => self.rest -= it.size,
        }
    }
}
