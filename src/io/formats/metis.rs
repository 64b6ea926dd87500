//! METIS graphs: a header, then the neighbours of node i on line i.
//!
//! Each edge is listed at both its ends. The two must agree, and become one undirected edge. Node
//! weights and sizes are for partitioners, and are passed over.

use super::counted::{Arcs, Declared, assign_ids};
use super::text::{Line, Lines};
use super::{Parsed, ReadOptions, Weights};
use crate::{Error, Quantity, Result};

pub(super) struct Header {
    pub declared: Declared,
    /// The numbers on a node's line before its neighbours.
    leading: usize,
    has_edge_weights: bool,
}

impl Header {
    pub fn parse(line: &Line, file_bytes: Option<u64>) -> Result<Self> {
        let malformed = || line.expected("a METIS header, NODES EDGES [FORMAT [WEIGHTS]]");
        let (nodes, edges, format, constraints) = match line.words().take(5).collect::<Vec<_>>()[..]
        {
            [nodes, edges] => (nodes, edges, 0, 1),
            [nodes, edges, format] => (nodes, edges, line.whole(format, "the format")?, 1),
            [nodes, edges, format, count] => (
                nodes,
                edges,
                line.whole(format, "the format")?,
                line.whole(count, "the number of weights")?.max(1),
            ),
            _ => return Err(malformed()),
        };
        let digits = [format / 100, format / 10 % 10, format % 10];
        let [sizes @ 0..=1, node_weights @ 0..=1, edge_weights @ 0..=1] = digits else {
            return Err(malformed());
        };
        Ok(Self {
            declared: Declared::parse(line, nodes, edges, file_bytes)?,
            leading: sizes.saturating_add(node_weights * constraints) as usize,
            has_edge_weights: edge_weights == 1,
        })
    }

    fn weights(&self) -> Weights {
        if self.has_edge_weights {
            Weights::Capacities
        } else {
            Weights::Absent
        }
    }
}

pub(super) fn read(lines: &mut Lines, options: &ReadOptions) -> Result<Parsed> {
    let file_bytes = lines.size();
    let header = loop {
        match lines.next()? {
            Some(line) if matches!(line.first_byte(), None | Some(b'%')) => {}
            Some(line) => break Header::parse(&line, file_bytes)?,
            None => return Err(lines.error("the file ends before its header")),
        }
    };
    let (declared, header_line) = (header.declared, lines.number());
    // Each edge as its lower end lists it, and as its higher end does; and the line of each node.
    let (mut listed, mut line_of) = ([Arcs::default(), Arcs::default()], Vec::new());
    while let Some(line) = lines.next()? {
        match line.first_byte() {
            Some(b'%') => {}
            _ if line_of.len() < declared.nodes => {
                read_node(&line, line_of.len() as u32, &header, options, &mut listed)?;
                line_of.push(line.number);
            }
            None => {}
            _ => {
                return Err(line.error(format!(
                    "there are more lines than the {} nodes that the header declares",
                    declared.nodes
                )));
            }
        }
    }
    // Editors drop blank lines at the end, which are nodes without edges. The counts tell that apart.
    let [upward, downward] = listed;
    if upward.len() + downward.len() != 2 * declared.arcs {
        let (found, edges, read, nodes) = (
            upward.len() + downward.len(),
            declared.arcs,
            line_of.len(),
            declared.nodes,
        );
        let cause = match read < nodes {
            true => {
                format!("the file ends after {read} of the {nodes} nodes that its header declares")
            }
            false => format!(
                "the header declares {edges} edges, each listed at both ends, but there are {found} neighbours"
            ),
        };
        return Err(Error::input(lines.name(), Some(header_line), cause));
    }
    if let Some((node, other)) = one_sided_edge(&upward, &downward) {
        let line = line_of.get(node as usize).copied();
        let (node, other) = (node + 1, other + 1);
        let cause = format!(
            "node {node} lists node {other}, which does not list it back with the same weight"
        );
        return Err(Error::input(lines.name(), line, cause));
    }
    let mut network = upward.into_network();
    assign_ids(&mut network, declared, 1);
    Ok(Parsed {
        network,
        weights: header.weights(),
        is_undirected: true,
        edges: Vec::new(),
    })
}

fn read_node(
    line: &Line,
    node: u32,
    header: &Header,
    options: &ReadOptions,
    listed: &mut [Arcs; 2],
) -> Result<()> {
    let mut words = line.words();
    for _ in 0..header.leading {
        line.whole(
            words
                .next()
                .ok_or_else(|| line.error("the node's own weights are missing"))?,
            "the node's weight",
        )?;
    }
    while let word @ Some(_) = words.next() {
        let neighbour = header.declared.node(line, word)?;
        if neighbour == node {
            return Err(line.error(format!("node {} lists itself", node + 1)));
        }
        let arcs = &mut listed[usize::from(neighbour < node)];
        arcs.push_ends(node.min(neighbour), node.max(neighbour));
        if header.has_edge_weights {
            let weight = words
                .next()
                .ok_or_else(|| line.error("the last neighbour has no weight"))?;
            if options.uses(Weights::Capacities) {
                line.push_capacity(weight, options.round, &mut arcs.capacities)?;
            }
        }
    }
    Ok(())
}

/// A node, and a neighbour that does not list it in the same way.
fn one_sided_edge(upward: &Arcs, downward: &Arcs) -> Option<(u32, u32)> {
    let (mut upward, mut downward) = (sorted_edges(upward), sorted_edges(downward));
    loop {
        match (upward.next(), downward.next()) {
            (Some(up), Some(down)) if up == down => {}
            (Some((up, _)), down) if down.is_none_or(|(down, _)| up <= down) => return Some(up),
            (_, down) => return down.map(|((low, high), _)| (high, low)),
        }
    }
}

/// The ends of each edge and its weight, if that was read, ascending.
fn sorted_edges(arcs: &Arcs) -> impl Iterator<Item = ((u32, u32), Option<Quantity>)> {
    let ends = |arc: u32| (arcs.tails[arc as usize], arcs.heads[arc as usize]);
    let column = &arcs.capacities;
    let weight = |arc: u32| (column.amounts.len() > 0).then(|| column.quantity(arc as usize));
    let mut order: Vec<u32> = (0..arcs.len() as u32).collect();
    order.sort_unstable_by(|&one, &other| {
        ends(one)
            .cmp(&ends(other))
            .then_with(|| weight(one).cmp(&weight(other)))
    });
    order.into_iter().map(move |arc| (ends(arc), weight(arc)))
}
