//! Makes arcs of rows, by the roles of their columns.

use rustc_hash::FxHashSet;

use super::choice::Choice;
use super::direction::Way;
use super::heading::is_missing;
use super::ways::Ways;
use crate::io::formats::counted::Arcs;
use crate::io::formats::{Parsed, ReadOptions, Weights, with_hint};
use crate::model::hex_float::hexadecimal;
use crate::model::hint::Hint::{Missing, Undirected};
use crate::model::network::{MAX_NODES_OR_ARCS, too_many};
use crate::model::quantity::BadNumber;
use crate::{Error, Quantity, Result};

/// The cells of one row, or the attributes of one edge.
pub(crate) trait Cells {
    /// `None` for an attribute that the edge lacks.
    fn text(&self, column: usize) -> Option<&str>;
    fn quantity(&self, column: usize, round: Option<u32>) -> Result<Quantity>;
    /// An error that names the cell and goes on with `fault`.
    fn bad_cell(&self, column: usize, fault: &dyn std::fmt::Display) -> Error;
    fn error(&self, cause: String) -> Error;
}

/// The arcs of the rows so far.
pub(crate) struct ArcList<'a> {
    choice: Choice,
    options: &'a ReadOptions,
    rows: usize,
    arcs: Arcs,
    /// For each arc, whether it stands for its opposite too.
    is_edge: Vec<bool>,
    ways: Ways,
    /// The arcs that took the capacity of `--missing`.
    filled_in: usize,
}

impl<'a> ArcList<'a> {
    pub fn new(choice: Choice, options: &'a ReadOptions) -> Self {
        Self {
            choice,
            options,
            rows: 0,
            arcs: Arcs::default(),
            is_edge: Vec::new(),
            ways: Ways::default(),
            filled_in: 0,
        }
    }

    /// The rows so far, whatever arcs they made.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The arcs so far. An edge counts as one.
    pub fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    /// Adds the arcs of a row, which its format may already call an undirected edge.
    #[inline]
    pub fn push(
        &mut self,
        [tail, head]: [u32; 2],
        is_edge: bool,
        cells: &impl Cells,
    ) -> Result<()> {
        self.rows += 1;
        let (way, decider) = match is_edge {
            true => (Way::Open, ""),
            false => {
                self.ways
                    .note_overruled(self.arcs.len(), &self.choice, cells);
                self.ways.of_row(&self.choice, cells)?
            }
        };
        let [there, back] = self.choice.amounts;
        let text = |column: Option<usize>| cells.text(column?).filter(|it| !is_missing(it));
        let sign_there = || text(there).and_then(sign);
        let Some(back_text) = text(back) else {
            return match way {
                _ if back.is_some() && sign_there() == Some(-1) => Ok(()),
                Way::Back => self.push_arc([head, tail], false, 0, cells),
                _ => {
                    if way.is_both() {
                        self.ways.note_edge(way, &self.choice, cells);
                    }
                    self.push_arc([tail, head], is_edge || way.is_both(), 0, cells)
                }
            };
        };
        // A road may cost nothing, but one that carries nothing is not there.
        let least = i8::from(self.choice.weights == Weights::Capacities);
        let malformed = || cells.bad_cell(back.unwrap_or_default(), &BadNumber::Malformed);
        let mut has_way_back = sign(back_text).ok_or_else(malformed)? >= least;
        let mut has_way_there = sign_there() != Some(-1);
        let is_open = [sign_there().is_some_and(|it| it >= least), has_way_back];
        // Of two columns, the one that closes a way counts, unless no way would be left.
        let [label_there, label_back] = self.choice.labels.each_ref().map(String::as_str);
        let disagreement = match (way, is_open) {
            (Way::Back, [_, true]) if !self.options.undirected || !is_open[0] => {
                has_way_there = false;
                is_open[0].then_some([decider, label_there])
            }
            (Way::One | Way::There, [true, true]) => {
                has_way_back = false;
                Some([decider, label_back])
            }
            (Way::Both | Way::Back, [true, false]) => Some([label_back, decider]),
            (Way::Both | Way::There, [false, true]) => Some([label_there, decider]),
            _ => None,
        };
        if let Some([winner, loser]) = disagreement {
            self.ways.disagree(winner, loser, cells);
        }
        if has_way_there {
            self.push_arc([tail, head], false, 0, cells)?;
        }
        if has_way_back && !(has_way_there && self.options.undirected) {
            self.push_arc([head, tail], false, 1, cells)?;
        }
        Ok(())
    }

