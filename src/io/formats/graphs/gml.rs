//! GML: nested lists of keys and values. A graph is undirected unless it says `directed 1`.

use std::borrow::Cow;

use super::document::Document;
use super::graph::Graph;
use crate::Error;
use crate::io::formats::text::{Lines, quoted};
use crate::io::formats::{Parsed, ReadOptions};

/// A step that does not know its place in the file fails with a bare cause.
type Result<T, E = Error> = std::result::Result<T, E>;

/// Whether `text`, the start of a file, is GML.
pub(crate) fn is_announced(text: &str) -> bool {
    let is_preamble = |line: &&str| {
        let word = line.split_whitespace().next();
        word.is_none_or(|it| {
            it.starts_with('#') || ["creator", "version"].contains(&it.to_lowercase().as_str())
        })
    };
    let lines = text.split(['\n', '\r']).filter(|line| !is_preamble(line));
    let letters = lines.flat_map(str::chars).filter(|it| !it.is_whitespace());
    letters.take(6).eq("graph[".chars())
}

enum Value<'a> {
    Text(Cow<'a, str>),
    /// Its pairs come next.
    List,
}

struct Parser<'a> {
    document: &'a Document,
    rest: &'a str,
    depth: usize,
}

pub(crate) fn read(lines: Lines, options: &ReadOptions) -> Result<Parsed> {
    let document = Document::read(lines)?;
    let mut parser = Parser {
        document: &document,
        rest: &document.text,
        depth: 0,
    };
    let mut graph = None;
    while let Some(pair) = parser.pair()? {
        match pair {
            ("graph", Value::List) if graph.is_some() => {
                return Err(
                    parser.error("a second graph starts here; save each in a file of its own")
                );
            }
            ("graph", Value::List) => graph = Some(parser.graph()?),
            (_, Value::List) => _ = parser.texts()?,
            _ => {}
        }
    }
    let refuse = |cause: String| Error::input(&document.name, None, cause);
    let graph =
        graph.ok_or_else(|| refuse("this is no GML: it has no list called graph".into()))?;
    if let Some(id) = graph.nodes.undeclared() {
        return Err(refuse(format!(
            "an edge ends at {}, which is the id of no node",
            quoted(id)
        )));
    }
    graph.finish(&document.name, options)
}

impl<'a> Parser<'a> {
    fn offset(&self) -> usize {
        self.document.offset_of(self.rest)
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        self.document.error(self.offset(), cause)
    }

    /// The next bracket, word, or string with its quotes; empty at the end of the file.
    fn token(&mut self) -> Result<&'a str> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.trim_start_matches(|it| it != '\n').trim_start();
        }
        let length = match self.rest.as_bytes() {
            [b'[' | b']', ..] => 1,
            [b'"', ..] => {
                let inside = self.rest[1..].find('"');
                inside.ok_or_else(|| self.error("a quote opens here and never closes"))? + 2
            }
            _ => {
                let end = self
                    .rest
                    .find(|it: char| it.is_whitespace() || "[]\"".contains(it));
                end.unwrap_or(self.rest.len())
            }
        };
        let token;
        (token, self.rest) = self.rest.split_at(length);
        Ok(token)
    }

    /// The next key and value of the list that is open; `None` at its end.
    fn pair(&mut self) -> Result<Option<(&'a str, Value<'a>)>> {
        let key = match self.token()? {
            "" if self.depth == 0 => return Ok(None),
            "" => return Err(self.error("the file ends inside a list; is it cut short?")),
            "]" if self.depth > 0 => {
                self.depth -= 1;
                return Ok(None);
            }
            key if key.starts_with(|it: char| it.is_alphabetic() || it == '_') => key,
            other => return Err(self.error(format!("expected a key, but found {}", quoted(other)))),
        };
        let value = match self.token()? {
            "" | "]" => return Err(self.error(format!("the key {} has no value", quoted(key)))),
            "[" => {
                self.depth += 1;
                self.document.check_depth(self.offset(), self.depth)?;
                Value::List
            }
            word => {
                let text = word.trim_matches('"');
                Value::Text(quick_xml::escape::unescape(text).unwrap_or(text.into()))
            }
        };
        Ok(Some((key, value)))
    }

    /// The rest of the list that is open, without the lists inside it.
    fn texts(&mut self) -> Result<Vec<(&'a str, Cow<'a, str>)>> {
        let mut texts = Vec::new();
        while let Some((key, value)) = self.pair()? {
            match value {
                Value::Text(text) => texts.push((key, text)),
                Value::List => _ = self.texts()?,
            }
        }
        Ok(texts)
    }

    fn graph(&mut self) -> Result<Graph> {
        let mut graph = Graph::default();
        (graph.is_directed, graph.prefers_labels) = (Some(false), true);
        while let Some(pair) = self.pair()? {
            let offset = self.offset();
            let added = match pair {
                ("node", Value::List) => add_node(&mut graph, &self.texts()?),
                ("edge", Value::List) => {
                    add_edge(&mut graph, &self.texts()?, self.document.line(offset))
                }
                ("directed", Value::Text(text)) if text == "0" || text == "1" => {
                    graph.is_directed = Some(text == "1");
                    Ok(())
                }
                ("directed", _) => Err("directed must be 0 or 1".into()),
                (_, Value::List) => self.texts().map(|_| Ok(()))?,
                _ => Ok(()),
            };
            added.map_err(|cause| self.document.error(offset, cause))?;
        }
        Ok(graph)
    }
}

type Pairs<'a> = [(&'a str, Cow<'a, str>)];

fn only<'a>(pairs: &'a Pairs, key: &str) -> Result<&'a str, String> {
    let mut values = pairs.iter().filter(|it| it.0 == key);
    match (values.next(), values.next()) {
        (Some((_, value)), None) => Ok(value),
        _ => Err(format!("this list needs one {key}")),
    }
}

fn add_node(graph: &mut Graph, pairs: &Pairs) -> Result<(), String> {
    let node = graph.nodes.declare(only(pairs, "id")?)?;
    pairs
        .iter()
        .for_each(|(key, value)| graph.nodes.set(node, key, value));
    Ok(())
}

fn add_edge(graph: &mut Graph, pairs: &Pairs, line: u64) -> Result<(), String> {
    let ends = [only(pairs, "source")?, only(pairs, "target")?].map(|id| graph.nodes.find(id));
    let mut others = pairs
        .iter()
        .filter(|it| !["source", "target"].contains(&it.0));
    others.try_for_each(|(key, value)| graph.attributes.set(key, value))?;
    graph.add_edge(ends, None, line);
    Ok(())
}
