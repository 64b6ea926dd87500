//! What every writer of solutions is given.

use crate::model::amount::Amounts;
use crate::model::grid::Block;
use crate::model::network::{FlowPath, NodeIds, Wide};
use crate::model::sum::Sum;
use crate::{Network, Quantity, Result, Solution, Statistics};

/// The latest version of the layouts. Version 2 may give bounds in place of the value. A solution
/// with a value is still written as version 1, which every release reads.
pub(super) const VERSION: u64 = 2;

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
    /// A lower bound, if `value` is only an upper one.
    pub lower: Option<u128>,
    /// Whether the bounds are given even if the value is proven.
    pub states_bounds: bool,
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
            lower: solution.lower,
            states_bounds: false,
            unit_capacities: network.unit_capacities,
            columns: network.columns.as_deref(),
        }
    }

    /// For a proven value, with no pieces that hold amounts.
    pub fn of_sum(ids: &'a NodeIds, arcs: usize, value: &'a Sum) -> Self {
        Self {
            ids,
            arcs,
            decimals: 0,
            value: 0,
            sum: Some(value),
            wide: None,
            lower: None,
            states_bounds: false,
            unit_capacities: None,
            columns: None,
        }
    }

    pub(super) fn version(&self) -> u64 {
        self.lower.map_or(1, |_| VERSION)
    }

    /// The value with every digit, or `unbounded`, if it is proven.
    pub(super) fn value(&self) -> Option<String> {
        self.lower.is_none().then(|| self.upper())
    }

    /// The lower and the upper bound, if they are to be given.
    pub(super) fn bounds(&self) -> Option<[String; 2]> {
        let lower = self
            .lower
            .map(|it| Quantity::scaled(it, self.decimals).to_string());
        let lower = lower.or_else(|| self.states_bounds.then(|| self.upper()))?;
        Some([lower, self.upper()])
    }

    fn upper(&self) -> String {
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
    /// The ids of nodes on the source side of a grid, for the formats that hold no mask.
    SourceCells(&'a [u64]),
    /// The shape of a grid, its next [slab](Block::slabs), and which cells of that are on the source
    /// side. Only HDF5 holds it.
    #[cfg_attr(not(feature = "hdf5"), allow(dead_code))]
    Mask(&'a [usize], &'a Block, &'a [bool]),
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
