//! `tsdpa info` on a grid file.

use std::io::{self, Write};

use serde::Serialize;

use super::divide;
use crate::comm::Comm;
use crate::io::formats::hdf5::GridFile;
use crate::model::grid::tuple;
use crate::{Options, Result};

/// The fields are the keys of the JSON output.
#[derive(Serialize)]
pub(in crate::cli) struct Description {
    version: u32,
    format: &'static str,
    shape: Vec<usize>,
    nodes: usize,
    arcs: usize,
    sources: usize,
    sinks: usize,
    directed: bool,
    periodic: Vec<bool>,
    offsets: Vec<Vec<isize>>,
    /// The type of each dataset.
    types: serde_json::Map<String, serde_json::Value>,
    more_ranks_help: bool,
    useful_ranks: usize,
    reason: String,
}

impl Description {
    /// Checks every weight, a slab at a time.
    pub fn of(file: &GridFile, version: u32, ranks: Option<usize>) -> Result<Self> {
        file.warn()?;
        let (outline, cells) = (file.outline(), file.outline().whole().cell_count());
        for slab in outline.whole().slabs() {
            let lattice = file.read(&slab, &outline.surroundings(&slab))?;
            lattice.check(&slab).map_err(|it| file.blamed(it))?;
        }
        let (sample, tuning) = (
            divide::sample(&Comm::alone(), file)?,
            Options::default().tuning,
        );
        let most = ranks.unwrap_or(usize::MAX).max(2);
        let useful = sample.useful_ranks(cells, most, &tuning.ranks);
        let types = file.datasets().into_iter().map(|it| (it.0, it.1.into()));
        Ok(Self {
            version,
            format: "grid",
            shape: outline.shape.clone(),
            nodes: cells + 2,
            arcs: super::arc_count(outline),
            sources: 1,
            sinks: 1,
            directed: outline.is_directed,
            periodic: outline.periodic.clone(),
            offsets: outline.neighbours.iter().map(|it| it.0.clone()).collect(),
            types: types.collect(),
            more_ranks_help: useful.is_ok(),
            useful_ranks: useful.unwrap_or(1),
            reason: useful
                .err()
                .unwrap_or("each block can decide most of its cells")
                .into(),
        })
    }

    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let word = |flag: &bool| if *flag { "yes" } else { "no" };
        let listed = |items: Vec<String>| items.join(", ");
        let types = self.types.iter();
        let types = types.map(|(name, kind)| format!("{name} {}", kind.as_str().unwrap_or("")));
        let ranks = match self.useful_ranks {
            1 => "will not help".into(),
            ranks => format!("will help, up to about {ranks}"),
        };
        let rows = [
            ("format", self.format.into()),
            ("shape", tuple(&self.shape)),
            ("nodes", self.nodes.to_string()),
            ("arcs", self.arcs.to_string()),
            ("directed", word(&self.directed).into()),
            (
                "periodic",
                listed(self.periodic.iter().map(|it| word(it).into()).collect()),
            ),
            (
                "offsets",
                listed(self.offsets.iter().map(|it| tuple(it)).collect()),
            ),
            ("types", listed(types.collect())),
            ("more ranks", format!("{ranks}: {}", self.reason)),
        ];
        (rows.iter()).try_for_each(|(name, text): &(_, String)| writeln!(out, "{name:<12}{text}"))
    }
}
