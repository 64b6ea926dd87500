//! `--algorithm planar` and `planar-naive`, as a user runs them.

mod common;

use common::{Scratch, mpirun, tsdpa};

#[test]
fn flows_and_cuts_pass_verify_with_and_without_coordinates() {
    let scratch = Scratch::new();
    let [network, drawing, answer] = ["net.max", "net.co", "answer"].map(|it| scratch.path(it));
    let drawn = ["--coordinates", &drawing];
    let generate = ["generate", "delaunay", "--nodes", "500", "-o", &network];
    tsdpa(generate.iter().chain(&drawn)).ok();
    let expected = tsdpa([&network, "--algorithm", "h-prf", "--json"]).json();
    for algorithm in ["planar", "planar-naive"] {
        for (options, embedding) in [(&drawn[..], "coordinates"), (&[], "left-right")] {
            let solve = [&[&network, "--algorithm", algorithm], options].concat();
            let report = tsdpa(solve.iter().chain(&["--json"])).json();
            assert_eq!(report["value"], expected["value"]);
            assert_eq!(report["algorithm"], algorithm);
            assert_eq!(report["embedding"], embedding);
            tsdpa(solve.iter().chain(&["--flows", "--cut", "-o", &answer])).ok();
            tsdpa(["verify", &network, &answer]).ok();
        }
    }
}

#[test]
fn a_crossing_ends_every_rank_with_code_2_and_advice() {
    let scratch = Scratch::new();
    let arcs = (0..9).map(|arc| format!("a {} {} 2\n", 1 + arc / 3, 4 + arc % 3));
    let text = format!("p max 6 9\nn 1 s\nn 6 t\n{}", arcs.collect::<String>());
    let network = scratch.write("utilities.max", text);
    assert_eq!(tsdpa(["info", &network, "--json"]).json()["planar"], false);
    let solve = [&network, "--algorithm", "planar"];
    for outcome in [tsdpa(solve), mpirun(2, solve)] {
        let message = outcome.failure(2);
        assert!(message.contains("the network is not planar"), "{message}");
        assert!(message.contains("--algorithm auto"), "{message}");
    }
}

#[test]
fn sources_that_are_far_apart_cannot_be_joined() {
    let scratch = Scratch::new();
    let network = scratch.generate("grid --rows 9 --columns 9");
    assert_eq!(tsdpa(["info", &network, "--json"]).json()["planar"], true);
    let outcome = tsdpa([&network, "--algorithm", "planar", "--source", "22,62"]);
    let message = outcome.failure(2);
    assert!(message.contains("2 sources are joined"), "{message}");
}
