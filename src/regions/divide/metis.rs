//! Compact regions, by METIS.
//!
//! METIS sees the inner nodes, joined where an arc runs either way. Leaving the terminals out keeps
//! a source with arcs to every node from tying all regions together.

use super::search::Search;
use crate::comm::Comm;
use crate::flow::problem::Problem;
use crate::model::amount::Amount;
use crate::regions::{Layout, Slice};
use crate::run::budget::Budget;
use crate::{Error, Result};

/// One part for each rank, ordered by their distance from the sink as stage 1 needs them. Rank 0
/// must hold all arcs. Collective.
pub(crate) fn by_metis<C: Amount>(comm: &Comm, slice: &Slice<C>) -> Result<Layout> {
    let owners = comm
        .on_root(|| owners(&slice.problem(), comm.size()))?
        .unwrap_or_default();
    let mut search = Search::new(comm, slice, &Budget::default())?;
    let drained = std::mem::take(&mut search.drained);
    search.spread(comm, drained.into_iter().map(|node| (node, 0)), 1, None);
    let mut nearest = vec![u32::MAX; comm.size()];
    for (&part, &level) in owners.iter().zip(&search.groups) {
        nearest[part as usize] = level.min(nearest[part as usize]);
    }
    let nearest = comm.broadcast(&nearest);
    let mut hands = Vec::from_iter((0..comm.size()).map(|part| vec![part]));
    hands.sort_by_key(|hand| nearest[hand[0]]);
    search.groups = owners;
    let (ranges, seats) = search.weigh(comm, comm.size(), |_| 0).seat(&hands);
    Ok(Layout {
        ranges,
        is_chain: false,
        positions: search.into_positions(seats),
    })
}

/// For each node, a part below `parts`. Terminals and their arcs play no role, a terminal's own
/// entry means nothing, and a part may be empty.
#[cfg(not(feature = "metis"))]
fn owners<C: Amount>(_problem: &Problem<C>, _parts: usize) -> Result<Vec<u32>> {
    Err(Error::Invalid(
        "this build has no METIS; use --partition lnd, or build with the cargo feature `metis`"
            .into(),
    ))
}

/// For each node, a part below `parts`. Terminals and their arcs play no role, a terminal's own
/// entry means nothing, and a part may be empty.
#[cfg(feature = "metis")]
fn owners<C: Amount>(problem: &Problem<C>, parts: usize) -> Result<Vec<u32>> {
    let mut owners = vec![0; problem.nodes];
    if parts < 2 {
        return Ok(owners);
    }
    let graph = SimpleGraph::of(problem)?;
    // METIS prints a complaint to standard output when a bisection leaves it an empty graph.
    let parts = parts.min(graph.nodes.len() / MIN_NODES_IN_A_PART);
    if parts < 2 {
        return Ok(owners);
    }
    let failed = |cause: String| Error::Failed(format!("METIS failed: {cause}"));
    let mut found = vec![0; graph.nodes.len()];
    // METIS keeps its random numbers and its error handling in global state.
    static ONE_AT_A_TIME: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let job = metis::Graph::new(1, parts as metis::Idx, &graph.first, &graph.neighbours)
        .map_err(|error| failed(error.to_string()))?;
    let was_stopped = |result: &_| matches!(result, Err(metis::Error::Other));
    crate::support::system::signals::lend(libc::SIGTERM, || job.part_kway(&mut found), was_stopped)
        .map_err(|error| failed(error.to_string()))?;
    for (&node, part) in graph.nodes.iter().zip(found) {
        owners[node as usize] = part as u32;
    }
    Ok(owners)
}

/// Enough that no step of a recursive bisection ends with fewer nodes than parts.
#[cfg(feature = "metis")]
const MIN_NODES_IN_A_PART: usize = 4;

/// A symmetric graph without loops or repeated edges, which METIS requires.
#[cfg(feature = "metis")]
struct SimpleGraph {
    /// The problem's index of each node: the inner nodes that have an inner neighbour.
    nodes: Vec<u32>,
    first: Vec<metis::Idx>,
    neighbours: Vec<metis::Idx>,
}

#[cfg(feature = "metis")]
impl SimpleGraph {
    fn of<C: Amount>(problem: &Problem<C>) -> Result<Self> {
        let roles = problem.roles();
        let is_inner = |node: u32| roles[node as usize] == crate::flow::problem::Role::Inner;
        let edges = (problem.arcs())
            .filter(|&(tail, head, _)| tail != head && is_inner(tail) && is_inner(head))
            .flat_map(|(tail, head, _)| [(tail, head), (head, tail)]);
        let adjacency = crate::support::adjacency::Adjacency::new(problem.nodes, edges);
        let nodes = (0..problem.nodes as u32).filter(|&node| !adjacency.of(node).is_empty());
        let nodes: Vec<u32> = nodes.collect();
        let mut index = vec![0; problem.nodes];
        (0..)
            .zip(&nodes)
            .for_each(|(place, &node)| index[node as usize] = place);

        let (mut first, mut neighbours) = (vec![0], Vec::new());
        let mut last_seen_from = vec![u32::MAX; problem.nodes];
        for &node in &nodes {
            let is_new =
                |&&it: &&u32| std::mem::replace(&mut last_seen_from[it as usize], node) != node;
            neighbours.extend(
                adjacency
                    .of(node)
                    .iter()
                    .filter(is_new)
                    .map(|&it| index[it as usize]),
            );
            first.push(neighbours.len().try_into().map_err(|_| {
                let cause = "METIS counts in 32 bits and this network has too many arcs for it; \
                             use --partition lnd";
                Error::Invalid(cause.into())
            })?);
        }
        Ok(Self {
            nodes,
            first,
            neighbours,
        })
    }
}

#[cfg(all(test, feature = "metis"))]
mod tests {
    use crate::Network;
    use crate::testing::narrow_problem;

    #[test]
    fn a_grid_whose_every_node_has_terminal_arcs_falls_into_compact_equal_parts() {
        const SIDE: u32 = 24;
        let (source, sink) = (SIDE * SIDE, SIDE * SIDE + 1);
        let mut arcs = Vec::new();
        for node in 0..source {
            arcs.extend([(source, node, 1), (node, sink, 1), (node, node, 1)]);
            arcs.extend((node % SIDE > 0).then(|| (node, node - 1, 1)));
            arcs.extend((node % SIDE > 0).then(|| (node - 1, node, 1)));
            arcs.extend((node >= SIDE).then(|| (node, node - SIDE, 1)));
        }
        let network = Network::from_arcs(sink as usize + 1, &arcs, &[source], &[sink]);
        let problem = narrow_problem(&network);
        let owners = &super::owners(&problem, 4).unwrap()[..source as usize];
        for part in 0..4 {
            let size = owners.iter().filter(|&&owner| owner == part).count();
            assert!((130..160).contains(&size), "part {part} has {size} nodes");
        }
        let owner = |node: u32| owners.get(node as usize);
        let crosses = |arc: &&(u32, u32, u128)| {
            (owner(arc.0).zip(owner(arc.1))).is_some_and(|(tail, head)| tail != head)
        };
        assert!(arcs.iter().filter(crosses).count() < 5 * SIDE as usize);
    }
}
