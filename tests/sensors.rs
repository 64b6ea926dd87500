//! `tsdpa sensors` as a planner runs it. Maps and OpenStreetMap files are tested in tests/python.

mod common;

use common::{Outcome, Scratch, mpirun, tsdpa};
use serde_json::{Value, json};

/// Two roads from 1 to 6, one through 2 and 4 and one through 3 and 5, both two-way; and a one-way
/// road out of 6. The capacities are not costs.
const ROADS: &str = "p max 6 13\na 1 2 9\na 2 4 3\na 4 6 9\na 1 3 9\na 3 5 9\na 5 6 4\na 6 1 9\n\
                     a 2 1 9\na 4 2 3\na 6 4 9\na 3 1 9\na 5 3 9\na 6 5 4\n";
const POSITIONS: &str =
    "id,lon,lat\n1,10,50\n2,10.1,50.1\n3,10.1,49.9\n4,10.2,50.1\n5,10.2,49.9\n6,10.3,50\n";

/// Runs `sensors` on [`ROADS`] from 1 to 6, with each option of `files` naming its content.
fn sensors(words: &str, files: &[(&str, &str)]) -> Outcome {
    let scratch = Scratch::new();
    let mut args = vec!["sensors".into(), scratch.write("roads.max", ROADS)];
    let areas = if words.contains("--from") || words.contains("--trials") {
        ""
    } else {
        "--source 1 --sink 6"
    };
    args.extend(
        format!("{areas} {words}")
            .split_whitespace()
            .map(String::from),
    );
    for (option, content) in files {
        args.extend([
            format!("--{option}"),
            scratch.write(&format!("{option}.csv"), content),
        ]);
    }
    tsdpa(args)
}

fn ends(list: &Value) -> Value {
    let sites = list.as_array().unwrap().iter();
    sites
        .map(|site| json!([site["tail"], site["head"]]))
        .collect()
}

#[test]
fn two_way_roads_need_one_sensor_and_one_way_roads_are_respected() {
    let answer = sensors("--json", &[]).json();
    assert_eq!(
        (&answer["sensors"], &answer["segments"]),
        (&json!(2), &json!(7))
    );
    assert_eq!(answer["ratio"].as_f64(), Some(2.0 / 7.0));
    assert_eq!(ends(&answer["placements"]), json!([[4, 6], [5, 6]]));
    assert_eq!(
        sensors("--json --from 6 --protect 1", &[]).json()["sensors"],
        3
    );
    let text = sensors("", &[]);
    assert!(
        text.ok()
            .starts_with("2 sensors see every route into the area: 29% of 7 segments.\n")
    );
}

#[test]
fn undirected_opens_one_way_roads_and_doubles_no_others() {
    let answer = sensors("--json --undirected", &[]).json();
    assert_eq!(
        json!([answer["sensors"], answer["segments"]]),
        json!([3, 7])
    );
    assert_eq!(
        sensors("--json --undirected --capacity file", &[]).json()["cost"],
        16
    );
}

#[test]
fn the_ring_can_be_nearest_the_outside() {
    let answer = sensors("--json --nearest outside", &[]).json();
    assert_eq!(ends(&answer["placements"]), json!([[1, 2], [1, 3]]));
}

#[test]
fn costs_move_the_ring() {
    let answer = sensors("--json", &[("costs", "tail;head;cost\n4;2;0,25\n5;6;7\n")]).json();
    assert_eq!(ends(&answer["placements"]), json!([[2, 4], [3, 5]]));
    assert_eq!(answer["cost"].to_string(), "1.25");
    assert_eq!(sensors("--json --capacity file", &[]).json()["cost"], 7);
}

#[test]
fn existing_sensors_are_used_where_they_help_and_only_there() {
    let files = [("existing", "tail,head\n2,1\n6,1\n"), ("forbid", "1,2\n")];
    let answer = sensors("--json", &files).json();
    assert_eq!(answer["sensors"], 1);
    assert_eq!(ends(&answer["placements"]), json!([[5, 6]]));
    assert_eq!(ends(&answer["existing"]), json!([[1, 2]]));
}

#[test]
fn the_table_of_one_answer_is_the_existing_sensors_of_the_next() {
    for kind in ["", "--junctions"] {
        let first = sensors(&format!("--csv {kind}"), &[("coordinates", POSITIONS)]);
        let next = sensors(&format!("--json {kind}"), &[("existing", first.ok())]).json();
        assert_eq!(
            (&next["sensors"], next["existing"].as_array().unwrap().len()),
            (&json!(0), 2)
        );
    }
}

#[test]
fn one_existing_sensor_watches_one_of_two_parallel_roads() {
    let scratch = Scratch::new();
    let roads = scratch.write("roads.max", "p max 2 2\nn 1 s\nn 2 t\na 1 2 1\na 1 2 1\n");
    for (rows, needed) in [("1,2\n", 1), ("1,2\n1,2\n", 0)] {
        let existing = scratch.write("existing.csv", rows);
        let answer = tsdpa(["sensors", &roads, "--existing", &existing, "--json"]).json();
        assert_eq!(answer["sensors"], needed);
    }
}

