//! `tsdpa whatif` and `--warm-start`, as a user runs them.

mod common;

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use common::{Outcome, Scratch, command, mpirun, run_with_input, tsdpa};
use serde_json::json;

/// The value is 15: 4 by way of node 2 alone, 5 by node 3 alone, and 6 by both.
const DIAMOND: &str = "p max 4 5\nn 1 s\nn 4 t\na 1 2 10\na 1 3 5\na 2 3 6\na 2 4 4\na 3 4 12\n";
const HEADINGS: &str = "scenario,tail,head,capacity\n";
const METHODS: [&str; 3] = ["warm", "art", "scratch"];

struct Files {
    scratch: Scratch,
    network: String,
}

impl Files {
    fn of(network: &str) -> Self {
        let scratch = Scratch::new();
        let network = scratch.write("network", network);
        Self { scratch, network }
    }

    fn words<'a>(&'a self, options: &'a str) -> impl Iterator<Item = &'a str> {
        ["whatif", &self.network]
            .into_iter()
            .chain(options.split_whitespace())
    }

    fn whatif(&self, options: &str) -> Outcome {
        tsdpa(self.words(options))
    }

    fn with_file(&self, changes: impl AsRef<[u8]>, options: &str) -> Outcome {
        let changes = self.scratch.write("changes.csv", changes);
        tsdpa(self.words(options).chain(["--changes", &changes]))
    }

    fn with_rows(&self, rows: &str, options: &str) -> Outcome {
        self.with_file(format!("{HEADINGS}{rows}"), options)
    }

    fn live(&self, lines: &str, options: &str) -> Outcome {
        run_with_input(
            command().args(self.words(options)).arg("--live"),
            lines.as_bytes(),
        )
    }
}

#[test]
fn every_method_answers_every_kind_of_change() {
    let rows = "cut,1,2,0\nboth,2,4,0\nless,3,4,7.25\nnew,1,4,3\nboth,1,3,0\nnode,3,,0\n\
                node,3,4,50\nopen,1,4,inf\nwide,1,2,1e30\nwide,2,4,inf\n";
    let expected = "scenario,value,meets_demand\ncut,5,false\nboth,6,false\nless,11.25,true\n\
                    new,18,true\nnode,4,false\nopen,unbounded,true\n\
                    wide,1000000000000000000000000000005,true\n";
    for method in METHODS {
        let options = format!("--csv --demand 11.25 --method {method} --algorithm dinic");
        assert_eq!(Files::of(DIAMOND).with_rows(rows, &options).ok(), expected);
    }
}

#[test]
fn an_unbounded_network_can_become_bounded() {
    let files = Files::of("p max 3 3\nn 1 s\nn 3 t\na 1 2 inf\na 2 3 inf\na 1 3 2\n");
    for method in METHODS {
        let options = format!("--csv --method {method}");
        let answers = files.with_rows("a,2,3,5000000000\nb,1,3,0\n", &options);
        assert_eq!(answers.ok(), "scenario,value\na,5000000002\nb,unbounded\n");
        let ranking = files.whatif(&format!("{options} --each-arc --top 3"));
        let rows = Vec::from_iter(ranking.ok().lines().skip(2));
        assert_eq!(
            rows,
            [
                "2->3,2,unbounded,2,2,3,unbounded",
                "1->3,unbounded,0,3,1,3,2"
            ]
        );
    }
}

#[test]
fn a_row_sets_the_total_of_parallel_arcs_but_each_fails_alone() {
    let files = Files::of("p max 2 2\nn 1 s\nn 2 t\na 1 2 3\na 1 2 4\n");
    assert_eq!(
        files.with_rows("a,1,2,5\n", "--csv").ok(),
        "scenario,value\na,5\n"
    );
    let expected =
        "scenario,value,loss,arc,tail,head,capacity\n1->2,3,4,2,1,2,4\n1->2,4,3,1,1,2,3\n";
    assert_eq!(files.whatif("--each-arc --csv").ok(), expected);
}

#[test]
fn a_new_arc_does_not_open_a_zone_to_through_traffic() {
    let files = Files::of(
        "<NUMBER OF ZONES> 3\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 4\n<NUMBER OF LINKS> 3\n\
         <END OF METADATA>\n~ init_node term_node capacity ;\n1 4 9 ;\n4 2 2 ;\n4 3 9 ;\n",
    );
    let answers = files.with_rows("zone,3,2,9\nroad,4,2,6\n", "--source 1 --sink 2 --csv");
    assert_eq!(answers.ok(), "scenario,value\nzone,2\nroad,6\n");
}

