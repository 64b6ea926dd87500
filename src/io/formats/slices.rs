//! One rank's share of the arcs of a plain DIMACS file or an HDF5 network.
//!
//! Every rank calls [`Sliceable::probe`], then [`Sliceable::read`] for its own part. What is left
//! concerns all ranks: agree on the first id, the decimal places and the terminals, and check that
//! the arcs add up to those declared.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::counted::Declared;
use super::dimacs::{self, Parser, Problem};
use super::source::{Source, unreadable};
use super::text::Lines;
use super::{Format, Parsed, ReadOptions, Weights, detect, hdf5};
use crate::model::network::{MAX_NODES_OR_ARCS, StoredArcs, too_many};
use crate::{Error, Network, Result};

/// A file whose arcs can be read in parts.
pub(crate) struct Sliceable {
    pub nodes: usize,
    /// The arcs that the file declares, twice that if they are undirected. Only each slice is bound
    /// by [`MAX_NODES_OR_ARCS`].
    pub arcs: u64,
    /// Whether the first part keeps room for all arcs. It costs nothing unless they come.
    pub may_be_joined: bool,
    path: PathBuf,
    options: ReadOptions,
    /// `None` for HDF5.
    text: Option<DimacsBody>,
}

struct DimacsBody {
    problem: Problem,
    declared: Declared,
    /// The bytes after the problem line.
    bytes: Range<u64>,
    lines_before: u64,
}

/// A network whose arcs are left in their file.
pub(crate) struct OpenArcs {
    /// Its nodes, terminals and decimal places.
    pub outline: Network,
    pub arcs: Box<dyn StoredArcs>,
    /// What reading it in any other way would have said.
    pub warnings: Vec<String>,
}

/// Consecutive arcs of a file.
pub(crate) struct Slice {
    /// The arcs, with the slice's own decimal places, and the terminals that it names. It has no
    /// ids, and its nodes mean nothing until [`count_from`](Self::count_from).
    pub network: Network,
    /// The id of node 0, if this slice shows it. If none does, it is 1. If two differ, the file is
    /// wrong: it uses both 0 and its declared number of nodes.
    pub first_id: Option<u64>,
    /// The lines that it spans; for part 0, with those before it.
    pub lines: u64,
    is_text: bool,
}

impl Slice {
    /// Makes the nodes indices from 0, given the first id that all slices agree on.
    pub fn count_from(&mut self, first_id: u64) {
        if self.is_text && first_id == 0 {
            dimacs::count_from_zero(&mut self.network);
        }
    }
}

impl Sliceable {
    /// Reads the header at `path`. `None` if the file must be read whole: it is a stream, compressed
    /// or of another format, or has its own ids, node limits, or far more nodes than arcs.
    pub fn probe(path: &Path, options: &ReadOptions) -> Result<Option<Self>> {
        // Looking into a pipe would take its first bytes from the real reader.
        if path == Path::new("-") || !path.is_file() {
            return Ok(None);
        }
        let source = Source::open(path)?;
        if source.plain_file.is_none() {
            return Ok(None);
        }
        let (declared, text) = match options.format.or(detect::binary_format(&source)) {
            Some(Format::Hdf5) => (hdf5::probe(source)?, None),
            None | Some(Format::Dimacs) => {
                let body = probe_dimacs(Lines::new(source, options.encoding)?, options)?;
                (body.as_ref().map(|body| body.declared), body)
            }
            _ => (None, None),
        };
        let is_undirected = options.undirected
            || text
                .as_ref()
                .is_some_and(|body| body.problem == Problem::Graph);
        Ok(declared
            .filter(|declared| !declared.is_sparse())
            .map(|declared| Self {
                nodes: declared.nodes,
                arcs: declared.arcs as u64 * if is_undirected { 2 } else { 1 },
                may_be_joined: false,
                path: path.into(),
                options: options.clone(),
                text,
            }))
    }

    /// The arcs where they lie, if they can be read in any order and no option changes them. Text
    /// cannot: its lines would have to be parsed again for a cut.
    pub fn open_arcs(&self) -> Option<OpenArcs> {
        let options = &self.options;
        let is_changed = options.undirected
            || options.round.is_some()
            || !options.columns.is_empty()
            || options.multiply_by.is_some()
            || !options.uses(Weights::Capacities);
        if is_changed || self.text.is_some() {
            return None;
        }
        hdf5::open_arcs(Source::open(&self.path).ok()?, options)
    }

