//! GraphML. Graphs inside nodes are flattened, and ports are passed over.
//!
//! Only XML's five entities and character references are expanded. A DOCTYPE is never acted on.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;

use super::document::Document;
use super::graph::Graph;
use crate::io::formats::text::{Lines, quoted};
use crate::io::formats::{Parsed, ReadOptions};

/// A step that does not know its place in the file fails with a bare cause.
type Result<T> = std::result::Result<T, String>;

/// An element that has started and not ended.
enum Open {
    Root,
    /// With the name of its attribute, if edges may have it.
    Key(Option<String>),
    Default(String),
    Graph {
        is_directed: Option<bool>,
    },
    Node(u32),
    Edge {
        ends: [u32; 2],
        is_directed: Option<bool>,
        line: u64,
    },
    /// With the name of its attribute.
    Data(String),
    Other,
}

#[derive(Default)]
struct Parser {
    graph: Graph,
    /// The name of the attribute that each key stands for.
    keys: FxHashMap<String, String>,
    open: Vec<Open>,
    /// What the innermost `data` or `default` holds so far.
    text: String,
    has_graph: bool,
}

pub(crate) fn read(lines: Lines, options: &ReadOptions) -> crate::Result<Parsed> {
    let document = Document::read(lines)?;
    let (mut reader, mut parser) = (Reader::from_str(&document.text), Parser::default());
    reader.config_mut().expand_empty_elements = true;
    loop {
        let offset = reader.buffer_position() as usize;
        let step = match reader.read_event() {
            Ok(Event::Start(element)) => parser.start(&element, document.line(offset)),
            Ok(Event::End(_)) => parser.end(),
            Ok(Event::Text(text)) => parser.append(&text),
            Ok(Event::CData(text)) => parser.append(&text),
            Ok(Event::GeneralRef(name)) => resolve(&name).and_then(|it| parser.append(&it)),
            Ok(Event::Eof) if parser.open.is_empty() => break,
            Ok(Event::Eof) => Err("the file ends before </graphml>; is it cut short?".into()),
            Ok(_) => Ok(()),
            Err(error) => Err(malformed(error)),
        };
        step.map_err(|cause| document.error(offset, cause))?;
        document.check_depth(offset, parser.open.len())?;
    }
    parser.graph.finish(&document.name, options)
}

fn malformed(error: impl std::fmt::Display) -> String {
    let reason: String = error.to_string().escape_debug().take(200).collect();
    format!("the XML is damaged or cut short, or uses an entity of its own ({reason})")
}

fn resolve(reference: &BytesRef) -> Result<String> {
    match reference.resolve_char_ref().map_err(malformed)? {
        Some(character) => Ok(character.into()),
        None => resolve_xml_entity(reference)
            .map(Into::into)
            .ok_or_else(|| {
                format!(
                    "the entity {} is not one of XML's own, and no other is expanded",
                    quoted(reference)
                )
            }),
    }
}

fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>> {
    let Some(found) = element.try_get_attribute(name).map_err(malformed)? else {
        return Ok(None);
    };
    Ok(Some(
        found
            .normalized_value(XmlVersion::Implicit1_0)
            .map_err(malformed)?
            .into(),
    ))
}

fn required(element: &BytesStart, name: &str) -> Result<String> {
    let tag = element.local_name().into_inner();
    attribute(element, name)?.ok_or_else(|| format!("this {tag} has no {name}"))
}

/// What the attribute `name` of `element` says of direction.
fn direction(element: &BytesStart, name: &str) -> Result<Option<bool>> {
    let parse = |text: String| match text.trim().to_ascii_lowercase().as_str() {
        "directed" | "true" | "1" => Ok(true),
        "undirected" | "false" | "0" => Ok(false),
        _ => Err(format!(
            "{name} is {}, which is not understood",
            quoted(&text)
        )),
    };
    attribute(element, name)?.map(parse).transpose()
}

impl Parser {
    fn start(&mut self, element: &BytesStart, line: u64) -> Result<()> {
        let open = match (self.open.last(), element.local_name().into_inner()) {
            (None, "graphml") => Open::Root,
            (None, tag) => {
                return Err(format!(
                    "this is no GraphML: it starts with {}",
                    quoted(tag)
                ));
            }
            (Some(Open::Root), "key") => {
                let id = required(element, "id")?;
                let name = attribute(element, "attr.name")?.unwrap_or_else(|| id.clone());
                let owner = attribute(element, "for")?;
                self.keys.insert(id, name.clone());
                Open::Key(
                    owner
                        .is_none_or(|it| it == "edge" || it == "all")
                        .then_some(name),
                )
            }
            (Some(Open::Key(Some(name))), "default") => Open::Default(name.clone()),
            (Some(Open::Root), "graph") if std::mem::replace(&mut self.has_graph, true) => {
                return Err("a second graph starts here; save each in a file of its own".into());
            }
            (Some(Open::Root | Open::Node(_)), "graph") => Open::Graph {
                is_directed: direction(element, "edgedefault")?,
            },
            (Some(Open::Graph { .. }), "node") => {
                Open::Node(self.graph.nodes.declare(&required(element, "id")?)?)
            }
            (Some(&Open::Graph { is_directed }), "edge") => Open::Edge {
                ends: [required(element, "source")?, required(element, "target")?]
                    .map(|id| self.graph.nodes.find(&id)),
                is_directed: direction(element, "directed")?.or(is_directed),
                line,
            },
            (Some(Open::Node(_) | Open::Edge { .. }), "data") => {
                let key = required(element, "key")?;
                Open::Data(self.keys.get(&key).cloned().unwrap_or(key))
            }
            (Some(Open::Data(_) | Open::Other), _) => Open::Other,
            (_, tag @ ("hyperedge" | "locator")) => {
                return Err(format!("tsdpa does not read a {tag}"));
            }
            (_, tag @ ("graph" | "node" | "edge")) => {
                return Err(format!("this {tag} is out of place"));
            }
            _ => Open::Other,
        };
        self.open.push(open);
        Ok(())
    }

    fn append(&mut self, text: &str) -> Result<()> {
        if let Some(Open::Data(_) | Open::Default(_)) = self.open.last() {
            self.text.push_str(text);
        }
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        let (graph, text) = (&mut self.graph, self.text.trim());
        match (self.open.pop(), self.open.last()) {
            (
                Some(Open::Edge {
                    ends,
                    is_directed,
                    line,
                }),
                _,
            ) => graph.add_edge(ends, is_directed, line),
            (Some(Open::Data(_) | Open::Default(_)), _) if text.is_empty() => {}
            (Some(Open::Default(name)), _) => graph.attributes.set_default(&name, text)?,
            (Some(Open::Data(name)), Some(&Open::Node(node))) => graph.nodes.set(node, &name, text),
            (Some(Open::Data(name)), _) => graph.attributes.set(&name, text)?,
            _ => return Ok(()),
        }
        self.text.clear();
        Ok(())
    }
}
