//! Finds the columns of a table of edges.

use crate::io::formats::columns::{Choice, Heading, Question, places_of};
use crate::io::formats::table::{self, Column, Guide, SampleRow, Table, counts_rows};
use crate::io::formats::text::Lines;
use crate::io::formats::{Capacity, ReadOptions};
use crate::model::hint::Hint::{Columns, EndColumns};
use crate::model::network::whole_number;
use crate::{Error, Result};

/// The first two of the table's wanted columns.
pub(super) const TAIL: usize = 0;
pub(super) const HEAD: usize = 1;

/// Fewer rows may count up from 0 or 1 by chance.
const TELLING_ROWS: usize = 3;

/// The table in `lines` and the roles of its columns. A KONECT file says if it `is_weighted`.
pub(super) fn open(
    lines: Lines,
    delimiter: Option<u8>,
    has_header: Option<bool>,
    is_weighted: Option<bool>,
    options: &ReadOptions,
) -> Result<(Table, Choice)> {
    let file = &lines.name().to_owned();
    let given: Vec<&str> = options.columns.iter().map(String::as_str).collect();
    let names = match given.len() < 2 || options.columns_are_numbers() {
        true => [table::TAIL, table::HEAD],
        false => [&given[..1], &given[1..2]],
    };
    let guide = Guide {
        delimiter,
        has_header,
        has_gaps: options.missing.is_some(),
        remedy: &format!("name them with {EndColumns}, or give --header no if it is an arc"),
    };
    let mut table = Table::guided(lines, &names.map(Column::required), guide, options)?;
    let width = is_weighted.map_or(usize::MAX, |it| 2 + usize::from(it));
    let headings = headings(&table, if given.is_empty() { width } else { usize::MAX });

    let refuse = |cause| Error::input(file, None, cause);
    let named = places_of(&options.columns, &headings).map_err(refuse)?;
    if (1..named.len()).any(|at| named[..at].contains(&named[at])) {
        return Err(refuse(format!("{Columns} names one column twice")));
    }
    for (column, &place) in [TAIL, HEAD].into_iter().zip(&named) {
        table.set_place(column, place);
    }
    let ends = table
        .place(TAIL)
        .zip(table.place(HEAD))
        .map(<[usize; 2]>::from);
    let ends =
        ends.ok_or_else(|| refuse("it has no two columns for the ends of its arcs".into()))?;
    let usual = match table.is_by_name() || named.len() > 2 {
        true => None,
        false => weights_by_order(file, &table, &headings, ends, options)?,
    };
    let mut choice = Choice::of(&Question {
        file,
        options,
        headings: &headings,
        ends: Some(ends),
        named: named.get(2..).unwrap_or_default(),
        usual,
        is_undirected: false,
        declares_direction: false,
    })?;
    choice.renumber(|name, place| table.want(name, Some(place)))?;
    Ok((table, choice))
}

/// The first `most` columns of `table`.
fn headings(table: &Table, most: usize) -> Vec<Heading> {
    let heading = |place: usize| {
        let cells = table
            .first_rows()
            .iter()
            .filter_map(|row| row.cells.get(place));
        Heading {
            text: table.headings().get(place).cloned().unwrap_or_default(),
            place,
            values: cells.cloned().collect(),
        }
    };
    (0..table.width().min(most)).map(heading).collect()
}

/// The place of the weights in a table whose columns are known only by their order.
fn weights_by_order(
    file: &str,
    table: &Table,
    headings: &[Heading],
    ends: [usize; 2],
    options: &ReadOptions,
) -> Result<Option<usize>> {
    let (rows, has_header) = (table.first_rows(), !table.headings().is_empty());
    let after: Vec<_> = headings.iter().skip(ends[0].max(ends[1]) + 1).collect();
    if !options.columns.is_empty() {
        let has_names = headings
            .iter()
            .any(|it| it.text.contains(char::is_alphabetic));
        return Ok(match after[..] {
            [only] if !has_names => Some(only.place),
            _ => None,
        });
    }
    let may_have_index = ends[0] == 0 && counts_rows(rows) && !after.is_empty() && !is_path(rows);
    let settles = match has_header {
        true => format!("{EndColumns} takes their headings"),
        false => format!("{EndColumns} takes their places, counted from 1"),
    };
    let index = if may_have_index {
        "; the first may just count the rows"
    } else {
        ""
    };
    let kind = if has_header {
        "no header that names them"
    } else {
        "no header"
    };
    let doubt = format!("it has {} columns and {kind}{index}", headings.len());
    match (after.len(), options.capacity) {
        (2.., None)
            if rows
                .first()
                .is_some_and(|row| row.cells.last().is_some_and(|it| it.ends_with('}'))) =>
        {
            let cause = "this looks like networkx's edge list, with blanks in the names of nodes; write it with delimiter=\"\\t\"";
            return Err(Error::input(file, None, cause));
        }
        (2.., None) => {
            let cause = format!(
                "{doubt}. Say which to read: {settles}. For an adjacency matrix, give --format matrix"
            );
            return Err(Error::input(file, None, cause));
        }
        (2.., Some(Capacity::File)) => {
            log::warn!("{file}: {doubt}. They are read in order; {settles}")
        }
        _ if may_have_index && (after.len() > 1 || rows.len() >= TELLING_ROWS) => {
            log::warn!("{file}: {doubt}. They are read in order; {settles}");
        }
        _ => {}
    }
    Ok(after.first().map(|it| it.place))
}

/// Whether each of `rows` leads from one number to the next, but for the last, which may close a ring.
fn is_path(rows: &[SampleRow]) -> bool {
    let id = |row: &SampleRow, place: usize| whole_number(row.cells.get(place)?.as_bytes());
    rows.windows(2)
        .all(|pair| id(&pair[0], 1) == id(&pair[1], 0))
}
