"""Each guess about a file is said aloud, and what a file declares is not overruled."""

import json
import os
import subprocess
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from osm_extract import run
from test_saved_files import ROOT, file, refusal, solved, write_json

SAVED = ROOT / "tests" / "cases" / "saved"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def both_ways(net, *options):
    """The values from a to b and back, and the log."""
    there, log = solved(net, "-s", "a", "-t", "b", *options)
    return there, solved(net, "-s", "b", "-t", "a", *options)[0], log


def warnings(log):
    return [line for line in log.splitlines() if "warning" in line]


def assert_warns(log, words):
    """One warning has the words; without any, there is no warning."""
    assert any(words in it for it in warnings(log)) if words else not warnings(log), log


@pytest.mark.parametrize(
    ("columns", "cells", "there", "back", "words"),
    [
        ("capacity,directed,dir_flag", "5,true,-1", 5, 0, ""),
        ("capacity,directed,dir_flag", "5,,0", 5, 0, ""),
        ("capacity,directed,dir_flag", "5,false,1", 5, 5, ""),
        ("capacity,dir_flag", "5,1", 5, 0, ""),
        ("capacity,dir_flag", "5,-1", 5, 0, "shape"),
        ("capacity,oneway", "5,T\nc,d,1,B", 0, 5, ""),
        ("capacity,oneway", "5,F\nc,d,1,B", 5, 0, ""),
        ("capacity,oneway", "5,T", 5, 0, "Geofabrik"),
        ("capacity_ab,capacity_ba,direction", "5,2,0", 5, 2, ""),
        ("capacity_ab,capacity_ba,direction", ",2,-1", 0, 2, ""),
        ("capacity_ab,capacity_ba,direction", "5,,1", 5, 0, ""),
        ("capacity,direction", "5,0", 5, 0, "not read"),
        ("capacity,oneway,reversible", "5,no,no", 5, 5, ""),
        ("capacity,type", "5,mutual", 5, 5, "taken to be two-way"),
        ("capacity,directed,oneway", "5,true,-1", 0, 5, ""),
        ("capacity,directed,oneway", "5,true,", 5, 0, ""),
        ("capacity,directed,oneway", "5,true,no", 5, 0, '"directed" and "oneway" disagree'),
        ("capacity,Type,direction", "5,Undirected,forward", 5, 0, "disagree"),
        ("capacity_ab,capacity_ba,oneway", "5,2,true", 5, 0, '"oneway" and "capacity_ba" dis'),
        ("capacity_ab,capacity_ba,oneway", "5,2,-1", 0, 2, "disagree"),
        ("capacity,reverse_capacity,oneway", "5,-1,no", 5, 0, "disagree"),
        ("capacity,reverse_capacity,oneway", "5,-1,-1", 5, 0, "disagree"),
        ("capacity,reverse_capacity,oneway", "5,-1,yes", 5, 0, ""),
    ],
)
def test_each_column_about_direction_means_what_its_makers_say(columns, cells, there, back, words):
    *values, log = both_ways(file(f"source,target,{columns}\na,b,{cells}\n"))
    assert values == [there, back]
    assert_warns(log, words)


WRITERS = [nx.write_graphml, nx.write_gml, write_json, nx.write_edgelist]


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize(
    ("name", "value"),
    [("direction", "backward"), ("type", "mutual"), ("oneway", "no"), ("reverse_capacity", 2)],
)
def test_no_attribute_overrules_the_direction_of_its_format(write, name, value):
    write(nx.DiGraph([("a", "b", {"capacity": 5, name: value})]), "graph")
    there, back, log = both_ways("graph")
    assert (there, back) == (5, 0)
    assert_warns(log, name)


def test_attributes_give_a_way_back_only_where_the_format_or_the_user_allows():
    streets = nx.DiGraph()
    streets.add_edges_from(["ab", "ba"], capacity=5, oneway=False, back=2)
    nx.write_graphml(streets, "streets")
    assert both_ways("streets", "--columns", "source,target,capacity") == (5, 5, "")
    assert both_ways("streets", "--columns", "source,target,capacity,back")[:2] == (7, 7)
    edge = {"source": "a", "target": "b", "capacity": 5, "directed": False}
    assert both_ways(file(json.dumps({"edges": [edge]}))) == (5, 5, "")


ARCS = "0 1 5\n0 2 4\n1 2 2\n1 3 3\n2 3 7\n"


