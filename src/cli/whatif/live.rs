//! `--live`: one answer for each line of standard input, written before the next is read.
//!
//! A bad line changes nothing and gets an answer that says so, because a program at the other end
//! of the pipe is waiting for one. The session goes on, and ends with the exit code for bad input.

use std::io::{self, BufRead, Write};

use super::Args;
use super::report::{answer, columns, write_refusal};
use crate::apps::whatif::{Incremental, check_node_failure};
use crate::cli::table::Layout;
use crate::io::formats::text::{decode, quoted};
use crate::io::formats::{OutputFile, ReadOptions, table};
use crate::{Error, Quantity, Result};

const INPUT: &str = "standard input";
const HEADINGS: [&[&str]; 4] = [table::SCENARIO, table::TAIL, table::HEAD, table::CAPACITY];

pub(super) fn answer_lines(
    args: &Args,
    mut network: Incremental,
    is_edge: impl Fn(&str, &str) -> bool,
    layout: Layout,
    mut out: OutputFile,
) -> Result<()> {
    let columns = columns(layout, args.demand, &[]);
    if layout == Layout::Csv {
        let written = columns.write_line(columns.heading_cells(), &mut out);
        (written.and_then(|()| out.flush())).map_err(|error| out.error(error))?;
    }
    let options = args.input.read_options();
    let mut refused = Vec::new();
    for (line, number) in io::stdin().lock().split(b'\n').zip(1u64..) {
        let line = line.map_err(|error| Error::io(format!("cannot read {INPUT}"), error))?;
        let text = match options.encoding.filter(|_| str::from_utf8(&line).is_err()) {
            Some(encoding) => encoding.decode_without_bom_handling(&line).0,
            None => decode(&line),
        };
        let (mut fields, delimiter) = split(&text);
        if is_idle(&text, &fields) {
            continue;
        }
        let name = match fields.len() == HEADINGS.len() {
            true => fields.remove(0),
            false => number.to_string(),
        };
        let arcs = network.arcs_held();
        let changed = apply(&mut network, &fields, delimiter, &is_edge, &options);
        if network.arcs_held() > arcs {
            log::warn!("{INPUT}, line {number}: there was no such arc, so this line creates one");
        }
        let written = match changed.and_then(|()| network.value()) {
            Ok(value) => columns.write_line(answer(&name, value, args.demand), &mut out),
            Err(error) if error.is_bad_input() => {
                log::warn!("{INPUT}, line {number}: {error}");
                refused.push(number);
                write_refusal(&columns, &name, error.to_string(), &mut out)
            }
            Err(error) => return Err(error),
        };
        (written.and_then(|()| out.flush())).map_err(|error| out.error(error))?;
    }
    out.commit()?;
    match refused[..] {
        [] => Ok(()),
        [first] => Err(Error::input(INPUT, Some(first), "this line had no answer")),
        [first, ..] => {
            let cause = format!("this line and {} more had no answer", refused.len() - 1);
            Err(Error::input(INPUT, Some(first), cause))
        }
    }
}

/// The fields of `line`, and what is between them: semicolons, tabs, commas or else blanks.
fn split(line: &str) -> (Vec<String>, u8) {
    let line = line.trim_start_matches('\u{feff}').trim();
    let unquoted: String = line.split('"').step_by(2).collect();
    let is_used = |delimiter: &u8| unquoted.as_bytes().contains(delimiter);
    // One comma is too few for a change, so among blanks it is part of a number.
    let is_in_number =
        |it: &u8| *it == b',' && is_used(&b' ') && unquoted.matches(',').count() == 1;
    let delimiter = (*b";\t,")
        .into_iter()
        .find(|it| is_used(it) && !is_in_number(it));
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter.unwrap_or(b' '))
        .has_headers(false)
        .flexible(true)
        .from_reader(line.as_bytes());
    // More than one record means a stray carriage return. Their fields together fit no form.
    let records: Vec<_> = reader.records().flatten().collect();
    let fields = records.iter().flatten().map(str::trim);
    let fields = fields.filter(|field| delimiter.is_some() || !field.is_empty());
    (fields.map(Into::into).collect(), delimiter.unwrap_or(b' '))
}

/// Whether a line is blank, a comment or the headings.
fn is_idle(line: &str, fields: &[String]) -> bool {
    // As in a table, `#1 storm,1,2,0` is a change with a name.
    if let Some(rest) = line
        .trim_start_matches('\u{feff}')
        .trim_start()
        .strip_prefix('#')
    {
        let is_change = matches!(fields, [_, _, _, capacity] if table::is_number(capacity));
        return !is_change || rest.starts_with(char::is_whitespace);
    }
    let is_header = |names: &[&[&str]]| {
        let mut pairs = names.iter().zip(fields);
        names.len() == fields.len()
            && pairs.all(|(names, field)| table::Column::optional(names).goes_by(field))
    };
    fields.iter().all(String::is_empty) || is_header(&HEADINGS) || is_header(&HEADINGS[1..])
}

fn apply(
    network: &mut Incremental,
    fields: &[String],
    delimiter: u8,
    is_edge: impl Fn(&str, &str) -> bool,
    options: &ReadOptions,
) -> Result<()> {
    let capacity_of = |text: &str| {
        let refuse = |why: String| Error::Invalid(format!("the capacity {} {why}", quoted(text)));
        let mut mark = options.decimal_mark;
        let plain = table::plain_number(text, &mut mark, delimiter).map_err(refuse)?;
        Quantity::parse(plain.as_bytes(), options.round).map_err(|why| refuse(why.to_string()))
    };
    match Vec::from_iter(fields.iter().map(String::as_str))[..] {
        [word] if word.eq_ignore_ascii_case("reset") => network.reset(),
        [node, "", capacity] => {
            check_node_failure(capacity_of(capacity)?)?;
            network.fail_node(node)?;
        }
        [tail, head, capacity] => {
            let capacity = capacity_of(capacity)?;
            network.set_capacity(tail, head, capacity)?;
            if is_edge(tail, head) {
                network.set_capacity(head, tail, capacity)?;
            }
        }
        _ => {
            let cause = "expected tail,head,capacity or scenario,tail,head,capacity or reset";
            return Err(Error::Invalid(cause.into()));
        }
    }
    Ok(())
}
