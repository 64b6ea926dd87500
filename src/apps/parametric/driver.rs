//! Finds where each node joins the source side, by dividing the nodes (Eisner and Severance, 1976).
//!
//! A piece is cut where taking all its nodes costs the same as taking none. If nothing is cheaper
//! there, all its nodes join at that point. Otherwise the source side joins earlier and the rest
//! later, and neither depends on the other any more. Each goes on alone, from the flow that it has.
//!
//! The invariant of a piece is that, at some value, all of it is the smallest source side, and that
//! at a lower value none of it is. There are fewer cuts than twice the pieces that result.

use bytemuck::{Pod, Zeroable};

use super::piece::Piece;
use super::share;
use super::stops::Stops;
use crate::Result;
use crate::comm::Comm;
use crate::model::ratio::Ratio;
use crate::model::tuning::OneCore;
use crate::support::interrupt;

#[derive(Clone, Copy)]
pub(super) enum Goal<'a> {
    /// The exact point for every node.
    Every,
    /// That for the nodes that join first. The others are left out.
    First,
    /// The index of the first factor at which a node has joined, if there is one. Of the invariant,
    /// this needs only that the nodes join within the `stops` of their piece.
    Among(&'a Stops),
}

/// So many nodes join `at` one point. Several groups may have the same.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Group {
    at: Ratio,
    count: u128,
}

#[derive(Default)]
pub(super) struct Joins {
    groups: Vec<Group>,
    nodes: Vec<u32>,
}

impl Joins {
    pub fn add(&mut self, at: Ratio, nodes: impl ExactSizeIterator<Item = u32>) {
        let count = nodes.len() as u128;
        self.groups.push(Group { at, count });
        self.nodes.extend(nodes);
    }

    /// In no order.
    pub fn groups(&self) -> impl Iterator<Item = (Ratio, &[u32])> {
        let mut rest = &self.nodes[..];
        self.groups.iter().map(move |group| {
            let nodes;
            (nodes, rest) = rest.split_at(group.count as usize);
            (group.at, nodes)
        })
    }
}

pub(super) struct Driver<'a> {
    goal: Goal<'a>,
    pub tuning: &'a OneCore,
    pub pieces: Vec<Piece>,
    pub joins: Joins,
}

impl<'a> Driver<'a> {
    pub fn new(goal: Goal<'a>, tuning: &'a OneCore) -> Self {
        Self {
            goal,
            tuning,
            pieces: Vec::new(),
            joins: Joins::default(),
        }
    }

    /// Resolves the pieces of all ranks. Rank 0 gets the result. Collective.
    pub fn finish(mut self, comm: &Comm) -> Result<Joins> {
        if comm.size() == 1 {
            return self.finish_alone();
        }
        let mut pieces = std::mem::take(&mut self.pieces);
        share::divide_the_large(comm, &mut pieces, |piece, pieces| {
            self.divide(piece).map(|()| pieces.append(&mut self.pieces))
        })?;
        self.pieces = pieces;
        let own = comm.agree(self.finish_alone())?;
        Ok(Joins {
            groups: comm.gather_joined(&own.groups),
            nodes: comm.gather_joined(&own.nodes),
        })
    }

    pub fn finish_alone(mut self) -> Result<Joins> {
        self.resolve().map(|()| self.joins)
    }

    /// Resolves the pieces that it holds.
    pub fn resolve(&mut self) -> Result<()> {
        while let Some(piece) = self.pieces.pop() {
            self.divide(piece)?;
        }
        Ok(())
    }

    /// Records where `piece` joins, or replaces it with smaller problems.
    fn divide(&mut self, mut piece: Piece) -> Result<()> {
        interrupt::check();
        if piece.nodes.is_empty() {
            return Ok(());
        } else if let Goal::Among(stops) = self.goal {
            return self.divide_among(stops, piece);
        }
        let (base, slope) = piece.line();
        let at = Ratio::new(-base, slope);
        let side = match piece.nodes.len() {
            1 => Vec::new(),
            _ => piece.cut(at, self.tuning)?,
        };
        match self.goal {
            _ if !side.contains(&true) => self.joins.add(at, piece.nodes.iter().map(|it| it.id)),
            Goal::First => self.pieces.extend(piece.halve(&side).into_iter().next()),
            _ => self.pieces.extend(piece.shatter(&side).map(|it| it.0)),
        }
        Ok(())
    }

    fn divide_among(&mut self, stops: &Stops, mut piece: Piece) -> Result<()> {
        let [first, last] = piece.header.stops;
        if stops.is_decided(first, last) {
            if let Some(factor) = stops.factor_from(first) {
                self.joins.add(factor, piece.nodes.iter().map(|it| it.id));
            }
            return Ok(());
        }
        let stop = stops.nearest(piece.line(), first, last);
        let side = piece.cut(stops.at(stop), self.tuning)?;
        let narrowed = |(mut piece, has_joined): (Piece, bool)| {
            piece.header.stops = if has_joined {
                [first, stop]
            } else {
                [stop + 1, last]
            };
            piece
        };
        if !side.contains(&!side[0]) {
            self.pieces.push(narrowed((piece, side[0])));
        } else if stops.is_decided(first, stop) && stops.is_decided(stop + 1, last) {
            piece.links = Vec::new();
            let halves = piece.halve(&side).into_iter().zip([true, false]);
            self.pieces.extend(halves.map(narrowed));
        } else {
            self.pieces.extend(piece.shatter(&side).map(narrowed));
        }
        Ok(())
    }
}
