//! Drives from one area towards the other, stopping at sensors.
//!
//! This is the check on every answer, so it reads the user's whole network and shares nothing with
//! the contraction or with any solver.

use super::{Place, Question, SiteKind};
use crate::support::memory;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    /// From outside, with the traffic.
    Inwards,
    /// From the protected area, against the traffic.
    Outwards,
}

/// How far a search came that did not get through.
pub(super) struct Stopped {
    /// The sites, ascending, whose sensors it met.
    pub sites: Vec<u32>,
    reached_by: Vec<u32>,
}

impl Stopped {
    /// Whether it passed through `node`, which lies between the areas.
    pub fn has_reached(&self, node: u32) -> bool {
        self.reached_by[node as usize] != 0
    }
}

/// Searches breadth first. If it gets through, the error is a shortest route that passes no sensor.
pub(super) fn search(
    question: Question,
    places: &[Place],
    direction: Direction,
    has_sensor: impl Fn(u32) -> bool,
) -> Result<Stopped, Vec<u32>> {
    let network = question.network;
    let (near, far, start, goal) = match direction {
        Direction::Inwards => (
            &network.tails,
            &network.heads,
            Place::Outside,
            Place::Protected,
        ),
        Direction::Outwards => (
            &network.heads,
            &network.tails,
            Place::Protected,
            Place::Outside,
        ),
    };
    // Arcs are stored plus one in all three arrays, so that 0 means none.
    let mut first_out = memory::zeroed::<u32>(places.len());
    let mut next_out = memory::zeroed::<u32>(near.len());
    let mut reached_by = memory::zeroed::<u32>(places.len());
    let mut queue = std::collections::VecDeque::new();
    for (arc, (&from, &to)) in (0..).zip(near.iter().zip(far)) {
        match places[from as usize] {
            _ if places[to as usize] == start => {}
            place if place == start => queue.push_back(arc),
            Place::Between => {
                next_out[arc as usize] = std::mem::replace(&mut first_out[from as usize], arc + 1);
            }
            _ => {}
        }
    }

    let mut met = Vec::new();
    while let Some(arc) = queue.pop_front() {
        let node = far[arc as usize];
        let place = places[node as usize];
        if place == Place::Closed {
            continue;
        }
        let site = match question.costs.kind {
            SiteKind::Segment => Some(arc),
            SiteKind::Junction => (place == Place::Between).then_some(node),
        };
        if let Some(site) = site.filter(|&site| has_sensor(site)) {
            met.push(site);
        } else if place == goal {
            let earlier = |&arc: &u32| reached_by[near[arc as usize] as usize].checked_sub(1);
            let mut route: Vec<u32> = std::iter::successors(Some(arc), earlier).collect();
            route.reverse();
            return Err(route);
        } else if reached_by[node as usize] == 0 {
            reached_by[node as usize] = arc + 1;
            let first = first_out[node as usize].checked_sub(1);
            let next = |&arc: &u32| next_out[arc as usize].checked_sub(1);
            queue.extend(std::iter::successors(first, next));
        }
    }
    met.sort_unstable();
    met.dedup();
    Ok(Stopped {
        sites: met,
        reached_by,
    })
}
