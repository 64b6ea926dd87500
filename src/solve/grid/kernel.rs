//! The cells that no block has decided, as a list of arcs with their exact weights.

mod open;
mod rounding;
mod seating;

use bytemuck::Pod;

use self::open::Open;
use super::halo::Halo;
use crate::comm::Comm;
use crate::flow::wide;
use crate::model::amount::INFINITE;
use crate::model::decimal::Decimal;
use crate::model::grid::{Block, Lattice, Weights, step};
use crate::model::network::MAX_NODES_OR_ARCS;
use crate::regions::Side;
use crate::run::Run;
use crate::solve::drive::settled::Settled;
use crate::support::memory;
use crate::{CutSide, Error, Result};

/// The kernel's first two nodes. The open cells follow, region by region.
const SOURCE: u32 = 0;
const SINK: u32 = 1;
const FIRST_CELL: u32 = 2;
/// The least that an arc takes while rank 0 solves a kernel: its place in the list, and in the graph.
const ARC_BYTES: u64 = 32;
/// A greater integer is no capacity of 64 bits.
const MOST_INTEGER: f64 = 1e19;

/// A weight as the kernel holds it. A double spares turning most weights into digits.
trait Held: wide::Weight {
    type Packed: Pod;
    /// The size of the weight at `point`, and whether it is negative. `None` if this type cannot hold it.
    fn at(weights: &Weights, point: &[isize]) -> Option<(Self, bool)>;
    fn is_zero(self) -> bool;
    /// As a capacity, if it is whole and below [`MOST_INTEGER`], or infinite.
    fn integer(self) -> Option<u128>;
    fn pack(self) -> Self::Packed;
    fn unpack(packed: Self::Packed) -> Self;
}

impl Held for f64 {
    type Packed = f64;

    #[inline(always)]
    fn at(weights: &Weights, point: &[isize]) -> Option<(Self, bool)> {
        weights.as_double(point).map(|it| (it.abs(), it < 0.0))
    }

    fn is_zero(self) -> bool {
        self == 0.0
    }

    #[inline(always)]
    fn integer(self) -> Option<u128> {
        match self {
            f64::INFINITY => Some(INFINITE),
            ..MOST_INTEGER if self as u64 as f64 == self => Some((self as u64).into()),
            _ => None,
        }
    }

    fn pack(self) -> f64 {
        self
    }

    fn unpack(packed: f64) -> Self {
        packed
    }
}

impl Held for Decimal {
    type Packed = [u64; 3];

    fn at(weights: &Weights, point: &[isize]) -> Option<(Self, bool)> {
        let weight = weights.exact(point);
        Some((weight.size, weight.is_negative))
    }

    fn is_zero(self) -> bool {
        Decimal::is_zero(self)
    }

    fn integer(self) -> Option<u128> {
        let is_whole = || self.parts().1 >= 0 && self.estimate() < MOST_INTEGER;
        (self.is_infinite() || is_whole()).then(|| self.split(0).0)
    }

    fn pack(self) -> [u64; 3] {
        let (digits, exponent) = self.parts();
        [digits as u64, (digits >> 64) as u64, exponent as u64]
    }

    fn unpack([low, high, exponent]: [u64; 3]) -> Self {
        Decimal::new(u128::from(high) << 64 | u128::from(low), exponent as i32)
    }
}

