//! A grid in HDF5, of which any block can be read. docs/grids.md gives the layout.

use std::path::Path;

use hdf5::types::TypeDescriptor;

use super::grid_array::GridArray;
use super::reader::Reader;
use crate::io::formats::source::Source;
use crate::io::formats::text::quoted;
use crate::io::formats::{Format, Parsed, ReadOptions, detect};
use crate::model::grid::{Block, Lattice, Weights, tuple};
use crate::model::sum::Sum;
use crate::{Error, Result};

const FORMAT: &str = "tsdpa grid";
const DATASETS: [&str; 5] = [
    "source_weights",
    "sink_weights",
    "offsets",
    "weights",
    "mask",
];
const MOST_NAMES_SHOWN: usize = 12;
/// A double holds every step up to this exactly.
const LONGEST_STEP: f64 = (1u64 << 52) as f64;

/// An open grid file whose shapes and types are checked.
pub(crate) struct GridFile {
    /// The grid with every weight 0.
    outline: Lattice<'static>,
    terminals: [GridArray; 2],
    neighbours: Vec<GridArray>,
    mask: Option<GridArray>,
    /// Dropped after its datasets.
    file: Reader,
}

/// Whether `file` is meant as a grid, and not as a list of arcs or a solution.
pub(super) fn is_grid(file: &Reader) -> Result<bool> {
    let members = file.file.checked(file.file.root.member_names())?;
    let has = |name: &str| members.iter().any(|it| it == name);
    Ok(!has("tails") && (has(DATASETS[0]) || file.text("format")?.as_deref() == Some(FORMAT)))
}

impl GridFile {
    /// The grid at `path`, if that is a plain file and a sound one. Whatever is wrong with it,
    /// reading it as a network will say.
    pub fn probe(path: &Path) -> Option<Self> {
        // Looking into a pipe would take its first bytes from the real reader.
        let is_file = path != Path::new("-") && path.is_file();
        let source = is_file.then(|| Source::open(path))?.ok()?;
        source.plain_file.as_ref()?;
        detect::binary_format(&source).filter(|&it| it == Format::Hdf5)?;
        let file = Reader::open(source).ok()?;
        is_grid(&file).ok()?.then(|| Self::of(file))?.ok()
    }

    pub(super) fn of(file: Reader) -> Result<Self> {
        if file.text("format")?.as_deref() != Some(FORMAT) {
            let cause = format!("a grid file needs the attribute format, with the text {FORMAT:?}");
            return Err(file.error(cause));
        } else if file.decimals()? > 0 {
            return Err(file.error("a grid file has no attribute decimals; store floats"));
        }
        let required = |path: &str| {
            let found = GridArray::open(&file, path)?;
            found.ok_or_else(|| file.error(format!("it has no dataset {path}")))
        };
        let terminals = [required(DATASETS[0])?, required(DATASETS[1])?];
        let (shape, mask) = (terminals[0].shape.clone(), GridArray::open(&file, "mask")?);
        if let Some(cause) = Lattice::shape_fault(&shape) {
            return Err(file.error(format!("source_weights: {cause}")));
        }
        if let Some(other) = terminals.iter().chain(&mask).find(|it| it.shape != shape) {
            return Err(other.misfit(&file, &format!("that of source_weights, {}", tuple(&shape))));
        }
        let periodic = match flags(&file, "periodic")?[..] {
            [all] => vec![all; shape.len()],
            ref each if each.len() == shape.len() => each.to_vec(),
            _ => {
                return Err(
                    file.error("the attribute periodic must be one flag, or one for each axis")
                );
            }
        };
        let [is_directed] = flags(&file, "directed")?[..] else {
            return Err(file.error("the attribute directed must be one value"));
        };
        let offsets = offsets(&file, &required("offsets")?, shape.len())?;
        let mut neighbours = Vec::new();
        for (index, offset) in offsets.iter().enumerate() {
            let mut array = required(&format!("weights/{index}"))?;
            let tails = Lattice::tails_of(&shape, &periodic, offset);
            if !array.fit(&shape, &tails) {
                let [offset, all, used] = [tuple(offset), tuple(&shape), tuple(&tails.shape())];
                let wanted = format!("{all} or {used} for the offset {offset}, or one number");
                return Err(array.misfit(&file, &wanted));
            }
            neighbours.push(array);
        }
        let names = file.members("weights")?;
        let is_used = |name: &&String| {
            neighbours
                .iter()
                .any(|it| it.path["weights/".len()..] == **name)
        };
        if let Some(extra) = names.iter().find(|it| !is_used(it)) {
            let (name, rows) = (quoted(&format!("weights/{extra}")), offsets.len());
            let cause = format!("the dataset {name} belongs to none of the {rows} rows of offsets");
            return Err(file.error(cause));
        }
        let zero = Weights::zero(shape.len());
        let outline = Lattice {
            neighbours: offsets.into_iter().map(|it| (it, zero.clone())).collect(),
            periodic,
            is_directed,
            ..Lattice::of_zeros(shape)
        };
        Ok(Self {
            outline,
            terminals,
            neighbours,
            mask,
            file,
        })
    }

