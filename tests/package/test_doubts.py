"""Input that could give a wrong value is read rightly, or draws a warning or a refusal."""

import math
import re
from decimal import Decimal
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from oracle import ROOT, check, columns, random_arcs, solve

import tsdpa

PIPES = (["well", "well", "pump"], ["pump", "town", "town"], [9, 2, 6])


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph, nx.MultiDiGraph, igraph.Graph])
def test_a_function_gives_the_capacities(kind):
    def capacity(tail, head, edge):
        return None if "far" in (tail, head) else 2 * edge["weight"]

    arcs = [("s", "a", 3), ("a", "t", 2), ("s", "far", 9), ("far", "t", 9)]
    if kind is igraph.Graph:
        graph = kind.TupleList(arcs, weights=True)
    else:
        (graph := kind()).add_weighted_edges_from(arcs)
    assert tsdpa.maximum_flow(graph, "s", "t", capacity).value == 4
    if kind in (nx.DiGraph, nx.Graph):
        assert nx.maximum_flow_value(graph, "s", "t", capacity, tsdpa.flow_func) == 4


def test_an_attribute_that_no_edge_has(said):
    assert tsdpa.global_cut(nx.petersen_graph()).value == math.inf
    assert "capacity=None" in said()
    assert tsdpa.maximum_flow(nx.karate_club_graph(), 0, 33, "wieght").value == math.inf
    assert "capacity= names another, such as 'weight'" in said()
    assert tsdpa.global_cut(nx.petersen_graph(), capacity=None).value == 3
    assert tsdpa.global_cut(nx.petersen_graph(), missing=2).value == 6
    assert not said()


def test_triples(said):
    three = [(0, 1, 4), (1, 2, 4), (2, 0, 1)]
    assert tsdpa.maximum_flow(three, 0, 2).value == 4
    assert tsdpa.maximum_flow(tuple(three[:2]), 0, 2).value == 4
    assert tsdpa.maximum_flow([it[:2] for it in three], 0, 2, capacity=None).value == 1
    assert tsdpa.maximum_flow(columns(three), 0, 2).value == 4
    arcs = random_arcs(5)
    check(tsdpa.maximum_flow(list(map(list, arcs)), 0, 1, flows=True), arcs, 0, 1)
    assert not said()
    assert tsdpa.maximum_flow(tuple(three), 0, 2).value == 0
    assert "(tails, heads, capacities)" in said()
    assert tsdpa.maximum_flow(list(map(list, three)), 0, 2).value == 4
    assert "three arcs" in said()


def test_a_number_and_its_text_are_two_nodes(said):
    arcs = [(1, "2", 4), (2, "T", 4)]
    (graph := nx.DiGraph()).add_weighted_edges_from(arcs, "capacity")
    for it in (arcs, graph):
        assert tsdpa.maximum_flow(it, 1, "T").value == 0
        assert "2 and '2' are read as two nodes" in said()


def test_an_id_that_is_also_a_label(tmp_path, said):
    path = tmp_path / "three.net"
    path.write_text('*Vertices 3\n1 "2"\n2 "1"\n3 "3"\n*Arcs\n1 3 5\n2 3 7\n')
    assert tsdpa.maximum_flow(path, 1, 3).value == 5
    assert said() == '"1" is the id of one node and the label of another, and is read as the id'
    graph = igraph.Graph([(0, 2), (1, 2)], directed=True, edge_attrs={"capacity": [5, 7]})
    for names, value, reading in [([1, 0, 2], 7, "name"), (["1", "0", "2"], 5, "index")]:
        graph.vs["name"] = names
        assert tsdpa.maximum_flow(graph, 0, 2).value == value
        assert said().endswith(f"is read as the {reading}")
    assert tsdpa.maximum_flow(graph, "0", 2).value == 7
    assert not said()


def test_undirected_doubles_a_symmetric_matrix(said):
    upper = scipy.sparse.csr_array([[0, 3], [0, 0]])
    assert tsdpa.maximum_flow(upper, 0, 1, undirected=True).value == 3
    assert tsdpa.maximum_flow(upper + upper.T, 0, 1).value == 3
    assert tsdpa.maximum_flow([(0, 1, 1), (1, 2, 1), (2, 0, 1)], 0, 1, undirected=True).value == 2
    assert not said()
    for graph in (upper + upper.T, [(0, 1, 3), (1, 0, 3)]):
        assert tsdpa.maximum_flow(graph, 0, 1, undirected=True).value == 6
        assert "counts it twice" in said()


