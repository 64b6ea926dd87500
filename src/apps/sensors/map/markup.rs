//! The pieces of SVG that every part of the map shares.

use std::fmt::{self, Write};

use crate::apps::sensors::site::Status;

pub(super) const GROUND: &str = "#fbfaf7";
pub(super) const ROAD: &str = "#8b9099";
pub(super) const INK: &str = "#1d2430";
pub(super) const FAINT_INK: &str = "#5b6472";

/// An arrowhead at the origin that points right.
pub(super) const ARROW: &str = "M5 0-4 4v-8z";

/// How an area is drawn. Blue and orange stay apart for colour-blind readers.
#[derive(Clone, Copy)]
pub(super) struct Tint {
    pub id: &'static str,
    pub fill: &'static str,
    pub line: &'static str,
}

pub(super) const PROTECTED: Tint = Tint {
    id: "protected",
    fill: "#d3e6f8",
    line: "#3877b5",
};
pub(super) const OUTSIDE: Tint = Tint {
    id: "outside",
    fill: "#fcebd2",
    line: "#c4924a",
};

pub(super) fn colour(status: Status) -> &'static str {
    match status {
        Status::New => "#c8102e",
        Status::Existing => "#1d2430",
        Status::Unwatched => "#9c1fb8",
    }
}

/// Text from the data, safe in an element or a quoted attribute of XML or HTML.
pub(super) struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '&' | '<' | '>' | '"' | '\'' => write!(out, "&#{};", u32::from(letter)),
            // XML has no way at all to write most of these.
            _ if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => {
                out.write_char(char::REPLACEMENT_CHARACTER)
            }
            _ => out.write_char(letter),
        })
    }
}

/// The `d` of a path: one `M` for each line, then its points. The page's script reads this form.
pub(super) struct Lines<'a> {
    pub lines: Vec<&'a [[f64; 2]]>,
    pub decimals: usize,
}

impl fmt::Display for Lines<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let decimals = self.decimals;
        for line in &self.lines {
            for (index, [x, y]) in line.iter().enumerate() {
                let lead = if index == 0 { 'M' } else { ' ' };
                write!(out, "{lead}{x:.decimals$} {y:.decimals$}")?;
            }
        }
        Ok(())
    }
}

/// A sensor's mark, centred on the origin: a disc if it is new, and a square if it exists.
pub(super) fn mark(status: Status) -> String {
    let paint = format!(
        r#"fill="{}" stroke="white" stroke-width="1.5""#,
        colour(status)
    );
    match status {
        Status::Existing => format!(r#"<rect x="-5" y="-5" width="10" height="10" {paint}/>"#),
        _ => format!(r#"<circle r="5.5" {paint}/>"#),
    }
}
