//! Checks that a cut separates the terminals, lists what crosses it, and equals the flow's value.

use super::{Kind, Rules};
use crate::model::amount::INFINITE;
use crate::model::solution::Cut;
use crate::{Error, Result};

pub(super) fn check(rules: &Rules, cut: &Cut, value: u128) -> Result<()> {
    let capacity = measure(rules, cut)?;
    if capacity != value {
        return Err(Error::Wrong(format!(
            "the cut is not minimum: its capacity is {}, but the flow's value is {}",
            rules.amount(capacity),
            rules.amount(value)
        )));
    }
    Ok(())
}

/// Checks all but the capacity.
pub(super) fn check_lists(rules: &Rules, cut: &Cut) -> Result<()> {
    measure(rules, cut).map(drop)
}

/// [`check`] for a cut that need not be minimum.
pub(super) fn check_bound(rules: &Rules, cut: &Cut, upper: u128) -> Result<()> {
    match measure(rules, cut)? {
        capacity if capacity == upper => Ok(()),
        capacity => Err(Error::Wrong(format!(
            "the cut's capacity is {}, but the upper bound is given as {}",
            rules.amount(capacity),
            rules.amount(upper)
        ))),
    }
}

fn measure(rules: &Rules, cut: &Cut) -> Result<u128> {
    let capacity = separates(rules, cut).and_then(|()| capacity(rules, cut));
    capacity.map_err(Error::Wrong)
}

fn separates(rules: &Rules, cut: &Cut) -> std::result::Result<(), String> {
    let (given, nodes) = (cut.source_side.len(), rules.kinds.len());
    if given != nodes {
        return Err(format!(
            "the cut divides {given} nodes, but the network has {nodes}"
        ));
    }
    for (node, &inside) in cut.source_side.iter().enumerate() {
        let (terminal, side) = match (rules.kinds[node], inside) {
            (Kind::Source, false) => ("source", "sink"),
            (Kind::Sink, true) => ("sink", "source"),
            _ => continue,
        };
        let id = rules.id(node);
        return Err(format!("the cut puts {terminal} {id} on the {side} side"));
    }
    Ok(())
}

/// The capacity of the cut, once its lists are found to agree with its sides.
fn capacity(rules: &Rules, cut: &Cut) -> std::result::Result<u128, String> {
    let side = &cut.source_side;
    let closed = marks(&cut.nodes, side.len(), "a node")?;
    let listed = marks(&cut.arcs, rules.network.arc_count(), "an arc")?;
    let mut sum = 0u128;
    for &node in &cut.nodes {
        let node = node as usize;
        if !side[node] || rules.given_limit(node) == INFINITE {
            return Err(format!(
                "the cut lists node {}, which is not a node with a capacity on the source side",
                rules.id(node)
            ));
        }
        sum = sum.saturating_add(rules.limit(node));
    }
    for (arc, &listed) in listed.iter().enumerate() {
        let (tail, head) = rules.ends(arc);
        let fault = match (side[tail] && !side[head] && !closed[tail], listed) {
            (true, false) => "leaves the source side, but the cut does not list it",
            (false, true) => "is listed in the cut, but does not cross it",
            (true, true) => {
                sum = sum.saturating_add(rules.capacity(arc));
                continue;
            }
            (false, false) => continue,
        };
        return Err(format!("{} {fault}", rules.arc_name(arc)));
    }
    Ok(sum)
}

/// For each of `count` items, whether `list` has it.
fn marks(list: &[u32], count: usize, item: &str) -> std::result::Result<Vec<bool>, String> {
    let mut marks = vec![false; count];
    for &index in list {
        match marks.get_mut(index as usize) {
            None => return Err(format!("the cut lists {item} that the network lacks")),
            Some(true) => return Err(format!("the cut lists {item} twice")),
            Some(mark) => *mark = true,
        }
    }
    Ok(marks)
}
