//! Positions and areas. OpenStreetMap files are tested in tests/python, which can write them.

use super::*;
use crate::Result;

/// A path through three nodes, placed by `content`.
fn placed(content: impl AsRef<[u8]>, units: Option<Units>) -> Result<Network> {
    let mut network = Network::from_arcs(3, &[(0, 1, 1), (1, 2, 1)], &[], &[]);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    read_positions(&mut network, file.path(), units, &Default::default()).map(|()| network)
}

fn at(points: &[[f64; 2]]) -> Network {
    Network {
        coordinates: Some(points.to_vec()),
        ..Network::from_arcs(points.len(), &[], &[], &[])
    }
}

fn in_polygons(geojson: &str, network: &Network) -> Result<Option<Vec<u32>>> {
    let file = tempfile::NamedTempFile::with_suffix(".GeoJSON").unwrap();
    std::fs::write(&file, geojson).unwrap();
    select(file.path().to_str().unwrap(), network)
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, words: &str) {
    let error = result.unwrap_err();
    assert!(
        error.is_bad_input() && error.to_string().contains(words),
        "{error}"
    );
}

#[test]
fn every_format_gives_the_same_positions() {
    let point = |id: &str, position| {
        format!(
            r#"{{"type":"Feature",{id},"geometry":{{"type":"Point","coordinates":{position}}}}}"#
        )
    };
    let points = [
        point(r#""id":9,"properties":{"ID":1}"#, "[-73.5,41.25]"),
        point(r#""id":2,"properties":{"name":"Elm"}"#, "[-73.25,41.5,12]"),
        point(r#""properties":{"node":"3"}"#, "[-73,41]"),
    ];
    let geojson = format!(
        r#"{{"type":"FeatureCollection","features":[{}]}}"#,
        points.join(",")
    );
    for content in [
        "c roads\np aux sp co 3\nv 1 -73500000 41250000\nv 2 -73250000 41500000\nv 3 -73000000 41000000\n",
        "v 3 -73 41\nv 1 -73.5 41.25\nv 2 -73.25 41.5\n",
        "Node\tX\tY\t;\n1\t-73.5\t41.25\t;\n2 -73.25 41.5;\n3\t-73\t41\n",
        "lat,id,lon\r\n41.25,1,-73.5\r\n41.5,2,-73.25\r\n41,3,-73\r\n50,4,0\r\n",
        "\u{feff}Node;X;Y\n1;-73,5;41,25\n2;-73,25;41,5\n3;-73;41\n",
        "node\tx\ty\n1\t-73,5\t41,25\n2\t-73,25\t41,5\n3\t-73\t41\n",
        "1,-73.5,41.25\n2,-73.25,41.5\n3,-73,41\n",
        &geojson,
    ] {
        let network = placed(content, None).unwrap_or_else(|error| panic!("{content}: {error}"));
        assert!(in_degrees(&network), "{content}");
        assert_eq!(
            network.coordinates.unwrap(),
            [[-73.5, 41.25], [-73.25, 41.5], [-73.0, 41.0]]
        );
    }
}

#[test]
fn drawings_and_projections_are_not_taken_for_degrees() {
    for content in [
        "id,x,y\n1,0.01,0.02\n2,0.5,0.9\n3,0.99,0.4\n",
        "id,x,y\n1,20,20\n2,21,20\n3,22,20\n",
        "p aux sp co 3\nv 1 385000 6672000\nv 2 385100 6672000\nv 3 385200 6672100\n",
    ] {
        assert!(!in_degrees(&placed(content, None).unwrap()), "{content}");
    }
    let flat = "id,x,y\n1,20.5,20\n2,21,20\n3,22,20\n";
    assert!(!in_degrees(&placed(flat, Some(Units::Plane)).unwrap()));
    let near_equator = placed("v 1 3300000 6500000\n", Some(Units::Microdegrees)).unwrap();
    assert_eq!(
        [0, 1].map(|node| position(&near_equator, node)),
        [Some([3.3, 6.5]), None]
    );
}

#[test]
fn bad_positions_are_refused_with_their_cause() {
    for (content, words) in [
        ("id,x,y\n1,33.87,-117.88\n2,33.85,-117.81\n", "swapped"),
        ("id,lon,lat\n1,33.87,-117.88\n", "swapped"),
        ("id,lon,lat\n1,385000,6672000\n", "too large"),
        ("v 1 5 5\nv 1 6 5\n", "line 2: node"),
        ("v 1 5 5\nv 2 nan 5\n", "finite"),
        ("v 1 5 5\nv 2 5\n", "line 2"),
        ("v 7 5 5\n", "places no node"),
        ("id,x\n1,5\n", "columns"),
        (r#"{"type":"Point","coordinates":[1,2]}"#, "node's id"),
        (r#"{"type":"Feature"#, "not GeoJSON"),
    ] {
        assert_refused(placed(content, None), words);
    }
}

#[test]
fn a_circle_on_the_earth_is_measured_in_metres() {
    // At latitude 60, a thousandth of a degree is 111.2 m northwards and 55.6 m eastwards.
    let network = at(&[[25.0, 60.0], [25.001, 60.0], [25.0, 60.001]]);
    let inside = |radius| {
        select(&format!("circle:25,60,{radius}"), &network)
            .unwrap()
            .unwrap()
            .len()
    };
    assert_eq!([55, 56, 111, 112].map(inside), [1, 2, 2, 3]);
    let area = Area::parse("circle:25,60,500").unwrap().unwrap();
    for &corner in &area.outlines(true)[0][0] {
        assert!((distance([25.0, 60.0], corner, true) - 500.0).abs() < 1e-3);
    }
    let flat = at(&[[0.0, 0.0], [3.0, -4.0], [4.0, 4.0]]);
    assert_eq!(select("circle:0,0,5", &flat).unwrap(), Some(vec![0, 1]));
}

#[test]
fn polygons_have_holes_and_hold_their_boundaries() {
    let network = at(&[
        [1., 5.],
        [5., 5.],
        [10., 10.],
        [4., 5.],
        [11., 5.],
        [21., 1.],
        [24., 4.],
    ]);
    let polygons = r#"{"type":"MultiPolygon","coordinates":[
        [[[0,0],[10,0],[10,10],[0,10],[0,5],[0,0]], [[4,4],[6,4],[6,6],[4,6],[4,4]]],
        [[[20,0],[25,0],[20,5],[20,0]]]]}"#;
    assert_eq!(
        in_polygons(polygons, &network).unwrap(),
        Some(vec![0, 2, 3, 5])
    );
}

#[test]
fn an_area_without_nodes_says_why() {
    let network = at(&[[24.94, 60.17], [24.95, 60.18]]);
    assert_refused(
        select("circle:60.17,24.94,300", &network),
        "longitude and latitude swapped",
    );
    assert_refused(
        select("circle:24.941,60.17,0.3", &network),
        "radius is in metres",
    );
    for malformed in [
        "circle:1,2",
        "circle:24,94,60,17,300",
        "circle:1,2,-3",
        "circle:1,2,nan",
    ] {
        assert_refused(select(malformed, &network), "circle:X,Y,RADIUS");
    }
    let swapped = r#"{"type":"Polygon","coordinates":[[[60,24],[61,24],[60,26],[60,24]]]}"#;
    assert_refused(in_polygons(swapped, &network), "swapped");
    assert_refused(
        in_polygons(r#"{"type":"Point","coordinates":[1,2]}"#, &network),
        "no Polygon",
    );
    let unplaced = Network::from_arcs(2, &[], &[], &[]);
    assert_refused(select("circle:1,2,3", &unplaced), "--coordinates");
    assert_eq!(select("3,4", &network).unwrap(), None);
}