    /// Reads part `part` of `parts`, with unit capacities, rounding and undirected edges applied.
    /// The line of an error counts from the start of the part: add the lines of those before it.
    pub fn read(&self, part: usize, parts: usize) -> Result<Slice> {
        let name = super::name_of(&self.path);
        let share = |total: u64| {
            let bound = |part: usize| (u128::from(total) * part as u128 / parts as u128) as u64;
            bound(part)..bound(part + 1)
        };
        let (parsed, first_id, lines) = match &self.text {
            Some(body) => {
                self.read_dimacs(body, share(body.bytes.end - body.bytes.start), part == 0)?
            }
            None => {
                let (parsed, first_id) =
                    hdf5::read_slice(Source::open(&self.path)?, &self.options, share)?;
                (parsed, Some(first_id), 0)
            }
        };
        if parsed.network.arc_count() > MAX_NODES_OR_ARCS {
            return Err(Error::input(name, None, too_many("arcs on each rank")));
        }
        let network = parsed.finish(&name, &self.options)?;
        network.require_one_scale()?;
        Ok(Slice {
            network,
            first_id,
            lines,
            is_text: self.text.is_some(),
        })
    }

    fn read_dimacs(
        &self,
        body: &DimacsBody,
        share: Range<u64>,
        is_first: bool,
    ) -> Result<(Parsed, Option<u64>, u64)> {
        let name = super::name_of(&self.path);
        let open = || {
            let mut file = File::open(&self.path)?;
            let start = line_start(&file, body.bytes.start, share.start)?;
            let end = line_start(&file, body.bytes.start, share.end)?;
            file.seek(SeekFrom::Start(start))?;
            Ok(file.take(end.saturating_sub(start)))
        };
        let reader = open().map_err(|error| unreadable(&name, &error))?;
        let fraction = reader.limit() as f64 / (body.bytes.end - body.bytes.start).max(1) as f64;
        let mut lines = Lines::raw(name, Box::new(reader));
        lines.consume(0, if is_first { body.lines_before } else { 0 });
        let mut parser = Parser::new(body.problem, body.declared, &self.options);
        // Short ids make short lines, so a slice may hold more than its share.
        let room = match is_first && self.may_be_joined {
            true => body.declared.room(Some(body.bytes.end)),
            false => (1.25 * fraction * body.declared.arcs as f64) as usize,
        };
        parser.make_room(room);
        parser.read_to_end(&mut lines)?;
        if !parser.notes.is_empty() {
            return Err(Error::input(
                lines.name(),
                None,
                "it has tsdpa notes among its arcs, which need --load root",
            ));
        }
        let first_id = parser.first_id.map(u64::from);
        Ok((parser.into_parsed(), first_id, lines.number()))
    }
}

fn probe_dimacs(mut lines: Lines, options: &ReadOptions) -> Result<Option<DimacsBody>> {
    let is_dimacs =
        options.format.is_some() || detect::announced_format(&mut lines)? == Some(Format::Dimacs);
    let Some(size) = lines.size().filter(|_| is_dimacs) else {
        return Ok(None);
    };
    let mut parser = Parser::start(&mut lines, options, usize::MAX >> 4)?;
    let (problem, declared) = (parser.problem, parser.declared);
    let body = DimacsBody {
        problem,
        declared,
        bytes: lines.offset()..size,
        lines_before: lines.number(),
    };
    while parser.notes.is_empty()
        && parser.arcs.len() == 0
        && let Some(line) = lines.next()?
    {
        parser.read_line(&line)?;
    }
    Ok(parser.notes.is_empty().then_some(body))
}

/// Where the first line starts that is at least `offset` bytes into the body.
fn line_start(file: &File, body_start: u64, offset: u64) -> io::Result<u64> {
    if offset == 0 {
        return Ok(body_start);
    }
    let mut reader = BufReader::new(file);
    let from = reader.seek(SeekFrom::Start(body_start + offset - 1))?;
    Ok(from + reader.skip_until(b'\n')? as u64)
}
