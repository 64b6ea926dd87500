//! The library's way to many cuts. Of the [`Options`], only `threads` counts here.

use super::tree::Tree;
use super::{global, pairs};
use crate::apps::batch::Journal;
use crate::comm::{self, Comm};
use crate::{Error, Network, NodeId, Options, Quantity, Result, Solution};

/// Runs `job` on threads. Rank 0 is given the network, and its result is returned.
fn on_threads<T: Send>(
    network: &Network,
    options: &Options,
    job: impl Fn(&Comm, Option<&Network>) -> Result<T> + Sync,
) -> Result<T> {
    network.require_one_scale()?;
    let job = |comm: &Comm| job(comm, comm.is_root().then_some(network));
    comm::first_cause(comm::run_threads(options.threads, job)?)
}

/// The maximum flow from each source to its sink, on [`Options::threads`] threads. The network's
/// own terminals do not count. Fails if a node is unknown, or is paired with itself.
///
/// ```
/// let mut builder = tsdpa::NetworkBuilder::new();
/// builder.arc(1, 2, 5).arc(2, 3, 4).arc(3, 1, 7);
/// let values = tsdpa::pair_values(&builder.build()?, [(1, 3), (3, 2)], &Default::default())?;
/// assert_eq!(values, [4.into(), 5.into()]);
/// # Ok::<(), tsdpa::Error>(())
/// ```
pub fn pair_values(
    network: &Network,
    pairs: impl IntoIterator<Item = (impl Into<NodeId>, impl Into<NodeId>)>,
    options: &Options,
) -> Result<Vec<Quantity>> {
    let index = network.ids.index();
    let find = |id: NodeId| index.require(&id.to_string());
    let pairs = pairs
        .into_iter()
        .map(|(source, sink)| pairs::pair(network, find(source.into())?, find(sink.into())?));
    let pairs: Vec<_> = pairs
        .collect::<std::result::Result<_, _>>()
        .map_err(Error::Invalid)?;
    let mut network = network.clone();
    (network.sources, network.sinks) = Default::default();
    let values = on_threads(&network, options, |comm, network| {
        let pairs = network.map_or(&[][..], |_| &pairs);
        pairs::values(comm, network, pairs, &mut Journal::default())
    })?;
    Ok(values
        .into_iter()
        .map(|units| Quantity::scaled(units, network.decimals))
        .collect())
}

/// The edges of a Gomory-Hu tree, found on [`Options::threads`] threads. The least edge on the path
/// between two nodes is their minimum cut, and parts the tree into its two sides.
///
/// Fails if a node has a capacity, or if the capacity between two nodes depends on the direction.
pub fn cut_tree(network: &Network, options: &Options) -> Result<Vec<(NodeId, NodeId, Quantity)>> {
    let (tree, ids) = (on_threads(network, options, Tree::of)?, &network.ids);
    let edge = |(node, parent, units)| {
        (
            ids.id(node),
            ids.id(parent),
            Quantity::scaled(units, network.decimals),
        )
    };
    Ok(tree.edges().map(edge).collect())
}

/// The least cut over all pairs of nodes, found on [`Options::threads`] threads. The solution has a
/// value and, unless that is unbounded, a cut; it has no flows and no statistics.
///
/// Fails if a node has a capacity, or if there are fewer than two nodes.
pub fn global_cut(network: &Network, options: &Options) -> Result<Solution> {
    Ok(on_threads(network, options, global::least_cut)?.expect("rank 0 holds the solution"))
}
