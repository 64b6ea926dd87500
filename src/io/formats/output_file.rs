//! Output that never damages the file it replaces.
//!
//! A regular file is written beside its target and renamed over it, so a full disk or a kill leaves
//! the old one whole. The temporary file exists only while bytes are being written, not during the
//! solve. Devices, pipes and open descriptors cannot be replaced, and are written directly.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use super::compressor::{self, Compressor};
use crate::support::system::files::{is_descriptor, standard_output, too_many_links};
use crate::support::system::permissions;
use crate::{Error, Result};

const BUFFER_BYTES: usize = 64 << 10;
/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// The temporary files that exist now.
static TEMPORARY_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn temporary_files() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARY_FILES
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished output, for a process that is about to die without unwinding. It takes
/// a lock, so a signal handler must leave it to a thread.
pub(crate) fn remove_temporary_files() {
    temporary_files()
        .drain(..)
        .for_each(|path| drop(fs::remove_file(path)));
}

/// A file that is removed when dropped.
pub(super) struct Temporary(pub TempPath);

impl Temporary {
    /// A new file in `folder` with permissions `mode`, less the umask.
    pub fn create(folder: &Path, mode: u32) -> io::Result<(File, Self)> {
        let mut listed = temporary_files();
        let mut options = OpenOptions::new();
        permissions::create_with(options.write(true).create_new(true), mode);
        let made = tempfile::Builder::new()
            .prefix(".tsdpa-")
            .suffix(".tmp")
            .make_in(folder, |path| options.open(path));
        let (file, path) = made?.into_parts();
        listed.push(path.to_path_buf());
        Ok((file, Self(path)))
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut listed = temporary_files();
        let _ = fs::remove_file(&self.0);
        self.0.disable_cleanup(true);
        listed.retain(|path| *path != *self.0);
    }
}

/// Where a command's result goes. Dropped without [`commit`](Self::commit), it changes no file.
pub(crate) struct OutputFile {
    /// As the user named it; `None` for standard output.
    path: Option<PathBuf>,
    /// The regular file to replace, with links followed.
    target: Option<PathBuf>,
    writer: Option<BufWriter<File>>,
    /// Stands before the writer's file, if the name ends in .gz or the like.
    compressor: Option<Compressor>,
    temporary: Option<Temporary>,
    /// A file whose bytes are written on commit.
    staged: Option<Temporary>,
}

