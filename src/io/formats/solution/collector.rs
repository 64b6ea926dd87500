//! From a saved solution, in any format, to the arcs and nodes of its network.
//!
//! A file that cannot be parsed is bad input. One that parses but does not fit the network is a
//! wrong solution. Whether it is a maximum flow is not judged here.

use rustc_hash::FxHashMap;

use super::pieces::VERSION;
use crate::io::formats::text::quoted;
use crate::model::amount::{Amounts, INFINITE};
use crate::model::network::{AmountColumn, IdIndex, sorted_set};
use crate::model::quantity::BadNumber;
use crate::model::solution::Cut;
use crate::model::sum::Sum;
use crate::{Error, Network, Quantity, Result, Solution};

/// What a solution gives in place of a value that is not proven.
#[derive(Clone, Copy)]
pub(super) enum Bound {
    Lower,
    Upper,
}

/// Takes the statements of a file one by one.
pub(super) struct Collector<'a> {
    file: String,
    /// The line being read, in a format that has lines.
    pub line: Option<u64>,
    network: &'a Network,
    index: IdIndex<'a>,
    reads_cut: bool,
    value: Option<Quantity>,
    /// The value in full, if it or the network does not fit one scale.
    sum: Option<Sum>,
    bounds: [Option<Quantity>; 2],
    /// In the file's order.
    flows: Option<AmountColumn>,
    /// From the first flow that is out of input order: the arc of each, and the arcs still free.
    shuffled: Option<(Vec<u32>, ArcPool)>,
    cut: Option<Cut>,
    /// The arcs that the cut could still name.
    uncut: Option<ArcPool>,
}

/// Arcs by their ends, last in input order first.
struct ArcPool(FxHashMap<(u32, u32), Vec<u32>>);

impl ArcPool {
    fn new(network: &Network, arcs: impl DoubleEndedIterator<Item = usize>) -> Self {
        let mut pool: FxHashMap<_, Vec<u32>> = FxHashMap::default();
        for arc in arcs.rev() {
            pool.entry((network.tails[arc], network.heads[arc]))
                .or_default()
                .push(arc as u32);
        }
        Self(pool)
    }

    /// Takes the first arc between `ends` that `fits`, or else the first of all.
    fn take(&mut self, ends: (u32, u32), fits: impl Fn(u32) -> bool) -> Option<u32> {
        let arcs = self.0.get_mut(&ends)?;
        let place = arcs
            .iter()
            .rposition(|&arc| fits(arc))
            .or(arcs.len().checked_sub(1))?;
        Some(arcs.remove(place))
    }
}

fn capacity_of(network: &Network, arc: u32) -> Quantity {
    network.quantity(network.capacities.get(arc as usize))
}

impl<'a> Collector<'a> {
    pub fn new(file: String, network: &'a Network, reads_cut: bool) -> Self {
        let index = network.ids.index();
        Self {
            file,
            line: None,
            network,
            index,
            reads_cut,
            value: None,
            sum: None,
            bounds: [None; 2],
            flows: None,
            shuffled: None,
            cut: None,
            uncut: None,
        }
    }

    fn malformed(&self, cause: impl Into<String>) -> Error {
        Error::input(&self.file, self.line, cause)
    }

    fn wrong(&self, cause: impl Into<String>) -> Error {
        Error::Wrong(self.malformed(cause).to_string())
    }

    fn node(&self, id: &str) -> Result<u32> {
        self.index.require(id).map_err(|cause| self.wrong(cause))
    }

    fn number(&self, text: &str, what: impl Fn() -> String) -> Result<Quantity> {
        Quantity::parse(text.as_bytes(), None).map_err(|why| match why {
            BadNumber::Negative => self.wrong(format!("{} is negative: {text}", what())),
            BadNumber::Malformed => {
                self.malformed(format!("{} is not a number: {}", what(), quoted(text)))
            }
            _ => self.malformed(format!("{} needs more than 38 digits", what())),
        })
    }

    pub fn version(&self, version: &str) -> Result<()> {
        match version.trim_matches('"').trim_end_matches(".0").parse() {
            Ok(1..=VERSION) => Ok(()),
            _ => Err(self.malformed(format!(
                "the solution has version {}, and this tsdpa reads up to {VERSION}; upgrade to read it",
                quoted(version)
            ))),
        }
    }

