//! The edge list that networkx writes by default: `1 2 {'capacity': 7}`.

use rustc_hash::FxHashSet;

use super::graph::Graph;
use crate::Result;
use crate::io::formats::text::Lines;
use crate::io::formats::{Parsed, ReadOptions};
use crate::model::hint::Hint::Undirected;

const FORM: &str = "TAIL HEAD {'NAME': VALUE, ...}";

/// Whether the first row of `lines` has this form.
pub(crate) fn is_announced(lines: &mut Lines) -> Result<bool> {
    let mut preview = lines.preview()?.0;
    while let Some(line) = preview.next()? {
        if !matches!(line.first_byte(), None | Some(b'#')) {
            return Ok(split(&line.text()).is_some());
        }
    }
    Ok(false)
}

pub(crate) fn read(mut lines: Lines, options: &ReadOptions) -> Result<Parsed> {
    let mut graph = Graph::default();
    graph.is_directed = Some(true);
    while let Some(line) = lines.next()? {
        let text = line.text();
        let (ends, pairs) = match (split(&text), line.first_byte()) {
            (Some(_), Some(b'#')) if !text.trim_start().starts_with("# ") => {
                return Err(line.error("this could be a comment or an edge; put a blank after a comment's #, or rename the node"));
            }
            (_, None | Some(b'#')) => continue,
            (row, _) => row.ok_or_else(|| line.expected(FORM))?,
        };
        for (key, value) in pairs.into_iter().filter(|it| it.1 != "None") {
            graph
                .attributes
                .set(key, value)
                .map_err(|cause| line.error(cause))?;
        }
        let ends = ends.map(|id| graph.nodes.find(id));
        graph.add_edge(ends, None, line.number);
    }
    let parsed = graph.finish(lines.name(), options)?;
    warn_if_maybe_undirected(&parsed, lines.name(), options);
    Ok(parsed)
}

/// networkx writes each edge of an undirected graph once, and does not say that it is undirected.
pub(crate) fn warn_if_maybe_undirected(parsed: &Parsed, file: &str, options: &ReadOptions) {
    if options.undirected || parsed.is_undirected || !parsed.edges.is_empty() {
        return;
    }
    let arcs = parsed.network.tails.iter().zip(&parsed.network.heads);
    let mut seen = FxHashSet::default();
    let has_opposites = arcs
        .filter(|(tail, head)| tail != head)
        .any(|(&tail, &head)| {
            seen.insert((tail, head));
            seen.contains(&(head, tail))
        });
    if !has_opposites {
        log::warn!(
            "{file}: networkx's edge lists do not say whether they are directed, and this one is read as if it were; \
             no edge is listed both ways, so it may need {Undirected}"
        );
    }
}

type Row<'a> = ([&'a str; 2], Vec<(&'a str, &'a str)>);

/// The two ends in `line`, and the keys and values of its dictionary.
fn split(line: &str) -> Option<Row<'_>> {
    let (ends, dictionary) = line.trim().strip_suffix('}')?.split_once('{')?;
    let is_blank = |it: char| it == ' ' || it == '\u{a0}';
    let ends = match ends.trim_end_matches(is_blank).chars().next_back()? {
        delimiter @ (',' | ';' | '|' | '\t') => parts(ends, &[], |it| it == delimiter)?,
        _ => parts(ends, &[], char::is_whitespace)?,
    };
    let pair = |item| {
        let [key, value] = parts(item, &QUOTES, |it| it == ':')?.try_into().ok()?;
        Some((plain(key), plain(value)))
    };
    let pairs = parts(dictionary, &QUOTES, |it| it == ',')?
        .into_iter()
        .map(pair);
    Some((ends.try_into().ok()?, pairs.collect::<Option<_>>()?))
}

const QUOTES: [char; 2] = ['\'', '"'];

/// The filled parts of `text` between the delimiters that are in no brackets or `quotes`.
fn parts<'a>(
    text: &'a str,
    quotes: &[char],
    is_delimiter: impl Fn(char) -> bool,
) -> Option<Vec<&'a str>> {
    let (mut depth, mut quote, mut is_escaped) = (0usize, None, false);
    let is_cut = |letter: char| {
        match (quote, letter) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) => quote = Some(open).filter(|&it| it != letter),
            (None, '(' | '[' | '{' | '<') => depth += 1,
            (None, ')' | ']' | '}' | '>') => depth = depth.saturating_sub(1),
            (None, _) if quotes.contains(&letter) => quote = Some(letter),
            (None, _) => return depth == 0 && is_delimiter(letter),
        }
        false
    };
    let parts = text
        .split(is_cut)
        .map(str::trim)
        .filter(|it| !it.is_empty())
        .collect();
    (depth == 0 && quote.is_none()).then_some(parts)
}

/// `value` without its quotes, or the wrapping of `np.float64(7.5)` and `Decimal('7.5')`.
fn plain(value: &str) -> &str {
    let is_wrapper = |name: &str| name.starts_with("np.") || name == "Decimal";
    let call = value.strip_suffix(')').and_then(|it| it.split_once('('));
    let value = call.filter(|it| is_wrapper(it.0)).map_or(value, |it| it.1);
    let truth = value
        .strip_prefix("np.")
        .and_then(|it| it.strip_suffix('_'));
    truth.unwrap_or(value).trim_matches(QUOTES)
}
