//! The panel beside the map: the answer, the key and the list of sensors.

use std::fmt::{self, Write};

use super::frame::HEIGHT;
use super::markup::{ARROW, Escaped, FAINT_INK, INK, OUTSIDE, PROTECTED, ROAD, Tint, colour, mark};
use super::roads::Roads;
use crate::apps::sensors::Survey;
use crate::apps::sensors::report::{counted, percent};
use crate::apps::sensors::site::{Site, Status};

pub(super) const WIDTH: f64 = 280.0;
const LEFT: f64 = 20.0;
const KEY_ROW: f64 = 24.0;
const LIST_ROW: f64 = 18.0;
/// What fits the panel's width in a wide typeface.
const LETTERS_IN_A_ROW: usize = 30;

pub(super) fn title(survey: &Survey) -> String {
    let new = survey.count(Status::New);
    match survey.cost {
        None => "No ring is possible".into(),
        Some(_) if survey.count(Status::Existing) > 0 => counted(new, "new sensor"),
        Some(_) => counted(new, "sensor"),
    }
}

/// A site's street, or else its ends.
pub(super) fn label(survey: &Survey, site: &Site) -> String {
    let network = survey.question.network;
    match (&site.street, site.way) {
        (Some(street), _) => street.clone(),
        (None, Some(_)) => super::road_without_name(network, site.way, [site.tail, site.head]),
        (None, None) => survey.ends(site),
    }
}

/// Writes the answer and the key, and returns their height.
pub(super) fn key(out: &mut String, survey: &Survey, roads: &Roads) -> Result<f64, fmt::Error> {
    let title = title(survey);
    write!(
        out,
        r#"<text x="{LEFT}" y="42" font-size="22" font-weight="bold" fill="{INK}">"#
    )?;
    write!(out, "{title}</text>")?;
    let mut notes = match survey.cost {
        None => vec!["one route has no place for a sensor".to_string()],
        Some(_) if survey.sites.is_empty() => vec!["no route leads into the area".into()],
        Some(_) => vec![
            "to see every route into the area".into(),
            format!(
                "{} of {}",
                percent(survey.ratio()),
                counted(survey.segments.count(), "segment")
            ),
        ],
    };
    let cost = survey.cost.filter(|_| survey.has_costs());
    notes.extend(cost.map(|cost| format!("at a cost of {cost}")));
    if !roads.are_complete {
        notes.push("distant roads are not drawn".into());
    }
    let mut y = 46.0;
    for note in notes {
        y += LIST_ROW;
        write!(
            out,
            r#"<text x="{LEFT}" y="{y}" fill="{FAINT_INK}">{note}</text>"#
        )?;
    }

    let line = |colour, width| {
        format!(r#"<path d="M-12 0H12" stroke="{colour}" stroke-width="{width}"/>"#)
    };
    let swatch = |Tint { fill, line, .. }| {
        format!(
            r#"<rect x="-12" y="-7" width="24" height="14" rx="3" fill="{fill}" stroke="{line}"/>"#
        )
    };
    let mut rows = Vec::new();
    for (status, meaning) in [
        (Status::New, "Sensor"),
        (Status::Existing, "Existing sensor"),
        (Status::Unwatched, "Route that cannot be watched"),
    ] {
        match status {
            _ if survey.count(status) == 0 => {}
            Status::Unwatched => rows.push((line(colour(status), 4), meaning)),
            _ => rows.push((mark(status), meaning)),
        }
    }
    rows.push((swatch(PROTECTED), "Protected area"));
    rows.push((swatch(OUTSIDE), "Where traffic comes from"));
    if survey.cost.is_some() && !survey.sites.is_empty() {
        rows.push((line(PROTECTED.line, 2), "Road behind the sensors"));
    }
    rows.push((line(ROAD, 2), "Road"));
    if roads.roads.iter().any(|road| road.is_one_way) {
        let arrow = format!(r#"<path d="{ARROW}" fill="{ROAD}"/>"#);
        rows.push((line(ROAD, 2) + &arrow, "One-way road"));
    }
    y += 4.0;
    for (symbol, meaning) in rows {
        y += KEY_ROW;
        write!(
            out,
            r#"<g transform="translate({} {y})">{symbol}"#,
            LEFT + 12.0
        )?;
        write!(
            out,
            r#"<text x="22" y="4.5" fill="{INK}">{meaning}</text></g>"#
        )?;
    }
    Ok(y + KEY_ROW)
}

/// Lists as many sites as fit below `top`.
pub(super) fn list(out: &mut String, survey: &Survey, top: f64) -> fmt::Result {
    let right = WIDTH - LEFT;
    write!(
        out,
        r##"<path d="M{LEFT} {top}H{right}" stroke="#dfe2e6"/><g font-size="12">"##
    )?;
    let room = ((HEIGHT - top) / LIST_ROW) as usize - 1;
    let total = survey.sites.len();
    let shown = if total > room { room - 1 } else { total };
    let y = |number: usize| top + 6.0 + number as f64 * LIST_ROW;
    for (number, site) in (1..=shown).zip(&survey.sites) {
        let (y, colour, mut label) = (y(number), colour(site.status), label(survey, site));
        if label.chars().count() > LETTERS_IN_A_ROW {
            label = label
                .chars()
                .take(LETTERS_IN_A_ROW - 1)
                .chain(['…'])
                .collect();
        }
        write!(
            out,
            r#"<text x="38" y="{y}" text-anchor="end" font-weight="bold" fill="{colour}">"#
        )?;
        write!(
            out,
            r#"{number}</text><text x="46" y="{y}" fill="{INK}">{}</text>"#,
            Escaped(&label)
        )?;
    }
    if shown < total {
        let (y, more) = (y(shown + 1), total - shown);
        write!(
            out,
            r#"<text x="46" y="{y}" fill="{FAINT_INK}">and {more} more</text>"#
        )?;
    }
    write!(out, "</g>")
}
