//! The answer as text, JSON, CSV or GeoJSON.

mod text;
mod trials;

use std::io::{self, Write};

use serde_json::{Map, Value, json};

pub(crate) use self::trials::write_trials;
use super::site::{Site, Status};
use super::{Plan, SiteKind, Survey};
use crate::io::formats::solution::costs;
use crate::io::formats::table::cell;
use crate::io::geo;

/// Of the JSON output. It rises only if a key changes its meaning.
const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Text,
    Json,
    Csv,
    GeoJson,
}

pub(crate) fn write(
    out: &mut impl Write,
    form: Form,
    survey: &Survey,
    plan: &Plan,
) -> io::Result<()> {
    if form != Form::Text {
        survey.cut_off.remarks().for_each(|it| log::warn!("{it}"));
    }
    if matches!(form, Form::Csv | Form::GeoJson) {
        survey.question.network.log_columns();
    }
    match form {
        Form::Text => text::write(out, survey, plan),
        Form::Json => writeln!(out, "{}", object(survey, plan)),
        Form::Csv => table(out, survey),
        Form::GeoJson => writeln!(out, "{}", features(survey)),
    }
}

/// `count` with its thousands marked, and `noun` in the right number.
pub(super) fn counted(count: usize, noun: &str) -> String {
    let mut digits = count.to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    format!("{digits} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `ratio` as a percentage, to two significant digits.
pub(super) fn percent(ratio: f64) -> String {
    let percent = 100.0 * ratio;
    let decimals = if ratio > 0.0 {
        (1.0 - percent.log10().floor()) as usize
    } else {
        0
    };
    format!("{percent:.decimals$}%")
}

fn object(survey: &Survey, plan: &Plan) -> Value {
    let (question, statistics) = (survey.question, &plan.statistics);
    let is_possible = survey.cost.is_some();
    let list = |status| Vec::from_iter(survey.with_status(status).map(|it| properties(survey, it)));
    let mut object = json!({
        "version": VERSION,
        "possible": is_possible,
        "sensors": is_possible.then(|| survey.count(Status::New)),
        "cost": survey.cost.map(|cost| cost.to_json()),
        "segments": survey.segments.count(),
        "ratio": is_possible.then(|| survey.ratio()),
        "placements": list(Status::New),
        "existing": list(Status::Existing),
        "unwatched_route": list(Status::Unwatched),
        "source_nodes": question.outside.len(),
        "sink_nodes": question.protected.len(),
        "cut_off_ends": {
            "counted": survey.cut_off.counted,
            "uncounted": survey.cut_off.uncounted,
            "protected": survey.cut_off.protected,
        },
        "nodes": question.network.node_count(),
        "arcs": question.network.arc_count(),
        "columns": question.network.columns,
        "algorithm": statistics.algorithm.to_string(),
        "reason": statistics.reason,
        "ranks": statistics.ranks,
        "simulated": statistics.simulated,
    });
    for (key, value) in costs(statistics) {
        object[key] = value;
    }
    object["seconds"]["check"] = plan.seconds_to_check.into();
    object
}

/// What is known of `site`. All sites of one answer have the same keys.
fn properties(survey: &Survey, site: &Site) -> Map<String, Value> {
    let network = survey.question.network;
    let mut keys = vec![];
    if site.kind == SiteKind::Junction {
        keys.push(("node", network.ids.json(site.tail)));
    }
    keys.push(("tail", network.ids.json(site.tail)));
    keys.push(("head", network.ids.json(site.head)));
    if site.kind == SiteKind::Segment {
        keys.push(("two_way", site.is_two_way.into()));
    }
    let cost = (!site.cost.is_unbounded()).then(|| site.cost.to_json());
    keys.extend([("status", site.status.name().into()), ("cost", cost.into())]);
    if network.geography.streets.is_some() {
        keys.push(("street", site.street.clone().into()));
        if site.kind == SiteKind::Segment {
            keys.push(("way", site.way.into()));
        }
    }
    if network.coordinates.is_some() {
        let along = |axis: usize| site.position().map(|it| tidy(it[axis])).into();
        keys.extend([("x", along(0)), ("y", along(1))]);
    }
    let keys = keys.into_iter();
    keys.map(|(key, value)| (key.to_string(), value)).collect()
}

/// Drops the noise of arithmetic: twelve significant digits are finer than any survey.
fn tidy(coordinate: f64) -> f64 {
    format!("{coordinate:.11e}").parse().unwrap_or(coordinate)
}

fn table(out: &mut impl Write, survey: &Survey) -> io::Result<()> {
    let has_segments = survey.question.costs.kind == SiteKind::Segment || survey.cost.is_none();
    let columns: &[&str] = match has_segments {
        true => &[
            "tail", "head", "two_way", "status", "cost", "street", "way", "x", "y",
        ],
        false => &["node", "status", "cost", "street", "x", "y"],
    };
    let rows = survey
        .sites
        .iter()
        .map(|site| properties(survey, site).into());
    write_table(out, columns, rows)
}

/// Writes `columns` of the objects `rows` as CSV. No text in it can act as a formula.
fn write_table(
    out: &mut impl Write,
    columns: &[&str],
    rows: impl Iterator<Item = Value>,
) -> io::Result<()> {
    writeln!(out, "{}", columns.join(","))?;
    for row in rows {
        let cells = columns.iter().map(|&column| match &row[column] {
            Value::Null => String::new(),
            Value::String(text) => cell(text).into_owned(),
            other => other.to_string(),
        });
        writeln!(out, "{}", Vec::from_iter(cells).join(","))?;
    }
    Ok(())
}

fn features(survey: &Survey) -> Value {
    if !geo::in_degrees(survey.question.network) {
        log::warn!(
            "the coordinates are not longitude and latitude; \
             tell the GIS their projection when it opens the GeoJSON"
        );
    }
    let feature = |(number, site): (usize, &Site)| {
        let geometry = match &site.shape[..] {
            [] => Value::Null,
            [point] => json!({"type": "Point", "coordinates": point}),
            line => json!({"type": "LineString", "coordinates": line}),
        };
        let properties = properties(survey, site);
        json!({"type": "Feature", "id": number, "geometry": geometry, "properties": properties})
    };
    let features: Vec<Value> = (1..).zip(&survey.sites).map(feature).collect();
    json!({"type": "FeatureCollection", "features": features})
}
