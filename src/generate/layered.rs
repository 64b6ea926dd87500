//! The families of the first DIMACS challenge, from their published definitions, and AK.

use super::Sizes;
use super::draft::{Draft, product};
use super::random::{Random, Sampler};
use crate::{Error, Result};

/// Washington's random level graph: each node leads to distinct random nodes of the next column.
pub(super) fn random_levels(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    let degree = sizes.degree;
    let rows = sizes.at_least("rows", degree)?;
    let mut sampler = None;
    columns(sizes, degree, random, |_, random| {
        let sampler = sampler.get_or_insert_with(|| Sampler::below(rows));
        sampler.draw(degree, random)
    })
}

/// Washington's mesh: each node leads to the three nearest of the next column, around a cylinder.
pub(super) fn mesh(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    let rows = sizes.at_least("rows", 3)?;
    columns(sizes, 3, random, |row, _| {
        vec![(row + rows - 1) % rows, row, (row + 1) % rows]
    })
}

/// Columns between a source and a sink. `next_rows` says where a row leads in the next column.
fn columns(
    sizes: &Sizes,
    degree: usize,
    random: &mut Random,
    mut next_rows: impl FnMut(usize, &mut Random) -> Vec<usize>,
) -> Result<Draft> {
    let (rows, most) = (sizes.rows, sizes.max_capacity);
    let inner = product(&[rows, sizes.columns]);
    let arcs = product(&[rows, sizes.columns - 1, degree]) + 2 * rows;
    let mut draft = Draft::new(inner + 2, arcs)?;
    (1..=rows).for_each(|node| draft.arc(0, node, degree * most));
    for place in 0..inner - rows {
        let (column, row) = (place / rows, place % rows);
        for next in next_rows(row, random) {
            let head = 1 + (column + 1) * rows + next;
            draft.arc(1 + place, head, random.capacity(most));
        }
    }
    (inner - rows + 1..=inner).for_each(|node| draft.arc(node, inner + 1, degree * most));
    Ok(draft)
}

/// Washington's line: each node leads to distinct random nodes among the next `rows * degree`.
pub(super) fn line(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    let (rows, degree, most) = (sizes.rows, sizes.degree, sizes.max_capacity);
    let inner = product(&[rows, sizes.columns]);
    let mut draft = Draft::new(inner + 2, product(&[inner, degree]) + 2 * rows)?;
    let mut sampler = Sampler::below(rows * degree);
    (1..=rows).for_each(|node| draft.arc(0, node, degree * most));
    for tail in 1..=inner {
        for skipped in sampler.draw(degree, random) {
            if tail + skipped < inner {
                draft.arc(tail, tail + 1 + skipped, random.capacity(most));
            }
        }
        if tail + rows > inner {
            draft.arc(tail, inner + 1, degree * most);
        }
    }
    Ok(draft)
}

/// Goldfarb and Grigoriadis's frames: square grids, each joined to the next by a permutation.
pub(super) fn genrmf(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    let (side, frames) = (sizes.at_least("side", 2)?, sizes.frames);
    let area = product(&[side, side]);
    let arcs = product(&[4, side, side - 1, frames]) + product(&[area, frames - 1]);
    let mut draft = Draft::new(product(&[area, frames]), arcs)?;
    for frame in 0..frames {
        let onward = random.permutation(if frame + 1 < frames { area } else { 0 });
        for place in 0..area {
            let tail = frame * area + place;
            if let Some(&next) = onward.get(place) {
                let head = (frame + 1) * area + next as usize;
                draft.arc(tail, head, random.capacity(sizes.max_capacity));
            }
            for head in super::lattice::neighbours(place, [side, side]) {
                draft.arc(tail, frame * area + head, sizes.max_capacity * area);
            }
        }
    }
    Ok(draft)
}

/// Cherkassky and Goldberg's network of 4k + 6 nodes and value 2k + 3, on which push-relabel and
/// blocking flows both take quadratic time.
pub(super) fn ak(sizes: &Sizes, _: &mut Random) -> Result<Draft> {
    let nodes = sizes.at_least("nodes", 10)?;
    let k = (nodes - 6) / 4;
    if nodes != 4 * k + 6 {
        let (fewer, more) = (4 * k + 6, 4 * k + 10);
        let cause = format!("ak has 4k + 6 nodes: try --nodes {fewer} or {more}");
        return Err(Error::Invalid(cause));
    }
    let mut draft = Draft::new(nodes, 6 * k + 7)?;
    draft.set_terminals(0, 1);

    // A path that narrows, and leaks one unit from each node to the start of a second path.
    let (narrowing, collector, first_end) = (2, k + 3, 2 * k + 3);
    for step in 0..=k {
        let tail = narrowing + step;
        let head = if step < k { tail + 1 } else { first_end };
        draft.arc(tail, head, k + 1 - step);
        draft.arc(tail, collector, 1);
    }
    (collector..first_end).for_each(|tail| draft.arc(tail, tail + 1, k + 1));

    // A path with nested short cuts of one unit each.
    let (nested, second_end) = (first_end + 1, nodes - 1);
    (nested..second_end).for_each(|tail| draft.arc(tail, tail + 1, k));
    (0..k).for_each(|depth| draft.arc(nested + depth, second_end - depth, 1));

    let ample = (k + 2).max(1_000_000);
    for (tail, head) in [(0, narrowing), (0, nested), (first_end, 1), (second_end, 1)] {
        draft.arc(tail, head, ample);
    }
    Ok(draft)
}
