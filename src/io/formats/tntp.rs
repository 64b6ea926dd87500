//! The `_net.tntp` files of the Transportation Networks collection.
//!
//! Nodes below `<FIRST THRU NODE>` are zones, where trips start and end. They get a limit of 0, so
//! no flow passes through them.

use super::counted::{Arcs, Declared};
use super::text::{Line, Lines};
use super::{Parsed, ReadOptions, Weights};
use crate::model::network::{MAX_NODES_OR_ARCS, Numbering, too_many};
use crate::{Error, Result};

#[derive(Default)]
struct Metadata {
    nodes: u64,
    links: Option<Declared>,
    first_thru_node: u64,
}

impl Metadata {
    fn read(&mut self, line: &Line, file_bytes: Option<u64>) -> Result<()> {
        let text = line.text().to_uppercase();
        let (key, rest) = text
            .split_once('>')
            .ok_or_else(|| line.expected("<KEY> VALUE"))?;
        let key: Vec<_> = key
            .trim_start()
            .trim_start_matches('<')
            .split_whitespace()
            .collect();
        let value = rest
            .split_whitespace()
            .next()
            .unwrap_or_default()
            .trim_end_matches(';')
            .as_bytes();
        match key[..] {
            ["NUMBER", "OF", "NODES"] => self.nodes = line.whole(value, "the number of nodes")?,
            ["NUMBER", "OF", "LINKS"] => {
                self.links = Some(Declared::parse(line, b"0", value, file_bytes)?)
            }
            ["FIRST", "THRU", "NODE"] => {
                self.first_thru_node = line.whole(value, "the first thru node")?
            }
            ["TOTAL", "OD", "FLOW"] => {
                return Err(
                    line.error("this is a table of trips; the network is in the _net.tntp file")
                );
            }
            _ => {}
        }
        Ok(())
    }
}

pub(super) fn read(mut lines: Lines, options: &ReadOptions) -> Result<Parsed> {
    let (mut metadata, mut arcs, mut numbering) =
        (Metadata::default(), Arcs::default(), Numbering::default());
    let (file_bytes, mut largest_id, mut has_more_fields) = (lines.size(), 0, false);
    while let Some(mut line) = lines.next()? {
        match line.first_byte() {
            None | Some(b'~' | b'#' | b';') => continue,
            Some(b'<') => {
                metadata.read(&line, file_bytes)?;
                continue;
            }
            _ => {}
        }
        let whole_line = line;
        line.bytes = &line.bytes[..memchr::memchr(b';', line.bytes).unwrap_or(line.bytes.len())];
        let mut words = line.words();
        let (Some(tail), Some(head), Some(capacity)) = (words.next(), words.next(), words.next())
        else {
            return Err(whole_line.expected("a link: TAIL HEAD CAPACITY and more"));
        };
        let has_more = words.next().is_some();
        if std::mem::replace(&mut has_more_fields, has_more) && !has_more {
            return Err(line
                .error("this link has fewer fields than the one before; is the file cut short?"));
        }
        match metadata.links {
            Some(links) if arcs.len() == links.arcs => {
                return Err(line.error(links.mismatch(arcs.len() + 1)));
            }
            None if arcs.len() == MAX_NODES_OR_ARCS => return Err(line.error(too_many("arcs"))),
            _ => {}
        }
        let (tail, head) = (
            line.whole(tail, "the node id")?,
            line.whole(head, "the node id")?,
        );
        largest_id = largest_id.max(tail).max(head);
        arcs.push_ends(numbering.number(tail), numbering.number(head));
        if options.uses(Weights::Capacities) {
            line.push_capacity(capacity, options.round, &mut arcs.capacities)?;
        }
    }
    match metadata.links {
        Some(links) => links.check(arcs.len(), &lines)?,
        None if arcs.len() == 0 => return Err(lines.error("the file ends before its first link")),
        None => {}
    }
    // Where the ids are 1 to n, a node without links is a node all the same.
    let declared = Declared {
        nodes: metadata.nodes as usize,
        arcs: arcs.len(),
    };
    if largest_id == metadata.nodes && !declared.is_sparse() {
        (1..=metadata.nodes).for_each(|id| _ = numbering.number(id));
    }
    let mut network = arcs.into_network();
    numbering
        .finish(&mut network)
        .map_err(|cause| Error::input(lines.name(), None, cause))?;
    let is_zone = |&node: &u32| {
        metadata.first_thru_node > 1
            && network
                .ids
                .number_or_name(node)
                .is_ok_and(|id| id < metadata.first_thru_node)
    };
    network.node_limits = (0..network.node_count() as u32)
        .take_while(is_zone)
        .map(|node| (node, 0))
        .collect();
    Ok(Parsed {
        network,
        weights: Weights::Capacities,
        is_undirected: false,
    })
}
