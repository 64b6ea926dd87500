//! Opens a file, checks its version, and finds its attributes and datasets.

use super::file::OpenFile;
use super::layout::VERSION;
use super::list::{List, texts};
use crate::io::formats::source::Source;
use crate::io::formats::text::quoted;
use crate::model::quantity::MAX_DECIMALS;
use crate::{Error, Quantity, Result};

/// An open file of a version that we know.
pub(crate) struct Reader {
    pub(super) file: OpenFile,
}

impl Reader {
    pub fn open(source: Source) -> Result<Self> {
        Self::open_up_to(source, VERSION)
    }

    pub fn open_up_to(source: Source, latest: u64) -> Result<Self> {
        let reader = Self {
            file: OpenFile::of(source)?,
        };
        match reader.number("version")? {
            Some(version) if (1..=latest).contains(&version) => Ok(reader),
            Some(version) => Err(reader.error(format!(
                "its layout has version {version}, and this tsdpa reads up to {latest}; upgrade to read it"
            ))),
            None => Err(reader.error("this HDF5 file is not in tsdpa's layout: it has no attribute version")),
        }
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.file.error(cause)
    }

    fn checked<T>(&self, result: hdf5::Result<T>) -> Result<T> {
        self.file.checked(result)
    }

    /// The root's attribute `name`, as text.
    pub fn text(&self, name: &str) -> Result<Option<String>> {
        if !self
            .checked(self.file.root.attr_names())?
            .iter()
            .any(|it| it == name)
        {
            return Ok(None);
        }
        let attribute = self.checked(self.file.root.attr(name))?;
        if self
            .checked(attribute.get_shape())?
            .iter()
            .any(|&length| length != 1)
        {
            return Err(self.error(format!("the attribute {name} must be one value")));
        }
        Ok(self.checked(texts(&attribute, None))?.pop())
    }

    /// The root's attribute `name`, a whole number.
    pub fn number(&self, name: &str) -> Result<Option<u64>> {
        let parse = |text: String| {
            let number = text
                .parse()
                .ok()
                .and_then(Quantity::to_integer)
                .and_then(|it| it.try_into().ok());
            number.ok_or_else(|| {
                self.error(format!(
                    "the attribute {name} is {}, not a whole number from 0 up",
                    quoted(&text)
                ))
            })
        };
        self.text(name)?.map(parse).transpose()
    }

    /// The decimal places in which the file's amounts count.
    pub fn decimals(&self) -> Result<u32> {
        match self.number("decimals")?.unwrap_or(0) {
            decimals if decimals <= MAX_DECIMALS.into() => Ok(decimals as u32),
            _ => Err(self.error(format!(
                "the attribute decimals may be at most {MAX_DECIMALS}"
            ))),
        }
    }

    /// The names in the root, `/`, or in one of its groups. There are none if it lacks that group.
    pub fn members(&self, group: &str) -> Result<Vec<String>> {
        let names = self.checked(self.file.root.member_names())?;
        match group {
            "/" => Ok(names),
            _ if !names.iter().any(|it| it == group) => Ok(Vec::new()),
            _ => match self.file.root.group(group) {
                Err(_) if self.file.root.dataset(group).is_ok() => {
                    Err(self.error(format!("{group} must be a group, and is a dataset")))
                }
                found => self.checked(found.and_then(|it| it.member_names())),
            },
        }
    }

    /// The dataset at `path`, if there is one. A failed look-up is damage, never absence.
    pub fn list(&self, path: &'static str) -> Result<Option<List<'_>>> {
        let mut group = self.checked(self.file.root.group("/"))?;
        let (folder, name) = path
            .split_once('/')
            .map_or((None, path), |(folder, name)| (Some(folder), name));
        let has = |group: &hdf5::Group, name: &str| {
            Ok(self
                .checked(group.member_names())?
                .iter()
                .any(|it| it == name))
        };
        if let Some(folder) = folder {
            if !has(&group, folder)? {
                return Ok(None);
            }
            group = self.checked(group.group(folder))?;
        }
        match has(&group, name)? {
            true => List::new(&self.file, path, self.checked(group.dataset(name))?).map(Some),
            false => Ok(None),
        }
    }

    /// The dataset at `path`, which must be there, with `length` elements if that is given.
    pub fn required(&self, path: &'static str, length: Option<usize>) -> Result<List<'_>> {
        let list = self
            .list(path)?
            .ok_or_else(|| self.error(format!("it has no dataset {path}")))?;
        length
            .map_or(Ok(()), |length| list.expect_length(length))
            .map(|()| list)
    }
}
