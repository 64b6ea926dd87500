//! `pairs`, `cut-tree`, `global-cut`, `--bottlenecks`, `feasible` and `--resume`, as a user runs them.

mod common;

use std::fs;
use std::path::Path;

use common::{Outcome, Scratch, mpirun, repository_file, tsdpa};
use serde_json::json;

/// Two triangles with a bridge of 1.5 between them. One name looks like a formula.
const BRIDGE: &str = "tail,head,capacity\na,b,3\nb,c,4\nc,a,5\nc,=d,1.5\n=d,e,2\ne,f,6\nf,=d,inf\n";

/// A folder with files. A word of a command that starts with `/` names one of them, and one that
/// starts with `+` names a fixture.
struct Files(Scratch);

impl Files {
    fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Scratch::new();
        for (name, text) in [("bridge", BRIDGE)].iter().chain(files) {
            scratch.write(name, text);
        }
        Self(scratch)
    }

    fn words(&self, command: &str) -> Vec<String> {
        let word = |word: &str| match word.split_at(1) {
            ("/", name) => self.0.path(name),
            ("+", name) => repository_file(&format!("tests/cuts/{name}")),
            _ => word.into(),
        };
        command.split_whitespace().map(word).collect()
    }

    fn run(&self, command: &str) -> Outcome {
        tsdpa(self.words(command))
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(&self.words(name)[0]).unwrap()
    }

    #[track_caller]
    fn fails(&self, code: i32, command: &str, words: &str) {
        let outcome = self.run(command);
        assert!(outcome.failure(code).contains(words), "{outcome:#?}");
    }
}

#[test]
fn pairs_come_in_the_order_of_the_file_and_names_stay_text() {
    let files = Files::with(&[("pairs", "sink;source\nb;a\n=d;f\ne;a\na;e\n")]);
    let table = "source,sink,value\na,b,3\nf,'=d,unbounded\na,e,1.5\ne,a,0\n";
    assert_eq!(files.run("pairs /bridge --pairs /pairs --csv").ok(), table);
    let found = files
        .run("pairs /bridge --among a,b --undirected --json")
        .json();
    let pair = |source, sink| json!({"source": source, "sink": sink, "value": 7});
    assert_eq!(found["pairs"], json!([pair("a", "b"), pair("b", "a")]));
    assert!(found["seconds"]["solve"].is_number());
}

#[test]
fn the_tree_and_the_global_cut_find_the_bridge() {
    let files = Files::with(&[]);
    let tree = files.run("cut-tree /bridge --undirected --json").json();
    let edges = tree["edges"].as_array().unwrap().iter();
    let mut values = Vec::from_iter(edges.map(|edge| edge[2].to_string()));
    values.sort();
    assert_eq!(values, ["\"unbounded\"", "1.5", "7", "8", "8"]);
    let cut = files.run("global-cut /bridge --undirected --json").json();
    assert_eq!(cut["value"].to_string(), "1.5");
    assert_eq!(cut["cut"]["source_side"].as_array().unwrap().len(), 3);
    assert_eq!(
        files
            .run("global-cut /bridge --undirected --capacity unit")
            .value(),
        "1"
    );
    assert_eq!(files.run("global-cut /bridge").lines("n"), ["=d", "e", "f"]);
}

#[test]
fn every_answer_is_the_same_under_mpi_and_in_a_simulation() {
    let ring = (0..60).flat_map(|node| [1, 7].map(|step| (node, (node + step) % 60)));
    let arcs = ring.map(|(tail, head)| format!("{tail},{head},{}\n", 1 + tail * head % 11));
    let ring = "tail,head,capacity\n".to_owned() + &String::from_iter(arcs);
    let files = Files::with(&[("ring", &ring), ("supplies", "node,supply\n0,99\n30,-99\n")]);
    for command in [
        "pairs /ring --among outside:0",
        "cut-tree /ring --undirected",
        "global-cut /ring",
        "feasible /ring --supplies /supplies",
        "solve /ring -s 0 -t 30 --bottlenecks",
    ] {
        let command = format!("{command} --csv");
        let alone = files.run(&command);
        assert!(alone.ok().lines().count() > 1, "{alone:#?}");
        assert_eq!(mpirun(3, files.words(&command)).ok(), alone.ok());
        assert_eq!(
            files.run(&format!("{command} --simulate 7")).ok(),
            alone.ok()
        );
    }
    mpirun(2, files.words("cut-tree /ring")).failure(2);
}

