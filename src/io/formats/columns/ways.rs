//! Which way each row runs, by all the columns that say so, and what is doubtful about that.

use super::arc_list::{Cells, Mirrored};
use super::choice::Choice;
use super::direction::{Direction, Sense, Way};
use super::heading::is_missing;
use crate::Result;
use crate::io::formats::counted::Arcs;
use crate::io::formats::text::quoted;
use crate::model::hint::Hint::Undirected;

/// What the columns have said so far.
#[derive(Default)]
pub(super) struct Ways {
    /// Whether a column `oneway` made an edge two-way, and whether another column did.
    has_two_way_by: [bool; 2],
    /// The first guess that did, in words.
    guess: Option<String>,
    /// The first row whose columns disagree, in words, and the number of such rows.
    disagreement: Option<String>,
    disagreements: usize,
    /// The arcs that an overruled column calls two-way, ascending.
    called_two_way: Vec<usize>,
    is_any_called_back: bool,
    overruled_label: Option<String>,
}

impl Ways {
    /// The way of a row, and the label of the column that decided it.
    #[inline]
    pub fn of_row<'a>(&mut self, choice: &'a Choice, cells: &impl Cells) -> Result<(Way, &'a str)> {
        let (mut way, mut decider, mut dissenter) = (Way::Open, None::<&Direction>, None);
        for it in &choice.directions {
            let Some(text) = cells.text(it.column) else {
                continue;
            };
            let unclear = || cells.bad_cell(it.column, &"is not understood; write true or false");
            let said = it.sense.way(text).ok_or_else(unclear)?;
            if said.contradicts(way) {
                dissenter = if said > way { decider } else { Some(it) };
            }
            if said > way {
                (way, decider) = (said, Some(it));
            }
        }
        let Some(decider) = decider else {
            return Ok((way, ""));
        };
        if let Some(dissenter) = dissenter {
            self.disagree(&decider.label, &dissenter.label, cells);
        }
        Ok((way, &decider.label))
    }

    /// Notes that the columns made one two-way edge of a row.
    pub fn note_edge(&mut self, way: Way, choice: &Choice, cells: &impl Cells) {
        for it in &choice.directions {
            let text = cells.text(it.column);
            let Some(text) = text.filter(|text| it.sense.way(text) == Some(way)) else {
                continue;
            };
            self.has_two_way_by[usize::from(it.sense != Sense::OneWay)] = true;
            if way == Way::LikelyBoth && self.guess.is_none() {
                let label = &it.label;
                self.guess = Some(match is_missing(text) {
                    true => format!(
                        "a row with nothing under {label} is taken to be two-way, as in OpenStreetMap"
                    ),
                    false => format!(
                        "a row with {} under {label} is taken to be two-way",
                        quoted(text)
                    ),
                });
            }
        }
    }

    /// Notes a row in which the column `winner` says one thing, and `loser` another.
    #[cold]
    pub fn disagree(&mut self, winner: &str, loser: &str, cells: &impl Cells) {
        self.disagreements += 1;
        self.disagreement.get_or_insert_with(|| {
            let cause = format!(
                "{winner} and {loser} disagree on which way this edge runs, and {winner} counts"
            );
            cells.error(cause).to_string()
        });
    }

    /// Notes what the overruled columns say of the row that becomes `arc`.
    #[inline]
    pub fn note_overruled(&mut self, arc: usize, choice: &Choice, cells: &impl Cells) {
        for it in &choice.overruled {
            match cells.text(it.column).and_then(|text| it.sense.way(text)) {
                Some(Way::Back) => self.is_any_called_back = true,
                Some(way) if way.is_both() => self.called_two_way.push(arc),
                _ => continue,
            }
            self.overruled_label.get_or_insert_with(|| it.label.clone());
        }
    }

    /// Warns of all that is doubtful. Where two-way roads are listed in both directions, it clears
    /// their `is_edge` and returns true.
    pub fn finish(self, file: &str, arcs: &Arcs, is_edge: &mut [bool]) -> bool {
        if let Some(first) = &self.disagreement {
            log::warn!(
                "{first} (rows like it: {}); remove the column that is wrong",
                self.disagreements
            );
        }
        if let Some(label) = &self.overruled_label {
            // OSMnx marks both arcs of a two-way street, which agrees with the format.
            let is_two_way = |arc| self.called_two_way.binary_search(&arc).is_ok();
            let mirrored = Mirrored::among(arcs, is_two_way);
            if self.is_any_called_back || mirrored.arcs.len() < mirrored.candidates {
                log::warn!(
                    "{file}: each edge runs from its source to its target, as the format has it, though {label} \
                     suggests otherwise; {Undirected} opens all both ways, and in a table that column is read"
                );
            }
        }
        if !self.has_two_way_by.contains(&true) {
            return false;
        }
        let mirrored = Mirrored::among(arcs, |arc| is_edge[arc]);
        let (count, all) = (mirrored.arcs.len(), mirrored.candidates);
        if 2 * count <= all {
            self.guess.inspect(|guess| log::warn!("{file}: {guess}"));
            return false;
        } else if self.has_two_way_by[1] {
            log::warn!(
                "{file}: {count} of the {all} two-way edges are also listed the other way round, and so count twice"
            );
            return false;
        } else if !mirrored.is_all() {
            log::warn!(
                "{file}: {count} of the {all} two-way rows are also listed the other way round, \
                 and are read as one arc each; the others are read as two"
            );
        }
        mirrored.arcs.iter().for_each(|&arc| is_edge[arc] = false);
        true
    }
}
