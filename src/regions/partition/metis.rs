//! Compact regions, by METIS.
//!
//! METIS sees the inner nodes, joined where an arc runs either way. Leaving the terminals out keeps
//! a source with arcs to every node from tying all regions together.

use crate::flow::problem::Problem;
use crate::model::amount::Amount;
use crate::{Error, Result};

/// For each node, a part below `parts`. Terminals and their arcs play no role, a terminal's own
/// entry means nothing, and a part may be empty.
#[cfg(not(feature = "metis"))]
pub(crate) fn owners<C: Amount>(_problem: &Problem<C>, _parts: usize) -> Result<Vec<u32>> {
    Err(Error::Invalid(
        "this build has no METIS; use --partition lnd, or build with the cargo feature `metis`"
            .into(),
    ))
}

/// For each node, a part below `parts`. Terminals and their arcs play no role, a terminal's own
/// entry means nothing, and a part may be empty.
#[cfg(feature = "metis")]
pub(crate) fn owners<C: Amount>(problem: &Problem<C>, parts: usize) -> Result<Vec<u32>> {
    let mut owners = vec![0; problem.nodes];
    if parts < 2 {
        return Ok(owners);
    }
    let graph = Adjacency::of(problem)?;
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
    crate::support::signals::lend(libc::SIGTERM, || job.part_kway(&mut found), was_stopped)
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
struct Adjacency {
    /// The problem's index of each node: the inner nodes that have an inner neighbour.
    nodes: Vec<u32>,
    first: Vec<metis::Idx>,
    neighbours: Vec<metis::Idx>,
}

#[cfg(feature = "metis")]
impl Adjacency {
    fn of<C: Amount>(problem: &Problem<C>) -> Result<Self> {
        let roles = problem.roles();
        let is_inner = |node: u32| roles[node as usize] == crate::flow::problem::Role::Inner;
        let edges = || {
            let ends = problem.arcs().map(|(tail, head, _)| (tail, head));
            ends.filter(|&(tail, head)| tail != head && is_inner(tail) && is_inner(head))
                .flat_map(|(tail, head)| [(tail as usize, head), (head as usize, tail)])
        };
        let mut next = vec![0usize; problem.nodes];
        edges().for_each(|(from, _)| next[from] += 1);
        let (mut nodes, mut index, mut total) = (Vec::new(), vec![0; problem.nodes], 0);
        for (node, next) in next.iter_mut().enumerate() {
            index[node] = nodes.len() as metis::Idx;
            nodes.extend((*next > 0).then_some(node as u32));
            total += std::mem::replace(next, total);
        }
        if total > metis::Idx::MAX as usize {
            let cause = "METIS counts in 32 bits and this network has too many arcs for it; \
                         use --partition lnd";
            return Err(Error::Invalid(cause.into()));
        }
        let mut neighbours = crate::support::memory::zeroed(total);
        edges().for_each(|(from, to)| {
            neighbours[next[from]] = index[to as usize];
            next[from] += 1;
        });
        let (mut first, mut kept, mut start) = (vec![0], 0, 0);
        let mut last_seen_from = vec![u32::MAX; nodes.len()];
        for &node in &nodes {
            for place in std::mem::replace(&mut start, next[node as usize])..next[node as usize] {
                let neighbour: metis::Idx = neighbours[place];
                if std::mem::replace(&mut last_seen_from[neighbour as usize], node) != node {
                    neighbours[kept] = neighbour;
                    kept += 1;
                }
            }
            first.push(kept as metis::Idx);
        }
        neighbours.truncate(kept);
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
    use crate::solve::{Prepared, prepare};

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
        let Ok(Prepared::U32(problem)) = prepare(&network) else {
            panic!("the capacities are small");
        };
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
