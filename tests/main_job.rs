//! The main job from end to end: generate, solve on any number of ranks, verify, refuse bad input.

mod common;

use common::{Outcome, Scratch, mpirun, repository_file, tsdpa};

const DISTRIBUTED: [&str; 5] = ["tsdpa", "tsdpa-m", "tsdpa-s", "tsdpa-mh", "tsdpa-sh"];
const SEQUENTIAL: [&str; 6] = ["auto", "h-prf", "q-prf", "mdp", "sdp", "pseudoflow"];
const LONG: &str = "rlg --rows 6 --columns 90";

fn case(name: &str) -> String {
    repository_file(&format!("tests/cases/{name}"))
}

/// The value of a solution with flows, once the checker has accepted it.
#[track_caller]
fn verified<'a>(network: &str, solved: &'a Outcome) -> &'a str {
    let mut verify = common::command();
    verify.args(["verify", network, "-"]);
    common::run_with_input(&mut verify, solved.ok().as_bytes()).ok();
    solved.value()
}

fn with_certificate<'a>(network: &'a str, algorithm: &'a str) -> [&'a str; 5] {
    [network, "--algorithm", algorithm, "--flows", "--cut"]
}

fn on_threads<'a>(ranks: &'a str, args: impl IntoIterator<Item = &'a str>) -> Outcome {
    tsdpa(args.into_iter().chain(["--threads", ranks]))
}

#[test]
fn every_hard_case_gives_its_answer_at_1_2_and_5_ranks() {
    let answers = std::fs::read_to_string(case("answers.tsv")).unwrap();
    assert!(answers.lines().count() > 20);
    for row in answers.lines().skip(1) {
        let (name, value) = row.split_once("\t\t").unwrap();
        let network = case(name);
        for (algorithm, ranks) in [
            ("auto", "1"),
            ("auto", "2"),
            ("tsdpa", "2"),
            ("tsdpa-mh", "5"),
        ] {
            let solved = on_threads(ranks, with_certificate(&network, algorithm));
            match value {
                "error" => assert!(solved.failure(2).contains(name)),
                _ => assert_eq!(verified(&network, &solved), value, "{name} on {ranks}"),
            }
        }
    }
}

#[test]
fn numbers_stay_exact_between_mpi_ranks() {
    let cases = [
        ("sum-past-i64.max", "18446744073709551614"),
        ("float-crumb.max", "0.3"),
        ("unbounded.max", "unbounded"),
    ];
    for (name, value) in cases {
        let network = case(name);
        let solved = mpirun(2, with_certificate(&network, "tsdpa"));
        assert_eq!(verified(&network, &solved), value);
    }
}

#[test]
fn every_algorithm_agrees_on_every_family() {
    let scratch = Scratch::new();
    let families = [
        LONG,
        "rlg --rows 40 --columns 6 --shuffle",
        "line --columns 60",
        "genrmf --side 4 --frames 20",
        "segmentation --side 6",
    ];
    for family in families {
        let network = scratch.generate(family);
        let expected = tsdpa([&network]);
        let alone = SEQUENTIAL.map(|algorithm| (algorithm, "1"));
        for (algorithm, ranks) in alone.into_iter().chain(DISTRIBUTED.map(|it| (it, "3"))) {
            let solved = on_threads(ranks, with_certificate(&network, algorithm));
            assert_eq!(verified(&network, &solved), expected.value());
        }
    }
}

#[test]
fn every_variant_divides_the_network_under_mpirun() {
    let scratch = Scratch::new();
    let (network, solution) = (scratch.generate(LONG), scratch.path("solution.json"));
    let expected = tsdpa([&network]);
    for (algorithm, ranks) in DISTRIBUTED.into_iter().zip([2, 3, 4, 5, 7]) {
        let args = with_certificate(&network, algorithm);
        mpirun(ranks, args.into_iter().chain(["-o", &solution])).ok();
        tsdpa(["verify", &network, &solution]).ok();
        let json: serde_json::Value =
            serde_json::from_slice(&std::fs::read(&solution).unwrap()).unwrap();
        assert_eq!(json["value"].to_string(), expected.value());
        assert_eq!(json["algorithm"], algorithm);
        assert_eq!(json["ranks"], ranks);
        assert_eq!(json["peak_rss_bytes"].as_array().unwrap().len(), ranks);
        assert!(json["messages"].as_u64().unwrap() > 0);
        assert!(algorithm == "tsdpa" || json["boundary_arcs"].as_u64().unwrap() > 0);
    }
}

