//! What every writer of solutions is given.

use crate::model::amount::Amounts;
use crate::model::network::{FlowPath, NodeIds, Wide};
use crate::model::sum::Sum;
use crate::{Network, Quantity, Result, Solution, Statistics};

/// The version of the text and JSON layouts. It rises when an old reader would misread them.
pub(super) const VERSION: u64 = 1;

/// What a writer must know before the first piece.
#[derive(Clone, Copy)]
pub(crate) struct Summary<'a> {
    pub ids: &'a NodeIds,
    pub arcs: usize,
    /// The value and every amount of a piece count in ten to the power minus this.
    pub decimals: u32,
    pub value: u128,
    /// The value of a wide network.
    pub sum: Option<&'a Sum>,
    /// The table of a wide network, of which the capacities in pieces are entries.
    pub wide: Option<&'a Wide>,
    /// Why every capacity is 1, if the reader made it so.
    pub unit_capacities: Option<&'static str>,
    /// Which columns the reader took, if it had a choice.
    pub columns: Option<&'a str>,
}

impl<'a> Summary<'a> {
    pub fn of(network: &'a Network, solution: &'a Solution) -> Self {
        Self {
            ids: &network.ids,
            arcs: network.arc_count(),
            decimals: solution.decimals,
            value: solution.value,
            sum: solution.sum.as_ref(),
            wide: network.wide.as_ref(),
            unit_capacities: network.unit_capacities,
            columns: network.columns.as_deref(),
        }
    }

    /// The value with every digit, or `unbounded`.
    pub fn value(&self) -> String {
        let scaled = || Quantity::scaled(self.value, self.decimals).to_string();
        self.sum.map_or_else(scaled, Sum::to_string)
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
    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, u32, u128)> {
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
    /// The arcs of a network that lie in every minimum cut, and in only some, by index. One piece
    /// holds them all.
    Bottlenecks(&'a Network, [(&'static str, &'a [usize]); 2]),
}

/// Writes a solution in pieces, so that no rank need hold all of it.
pub(crate) trait SolutionWriter {
    fn write(&mut self, piece: Piece) -> Result<()>;
    /// Ends the file and commits it. `statistics` now has the total time.
    fn finish(self: Box<Self>, statistics: &Statistics) -> Result<()>;
}
