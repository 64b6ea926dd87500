//! A solution in HDF5.

use std::collections::BTreeMap;

use super::collector::{Bound, Collector};
use super::grid::Stated;
use super::json::{costs, description};
use super::pieces::{Piece, SolutionWriter, Summary, VERSION};
use crate::io::formats::OutputFile;
use crate::io::formats::hdf5::{Column, GridArray, Reader, Writer, set, set_fixed, write_marks};
use crate::io::formats::source::Source;
use crate::model::grid::tuple;
use crate::{Result, Statistics};

const MASK: &str = "cut/mask";

struct Pieces<'a> {
    /// Dropped before the file that they are in.
    columns: BTreeMap<&'static str, Column>,
    file: Writer,
    summary: Summary<'a>,
}

pub(super) fn begin<'a>(
    output: OutputFile,
    summary: Summary<'a>,
    statistics: &Statistics,
) -> Result<Box<dyn SolutionWriter + 'a>> {
    let file = Writer::create_version(output, "tsdpa solution", summary.version())?;
    let mut attributes = description(&summary, statistics);
    attributes.remove("version");
    attributes.remove("value");
    attributes.remove("bounds");
    let bounds = ["lower", "upper"]
        .into_iter()
        .zip(summary.bounds().into_iter().flatten());
    for (name, number) in bounds.chain(summary.value().map(|it| ("value", it))) {
        file.checked(set_fixed(&file.root, name, &number))?;
    }
    attributes.insert("decimals".into(), summary.decimals.into());
    file.checked(
        attributes
            .iter()
            .try_for_each(|(name, value)| set(&file.root, name, value)),
    )?;
    Ok(Box::new(Pieces {
        columns: BTreeMap::new(),
        file,
        summary,
    }))
}

impl Pieces<'_> {
    fn numbers(
        &mut self,
        path: &'static str,
        largest: u128,
        mut numbers: impl Iterator<Item = u128>,
    ) -> hdf5::Result<()> {
        let new = || Column::numbers(&self.file.root, path, self.summary.arcs, largest);
        let column = self.columns.entry(path).or_insert_with(new);
        numbers.try_for_each(|number| column.push(number))
    }

    /// No flow without cycles, and no part of the cut, exceeds the value or its upper bound.
    fn amounts(
        &mut self,
        path: &'static str,
        mut amounts: impl Iterator<Item = u128>,
    ) -> hdf5::Result<()> {
        let Some(wide) = self.summary.wide else {
            return self.numbers(path, self.summary.value, amounts);
        };
        let new = || Column::decimals(&self.file.root, path);
        let column = self.columns.entry(path).or_insert_with(new);
        amounts.try_for_each(|entry| column.push_decimal(wide.get(entry)))
    }

    fn ids<'n>(
        &mut self,
        path: &'static str,
        nodes: impl IntoIterator<Item = &'n u32>,
    ) -> hdf5::Result<()> {
        let ids = self.summary.ids;
        let column = self
            .columns
            .entry(path)
            .or_insert_with(|| Column::ids(&self.file.root, path, ids));
        nodes
            .into_iter()
            .try_for_each(|&node| column.push_id(ids, node))
    }

    fn append(&mut self, piece: Piece) -> hdf5::Result<()> {
        match piece {
            Piece::Flows(arcs) => self.amounts("flows", arcs.amounts.iter()),
            Piece::SourceSide(nodes) => self.ids("cut/source_side", nodes),
            Piece::SourceCells(_) => Ok(()),
            Piece::Mask(shape, slab, marks) => {
                write_marks(&self.file.root, (MASK, shape), slab, marks)
            }
            Piece::CutArcs(arcs) => {
                self.ids("cut/tails", arcs.tails)?;
                self.ids("cut/heads", arcs.heads)?;
                self.amounts("cut/capacities", arcs.amounts.iter())
            }
            Piece::CutNodes(limits) => {
                self.ids("cut/nodes", limits.iter().map(|limit| &limit.0))?;
                self.amounts("cut/node_limits", limits.iter().map(|limit| limit.1))
            }
            Piece::Bottlenecks(..) => unreachable!("refused when the output is opened"),
            Piece::Paths(paths) => {
                let largest = u32::MAX.into();
                self.amounts("paths/flows", paths.iter().map(|path| path.flow))?;
                self.numbers(
                    "paths/lengths",
                    largest,
                    paths.iter().map(|path| path.arcs.len() as u128),
                )?;
                self.numbers(
                    "paths/arcs",
                    largest,
                    paths
                        .iter()
                        .flat_map(|path| &path.arcs)
                        .map(|&arc| arc.into()),
                )?;
                self.ids("paths/nodes", paths.iter().flat_map(|path| &path.nodes))
            }
        }
    }
}