    /// `side` is 0 for the columns of the way there, and 1 for those of the way back.
    #[inline]
    fn push_arc(
        &mut self,
        [tail, head]: [u32; 2],
        is_edge: bool,
        side: usize,
        cells: &impl Cells,
    ) -> Result<()> {
        if self.arcs.len() == MAX_NODES_OR_ARCS {
            return Err(cells.error(too_many("arcs")));
        }
        self.arcs.push_ends(tail, head);
        self.is_edge.push(is_edge);
        let Some(column) = self.choice.amounts[side].filter(|_| self.choice.uses_weights) else {
            return Ok(());
        };
        let round = self.options.round;
        let lacks = |column| cells.text(column).is_none_or(is_missing);
        let factor = self.choice.factors[side].or(self.choice.factors[0]);
        let given = self.options.missing.filter(|_| lacks(column));
        self.filled_in += usize::from(given.is_some());
        let amount = |round| {
            let read = cells.quantity(column, round);
            read.map_err(|error| match lacks(column) {
                true => with_hint(error, &format!("{Missing} gives such edges a capacity")),
                false => error,
            })
        };
        let capacity = match (given, factor) {
            (None, None) => Ok(amount(round)?),
            (None, Some(factor)) => product(amount(None)?, cells.quantity(factor, None)?, round),
            (Some(given), Some(factor)) if !lacks(factor) => {
                product(given, cells.quantity(factor, None)?, round)
            }
            (Some(given), _) => product(given, 1.into(), round),
        };
        let blame = |why| cells.bad_cell(column, &why);
        (self.arcs.capacities).push_any(capacity.map_err(blame)?, blame);
        Ok(())
    }

    /// The network of the rows in `file`, yet without ids.
    pub fn finish(mut self, file: &str) -> Result<Parsed> {
        let mut description = self.choice.description;
        if let Some(amount) = self.options.missing.filter(|_| self.filled_in > 0) {
            let (count, rows) = (self.filled_in, self.rows);
            log::info!("{file}: {count} of the {rows} edges lack a capacity, and get {amount}");
        }
        if self.options.undirected && self.choice.amounts[1].is_some() {
            log::warn!(
                "{file}: with {Undirected} each row's capacity holds both ways, in place of its reverse"
            );
        }
        if !self.options.undirected && self.ways.finish(file, &self.arcs, &mut self.is_edge) {
            description += "; two-way roads are listed in both directions";
        }
        let has_edges = self.is_edge.contains(&true);
        let is_undirected = has_edges && !self.is_edge.contains(&false);
        let mut network = self.arcs.into_network();
        network.columns = Some(description).filter(|it| !it.is_empty());
        Ok(Parsed {
            network,
            weights: self.choice.weights,
            is_undirected,
            edges: if has_edges && !is_undirected {
                self.is_edge
            } else {
                Vec::new()
            },
        })
    }
}

/// The arcs whose opposite is listed too.
pub(crate) struct Mirrored {
    pub(super) arcs: Vec<usize>,
    /// How many were looked at.
    pub(super) candidates: usize,
}

impl Mirrored {
    /// Looks among those of `arcs` that are `chosen` and are no loops.
    pub fn among(arcs: &Arcs, chosen: impl Fn(usize) -> bool) -> Self {
        let Arcs { tails, heads, .. } = arcs;
        let candidates = || (0..tails.len()).filter(|&arc| chosen(arc) && tails[arc] != heads[arc]);
        let all: FxHashSet<_> = candidates().map(|arc| (tails[arc], heads[arc])).collect();
        Self {
            arcs: candidates()
                .filter(|&arc| all.contains(&(heads[arc], tails[arc])))
                .collect(),
            candidates: candidates().count(),
        }
    }

    pub fn is_all(&self) -> bool {
        self.candidates > 0 && self.arcs.len() == self.candidates
    }
}

/// The sign of the number `text`, whatever its decimal mark; `None` if it is no number.
fn sign(text: &str) -> Option<i8> {
    if let Some(number) = hexadecimal(text.as_bytes()) {
        return number.partial_cmp(&0.0).map(|it| it as i8);
    } else if !crate::io::formats::table::is_number(text) {
        return Quantity::parse(text.as_bytes(), None).is_ok().then_some(1);
    }
    let mut digits = text.chars().take_while(|it| !matches!(it, 'e' | 'E'));
    Some(
        match digits.any(|it| it.is_ascii_alphanumeric() && it != '0') {
            false => 0,
            true if text.starts_with('-') => -1,
            true => 1,
        },
    )
}

/// `one` times `other`, exactly or to `round` decimal places. Nothing times infinity is nothing.
pub(crate) fn product(
    one: Quantity,
    other: Quantity,
    round: Option<u32>,
) -> std::result::Result<Quantity, BadNumber> {
    if one.min(other) == Quantity::default() {
        return Ok(Quantity::default());
    } else if one.max(other).is_unbounded() {
        return Ok(Quantity::UNBOUNDED);
    }
    let units = |it: Quantity| it.units_at(it.decimals());
    let units = units(one)
        .zip(units(other))
        .and_then(|(one, other)| one.checked_mul(other));
    let (units, decimals) = (
        units.ok_or(BadNumber::TooLarge)?,
        one.decimals() + other.decimals(),
    );
    Quantity::parse(format!("{units}e-{decimals}").as_bytes(), round)
}