#[test]
fn one_rank_or_more_ranks_than_nodes_answer_once() {
    let network = case("which-cut.max");
    for (algorithm, ranks) in [("auto", 1), ("tsdpa-mh", 1), ("tsdpa-mh", 5), ("h-prf", 2)] {
        let solved = mpirun(ranks, with_certificate(&network, algorithm));
        assert_eq!(verified(&network, &solved), "3");
    }
    for algorithm in DISTRIBUTED {
        let solved = on_threads("13", with_certificate(&network, algorithm));
        assert_eq!(verified(&network, &solved), "3");
    }
}

#[test]
fn without_a_launcher_mpi_is_not_started() {
    // Open MPI cannot start with a transport that does not exist.
    let mut command = common::command();
    command.env("OMPI_MCA_pml", "none-such");
    command.args([&repository_file("inputs/pipeline.max"), "--threads", "2"]);
    assert_eq!(common::run(&mut command).value(), "23.5");
}

#[test]
fn the_two_cuts_lie_nearest_the_source_and_the_sink() {
    let network = case("which-cut.max");
    let cuts = [
        ("--cut", vec!["1"], "1 2 3"),
        ("--cut=source", vec!["1"], "1 2 3"),
        ("--cut=sink", vec!["1", "2", "3"], "3 4 3"),
    ];
    for (option, side, arc) in cuts {
        let divided = [&network, option, "--algorithm", "tsdpa"];
        for solved in [tsdpa([&network, option]), mpirun(2, divided)] {
            assert_eq!(solved.lines("n"), side);
            assert_eq!(solved.lines("x"), [arc]);
        }
    }
}

#[test]
fn flows_come_in_input_order_without_cycles_or_stranded_excess() {
    for algorithm in SEQUENTIAL.into_iter().chain(DISTRIBUTED) {
        let solved = on_threads("2", with_certificate(&case("flow-cycle.max"), algorithm));
        assert_eq!(solved.lines("f"), ["1 2 2", "2 3 2", "3 1 0", "3 4 2"]);
    }
}

#[test]
fn json_has_every_promised_key_and_logs_stay_off_standard_output() {
    let scratch = Scratch::new();
    let network = scratch.generate(LONG);
    let args = with_certificate(&network, "tsdpa-mh").into_iter();
    let solved = tsdpa(args.chain(["--json", "-v", "--simulate", "4"]));
    assert!(!solved.stderr.is_empty());
    let json = solved.json();
    assert_eq!(json["simulated"], true);
    assert_eq!(json["nodes"], 6 * 90 + 2);
    assert_eq!(json["arcs"], json["flows"].as_array().unwrap().len());
    for key in [
        "rounds",
        "messages",
        "bytes",
        "boundary_arcs",
        "stage1_flow",
    ] {
        assert!(json[key].as_u64().unwrap() > 0, "{key}");
    }
    let seconds = |key: &str| json["seconds"][key].as_f64().unwrap();
    let phases = ["partition", "distribute", "stage1", "gather", "stage2"].map(seconds);
    assert!((phases.iter().sum::<f64>() - seconds("solve")).abs() < 1e-5);
    assert!(seconds("total") >= seconds("read"));
    let cut = json["cut"]["arcs"].as_array().unwrap().iter();
    assert_eq!(
        json["value"],
        cut.map(|arc| arc[2].as_u64().unwrap()).sum::<u64>()
    );
    assert_eq!(json["cut"]["source_side"][0], 1);
}

#[test]
fn dimacs_is_read_as_other_programs_write_it() {
    let scratch = Scratch::new();
    let text = "c old\r\np\tmax\t3\t3\r\na 0 1 Inf\r\na\t1\t0\t4\r\na 1 2 2.5\r\n\x1a";
    let network = scratch.write("old.max", text);
    let solved = mpirun(2, [&network, "--source", "0", "--sink", "2", "--flows"]);
    assert_eq!(solved.value(), "2.5");
    assert_eq!(solved.lines("f"), ["0 1 2.5", "1 0 0", "1 2 2.5"]);
    assert!(tsdpa([&network]).failure(2).contains("--source"));
}

