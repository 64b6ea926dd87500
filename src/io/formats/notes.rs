//! Comments that carry what DIMACS and CSV have no place for, so that a round trip loses nothing.
//!
//! A note is `c tsdpa:1 KIND FIELD...` in DIMACS and `#tsdpa:1,KIND,FIELD...` in CSV. The number is
//! the version of this layout. Other programs see a comment.

use std::borrow::Cow;

use super::text::{Line, TextWriter};
use crate::model::network::{NodeIds, Numbering};
use crate::{Error, Network, Quantity, Result};

const PREFIX: &str = "tsdpa:";
pub(super) const MARK: &str = "tsdpa:1";
/// What a position is in, where that is known.
const DEGREES: &str = "degrees";
const PLANE: &str = "plane";

/// The notes of one file, each as its line and its fields.
#[derive(Default)]
pub(super) struct Notes(Vec<(u64, Vec<String>)>);

impl Notes {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Keeps the DIMACS comment `line` if it is a note.
    pub fn take_comment(&mut self, line: &Line) -> Result<()> {
        if line.words().nth(1).is_some_and(is_mark) {
            let fields = line.names()?.into_iter().skip(1).map(Cow::into_owned);
            self.0.push((line.number, fields.collect()));
        }
        Ok(())
    }

    /// Keeps a note whose first field is its mark.
    pub fn push(&mut self, line: u64, fields: Vec<String>) {
        self.0.push((line, fields));
    }

    /// The ids that the notes name.
    pub fn nodes(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .filter_map(|(_, fields)| fields.get(2).map(String::as_str))
    }

    /// Adds the notes to `network`. They name its nodes by the ids that it has now.
    pub fn apply(self, network: &mut Network, file: &str, round: Option<u32>) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        let index = network.ids.index();
        let (mut limits, mut ids) = (Vec::new(), Vec::new());
        for (line, fields) in &self.0 {
            let error = |cause: String| Error::input(file, Some(*line), cause);
            let node = |id: &str| index.require(id).map_err(error);
            let damaged = || error("this tsdpa note is damaged".into());
            match fields.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                [MARK, "node", _] => {}
                [MARK, "source", id] => network.sources.push(node(id)?),
                [MARK, "sink", id] => network.sinks.push(node(id)?),
                [MARK, "id", id, own] => ids.push((node(id)?, own)),
                [MARK, "limit", id, limit] => {
                    let limit = Quantity::parse(limit.as_bytes(), round).map_err(|_| damaged())?;
                    limits.push((node(id)?, limit));
                }
                [MARK, "position", id, x, y, ref units @ ..] => {
                    match units {
                        [] => {}
                        [DEGREES] => network.geography.degrees = Some(true),
                        [PLANE] => network.geography.degrees = Some(false),
                        _ => return Err(damaged()),
                    }
                    let position = x
                        .parse()
                        .and_then(|x| Ok([x, y.parse()?]))
                        .map_err(|_| damaged())?;
                    let unknown = || vec![[f64::NAN; 2]; network.ids.len()];
                    network.coordinates.get_or_insert_with(unknown)[node(id)? as usize] = position;
                }
                [MARK, ..] => return Err(damaged()),
                _ => {
                    return Err(error(
                        "this note is from a newer tsdpa; upgrade to read the file".into(),
                    ));
                }
            }
        }
        network.sort_node_lists();
        network.limit_nodes(&limits)?;
        rename(network, ids).map_err(|cause| Error::input(file, None, cause))
    }
}

/// Whether `word` is the mark of a note, of any version.
pub(super) fn is_mark(word: &[u8]) -> bool {
    word.strip_prefix(PREFIX.as_bytes())
        .and_then(crate::model::network::whole_number)
        .is_some()
}

fn rename(network: &mut Network, mut ids: Vec<(u32, &str)>) -> std::result::Result<(), String> {
    if ids.is_empty() {
        return Ok(());
    }
    ids.sort_unstable();
    let mut numbering = Numbering::default();
    let is_next = |(&(node, id), place)| node == place && numbering.text(id) == place;
    if ids.len() != network.node_count() || !ids.iter().zip(0..).all(is_next) {
        return Err("its tsdpa notes do not give each node one id of its own".into());
    }
    numbering.finish(network)
}

/// Calls `note` with the kind, the node and the other fields of each limit and position.
pub(super) fn of_nodes(
    network: &Network,
    mut note: impl FnMut(&str, u32, &[String]) -> Result<()>,
) -> Result<()> {
    for &(node, limit) in &network.node_limits {
        note(
            "limit",
            node,
            &[Quantity::scaled(limit, network.decimals).to_string()],
        )?;
    }
    let units = network
        .geography
        .degrees
        .map(|it| if it { DEGREES } else { PLANE });
    for (node, [x, y]) in (0..).zip(network.coordinates.iter().flatten()) {
        if !x.is_nan() {
            let mut fields = vec![x.to_string(), y.to_string()];
            fields.extend(units.map(String::from));
            note("position", node, &fields)?;
        }
    }
    Ok(())
}

pub(super) fn write_for_dimacs(network: &Network, out: &mut TextWriter) -> Result<()> {
    let is_renumbered = !matches!(network.ids, NodeIds::Range { first: 1, .. });
    if is_renumbered {
        out.comment(
            "c ",
            "Nodes are numbered from 1 here. tsdpa calls them by the ids that follow.",
        )?;
    }
    let mut note = |kind: &str, node: u32, fields: &[String]| {
        out.text("c ")
            .text(MARK)
            .text(" ")
            .text(kind)
            .text(" ")
            .number(u64::from(node) + 1);
        fields
            .iter()
            .fold(&mut *out, |out, field| out.text(" ").text(field))
            .end_line()
    };
    for node in (0..network.node_count() as u32).filter(|_| is_renumbered) {
        note("id", node, &[network.ids.word(node).into_owned()])?;
    }
    of_nodes(network, note)
}
