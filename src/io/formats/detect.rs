//! Tells formats apart by their content.

use super::edges::{self, Konect};
use super::graphs::{dictionaries, gml, pajek};
use super::source::Source;
use super::text::{Lines, decode};
use super::{Format, Parsed, ReadOptions, dimacs, metis, with_hint};
use crate::model::network::whole_number;
use crate::{Error, Result};

/// The format of `source`, if it is one of the binary ones.
pub(super) fn binary_format(source: &Source) -> Option<Format> {
    let has = |offset: usize, signature: &[u8]| {
        source
            .head
            .get(offset..)
            .is_some_and(|it| it.starts_with(signature))
    };
    // An HDF5 file may start with a user block, whose size is a power of two.
    if [0, 512, 1024, 2048, 4096]
        .iter()
        .any(|&offset| has(offset, b"\x89HDF\r\n\x1a\n"))
    {
        Some(Format::Hdf5)
    } else {
        has(4, b"\x0a\x09OSMHeader").then_some(Format::Osm)
    }
}

/// The format of `lines`, if it is one that announces itself.
pub(super) fn announced_format(lines: &mut Lines) -> Result<Option<Format>> {
    let first = edges::first_line(lines)?.to_lowercase();
    if first.replace("% ", "%").contains("%matrixmarket") {
        return Ok(Some(Format::MatrixMarket));
    }
    if let Some(format) = graph_format(lines)? {
        return Ok(Some(format));
    }
    let (mut preview, is_all) = lines.preview()?;
    let (mut has_comment, mut has_other) = (false, false);
    while let Some(line) = preview.next()? {
        if has_other && line.number > super::table::SAMPLE_ROWS as u64 {
            break;
        }
        let text = line.text().to_lowercase();
        let is_number = |word: &str| whole_number(word.as_bytes()).is_some();
        match text.split_whitespace().take(5).collect::<Vec<_>>()[..] {
            ["p", "max" | "sp" | "tw" | "edge" | "min", ..] => return Ok(Some(Format::Dimacs)),
            ["p", _, nodes, arcs] | ["a", nodes, arcs, _]
                if !has_other && is_number(nodes) && is_number(arcs) =>
            {
                return Ok(Some(Format::Dimacs));
            }
            ["<number", "of", ..] | ["<end", "of", ..] | ["<first", "thru", ..] => {
                return Ok(Some(Format::Tntp));
            }
            [word, ..] if word.starts_with('~') && !has_other => return Ok(Some(Format::Tntp)),
            ["c", ..] | ["n", _, "s" | "t"] => has_comment = true,
            _ => has_other |= !dimacs::is_comment(&line),
        }
    }
    let refuse = |cause: &str| Err(Error::input(lines.name(), None, cause));
    match first.as_bytes() {
        [] if is_all => refuse("it is empty"),
        [b'['] | [b'[', b'[' | b'{', ..] => refuse(
            "this is a JSON list; tsdpa reads an object with a list of edges, such as \
             {\"edges\": [{\"source\": 1, \"target\": 2, \"capacity\": 5}]}",
        ),
        _ if ["<?xml", "<!doctype", "<html", "<gexf", "<osm"]
            .iter()
            .any(|start| first.starts_with(start)) =>
        {
            refuse(
                "this is a web page, or XML other than GraphML. Export GEXF as GraphML, and turn \
             OpenStreetMap's XML into .osm.pbf with osmium cat",
            )
        }
        [.., b'{']
            if first
                .split([' ', '{'])
                .any(|word| word == "graph" || word == "digraph") =>
        {
            refuse("this is Graphviz's DOT; turn it into GML with gv2gml")
        }
        _ if first.starts_with("c tsdpa solution") => {
            refuse("this is a solution, where a network was expected")
        }
        // An edge list may well start at a node called c, but would not stay there.
        _ => Ok(
            (has_comment && !has_other && (!is_all || first.split_whitespace().count() > 3))
                .then_some(Format::Dimacs),
        ),
    }
}

/// The format of `lines`, if it is a graph library's.
fn graph_format(lines: &mut Lines) -> Result<Option<Format>> {
    let preview = lines.preview()?.0;
    let text = decode(preview.buffered());
    let text = text.trim_start();
    Ok(match text.as_bytes() {
        [b'{', ..] => Some(Format::NodeLink),
        [b'<', ..] if text.contains("<graphml") || text.contains(":graphml ") => {
            Some(Format::Graphml)
        }
        _ if gml::is_announced(text) => Some(Format::Gml),
        _ if pajek::is_announced(text) => Some(Format::Pajek),
        _ => dictionaries::is_announced(lines)?.then_some(Format::Edges),
    })
}

/// Reads lines that announce no format: a METIS graph if they make a valid one, or else a table.
pub(super) fn read_unannounced(
    mut lines: Lines,
    options: &ReadOptions,
) -> Result<(Parsed, Format)> {
    let Some(shape) = Shape::of_numbers(&mut lines)? else {
        return edges::read(lines, options);
    };
    let name = lines.name().to_owned();
    let is_named_so = [".graph", ".metis"]
        .iter()
        .any(|extension| name.to_lowercase().contains(extension));
    let is_like_table = 4 * shape.as_wide_as_first >= 3 * shape.rows;
    if is_like_table && shape.rows > shape.nodes {
        return edges::read(lines, options);
    }
    if (!is_like_table || is_named_so) && options.header != Some(true) {
        let hint = "it was read as a METIS graph; if it is an edge list, pass --format edges, and put a # before a line of counts or give --header yes";
        return Ok((
            metis::read(&mut lines, options).map_err(|error| with_hint(error, hint))?,
            Format::Metis,
        ));
    }
    let mut lines = Lines::of_bytes(&name, lines.into_bytes()?);
    match metis::read(&mut lines, options) {
        Ok(parsed) => {
            if shape.as_wide_as_first == shape.rows {
                log::warn!(
                    "{name} is a valid METIS graph and is read as one, but could be an edge list; --format says which"
                );
            }
            Ok((parsed, Format::Metis))
        }
        Err(_) => edges::read(lines.rewound(), options),
    }
}

/// The start of a file of numbers whose first line could be a METIS header.
struct Shape {
    nodes: usize,
    /// The lines after the first that are not blank.
    rows: usize,
    as_wide_as_first: usize,
}

impl Shape {
    fn of_numbers(lines: &mut Lines) -> Result<Option<Self>> {
        if Konect::parse(&edges::first_line(lines)?).is_some() {
            return Ok(None);
        }
        let mut preview = lines.preview()?.0;
        let (mut shape, mut width) = (None::<Self>, 0);
        while let Some(line) = preview.next()? {
            let is_numeric = line
                .words()
                .flatten()
                .all(|byte| matches!(byte, b'0'..=b'9' | b'.'));
            match (line.first_byte(), &mut shape) {
                (None | Some(b'%'), _) => {}
                _ if !is_numeric => return Ok(None),
                (_, Some(shape)) => {
                    shape.rows += 1;
                    shape.as_wide_as_first += usize::from(line.words().count() == width);
                }
                (_, None) => {
                    let Ok(header) = metis::Header::parse(&line, None) else {
                        return Ok(None);
                    };
                    width = line.words().count();
                    shape = Some(Self {
                        nodes: header.declared.nodes,
                        rows: 0,
                        as_wide_as_first: 0,
                    });
                }
            }
        }
        Ok(shape.filter(|shape| shape.rows > 0))
    }
}
