//! The boundary arcs of a region as the [links](crate::flow::lane) of a lane.

use super::region::{Border, Crossing, Region};
use crate::comm::{Comm, Neighbours};
use crate::flow::lane::{Link, Links};
use crate::model::amount::Amount;

impl<C: Amount> Region<'_, C> {
    /// The links, and the ranks at their other ends. Collective.
    pub fn links(&self, comm: &Comm) -> (Links<C>, Neighbours) {
        let neighbours = Neighbours::new(comm, self.borders.iter().map(|it| it.rank).collect());
        let borders = self.borders.iter().zip(0..);
        let ends = Vec::from_iter(borders.map(|(border, index)| self.paired(border, index)));

        // The links are sorted by node, and each end must learn where that puts the other.
        let keys = (ends.iter().zip(0u32..)).flat_map(|(ends, border)| {
            (ends.iter().zip(0u32..)).map(move |it| (it.0.node, border, it.1))
        });
        let mut keys = Vec::from_iter(keys);
        keys.sort_by_key(|it| it.0);
        let mut places = Vec::from_iter(ends.iter().map(|it| vec![0u32; it.len()]));
        for ((_, border, end), place) in keys.into_iter().zip(0..) {
            places[border as usize][end as usize] = place;
        }
        let mates = neighbours.exchange(comm, &places);
        let mut all = bytemuck::zeroed_vec(places.iter().map(Vec::len).sum());
        for ((ends, places), mates) in ends.into_iter().zip(places).zip(mates) {
            for ((mut end, place), &mate) in ends.into_iter().zip(places).zip(mates.items()) {
                end.mate = mate;
                all[place as usize] = end;
            }
        }
        (Links::new(self.node_count(), all), neighbours)
    }

    /// A link for each arc of `border` or pair of opposite ones, in the same order as at their other ends.
    fn paired(&self, border: &Border<C>, neighbour: u32) -> Vec<Link<C>> {
        let mut crossings = border.crossings.clone();
        crossings.sort_by_key(|it| {
            let near = self.range.start + it.node;
            (near.min(it.far), near.max(it.far))
        });
        let (mut links, mut crossings) = (Vec::new(), crossings.into_iter().peekable());
        while let Some(arc) = crossings.next() {
            let is_opposite = |it: &Crossing<C>| {
                (it.node, it.far, it.is_outgoing) == (arc.node, arc.far, !arc.is_outgoing)
                    && it.capacity.checked_add(arc.capacity).is_some()
            };
            let other = crossings.next_if(is_opposite);
            let mut rooms = [arc.capacity, other.map_or(C::ZERO, |it| it.capacity)];
            rooms.rotate_left(usize::from(!arc.is_outgoing));
            links.push(Link::new(arc.node, rooms, neighbour));
        }
        links
    }
}