@pytest.mark.parametrize(
    ("top", "header", "words"),
    [
        ("4", None, "count"),
        ("4\n5", None, "count"),
        ("4", "yes", ""),
        ("4 5", "yes", ""),
        ("4 4 5", "yes", ""),
        ("edges", "yes", ""),
        ("# one other size", "yes", ""),
        ("Pipes\none other size", "yes", ""),
        ("the pipes of Basel", None, "title"),
    ],
)
@pytest.mark.parametrize("delimiter", " ,")
def test_no_arc_is_lost_to_the_line_above_it(top, header, words, delimiter):
    net = file(f"{top}\n{ARCS}".replace(" ", delimiter).replace("#,", "# "))
    value, log = solved(net, "-s", 0, "-t", 3, *["--header", header] * bool(header))
    assert value == 9
    assert_warns(log, words)


def test_a_header_of_unknown_words_is_never_passed_in_silence():
    question = [SAVED / "unknown-header.csv", "-s", "D", "-t", "A"]
    assert_warns(solved(*question)[1], "--header")
    assert solved(*question, "--header", "yes") == solved(*question, "--header", "no") == (2, "")
    lines = [SAVED / "power-lines.csv", "-s", "North", "-t", "South", "--undirected"]
    assert "s_nom" in refusal(*lines)
    assert_warns(solved(*lines, "--columns", "bus0,bus1")[1], "s_nom")
    assert solved(*lines, "--columns", "bus0,bus1,s_nom") == (350.5, "")


@pytest.mark.parametrize("column", ["LinkSpeedRaw", "toll", "length", "id"])
def test_unit_capacities_beside_numbers_are_said_unless_asked_for(column):
    question = [file(f"from,to,{column}\na,b,7\n"), "-s", "a", "-t", "b"]
    assert_warns(solved(*question)[1], "" if column == "id" else column)
    assert solved(*question, "--capacity", "unit") == (1, "")


def test_the_unread_lengths_of_dimacs_are_said():
    assert "lengths" in solved(file("p sp 2 1\na 1 2 7\n"), "-s", 1, "-t", 2)[1]


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [
        ("from,to,capacity\n1,2,\n1,2,NA\n1,2,#N/A\n1,2,4\n", "", 5.5),
        ("from,to,capacity\n1,2,\n1,2,4\n", "--round 0", 5),
        ("from,to,capacity,n\n1,2,,3\n1,2,,\n1,2,4,2\n", "--multiply-by n", 10),
        ("1,2,\n1,2,4\n", "", 4.5),
        ("x,y,NA\n1,2,4\n2,z,1\n", "", 4),
        ("from,to\n1,2\n1,2\n", "", 1),
        ("p sp 2 1\na 1 2 7\n", "--threads 2 --load distributed", 0.5),
        ("*Vertices 2\n*Arcs\n1 2\n1 2 4\n", "", 4.5),
        ("1 2 {}\n1 2 {'capacity': nan}\n1 2 {'capacity': 4}\n", "", 5),
    ],
    ids=range(9),
)
def test_missing_is_the_capacity_of_each_edge_that_lacks_one(text, options, value):
    assert solved(file(text), "-s", 1, "-t", 2, "--missing", 0.5, *options.split())[0] == value


def test_a_gap_is_refused_with_the_option_that_fills_it():
    speeds = [SAVED / "link-speeds-gaps.gml", "-s", "A", "-t", "C"]
    speeds += ["--columns", "source,target,LinkSpeedRaw"]
    assert "--missing" in refusal(*speeds)
    assert solved(*speeds, "--missing", "inf")[0] == "unbounded"
    assert_warns(solved(*speeds, "--missing", 0, "--capacity", "unit")[1], "no effect")


def test_columns_name_the_ends_in_json_or_say_that_they_cannot():
    own = [SAVED / "own-keys.json", "-s", "02aa", "-t", "03cc"]
    assert "node1_pub" in refusal(*own)
    assert solved(*own, "--columns", "node1_pub,node2_pub")[0] == 340
    assert solved(*own, "--columns", "node2_pub,node1_pub")[0] == 0
    edges = [{"dst": "b", "src": "a", "capacity": 5}]
    assert both_ways(file(json.dumps({"directed": True, "edges": edges}))) == (5, 0, "")
    swapped = both_ways(SAVED / "type-attribute.graphml", "--columns", "target,source")
    assert_warns(swapped[2], "--columns has it")


def test_hexadecimal_floats_count_as_their_shortest_decimals():
    net = file(f"from,to,cap,reverse_cap\na,b,{(0.1).hex()},0x0p+0\na,b,0x1p+1,0x1.8p+1\n")
    assert both_ways(net) == (2.1, 3, "")


