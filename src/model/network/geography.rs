//! What a network knows of its place on the ground, beyond the positions of its nodes.

/// Travels with a [`Network`](crate::Network). No solver reads it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Geography {
    /// Whether positions are longitude and latitude; `None` leaves it to their values.
    pub degrees: Option<bool>,
    pub streets: Option<Streets>,
}

/// The roads behind the arcs of an OpenStreetMap extract.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Streets {
    /// One for each segment, in the order of their arcs.
    pub roads: Vec<Road>,
    /// For each arc, its index in `roads`. A two-way road has two arcs in a row, and its first arc
    /// runs the way that its bends are listed.
    pub road_of_arc: Vec<u32>,
    /// The points between the ends of each road, one road after another.
    pub bends: Vec<[f64; 2]>,
    /// Each name once.
    pub names: Vec<String>,
    /// The nodes, ascending, at which traffic may come in from beyond the edge of the extract.
    pub entrances: Vec<u32>,
    /// The nodes at which a one-way road leaves it.
    pub exits: Vec<u32>,
}

/// The part of a way from one junction to the next.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Road {
    pub way: i64,
    /// An index into [`Streets::names`].
    pub name: Option<u32>,
    /// Whether a map draws it wide.
    pub is_major: bool,
    /// A range of [`Streets::bends`].
    pub bends: std::ops::Range<usize>,
}

impl Streets {
    pub fn road(&self, arc: u32) -> &Road {
        &self.roads[self.road_of_arc[arc as usize] as usize]
    }

    pub fn name(&self, arc: u32) -> Option<&str> {
        Some(&self.names[self.road(arc).name? as usize])
    }

    /// Whether `arc` is the second of a two-way road.
    pub fn runs_backwards(&self, arc: u32) -> bool {
        let arc = arc as usize;
        arc > 0 && self.road_of_arc[arc - 1] == self.road_of_arc[arc]
    }
}

/// Whether a position can be a longitude and a latitude.
pub(crate) fn is_on_earth([longitude, latitude]: [f64; 2]) -> bool {
    longitude.abs() <= 180.0 && latitude.abs() <= 90.0
}
