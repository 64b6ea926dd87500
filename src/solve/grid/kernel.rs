//! The cells that no block has decided, as a list of arcs with their exact weights.

use std::borrow::Cow;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use super::halo::Halo;
use crate::comm::Comm;
use crate::flow::problem::roles;
use crate::flow::wide;
use crate::model::amount::INFINITE;
use crate::model::decimal::Decimal;
use crate::model::grid::{Block, Lattice, UNBOUNDED, step};
use crate::model::network::{MAX_NODES_OR_ARCS, NodeIds};
use crate::regions::Side;
use crate::run::Run;
use crate::{CutSide, Error, Network, Options, Result};

/// The kernel's first two nodes. The open cells follow, rank by rank.
const SOURCE: u32 = 0;
const SINK: u32 = 1;

type Arc = (u32, u32, Decimal);

/// Decides the `open` cells of this rank's block, which ascend. Collective.
pub(super) fn solve(
    run: &mut Run,
    lattice: &Lattice,
    blocks: &[Block],
    (open, sides): (&[u32], &mut [Side]),
    side: CutSide,
) -> Result<()> {
    let comm = run.comm;
    let [before, all] = comm
        .running_sums(vec![open.len() as u64])
        .map(|it| it[0] + 2);
    let too_large = |what| {
        Error::Failed(format!(
            "more than {MAX_NODES_OR_ARCS} {what} of the grid are undecided after its blocks were solved; use fewer ranks"
        ))
    };
    comm.agree(if all > MAX_NODES_OR_ARCS as u64 {
        Err(too_large("cells"))
    } else {
        Ok(())
    })?;
    let names = FxHashMap::from_iter(open.iter().copied().zip(before as u32..));
    let name = |cell: usize| match sides[cell] {
        Side::Source => SOURCE,
        Side::Sink => SINK,
        Side::Open => names[&(cell as u32)],
    };
    let halo = Halo::exchange(comm, lattice, blocks, name);
    let own = blocks.get(comm.rank());
    let name_at = |block: &Block, point: &[isize]| match block.contains(point) {
        true => name(block.number(point)),
        false => halo.at(point),
    };
    let arcs = own.map_or(Vec::new(), |block| {
        arcs_of(lattice, block, open, |it| name_at(block, it))
    });
    comm.agree(
        match comm.sum(arcs.len() as u64) > MAX_NODES_OR_ARCS as u64 {
            true => Err(too_large("arcs")),
            false => Ok(()),
        },
    )?;

    let own_names = before as usize..before as usize + open.len();
    let is_small_integer =
        |it: Decimal| it.is_infinite() || it.parts().1 >= 0 && it.estimate() < 1e19;
    let marks = match comm.size() > 1 && !comm.any(!arcs.iter().all(|arc| is_small_integer(arc.2)))
    {
        true => in_slices(run, all as usize, arcs, side)?
            .map(|side| Vec::from_iter(own_names.map(|it| side.contains(it as u32)))),
        false => on_root(run, all as usize, arcs, side)
            .map(|marks| Vec::from_iter(marks[own_names].iter().map(|&it| it != 0))),
    };
    let marks = comm.agree(marks.ok_or_else(|| Error::Invalid(UNBOUNDED.into())))?;
    for (&cell, is_inside) in open.iter().zip(marks) {
        sides[cell as usize] = if is_inside { Side::Source } else { Side::Sink };
    }
    Ok(())
}

/// The arcs out of the `open` cells, and those into them from the source side.
fn arcs_of(
    lattice: &Lattice,
    block: &Block,
    open: &[u32],
    name: impl Fn(&[isize]) -> u32,
) -> Vec<Arc> {
    let (sheaves, mut arcs) = (lattice.sheaves(), Vec::new());
    let [mut point, mut far] = [(); 2].map(|()| vec![0; lattice.shape.len()]);
    for &cell in open {
        crate::support::interrupt::check();
        block.locate(cell as usize, &mut point);
        let own = name(&point);
        // Paying less than nothing on one side is paying that much on the other, but for a constant.
        for (weights, is_source) in [(&lattice.source, true), (&lattice.sink, false)] {
            let weight = weights.exact(&point);
            let (tail, head) = if is_source != weight.is_negative {
                (SOURCE, own)
            } else {
                (own, SINK)
            };
            arcs.extend((!weight.size.is_zero()).then_some((tail, head, weight.size)));
        }
        for (sheaf, sign) in sheaves.iter().flat_map(|it| [(it, 1), (it, -1)]) {
            step(&point, &sheaf.shift, sign, &mut far);
            let tail = if sign > 0 { &point } else { &far };
            if !sheaf.tails.contains(tail) || !lattice.is_inside_mask(&far) {
                continue;
            }
            let ends = match name(&far) {
                SOURCE if sign < 0 || !lattice.is_directed => (SOURCE, own),
                other if other != SOURCE && (sign > 0 || !lattice.is_directed) => (own, other),
                _ => continue,
            };
            let weight = lattice.neighbours[sheaf.offset].1.exact(tail).size;
            arcs.extend((!weight.is_zero()).then_some((ends.0, ends.1, weight)));
        }
    }
    arcs
}

/// Solves a kernel of integers as any other network in slices, which may divide it again.
fn in_slices(
    run: &mut Run,
    nodes: usize,
    arcs: Vec<Arc>,
    side: CutSide,
) -> Result<Option<crate::regions::NodeSet>> {
    let units = |it: Decimal| {
        if it.is_infinite() {
            INFINITE
        } else {
            it.split(0).0
        }
    };
    let part = Network {
        ids: NodeIds::counted_from_one(nodes),
        tails: arcs.iter().map(|arc| arc.0).collect(),
        heads: arcs.iter().map(|arc| arc.1).collect(),
        capacities: arcs.iter().map(|arc| units(arc.2)).collect(),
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
    let mut inner = Run::start(run.comm, &options);
    let solved = crate::solve::on_slices(&mut inner, &mut Cow::Owned(part), None)?;
    run.work += inner.work;
    Ok(solved.source_side)
}

/// An arc in a message.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Packed {
    ends: [u32; 2],
    digits: u128,
    exponent: i32,
}

/// For each node, 1 if it is on the source side. `None` if every cut is infinite.
fn on_root(run: &mut Run, nodes: usize, mut arcs: Vec<Arc>, side: CutSide) -> Option<Vec<u8>> {
    let comm: &Comm = run.comm;
    let pack = |&(tail, head, weight): &Arc| {
        let (digits, exponent) = weight.parts();
        Packed {
            ends: [tail, head],
            digits,
            exponent,
        }
    };
    let own = if comm.is_root() {
        Vec::new()
    } else {
        arcs.iter().map(pack).collect()
    };
    let others = comm.gather_joined(&own).into_iter();
    arcs.extend(others.map(
        |Packed {
             ends,
             digits,
             exponent,
         }| (ends[0], ends[1], Decimal::new(digits, exponent)),
    ));
    let mut account = wide::Account::default();
    let marks = comm.is_root().then(|| {
        let (roles, tuning) = (
            roles(nodes, &[SOURCE], &[SINK]),
            &run.options.tuning.one_core,
        );
        wide::minimum_cut(&roles, arcs.iter().copied(), side, tuning, &mut account)
    });
    run.work += account.work;
    let marks = comm.broadcast(bytemuck::cast_slice(&marks.flatten().unwrap_or_default()));
    (!marks.is_empty()).then_some(marks)
}