@pytest.mark.parametrize("nodes", [3, 4, 99, 100, 130])
def test_the_adjacency_of_pandas_needs_no_index(nodes):
    ids = [7 * it + 3 for it in reversed(range(nodes))]
    graph = nx.DiGraph()
    nx.add_path(graph, ids, weight=2.5)
    nx.to_pandas_adjacency(graph).to_csv("net", index=False)
    value, log = solved("net", "-s", ids[0], "-t", ids[-1])
    assert value == 2.5
    assert_warns(log, "matrix")
    assert solved("net", "-s", ids[0], "-t", ids[-1], "--format", "matrix") == (2.5, "")


def test_a_count_may_stand_above_a_matrix_and_four_arcs_stay_arcs():
    assert solved(file("4\n0 4 0 1\n0 0 2 0\n0 0 0 9\n0 0 0 0\n"), "-s", 0, "-t", 3)[0] == 3
    assert solved(file("1,2,5\n2,3,4\n3,4,2\n1,4,1\n"), "-s", 1, "-t", 4) == (3, "")


@pytest.mark.parametrize(
    ("table", "shortfall", "words"),
    [
        ({"demand": [-3, 3]}, 0, ""),
        ({"Demand (t)": [-4, 4]}, 1, ""),
        ({"demand": [-9, 3]}, 0, "sum to 9"),
        ({"supply": [4, None], "demand": [0, 4]}, 1, ""),
        ({"supply": [9, -3]}, 0, ""),
    ],
)
def test_a_positive_demand_is_a_need(table, shortfall, words):
    pd.DataFrame({"node": [0, 2], **table}).to_csv("nodes", index=False)
    done = run("feasible", SAVED / "demand-edges.csv", "--supplies", "nodes", "--json")
    assert json.loads(done.stdout)["shortfall"] == shortfall
    assert_warns(done.stderr, words)


def test_supplies_that_other_programs_would_read_otherwise_are_said():
    assert_warns(run("feasible", SAVED / "unbalanced.min").stderr, "10 and the demands to 5")
    assert_warns(run("feasible", file("from,to,capacity,min\n1,2,9,0\n")).stderr, '"min" is taken')
    question = ["feasible", SAVED / "demand-edges.csv", "--supplies"]
    assert "line 2" in refusal(*question, file("node,supply,demand\n0,3,1\n"))
    assert "demands" in refusal(*question, file("node,supply,peak_demand\n0,3,0\n"))


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist])
def test_a_list_of_networkx_may_be_undirected_unless_it_has_opposite_arcs(write):
    graph = nx.Graph([("a", "b", {"weight": 5}), ("b", "c", {"weight": 3})])
    write(graph, "net.edgelist")
    assert "--undirected" in both_ways("net.edgelist")[2]
    assert "--undirected" not in both_ways("net.edgelist", "--undirected")[2]
    write(graph.to_directed(), "net.edgelist")
    assert "--undirected" not in both_ways("net.edgelist")[2]


@pytest.mark.parametrize(
    ("change", "words"), [("0,1,9", ""), ("0,2,9", "creates one"), ("1,0,9", "other way round")]
)
def test_a_change_that_creates_an_arc_is_said(change, words):
    changes = file(f"scenario,tail,head,capacity\nx,{change}\n")
    done = run("whatif", SAVED / "demand-edges.csv", "-s", 0, "-t", 2, "--changes", changes)
    assert done.returncode == 0
    assert_warns(done.stderr, words)
    command = [os.environ["TSDPA"], "whatif", SAVED / "demand-edges.csv", "-s0", "-t2", "--live"]
    lines = f"From,To,Capacity\n{change}\n"
    live = subprocess.run(command, input=lines, capture_output=True, text=True, check=True)
    assert_warns(live.stderr, words and "creates one")


@pytest.mark.parametrize(
    "command",
    ["solve n -o", "info n -o", "global-cut n -o", "whatif n --each-arc -o", "sensors n -o"]
    + ["convert n", "generate rlg --rows 3 --columns 3 -o"],
)
def test_an_output_that_is_named_as_another_format_is_said(command):
    file("p max 2 1\nn 1 s\nn 2 t\na 1 2 5\n", "n")
    for name, words in [("out.parquet.gz", ".parquet"), ("out.txt", "")]:
        assert_warns(run(*command.split(), name).stderr, words)
        assert Path(name).exists()
    if not command.startswith("convert"):
        words = "" if command.startswith("sensors") else ".geojson"
        assert_warns(run(*command.split(), "out.geojson").stderr, words)