#[test]
fn bad_input_gets_one_message_and_leaves_the_output_alone() {
    let files = Files::with(&[
        ("old", "kept"),
        ("unknown", "source,sink\na,b\na,z\n"),
        ("same", "source,sink\na,a\n"),
        ("empty", ""),
        ("twice", "node,supply\na,1\na,2\n"),
        ("demands", "node,supply,demand\na,1,2\n"),
        ("limits", "node,capacity\na,1\n"),
        ("above", "tail,head,lower,capacity\na,b,1,2\nb,a,3,2\n"),
        ("short", "p min 2 1\nn 1 4\na 1 2 0 5\n"),
        ("taken.partial", "my notes"),
    ]);
    for (command, words) in [
        (
            "pairs /bridge --pairs /unknown",
            "line 3: the network has no node \"z\"",
        ),
        ("pairs /bridge --pairs /same", "line 2: node a is both"),
        ("pairs /bridge --pairs /empty", "empty"),
        ("pairs /bridge --pairs /old", "it is an input"),
        ("pairs /bridge --among a", "two nodes"),
        ("pairs - --pairs -", "standard input"),
        ("cut-tree /bridge", "--undirected"),
        (
            "global-cut /bridge --node-capacities /limits",
            "--node-capacities",
        ),
        ("feasible /bridge", "give --supplies"),
        ("feasible /bridge --supplies /twice", "line 3"),
        ("feasible /bridge --supplies /demands", "their difference"),
        ("feasible /above", "line 3: the lower bound 3 is above"),
        ("feasible /above --undirected", "needs a direction"),
        ("feasible /short", "line 3"),
    ] {
        files.fails(2, &format!("{command} -o /old --threads 2"), words);
        assert_eq!(files.read("/old"), "kept");
    }
    files.fails(2, "pairs /bridge --among a,b -o /taken", "another file");
    files.fails(2, "pairs /bridge --among a,b -o - --resume", "regular file");
    files.fails(2, "/bridge -s a -t e --bottlenecks -o /out.h5", "HDF5");
    assert_eq!(files.read("/taken.partial"), "my notes");
}

#[test]
fn a_job_goes_on_from_a_journal_of_any_version() {
    for (command, fixture) in [
        ("pairs /bridge --among a,b,e", "+pairs-v1.partial"),
        ("pairs /bridge --among a,b,e", "+pairs-v2.partial"),
        ("whatif /bridge -s a -t e --each-arc", "+arcs-v1.partial"),
    ] {
        let files = Files::with(&[]);
        let journal = files.0.write("out.csv.partial", files.read(fixture));
        let resume = format!("{command} -o /out.csv --resume --threads 2");
        files.fails(2, &format!("{resume} --capacity unit"), "another network");
        let resumed = files.run(&resume);
        resumed.ok();
        assert!(
            resumed.stderr.contains("going on from 3 answers"),
            "{resumed:#?}"
        );
        assert_eq!(
            files.read("/out.csv"),
            files.run(&format!("{command} --csv")).ok()
        );
        assert!(!Path::new(&journal).exists());
    }
}

#[test]
fn bottlenecks_are_in_every_layout_and_verify_passes_over_them() {
    let network = "p max 3 4\nn 1 s\nn 3 t\na 1 2 4\na 2 3 4\na 1 3 2\na 3 1 9\n";
    let files = Files::with(&[("net", network)]);
    let found = files.run("/net --bottlenecks --json").json();
    assert_eq!(
        found["bottlenecks"],
        json!({"always": [2], "sometimes": [0, 1]})
    );
    assert!(found.get("flows").is_none());
    let table = "bottleneck,tail,head,capacity\nalways,1,3,2\nsometimes,1,2,4\nsometimes,2,3,4\n";
    assert_eq!(files.run("/net --bottlenecks --csv").ok(), table);
    for saved in ["/saved.txt", "/saved.json"] {
        files
            .run(&format!("/net --bottlenecks --flows --cut -o {saved}"))
            .ok();
        files.run(&format!("verify /net {saved}")).ok();
    }
    assert!(files.read("/saved.txt").contains("\nb always 1 3 2\n"));
}

#[test]
fn feasible_gives_a_flow_or_a_set_and_verify_checks_both() {
    let files = Files::with(&[]);
    let flow = files.run("feasible +water.min --json");
    assert_eq!(flow.json()["flows"], json!([3, 2, 3]));
    assert!(flow.stderr.contains("costs are ignored"));
    let dry = "+water.csv --supplies +dry.csv";
    let set = files.run(&format!("feasible {dry} --json")).json();
    assert_eq!(
        (&set["feasible"], set["shortfall"].to_string()),
        (&json!(false), "0.5".into())
    );
    assert_eq!(set["cut"]["set"], json!(["town"]));
    assert!(!set["columns"].to_string().contains("not read"));
    for (input, name, right, wrong) in [
        ("+water.min", "flow-v1.txt", "f 1 3 2", "f 1 3 1"),
        ("+water.min", "flow-v1.json", "\n2,", "\n3,"),
        (dry, "set-v1.txt", "infeasible 0.5", "infeasible 0.25"),
        (dry, "set-v1.json", "starved", "flooded"),
    ] {
        files.run(&format!("feasible {input} -o /{name}")).ok();
        for saved in [format!("/{name}"), format!("+{name}")] {
            assert!(
                files
                    .run(&format!("verify {input} {saved}"))
                    .ok()
                    .starts_with("correct")
            );
        }
        let saved = files.read(&format!("+{name}"));
        files.0.write("wrong", saved.replace(right, wrong));
        files.fails(1, &format!("verify {input} /wrong -q"), "wrong: ");
        files.0.write(
            "later",
            saved
                .replace("version 1", "version 2")
                .replace("version\":1", "version\":2"),
        );
        files.fails(2, &format!("verify {input} /later -q"), "only version 1");
    }
}
