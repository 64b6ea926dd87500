//! Grids that a program holds whole: images and volumes, cut once or again after changes.

mod builder;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;
use std::sync::Mutex;

use self::builder::GridWeights;
use crate::comm::{self, Comm};
use crate::model::grid::{Block, Cells, Lattice, UNBOUNDED};
use crate::model::sum::Sum;
use crate::run::Run;
use crate::solve::grid::{GridSolver, cost};
use crate::support::memory;
use crate::{Algorithm, CutSide, Error, Options, Result, Statistics};

/// This module's part of the public interface.
pub(crate) mod api {
    pub use super::builder::{GridBuilder, GridWeights};
    pub use super::{Grid, GridCost, GridCut};
}

/// An image or a volume whose cells are to be divided in two at the least cost. A
/// [`GridBuilder`](crate::GridBuilder) makes one.
///
/// It keeps its flow, so a cut after [`set_terminals`](Self::set_terminals) takes little work.
pub struct Grid<'a> {
    lattice: Lattice<'a>,
    /// The solvers of the ranks that this process ran in the last cut. A cut takes them out while it
    /// works, so that none is left half-changed.
    solvers: Vec<GridSolver>,
    /// Those ranks, and how many there were in all.
    team: (Range<usize>, usize),
}

/// A minimum cut of a [`Grid`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GridCut {
    /// For each cell, whether it is on the source side.
    pub mask: Vec<bool>,
    /// What ran, and what it cost.
    pub statistics: Statistics,
}

/// What a mask costs, exactly. It may be negative, and it displays with every digit.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct GridCost(Sum);

impl GridCost {
    /// The nearest double; infinity if the mask cuts an infinite weight.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64()
    }
}

impl fmt::Display for GridCost {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl fmt::Debug for Grid<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Grid");
        (fields.field("shape", &self.lattice.shape)).finish_non_exhaustive()
    }
}

impl<'a> Grid<'a> {
    pub(crate) fn of(lattice: Lattice<'a>) -> Self {
        Self {
            lattice,
            solvers: Vec::new(),
            team: (0..0, 0),
        }
    }

    /// Finds a cheapest mask in this process. Of several, it is the one with the fewest cells on the
    /// source side or, if `options.cut` is [`CutSide::Sink`], with the most.
    ///
    /// `options.threads` share the arrays. A named algorithm works on a list of arcs, and starts
    /// afresh each time. Fails if a weight is NaN, a neighbour weight is negative, every mask costs
    /// infinity, or `options.flows` is set.
    pub fn cut(&mut self, options: &Options) -> Result<GridCut> {
        let threads = options.threads.max(1);
        let kept = self.take_solvers((0..threads, threads)).into_iter();
        let mut kept = Vec::from_iter(kept.map(|it| Mutex::new(Some(it))));
        kept.resize_with(threads, Mutex::default);
        let job = |comm: &Comm| {
            let mut own = kept[comm.rank()].lock().expect("one thread has each");
            cut(comm, options, &self.lattice, &mut own)
        };
        let found = comm::first_cause(comm::run_threads(threads, job)?)?;
        let solvers = kept.into_iter().map(|it| it.into_inner().ok().flatten());
        self.solvers = solvers.flatten().collect();
        Ok(found)
    }

    /// [`cut`](Self::cut) on the ranks of `communicator`, each of which solves a block.
    ///
    /// Every rank calls this with the same grid and options, and gets the whole mask. The statistics
    /// are complete on rank 0. All else is as for [`solve_on`](crate::solve_on).
    #[cfg(not(python))]
    pub fn cut_on(
        &mut self,
        communicator: &impl comm::Communicator,
        options: &Options,
    ) -> Result<GridCut> {
        comm::run_on(communicator, |comm| self.cut_on_ranks(comm, options))
    }

    /// Collective.
    pub(crate) fn cut_on_ranks(&mut self, comm: &Comm, options: &Options) -> Result<GridCut> {
        let mut own = self.take_solvers((comm.rank()..comm.rank() + 1, comm.size()));
        // If one rank has lost its solver, all must start again.
        let is_lost = comm.any(own.is_empty());
        let mut own = own.pop().filter(|_| !is_lost);
        let mut found = cut(comm, options, &self.lattice, &mut own)?;
        self.solvers.extend(own);
        let mut bytes = bytemuck::cast_slice::<bool, u8>(&found.mask).to_vec();
        bytes.resize(self.cell_count(), 0);
        comm.broadcast_into(&mut bytes);
        found.mask = bytes.into_iter().map(|it| it != 0).collect();
        Ok(found)
    }

    /// The kept solvers, if they were made for this `team`.
    fn take_solvers(&mut self, team: (Range<usize>, usize)) -> Vec<GridSolver> {
        let solvers = std::mem::take(&mut self.solvers);
        match std::mem::replace(&mut self.team, team.clone()) == team {
            true => solvers,
            false => Vec::new(),
        }
    }

    /// What `mask` costs, which has one entry for each cell and is true on the source side. For a
    /// minimum cut of a grid without negative weights, that is the value of the maximum flow.
    pub fn cost(&self, mask: &[bool]) -> Result<GridCost> {
        let (whole, cells) = (self.lattice.whole(), self.cell_count());
        if mask.len() != cells {
            let cause = format!("the mask has {} cells, and the grid {cells}", mask.len());
            return Err(Error::Invalid(cause));
        }
        if self.solvers.is_empty() {
            self.lattice.check(&whole)?;
        }
        cost(&Comm::alone(), &self.lattice, &[whole], mask).map(GridCost)
    }

