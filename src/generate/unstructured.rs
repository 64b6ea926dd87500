//! Random graphs with no geometry, and so with few levels between source and sink.

use rustc_hash::FxHashSet;

use super::Sizes;
use super::draft::{Draft, product};
use super::random::{Random, Sampler, exp};
use crate::{Error, Result};

/// The mean and deviation of the logarithm of a degree, which give a mean degree of 127.1.
const LOG_DEGREE: (f64, f64) = (4.0, 1.3);
/// The share of a power-law graph's nodes that the source feeds; as many feed the sink.
const TERMINAL_PERCENT: usize = 5;
/// The nodes of a path must fit the bits of one word.
const MOST_NODES_TO_COUNT_PATHS: usize = 64;
/// Counting this many takes a second or two.
const MOST_PATHS_TO_COUNT: usize = 200_000_000;

/// Bipartite matching: each left node leads to distinct random right nodes; all capacities are 1.
pub(super) fn matching(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    let nodes = sizes.at_least("nodes", 2 * sizes.degree + 2)?;
    let left = (nodes - 2) / 2;
    let mut draft = Draft::new(nodes, product(&[left, sizes.degree]) + nodes - 2)?;
    let mut sampler = Sampler::below(nodes - 2 - left);
    (1..=left).for_each(|node| draft.arc(0, node, 1));
    for tail in 1..=left {
        for right in sampler.draw(sizes.degree, random) {
            draft.arc(tail, 1 + left + right, 1);
        }
    }
    (1 + left..nodes - 1).for_each(|node| draft.arc(node, nodes - 1, 1));
    Ok(draft)
}

/// Preferential attachment with arcs both ways. The source and the sink are each joined to many
/// random nodes, by arcs too wide to limit them.
pub(super) fn power_law(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    let (degree, most) = (sizes.degree, sizes.max_capacity);
    let inner = sizes.at_least("nodes", degree + 3)? - 2;
    let terminals = (inner * TERMINAL_PERCENT).div_ceil(100);
    let mut draft = Draft::new(inner + 2, product(&[2, inner, degree]) + 2 * terminals)?;

    // A node appears here once for each of its edges, so a uniform choice prefers hubs.
    let mut ends: Vec<u32> = Vec::new();
    let mut last_joined = vec![0; inner + 1];
    let mut degrees = vec![0; inner + 1];
    for node in degree + 1..=inner {
        let earlier = ends.len();
        for edge in 1..=degree {
            let other = loop {
                let other = match earlier {
                    0 => edge,
                    _ => ends[random.below(earlier)] as usize,
                };
                if std::mem::replace(&mut last_joined[other], node) != node {
                    break other;
                }
            };
            for (tail, head) in [(node, other), (other, node)] {
                draft.arc(tail, head, random.capacity(most));
                ends.push(tail as u32);
                degrees[tail] += 1;
            }
        }
    }
    let chosen = Sampler::below(inner).draw(2 * terminals, random);
    for pair in chosen.chunks(2) {
        let (fed, drained) = (1 + pair[0], 1 + pair[1]);
        draft.arc(0, fed, degrees[fed] * most);
        draft.arc(drained, draft.sink(), degrees[drained] * most);
    }
    Ok(draft)
}

/// Each node leads to a lognormal number of distinct random others.
pub(super) fn lognormal(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    let nodes = sizes.at_least("nodes", 2)?;
    let mut draft = Draft::new(nodes, product(&[nodes, 130]))?;
    let mut sampler = Sampler::below(nodes - 1);
    for tail in 0..nodes {
        let degree = exp(LOG_DEGREE.0 + LOG_DEGREE.1 * random.normal()).round() as usize;
        for other in sampler.draw(degree.clamp(1, nodes - 1), random) {
            let head = other + usize::from(other >= tail);
            draft.arc(tail, head, random.capacity(sizes.max_capacity));
        }
    }
    Ok(draft)
}

/// After NETGEN: a skeleton path through every node from source to sink, then random arcs. Two
/// nodes share at most one arc.
pub(super) fn netgen(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    Ok(skeleton_and_rest(sizes, random)?.0)
}

/// A small [`netgen`] graph whose terminals are the two nodes with the most simple paths.
pub(super) fn most_paths(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    let too_large = || {
        Error::Invalid(format!(
            "random counts every simple path to choose its terminals, and stops at \
             {MOST_NODES_TO_COUNT_PATHS} nodes or {MOST_PATHS_TO_COUNT} paths: use netgen"
        ))
    };
    if sizes.nodes > MOST_NODES_TO_COUNT_PATHS {
        return Err(too_large());
    }
    let (mut draft, arcs) = skeleton_and_rest(sizes, random)?;
    let mut onward = vec![0u64; sizes.nodes];
    for (tail, head) in arcs {
        onward[tail as usize] |= 1 << head;
    }
    let (mut budget, mut most) = (MOST_PATHS_TO_COUNT, 0);
    for source in 0..sizes.nodes {
        let mut paths = vec![0; sizes.nodes];
        count_paths(&onward, source, 0, &mut paths, &mut budget).ok_or_else(too_large)?;
        for (sink, &count) in paths.iter().enumerate() {
            if count > most {
                most = count;
                draft.set_terminals(source, sink);
            }
        }
    }
    Ok(draft)
}

/// Counts in `paths` each simple path onward from `node`, by its end. `None` if over `budget`.
fn count_paths(
    onward: &[u64],
    node: usize,
    before: u64,
    paths: &mut [usize],
    budget: &mut usize,
) -> Option<()> {
    let mut open = onward[node] & !before;
    while open != 0 {
        let next = open.trailing_zeros() as usize;
        open &= open - 1;
        paths[next] += 1;
        *budget = budget.checked_sub(1)?;
        count_paths(onward, next, before | 1 << node, paths, budget)?;
    }
    Some(())
}

fn skeleton_and_rest(sizes: &Sizes, random: &mut Random) -> Result<(Draft, Vec<(u32, u32)>)> {
    let nodes = sizes.at_least("nodes", 2)?;
    let (fewest, most) = (nodes - 1, nodes * (nodes - 1) / 2);
    if !(fewest..=most).contains(&sizes.arcs) {
        return Err(Error::Invalid(format!(
            "with {nodes} nodes, --arcs must be from {fewest} to {most}, not {}",
            sizes.arcs
        )));
    }
    let mut draft = Draft::new(nodes, sizes.arcs)?;
    let between = random
        .permutation(nodes - 2)
        .into_iter()
        .map(|node| node + 1);
    let path: Vec<u32> = [0]
        .into_iter()
        .chain(between)
        .chain([nodes as u32 - 1])
        .collect();
    let mut skeleton = path.windows(2).map(|pair| (pair[0], pair[1]));

    let (mut arcs, mut joined) = (Vec::new(), FxHashSet::default());
    while arcs.len() < sizes.arcs {
        let any = || (random.below(nodes) as u32, random.below(nodes) as u32);
        let (tail, head) = skeleton.next().unwrap_or_else(any);
        if tail != head && joined.insert((tail.min(head), tail.max(head))) {
            arcs.push((tail, head));
        }
    }
    arcs.sort_unstable();
    for &(tail, head) in &arcs {
        let capacity = random.capacity(sizes.max_capacity);
        draft.arc(tail as usize, head as usize, capacity);
    }
    Ok((draft, arcs))
}
