//! The `_net.tntp` files of the Transportation Networks collection.
//!
//! Nodes below `<FIRST THRU NODE>` are zones, where trips start and end. They get a limit of 0, so
//! no flow passes through them.

use super::columns::{Heading, places_of, product};
use super::counted::{Arcs, Declared};
use super::text::{Line, Lines, decode, quoted};
use super::{Parsed, ReadOptions, Weights};
use crate::model::network::{MAX_NODES_OR_ARCS, Numbering, too_many};
use crate::{Error, Quantity, Result};

#[derive(Default)]
struct Metadata {
    nodes: u64,
    links: Option<Declared>,
    first_thru_node: u64,
    /// The last comment above the links.
    header: String,
    /// Whether that, or the header of the file that this one was made from, speaks of lanes.
    mentions_lanes: bool,
}

/// The places in a link of the numbers that make its capacity.
struct Fields {
    capacity: usize,
    factor: Option<usize>,
    description: String,
}

impl Fields {
    /// Judges by the header, and by the `first` link.
    fn of(metadata: &Metadata, first: &Line, file: &str, options: &ReadOptions) -> Result<Self> {
        let header = metadata
            .header
            .trim_matches(|it: char| it.is_whitespace() || "~;".contains(it));
        let width = first.words().count();
        let splits: [Vec<&str>; 2] = [
            header
                .split('\t')
                .map(str::trim)
                .filter(|it| !it.is_empty())
                .collect(),
            Vec::from_iter(header.split_whitespace()),
        ];
        let texts = splits
            .into_iter()
            .find(|it| it.len() == width)
            .unwrap_or_default();
        let heading = |place: usize| Heading {
            text: texts.get(place).copied().unwrap_or_default().into(),
            place,
            values: Vec::new(),
        };
        let headings: Vec<Heading> = (0..width).map(heading).collect();
        let place = |name: &String| match places_of(std::slice::from_ref(name), &headings) {
            Ok(places) => Ok(places[0]),
            Err(cause) => Err(Error::input(file, None, cause)),
        };
        let headed = headings
            .iter()
            .skip(2)
            .find(|it| it.is_capacity())
            .map_or(2, |it| it.place);
        let capacity = options.columns.get(2).map_or(Ok(headed), place)?;
        let factor = options.multiply_by.as_ref().map(place).transpose()?;
        let is_read = options.uses(Weights::Capacities);
        if metadata.mentions_lanes && factor.is_none() && is_read {
            log::warn!(
                "{file}: its header speaks of lanes, which are not read; if the capacity is that of one \
                 lane, give --multiply-by with the heading or the place of their number"
            );
        }
        let roles = [
            ("tail", Some(0)),
            ("head", Some(1)),
            ("capacity", is_read.then_some(capacity)),
            ("factor", factor.filter(|_| is_read)),
        ];
        let roles = roles
            .into_iter()
            .filter_map(|(role, place)| Some(format!("{role} {}", headings[place?].label())));
        Ok(Self {
            capacity,
            factor,
            description: Vec::from_iter(roles).join(", "),
        })
    }

    fn push_capacity(&self, link: &Line, round: Option<u32>, arcs: &mut Arcs) -> Result<()> {
        let word = |place| {
            link.words()
                .nth(place)
                .ok_or_else(|| link.error("this link has fewer fields than the first"))
        };
        let Some(factor) = self.factor else {
            return link.push_capacity(word(self.capacity)?, round, &mut arcs.capacities);
        };
        let (capacity, factor) = (word(self.capacity)?, word(factor)?);
        let multiplied = || {
            product(
                Quantity::parse(capacity, None)?,
                Quantity::parse(factor, None)?,
                round,
            )
        };
        let blame = |why| {
            let [capacity, factor] = [capacity, factor].map(|it| quoted(&decode(it)));
            link.error(format!("the capacity {capacity} times {factor} {why}"))
        };
        (arcs.capacities).push_any(multiplied().map_err(blame)?, blame);
        Ok(())
    }
}

