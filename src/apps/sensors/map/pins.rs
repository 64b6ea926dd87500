//! Marks that keep their size when the page zooms: sensors with their numbers, and one-way arrows.

use std::f64::consts::PI;
use std::fmt::{self, Write};

use super::frame::{Frame, HEIGHT, MIDDLE, WIDTH};
use super::legend::label;
use super::markup::{ARROW, Escaped, colour, mark};
use super::roads::Roads;
use crate::apps::sensors::Survey;
use crate::apps::sensors::site::Status;
use crate::io::geo;

/// More numbers than this would hide the roads.
const MOST_NUMBERS: usize = 99;
const BADGE_RADIUS: f64 = 9.0;
/// From a sensor to its number, in pixels, nearest first.
const LEADS: [f64; 4] = [21.0, 34.0, 48.0, 62.0];
/// Turns from straight outwards, in twelfths of a circle, least first.
const TURNS: [f64; 12] = [0., 1., -1., 2., -2., 3., -3., 4., -4., 5., -5., 6.];

/// One-way arrows keep at least this far apart, in pixels.
const ARROW_SPACING: f64 = 30.0;

/// Arrows on the one-way roads in and about the frame, so that a road out is not taken for a gap.
pub(super) fn arrows(out: &mut String, roads: &Roads) -> fmt::Result {
    let length = |leg: &[[f64; 2]]| geo::distance(leg[0], leg[1], false);
    let one_way = roads.roads.iter().filter(|road| road.is_one_way);
    let mut legs: Vec<_> = one_way
        .filter_map(|road| {
            let longest = road
                .pixels
                .windows(2)
                .max_by(|a, b| length(a).total_cmp(&length(b)))?;
            Some((longest, road.colour())).filter(|_| length(longest) > ARROW_SPACING / 3.0)
        })
        .collect();
    legs.sort_by(|a, b| length(b.0).total_cmp(&length(a.0)));
    let mut taken = Vec::new();
    write!(out, r#"<g id="arrows">"#)?;
    for (leg, colour) in legs {
        let at @ [x, y] = [0, 1].map(|axis| leg[0][axis].midpoint(leg[1][axis]));
        let is_near = (x - MIDDLE[0]).abs() < WIDTH && (y - MIDDLE[1]).abs() < HEIGHT;
        let is_clear = |&other| geo::distance(at, other, false) > ARROW_SPACING;
        if is_near && taken.iter().all(is_clear) {
            taken.push(at);
            let angle = (leg[1][1] - leg[0][1])
                .atan2(leg[1][0] - leg[0][0])
                .to_degrees();
            write!(
                out,
                r#"<g transform="translate({x:.2} {y:.2})rotate({angle:.0})">"#
            )?;
            write!(
                out,
                r#"<path class="steady" d="{ARROW}" fill="{colour}"/></g>"#
            )?;
        }
    }
    write!(out, "</g>")
}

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