impl SolutionWriter for Pieces<'_> {
    fn write(&mut self, piece: Piece) -> Result<()> {
        let appended = self.append(piece);
        self.file.checked(appended)
    }

    fn finish(mut self: Box<Self>, statistics: &Statistics) -> Result<()> {
        self.file
            .checked(self.columns.values_mut().try_for_each(Column::finish))?;
        self.columns.clear();
        let mut costs = costs(statistics);
        costs.insert(
            "stage1_flow".into(),
            statistics.stage1_flow.to_string().into(),
        );
        self.file
            .checked(set(&self.file.root, "statistics", &costs.into()))?;
        self.file.commit()
    }
}

pub(super) fn read(source: Source, collector: &mut Collector) -> Result<()> {
    let file = Reader::open_up_to(source, VERSION)?;
    match (
        file.text("value")?,
        file.text("lower")?,
        file.text("upper")?,
    ) {
        (Some(value), ..) => collector.value(&value)?,
        (None, Some(lower), Some(upper)) => {
            collector.bound(Bound::Lower, &lower)?;
            collector.bound(Bound::Upper, &upper)?;
        }
        _ => return Err(file.error("this is no solution: it has no attribute value")),
    }
    let decimals = file.decimals()?;
    if let Some(flows) = file.list("flows")? {
        collector.expect_flows(flows.length)?;
        collector.all_flows(flows.amounts(flows.all(), decimals, None)?)?;
    }
    let Some(side) = file
        .list("cut/source_side")?
        .filter(|_| collector.expect_cut().is_some())
    else {
        return Ok(());
    };
    side.texts()?
        .iter()
        .try_for_each(|id| collector.source_side(id))?;
    let amounts = |path, length| -> Result<Vec<String>> {
        let column = file
            .required(path, Some(length))?
            .capacities(0..length, decimals, None)?;
        let text = |index| column.quantity(index).to_string();
        Ok((0..length).map(text).collect())
    };
    if let Some(tails) = file.list("cut/tails")? {
        let heads = file.required("cut/heads", Some(tails.length))?.texts()?;
        for ((tail, head), capacity) in tails
            .texts()?
            .iter()
            .zip(heads)
            .zip(amounts("cut/capacities", tails.length)?)
        {
            collector.cut_arc(tail, &head, &capacity)?;
        }
    }
    if let Some(nodes) = file.list("cut/nodes")? {
        for (id, limit) in nodes
            .texts()?
            .iter()
            .zip(amounts("cut/node_limits", nodes.length)?)
        {
            collector.cut_node(id, &limit)?;
        }
    }
    Ok(())
}

/// What the file says of a grid of `shape`, or nothing if it must be judged by a list of arcs.
pub(super) fn read_for_grid(source: Source, shape: &[usize]) -> Result<Stated> {
    let file = Reader::open_up_to(source, VERSION)?;
    let (array, lists_arcs) = (
        GridArray::open(&file, MASK)?,
        file.list("cut/source_side")?.is_some(),
    );
    if file.list("flows")?.is_some() || lists_arcs && array.is_none() {
        return Ok(Stated::default());
    }
    let mask = array.map(|array| match array.shape == shape {
        true => array.marks(&file),
        false => Err(array.misfit(&file, &format!("that of the grid, {}", tuple(shape)))),
    });
    Ok(Stated {
        value: file.text("value")?,
        mask: mask.transpose()?,
        lists_arcs,
    })
}
