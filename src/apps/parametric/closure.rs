//! The most valuable set of items that holds all that its items need (Picard, 1976).
//!
//! An item's value is its excess, and a need is an infinite arc. A factor multiplies the positive
//! values, so it is a parameter.

use super::driver::{Driver, Goal};
use super::piece::{Link, Node, Piece};
use super::stops::Stops;
use super::sweep::Sweep;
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
    let sizes = problem.map_or((0, 0), |it| it.values.largest_and_bulk());
    let sizes = comm.broadcast(&[sizes.0, sizes.1]);
    let sizes = (sizes[0], sizes[1]);
    let stops = comm.agree(check_factors(&factors).and_then(|()| Stops::new(&factors, sizes)))?;
    let mut driver = Driver::new(Goal::Among(&stops), tuning);
    let copy = (stops.never() > 1).then(|| share(comm, problem)).flatten();
    let patterned = match problem.map(|it| (&it.values, &it.needs)) {
        Some((values, Needs::Pattern(pattern))) => Some((values, pattern)),
        Some(_) => None,
        None => copy.as_ref().map(|(values, pattern)| (values, pattern)),
    };
    let is_swept = patterned.map_or(!comm.is_root(), |(values, pattern)| {
        Sweep::new(comm, values, pattern, &stops).is_some_and(|it| it.run(sizes, &mut driver))
    });
    if comm.any(!is_swept) {
        driver = Driver::new(Goal::Among(&stops), tuning);
        let whole = problem.map(|it| as_piece(it, &stops));
        driver.pieces.extend(comm.agree(whole.transpose())?);
    }
    let joins = driver.finish(comm)?;
    let mut first = memory::filled(problem.map_or(0, |it| it.values.len()), NEVER);
    for (factor, items) in joins.groups() {
        (items.iter()).for_each(|&item| first[item as usize] = factor.above as i32);
    }
    Ok(first)
}

/// On the other ranks, a copy of rank 0's values and pattern, if it has one.
fn share(comm: &Comm, problem: Option<&Closure>) -> Option<(Signed, Pattern)> {
    let (shape, offsets) = match problem.map(|it| &it.needs) {
        _ if comm.size() == 1 => return None,
        Some(Needs::Pattern(it)) => (it.shape.clone(), it.offsets.concat()),
        _ => Default::default(),
    };
    let (shape, offsets) = (comm.broadcast(&shape), comm.broadcast(&offsets));
    if shape.is_empty() {
        return None;
    }
    let none = Signed::default();
    let values = problem.map_or(&none, |it| &it.values);
    let values = Signed {
        narrow: comm.broadcast(&values.narrow),
        wide: comm.broadcast(&values.wide),
        decimals: 0,
    };
    let offsets = offsets.chunks(shape.len()).map(Vec::from).collect();
    (!comm.is_root()).then(|| (values, Pattern::new(shape, offsets)))
}

pub(super) fn node_of(values: &Signed, item: u32) -> Node {
    let value = values.get(item as usize);
    Node::new(item, value.min(0), value.max(0))
}

fn as_piece(Closure { values, needs, .. }: &Closure, stops: &Stops) -> Result<Piece> {
    let mut piece = Piece::new(INFINITE);
    piece.header.stops = [0, stops.never()];
    piece.nodes = memory::collect((0..values.len() as u32).map(|item| node_of(values, item)));
    piece.links = memory::with_capacity(needs.count()?);
    let flow = 0.0;
    needs.for_each(|tail, head| piece.links.push(Link { tail, head, flow }));
    Ok(piece)
}