def test_duplicates_in_a_matrix_are_one_entry():
    listed = scipy.sparse.coo_array(([0, 2, 3], ([0, 0, 0], [1, 1, 1])), shape=(2, 2))
    rows = scipy.sparse.csr_array(([0, 2, 3], [1, 1, 1], [0, 3, 3]), shape=(2, 2))
    for matrix in (listed, rows):
        assert tsdpa.maximum_flow(matrix, 0, 1, None, True).flows.tolist() == [1, 0, 0]
        assert tsdpa.maximum_flow(matrix, 0, 1).value == 5
        assert matrix.nnz == 3


def test_a_mask_marks_terminals():
    arcs, mask = [(0, 1, 1), (2, 4, 5), (3, 4, 7), (1, 4, 1)], [False, False, True, True, False]
    for source in (mask, np.array(mask), pd.Series(mask)[::-1], pd.Series([2, 3])):
        assert tsdpa.maximum_flow(arcs, source, 4).value == 12
    with pytest.raises(tsdpa.InputError, match="mask of 5 entries"):
        tsdpa.maximum_flow(nx.path_graph([4, 3, 2, 1, 0]), np.array(mask), 4)


@pytest.mark.parametrize(
    ("capacities", "missing", "value"),
    [
        ([1, None], 4, "5"),
        ([1, math.nan], math.inf, "inf"),
        (np.array([0.5, math.nan]), 2**60 + 1, repr(2.0**60)),
        (np.float32([0.1, math.nan]), 0.2, "0.3"),
        (np.float32([0.1, math.nan]), 0.123456789, "0.223456789"),
        (np.ma.masked_array(np.float32([0.1, 9]), [False, True]), 0, "0.1"),
        (pd.array([1, None], "Int64"), Fraction(1, 3), "Fraction(4, 3)"),
        (np.array([1, 2]), 0.5, "3"),
    ],
)
def test_missing_capacities(capacities, missing, value):
    assert (
        repr(tsdpa.maximum_flow(([0, 0], [1, 1], capacities), 0, 1, missing=missing).value) == value
    )


def test_missing_attributes(tmp_path):
    graph, path = nx.DiGraph([(0, 1), (1, 2, {"capacity": 5})]), tmp_path / "gaps.graphml"
    nx.write_graphml(graph, path)
    for it in (graph, igraph.Graph.from_networkx(graph), path):
        assert tsdpa.maximum_flow(it, 0, 2, missing=3).value == 3
        assert tsdpa.pair_values(it, [(0, 2)], missing=0) == [0]
        assert tsdpa.Incremental(it, 0, 2, missing=math.inf).value() == 5


@pytest.mark.parametrize("limit", [20, 7.5, Fraction(22, 7)])
def test_node_capacities_agree_with_split_nodes(limit):
    for seed in range(15):
        arcs = [(*arc[:2], Fraction(arc[2], 1 + 2 * (seed % 2))) for arc in random_arcs(seed)]
        limits = {end: limit for arc in arcs for end in arc[:2] if end > 1}
        split = [(("out", tail) if tail > 1 else tail, head, size) for tail, head, size in arcs]
        value = solve(split + [(node, ("out", node), limit) for node in limits], 0, 1)[0]
        assert tsdpa.maximum_flow(arcs, 0, 1, node_capacities=limits).value == value
        assert tsdpa.pair_values(arcs, [(0, 1)], node_capacities=pd.Series(limits)) == [value]


def test_nodes_are_cut_at_their_capacity(said):
    result = tsdpa.maximum_flow(PIPES, "well", "town", node_capacities={"pump": 1, "well": 0})
    assert (result.value, result.cut_nodes.tolist(), result.cut_arcs.tolist()) == (3, ["pump"], [1])
    assert "'well', has no effect" in said()
    with pytest.raises(tsdpa.InputError, match="takes no node_capacities="):
        tsdpa.global_cut(PIPES, node_capacities={"pump": 1})


