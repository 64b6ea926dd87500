//! `closure`, `parametric` and `densest`, and `verify` on their answers, as a user runs them.

mod common;

use std::fs;

use common::{Outcome, Scratch, mpirun, repository_file, tsdpa};
use serde_json::{Value, json};

const PROJECTS: &str = "+projects.csv --needs +needs.csv";
const SLOPED: &str = "+net.max --slopes +slopes.csv";
const FRIENDS: &str = "+friends.csv --undirected";

/// A word that starts with `/` names a scratch file, and one that starts with `+` a fixture.
fn words(files: &Scratch, command: &str) -> Vec<String> {
    let word = |word: &str| match word.split_at(1) {
        ("/", name) => files.path(name),
        ("+", name) => repository_file(&format!("tests/closures/{name}")),
        _ => word.into(),
    };
    command.split_whitespace().map(word).collect()
}

fn run(files: &Scratch, command: &str) -> Outcome {
    tsdpa(words(files, command))
}

fn fixture(name: &str) -> Value {
    let path = repository_file(&format!("tests/closures/{name}-v1.json"));
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Without what depends on the run.
fn bare(mut answer: Value) -> Value {
    for key in ["seconds", "ranks", "capacity_reason", "columns"] {
        answer.as_object_mut().unwrap().remove(key);
    }
    answer
}

/// Numbers from `-half` to below `half`, without a pattern.
fn scattered(index: u64, half: i64) -> i64 {
    ((index + 1).pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as i64 % (2 * half) - half
}

#[test]
fn answers_of_version_1_are_written_and_checked() {
    let files = &Scratch::new();
    for (name, input, more) in [
        ("closure", PROJECTS, "--factors 0.5,1,2"),
        ("parametric", SLOPED, ""),
        ("densest", FRIENDS, ""),
    ] {
        let answer = run(files, &format!("{name} {input} {more} --json")).json();
        assert_eq!(bare(answer), bare(fixture(name)));
        let verdict = run(files, &format!("verify {input} +{name}-v1.json"));
        assert!(verdict.ok().starts_with("correct: "));
    }
    assert_eq!(run(files, &format!("closure {PROJECTS}")).value(), "13");
    assert_eq!(run(files, &format!("densest {FRIENDS}")).value(), "3/2");
    let text = run(files, &format!("parametric {SLOPED}"));
    assert_eq!(text.lines("b"), ["3/4 9/2 4", "2 19/2 0"]);
}

#[test]
fn verify_finds_each_kind_of_wrong_answer() {
    let files = &Scratch::new();
    let merged = json!([{"at": "19/12", "value": "19/2", "nodes": [3, 4, 5]}]);
    for (name, pointer, wrong, word) in [
        ("closure", "/first/mine", json!(2), "without"),
        ("closure", "/first/silver", json!(2), "sooner"),
        ("closure", "/first/road", json!(1), "tours"),
        ("closure", "/factors/1", json!(1.5), "values"),
        ("closure", "/factors/2", json!(1.5), "later"),
        ("closure", "/value", json!(83), "value"),
        ("closure", "/chosen", json!(["mine"]), "disagree"),
        ("parametric", "/breakpoints/0/at", json!("2/3"), "later"),
        ("parametric", "/breakpoints/0/at", json!("4/5"), "sooner"),
        ("parametric", "/breakpoints/1/value", json!("9"), "value"),
        ("parametric", "/breakpoints", merged, "sooner"),
        ("parametric", "/breakpoints", json!([]), "wrong side"),
        ("parametric", "/start/nodes", json!([1]), "sooner"),
        ("densest", "/density", json!("2"), "density"),
        (
            "densest",
            "",
            json!({"version": 1, "problem": "densest", "density": "1", "nodes": ["a", "b", "c"]}),
            "denser",
        ),
        (
            "densest",
            "",
            json!({"version": 1, "problem": "densest", "density": "7/5", "nodes": ["a", "b", "c", "d", "e"]}),
            "denser",
        ),
    ] {
        let mut answer = fixture(name);
        *answer.pointer_mut(pointer).unwrap() = wrong;
        files.write("wrong.json", answer.to_string());
        let input = [PROJECTS, SLOPED, FRIENDS]["cpd".find(&name[..1]).unwrap()];
        let outcome = run(files, &format!("verify {input} /wrong.json"));
        assert!(outcome.failure(1).contains(word), "{pointer} {outcome:?}");
    }
}

#[test]
fn the_users_table_comes_back_with_one_more_column() {
    let files = &Scratch::new();
    let printed = run(
        files,
        &format!("closure {PROJECTS} --factors 0.5:2:0.75 -o /out.csv"),
    );
    let rows = printed
        .ok()
        .lines()
        .map(|it| Vec::from_iter(it.split_whitespace()));
    assert!(rows.into_iter().any(|row| row == ["1.25", "4", "30", "13"]));
    assert_eq!(
        fs::read_to_string(files.path("out.csv")).unwrap(),
        "item,value,note,factor\nmine,-30,\"dig, first\",1.25\nmill,-25,'=1+1,1.25\n\
         gold,48,,1.25\nsilver,20,,1.25\nroad,-4.5,,2\ntours,3,,2\n"
    );
}

#[test]
fn a_row_of_sums_is_doubted() {
    let files = &Scratch::new();
    files.write("values", "item,value\na,2\nb,-1\nTotal,1\n");
    files.write("needs", "item,needs\na,b\n");
    let outcome = run(files, "closure /values --needs /needs");
    assert!(outcome.stderr.contains("line 4: the item \"Total\" counts"));
}

#[test]
fn a_mine_is_the_same_in_every_form() {
    let files = &Scratch::new();
    // Three blocks wide and two high. The table has centres, decimal commas, and lacks the air.
    files.write("list", "value\n-1\n5.5\n-1\n-2\n0\n-1\n");
    files.write(
        "table.csv",
        "Z;Y;X;Profit\n102,5;7;15;5,5\n107,5;7;10;-2\n107,5;7;20;-1\n102,5;7;10;-1\n",
    );
    let values = "0 -1\n1 5.5\n2 -1\n3 -2\n5 -1\n4 0\n";
    let keys = "NAME: toy\nTYPE: UPIT\nNBLOCKS: 6\nOBJECTIVE_FUNCTION:";
    files.write("toy.upit", format!("% toy\n{keys}\n{values}EOF\n"));
    files.write("toy.prec", "0 2 3 4\n1 3 3 4 5\n2 2 4 5\n3 0\n4 0\n5 0\n");
    for (input, chosen) in [
        ("/list --slope 45 --shape 3,1,2", json!([1, 3, 4, 5])),
        ("/table.csv --slope 45", json!([0, 1, 2])),
        (
            "/table.csv --slope 0:60,90:45,180:60,270:45 --block 5,5,5",
            json!([0, 1, 2]),
        ),
        ("/toy.upit --needs /toy.prec", json!([1, 3, 4, 5])),
    ] {
        let answer = run(files, &format!("closure {input} --json --plot /pit.svg")).json();
        assert_eq!(
            [&answer["value"], &answer["chosen"]],
            [&json!(2.5), &chosen],
            "{input}"
        );
        files.write("answer.json", answer.to_string());
        run(files, &format!("verify {input} /answer.json")).ok();
        let plot = fs::read_to_string(files.path("pit.svg")).unwrap();
        assert_eq!(
            plot.contains("width=\"3\" height=\"1\" fill=\"#281e64\""),
            input.contains("slope")
        );
    }
}

#[test]
fn doubtful_rows_and_missing_lines_get_a_warning() {
    let files = &Scratch::new();
    files.write("values", "item,value\n#1,9\n# 2,70\nroad,-4\n");
    files.write("needs", "item,needs\n\"#1\",road\n");
    files.write("f.upit", "NBLOCKS: 3\n0 6\n1 -1\n2 -1\n");
    files.write("f.prec", "0 1 1\n");
    for (input, warning) in [
        ("/values --needs /needs", "\"#1\" counts as an item"),
        ("/f.upit --needs /f.prec", "no line for 2 of the 3 blocks"),
    ] {
        let outcome = run(files, &format!("closure {input}"));
        assert_eq!(outcome.value(), "5");
        assert!(outcome.stderr.contains(warning), "{outcome:?}");
    }
}

#[test]
fn bad_input_is_named() {
    let files = &Scratch::new();
    for (content, command, message) in [
        (
            "item,needs\ngold,mill\ngold,mil\n",
            "closure +projects.csv --needs /f",
            "line 3: there is no item \"mil\"",
        ),
        (
            "item,value\na,1\na,2\n",
            "closure /f --needs +needs.csv",
            "also on line 2",
        ),
        (
            "item,value\na,inf\n",
            "closure /f --needs +needs.csv",
            "not a finite",
        ),
        (
            "item,value\na,1e30\nb,1e-30\n",
            "closure /f --needs +needs.csv",
            "--round",
        ),
        ("1\n2\n3\n", "closure /f --slope 45", "needs --shape"),
        (
            "1\n2\n3\n",
            "closure /f --slope 45 --shape 2,1,2",
            "3 values",
        ),
        ("1\n2\n3\n", "closure /f", "--needs FILE or --slope"),
        (
            "x,y,z,value\n0,0,0,1\n0,0,0,2\n",
            "closure /f --slope 45",
            "also on line 2",
        ),
        (
            "x,y,z,value\n0,0,0,1\n10,0,0,2\n25,0,0,2\n",
            "closure /f --slope 45",
            "line 4: the x 25",
        ),
        (
            "NAME: a\nNBLOCKS: 2\n0 1\n",
            "closure /f --needs /f",
            "announces 2 blocks",
        ),
        ("", "closure /f --slope 95", "at most 90"),
        ("", "closure /f --slope 45 --factors 1,0.5", "ascend"),
        (
            "node,slope\n3,-1\n",
            "parametric +net.max --slopes /f",
            "negative",
        ),
        (
            "node,slope\n9,1\n",
            "parametric +net.max --slopes /f",
            "line 2",
        ),
        (
            "node,slope\n#REF!,1\n3,1\n",
            "parametric +net.max --slopes /f",
            "no node \"#REF!\"",
        ),
        (
            "x,y,z,value\n0,0,0,1\n#REF!,0,0,2\n",
            "closure /f --slope 45",
            "line 3: the x \"#REF!\"",
        ),
        ("from,to,capacity\na,b,inf\n", "densest /f", "infinite"),
    ] {
        files.write("f", content);
        let outcome = run(files, command);
        assert!(outcome.failure(2).contains(message), "{outcome:?}");
    }
}

#[test]
fn real_ranks_give_the_answers_of_one_and_verify_agrees() {
    let files = &Scratch::new();
    let lines = |count, line: &dyn Fn(u64) -> String| String::from_iter((0..count).map(line));
    files.write(
        "mine",
        lines(600, &|it| format!("{}\n", scattered(it, 9) - 1)),
    );
    let arc = |it| {
        let (tail, head) = (scattered(it, 40) + 43, scattered(it + 999, 41) + 43);
        format!(
            "a {tail} {} {}\n",
            if it % 4 == 0 { 2 } else { head },
            scattered(!it % 977, 5) + 5
        )
    };
    files.write(
        "net.max",
        format!("p max 83 300\nn 1 s\nn 2 t\n{}", lines(300, &arc)),
    );
    files.write(
        "slopes",
        lines(60, &|it| format!("{} {}\n", it + 3, scattered(it, 3) + 3)),
    );
    for (name, input, more, key) in [
        (
            "closure",
            "/mine --slope 40 --shape 12,10,5",
            "--factors 0:3:0.01",
            "values",
        ),
        ("parametric", "/net.max --slopes /slopes", "", "breakpoints"),
        ("densest", "/net.max", "", "nodes"),
    ] {
        let command = format!("{name} {input} {more} --json");
        let answer = mpirun(3, words(files, &command)).json();
        assert!(answer[key].as_array().unwrap().len() > 10, "{answer}");
        files.write("answer.json", answer.to_string());
        assert_eq!(bare(answer), bare(run(files, &command).json()));
        run(files, &format!("verify {input} /answer.json")).ok();
    }
    mpirun(2, words(files, "closure /mine --slope 40 --shape 2,2,2")).failure(2);
}
