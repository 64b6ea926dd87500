//! Whether source and sink are a few arcs apart, for a fraction of the cost of finding levels.

use crate::flow::problem::Problem;
use crate::model::amount::Amount;

/// Each pass costs about a twentieth of a search. Three settle random and small-world networks.
const PASSES: u8 = 3;

/// A bound on the arcs between a source and a sink, direction ignored, if there are very few.
///
/// Each pass over the arcs grows a ball around the sources and one around the sinks by one hop.
pub(crate) fn short_distance<C: Amount>(problem: &Problem<C>) -> Option<usize> {
    // 0 for a node in neither ball, and else twice the pass from which it counts, plus its side.
    let mut marks = vec![0u8; problem.nodes];
    for (terminals, mark) in [(problem.sources, 2), (problem.sinks, 3)] {
        terminals
            .iter()
            .for_each(|&node| marks[node as usize] = mark);
    }
    for pass in 1..=PASSES {
        for (&tail, &head) in problem.tails.iter().zip(problem.heads) {
            let (a, b) = (marks[tail as usize], marks[head as usize]);
            if a | b == 0 {
                continue;
            }
            let (mark, other) = if a == 0 { (b, tail) } else { (a, head) };
            if a != 0 && b != 0 {
                if a % 2 != b % 2 {
                    return Some(usize::from(a / 2 + b / 2 - 1));
                }
            } else if mark / 2 <= pass {
                marks[other as usize] = 2 * (pass + 1) + mark % 2;
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::short_distance;
    use crate::Network;
    use crate::testing::narrow_problem;

    #[test]
    fn only_short_paths_are_found_whatever_the_order_of_their_arcs() {
        for (length, expected) in [
            (1, Some(1)),
            (2, Some(2)),
            (6, Some(6)),
            (8, None),
            (50, None),
        ] {
            let arcs: Vec<_> = (0..length).map(|node| (node, node + 1, 1)).collect();
            let network = Network::from_arcs(arcs.len() + 1, &arcs, &[0], &[length]);
            let problem = narrow_problem(&network);
            assert_eq!(short_distance(&problem), expected);
        }
    }
}