impl OutputFile {
    /// Checks now that `path` can be written. `None` and `-` are standard output.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        let path = path
            .filter(|path| *path != Path::new("-"))
            .map(PathBuf::from);
        let mut output = Self {
            path,
            target: None,
            writer: None,
            compressor: None,
            temporary: None,
            staged: None,
        };
        match output.prepare() {
            Ok(()) => Ok(output),
            Err(error) if error.kind() == io::ErrorKind::StorageFull => Err(output.error(error)),
            Err(error) => Err(Error::input(
                output.name(),
                None,
                format!("cannot write it: {error}"),
            )),
        }
    }

    fn prepare(&mut self) -> io::Result<()> {
        let file = match self.path.as_deref().map(follow_links).transpose()? {
            None => standard_output()?,
            Some(path) if is_descriptor(&path) && path.ends_with("1") => standard_output()?,
            Some(path) if is_descriptor(&path) => OpenOptions::new().append(true).open(path)?,
            Some(path) => match OpenOptions::new().write(true).open(&path) {
                Ok(file) if !file.metadata()?.is_file() => file,
                Err(error) if error.kind() != io::ErrorKind::NotFound || !names_a_file(&path) => {
                    return Err(error);
                }
                _ => {
                    let folder = folder_of(&path);
                    let (trial, _removed) = Temporary::create(folder, 0o600)?;
                    if let Ok(old) = fs::metadata(&path) {
                        permissions::check_replaceable(
                            &old,
                            &folder.metadata()?,
                            &trial.metadata()?,
                        )?;
                    }
                    self.target = Some(path);
                    return Ok(());
                }
            },
        };
        self.attach(file)
    }

    fn attach(&mut self, file: File) -> io::Result<()> {
        if let Some(compression) = self.compression() {
            self.compressor = Some(Compressor::new(file.try_clone()?, compression)?);
        }
        self.writer = Some(BufWriter::with_capacity(BUFFER_BYTES, file));
        Ok(())
    }

    pub(super) fn name(&self) -> String {
        self.path
            .as_ref()
            .map_or("standard output".into(), |path| path.display().to_string())
    }

    /// The regular file that this will replace or create; `None` for a pipe or a device.
    pub fn target(&self) -> Option<&Path> {
        self.target.as_deref()
    }

    /// The extension of the name that the user gave, in lower case, before any that asks for
    /// compression. Empty if there is none.
    pub fn extension(&self) -> String {
        let path = self.path.as_deref().unwrap_or(Path::new(""));
        match self.compression() {
            Some(_) => extension_of(&path.with_extension("")),
            None => extension_of(path),
        }
    }

    pub fn is_compressed(&self) -> bool {
        self.compression().is_some()
    }

    /// The file that takes the bytes until the commit, once some are written.
    pub fn temporary_path(&self) -> Option<&Path> {
        self.temporary.as_ref().map(|it| &*it.0)
    }

    fn compression(&self) -> Option<compressor::Compression> {
        compressor::for_extension(&extension_of(self.path.as_deref()?))
    }

    /// An empty file for a library that wants a path, and seeks. Its bytes become the output.
    #[cfg(feature = "hdf5")]
    pub fn scratch_path(&mut self) -> io::Result<PathBuf> {
        self.writer()?;
        if let (Some(temporary), None) = (&self.temporary, &self.compressor) {
            return Ok(temporary.0.to_path_buf());
        }
        let folder = self
            .target
            .as_deref()
            .map_or_else(std::env::temp_dir, |target| folder_of(target).into());
        Ok(self
            .staged
            .insert(Temporary::create(&folder, 0o600)?.1)
            .0
            .to_path_buf())
    }

    /// The error for a failed write.
    pub fn error(&self, source: io::Error) -> Error {
        Error::io(format!("cannot write {}", self.name()), source)
    }

    /// Lets `write` write the whole file, then commits it.
    pub fn fill(mut self, write: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<()> {
        write(&mut self).map_err(|error| self.error(error))?;
        self.commit()
    }

    /// Puts the new file in the place of the old one.
    pub fn commit(mut self) -> Result<()> {
        self.replace_target().map_err(|error| self.error(error))
    }

    fn replace_target(&mut self) -> io::Result<()> {
        if let Some(staged) = self.staged.take() {
            io::copy(&mut File::open(&staged.0)?, self)?;
        }
        self.flush()?;
        self.compressor.take().map(Compressor::finish).transpose()?;
        let (Some(writer), Some(temporary), Some(target)) =
            (&self.writer, &self.temporary, &self.target)
        else {
            return Ok(());
        };
        let file = writer.get_ref();
        permissions::inherit(file, target, 0);
        // A network file system may report a full disk only now.
        file.sync_data()?;
        fs::rename(&temporary.0, target)
    }

    fn writer(&mut self) -> io::Result<&mut BufWriter<File>> {
        if let (None, Some(target)) = (&self.writer, &self.target) {
            // The old file may be private, so the new one is until it takes the old one's mode.
            let mode = if target.exists() { 0o600 } else { 0o666 };
            let (file, temporary) = Temporary::create(folder_of(target), mode)?;
            self.temporary = Some(temporary);
            self.attach(file)?;
        }
        Ok(self
            .writer
            .as_mut()
            .expect("an output is either open or has a target"))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer()?;
        match &mut self.compressor {
            Some(compressor) => compressor.write(bytes),
            None => self.writer()?.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer()?.flush()
    }
}

/// What `path` leads to, whether or not that exists, so that a link stays a link.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path = folder_of(&path).join(next),
            _ => return Ok(path),
        }
    }
    Err(too_many_links())
}

fn extension_of(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

fn names_a_file(path: &Path) -> bool {
    path.file_name().is_some_and(|name| {
        path.as_os_str()
            .as_encoded_bytes()
            .ends_with(name.as_encoded_bytes())
    })
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
