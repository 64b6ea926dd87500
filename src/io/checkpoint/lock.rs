//! Keeps two jobs from sharing a checkpoint.
//!
//! Each save replaces the checkpoint by a new file, so the lock is on `FILE.lock` beside it. That
//! file also names the save in progress, so that the next job can remove what a killed one left half
//! written.

use std::cell::RefCell;
use std::io::ErrorKind;
use std::path::{Path, PathBuf, is_separator};

use crate::io::locked::LockedFile;

pub(super) struct Lock {
    /// The checkpoint, with links followed.
    pub target: PathBuf,
    file: RefCell<LockedFile>,
}

impl Lock {
    /// The lock on the checkpoint `target`, or why it cannot be had.
    pub fn take(target: &Path) -> Result<Self, String> {
        let mut path = target.to_path_buf();
        path.as_mut_os_string().push(".lock");
        let name = path.display();
        let (file, note) = LockedFile::open(&path, target).map_err(|error| match error.kind() {
            ErrorKind::WouldBlock => {
                "another job is using it; wait for its end, or give --checkpoint another file"
                    .into()
            }
            _ => format!("cannot write its lock {name}: {error}"),
        })?;
        let note = String::from_utf8_lossy(&note);
        if note.starts_with(".tsdpa-") && note.ends_with(".tmp") && !note.contains(is_separator) {
            drop(std::fs::remove_file(path.with_file_name(&*note)));
        } else if note.contains(|it| it != '\0') {
            return Err(format!(
                "its lock goes to {name}, which is another file; move that"
            ));
        }
        Ok(Self {
            target: target.into(),
            file: file.into(),
        })
    }

    /// Notes the file beside the checkpoint that is about to replace it.
    pub fn note_unfinished(&self, unfinished: &Path) {
        let name = unfinished.file_name().unwrap_or_default();
        let (name, mut file) = (name.as_encoded_bytes(), self.file.borrow_mut());
        // Without the note, a kill costs some disk space and nothing else.
        drop((file.cut_to(0)).and_then(|()| file.append(name)));
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        drop(self.file.get_mut().remove());
    }
}
