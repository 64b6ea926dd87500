//! Writes a network as DIMACS `p max`, with nodes from 1 as every DIMACS reader expects.

use crate::io::formats::text::TextWriter;
use crate::io::formats::{OutputFile, notes};
use crate::{Network, Result};

pub(crate) fn write(network: &Network, file: OutputFile, comments: &[String]) -> Result<()> {
    let mut out = TextWriter::new(file);
    for comment in comments {
        out.comment("c ", comment)?;
    }
    let (nodes, arcs) = (network.node_count(), network.arc_count());
    out.text(&format!("p max {nodes} {arcs}")).end_line()?;
    let id = |node: u32| u64::from(node) + 1;
    for (terminals, role) in [(&network.sources, " s"), (&network.sinks, " t")] {
        for &node in terminals {
            out.text("n ").number(id(node)).text(role).end_line()?;
        }
    }
    notes::write_for_dimacs(network, &mut out)?;
    let ends = network.tails.iter().zip(&network.heads);
    for ((&tail, &head), capacity) in ends.zip(network.capacities.iter()) {
        out.text("a ")
            .number(id(tail))
            .text(" ")
            .number(id(head))
            .text(" ");
        out.amount(capacity, network.decimals).end_line()?;
    }
    out.commit()
}
