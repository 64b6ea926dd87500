//! Settling, pulses, Edmonds-Karp and `--load distributed`, through the binary and under `mpirun`.

mod common;

use common::{Outcome, Scratch, mpirun, repository_file, tsdpa};

const LONG: &str = "rlg --rows 4 --columns 300";

fn words<'a>(network: &'a str, options: &'a str) -> Vec<&'a str> {
    [network]
        .into_iter()
        .chain(options.split_whitespace())
        .collect()
}

fn sliced(network: &str, options: &str) -> Outcome {
    tsdpa(words(network, &format!("--load distributed {options}")))
}

/// The value and the cut of `outcome` must be those of one rank.
#[track_caller]
fn check_cut(network: &str, outcome: &Outcome) {
    let expected = tsdpa([network, "--cut"]);
    for tag in ["s", "n", "x"] {
        assert_eq!(outcome.lines(tag), expected.lines(tag), "{network}");
    }
}

/// [`check_cut`], and has `verify` judge the text.
#[track_caller]
fn check(scratch: &Scratch, network: &str, outcome: &Outcome) {
    check_cut(network, outcome);
    tsdpa(["verify", network, &scratch.write("solution", outcome.ok())]).ok();
}

#[test]
fn every_distributed_solver_is_exact_under_mpirun() {
    let scratch = Scratch::new();
    for (ranks, family, options) in [
        (3, "grid --rows 20 --columns 20", "--algorithm pulse"),
        (2, "lognormal --nodes 200", "--algorithm edmonds-karp"),
        (3, LONG, "--load distributed"),
        (3, "grid --rows 20 --columns 20", "--algorithm settle"),
        (
            2,
            "lognormal --nodes 200",
            "--algorithm settle --load distributed",
        ),
        (3, "lognormal --nodes 200", "--algorithm tiles"),
        (
            2,
            "grid --rows 20 --columns 20",
            "--algorithm tiles --load distributed",
        ),
        (
            2,
            "rlg --rows 4 --columns 60 --shuffle",
            "--load distributed",
        ),
    ] {
        let network = scratch.generate(family);
        let options = format!("{options} --flows --cut");
        check(
            &scratch,
            &network,
            &mpirun(ranks, words(&network, &options)),
        );
    }
}

#[test]
fn the_halves_of_a_volume_are_lanes_under_mpirun() {
    let scratch = Scratch::new();
    let network = scratch.generate("segmentation --side 36");
    let outcome = mpirun(2, words(&network, "--algorithm tiles --cut"));
    check_cut(&network, &outcome);
    let outcome = mpirun(2, words(&network, "--algorithm tiles --json"));
    let answer: serde_json::Value = serde_json::from_str(outcome.ok()).unwrap();
    assert_eq!(answer["lanes"], 2);
    assert_eq!(answer["diagonals"], 3);
}

#[test]
fn a_network_with_hubs_is_peeled_under_mpirun() {
    let (scratch, nodes) = (Scratch::new(), 42_000);
    let mut text = format!("p max {nodes} {}\nn 1 s\nn 2 t\n", 4 * (nodes - 2));
    for node in 3..=nodes {
        let (hub, other) = (3 + node * 7 % 40, 3 + node * 7919 % (nodes - 2));
        let (tail, head) = [(1, node), (node, 2)][node % 2];
        text += &format!("a {tail} {head} {}\na {node} {hub} 3\n", node % 23);
        text += &format!("a {hub} {node} 2\na {node} {other} {}\n", node % 5);
    }
    let network = scratch.write("hubs.max", &text);
    let outcome = mpirun(8, [&network, "--cut"]);
    assert!(outcome.ok().contains("settled singly") && !outcome.ok().contains("took over"));
    check_cut(&network, &outcome);
}

#[test]
fn slices_give_the_answer_of_every_hard_case() {
    let scratch = Scratch::new();
    for entry in std::fs::read_dir(repository_file("tests/cases")).unwrap() {
        let path = entry.unwrap().path();
        let network = path.to_str().unwrap();
        if tsdpa([network]).code == Some(0) && network.ends_with(".max") {
            check(
                &scratch,
                network,
                &sliced(network, "--threads 3 --flows --cut"),
            );
        }
    }
}

#[test]
fn slices_agree_on_ids_from_zero_decimals_terminals_and_edges() {
    let scratch = Scratch::new();
    let text = "p max 4 5\r\na 1 2 7\r\na 2 3 1.25\r\nn 3 t\r\na 3 1 inf\r\nc far\r\na 1 3 0.5\r\na 0 1 2e1\r\nn 0 s";
    let network = scratch.write("odd.max", text);
    assert_eq!(sliced(&network, "--threads 4").value(), "1.75");
    for options in [
        "",
        "--undirected",
        "--source 1,2",
        "--capacity unit",
        "--round 0",
    ] {
        let options = format!("{options} --cut --flows");
        let root = tsdpa(words(&network, &options));
        let slices = sliced(&network, &format!("--threads 4 {options}"));
        for tag in ["s", "n", "x"] {
            assert_eq!(slices.lines(tag), root.lines(tag), "{options}");
        }
        let ends = |outcome: &Outcome| {
            let lines = outcome.lines("f").into_iter();
            Vec::from_iter(lines.map(|line| line.rsplit_once(' ').unwrap().0.to_owned()))
        };
        assert_eq!(ends(&slices), ends(&root), "{options}");
    }
}

