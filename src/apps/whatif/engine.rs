//! A network under change, with the method that keeps up with it.

use clap::ValueEnum;
use serde_json::{Map, Value};

use super::Change;
use super::art::Art;
use super::fresh::{Baseline, solve_alone};
use super::graph::Graph;
use super::warm::Warm;
use crate::model::tuning::Repairs;
use crate::solve::without_node_limits;
use crate::{Algorithm, Network, Result};

/// How a changed network is solved. All are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Method {
    /// Keep the maximum flow and repair it near the changes
    #[default]
    Warm,
    /// Walk a tree of all simple paths; for small networks only
    Art,
    /// Solve each scenario afresh, with --algorithm
    Scratch,
}

/// How answers came about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Account {
    pub answered: u64,
    /// Those that took a solve of the whole network.
    pub solved_afresh: u64,
    /// `warm`: those that needed no search.
    pub without_search: u64,
    /// `warm`: the work of the searches.
    pub links_searched: u64,
    /// `art`: those where the walk alone reached the maximum.
    pub tree_alone: u64,
}

impl Account {
    pub fn plus(self, other: Self) -> Self {
        let [ours, theirs]: [[u64; 5]; 2] = bytemuck::cast([self, other]);
        bytemuck::cast::<[u64; 5], _>(std::array::from_fn(|at| ours[at] + theirs[at]))
    }
}

#[derive(Debug)]
pub(super) enum Solver {
    Warm(Box<Warm>),
    Art(Box<Art>),
    Scratch,
}

#[derive(Debug)]
pub(crate) struct Engine {
    pub(super) graph: Graph,
    pub(super) solver: Solver,
    /// For fresh solves.
    algorithm: Algorithm,
    pub account: Account,
}

impl Engine {
    /// Solves `network` on this rank, if `method` needs that.
    pub(super) fn alone(network: &Network, method: Method, algorithm: Algorithm) -> Result<Self> {
        let plain = without_node_limits(network)?.into_owned();
        let mut engine = Self::new(Graph::new(plain, network.arc_count()), method, algorithm)?;
        if method == Method::Warm {
            engine.keep(
                Baseline::find(engine.graph.network(), algorithm)?,
                Repairs::default(),
            );
        }
        Ok(engine)
    }

    /// For [`Method::Warm`] it solves afresh until it is given a flow to [`keep`](Self::keep).
    pub(super) fn new(graph: Graph, method: Method, algorithm: Algorithm) -> Result<Self> {
        let solver = match method {
            Method::Art => Solver::Art(Art::new(&graph)?.into()),
            Method::Warm | Method::Scratch => Solver::Scratch,
        };
        Ok(Self {
            graph,
            solver,
            algorithm,
            account: Account::default(),
        })
    }

    /// From now on, repairs this maximum flow of the unchanged network.
    pub(super) fn keep(&mut self, baseline: Baseline, tuning: Repairs) {
        self.solver = Solver::Warm(Warm::new(&self.graph, baseline, tuning).into());
    }

    pub(super) fn method(&self) -> Method {
        match self.solver {
            Solver::Warm(_) => Method::Warm,
            Solver::Art(_) => Method::Art,
            Solver::Scratch => Method::Scratch,
        }
    }

    pub(super) fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    pub(super) fn apply(&mut self, change: Change) -> Result<()> {
        let arcs = self.graph.apply(change)?;
        if let Solver::Warm(warm) = &mut self.solver {
            for arc in arcs {
                warm.follow_capacity(&self.graph, arc);
            }
        }
        Ok(())
    }

    /// The maximum flow with every change so far.
    pub(super) fn value(&mut self) -> Result<u128> {
        self.find_value(true)
    }

    /// Unless the changes `will_stay`, the flow that is kept may be left unfinished.
    fn find_value(&mut self, will_stay: bool) -> Result<u128> {
        let (graph, account) = (&self.graph, &mut self.account);
        account.answered += 1;
        let capped_value = match &mut self.solver {
            Solver::Warm(warm) => {
                let (capped_value, work) = warm.repair(graph, will_stay);
                account.links_searched += work;
                if capped_value.is_none() && will_stay {
                    account.solved_afresh += 1;
                    let baseline = Baseline::find(graph.network(), self.algorithm)?;
                    let value = baseline.value;
                    warm.adopt(graph, baseline);
                    return Ok(value);
                }
                account.without_search += u64::from(work == 0 && capped_value.is_some());
                capped_value
            }
            Solver::Art(art) => {
                let (capped_value, by_tree_alone) = art.solve(graph);
                account.tree_alone += u64::from(by_tree_alone);
                Some(capped_value)
            }
            Solver::Scratch => None,
        };
        if let Some(value) = capped_value.and_then(|value| graph.true_value(value)) {
            return Ok(value);
        }
        account.solved_afresh += 1;
        Ok(solve_alone(graph.network(), self.algorithm, false)?.value)
    }

    /// Takes back every change.
    pub(super) fn reset(&mut self) {
        self.graph.reset();
        if let Solver::Warm(warm) = &mut self.solver {
            warm.reset();
        }
    }

    /// The maximum flow with `changes`, which it then takes back.
    pub(super) fn value_with(&mut self, changes: &[Change]) -> Result<u128> {
        let applied = changes.iter().try_for_each(|&change| self.apply(change));
        let value = applied.and_then(|()| self.find_value(false));
        self.reset();
        value
    }

    /// The parts of `account` that the method has, and its size, as keys of the JSON output.
    pub fn describe(&self, account: Account) -> Map<String, Value> {
        let mut details = Map::new();
        let mut note = |key: &str, count: u64| details.insert(key.into(), count.into());
        note("answered", account.answered);
        note("solved_afresh", account.solved_afresh);
        let mut bytes = self.graph.bytes();
        match &self.solver {
            Solver::Warm(warm) => {
                note("without_search", account.without_search);
                note("links_searched", account.links_searched);
                bytes += warm.bytes();
            }
            Solver::Art(art) => {
                note("tree_alone", account.tree_alone);
                bytes += art.describe(&mut details);
            }
            Solver::Scratch => {}
        }
        details.insert("kept_bytes".into(), bytes.into());
        details
    }
}
