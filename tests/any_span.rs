//! Capacities that span more than 38 digits, as a user of the command sees them.

mod common;

use common::{Scratch, mpirun, tsdpa};

/// Node 2 is a tie of 0.1 + 0.2 against 0.3, which 1e-300 breaks. Node 3 passes 1e300.
const ARCS: [(u32, u32, &str); 7] = [
    (1, 2, "0.1"),
    (1, 2, "0.2"),
    (2, 4, "0.3"),
    (2, 4, "1e-300"),
    (1, 3, "7"),
    (1, 3, "inf"),
    (3, 4, "1e300"),
];

fn lines(form: fn(&(u32, u32, &str)) -> String) -> String {
    ARCS.iter().map(form).collect()
}

fn dimacs(scratch: &Scratch) -> String {
    let arcs = lines(|(tail, head, it)| format!("a {tail} {head} {it}\n"));
    scratch.write("wide.max", format!("p max 4 7\nn 1 s\nn 4 t\n{arcs}"))
}

fn value() -> String {
    format!("1{}.3", "0".repeat(300))
}

#[test]
fn the_value_is_printed_in_full_from_each_kind_of_file() {
    let scratch = Scratch::new();
    let rows = lines(|(tail, head, it)| format!("{tail},{head},{it}\n"));
    let edges =
        lines(|(tail, head, it)| format!("edge [source {tail} target {head} capacity \"{it}\"]\n"));
    let nodes = "node [id 1] node [id 2] node [id 3] node [id 4]";
    for file in [
        dimacs(&scratch),
        scratch.write("wide.csv", format!("tail,head,capacity\n{rows}")),
        scratch.write("wide.txt", rows.replace(',', " ")),
        scratch.write("wide.gml", format!("graph [directed 1 {nodes}\n{edges}]")),
    ] {
        let outcome = tsdpa(["solve", &file, "-s", "1", "-t", "4", "--cut=sink"]);
        assert_eq!(outcome.value(), value());
        assert_eq!(outcome.lines("x"), ["1 2 0.1", "1 2 0.2", "3 4 1e300"]);
    }
}

#[test]
fn on_several_ranks_rank_0_says_that_it_solves_alone() {
    let scratch = Scratch::new();
    let json = mpirun(2, ["solve", &dimacs(&scratch), "--json"]).json();
    assert_eq!(json["value"].to_string(), value());
    assert!(json["reason"].as_str().unwrap().contains("rank 0 alone"));
}

#[test]
fn saved_cuts_are_verified_to_the_last_digit() {
    let scratch = Scratch::new();
    let wide = dimacs(&scratch);
    let limits = scratch.write("limits.csv", "node,capacity\n3,1e-90\n");
    let long = "9".repeat(37) + ".5";
    let path = format!("p max 3 3\nn 1 s\nn 3 t\na 1 2 {long}\na 2 3 {long}\na 1 3 0.1\n");
    let one_scale = scratch.write("long.max", path);
    let names = ["cut.txt", "cut.json", "cut.h5"];
    for name in &names[..2 + usize::from(cfg!(feature = "hdf5"))] {
        let saved = scratch.path(name);
        for (input, value) in [
            (&[&wide[..]][..], value()),
            (
                &[&wide, "--node-capacities", &limits],
                format!("0.3{}1", "0".repeat(88)),
            ),
            (&[&one_scale], "9".repeat(37) + ".6"),
        ] {
            tsdpa([&["solve"], input, &["--cut", "-o", &saved]].concat()).ok();
            let verdict = tsdpa([&["verify"], input, &[&saved]].concat());
            assert!(verdict.ok().contains(&format!(" {value},")), "{verdict:?}");
        }
    }

    let dearer = format!("{}{}1", value(), "0".repeat(298));
    let cut = "n 1\nn 2\nn 3\nx 2 4 0.3\nx 2 4 1e-300\nx 3 4 1e300\n";
    for (claim, fault) in [
        (value(), "the capacity of its cut is"),
        (dearer, "not minimum"),
    ] {
        let wrong = scratch.write("wrong.txt", format!("s {claim}\n{cut}"));
        assert!(tsdpa(["verify", &wide, &wrong]).failure(1).contains(fault));
    }
}

#[test]
fn what_needs_one_scale_names_the_line_and_the_way_out() {
    let scratch = Scratch::new();
    let (wide, copy) = (dimacs(&scratch), scratch.path("copy.max"));
    for words in [
        &["solve", &wide, "--flows"][..],
        &["solve", &wide, "--load", "distributed"],
        &["convert", &wide, &copy],
        &["whatif", &wide, "--each-arc"],
        &["global-cut", &wide],
    ] {
        let outcome = tsdpa(words);
        let message = outcome.failure(2);
        assert!(
            message.contains("line 7") && message.contains("--round"),
            "{message}"
        );
    }
}
