//! JSON with a list of nodes and a list of edges, as networkx, D3 and Cytoscape have it.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::document::Document;
use super::graph::Graph;
use crate::io::formats::table::{Column, HEAD, TAIL};
use crate::io::formats::text::{Lines, quoted};
use crate::io::formats::{Parsed, ReadOptions};
use crate::model::hint::Hint::EndColumns;
use crate::{Error, Result};

/// Some programs put the attributes of a node or an edge in an object under one of these keys.
const WRAPPERS: [&str; 4] = ["data", "attributes", "properties", "metadata"];

/// Each key of a node that could hold its id costs a pass over the nodes.
const MAX_TRIED_KEYS: usize = 64;
const SHOWN_KEYS: usize = 12;

type Object<'a> = BTreeMap<String, &'a RawValue>;

pub(crate) fn read(lines: Lines, options: &ReadOptions) -> Result<Parsed> {
    let mut document = Document::read(lines)?;
    document.text = standard_json(&document)?;
    let refuse = |cause: String| Error::input(&document.name, None, cause);
    let mut root: Object = serde_json::from_str(&document.text).map_err(|error| {
        refuse(format!(
            "the JSON is damaged, cut short or no object ({error})"
        ))
    })?;
    if let Some(elements) = root.remove("elements") {
        root.extend(parse::<Object>(&document, elements, "an object")?);
    }
    let edges = match (root.get("edges"), root.get("links")) {
        (Some(_), Some(_)) => return Err(refuse("it has both edges and links; remove one".into())),
        (edges, links) => edges
            .or(links)
            .ok_or_else(|| refuse(without_edges(&root).into()))?,
    };
    let mut graph = Graph::default();
    graph.is_directed = root
        .get("directed")
        .map(|it| parse(&document, it, "true or false"))
        .transpose()?;
    let list = |raw| parse::<Vec<&RawValue>>(&document, raw, "a list");
    let nodes = root.get("nodes").map_or(Ok(Vec::new()), |it| list(it))?;
    let edges = list(edges)?;
    let first = edges.first().map(|it| flattened(&document, it));
    let first = first.transpose()?.unwrap_or_default();
    let chosen = options.columns.first_chunk::<2>();
    let chosen = chosen.filter(|it| it.iter().any(|key| first.contains_key(key)));
    graph.has_chosen_ends = chosen.is_some();
    let end_keys = chosen.cloned().unwrap_or_else(|| usual_end_keys(&first));
    let nodes = nodes
        .into_iter()
        .map(|raw| match raw.get().starts_with('{') {
            true => Ok((raw, flattened(&document, raw)?)),
            false => Ok((raw, Object::from([("id".into(), raw)]))),
        });
    let nodes = nodes.collect::<Result<Vec<_>>>()?;
    // D3's edges give a node that has no id by its place in the list.
    let first_ends = Vec::from_iter(end_keys.iter().filter_map(|key| first.get(key).copied()));
    let may_be_places =
        end_keys[0] == "source" && !first_ends.iter().any(|it| it.get().starts_with('"'));
    let id_key = (!may_be_places)
        .then(|| key_of_ids(&nodes, &first_ends))
        .flatten();
    for (place, &(raw, ref keys)) in nodes.iter().enumerate() {
        let id = id_key
            .into_iter()
            .chain(["id", "key"])
            .find_map(|key| keys.get(key))
            .map_or_else(|| place.to_string().into(), |it| text(it));
        let node = graph
            .nodes
            .declare(&id)
            .map_err(|cause| blame(&document, raw, cause))?;
        keys.iter()
            .for_each(|(key, value)| graph.nodes.set(node, key, &text(value)));
    }
    for raw in edges {
        let mut keys = flattened(&document, raw)?;
        let mut end = |key: &String, usual: [&str; 2]| {
            let others = usual.into_iter().filter(|_| chosen.is_none());
            let id = [key.as_str()]
                .into_iter()
                .chain(others)
                .find_map(|it| keys.remove(it));
            let id = text(id.ok_or_else(|| {
                let others = Vec::from_iter(keys.keys().take(SHOWN_KEYS).map(|it| quoted(it)));
                let cause = format!(
                    "this edge has no {key}; {EndColumns} names the keys of its ends, among {}",
                    others.join(", ")
                );
                blame(&document, raw, cause)
            })?);
            match graph.nodes.find(&id) {
                node if (node as usize) < nodes.len() || nodes.is_empty() => Ok(node),
                _ => Err(blame(
                    &document,
                    raw,
                    format!(
                        "this edge ends at {}, which is the id of no node",
                        quoted(&id)
                    ),
                )),
            }
        };
        let ends = [
            end(&end_keys[0], ["source", "from"])?,
            end(&end_keys[1], ["target", "to"])?,
        ];
        for (key, value) in keys.iter().filter(|it| it.1.get() != "null") {
            let set = graph.attributes.set(key, &text(value));
            set.map_err(|cause| blame(&document, raw, cause))?;
        }
        graph.add_edge(ends, None, document.line(document.offset_of(raw.get())));
    }
    graph.finish(&document.name, options)
}

