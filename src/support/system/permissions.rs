//! Who may use a file that stands for another: never anybody who could not use the old one.
//!
//! Where a file has an access control list, the group bits of its mode are the list's *mask*: the
//! most that any named user or group gets. They must not reach a file without that list.

use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};

const POSIX_LIST: &str = "system.posix_acl_access";
const NFS_LIST: &str = "system.nfs4_acl";
/// Linux allows no longer attribute.
const MAX_LIST_BYTES: usize = 64 << 10;
/// A list is a version of four bytes, then entries: a tag and rights of two bytes each, and an id.
const VERSION_BYTES: usize = 4;
const ENTRY_BYTES: usize = 8;
const TAG_OF_OWNING_GROUP: u8 = 4;
const GROUP_BITS: u32 = 0o070;
const STICKY_BIT: u32 = 0o1000;

/// Lets `options` make a file with the permissions `mode`, less the umask.
pub(crate) fn create_with(options: &mut OpenOptions, mode: u32) {
    options.mode(mode);
}

/// Gives `new` the owner, group and permissions of the file at `path`, if there is one, and the
/// owner the bits of `more` besides. Only root may give a file away, and some file systems have no
/// owners or modes, so a step that fails is no error.
pub(crate) fn inherit(new: &File, path: &Path, more: u32) {
    let Ok(old) = fs::metadata(path) else { return };
    let has_same_group = fchown(new, None, Some(old.gid())).is_ok()
        || new.metadata().is_ok_and(|it| it.gid() == old.gid());
    let (mut mode, of_others) = (old.mode() & 0o777 | more, old.mode() & 0o007);
    // The folder may have handed down a list that the old file did not have.
    let _ = fremovexattr(new, POSIX_LIST);
    match list_of(path, POSIX_LIST) {
        Some(mut list) => {
            let entries = list.get_mut(VERSION_BYTES..).unwrap_or_default();
            for entry in entries.as_chunks_mut::<ENTRY_BYTES>().0 {
                if entry[0] == TAG_OF_OWNING_GROUP && !has_same_group {
                    entry[2] &= of_others as u8;
                }
            }
            if fsetxattr(new, POSIX_LIST, &list, XattrFlags::empty()).is_err() {
                log::warn!("cannot keep the access control list of {}", path.display());
                mode &= !GROUP_BITS;
            }
        }
        None if has_same_group => {}
        None => mode &= !GROUP_BITS | of_others << 3,
    }
    let _ = new.set_permissions(Permissions::from_mode(mode));
    if let Some(list) = list_of(path, NFS_LIST).filter(|_| has_same_group) {
        let _ = fsetxattr(new, NFS_LIST, &list, XattrFlags::empty());
    }
    let _ = fchown(new, Some(old.uid()), None);
}

fn list_of(path: &Path, name: &str) -> Option<Vec<u8>> {
    let mut list = vec![0; MAX_LIST_BYTES];
    let length = getxattr(path, name, &mut list[..]).ok()?;
    list.truncate(length);
    Some(list)
}

/// Fails if the user who has made the file `own` in `folder` could not rename it over `old` there.
pub(crate) fn check_replaceable(
    old: &Metadata,
    folder: &Metadata,
    own: &Metadata,
) -> io::Result<()> {
    match folder.mode() & STICKY_BIT == 0 || [0, old.uid(), folder.uid()].contains(&own.uid()) {
        true => Ok(()),
        false => Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "it is another user's, in a folder where only its owner may replace it",
        )),
    }
}
