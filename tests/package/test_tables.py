"""A pandas table gives what its CSV file gives, with one flow for each row."""

import io
import math
import random
from collections import Counter
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracle import exactly, random_arcs

import tsdpa

ROUTING = """id,source,target,capacity,reverse_capacity
1,1,2,7,5
2,3,1,4,9
3,2,4,4,1
4,5,3,2,8
5,4,6,9,3
6,6,5,1,4
"""


def table(text):
    return pd.read_csv(io.StringIO(text))


@pytest.mark.parametrize(
    ("text", "source", "sink", "options", "value", "doubt"),
    [
        (ROUTING, 1, 6, {}, 8, ""),
        (ROUTING, 1, 6, {"capacity": None}, 2, ""),
        ("from,to,capacity,bidirectional\na,s,5,true\na,t,9,true\n", "s", "t", {}, 5, ""),
        ("source,target,capacity\n1,2,4\n2,T,4\n", 1, "T", {}, 4, ""),
        ("source, target, capacity\na, b, 4\nb, c, 3\n", "a", "c", {}, 3, ""),
        ("u,v,capacity\na,Bern,4\nbern,c,3\n", "a", "c", {}, 0, "two nodes"),
        ("from,to,head,capacity\n1,2,30,4\n", 1, 2, {}, 4, 'taken to be "to", not "head"'),
        ("source,u,v,capacity\nsurvey,1,2,4\n", 1, 2, {}, 4, 'taken to be "u", not "source"'),
        ("from_node_id,to_node_id,directed,dir_flag,capacity\n1,2,true,0,4\n", 2, 1, {}, 0, ""),
        ("u,v,oneway,capacity,reverse_capacity\n1,2,yes,4,4\n", 2, 1, {}, 0, "oneway"),
        ("u,v,weight\n1,2,4\n", 1, 2, {}, 4, "is taken for it; columns="),
        ("u,v,length\n1,2,4\n", 1, 2, {}, 1, "every capacity is 1"),
        ("u,v\n1,2\n", 1, 2, {}, 1, "every capacity is 1"),
        ("u,v,MW\n1,2,4\n", 1, 2, {}, 1, "MW"),
        ("u,v,MW\n1,2,4\n", 1, 2, {"columns": ("u", "v", "MW")}, 4, ""),
        ("a,b,c,d\n1,2,4,6\n", 2, 1, {"columns": "a b c d".split()}, 6, ""),
        ("From Node,To Node,Capacity (MW)\n1,2,4.5\n", 1, 2, {}, 4.5, ""),
        ("u,v,capacity,lanes\n1,2,4,2\n", 1, 2, {}, 4, "lane"),
        ('u,v,capacity\n1,2,"1,234.5"\n2,3,unbounded\n', 1, 3, {}, 1234.5, ""),
        ("u,v,capacity\n1,2,\n2,3,7\n", 1, 3, {"missing": 2}, 2, ""),
        ("u,v,capacity,reverse_capacity\n1,2,,3\n", 1, 2, {"missing": 2}, 2, ""),
        ("u,v\n1,2\n", 1, 2, {"missing": 2.5}, 2.5, ""),
    ],
)
def test_a_table_and_its_file(text, source, sink, options, value, doubt, tmp_path, said):
    (path := tmp_path / "arcs.csv").write_text(text)
    for graph in (table(text), path):
        assert tsdpa.maximum_flow(graph, source, sink, **options).value == value
        warnings = said()
        assert doubt in warnings if doubt else not warnings


COLUMNS = {
    "reverse_capacity": [-1, 0, 3, 40],
    "capacity_back": [math.nan, 0.1, 25.5],
    "bidirectional": [True, False],
    "directed": [0, 1],
    "oneway": ["yes", "no", "-1", None],
    "direction": ["both", "forward", "backward"],
    "Type": ["Directed", "Undirected"],
}


@pytest.mark.parametrize("heading", COLUMNS)
@pytest.mark.parametrize("undirected", [False, True])
def test_columns_about_direction(heading, undirected, tmp_path):
    path = tmp_path / "arcs.csv"
    for seed in range(12):
        rng, name = random.Random(seed), [int, "n{}".format][seed % 2]
        arcs = [(name(tail), name(head), size) for tail, head, size in random_arcs(seed)]
        rows = pd.DataFrame(arcs, columns=["u", "v", "capacity"])
        rows[heading] = [rng.choice(COLUMNS[heading]) for _ in arcs]
        if heading == "reverse_capacity":
            rows.loc[rng.randrange(len(rows)), "capacity"] = -1
        rows.to_csv(path, index=False)
        ours, theirs = (
            tsdpa.maximum_flow(it, name(0), name(1), flows=True, undirected=undirected)
            for it in (rows, path)
        )
        side = set(ours.source_side)
        assert (ours.exact_value, side) == (theirs.exact_value, set(theirs.source_side))
        assert list(zip(ours.tails, ours.heads, strict=True)) == [arc[:2] for arc in arcs]
        excess = Counter()
        for (tail, head, _), flow in zip(arcs, map(exactly, ours.exact_flows), strict=True):
            excess.update({tail: -flow})
            excess.update({head: flow})
        value = exactly(ours.exact_value)
        assert (excess.pop(name(0)), excess.pop(name(1))) == (-value, value)
        assert not any(excess.values())
        assert all((arcs[row][0] in side) != (arcs[row][1] in side) for row in ours.cut_arcs)
        assert abs(ours.exact_flows[ours.cut_arcs]).sum() == ours.exact_value


