//! Opens a file, checks its version, and finds its attributes and datasets.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};

use super::VERSION;
use super::list::{List, texts};
use crate::io::formats::output_file::Temporary;
use crate::io::formats::source::{Source, unreadable};
use crate::io::formats::text::quoted;
use crate::{Error, Quantity, Result};

/// An open file of a version that we know.
pub(super) struct Reader {
    name: String,
    pub file: hdf5::File,
    /// The same file, for reading past the library.
    pub raw: File,
    /// The library must seek, so a stream is copied here first.
    _copy: Option<Temporary>,
}

impl Reader {
    pub fn open(source: Source) -> Result<Self> {
        let name = source.name.clone();
        let (path, copy) = match source.plain_file.clone() {
            Some((path, _)) => (path, None),
            None => copy_of(source).map(|copy| (copy.0.to_path_buf(), Some(copy)))?,
        };
        let raw = File::open(&path).map_err(|error| unreadable(&name, &error))?;
        // Locking fails on NFS, Lustre and read-only mounts.
        let file = hdf5::File::with_options()
            .with_fapl(|access| access.file_locking(false))
            .open(&path);
        let file = file.map_err(|error| damaged(&name, error))?;
        let reader = Self {
            name,
            file,
            raw,
            _copy: copy,
        };
        match reader.number("version")? {
            Some(1..=VERSION) => Ok(reader),
            Some(version) => Err(reader.error(format!(
                "its layout has version {version}, and this tsdpa reads up to {VERSION}; upgrade to read it"
            ))),
            None => Err(reader.error("this HDF5 file is not in tsdpa's layout: it has no attribute version")),
        }
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(&self.name, None, cause)
    }

    pub fn checked<T>(&self, result: hdf5::Result<T>) -> Result<T> {
        result.map_err(|error| damaged(&self.name, error))
    }

    /// The root's attribute `name`, as text.
    pub fn text(&self, name: &str) -> Result<Option<String>> {
        if !self
            .checked(self.file.attr_names())?
            .iter()
            .any(|it| it == name)
        {
            return Ok(None);
        }
        let attribute = self.checked(self.file.attr(name))?;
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

    /// The dataset at `path`, if there is one. A failed look-up is damage, never absence.
    pub fn list(&self, path: &'static str) -> Result<Option<List<'_>>> {
        let mut group = self.checked(self.file.group("/"))?;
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
            true => List::new(self, path, self.checked(group.dataset(name))?).map(Some),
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

fn copy_of(source: Source) -> Result<Temporary> {
    let (name, folder) = (source.name.clone(), std::env::temp_dir());
    let failed = |error| Error::io(format!("cannot copy {name} to {}", folder.display()), error);
    let (mut file, copy) = Temporary::create(&folder, 0o600).map_err(failed)?;
    let mut reader = BufReader::new(source.into_reader());
    loop {
        let bytes = reader
            .fill_buf()
            .map_err(|error| unreadable(&name, &error))?;
        let length @ 1.. = bytes.len() else {
            return Ok(copy);
        };
        file.write_all(bytes).map_err(failed)?;
        reader.consume(length);
    }
}

fn damaged(name: &str, error: hdf5::Error) -> Error {
    let reason = error.to_string().replace('\n', " ");
    Error::input(
        name,
        None,
        format!("the HDF5 file is damaged, cut short or of an unknown kind ({reason})"),
    )
}
