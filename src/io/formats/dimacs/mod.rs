//! DIMACS `p max` and `p sp`, and PACE `p tw`.
//!
//! One pass over the lines, with no copy of the file in memory. Ids run from 1 to n, or from 0 to
//! n - 1: the first 0 or n in the file settles which. Until the end, a node is held as its id less
//! one, wrapping.

mod fast;
mod min_cost;
mod write;

pub(super) use write::write;

use super::counted::{Arcs, Declared, assign_ids};
use super::notes::Notes;
use super::text::{Line, Lines};
use super::{Parsed, ReadOptions, Weights};
use crate::model::network::MAX_NODES_OR_ARCS;
use crate::{Network, Result};

/// What the `p` line says the file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Problem {
    MaxFlow,
    ShortestPaths,
    MinCost,
    /// Undirected edges, as `U V` or `e U V`.
    Graph,
}

impl Problem {
    fn weights(self) -> Weights {
        match self {
            Self::MaxFlow | Self::MinCost => Weights::Capacities,
            Self::ShortestPaths => Weights::Lengths,
            Self::Graph => Weights::Absent,
        }
    }
}

pub(super) fn read(mut lines: Lines, options: &ReadOptions) -> Result<Parsed> {
    let mut parser = Parser::start(&mut lines, options, MAX_NODES_OR_ARCS)?;
    let declared = parser.declared;
    if parser.problem == Problem::MinCost {
        return min_cost::read(lines, declared, options);
    }
    parser.make_room(declared.room(lines.size()));
    parser.read_to_end(&mut lines)?;
    declared.check(parser.arcs.len(), &lines)?;

    let (first_id, notes) = (
        parser.first_id.unwrap_or(1),
        std::mem::take(&mut parser.notes),
    );
    let mut parsed = parser.into_parsed();
    if first_id == 0 {
        count_from_zero(&mut parsed.network);
    }
    assign_ids(&mut parsed.network, declared, first_id.into());
    notes.apply(&mut parsed.network, lines.name(), options.round)?;
    Ok(parsed)
}

/// Corrects the nodes of a parser's network for a file whose ids start at 0.
pub(super) fn count_from_zero(network: &mut Network) {
    network.change_nodes(|node| node.wrapping_add(1));
}

/// What has been read of a file, or of a range of its lines.
pub(super) struct Parser {
    pub problem: Problem,
    pub declared: Declared,
    /// 0 or 1, once the file has shown it.
    pub first_id: Option<u32>,
    pub arcs: Arcs,
    /// The sources, then the sinks.
    terminals: [Vec<u32>; 2],
    pub notes: Notes,
    /// For each terminal, whether it is a sink.
    roles: rustc_hash::FxHashMap<u32, bool>,
    reads_capacities: bool,
    round: Option<u32>,
}

impl Parser {
    pub fn new(problem: Problem, declared: Declared, options: &ReadOptions) -> Self {
        Self {
            problem,
            declared,
            first_id: None,
            arcs: Arcs::default(),
            terminals: Default::default(),
            notes: Notes::default(),
            roles: Default::default(),
            reads_capacities: options.uses(problem.weights()),
            round: options.round,
        }
    }

    /// Reads up to and including the `p` line, which may declare `most_arcs`.
    pub fn start(lines: &mut Lines, options: &ReadOptions, most_arcs: usize) -> Result<Self> {
        const FORM: &str = "the problem line, p max NODES ARCS";
        let (size, mut notes) = (lines.size(), Notes::default());
        while let Some(line) = lines.next()? {
            if is_comment(&line) {
                notes.take_comment(&line)?;
                continue;
            }
            let words: Vec<_> = line.words().take(5).collect();
            let [b"p" | b"P", kind, nodes, arcs] = words[..] else {
                return Err(line.expected(FORM));
            };
            let problem = match &kind.to_ascii_lowercase()[..] {
                b"max" => Problem::MaxFlow,
                b"sp" => Problem::ShortestPaths,
                b"tw" | b"edge" => Problem::Graph,
                b"min" if options.reads_bounds => Problem::MinCost,
                b"min" => {
                    let kinds =
                        "a problem of the kind max, sp, tw or edge (`tsdpa feasible` reads min)";
                    return Err(line.expected(kinds));
                }
                _ => return Err(line.expected("a problem of the kind max, sp, tw or edge")),
            };
            let declared = Declared::parse_up_to(most_arcs, &line, nodes, arcs, size)?;
            return Ok(Self {
                notes,
                ..Self::new(problem, declared, options)
            });
        }
        Err(lines.error(format!("the file ends before {FORM}")))
    }

    pub fn read_to_end(&mut self, lines: &mut Lines) -> Result<()> {
        loop {
            if self.problem != Problem::Graph {
                let (bytes, count) = self.read_plain_arcs(lines.buffered());
                lines.consume(bytes, count);
            }
            match lines.next()? {
                Some(line) => self.read_line(&line)?,
                None => return Ok(()),
            }
        }
    }