    /// The grid with every weight 0, and no mask.
    pub fn outline(&self) -> &Lattice<'static> {
        &self.outline
    }

    fn arrays(&self) -> impl Iterator<Item = &GridArray> {
        (self.terminals.iter().chain(&self.neighbours)).chain(&self.mask)
    }

    /// The name, the type and the bytes in memory of each array.
    pub fn datasets(&self) -> Vec<(String, String, u64)> {
        let describe = |it: &GridArray| (it.path.clone(), it.kind.to_string(), it.bytes());
        self.arrays().map(describe).collect()
    }

    /// Says what the file holds that is not read, or that its writer may not have meant.
    pub fn warn(&self) -> Result<()> {
        let name = &self.file.file.name;
        let members = self.file.members("/")?;
        let unread = members.iter().filter(|it| !DATASETS.contains(&it.as_str()));
        let unread = Vec::from_iter(unread.take(MOST_NAMES_SHOWN).map(|it| quoted(it))).join(", ");
        if !unread.is_empty() {
            log::warn!("{name}: no use is made of the dataset {unread}");
        }
        for array in self.arrays().filter(|it| it.has_gaps()) {
            let path = &array.path;
            log::warn!(
                "{name}: parts of the dataset {path} were never written, and count as its fill value"
            );
        }
        Ok(())
    }

    /// The grid with the terminal weights of `block`, and with the neighbour weights and the mask of
    /// `around`. Each array keeps its type.
    pub fn read(&self, block: &Block, around: &Block) -> Result<Lattice<'static>> {
        let (file, mut lattice) = (&self.file, self.outline.clone());
        lattice.source = self.terminals[0].read(file, block)?;
        lattice.sink = self.terminals[1].read(file, block)?;
        for ((offset, weights), array) in lattice.neighbours.iter_mut().zip(&self.neighbours) {
            let tails = Lattice::tails_of(&lattice.shape, &lattice.periodic, offset);
            *weights = array.read(file, &around.within(&tails))?;
        }
        if let Some(array) = &self.mask {
            let mask = lattice.mask.insert(array.read(file, around)?);
            if let Some(cell) = mask.first_nan(around) {
                return Err(file.error(format!("mask: cell {} is NaN", tuple(&cell))));
            }
        }
        Ok(lattice)
    }

    /// `error`, with this file's name if it blames a weight.
    pub fn blamed(&self, error: Error) -> Error {
        match error {
            Error::Invalid(cause) => self.file.error(cause),
            other => other,
        }
    }

    /// The whole grid as a list of arcs.
    pub(super) fn into_network(self, options: &ReadOptions) -> Result<Parsed> {
        self.warn()?;
        let whole = self.outline.whole();
        self.outline
            .check_size_as_arcs()
            .map_err(|it| self.blamed(it))?;
        let listed = self.read(&whole, &whole)?.to_network(options.round);
        let (network, surplus) = listed.map_err(|it| self.blamed(it))?;
        if surplus != Sum::default() {
            log::warn!(
                "{}: as a list of arcs, a negative terminal weight is an arc of the other terminal, \
                 so every cut, and the flow, is greater than the grid's cost by {surplus}",
                self.file.file.name
            );
        }
        Ok(Parsed::directed(
            network,
            crate::io::formats::Weights::Capacities,
        ))
    }
}

/// The values of the attribute `name`, or one false if there is none.
fn flags(file: &Reader, name: &str) -> Result<Vec<bool>> {
    let open = &file.file;
    if !open
        .checked(open.root.attr_names())?
        .iter()
        .any(|it| it == name)
    {
        return Ok(vec![false]);
    }
    let texts = open.checked(
        open.root
            .attr(name)
            .and_then(|it| super::list::texts(&it, None)),
    )?;
    let flag = |text: &String| match text.as_str() {
        "0" | "1" => Ok(text == "1"),
        _ => Err(file.error(format!(
            "the attribute {name} is {}, not 0 or 1",
            quoted(text)
        ))),
    };
    texts.iter().map(flag).collect()
}

/// The rows of the dataset `offsets`.
fn offsets(file: &Reader, array: &GridArray, axes: usize) -> Result<Vec<Vec<isize>>> {
    let rows = match array.shape[..] {
        [0, ..] => return Ok(Vec::new()),
        [rows, columns] if columns == axes && array.kind != TypeDescriptor::Boolean => rows,
        _ => return Err(array.misfit(file, &format!("one row of {axes} numbers for each offset"))),
    };
    // This bounds what a damaged shape can make us read.
    let present = file.members("weights")?.len();
    if rows > present {
        let cause =
            format!("offsets has {rows} rows, but the group weights only {present} datasets");
        return Err(file.error(format!(
            "{cause}; they are named weights/0 to weights/{}",
            rows - 1
        )));
    }
    let steps = array.read(file, &Block::of_shape(&array.shape))?;
    let row = |row: isize| {
        let offset = Vec::from_iter((0..axes as isize).map(|axis| steps.estimate(&[row, axis])));
        let is_step = |it: &f64| it.fract() == 0.0 && it.abs() <= LONGEST_STEP;
        match offset.iter().all(is_step) && offset.iter().any(|&it| it != 0.0) {
            true => Ok(offset.iter().map(|&it| it as isize).collect()),
            false => Err(file.error(format!(
                "offsets: row {row} is {}, but an offset is whole numbers below 2^52, not all 0",
                tuple(&offset)
            ))),
        }
    };
    (0..rows as isize).map(row).collect()
}
