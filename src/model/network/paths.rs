//! A flow as paths from sources to sinks.
//!
//! Each path empties an arc, so there are at most as many paths as arcs with flow. The cost is
//! linear in the arcs plus the length of the paths, which are handed over one at a time.

use super::Network;
use crate::model::amount::Amounts;
use crate::{Error, Result};

const NONE: u32 = u32::MAX;

/// One path and what it carries.
#[derive(Default)]
pub(crate) struct FlowPath {
    pub flow: u128,
    /// From a source to a sink.
    pub nodes: Vec<u32>,
    /// The arcs between them, which tell parallel arcs apart.
    pub arcs: Vec<u32>,
}

/// Splits `flows`, which must be conserved and without cycles, into paths that sum to it.
pub(crate) fn for_each_path(
    network: &Network,
    flows: &Amounts,
    mut visit: impl FnMut(&FlowPath) -> Result<()>,
) -> Result<()> {
    // The arcs out of each node that have flow left, as a linked list of (arc, next, flow left).
    let mut first = vec![NONE; network.node_count()];
    let mut links = Vec::new();
    for arc in (0..flows.len()).rev().filter(|&arc| flows.get(arc) > 0) {
        let first = &mut first[network.tails[arc] as usize];
        links.push((arc as u32, *first, flows.get(arc)));
        *first = links.len() as u32 - 1;
    }
    let mut path = FlowPath::default();
    for &source in &network.sources {
        while first[source as usize] != NONE {
            path.flow = u128::MAX;
            path.arcs.clear();
            path.nodes.clear();
            path.nodes.push(source);
            let mut node = source;
            while let Some(&(arc, _, left)) = links.get(first[node as usize] as usize) {
                if path.nodes.len() > first.len() {
                    return Err(Error::Failed("the flow has a cycle".into()));
                }
                node = network.heads[arc as usize];
                path.flow = path.flow.min(left);
                path.arcs.push(arc);
                path.nodes.push(node);
            }
            for &node in &path.nodes[..path.arcs.len()] {
                let (_, next, left) = &mut links[first[node as usize] as usize];
                *left -= path.flow;
                if *left == 0 {
                    first[node as usize] = *next;
                }
            }
            visit(&path)?;
        }
    }
    Ok(())
}
