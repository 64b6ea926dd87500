//! What only Unix or Linux offers, each thing with a plain fallback for other systems.
//!
//! Nothing else that the Python package compiles may name a system. The command's own code in
//! `cli/`, HDF5 and METIS need Unix.

pub(crate) mod files;
pub(crate) mod limits;
#[cfg_attr(not(unix), path = "plain_permissions.rs")]
pub(crate) mod permissions;
pub(crate) mod process;
// Python keeps its signals to itself, and the package asks it about them.
#[cfg(not(python))]
pub(crate) mod signals;

/// The text of one of the files in which Linux describes itself. Empty if there is none.
fn kernel_text(path: &str) -> String {
    match cfg!(target_os = "linux") {
        true => std::fs::read_to_string(path).unwrap_or_default(),
        false => String::new(),
    }
}

/// The number after `label`, on the line of a kernel's file that starts with it.
fn kernel_number(path: &str, label: &str) -> Option<u64> {
    let text = kernel_text(path);
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

/// A name for the running machine. Host names alone repeat, and so do the boot ids of machines
/// that were resumed from one snapshot.
pub(crate) fn host() -> Option<String> {
    let (name, boot) = (kernel_text("/proc/sys/kernel/hostname"), boot_id());
    (!name.is_empty() && !boot.is_empty()).then(|| name + &boot)
}

/// Equal for all processes under one kernel, whatever their containers. Empty if it is unknown.
pub(crate) fn boot_id() -> String {
    kernel_text("/proc/sys/kernel/random/boot_id")
}
