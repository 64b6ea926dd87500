//! Block models: a table of positions and values, or a plain list of values. Lists of three run
//! along x, y and z here.

use std::path::Path;

use super::{Items, Wishes, open_values, push_word};
use crate::io::formats::table;
use crate::io::formats::text::{Lines, quoted};
use crate::model::network::{MAX_NODES_OR_ARCS, NodeIds};
use crate::{Error, Result};

#[rustfmt::skip]
const AXES: [&[&str]; 3] = [
    &["x", "xc", "x centre", "x center", "centroid x", "easting", "east", "ix", "i"],
    &["y", "yc", "y centre", "y center", "centroid y", "northing", "north", "iy", "j"],
    &["z", "zc", "z centre", "z center", "centroid z", "elevation", "rl", "iz", "k"],
];
/// A position may be off its lattice by this share of a block, since files round them.
const SLACK: f64 = 0.02;
/// A box with more than this many cells, and than this many for each row, comes from a stray row.
const HARMLESS_CELLS: f64 = 1e7;
const MOST_CELLS_FOR_A_ROW: f64 = 1e3;

/// Where the items lie.
pub(crate) struct Blocks {
    pub shape: [usize; 3],
    pub size: [f64; 3],
    /// The cell of each item, with x running fastest. `None` if the items are the cells.
    pub cells: Option<Vec<u32>>,
}

/// With a `shape` the file is a plain list. `size` is that of a block, if the user gave it.
pub(crate) fn read_blocks(
    path: &Path,
    shape: Option<[usize; 3]>,
    size: Option<[f64; 3]>,
    wishes: Wishes,
) -> Result<(Items, Blocks)> {
    let mut lines = Lines::open_with(path, wishes.options)?;
    let has_positions = table::has_heading(&mut lines, AXES[0])?;
    let (mut items, blocks) = match shape {
        Some(shape) if !has_positions => {
            let (size, cells) = (size.unwrap_or([1.0; 3]), None);
            let items = read_list(lines, shape, wishes)?;
            (items, Blocks { shape, size, cells })
        }
        _ if !has_positions && is_one_column(&mut lines)? => {
            let cause = "a plain list of values needs --shape NX,NY,NZ";
            return Err(Error::input(lines.name(), None, cause));
        }
        _ => {
            if shape.is_some() {
                log::warn!("{} gives positions, so --shape has no effect", lines.name());
            }
            read_table(lines, size, wishes)?
        }
    };
    let (first, count) = (0, items.values.len());
    items.ids = NodeIds::Range { first, count };
    Ok((items, blocks))
}

fn is_one_column(lines: &mut Lines) -> Result<bool> {
    let mut top = lines.preview()?.0;
    top.next()?;
    Ok(top
        .next()?
        .is_some_and(|it| table::is_number(it.text().trim())))
}

fn read_list(mut lines: Lines, shape: [usize; 3], wishes: Wishes) -> Result<Items> {
    let (mut items, mut mark) = (Items::default(), wishes.options.decimal_mark);
    let cells = shape.iter().fold(1usize, |all, &it| all.saturating_mul(it));
    let mut may_be_heading = true;
    while let Some(line) = lines.next()? {
        let text = line.text();
        let text = text.split(['#', '%']).next().unwrap_or_default().trim();
        if text.is_empty()
            || std::mem::take(&mut may_be_heading) && !text.contains(|it: char| it.is_ascii_digit())
        {
            continue;
        }
        for word in text.split_whitespace().map(|it| it.trim_matches('"')) {
            let plain = table::plain_number(word, &mut mark, b' ');
            let plain = plain.map_err(|why| format!("the value {} {why}", quoted(word)));
            (plain.and_then(|word| push_word(&mut items.values, &word, wishes.options.round)))
                .map_err(|cause| line.error(cause))?;
        }
    }
    lines.warn_if_cut_short();
    let count = items.values.len();
    if count != cells || count > MAX_NODES_OR_ARCS {
        let cause = format!("it has {count} values, but --shape makes {cells} blocks");
        return Err(Error::input(lines.name(), None, cause));
    }
    Ok(items)
}

