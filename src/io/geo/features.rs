//! Reads the points and polygons of a GeoJSON file.
//!
//! The `geojson` crate cannot read a fraction while `serde_json` keeps exact numbers, as the
//! capacities need it to.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use crate::io::formats::text::{Lines, decode};
use crate::{Error, Result};

/// Any GeoJSON object: a collection, a feature or a geometry.
#[derive(Deserialize)]
#[serde(expecting = "an object with a type")]
pub(super) struct Object {
    #[serde(rename = "type")]
    kind: String,
    pub id: Option<Value>,
    pub properties: Option<Map<String, Value>>,
    #[serde(default, alias = "geometries")]
    features: Vec<Object>,
    geometry: Option<Box<Object>>,
    coordinates: Option<Box<RawValue>>,
}

/// Two numbers, and perhaps a height.
type Position = Vec<f64>;

/// The features in `lines`. A bare geometry counts as one.
pub(super) fn read_features(lines: Lines) -> Result<Vec<Object>> {
    let name = lines.name().to_string();
    let refuse = |error: serde_json::Error| {
        let line = Some(error.line() as u64).filter(|&line| line > 0);
        Error::input(&name, line, format!("this is not GeoJSON: {error}"))
    };
    let top: Object = serde_json::from_str(&decode(&lines.into_bytes()?)).map_err(refuse)?;
    Ok(match top.kind.as_str() {
        "FeatureCollection" => top.features,
        _ => vec![top],
    })
}

impl Object {
    /// The points in this object; `None` if one is malformed.
    pub fn points(&self) -> Option<Vec<[f64; 2]>> {
        flat(self.parts("Point")?)
    }

    /// The boundaries of each polygon in this object; `None` if one is malformed.
    pub fn polygons(&self) -> Option<Vec<Vec<Vec<[f64; 2]>>>> {
        let polygon = |outlines: Vec<Vec<Position>>| outlines.into_iter().map(flat).collect();
        self.parts("Polygon")?.into_iter().map(polygon).collect()
    }

    /// The coordinates of each geometry of `kind` in this object, and of each part of a multiple one.
    fn parts<T: DeserializeOwned>(&self, kind: &str) -> Option<Vec<T>> {
        let text = || self.coordinates.as_deref().map(RawValue::get);
        if self.kind == kind {
            return Some(vec![serde_json::from_str(text()?).ok()?]);
        } else if self.kind.strip_prefix("Multi") == Some(kind) {
            return serde_json::from_str(text()?).ok();
        }
        let mut parts = Vec::new();
        for member in self.features.iter().chain(self.geometry.as_deref()) {
            parts.extend(member.parts(kind)?);
        }
        Some(parts)
    }
}

fn flat(positions: Vec<Position>) -> Option<Vec<[f64; 2]>> {
    let each = positions.iter().map(|it| it.first_chunk().copied());
    each.collect()
}
