//! Arcs of a file that declares its size and counts its nodes from 1.

use super::text::{Line, Lines};
use crate::model::network::{AmountColumn, MAX_NODES_OR_ARCS, NodeIds, Numbering, too_many};
use crate::support::memory;
use crate::{Network, Result};

/// Room for this many arcs is taken on trust from a stream of unknown length.
const TRUSTED_ARCS: usize = 1 << 20;
/// This many declared nodes are kept even if no arc touches them.
const TRUSTED_NODES: usize = 1 << 20;
/// No arc is shorter than `1 2` and a line end.
const MIN_ARC_BYTES: u64 = 4;

/// The size that a header declares.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Declared {
    pub nodes: usize,
    pub arcs: usize,
}

impl Declared {
    /// Reads the two counts, and refuses those past the limits or too large for `file_bytes`.
    pub fn parse(line: &Line, nodes: &[u8], arcs: &[u8], file_bytes: Option<u64>) -> Result<Self> {
        Self::parse_up_to(MAX_NODES_OR_ARCS, line, nodes, arcs, file_bytes)
    }

    /// [`parse`](Self::parse), with another limit for the arcs.
    pub fn parse_up_to(
        most_arcs: usize,
        line: &Line,
        nodes: &[u8],
        arcs: &[u8],
        file_bytes: Option<u64>,
    ) -> Result<Self> {
        let count = |word, things: &str, most: usize| match line
            .whole(word, &format!("the number of {things}"))?
        {
            count if count > most as u64 => Err(line.error(format!(
                "the header declares {count} {things}, but {}",
                too_many(things)
            ))),
            count => Ok(count as usize),
        };
        let (nodes, arcs) = (
            count(nodes, "nodes", MAX_NODES_OR_ARCS)?,
            count(arcs, "arcs", most_arcs)?,
        );
        // A smaller claim is left to fail at the end, with the count that was found.
        match file_bytes.filter(|&bytes| arcs > TRUSTED_ARCS && arcs as u64 > bytes / MIN_ARC_BYTES) {
            Some(bytes) => Err(line.error(format!(
                "the header declares {arcs} arcs, but the file has only {bytes} bytes; is it cut short?"
            ))),
            None => Ok(Self { nodes, arcs }),
        }
    }

    /// The node whose id, counted from 1, is `word`.
    pub fn node(&self, line: &Line, word: Option<&[u8]>) -> Result<u32> {
        let word = word.ok_or_else(|| line.error("a node id is missing"))?;
        match line.whole(word, "the node id")? {
            id if (1..=self.nodes as u64).contains(&id) => Ok(id as u32 - 1),
            id => Err(line.error(self.out_of_range(id, 1))),
        }
    }

    /// The cause for refusing `id` where ids count from `first`.
    pub fn out_of_range(&self, id: u64, first: u64) -> String {
        let nodes = self.nodes;
        let because = if first == 0 {
            " since the file uses node 0"
        } else {
            ""
        };
        format!(
            "node {id} is out of range: the header declares {nodes} nodes, counted from {first}{because}"
        )
    }

    /// How many arcs to make room for before any is read.
    pub fn room(&self, file_bytes: Option<u64>) -> usize {
        file_bytes.map_or(self.arcs.min(TRUSTED_ARCS), |_| self.arcs)
    }

    /// Whether so few of the nodes can be in use that the others should be dropped.
    pub fn is_sparse(&self) -> bool {
        self.nodes > TRUSTED_NODES + 4 * self.arcs
    }

    /// The cause for refusing a file that has `found` arcs.
    pub fn mismatch(&self, found: usize) -> String {
        let arcs = self.arcs;
        match found < arcs {
            true => {
                format!("the file ends after {found} of the {arcs} arcs that its header declares")
            }
            false => format!("there are more arcs than the {arcs} that the header declares"),
        }
    }

    /// Fails unless `lines`, now at their end, held as many arcs as declared.
    pub fn check(&self, found: usize, lines: &Lines) -> Result<()> {
        if found == self.arcs {
            lines.warn_if_cut_short();
            Ok(())
        } else {
            Err(lines.error(self.mismatch(found)))
        }
    }
}

/// Arcs as they are read.
#[derive(Debug, Default)]
pub(crate) struct Arcs {
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    /// Empty if the capacities are not read.
    pub capacities: AmountColumn,
}

impl Arcs {
    pub fn with_capacity(arcs: usize) -> Self {
        Self {
            tails: memory::with_capacity(arcs),
            heads: memory::with_capacity(arcs),
            capacities: AmountColumn::with_capacity(arcs),
        }
    }

    pub fn len(&self) -> usize {
        self.tails.len()
    }

    #[inline]
    pub fn push_ends(&mut self, tail: u32, head: u32) {
        self.tails.push(tail);
        self.heads.push(head);
    }

    /// A network of these arcs, yet without ids.
    pub fn into_network(self) -> Network {
        Network {
            tails: self.tails,
            heads: self.heads,
            capacities: self.capacities.amounts,
            decimals: self.capacities.decimals,
            wide: self.capacities.wide,
            ..Network::default()
        }
    }
}

/// Gives `network` the declared ids from `first`, or only those in use if they are few.
pub(super) fn assign_ids(network: &mut Network, declared: Declared, first: u64) {
    network.ids = NodeIds::Range {
        first,
        count: declared.nodes,
    };
    network.sort_node_lists();
    if declared.is_sparse() && network.coordinates.is_none() {
        let mut numbering = Numbering::default();
        network.change_nodes(|node| numbering.number(first + u64::from(node)));
        numbering
            .finish(network)
            .expect("no more nodes are used than were declared");
        let (used, nodes) = (network.node_count(), declared.nodes);
        log::info!("only {used} of the {nodes} declared nodes are used; the others are left out");
    }
}