    pub fn value(&mut self, text: &str) -> Result<()> {
        let short = Quantity::parse(text.as_bytes(), None).ok();
        let units = short.and_then(|it| it.units_at(it.decimals().max(self.network.decimals)));
        let is_long = self.network.wide.is_some() || units.is_none();
        self.sum = is_long.then(|| Sum::parse(text)).flatten();
        let value = match &self.sum {
            Some(sum) => sum.nearest_quantity(),
            None => self.number(text, || "the value".into())?,
        };
        match self.value.replace(value) {
            Some(_) => Err(self.malformed("there is a second value")),
            None => Ok(()),
        }
    }

    pub fn bound(&mut self, bound: Bound, text: &str) -> Result<()> {
        let number = self.number(text, || "the bound".into())?;
        match self.bounds[bound as usize].replace(number) {
            Some(_) => Err(self.malformed("this bound is given twice")),
            None => Ok(()),
        }
    }

    /// Announces `count` calls of [`next_flow`](Self::next_flow).
    pub fn expect_flows(&mut self, count: usize) -> Result<()> {
        let arcs = self.network.arc_count();
        if count != arcs {
            return Err(self.wrong(format!(
                "there are {count} flows, but the network has {arcs} arcs"
            )));
        }
        self.flows = Some(AmountColumn::with_capacity(count));
        Ok(())
    }

    /// The flows of all arcs at once.
    #[cfg(feature = "hdf5")]
    pub fn all_flows(&mut self, flows: AmountColumn) -> Result<()> {
        if let Some(arc) = flows.amounts.iter().position(|flow| flow == INFINITE) {
            return Err(self.wrong(format!("element {arc} of flows is infinite")));
        }
        self.flows = Some(flows);
        Ok(())
    }

    fn flow_count(&self) -> usize {
        self.flows.as_ref().map_or(0, |flows| flows.amounts.len())
    }

    /// The flow on the next arc in input order.
    pub fn next_flow(&mut self, flow: &str) -> Result<()> {
        let (arc, network) = (self.flow_count(), self.network);
        self.push_flow((network.tails[arc], network.heads[arc]), flow)
            .map(drop)
    }

    fn push_flow(&mut self, (tail, head): (u32, u32), text: &str) -> Result<Quantity> {
        let ids = &self.network.ids;
        let what = || {
            format!(
                "the flow on the arc from {} to {}",
                ids.word(tail),
                ids.word(head)
            )
        };
        let flow = self.number(text, what)?;
        if flow.is_unbounded() {
            return Err(self.wrong(format!("{} is infinite", what())));
        }
        let pushed = self.flows.get_or_insert_default().push(flow);
        pushed
            .map(|()| flow)
            .map_err(|_| self.malformed("the flows span more than 38 digits"))
    }

    /// The flow on an arc from `tail` to `head`. Other solvers list arcs in another order, or leave
    /// out those without flow.
    pub fn flow_between(&mut self, tail: &str, head: &str, flow: &str) -> Result<()> {
        let (ends, next, network) = (
            (self.node(tail)?, self.node(head)?),
            self.flow_count(),
            self.network,
        );
        let flow = self.push_flow(ends, flow)?;
        let is_next = network.tails.get(next) == Some(&ends.0) && network.heads[next] == ends.1;
        if is_next && self.shuffled.is_none() {
            return Ok(());
        }
        let rest = || (Vec::new(), ArcPool::new(network, next..network.arc_count()));
        let (arcs, free) = self.shuffled.get_or_insert_with(rest);
        let Some(arc) = free.take(ends, |arc| capacity_of(network, arc) >= flow) else {
            return Err(self.no_arc("a flow", ends));
        };
        arcs.push(arc);
        Ok(())
    }

    fn no_arc(&self, what: &str, (tail, head): (u32, u32)) -> Error {
        let (tail, head) = (self.network.ids.word(tail), self.network.ids.word(head));
        self.wrong(format!("there is {what} from {tail} to {head}, but the network has no such arc, or fewer of them"))
    }

    /// Announces a cut, and returns it if it is to be read.
    pub fn expect_cut(&mut self) -> Option<&mut Cut> {
        let empty = || Cut {
            source_side: vec![false; self.network.node_count()],
            ..Cut::default()
        };
        self.reads_cut.then(|| self.cut.get_or_insert_with(empty))
    }

    pub fn source_side(&mut self, id: &str) -> Result<()> {
        let node = self.node(id)?;
        if let Some(cut) = self.expect_cut() {
            cut.source_side[node as usize] = true;
        }
        Ok(())
    }

