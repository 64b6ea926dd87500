//! Ids as the points of a lattice that is cut into equal boxes, and their positions box by box.

use std::ops::Range;

use crate::support::cpu::with_wide_vectors;

/// This many nodes pass each axis together, in vectors, and stay in the first-level cache.
const LANES: usize = 256;

/// Division of numbers below 2^31 by a fixed one, as a multiplication (Granlund and Montgomery, 1994).
#[derive(Clone, Copy, Debug)]
struct Divisor {
    value: u32,
    inverse: u32,
    shift: u32,
}

impl Divisor {
    fn new(value: u32) -> Self {
        let shift = 31 + value.next_power_of_two().ilog2();
        Self {
            value,
            inverse: (1u64 << shift).div_ceil(value.into()) as u32,
            shift,
        }
    }

    /// The quotient and the remainder.
    #[inline(always)]
    fn split(self, number: u32) -> (u32, u32) {
        let quotient = ((u64::from(number) * u64::from(self.inverse)) >> self.shift) as u32;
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
pub(super) struct Grid {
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
        let mut axes = Vec::from_iter(axes);
        // An axis that is not cut only makes the runs of the one before it longer.
        if let [.., slower, Axis { boxes: 1, .. }] = &mut axes[..] {
            slower.side = Divisor::new(slower.side.value * slower.stride.value);
            slower.stride = Divisor::new(1);
            axes.pop();
        }
        Self {
            ids,
            axes,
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

    /// The box of one of [`Grid::ids`].
    pub fn box_of(&self, node: u32) -> u32 {
        self.locate([node - self.ids.start])[0][0]
    }

    /// Appends the position of each of `nodes`. That of one outside the lattice means nothing.
    pub fn extend_with_positions(&self, nodes: &[u32], positions: &mut Vec<u32>) {
        let last = (self.ids.len() as u32).saturating_sub(1);
        let has_long_runs = self.axes[self.axes.len() - 1].side.value as usize >= 4 * LANES;
        for chunk in nodes.chunks(LANES) {
            with_wide_vectors(
                #[inline(always)]
                || {
                    if has_long_runs && self.extend_by_two_runs(chunk, positions).is_some() {
                        return;
                    }
                    let mut points = [0; LANES];
                    for (point, node) in points.iter_mut().zip(chunk) {
                        *point = node.wrapping_sub(self.ids.start).min(last);
                    }
                    let [boxes, places] = self.locate(points);
                    let pairs = boxes[..chunk.len()].iter().zip(&places);
                    positions.extend(pairs.map(|(&it, place)| self.starts[it as usize] + place));
                },
            );
        }
    }

    /// The quick way for `nodes` that lie in two runs, as the ends of consecutive arcs mostly do.
    #[inline(always)]
    fn extend_by_two_runs(&self, nodes: &[u32], positions: &mut Vec<u32>) -> Option<()> {
        let has = |ids: &Range<u32>, node: u32| node.wrapping_sub(ids.start) < ids.end - ids.start;
        let mut runs = [(0..0, 0), (0..0, 0)];
        for index in 0.. {
            let is_left = |&node: &u32| {
                has(&self.ids, node) & !has(&runs[0].0, node) & !has(&runs[1].0, node)
            };
            if !nodes.iter().fold(false, |any, node| any | is_left(node)) {
                break;
            }
            let run = self.run_of(nodes.iter().copied().find(is_left)?);
            *runs.get_mut(index)? = run;
        }
        let [(ids, shift), (_, other)] = runs;
        let shift = |node: u32| if has(&ids, node) { shift } else { other };
        positions.extend(nodes.iter().map(|&node| node.wrapping_add(shift(node))));
        Some(())
    }

    /// The ids around `node` whose positions follow one another, and what to add to them for those.
    fn run_of(&self, node: u32) -> (Range<u32>, u32) {
        let (last, slower) = self.axes.split_last().expect("a grid has an axis");
        let point = node - self.ids.start;
        let digit = (slower.iter()).fold(point, |rest, axis| axis.stride.split(rest).1);
        let period = slower.last().map_or(u32::MAX, |axis| axis.stride.value);
        let before = last.side.split(digit).1;
        let after = (last.side.value - before).min(period - digit);
        let [[index], [place]] = self.locate([point]);
        let shift = (self.starts[index as usize] + place).wrapping_sub(node);
        (node - before..node + after, shift)
    }

    /// The box of each of `points`, which count from the first id, and its place in the box.
    #[inline(always)]
    fn locate<const N: usize>(&self, mut points: [u32; N]) -> [[u32; N]; 2] {
        let (mut boxes, mut places) = ([0; N], [0; N]);
        for &axis in &self.axes {
            for lane in 0..N {
                let digit;
                (digit, points[lane]) = axis.stride.split(points[lane]);
                let (part, offset) = axis.side.split(digit);
                boxes[lane] = boxes[lane] * axis.boxes + part;
                places[lane] =
                    u32::wrapping_mul(places[lane], axis.side.value).wrapping_add(offset);
            }
        }
        [boxes, places]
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

#[cfg(test)]
mod tests {
    use super::{Cut, Divisor, Grid};

    #[test]
    fn nodes_in_long_runs_have_the_positions_that_they_have_singly() {
        let cuts = [(40_000, 2), (5001, 3)].map(|(period, boxes)| Cut { period, boxes });
        let mut grid = Grid::new(3..40_003, &cuts);
        grid.starts = [3, 0, 5, 1, 4, 2]
            .map(|it| it * grid.box_size() as u32)
            .into();
        for offset in [0, 1, 700, 5001] {
            let nodes = Vec::from_iter((3..35_000).flat_map(|node| [node, node + offset]));
            let mut positions = Vec::new();
            grid.extend_with_positions(&nodes, &mut positions);
            let singly = nodes.iter().map(|node| {
                let [[index], [place]] = grid.locate([node - 3]);
                grid.starts[index as usize] + place
            });
            assert_eq!(positions, Vec::from_iter(singly));
        }
    }

    #[test]
    fn a_divisor_is_exact_up_to_the_greatest_node() {
        const TOP: u32 = i32::MAX as u32;
        for value in [1, 2, 3, 7, 64, 641, 18_000, (1 << 30) + 1, TOP] {
            let last = TOP / value * value;
            for number in [0, 1, value - 1, value, last - 1, last, TOP] {
                let expected = (number / value, number % value);
                assert_eq!(Divisor::new(value).split(number), expected);
            }
        }
    }
}
