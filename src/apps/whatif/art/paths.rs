//! Every simple path from a source to a sink, shortest first, and which of them use each arc.

use crate::apps::whatif::graph::{Graph, arc_of, is_forward};
use crate::flow::problem::{Role, roles};
use crate::{Error, Result};

/// With [`MAX_PATHS`], this keeps the table of arcs by paths within 125 MB.
const MAX_ARCS: usize = 2_000;
const MAX_PATHS: usize = 500_000;
/// Dead ends can take exponential time and yield no path. This many steps take under a second.
const MAX_STEPS: usize = 30_000_000;

/// A set of paths or of arcs, one bit each.
pub(super) type Bits = Vec<u64>;

#[derive(Debug)]
pub(super) struct Paths {
    /// The arcs of path `p` are `arcs[starts[p]..starts[p + 1]]`.
    starts: Vec<u32>,
    arcs: Vec<u16>,
    /// For each arc, the paths that use it.
    pub users: Vec<Bits>,
}

impl Paths {
    /// Leaves out arcs without capacity, and paths with a terminal inside.
    pub fn list(graph: &Graph) -> Result<Self> {
        let arc_count = graph.network().arc_count();
        if arc_count > MAX_ARCS {
            return Err(too_large(format!("it has more than {MAX_ARCS} arcs")));
        }
        let by_length = search(graph)?;
        let found = || {
            let groups = by_length.iter().enumerate().skip(1);
            groups.flat_map(|(length, arcs)| arcs.chunks(length))
        };
        let mut paths = Self {
            starts: vec![0],
            arcs: by_length.concat(),
            users: vec![vec![0; found().count().div_ceil(64)]; arc_count],
        };
        for (index, path) in found().enumerate() {
            paths.starts.push(paths.starts[index] + path.len() as u32);
            for &arc in path {
                paths.users[usize::from(arc)][index / 64] |= 1 << (index % 64);
            }
        }
        Ok(paths)
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn get(&self, path: u32) -> &[u16] {
        &self.arcs[self.starts[path as usize] as usize..self.starts[path as usize + 1] as usize]
    }

    pub fn bytes(&self) -> usize {
        let users: usize = self.users.iter().map(|set| size_of_val(&set[..])).sum();
        size_of_val(&self.starts[..]) + size_of_val(&self.arcs[..]) + users
    }
}

/// For each length, the paths of that length end to end.
fn search(graph: &Graph) -> Result<Vec<Vec<u16>>> {
    let network = graph.network();
    let roles = roles(network.node_count(), &network.sources, &network.sinks);
    let mut is_barred = vec![true; roles.len()];
    let mut stack = network.sinks.clone();
    stack.iter().for_each(|&it| is_barred[it as usize] = false);
    while let Some(node) = stack.pop() {
        for link in graph.links(node) {
            let tail = link.neighbour as usize;
            let enters = !is_forward(link.step) && graph.capacity(arc_of(link.step)) > 0;
            if enters && roles[tail] == Role::Inner && std::mem::take(&mut is_barred[tail]) {
                stack.push(link.neighbour);
            }
        }
    }

    let mut by_length = vec![Vec::new(); network.arc_count() + 1];
    let (mut path, mut count, mut steps) = (Vec::new(), 0, 0);
    let onward = |node| {
        let links = graph.links(node).iter();
        links.filter(|link| is_forward(link.step) && graph.capacity(arc_of(link.step)) > 0)
    };
    for &source in &network.sources {
        let mut stack = vec![onward(source)];
        while let Some(links) = stack.last_mut() {
            let Some(link) = links.next() else {
                stack.pop();
                if let Some(arc) = path.pop() {
                    is_barred[network.heads[usize::from(arc)] as usize] = false;
                }
                continue;
            };
            let (arc, head) = (arc_of(link.step) as u16, link.neighbour as usize);
            if roles[head] == Role::Sink {
                by_length[path.len() + 1].extend(path.iter().chain([&arc]));
                (count, steps) = (count + 1, steps + path.len());
            } else if !std::mem::replace(&mut is_barred[head], true) {
                path.push(arc);
                stack.push(onward(link.neighbour));
                steps += graph.links(link.neighbour).len();
            }
            if count > MAX_PATHS {
                let cause = format!("it has more than {MAX_PATHS} simple paths");
                return Err(too_large(cause));
            } else if steps > MAX_STEPS {
                let cause = format!("listing its simple paths takes more than {MAX_STEPS} steps");
                return Err(too_large(cause));
            }
        }
    }
    Ok(by_length)
}

fn too_large(cause: String) -> Error {
    Error::Invalid(format!(
        "the network is too large for --method art: {cause}; use --method warm"
    ))
}
