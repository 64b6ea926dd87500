//! Gives each column its role, and says what it left out.

use super::direction::{Sense, truth};
use super::heading::{Heading, LENGTH, listed, places_of};
use crate::io::formats::bounds::is_lower_bound;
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
    pub(super) directions: Vec<(usize, Sense)>,
    /// For the line of the result that names the columns.
    pub description: String,
}

impl Choice {
    pub fn of(question: &Question) -> Result<Self> {
        let (weights, there) = question.weights()?;
        let back = question
            .named
            .get(1)
            .copied()
            .or_else(|| question.reverse_of(there?));
        let mut choice = Self {
            weights,
            uses_weights: question.options.uses(weights),
            amounts: [there, back.filter(|_| !question.is_undirected)],
            factors: [None; 2],
            directions: question.directions(),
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
        self.amounts[1].is_some() || self.directions.iter().any(|it| it.1 != Sense::Kind)
    }

    /// Replaces each place by what `column` makes of it and of a name for messages.
    pub fn renumber(&mut self, mut column: impl FnMut(&str, usize) -> Result<usize>) -> Result<()> {
        for (name, place) in self.roles() {
            *place = column(name, *place)?;
        }
        Ok(())
    }

    fn roles(&mut self) -> impl Iterator<Item = (&'static str, &mut usize)> {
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
            .map(|it| ("direction", &mut it.0));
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
    fn option(&self) -> &'static str {
        match self.ends {
            Some(_) => Hint::CapacityColumn.words(),
            None => Hint::CapacityAttribute.words(),
        }
    }

    /// The columns but for the ends, and for lower bounds that a table's reader takes itself.
    fn others(&self) -> impl Iterator<Item = &Heading> {
        let is_end = |place| self.ends.is_some_and(|ends| ends.contains(&place));
        let reads_bounds = self.options.reads_bounds && self.ends.is_some();
        let is_bound = move |it: &Heading| reads_bounds && is_lower_bound(&it.text);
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
            (Weights::Lengths, LENGTH),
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
    fn directions(&self) -> Vec<(usize, Sense)> {
        let understood = |heading: &Heading| {
            let sense = Sense::of(heading)?;
            let is_clear = heading.values.iter().all(|it| sense.way(it).is_some());
            (is_clear || sense == Sense::Directed).then_some((heading.place, sense))
        };
        let readable = self
            .others()
            .filter(|it| !self.is_undirected && !self.named.contains(&it.place));
        readable.filter_map(understood).collect()
    }

    /// Describes `choice`, and warns of the columns that it leaves out.
    fn review(&self, choice: &mut Choice) {
        let (file, option) = (self.file, self.option());
        let ends = ["tail", "head"]
            .into_iter()
            .zip(self.ends.into_iter().flatten());
        let is_weight_read = choice.uses_weights || choice.amounts[1].is_some();
        let (weight, directions) = (choice.amounts[0], choice.directions.clone());
        let is_idle = |name: &str, place: usize| match directions.iter().find(|it| it.0 == place) {
            Some((_, Sense::Kind)) if name == "direction" => {
                let values = self.headings[place].values.iter();
                !values
                    .into_iter()
                    .any(|it| it.to_lowercase().ends_with("directed"))
            }
            _ => Some(place) == weight && !is_weight_read,
        };
        let roles = choice.roles().map(|(name, place)| (name, *place));
        let taken: Vec<_> = ends
            .chain(roles.filter(|&(name, place)| !is_idle(name, place)))
            .collect();
        let left = || {
            self.others()
                .filter(|it| taken.iter().all(|role| role.1 != it.place))
        };
        let roles = taken
            .iter()
            .map(|&(name, place)| format!("{name} {}", self.headings[place].label()));
        let numbers = listed(left().filter(|it| it.is_numeric()));
        choice.description = match (Vec::from_iter(roles).join(", "), numbers) {
            (roles, numbers) if numbers.is_empty() => roles,
            (roles, numbers) if roles.is_empty() => format!("not read: {numbers}"),
            (roles, numbers) => format!("{roles}; not read: {numbers}"),
        };

        let capacity = choice.capacity().map(|place| &self.headings[place]);
        let (mut of_direction, mut of_lanes, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
        for heading in left().filter(|it| Some(it.place) != weight) {
            let is_flag = heading.holds_only(|it| truth(it).is_some());
            let is_reverse =
                heading.is_about_way_back() && heading.is_numeric() && choice.amounts[1].is_none();
            if is_reverse || Sense::of(heading).is_some_and(|it| it != Sense::Kind) {
                of_direction.push(heading);
            } else if heading.counts_lanes() && capacity.is_some() && choice.factors[0].is_none() {
                of_lanes.push(heading);
            } else if heading.is_switch()
                || (heading.is_numeric() || heading.has_units() || is_flag)
                    && !heading.is_harmless()
            {
                unknown.push(heading);
            }
        }
        if !of_direction.is_empty() && !self.options.undirected {
            let (labels, outcome) = (
                listed(of_direction.into_iter()),
                match self.is_undirected {
                    true => "the file calls every edge undirected",
                    false => {
                        "tsdpa reads directed, bidirectional or oneway with true and false, and reverse_capacity beside capacity"
                    }
                },
            );
            log::warn!("{file}: {labels} may bear on direction, but is not read; {outcome}");
        }
        let is_for_each_lane = capacity.is_some_and(|it| it.text.to_lowercase().contains("lane"));
        if !of_lanes.is_empty() {
            log::warn!(
                "{file}: {} is not read; if the capacity is that of one lane, as in GMNS, give --multiply-by with that column",
                listed(of_lanes.into_iter())
            );
        } else if is_for_each_lane && choice.factors[0].is_none() {
            log::warn!(
                "{file}: the capacity seems to be that of one lane; --multiply-by names a column that counts them"
            );
        }
        if !unknown.is_empty()
            && self.named.is_empty()
            && self.options.capacity != Some(Capacity::Unit)
        {
            let labels = listed(unknown.into_iter());
            match capacity {
                Some(capacity) => log::warn!(
                    "{file}: the capacity is {}, and no use is made of {labels}; {option} settles that",
                    capacity.label()
                ),
                None => log::warn!(
                    "{file}: no column is headed capacity, so every capacity is {} and no use is made of {labels}; {option} names one",
                    self.options.stand_in().unwrap_or(1.into())
                ),
            }
        }
    }
}