#[cfg(feature = "hdf5")]
#[test]
fn slices_read_and_write_hdf5() {
    let scratch = Scratch::new();
    let (text, network) = (scratch.generate(LONG), scratch.path("network.h5"));
    tsdpa(["convert", &text, &network]).ok();
    for name in ["solution.h5", "solution.json"] {
        let solution = scratch.path(name);
        let options = [
            "--load",
            "distributed",
            "--threads",
            "3",
            "--flows",
            "--cut",
        ];
        tsdpa([&network, "-o", &solution].into_iter().chain(options)).ok();
        tsdpa(["verify", &text, &solution]).ok();
    }
}

#[test]
fn a_fault_in_any_slice_is_reported_at_its_true_line() {
    let scratch = Scratch::new();
    let file = |declared: usize, place: usize, fault: &str| {
        let mut lines = vec![format!("c a path\np max 42 {declared}\nn 1 s\nn 42 t")];
        lines.extend((1..=40).map(|node| format!("a {node} {} 5", node + 1)));
        lines.insert(place, fault.into());
        scratch.write("bad.max", lines.join("\n") + "\n")
    };
    for (declared, place, fault, line, cause) in [
        (41, 2, "a 3 4 x", 6, ""),
        (41, 30, "a 3 99 1", 34, "node 99"),
        (41, 41, "a 3 4 -1", 45, "negative"),
        (41, 25, "a 0 4 1", 29, "node 0"),
        (40, 33, "n 1 t", 37, "node 1 is both"),
        (31, 3, "c fewer are declared", 37, "more arcs"),
    ] {
        let network = file(declared, place, fault);
        for threads in ["--threads 2", "--threads 5"] {
            let outcome = sliced(&network, threads);
            let message = outcome.failure(2);
            let place = format!("bad.max, line {line}: ");
            assert!(
                message.contains(&place) && message.contains(cause),
                "{message}"
            );
        }
    }
    let outcome = sliced(&file(50, 3, "c more are declared"), "--threads 3");
    assert!(outcome.failure(2).contains("40 of the 50 arcs"));
    let outcome = mpirun(3, [&file(41, 38, "a 3 4 x"), "--load", "distributed"]);
    assert!(outcome.failure(2).contains("line 42: "));
}