impl Metadata {
    fn read(&mut self, line: &Line, file_bytes: Option<u64>) -> Result<()> {
        let text = line.text().to_uppercase();
        let (key, rest) = text
            .split_once('>')
            .ok_or_else(|| line.expected("<KEY> VALUE"))?;
        let key: Vec<_> = key
            .trim_start()
            .trim_start_matches('<')
            .split_whitespace()
            .collect();
        let value = rest
            .split_whitespace()
            .next()
            .unwrap_or_default()
            .trim_end_matches(';')
            .as_bytes();
        match key[..] {
            ["NUMBER", "OF", "NODES"] => self.nodes = line.whole(value, "the number of nodes")?,
            ["NUMBER", "OF", "LINKS"] => {
                self.links = Some(Declared::parse(line, b"0", value, file_bytes)?)
            }
            ["FIRST", "THRU", "NODE"] => {
                self.first_thru_node = line.whole(value, "the first thru node")?
            }
            ["ORIGINAL", "HEADER"] => self.mentions_lanes |= rest.contains("LANE"),
            ["TOTAL", "OD", "FLOW"] => {
                return Err(
                    line.error("this is a table of trips; the network is in the _net.tntp file")
                );
            }
            _ => {}
        }
        Ok(())
    }
}

pub(super) fn read(mut lines: Lines, options: &ReadOptions) -> Result<Parsed> {
    let (mut metadata, mut arcs, mut numbering) =
        (Metadata::default(), Arcs::default(), Numbering::default());
    let (file_bytes, mut largest_id, mut has_more_fields) = (lines.size(), 0, false);
    let (file, mut fields) = (lines.name().to_owned(), None);
    while let Some(mut line) = lines.next()? {
        match line.first_byte() {
            Some(b'~') if fields.is_none() && line.words().count() > 1 => {
                metadata.header = line.text().into();
                metadata.mentions_lanes |= metadata.header.to_lowercase().contains("lane");
                continue;
            }
            None | Some(b'~' | b'#' | b';') => continue,
            Some(b'<') => {
                metadata.read(&line, file_bytes)?;
                continue;
            }
            _ => {}
        }
        let whole_line = line;
        line.bytes = &line.bytes[..memchr::memchr(b';', line.bytes).unwrap_or(line.bytes.len())];
        let mut words = line.words();
        let (Some(tail), Some(head), Some(_)) = (words.next(), words.next(), words.next()) else {
            return Err(whole_line.expected("a link: TAIL HEAD CAPACITY and more"));
        };
        let has_more = words.next().is_some();
        if std::mem::replace(&mut has_more_fields, has_more) && !has_more {
            return Err(line
                .error("this link has fewer fields than the one before; is the file cut short?"));
        }
        match metadata.links {
            Some(links) if arcs.len() == links.arcs => {
                return Err(line.error(links.mismatch(arcs.len() + 1)));
            }
            None if arcs.len() == MAX_NODES_OR_ARCS => return Err(line.error(too_many("arcs"))),
            _ => {}
        }
        let (tail, head) = (
            line.whole(tail, "the node id")?,
            line.whole(head, "the node id")?,
        );
        largest_id = largest_id.max(tail).max(head);
        arcs.push_ends(numbering.number(tail), numbering.number(head));
        let fields = match &mut fields {
            Some(fields) => fields,
            none => none.insert(Fields::of(&metadata, &line, &file, options)?),
        };
        if options.uses(Weights::Capacities) {
            fields.push_capacity(&line, options.round, &mut arcs)?;
        }
    }
    match metadata.links {
        Some(links) => links.check(arcs.len(), &lines)?,
        None if arcs.len() == 0 => return Err(lines.error("the file ends before its first link")),
        None => {}
    }
    // Where the ids are 1 to n, a node without links is a node all the same.
    let declared = Declared {
        nodes: metadata.nodes as usize,
        arcs: arcs.len(),
    };
    if largest_id == metadata.nodes && !declared.is_sparse() {
        (1..=metadata.nodes).for_each(|id| _ = numbering.number(id));
    }
    let mut network = arcs.into_network();
    numbering
        .finish(&mut network)
        .map_err(|cause| Error::input(lines.name(), None, cause))?;
    let is_zone = |&node: &u32| {
        metadata.first_thru_node > 1
            && network
                .ids
                .number_or_name(node)
                .is_ok_and(|id| id < metadata.first_thru_node)
    };
    network.node_limits = (0..network.node_count() as u32)
        .take_while(is_zone)
        .map(|node| (node, 0))
        .collect();
    network.columns = fields.map(|it| it.description);
    Ok(Parsed::directed(network, Weights::Capacities))
}