    /// After a cut, does now what the first [`set_terminals`](Self::set_terminals) would have to do, so
    /// that it is as quick as the later ones. This takes a tenth to a half of the time of the cut.
    pub fn prepare_changes(&mut self) {
        let mut solvers = std::mem::take(&mut self.solvers);
        (solvers.iter_mut()).for_each(|it| it.prepare_changes(&self.lattice));
        self.solvers = solvers;
    }

    /// Gives new weights to the `cells` with these numbers: one for each, or one for all. Of a cell
    /// that is named twice, the last counts. If this fails, nothing has changed.
    ///
    /// The first change copies terminal weights that were borrowed.
    pub fn set_terminals<'b>(
        &mut self,
        cells: &[usize],
        source_weights: impl Into<GridWeights<'b>>,
        sink_weights: impl Into<GridWeights<'b>>,
    ) -> Result<()> {
        self.set_cells(cells, [&source_weights.into().0, &sink_weights.into().0])
    }

    pub(crate) fn set_cells(&mut self, cells: &[usize], weights: [&Cells; 2]) -> Result<()> {
        let (count, named) = (self.cell_count(), cells.len());
        if let Some(cell) = cells.iter().find(|&&it| it >= count) {
            let cause = format!("there is no cell {cell} in a grid of {count}");
            return Err(Error::Invalid(cause));
        }
        if let Some(given) = weights.iter().find(|it| ![1, named].contains(&it.len())) {
            let cause = format!("there are {} weights for {named} cells", given.len());
            return Err(Error::Invalid(cause));
        }
        if cells.is_empty() {
            return Ok(());
        }
        let mut solvers = std::mem::take(&mut self.solvers);
        let result = GridSolver::set_terminals(&mut solvers, &mut self.lattice, cells, weights);
        self.solvers = solvers;
        result
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.lattice.shape.iter().product()
    }
}

/// Cuts a grid that every rank holds, with the `solver` of an earlier cut if there is one. Rank 0
/// gets the mask. Collective.
fn cut(
    comm: &Comm,
    options: &Options,
    lattice: &Lattice,
    solver: &mut Option<GridSolver>,
) -> Result<GridCut> {
    if options.flows {
        return Err(Error::Invalid("a Grid gives cuts, but no flows".into()));
    }
    let side = options.cut.unwrap_or(CutSide::Source);
    if options.algorithm != Algorithm::Auto || options.partition.is_some() {
        return cut_as_arcs(comm, options, lattice, side);
    }
    let mut run = Run::start(comm, options);
    let solver = solver.get_or_insert_with(|| GridSolver::choosing(&run, lattice));
    let own = solver.cut(&mut run, lattice, side)?;
    Ok(GridCut {
        mask: match solver.blocks() {
            [_] => own,
            blocks => joined(comm, &lattice.whole(), blocks, &own),
        },
        statistics: run.finish(),
    })
}

/// The same by way of a list of arcs, which rank 0 makes from its whole `lattice`. Collective.
pub(crate) fn cut_as_arcs(
    comm: &Comm,
    options: &Options,
    lattice: &Lattice,
    side: CutSide,
) -> Result<GridCut> {
    let network = comm.on_root(|| Ok(lattice.to_network(None)?.0))?;
    let options = Options {
        cut: Some(side),
        ..options.clone()
    };
    let solution = crate::solve::on_any_span(comm, network.as_ref(), &options, Default::default())?;
    let found = comm.on_root(|| {
        let solution = solution.expect("rank 0 holds the solution");
        let cut = solution.cut.ok_or(Error::Invalid(UNBOUNDED.into()))?;
        let mut mask = cut.source_side;
        mask.truncate(lattice.whole().cell_count());
        Ok((mask, solution.statistics))
    })?;
    let (mask, statistics) = found.unwrap_or_default();
    Ok(GridCut { mask, statistics })
}

/// On rank 0 the marks of `region`, of which each rank has those of its `own` block. Collective.
pub(crate) fn joined(comm: &Comm, region: &Block, blocks: &[Block], own: &[bool]) -> Vec<bool> {
    /// Copies the marks of `part` between the arrays of two boxes that hold it.
    fn copy(part: &Block, (from, marks): (&Block, &[u8]), (to, places): (&Block, &mut [u8])) {
        part.for_each_run(|point, length| {
            places[to.number(point)..][..length]
                .copy_from_slice(&marks[from.number(point)..][..length]);
        });
    }
    let own: &[u8] = bytemuck::cast_slice(own);
    let parts = blocks.iter().map(|it| it.within(region)).enumerate();
    let mut all = memory::zeroed::<u8>(if comm.is_root() {
        region.cell_count()
    } else {
        0
    });
    for (rank, part) in parts.filter(|it| !it.1.is_empty()) {
        let room = || memory::zeroed::<u8>(part.cell_count());
        if comm.is_root() && rank == 0 {
            copy(&part, (&blocks[0], own), (region, &mut all));
        } else if comm.is_root() {
            let mut marks = room();
            comm.swap(&[], vec![(rank, &mut marks[..])]);
            copy(&part, (&part, &marks), (region, &mut all));
        } else if rank == comm.rank() {
            let mut marks = room();
            copy(&part, (&blocks[rank], own), (&part, &mut marks));
            comm.swap(&[(0, &marks[..])], Vec::new());
        }
    }
    all.into_iter().map(|it| it != 0).collect()
}
