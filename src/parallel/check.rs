//! The one global step: is any node active, and is there a gap?
//!
//! Between pulses nothing is in flight and the labels are valid, so if no rank has a node with some
//! label, no node above it can reach a deficit. Each rank reports its labels as a few runs.

use bytemuck::{Pod, Zeroable};

use crate::comm::Comm;
use crate::run::budget::{Budget, Evidence, Tab};

const NO_GAP: u64 = u64::MAX;

/// The state of all ranks.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Check {
    pub active: u64,
    /// Active nodes that wait for a global relabel.
    pub stalled: u64,
    /// The pushes of the busiest rank since the last check.
    pub most_pushes: u64,
    gap: u64,
    tab: Tab,
}

impl Check {
    /// From how many own nodes have each label, and how many have work. Also reviews the `budget`. Collective.
    pub fn of(
        comm: &Comm,
        population: &[u32],
        [active, stalled]: [u64; 2],
        pushes: u64,
        (budget, evidence): (&Budget, Evidence),
    ) -> Self {
        let gap = first_gap(comm.gather_joined(&runs(population)));
        let own = Self {
            active,
            stalled,
            most_pushes: pushes,
            gap: gap.map_or(NO_GAP, u64::from),
            tab: budget.take_tab(comm),
        };
        let all = comm.all_reduce(own, |a, b| Self {
            active: a.active + b.active,
            stalled: a.stalled + b.stalled,
            most_pushes: a.most_pushes.max(b.most_pushes),
            gap: a.gap.min(b.gap),
            tab: a.tab.join(b.tab),
        });
        budget.book(all.tab, evidence);
        all
    }

    /// The lowest label that no node has, if some node has a higher one.
    pub fn gap(&self) -> Option<u32> {
        self.gap.try_into().ok()
    }
}

/// The start and the end of each run of labels that some node has.
fn runs(population: &[u32]) -> Vec<[u32; 2]> {
    let (mut runs, mut end) = (Vec::new(), 0);
    for run in population.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
        let start = end;
        end += run.len() as u32;
        runs.extend((run[0] > 0).then_some([start, end]));
    }
    runs
}

fn first_gap(mut runs: Vec<[u32; 2]>) -> Option<u32> {
    runs.sort_unstable();
    let mut covered = 0;
    for [start, end] in runs {
        if start > covered {
            return Some(covered);
        }
        covered = covered.max(end);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::{first_gap, runs};

    #[test]
    fn a_gap_is_a_label_that_every_rank_lacks_below_one_that_some_rank_has() {
        let gap = |ranks: &[&[u32]]| first_gap(ranks.iter().flat_map(|it| runs(it)).collect());
        assert_eq!(gap(&[&[2, 0, 1, 0], &[0, 5]]), None);
        assert_eq!(gap(&[&[2, 0, 1, 0, 1], &[0, 5]]), Some(3));
        assert_eq!(gap(&[&[0, 1], &[]]), Some(0));
    }
}
