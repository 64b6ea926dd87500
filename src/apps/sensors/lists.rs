//! The planner's tables: costs, existing sensors, and sites where none can go.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Costs, Segments, SiteKind};
use crate::io::formats::table::{self, Column, Table};
use crate::io::formats::text::{Lines, quoted};
use crate::io::geo;
use crate::{Error, Network, Quantity, ReadOptions, Result};

const COST: &[&str] = &["cost", "price", "weight"];
const WAY: &[&str] = &["way", "way_id", "osm_way"];
const STREET: &[&str] = &["street", "road", "name"];

/// The options that name the tables.
#[derive(clap::Args)]
#[command(next_help_heading = "Sites")]
pub(crate) struct Lists {
    /// A table of what a sensor costs, with the columns tail, head and cost; others cost 1
    #[arg(long, value_name = "FILE")]
    costs: Option<PathBuf>,
    /// A table of the sensors that exist already, with the columns tail and head
    #[arg(long, value_name = "FILE")]
    existing: Option<PathBuf>,
    /// A table of the segments where no sensor can go, with the columns tail and head, or street
    #[arg(long, value_name = "FILE")]
    forbid: Option<PathBuf>,
}

/// One row of a table.
struct Entry {
    /// The sites that fit it, those that run from its tail to its head first.
    sites: Vec<u32>,
    cost: Quantity,
    line: u64,
    /// Whether it names a whole way or street rather than one site.
    is_broad: bool,
}

/// What a row may name a segment by.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Ends(u32, u32),
    Way(i64),
    /// In lower case.
    Street(String),
}

impl Lists {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.costs, &self.existing, &self.forbid]
            .into_iter()
            .filter_map(|it| it.as_deref())
    }

    /// Changes `costs` by the tables. An existing sensor counts even where a new one is forbidden.
    pub fn apply(
        &self,
        network: &Network,
        segments: &Segments,
        options: &ReadOptions,
        costs: &mut Costs,
    ) -> Result<()> {
        let kind = costs.kind;
        let read = |path: &Option<PathBuf>, has_cost| {
            let Some(path) = path else {
                return Ok(Vec::new());
            };
            let entries = match kind {
                SiteKind::Junction => read_junctions(path, options, network, has_cost)?,
                SiteKind::Segment => read_segments(path, options, network, has_cost)?,
            };
            if entries.is_empty() {
                log::warn!("{} has no rows, so it changes nothing", path.display());
            }
            Ok::<_, Error>(entries)
        };
        let refuse = |path: &Option<PathBuf>, entry: &Entry, cause| {
            let file = path.as_deref().unwrap_or(Path::new("")).display();
            Err(Error::input(file, Some(entry.line), cause))
        };
        let (mut changes, mut of_streets) = (FxHashMap::default(), FxHashMap::default());
        for entry in read(&self.costs, true)? {
            let costs = if entry.is_broad {
                &mut of_streets
            } else {
                &mut changes
            };
            let differs = |&site| {
                costs
                    .insert(site, entry.cost)
                    .is_some_and(|it| it != entry.cost)
            };
            if entry.sites.iter().any(differs) {
                let cause = "an earlier row gives this site another cost \
                             (a two-way road is one segment, with one cost)";
                return refuse(&self.costs, &entry, cause);
            }
        }
        for (site, cost) in of_streets {
            changes.entry(site).or_insert(cost);
        }
        for entry in read(&self.forbid, false)? {
            changes.extend(entry.sites.iter().map(|&site| (site, Quantity::UNBOUNDED)));
        }
        // A row is one sensor, so it watches only one of several parallel roads.
        for entry in read(&self.existing, false)? {
            if entry.is_broad {
                let cause = "an existing sensor is on one segment; give its tail and head";
                return refuse(&self.existing, &entry, cause);
            }
            if let Some(&site) = entry.sites.iter().find(|it| !costs.existing.contains(it)) {
                costs.existing.insert(site);
                if kind == SiteKind::Segment {
                    costs.existing.extend(segments.opposite(site));
                }
            }
        }
        changes.extend(costs.existing.iter().map(|&it| (it, Quantity::default())));
        change(costs, &changes)
    }
}

fn change(costs: &mut Costs, changes: &FxHashMap<u32, Quantity>) -> Result<()> {
    let Some(decimals) = changes.values().map(|cost| cost.decimals()).max() else {
        return Ok(());
    };
    let decimals = decimals.max(costs.decimals);
    let amounts = (0..).zip(costs.amounts.iter()).map(|(site, units)| {
        let cost = changes.get(&site).copied();
        let cost = cost.unwrap_or_else(|| Quantity::scaled(units, costs.decimals));
        cost.units_at(decimals)
    });
    let cause =
        format!("with {decimals} decimal places a cost has too many digits; round the costs");
    costs.amounts = amounts
        .collect::<Option<_>>()
        .ok_or(Error::Invalid(cause))?;
    costs.decimals = decimals;
    Ok(())
}

