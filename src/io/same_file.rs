//! Whether a path leads to the same bytes on every rank.
//!
//! Ranks first compare what the system says of their files. If that shows one file, on one host or
//! on a shared file system, nothing is read. Otherwise there are copies, and each is read once in
//! full: the ranks that see it share its blocks, and add up their 128-bit hashes.

use std::fs::File;
use std::io;
use std::path::Path;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;
use twox_hash::XxHash3_128;

use crate::comm::Comm;
use crate::support::system::files::{Inode, file_system, read_exact_at};
use crate::support::system::host;

/// Long enough for a disk's full speed, and short enough to be hashed from the cache.
const BLOCK_BYTES: u64 = 1 << 20;

/// The `statfs` types of file systems whose inode numbers come from a server: NFS, Lustre, GPFS,
/// BeeGFS, CephFS and PanFS. On any other, each host's file counts as a copy.
const SHARED_FILE_SYSTEMS: [u32; 6] = [
    0x6969,
    0x0bd0_0bd0,
    0x4750_4653,
    0x1983_0326,
    0x00c3_6400,
    0xaad7_aaea,
];

/// The lowest rank that cannot read `path`, or finds other bytes there than rank 0 does. `None` if
/// all see the same. Collective, with one answer on every rank.
pub(crate) fn first_to_differ(comm: &Comm, path: &Path) -> Option<usize> {
    if comm.size() == 1 {
        return None;
    }
    let opened = open(path, comm.rank()).ok();
    let own = opened.as_ref().map_or(Identity::zeroed(), |it| it.1);
    let identities = comm.all_gather(own);
    let is_unlike = |it: &Identity| it.place == 0 || it.bytes != identities[0].bytes;
    if let Some(rank) = identities.iter().position(is_unlike) {
        return Some(rank);
    }
    let (file, _) = opened.filter(|_| identities.iter().any(|it| *it != own))?;

    let sharers = |ranks: &[Identity]| ranks.iter().filter(|it| **it == own).count();
    let (part, parts) = (sharers(&identities[..comm.rank()]), sharers(&identities));
    let hashed = hash_part(&file, own.bytes, part as u64, parts as u64);
    let hashes = comm.all_gather(hashed.map_or([0, 0], |hash| [1, hash]));
    if let Some(rank) = hashes.iter().position(|[is_read, _]| *is_read == 0) {
        return Some(rank);
    }
    let mut sums = FxHashMap::<Identity, u128>::default();
    for (identity, [_, hash]) in identities.iter().zip(hashes) {
        let sum = sums.entry(*identity).or_default();
        *sum = sum.wrapping_add(hash);
    }
    let roots = sums[&identities[0]];
    identities.iter().position(|it| sums[it] != roots)
}

/// Equal on two ranks only if they have opened one file. All zeros if a rank has none.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
struct Identity {
    /// A hash of whatever gives the inode number its meaning.
    place: u128,
    inode: u64,
    bytes: u64,
    /// As [`Inode::times`].
    times: [i64; 4],
}

fn open(path: &Path, rank: usize) -> io::Result<(File, Identity)> {
    // Opening a pipe would wait for its writer.
    if !path.is_file() {
        return Err(io::ErrorKind::NotFound.into());
    }
    // Unlike a look at the path, opening makes NFS ask its server.
    let file = File::open(path)?;
    let status = file.metadata()?;
    let (place, inode, times) = match Inode::of(&status) {
        Some(inode) => {
            let place = place(file_system(&file), host(), inode.device, rank);
            (place, inode.number, inode.times)
        }
        None => (place(None, None, 0, rank), 0, [0; 4]),
    };
    let identity = Identity {
        place: XxHash3_128::oneshot(place.as_bytes()).max(1),
        inode,
        bytes: status.len(),
        times,
    };
    Ok((file, identity))
}

