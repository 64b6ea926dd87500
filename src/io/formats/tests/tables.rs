//! Tables and edge lists.

use super::*;
use crate::io::formats::DecimalMark;
use crate::io::formats::text::Lines;

#[test]
fn columns_are_found_by_their_headings() {
    let texts = [
        "tail,head,capacity\n1,2,5\n2,3,4\n",
        "Capacity (veh/h);Note;TO;From\n5;\"a;\nb\";2;1\n4;;3;2\n",
        "Pipes, as built,,\n,,\n\nsource,target,weight\n1,2,5\n,,\n2,3,4\n",
        "sep=|\nu|v|length|max_capacity\n1|2|9|5\n2|3|9|4\n",
        "\"\",\"from\",\"to\",\"cap\"\n\"1\", \"1\" ,2,5\n\"2\",2,3,4,\n",
        "# edges from A to B\n# ToNodeId\tFromNodeId\tCapacity\n2 1 5\n3 2 4\n",
        "from to capacity\n1 2 5 # main\n2 3 4\n",
        "1,2,5\n2,3,4",
        "Pipes\n1;2;5\n2;3;4\n",
        "1 2\t5\n2 3\t4\n",
        "1.0,2.0,5.0\n2.000e+00,3,4\n",
        "% asym posweighted\n% 2 3 3\n1 2 5 1600000000\n2 3 4 1600000001\n",
    ];
    assert_reads(&texts.map(|text| (text, "1>2:5 2>3:4")));
}

#[test]
fn names_that_look_like_headings_are_nodes() {
    assert_reads(&[
        ("source,sink,5\nsource,a,1\n", "source>sink:5 source>a:1"),
        ("s,u\nu,v\nv,t\n", "s>u:1 u>v:1 v>t:1"),
        ("c d 5\nc e 4\n", "c>d:5 c>e:4"),
        ("a 1 5\np 1 4\n", "a>1:5 p>1:4"),
        ("s t 5\ns 1 4\n1 2 4\n2 3 1\n", "s>t:5 s>1:4 1>2:4 2>3:1"),
        ("New York\tLos Angeles\t5\n", "New York>Los Angeles:5"),
        ("007,7,5\n", "007>7:5"),
    ]);
}

#[test]
fn konect_says_whether_edges_are_directed() {
    assert_reads(&[
        ("% sym unweighted\n1 2 1 1600000000\n", "1>2:1 2>1:1"),
        ("% bip positive\n1 1 3\n", "L1>R1:3 R1>L1:3"),
    ]);
}

#[test]
fn decimal_marks_are_read_where_the_table_shows_them() {
    assert_reads(&[
        ("1;2;2,5\n2;3;1.234\n", "1>2:2.5 2>3:1234"),
        ("1;2;1,234\n", "1>2:1.234"),
        ("1;2;1.234\n2;3;0.5\n", "1>2:1.234 2>3:0.5"),
        ("1,2,\"1,234\"\n2,3,\"1,234.5\"\n", "1>2:1234 2>3:1234.5"),
        ("1,2,1.234\n", "1>2:1.234"),
        ("1 2 2,5\n", "1>2:2.5"),
        (
            "1;2;1\u{a0}234,5\n2;3;1'000\n3;4;1,5E+03\n",
            "1>2:1234.5 2>3:1000 3>4:1500",
        ),
    ]);
    for (mark, expected) in [
        (DecimalMark::Point, "1>2:1.234"),
        (DecimalMark::Comma, "1>2:1234"),
    ] {
        let options = ReadOptions {
            decimal_mark: Some(mark),
            ..ReadOptions::default()
        };
        assert_eq!(
            arcs(&read_with("1;2;1.234\n", &options).unwrap().0),
            expected
        );
    }
}

#[test]
fn what_could_be_read_two_ways_is_refused() {
    assert_refuses(&[
        ("1;2;1.234\n", "--decimal"),
        ("1\t2\t1,234\n", "--decimal"),
        (
            "1;2;2,5\n2;3;2.5\n",
            "line 2: the capacity \"2.5\" does not fit",
        ),
        (
            "from,to,capacity\n1,2,2,5\n",
            "line 2: this row has 4 cells",
        ),
        (
            "from,to,capacity\n1,2,\n",
            "line 2: the capacity is missing",
        ),
        (
            "from,to,capacity\r1,2,5\r\r,2,5\r",
            "line 4: the tail is missing",
        ),
        ("from,to,capacity\n1,2,NaN\n", "is not a number"),
        (
            "from,to,capacity\n\"1,2,5\n2,3,4\n",
            "line 2: a quote opens",
        ),
        (
            "from,to,capacity_day,capacity_night\n1,2,3,4\n",
            "could be the capacity column",
        ),
        (
            "alpha,beta,gamma\n1,2,5\n2,3,4\n",
            "line 1: \"alpha, beta, gamma\" looks like a header",
        ),
        ("alpha,beta,gamma\nx,y,5\n", "looks like a header"),
        ("1,2,5,9\n", "4 columns and no header"),
        ("1,2\n2,3,4\n", "line 2: this row has 3 cells"),
        (
            "1 2 5\n2 3\n3 4 5\n4 5 5\n5 6 5\n",
            "line 2: the capacity is missing",
        ),
        ("from,to\n", "no arcs"),
    ]);
}

