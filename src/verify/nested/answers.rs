//! The JSON of `closure`, `parametric` and `densest` as chains. Each check returns its verdict.

use num_bigint::BigInt;
use serde_json::Value;

use super::{Chain, Claim, Fault, Solver, too_long};
use crate::model::amount::INFINITE;
use crate::model::needs::Needs;
use crate::model::ratio::{Fraction, Ratio};
use crate::model::signed::Signed;
use crate::support::adjacency::Adjacency;
use crate::{Error, Network, Result};

/// Of these answers.
pub(crate) const VERSION: u64 = 1;

/// Finds the node of an id, or says why there is none.
type Finder<'a> = &'a dyn Fn(&str) -> std::result::Result<u32, String>;

fn wrong<T>(cause: impl Into<String>) -> Result<T> {
    Err(Error::Wrong(cause.into()))
}

fn malformed(key: &str) -> Error {
    Error::Invalid(format!("`{key}` is missing or malformed"))
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), Into::into)
}

fn list<'a>(object: &'a Value, key: &str) -> Result<&'a Vec<Value>> {
    object[key].as_array().ok_or_else(|| malformed(key))
}

/// Fails unless `given`, which is under `key`, is the `right` number.
fn expect(key: &str, given: &Value, right: &Fraction) -> Result<()> {
    let given = text(given);
    let size = given.strip_prefix('-');
    let mut number = Fraction::parse(size.unwrap_or(&given)).ok_or_else(|| malformed(key))?;
    number.above *= if size.is_some() { -1 } else { 1 };
    match number == *right {
        true => Ok(()),
        false => wrong(format!("`{key}` has {given}, but its nodes give {right}")),
    }
}

/// Puts the nodes under `key` into `shell`. They must still be in `rest`.
fn place(
    object: &Value,
    key: &str,
    find: Finder,
    shells: &mut [u32],
    [shell, rest]: [u32; 2],
) -> Result<()> {
    list(object, key)?.iter().try_for_each(|id| {
        let node = find(&text(id)).map_err(Error::Wrong)?;
        match std::mem::replace(&mut shells[node as usize], shell) == rest {
            true => Ok(()),
            false => wrong(format!("{id} is listed twice")),
        }
    })
}

fn judge(chain: Chain, solver: Solver, name: impl Fn(u32) -> String) -> Result<()> {
    wrong(match chain.fault(solver)? {
        None => return Ok(()),
        Some(Fault::Open(one, other)) => format!("{} is taken without {}", name(one), name(other)),
        Some(Fault::Late(node)) => format!("a better set takes {}, or takes it sooner", name(node)),
        Some(Fault::Early(node)) => {
            format!("a set as good leaves out {}, or takes it later", name(node))
        }
    })
}