/// The keys of the ends of `edge`: the format's own, or else those that would head them in a table.
fn usual_end_keys(edge: &Object) -> [String; 2] {
    let keys = Vec::from_iter(edge.keys().cloned());
    [("source", TAIL), ("target", HEAD)].map(|(own, usual)| {
        let found = Column::optional(usual).candidates(&keys);
        let found = found.first().filter(|_| !edge.contains_key(own));
        found.map_or(own.into(), |&(_, place)| keys[place].clone())
    })
}

/// The key under which `nodes` have different values, and all `ends` among them.
fn key_of_ids<'a>(nodes: &'a [(&RawValue, Object)], ends: &[&RawValue]) -> Option<&'a str> {
    let own = nodes
        .first()?
        .1
        .keys()
        .take(MAX_TRIED_KEYS)
        .map(String::as_str);
    ["id", "key", "name"].into_iter().chain(own).find(|&key| {
        let values = nodes.iter().map(|it| Some(text(it.1.get(key)?)));
        values
            .collect::<Option<FxHashSet<_>>>()
            .is_some_and(|values| {
                values.len() == nodes.len() && ends.iter().all(|end| values.contains(&text(end)))
            })
    })
}

fn without_edges(root: &Object) -> &'static str {
    if root.contains_key("value") && root.contains_key("version") {
        "this is a solution, where a network was expected"
    } else if root.contains_key("features") {
        "this is GeoJSON, which has shapes but no edges; export a table with the two ends of each line"
    } else {
        "this JSON has no list called edges or links; networkx's node_link_data gives one that has"
    }
}

/// The text with quotes round the `Infinity` and `NaN` that Python writes. Checks its depth.
fn standard_json(document: &Document) -> Result<String> {
    let (text, mut standard) = (&document.text, String::new());
    let (mut at, mut copied, mut depth, mut is_in_string) = (0, 0, 0, false);
    while let Some(&byte) = text.as_bytes().get(at) {
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' if is_in_string => at += 1,
            _ if is_in_string => {}
            b'[' | b'{' => {
                depth += 1;
                document.check_depth(at, depth)?;
            }
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'-' | b'I' | b'N' => {
                let mut words = ["Infinity", "-Infinity", "NaN"].into_iter();
                if let Some(word) = words.find(|it| text[at..].starts_with(it)) {
                    standard.extend([&text[copied..at], "\"", word, "\""]);
                    copied = at + word.len();
                    at = copied - 1;
                }
            }
            _ => {}
        }
        at += 1;
    }
    Ok(standard + &text[copied..])
}

fn blame(document: &Document, raw: &RawValue, cause: String) -> Error {
    document.error(document.offset_of(raw.get()), cause)
}

fn parse<'a, T: Deserialize<'a>>(document: &Document, raw: &'a RawValue, what: &str) -> Result<T> {
    let unexpected = |_| {
        blame(
            document,
            raw,
            format!("expected {what}, but found {}", quoted(raw.get())),
        )
    };
    serde_json::from_str(raw.get()).map_err(unexpected)
}

/// The keys of the object `raw`, with those of its wrapper.
fn flattened<'a>(document: &Document, raw: &'a RawValue) -> Result<Object<'a>> {
    let mut keys: Object = parse(document, raw, "an object")?;
    for wrapper in WRAPPERS {
        if let Some(&inner) = keys.get(wrapper).filter(|it| it.get().starts_with('{')) {
            keys.remove(wrapper);
            for (key, value) in parse::<Object>(document, inner, "an object")? {
                keys.entry(key).or_insert(value);
            }
        }
    }
    Ok(keys)
}

/// What a string holds, or any other value as it is written, without blanks.
fn text(raw: &RawValue) -> Cow<'_, str> {
    match raw.get().as_bytes() {
        [b'"', ..] => {
            serde_json::from_str::<String>(raw.get()).map_or(raw.get().into(), Into::into)
        }
        [b'[' | b'{', ..] => {
            let compact = serde_json::from_str::<serde_json::Value>(raw.get());
            compact.map_or(raw.get().into(), |it| it.to_string().into())
        }
        _ => raw.get().into(),
    }
}