/// Hosts that are set up alike give unrelated local files the same device and inode numbers.
fn place(file_system: Option<u32>, host: Option<String>, device: u64, rank: usize) -> String {
    match (file_system, host) {
        (Some(kind), _) if SHARED_FILE_SYSTEMS.contains(&kind) => format!("shared {kind}"),
        (_, Some(host)) => format!("device {device} of {host}"),
        (_, None) => format!("rank {rank}"),
    }
}

/// The sum of the hashes of one share of the blocks. A block's number is its seed, so order counts.
fn hash_part(file: &File, bytes: u64, part: u64, parts: u64) -> io::Result<u128> {
    let blocks = bytes.div_ceil(BLOCK_BYTES);
    let mut buffer = vec![0; BLOCK_BYTES.min(bytes) as usize];
    let mut sum = 0u128;
    for block in blocks * part / parts..blocks * (part + 1) / parts {
        let start = block * BLOCK_BYTES;
        let buffer = &mut buffer[..BLOCK_BYTES.min(bytes - start) as usize];
        read_exact_at(file, buffer, start)?;
        sum = sum.wrapping_add(XxHash3_128::oneshot_with_seed(block, buffer));
    }
    Ok(sum)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::comm::run_threads;

    const BLOCK: usize = BLOCK_BYTES as usize;

    fn content() -> Vec<u8> {
        Vec::from_iter((0..2 * BLOCK + 5).map(|at| (at % 251) as u8))
    }

    /// The verdict when each rank opens the file that `seen` gives it, and the bytes that rank 0
    /// has sent for it.
    fn compare(files: &[&[u8]], seen: &[usize]) -> (Option<usize>, u64) {
        let folder = tempfile::tempdir().unwrap();
        let path = |file: usize| folder.path().join(file.to_string());
        for (file, content) in files.iter().enumerate() {
            fs::write(path(file), content).unwrap();
        }
        let job = |comm: &Comm| {
            let verdict = first_to_differ(comm, &path(seen[comm.rank()]));
            (verdict, comm.messages_and_bytes()[1])
        };
        let results = run_threads(seen.len(), job).unwrap();
        assert!(results.iter().all(|it| it.0 == results[0].0));
        results[0]
    }

    #[test]
    fn copies_agree_however_the_ranks_share_them_and_one_file_needs_no_hashes() {
        let content = content();
        let (one_file, few_bytes) = compare(&[&content], &[0; 5]);
        let (copies, more_bytes) = compare(&[&content[..]; 3], &[0, 1, 0, 2, 0]);
        assert_eq!((one_file, copies), (None, None));
        // Without inodes, every rank's file counts as a copy.
        assert_eq!(few_bytes < more_bytes, cfg!(unix));
    }

    #[test]
    fn any_change_is_caught_even_outside_a_ranks_own_share() {
        let content = content();
        for at in [0, BLOCK, content.len() - 1] {
            let mut stale = content.clone();
            stale[at] ^= 1;
            assert_eq!(compare(&[&content, &stale], &[0, 0, 1, 1]).0, Some(2));
        }
        let mut swapped = content.clone();
        swapped[..2 * BLOCK].rotate_left(BLOCK);
        assert_eq!(compare(&[&content, &swapped], &[0, 1]).0, Some(1));
        assert_eq!(compare(&[&content, &content[1..]], &[0, 1]).0, Some(1));
        assert_eq!(compare(&[&content], &[0, 0, 7]).0, Some(2));
    }

    #[test]
    fn only_a_shared_file_system_spans_hosts() {
        let (nfs, ext4) = (Some(0x6969), Some(0xef53));
        let on = |kind, host: &str, device| place(kind, Some(host.into()), device, 0);
        assert_eq!(on(nfs, "a", 1), on(nfs, "b", 2));
        assert_ne!(on(ext4, "a", 1), on(ext4, "b", 1));
        assert_ne!(on(ext4, "a", 1), on(ext4, "a", 2));
        assert_ne!(place(ext4, None, 1, 0), place(ext4, None, 1, 1));
    }
}
