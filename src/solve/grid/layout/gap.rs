//! The *gap* of a cut: at least the units by which it costs more than in the rounded network.

use super::{Layout, Strand};
use crate::model::amount::{Amount, Number};
use crate::model::grid::{LONGEST_RUN, Lattice};
use crate::solve::grid::runs::{Reader, sum};
use crate::support::cpu::with_wide_vectors;
use crate::support::sampling;

/// Enough cells to tell whether most have a strong terminal, and too few to cost anything.
const SAMPLES: usize = 256;
/// A terminal is strong if it is this many times the bound.
const STRONG: u128 = 8;
/// If no more than one cell in so many has a weaker one, the bound leaves hardly a cell open.
const CELLS_FOR_A_WEAK_ONE: usize = 4;

impl Layout {
    /// A bound on the gap of every minimum cut, if it is small beside the first `excesses` of most cells.
    /// It spares each proof a search and a pass over all weights.
    pub fn small_bound<C: Amount>(&self, lattice: &Lattice, excesses: &[C::Excess]) -> Option<f64> {
        let units = Some(self.units).filter(|it| !it.is_plain)?;
        let links = self.links.iter().flat_map(|it| [it.takes, it.brings]);
        let total = self.terminal_total + links.filter(|it| it.is_finite()).sum::<f64>();
        let error = units.error(&lattice.source).max(units.error(&lattice.sink));
        let mut bound = units.lost_of_all(excesses.len() as f64, total, error);
        for Strand { sheaf, weights, .. } in &self.strands {
            let error = units.error(&lattice.neighbours[sheaf.offset].1);
            (!units.lowers(weights, error)).then_some(())?;
            bound += units.lost_of_all(weights.above_zero as f64, weights.total, error);
        }
        let bound = Self::total(&[bound]);
        let sizes =
            sampling::spread(excesses.len(), SAMPLES).map(|it| excesses[it].max(-excesses[it]));
        let weak = sizes
            .clone()
            .filter(|it| it.to_u128() / STRONG <= bound as u128);
        (weak.count() * CELLS_FOR_A_WEAK_ONE <= sizes.len()).then_some(bound)
    }

    /// The gap, from the parts that [`Layout::gaps`] gives.
    pub fn total(gaps: &[f64]) -> f64 {
        // The sums were rounded too.
        sum(gaps) * (1.0 + 1e-6)
    }

    /// For each run of the block, what its cells and the arcs from them add to the gap of `cut`.
    /// Nothing if no cut has a gap.
    pub fn gaps(&self, lattice: &Lattice, cut: &[bool]) -> Vec<f64> {
        let (lossy, mut reader, mut gaps) = (self.lossy(), Reader::new(lattice), Vec::new());
        // A cell whose terminal was lowered is on that terminal's side, where it costs nothing.
        if !self.units.is_plain || !lossy.is_empty() {
            self.block.for_each_run(|point, length| {
                gaps.push(self.gap_of_run(&mut reader, &lossy, cut, (point, length)));
            });
        }
        gaps
    }

    /// Brings `gaps` up to date after `cells` have changed their sides or their terminal weights.
    pub fn renew_gaps(&self, lattice: &Lattice, cut: &[bool], cells: &[u32], gaps: &mut [f64]) {
        if gaps.is_empty() {
            return;
        }
        let (lossy, row) = (self.lossy(), self.block.0[self.block.0.len() - 1].len());
        let (runs_in_a_row, mut is_stale) = (row.div_ceil(LONGEST_RUN), vec![false; gaps.len()]);
        for distance in lossy.iter().map(|it| it.distance).chain([0]) {
            let tails = (cells.iter()).map(|&it| (it as usize).wrapping_add_signed(-distance));
            for tail in tails.filter(|&it| it < cut.len()) {
                is_stale[tail / row * runs_in_a_row + tail % row / LONGEST_RUN] = true;
            }
        }
        let (mut reader, mut point) = (Reader::new(lattice), vec![0; self.block.0.len()]);
        for run in (0..gaps.len()).filter(|&it| is_stale[it]) {
            let column = run % runs_in_a_row * LONGEST_RUN;
            (self.block).locate(run / runs_in_a_row * row + column, &mut point);
            let length = LONGEST_RUN.min(row - column);
            gaps[run] = self.gap_of_run(&mut reader, &lossy, cut, (&point, length));
        }
    }

    fn lossy(&self) -> Vec<&Strand> {
        Vec::from_iter((self.strands.iter()).filter(|it| !self.units.keeps(&it.weights)))
    }

    fn gap_of_run(
        &self,
        reader: &mut Reader,
        lossy: &[&Strand],
        cut: &[bool],
        (point, length): (&[isize], usize),
    ) -> f64 {
        let (lattice, units, first) = (reader.lattice, self.units, self.block.number(point));
        with_wide_vectors(
            #[inline(always)]
            || {
                let mut gap = 0.0;
                if !units.is_plain {
                    let [lows, highs] = self.surpluses(reader, point, length);
                    let cells = lows.iter_mut().zip(&*highs).zip(&cut[first..]);
                    for ((low, &high), &is_inside) in cells {
                        let (least, most) = if is_inside {
                            (-high, -*low)
                        } else {
                            (*low, high)
                        };
                        *low = units.lost_of_terminal(least, most);
                    }
                    gap += sum(lows);
                }
                for strand in lossy {
                    let Some(part) = strand.sheaf.tails.part_of_run(point, length) else {
                        continue;
                    };
                    let [tails, heads] = [0, strand.distance].map(|it| {
                        &cut[(first + part.start).wrapping_add_signed(it)..][..part.len()]
                    });
                    if tails != heads
                        && let Some((_, run)) =
                            reader.arcs((&strand.sheaf, &strand.sheaf.tails), point, length)
                    {
                        let error = units.error(&lattice.neighbours[strand.sheaf.offset].1);
                        for ((weight, &tail), &head) in run.iter_mut().zip(tails).zip(heads) {
                            let is_cut = (tail != head) & (tail | !lattice.is_directed);
                            let lost = units.lost_of_arc(*weight, error);
                            *weight = if is_cut { lost } else { 0.0 };
                        }
                        gap += sum(run);
                    }
                }
                gap
            },
        )
    }
}
