//! Solutions in files: text, JSON, HDF5 and CSV.

mod collector;
mod grid;
#[cfg_attr(not(feature = "hdf5"), path = "without_hdf5.rs")]
mod hdf5;
mod json;
mod pieces;
mod read;
mod table;
mod text;

pub(crate) use grid::Saved;
pub(crate) use json::costs;
pub(crate) use pieces::{ArcAmounts, Piece, SolutionWriter, Summary};
#[cfg(any(fuzzing, test))]
pub(super) use read::read;
pub(crate) use read::{read_flows, read_solution};
pub(crate) use table::Rows;

use super::OutputFile;
use crate::model::grid::Block;
use crate::model::network::for_each_path;
use crate::{Network, Result, Solution, Statistics};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SolutionFormat {
    Text,
    Json,
    Hdf5,
    Table(Rows),
}

/// Starts a solution in `file`.
pub(crate) fn begin<'a>(
    file: OutputFile,
    format: SolutionFormat,
    summary: Summary<'a>,
    statistics: &Statistics,
) -> Result<Box<dyn SolutionWriter + 'a>> {
    Ok(match format {
        SolutionFormat::Text => Box::new(text::Writer::begin(file, summary, statistics)?),
        SolutionFormat::Hdf5 => hdf5::begin(file, summary, statistics)?,
        SolutionFormat::Table(rows) => Box::new(table::Writer::begin(file, summary, rows)?),
        SolutionFormat::Json => Box::new(json::Writer::begin(file, summary, statistics)),
    })
}

/// Writes the cut of `solution` if it has one, and its flow as arcs, as paths, or both.
pub(crate) fn write_pieces(
    writer: &mut dyn SolutionWriter,
    network: &Network,
    solution: &Solution,
    as_arcs: bool,
    as_paths: bool,
) -> Result<()> {
    if let Some(amounts) = solution.flows.as_ref().filter(|_| as_arcs) {
        let (tails, heads) = (&network.tails, &network.heads);
        writer.write(Piece::Flows(ArcAmounts {
            tails,
            heads,
            amounts,
        }))?;
    }
    if let Some(cut) = &solution.cut {
        writer.write(Piece::SourceSide(&cut.source_nodes().collect::<Vec<_>>()))?;
        if let Some(shape) = &network.grid_shape {
            let whole = Block::of_shape(shape);
            let mut rest = &cut.source_side[..];
            for slab in whole.slabs() {
                let marks = rest.split_off(..slab.cell_count());
                writer.write(Piece::Mask(
                    shape,
                    &slab,
                    marks.expect("each cell is a node"),
                ))?;
            }
        }
        let arcs = || cut.arcs.iter().map(|&arc| arc as usize);
        writer.write(Piece::CutArcs(ArcAmounts {
            tails: &arcs().map(|arc| network.tails[arc]).collect::<Vec<_>>(),
            heads: &arcs().map(|arc| network.heads[arc]).collect::<Vec<_>>(),
            amounts: &arcs().map(|arc| network.capacities.get(arc)).collect(),
        }))?;
        if !network.node_limits.is_empty() {
            let limit = |&node: &u32| Some((node, network.node_limit(node)?));
            writer.write(Piece::CutNodes(
                &cut.nodes.iter().filter_map(limit).collect::<Vec<_>>(),
            ))?;
        }
    }
    if let Some(flows) = solution.flows.as_ref().filter(|_| as_paths) {
        writer.write(Piece::Paths(&[]))?;
        for_each_path(network, flows, |path| {
            writer.write(Piece::Paths(std::slice::from_ref(path)))
        })?;
    }
    Ok(())
}
