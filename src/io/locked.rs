//! A file that one job at a time appends to.
//!
//! The lock is the system's, so it ends with the process, however that ends.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::support::system::{files, permissions};

/// A sync can take a tenth of a second on a shared file system, and rank 0 deals nothing meanwhile.
const TIME_BETWEEN_SYNCS: Duration = Duration::from_secs(10);
/// Each further try needs another job to have removed the file within microseconds.
const MAX_TRIES: usize = 8;

/// If it is still empty when dropped, it is removed.
pub(crate) struct LockedFile {
    file: File,
    path: PathBuf,
    last_sync: Instant,
}

impl LockedFile {
    /// The file at `path` and its bytes. A new one gets the permissions of `model`, if that exists.
    /// Fails with [`io::ErrorKind::WouldBlock`] if another job has it.
    pub fn open(path: &Path, model: &Path) -> io::Result<(Self, Vec<u8>)> {
        let mut options = files::for_appending();
        permissions::create_with(&mut options, if model.exists() { 0o600 } else { 0o666 });
        for _ in 0..MAX_TRIES {
            let is_new = !path.exists();
            let file = options.open(path)?;
            if !file.metadata()?.is_file() {
                return Err(io::Error::other("it is no regular file"));
            }
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Err(io::ErrorKind::WouldBlock.into()),
                Err(TryLockError::Error(error)) => log::warn!(
                    "cannot lock {} ({error}); see to it that no other job uses it",
                    path.display()
                ),
            }
            let mut locked = Self {
                file,
                path: path.into(),
                last_sync: Instant::now(),
            };
            // The job that had the lock may have removed the file since it was opened here.
            if locked.is_at_its_path() {
                if is_new {
                    permissions::inherit(&locked.file, model, 0o600);
                }
                let mut bytes = Vec::new();
                locked.file.read_to_end(&mut bytes)?;
                return Ok((locked, bytes));
            }
        }
        Err(io::ErrorKind::WouldBlock.into())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn is_at_its_path(&self) -> bool {
        let both = (self.file.metadata(), fs::metadata(&self.path));
        matches!(both, (Ok(own), Ok(found)) if files::is_same(&own, &found))
    }

    pub fn cut_to(&mut self, bytes: u64) -> io::Result<()> {
        self.file.set_len(bytes)?;
        self.file.seek(SeekFrom::End(0)).map(drop)
    }

    /// Appends `bytes`, and now and then waits until all are on the disk.
    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        if self.last_sync.elapsed() >= TIME_BETWEEN_SYNCS {
            self.file.sync_data()?;
            self.last_sync = Instant::now();
        }
        Ok(())
    }

    /// Removes it, unless another file has taken its place.
    pub fn remove(&self) -> io::Result<()> {
        match self.is_at_its_path() {
            true => fs::remove_file(&self.path),
            false => Ok(()),
        }
    }
}

impl Drop for LockedFile {
    fn drop(&mut self) {
        if self.file.metadata().is_ok_and(|it| it.len() == 0) {
            let _ = self.remove();
        }
        // A child that is just being started would otherwise hold the lock a little longer.
        let _ = self.file.unlock();
    }
}
