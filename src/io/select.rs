//! The forms in which a user names a set of nodes.

use std::path::Path;

use crate::io::formats::read_node_list;
use crate::io::geo;
use crate::model::network::{IdIndex, Network, sorted_set};
use crate::{Error, ReadOptions, Result};

/// The nodes, ascending, that `form` selects. A node's own name comes before any other reading.
pub(crate) fn select(form: &str, network: &Network, options: &ReadOptions) -> Result<Vec<u32>> {
    let index = network.ids.index();
    let (mut form, mut is_outside) = (form.trim(), false);
    while let Some(inner) = form
        .strip_prefix("outside:")
        .filter(|_| index.find(form).is_none())
    {
        (form, is_outside) = (inner.trim(), !is_outside);
    }
    let nodes = sorted_set(listed(form, network, &index, options)?);
    if !is_outside {
        return Ok(nodes);
    }
    let mut inside = nodes.into_iter().peekable();
    let all = 0..network.node_count() as u32;
    Ok(all
        .filter(|node| inside.next_if_eq(node).is_none())
        .collect())
}

/// The file that `form` would read, if any.
pub(crate) fn file_of(form: &str) -> Option<&Path> {
    let form = form.trim();
    if let Some(inner) = form.strip_prefix("outside:") {
        return file_of(inner);
    }
    let area = form.to_lowercase().contains("json").then_some(form);
    form.strip_prefix('@').or(area).map(Path::new)
}

fn listed(
    form: &str,
    network: &Network,
    index: &IdIndex,
    options: &ReadOptions,
) -> Result<Vec<u32>> {
    let find = |id: &str| index.require(id.trim()).map_err(Error::Invalid);
    if let Some(node) = index.find(form) {
        Ok(vec![node])
    } else if let Some(path) = form.strip_prefix('@') {
        read_node_list(Path::new(path), index, options)
    } else if let Some(rest) = form.strip_prefix("within:") {
        let parts = rest.rsplit_once(':');
        let parts = parts.and_then(|(id, hops)| Some((id, hops.trim().parse::<u64>().ok()?)));
        let usage =
            || Error::Invalid("expected within:ID:HOPS, with a whole number of hops".into());
        let (id, hops) = parts.ok_or_else(usage)?;
        Ok(within(network, find(id)?, hops))
    } else if let Some(nodes) = geo::select(form, network)? {
        Ok(nodes)
    } else {
        form.split(',')
            .filter(|id| !id.trim().is_empty())
            .map(find)
            .collect()
    }
}

/// The nodes at most `hops` edges from `centre`, direction ignored.
fn within(network: &Network, centre: u32, hops: u64) -> Vec<u32> {
    const NONE: u32 = u32::MAX;
    // The two ends of arc i are 2i and 2i + 1. Those at one node form a linked list.
    let node_at = |end: u32| [&network.tails, &network.heads][end as usize % 2][end as usize / 2];
    let mut first = vec![NONE; network.node_count()];
    let ends = 0..2 * network.arc_count() as u32;
    let next: Vec<u32> = ends
        .map(|end| std::mem::replace(&mut first[node_at(end) as usize], end))
        .collect();

    let mut is_reached = vec![false; first.len()];
    is_reached[centre as usize] = true;
    let (mut reached, mut done) = (vec![centre], 0);
    for _ in 0..hops.min(first.len() as u64) {
        for place in std::mem::replace(&mut done, reached.len())..reached.len() {
            let mut end = first[reached[place] as usize];
            while end != NONE {
                let neighbour = node_at(end ^ 1);
                if !std::mem::replace(&mut is_reached[neighbour as usize], true) {
                    reached.push(neighbour);
                }
                end = next[end as usize];
            }
        }
    }
    reached
}
