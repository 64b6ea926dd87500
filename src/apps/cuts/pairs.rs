//! The maximum flow between each of many pairs of nodes.

use std::path::Path;

use super::finite::{Finite, one_way_pair};
use super::search;
use super::tree::Tree;
use crate::apps::batch::{Journal, deal};
use crate::comm::Comm;
use crate::io::formats::table::{self, Column, Table};
use crate::io::formats::{ReadOptions, name_of};
use crate::model::network::MAX_NODES_OR_ARCS;
use crate::run::progress;
use crate::{Error, Network, Result};

/// A source and a sink, which differ.
pub(crate) type Pair = [u32; 2];

/// The value of each of rank 0's `pairs` in its `network`, which has no terminals. Rank 0 gets
/// them. Collective.
pub(crate) fn values(
    comm: &Comm,
    network: Option<&Network>,
    pairs: &[Pair],
    journal: &mut Journal,
) -> Result<Vec<u128>> {
    let finite = Finite::share(comm, network)?;
    // A tree takes one flow for each node.
    let tree_pays = |network: &Network| {
        pairs.len() >= network.node_count().max(1)
            && network.node_limits.is_empty()
            && one_way_pair(network).is_none()
    };
    if comm.any(network.is_some_and(tree_pays)) {
        return Ok(Tree::grow(comm, &finite).least_on_paths(pairs));
    }
    // Flow starts at the twin of a limited source, and ends before that of a limited sink.
    let exit = |node: u32| {
        let twin = |network: &Network| {
            let place = network.node_limits.binary_search_by_key(&node, |it| it.0);
            Some((network.node_count() + place.ok()?) as u32)
        };
        network.and_then(twin).unwrap_or(node)
    };
    let question = |&[source, sink]: &Pair| u64::from(exit(source)) << 32 | u64::from(sink);
    let questions = Vec::from_iter(pairs.iter().map(question));
    let mut search = search::new(&finite);
    let report = |done| progress::count("pairs", done as u64, pairs.len() as u64);
    deal(comm, &questions, journal, report, |question| {
        let value = search.between((question >> 32) as u32, question as u32);
        Ok(finite.true_value(value))
    })
}

/// Every ordered pair of two of `nodes`.
pub(crate) fn among(nodes: &[u32]) -> Result<Vec<Pair>> {
    match nodes.len() * nodes.len().saturating_sub(1) {
        0 => Err(Error::Invalid("--among needs at least two nodes".into())),
        count if count > MAX_NODES_OR_ARCS => Err(Error::Invalid(format!(
            "--among selects {} nodes, which make more than {MAX_NODES_OR_ARCS} pairs",
            nodes.len()
        ))),
        _ => {
            let all = nodes
                .iter()
                .flat_map(|&source| nodes.iter().map(move |&sink| [source, sink]));
            Ok(all.filter(|[source, sink]| source != sink).collect())
        }
    }
}

/// The pair of two nodes, or why they are none.
pub(super) fn pair(network: &Network, source: u32, sink: u32) -> std::result::Result<Pair, String> {
    match source == sink {
        true => Err(format!(
            "node {} is both the source and the sink",
            network.ids.word(sink)
        )),
        false => Ok([source, sink]),
    }
}

/// The pairs in the table at `path`, in its order.
pub(crate) fn read(path: &Path, network: &Network, options: &ReadOptions) -> Result<Vec<Pair>> {
    let [sources, sinks] =
        [(["source", "s"], table::TAIL), (["sink", "t"], table::HEAD)].map(|(own, usual)| {
            let others = usual.iter().copied().filter(|name| !own.contains(name));
            Vec::from_iter(own.into_iter().chain(others))
        });
    let columns = [Column::required(&sources), Column::required(&sinks)];
    let mut table = Table::open_with(path, &columns, options)?;
    let refuse = |cause| Err(Error::input(name_of(path), None, cause));
    if table.headings().is_empty() && table.width() > columns.len() {
        return refuse(
            "it has more than two columns and no header; head two of them source and sink",
        );
    }
    let (index, mut pairs) = (network.ids.index(), Vec::new());
    while let Some(row) = table.next_row()? {
        let found = pair(network, row.node(0, &index)?, row.node(1, &index)?);
        pairs.push(found.map_err(|cause| row.error(cause))?);
    }
    if pairs.is_empty() && table.headings().is_empty() {
        return refuse("it is empty; expected the columns source and sink");
    }
    Ok(pairs)
}
