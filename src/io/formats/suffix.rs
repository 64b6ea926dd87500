//! Names of output files that promise another format than they get.

use super::OutputFile;

/// What is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Text,
    Dimacs,
    Csv,
    Json,
    GeoJson,
    Hdf5,
}

/// The suffixes of formats that no `-o` writes.
#[rustfmt::skip]
const UNWRITTEN: &[&str] = &[
    "graphml", "gml", "gexf", "dot", "gv", "net", "mtx", "tntp", "metis", "graph", "edgelist", "xml",
    "yaml", "yml", "toml", "jsonl", "ndjson", "xlsx", "xls", "ods", "parquet", "feather", "arrow",
    "npy", "npz", "mat", "pkl", "pickle", "rds", "nc", "db", "sqlite", "gpkg", "shp", "kml", "kmz",
    "osm", "pbf", "html", "htm", "svg", "png", "jpg", "jpeg", "tif", "tiff", "pdf", "zip", "7z", "tar",
    "tgz", "lz4",
];

impl OutputFile {
    /// Warns if the name ends as those of another format than `content` do.
    pub fn warn_unless_named_for(&self, content: Content) {
        use Content::*;
        let suffix = self.extension();
        let fits = match suffix.as_str() {
            "csv" | "tsv" => content == Csv,
            "json" => content == Json || content == GeoJson,
            "geojson" => content == GeoJson,
            "h5" | "hdf5" | "hdf" | "he5" => content == Hdf5,
            other => !UNWRITTEN.contains(&other),
        };
        let written = match content {
            Text => "plain text",
            Dimacs => "DIMACS",
            Csv => "CSV",
            Json => "tsdpa's own JSON",
            GeoJson => "GeoJSON",
            Hdf5 => "HDF5",
        };
        if !fits {
            log::warn!(
                "{} will hold {written}, not what .{suffix} stands for; --help lists the formats of this command",
                self.name()
            );
        }
    }
}
