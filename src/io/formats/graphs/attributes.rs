//! The attributes of all edges, kept until it is known which of them matter.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::io::formats::columns::Heading;
use crate::io::formats::table::{SAMPLE_ROWS, is_number};

/// The most names that the attributes of edges may have between them.
const MAX_NAMES: usize = 1024;
/// This much is kept of a value that is no number, such as the geometry of a road.
const KEPT_BYTES: usize = 64;

/// A sparse table, with a column for each name.
#[derive(Default)]
pub(super) struct Attributes {
    /// Each with the first of its distinct values.
    pub headings: Vec<Heading>,
    places: FxHashMap<String, usize>,
    defaults: FxHashMap<usize, String>,
    /// The column of each value, and where it lies in `text`.
    values: Vec<(usize, Range<usize>)>,
    text: String,
    /// The first of `values` that is not yet an edge's.
    open: usize,
}

impl Attributes {
    /// The column that is called `name`.
    pub fn column(&mut self, name: &str) -> Result<usize, String> {
        if let Some(&place) = self.places.get(name) {
            return Ok(place);
        }
        let place = self.headings.len();
        if place == MAX_NAMES {
            return Err(format!(
                "its edges have more than {MAX_NAMES} different attributes"
            ));
        }
        self.places.insert(name.into(), place);
        self.headings.push(Heading {
            text: name.into(),
            place,
            values: Vec::new(),
        });
        Ok(place)
    }

    /// Gives `value` to the edges that lack the attribute `name`.
    pub fn set_default(&mut self, name: &str, value: &str) -> Result<(), String> {
        let column = self.sampled(name, value.trim())?;
        self.defaults.insert(column, value.trim().into());
        Ok(())
    }

    /// Gives the next edge an attribute. Two values of one name are joined, and so are no number.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let mut value = Cow::from(value.trim());
        let earlier = self.places.get(name).and_then(|column| {
            self.values[self.open..]
                .iter()
                .position(|it| it.0 == *column)
        });
        if let Some(earlier) = earlier {
            let earlier = &self.text[self.values.swap_remove(self.open + earlier).1];
            if earlier != value {
                value = format!("{earlier} and {value}").into();
            }
        }
        if value.len() > KEPT_BYTES && !is_number(&value) {
            value = format!("{}...", value.chars().take(KEPT_BYTES).collect::<String>()).into();
        }
        let (column, start) = (self.sampled(name, &value)?, self.text.len());
        self.text.push_str(&value);
        self.values.push((column, start..self.text.len()));
        Ok(())
    }

    fn sampled(&mut self, name: &str, value: &str) -> Result<usize, String> {
        let column = self.column(name)?;
        let seen = &mut self.headings[column].values;
        if seen.len() < SAMPLE_ROWS && !seen.iter().any(|it| it == value) {
            seen.push(value.into());
        }
        Ok(column)
    }

    /// Ends the attributes of an edge, and returns what [`get`](Self::get) finds them by.
    pub fn end_edge(&mut self) -> Range<usize> {
        std::mem::replace(&mut self.open, self.values.len())..self.values.len()
    }

    pub fn get(&self, edge: Range<usize>, column: usize) -> Option<&str> {
        let own = self.values[edge].iter().find(|it| it.0 == column);
        let own = own.map(|it| &self.text[it.1.clone()]);
        own.or_else(|| self.defaults.get(&column).map(String::as_str))
    }
}
