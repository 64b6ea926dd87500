//! A small copy of one neighbourhood of a graph, on which to try a method out.

use rustc_hash::FxHashMap;

use super::Residual;
use crate::model::amount::Amount;

impl<C: Amount> Residual<C> {
    /// The nodes nearest `centre` that together have at most `most_arcs` arcs, with their excess
    /// and the arcs between them. They keep their order.
    pub(in crate::flow) fn window(&self, centre: u32, most_arcs: usize) -> Self {
        let mut nodes = vec![centre];
        let mut names = FxHashMap::from_iter([(centre, 0)]);
        let (mut next, mut size) = (0, self.arcs_of(centre).len());
        while size <= most_arcs
            && let Some(&node) = nodes.get(next)
        {
            next += 1;
            for arc in &self.arcs[self.arcs_of(node)] {
                if size <= most_arcs && arc.total != C::ZERO && names.insert(arc.head, 0).is_none()
                {
                    nodes.push(arc.head);
                    size += self.arcs_of(arc.head).len();
                }
            }
        }
        nodes.sort_unstable();
        names.extend(nodes.iter().copied().zip(0..));
        let mut pairs = Vec::new();
        for (tail, &node) in (0..).zip(&nodes) {
            for arc in &self.arcs[self.arcs_of(node)] {
                let flow = arc.reverse_residual();
                if (arc.residual, arc.head) > (flow, node)
                    && let Some(&head) = names.get(&arc.head)
                {
                    pairs.push((tail, head, arc.total, flow));
                }
            }
        }
        let excess = nodes.iter().map(|&node| self.excess[node as usize]);
        Self::build_with_flows(excess.collect(), pairs.into_iter(), false).0
    }
}