    pub fn cut_arc(&mut self, tail: &str, head: &str, capacity: &str) -> Result<()> {
        if self.expect_cut().is_none() {
            return Ok(());
        }
        let (ends, network) = ((self.node(tail)?, self.node(head)?), self.network);
        let stated = self.number(capacity, || "the capacity".into())?;
        let cut = self.cut.as_mut().expect("the cut was announced");
        let leaves = |&arc: &usize| {
            cut.source_side[network.tails[arc] as usize]
                && !cut.source_side[network.heads[arc] as usize]
        };
        let all = || 0..network.arc_count();
        let fits = |arc| capacity_of(network, arc) == stated;
        // A right cut names only arcs that leave its side. The others are indexed if it comes to that.
        let uncut = self
            .uncut
            .get_or_insert_with(|| ArcPool::new(network, all().filter(leaves)));
        if !uncut.0.contains_key(&ends) {
            let taken = sorted_set(cut.arcs.clone());
            *uncut = ArcPool::new(
                network,
                all().filter(|&arc| taken.binary_search(&(arc as u32)).is_err()),
            );
        }
        let Some(arc) = uncut.take(ends, fits) else {
            return Err(self.no_arc("a cut arc", ends));
        };
        cut.arcs.push(arc);
        let what = || {
            format!(
                "the arc from {} to {}",
                network.ids.word(ends.0),
                network.ids.word(ends.1)
            )
        };
        self.check_capacity(stated, capacity_of(network, arc), what)
    }

    pub fn cut_node(&mut self, id: &str, limit: &str) -> Result<()> {
        let (node, network) = (self.node(id)?, self.network);
        let Some(cut) = self.expect_cut() else {
            return Ok(());
        };
        cut.nodes.push(node);
        let actual = network.quantity(network.node_limit(node).unwrap_or(INFINITE));
        let stated = self.number(limit, || "the capacity".into())?;
        self.check_capacity(stated, actual, || {
            format!("node {}", network.ids.word(node))
        })
    }

    fn check_capacity(
        &self,
        stated: Quantity,
        actual: Quantity,
        what: impl Fn() -> String,
    ) -> Result<()> {
        match stated == actual {
            true => Ok(()),
            false => Err(self.wrong(format!(
                "the cut gives {} capacity {stated}, but it has {actual}",
                what()
            ))),
        }
    }

    pub fn finish(mut self) -> Result<Solution> {
        self.line = None;
        let (lower, value) = match (self.value, self.bounds) {
            (Some(value), [None, None]) => (None, value),
            (None, [Some(lower), Some(upper)]) => (Some(lower), upper),
            (None, [None, None]) => {
                return Err(self.malformed("the solution has no value: no line s VALUE"));
            }
            _ => return Err(self.malformed("a solution has either its value or both bounds")),
        };
        if let Some(cut) = &mut self.cut {
            cut.arcs.sort_unstable();
            cut.nodes.sort_unstable();
        }
        if let Some(sum) = self.sum.take_if(|_| self.flows.is_none()) {
            let mut solution = Solution::default();
            solution.set_sum(sum);
            solution.cut = self.cut;
            return Ok(solution);
        }
        self.network.require_one_scale()?;
        let (mut flows, arcs) = (self.flows.take(), self.network.arc_count());
        if arcs == 0 && !value.is_unbounded() {
            flows.get_or_insert_default();
        }
        let decimals = flows.as_ref().map_or(0, |flows| flows.decimals);
        let decimals = decimals.max(value.decimals()).max(self.network.decimals);
        let decimals = decimals.max(lower.map_or(0, Quantity::decimals));
        let is_scaled = flows
            .as_mut()
            .is_none_or(|flows| flows.rescale(decimals).is_ok());
        let scale = |number: Quantity| {
            let units = number
                .units_at(decimals)
                .filter(|_| is_scaled && self.sum.is_none());
            units.ok_or_else(|| self.malformed("its numbers span more than 38 digits"))
        };
        let (value, lower) = (scale(value)?, lower.map(scale).transpose()?);
        let shuffled = self.shuffled.map(|(arcs, _)| arcs).unwrap_or_default();
        let flows = flows.map(|flows| in_input_order(flows.amounts, &shuffled, arcs));
        Ok(Solution {
            value,
            lower,
            decimals,
            flows,
            cut: self.cut,
            ..Solution::default()
        })
    }
}

/// One flow for each of `arcs`, from `flows` whose last ones belong to the arcs `shuffled`.
fn in_input_order(flows: Amounts, shuffled: &[u32], arcs: usize) -> Amounts {
    let in_order = flows.len() - shuffled.len();
    if in_order == arcs {
        return flows;
    }
    let mut placed = vec![0; arcs];
    let places = (0..in_order).chain(shuffled.iter().map(|&arc| arc as usize));
    places
        .zip(flows.iter())
        .for_each(|(arc, flow)| placed[arc] = flow);
    placed.into_iter().collect()
}
