//! `tsdpa solve` on a grid file. Each rank reads one block, and rank 0 writes the mask slab by slab.

use super::divide::Division;
use crate::apps::grid::{cut_as_arcs, joined};
use crate::cli::input::InputArgs;
use crate::cli::load::Load;
use crate::cli::output::{self, Output};
use crate::comm::Comm;
use crate::io::formats::hdf5::GridFile;
use crate::io::formats::solution::{self, Piece, SolutionFormat, Summary};
use crate::model::grid::{Block, Lattice};
use crate::model::network::NodeIds;
use crate::model::sum::Sum;
use crate::run::{Run, progress};
use crate::solve::grid::{GridSolver, balanced, cost};
use crate::{Algorithm, CutSide, Options, Result, Statistics};

/// One rank's part of the answer.
struct Solved {
    blocks: Vec<Block>,
    /// Those of this rank's block.
    marks: Vec<bool>,
    /// Complete on rank 0, like the statistics.
    value: Sum,
    statistics: Statistics,
}

/// Whether rank 0's input is a grid file that can be solved on its arrays. `need` is an option that
/// takes a list of arcs. Collective.
pub(in crate::cli) fn applies(
    comm: &Comm,
    input: &InputArgs,
    need: Option<&str>,
    load: Option<Load>,
) -> Result<bool> {
    let is_grid = comm.is_root() && GridFile::probe(&input.network).is_some();
    let need = need.or((!input.is_taken_as_it_is()).then_some("the options for the input"));
    if !comm.any(is_grid) {
        return Ok(false);
    }
    let applies = comm.on_root(|| match need {
        Some(need) if load == Some(Load::Distributed) => Err(input.error(format!(
            "for {need}, rank 0 must hold the grid as a list of arcs; leave out --load distributed"
        ))),
        Some(need) => {
            log::info!("for {need}, the grid is read as a list of arcs, which takes more memory");
            Ok(false)
        }
        None => Ok(true),
    })?;
    Ok(comm.any(applies == Some(true)))
}

/// Loads, solves and writes to rank 0's `output`. The job began at `start`. Collective.
pub(in crate::cli) fn run(
    comm: &Comm,
    (input, load): (&InputArgs, Option<Load>),
    output: Option<Output>,
    options: &Options,
    start: f64,
) -> Result<()> {
    if comm.is_root() {
        progress::phase("read");
    }
    let file = super::open(input);
    comm.on_root(|| {
        file.as_ref()
            .ok_or_else(|| input.error("it has changed"))?
            .warn()
    })?;
    let named = match options.algorithm {
        Algorithm::Auto => options.partition.map(|_| "--partition".into()),
        name => Some(format!("--algorithm {name}")),
    };
    let is_named = named.is_some();
    let division = Division::of(comm, (file.as_ref(), input), (load, named), options)?;
    let solved = solve(comm, file.as_ref(), division, is_named, options, start);
    let solved = solved.map_err(|error| match &file {
        Some(file) => file.blamed(error),
        None => error,
    })?;
    write(
        comm,
        output.zip(file.as_ref().map(GridFile::outline)),
        solved,
        options,
    )
}

fn solve(
    comm: &Comm,
    file: Option<&GridFile>,
    division: Division,
    is_named: bool,
    options: &Options,
    start: f64,
) -> Result<Solved> {
    let (mut blocks, side) = (division.blocks, options.cut.unwrap_or(CutSide::Source));
    let read = |blocks: &[Block]| {
        comm.agree(match file.zip(blocks.get(comm.rank())) {
            Some((file, block)) => file.read(block, &file.outline().surroundings(block)),
            None if blocks.len() == 1 => Ok(Lattice::of_zeros(blocks[0].shape())),
            None => Ok(file
                .expect("all ranks see a file that is shared out")
                .outline()
                .clone()),
        })
    };
    let mut lattice = read(&blocks)?;
    let sample = division.optional.as_ref();
    if let Some(better) = sample.and_then(|it| balanced(comm, &lattice, it, &blocks)) {
        lattice.drop_weights();
        (lattice, blocks) = (read(&better)?, better);
    }
    let read_seconds = comm.now() - start;

    let (marks, value, mut statistics) = if is_named {
        let found = cut_as_arcs(comm, options, &lattice, side)?;
        let value = cost(comm, &lattice, &blocks, &found.mask)?;
        (found.mask, value, found.statistics)
    } else {
        let mut run = Run::start(comm, options);
        run.keeps_spread = blocks.len() > 1 && sample.is_none();
        let mut solver =
            GridSolver::in_blocks(&run, blocks).within(sample.is_some(), division.root_bytes);
        let (marks, lets_go) = loop {
            let lets_go =
                division.is_tight && !comm.any(solver.reads_weights_again(&mut run, &lattice)?);
            if lets_go {
                log::debug!("the weights are freed during the solve, and read again for the value");
                lattice.drop_weights();
            }
            match solver.try_cut(&mut run, &lattice, side)? {
                Some(marks) => break (marks, lets_go),
                None => lattice = read(solver.blocks())?,
            }
        };
        blocks = solver.blocks().to_vec();
        drop(solver);
        if lets_go {
            lattice = read(&blocks)?;
        }
        let value = cost(comm, &lattice, &blocks, &marks)?;
        let mut statistics = run.finish();
        if let Some((first, later)) = division.reason.zip(statistics.reason.as_ref()) {
            statistics.reason = Some(format!("{first}; {later}"));
        }
        (marks, value, statistics)
    };
    statistics.seconds.read = read_seconds;
    statistics
        .details
        .insert("shape".into(), lattice.shape.into());
    Ok(Solved {
        blocks,
        marks,
        value,
        statistics,
    })
}

fn write(
    comm: &Comm,
    target: Option<(Output, &Lattice)>,
    solved: Solved,
    options: &Options,
) -> Result<()> {
    let blocks = &solved.blocks;
    let whole = (blocks.iter()).fold(blocks[0].clone(), |all, it| all.around(it));
    let (shape, cells) = (whole.shape(), whole.cell_count());
    let (ids, mut is_hdf5) = (NodeIds::counted_from_one(cells + 2), false);
    let begun = target.map(|(output, outline)| {
        progress::phase("write");
        let summary = Summary::of_sum(&ids, super::arc_count(outline), &solved.value);
        let (file, format) = output.into_parts();
        is_hdf5 = format == SolutionFormat::Hdf5;
        solution::begin(file, format, summary, &solved.statistics)
    });
    let mut writer = comm.agree(begun.transpose())?;
    let mut result = Ok(());
    // After a failure rank 0 still takes what the others send.
    let mut put = |piece: Piece| {
        if let Some(writer) = writer.as_mut().filter(|_| result.is_ok()) {
            result = writer.write(piece);
        }
    };
    if options.cut.is_some() {
        let mut next_id = 1;
        for slab in whole.slabs() {
            let marks = joined(comm, &slab, blocks, &solved.marks);
            if is_hdf5 {
                put(Piece::Mask(&shape, &slab, &marks));
            } else {
                let inside = (next_id..).zip(&marks).filter(|it| *it.1);
                put(Piece::SourceCells(&Vec::from_iter(inside.map(|it| it.0))));
            }
            next_id += marks.len() as u64;
        }
        put(Piece::SourceCells(&[next_id]));
    }
    comm.agree(result)?;
    output::finish(comm, writer.map(|it| (it, solved.statistics.clone())))
}