#[test]
fn bad_input_gets_one_message_and_exit_code_2_from_the_whole_job() {
    let scratch = Scratch::new();
    let start = "p max 3 2\nn 1 s\nn 3 t\na 1 2 5\n";
    let faults = [
        (format!("{start}a 2"), "line 5"),
        (start.to_owned(), "2 arcs"),
        (format!("{start}a 2 3 5\na 1 3 5\n"), "line 6"),
        (format!("{start}a 2 9 5\n"), "line 5"),
        (format!("{start}a 2 3 -5\n"), "negative"),
        ("p max 2 1\nn 1 s\nn 1 t\na 1 2 5\n".to_owned(), "line 3"),
    ];
    let mut files = vec![(scratch.path("missing.max"), "No such file")];
    for (number, (text, words)) in faults.into_iter().enumerate() {
        files.push((scratch.write(&format!("{number}.max"), text), words));
    }
    for (file, words) in files {
        for failed in [
            tsdpa([&file]),
            on_threads("3", [&*file]),
            mpirun(3, [&file]),
        ] {
            let message = failed.failure(2);
            assert!(
                message.contains(&file) && message.contains(words),
                "{message}"
            );
            assert_eq!(failed.stdout, "");
        }
    }
}

#[test]
fn verify_names_the_first_fault() {
    let (scratch, network) = (Scratch::new(), case("which-cut.max"));
    let verify = |text: &str| tsdpa(["verify", &network, &scratch.write("solution.txt", text)]);
    let flows = |[a, b, c]: [u8; 3]| format!("f 1 2 {a}\nf 2 3 {b}\nf 3 4 {c}\n");
    let faults = [
        (format!("s 3\n{}", flows([3, 4, 3])), "arc 2 (from 2 to 3)"),
        (format!("s 3\n{}", flows([3, 3, 2])), "node 3"),
        (format!("s 4\n{}", flows([3, 3, 3])), "deliver 3"),
        (format!("s 2\n{}", flows([2, 2, 2])), "1 -> 2 -> 3 -> 4"),
        ("s unbounded\n".to_owned(), "finite"),
    ];
    for (text, words) in faults {
        let failed = verify(&text);
        assert!(failed.failure(1).contains(words), "{failed:?}");
    }
    assert!(verify("s 3\n").failure(2).contains("--flows"));
    let right = verify(&format!("s 3\n{}", flows([3, 3, 3])));
    assert_eq!(right.ok(), "correct: the maximum flow is 3\n");
}

#[test]
fn generate_writes_the_bytes_of_the_files_in_inputs() {
    let scratch = Scratch::new();
    let read = |path: &str| std::fs::read_to_string(path).unwrap();
    let levels = read(&repository_file("inputs/levels.max"));
    let command = levels.lines().next().unwrap();
    let args = command.strip_prefix("c tsdpa ").unwrap().split(' ');
    assert_eq!(tsdpa(args).ok(), levels);

    let positions = scratch.path("town.co");
    let town = tsdpa([
        "generate",
        "town",
        "--nodes",
        "900",
        "--coordinates",
        &positions,
    ]);
    assert_eq!(town.ok(), read(&repository_file("inputs/town.max")));
    assert_eq!(read(&positions), read(&repository_file("inputs/town.co")));
}

#[test]
fn generate_refuses_bad_requests_and_writes_nothing() {
    let scratch = Scratch::new();
    let (output, positions) = (scratch.path("out.max"), scratch.path("out.co"));
    let requests = [
        (["rlg", "--rows", "2"], "at least 3"),
        (["genrmf", "--rows", "9"], "--side"),
        (["ak", "--coordinates", &positions], "no coordinates"),
        (["town", "--coordinates", &output], "of its own"),
    ];
    for (request, words) in requests {
        let failed = tsdpa(["generate", "-o", &output].into_iter().chain(request));
        assert!(failed.failure(2).contains(words), "{failed:?}");
    }
    assert_eq!(std::fs::read_dir(scratch.folder()).unwrap().count(), 0);
}
