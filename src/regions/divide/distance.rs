//! Whether source and sink are a few arcs apart, for a fraction of the cost of finding levels.

use crate::comm::Comm;
use crate::flow::problem::Problem;
use crate::model::amount::Amount;

/// Each pass costs about a twentieth of a search. Four settle random and small-world networks.
const PASSES: usize = 4;
/// A node has one bit for the ball around the sources, and one for that around the sinks.
const NODES_IN_A_WORD: usize = 32;
const IN_BOTH: u64 = 0b11;

/// The fewest arcs between a source and a sink, direction ignored, if there are very few. `part` has
/// this rank's arcs. Collective.
///
/// Each pass over the arcs grows a ball around the sources and one around the sinks by one hop.
pub(crate) fn short_distance<C: Amount>(comm: &Comm, part: &Problem<C>) -> Option<usize> {
    let place = |node: u32| {
        (
            node as usize / NODES_IN_A_WORD,
            node as usize % NODES_IN_A_WORD * 2,
        )
    };
    let balls_of = |words: &[u64], node| words[place(node).0] >> place(node).1 & IN_BOTH;
    let add = |words: &mut [u64], node, balls: u64| words[place(node).0] |= balls << place(node).1;
    let mut words = vec![0; part.nodes.div_ceil(NODES_IN_A_WORD)];
    for (terminals, ball) in [(part.sources, 0b01), (part.sinks, 0b10)] {
        terminals
            .iter()
            .for_each(|&node| add(&mut words, node, ball));
    }
    for radius in 0..PASSES {
        let mut grown = words.clone();
        let joins_the_balls = part.arcs().any(|(tail, head, _)| {
            let balls = balls_of(&words, tail) | balls_of(&words, head);
            if balls != 0 {
                add(&mut grown, tail, balls);
                add(&mut grown, head, balls);
            }
            balls == IN_BOTH
        });
        if comm.any(joins_the_balls) {
            return Some(2 * radius + 1);
        }
        comm.unite(&mut grown);
        words = grown;
        if words
            .iter()
            .any(|word| word & word >> 1 & (u64::MAX / IN_BOTH) != 0)
        {
            return Some(2 * radius + 2);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::short_distance;
    use crate::testing::narrow_problem;
    use crate::{Network, comm};

    #[test]
    fn only_short_paths_are_found_however_their_arcs_are_spread() {
        for (length, ranks) in (1..10).chain([50]).zip([1, 2, 3].into_iter().cycle()) {
            let found = comm::run_threads(ranks, |comm| {
                let own = (0..length).rev().skip(comm.rank()).step_by(ranks);
                let arcs = Vec::from_iter(own.map(|node| (7 * node, 7 * node + 7, 1)));
                let network = Network::from_arcs(351, &arcs, &[0], &[7 * length]);
                short_distance(comm, &narrow_problem(&network))
            });
            let expected = Some(length as usize).filter(|&it| it <= 8);
            assert_eq!(found.unwrap(), vec![expected; ranks]);
        }
    }
}
