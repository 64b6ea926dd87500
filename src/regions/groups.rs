//! Positions for nodes that lie on any ranks and fall into groups, such as levels or cells.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::comm::Comm;

/// The sizes of the groups. All but `before` is the same on every rank.
pub(crate) struct Groups {
    /// The members on earlier ranks.
    before: Vec<u64>,
    pub members: Vec<u64>,
    pub weights: Vec<u64>,
}

/// The position that this rank gives the next member of each group.
pub(crate) struct Seats(Vec<u32>);

impl Seats {
    #[inline]
    pub fn next(&mut self, group: u32) -> u32 {
        self.0[group as usize] += 1;
        self.0[group as usize] - 1
    }
}

impl Groups {
    /// `own` has the group, below `count`, and the weight of each node on this rank. Collective.
    pub fn count(comm: &Comm, count: usize, own: impl Iterator<Item = (u32, usize)>) -> Self {
        let mut sums = vec![0; 2 * count];
        own.for_each(|(group, weight)| {
            sums[group as usize] += 1;
            sums[count + group as usize] += weight as u64;
        });
        let [mut before, mut members] = comm.running_sums(sums);
        before.truncate(count);
        Self {
            before,
            weights: members.split_off(count),
            members,
        }
    }

    /// Seats the groups one after another.
    pub fn in_order(&self) -> Seats {
        self.seat(&[Vec::from_iter(0..self.members.len())]).1
    }

    /// Gives each group, the heaviest first, to the lightest of `regions` regions.
    pub fn deal(&self, regions: usize) -> (Vec<Range<u32>>, Seats) {
        let mut order = Vec::from_iter(0..self.members.len());
        order.sort_by_key(|&group| Reverse(self.weights[group]));
        let mut loads = BinaryHeap::from_iter((0..regions).map(|region| Reverse((0, region))));
        let mut hands = vec![Vec::new(); regions];
        for group in order {
            let Reverse((load, region)) = &mut *loads.peek_mut().expect("there is a region");
            *load += self.weights[group];
            hands[*region].push(group);
        }
        self.seat(&hands)
    }

    /// `hands` are the groups of each region.
    pub fn seat(&self, hands: &[Vec<usize>]) -> (Vec<Range<u32>>, Seats) {
        let (mut next, mut end) = (vec![0; self.members.len()], 0);
        let ranges = hands.iter().map(|hand| {
            let start = end;
            for &group in hand {
                next[group] = end + self.before[group] as u32;
                end += self.members[group] as u32;
            }
            start..end
        });
        (ranges.collect(), Seats(next))
    }
}
