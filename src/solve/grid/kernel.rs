//! The cells that no block has decided, as a list of arcs with their exact weights.

use std::borrow::Cow;
use std::ops::Range;

use bytemuck::Pod;

use super::halo::Halo;
use crate::comm::Comm;
use crate::flow::problem::roles;
use crate::flow::wide;
use crate::model::amount::{Amounts, INFINITE};
use crate::model::decimal::Decimal;
use crate::model::grid::{Block, Lattice, UNBOUNDED, Weights, step};
use crate::model::network::{MAX_NODES_OR_ARCS, NodeIds};
use crate::regions::Side;
use crate::run::Run;
use crate::support::memory;
use crate::{CutSide, Error, Network, Options, Result};

/// The kernel's first two nodes. The open cells follow, rank by rank.
const SOURCE: u32 = 0;
const SINK: u32 = 1;
/// The least that an arc takes while rank 0 solves a kernel: its place in the list, and in the graph.
const ARC_BYTES: u64 = 32;

/// A weight as the kernel holds it. A double spares turning most weights into digits.
trait Held: wide::Weight {
    type Packed: Pod;
    /// The size of the weight at `point`, and whether it is negative. `None` if this type cannot hold it.
    fn at(weights: &Weights, point: &[isize]) -> Option<(Self, bool)>;
    fn is_zero(self) -> bool;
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
    let [before, all] = comm
        .running_sums(vec![open.len() as u64])
        .map(|it| it[0] + 2);
    check_size(comm, all, "cells")?;
    // The name of an open cell follows from the number of open ones before its word of 64.
    let mut words = vec![(0u64, 0u32); sides.len() / 64 + 1];
    for (&cell, name) in open.iter().zip(before as u32..) {
        let (bits, first) = &mut words[cell as usize / 64];
        *first = if *bits == 0 { name } else { *first };
        *bits |= 1 << (cell % 64);
    }
    let name = |cell: usize| match (sides[cell], words[cell / 64]) {
        (Side::Source, _) => SOURCE,
        (Side::Sink, _) => SINK,
        (Side::Open, (bits, first)) => first + (bits & !(u64::MAX << (cell % 64))).count_ones(),
    };
    let halo = Halo::exchange(comm, lattice, blocks, name);
    let block = blocks.get(comm.rank()).unwrap_or(&blocks[0]);
    let own_names = before as u32..before as u32 + open.len() as u32;
    let doubles = arcs_of::<f64>(lattice, block, open, &name, &halo);
    let marks = match (comm.any(doubles.is_none()), doubles) {
        (false, Some(arcs)) => marks_of(run, (all as usize, root_bytes), arcs, own_names, side)?,
        _ => {
            let arcs = arcs_of::<Decimal>(lattice, block, open, &name, &halo);
            marks_of(
                run,
                (all as usize, root_bytes),
                arcs.expect("a decimal holds any weight"),
                own_names,
                side,
            )?
        }
    };
    let marks = comm.agree(marks.ok_or_else(|| Error::Invalid(UNBOUNDED.into())))?;
    for (&cell, is_inside) in open.iter().zip(marks) {
        sides[cell as usize] = if is_inside { Side::Source } else { Side::Sink };
    }
    Ok(())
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

/// For each of the `wanted` nodes, whether it is on the source side of the network of all ranks'
/// `arcs`. `None` if every cut is infinite. Collective.
fn marks_of<W: Held>(
    run: &mut Run,
    (nodes, root_bytes): (usize, u64),
    mut arcs: Vec<(u32, u32, W)>,
    wanted: Range<u32>,
    side: CutSide,
) -> Result<Option<Vec<bool>>> {
    let comm = run.comm;
    let count = comm.sum(arcs.len() as u64);
    check_size(comm, count, "arcs")?;
    let integer = |arc: &(u32, u32, W)| match arc.2.exact() {
        it if it.is_infinite() => Some(INFINITE),
        it => (it.parts().1 >= 0 && it.estimate() < 1e19).then(|| it.split(0).0),
    };
    let integers: Option<Amounts> = (comm.size() > 1)
        .then(|| arcs.iter().map(integer).collect())
        .flatten();
    // A kernel of integers is solved as any other network in slices, which may divide it again.
    if let (false, Some(capacities)) = (comm.any(integers.is_none()), integers) {
        let part = Network {
            ids: NodeIds::counted_from_one(nodes),
            tails: arcs.iter().map(|arc| arc.0).collect(),
            heads: arcs.iter().map(|arc| arc.1).collect(),
            capacities,
            sources: vec![SOURCE],
            sinks: vec![SINK],
            ..Network::default()
        };
        drop(arcs);
        let options = Options {
            cut: Some(side),
            tuning: run.options.tuning.clone(),
            ..Options::default()
        };
        let mut inner = Run::start(comm, &options);
        inner.keeps_spread = run.keeps_spread;
        let solved = crate::solve::on_slices(&mut inner, &mut Cow::Owned(part), None)?;
        run.work += inner.work;
        return Ok(solved
            .source_side
            .map(|side| wanted.map(|it| side.contains(it)).collect()));
    }

    if count * ARC_BYTES > root_bytes {
        let [needed, room] = [count * ARC_BYTES, root_bytes].map(|it| it as f64 / 1e9);
        return comm.agree(Err(Error::Failed(format!(
            "the blocks of the grid left {} cells undecided, which take at least {needed:.2} GB, but \
             rank 0 has {room:.2} GB; round the weights to integers, which all ranks can share",
            nodes - 2
        ))));
    }
    let sent = if comm.is_root() { &[][..] } else { &arcs[..] };
    let ends = comm.gather_joined(&Vec::from_iter(sent.iter().map(|arc| [arc.0, arc.1])));
    let weights = comm.gather_joined(&Vec::from_iter(sent.iter().map(|arc| arc.2.pack())));
    arcs.extend(
        ends.into_iter()
            .zip(weights)
            .map(|([tail, head], it)| (tail, head, W::unpack(it))),
    );
    let mut account = wide::Account::default();
    let marks = comm.is_root().then(|| {
        let (roles, tuning) = (
            roles(nodes, &[SOURCE], &[SINK]),
            &run.options.tuning.one_core,
        );
        wide::minimum_cut(&roles, arcs.iter().copied(), side, tuning, &mut account)
    });
    run.work += account.work;
    let marks: Vec<u8> = comm.broadcast(bytemuck::cast_slice(&marks.flatten().unwrap_or_default()));
    Ok((!marks.is_empty()).then(|| wanted.map(|it| marks[it as usize] != 0).collect()))
}
