//! Every breakpoint of a network in which some nodes have one more arc from the source, whose
//! capacity is the parameter times their slope.

use super::driver::{Driver, Goal};
use super::piece::{Link, Node, Piece};
use super::{LIMIT, too_long};
use crate::apps::cuts::refuse_node_limits;
use crate::comm::Comm;
use crate::flow::problem::Role;
use crate::model::amount::INFINITE;
use crate::model::ratio::{Fraction, Ratio};
use crate::model::signed::Signed;
use crate::model::tuning::OneCore;
use crate::support::adjacency::Adjacency;
use crate::{Error, Network, Result};

/// The value of the maximum flow and the smallest source side, for every parameter from 0 up.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    /// The source side at 0.
    pub start: Vec<u32>,
    /// The first is at 0, and may have no nodes. The others are the breakpoints, ascending.
    pub corners: Vec<Corner>,
}

#[derive(Clone, Debug)]
pub(crate) struct Corner {
    pub at: Fraction,
    pub value: Fraction,
    /// That of the value from here to the next corner.
    pub slope: Fraction,
    /// Those on the source side above `at`, but not at it. They ascend.
    pub nodes: Vec<u32>,
}

/// The curve of rank 0's network, with a slope of 0 or more for each node. Collective.
pub(crate) fn curve(
    comm: &Comm,
    problem: Option<(&Network, &Signed)>,
    tuning: &OneCore,
) -> Result<Option<Curve>> {
    let ends = problem.map(|(network, slopes)| ends(network, slopes, tuning));
    let (is_inside, open) = comm.agree(ends.transpose())?.unzip();
    let mut driver = Driver::new(Goal::Every, tuning);
    driver.pieces = open.unwrap_or_default();
    let joins = driver.finish(comm)?;
    let Some(((network, slopes), is_inside)) = problem.zip(is_inside) else {
        return Ok(None);
    };
    let nodes = 0..network.node_count() as u32;
    let (start, rest): (Vec<_>, Vec<_>) = nodes.partition(|&node| is_inside[node as usize]);
    let slope_of = |nodes: &[u32]| {
        nodes
            .iter()
            .map(|&it| slopes.get(it as usize))
            .sum::<i128>()
    };
    let arcs = network.indexed_arcs();
    let cut = arcs.filter(|arc| is_inside[arc.0 as usize] && !is_inside[arc.1 as usize]);
    let (mut intercept, mut slope) = (cut.map(|arc| arc.2 as i128).sum(), slope_of(&rest));
    let mut groups = Vec::from_iter(joins.groups().chain([(Ratio::ZERO, &[][..])]));
    groups.sort_unstable_by_key(|group| group.0);
    let places = [network.decimals, slopes.decimals].map(|it| it as i32);
    let corner = |groups: &[(Ratio, &[u32])]| {
        let mut nodes = Vec::from_iter(groups.iter().flat_map(|group| group.1).copied());
        nodes.sort_unstable();
        let (at, lost) = (groups[0].0, slope_of(&nodes));
        (intercept, slope) = (intercept + lost / at.below * at.above, slope - lost);
        Corner {
            at: Fraction::from(at).shifted(places[1] - places[0]),
            value: Fraction::on_line(intercept, slope, at).shifted(-places[0]),
            slope: Fraction::new(slope, 1).shifted(-places[1]),
            nodes,
        }
    };
    let corners = groups.chunk_by(|one, other| one.0 == other.0).map(corner);
    let corners = corners.collect();
    Ok(Some(Curve { start, corners }))
}

/// The source side at 0, and the pieces that join later.
fn ends(network: &Network, slopes: &Signed, tuning: &OneCore) -> Result<(Vec<bool>, Vec<Piece>)> {
    refuse_node_limits(network, "a parametric cut")?;
    let finite = network.capacities.iter().filter(|&it| it != INFINITE);
    if finite.fold(slopes.bulk(), u128::saturating_add) >= LIMIT {
        return Err(too_long());
    }
    let roles = roles(network)?;
    let mut piece = inner_piece(network, slopes, &roles);
    let side = piece.cut(Ratio::ZERO, tuning)?;
    let [early, mut late] = piece.halve(&side);
    let mut is_inside = Vec::from_iter(roles.iter().map(|&it| it == Role::Source));
    (early.nodes.iter()).for_each(|node| is_inside[node.id as usize] = true);
    // Once a node has more than all the others can take, it has joined.
    let demand: i128 = late.nodes.iter().map(|node| -node.base.min(0)).sum();
    let side = match late.nodes.iter().all(|node| node.slope > 0) {
        true => vec![true; late.nodes.len()],
        false => late.cut(Ratio::whole(demand + 1), tuning)?,
    };
    let joining = late.shatter(&side).filter(|it| it.1).map(|it| it.0);
    Ok((is_inside, joining.collect()))
}

/// A node that infinite arcs tie to a terminal counts as that terminal.
fn roles(network: &Network) -> Result<Vec<Role>> {
    let refuse = |cause: &str| Error::Invalid(cause.into());
    if network.sources.is_empty() || network.sinks.is_empty() {
        return Err(refuse("the network needs a source and a sink"));
    }
    let infinite = network.indexed_arcs().filter(|arc| arc.2 == INFINITE);
    let (count, ends) = (network.node_count(), infinite.map(|arc| (arc.0, arc.1)));
    let fed = Adjacency::new(count, ends.clone()).reached_from(network.sources.clone());
    let backward = Adjacency::new(count, ends.map(|(tail, head)| (head, tail)));
    let role = |ties| match ties {
        (true, true) => Err(refuse(
            "the flow is unbounded at every parameter: infinite arcs join a source to a sink",
        )),
        (true, false) => Ok(Role::Source),
        (false, true) => Ok(Role::Sink),
        (false, false) => Ok(Role::Inner),
    };
    let drained = backward.reached_from(network.sinks.clone());
    fed.into_iter().zip(drained).map(role).collect()
}

fn inner_piece(network: &Network, slopes: &Signed, roles: &[Role]) -> Piece {
    let (mut piece, mut places) = (Piece::new(0), Vec::with_capacity(roles.len()));
    for (node, &role) in roles.iter().enumerate() {
        places.push(piece.nodes.len() as u32);
        let own = Node::new(node as u32, 0, slopes.get(node));
        piece.nodes.extend((role == Role::Inner).then_some(own));
    }
    for (from, to, capacity) in network.indexed_arcs() {
        let (tail, head, flow) = (places[from as usize], places[to as usize], 0.0);
        match (roles[from as usize], roles[to as usize]) {
            (Role::Source, Role::Inner) => piece.nodes[head as usize].base += capacity as i128,
            (Role::Inner, Role::Sink) => piece.nodes[tail as usize].base -= capacity as i128,
            (Role::Inner, Role::Inner) if tail != head && capacity > 0 => {
                piece.links.push(Link { tail, head, flow });
                piece.capacities.push(capacity);
            }
            _ => {}
        }
    }
    piece
}
