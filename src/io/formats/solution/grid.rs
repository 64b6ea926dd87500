//! Reads a saved solution of a grid: a value, and perhaps a mask.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::pieces::VERSION;
use super::{hdf5, json, read};
use crate::io::formats::source::Source;
use crate::io::formats::text::{Lines, decode, quoted};
use crate::io::formats::{Format, detect, dimacs, name_of};
use crate::model::network::whole_number;
use crate::model::sum::Sum;
use crate::support::memory;
use crate::verify::grid::Claim;
use crate::{Error, Network, Quantity, Result, Solution};

/// A solution that can be read twice, first as a grid's and then as a network's.
pub(crate) struct Saved {
    path: PathBuf,
    /// All of it, if it is a stream.
    bytes: Option<Vec<u8>>,
}

/// What a file says, as far as it is read.
#[derive(Default)]
pub(super) struct Stated {
    pub value: Option<String>,
    pub mask: Option<Vec<bool>>,
    pub lists_arcs: bool,
}

impl Saved {
    pub fn open(path: &Path) -> Result<Self> {
        let is_stream = path == Path::new("-") || !path.is_file();
        let bytes = is_stream.then(|| Source::open(path)?.into_bytes());
        Ok(Self {
            path: path.into(),
            bytes: bytes.transpose()?,
        })
    }

    fn source(&self) -> Result<Source> {
        match &self.bytes {
            Some(bytes) => Source::from_bytes(&name_of(&self.path), bytes.clone()),
            None => Source::open(&self.path),
        }
    }

    pub fn of_network(&self, network: &Network) -> Result<Solution> {
        read::read(self.source()?, network, true)
    }

    /// What it claims of a grid of `shape`. `None` if it has flows or lacks a finite value, and so
    /// must be judged by the list of arcs.
    pub fn of_grid(&self, shape: &[usize]) -> Result<Option<Claim>> {
        let (source, cells) = (self.source()?, shape.iter().product());
        let stated = if detect::binary_format(&source) == Some(Format::Hdf5) {
            hdf5::read_for_grid(source, shape)?
        } else {
            let mut lines = Lines::new(source, None)?;
            match read::is_json(&mut lines)? {
                true => of_json(lines, cells)?,
                false => of_text(lines, cells)?,
            }
        };
        let Some(text) = stated.value.filter(|it| it != "unbounded") else {
            return Ok(None);
        };
        let cause = || format!("the value {} is not a number", quoted(&text));
        let value =
            signed(&text).ok_or_else(|| Error::input(name_of(&self.path), None, cause()))?;
        Ok(Some(Claim {
            value,
            mask: stated.mask,
            is_of_arcs: stated.lists_arcs,
        }))
    }
}

/// A finite number of any sign, with any number of digits unless it has an exponent.
fn signed(text: &str) -> Option<Sum> {
    let (sign, size) = text.strip_prefix('-').map_or(("", text), |it| ("-", it));
    let is_digits = |it: &str| !it.is_empty() && it.bytes().all(|it| it.is_ascii_digit());
    let plain = match size.splitn(2, '.').all(is_digits) {
        true => size.into(),
        false => (size
            .parse::<Quantity>()
            .ok()
            .filter(|it| !it.is_unbounded()))?
        .to_string(),
    };
    Some(Sum::of_bytes(format!("{sign}{plain}").as_bytes()))
}

/// Puts the node `id` on the source side of `mask`. The source follows the cells.
fn enter(mask: &mut [bool], id: Option<u64>) -> std::result::Result<(), String> {
    let source = mask.len() as u64 + 1;
    match id {
        Some(id) if id == source => Ok(()),
        Some(id) if (1..source).contains(&id) => {
            mask[id as usize - 1] = true;
            Ok(())
        }
        _ => Err(format!(
            "the source side may hold only the nodes 1 to {source}"
        )),
    }
}

fn is_known(version: &str) -> bool {
    (version.trim().parse()).is_ok_and(|it| (1..=VERSION).contains(&it))
}

/// What is not understood is left to the reader for networks, which says what is wrong with it.
fn of_text(mut lines: Lines, cells: usize) -> Result<Stated> {
    let mut stated = Stated::default();
    while let Some(line) = lines.next()? {
        if dimacs::is_comment(&line) {
            match line.text().strip_prefix("c tsdpa solution, version ") {
                Some(version) if !is_known(version) => return Ok(Stated::default()),
                _ => continue,
            }
        }
        let mut words = line.words();
        match [(); 3].map(|()| words.next()) {
            [Some(b"s" | b"S"), Some(value), None] if stated.value.is_none() => {
                stated.value = Some(decode(value).into());
            }
            [Some(b"n" | b"N"), Some(id), None] => {
                let mask = stated.mask.get_or_insert_with(|| memory::zeroed(cells));
                enter(mask, whole_number(id)).map_err(|cause| line.error(cause))?;
            }
            [Some(b"x" | b"X"), ..] => stated.lists_arcs = true,
            _ => return Ok(Stated::default()),
        }
    }
    Ok(stated)
}

#[derive(Deserialize)]
struct Stored<'a> {
    version: Option<u64>,
    #[serde(borrow)]
    value: Option<&'a RawValue>,
    flows: Option<IgnoredAny>,
    cut: Option<StoredCut>,
}

#[derive(Deserialize)]
struct StoredCut {
    source_side: Vec<u64>,
    arcs: Option<IgnoredAny>,
}

fn of_json(lines: Lines, cells: usize) -> Result<Stated> {
    let (name, bytes) = (lines.name().to_owned(), lines.into_bytes()?);
    let stored = match serde_json::from_slice::<Stored>(&bytes) {
        Ok(it) if it.flows.is_none() && it.version.is_none_or(|it| is_known(&it.to_string())) => it,
        _ => return Ok(Stated::default()),
    };
    let mut stated = Stated {
        value: stored.value.map(|it| json::text(it).into()),
        ..Stated::default()
    };
    if let Some(cut) = stored.cut {
        let mask = stated.mask.insert(memory::zeroed(cells));
        let entered = (cut.source_side.iter()).try_for_each(|&id| enter(mask, Some(id)));
        entered.map_err(|cause| Error::input(name, None, cause))?;
        stated.lists_arcs = cut.arcs.is_some();
    }
    Ok(stated)
}
