//! A network as CSV or TSV.

use crate::io::formats::table::write_id;
use crate::io::formats::text::{TextWriter, quoted};
use crate::io::formats::{OutputFile, notes};
use crate::model::network::{NodeIds, float_number};
use crate::{Error, Network, Result};

/// Writes `network` as a table with the columns tail, head and capacity.
pub(crate) fn write(
    network: &Network,
    file: OutputFile,
    delimiter: &str,
    comments: &[String],
) -> Result<()> {
    let ids = &network.ids;
    if let NodeIds::Names(names) = ids
        && let Some(name) = names
            .iter()
            .find(|name| name.is_empty() || name.trim() != *name || name.contains('\r'))
    {
        return Err(Error::Invalid(format!(
            "a table cannot hold the id {}; write DIMACS or HDF5",
            quoted(name)
        )));
    }
    let mut out = TextWriter::new(file);

    // The header comes first, for readers that know nothing of comments.
    out.text(&["tail", "head", "capacity"].join(delimiter))
        .end_line()?;
    let mut is_used = vec![false; ids.len()];
    for ((&tail, &head), capacity) in network
        .tails
        .iter()
        .zip(&network.heads)
        .zip(network.capacities.iter())
    {
        for node in [tail, head] {
            is_used[node as usize] = true;
            write_id(&mut out, ids, node);
            out.text(delimiter);
        }
        out.amount(capacity, network.decimals).end_line()?;
    }
    let mut note = |kind: &str, node: u32, fields: &[String]| {
        write_id(
            out.text("#")
                .text(notes::MARK)
                .text(delimiter)
                .text(kind)
                .text(delimiter),
            ids,
            node,
        );
        fields
            .iter()
            .fold(&mut out, |out, field| out.text(delimiter).text(field))
            .end_line()
    };
    // Without a note, the reader would take names such as 1.0 for numbers.
    let is_float = |name: &String| {
        float_number(name).is_some() || name.contains('.') && name.parse::<f64>().is_ok()
    };
    if matches!(ids, NodeIds::Names(names) if names.iter().any(is_float)) {
        is_used[0] = false;
    }
    let unused = (0..)
        .zip(is_used)
        .filter_map(|(node, is_used)| (!is_used).then_some(node));
    for (kind, nodes) in [
        ("source", &network.sources),
        ("sink", &network.sinks),
        ("node", &unused.collect()),
    ] {
        nodes.iter().try_for_each(|&node| note(kind, node, &[]))?;
    }
    notes::of_nodes(network, note)?;
    comments
        .iter()
        .try_for_each(|comment| out.comment("# ", comment))?;
    out.commit()
}
