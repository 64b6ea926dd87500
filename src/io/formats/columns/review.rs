//! Describes a choice of columns, and warns of its guesses and of what it leaves out.

use super::choice::{Choice, Question};
use super::direction::{Sense, truth};
use super::heading::{Heading, listed};
use crate::io::formats::table::is_number;
use crate::io::formats::{Capacity, Weights};
use crate::model::hint::Hint::{ReverseAttribute, UnitCapacities};

impl Question<'_> {
    pub(super) fn review(&self, choice: &mut Choice) {
        let taken = self.taken(choice);
        let is_left = |it: &&Heading| taken.iter().all(|role| role.1 != it.place);
        let mut left: Vec<_> = self.others().filter(is_left).collect();
        let roles = taken
            .iter()
            .map(|&(name, place)| format!("{name} {}", self.headings[place].label()));
        let numbers = listed(left.iter().copied().filter(|it| it.is_numeric()));
        choice.description = match (Vec::from_iter(roles).join(", "), numbers) {
            (roles, numbers) if numbers.is_empty() => roles,
            (roles, numbers) if roles.is_empty() => format!("not read: {numbers}"),
            (roles, numbers) => format!("{roles}; not read: {numbers}"),
        };

        left.retain(|it| Some(it.place) != choice.amounts[0]);
        left.retain(|it| choice.overruled.iter().all(|said| said.column != it.place));
        self.review_direction(choice, &mut left);
        let is_settled = !self.named.is_empty() || self.options.capacity == Some(Capacity::Unit);
        match choice.capacity().map(|place| &self.headings[place]) {
            Some(capacity) => {
                self.review_lanes(choice, capacity, &mut left);
                if !is_settled {
                    self.review_beside(capacity, left);
                }
            }
            None if is_settled => {}
            None => self.review_without_capacity(choice, left),
        }
    }

    /// The role and the place of each column that has an effect.
    fn taken(&self, choice: &mut Choice) -> Vec<(&'static str, usize)> {
        let is_weight_read = choice.uses_weights || choice.amounts[1].is_some();
        let mut idle = Vec::from_iter(choice.amounts[0].filter(|_| !is_weight_read));
        for it in choice
            .directions
            .iter()
            .filter(|it| it.sense == Sense::Kind)
        {
            let says_nothing = |text: &String| it.sense.way(text) == it.sense.way("");
            if self.headings[it.column].values.iter().all(says_nothing) {
                idle.push(it.column);
            }
        }
        let ends = ["tail", "head"]
            .into_iter()
            .zip(self.ends.into_iter().flatten());
        let roles = choice.roles().map(|(name, place)| (name, *place));
        ends.chain(roles.filter(|role| !idle.contains(&role.1)))
            .collect()
    }

    /// Takes the columns that may bear on direction out of those `left`.
    fn review_direction(&self, choice: &Choice, left: &mut Vec<&Heading>) {
        let is_unread = |it: &mut &Heading| {
            let is_reverse =
                it.is_about_way_back() && it.is_numeric() && choice.amounts[1].is_none();
            is_reverse || Sense::of(it).is_some_and(|sense| sense != Sense::Kind)
        };
        let (file, labels) = (self.file, listed(left.extract_if(.., is_unread)));
        if self.options.undirected {
            return;
        }
        let outcome = if self.is_undirected {
            "the file calls every edge undirected"
        } else if self.declares_direction {
            &format!(
                "the format gives each edge its direction, and {ReverseAttribute} adds a way back"
            )
        } else {
            "tsdpa reads directed, bidirectional or oneway with true and false, and reverse_capacity beside capacity"
        };
        if !labels.is_empty() {
            log::warn!("{file}: {labels} may bear on direction, but is not read; {outcome}");
        }
        let is_odd_flag =
            |it: &&&Heading| it.is_geometry_flag() && !it.holds_only(|it| truth(it) == Some(true));
        if let Some(flag) = left.iter().find(is_odd_flag).filter(|it| it.is_numeric())
            && !(choice.tells_direction() || self.declares_direction || self.is_undirected)
        {
            log::warn!(
                "{file}: {} is not read, since in GMNS it describes the shape of a link; a column directed says which links run both ways",
                flag.label()
            );
        }
        let is_lettered =
            |place: usize| self.headings[place].holds_only(|it| it == "T" || it == "F");
        let mut one_way = choice
            .directions
            .iter()
            .filter(|it| it.sense == Sense::OneWay);
        if let Some(it) = one_way.find(|it| is_lettered(it.column)) {
            log::warn!(
                "{file}: T and F under {} are read as true and false; if they are Geofabrik's to and from, write -1 and yes",
                it.label
            );
        }
    }

    /// Takes the columns that count lanes out of those `left`.
    fn review_lanes(&self, choice: &Choice, capacity: &Heading, left: &mut Vec<&Heading>) {
        if choice.factors[0].is_some() {
            return;
        }
        let (file, labels) = (
            self.file,
            listed(left.extract_if(.., |it| it.counts_lanes())),
        );
        if !labels.is_empty() {
            log::warn!(
                "{file}: {labels} is not read; if the capacity is that of one lane, as in GMNS, give --multiply-by with that column"
            );
        } else if capacity.text.to_lowercase().contains("lane") {
            log::warn!(
                "{file}: the capacity seems to be that of one lane; --multiply-by names a column that counts them"
            );
        }
    }

    fn review_beside(&self, capacity: &Heading, left: Vec<&Heading>) {
        let labels = listed(left.into_iter().filter(|it| may_matter(it)));
        if !labels.is_empty() {
            log::warn!(
                "{}: the capacity is {}, and no use is made of {labels}; {} settles that",
                self.file,
                capacity.label(),
                self.option()
            );
        }
    }

    /// Any number could have been meant as the capacity.
    fn review_without_capacity(&self, choice: &Choice, mut left: Vec<&Heading>) {
        let has_numbers = |it: &Heading| it.has_units() || it.values.iter().any(|it| is_number(it));
        left.retain(|it| may_matter(it) || has_numbers(it) && !it.is_label());
        let lengths = choice.amounts[0].filter(|_| choice.weights == Weights::Lengths);
        let labels = listed(lengths.map(|it| &self.headings[it]).into_iter().chain(left));
        if !labels.is_empty() {
            log::warn!(
                "{}: no column is headed capacity, so every capacity is {} and no use is made of {labels}; {} names one, and {UnitCapacities} means 1",
                self.file,
                self.options.stand_in().unwrap_or(1.into()),
                self.option()
            );
        }
    }
}

/// Whether an unread column could close an arc, or change what it carries.
fn may_matter(heading: &Heading) -> bool {
    let is_flag = heading.holds_only(|it| truth(it).is_some());
    heading.is_switch()
        || (heading.is_numeric() || heading.has_units() || is_flag) && !heading.is_harmless()
}