    /// Prepares for `arcs` arcs, before any is read.
    pub fn make_room(&mut self, arcs: usize) {
        self.arcs = Arcs::with_capacity(arcs);
    }

    /// The arcs and terminals, yet without ids.
    pub fn into_parsed(self) -> Parsed {
        let mut network = self.arcs.into_network();
        [network.sources, network.sinks] = self.terminals;
        Parsed {
            network,
            weights: self.problem.weights(),
            is_undirected: self.problem == Problem::Graph,
            edges: Vec::new(),
        }
    }

    /// Takes the arcs at the start of `text` that call for no decision and no message.
    fn read_plain_arcs(&mut self, text: &[u8]) -> (usize, u64) {
        let nodes = self.declared.nodes as u64;
        let (lowest, count) = self
            .first_id
            .map_or((1, nodes.saturating_sub(1)), |first| (first.into(), nodes));
        let column = &self.arcs.capacities;
        let (Some(scale), None) = (10u64.checked_pow(column.decimals), &column.wide) else {
            return (0, 0);
        };
        let (arcs, most, reads_capacities) =
            (&mut self.arcs, self.declared.arcs, self.reads_capacities);
        fast::scan(text, |[tail, head, capacity]| {
            let is_plain = tail.wrapping_sub(lowest) < count
                && head.wrapping_sub(lowest) < count
                && arcs.len() < most;
            if is_plain {
                arcs.push_ends((tail as u32).wrapping_sub(1), (head as u32).wrapping_sub(1));
                if reads_capacities {
                    arcs.capacities
                        .amounts
                        .push(u128::from(capacity) * u128::from(scale));
                }
            }
            is_plain
        })
    }

    pub fn read_line(&mut self, line: &Line) -> Result<()> {
        let mut words = line
            .words()
            .take_while(|word| !matches!(word, [b'#' | b'%', ..] | [b'c']))
            .fuse();
        let words: [_; 5] = std::array::from_fn(|_| words.next().unwrap_or_default());
        let is_graph = self.problem == Problem::Graph;
        match words {
            [b"a" | b"A", tail, head, capacity @ [_, ..], []] if !is_graph => {
                self.read_ends(line, tail, head)?;
                match self.reads_capacities {
                    true => line.push_capacity(capacity, self.round, &mut self.arcs.capacities),
                    false => Ok(()),
                }
            }
            [b"a" | b"A", ..] if !is_graph => Err(line.expected("a TAIL HEAD CAPACITY")),
            [b"e" | b"E", tail, head @ [_, ..], [], _]
            | [tail @ [b'0'..=b'9', ..], head @ [_, ..], [], ..]
                if is_graph =>
            {
                self.read_ends(line, tail, head)
            }
            [b"n" | b"N", id, b"s" | b"S", [], _] => self.read_terminal(line, id, false),
            [b"n" | b"N", id, b"t" | b"T", [], _] => self.read_terminal(line, id, true),
            [b"n" | b"N", ..] => Err(line.expected("n ID s, or n ID t")),
            [b"p" | b"P", ..] => Err(line.error("there is a second problem line")),
            _ if is_comment(line) => self.notes.take_comment(line),
            _ if is_graph => Err(line.expected("an edge, as two node ids")),
            _ => Err(line.expected("a line that starts with a, n or c")),
        }
    }

    fn read_ends(&mut self, line: &Line, tail: &[u8], head: &[u8]) -> Result<()> {
        if self.arcs.len() == self.declared.arcs {
            return Err(line.error(self.declared.mismatch(self.arcs.len() + 1)));
        }
        let (tail, head) = (self.node(line, tail)?, self.node(line, head)?);
        self.arcs.push_ends(tail, head);
        Ok(())
    }

    fn read_terminal(&mut self, line: &Line, id: &[u8], is_sink: bool) -> Result<()> {
        let node = self.node(line, id)?;
        if self.roles.insert(node, is_sink) == Some(!is_sink) {
            let id = node.wrapping_add(1);
            return Err(line.error(format!("node {id} is both a source and a sink")));
        }
        self.terminals[usize::from(is_sink)].push(node);
        Ok(())
    }

    fn node(&mut self, line: &Line, word: &[u8]) -> Result<u32> {
        let (id, nodes) = (line.whole(word, "the node id")?, self.declared.nodes as u64);
        if self.first_id.is_none() && (id == 0 || id == nodes) {
            self.first_id = Some(id.min(1) as u32);
        }
        let first = u64::from(self.first_id.unwrap_or(1));
        if id.wrapping_sub(first) < nodes {
            return Ok((id as u32).wrapping_sub(1));
        }
        Err(line.error(self.declared.out_of_range(id, first)))
    }
}

/// Whether `line` is blank or a comment.
pub(super) fn is_comment(line: &Line) -> bool {
    matches!(line.first_byte(), None | Some(b'c' | b'C' | b'#' | b'%'))
}
