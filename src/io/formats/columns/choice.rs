//! Gives each column its role.

use super::direction::{Direction, Sense};
use super::heading::{Heading, listed, places_of};
use crate::io::formats::table::{self, Column};
use crate::io::formats::{Capacity, ReadOptions, Weights};
use crate::model::hint::Hint;
use crate::{Error, Result};

/// Pairs of headings are compared, so this bounds the time that takes.
const MAX_COMPARED_COLUMNS: usize = 256;

/// What a reader knows of its columns.
pub(crate) struct Question<'a> {
    pub file: &'a str,
    pub options: &'a ReadOptions,
    pub headings: &'a [Heading],
    /// The places of the tail and the head, if they are columns.
    pub ends: Option<[usize; 2]>,
    /// The places of the capacity and its reverse, as far as the user named them.
    pub named: &'a [usize],
    /// Where the format keeps its weights, for want of a heading that says so.
    pub usual: Option<usize>,
    /// Whether the format says that every edge is undirected.
    pub is_undirected: bool,
    /// Whether the format says which way its edges run. Only a column in `named` then adds to that.
    pub declares_direction: bool,
}

/// The columns to read, by their places.
pub(crate) struct Choice {
    pub weights: Weights,
    /// Whether the weights become the capacities.
    pub(super) uses_weights: bool,
    /// The weights of the way there, and of the way back.
    pub(super) amounts: [Option<usize>; 2],
    /// What each of those is multiplied by.
    pub(super) factors: [Option<usize>; 2],
    pub(super) directions: Vec<Direction>,
    /// Those that would be read, if the format did not declare the direction.
    pub(super) overruled: Vec<Direction>,
    /// What messages call the columns of `amounts`.
    pub(super) labels: [String; 2],
    /// For the line of the result that names the columns.
    pub description: String,
}

impl Choice {
    pub fn of(question: &Question) -> Result<Self> {
        let (weights, there) = question.weights()?;
        let is_declared = question.declares_direction || question.is_undirected;
        let found = there
            .filter(|_| !is_declared)
            .and_then(|it| question.reverse_of(it));
        let back = question.named.get(1).copied().or(found);
        let amounts = [there, back.filter(|_| !question.is_undirected)];
        let directions = question.directions(amounts[1].is_some());
        let (overruled, directions) = directions.into_iter().partition(|_| is_declared);
        let label = |place: usize| question.headings[place].label();
        let mut choice = Self {
            weights,
            uses_weights: question.options.uses(weights),
            amounts,
            factors: [None; 2],
            directions,
            overruled,
            labels: amounts.map(|it| it.map(label).unwrap_or_default()),
            description: String::new(),
        };
        choice.factors = question.factors(&choice)?;
        question.review(&mut choice);
        Ok(choice)
    }

    /// The place of the column whose numbers become the capacities.
    pub fn capacity(&self) -> Option<usize> {
        self.amounts[0].filter(|_| self.uses_weights)
    }

    /// The places of the weights of the way there, and of the way back.
    pub fn amounts(&self) -> [Option<usize>; 2] {
        self.amounts
    }

    /// Whether a column holds the capacity of the way back.
    pub fn has_reverse_capacity(&self) -> bool {
        self.amounts[1].is_some()
    }

    /// Whether some column says which way an edge runs.
    pub fn tells_direction(&self) -> bool {
        self.amounts[1].is_some() || self.directions.iter().any(|it| it.sense != Sense::Kind)
    }

    /// Replaces each place by what `column` makes of it and of a name for messages.
    pub fn renumber(&mut self, mut column: impl FnMut(&str, usize) -> Result<usize>) -> Result<()> {
        for (name, place) in self.roles() {
            *place = column(name, *place)?;
        }
        Ok(())
    }

    pub(super) fn roles(&mut self) -> impl Iterator<Item = (&'static str, &mut usize)> {
        let names = match self.weights == Weights::Lengths && !self.uses_weights {
            true => ["length", "reverse length", "factor", "reverse factor"],
            false => ["capacity", "reverse capacity", "factor", "reverse factor"],
        };
        let numbers = names
            .into_iter()
            .zip(self.amounts.iter_mut().chain(&mut self.factors));
        let directions = self
            .directions
            .iter_mut()
            .map(|it| ("direction", &mut it.column));
        numbers
            .filter_map(|(name, place)| Some((name, place.as_mut()?)))
            .chain(directions)
    }
}