def test_lower_bounds_by_arc():
    by_ends = {("well", "town"): 2, ("well", "pump"): 3}
    for lower in ({1: 2, 0: 3}, by_ends, pd.Series(by_ends)):
        assert tsdpa.feasible(PIPES, {"well": 20, "town": -5}, lower).flows == [3, 2, 3]
    for lower in (
        {3: 1},
        {("town", "well"): 1},
        {"well": 1},
        {0: 1, ("well", "pump"): 2},
        {0, 1, 2},
    ):
        with pytest.raises(tsdpa.InputError, match="lower="):
            tsdpa.feasible(PIPES, {}, lower)


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
def test_short_floats_count_alike_everywhere(kind):
    tenth = np.array([0.1], kind)
    supplies = {0: tenth[0], 1: -tenth[0]}
    assert tsdpa.feasible(([0], [1], tenth), supplies, tenth).flows == [0.1]
    series = pd.Series([0.1, -0.1], dtype=kind)
    assert tsdpa.feasible(([0], [1], tenth), series, pd.Series(tenth)).flows == [0.1]


def test_a_shortfall_that_is_only_rounding(said):
    pipe = [("a", "b", 1)]
    assert not tsdpa.feasible(pipe, {"a": 0.3, "b": -(0.1 + 0.2)}).feasible
    assert "rounding of floats; give round=" in said()
    assert not tsdpa.feasible([("a", "b", np.float32(1 / 3))], {"a": 1, "b": -0.33333335}).feasible
    assert "rounding of floats" in said()
    assert tsdpa.feasible(pipe, {"a": 0.3, "b": -(0.1 + 0.2)}, round=9).feasible
    assert not tsdpa.feasible(pipe, {"a": 0.3, "b": -0.3000001}).feasible
    assert not tsdpa.feasible(pipe, {"a": 1, "b": Decimal("-1.00000000000000000001")}).feasible
    assert not said()


def test_fractions_are_exact_in_every_call():
    third, seventh = Fraction(1, 3), Fraction(1, 7)
    ring = [(0, 1, third), (1, 2, seventh), (2, 0, 1)]
    assert tsdpa.pair_values(ring, [(0, 1), (0, 2)]) == [third, seventh]
    assert tsdpa.global_cut(ring).value == seventh
    assert min(it[2] for it in tsdpa.cut_tree(ring, undirected=True)) == third + seventh
    assert tsdpa.feasible(ring, {0: 1, 1: Fraction(-1, 11)}).flows == [Fraction(1, 11), 0, 0]
    assert tsdpa.feasible(PIPES, {"well": third, "town": -1}).shortfall == 2 * third
    (graph := nx.DiGraph()).add_weighted_edges_from(ring, "capacity")
    assert nx.maximum_flow_value(graph, 0, 2, flow_func=tsdpa.flow_func) == seventh
    network = tsdpa.Incremental(ring, 0, 2)
    assert network.value() == seventh
    network.set_capacity(1, 2, 0.25)
    assert network.value() == network.solve().value == Fraction(1, 4)
    network.set_capacity(1, 2, 2 * seventh)
    assert network.value() == 2 * seventh
    with pytest.raises(tsdpa.InputError, match="round="):
        network.set_capacity(1, 2, Fraction(1, 11))


def test_hdf5_is_refused_in_words_for_python(tmp_path):
    (path := tmp_path / "net.h5").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(100))
    with pytest.raises(tsdpa.InputError, match="h5py") as caught:
        tsdpa.maximum_flow(path)
    assert "cargo" not in str(caught.value)


def test_messages_name_a_hint_where_python_has_a_keyword():
    """A flag in a message would reach Python as it is. src/model/hint.rs has the hints."""
    flag = re.compile(r"--(round|undirected|columns|missing|node-capacities|capacity unit)\b")
    folders = ["model", "flow", "solve", "io/formats", "apps/cuts", "apps/feasible"]
    paths = [path for it in folders for path in (ROOT / "src" / it).rglob("*.rs")]
    # Python has no HDF5, and only the command asks why there is no flow.
    names = {path: path.relative_to(ROOT).as_posix() for path in paths}
    lines = [
        f"{name}: {line.strip()}"
        for path, name in names.items()
        if not re.search("test|hint.rs|hdf5/|reach.rs", name)
        for line in path.read_text().partition("#[cfg(test)]\nmod tests {")[0].splitlines()
        if flag.search(line.partition("//")[0])
    ]
    assert len(paths) > 50 and not lines
