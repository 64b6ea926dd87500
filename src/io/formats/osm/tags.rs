//! What the tags of a way say about cars. A way that they may use at any hour, or for any purpose,
//! is drivable.

use std::borrow::Cow;

const MAJOR_ROADS: [&str; 4] = ["motorway", "trunk", "primary", "secondary"];
#[rustfmt::skip]
const MINOR_ROADS: [&str; 6] = [
    "tertiary", "unclassified", "residential", "living_street", "service", "road",
];
/// Drivable only where a tag lets cars in.
#[rustfmt::skip]
const WAYS_BY_PERMISSION: [&str; 7] = [
    "track", "pedestrian", "busway", "footway", "cycleway", "path", "bridleway",
];
/// The keys that cover cars, the narrowest first. It overrules the others.
const VEHICLES: [&str; 3] = ["motorcar", "motor_vehicle", "vehicle"];
/// Keys that may let some cars or lorries in, but shut no others out.
const EXCEPTIONS: [&str; 4] = ["delivery", "goods", "hgv", "taxi"];
const REFUSALS: [&str; 3] = ["no", "dismount", "use_sidepath"];

/// Which way traffic runs along the nodes of a way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forwards,
    Backwards,
    Both,
}

/// The keys and values of a way.
pub(super) struct Tags<'a>(pub Vec<(Cow<'a, str>, Cow<'a, str>)>);

impl Tags<'_> {
    fn get(&self, key: &str) -> Option<&str> {
        Some(&self.0.iter().find(|tag| tag.0 == key)?.1)
    }

    /// The values that `key` has at any time and in either direction.
    fn values(&self, key: &str) -> impl Iterator<Item = &str> {
        let is_variant = move |own: &str| {
            let own = own.strip_suffix(":conditional").unwrap_or(own);
            matches!(own.strip_prefix(key), Some("" | ":forward" | ":backward"))
        };
        self.0
            .iter()
            .filter(move |tag| is_variant(&tag.0))
            .flat_map(|tag| clauses(&tag.1))
    }

    fn class(&self) -> &str {
        self.get("highway")
            .unwrap_or_default()
            .trim_end_matches("_link")
    }

    pub fn name(&self) -> Option<&str> {
        self.get("name").or_else(|| self.get("ref"))
    }

    pub fn is_major(&self) -> bool {
        MAJOR_ROADS.contains(&self.class())
    }

    /// Whether `key` ever lets traffic in; `None` if it leaves that to a wider key.
    fn permits(&self, key: &str) -> Option<bool> {
        match self.values(key).any(|value| !REFUSALS.contains(&value)) {
            true => Some(true),
            false => self.get(key).map(|_| false),
        }
    }

    pub fn is_drivable(&self) -> bool {
        let class = self.class();
        let is_road = self.is_major() || MINOR_ROADS.contains(&class);
        if !is_road && !WAYS_BY_PERMISSION.contains(&class) {
            return false;
        }
        if EXCEPTIONS.iter().any(|key| self.permits(key) == Some(true)) {
            return true;
        }
        let is_area = self.get("area") == Some("yes");
        match VEHICLES.iter().find_map(|key| self.permits(key)) {
            Some(is_permitted) => is_permitted,
            None if is_road && !is_area => self.permits("access") != Some(false),
            None if class == "track" => self.permits("access") == Some(true),
            // Here `access` is mostly about people on foot.
            None => self.values("access").any(|value| value == "delivery"),
        }
    }

    pub fn direction(&self) -> Direction {
        let of = |value: &str| match value {
            "yes" | "true" | "1" => Direction::Forwards,
            "-1" | "reverse" => Direction::Backwards,
            _ => Direction::Both,
        };
        let mut at_times = Vec::new();
        let usual = [
            "oneway:motorcar",
            "oneway:motor_vehicle",
            "oneway:vehicle",
            "oneway",
        ]
        .iter()
        .find_map(|key| {
            at_times.extend(self.values(key).map(of));
            self.get(key).map(of)
        });
        let is_implied = self.get("highway") == Some("motorway")
            || matches!(self.get("junction"), Some("roundabout" | "circular"));
        match usual.or(is_implied.then_some(Direction::Forwards)) {
            Some(usual) if at_times.iter().all(|&it| it == usual) => usual,
            _ => Direction::Both,
        }
    }
}

/// The values in a text such as `no @ (Mo 8:00-9:00; Tu); delivery @ 6:00-11:00`, or `yes;no`.
fn clauses(text: &str) -> impl Iterator<Item = &str> {
    let is_conditional = text.contains('@');
    // A condition may hold semicolons of its own, but never an @.
    text.split(';')
        .filter_map(move |part| match part.split_once('@') {
            Some((value, _)) => Some(value.trim()),
            None => (!is_conditional).then(|| part.trim()),
        })
}
