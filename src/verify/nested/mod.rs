//! Checks a chain of nested minimum cuts, with two flows however long the chain is.
//!
//! The nodes between two cuts are a *shell*. Count each arc to a later shell as full, and each to an
//! earlier one as empty. That prices the cuts of the chain rightly, no cut too high, and leaves the
//! shells independent. So the chain is right if each shell, alone, wants none of its nodes at its
//! lower parameter, and all of them at its upper one. One flow shows the first for all shells, and
//! another the second. They come from a solver, but are checked here like any other.

mod answers;

pub(crate) use answers::{VERSION, closure, densest, parametric};

use crate::model::amount::INFINITE;
use crate::model::network::NodeIds;
use crate::model::ratio::Ratio;
use crate::support::adjacency::Adjacency;
use crate::{Error, Network, Result, Solution};

/// Finds a maximum flow, with the flow on each arc.
pub(crate) type Solver<'a> = &'a dyn Fn(&Network) -> Result<Solution>;

/// The excess of a node is its base, and the parameter times its slope.
struct Chain {
    bases: Vec<i128>,
    slopes: Vec<i128>,
    arcs: Vec<(u32, u32, u128)>,
    /// That of each node.
    shells: Vec<u32>,
    /// That of each shell.
    claims: Vec<Claim>,
}

#[derive(Clone, Copy, Default)]
struct Claim {
    /// A parameter at which the smallest source side holds none of the shell.
    none_at: Option<Ratio>,
    /// One at which it holds all, or does so just above it.
    all_at: Option<Ratio>,
    is_just_above: bool,
}

#[derive(Clone, Copy, Debug)]
enum Fault {
    /// An infinite arc leads from the first node to the second, which is in a later shell.
    Open(u32, u32),
    /// The node, with some others, belongs in an earlier shell, or in a later one.
    Late(u32),
    Early(u32),
}

fn too_long() -> Error {
    Error::Invalid("checking this answer needs numbers of more than 128 bits".into())
}

impl Chain {
    fn fault(mut self, solver: Solver) -> Result<Option<Fault>> {
        let shell = |node: u32| self.shells[node as usize];
        for &(tail, head, capacity) in self.arcs.iter().filter(|it| shell(it.0) < shell(it.1)) {
            if capacity == INFINITE {
                return Ok(Some(Fault::Open(tail, head)));
            }
            for (node, sign) in [(tail, -1), (head, 1)] {
                let base = &mut self.bases[node as usize];
                let sum = i128::try_from(capacity).ok();
                *base = (sum.and_then(|it| base.checked_add(sign * it))).ok_or_else(too_long)?;
            }
        }
        self.arcs.retain(|arc| shell(arc.0) == shell(arc.1));
        let claim = |node: usize| self.claims[self.shells[node] as usize];
        let (excesses, _) = self.drained(|node| claim(node).none_at, solver)?;
        if let Some(node) = excesses.iter().position(|&it| it > 0) {
            return Ok(Some(Fault::Late(node as u32)));
        }
        let (excesses, open) = self.drained(|node| claim(node).all_at, solver)?;
        let is_fed = |&node: &usize| {
            excesses[node] > 0 || claim(node).is_just_above && self.slopes[node] > 0
        };
        let fed = (0..excesses.len()).filter(is_fed).map(|it| it as u32);
        let is_reached = Adjacency::new(excesses.len(), open.iter().copied()).reached_from(fed);
        let is_left = |&node: &usize| {
            claim(node).all_at.is_some() && (excesses[node] < 0 || !is_reached[node])
        };
        let left = (0..excesses.len()).find(is_left);
        Ok(left.map(|node| Fault::Early(node as u32)))
    }

    /// The excesses and the arcs with room that a maximum flow leaves, where each node has the
    /// parameter that `at` gives, or takes no part.
    #[allow(clippy::type_complexity, reason = "the two are named above")]
    fn drained(
        &self,
        at: impl Fn(usize) -> Option<Ratio>,
        solver: Solver,
    ) -> Result<(Vec<i128>, Vec<(u32, u32)>)> {
        let count = self.bases.len();
        let (source, sink) = (count as u32, count as u32 + 1);
        let mut network = Network {
            ids: NodeIds::counted_from_one(count + 2),
            sources: vec![source],
            sinks: vec![sink],
            ..Network::default()
        };
        let mut add = |tail, head, capacity| {
            network.tails.push(tail);
            network.heads.push(head);
            network.capacities.push(capacity);
        };
        for &(tail, head, capacity) in &self.arcs {
            match at(tail as usize).map(|it| capacity.saturating_mul(it.below as u128)) {
                Some(INFINITE) if capacity != INFINITE => return Err(too_long()),
                Some(scaled) => add(tail, head, scaled),
                None => {}
            }
        }
        let mut excesses = vec![0; count];
        for (node, at) in (0..count).filter_map(|node| Some((node, at(node)?))) {
            let base = self.bases[node].checked_mul(at.below);
            let terms = base.zip(self.slopes[node].checked_mul(at.above));
            excesses[node] = (terms.and_then(|it| it.0.checked_add(it.1))).ok_or_else(too_long)?;
            match excesses[node] {
                excess @ 1.. => add(source, node as u32, excess as u128),
                deficit => add(node as u32, sink, deficit.unsigned_abs()),
            }
        }
        let mut open = Vec::new();
        if network.arc_count() == 0 {
            return Ok((excesses, open));
        }
        let flows = solver(&network)?.flows.unwrap_or_default();
        for ((tail, head, capacity), flow) in network.indexed_arcs().zip(flows.iter()) {
            if tail != source && head != sink {
                // Any flow within the capacities proves what it shows.
                let flow = flow.min(capacity);
                excesses[tail as usize] -= flow as i128;
                excesses[head as usize] += flow as i128;
                open.extend((flow < capacity).then_some((tail, head)));
                open.extend((flow > 0).then_some((head, tail)));
            }
        }
        Ok((excesses, open))
    }
}
