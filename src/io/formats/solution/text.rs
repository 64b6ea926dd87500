//! A solution as DIMACS text.

use super::collector::{Bound, Collector};
use super::pieces::{ArcAmounts, Piece, SolutionWriter, Summary};
use crate::io::formats::OutputFile;
use crate::io::formats::text::{Lines, TextWriter};
use crate::{Result, Statistics};

pub(super) struct Writer<'a> {
    out: TextWriter,
    summary: Summary<'a>,
}

impl<'a> Writer<'a> {
    pub fn begin(file: OutputFile, summary: Summary<'a>, statistics: &Statistics) -> Result<Self> {
        let mut out = TextWriter::new(file);
        let mut comment = |text: String| out.comment("c ", &text);
        comment(format!("tsdpa solution, version {}", summary.version()))?;
        comment(format!(
            "{} nodes, {} arcs",
            summary.ids.len(),
            summary.arcs
        ))?;
        if let Some(columns) = summary.columns {
            comment(format!("columns: {columns}"))?;
        }
        if let Some(why) = summary.unit_capacities {
            comment(format!("unit capacities: {why}"))?;
        }
        let Statistics {
            algorithm,
            ranks,
            seconds,
            ..
        } = statistics;
        let (kind, label) = if statistics.simulated {
            ("simulated ", " (projected)")
        } else {
            ("", "")
        };
        let plural = if *ranks == 1 { "" } else { "s" };
        let reason = statistics
            .reason
            .as_ref()
            .map(|why| format!(": {why}"))
            .unwrap_or_default();
        comment(format!("{algorithm} on {ranks} {kind}rank{plural}{reason}"))?;
        comment(format!(
            "read in {:.3} s, solved in {:.3} s{label}",
            seconds.read, seconds.solve
        ))?;
        if let Some(value) = summary.value() {
            out.text(&format!("s {value}")).end_line()?;
        } else if let Some([lower, upper]) = summary.bounds() {
            out.comment("c ", "the value is not proven: it lies from l to u")?;
            out.text(&format!("l {lower}")).end_line()?;
            out.text(&format!("u {upper}")).end_line()?;
        }
        Ok(Self { out, summary })
    }

    fn arcs(&mut self, letter: &str, arcs: ArcAmounts) -> Result<()> {
        let Summary {
            ids,
            decimals,
            wide,
            ..
        } = self.summary;
        arcs.iter().try_for_each(|(tail, head, amount)| {
            self.out.text(letter).word(ids, tail).word(ids, head);
            self.out.text(" ").entry(amount, decimals, wide).end_line()
        })
    }
}

impl SolutionWriter for Writer<'_> {
    fn write(&mut self, piece: Piece) -> Result<()> {
        let (out, Summary { ids, decimals, .. }) = (&mut self.out, self.summary);
        match piece {
            Piece::Flows(arcs) => self.arcs("f", arcs),
            Piece::CutArcs(arcs) => self.arcs("x", arcs),
            Piece::SourceSide(nodes) => nodes
                .iter()
                .try_for_each(|&node| out.text("n").word(ids, node).end_line()),
            Piece::SourceCells(ids) => {
                (ids.iter()).try_for_each(|&id| out.text("n ").number(id).end_line())
            }
            Piece::Mask(..) => Ok(()),
            Piece::CutNodes(nodes) => nodes.iter().try_for_each(|&(node, limit)| {
                out.text("v")
                    .word(ids, node)
                    .text(" ")
                    .entry(limit, decimals, self.summary.wide)
                    .end_line()
            }),
            Piece::Bottlenecks(network, lists) => lists.iter().try_for_each(|(when, arcs)| {
                arcs.iter().try_for_each(|&arc| {
                    let (tail, head, capacity) = network.indexed_arc(arc);
                    out.text("b ").text(when).word(ids, tail).word(ids, head);
                    out.text(" ").amount(capacity, decimals).end_line()
                })
            }),
            Piece::Paths(paths) => paths.iter().try_for_each(|path| {
                let out = out.text("p ").amount(path.flow, decimals);
                path.nodes
                    .iter()
                    .fold(out, |out, &node| out.word(ids, node))
                    .end_line()
            }),
        }
    }

    fn finish(self: Box<Self>, _: &Statistics) -> Result<()> {
        self.out.commit()
    }
}

pub(super) fn read(mut lines: Lines, collector: &mut Collector) -> Result<()> {
    while let Some(line) = lines.next()? {
        collector.line = Some(line.number);
        if crate::io::formats::dimacs::is_comment(&line) {
            if let Some(version) = line.text().strip_prefix("c tsdpa solution, version ") {
                collector.version(version.trim())?;
            }
            continue;
        }
        let names = line.names()?;
        let fields: [&str; 5] = std::array::from_fn(|at| names.get(at).map_or("", |name| name));
        match fields[..names.len().min(5)] {
            ["s" | "S", value] => collector.value(value)?,
            ["l", lower] => collector.bound(Bound::Lower, lower)?,
            ["u", upper] => collector.bound(Bound::Upper, upper)?,
            ["f" | "F", tail, head, flow] => collector.flow_between(tail, head, flow)?,
            ["n" | "N", node] => collector.source_side(node)?,
            ["x" | "X", tail, head, capacity] => collector.cut_arc(tail, head, capacity)?,
            ["v" | "V", node, limit] => collector.cut_node(node, limit)?,
            ["p" | "P", "max" | "sp" | "tw", ..] => {
                return Err(line.error("this is a network, where a solution was expected"));
            }
            ["p" | "P", _, _, _, ..] | ["b", "always" | "sometimes", _, _, _] => {}
            _ => {
                return Err(line.expected(
                    "s VALUE, f TAIL HEAD FLOW, n ID, x TAIL HEAD CAPACITY or v ID CAPACITY",
                ));
            }
        }
    }
    Ok(())
}
