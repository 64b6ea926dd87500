//! H_PRF: highest-label push-relabel with the gap and global relabelling heuristics.

use crate::amount::{Amount, Number};
use crate::memory;
use crate::residual::{Residual, send};

const NONE: u32 = u32::MAX;
const DEAD: u32 = u32::MAX - 1;

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Links {
    current: u32,
    next_active: u32,
    next: u32,
    previous: u32,
}

#[derive(Clone, Copy)]
struct Level {
    first_active: u32,
    first: u32,
}

const EMPTY: Level = Level {
    first_active: NONE,
    first: NONE,
};

pub(super) fn drain<C: Amount>(graph: &mut Residual<C>) {
    let nodes = graph.node_count();
    let mut deficits: Vec<u32> = graph.deficit_nodes().collect();
    let mut labels = memory::filled(nodes, DEAD);
    let mut links = memory::zeroed::<Links>(nodes);
    let mut queue: Vec<u32> = memory::with_capacity(nodes);
    let mut levels: Vec<Level> = Vec::new();
    let (first, arcs, excess) = (&graph.first[..], &mut graph.arcs[..], &mut graph.excess[..]);
    let budget = 12 * nodes + arcs.len();
    loop {
        labels.fill(DEAD);
        levels.clear();
        queue.clear();
        deficits.retain(|&node| excess[node as usize] < Number::ZERO);
        queue.extend(&deficits);
        deficits.iter().for_each(|&node| labels[node as usize] = 0);
        let mut next = 0;
        while next < queue.len() {
            let mut level = EMPTY;
            let range = next..queue.len();
            next = range.end;
            for index in range {
                let node = queue[index];
                let at = node as usize;
                links[at] = Links {
                    current: first[at],
                    next_active: level.first_active,
                    next: level.first,
                    previous: NONE,
                };
                if level.first != NONE {
                    links[level.first as usize].previous = node;
                }
                level.first = node;
                if excess[at] > Number::ZERO {
                    level.first_active = node;
                }
                for arc in &arcs[first[at] as usize..first[at + 1] as usize] {
                    if arc.residual != arc.total && labels[arc.head as usize] == DEAD {
                        labels[arc.head as usize] = levels.len() as u32 + 1;
                        queue.push(arc.head);
                    }
                }
            }
            levels.push(level);
        }
        let mut work = 0;
        let mut above = levels.len();
        while work <= budget {
            if above == 0 {
                return;
            }
            let node = levels[above - 1].first_active;
            if node == NONE {
                above -= 1;
                continue;
            }
            let at = node as usize;
            levels[above - 1].first_active = links[at].next_active;
            let mut label = above as u32 - 1;
            let mut left = excess[at];
            let (start, end) = (first[at] as usize, first[at + 1] as usize);
            let mut current = links[at].current as usize;
            'discharge: loop {
                while current < end {
                    let arc = arcs[current];
                    let head = arc.head as usize;
                    if arc.residual != C::ZERO && labels[head] + 1 == label {
                        let amount = arc.residual.at_most(left);
                        send(arcs, current, amount);
                        let before = excess[head];
                        excess[head] += amount.widen();
                        if before <= Number::ZERO && excess[head] > Number::ZERO {
                            links[head].next_active = std::mem::replace(
                                &mut levels[label as usize - 1].first_active,
                                arc.head,
                            );
                        }
                        left -= amount.widen();
                        if left == Number::ZERO {
                            break 'discharge;
                        }
                    }
                    current += 1;
                }
                let Links { next, previous, .. } = links[at];
                if next == NONE && previous == NONE {
                    for level in levels.drain(label as usize..) {
                        let mut node = level.first;
                        while node != NONE {
                            labels[node as usize] = DEAD;
                            node = links[node as usize].next;
                        }
                    }
                    break;
                }
                if next != NONE {
                    links[next as usize].previous = previous;
                }
                if previous != NONE {
                    links[previous as usize].next = next;
                } else {
                    levels[label as usize].first = next;
                }
                work += 12 + end - start;
                let mut lowest = DEAD;
                for (index, arc) in (start..).zip(&arcs[start..end]) {
                    let other = if arc.residual != C::ZERO {
                        labels[arc.head as usize]
                    } else {
                        DEAD
                    };
                    if other < lowest {
                        (lowest, current) = (other, index);
                    }
                }
                if lowest == DEAD {
                    labels[at] = DEAD;
                    break;
                }
                label = lowest + 1;
                labels[at] = label;
                if label as usize == levels.len() {
                    levels.push(EMPTY);
                }
                let next = std::mem::replace(&mut levels[label as usize].first, node);
                (links[at].next, links[at].previous) = (next, NONE);
                if next != NONE {
                    links[next as usize].previous = node;
                }
            }
            above = levels.len().min(label as usize + 1);
            excess[at] = left;
            links[at].current = current as u32;
        }
    }
}