fn read_table(lines: Lines, size: Option<[f64; 3]>, wishes: Wishes) -> Result<(Items, Blocks)> {
    let file = lines.name().to_owned();
    let (mut table, mut items) = open_values(lines, &AXES, wishes)?;
    let (mut positions, mut lines) = ([const { Vec::new() }; 3], Vec::new());
    while let Some(row) = table.next_row()? {
        for (axis, positions) in positions.iter_mut().enumerate() {
            positions.push(row.float(axis)?);
        }
        lines.push(row.line());
        items.push(&row, 3)?;
    }
    if lines.is_empty() {
        return Err(Error::input(file, None, "it lists no blocks"));
    }
    let blame = |row: usize, cause: String| Error::input(&file, Some(lines[row]), cause);
    let spans = positions.each_ref().map(|it| Span::of(it));
    // Whole numbers a step apart count blocks, whatever their size.
    let are_indices = spans.iter().all(|it| it.gap.is_none_or(|gap| gap == 1.0));
    let least = spans.iter().filter_map(|it| it.gap).reduce(f64::min);
    let steps = match size.filter(|_| !are_indices) {
        Some(size) => size,
        None => spans.map(|it| it.gap.or(least).unwrap_or(1.0)),
    };
    let lengths = [0, 1, 2].map(|axis| (spans[axis].extent / steps[axis]).round() + 1.0);
    let most = (lines.len() as f64 * MOST_CELLS_FOR_A_ROW).max(HARMLESS_CELLS);
    let ([x, y, z], [dx, dy, dz]) = (lengths, steps);
    if x * y * z > most.min(MAX_NODES_OR_ARCS as f64) {
        let cause = format!(
            "its positions span {x} by {y} by {z} blocks of {dx} by {dy} by {dz}, which is too \
             many; look for a stray row, or give the size with --block"
        );
        return Err(Error::input(&file, None, cause));
    }
    let (shape, mut cells) = (lengths.map(|it| it as usize), vec![0; lines.len()]);
    for axis in (0..3).rev() {
        for (row, (cell, position)) in cells.iter_mut().zip(&positions[axis]).enumerate() {
            let (name, Span { least, .. }, step) = (AXES[axis][0], spans[axis], steps[axis]);
            let index = (position - least) / step;
            if (index - index.round()).abs() > SLACK {
                let cause = format!(
                    "the {name} {position} is no whole number of blocks of {step} from {least}; \
                     blocks must be of one size, which --block gives, and not rotated"
                );
                return Err(blame(row, cause));
            }
            *cell = *cell * shape[axis] as u32 + index.round() as u32;
        }
    }
    let mut is_taken = vec![false; shape.iter().product()];
    for (row, &cell) in cells.iter().enumerate() {
        if std::mem::replace(&mut is_taken[cell as usize], true) {
            let earlier = lines[cells.iter().position(|&it| it == cell).unwrap_or(0)];
            return Err(blame(row, format!("this block is also on line {earlier}")));
        }
    }
    match size {
        None => log::info!(
            "{file}: the blocks are taken to be {dx} by {dy} by {dz}; --block gives their size"
        ),
        Some(size) if size != steps => {
            log::info!("{file}: the positions are taken to count blocks")
        }
        Some(_) => {}
    }
    let (size, cells) = (size.unwrap_or(steps), Some(cells));
    Ok((items, Blocks { shape, size, cells }))
}

/// The positions along one axis.
#[derive(Clone, Copy)]
struct Span {
    least: f64,
    extent: f64,
    /// The least distance between two, unless all are the same.
    gap: Option<f64>,
}

impl Span {
    fn of(positions: &[f64]) -> Self {
        let mut sorted = positions.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let (least, extent) = (sorted[0], sorted[sorted.len() - 1] - sorted[0]);
        // Positions that differ only in their last digits are one.
        let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]);
        let gaps = gaps.filter(|&gap| gap > extent * 1e-7);
        // The mean of the single steps is free of the rounding of each.
        let gap = gaps.clone().reduce(f64::min).map(|least| {
            let steps: f64 = gaps.map(|gap| (gap / least).round()).sum();
            let mean = extent / steps;
            if (mean / least - 1.0).abs() < SLACK {
                mean
            } else {
                least
            }
        });
        Self { least, extent, gap }
    }
}
