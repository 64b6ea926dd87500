//! The formats of graph libraries, whose nodes and edges carry named attributes.
//!
//! Each reader fills a [`Graph`](graph::Graph). The attributes of its edges then get their roles by
//! the same rules as the columns of a table.

mod attributes;
pub(super) mod dictionaries;
mod document;
pub(super) mod gml;
mod graph;
pub(super) mod graphml;
pub(super) mod node_link;
mod nodes;
pub(super) mod pajek;
