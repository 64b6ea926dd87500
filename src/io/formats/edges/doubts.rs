//! Warnings about a table that has been read.

use crate::Network;
use crate::io::formats::table::SampleRow;
use crate::io::formats::text::quoted;

/// Warns of a first row that could be `NODES EDGES`, or a matrix's `ROWS COLUMNS ENTRIES`.
pub(crate) fn warn_of_counts(network: &Network, file: &str) {
    let (nodes, edges) = (network.node_count() as u64, network.arc_count() as u64 - 1);
    let [first, second] =
        [network.tails[0], network.heads[0]].map(|node| network.ids.number_or_name(node).ok());
    let counts_edges = match network.capacities.len() {
        0 => second == Some(edges),
        _ => first == second && network.arc(0).capacity == edges.into(),
    };
    if edges > 2 && counts_edges && first.is_some_and(|id| id <= nodes && id + 2 >= nodes) {
        log::warn!(
            "{file}: the first row is read as an edge; if it counts the nodes and edges, put a # before it"
        );
    }
}

/// Warns of a `first` row of words whose two ends no other arc has.
pub(crate) fn warn_of_unknown_header(network: &Network, first: &SampleRow, file: &str) {
    let own = [network.tails[0], network.heads[0]];
    let mut others = network.tails[1..].iter().chain(&network.heads[1..]);
    if network.arc_count() > 1 && !first.has_number() && !others.any(|node| own.contains(node)) {
        log::warn!(
            "{file}, line {}: {} is read as an arc, but no other arc meets it, so it could be a header; \
             --header yes or --header no says which",
            first.line,
            quoted(&first.cells.join(", "))
        );
    }
}
