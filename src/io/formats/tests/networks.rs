//! The formats that are no tables, and what all text shares.

use std::io::Write;

use super::*;
use crate::{Capacity, Quantity};

#[test]
fn numbers_are_exact() {
    for (text, round, expected) in [
        ("0.1", None, "0.1"),
        ("1.49999e+006", None, "1499990"),
        ("+.50E-2", None, "0.005"),
        ("-0.0", None, "0"),
        ("7.", None, "7"),
        ("0e999999999999999999999", None, "0"),
        ("1.000000000000000000000000000000000000000000000", None, "1"),
        ("18446744073709551616", None, "18446744073709551616"),
        ("12e40", None, "120000000000000000000000000000000000000000"),
        (
            "120000000000000000000000000000000000000000.0",
            Some(1),
            "120000000000000000000000000000000000000000",
        ),
        ("INF", None, "unbounded"),
        ("2.345", Some(2), "2.35"),
        ("9.995", Some(2), "10"),
        ("5e-1", Some(0), "1"),
        ("5e-2", Some(0), "0"),
        (
            "0.33333333333333333333333333333333333333333333",
            Some(3),
            "0.333",
        ),
    ] {
        assert_eq!(
            Quantity::parse(text.as_bytes(), round).unwrap().to_string(),
            expected
        );
    }
    for text in [
        "", ".", "e5", "1e", "1.2.3", "nan", "-1", "-inf", "0x10", "1e2000", "1e-2000", "1 2",
    ] {
        assert!(text.parse::<Quantity>().is_err(), "{text}");
    }
    let ascending = ["0", "1e-900", "0.5", "1", "1e38", "2e39", "1e900", "inf"]
        .map(|it| it.parse::<Quantity>().unwrap());
    assert!(ascending.is_sorted_by(|one, next| one < next && next.cmp(one).is_gt()));
}

#[test]
fn dimacs_is_read_as_people_write_it() {
    assert_reads(&[
        (
            "c x\n\np max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 0.25",
            "1>2:5 2>3:0.25",
        ),
        ("P MAX 2 1\r\n A\t1  2\tInf \r\n\x1a", "1>2:unbounded"),
        ("p max 2 1\ra 0 1 4 c the only arc\r", "0>1:4"),
        ("p sp 2 1\na 1 2 -70\n", "1>2:1"),
        ("p tw 3 2\n1 2\nc x\n2 3\n", "1>2:1 2>1:1 2>3:1 3>2:1"),
        ("p edge 2 1\ne 1 2\n", "1>2:1 2>1:1"),
    ]);
}

#[test]
fn bad_dimacs_is_refused_with_its_line() {
    assert_refuses(&[
        ("", "empty"),
        ("c x\np max 3", "line 2: expected the problem line"),
        ("p min 2 1\n", "line 1: expected a problem of the kind"),
        ("n 1 s\na 1 2 3\n", "line 1: expected the problem line"),
        (
            "p max 3 2\na 1 2 5\n",
            "line 2: the file ends after 1 of the 2 arcs",
        ),
        (
            "p max 3 1\na 1 2 5\na 2 3 5\n",
            "line 3: there are more arcs than the 1",
        ),
        ("p max 3 1\na 1 4 5\n", "line 2: node 4 is out of range"),
        (
            "p max 3 2\na 1 3 5\na 0 2 5\n",
            "line 3: node 0 is out of range",
        ),
        (
            "p max 3 2\na 0 1 5\na 1 3 5\n",
            "line 3: node 3 is out of range",
        ),
        (
            "p max 3 1\na 1 2 -5\n",
            "line 2: the capacity \"-5\" is negative",
        ),
        (
            "p max 3 1\na 1 2\n",
            "line 2: expected a TAIL HEAD CAPACITY",
        ),
        (
            "p max 3 1\na 1 2 0 5 9\n",
            "line 2: expected a TAIL HEAD CAPACITY",
        ),
        ("p max 3 1\na 1 2 2,5\n", "decimal point"),
        (
            "p max 3 1\na 1 2 0.1234567890123456789012345678901234567890123\n",
            "--round",
        ),
        ("p max 3 0\nn 1 s\nn 1 t\n", "line 3: node 1 is both"),
        ("p max 3 9000000000\n", "at most 2147483632 arcs"),
        (
            "p max 2 0\nc tsdpa:2 id 1 x\n",
            "line 2: this note is from a newer tsdpa",
        ),
    ]);
}

