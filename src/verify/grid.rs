//! Checks a cut of a grid on its arrays, with no list of arcs.
//!
//! The cost of a mask is summed from the weights. That no mask costs less is shown by any flow
//! between neighbours that keeps to their weights: what a cell sends out, it must pay for on the
//! source side, so every mask costs at least the sum over the cells of the lesser of `source` and
//! `sink + sent`. Whoever found the flow is not trusted.

use crate::model::decimal::Decimal;
use crate::model::grid::{Block, LONGEST_RUN, Lattice, Sheaf, Weights, step, tuple};
use crate::model::sum::Sum;
use crate::support::memory;
use crate::{Error, Result};

/// A double holds every integer below this, and a sum of a thousand fits 64 bits.
const LARGEST_INTEGER: f64 = (1u64 << 52) as f64;

/// What a saved solution says of a grid.
pub(crate) struct Claim {
    pub value: Sum,
    /// For each cell, whether it is on the source side.
    pub mask: Option<Vec<bool>>,
    /// Whether the value is that of the grid's list of arcs, which has no negative weights.
    pub is_of_arcs: bool,
}

/// A flow between the cells of a grid, each of whose weights is lowered to some limit.
pub(crate) trait Witness {
    fn limit(&self) -> u64;
    /// The room that is left from `cell` to the one whose number is greater by `distance`.
    fn room(&self, cell: usize, distance: usize) -> u64;
}

impl Claim {
    /// The cost that this claims for the grid, if its mask has that cost. `lattice` is whole and
    /// checked.
    pub fn checked_cost(&self, lattice: &Lattice) -> Result<Sum> {
        let mut value = Total::from(self.value.clone());
        if self.is_of_arcs {
            for_each_cell(lattice, |_, point| {
                let negative = [&lattice.source, &lattice.sink].into_iter();
                (negative.filter(|it| it.estimate(point) < 0.0))
                    .for_each(|it| value.add(it, point));
            });
        }
        let value = value.finish()?;
        let Some(mask) = &self.mask else {
            return Ok(value);
        };
        let (whole, mut point) = (lattice.whole(), vec![0; lattice.shape.len()]);
        for cell in (0..mask.len()).filter(|&it| lattice.mask.is_some() && mask[it]) {
            whole.locate(cell, &mut point);
            if !lattice.is_inside_mask(&point) {
                let cell = tuple(&point);
                let cause =
                    format!("cell {cell} is on the source side, but outside the grid's mask");
                return Err(Error::Wrong(cause));
            }
        }
        match cost(lattice, mask)? {
            cost if cost == value => Ok(value),
            cost => Err(Error::Wrong(format!(
                "the value is {value}, but the cut costs {cost}"
            ))),
        }
    }
}

fn cost(lattice: &Lattice, mask: &[bool]) -> Result<Sum> {
    let (whole, mut total) = (lattice.whole(), Total::default());
    for_each_cell(lattice, |cell, point| match mask[cell] {
        true => total.add(&lattice.sink, point),
        false => total.add(&lattice.source, point),
    });
    let mut head = vec![0; lattice.shape.len()];
    for sheaf in lattice.sheaves() {
        let distance = whole.distance(&sheaf.shift);
        for_each_point(&whole, &sheaf.tails, |cell, tail| {
            let [near, far] = [cell, cell.wrapping_add_signed(distance)].map(|it| mask[it]);
            if near != far && (near || !lattice.is_directed) {
                step(tail, &sheaf.shift, 1, &mut head);
                if lattice.is_inside_mask(tail) && lattice.is_inside_mask(&head) {
                    total.add(&lattice.neighbours[sheaf.offset].1, tail);
                }
            }
        });
    }
    total.finish()
}

/// What every mask costs at least, by the flow of `witness`. `None` unless the weights are integers
/// of moderate size, or infinite.
pub(crate) fn lower_bound(lattice: &Lattice, witness: &dyn Witness) -> Option<Sum> {
    let (whole, sheaves) = (lattice.whole(), lattice.sheaves());
    let distance = |sheaf: &Sheaf| whole.distance(&sheaf.shift).unsigned_abs();
    let mut distances = Vec::from_iter(sheaves.iter().map(distance));
    distances.sort_unstable();
    distances.dedup();
    let (mut sent, mut is_sound) = (
        memory::zeroed::<i64>(whole.cell_count()),
        sheaves.len() < 500,
    );
    for apart in distances {
        let sharing = Vec::from_iter(sheaves.iter().filter(|it| distance(it) == apart));
        whole.for_each_run(|point, length| {
            let mut pairs = [[0; 2]; LONGEST_RUN];
            for sheaf in &sharing {
                is_sound = is_sound
                    && add_arcs(lattice, sheaf, witness.limit(), point, &mut pairs[..length])
                        .is_some();
            }
            for (cell, &[up, down]) in (whole.number(point)..).zip(&pairs[..length]) {
                if is_sound && up + down > 0 {
                    let flow = up
                        .saturating_sub_unsigned(witness.room(cell, apart))
                        .max(-down);
                    sent[cell] += flow;
                    sent[cell + apart] -= flow;
                }
            }
        });
    }
    let mut total = Total::default();
    for_each_cell(lattice, |cell, point| {
        let [source, sink] = [&lattice.source, &lattice.sink].map(|it| integer(it, point));
        match source
            .zip(sink)
            .map(|(source, sink)| source.min(sink + i128::from(sent[cell])))
        {
            Some(least) if least < INFINITE / 2 => total.integers += least,
            _ => is_sound = false,
        }
    });
    total.finish().ok().filter(|_| is_sound)
}

