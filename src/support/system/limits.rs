//! The limits on this process's memory. Only Linux tells them; elsewhere each is `None`.

use std::path::Path;

use super::{kernel_number, kernel_text};

/// What the machine could still give, with its swap.
pub(crate) fn free_bytes() -> Option<u64> {
    let kibibytes = |label| kernel_number("/proc/meminfo", label);
    Some((kibibytes("MemAvailable:")? + kibibytes("SwapFree:").unwrap_or(0)) * 1024)
}

pub(crate) fn address_space_bytes() -> Option<u64> {
    kernel_number("/proc/self/limits", "Max address space")
}

/// The least memory limit of this process's control groups and their ancestors, and its file.
pub(crate) fn tightest_group() -> Option<(u64, String)> {
    let groups = kernel_text("/proc/self/cgroup");
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, name) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let files = Path::new(group).ancestors();
        let files = files.map(|folder| format!("{root}{}/{name}", folder.display()));
        files
            .filter_map(|file| Some((kernel_number(&file, "")?, file)))
            .min()
    });
    limits.min()
}
