//! What tells one file from another, and the ways to open and read files that differ by system.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;

/// What the system knows a file by.
pub(crate) struct Inode {
    pub device: u64,
    pub number: u64,
    /// Seconds and nanoseconds of the last write, and of the inode's last change. No tool that
    /// copies files can set the latter.
    pub times: [i64; 4],
}

impl Inode {
    #[cfg(unix)]
    pub fn of(file: &Metadata) -> Option<Self> {
        Some(Self {
            device: file.dev(),
            number: file.ino(),
            times: [
                file.mtime(),
                file.mtime_nsec(),
                file.ctime(),
                file.ctime_nsec(),
            ],
        })
    }

    #[cfg(not(unix))]
    pub fn of(_: &Metadata) -> Option<Self> {
        None
    }
}

/// Whether both describe one file. Without inodes, its length and the time of its making stand in.
pub(crate) fn is_same(one: &Metadata, other: &Metadata) -> bool {
    match Inode::of(one).zip(Inode::of(other)) {
        Some((one, other)) => (one.device, one.number) == (other.device, other.number),
        None => (one.len(), one.created().ok()) == (other.len(), other.created().ok()),
    }
}

/// Linux's `statfs` type of the file system that holds `file`.
#[cfg(target_os = "linux")]
pub(crate) fn file_system(file: &File) -> Option<u32> {
    rustix::fs::fstatfs(file).ok().map(|it| it.f_type as u32)
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn file_system(_: &File) -> Option<u32> {
    None
}

/// Fills `buffer` from byte `start` on. It may move the file's position.
#[cfg(unix)]
pub(crate) fn read_exact_at(file: &File, buffer: &mut [u8], start: u64) -> io::Result<()> {
    file.read_exact_at(buffer, start)
}

#[cfg(not(unix))]
pub(crate) fn read_exact_at(mut file: &File, buffer: &mut [u8], start: u64) -> io::Result<()> {
    io::Seek::seek(&mut file, io::SeekFrom::Start(start))?;
    io::Read::read_exact(&mut file, buffer)
}

/// Opens or makes a file to lock, read, shorten and append to. Windows cannot shorten a file that
/// is open for appending, so there the caller must stay at its end.
pub(crate) fn for_appending() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true).create(true);
    options.append(cfg!(unix));
    options
}

/// Standard output, without the buffer and the lock of [`io::stdout`].
pub(crate) fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    let own = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let own = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    own.map(File::from)
}

/// Whether `path` stands for a file that this process has open, as /dev/stdout does.
pub(crate) fn is_descriptor(path: &Path) -> bool {
    cfg!(unix) && (path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd"))
}

/// The error for links that lead in a circle.
pub(crate) fn too_many_links() -> io::Error {
    #[cfg(unix)]
    return io::Error::from_raw_os_error(libc::ELOOP);
    #[cfg(not(unix))]
    io::Error::other("too many levels of symbolic links")
}
