//! Lower bounds and supplies in tables.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::columns::Choice;
use super::table::{self, Column, Row, Table};
use super::{Parsed, ReadOptions, name_of};
use crate::model::network::{Bounds, Supply};
use crate::{Error, Network, Quantity, Result};

#[rustfmt::skip]
const LOWER: &[&str] = &[
    "lower", "lower bound", "lower limit", "lower capacity", "low", "lb", "min flow", "minimum flow",
    "min", "minimum",
];

pub(super) fn is_lower_bound(heading: &str) -> bool {
    !Column::optional(LOWER)
        .candidates(&[heading.into()])
        .is_empty()
}

/// The column of lower bounds in a table of arcs.
pub(super) struct LowerColumn {
    column: usize,
    /// Whether a row may make two arcs, or none.
    has_ways_back: bool,
    /// With the line of each.
    bounds: Vec<(Quantity, u64)>,
}

impl LowerColumn {
    /// The column of `table`, if it has one and `options` ask for it. No row may have been read.
    pub fn find(
        table: &mut Table,
        choice: &Choice,
        file: &str,
        options: &ReadOptions,
    ) -> Result<Option<Self>> {
        match Column::optional(LOWER).candidates(table.headings())[..] {
            _ if !options.reads_bounds => Ok(None),
            [] => Ok(None),
            [(rank, one), (next, other), ..] if rank >= Column::SYNONYM || rank == next => {
                let [one, other] = [one, other].map(|place| &table.headings()[place]);
                let cause = format!(
                    "both {one:?} and {other:?} could hold the lower bounds; head only one of them lower"
                );
                Err(Error::input(file, None, cause))
            }
            [(_, place), ..] => Ok(Some(Self {
                column: table.want("lower bound", Some(place))?,
                has_ways_back: choice.has_reverse_capacity(),
                bounds: Vec::new(),
            })),
        }
    }

    /// An empty cell is 0.
    pub fn push(&mut self, row: &Row) -> Result<()> {
        let bound = (!row.text(self.column).is_empty()).then(|| row.quantity(self.column));
        self.bounds
            .push((bound.transpose()?.unwrap_or_default(), row.line()));
        Ok(())
    }

    /// Gives the bounds to the arcs that were made of the same rows.
    pub fn finish(self, parsed: &mut Parsed, file: &str, options: &ReadOptions) -> Result<()> {
        let network = &mut parsed.network;
        let is_one_way = !parsed.is_undirected && !options.undirected && parsed.edges.is_empty();
        if !is_one_way || self.has_ways_back {
            let cause = "a lower bound needs a direction, so each row must be one arc; list the two ways of an edge apart";
            return match self.bounds.iter().find(|it| it.0 != Quantity::default()) {
                Some(&(_, line)) => Err(Error::input(file, Some(line), cause)),
                None => Ok(()),
            };
        }
        for (arc, &(lower, line)) in self.bounds.iter().enumerate() {
            let capacity = match options.uses(parsed.weights) {
                true => Quantity::scaled(network.capacities.get(arc), network.decimals),
                false => options.stand_in().unwrap_or(1.into()),
            };
            if let Some(fault) = Bounds::fault(lower, capacity) {
                return Err(Error::input(
                    file,
                    Some(line),
                    format!("the lower bound {lower} {fault}"),
                ));
            }
        }
        network.bounds.lower = self.bounds.into_iter().map(|it| it.0).collect();
        Ok(())
    }
}

/// Replaces the supplies of `network` by those of the table at `path`.
pub(crate) fn read_supplies(
    path: &Path,
    network: &mut Network,
    options: &ReadOptions,
) -> Result<()> {
    let columns = [
        Column::required(table::NODE),
        Column::required(&["supply", "supplies", "net supply", "balance"]),
    ];
    let mut table = Table::open_with(path, &columns, options)?;
    let refuse = |cause| Err(Error::input(name_of(path), None, cause));
    let mut headings = table
        .headings()
        .iter()
        .map(|heading| heading.to_lowercase());
    if headings.any(|heading| heading.contains("demand") && !heading.contains("supply")) {
        return refuse(
            "it has a column of demands; give one column, supply, with demands as negative numbers",
        );
    }
    if table.headings().is_empty() && table.width() > columns.len() {
        return refuse(
            "it has more than two columns and no header; head two of them node and supply",
        );
    }
    let (index, mut lines, mut supplies) = (network.ids.index(), FxHashMap::default(), Vec::new());
    while let Some(row) = table.next_row()? {
        let (node, (is_demand, amount)) = (row.node(0, &index)?, row.signed(1)?);
        if let Some(first) = lines.insert(node, row.line()) {
            return Err(row.bad_cell(
                0,
                format!("already has a supply, in line {first}; give their sum"),
            ));
        }
        if is_demand && amount.is_unbounded() {
            return Err(row.bad_cell(1, "is a demand, which must be finite"));
        }
        supplies.push(Supply {
            node,
            amount,
            is_demand,
        });
    }
    if supplies.is_empty() && table.headings().is_empty() {
        return refuse("it is empty; expected the columns node and supply");
    }
    network.bounds.supplies = supplies;
    Ok(())
}
