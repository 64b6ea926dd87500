//! What a block without links keeps, so that a cut after a small change reads only what is near it.
//!
//! Compare the new cut with the last one. Each connected part of their difference holds a changed
//! cell, or the last cut would have been cheaper or smaller with that part turned. So only those cells
//! are looked at that the changed ones reach through cells which are not proved to keep their side.

use super::layout::Layout;
use crate::CutSide;
use crate::flow::diagonals::{OnDiagonals, Reviewer};
use crate::model::amount::{Amount, Number};
use crate::model::grid::{Block, Lattice};
use crate::regions::Side;

/// To follow a cell costs about as much as this many cells cost in the passes over the whole block.
const CELLS_FOR_A_FOLLOWED_ONE: usize = 4;
/// Passes over so few cells take no time worth saving, but the same code serves every size.
const ALWAYS_FOLLOWED: usize = 16;

/// The most cells that are followed one by one, in a block of `cells`.
pub(super) fn most_to_follow(cells: usize) -> usize {
    (cells / CELLS_FOR_A_FOLLOWED_ONE).max(ALWAYS_FOLLOWED)
}

/// The gap of the solver's own cut, run by run.
pub(super) struct Gaps(Vec<f64>);

impl Gaps {
    /// Makes the drained `solver` keep its cut.
    pub fn of<C: Amount>(
        lattice: &Lattice,
        layout: &Layout,
        solver: &mut dyn OnDiagonals<C>,
    ) -> Self {
        Self(layout.gaps(lattice, solver.kept_cut()))
    }

    /// Repairs the flow after `changes`, one for each changed cell. Returns false if that was given up,
    /// so that the solver needs a drain, and the gaps are of no use.
    pub fn repair<C: Amount>(
        &mut self,
        (lattice, layout): (&Lattice, &Layout),
        solver: &mut dyn OnDiagonals<C>,
        changes: &[(u32, C::Excess)],
    ) -> bool {
        let Some(mut cells) = solver.repair(changes) else {
            return false;
        };
        cells.extend(changes.iter().map(|it| it.0));
        layout.renew_gaps(lattice, solver.kept_cut(), &cells, &mut self.0);
        true
    }

    /// Turns `sides`, those of the last cut nearest `side`, into what is proved after the changes to
    /// `cells`. Returns false if that was given up halfway.
    pub fn review<C: Amount>(
        &self,
        (lattice, layout): (&Lattice, &Layout),
        solver: &mut dyn OnDiagonals<C>,
        cells: &[u32],
        (side, sides): (CutSide, &mut [Side]),
    ) -> bool {
        let floor = C::Excess::saturating_from(Layout::total(&self.0) as u128);
        let most = most_to_follow(sides.len());
        let mut reviewer = Changes {
            lattice,
            tied: layout.is_lossless().then_some(match side {
                CutSide::Source => Side::Sink,
                CutSide::Sink => Side::Source,
            }),
            sides,
            point: vec![0; lattice.shape.len()],
            whole: &layout.block,
        };
        solver.review((cells, most), floor, &mut reviewer)
    }
}

struct Changes<'a> {
    lattice: &'a Lattice<'a>,
    /// If nothing was rounded, a cell that cannot be proved is free to lie on either side, and gets this.
    tied: Option<Side>,
    sides: &'a mut [Side],
    whole: &'a Block,
    point: Vec<isize>,
}

fn side_of(is_source: bool) -> Side {
    if is_source { Side::Source } else { Side::Sink }
}

impl Changes<'_> {
    fn is_left_out(&mut self, cell: u32) -> bool {
        self.lattice.mask.is_some() && {
            self.whole.locate(cell as usize, &mut self.point);
            !self.lattice.is_inside_mask(&self.point)
        }
    }
}

impl Reviewer for Changes<'_> {
    fn doubts(&self, is_source: bool) -> bool {
        self.tied != Some(side_of(is_source))
    }

    fn hear(&mut self, cell: u32, is_source: bool, is_sure: bool) -> bool {
        let side = match is_sure {
            true => side_of(is_source),
            false => self.tied.unwrap_or(Side::Open),
        };
        let has_changed = side != self.sides[cell as usize] && !self.is_left_out(cell);
        if has_changed {
            self.sides[cell as usize] = side;
        }
        has_changed
    }
}
