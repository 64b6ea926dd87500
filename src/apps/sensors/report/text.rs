//! The answer for a person at a terminal.

use std::io::{self, Write};

use super::{counted, percent};
use crate::apps::sensors::site::{Site, Status};
use crate::apps::sensors::{Plan, SiteKind, Survey};

pub(super) fn write(out: &mut impl Write, survey: &Survey, plan: &Plan) -> io::Result<()> {
    writeln!(out, "{}", headline(survey))?;
    survey
        .cut_off
        .remarks()
        .try_for_each(|it| writeln!(out, "{it}"))?;
    if !survey.sites.is_empty() {
        writeln!(out)?;
        let rows = (1..).zip(&survey.sites);
        let rows: Vec<_> = rows.map(|(number, it)| row(survey, number, it)).collect();
        write_columns(out, &rows)?;
    }
    let statistics = &plan.statistics;
    let ranks = counted(statistics.ranks, "rank");
    let projected = if statistics.simulated {
        ", projected"
    } else {
        ""
    };
    let (algorithm, seconds) = (statistics.algorithm, statistics.seconds.solve);
    writeln!(out)?;
    if survey.cost.is_some() && !survey.sites.is_empty() {
        writeln!(
            out,
            "Checked: with these closed, no route leads into the area."
        )?;
    }
    if let Some(columns) = &survey.question.network.columns {
        writeln!(out, "Columns: {columns}.")?;
    }
    writeln!(
        out,
        "Solved by {algorithm} on {ranks} in {seconds:.3} s{projected}."
    )
}

fn headline(survey: &Survey) -> String {
    let Some(cost) = survey.cost else {
        let advice = match survey.question.costs.kind {
            SiteKind::Junction if survey.sites.len() == 1 => {
                "The areas touch, with no junction between them: leave a gap, or drop --junctions."
            }
            SiteKind::Junction => "Allow a sensor at one of its junctions, or move an area.",
            SiteKind::Segment => "Allow a sensor on one of its segments, or move an area.",
        };
        return format!(
            "No ring is possible: no sensor can go on this route into the area.\n{advice}"
        );
    };
    if survey.sites.is_empty() {
        return "0 sensors: no route leads into the area.".into();
    }
    let new = survey.count(Status::New);
    let sensors = match survey.count(Status::Existing) {
        0 => counted(new, "sensor"),
        existing => format!("{} and {existing} existing", counted(new, "new sensor")),
    };
    let cost = survey.has_costs().then(|| format!(", at a cost of {cost}"));
    format!(
        "{sensors} {} every route into the area{}: {} of {}.",
        if survey.sites.len() == 1 {
            "sees"
        } else {
            "see"
        },
        cost.unwrap_or_default(),
        percent(survey.ratio()),
        counted(survey.segments.count(), "segment"),
    )
}

fn row(survey: &Survey, number: usize, site: &Site) -> [String; 5] {
    let note = match site.status {
        Status::Existing => "existing".into(),
        Status::New if survey.has_costs() => format!("cost {}", site.cost),
        _ => String::new(),
    };
    let position = site.position();
    let position = position.map(|[x, y]| format!("at {},{}", short(x), short(y)));
    let street = site.street.clone().unwrap_or_default();
    let cells = [
        format!("{number:>3}"),
        survey.ends(site),
        note,
        position.unwrap_or_default(),
        street,
    ];
    // A name must not move the cursor or forge a line.
    cells.map(|cell| cell.replace(char::is_control, "\u{fffd}"))
}

/// Six decimals of a degree are a tenth of a metre.
fn short(coordinate: f64) -> f64 {
    format!("{coordinate:.6}").parse().unwrap_or(coordinate)
}

/// Writes `rows` aligned, without the columns that are empty in all of them.
pub(super) fn write_columns<const N: usize>(
    out: &mut impl Write,
    rows: &[[String; N]],
) -> io::Result<()> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    rows.iter().try_for_each(|row| {
        let cells = row.iter().zip(widths).filter(|&(_, width)| width > 0);
        let cells =
            cells.map(|(cell, width)| cell.clone() + &" ".repeat(width + 2 - cell.chars().count()));
        writeln!(out, "{}", cells.collect::<String>().trim_end())
    })
}
