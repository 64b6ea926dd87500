//! Solutions in files: text, JSON and HDF5.

mod json;
mod read;
mod text;

pub(crate) use json::costs;
#[cfg(feature = "hdf5")]
pub(super) use json::description;
pub(super) use read::Collector;
#[cfg(any(fuzzing, test))]
pub(super) use read::read;
pub(crate) use read::{read_flows, read_solution};

use super::OutputFile;
use crate::model::amount::Amounts;
use crate::model::network::{FlowPath, NodeIds, for_each_path};
use crate::{Network, Quantity, Result, Solution, Statistics};

/// The version of the text and JSON layouts. It rises when an old reader would misread them.
const VERSION: u64 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SolutionFormat {
    Text,
    Json,
    Hdf5,
}

/// What a writer must know before the first piece.
#[derive(Clone, Copy)]
pub(crate) struct Summary<'a> {
    pub ids: &'a NodeIds,
    pub arcs: usize,
    /// The value and every amount of a piece count in ten to the power minus this.
    pub decimals: u32,
    pub value: u128,
    /// Why every capacity is 1, if the reader made it so.
    pub unit_capacities: Option<&'static str>,
    /// Which columns the reader took, if it had a choice.
    pub columns: Option<&'a str>,
}

impl<'a> Summary<'a> {
    pub fn of(network: &'a Network, solution: &Solution) -> Self {
        Self {
            ids: &network.ids,
            arcs: network.arc_count(),
            decimals: solution.decimals,
            value: solution.value,
            unit_capacities: network.unit_capacities,
            columns: network.columns.as_deref(),
        }
    }

    pub fn value(&self) -> Quantity {
        Quantity::scaled(self.value, self.decimals)
    }
}

/// Arcs, by the indices of their ends, with an amount for each.
#[derive(Clone, Copy)]
pub(crate) struct ArcAmounts<'a> {
    pub tails: &'a [u32],
    pub heads: &'a [u32],
    pub amounts: &'a Amounts,
}

impl ArcAmounts<'_> {
    fn iter(&self) -> impl Iterator<Item = (u32, u32, u128)> {
        let ends = self.tails.iter().zip(self.heads);
        ends.zip(self.amounts.iter())
            .map(|((&tail, &head), amount)| (tail, head, amount))
    }
}

/// Part of a solution. Pieces come in the order of these kinds, any number of each. A list that is
/// asked for needs at least one piece, which may be empty.
#[derive(Clone, Copy)]
pub(crate) enum Piece<'a> {
    /// The flows of the next arcs in input order.
    Flows(ArcAmounts<'a>),
    SourceSide(&'a [u32]),
    /// Arcs of the cut, with their capacities.
    CutArcs(ArcAmounts<'a>),
    /// Nodes of the cut, with their limits.
    CutNodes(&'a [(u32, u128)]),
    Paths(&'a [FlowPath]),
}

/// Writes a solution in pieces, so that no rank need hold all of it.
pub(crate) trait SolutionWriter {
    fn write(&mut self, piece: Piece) -> Result<()>;
    /// Ends the file and commits it. `statistics` now has the total time.
    fn finish(self: Box<Self>, statistics: &Statistics) -> Result<()>;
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
        SolutionFormat::Hdf5 => super::hdf5::begin_solution(file, summary, statistics)?,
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