/// Decides the `open` cells of this rank's block, which ascend. Rank 0 has `root_bytes` of memory.
/// Collective.
pub(super) fn solve(
    run: &mut Run,
    (lattice, blocks): (&Lattice, &[Block]),
    (open, sides): (&[u32], &mut [Side]),
    side: CutSide,
    root_bytes: u64,
) -> Result<()> {
    let comm = run.comm;
    let all = comm.sum(open.len() as u64);
    check_size(comm, all + u64::from(FIRST_CELL), "cells")?;
    let (ways, block) = (
        2 * lattice.sheaves().len(),
        blocks.get(comm.rank()).unwrap_or(&blocks[0]),
    );
    let (share, size) = (
        all as f64 / lattice.whole().cell_count() as f64,
        all * (ways as u64 + 1),
    );
    let mut plan = Settled::new(
        run,
        blocks.len(),
        share,
        size,
        size * ARC_BYTES <= root_bytes,
    );
    let nodes = seating::nodes(run, (lattice, block), (open, all), &mut plan);

    // The place of an open cell follows from the number of open ones before its word of 64.
    let mut words = vec![(0u64, 0u32); sides.len() / 64 + 1];
    for (&cell, place) in open.iter().zip(0..) {
        let (bits, first) = &mut words[cell as usize / 64];
        *first = if *bits == 0 { place } else { *first };
        *bits |= 1 << (cell % 64);
    }
    let name = |cell: usize| match (sides[cell], words[cell / 64]) {
        (Side::Source, _) => SOURCE,
        (Side::Sink, _) => SINK,
        (Side::Open, (bits, first)) => {
            nodes[(first + (bits & !(u64::MAX << (cell % 64))).count_ones()) as usize]
        }
    };
    let halo = Halo::exchange(comm, lattice, blocks, name);
    let doubles = arcs_of::<f64>(lattice, block, open, &name, &halo);
    let cells = Vec::from_iter(open.iter().copied().zip(nodes.iter().copied()));
    let degree = 2 * ways + 2;
    match (comm.any(doubles.is_none()), doubles) {
        (false, Some(arcs)) => Open {
            cells,
            arcs,
            plan,
            degree,
            side,
            root_bytes,
        }
        .decide(run, sides),
        _ => {
            let arcs = arcs_of::<Decimal>(lattice, block, open, &name, &halo);
            let arcs = arcs.expect("a decimal holds any weight");
            Open {
                cells,
                arcs,
                plan,
                degree,
                side,
                root_bytes,
            }
            .decide(run, sides)
        }
    }
}

fn check_size(comm: &Comm, size: u64, what: &str) -> Result<()> {
    comm.agree(match size > MAX_NODES_OR_ARCS as u64 {
        true => Err(Error::Failed(format!(
            "more than {MAX_NODES_OR_ARCS} {what} of the grid are undecided after its blocks were \
             solved; use fewer ranks"
        ))),
        false => Ok(()),
    })
}

/// The arcs out of the `open` cells, and those into them from the source side. `name` gives the
/// kernel's node for a cell of the block, and `halo` that for any other.
fn arcs_of<W: Held>(
    lattice: &Lattice,
    block: &Block,
    open: &[u32],
    name: &impl Fn(usize) -> u32,
    halo: &Halo,
) -> Option<Vec<(u32, u32, W)>> {
    let sheaves = lattice.sheaves();
    let ways = sheaves
        .iter()
        .flat_map(|it| [1, -1].map(|sign| (it, sign, sign * block.distance(&it.shift))));
    let ways = Vec::from_iter(ways);
    // The cells that have all their neighbours, and have them in the block.
    let core = ways.iter().fold(block.clone(), |core, way| {
        core.within(&block.moved(&way.0.shift, -way.1))
    });
    let mut arcs = memory::with_capacity(open.len() * (ways.len() + 2));
    let [mut point, mut far] = [(); 2].map(|()| vec![0; lattice.shape.len()]);
    for &cell in open {
        crate::support::interrupt::check();
        block.locate(cell as usize, &mut point);
        let (own, is_in_core) = (name(cell as usize), core.contains(&point));
        // Paying less than nothing on one side is paying that much on the other, but for a constant.
        for (weights, is_source) in [(&lattice.source, true), (&lattice.sink, false)] {
            let (size, is_negative) = W::at(weights, &point)?;
            let (tail, head) = if is_source != is_negative {
                (SOURCE, own)
            } else {
                (own, SINK)
            };
            arcs.extend((!size.is_zero()).then_some((tail, head, size)));
        }
        for &(sheaf, sign, distance) in &ways {
            step(&point, &sheaf.shift, sign, &mut far);
            let tail = if sign > 0 { &point } else { &far };
            if !(is_in_core || sheaf.tails.contains(tail)) || !lattice.is_inside_mask(&far) {
                continue;
            }
            let other = match is_in_core || block.contains(&far) {
                true => name((cell as usize).wrapping_add_signed(distance)),
                false => halo.at(&far),
            };
            let ends = match other {
                SOURCE if sign < 0 || !lattice.is_directed => (SOURCE, own),
                other if other != SOURCE && (sign > 0 || !lattice.is_directed) => (own, other),
                _ => continue,
            };
            let weight = W::at(&lattice.neighbours[sheaf.offset].1, tail)?.0;
            arcs.extend((!weight.is_zero()).then_some((ends.0, ends.1, weight)));
        }
    }
    Some(arcs)
}
