//! A graph as its file lists it, and the network that it stands for.

use std::cell::Cell;
use std::ops::Range;

use super::attributes::Attributes;
use super::nodes::Nodes;
use crate::io::formats::columns::{ArcList, Cells, Choice, Question, places_of};
use crate::io::formats::look_alikes::warn_of_look_alikes;
use crate::io::formats::table::{Column, HEAD, TAIL};
use crate::io::formats::text::quoted;
use crate::io::formats::{NodeNames, Parsed, ReadOptions};
use crate::model::hint::Hint::{Columns, Missing, Undirected};
use crate::{Error, Quantity, Result};

struct Edge {
    ends: [u32; 2],
    /// `None` leaves it to the graph.
    is_directed: Option<bool>,
    line: u64,
    attributes: Range<usize>,
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Nodes,
    pub attributes: Attributes,
    edges: Vec<Edge>,
    /// `None` if the file should have said, and did not.
    pub is_directed: Option<bool>,
    /// Whether the format's custom is to name nodes by their labels.
    pub prefers_labels: bool,
    /// Whether the reader took the ends from the keys that the user named.
    pub has_chosen_ends: bool,
    /// The attribute in which the format itself keeps weights.
    pub usual_weight: Option<usize>,
}

impl Graph {
    /// Adds an edge, with the attributes that were set since the last one.
    pub fn add_edge(&mut self, ends: [u32; 2], is_directed: Option<bool>, line: u64) {
        let attributes = self.attributes.end_edge();
        self.edges.push(Edge {
            ends,
            is_directed,
            line,
            attributes,
        });
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn finish(self, file: &str, options: &ReadOptions) -> Result<Parsed> {
        let refuse = |cause: String| Error::input(file, None, cause);
        if self.edges.is_empty() {
            return Err(refuse("there are no arcs in it".into()));
        }
        let is_directed = |edge: &Edge| edge.is_directed.or(self.is_directed);
        let headings = &self.attributes.headings;
        let named =
            places_of(options.columns.get(2..).unwrap_or_default(), headings).map_err(refuse)?;
        let choice = Choice::of(&Question {
            file,
            options,
            headings,
            ends: None,
            named: &named,
            usual: self.usual_weight,
            is_undirected: self.edges.iter().all(|it| is_directed(it) == Some(false)),
            declares_direction: self.edges.iter().any(|it| is_directed(it).is_some()),
        })?;
        if let [tail, head, ..] = &options.columns[..]
            && !self.has_chosen_ends
            && !options.columns_are_numbers()
            && !(Column::optional(TAIL).goes_by(tail) && Column::optional(HEAD).goes_by(head))
        {
            log::warn!(
                "{file}: the ends are each edge's source and target, not {} and {} as {Columns} has it",
                quoted(tail),
                quoted(head)
            );
        }
        if !options.undirected
            && !choice.tells_direction()
            && self.edges.iter().any(|it| is_directed(it).is_none())
        {
            log::warn!(
                "{file} does not say whether it is directed, and is read as if it were; if not, give {Undirected}"
            );
        }
        let stand_in = choice
            .capacity()
            .and_then(|column| match &headings[column] {
                heading if heading.is_capacity() => Some((column, Quantity::UNBOUNDED)),
                heading => (heading.essence() == "weight").then(|| (column, 1.into())),
            });
        let (mut arcs, stood_in) = (ArcList::new(choice, options), Cell::new(0));
        for edge in &self.edges {
            let cells = EdgeCells {
                file,
                attributes: &self.attributes,
                edge,
                stand_in,
                stood_in: &stood_in,
            };
            arcs.push(edge.ends, is_directed(edge) == Some(false), &cells)?;
        }
        if let Some((column, value)) = stand_in.filter(|_| stood_in.get() > 0) {
            log::warn!(
                "{file}: {} is missing from {} of the {} edges, and is taken to be {value} there, as in networkx; {Missing} names another amount",
                headings[column].label(),
                stood_in.get(),
                self.edges.len()
            );
        }
        let mut parsed = arcs.finish(file)?;
        let usual = if self.prefers_labels {
            NodeNames::Label
        } else {
            NodeNames::Id
        };
        let named = self
            .nodes
            .finish(&mut parsed.network, file, options.node_names, usual);
        named.map_err(refuse)?;
        warn_of_look_alikes(&parsed.network.ids, file);
        Ok(parsed)
    }
}

struct EdgeCells<'a> {
    file: &'a str,
    attributes: &'a Attributes,
    edge: &'a Edge,
    /// The column of the capacity, and its value for an edge that lacks it.
    stand_in: Option<(usize, Quantity)>,
    /// The number of such edges so far.
    stood_in: &'a Cell<usize>,
}

impl Cells for EdgeCells<'_> {
    fn text(&self, column: usize) -> Option<&str> {
        self.attributes.get(self.edge.attributes.clone(), column)
    }

    fn quantity(&self, column: usize, round: Option<u32>) -> Result<Quantity> {
        match (self.text(column), self.stand_in) {
            (Some(text), _) => {
                Quantity::parse(text.as_bytes(), round).map_err(|why| self.bad_cell(column, &why))
            }
            (None, Some((capacity, value))) if capacity == column => {
                self.stood_in.update(|count| count + 1);
                Ok(value)
            }
            (None, _) => {
                let label = self.attributes.headings[column].label();
                Err(self.error(format!("this edge lacks the attribute {label}")))
            }
        }
    }

    fn bad_cell(&self, column: usize, fault: &dyn std::fmt::Display) -> Error {
        let (label, text) = (self.attributes.headings[column].label(), self.text(column));
        self.error(format!(
            "the value {} of {label} {fault}",
            quoted(text.unwrap_or_default())
        ))
    }

    fn error(&self, cause: String) -> Error {
        Error::input(self.file, Some(self.edge.line), cause)
    }
}
