//! Matrix Market: the entry in row i and column j is an arc from i to j.

use super::counted::{Arcs, Declared, assign_ids};
use super::text::{Line, Lines};
use super::{Parsed, ReadOptions, Weights, with_hint};
use crate::model::hint::Hint::UnitCapacities;
use crate::{Error, Quantity, Result};

const BANNER: &str =
    "%%MatrixMarket matrix coordinate|array real|integer|pattern general|symmetric";

struct Banner {
    /// Every entry is listed, by columns, without its indices.
    is_dense: bool,
    /// The numbers in each entry's value.
    values: usize,
    is_symmetric: bool,
}

impl Banner {
    fn parse(line: &Line, options: &ReadOptions) -> Result<Self> {
        let text = line.text().to_lowercase();
        let words: Vec<_> = text
            .trim_start()
            .trim_start_matches('%')
            .split_whitespace()
            .collect();
        let [
            "matrixmarket",
            "matrix",
            layout @ ("coordinate" | "array"),
            field,
            symmetry,
        ] = words[..]
        else {
            return Err(line.expected(BANNER));
        };
        let values = match (field, layout) {
            ("real" | "integer" | "double" | "unsigned-integer", _) => 1,
            ("pattern", "coordinate") => 0,
            ("complex", "coordinate") => 2,
            _ => return Err(line.expected(BANNER)),
        };
        let is_skew = symmetry == "skew-symmetric" && layout == "coordinate";
        if !is_skew && !["general", "symmetric", "hermitian"].contains(&symmetry) {
            return Err(line.expected(BANNER));
        }
        if (values == 2 || is_skew) && options.uses(Weights::Capacities) {
            return Err(line.error(format!("complex or skew-symmetric entries are no capacities; {UnitCapacities} reads the pattern")));
        }
        Ok(Self {
            is_dense: layout == "array",
            values,
            is_symmetric: symmetry != "general",
        })
    }
}

/// Calls `read` on the next line that is neither blank nor, if `skips_comments`, a comment.
fn with_next<T>(
    lines: &mut Lines,
    skips_comments: bool,
    read: impl FnOnce(&Line) -> Result<T>,
) -> Result<Option<T>> {
    while let Some(line) = lines.next()? {
        if line
            .first_byte()
            .is_some_and(|first| !skips_comments || !b"%#".contains(&first))
        {
            return read(&line).map(Some);
        }
    }
    Ok(None)
}

fn size(line: &Line, banner: &Banner, file_bytes: Option<u64>) -> Result<Declared> {
    let (rows, columns, entries) = match line.words().take(4).collect::<Vec<_>>()[..] {
        [rows, columns] if banner.is_dense => (rows, columns, &b"0"[..]),
        [rows, columns, entries] if !banner.is_dense => (rows, columns, entries),
        _ => return Err(line.expected("the size, ROWS COLUMNS ENTRIES")),
    };
    let mut declared = Declared::parse(line, rows, entries, file_bytes)?;
    let (rows, columns) = (
        declared.nodes,
        line.whole(columns, "the number of columns")?,
    );
    if rows as u64 != columns {
        return Err(line.error(format!(
            "the matrix has {rows} rows and {columns} columns, but a network's is square"
        )));
    }
    if banner.is_dense {
        declared.arcs = if banner.is_symmetric {
            rows * (rows + 1) / 2
        } else {
            rows * rows
        };
        if declared.arcs > crate::model::network::MAX_NODES_OR_ARCS {
            return Err(line.error(crate::model::network::too_many("arcs")));
        }
    }
    Ok(declared)
}

pub(super) fn read(mut lines: Lines, options: &ReadOptions) -> Result<Parsed> {
    let (file_bytes, cut_short) = (lines.size(), "the file ends before the size of the matrix");
    let banner = with_next(&mut lines, false, |line| Banner::parse(line, options))?;
    let banner = banner.ok_or_else(|| lines.error(cut_short))?;
    let declared = with_next(&mut lines, true, |line| size(line, &banner, file_bytes))?;
    let declared = declared.ok_or_else(|| lines.error(cut_short))?;
    let weights = if banner.values == 0 {
        Weights::Absent
    } else {
        Weights::Capacities
    };

    let mut arcs = Arcs::with_capacity(if banner.is_dense {
        0
    } else {
        declared.room(file_bytes)
    });
    let (mut entries, mut dense_place) = (0, (0, 0));
    let mut read_entry = |line: &Line| {
        entries += 1;
        if entries > declared.arcs {
            return Err(line.error(declared.mismatch(entries)));
        }
        let mut words = line.words();
        let (row, column) = match banner.is_dense {
            true => advance(&mut dense_place, declared.nodes as u32, banner.is_symmetric),
            false => (
                declared.node(line, words.next())?,
                declared.node(line, words.next())?,
            ),
        };
        if words.clone().count() != banner.values {
            return Err(line.expected(
                [
                    "ROW COLUMN",
                    "an entry with one value",
                    "ROW COLUMN REAL IMAGINARY",
                ][banner.values],
            ));
        }
        let value = words.next().unwrap_or_default();
        if banner.is_dense && Quantity::parse(value, None) == Ok(Quantity::default()) {
            return Ok(());
        }
        arcs.push_ends(row, column);
        if options.uses(weights) {
            let pushed = line.push_capacity(value, options.round, &mut arcs.capacities);
            pushed.map_err(|error| {
                with_hint(error, &format!("{UnitCapacities} reads only the pattern"))
            })?;
        }
        Ok(())
    };
    while with_next(&mut lines, true, &mut read_entry)?.is_some() {}
    declared.check(entries, &lines)?;
    if let Some((row, column)) = banner.is_symmetric.then(|| mirrored_entry(&arcs)).flatten() {
        let (row, column) = (row + 1, column + 1);
        let cause = format!(
            "a symmetric matrix lists one triangle, but this has both ({row}, {column}) and ({column}, {row}); declare it general"
        );
        return Err(Error::input(lines.name(), None, cause));
    }
    let declared = Declared {
        arcs: arcs.len(),
        ..declared
    };
    let mut network = arcs.into_network();
    assign_ids(&mut network, declared, 1);
    Ok(Parsed {
        network,
        weights,
        is_undirected: banner.is_symmetric,
        edges: Vec::new(),
    })
}

/// Returns `place`, and moves it down its column of a dense matrix or on to the next.
fn advance(place: &mut (u32, u32), rows: u32, is_symmetric: bool) -> (u32, u32) {
    let (row, column) = *place;
    let next_column = (if is_symmetric { column + 1 } else { 0 }, column + 1);
    *place = if row + 1 < rows {
        (row + 1, column)
    } else {
        next_column
    };
    (row, column)
}

/// An entry above the diagonal whose mirror image is listed too.
fn mirrored_entry(arcs: &Arcs) -> Option<(u32, u32)> {
    let entries = || arcs.tails.iter().copied().zip(arcs.heads.iter().copied());
    let mut upper: Vec<_> = entries().filter(|(row, column)| row < column).collect();
    upper.sort_unstable();
    entries()
        .map(|(row, column)| (column, row))
        .find(|mirror| upper.binary_search(mirror).is_ok())
}