impl Question<'_> {
    fn error(&self, cause: String) -> Error {
        Error::input(self.file, None, cause)
    }

    /// How the user names the capacity column.
    pub(super) fn option(&self) -> &'static str {
        match self.ends {
            Some(_) => Hint::CapacityColumn.words(),
            None => Hint::CapacityAttribute.words(),
        }
    }

    /// The columns but for the ends, and for lower bounds that a table's reader takes itself.
    pub(super) fn others(&self) -> impl Iterator<Item = &Heading> {
        let is_end = |place| self.ends.is_some_and(|ends| ends.contains(&place));
        let reads_bounds = self.options.reads_bounds && self.ends.is_some();
        let is_bound =
            move |it: &Heading| reads_bounds && Column::optional(table::LOWER).goes_by(&it.text);
        self.headings
            .iter()
            .filter(move |it| !is_end(it.place) && !is_bound(it))
    }

    fn reverse_of(&self, place: usize) -> Option<usize> {
        let mut others = self.others();
        Some(
            others
                .find(|it| it.is_reverse_of(&self.headings[place]))?
                .place,
        )
    }

    /// The columns that go by one of `names` and are no other's reverse, as ranks and places.
    fn candidates(&self, names: &[&str]) -> Vec<(usize, usize)> {
        let mut texts = vec![String::new(); self.headings.len()];
        for heading in self.others() {
            let is_marked = heading.forward_stem() != heading.essence();
            texts[heading.place] = if is_marked {
                heading.forward_stem()
            } else {
                heading.text.clone()
            };
        }
        let mut found = Column::optional(names).candidates(&texts);
        found.truncate(MAX_COMPARED_COLUMNS);
        let all: Vec<_> = found.iter().map(|it| &self.headings[it.1]).collect();
        found.retain(|&(_, place)| !all.iter().any(|it| self.headings[place].is_reverse_of(it)));
        found
    }

    /// What the weights stand for, and their column.
    fn weights(&self) -> Result<(Weights, Option<usize>)> {
        if let Some(&place) = self.named.first() {
            return Ok((Weights::Capacities, Some(place)));
        }
        let label = |place: usize| self.headings[place].label();
        let (file, option) = (self.file, self.option());
        for (weights, names) in [
            (Weights::Capacities, table::CAPACITY),
            (Weights::Lengths, table::LENGTH),
        ] {
            let found = self.candidates(names);
            let Some(&(rank, place)) = found.first() else {
                continue;
            };
            if !self.options.uses(weights) {
                return Ok((weights, Some(place)));
            }
            if let Some(&(_, other)) = found
                .get(1)
                .filter(|it| rank >= Column::SYNONYM || rank == it.0)
            {
                return Err(self.error(format!(
                    "both {} and {} could be the capacity column; say which with {option}",
                    label(place),
                    label(other)
                )));
            }
            if weights == Weights::Capacities
                && !self.headings[place].is_capacity()
                && self.usual != Some(place)
            {
                log::warn!(
                    "{file}: no column is headed capacity, so {} is taken for it; {option} settles that",
                    label(place)
                );
            }
            return Ok((weights, Some(place)));
        }
        let is_weight =
            |it: &&Heading| it.is_numeric() && !it.is_harmless() && Sense::of(it).is_none();
        let numbers: Vec<_> = self.others().filter(is_weight).collect();
        match (self.usual, &numbers[..], self.options.capacity) {
            (Some(place), ..) | (_, &[&Heading { place, .. }], Some(Capacity::File)) => {
                Ok((Weights::Capacities, Some(place)))
            }
            (_, [_, _, ..], Some(Capacity::File)) => Err(self.error(format!(
                "any of {} could be the capacity column; say which with {option}",
                listed(numbers.into_iter())
            ))),
            _ => Ok((Weights::Absent, None)),
        }
    }

    fn factors(&self, choice: &Choice) -> Result<[Option<usize>; 2]> {
        let Some(name) = &self.options.multiply_by else {
            return Ok([None; 2]);
        };
        if !choice.uses_weights {
            return Err(self.error(format!(
                "--multiply-by needs capacities, and none are read; to make a column the capacity, give {}",
                self.option()
            )));
        }
        let places = places_of(std::slice::from_ref(name), self.headings);
        let there = places.map_err(|cause| self.error(format!("--multiply-by: {cause}")))?[0];
        Ok([
            Some(there),
            choice.amounts[1].and_then(|_| self.reverse_of(there)),
        ])
    }

    /// The columns about direction whose first values are understood.
    fn directions(&self, has_reverse: bool) -> Vec<Direction> {
        let understood = |heading: &Heading| {
            let sense = match Sense::of(heading)? {
                // Without a column for each way, 0 and 1 are more often inbound and outbound.
                Sense::Direction if has_reverse && heading.is_numeric() => Sense::Sign,
                sense => sense,
            };
            let is_clear = heading.values.iter().all(|it| sense.way(it).is_some());
            let is_binding = sense == Sense::Directed && !self.declares_direction;
            (is_clear || is_binding).then(|| Direction {
                column: heading.place,
                sense,
                label: heading.label(),
            })
        };
        let readable = self
            .others()
            .filter(|it| !self.is_undirected && !self.named.contains(&it.place));
        readable.filter_map(understood).collect()
    }
}
