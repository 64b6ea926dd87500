//! An open file, and the library's errors in a user's words.

use std::cell::RefCell;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};

use crate::io::formats::output_file::Temporary;
use crate::io::formats::source::{Source, unreadable};
use crate::{Error, Result};

thread_local! {
    /// The name of the file that this thread has the library reading.
    static OPEN: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Calls `tell` with the name of the file that this thread is reading, if any. It takes no lock.
pub(crate) fn with_open_file(tell: impl FnOnce(&str)) {
    _ = OPEN.try_with(|open| open.try_borrow().ok()?.as_deref().map(tell));
}

/// Keeps a name in [`OPEN`] while it lives.
struct Notice;

impl Notice {
    fn of(name: &str) -> Self {
        OPEN.set(Some(name.into()));
        Self
    }
}

impl Drop for Notice {
    fn drop(&mut self) {
        OPEN.set(None);
    }
}

pub(super) struct OpenFile {
    pub name: String,
    pub root: hdf5::File,
    /// The same file, for reading past the library.
    pub raw: File,
    /// The library must seek, so a stream is copied here first.
    _copy: Option<Temporary>,
    /// Last, so that it outlives the closing of the file.
    _notice: Notice,
}

impl OpenFile {
    pub fn of(source: Source) -> Result<Self> {
        let name = source.name.clone();
        let (path, copy) = match source.plain_file.clone() {
            Some((path, _)) => (path, None),
            None => copy_of(source).map(|copy| (copy.0.to_path_buf(), Some(copy)))?,
        };
        let raw = File::open(&path).map_err(|error| unreadable(&name, &error))?;
        let notice = Notice::of(&name);
        // Locking fails on NFS, Lustre and read-only mounts.
        let file = hdf5::File::with_options()
            .with_fapl(|access| access.file_locking(false))
            .open(&path);
        let root = file.map_err(|error| explained(&name, error))?;
        Ok(Self {
            name,
            root,
            raw,
            _copy: copy,
            _notice: notice,
        })
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(&self.name, None, cause)
    }

    pub fn checked<T>(&self, result: hdf5::Result<T>) -> Result<T> {
        result.map_err(|error| explained(&self.name, error))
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

fn explained(name: &str, error: hdf5::Error) -> Error {
    let reason = error.to_string().replace(char::is_control, " ");
    // The library has no codes for these.
    let cause = if ["external file", "external link", "temp_file_name"]
        .iter()
        .any(|it| reason.contains(it))
    {
        "it links to another HDF5 file, which cannot be opened".into()
    } else if reason.contains("version number") {
        let (major, minor, patch) = hdf5::library_version();
        format!(
            "it seems to be in a newer file format than this tsdpa's HDF5 library, {major}.{minor}.{patch}, \
             reads; in h5py, write it with libver=(\"v110\", \"v110\") in place of \"latest\""
        )
    } else {
        "the HDF5 file is damaged, cut short or of an unknown kind".into()
    };
    Error::input(name, None, format!("{cause} ({reason})"))
}