#[test]
fn what_needs_the_whole_network_is_refused_by_name() {
    let scratch = Scratch::new();
    let network = scratch.generate(LONG);
    for (options, named) in [
        ("--paths", "--paths"),
        ("--algorithm dinic", "--algorithm dinic"),
        ("--partition metis", "--partition metis"),
        ("--source within:1:1", "--source"),
        ("--warm-start old.txt", "--warm-start"),
    ] {
        let outcome = sliced(&network, &format!("--threads 2 {options}"));
        let message = outcome.failure(2);
        assert!(
            message.contains(named) && message.contains("whole network"),
            "{message}"
        );
    }
    let table = scratch.write("table.csv", "tail,head,capacity\n1,2,3\n");
    let outcome = sliced(&table, "--threads 2 --source 1 --sink 2");
    assert!(outcome.failure(2).contains("--load root"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_network_that_cannot_fit_is_refused_before_its_arcs_are_read() {
    let scratch = Scratch::new();
    let start = "p max 9 3000000000\nn 1 s\nn 9 t\n".to_owned() + &"a 1 9 1\n".repeat(1 << 18);
    let network = scratch.write("huge.max", start);
    let file = std::fs::File::options().write(true).open(&network).unwrap();
    file.set_len(30_000_000_000).unwrap();
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        "ulimit -v 2000000 && exec \"$@\"",
        "sh",
        env!("CARGO_BIN_EXE_tsdpa"),
    ]);
    let outcome = common::run(shell.args([&network, "--threads", "2"]));
    assert!(
        outcome.failure(1).contains("at least 84.00 GB"),
        "{outcome:?}"
    );
}

#[test]
fn ranks_keep_their_slices_unasked_when_rank_0_lacks_the_memory() {
    let scratch = Scratch::new();
    // Its 1,760 arcs and 580 nodes are likely to need 150 kB, and at least 58 kB.
    let network = scratch.generate("rlg --rows 16 --columns 36");
    let solution = scratch.path("solution.json");
    let solve = |bytes: u32, options: &str| {
        let mut command = common::launcher(3);
        command.arg(common::BINARY).args(words(&network, options));
        common::run(command.env("TSDPA_FAULT", format!("memory,{bytes}")))
    };
    assert!(solve(1_000_000, "--json").json()["load"].is_null());
    let short = solve(40_000, "--flows --cut --json");
    assert_eq!(short.json()["load"], "distributed");
    assert!(short.stderr.contains("too large for rank 0"), "{short:?}");
    std::fs::write(&solution, short.ok()).unwrap();
    tsdpa(["verify", &network, &solution]).ok();
    assert!(solve(40_000, "--paths").failure(1).contains("rank 0 has"));
    assert!(
        solve(10_000, "")
            .failure(1)
            .contains("the ranks together have")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_stops_every_rank_that_waits_to_stream() {
    let scratch = Scratch::new();
    let network = scratch.generate("rlg --rows 8 --columns 5000 --max-capacity 1");
    sliced(&network, "--threads 3 --flows -o /dev/full").failure(1);
}

#[test]
fn the_solvers_report_what_they_did() {
    let scratch = Scratch::new();
    let network = scratch.generate("mesh --rows 6 --columns 12");
    for (options, keys) in [
        (
            "--algorithm pulse",
            &["pulses", "global_relabels", "boundary_arcs"][..],
        ),
        (
            "--algorithm edmonds-karp",
            &["augmentations", "supersteps", "node_messages"],
        ),
    ] {
        let json = tsdpa(words(&network, &format!("{options} --threads 3 --json"))).json();
        for key in keys.iter().chain(&["rounds", "messages", "bytes"]) {
            assert!(json[key].as_u64() > Some(0), "{key} in {json}");
        }
    }
    tsdpa([&network, "--relabel-every", "0"]).failure(2);
}

#[test]
fn a_large_file_is_read_in_slices_unasked_and_info_names_the_same_plan() {
    let scratch = Scratch::new();
    for (family, algorithm) in [
        ("rlg --rows 32 --columns 2200", "tsdpa"),
        ("segmentation --side 33", "settle"),
    ] {
        let network = scratch.generate(family);
        let solution = scratch.path("solution.json");
        mpirun(4, [&network, "--flows", "--cut", "-o", &solution]).ok();
        tsdpa(["verify", &network, &solution]).ok();
        let solved = tsdpa([&network, "--threads", "4", "--json"]).json();
        assert_eq!(solved["load"], "distributed");
        assert_eq!(solved["algorithm"], algorithm);
        let info = tsdpa(["info", &network, "--ranks", "4", "--json"]).json();
        assert_eq!(info["algorithm"], algorithm);
    }
}

#[test]
fn info_names_the_engine_that_one_core_starts_with() {
    let scratch = Scratch::new();
    for family in [LONG, "grid --rows 20 --columns 20", "lognormal --nodes 200"] {
        let network = scratch.generate(family);
        let info = tsdpa(["info", &network, "--ranks", "1", "--json"]).json();
        assert_eq!(
            info["algorithm"],
            tsdpa([&network, "--json"]).json()["algorithm"]
        );
    }
}

#[test]
fn mpi_ranks_leave_a_wrong_guess_to_one_core() {
    // A water main whose joints are numbered at random looks like a mesh, until it is searched.
    const JOINTS: u64 = 51_001;
    let joint = |place: u64| 3 + place * 7919 % JOINTS;
    let mut text = format!("p max {} {}\nn 1 s\nn 2 t\n", JOINTS + 2, 4 * JOINTS);
    for place in 0..JOINTS {
        let (here, next) = (joint(place), joint(place + 1));
        let (well, tap) = (place * place % 97, place * 31 % 89);
        text += &format!("a 1 {here} {well}\na {here} 2 {tap}\n");
        text += &format!("a {here} {next} 500\na {next} {here} 500\n");
    }
    let scratch = Scratch::new();
    let (network, solution) = (
        scratch.write("main.max", text),
        scratch.path("solution.json"),
    );
    mpirun(8, [&network, "--flows", "--cut", "-o", &solution]).ok();
    tsdpa(["verify", &network, &solution]).ok();
    let solved: serde_json::Value =
        serde_json::from_slice(&std::fs::read(solution).unwrap()).unwrap();
    let reason = solved["reason"].as_str().unwrap();
    assert!(
        reason.contains("budget, and one core took over"),
        "{reason}"
    );
    assert_eq!(solved["load"], "joined");
}

#[test]
fn mpi_ranks_build_the_graph_that_one_core_solves() {
    let scratch = Scratch::new();
    for (ranks, most, cut) in [(4, 100, "--cut=source"), (7, 10_000, "--cut=sink")] {
        let family = format!("rlg --rows 4096 --columns 18 --max-capacity {most}");
        let (network, solution) = (scratch.generate(&family), scratch.path("solution.json"));
        let arguments = [&network, cut, "-o", &solution];
        let read = |outcome: Outcome| -> serde_json::Value {
            outcome.ok();
            serde_json::from_slice(&std::fs::read(&solution).unwrap()).unwrap()
        };
        let (alone, shared) = (read(tsdpa(arguments)), read(mpirun(ranks, arguments)));
        assert_eq!(shared["builders"], ranks);
        assert_eq!(shared["load"], "distributed");
        for key in ["value", "cut", "steps"] {
            assert!(!alone[key].is_null() && shared[key] == alone[key], "{key}");
        }
    }
}
