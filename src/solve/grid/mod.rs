//! Exact minimum cuts of grids, from their arrays and with no list of arcs.
//!
//! Each rank solves one [block](mod@block) on diagonals, in whole units. That decides nearly every
//! cell. What rounding or the other blocks leave open is a small [kernel](mod@kernel), whose cut is
//! exact too. One core is the case of a single block.

mod balance;
mod block;
mod divide;
mod halo;
mod kernel;
mod layout;
mod runs;
mod stroke;
mod survey;
#[cfg(test)]
mod tests;
mod units;
mod value;

pub(crate) use balance::balanced;
pub(crate) use divide::Sample;
pub(crate) use value::cost;

use self::block::Decider;
use self::layout::Layout;
use self::survey::Survey;
use crate::flow::kept::TO_THE_END;
use crate::model::grid::{Block, Cells, Lattice, Weights, terminal_fault};
use crate::model::network::MAX_NODES_OR_ARCS;
use crate::model::statistics::{Phase, Work};
use crate::regions::Side;
use crate::run::Run;
use crate::support::memory;
use crate::verify::grid::Witness;
use crate::{Algorithm, CutSide, Error, Result};

/// One rank's solver of a grid, which is kept while terminal weights change.
///
/// Every call gets the same lattice. It needs the terminal weights of the rank's block, and the mask
/// and the neighbour weights of that block's [surroundings](Lattice::surroundings).
pub(crate) struct GridSolver {
    /// Rank `r` has `blocks[r]`, if there are so many.
    blocks: Vec<Block>,
    rank: usize,
    /// Why there are so many.
    reason: Option<String>,
    /// Whether the ranks may leave the grid to rank 0.
    may_give_up: bool,
    root_bytes: u64,
    /// `None` until it is built. Inside, `None` for a block that has no solver.
    decider: Option<Option<Box<dyn Decider>>>,
    /// The work that earlier cuts have reported.
    reported: Work,
    /// The last cut of a single block, while the decider knows of all changes since.
    last: Option<(CutSide, Vec<Side>)>,
}

impl GridSolver {
    /// For a grid that every rank holds whole. It takes as many of the ranks as will gain. Collective.
    pub fn choosing(run: &Run, lattice: &Lattice) -> Self {
        let (whole, ranks) = (lattice.whole(), run.comm.size());
        let sample = (ranks > 1).then(|| Sample::of(lattice, &whole));
        let least = whole.cell_count().div_ceil(MAX_NODES_OR_ARCS).min(ranks);
        let (blocks, reason) = match sample.map(|it| {
            (
                it.useful_ranks(whole.cell_count(), ranks, &run.options.tuning.ranks),
                it,
            )
        }) {
            Some((Ok(count), sample)) => {
                let even = sample.blocks(&lattice.shape, count);
                let better = (least <= 1).then(|| balanced(run.comm, lattice, &sample, &even));
                (better.flatten().unwrap_or(even), None)
            }
            Some((Err(_), sample)) if least > 1 => (sample.blocks(&lattice.shape, ranks), None),
            Some((Err(why), _)) => (vec![whole], Some(format!("one core is faster, as {why}"))),
            None => (vec![whole], None),
        };
        Self {
            reason,
            may_give_up: least <= 1,
            ..Self::in_blocks(run, blocks)
        }
    }

    /// Lets [`Self::try_cut`] give up, or else says how much memory rank 0 has for a kernel.
    #[cfg_attr(not(feature = "hdf5"), allow(dead_code))]
    pub fn within(self, may_give_up: bool, root_bytes: u64) -> Self {
        Self {
            may_give_up,
            root_bytes,
            ..self
        }
    }

    /// For `blocks` that fill the grid, and are no more than the ranks.
    pub fn in_blocks(run: &Run, blocks: Vec<Block>) -> Self {
        Self {
            blocks,
            rank: run.comm.rank(),
            reason: None,
            may_give_up: false,
            root_bytes: u64::MAX,
            decider: None,
            reported: Work::default(),
            last: None,
        }
    }

    /// Those of the last cut.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// For each cell of this rank's block, whether it is on the source side of the minimum cut nearest
    /// `side`. If the ranks may give up, rank 0 needs all weights. Collective.
    pub fn cut(&mut self, run: &mut Run, lattice: &Lattice, side: CutSide) -> Result<Vec<bool>> {
        loop {
            if let Some(marks) = self.try_cut(run, lattice, side)? {
                return Ok(marks);
            }
        }
    }

