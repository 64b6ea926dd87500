//! The kept solver of one block of a grid, and what its flow proves.
//!
//! The block goes from its arrays to diagonals, in whole [units](super::units). If the cut of that network has no
//! gap, it is the exact one. Otherwise no minimum cut crosses a residual arc that is wider than the
//! gap, so what such arcs join to an excess or a deficit is decided, and the rest stays open.
//!
//! A block with *links*, arcs to other blocks, solves two networks in turn: one where the links take
//! all they can, and one where they bring all they can. What is on the source side in the first, or
//! on the sink side in the second, is so whatever the other blocks do. The second drain goes on from
//! the first.

use super::layout::Layout;
use super::runs::Reader;
use super::stroke::{Gaps, most_to_follow};
use super::survey::Spread;
use crate::CutSide;
use crate::flow::diagonals::{self, OnDiagonals};
use crate::flow::kept::TO_THE_END;
use crate::model::amount::{Amount, Number};
use crate::model::grid::{Block, LONGEST_RUN, Lattice};
use crate::model::statistics::Work;
use crate::model::tuning::{Engine, Tuning};
use crate::regions::Side;
use crate::support::memory;
use crate::verify::grid::Witness;

/// A [`BlockSolver`] of any width.
pub(super) trait Decider: Send {
    /// For each cell, the side that one drain proves it to have in the minimum cut nearest `side`.
    /// `last` is that cut before the latest changes, if this block is the whole grid.
    fn decide(&mut self, lattice: &Lattice, side: CutSide, last: Option<Vec<Side>>) -> Vec<Side>;
    /// Does now what the first small change would need. This block is the whole grid.
    fn prepare_changes(&mut self, lattice: &Lattice);
    /// Makes the links bring where they took, or take where they brought. Returns whether there are any.
    fn turn_links(&mut self, lattice: &Lattice) -> bool;
    /// Adds what the second drain proves, if it ends within `steps` more. Returns whether it did.
    fn decide_more(
        &mut self,
        lattice: &Lattice,
        side: CutSide,
        steps: u64,
        sides: &mut [Side],
    ) -> bool;
    /// The steps of a pass over the block.
    fn pass(&self) -> u64;
    /// The steps so far, and at least those of a pass.
    fn effort(&self) -> u64;
    /// Takes note of the terminal weights of `cells`, which ascend and are about to change.
    fn before_change(&mut self, lattice: &Lattice, cells: &[u32]);
    /// Follows the change. Returns false if the solver is of no use for the new weights.
    fn after_change(&mut self, lattice: &Lattice, cells: &[u32]) -> bool;
    fn account(&self) -> (Work, Engine, String);
    /// Whether the diagonals hold the weights exactly, so that a cut reads none of them.
    fn is_lossless(&self) -> bool;
    /// The flow so far, if its unit is 1.
    fn witness(&self) -> Option<&dyn Witness>;
}

struct BlockSolver<C: Amount> {
    layout: Layout,
    solver: Box<dyn OnDiagonals<C>>,
    /// More than any gap, until weights change.
    bound: Option<f64>,
    /// The terminal units of the cells that are about to change.
    before: Vec<C::Excess>,
    /// If they are kept, the solver is drained, and has not heard of the changes in `waiting`.
    gaps: Option<Gaps>,
    waiting: Vec<(u32, C::Excess)>,
}

pub(super) fn decider(lattice: &Lattice, layout: Layout, tuning: &Tuning) -> Box<dyn Decider> {
    match layout.units.is_wide {
        false => Box::new(BlockSolver::<u32>::new(lattice, layout, tuning)),
        true => Box::new(BlockSolver::<u64>::new(lattice, layout, tuning)),
    }
}

/// Puts the cells outside the mask on the sink side.
pub(super) fn leave_out(lattice: &Lattice, block: &Block, sides: &mut [Side]) {
    let Some(mask) = &lattice.mask else {
        return;
    };
    let mut marks = [0.0; LONGEST_RUN];
    block.for_each_run(|point, length| {
        mask.read(point, &mut marks[..length]);
        for (side, &mark) in sides[block.number(point)..]
            .iter_mut()
            .zip(&marks[..length])
        {
            *side = if mark == 0.0 { Side::Sink } else { *side };
        }
    });
}

impl<C: Amount> BlockSolver<C> {
    fn new(lattice: &Lattice, layout: Layout, tuning: &Tuning) -> Self {
        let mut graph = layout.diagonals(lattice);
        Self {
            bound: layout.small_bound::<C>(lattice, graph.excess_mut()),
            solver: diagonals::solver(graph, &tuning.one_core),
            layout,
            before: Vec::new(),
            gaps: None,
            waiting: Vec::new(),
        }
    }

    /// Marks in `sides` the cells that the drained graph proves to be on each of the `wanted` ones.
    fn prove(&mut self, lattice: &Lattice, nearest: CutSide, wanted: &[Side], sides: &mut [Side]) {
        let mut cut = Vec::new();
        let gap = self.bound.unwrap_or_else(|| {
            cut = self.solver.source_side(nearest);
            Layout::total(&self.layout.gaps(lattice, &cut))
        });
        for &side in wanted {
            let is_source = side == Side::Source;
            let terminal = if is_source {
                CutSide::Source
            } else {
                CutSide::Sink
            };
            let floor = C::Excess::saturating_from(gap as u128);
            let reached = (gap > 0.0).then(|| self.solver.reach(terminal, floor));
            let (marks, mark) = reached.as_ref().map_or((&cut, is_source), |it| (it, true));
            for (place, &it) in sides.iter_mut().zip(marks) {
                *place = if it == mark { side } else { *place };
            }
        }
        leave_out(lattice, &self.layout.block, sides);
    }

