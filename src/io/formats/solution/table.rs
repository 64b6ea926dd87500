//! One list of a solution as CSV or TSV.

use super::pieces::{Piece, SolutionWriter, Summary};
use crate::io::formats::OutputFile;
use crate::io::formats::table::write_id;
use crate::io::formats::text::TextWriter;
use crate::model::amount::INFINITE;
use crate::{Result, Statistics};

/// What the rows of the table are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rows {
    /// Every arc.
    Flows,
    /// The arcs of the cut, then its nodes, which have no head.
    Cut,
    /// The arcs of each path, from source to sink.
    Paths,
    /// The arcs in every minimum cut, then those in only some.
    Bottlenecks,
}

pub(super) struct Writer<'a> {
    out: TextWriter,
    summary: Summary<'a>,
    delimiter: &'static str,
    paths: u64,
}

impl<'a> Writer<'a> {
    pub fn begin(file: OutputFile, summary: Summary<'a>, rows: Rows) -> Result<Self> {
        let delimiter = if file.extension() == "tsv" { "\t" } else { "," };
        let headings: &[&str] = match rows {
            Rows::Flows => &["tail", "head", "flow"],
            Rows::Cut => &["tail", "head", "capacity"],
            Rows::Bottlenecks => &["bottleneck", "tail", "head", "capacity"],
            Rows::Paths => &["path", "tail", "head", "flow"],
        };
        let mut out = TextWriter::new(file);
        out.text(&headings.join(delimiter)).end_line()?;
        Ok(Self {
            out,
            summary,
            delimiter,
            paths: 0,
        })
    }

    fn row(&mut self, tail: u32, head: Option<u32>, amount: u128) -> Result<()> {
        let Summary { ids, decimals, .. } = self.summary;
        write_id(&mut self.out, ids, tail).text(self.delimiter);
        if let Some(head) = head {
            write_id(&mut self.out, ids, head);
        }
        self.out
            .text(self.delimiter)
            .entry(amount, decimals, self.summary.wide)
            .end_line()
    }
}

impl SolutionWriter for Writer<'_> {
    fn write(&mut self, piece: Piece) -> Result<()> {
        match piece {
            Piece::Flows(arcs) | Piece::CutArcs(arcs) => arcs
                .iter()
                .try_for_each(|(tail, head, amount)| self.row(tail, Some(head), amount)),
            Piece::SourceSide(_) | Piece::SourceCells(_) | Piece::Mask(..) => Ok(()),
            Piece::CutNodes(nodes) => nodes
                .iter()
                .try_for_each(|&(node, limit)| self.row(node, None, limit)),
            Piece::Bottlenecks(network, lists) => lists.iter().try_for_each(|(when, arcs)| {
                arcs.iter().try_for_each(|&arc| {
                    let (tail, head, capacity) = network.indexed_arc(arc);
                    self.out.text(when).text(self.delimiter);
                    self.row(tail, Some(head), capacity)
                })
            }),
            Piece::Paths(paths) => paths.iter().try_for_each(|path| {
                self.paths += 1;
                path.nodes.windows(2).try_for_each(|ends| {
                    self.out.number(self.paths).text(self.delimiter);
                    self.row(ends[0], Some(ends[1]), path.flow)
                })
            }),
        }
    }

    /// Logs what the table has no place for.
    fn finish(self: Box<Self>, _: &Statistics) -> Result<()> {
        self.out.commit()?;
        if let Some(columns) = self.summary.columns {
            log::info!("columns: {columns}");
        }
        if let Some(why) = self.summary.unit_capacities {
            log::info!("unit capacities: {why}");
        }
        match self.summary.value() {
            _ if self.summary.value == INFINITE && self.summary.lower.is_none() => {
                log::warn!("the flow is unbounded, so the table has no rows")
            }
            Some(value) => log::info!("the maximum flow is {value}"),
            None => log::warn!("the value is not proven, so the table shows only the best so far"),
        }
        Ok(())
    }
}