    /// The same, or `None` if the ranks gave up. The grid is then one block. Collective.
    pub fn try_cut(
        &mut self,
        run: &mut Run,
        lattice: &Lattice,
        side: CutSide,
    ) -> Result<Option<Vec<bool>>> {
        let (comm, is_shared) = (run.comm, self.blocks.len() > 1);
        self.build(run, lattice)?;
        run.enter(if is_shared {
            Phase::Stage1
        } else {
            Phase::Stage2
        });
        let own = self.blocks.get(self.rank);
        let last = self.last.take().filter(|it| it.0 == side).map(|it| it.1);
        let mut sides = match self.decider.as_mut().and_then(Option::as_mut) {
            Some(decider) => decider.decide(lattice, side, last),
            None => own.map_or(Vec::new(), |block| {
                let mut sides = memory::filled(block.cell_count(), Side::Open);
                block::leave_out(lattice, block, &mut sides);
                sides
            }),
        };
        self.decide_more(run, lattice, side, &mut sides);
        self.report(run);
        let open = open_cells(&sides);
        let [count, cells] = [open.len(), sides.len()].map(|it| comm.sum(it as u64));
        let share = count as f64 / cells.max(1) as f64;
        if is_shared {
            run.statistics.rounds += 1;
            run.detail("kernel_shares", vec![share]);
        }
        if is_shared && self.may_give_up && share > run.options.tuning.ranks.most_share_of_a_grid {
            let reason = Some("settling proved too little, and one core took over".into());
            *self = Self {
                reason,
                ..Self::in_blocks(run, vec![lattice.whole()])
            };
            return Ok(None);
        }
        run.detail("regions", self.blocks.len());
        run.detail("open_cells", count);
        if count > 0 {
            run.enter(Phase::Stage2);
            kernel::solve(
                run,
                (lattice, &self.blocks),
                (&open, &mut sides),
                side,
                self.root_bytes,
            )?;
        }
        let marks = memory::collect(sides.iter().map(|&it| it == Side::Source));
        self.last = (!is_shared).then_some((side, sides));
        Ok(Some(marks))
    }

    /// Adds what the second drain proves within its budget, which rests on the first drains of all ranks.
    /// So that none waits for those, each begins with what a pass over all blocks would allow. Collective.
    fn decide_more(&mut self, run: &Run, lattice: &Lattice, side: CutSide, sides: &mut [Side]) {
        // A block that stays open becomes a list of arcs, which takes several times its memory.
        let allowed = |effort| match self.may_give_up {
            true => run.options.tuning.ranks.second_drain(effort),
            false => TO_THE_END,
        };
        let mut decider = self.decider.as_mut().and_then(Option::as_mut);
        let (effort, pass) = (decider.as_ref()).map_or((0, 0), |it| (it.effort(), it.pass()));
        let own_cells = self.blocks.get(self.rank).map_or(0, Block::cell_count);
        let own_share = own_cells.max(1) as f64 / lattice.whole().cell_count() as f64;
        let advance = allowed((pass as f64 / own_share) as u64);
        decider
            .take_if(|it| !it.turn_links(lattice) || it.decide_more(lattice, side, advance, sides));
        let rest = allowed(run.comm.sum(effort)).saturating_sub(advance);
        if let Some(decider) = decider.filter(|_| rest > 0) {
            decider.decide_more(lattice, side, rest, sides);
        }
    }

    /// After a cut of `lattice`, does now what the first small change would need.
    pub fn prepare_changes(&mut self, lattice: &Lattice) {
        if let (Some(Some(decider)), Some(_)) = (&mut self.decider, &self.last) {
            decider.prepare_changes(lattice);
        }
    }

    /// Builds the solver, and says whether this rank's next cut needs more of `lattice` than its
    /// offsets and its mask. Collective.
    pub fn reads_weights_again(&mut self, run: &mut Run, lattice: &Lattice) -> Result<bool> {
        self.build(run, lattice)?;
        let decider = self.decider.as_ref().and_then(Option::as_ref);
        Ok(self.blocks.len() > 1 || self.rank == 0 && !decider.is_some_and(|it| it.is_lossless()))
    }

    /// The flow of this rank's last cut, if the weights are plain integers.
    pub fn witness(&self) -> Option<&dyn Witness> {
        self.decider.as_ref()?.as_ref()?.witness()
    }