    fn follow_change(&mut self, lattice: &Lattice, cells: &[u32]) {
        let after = self.layout.excesses_of::<C>(lattice, cells).into_iter();
        let changes = after
            .zip(std::mem::take(&mut self.before))
            .map(|(after, before)| after - before);
        self.waiting.extend(cells.iter().copied().zip(changes));
        if self.gaps.is_none() || self.waiting.len() > most_to_follow(self.solver.node_count()) {
            let changes = self.take_changes();
            self.solver.change_excess(&changes);
            self.gaps = None;
        }
    }

    /// Those that wait, with one for each cell.
    fn take_changes(&mut self) -> Vec<(u32, C::Excess)> {
        let mut changes = std::mem::take(&mut self.waiting);
        changes.sort_by_key(|it| it.0);
        changes.dedup_by(|later, first| {
            let is_twin = later.0 == first.0;
            first.1 += if is_twin { later.1 } else { Number::ZERO };
            is_twin
        });
        changes
    }

    /// Drains the changes that wait, and says what is proved now, if the `last` cut spares the passes.
    fn repair(
        &mut self,
        lattice: &Lattice,
        side: CutSide,
        last: Option<Vec<Side>>,
    ) -> Option<Vec<Side>> {
        let (mut gaps, changes) = (self.gaps.take()?, self.take_changes());
        let (grid, solver) = ((lattice, &self.layout), &mut *self.solver);
        gaps.repair(grid, solver, &changes).then_some(())?;
        let (gaps, mut sides) = (self.gaps.insert(gaps), last?);
        let cells = Vec::from_iter(changes.iter().map(|it| it.0));
        (gaps.review(grid, solver, &cells, (side, &mut sides))).then_some(sides)
    }

    /// The side that is sure with the links as they are.
    fn sure_side(&self) -> Side {
        if self.layout.links_bring {
            Side::Sink
        } else {
            Side::Source
        }
    }
}

impl<C: Amount> Decider for BlockSolver<C> {
    fn decide(&mut self, lattice: &Lattice, side: CutSide, last: Option<Vec<Side>>) -> Vec<Side> {
        if let Some(sides) = self.repair(lattice, side, last) {
            return sides;
        }
        self.solver.drain(TO_THE_END);
        let mut sides = memory::filled(self.solver.node_count(), Side::Open);
        match self.layout.border().is_empty() {
            true => self.prove(lattice, side, &[Side::Source, Side::Sink], &mut sides),
            false => self.prove(lattice, side, &[self.sure_side()], &mut sides),
        }
        sides
    }

    fn prepare_changes(&mut self, lattice: &Lattice) {
        if self.gaps.is_none() {
            self.solver.drain(TO_THE_END);
            self.gaps = Some(Gaps::of(lattice, &self.layout, &mut *self.solver));
        }
    }

    fn turn_links(&mut self, lattice: &Lattice) -> bool {
        let border = self.layout.border();
        if !border.is_empty() {
            self.before_change(lattice, &border);
            self.layout.links_bring ^= true;
            self.follow_change(lattice, &border);
        }
        !border.is_empty()
    }

    fn decide_more(
        &mut self,
        lattice: &Lattice,
        side: CutSide,
        steps: u64,
        sides: &mut [Side],
    ) -> bool {
        let is_drained = self.solver.drain(steps);
        if is_drained {
            self.prove(lattice, side, &[self.sure_side()], sides);
        }
        is_drained
    }

    fn pass(&self) -> u64 {
        self.solver.pass()
    }

    fn effort(&self) -> u64 {
        self.solver.work().steps.max(self.solver.pass())
    }

    fn before_change(&mut self, lattice: &Lattice, cells: &[u32]) {
        self.before = self.layout.excesses_of::<C>(lattice, cells);
    }

    fn after_change(&mut self, lattice: &Lattice, cells: &[u32]) -> bool {
        let (mut reader, mut sizes) = (Reader::new(lattice), Spread::EMPTY);
        self.layout.for_each_run_of(cells, |point, length| {
            for run in reader.terminals(point, length) {
                run.iter_mut().for_each(|it| *it = it.abs());
                sizes.add(run);
            }
        });
        let holds = self.layout.units.still_hold(&sizes);
        if holds {
            self.bound = None;
            self.follow_change(lattice, cells);
        }
        holds
    }

    fn is_lossless(&self) -> bool {
        self.layout.is_lossless()
    }

    fn witness(&self) -> Option<&dyn Witness> {
        self.layout.units.is_plain.then_some(self)
    }

    fn account(&self) -> (Work, Engine, String) {
        (
            self.solver.work(),
            self.solver.engine(),
            self.solver.reason(),
        )
    }
}

impl<C: Amount> Witness for BlockSolver<C> {
    fn limit(&self) -> u64 {
        self.layout.units.arc_limit as u64
    }

    fn room(&self, cell: usize, distance: usize) -> u64 {
        let room = |diagonal| self.solver.graph().rooms(diagonal, cell as u32).0;
        let diagonal = self.layout.diagonal_of(distance);
        diagonal.map_or(0, |it| room(it).to_u128() as u64)
    }
}
