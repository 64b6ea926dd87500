//! An adjacency matrix as a table: the cell in row i and column j is the capacity from i to j.
//!
//! A cell that is 0 or empty is no arc. Without labels the nodes are numbered from 0.

mod shape;

use rustc_hash::FxHashMap;

pub(super) use shape::Shape;

use super::columns::Mirrored;
use super::counted::Arcs;
use super::look_alikes::warn_of_look_alikes;
use super::table::{Records, plain_number};
use super::text::{Lines, quoted};
use super::{DecimalMark, Parsed, ReadOptions, Weights};
use crate::model::hint::Hint::{Columns, Undirected};
use crate::model::network::{MAX_NODES_OR_ARCS, Numbering, too_many};
use crate::{Error, Quantity, Result};

pub(super) fn read(lines: Lines, shape: Shape, options: &ReadOptions) -> Result<Parsed> {
    let file = lines.name().to_owned();
    let refuse = |cause: String| Error::input(&file, None, cause);
    if options.multiply_by.is_some() || !options.columns.is_empty() {
        return Err(refuse(format!(
            "a matrix has no columns for {Columns} or --multiply-by to name"
        )));
    }
    let (mut arcs, mut numbering) = (Arcs::default(), Numbering::default());
    let columns: Vec<u32> = shape.labels.iter().map(|it| numbering.text(it)).collect();
    if let Some((_, label)) = (0..)
        .zip(&shape.labels)
        .find(|it| columns[it.0] as usize != it.0)
    {
        return Err(refuse(format!(
            "two columns have the label {}",
            quoted(label)
        )));
    }
    let by_identity: FxHashMap<_, u32> = shape
        .labels
        .iter()
        .map(|it| shape::identity(it))
        .zip(0..)
        .collect();
    let mut records = Records::new(lines, shape.delimiter);
    let mut mark = options.decimal_mark.or(shape.decimal_mark);
    let (first, mut tails) = (usize::from(shape.has_row_labels), Vec::new());
    let mut has_infinity = false;
    while records.advance()? {
        if records.is_comment || records.line < shape.first_line {
            continue;
        }
        let width = first + columns.len();
        if records.len() < width || records.width() > width {
            let cause = format!(
                "this row of the matrix has {} cells, not {width}",
                records.len()
            );
            return Err(records.error(cause));
        }
        let tail = match (shape.has_row_labels, columns.get(tails.len())) {
            (true, _) if records.cell(0).is_empty() => {
                return Err(records.error("the row has no label"));
            }
            (true, _) => match by_identity.get(&shape::identity(records.cell(0))) {
                Some(&node) => node,
                None => numbering.text(records.cell(0)),
            },
            (false, Some(&node)) => node,
            (false, None) => return Err(records.error(not_square(columns.len(), "more"))),
        };
        tails.push(tail);
        for (place, &head) in (first..).zip(&columns) {
            let Some(entry) = entry(&records, place, &mut mark, options)? else {
                continue;
            };
            if arcs.len() == MAX_NODES_OR_ARCS {
                return Err(records.error(too_many("arcs")));
            }
            arcs.push_ends(tail, head);
            has_infinity |= entry.is_unbounded();
            if options.uses(Weights::Capacities) {
                let blame = |why| bad_entry(&records, place, why);
                arcs.capacities.push_any(entry, blame);
            }
        }
    }
    records.lines.warn_if_cut_short();
    if shape.is_square && tails.len() != columns.len() {
        return Err(refuse(not_square(columns.len(), &tails.len().to_string())));
    }
    tails.sort_unstable();
    if tails.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(refuse("two rows of the matrix have the same label".into()));
    }
    if shape.is_square && tails != columns {
        return Err(refuse(
            "the rows of the matrix have other labels than its columns".into(),
        ));
    }
    if has_infinity {
        log::warn!("{file}: inf is read as an arc without a limit; where it means no arc, write 0");
    }
    if options.undirected && Mirrored::among(&arcs, |_| true).is_all() {
        log::warn!(
            "{file}: the matrix has each edge both ways already, so {Undirected} counts it twice"
        );
    }
    let mut network = arcs.into_network();
    numbering.finish_cells(&mut network).map_err(refuse)?;
    warn_of_look_alikes(&network.ids, &file);
    network.columns = Some(format!(
        "a matrix with tails in rows and heads in columns, {}",
        shape.ids
    ));
    Ok(Parsed::directed(network, Weights::Capacities))
}

/// The capacity at `place`, unless the cell says that there is no arc.
fn entry(
    records: &Records,
    place: usize,
    mark: &mut Option<DecimalMark>,
    options: &ReadOptions,
) -> Result<Option<Quantity>> {
    let text = records.cell(place);
    if shape::is_no_arc(text) {
        return Ok(None);
    } else if text.eq_ignore_ascii_case("true") {
        return Ok(Some(1.into()));
    }
    let plain = plain_number(text, mark, records.delimiter)
        .map_err(|why| bad_entry(records, place, why))?;
    let entry = Quantity::parse(plain.as_bytes(), options.round);
    entry
        .map(Some)
        .map_err(|why| bad_entry(records, place, why))
}

fn bad_entry(records: &Records, place: usize, fault: impl std::fmt::Display) -> Error {
    let text = quoted(records.cell(place));
    records.error(format!("the entry {text} in column {} {fault}", place + 1))
}

fn not_square(columns: usize, rows: &str) -> String {
    format!(
        "the matrix has {columns} columns but {rows} rows; if it is a list of arcs, say which columns \
         to read with {Columns}"
    )
}