    fn build(&mut self, run: &mut Run, lattice: &Lattice) -> Result<()> {
        let sheaves = lattice.sheaves();
        let own = self
            .blocks
            .get(self.rank)
            .filter(|it| self.decider.is_none() && !it.is_empty());
        let survey = own.map(|block| match block.cell_count() {
            cells if cells > MAX_NODES_OR_ARCS => Err(Error::Invalid(format!(
                "one rank would hold {cells} cells of the grid, and can hold {MAX_NODES_OR_ARCS}; use more ranks"
            ))),
            _ => Survey::of(lattice, &sheaves, block),
        });
        // Other blocks read the weights of their links, so all are checked first.
        let survey = run.comm.agree(survey.transpose())?;
        if self.decider.is_none() {
            let layout = own
                .zip(survey)
                .and_then(|(block, it)| Layout::new(lattice, &sheaves, block, &it));
            self.decider = Some(layout.map(|it| block::decider(lattice, it, &run.options.tuning)));
            self.reported = Work::default();
        }
        Ok(())
    }

    /// Says in the statistics what ran, and adds its work.
    fn report(&mut self, run: &mut Run) {
        let account = self
            .decider
            .as_ref()
            .and_then(Option::as_ref)
            .map(|it| it.account());
        let (mut algorithm, mut reason) = (
            Algorithm::Pseudoflow,
            "the grid is solved as a list of arcs".into(),
        );
        if let Some((work, engine, why)) = account {
            run.work.steps += work.steps - self.reported.steps;
            run.work.hand_overs += work.hand_overs - self.reported.hand_overs;
            (self.reported, algorithm, reason) = (work, engine.into(), why);
        }
        if self.blocks.len() > 1 {
            (algorithm, reason) = (
                Algorithm::Settle,
                format!(
                    "each of {} blocks can decide most of its cells",
                    self.blocks.len()
                ),
            );
        }
        run.statistics.algorithm = algorithm;
        run.statistics.reason = Some(match &self.reason {
            Some(earlier) => format!("{earlier}; {reason}"),
            None => reason,
        });
    }

    /// Gives new terminal weights to the `cells` with these numbers: one for each, or one for all. Of
    /// a cell that is named twice, the last counts. `solvers` are those of this whole `lattice`.
    pub fn set_terminals(
        solvers: &mut [Self],
        lattice: &mut Lattice,
        cells: &[usize],
        [source, sink]: [&Cells; 2],
    ) -> Result<()> {
        let (whole, mut point) = (lattice.whole(), vec![0; lattice.shape.len()]);
        let [new_source, new_sink] = [source, sink].map(|values| {
            assert!([1, cells.len()].contains(&values.len()));
            let all = Block::of_shape(&[cells.len()]);
            Weights::strided(values.clone(), 0, &[(values.len() > 1).into()], &all)
        });
        let mut changed = vec![Vec::new(); solvers.len()];
        for (&cell, place) in cells.iter().zip(0..) {
            assert!(cell < whole.cell_count());
            whole.locate(cell, &mut point);
            let fault = terminal_fault(
                &point,
                new_source.estimate(&[place]),
                new_sink.estimate(&[place]),
            );
            fault
                .filter(|_| lattice.is_inside_mask(&point))
                .map_or(Ok(()), Err)?;
            for (solver, own) in solvers.iter().zip(&mut changed) {
                let block = solver
                    .blocks
                    .get(solver.rank)
                    .filter(|it| it.contains(&point));
                own.extend(block.map(|it| it.number(&point) as u32));
            }
        }
        for (solver, own) in solvers.iter_mut().zip(&mut changed) {
            own.sort_unstable();
            own.dedup();
            match own.len() <= stroke::most_to_follow(whole.cell_count()) {
                true => solver.prepare_changes(lattice),
                false => solver.last = None,
            }
            if let Some(Some(decider)) = &mut solver.decider {
                decider.before_change(lattice, own);
            }
        }
        let keeps_estimates =
            lattice.source.assign(&whole, cells, source) & lattice.sink.assign(&whole, cells, sink);
        for (solver, own) in solvers.iter_mut().zip(&changed) {
            (solver.decider).take_if(|it| {
                it.as_mut()
                    .is_some_and(|it| !(keeps_estimates && it.after_change(lattice, own)))
            });
        }
        Ok(())
    }
}

fn open_cells(sides: &[Side]) -> Vec<u32> {
    /// Few cells are open, and a look at this many at once takes a few instructions.
    const BATCH: usize = 64;
    let has_open = |batch: &[Side]| {
        batch
            .iter()
            .fold(false, |any, &it| any | (it == Side::Open))
    };
    let batches = sides
        .chunks(BATCH)
        .zip((0..).step_by(BATCH))
        .filter(|it| has_open(it.0));
    let cells = batches.flat_map(|(batch, first)| batch.iter().zip(first..));
    cells
        .filter_map(|(&side, cell)| (side == Side::Open).then_some(cell))
        .collect()
}
