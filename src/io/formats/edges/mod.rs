//! Networks with one edge in each row: CSV, TSV, and the edge lists of SNAP and KONECT.

mod doubts;
mod first_row;
pub(crate) mod frame;
mod open;
mod write;

use open::{HEAD, TAIL};
pub(super) use write::write;

use super::bounds::LowerColumn;
use super::columns::{ArcList, Cells};
use super::graphs::dictionaries;
use super::look_alikes::warn_of_look_alikes;
use super::table::{self, BLANKS, Row, Sample};
use super::text::Lines;
use super::{Format, Parsed, ReadOptions, matrix};
use crate::model::hint::Hint::Undirected;
use crate::model::network::{Numbering, whole_number};
use crate::{Error, Quantity, Result};

/// What the first line of a KONECT file says.
#[derive(Clone, Copy)]
pub(super) struct Konect {
    is_undirected: bool,
    /// The two columns count their nodes separately.
    is_bipartite: bool,
    is_weighted: bool,
}

impl Konect {
    pub fn parse(line: &str) -> Option<Self> {
        let line = line.trim().strip_prefix('%')?.to_lowercase();
        let mut words = line.split_whitespace();
        let kind = words
            .next()
            .filter(|kind| ["sym", "asym", "bip"].contains(kind))?;
        Some(Self {
            is_undirected: kind != "asym",
            is_bipartite: kind == "bip",
            is_weighted: words.next() != Some("unweighted"),
        })
    }
}

pub(super) fn read(mut lines: Lines, options: &ReadOptions) -> Result<(Parsed, Format)> {
    let name = lines.name().to_owned();
    let banner = first_line(&mut lines)?;
    let konect = Konect::parse(&banner);
    if banner.starts_with("# Undirected graph") && !options.undirected {
        log::warn!(
            "{name} calls itself undirected, but its edges are read as arcs; add {Undirected} if it lists each once"
        );
    }
    let declared = declared_edges(&mut lines, konect.is_some())?;
    if dictionaries::is_announced(&mut lines)? {
        return Ok((dictionaries::read(lines, options)?, Format::Edges));
    }
    let forced = (options.format == Some(Format::Edges)).then_some(BLANKS);
    let delimiter = table::declared_delimiter(&mut lines)?.or(forced);
    let samples = Sample::take_all(&mut lines, delimiter, &[])?;
    let is_open = options.format.is_none() && options.columns.is_empty() && konect.is_none();
    if let Some(shape) = matrix::Shape::to_read(&name, &samples, is_open, options)? {
        return Ok((matrix::read(lines, shape, options)?, Format::Matrix));
    }
    let has_header = match konect {
        None => first_row::is_header(&name, Sample::likeliest(&samples), options),
        Some(_) => options.header,
    };
    let weighted = konect.map(|it| it.is_weighted);
    let (mut table, choice) = open::open(lines, delimiter, has_header, weighted, options)?;

    let mut lower = LowerColumn::find(&mut table, &choice, &name, options)?;
    let (mut arcs, mut numbering) = (ArcList::new(choice, options), Numbering::default());
    while let Some(row) = table.next_row()? {
        let (tail, head) = (row.filled(TAIL)?, row.filled(HEAD)?);
        let ends = match konect.is_some_and(|it| it.is_bipartite) {
            true => [format!("L{tail}"), format!("R{head}")].map(|id| numbering.text(&id)),
            false => [numbering.text(tail), numbering.text(head)],
        };
        arcs.push(ends, konect.is_some_and(|it| it.is_undirected), &row)?;
        lower.as_mut().map_or(Ok(()), |lower| lower.push(&row))?;
    }
    let is_own = !table.notes.is_empty();
    if arcs.rows() == 0 && !is_own {
        return Err(Error::input(name, None, "there are no arcs in it"));
    }
    if let Some(declared) = declared.filter(|&it| it > arcs.rows() as u64) {
        log::warn!(
            "{name} declares {declared} edges, but has only {}; it may be cut short",
            arcs.rows()
        );
    }
    let mut parsed = arcs.finish(&name)?;
    lower.map_or(Ok(()), |lower| lower.finish(&mut parsed, &name, options))?;
    let network = &mut parsed.network;
    table.notes.nodes().for_each(|id| _ = numbering.text(id));
    let numbered = if is_own {
        numbering.finish(network)
    } else {
        numbering.finish_cells(network)
    };
    numbered.map_err(|cause| Error::input(&name, None, cause))?;
    if !is_own {
        warn_of_look_alikes(&network.ids, &name);
    }
    if !is_own && network.arc_count() > 0 && table.headings().is_empty() && konect.is_none() {
        let first = table.first_rows().first();
        if let Some(first) = first.filter(|_| has_header.is_none()) {
            doubts::warn_of_counts(network, &name);
            doubts::warn_of_unknown_header(network, first, &name);
        }
    }
    let is_from_networkx = name.to_lowercase().contains(".edgelist") && table.headings().is_empty();
    let format = if table.is_edge_list() {
        Format::Edges
    } else {
        Format::Csv
    };
    table.notes.apply(network, &name, options.round)?;
    if is_from_networkx && konect.is_none() {
        dictionaries::warn_if_maybe_undirected(&parsed, &name, options);
    }
    Ok((parsed, format))
}

impl Cells for Row<'_> {
    #[inline]
    fn text(&self, column: usize) -> Option<&str> {
        Some(Row::text(self, column))
    }

    #[inline]
    fn quantity(&self, column: usize, round: Option<u32>) -> Result<Quantity> {
        self.rounded(column, round)
    }

    fn bad_cell(&self, column: usize, fault: &dyn std::fmt::Display) -> Error {
        Row::bad_cell(self, column, fault)
    }

    fn error(&self, cause: String) -> Error {
        Row::error(self, cause)
    }
}

/// The count in SNAP's `# Nodes: N Edges: M`, or in KONECT's `% M N N`.
fn declared_edges(lines: &mut Lines, is_konect: bool) -> Result<Option<u64>> {
    let mut preview = lines.preview()?.0;
    while let Some(line) = preview
        .next()?
        .filter(|it| matches!(it.first_byte(), None | Some(b'#' | b'%')))
    {
        let text = line.text().to_lowercase().replace(['#', '%', ','], "");
        let count = match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["nodes:", _, "edges:", count, ..] => count,
            [count, _, _] if is_konect => count,
            _ => continue,
        };
        if let Some(count) = whole_number(count.as_bytes()) {
            return Ok(Some(count));
        }
    }
    Ok(None)
}

/// The first line that is not blank.
pub(super) fn first_line(lines: &mut Lines) -> Result<String> {
    let mut preview = lines.preview()?.0;
    while let Some(line) = preview.next()? {
        if line.first_byte().is_some() {
            return Ok(line.text().trim().into());
        }
    }
    Ok(String::new())
}