#[test]
fn a_route_where_no_sensor_can_go_is_the_answer() {
    let forbid = [("forbid", "tail,head\n1,3\n5,3\n5,6\n")];
    let answer = sensors("--json", &forbid).json();
    assert_eq!(
        (&answer["possible"], &answer["sensors"]),
        (&json!(false), &Value::Null)
    );
    assert_eq!(
        ends(&answer["unwatched_route"]),
        json!([[1, 3], [3, 5], [5, 6]])
    );
    assert!(sensors("", &forbid).ok().starts_with("No ring is possible"));
    assert!(
        sensors("--junctions --from 6 --protect 1", &[])
            .ok()
            .contains("The areas touch")
    );
}

#[test]
fn sensors_can_go_at_junctions() {
    let files = [("costs", "node,cost\n4,3\n"), ("forbid", "5\n")];
    let answer = sensors("--json --junctions", &files).json();
    let nodes = answer["placements"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["node"].clone());
    assert_eq!(Value::from_iter(nodes), json!([2, 3]));
}

#[test]
fn areas_can_be_circles_and_the_answer_geojson() {
    let words = "--geojson --from circle:10,50,100 --protect outside:circle:10,50,20000";
    let answer = sensors(words, &[("coordinates", POSITIONS)]).json();
    let feature = &answer["features"][0];
    let line = json!({"type": "LineString", "coordinates": [[10.2, 50.1], [10.3, 50.0]]});
    assert_eq!(
        (&answer["type"], &feature["geometry"]),
        (&json!("FeatureCollection"), &line)
    );
    assert_eq!(feature["properties"]["x"].to_string(), "10.25");
}

#[test]
fn mistakes_are_named() {
    let placed = &[("coordinates", POSITIONS)][..];
    for (words, files, cause) in [
        ("--from 1,2 --protect 2,4", &[][..], "overlap"),
        ("--from 1", &[], "--protect"),
        (
            "--from outside:within:1:9 --protect 6",
            &[],
            "selects no node",
        ),
        ("--from 1 --protect circle:50,10.3,99", placed, "swapped"),
        ("--from 1 --protect circle:20,20,99", placed, "empty"),
        ("--geojson", &[], "--coordinates"),
        (
            "",
            &[("forbid", "tail,head\n1,2\n1,4\n")],
            "line 3: no segment joins 1 and 4",
        ),
        (
            "",
            &[("costs", "tail,head,cost\n1,2,3\n2,1,4\n")],
            "another cost",
        ),
        ("", &[("costs", "tail,head,cost\n1,2,-3\n")], "line 2"),
        ("", &[("existing", "node\n2\n")], "existing.csv"),
        (
            "--junctions",
            &[("existing", "2,4\n")],
            "seems to list segments",
        ),
        ("--trials 2 --area-size 4", &[], "do not fit"),
    ] {
        let outcome = sensors(&format!("{words} --threads 2"), files);
        assert!(outcome.failure(2).contains(cause), "{words}: {outcome:?}");
    }
}

#[test]
fn a_failure_leaves_earlier_files_whole() {
    let scratch = Scratch::new();
    let [roads, positions] =
        [("r.max", ROADS), ("p.csv", POSITIONS)].map(|it| scratch.write(it.0, it.1));
    let [table, map] = ["old.csv", "old.svg"].map(|name| scratch.write(name, "old"));
    let files = ["--coordinates", &positions, "-o", &table, "--map", &map];
    tsdpa(
        [
            &["sensors", &roads, "--from", "1", "--protect", "1"],
            &files[..],
        ]
        .concat(),
    )
    .failure(2);
    assert_eq!(
        [table, map].map(|it| std::fs::read_to_string(it).unwrap()),
        ["old", "old"]
    );
}

#[test]
fn trials_report_the_mean_and_spread_of_their_rows() {
    let answer = sensors("--json --trials 9 --seed 4", &[]).json();
    let trials = answer["trials"].as_array().unwrap();
    let counts = Vec::from_iter(trials.iter().map(|it| it["sensors"].as_f64().unwrap()));
    let mean = counts.iter().sum::<f64>() / 9.0;
    let deviation = (counts.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / 8.0).sqrt();
    let summary = |name: &str, key: &str| answer["summary"][name][key].as_f64().unwrap();
    assert!(counts.len() == 9 && counts.iter().all(|it| [2.0, 3.0].contains(it)));
    assert_eq!(
        [summary("sensors", "mean"), summary("sensors", "deviation")],
        [mean, deviation]
    );
    assert!(
        (summary("ratio", "mean") - mean / 7.0).abs() < 1e-12 && summary("seconds", "min") > 0.0
    );
    assert_eq!(sensors("--csv --trials 9", &[]).ok().lines().count(), 10);
}

#[test]
fn mpirun_gives_the_answers_of_one_rank() {
    let scratch = Scratch::new();
    let town = scratch.generate("town --nodes 900");
    let args = |words: &'static str| {
        ["sensors", &town, "--json"]
            .into_iter()
            .chain(words.split(' '))
    };
    let ring = "--protect within:465:4 --from outside:within:465:12 --algorithm tsdpa";
    let (alone, together) = (tsdpa(args(ring)).json(), mpirun(3, args(ring)).json());
    assert!(alone["sensors"].as_u64() > Some(3) && together["ranks"] == 3);
    assert_eq!(alone["placements"], together["placements"]);

    let trials = "--trials 5 --seed 7";
    let (alone, together) = (tsdpa(args(trials)).json(), mpirun(2, args(trials)).json());
    assert_eq!(alone["summary"]["sensors"], together["summary"]["sensors"]);

    let overlap = mpirun(2, args("--from 1 --protect 1"));
    assert_eq!(overlap.failure(2).matches("overlap").count(), 1);
}
