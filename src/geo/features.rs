//! Opens GeoJSON files.

use geojson::{Feature, GeoJson};

use crate::formats::text::{Lines, decode};
use crate::{Error, Result};

/// The features in `lines`. A bare geometry counts as one.
pub(super) fn read_features(lines: Lines) -> Result<Vec<Feature>> {
    let name = lines.name().to_string();
    let refuse = |error: serde_json::Error| {
        let line = Some(error.line() as u64).filter(|&line| line > 0);
        Error::input(&name, line, format!("this is not GeoJSON: {error}"))
    };
    Ok(
        match serde_json::from_str(&decode(&lines.into_bytes()?)).map_err(refuse)? {
            GeoJson::FeatureCollection(collection) => collection.features,
            GeoJson::Feature(feature) => vec![feature],
            GeoJson::Geometry(geometry) => vec![geometry.into()],
        },
    )
}
