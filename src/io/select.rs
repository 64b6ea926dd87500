//! The forms in which a user names a set of nodes.

use std::path::Path;

use crate::io::formats::read_node_list;
use crate::io::geo;
use crate::model::error::quoted;
use crate::model::network::{IdIndex, Incidence, Network, sorted_set};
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

/// Whether `form` selects everything beyond some nodes.
pub(crate) fn is_outside(form: &str) -> bool {
    form.trim()
        .strip_prefix("outside:")
        .is_some_and(|inner| !is_outside(inner))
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
    let require = |id: &str| match find(id.trim(), network, index, options) {
        Some(node) => Ok(node),
        None => index.require(id.trim()).map_err(Error::Invalid),
    };
    if let Some(node) = find(form, network, index, options) {
        Ok(vec![node])
    } else if let Some(path) = form.strip_prefix('@') {
        read_node_list(Path::new(path), index, options)
    } else if let Some(rest) = form.strip_prefix("within:") {
        let parts = rest.rsplit_once(':');
        let parts = parts.and_then(|(id, hops)| Some((id, hops.trim().parse::<u64>().ok()?)));
        let usage =
            || Error::Invalid("expected within:ID:HOPS, with a whole number of hops".into());
        let (id, hops) = parts.ok_or_else(usage)?;
        Ok(Incidence::of(network).reach(&[require(id)?], hops, |_, _| true))
    } else if let Some(nodes) = geo::select(form, network)? {
        Ok(nodes)
    } else {
        form.split(',')
            .filter(|id| !id.trim().is_empty())
            .map(require)
            .collect()
    }
}

/// The node whose id is `name`, or else the one that has it as its second name.
fn find(name: &str, network: &Network, index: &IdIndex, options: &ReadOptions) -> Option<u32> {
    let alias = network
        .aliases
        .names
        .iter()
        .find(|it| it.0 == name)
        .map(|it| it.1);
    let node = index.find(name);
    if node.zip(alias).is_some_and(|(node, other)| node != other) && options.node_names.is_none() {
        log::warn!(
            "{} is the id of one node and the label of another, and is read as the {}; \
             --node-names id or --node-names label says which",
            quoted(name),
            if network.aliases.are_ids {
                "label"
            } else {
                "id"
            }
        );
    }
    node.or(alias)
}
