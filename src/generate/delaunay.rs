//! The Delaunay triangulation of random points in a rectangle, with terminals that share no face.
//!
//! A terminal of ordinary degree would be the minimum cut itself, and leave solvers little to do.
//! So each stands at the centre of an empty disc and is joined to a ring of points around it. The
//! rings are longer than the rectangle is high, which puts the bottleneck between them.

use delaunator::{Point, next_halfedge, triangulate};
use rustc_hash::FxHashSet;

use super::Sizes;
use super::draft::{Draft, product};
use super::random::Random;
use crate::Result;

/// The rectangle is twice as wide. Products of two coordinates are exact in a float.
const HEIGHT: usize = 10_000_000;
const RADIUS: f64 = HEIGHT as f64 / 4.0;
const CENTRES: [[f64; 2]; 2] = [[2.0 * RADIUS, 2.0 * RADIUS], [6.0 * RADIUS, 2.0 * RADIUS]];
/// Two centres, two rings of eight, and some more.
const FEWEST_NODES: usize = 20;
/// A terminal's arc is this many times the largest other capacity, so that it seldom fills.
const TERMINAL_WIDTH: usize = 10;

pub(super) fn delaunay(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    let nodes = sizes.at_least("nodes", FEWEST_NODES)?;
    let mut draft = Draft::new(nodes, product(&[6, nodes]))?;
    let positions = scatter(nodes, random);
    let points: Vec<Point> = positions.iter().map(|&[x, y]| Point { x, y }).collect();
    let triangulation = triangulate(&points);

    let corners = &triangulation.triangles;
    let mut arcs = Vec::with_capacity(6 * nodes);
    for (side, &twin) in triangulation.halfedges.iter().enumerate() {
        let (tail, head) = (corners[side] as u32, corners[next_halfedge(side)] as u32);
        arcs.push((tail, head));
        arcs.extend((twin == delaunator::EMPTY).then_some((head, tail)));
    }
    arcs.sort_unstable();
    let sink = draft.sink();
    for (tail, head) in arcs {
        let (tail, head) = (tail as usize, head as usize);
        if tail == 0 || head == sink {
            draft.arc(tail, head, TERMINAL_WIDTH * sizes.max_capacity);
        } else if head != 0 && tail != sink {
            draft.arc(tail, head, random.capacity(sizes.max_capacity));
        }
    }
    draft.set_positions(positions);
    Ok(draft)
}

/// Distinct whole points: the source, the rest from left to right, the sink.
fn scatter(nodes: usize, random: &mut Random) -> Vec<[f64; 2]> {
    let mut rings = CENTRES.iter().flat_map(|&centre| ring(centre, nodes));
    let mut anywhere = || loop {
        let [x, y] = [2 * HEIGHT, HEIGHT].map(|length| random.below(length) as f64);
        let is_clear =
            |[cx, cy]: [f64; 2]| (x - cx) * (x - cx) + (y - cy) * (y - cy) > RADIUS * RADIUS;
        if CENTRES.into_iter().all(is_clear) {
            return [x, y];
        }
    };
    let mut distinct = FxHashSet::default();
    while distinct.len() < nodes - 2 {
        let point = rings.next().unwrap_or_else(&mut anywhere);
        distinct.insert(point.map(|coordinate| coordinate.round() as u32));
    }
    let mut inner: Vec<[u32; 2]> = distinct.into_iter().collect();
    inner.sort_unstable();
    let inner = inner.into_iter().map(|point| point.map(f64::from));
    let [source, sink] = CENTRES;
    [source].into_iter().chain(inner).chain([sink]).collect()
}

/// Points around `centre`, about as far apart as the others: a square's, moved onto the circle.
fn ring([x, y]: [f64; 2], nodes: usize) -> impl Iterator<Item = [f64; 2]> {
    let half = (nodes.isqrt() / 8).max(1) as i32;
    (-half..half).flat_map(move |step| {
        let (out, along) = (f64::from(half), f64::from(step));
        let scale = RADIUS / (out * out + along * along).sqrt();
        let turns = [[out, along], [-along, out], [-out, -along], [along, -out]];
        turns.map(|[dx, dy]| [x + dx * scale, y + dy * scale])
    })
}
