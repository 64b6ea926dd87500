//! Changes to a fresh graph that leave its problem the same, and make it quicker to solve.

use super::{Residual, Slots};
use crate::model::amount::{Amount, Number};
use crate::model::tuning::OneCore;
use crate::support::memory;

impl<C: Amount> Residual<C> {
    pub fn is_hub(&self, node: u32, tuning: &OneCore) -> bool {
        self.arcs_of(node).len() >= tuning.hub_degree
    }

    /// Saturates the arcs out of each hub whose excess fills them all, and likewise into a hub with
    /// a deficit. A user's own super-source or super-sink is such a node.
    pub fn saturate_hubs(&mut self, tuning: &OneCore) {
        for node in 0..self.node_count() as u32 {
            if self.is_hub(node, tuning) && self.excess[node as usize] != Number::ZERO {
                self.saturate(node);
            }
        }
    }

    /// [`Residual::saturate_hubs`] for one node.
    pub fn saturate(&mut self, node: u32) {
        let excess = self.excess[node as usize];
        let is_outward = excess > Number::ZERO;
        let directed = |graph: &Self, arc: usize| match graph.arcs[arc] {
            out if is_outward => (node, arc, out.residual),
            out => (out.head, out.reverse as usize, out.reverse_residual()),
        };
        let room = self.arcs_of(node).map(|arc| directed(self, arc).2.widen());
        if excess.max(-excess) >= room.sum() {
            for arc in self.arcs_of(node) {
                let (tail, arc, room) = directed(self, arc);
                self.push(tail, arc, room);
            }
        }
    }

    /// Moves each node's one-way outgoing arcs before its others, where merging has mixed them.
    ///
    /// Push-relabel takes the first admissible arc, and a one-way arc leads on where a two-way arc
    /// may only lead aside. On GENRMF networks that halves its time. Pseudoflow is slowed by it.
    pub fn put_one_way_arcs_first(&mut self, slots: &mut Slots) {
        let Some(pairs) = &mut slots.pairs else {
            return;
        };
        let tracked = 2 * pairs.len() as u32;
        let mut origins = memory::collect(0..tracked);
        for node in 0..self.node_count() as u32 {
            let mut front = self.first[node as usize] as usize;
            for arc in self.arcs_of(node) {
                if self.arcs[arc].reverse_residual() != C::ZERO {
                    continue;
                }
                if arc != front {
                    self.arcs.swap(front, arc);
                    for moved in [front, arc] {
                        let reverse = self.arcs[moved].reverse;
                        self.arcs[reverse as usize].reverse = moved as u32;
                    }
                    if tracked > 0 {
                        origins.swap(front, arc);
                    }
                }
                front += 1;
            }
        }
        let mut places = memory::zeroed::<u32>(origins.len());
        for (place, &origin) in (0..).zip(&origins) {
            places[origin as usize] = place;
        }
        for up in pairs {
            *up = places[*up as usize];
        }
    }
}
