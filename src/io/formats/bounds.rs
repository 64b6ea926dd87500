//! Lower bounds and supplies in tables.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::columns::{Choice, is_missing};
use super::table::{self, Column, DEMAND, LOWER, Row, SUPPLY, Table};
use super::text::Lines;
use super::{Parsed, ReadOptions, name_of};
use crate::model::network::{Bounds, Supply};
use crate::{Error, Network, Quantity, Result};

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
            [(_, place), ..] => {
                // `min` may be minutes, and `lb` pounds.
                let heading = &table.headings()[place];
                if !["lower", "flow"]
                    .iter()
                    .any(|it| heading.to_lowercase().contains(it))
                {
                    log::warn!(
                        "{file}: no column is headed lower, so {heading:?} is taken for the lower bounds"
                    );
                }
                Ok(Some(Self {
                    column: table.want("lower bound", Some(place))?,
                    has_ways_back: choice.has_reverse_capacity(),
                    bounds: Vec::new(),
                }))
            }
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
                true => network.quantity(network.capacities.get(arc)),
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
    let mut lines = Lines::open_with(path, options)?;
    let are_demands =
        table::has_heading(&mut lines, DEMAND)? && !table::has_heading(&mut lines, SUPPLY)?;
    let columns = [table::NODE, if are_demands { DEMAND } else { SUPPLY }].map(Column::required);
    let mut table = Table::new(lines, &columns, options)?;
    let refuse = |cause| Err(Error::input(name_of(path), None, cause));
    let is_other_demand = |&(place, heading): &(usize, &String)| {
        let heading = heading.to_lowercase();
        Some(place) != table.place(1) && heading.contains("demand") && !heading.contains("supply")
    };
    let others = Vec::from_iter(table.headings().iter().enumerate().filter(is_other_demand));
    let demands = match others[..] {
        [] => None,
        [(place, heading)] if !are_demands && Column::optional(DEMAND).goes_by(heading) => {
            Some(table.want("demand", Some(place))?)
        }
        _ => {
            return refuse(
                "it is unclear which column holds the demands; keep one, and head it demand",
            );
        }
    };
    if table.headings().is_empty() && table.width() > columns.len() {
        return refuse(
            "it has more than two columns and no header; head two of them node and supply",
        );
    }
    let (index, mut lines, mut supplies) = (network.ids.index(), FxHashMap::default(), Vec::new());
    while let Some(row) = table.next_row()? {
        let (node, (is_demand, amount)) = (
            row.node(0, &index)?,
            match demands {
                Some(demands) => supply_or_demand(&row, demands)?,
                None => row
                    .signed(1)
                    .map(|(is_negative, amount)| (is_negative != are_demands, amount))?,
            },
        );
        if let Some(first) = lines.insert(node, row.line()) {
            return Err(row.bad_cell(
                0,
                format!("already has a supply, in line {first}; give their sum"),
            ));
        }
        if is_demand && amount.is_unbounded() {
            return Err(row.error("a demand must be finite"));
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
    if are_demands {
        warn_if_unbalanced(&supplies, &name_of(path), "networkx");
    }
    network.bounds.supplies = supplies;
    Ok(())
}

/// Whether a row with a cell for each is a demand, and its amount. An empty cell is 0.
fn supply_or_demand(row: &Row, demands: usize) -> Result<(bool, Quantity)> {
    let cell = |column| match is_missing(row.text(column)) {
        true => Ok(Quantity::default()),
        false => row.quantity(column),
    };
    match (cell(1)?, cell(demands)?) {
        (supply, demand) if demand == Quantity::default() => Ok((false, supply)),
        (supply, demand) if supply == Quantity::default() => Ok((true, demand)),
        _ => Err(row.error("this node has both a supply and a demand; give their difference")),
    }
}

/// Warns if `supplies` do not sum to 0, as they must in the `custom` of their file.
pub(super) fn warn_if_unbalanced(supplies: &[Supply], file: &str, custom: &str) {
    let decimals = supplies
        .iter()
        .map(|it| it.amount.decimals())
        .max()
        .unwrap_or(0);
    let total = |is_demand| {
        let mut chosen = supplies.iter().filter(|it| it.is_demand == is_demand);
        let add = |sum: u128, it: &Supply| Some(sum.saturating_add(it.amount.units_at(decimals)?));
        Some(Quantity::scaled(chosen.try_fold(0, add)?, decimals))
    };
    if let (Some(supply), Some(demand)) = (total(false), total(true))
        && supply != demand
    {
        log::warn!(
            "{file}: the supplies sum to {supply} and the demands to {demand}. {custom} wants them \
             equal, and would call this infeasible; here a node need not give all of its supply"
        );
    }
}