#[test]
fn a_fault_among_plain_lines_keeps_its_line_number() {
    let plain = "a 1 2 3\r\n".repeat(40_000);
    let text = format!("p max 3 80001\r\n{plain}a 1 4 3\r\n{plain}");
    assert_refuses(&[(&text, "line 40002: node 4")]);
}

#[test]
fn memory_follows_the_ids_in_use() {
    let network = read("p max 2000000000 1\nn 1 s\nn 2000000000 t\na 1 2000000000 5\n");
    assert_eq!(
        (network.node_count(), arcs(&network).as_str()),
        (2, "1>2000000000:5")
    );
    assert_eq!((network.sources, network.sinks), (vec![0], vec![1]));
    assert_eq!(read("18446744073709551615 7\n7 0\n").node_count(), 3);
}

#[test]
fn lengths_are_capacities_only_when_asked() {
    let options = ReadOptions {
        capacity: Some(Capacity::File),
        ..ReadOptions::default()
    };
    for text in ["p sp 2 1\na 1 2 70\n", "from,to,length_m\n1,2,70\n"] {
        assert_eq!(arcs(&read(text)), "1>2:1");
        assert!(read(text).unit_capacities.unwrap().contains("lengths"));
        assert_eq!(arcs(&read_with(text, &options).unwrap().0), "1>2:70");
    }
    assert!(read_with("p tw 2 1\n1 2\n", &options).is_err());
}

#[test]
fn no_flow_passes_through_a_tntp_zone() {
    let head = "<NUMBER OF NODES> 4\n<FIRST THRU NODE> 4\n<NUMBER OF LINKS> 4\n<END OF METADATA>\n";
    let links = "1 2 9 1 ;\n2 3 9 1;\n1 4000000000 2.5e0 1\n4000000000 3 4 1 ;\n";
    let mut network = read(format!("{head}{links}"));
    network.set_terminals([1], [3]).unwrap();
    let solution = crate::solve(&network, &crate::Options::default()).unwrap();
    assert_eq!(solution.value().to_string(), "2.5");
    assert_refuses(&[
        (&format!("{head}1 2 9 1 ;\n"), "after 1 of the 4"),
        (
            &format!("{head}{}", &links[..links.len() - 5]),
            "line 8: this link has fewer fields",
        ),
    ]);
}

#[test]
fn matrix_market_is_undirected_if_symmetric() {
    let file = |kind: &str, rest: &str| format!("%%MatrixMarket matrix {kind}\n% x\n{rest}");
    assert_reads(&[
        (
            &file("coordinate real general", "2 2 1\n2 1 1.5\n"),
            "2>1:1.5",
        ),
        (
            &file("Coordinate Pattern Symmetric", "2 2 1\n2 1\n"),
            "2>1:1 1>2:1",
        ),
        (
            &file("array integer general", "2 2\n0\n3\n4\n0\n"),
            "2>1:3 1>2:4",
        ),
        (
            &file("array real symmetric", "3 3\n0\n0\n2\n0\n5\n0\n"),
            "3>1:2 1>3:2 3>2:5 2>3:5",
        ),
    ]);
    assert_refuses(&[
        (&file("coordinate real general", "2 3 0\n"), "square"),
        (
            &file("coordinate real general", "2 2 1\n1 2 -1\n"),
            "--capacity unit",
        ),
        (
            &file("coordinate real general", "2 2 2\n1 2 1\n"),
            "after 1 of the 2",
        ),
        (
            &file("coordinate real general", "2 2 1\n0 1 1\n"),
            "line 4: node 0",
        ),
        (
            &file("coordinate pattern symmetric", "2 2 2\n1 2\n2 1\n"),
            "one triangle",
        ),
    ]);
}

