//! A solution as one JSON object.

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use super::collector::{Bound, Collector};
use super::pieces::{Piece, SolutionWriter, Summary};
use crate::io::formats::OutputFile;
use crate::io::formats::text::{Lines, TextWriter, decode};
use crate::model::quantity::number_in_json;
use crate::{Error, Result, Statistics};

/// The keys that say what ran, on what.
pub(super) fn description(summary: &Summary, statistics: &Statistics) -> Map<String, Value> {
    let mut keys = object(json!({
        "version": summary.version(),
        "value": summary.value().map(number_in_json),
        "algorithm": statistics.algorithm.to_string(),
        "reason": statistics.reason,
        "ranks": statistics.ranks,
        "nodes": summary.ids.len(),
        "arcs": summary.arcs,
        "capacity": if summary.unit_capacities.is_some() { "unit" } else { "file" },
        "capacity_reason": summary.unit_capacities,
        "columns": summary.columns,
        "simulated": statistics.simulated,
    }));
    if let Some([lower, upper]) = summary.bounds().map(|it| it.map(number_in_json)) {
        keys.shift_insert(2, "bounds".into(), json!({"lower": lower, "upper": upper}));
    }
    keys
}

/// The keys that say what it cost.
pub(crate) fn costs(statistics: &Statistics) -> Map<String, Value> {
    let seconds = &statistics.seconds;
    let mut keys = object(json!({
        "seconds": {
            "read": seconds.read,
            "solve": seconds.solve,
            "partition": seconds.partition,
            "distribute": seconds.distribute,
            "stage1": seconds.stage1,
            "gather": seconds.gather,
            "stage2": seconds.stage2,
            "total": seconds.total,
        },
        "rounds": statistics.rounds,
        "messages": statistics.messages,
        "bytes": statistics.bytes,
        "boundary_arcs": statistics.boundary_arcs,
        "stage1_flow": statistics.stage1_flow.to_json(),
        "peak_rss_bytes": statistics.peak_rss_bytes,
    }));
    keys.extend(statistics.details.clone());
    keys
}

fn object(value: Value) -> Map<String, Value> {
    match value {
        Value::Object(keys) => keys,
        _ => unreachable!("only objects are passed"),
    }
}

pub(super) struct Writer<'a> {
    out: TextWriter,
    summary: Summary<'a>,
    /// The list being written, as its key and whether it lies inside `cut`.
    list: Option<(&'static str, bool)>,
    is_list_empty: bool,
}

impl<'a> Writer<'a> {
    pub fn begin(file: OutputFile, summary: Summary<'a>, statistics: &Statistics) -> Self {
        let mut out = TextWriter::new(file);
        let text = Value::Object(description(&summary, statistics)).to_string();
        out.text(&text[..text.len() - 1]);
        Self {
            out,
            summary,
            list: None,
            is_list_empty: true,
        }
    }

    /// Closes the list being written and opens `next`, unless they are the same.
    fn switch_to(&mut self, next: Option<(&'static str, bool)>) {
        if self.list == next {
            return;
        }
        let (was_cut, is_cut) = (
            matches!(self.list, Some((_, true))),
            matches!(next, Some((_, true))),
        );
        self.out.text(if self.list.is_some() { "]" } else { "" });
        self.out.text(if was_cut && !is_cut { "}" } else { "" });
        if let Some((key, _)) = next {
            self.out
                .text(if is_cut && !was_cut {
                    ",\"cut\":{\""
                } else {
                    ",\""
                })
                .text(key)
                .text("\":[");
        }
        (self.list, self.is_list_empty) = (next, true);
    }

    fn items<T>(
        &mut self,
        list: (&'static str, bool),
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut TextWriter, T) -> &mut TextWriter,
    ) -> Result<()> {
        self.switch_to(Some(list));
        items.into_iter().try_for_each(|item| {
            let comma = if std::mem::take(&mut self.is_list_empty) {
                ""
            } else {
                ","
            };
            write(self.out.text(comma), item).pass_on_if_full()
        })
    }
}

fn id<'a>(out: &'a mut TextWriter, summary: &Summary, node: u32) -> &'a mut TextWriter {
    match summary.ids.number_or_name(node) {
        Ok(number) => out.number(number),
        Err(_) => out.text(&summary.ids.json(node).to_string()),
    }
}

