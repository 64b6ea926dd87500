//! An answer of `tsdpa feasible` that was saved as text or JSON.

use std::path::Path;

use serde_json::{Value, json};

use super::{Kind, Proof, Set};
use crate::io::formats::name_of;
use crate::io::formats::text::{Lines, decode, quoted};
use crate::model::network::{IdIndex, sorted_set};
use crate::{Error, Network, Quantity, Result};

/// The text starts with these two.
pub(crate) const TITLE: &str = "c tsdpa feasibility, version ";
pub(crate) const VERSION: &str = "1";

/// Whether `path` is a regular file that starts like such an answer.
pub(crate) fn is_answer(path: &Path) -> bool {
    let start = || Some(Lines::open(path).ok()?.preview().ok()?.0);
    let Some(start) = path.is_file().then(start).flatten() else {
        return false;
    };
    let text = start.buffered().trim_ascii_start();
    text.starts_with(TITLE.as_bytes())
        || text.starts_with(b"{") && memchr::memmem::find(text, b"\"feasible\":").is_some()
}

/// `set` as the JSON key `cut`. The arcs that leave the source side are those that are too narrow.
pub(crate) fn cut_json(network: &Network, set: &Set) -> Value {
    let is_source =
        |node: u32| set.nodes.binary_search(&node).is_ok() == (set.kind == Kind::Flooded);
    let id = |node| network.ids.json(node);
    let side = (0..network.node_count() as u32).filter(|&node| is_source(node));
    let arcs = network
        .indexed_arcs()
        .filter(|arc| is_source(arc.0) && !is_source(arc.1));
    let arcs = arcs.map(|(tail, head, units)| {
        [
            id(tail),
            id(head),
            Quantity::scaled(units, network.decimals).to_json(),
        ]
    });
    json!({
        "kind": set.kind.name(),
        "set": Vec::from_iter(set.nodes.iter().copied().map(id)),
        "source_side": Vec::from_iter(side.map(id)),
        "arcs": Vec::from_iter(arcs),
    })
}

/// What a file says, before its numbers are put in the network's units.
#[derive(Default)]
struct Claim {
    /// With the kind of the set, unless it is feasible.
    verdict: Option<(Quantity, Option<Kind>)>,
    flows: Vec<Quantity>,
    nodes: Vec<u32>,
    /// The JSON key `cut`.
    cut: Option<Value>,
}

/// The proof at `path`. `network` gets as many decimal places as it needs.
pub(crate) fn read(path: &Path, network: &mut Network) -> Result<Proof> {
    let refuse = |cause: String| Error::input(name_of(path), None, cause);
    let mut lines = Lines::open(path)?;
    let claim = match lines
        .preview()?
        .0
        .buffered()
        .trim_ascii_start()
        .starts_with(b"{")
    {
        true => read_json(&decode(&lines.into_bytes()?), &network.ids.index()).map_err(refuse)?,
        false => read_text(lines, network)?,
    };
    let (shortfall, kind) = claim
        .verdict
        .ok_or_else(|| refuse("it says neither feasible nor infeasible".into()))?;
    let places = claim
        .flows
        .iter()
        .chain([&shortfall])
        .map(|it| it.decimals());
    network.rescale(places.max().unwrap_or(0))?;
    let units = |amount: &Quantity| {
        amount
            .units_at(network.decimals)
            .ok_or_else(|| refuse("its numbers span more than 38 digits".into()))
    };
    let Some(kind) = kind else {
        return match shortfall == Quantity::default() {
            true => Ok(Proof::Flows(
                claim.flows.iter().map(units).collect::<Result<_>>()?,
            )),
            false => Err(Error::Wrong(format!(
                "it says feasible, with a shortfall of {shortfall}"
            ))),
        };
    };
    let set = Set {
        kind,
        nodes: sorted_set(claim.nodes),
        shortfall: units(&shortfall)?,
    };
    if let Some(cut) = claim.cut {
        let expected = cut_json(network, &set);
        let differs = |key: &&str| cut.get(key).is_some_and(|it| *it != expected[key]);
        if let Some(key) = ["source_side", "arcs"].into_iter().find(differs) {
            return Err(Error::Wrong(format!(
                "cut.{key} does not follow from cut.set"
            )));
        }
    }
    Ok(Proof::Set(set))
}