#[test]
fn metis_is_told_from_an_edge_list() {
    assert_reads(&[
        ("4 2\n2\n1 4\n\n2\n", "1>2:1 2>1:1 2>4:1 4>2:1"),
        ("% x\n2 1 11 2\n9 9 2 7\n9 9 1 7\n", "1>2:7 2>1:7"),
        (
            "3 3\n2 3\n1 3\n1 2\n",
            "1>2:1 2>1:1 1>3:1 3>1:1 2>3:1 3>2:1",
        ),
        ("3 3\n2 3\n1 3\n2 1\n1 2\n", "3>3:1 2>3:1 1>3:1 2>1:1 1>2:1"),
        ("9 2 1\n2 3 1\n", "9>2:1 2>3:1"),
    ]);
    assert_refuses(&[
        ("3 2\n2\n1 3\n1\n", "line 4: node 3 lists node 1"),
        ("2 1 1\n2 7\n1 8\n", "same weight"),
        ("3 2\n2\n1 3\n", "after 2 of the 3 nodes"),
        ("3 2\n1 2 5\n2 3 5\n", "line of counts"),
    ]);
}

#[test]
fn any_encoding_and_line_end_gives_the_same_network() {
    let text = "from,to,capacity\nZürich,Genève,3\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    let variants: [Vec<u8>; 8] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', "\r\r\n").into(),
        (marked.clone() + "\u{feff}from,to,capacity\n").into(),
    ];
    for bytes in variants {
        assert_eq!(arcs(&read(bytes)), "Zürich>Genève:3");
    }
    let options = ReadOptions {
        encoding: Some(encoding_rs::WINDOWS_1251),
        ..ReadOptions::default()
    };
    let cyrillic = encoding_rs::WINDOWS_1251.encode("Омск,Уфа,3\n").0;
    assert_eq!(
        arcs(&read_with(cyrillic, &options).unwrap().0),
        "Омск>Уфа:3"
    );
    assert_refuses(&[
        ("\0\0\0\u{1}\0\0\0\0", "not text"),
        ("PK\u{3}\u{4}", "zip"),
        ("{\"a\":1}", "JSON"),
    ]);
}

#[test]
fn compressed_streams_are_read_to_their_very_end() {
    use niffler::Format::{Bzip, Gzip, Lzma, Zstd};
    for format in [Gzip, Bzip, Lzma, Zstd] {
        let mut bytes = Vec::new();
        for part in ["1 2 5\n", "2 3 4\n"] {
            let mut writer =
                niffler::get_writer(Box::new(&mut bytes), format, niffler::Level::One).unwrap();
            writer.write_all(part.as_bytes()).unwrap();
        }
        assert_eq!(arcs(&read(&bytes)), "1>2:5 2>3:4", "{format:?}");
        let error = read_with(&bytes[..bytes.len() - 3], &ReadOptions::default()).unwrap_err();
        assert!(
            error.to_string().contains("cut short"),
            "{format:?}: {error}"
        );
    }
}

#[test]
fn node_forms_select_by_the_files_own_ids() {
    let network = read("10 20\n30 20\n30 40\n40 50\n");
    let select = |form| {
        let nodes = crate::io::select::select(form, &network, &Default::default())?.into_iter();
        Ok::<_, crate::Error>(
            nodes
                .map(|node| network.ids.text(node))
                .collect::<Vec<_>>()
                .join(" "),
        )
    };
    for (form, expected) in [
        ("40, 10,40", "10 40"),
        ("within:10:0", "10"),
        ("within:10:2", "10 20 30"),
        ("within:10:99999999999", "10 20 30 40 50"),
        ("outside:within:50:1", "10 20 30"),
        ("outside:outside:20", "20"),
    ] {
        assert_eq!(select(form).unwrap(), expected);
    }
    for form in [
        "11",
        "within:10",
        "within:10:-1",
        "within:11:1",
        "@/no/such/file",
    ] {
        assert!(select(form).unwrap_err().is_bad_input(), "{form}");
    }
}
