//! The files of MineLib (Espinoza, Goycoolea, Moreno and Newman, 2013).
//!
//! A `.upit` file has the keys `NAME`, `TYPE` and `NBLOCKS`, then `OBJECTIVE_FUNCTION:`, a line with
//! the number and the value of each block, and `EOF`. A line of a `.prec` file has a block, how many
//! it needs, and those. Blocks count from 0, and `%` starts a comment.

use super::{Items, push_word};
use crate::io::formats::text::{Lines, quoted};
use crate::model::network::{MAX_NODES_OR_ARCS, NodeIds};
use crate::{Error, Result};

/// The first line that is neither blank nor a comment, in capitals.
fn first_line(lines: &mut Lines) -> Result<String> {
    let mut top = lines.preview()?.0;
    while let Some(line) = top.next()? {
        if !matches!(line.first_byte(), None | Some(b'%')) {
            return Ok(line.text().trim().to_uppercase());
        }
    }
    Ok(String::new())
}

pub(super) fn is_values(lines: &mut Lines) -> Result<bool> {
    let first = first_line(lines)?;
    let key = first.split_once(':').map(|it| it.0.trim());
    Ok(matches!(key, Some("NAME" | "TYPE" | "NBLOCKS")))
}

/// Whether `lines` start with numbers and blanks alone, unlike a table with a header or commas.
pub(super) fn could_be_needs(lines: &mut Lines) -> Result<bool> {
    let is_plain = |it: char| it.is_ascii_digit() || it.is_whitespace();
    Ok(first_line(lines)?.chars().all(is_plain))
}

pub(super) fn read_values(mut lines: Lines, round: Option<u32>) -> Result<Items> {
    let (mut items, mut blocks, mut count) = (Items::default(), Vec::new(), None);
    while let Some(line) = lines.next()? {
        let text = line.text();
        let text = text.split('%').next().unwrap_or_default().trim();
        if let Some((key, rest)) = text.split_once(':') {
            match (key.trim().to_uppercase().as_str(), rest.trim()) {
                ("TYPE", kind) if !kind.eq_ignore_ascii_case("UPIT") => {
                    let cause = format!("the type is {}, and only UPIT is read", quoted(kind));
                    return Err(line.error(cause));
                }
                ("NBLOCKS", number) => count = Some(line.whole(number.as_bytes(), "NBLOCKS")?),
                _ => {}
            }
            continue;
        }
        match Vec::from_iter(text.split_whitespace())[..] {
            [] => {}
            [end] if end.eq_ignore_ascii_case("EOF") => break,
            [block, value] => {
                let block = line.whole(block.as_bytes(), "block")?;
                if block >= count.unwrap_or(0).min(MAX_NODES_OR_ARCS as u64) {
                    return Err(line.error(format!("block {block} is not below NBLOCKS")));
                }
                blocks.push(block as u32);
                push_word(&mut items.values, value, round).map_err(|cause| line.error(cause))?;
            }
            _ => return Err(line.error("expected a block and its value")),
        }
    }
    let refuse = |cause| Err(Error::input(lines.name(), None, cause));
    let (announced, count) = (count.unwrap_or(0), blocks.len());
    if announced != count as u64 {
        return refuse(format!(
            "it announces {announced} blocks, but lists {count}"
        ));
    }
    let mut is_listed = vec![false; count];
    let mut all = blocks.iter();
    if let Some(block) = all.find(|&&it| std::mem::replace(&mut is_listed[it as usize], true)) {
        return refuse(format!("it lists block {block} twice"));
    }
    items.values = items.values.scattered(&blocks, count);
    items.ids = NodeIds::Range { first: 0, count };
    Ok(items)
}

pub(super) fn read_needs(mut lines: Lines, items: &Items) -> Result<Vec<[u32; 2]>> {
    let (find, mut pairs) = (items.finder(), Vec::new());
    let mut has_line = vec![false; items.values.len()];
    while let Some(line) = lines.next()? {
        let text = line.text();
        let mut words = text
            .split('%')
            .next()
            .unwrap_or_default()
            .split_whitespace();
        let find = |word| find(word).map_err(|cause| line.error(cause));
        let Some(item) = words.next().map(find).transpose()? else {
            continue;
        };
        has_line[item as usize] = true;
        let count = words.next().unwrap_or_default().as_bytes();
        let (count, before) = (line.whole(count, "number of needs")?, pairs.len());
        for word in words {
            pairs.push([item, find(word)?]);
        }
        let listed = pairs.len() - before;
        if listed as u64 != count {
            return Err(line.error(format!("it announces {count} needs, but lists {listed}")));
        }
    }
    lines.warn_if_cut_short();
    if let left_out @ 1.. = has_line.iter().filter(|it| !**it).count() {
        let (file, all) = (lines.name(), has_line.len());
        log::warn!(
            "{file} has no line for {left_out} of the {all} blocks, which then need nothing"
        );
    }
    Ok(pairs)
}