/// `cells` has the node of each item, where the others are air. `values` are those of the nodes.
pub(crate) fn closure(
    answer: &Value,
    (values, needs): (&Signed, &Needs),
    (find, name): (Finder, &dyn Fn(u32) -> String),
    cells: Option<&[u32]>,
    solver: Solver,
) -> Result<String> {
    let mut factors = vec![Ratio::whole(1)];
    if answer.get("factors").is_some() {
        let parsed = list(answer, "factors")?
            .iter()
            .map(|it| Ratio::parse(&text(it)));
        let parsed: Option<Vec<_>> = parsed.collect();
        factors = (parsed.filter(|it| !it.is_empty() && it.is_sorted()))
            .ok_or_else(|| malformed("factors"))?;
    }
    let (never, items) = (
        factors.len() as u32,
        cells.map_or(values.len(), <[u32]>::len),
    );
    let mut firsts = vec![never; items];
    place(answer, "chosen", find, &mut firsts, [0, never])?;
    if answer.get("factors").is_some() {
        let listed = answer["first"].as_object().filter(|it| it.len() == items);
        for (id, first) in listed.ok_or_else(|| malformed("first"))? {
            let own = &mut firsts[find(id).map_err(Error::Wrong)? as usize];
            match first.as_i64().ok_or_else(|| malformed("first"))? {
                -1 if *own == never => {}
                first if (0..never.into()).contains(&first) && *own != never => *own = first as u32,
                _ => return wrong(format!("`first` and `chosen` disagree about {id}")),
            }
        }
    }
    let mut arcs = Vec::with_capacity(needs.count()?);
    needs.for_each(|item, needed| arcs.push((item, needed, INFINITE)));
    let shells = cells.map_or_else(
        || firsts.clone(),
        |it| with_air(&firsts, it, values.len(), &arcs, never),
    );
    let mut sums = vec![(0, BigInt::ZERO, BigInt::ZERO); factors.len() + 1];
    for (item, &first) in firsts.iter().enumerate() {
        let value = values.get(cells.map_or(item, |it| it[item] as usize));
        let (count, gain, loss) = &mut sums[first as usize];
        *count += 1;
        *(if value > 0 { gain } else { loss }) += value;
    }
    let claim = |shell: usize| Claim {
        none_at: shell.checked_sub(1).map(|it| factors[it]),
        all_at: factors.get(shell).copied(),
        is_just_above: false,
    };
    let chain = Chain {
        bases: values.iter().map(|it| it.min(0)).collect(),
        slopes: values.iter().map(|it| it.max(0)).collect(),
        claims: (0..=factors.len()).map(claim).collect(),
        arcs,
        shells,
    };
    let item = |node: u32| {
        cells.map_or(Some(node as usize), |all| {
            all.iter().position(|&it| it == node)
        })
    };
    judge(chain, solver, |node| {
        item(node).map_or("a cell of air".into(), |it| name(it as u32))
    })?;
    let (mut count, mut gain, mut loss) = (0, BigInt::ZERO, BigInt::ZERO);
    let mut value = Fraction::new(0, 1);
    for (index, (factor, sum)) in factors.iter().zip(sums).enumerate() {
        (count, gain, loss) = (count + sum.0, gain + sum.1, loss + sum.2);
        let worth = |at: &Ratio| {
            Fraction::new(&gain * at.above + &loss * at.below, at.below)
                .shifted(-(values.decimals as i32))
        };
        value = worth(factor);
        if answer.get("factors").is_some() {
            expect("values", &answer["values"][index], &value)?;
            expect(
                "values_at_1",
                &answer["values_at_1"][index],
                &worth(&Ratio::whole(1)),
            )?;
            expect("counts", &answer["counts"][index], &Fraction::new(count, 1))?;
        }
    }
    expect("value", &answer["value"], &value)?;
    let others = ["", ", and the sets of the lower factors are right too"][usize::from(never > 1)];
    let value = value.in_decimals();
    Ok(format!(
        "the smallest best set has {count} items and the value {value}{others}"
    ))
}

/// The shell of each of `count` nodes. A cell of air is in the first shell that needs it.
fn with_air(
    firsts: &[u32],
    cells: &[u32],
    count: usize,
    arcs: &[(u32, u32, u128)],
    never: u32,
) -> Vec<u32> {
    let (mut shells, mut is_air) = (vec![never; count], vec![true; count]);
    for (&cell, &first) in cells.iter().zip(firsts) {
        (shells[cell as usize], is_air[cell as usize]) = (first, false);
    }
    // A slope points upwards, so the arcs into a cell come before those out of it.
    for &(tail, head, _) in arcs.iter().filter(|arc| is_air[arc.1 as usize]) {
        shells[head as usize] = shells[head as usize].min(shells[tail as usize]);
    }
    shells
}

