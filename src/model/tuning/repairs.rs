//! The thresholds by which a kept flow is repaired after a change.

/// A network's *size* is its nodes and arcs together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repairs {
    /// The forests may look at one link for this much size: about the time of a distant repair.
    pub size_for_a_near_link: u64,
    /// The short try is one part in this many of the forests' work: a few hundredths of a solve.
    pub short_try_divisor: u64,
    /// A distant repair may look at this many links for each unit of size: about the time of a solve.
    pub distant_links_for_size: u64,
    /// While both sides have misplaced nodes they take turns, from this much work upwards. Either may
    /// end in a few steps and hand the other what it seeks.
    pub first_turn: u64,
}

impl Default for Repairs {
    fn default() -> Self {
        Self {
            size_for_a_near_link: 2,
            short_try_divisor: 8,
            distant_links_for_size: 16,
            first_turn: 1024,
        }
    }
}