impl SolutionWriter for Writer<'_> {
    fn write(&mut self, piece: Piece) -> Result<()> {
        let summary @ Summary { decimals, .. } = self.summary;
        match piece {
            Piece::Flows(arcs) => self.items(("flows", false), arcs.amounts.iter(), |out, flow| {
                out.amount(flow, decimals)
            }),
            Piece::SourceSide(nodes) => self.items(("source_side", true), nodes, |out, &node| {
                id(out, &summary, node)
            }),
            Piece::SourceCells(ids) => {
                self.items(("source_side", true), ids, |out, &id| out.number(id))
            }
            Piece::Mask(..) => Ok(()),
            Piece::CutArcs(arcs) => self.items(
                ("arcs", true),
                arcs.iter(),
                |out, (tail, head, capacity)| {
                    id(out.text("["), &summary, tail).text(",");
                    id(out, &summary, head)
                        .text(",")
                        .entry(capacity, decimals, summary.wide)
                        .text("]")
                },
            ),
            Piece::CutNodes(nodes) => self.items(("nodes", true), nodes, |out, &(node, limit)| {
                id(out.text("["), &summary, node)
                    .text(",")
                    .entry(limit, decimals, summary.wide)
                    .text("]")
            }),
            Piece::Bottlenecks(_, lists) => {
                self.switch_to(None);
                let lists = Value::from_iter(lists);
                self.out
                    .text(",\"bottlenecks\":")
                    .text(&lists.to_string())
                    .pass_on_if_full()
            }
            Piece::Paths(paths) => self.items(("paths", false), paths, |out, path| {
                let commas = || std::iter::once("").chain(std::iter::repeat(","));
                out.text("{\"flow\":")
                    .amount(path.flow, decimals)
                    .text(",\"nodes\":[");
                for (comma, &node) in commas().zip(&path.nodes) {
                    id(out.text(comma), &summary, node);
                }
                out.text("],\"arcs\":[");
                for (comma, &arc) in commas().zip(&path.arcs) {
                    out.text(comma).number(arc.into());
                }
                out.text("]}")
            }),
        }
    }

    fn finish(mut self: Box<Self>, statistics: &Statistics) -> Result<()> {
        self.switch_to(None);
        let text = Value::Object(costs(statistics)).to_string();
        self.out.text(",").text(&text[1..]).end_line()?;
        self.out.commit()
    }
}

#[derive(Deserialize)]
struct Versioned {
    version: Option<Value>,
}

#[derive(Deserialize)]
struct Stored<'a> {
    #[serde(borrow)]
    value: &'a RawValue,
    bounds: Option<StoredBounds<'a>>,
    flows: Option<Vec<&'a RawValue>>,
    cut: Option<StoredCut<'a>>,
}

#[derive(Deserialize)]
struct StoredBounds<'a> {
    #[serde(borrow)]
    lower: &'a RawValue,
    upper: &'a RawValue,
}

#[derive(Deserialize)]
struct StoredCut<'a> {
    #[serde(borrow)]
    source_side: Vec<&'a RawValue>,
    #[serde(default)]
    arcs: Vec<[&'a RawValue; 3]>,
    #[serde(default)]
    nodes: Vec<[&'a RawValue; 2]>,
}

/// A number as it is written, or what a string holds.
pub(super) fn text(raw: &RawValue) -> std::borrow::Cow<'_, str> {
    let string = raw
        .get()
        .starts_with('"')
        .then(|| serde_json::from_str::<String>(raw.get()).ok());
    string.flatten().map_or(raw.get().into(), Into::into)
}

pub(super) fn read(lines: Lines, collector: &mut Collector) -> Result<()> {
    let name = lines.name().to_owned();
    let damaged = |error: serde_json::Error| {
        Error::input(&name, None, format!("this is no JSON solution: {error}"))
    };
    let bytes = lines.into_bytes()?;
    let json = decode(bytes.strip_suffix(b"\x1a").unwrap_or(&bytes));
    if let Some(version) = serde_json::from_str::<Versioned>(&json)
        .map_err(damaged)?
        .version
    {
        collector.version(&version.to_string())?;
    }
    let stored: Stored = serde_json::from_str(&json).map_err(damaged)?;
    if let (Some(bounds), "null") = (stored.bounds, stored.value.get()) {
        collector.bound(Bound::Lower, &text(bounds.lower))?;
        collector.bound(Bound::Upper, &text(bounds.upper))?;
    } else {
        collector.value(&text(stored.value))?;
    }
    if let Some(flows) = stored.flows {
        collector.expect_flows(flows.len())?;
        flows
            .into_iter()
            .try_for_each(|flow| collector.next_flow(&text(flow)))?;
    }
    if let Some(cut) = stored.cut {
        collector.expect_cut();
        cut.source_side
            .into_iter()
            .try_for_each(|node| collector.source_side(&text(node)))?;
        for [tail, head, capacity] in cut.arcs {
            collector.cut_arc(&text(tail), &text(head), &text(capacity))?;
        }
        for [node, limit] in cut.nodes {
            collector.cut_node(&text(node), &text(limit))?;
        }
    }
    Ok(())
}
