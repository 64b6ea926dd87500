//! The [search](crate::parallel::search) for global relabeling, on a region with ports.

use super::effort::Effort;
use crate::comm::Comm;
use crate::flow::sequential;
use crate::model::amount::Amount;
use crate::parallel::search::{Search, Searched};
use crate::regions::RegionGraph;
use crate::run::budget::{Budget, Evidence};

/// The label of a node from which no deficit can be reached. One more still fits.
pub(super) const DEAD: u32 = crate::flow::lane::DEAD;

/// Gives every own node and port its distance to a deficit, or [`DEAD`], as far as any excess lies. Returns
/// whether the budget lasted. Collective.
pub(super) fn label<C: Amount>(
    search: &mut Search,
    comm: &Comm,
    (graph, labels): (&RegionGraph<C>, &mut [u32]),
    budget: &Budget,
) -> bool {
    let mut labelled = Labelled {
        graph,
        labels,
        touched: Vec::new(),
        effort: Effort::default(),
    };
    let front = search.label(comm, &mut labelled, (budget, Evidence::Pulses));
    if let Some(front) = front {
        labels.iter_mut().for_each(|it| *it = front.min(*it));
    }
    front.is_some()
}

struct Labelled<'a, C: Amount> {
    graph: &'a RegionGraph<C>,
    labels: &'a mut [u32],
    /// Ports whose own end has a label that the neighbour has not heard.
    touched: Vec<u32>,
    effort: Effort,
}

impl<C: Amount> Searched for Labelled<'_, C> {
    fn begin(&mut self) -> [Vec<u32>; 2] {
        let residual = &self.graph.residual;
        self.effort.scanned_arcs += self.labels.len();
        self.labels.fill(DEAD);
        let deficits = Vec::from_iter(residual.deficit_nodes());
        (deficits.iter()).for_each(|&node| self.labels[node as usize] = 0);
        [deficits, residual.excess_nodes().collect()]
    }

    fn label(&mut self, node: u32) -> u32 {
        self.labels[node as usize]
    }

    fn lower_tails(&mut self, level: &[u32], label: u32, next: &mut Vec<u32>) -> u32 {
        let (graph, own) = (&self.graph.residual, self.graph.own as u32);
        let is_port = |head: u32| {
            if head >= own {
                self.touched.push(head);
            }
            head >= own
        };
        let [arcs, corrections] =
            sequential::lower_tails(graph, self.labels, (level, label), next, is_port);
        self.effort.visits += level.len();
        self.effort.scanned_arcs += arcs;
        corrections as u32
    }

    fn trade(&mut self, comm: &Comm, lowered: &mut Vec<[u32; 2]>) {
        let (graph, labels) = (self.graph, &mut *self.labels);
        self.effort.news += self.touched.len();
        let own_label = |port| (port, labels[graph.inward(port).head() as usize]);
        for (port, label) in graph.tell(comm, self.touched.drain(..).map(own_label)) {
            labels[port as usize] = label;
            let arc = graph.inward(port);
            if arc.residual < arc.total && labels[arc.head() as usize] > label + 1 {
                labels[arc.head() as usize] = label + 1;
                lowered.push([label + 1, arc.head()]);
            }
        }
    }

    fn charge_to(&mut self, budget: &Budget) {
        self.effort.charge_to(budget);
    }
}