/// Adds the weights of `sheaf`, up and down, to the `pairs` whose lower cells run from `point` on.
fn add_arcs(
    lattice: &Lattice,
    sheaf: &Sheaf,
    limit: u64,
    point: &[isize],
    pairs: &mut [[i64; 2]],
) -> Option<()> {
    let leads_down = lattice.whole().distance(&sheaf.shift) < 0;
    let lower_cells = sheaf.tails.moved(&sheaf.shift, leads_down.into());
    let (mut tail, mut head, last) = (point.to_vec(), point.to_vec(), point.len() - 1);
    step(point, &sheaf.shift, -isize::from(leads_down), &mut tail);
    let first = tail[last];
    for place in lower_cells.part_of_run(point, pairs.len()).unwrap_or(0..0) {
        tail[last] = first + place as isize;
        step(&tail, &sheaf.shift, 1, &mut head);
        if lattice.is_inside_mask(&tail) && lattice.is_inside_mask(&head) {
            let weight = integer(&lattice.neighbours[sheaf.offset].1, &tail)?;
            let weight = weight.min(limit.into()).min(LARGEST_INTEGER as i128) as i64;
            pairs[place][usize::from(leads_down)] += weight;
            pairs[place][usize::from(!leads_down)] += if lattice.is_directed { 0 } else { weight };
        }
    }
    Some(())
}

/// More than any sum of finite weights.
const INFINITE: i128 = 1 << 120;

fn integer(weights: &Weights, point: &[isize]) -> Option<i128> {
    match weights.estimate(point) {
        f64::INFINITY => Some(INFINITE),
        it if it.abs() < LARGEST_INTEGER && (it as i64) as f64 == it => {
            weights.has_exact_integers().then_some((it as i64).into())
        }
        _ => None,
    }
}

/// Visits the cells inside the grid's mask, with their numbers.
fn for_each_cell(lattice: &Lattice, mut visit: impl FnMut(usize, &[isize])) {
    for_each_point(&lattice.whole(), &lattice.whole(), |cell, point| {
        if lattice.is_inside_mask(point) {
            visit(cell, point);
        }
    });
}

/// Visits the cells of `block`, with their numbers in `whole`.
fn for_each_point(whole: &Block, block: &Block, mut visit: impl FnMut(usize, &[isize])) {
    let mut point = vec![0; whole.0.len()];
    block.for_each_run(|first, length| {
        point.copy_from_slice(first);
        for cell in (whole.number(first)..).take(length) {
            visit(cell, &point);
            point[first.len() - 1] += 1;
        }
    });
}

#[derive(Default)]
struct Total {
    integers: i128,
    others: Sum,
    has_minus_infinity: bool,
}

impl From<Sum> for Total {
    fn from(others: Sum) -> Self {
        Self {
            others,
            ..Self::default()
        }
    }
}

impl Total {
    fn add(&mut self, weights: &Weights, point: &[isize]) {
        if let Some(whole) = integer(weights, point).filter(|&it| it != INFINITE) {
            return self.integers += whole;
        }
        let weight = weights.exact(point);
        match (weight.is_negative, weight.size.is_infinite()) {
            (false, _) => self.others += weight.size,
            (true, false) => self.others -= weight.size,
            (true, true) => self.has_minus_infinity = true,
        }
    }

    fn finish(mut self) -> Result<Sum> {
        let size = Decimal::from_integer(self.integers.unsigned_abs());
        match self.integers {
            _ if self.has_minus_infinity => {
                return Err(Error::Wrong(
                    "a weight of -inf leaves no finite value".into(),
                ));
            }
            ..0 => self.others -= size,
            _ => self.others += size,
        }
        Ok(self.others)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::grid::Cells;
    use crate::testing::rng;

    struct Invented(u64);

    impl Witness for Invented {
        fn limit(&self) -> u64 {
            [2, u64::MAX][self.0 as usize % 2]
        }

        fn room(&self, cell: usize, distance: usize) -> u64 {
            let rng = &mut rng(self.0 * 100 + (cell * 10 + distance) as u64);
            [0, 1, 2, 5, 9, u64::MAX][rng.random_range(0..6)]
        }
    }

    #[test]
    fn no_invented_flow_proves_too_much_and_some_prove_enough() {
        let (whole, mut proofs) = (Block::of_shape(&[2, 2]), 0);
        for seed in 0..200 {
            let rng = &mut rng(seed);
            let mut weights = |least: i8| {
                let cells = (0..4).map(|_| rng.random_range(least..4)).collect();
                Weights::dense(Cells::I8(cells), &whole)
            };
            let lattice = Lattice {
                shape: vec![2, 2],
                periodic: vec![seed % 3 == 0, false],
                is_directed: seed % 5 < 2,
                source: weights(-6),
                sink: weights(-6),
                neighbours: vec![(vec![-1, 1], weights(0)), (vec![0, 1], weights(0))],
                mask: (seed % 7 == 0).then(|| weights(0)),
            };
            let masks = (0..16).map(|bits| [1, 2, 4, 8].map(|it| bits & it != 0));
            let least = masks.map(|it| cost(&lattice, &it).unwrap()).min().unwrap();
            let bound = lower_bound(&lattice, &Invented(seed)).unwrap();
            assert!(bound <= least, "seed {seed}");
            proofs += u32::from(bound == least);
        }
        assert!((1..200).contains(&proofs));
    }
}
