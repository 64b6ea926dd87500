//! The one message that a rank trades with each neighbour after a pulse.
//!
//! The paper relabels in a phase of its own, after the pushes have arrived. Here one message does
//! both. A push that meets a node which has meanwhile risen too far would leave a residual arc that
//! descends more than one label. Both ranks see that from the same two labels, so the one ignores the
//! push and the other takes it back.

use bytemuck::{Pod, Zeroable};

use super::effort::Effort;
use crate::comm::Comm;
use crate::model::amount::{Amount, Number};
use crate::regions::RegionGraph;

/// What a rank tells a neighbour about one link.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Update<C> {
    link: u32,
    /// The label of the sender's end.
    label: u32,
    pushed: C,
}

/// What has changed at the border since the last trade. Nothing is listed twice.
pub(super) struct News<C> {
    /// Own nodes with new labels.
    pub raised: Vec<u32>,
    /// Ports that hold flow for a neighbour.
    pub loaded: Vec<u32>,
    updates: Vec<Vec<Update<C>>>,
}

impl<C: Amount> News<C> {
    pub fn new(graph: &RegionGraph<C>) -> Self {
        Self {
            raised: Vec::new(),
            loaded: Vec::new(),
            updates: vec![Vec::new(); graph.neighbours.len()],
        }
    }

    /// Brings the links and the labels of the `ports` up to date, given those of the `own` nodes.
    /// Returns the excess that own nodes are to gain. Collective.
    pub fn trade(
        &mut self,
        comm: &Comm,
        graph: &mut RegionGraph<C>,
        (own, ports): (&[u32], &mut [u32]),
        effort: &mut Effort,
    ) -> Vec<(u32, C::Excess)> {
        self.write_updates(graph, own);
        effort.news += self.updates.iter().map(Vec::len).sum::<usize>();
        let (messages, mut gains) = (graph.neighbours.exchange(comm, &self.updates), Vec::new());
        for (neighbour, message) in messages.iter().enumerate() {
            for &Update::<C> {
                link,
                label,
                pushed,
            } in message.items()
            {
                let port = graph.port(neighbour, link);
                ports[port as usize - own.len()] = label;
                let node = graph.inward(port).head();
                if pushed > C::ZERO && own[node as usize] <= label + 1 {
                    graph.send_inward(port, pushed);
                    gains.push((node, pushed.widen()));
                }
            }
        }
        while let Some(port) = self.loaded.pop() {
            let pushed = std::mem::take(&mut graph.residual.excess[port as usize]);
            let node = graph.inward(port).head();
            if ports[port as usize - own.len()] > own[node as usize] + 1 {
                graph.send_inward(port, whole(pushed));
                gains.push((node, pushed));
            }
        }
        gains
    }

    /// One update for each link that carries new flow or whose own end has a new label.
    fn write_updates(&mut self, graph: &RegionGraph<C>, labels: &[u32]) {
        self.updates.iter_mut().for_each(Vec::clear);
        let raised = self.raised.drain(..).flat_map(|node| graph.ports_of(node));
        let unloaded = raised.filter(|&port| graph.residual.excess[port as usize] == Number::ZERO);
        for port in unloaded.chain(self.loaded.iter().copied()) {
            let (neighbour, link) = graph.link(port);
            self.updates[neighbour].push(Update {
                link,
                label: labels[graph.inward(port).head() as usize],
                pushed: whole(graph.residual.excess[port as usize]),
            });
        }
    }
}

/// What a port holds. It came over one link, so it fits that link's width.
fn whole<C: Amount>(excess: C::Excess) -> C {
    C::saturating_from(excess.to_u128())
}
