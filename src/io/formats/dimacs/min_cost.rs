//! DIMACS `p min`, without its costs: lines `n ID SUPPLY` and `a TAIL HEAD LOWER CAPACITY COST`.

use rustc_hash::FxHashSet;

use super::is_comment;
use crate::io::formats::bounds::warn_if_unbalanced;
use crate::io::formats::counted::{Arcs, Declared, assign_ids};
use crate::io::formats::text::{Line, Lines, decode, quoted};
use crate::io::formats::{Parsed, ReadOptions, Weights};
use crate::model::hint::Hint::Undirected;
use crate::model::network::{Bounds, Supply};
use crate::{Quantity, Result};

/// Reads the `lines` after the problem line.
pub(super) fn read(mut lines: Lines, declared: Declared, options: &ReadOptions) -> Result<Parsed> {
    let (mut arcs, mut bounds, mut supplied) =
        (Arcs::default(), Bounds::default(), FxHashSet::default());
    let number = |line: &Line, word: &[u8], what: &str| {
        let refuse = |why| line.error(format!("the {what} {} {why}", quoted(&decode(word))));
        Quantity::parse(word, options.round).map_err(refuse)
    };
    while let Some(line) = lines.next()? {
        match Vec::from_iter(line.words().take(7))[..] {
            _ if is_comment(&line) => {}
            [b"n" | b"N", id, supply] => {
                let (node, demand) = (declared.node(&line, Some(id))?, supply.strip_prefix(b"-"));
                let (amount, is_demand) = (
                    number(&line, demand.unwrap_or(supply), "supply")?,
                    demand.is_some(),
                );
                if !supplied.insert(node) {
                    return Err(line.error(format!("node {} already has a supply", node + 1)));
                } else if is_demand && amount.is_unbounded() {
                    return Err(line.error("a demand must be finite"));
                }
                bounds.supplies.push(Supply {
                    node,
                    amount,
                    is_demand,
                });
            }
            [b"a" | b"A", tail, head, lower, capacity, _cost] => {
                if arcs.len() == declared.arcs {
                    return Err(line.error(declared.mismatch(arcs.len() + 1)));
                }
                arcs.push_ends(
                    declared.node(&line, Some(tail))?,
                    declared.node(&line, Some(head))?,
                );
                let (lower, mut most) = (number(&line, lower, "lower bound")?, 1.into());
                if options.uses(Weights::Capacities) {
                    line.push_capacity(capacity, options.round, &mut arcs.capacities)?;
                    most = number(&line, capacity, "capacity")?;
                }
                let is_two_way = options.undirected && lower != Quantity::default();
                let two_way =
                    || is_two_way.then(|| format!("needs a direction; leave out {Undirected}"));
                if let Some(fault) = Bounds::fault(lower, most).or_else(two_way) {
                    return Err(line.error(format!("the lower bound {lower} {fault}")));
                }
                bounds.lower.extend((!options.undirected).then_some(lower));
            }
            _ => return Err(line.expected("n ID SUPPLY, or a TAIL HEAD LOWER CAPACITY COST")),
        }
    }
    declared.check(arcs.len(), &lines)?;
    log::info!(
        "{}: the costs are ignored, so a flow need not be the cheapest",
        lines.name()
    );
    warn_if_unbalanced(&bounds.supplies, lines.name(), "DIMACS");
    let mut network = arcs.into_network();
    network.bounds = bounds;
    assign_ids(&mut network, declared, 1);
    Ok(Parsed::directed(network, Weights::Capacities))
}
