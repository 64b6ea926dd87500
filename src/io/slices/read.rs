//! Reads one slice on each rank, and settles what concerns them all.
//!
//! A slice cannot see some faults by itself: too many arcs, ids counted from both 0 and 1, a node
//! that is source and sink. The rank whose slice completes such a fault finds the line by bisection.

use std::path::Path;

use bytemuck::{Pod, Zeroable};

use crate::comm::Comm;
use crate::io::formats::slices::{Slice, Sliceable};
use crate::io::formats::{has_only_ones, name_of, say_only_ones};
use crate::model::network::{NodeIds, sorted_set};
use crate::{Error, Network, Result};

const NO_FIRST_ID: u64 = u64::MAX;

/// What a rank tells the others about its slice.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Summary {
    lines: u64,
    arcs: u64,
    first_id: u64,
    decimals: u64,
}

/// This rank's arcs, with the whole network's ids, decimal places and terminals. `file` is the header
/// of `path`. Collective.
pub(crate) fn read(comm: &Comm, file: &Sliceable, path: &Path) -> Result<Network> {
    let mut slice = file.read(comm.rank(), comm.size());
    let summary = |slice: &Slice| Summary {
        lines: slice.lines,
        arcs: slice.network.arc_count() as u64,
        first_id: slice.first_id.unwrap_or(NO_FIRST_ID),
        decimals: slice.network.decimals.into(),
    };
    let summaries = comm.all_gather(slice.as_ref().map_or(Summary::zeroed(), summary));
    let column = |field: fn(&Summary) -> u64| summaries.iter().map(field);
    let faults = Faults {
        comm,
        file,
        path,
        lines_before: column(|it| it.lines).take(comm.rank()).sum(),
    };
    // Only the lowest failing rank reports, so the lines before its slice are all counted.
    if let Err(Error::Input {
        line: Some(line), ..
    }) = &mut slice
    {
        *line += faults.lines_before;
    }
    let mut slice = comm.agree(slice)?;

    let first_id = column(|it| it.first_id)
        .find(|&id| id != NO_FIRST_ID)
        .unwrap_or(1);
    let arcs = [
        column(|it| it.arcs).take(comm.rank()).sum(),
        column(|it| it.arcs).sum(),
    ];
    comm.agree(faults.check_first_id(&slice, first_id))?;
    comm.agree(faults.check_arc_count(&slice, arcs))?;
    slice.count_from(first_id);
    let mut part = slice.network;
    part.ids = NodeIds::Range {
        first: first_id,
        count: file.nodes,
    };
    let all = |own: &[u32]| sorted_set(comm.all_gather_joined(own));
    let (sources, sinks) = (all(&part.sources), all(&part.sinks));
    if let Some(&node) = sources
        .iter()
        .find(|node| sinks.binary_search(node).is_ok())
    {
        comm.agree(faults.check_roles(&part, node, first_id))?;
    }
    (part.sources, part.sinks) = (sources, sinks);
    comm.agree(part.rescale(column(|it| it.decimals).max().unwrap_or(0) as u32))?;
    if !comm.any(!has_only_ones(&part)) && file.arcs > 1 && comm.is_root() {
        say_only_ones(&name_of(path));
    }
    Ok(part)
}

/// Checks one rank's slice against what the others found.
struct Faults<'a> {
    comm: &'a Comm<'a>,
    file: &'a Sliceable,
    path: &'a Path,
    lines_before: u64,
}

impl Faults<'_> {
    fn check_first_id(&self, slice: &Slice, first_id: u64) -> Result<()> {
        let disagrees = |slice: &mut Slice| slice.first_id.is_some_and(|own| own != first_id);
        if slice.first_id.is_none_or(|own| own == first_id) {
            return Ok(());
        }
        let nodes = self.file.nodes;
        let cause =
            format!("the file uses both node 0 and node {nodes}, but declares {nodes} nodes");
        Err(self.at_first_line_that(disagrees, cause))
    }

    fn check_arc_count(&self, slice: &Slice, [before, total]: [u64; 2]) -> Result<()> {
        let declared = self.file.arcs;
        if total < declared {
            let cause = format!(
                "the file ends after {total} of the {declared} arcs that its header declares"
            );
            return Err(Error::input(name_of(self.path), None, cause));
        }
        let mut room = declared.saturating_sub(before);
        if slice.network.arc_count() as u64 <= room {
            return Ok(());
        }
        let overflows = |slice: &mut Slice| {
            let left = room.checked_sub(slice.network.arc_count() as u64);
            room = left.unwrap_or(room);
            left.is_none()
        };
        let cause = format!("there are more arcs than the {declared} that the header declares");
        Err(self.at_first_line_that(overflows, cause))
    }

    /// Fails on the rank whose `part` gives `node` the second of its two roles. Collective.
    fn check_roles(&self, part: &Network, node: u32, first_id: u64) -> Result<()> {
        let roles = |part: &Network| {
            u8::from(part.sources.contains(&node)) | u8::from(part.sinks.contains(&node)) << 1
        };
        let by_rank = self.comm.all_gather(roles(part));
        let mut seen = (by_rank[..self.comm.rank()].iter()).fold(0, |seen, roles| seen | roles);
        if seen | roles(part) != 0b11 {
            return Ok(());
        }
        let completes = |slice: &mut Slice| {
            slice.count_from(first_id);
            let both = seen | roles(&slice.network);
            seen = if both == 0b11 { seen } else { both };
            both == 0b11
        };
        let cause = format!("node {} is both a source and a sink", part.ids.text(node));
        Err(self.at_first_line_that(completes, cause))
    }

    /// The error `cause` at the line of this rank's slice where `offends` first holds. It is asked
    /// about the first half of what is left; if it says no, that half is behind it for good.
    fn at_first_line_that(
        &self,
        mut offends: impl FnMut(&mut Slice) -> bool,
        cause: String,
    ) -> Error {
        let bytes = self.path.metadata().map_or(0, |it| it.len());
        let (mut part, mut parts, mut line) =
            (self.comm.rank(), self.comm.size(), self.lines_before);
        while (parts as u64) < bytes {
            (part, parts) = (2 * part, 2 * parts);
            let Ok(mut half) = self.file.read(part, parts) else {
                break;
            };
            if !offends(&mut half) {
                (part, line) = (part + 1, line + half.lines);
            }
        }
        let last = self.file.read(part, parts).ok().filter(|it| it.lines > 0);
        Error::input(name_of(self.path), last.map(|it| line + it.lines), cause)
    }
}