#[test]
fn with_undirected_edges_a_row_sets_both_directions() {
    let files = Files::of(DIAMOND);
    let expected = "scenario,value\na,5\n";
    assert_eq!(
        files.with_rows("a,2,1,0\n", "--undirected --csv").ok(),
        expected
    );
    assert_eq!(files.live("a,2,1,0\n", "--undirected --csv").ok(), expected);
    let directed = files.with_rows("a,2,1,0\n", "--csv");
    assert_eq!(directed.ok(), "scenario,value\na,15\n");
    assert!(
        directed.stderr.contains("line 2: there is no arc"),
        "{directed:?}"
    );
}

#[test]
fn json_and_text_hold_the_answers_and_the_account() {
    let files = Files::of(DIAMOND);
    let answer = files
        .with_rows("007,1,2,0\n", "--json --demand 5 --method art")
        .json();
    assert_eq!(answer["value"], 15);
    let scenario = json!({"scenario": "007", "value": 5, "meets_demand": true});
    assert_eq!(answer["scenarios"], json!([scenario]));
    assert_eq!(answer["statistics"]["tree_alone"], 1);
    assert!(answer["seconds"]["solve"].is_number() && answer["seconds"]["scenarios"].is_number());
    assert_eq!(files.with_rows("", "--json").json()["scenarios"], json!([]));

    let text = files.with_rows("a long name,1,2,0\n", "--demand 6");
    assert!(
        text.ok()
            .ends_with("s 15\nscenario     value  meets_demand\na long name  5      no\n")
    );
}

#[test]
fn spreadsheets_files_are_read_and_their_names_stay_text() {
    let text = "\u{feff}Capacity;Scenario;Tail;Head\r\n;;;\r\n7,25;\"=1+1; Süd\";3;4\r\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        let answers = Files::of(DIAMOND).with_file(bytes, "--csv");
        let row = answers.ok().lines().nth(1).unwrap().replace('"', "");
        assert_eq!(row, "'=1+1; Süd,11.25");
    }
}

#[test]
fn a_bad_row_is_named_and_leaves_the_output_alone() {
    let files = Files::of(DIAMOND);
    let output = files.scratch.write("answers.csv", "old");
    for (row, cause) in [
        ("b,1,9,0", "no node \"9\""),
        ("b,1,2,-3", "negative"),
        ("b,1,2,", "capacity"),
        ("b,2,,5", "must be 0"),
        (",1,2,5", "no scenario"),
        ("b,1,2,1e-60", "38 digits"),
    ] {
        let outcome = files.with_rows(&format!("a,1,2,0\n{row}\n"), &format!("-o {output}"));
        let message = outcome.failure(2);
        assert!(
            message.contains("changes.csv, line 3") && message.contains(cause),
            "{message}"
        );
    }
    assert!(files.with_file("", "").failure(2).contains("empty"));
    assert_eq!(std::fs::read_to_string(&output).unwrap(), "old");
    files.with_rows("a,1,2,0\n", &format!("-o {output}")).ok();
    assert_eq!(
        std::fs::read_to_string(&output).unwrap(),
        "scenario,value\na,5\n"
    );
}

#[test]
fn art_refuses_a_large_network_and_points_to_warm() {
    let scratch = Scratch::new();
    for family in ["rlg --rows 5 --columns 14", "rlg --rows 8 --columns 100"] {
        let network = scratch.generate(family);
        let outcome = tsdpa(["whatif", &network, "--each-arc", "--method", "art"]);
        assert!(outcome.failure(2).contains("use --method warm"));
    }
}

#[test]
fn ranks_of_every_kind_give_the_ranking_of_fresh_solves() {
    let scratch = Scratch::new();
    let network = scratch.generate("rlg --rows 4 --columns 12");
    let words = |more: &'static str| {
        let words = ["whatif", &network, "--each-arc", "--csv"].into_iter();
        words.chain(more.split_whitespace())
    };
    let fresh = tsdpa(words("--method scratch"));
    let head: String = fresh.ok().split_inclusive('\n').take(6).collect();
    assert_eq!(tsdpa(words("--threads 4")).ok(), fresh.ok());
    assert_eq!(tsdpa(words("--simulate 7 --top 5")).ok(), head);
    assert_eq!(mpirun(3, words("")).ok(), fresh.ok());
    assert_eq!(mpirun(2, words("--top 5")).ok(), head);
}

