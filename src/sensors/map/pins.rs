//! The sensors on the map, each with its number set clear of the others.

use std::f64::consts::PI;
use std::fmt::{self, Write};

use super::frame::{Frame, MIDDLE};
use super::legend::label;
use super::markup::{Escaped, colour, mark};
use crate::geo;
use crate::sensors::Survey;
use crate::sensors::site::Status;

/// More numbers than this would hide the roads.
const MOST_NUMBERS: usize = 99;
const BADGE_RADIUS: f64 = 9.0;
/// From a sensor to its number, in pixels, nearest first.
const LEADS: [f64; 4] = [21.0, 34.0, 48.0, 62.0];
/// Turns from straight outwards, in twelfths of a circle, least first.
const TURNS: [f64; 12] = [0., 1., -1., 2., -2., 3., -3., 4., -4., 5., -5., 6.];

pub(super) fn draw(out: &mut String, survey: &Survey, frame: &Frame) -> fmt::Result {
    let sensors = (1..).zip(&survey.sites);
    let pins: Vec<_> = sensors
        .filter(|(_, site)| site.status != Status::Unwatched)
        .filter_map(|(number, site)| Some((number, site, frame.pixel(site.position()?))))
        .collect();
    let mut taken: Vec<[f64; 2]> = pins.iter().map(|pin| pin.2).collect();
    write!(
        out,
        r#"<g id="pins" font-size="10.5" font-weight="bold" text-anchor="middle">"#
    )?;
    for &(number, site, at @ [x, y]) in &pins {
        let (label, colour, status) =
            (label(survey, site), colour(site.status), site.status.name());
        write!(
            out,
            r#"<g class="pin {status}" id="pin-{number}" transform="translate({x:.2} {y:.2})">"#
        )?;
        write!(
            out,
            r#"<title>{number}. {}</title><g class="steady">"#,
            Escaped(&label)
        )?;
        let lead = (pins.len() <= MOST_NUMBERS).then(|| free_lead(at, &taken));
        if let Some([dx, dy]) = lead.flatten() {
            taken.push([x + dx, y + dy]);
            write!(out, r#"<path d="M0 0 {dx:.1} {dy:.1}" stroke="{colour}"/>"#)?;
            write!(
                out,
                r#"<circle cx="{dx:.1}" cy="{dy:.1}" r="{BADGE_RADIUS}" fill="white" stroke="{colour}"/>"#
            )?;
            write!(
                out,
                r#"<text x="{dx:.1}" y="{:.1}" fill="{colour}">{number}</text>"#,
                dy + 3.7
            )?;
        }
        write!(out, "{}</g></g>", mark(site.status))?;
    }
    write!(out, "</g>")
}

/// The offset from `at`, away from the middle if it can be, of a badge that covers nothing `taken`.
fn free_lead(at: [f64; 2], taken: &[[f64; 2]]) -> Option<[f64; 2]> {
    let outwards = (at[1] - MIDDLE[1]).atan2(at[0] - MIDDLE[0]);
    let mut leads = LEADS.iter().flat_map(|length| {
        let angles = TURNS.iter().map(move |turn| outwards + turn * PI / 6.0);
        angles.map(move |angle| [length * angle.cos(), length * angle.sin()])
    });
    leads.find(|lead| {
        let badge = [at[0] + lead[0], at[1] + lead[1]];
        let is_clear = |&other| geo::distance(badge, other, false) > 2.0 * BADGE_RADIUS + 1.0;
        taken.iter().all(is_clear)
    })
}