fn check_version(version: &str) -> std::result::Result<(), String> {
    match version == VERSION {
        true => Ok(()),
        false => Err(format!(
            "it has version {}, and this release reads only version {VERSION}",
            quoted(version)
        )),
    }
}

fn number(text: &str) -> std::result::Result<Quantity, String> {
    Quantity::parse(text.as_bytes(), None).map_err(|why| format!("{} {why}", quoted(text)))
}

fn kind(name: &str) -> std::result::Result<Kind, String> {
    let found = [Kind::Starved, Kind::Flooded]
        .into_iter()
        .find(|it| it.name() == name);
    found.ok_or_else(|| format!("expected starved or flooded, not {}", quoted(name)))
}

fn read_text(mut lines: Lines, network: &Network) -> Result<Claim> {
    let (index, mut claim) = (network.ids.index(), Claim::default());
    while let Some(line) = lines.next()? {
        let bad = |cause: String| line.error(cause);
        if matches!(line.first_byte(), None | Some(b'c')) {
            line.text()
                .strip_prefix(TITLE)
                .map_or(Ok(()), |it| check_version(it.trim()))
                .map_err(bad)?;
            continue;
        }
        let names = line.names()?;
        match (
            &Vec::from_iter(names.iter().map(|name| &**name))[..],
            claim.verdict,
        ) {
            (["s", "feasible"], None) => claim.verdict = Some(Default::default()),
            (["s", "infeasible", shortfall, name], None) => {
                claim.verdict = Some((
                    number(shortfall).map_err(bad)?,
                    Some(kind(name).map_err(bad)?),
                ));
            }
            (_, None) => return Err(line.expected("s feasible, or s infeasible SHORTFALL KIND")),
            (["f", tail, head, flow], Some((_, None))) => {
                let arc = claim.flows.len();
                let ends = network
                    .tails
                    .get(arc)
                    .copied()
                    .zip(network.heads.get(arc).copied());
                if ends.is_none() || ends != index.find(tail).zip(index.find(head)) {
                    let [tail, head] = [tail, head].map(|id| quoted(id));
                    return Err(Error::Wrong(format!(
                        "arc {} of the network does not lead from {tail} to {head}",
                        arc + 1
                    )));
                }
                claim.flows.push(number(flow).map_err(bad)?);
            }
            (_, Some((_, None))) => return Err(line.expected("f TAIL HEAD FLOW")),
            (["n", id], _) => claim.nodes.push(index.require(id).map_err(bad)?),
            _ => return Err(line.expected("n ID")),
        }
    }
    Ok(claim)
}

fn read_json(text: &str, index: &IdIndex) -> std::result::Result<Claim, String> {
    let all: Value = serde_json::from_str(text.trim_end_matches('\u{1a}'))
        .map_err(|error| format!("this is no JSON answer: {error}"))?;
    let word = |value: &Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
    let words = |list: &Value, key: &str| match list.as_array() {
        Some(items) => Ok(Vec::from_iter(items.iter().map(word))),
        None => Err(format!("it has no list {key}")),
    };
    all.get("version")
        .map_or(Ok(()), |it| check_version(&word(it)))?;
    let shortfall = all
        .get("shortfall")
        .map(|it| number(&word(it)))
        .transpose()?
        .unwrap_or_default();
    let mut claim = Claim::default();
    match all["feasible"].as_bool() {
        Some(true) => {
            let flows = words(&all["flows"], "flows")?;
            claim.flows = flows
                .iter()
                .map(|it| number(it))
                .collect::<std::result::Result<_, _>>()?;
            claim.verdict = Some((shortfall, None));
        }
        Some(false) => {
            let ids = words(&all["cut"]["set"], "cut.set")?;
            claim.nodes = ids
                .iter()
                .map(|id| index.require(id))
                .collect::<std::result::Result<_, _>>()?;
            claim.verdict = Some((shortfall, Some(kind(&word(&all["cut"]["kind"]))?)));
            claim.cut = all.get("cut").cloned();
        }
        None => {}
    }
    Ok(claim)
}