#[test]
fn columns_can_be_named() {
    let options = ReadOptions {
        columns: ["beta", "alpha", "night"].map(Into::into).into(),
        ..ReadOptions::default()
    };
    let text = "alpha,beta,capacity,night\n1,2,3,4\n";
    assert_eq!(arcs(&read_with(text, &options).unwrap().0), "2>1:4");
    assert!(read_with("1,2,3\n", &options).is_err());
}

#[test]
fn a_cell_is_never_a_formula() {
    use crate::io::formats::table::cell;
    assert_eq!(cell("=1+1"), "'=1+1");
    assert_eq!(cell("@a,\"b\""), "\"'@a,\"\"b\"\"\"");
    assert_eq!(cell("O'Hare"), "O'Hare");
}

#[test]
fn node_lists_take_any_separator_or_a_header() {
    let network = read("1,New York,5\n\"a,b\",2,5\n");
    for text in [
        "New York\n2\n",
        "# x\nNew York, 2",
        "\"New York\";2 # x",
        "people,id\n1,New York\n1,2\n",
    ] {
        let lines = Lines::of_bytes("list", text.into());
        assert_eq!(
            crate::io::formats::nodes::node_list(lines, &network.ids.index()).unwrap(),
            [1, 3],
            "{text:?}"
        );
    }
}

#[test]
fn a_header_is_no_arc_where_nodes_bear_its_names() {
    assert_reads(&[
        (
            "source,target\nsource,a\na,target\n",
            "source>a:1 a>target:1",
        ),
        ("#u,v\nu,a\na,v\n", "u>a:1 a>v:1"),
        ("tail,head\nu,v\nv,a\n", "u>v:1 v>a:1"),
        ("a,b\nu,v\nb,c\n", "a>b:1 u>v:1 b>c:1"),
    ]);
    assert_refuses(&[("u,v\nu,a\na,v\n", "could be the header or a row")]);
}

#[test]
fn the_capacity_column_is_never_a_guess() {
    assert_refuses(&[
        ("from,to,limit,capacity_used\n1,2,3,4\n", "--columns"),
        ("from,to,weight,capacity_factor\n1,2,3,4\n", "--columns"),
    ]);
    assert_reads(&[
        ("from,to,limit,Capacity (t)\n1,2,3,4\n", "1>2:4"),
        ("from,to,distance,cost\n1,2,3,4\n", "1>2:1"),
    ]);
}

#[test]
fn an_id_may_start_like_a_comment() {
    assert_reads(&[
        ("a\t#2\t5\n#2\tc\t4\na\tc\t1\n", "a>#2:5 #2>c:4 a>c:1"),
        ("a,%b,5\n%b,#c,4\n#c,d,1\n", "a>%b:5 %b>#c:4 #c>d:1"),
        ("1 2 5\n#2 3 4\n", "1>2:5"),
    ]);
    assert_refuses(&[(
        "#2\tc\t4\na\t#2\t5\n",
        "line 1: this could be a comment or a row",
    )]);
}

#[test]
fn a_column_may_say_that_an_edge_is_undirected() {
    assert_reads(&[
        (
            "Source,Target,Type,Weight\na,b,Undirected,5\nc,b,Undirected,9\n",
            "a>b:5 b>a:5 c>b:9 b>c:9",
        ),
        (
            "from,to,directed,cap\na,b,FALSE,5\nc,b,true,9\n",
            "a>b:5 b>a:5 c>b:9",
        ),
        (
            "from,to,type\na,b,road\nb,c,undirected\n",
            "a>b:1 b>c:1 c>b:1",
        ),
    ]);
    assert_refuses(&[("from,to,directed\na,b,both\n", "true or false")]);
}

#[test]
fn a_delimiter_after_an_unknown_header_makes_no_column() {
    let options = ReadOptions {
        header: Some(true),
        ..ReadOptions::default()
    };
    let text = "project,requires,\nB,A,\nC,A,\n";
    assert_eq!(arcs(&read_with(text, &options).unwrap().0), "B>A:1 C>A:1");
}