pub(crate) fn parametric(
    answer: &Value,
    network: &Network,
    slopes: &Signed,
    solver: Solver,
) -> Result<String> {
    let (count, index) = (network.node_count(), network.ids.index());
    let (find, breakpoints) = (|id: &str| index.require(id), list(answer, "breakpoints")?);
    // The shells: sources, the side at 0, that just above, each breakpoint, the rest, and sinks.
    let rest = breakpoints.len() as u32 + 3;
    let mut shells = vec![rest; count];
    place(&answer["start"], "nodes", &find, &mut shells, [1, rest])?;
    place(
        &answer["start"],
        "just_above",
        &find,
        &mut shells,
        [2, rest],
    )?;
    let (places, mut points) = (network.decimals as i32, vec![Ratio::ZERO]);
    for (breakpoint, shell) in breakpoints.iter().zip(3..) {
        let at = Fraction::parse(&text(&breakpoint["at"])).ok_or_else(|| malformed("at"))?;
        let units = at
            .clone()
            .shifted(places - slopes.decimals as i32)
            .to_ratio();
        points.push(units.ok_or_else(too_long)?);
        if !points[points.len() - 2..].is_sorted_by(Ratio::lt)
            || list(breakpoint, "nodes")?.is_empty()
        {
            return wrong(format!(
                "the breakpoint {at} is out of order, or has no nodes"
            ));
        }
        place(breakpoint, "nodes", &find, &mut shells, [shell, rest])?;
    }
    let name = |node: u32| format!("node {}", network.ids.word(node));
    let infinite = network.indexed_arcs().filter(|arc| arc.2 == INFINITE);
    let forward = Adjacency::new(count, infinite.clone().map(|arc| (arc.0, arc.1)));
    let backward = Adjacency::new(count, infinite.map(|arc| (arc.1, arc.0)));
    let fed = forward.reached_from(network.sources.clone());
    let drained = backward.reached_from(network.sinks.clone());
    for (node, shell) in shells.iter_mut().enumerate() {
        *shell = match (fed[node], drained[node], *shell) {
            (true, false, 1) => 0,
            (false, true, own) if own == rest => rest + 1,
            (false, false, own) if own != rest || slopes.get(node) == 0 => own,
            _ => return wrong(format!("{} is on the wrong side", name(node as u32))),
        };
    }
    // From one shell to the next: the change in the capacity of the cut, and in its slope.
    let mut changes = vec![[BigInt::ZERO, BigInt::ZERO]; rest as usize + 2];
    for (tail, head, capacity) in network.indexed_arcs() {
        let [from, to] = [tail, head].map(|node| shells[node as usize] as usize);
        if from < to {
            changes[from][0] += capacity;
            changes[to][0] -= capacity;
        }
    }
    for (&shell, slope) in shells.iter().zip(slopes.iter()).filter(|it| it.1 > 0) {
        changes[0][1] += slope;
        changes[shell as usize][1] -= slope;
    }
    let claim = |none_at, all_at, is_just_above| Claim {
        none_at,
        all_at,
        is_just_above,
    };
    let mut claims = vec![Claim::default(), claim(None, Some(Ratio::ZERO), false)];
    claims.extend(points.iter().map(|&at| claim(Some(at), Some(at), true)));
    claims.extend([claim(Some(Ratio::ZERO), None, false), Claim::default()]);
    let chain = Chain {
        bases: vec![0; count],
        slopes: slopes.iter().collect(),
        arcs: network.indexed_arcs().collect(),
        shells,
        claims,
    };
    judge(chain, solver, name)?;
    let [mut capacity, mut slope] = [0, 1].map(|it| &changes[0][it] + &changes[1][it]);
    let corners = [&answer["start"]].into_iter().chain(breakpoints);
    for ((corner, at), [more, steeper]) in corners.zip(points).zip(&changes[2..]) {
        let value = Fraction::new(&capacity * at.below + &slope * at.above, at.below);
        expect("value", &corner["value"], &value.shifted(-places))?;
        (capacity, slope) = (capacity + more, slope + steeper);
    }
    let count = breakpoints.len();
    Ok(format!(
        "these are all the breakpoints, {count} of them, with their values and nodes"
    ))
}

/// `edges` are the arcs that count.
pub(crate) fn densest(
    answer: &Value,
    network: &Network,
    edges: &[u32],
    solver: Solver,
) -> Result<String> {
    let (count, index) = (network.node_count(), network.ids.index());
    let mut shells = vec![1; count];
    place(
        answer,
        "nodes",
        &|id| index.require(id),
        &mut shells,
        [0, 1],
    )?;
    let size = list(answer, "nodes")?.len() as i128;
    if size == 0 {
        return wrong("it lists no nodes");
    }
    let arcs = Vec::from_iter(edges.iter().map(|&it| network.indexed_arc(it as usize)));
    let all = arcs.iter().map(|arc| arc.2).fold(0, u128::saturating_add);
    i128::try_from(all.saturating_mul(count as u128)).map_err(|_| too_long())?;
    let (mut bases, mut weight) = (vec![0; count], 0);
    for &(tail, head, capacity) in &arcs {
        bases[tail as usize] += capacity as i128;
        weight += capacity as i128 * i128::from(shells[tail as usize] + shells[head as usize] == 0);
    }
    let density = Fraction::new(weight, size).shifted(-(network.decimals as i32));
    expect("density", &answer["density"], &density)?;
    // Two densities that differ do so by more than this last step.
    let just_below = Ratio::new(1 - weight * count as i128, size * count as i128);
    let claim = |at| Claim {
        none_at: Some(at),
        ..Claim::default()
    };
    let chain = Chain {
        claims: vec![claim(Ratio::new(-weight, size)), claim(just_below)],
        slopes: vec![1; count],
        bases,
        arcs,
        shells,
    };
    match chain.fault(solver)? {
        None => Ok(format!(
            "the largest densest set has {size} nodes and the density {density}"
        )),
        Some(Fault::Open(node, _) | Fault::Late(node) | Fault::Early(node)) => wrong(format!(
            "a set with node {} is denser, or as dense and larger",
            network.ids.word(node)
        )),
    }
}
