"""Files as networkx, pandas and NumPy save them give the right value, or a clear word."""

import gzip
import json
import os
import random
import re
import subprocess
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from osm_extract import output, run

ROOT = Path(__file__).parents[2]
PIPELINE = ROOT / "inputs" / "pipeline.max"
ENDS = ["-s", 0, "-t", 7]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solved(*words):
    """The value, and the log."""
    done = run(*words, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["value"], done.stderr


def refusal(*words):
    done = run(*words)
    assert done.returncode == 2, done.stderr
    return done.stderr


def file(text, name="net.csv"):
    Path(name).write_text(text)
    return name


def graph_and_value(is_directed):
    graph, rng = nx.gnm_random_graph(8, 20, seed=3, directed=is_directed), random.Random(3)
    for _, _, attributes in graph.edges(data=True):
        attributes["capacity"] = rng.randint(1, 80) / 4
    return graph, nx.maximum_flow_value(graph, 0, 7)


def write_json(graph, path):
    Path(path).write_text(json.dumps(nx.node_link_data(graph)))


def write_cytoscape(graph, path):
    Path(path).write_text(json.dumps(nx.cytoscape_data(graph), indent=1))


def write_pajek(graph, path):
    weighted = graph.__class__()
    weighted.add_weighted_edges_from(graph.edges(data="capacity"))
    nx.write_pajek(weighted, path)


@pytest.mark.parametrize("is_directed", [True, False])
@pytest.mark.parametrize(
    "write", [nx.write_graphml, nx.write_gml, write_json, write_cytoscape, write_pajek]
)
def test_the_exports_of_networkx_have_its_value_however_they_are_encoded(write, is_directed):
    graph, value = graph_and_value(is_directed)
    write(graph, "graph")
    text, names = Path("graph").read_text(), ["--node-names", "label"] * (write is write_pajek)
    for encoding, line_end in [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")]:
        Path("graph").write_text(text, encoding, newline=line_end)
        assert solved("graph", *ENDS, *names) == (value, "")


def matrix_of(graph):
    return nx.to_pandas_adjacency(graph, weight="capacity")


TABLES = {
    "dictionaries": lambda graph: nx.write_edgelist(graph, "net"),
    "dictionaries after commas": lambda graph: nx.write_edgelist(graph, "net", delimiter=","),
    "an index": lambda graph: nx.to_pandas_edgelist(graph).to_csv("net"),
    "a labelled matrix": lambda graph: matrix_of(graph).to_csv("net"),
    "a German matrix": lambda graph: matrix_of(graph).to_csv("net", sep=";", decimal=","),
    "a matrix with a header": lambda graph: matrix_of(graph).to_csv("net", index=False),
    "a matrix with gaps": lambda graph: matrix_of(graph).replace(0, np.nan).to_csv("net"),
    "labels as floats": lambda graph: matrix_of(graph).rename(index=float).to_csv("net"),
    "a comma at each end": lambda graph: matrix_of(graph).to_csv("net", lineterminator=",\n"),
    "a title": lambda graph: np.savetxt(
        "net", matrix_of(graph), delimiter=",", header="Pipes,,,,,,,", comments=""
    ),
    "a bare matrix": lambda graph: np.savetxt("net", matrix_of(graph)),
    "ids as floats": lambda graph: np.savetxt("net", list(graph.edges(data="capacity"))),
}


@pytest.mark.parametrize("kind", TABLES)
def test_tables_have_the_value_of_their_graph(kind):
    graph, value = graph_and_value(True)
    TABLES[kind](graph)
    assert solved("net", *ENDS)[0] == value


def test_the_default_header_of_pandas_is_doubted_until_an_option_settles_it():
    table = pd.DataFrame([(0, 1, 3), (1, 2, 9), (2, 3, 9), (1, 3, 1)])
    table.to_csv("net.csv", index=False)
    assert "--header" in solved("net.csv", "-s", 0, "-t", 3)[1]
    assert solved("net.csv", "-s", 0, "-t", 3, "--header", "yes") == (3, "")
    assert solved("net.csv", "-s", 0, "-t", 3, "--header", "no") == (5, "")
    assert solved(file("# FromNodeId\tToNodeId\n0\t1\n1\t3\n"), "-s", 0, "-t", 3) == (1, "")
    table.to_csv("net.csv")
    assert solved("net.csv", "-s", 0, "-t", 3)[0] == 3
    table.to_csv("net.csv", header=False)
    hint = refusal("net.csv", "-s", 0, "-t", 3)
    assert "--columns" in hint and "--capacity file" not in hint
    assert solved("net.csv", "-s", 0, "-t", 3, "--columns", "2,3,4") == (3, "")


@pytest.mark.parametrize(
    ("columns", "cells", "there", "back"),
    [
        ("capacity,reverse_capacity", "5,2", 5, 2),
        ("capacity,reverse_capacity", "-1,2", 0, 2),
        ("capacity,reverse_capacity", "5,-1", 5, 0),
        ("capacity_ba,capacity_ab", "2,5", 5, 2),
        ("capacity,bidirectional", "5,TRUE", 5, 5),
        ("capacity,bidirectional", "5,0", 5, 0),
        ("capacity,oneway", "5,no", 5, 5),
        ("capacity,oneway", "5,-1", 0, 5),
        ("capacity,dir_flag", "5,0", 5, 0),
        ("capacity,direction", "5,both", 5, 5),
        ("cost,reverse_cost", "5,-1", 1, 0),
        ("cost,reverse_cost", "5,7", 1, 1),
    ],
)
def test_columns_about_direction_are_read(columns, cells, there, back):
    net = file(f"source,target,{columns}\na,b,{cells}\n")
    values = [solved(net, "-s", source, "-t", sink)[0] for source, sink in ("ab", "ba")]
    assert values == [there, back]


@pytest.mark.parametrize(
    ("columns", "cells", "word"),
    [
        ("capacity,lanes", "5,2", "--multiply-by"),
        ("capacity,direction", "5,north", '"direction"'),
        ("capacity,circuits", "5,2", '"circuits"'),
        ("capacity,status", "5,closed", '"status"'),
        ("capacity,lanes", '5,"[2, 3]"', "--multiply-by"),
        ("name,size", "x,5 MW", '"size"'),
        ("name,capacity", "x,5\n1,NA,y,5", "missing"),
        ("name,MW", "x,2", '"MW"'),
        ("name,weight", "x,2", '"weight" is taken'),
        ("name,capacity", "x,1\nb,c,y,1", "every capacity in the file is 1"),
    ],
)
def test_a_guess_or_a_column_that_is_left_out_is_said(columns, cells, word):
    net = file(f"source,target,{columns}\na,b,{cells}\n")
    assert word in solved(net, "-s", "a", "-t", "b")[1]


def test_capacities_are_multiplied_exactly_and_every_command_names_the_columns():
    question = [file("from,to,capacity,lanes\n1,2,0.1,3\n"), "-s", 1, "-t", 2]
    assert solved(*question, "--multiply-by", "lanes") == (0.3, "")
    for command in [["solve"], ["whatif", "--each-arc"], ["sensors"]]:
        assert 'tail "from", head "to"' in output(*command, *question)
    roads = file("<NUMBER OF LINKS> 1\n~ init term capacity lanes ;\n1 2 900 2 ;\n", "net.tntp")
    assert "--multiply-by" in solved(roads, "-s", 1, "-t", 2)[1]
    assert solved(roads, "-s", 1, "-t", 2, "--multiply-by", "lanes") == (1800, "")


def test_a_matrix_with_a_bad_entry_is_refused_at_its_line():
    net = file("0,1,2,3\n0,0,x,3\n0,0,0,3\n0,0,0,0\n")
    assert 'line 2: the entry "x"' in refusal(net, "--format", "matrix", "-s", 0, "-t", 3)


GRAPHML = """<graphml><key id="c" for="edge" attr.name="capacity"/><graph edgedefault="directed">
<edge source="0" target="7"><data key="c">{}</data></edge></graph></graphml>"""
ENTITY = '<?xml version="1.0"?><!DOCTYPE graphml [<!ENTITY five "5">]>'


@pytest.mark.parametrize(
    ("text", "word"),
    [
        (ENTITY + GRAPHML.format("&five;"), "entity"),
        (GRAPHML.format("<a>" * 100), "nested"),
        (GRAPHML.format("5")[:-10], "cut short"),
        (GRAPHML.format("five"), "line 2"),
        ("graph [" + " a [" * 100, "nested"),
        ("graph [ node [ id 0 ] edge [ source 0 target 7 ] ]", "no node"),
        ('{"edges": ' + "[" * 100, "nested"),
        ('{"nodes": [0], "edges": [{"source": 0, "target": 7}]}', "no node"),
        ("*Vertices 3\n*Arcs\n1 7 2\n", "line 3"),
        ("0 7 {'capacity': 2}\n0 7 {'capacity'\n", "line 2"),
        ("New York 7 {'capacity': 2}\n", "blanks in the names"),
        ("PAR1\x15\x04 and more", "read_parquet"),
        ("PK\x03\x04 [Content_Types].xml", "CSV"),
        ("PK\x03\x04 indices.npy", "mmwrite"),
    ],
    ids=range(14),
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, word):
    assert word in refusal(file(text, "net"), *ENDS)


def test_a_gigabyte_of_compressed_blank_lines_is_refused():
    Path("net.gz").write_bytes(gzip.compress(b"\n" * 2**20) * 2**10)
    assert "blank lines" in refusal("net.gz", *ENDS)


def test_flows_cuts_and_paths_are_tables_whose_names_stay_text():
    net = file('tail,head,capacity\ns,=a,2.5\n=a,"t,u",4\n')
    question = [net, "-s", "s", "-t", "t,u"]
    output(*question, "--flows", "-o", "flows.csv")
    assert Path("flows.csv").read_text() == "tail,head,flow\ns,'=a,2.5\n'=a,\"t,u\",2.5\n"
    assert output(*question, "--cut", "--csv") == "tail,head,capacity\ns,'=a,2.5\n"
    assert output(*question, "--paths", "--csv").splitlines()[1] == "1,s,'=a,2.5"
    limits = ["--node-capacities", file("node,capacity\n=a,1\n", "limits.csv")]
    assert output(*question, *limits, "--cut", "--csv") == "tail,head,capacity\n'=a,,1\n"
    assert "one of --flows" in refusal(*question, "--flows", "--cut", "--csv")
    in_slices = ["--threads", 3, "--load", "distributed"]
    table = [PIPELINE, "--cut", "--csv"]
    assert output(*table, *in_slices) == output(*table)


@pytest.mark.parametrize(
    ("rows", "word"),
    [
        ("7,0,1", "the other way round"),
        ("0,7,0", "capacity 0"),
        ("0,1,1\n7,1,1", "--undirected"),
        ("0,1,1\n2,7,1", "either direction"),
    ],
)
def test_a_value_of_0_is_explained(rows, word):
    value, log = solved(file(f"tail,head,capacity\n{rows}\n"), *ENDS)
    assert value == 0 and word in log


def test_slips_on_the_command_line_get_hints():
    assert "--cut=sink" in refusal(PIPELINE, "--cut", "sink")
    assert "'solve'" in refusal("sovle", PIPELINE)
    assert output("--help").startswith("Examples:")


def test_scenarios_are_neither_split_nor_dropped_in_silence():
    def answers(rows):
        changes = file(f"scenario,tail,head,capacity\n{rows}\n")
        done = run("whatif", PIPELINE, "--changes", changes, "--json")
        found = [(it["scenario"], it["value"]) for it in json.loads(done.stdout)["scenarios"]]
        return found, done.stderr

    assert "two scenarios" in answers("flood,1,2,0\nFlood,1,3,0")[1]
    assert answers("\u00e9,1,2,0\ne\u0301,1,3,0") == ([("\u00e9", 7.5)], "")
    assert answers("#1 storm,1,2,0\n# a note\nthird,1,3,0")[0] == [
        ("#1 storm", 15.5),
        ("third", 19.5),
    ]


@pytest.mark.parametrize("page", ["tables.md", "whatif.md"])
def test_the_manual_shows_what_its_commands_print(page):
    text = (ROOT / "docs" / page).read_text()
    [(command, shown)] = re.findall(r"^\$ tsdpa (.*?)\n(.*?)```", text, re.DOTALL | re.MULTILINE)
    shell = ["sh", "-c", f'"$0" {command}', Path(os.environ["TSDPA"])]
    assert subprocess.check_output(shell, cwd=ROOT, text=True, timeout=120) == shown
