//! Proves the sides of a few nodes, with no search of the whole graph.
//!
//! A node of the sink side is *sure* if arcs with more room than a floor lead from it to a deficit
//! above that floor, and one of the source side likewise. The search goes depth first and down the
//! labels, and ends at the first node that is known to be sure.

use super::{Diagonals, Track};
use crate::model::amount::{Amount, Number};
use crate::support::{interrupt, memory};

const UNKNOWN: u8 = 0;
const SEEN: u8 = 1;
const SURE: u8 = 2;
const DOUBTFUL: u8 = 3;
const STATE: u8 = 3;
const LISTED: u8 = 4;

/// What a review asks, and hears.
pub(crate) trait Reviewer {
    /// Whether nodes of the source side, or else of the sink side, need a proof.
    fn doubts(&self, is_source: bool) -> bool;
    /// Hears of the side of `node`, and says whether to go on to its neighbours.
    fn hear(&mut self, node: u32, is_source: bool, is_sure: bool) -> bool;
}

/// A mark for each node, all blank between reviews.
pub(super) struct Marks(Vec<u8>);

impl Marks {
    pub fn new(nodes: usize) -> Self {
        Self(memory::filled(nodes, UNKNOWN))
    }
}

pub(super) struct Review<'a, C: Amount, D> {
    graph: &'a Diagonals<C>,
    cut: &'a [bool],
    floor: C::Excess,
    /// At most how far a node is from a terminal of its side.
    distance: D,
    marks: &'a mut [u8],
    /// The nodes that searches have met. The last search's come last.
    met: Vec<u32>,
    path: Vec<u32>,
}

impl<'a, C: Amount, D: Fn(u32) -> u32> Review<'a, C, D> {
    /// `cut` is the source side of a minimum cut of the drained `graph`.
    pub fn new(
        (graph, cut): (&'a Diagonals<C>, &'a [bool]),
        marks: &'a mut Marks,
        floor: C::Excess,
        distance: D,
    ) -> Self {
        Self {
            graph,
            cut,
            floor,
            distance,
            marks: &mut marks.0,
            met: Vec::new(),
            path: Vec::new(),
        }
    }

    /// Tells `reviewer` of each of `nodes`, and of all that it wants to go on to. Returns the number of
    /// nodes that searches met, or `None` as soon as that passes `most`.
    pub fn spread(
        mut self,
        nodes: &[u32],
        most: usize,
        reviewer: &mut dyn Reviewer,
    ) -> Option<usize> {
        let (mut listed, mut done) = (Vec::new(), 0);
        nodes.iter().for_each(|&it| self.list(it, &mut listed));
        while let Some(&node) = listed.get(done) {
            interrupt::check();
            let is_source = self.cut[node as usize];
            let is_sure = !reviewer.doubts(is_source) || self.is_sure(node, most);
            if self.met.len().max(done) > most {
                break;
            }
            if reviewer.hear(node, is_source, is_sure) {
                for track in &self.graph.tracks {
                    self.list(node.wrapping_add(track.step), &mut listed);
                }
            }
            done += 1;
        }
        for &node in listed.iter().chain(&self.met) {
            self.marks[node as usize] = UNKNOWN;
        }
        (done == listed.len()).then_some(self.met.len())
    }

    fn list(&mut self, node: u32, listed: &mut Vec<u32>) {
        if let Some(mark) = (self.marks.get_mut(node as usize)).filter(|it| **it & LISTED == 0) {
            *mark |= LISTED;
            listed.push(node);
        }
    }

    fn mark(&mut self, node: u32, state: u8) {
        let mark = &mut self.marks[node as usize];
        *mark = *mark & LISTED | state;
    }

    /// The answer means nothing once more than `most` nodes have been met.
    fn is_sure(&mut self, start: u32, most: usize) -> bool {
        if self.marks[start as usize] & STATE != UNKNOWN {
            return self.marks[start as usize] & STATE == SURE;
        }
        let (graph, is_source, first) = (self.graph, self.cut[start as usize], self.met.len());
        let (is_forward, floor) = (is_source == graph.is_mirrored, C::MAX.at_most(self.floor));
        let is_wide = |track: &Track<C>, node: u32| {
            let (room, back) = graph.rooms_along(track, node);
            (if is_forward { room } else { back }) > floor
        };
        let mut next = Some(start);
        let is_sure = loop {
            if let Some(node) = next {
                self.mark(node, SEEN);
                self.met.push(node);
                self.path.push(node);
                let excess = graph.excess[node as usize];
                if (if is_forward { -excess } else { excess }) > self.floor.max(Number::ZERO) {
                    break true;
                }
            } else {
                self.path.pop();
            }
            let Some(&node) = self.path.last().filter(|_| self.met.len() <= most) else {
                break false;
            };
            let with_state = |state: u8| {
                let heads = graph
                    .tracks
                    .iter()
                    .map(|it| (it, node.wrapping_add(it.step)));
                let (marks, cut) = (&*self.marks, self.cut);
                heads.filter(move |&(track, head)| {
                    let mark = marks.get(head as usize);
                    mark.is_some_and(|it| it & STATE == state)
                        && cut[head as usize] == is_source
                        && is_wide(track, node)
                })
            };
            if with_state(SURE).next().is_some() {
                break true;
            }
            let heads = with_state(UNKNOWN).map(|it| it.1);
            next = heads.min_by_key(|&it| (self.distance)(it));
        };
        // A dead end may have led back to the path, so it is unknown again.
        for index in first..self.met.len() {
            self.mark(self.met[index], if is_sure { UNKNOWN } else { DOUBTFUL });
        }
        while let Some(node) = self.path.pop() {
            self.mark(node, SURE);
        }
        is_sure
    }
}
