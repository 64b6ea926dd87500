//! The most valuable set of items that holds all that its items need (Picard, 1976).
//!
//! An item's value is its excess, and a need is an infinite arc. A factor multiplies the positive
//! values, so it is a parameter.

use super::driver::{Driver, Goal};
use super::padded::Padded;
use super::piece::{Link, Node, Piece};
use super::rings;
use super::stops::Stops;
use crate::comm::Comm;
use crate::model::amount::INFINITE;
use crate::model::needs::{Needs, Pattern};
use crate::model::ratio::{Fraction, Ratio};
use crate::model::signed::Signed;
use crate::model::tuning::OneCore;
use crate::support::memory;
use crate::{Error, Result};

/// In the list of first factors, an item that none chooses.
pub(crate) const NEVER: i32 = -1;

#[derive(Clone, Debug)]
pub(crate) struct Closure {
    pub values: Signed,
    pub needs: Needs,
    pub factors: Vec<Ratio>,
}

/// What one factor chooses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pit {
    pub items: usize,
    /// The sums of their positive and of their negative values.
    pub gain: i128,
    pub loss: i128,
}

impl Pit {
    pub fn value(&self, factor: Ratio, decimals: u32) -> Fraction {
        Fraction::on_line(self.loss, self.gain, factor).shifted(-(decimals as i32))
    }
}

/// The pit of each of `count` factors, from the `first` of each item.
pub(crate) fn pits(values: &Signed, first: &[i32], count: usize) -> Vec<Pit> {
    let mut pits = vec![Pit::default(); count];
    for (item, &first) in first.iter().enumerate().filter(|it| *it.1 != NEVER) {
        let (pit, value) = (&mut pits[first as usize], values.get(item));
        pit.items += 1;
        pit.gain += value.max(0);
        pit.loss += value.min(0);
    }
    for index in 1..count {
        let (inner, pit) = (pits[index - 1], &mut pits[index]);
        pit.items += inner.items;
        pit.gain += inner.gain;
        pit.loss += inner.loss;
    }
    pits
}

pub(crate) fn check_factors(factors: &[Ratio]) -> Result<()> {
    let cause = match factors {
        [] => "there are no factors",
        [first, ..] if first.above < 0 => "a factor must not be negative",
        _ if !factors.is_sorted() => "the factors must ascend",
        _ => return Ok(()),
    };
    Err(Error::Invalid(cause.into()))
}

/// For each item of rank 0's `problem`, the index of the first factor whose smallest best set holds
/// it, or [`NEVER`]. Rank 0 gets the list. Collective.
pub(crate) fn choose(comm: &Comm, problem: Option<&Closure>, tuning: &OneCore) -> Result<Vec<i32>> {
    let factors = comm.broadcast(problem.map_or(&[][..], |it| &it.factors));
    let values = problem.map(|it| &it.values);
    let bulk = comm.broadcast(&[values.map_or(0, Signed::bulk)])[0];
    let stops = comm.agree(check_factors(&factors).and_then(|()| Stops::new(&factors, bulk)))?;
    let mut driver = Driver::new(Goal::Among(&stops), tuning);
    let padded = shared_pattern(comm, problem).and_then(|it| Padded::new(&it));
    match &padded {
        Some(it) if stops.is_narrow => rings::resolve::<i64>(comm, values, it, &stops, &mut driver),
        Some(it) => rings::resolve::<i128>(comm, values, it, &stops, &mut driver),
        None => (comm.agree(problem.map(|it| as_piece(it, &stops)).transpose()))
            .map(|whole| driver.pieces.extend(whole)),
    }?;
    let joins = driver.finish(comm)?;
    let mut first = memory::filled(values.map_or(0, Signed::len), NEVER);
    let item = |node: u32| padded.as_ref().map_or(node as usize, |it| it.item(node));
    for (factor, nodes) in joins.groups() {
        (nodes.iter()).for_each(|&node| first[item(node)] = factor.above as i32);
    }
    Ok(first)
}

/// A copy of rank 0's pattern, if it has one. Collective.
fn shared_pattern(comm: &Comm, problem: Option<&Closure>) -> Option<Pattern> {
    let (shape, offsets) = match problem.map(|it| &it.needs) {
        Some(Needs::Pattern(it)) => (it.shape.clone(), it.offsets.concat()),
        _ => Default::default(),
    };
    let (shape, offsets) = (comm.broadcast(&shape), comm.broadcast(&offsets));
    let axes = Some(shape.len()).filter(|&it| it > 0)?;
    let offsets = offsets.chunks(axes).map(Vec::from).collect();
    Some(Pattern::new(shape, offsets))
}

pub(super) fn node_of(id: u32, value: i128) -> Node {
    Node::new(id, value.min(0), value.max(0))
}

fn as_piece(Closure { values, needs, .. }: &Closure, stops: &Stops) -> Result<Piece> {
    let mut piece = Piece::new(INFINITE);
    piece.header.stops = [0, stops.never()];
    let node = |item: usize| node_of(item as u32, values.get(item));
    piece.nodes = memory::collect((0..values.len()).map(node));
    piece.links = memory::with_capacity(needs.count()?);
    let flow = 0.0;
    needs.for_each(|tail, head| piece.links.push(Link { tail, head, flow }));
    Ok(piece)
}
