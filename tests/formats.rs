//! Reading and writing, as a user of the command sees them.

mod common;

use std::fs;
use std::io::Read;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};

use common::{BINARY, Outcome, Scratch, repository_file, run, run_with_input, tsdpa};

const SHAPE: &str = "rlg --rows 16 --columns 200";

fn fixture(name: &str) -> String {
    repository_file(&format!("tests/formats/{name}"))
}

fn is_readable(name: &str) -> bool {
    cfg!(feature = "hdf5") || !name.contains(".h5")
}

/// Runs tsdpa after the shell command `limit`.
fn limited(limit: &str, args: &[&str]) -> Outcome {
    let script = format!("{limit}; exec \"$@\"");
    run(Command::new("sh")
        .args(["-c", &script, "sh", BINARY])
        .args(args))
}

fn names_in(scratch: &Scratch) -> Vec<String> {
    let entries = fs::read_dir(scratch.folder()).unwrap();
    let mut names: Vec<_> = entries
        .map(|it| it.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn every_format_is_detected_on_standard_input() {
    for (name, format, value) in [
        ("small.max", "dimacs", "5.5"),
        ("small.tntp", "tntp", "5.5"),
        ("small.txt", "edges", "5.5"),
        ("small.csv", "csv", "5.5"),
        ("small.mtx", "matrix-market", "5.5"),
        ("small.graph", "metis", "5"),
    ] {
        let bytes = fs::read(fixture(name)).unwrap();
        let with = |command| {
            run_with_input(
                common::command().args([command, "-", "--json", "--source=1", "--sink=4"]),
                &bytes,
            )
            .json()
        };
        assert_eq!(with("solve")["value"].to_string(), value, "{name}");
        let info = with("info");
        assert_eq!(
            (&info["format"], &info["nodes"], &info["levels"]),
            (&format.into(), &4.into(), &1.into())
        );
        assert_eq!(info["capacities"]["max"], 1200);
    }
}

#[test]
fn files_of_version_1_stay_readable() {
    let networks = ["network-v1.max", "network-v1.csv", "network-v1.h5"];
    let solutions = ["solution-v1.txt", "solution-v1.json", "solution-v1.h5"];
    for (network, solution) in networks
        .into_iter()
        .zip(solutions)
        .filter(|it| is_readable(it.0))
    {
        let solved = tsdpa([&fixture(network), "--cut"]);
        assert_eq!(
            (solved.value(), solved.lines("v")),
            ("2.25", vec!["\"St. Gallen\" 0.25"])
        );
        tsdpa(["verify", &fixture(network), &fixture(solution)]).ok();
    }
}

#[test]
fn solutions_of_a_newer_version_are_refused() {
    let scratch = Scratch::new();
    for text in [
        "c tsdpa solution, version 3\ns 5.5\n",
        r#"{"version": 3, "value": []}"#,
    ] {
        let outcome = tsdpa([
            "verify",
            &fixture("small.max"),
            &scratch.write("solution", text),
        ]);
        assert!(outcome.failure(2).contains("upgrade"));
    }
}

#[test]
fn another_solvers_flows_may_be_in_any_order() {
    let scratch = Scratch::new();
    let solution = scratch.write(
        "solution",
        "s 5.5\nf 3 4 3.5\nf 2 4 2\nf 1 2 3\nf 2 3 1\nf 1 3 2.50\n",
    );
    tsdpa(["verify", &fixture("small.max"), &solution]).ok();
    let solution = scratch.write("solution", "s 5.5\nf 4 1 3.5\n");
    assert!(
        tsdpa(["verify", &fixture("small.max"), &solution])
            .failure(1)
            .contains("line 2")
    );
}

#[test]
fn options_shape_the_network() {
    let scratch = Scratch::new();
    let (list, limits) = (
        scratch.write("list", "2\r\n3\r\n"),
        scratch.write("limits", "Node;Capacity\n3;0,5\n"),
    );
    for (options, value) in [
        (&["--source", "4", "--sink", "1"][..], "0"),
        (&["--source", "4", "--sink", "1", "--undirected"], "5.5"),
        (&["--source", &format!("@{list}")], "1202"),
        (&["--source", "outside:within:4:0"], "1202"),
        (&["--node-capacities", &limits], "2.5"),
        (&["--round", "0"], "6"),
        (&["--capacity", "unit"], "2"),
    ] {
        let outcome = tsdpa([&[fixture("small.max").as_str()], options].concat());
        assert_eq!(outcome.value(), value, "{options:?}");
        assert_eq!(
            outcome.ok().contains("c unit capacities"),
            options.contains(&"unit")
        );
    }
    assert!(
        tsdpa([&fixture("small.csv")])
            .failure(2)
            .contains("--source")
    );
    assert!(
        tsdpa([&fixture("small.max"), "--sink", "9"])
            .failure(2)
            .contains("no node \"9\"")
    );
}

#[test]
fn doubtful_readings_come_with_a_warning() {
    let scratch = Scratch::new();
    for (text, words) in [
        ("St. Gallen,St.\u{a0}Gallen,3\n", "read as two nodes"),
        ("4 4 3\n1 2 5\n2 3 5\n3 4 5\n", "counts the nodes and edges"),
        (
            "# Nodes: 3 Edges: 2\n1\t2\n",
            "declares 2 edges, but has only 1",
        ),
        (
            "% asym unweighted\n% 2 3 3\n1 2\n",
            "declares 2 edges, but has only 1",
        ),
        ("from,to\na,b\n#c,d\n", "line 3: passed over as a comment"),
        (
            &("1 2 345\n".repeat(2000) + "1 2 3"),
            "line 2001: the last line has no end",
        ),
    ] {
        let outcome = tsdpa(["convert", &scratch.write("network", text), "-"]);
        assert!(
            outcome.ok().starts_with("p max") && outcome.stderr.contains(words),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn a_chain_of_conversions_gives_back_the_same_bytes() {
    let scratch = Scratch::new();
    let mut path = fixture("network-v1.max");
    for name in ["a.csv.bz2", "b.h5", "c.tsv.zst", "d.h5.gz", "e.max.xz"]
        .into_iter()
        .filter(|it| is_readable(it))
    {
        tsdpa(["convert", &path, &scratch.path(name)]).ok();
        path = scratch.path(name);
    }
    assert!(fs::read(&path).unwrap().starts_with(b"\xfd7zXZ"));
    assert_eq!(
        tsdpa(["convert", &path, "-"]).ok(),
        fs::read_to_string(fixture("network-v1.max")).unwrap()
    );
    tsdpa(["convert", &path, &scratch.path("f.mtx")]).failure(2);
}

#[test]
fn huge_claims_and_huge_ids_cost_no_memory() {
    let scratch = Scratch::new();
    let capped = |text: &str| {
        limited(
            "ulimit -v 1000000",
            &[
                &scratch.write("network", text),
                "--source=1",
                "--sink=2000000000",
            ],
        )
    };
    for text in [
        "p max 2000000000 2000000000\na 1 2 3\n",
        "p max 2 99999999999\n",
        "<NUMBER OF LINKS> 2000000000\n1 2 3 ;\n",
        "%%MatrixMarket matrix coordinate real general\n9 9 2000000000\n1 2 3\n",
        "2000000000 2000000000\n2\n1\n",
    ] {
        assert!(
            capped(text).failure(2).contains("the header declares"),
            "{text}"
        );
    }
    for text in [
        "p max 2000000000 1\na 1 2000000000 3\n",
        "1 2000000000 3\n",
        "<NUMBER OF NODES> 2000000000\n1 2000000000 3\n",
    ] {
        assert_eq!(capped(text).value(), "3");
    }
    let piped = limited(
        "ulimit -v 1000000; exec <<END\np max 9 2000000000\nEND\ntrue",
        &["-"],
    );
    assert!(piped.failure(2).contains("after 0 of the 2000000000 arcs"));
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_other() {
    let (inputs, scratch) = (Scratch::new(), Scratch::new());
    let network = inputs.generate(SHAPE);
    let names: Vec<_> = ["a.h5", "a.json", "a.txt", "a.txt.gz"]
        .into_iter()
        .filter(|it| is_readable(it))
        .collect();
    for name in &names {
        let path = scratch.write(name, "old");
        let outcome = limited(
            "trap '' XFSZ; ulimit -f 4",
            &[&network, "--flows", "-o", &path],
        );
        assert!(outcome.failure(1).contains("cannot write"));
        assert_eq!(fs::read(path).unwrap(), b"old");
    }
    assert_eq!(names_in(&scratch), names);
}

#[test]
fn an_unwritable_path_fails_before_the_network_is_read() {
    let scratch = Scratch::new();
    for path in [
        scratch.path("missing/a"),
        scratch.path("missing/"),
        scratch.path(""),
    ] {
        assert!(
            tsdpa(["/no/such/network", "-o", &path])
                .failure(2)
                .contains("cannot write")
        );
    }
    tsdpa(["/no/such/network", "-o", &scratch.path("a")]).failure(2);
    assert!(names_in(&scratch).is_empty());
}

#[test]
fn links_and_permissions_survive() {
    let scratch = Scratch::new();
    let (target, link) = (scratch.write("target", "old"), scratch.path("link"));
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("target", &link).unwrap();
    tsdpa([&fixture("small.max"), "-o", &link]).ok();
    assert!(fs::symlink_metadata(link).unwrap().is_symlink());
    assert!(fs::read_to_string(&target).unwrap().ends_with("s 5.5\n"));
    assert_eq!(
        fs::metadata(target).unwrap().permissions().mode() & 0o777,
        0o640
    );
}

#[test]
fn pipes_and_descriptors_are_written_in_place() {
    let scratch = Scratch::new();
    let (log, pipe) = (scratch.write("log", "before\n"), scratch.path("pipe"));
    limited(
        &format!("exec >>{log}"),
        &[&fixture("small.max"), "-o", "/dev/stdout"],
    )
    .ok();
    let text = fs::read_to_string(log).unwrap();
    assert!(text.starts_with("before\n") && text.ends_with("s 5.5\n"));
    // The shell waits for both ends, or the output could be read before `cat` has written it.
    let piped = limited(
        &format!("mkfifo {pipe}; \"$@\" & cat {pipe}; wait $!; exit"),
        &[&fixture("small.max"), "-o", &pipe],
    );
    assert_eq!(piped.value(), "5.5");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let scratch = Scratch::new();
    let mut command = common::command();
    command.args([&scratch.generate(SHAPE), "--flows", "-q"]);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn an_output_never_replaces_an_input_or_belies_its_name() {
    let scratch = Scratch::new();
    let files = [
        ("p.max", "p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 4\n"),
        ("changes.csv", "scenario,tail,head,capacity\na,1,2,0\n"),
        ("list.svg", "1\n"),
        ("junctions.csv", "status,node,cost\nnew,2,1\n"),
        ("empty", ""),
    ];
    files
        .iter()
        .for_each(|(name, text)| _ = scratch.write(name, text));
    let run = |words: &str| {
        run(common::command()
            .current_dir(scratch.folder())
            .args(words.split(' ')))
    };
    for (words, cause) in [
        ("p.max -o ./p.max", "is an input"),
        ("p.max --source @list.svg -o list.svg", "is an input"),
        ("info p.max -o p.max", "is an input"),
        (
            "whatif p.max --changes changes.csv -o changes.csv",
            "is an input",
        ),
        (
            "sensors p.max --from @list.svg --map list.svg",
            "is an input",
        ),
        (
            "sensors p.max --csv -o a.svg --map ./a.svg",
            "the same file",
        ),
        ("convert p.max list.svg --source @list.svg", "is an input"),
        ("p.max --flows --cut -o out.csv", ".json"),
        ("p.max --flows --json -o out.csv", "named as a table"),
        ("info p.max -o out.tsv", ".json"),
        ("sensors p.max --existing junctions.csv", "add --junctions"),
        ("p.max --node-capacities empty", "it is empty"),
    ] {
        assert!(run(words).failure(2).contains(cause), "{words}");
    }
    for (name, text) in files {
        assert_eq!(fs::read_to_string(scratch.path(name)).unwrap(), text);
    }
    run("convert p.max p.max").ok();
    run("p.max --flows -o saved").ok();
    run("p.max --flows --warm-start saved -o saved").ok();
}

#[test]
fn a_list_of_nodes_is_read_in_the_given_encoding() {
    let scratch = Scratch::new();
    let network = scratch.write("network", b"from,to,capacity\n\xa3\xf3d\x9f,b,5\n");
    let list = format!("--source=@{}", scratch.write("list", b"\xa3\xf3d\x9f\n"));
    assert_eq!(
        tsdpa([&network, &list, "--sink=b", "--encoding=windows-1250"]).value(),
        "5"
    );
}