fn read_junctions(
    path: &Path,
    options: &ReadOptions,
    network: &Network,
    has_cost: bool,
) -> Result<Vec<Entry>> {
    let mut columns = vec![Column::required(geo::NODE)];
    columns.extend(has_cost.then(|| Column::required(COST)));
    columns.push(Column::optional(table::HEAD));
    let mut table = Table::open_with(path, &columns, options)?;
    if table.has(columns.len() - 1) {
        let cause =
            "with --junctions, a table has the column node; this one seems to list segments";
        return Err(Error::input(path.display(), None, cause));
    }
    let (index, mut entries) = (network.ids.index(), Vec::new());
    while let Some(row) = table.next_row()? {
        entries.push(Entry {
            sites: vec![row.node(0, &index)?],
            cost: has_cost
                .then(|| row.quantity(1))
                .transpose()?
                .unwrap_or_default(),
            line: row.line(),
            is_broad: false,
        });
    }
    Ok(entries)
}

fn read_segments(
    path: &Path,
    options: &ReadOptions,
    network: &Network,
    has_cost: bool,
) -> Result<Vec<Entry>> {
    let streets = network.geography.streets.as_ref();
    let mut lines = Lines::open_with(path, options)?;
    let index = network.ids.index();
    let of_junctions = Vec::from_iter(
        ["node", "junction"]
            .into_iter()
            .filter(|it| index.find(it).is_none()),
    );
    if table::has_heading(&mut lines, &of_junctions)?
        && !table::has_heading(&mut lines, table::TAIL)?
    {
        let cause = "this table seems to list junctions; add --junctions, or give it the columns tail and head";
        return Err(Error::input(path.display(), None, cause));
    }
    let mut has = |names| Ok(streets.is_some() && table::has_heading(&mut lines, names)?);
    let by_way = !has(table::TAIL)? && has(WAY)?;
    let by_street = !has(table::TAIL)? && !by_way && has(STREET)?;
    let by_ends = !by_way && !by_street;
    let columns = [
        (table::TAIL, by_ends),
        (table::HEAD, by_ends),
        (COST, has_cost),
        (WAY, by_way),
        (STREET, by_street),
    ];
    let columns = columns.map(|(names, is_required)| match is_required {
        true => Column::required(names),
        false => Column::optional(names),
    });
    let options = ReadOptions {
        format: None,
        ..options.clone()
    };
    let mut table = Table::new(lines, &columns, &options)?;
    let mut rows = Vec::new();
    let mut arcs_of = FxHashMap::<Key, Vec<u32>>::default();
    while let Some(row) = table.next_row()? {
        let given = |column| Some(row.text(column)).filter(|text| !text.is_empty());
        let way = given(3)
            .filter(|_| streets.is_some())
            .map(str::parse::<i64>);
        let way = way
            .transpose()
            .map_err(|_| row.bad_cell(3, "is not an OpenStreetMap id"))?;
        let (key, missing) = match (given(0).or(given(1)), way, given(4)) {
            (Some(_), ..) => {
                let ends = [row.node(0, &index)?, row.node(1, &index)?];
                let [tail, head] = ends.map(|node| network.ids.word(node));
                arcs_of.entry(Key::Ends(ends[1], ends[0])).or_default();
                let on_way = way.map(|way| format!(" on way {way}")).unwrap_or_default();
                (
                    Key::Ends(ends[0], ends[1]),
                    format!("joins {tail} and {head}{on_way}"),
                )
            }
            (None, Some(way), _) => (Key::Way(way), format!("belongs to way {way}")),
            (None, None, Some(name)) if streets.is_some() => (
                Key::Street(name.to_lowercase()),
                format!("is called {}", quoted(name)),
            ),
            _ => {
                return Err(row.error(
                    "a segment needs a tail and a head, or in OpenStreetMap a way or a street",
                ));
            }
        };
        arcs_of.entry(key.clone()).or_default();
        let cost = has_cost
            .then(|| row.quantity(2))
            .transpose()?
            .unwrap_or_default();
        rows.push((key, way, missing, cost, row.line()));
    }

    for (arc, (&tail, &head)) in (0..).zip(network.tails.iter().zip(&network.heads)) {
        let way = streets.map(|streets| Key::Way(streets.road(arc).way));
        let street = streets.and_then(|it| Some(Key::Street(it.name(arc)?.to_lowercase())));
        for key in [Some(Key::Ends(tail, head)), way, street].iter().flatten() {
            arcs_of
                .get_mut(key)
                .into_iter()
                .for_each(|arcs| arcs.push(arc));
        }
    }
    let entry = |(key, way, missing, cost, line): (Key, Option<i64>, String, _, _)| {
        let mut sites = arcs_of[&key].clone();
        if let Key::Ends(tail, head) = key {
            sites.extend(&arcs_of[&Key::Ends(head, tail)]);
        }
        if let Some((streets, way)) = streets.zip(way) {
            sites.retain(|&arc| streets.road(arc).way == way);
        }
        match sites.is_empty() {
            true => Err(Error::input(
                path.display(),
                Some(line),
                format!("no segment {missing}"),
            )),
            false => Ok(Entry {
                sites,
                cost,
                line,
                is_broad: !matches!(key, Key::Ends(..)),
            }),
        }
    };
    rows.into_iter().map(entry).collect()
}