def test_answers_name_rows():
    rows = table(ROUTING)
    result = tsdpa.maximum_flow(rows, 1, 6, flows=True)
    assert (result.flows.tolist(), result.cut_arcs.tolist()) == ([4, -4, 4, -4, 4, -4], [2, 5])
    assert tsdpa.bottlenecks(rows, 1, 6) == ([2, 5], [])
    assert tsdpa.feasible(rows, {1: 8, 6: -8}).flows == result.flows.tolist()
    network = tsdpa.Incremental(rows, 1, 6)
    network.set_capacity(1, 6, 2)
    assert network.solve(flows=True).flows.tolist() == [4, -4, 4, -4, 4, -4, 2]
    with pytest.raises(tsdpa.InputError, match="needs a direction"):
        tsdpa.feasible(rows, {}, [1] * 6)
    with pytest.raises(tsdpa.InputError, match=r"arc 3 \(5 -> 3\).*nan") as caught:
        tsdpa.maximum_flow(rows.assign(capacity=[1, 1, 1, math.nan, 1, 1]), 1, 6)
    assert caught.value.arc == 3


def test_a_row_without_arcs_still_names_its_nodes():
    rows = table("u,v,capacity,reverse_capacity\n1,2,3,3\n2,9,-1,-1\n")
    assert tsdpa.global_cut(rows).value == tsdpa.maximum_flow(rows, 1, 9).value == 0


@pytest.mark.parametrize(
    ("there", "back", "value"),
    [
        (np.array([2**60 + 1]), np.array([0.5]), Decimal(2**60) + Decimal("1.5")),
        (np.float32([0.1]), np.array([0.2]), Decimal("0.3")),
        (pd.array([3], "Int64"), [Decimal("0.25")], Decimal("3.25")),
    ],
)
def test_two_columns_of_different_types_keep_their_digits(there, back, value):
    rows = pd.DataFrame({"u": [1], "v": [2], "capacity": there, "reverse_capacity": back})
    both = pd.concat([rows, rows.assign(u=2, v=1)])
    assert tsdpa.maximum_flow(both, 1, 2).exact_value == value


def test_rows_beyond_the_first_are_read_too():
    count = 6000
    rows = pd.DataFrame({"u": 1, "v": 0, "capacity": np.arange(count), "bidirectional": "no"})
    rows.loc[count - 1, "bidirectional"] = "yes"
    assert tsdpa.maximum_flow(rows, 0, 1).value == count - 1
    rows.loc[count - 1, "bidirectional"] = "perhaps"
    with pytest.raises(tsdpa.InputError, match=f'row {count - 1}: .*"perhaps"'):
        tsdpa.maximum_flow(rows, 0, 1)


def test_ends_in_the_index(said):
    rows = table(ROUTING)
    for keys in (["source", "target"], ["target", "source", "id"], ["source"]):
        assert tsdpa.maximum_flow(rows.set_index(keys), 1, 6).value == 8
    indexed = rows.set_index(["source", "target"])
    assert tsdpa.maximum_flow(indexed["capacity"], 1, 6).value == 4
    assert tsdpa.maximum_flow(indexed.rename_axis(["a", "b"]), 1, 6, columns=["a", "b"]).value == 8
    assert not said()
    assert tsdpa.maximum_flow(indexed.rename_axis([None, None]), 1, 6).value == 8
    assert "columns= settles" in said()


def test_headings_that_are_numbers(said):
    rows = pd.DataFrame([(1, 2, 4), (2, 3, 3)])
    assert tsdpa.maximum_flow(rows, 1, 3).value == 3
    assert "columns= settles" in said()
    assert tsdpa.maximum_flow(rows, 3, 1, 2, columns=(1, 0)).value == 3
    assert tsdpa.maximum_flow(rows.set_axis(["u", "v", 2030], axis=1), 1, 3, 2030).value == 3
    words = pd.DataFrame([("source", "sink", "a"), ("b", "c", "d")])
    assert tsdpa.maximum_flow(words, "sink", "a", None, columns=(1, 2)).value == 1
    assert not said()
    with pytest.raises(tsdpa.InputError, match="a matrix or a list"):
        tsdpa.maximum_flow(pd.DataFrame(np.ones((3, 3))), 0, 1)


def test_an_adjacency_matrix():
    club = nx.relabel_nodes(nx.karate_club_graph(), "n{}".format)
    matrix = nx.to_pandas_adjacency(club)
    for rows in (matrix, matrix.replace(0, math.nan), matrix.astype({"n3": int})):
        assert tsdpa.maximum_flow(rows, "n0", "n33").value == 22
    assert tsdpa.maximum_flow(table(matrix.to_csv()), "n0", "n33").value == 22