#[test]
fn under_mpirun_scenarios_are_answered_once_and_a_bad_row_stops_every_rank() {
    let files = Files::of(DIAMOND);
    let run = |rows: &str| {
        let changes = files
            .scratch
            .write("changes.csv", format!("{HEADINGS}{rows}"));
        mpirun(3, files.words("--csv --changes").chain([changes.as_str()]))
    };
    assert_eq!(
        run("a,1,2,0.5\nb,2,,0\n").ok(),
        "scenario,value\na,5.5\nb,5\n"
    );
    assert!(run("a,1,7,0\n").failure(2).contains("line 2"));
}

#[test]
fn live_changes_accumulate_and_a_bad_line_changes_nothing() {
    let lines =
        "tail,head,capacity\n1,2,3\n\n1 3 0.5\nx,1,9,1\n\"a, b\",1,4,inf\n1;4;0\n3,,0\nreset";
    let expected = "scenario,value\n2,8\n4,3.5\nx,error\n\"a, b\",unbounded\n7,3.5\n8,3\n9,15\n";
    for method in METHODS {
        let outcome = Files::of(DIAMOND).live(lines, &format!("--csv --method {method}"));
        assert_eq!((outcome.code, outcome.stdout.as_str()), (Some(2), expected));
        assert!(outcome.stderr.contains("line 5: the network has no node"));
    }
}

#[test]
fn a_live_answer_comes_before_the_next_change() {
    let files = Files::of(DIAMOND);
    let mut command = command();
    command.args(files.words("--live --json -q"));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut changes, answers) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        BufReader::new(answers)
            .lines()
            .try_for_each(|it| sender.send(it))
    });
    for (change, value) in [("a,1,2,0", 5), ("a,1,3,1", 1)] {
        writeln!(changes, "{change}").unwrap();
        let answer = receiver.recv_timeout(common::TIME_LIMIT).unwrap().unwrap();
        assert_eq!(answer, json!({"scenario": "a", "value": value}).to_string());
    }
    drop(changes);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_warm_start_goes_on_from_a_flow_of_this_network() {
    let files = Files::of(DIAMOND);
    let raised = files
        .scratch
        .write("raised.max", DIAMOND.replace("1 3 5", "1 3 50"));
    for name in ["saved.txt", "saved.json"] {
        let saved = files.scratch.path(name);
        tsdpa([&files.network, "--flows", "--cut", "-o", &saved]).ok();
        let resumed = tsdpa([
            &raised,
            "--warm-start",
            &saved,
            "--flows",
            "--cut",
            "--threads",
            "2",
        ]);
        assert_eq!(resumed.value(), "16");
        tsdpa([
            "verify",
            &raised,
            &files.scratch.write("resumed", resumed.ok()),
        ])
        .ok();
        let answers = files.with_rows("a,1,2,0\n", &format!("--csv --warm-start {saved}"));
        assert_eq!(answers.ok(), "scenario,value\na,5\n");
    }
}

#[test]
fn a_warm_start_refuses_what_is_no_flow_of_this_network() {
    let files = Files::of(DIAMOND);
    let flow = "s 15\nf 1 2 10\nf 1 3 5\nf 2 3 6\nf 2 4 4\nf 3 4 11\n";
    for (saved, cause) in [
        (flow.replace("2 4 4", "2 4 9"), "more than its capacity"),
        (flow.replace("2 3 6", "2 3 1"), "not conserved"),
        (flow.replace("f 2 3", "f 4 1"), "no flow of this network"),
        ("s 15\n".into(), "--flows"),
    ] {
        let saved = files.scratch.write("saved", saved);
        let outcome = tsdpa([&files.network, "--warm-start", &saved]);
        assert!(outcome.failure(2).contains(cause), "{outcome:?}");
    }
}

#[test]
fn a_row_sets_both_directions_of_an_edge_that_the_file_calls_undirected() {
    let (options, expected) = ("--source 1 --sink 3 --csv", "scenario,value\na,0\n");
    for network in [
        "p tw 3 2\n1 2\n2 3\n",
        "from,to,directed\n1,2,false\n2,3,true\n",
    ] {
        let files = Files::of(network);
        assert_eq!(files.with_rows("a,2,1,0\n", options).ok(), expected);
        assert_eq!(files.live("a,2,1,0\n", options).ok(), expected);
    }
}

#[test]
fn live_numbers_are_read_as_in_a_table() {
    let files = Files::of("p max 2 1\nn 1 s\nn 2 t\na 1 2 5\n");
    let answers = files.live("1;2;1.500\n1;2;2,5\n1 2 3,5\n", "--decimal comma --csv");
    assert_eq!(answers.ok(), "scenario,value\n1,1500\n2,2.5\n3,3.5\n");
    assert!(files.live("1;2;1.500\n", "").stderr.contains("--decimal"));
}
