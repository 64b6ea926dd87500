"""Each kind of graph gives the oracle's answer, in the caller's names."""

import math
import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from oracle import ROOT, check, columns, exactly, random_arcs, solve

import tsdpa

SEEDS = range(20)
NAMINGS = {
    "dense": lambda node: node,
    "gaps": lambda node: 3 * node + 5,
    "negative": lambda node: -node,
    "sparse": lambda node: node * 10**15,
    "unsigned": lambda node: 2**64 - 1 - node,
    "huge": lambda node: node * 10**30,
    "text": lambda node: f"n{node}",
    "mixed": lambda node: node if node % 2 else str(node + 1),
    "tuples": lambda node: (node // 3, node % 3),
}


def renamed(arcs, name):
    return [(name(tail), name(head), capacity) for tail, head, capacity in arcs]


@pytest.mark.parametrize("naming", NAMINGS)
@pytest.mark.parametrize("undirected", [False, True])
def test_lists_with_any_names(naming, undirected):
    name = NAMINGS[naming]
    for seed in SEEDS:
        arcs = renamed(random_arcs(seed), name)
        result = tsdpa.maximum_flow(
            columns(arcs), name(0), name(1), flows=True, undirected=undirected
        )
        check(result, arcs, name(0), name(1), undirected)


def unaligned(array):
    return np.frombuffer(b"." + array.tobytes(), array.dtype, offset=1)


LAYOUTS = [
    lambda it: it,
    lambda it: it.repeat(3)[::3],
    lambda it: it[::-1].copy()[::-1],
    lambda it: it.astype(it.dtype.newbyteorder()),
    lambda it: it.reshape(-1, 1),
    unaligned,
]


@pytest.mark.parametrize("dtype", np.typecodes["AllInteger"] + np.typecodes["Float"] + "O")
def test_arrays_of_any_type_and_layout(dtype):
    for seed, layout in enumerate(LAYOUTS[:3] if dtype == "O" else LAYOUTS):
        arcs = random_arcs(seed)
        arrays = tuple(layout(np.array(it, dtype)) for it in columns(arcs))
        check(tsdpa.maximum_flow(arrays, 0, 1, flows=True), arcs, 0, 1)


def test_signed_and_unsigned_ids_are_not_mixed_through_floats():
    big = 2**62
    ends = np.array([big, big + 1], np.int64), np.array([big + 1, big + 2], np.uint64)
    assert tsdpa.maximum_flow((*ends, [4, 3]), big, big + 2).source_side.tolist() == [big, big + 1]


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "bsr"])
def test_sparse_matrices(form):
    for seed in SEEDS:
        tails, heads, capacities = columns(random_arcs(seed))
        make = scipy.sparse.coo_array if seed % 2 else scipy.sparse.coo_matrix
        matrix = make((capacities, (tails, heads)), shape=(14, 14)).asformat(form)
        listed = matrix.tocoo()
        arcs = list(zip(listed.row.tolist(), listed.col.tolist(), listed.data, strict=True))
        check(tsdpa.maximum_flow(matrix, 0, 1, flows=True), arcs, 0, 1)
        assert tsdpa.maximum_flow(matrix, 0, 13).value == 0


@pytest.mark.parametrize("dtype", ["str", "category", "object"])
def test_tables(dtype):
    for seed in SEEDS:
        arcs = renamed(random_arcs(seed), NAMINGS["text"])
        table = pd.DataFrame(arcs, columns=["From", "To", "size"], index=range(len(arcs), 0, -1))
        table = table.astype({"From": dtype, "To": dtype, "size": "Int64"})
        check(tsdpa.maximum_flow(table, "n0", "n1", "size", flows=True), arcs, "n0", "n1")
        back = tsdpa.maximum_flow(table, "n1", "n0", "size", columns=("To", "From"))
        assert back.value == solve(arcs, "n0", "n1")[0]


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph, nx.MultiDiGraph, nx.MultiGraph])
def test_networkx_graphs(kind):
    name = NAMINGS["tuples"]
    for seed in SEEDS:
        graph = kind()
        graph.add_node("alone")
        graph.add_weighted_edges_from(renamed(random_arcs(seed), name))
        result = tsdpa.maximum_flow(graph, name(0), name(1), "weight", flows=True)
        check(result, list(graph.edges(data="weight")), name(0), name(1), not graph.is_directed())


def test_a_networkx_edge_without_a_capacity_has_no_limit():
    graph = nx.DiGraph([(0, 1), (1, 2, {"capacity": 5})])
    assert repr(tsdpa.maximum_flow(graph, 0, 2).value) == "5"
    assert tsdpa.maximum_flow(graph, 0, 2, capacity=None).value == 1
    result = tsdpa.maximum_flow(graph, 0, 1, flows=True)
    assert (result.value, result.flows, result.source_side) == (math.inf, None, None)


@pytest.mark.parametrize("directed", [False, True])
def test_igraph_graphs(directed):
    for seed in SEEDS:
        arcs = random_arcs(seed)
        graph = igraph.Graph(12, [arc[:2] for arc in arcs], directed=directed)
        graph.es["capacity"] = columns(arcs)[2]
        arcs = [(*edge.tuple, edge["capacity"]) for edge in graph.es]
        check(tsdpa.maximum_flow(graph, 0, 1, flows=True), arcs, 0, 1, not directed)
        graph.vs["name"] = [f"n{it}" for it in range(12)]
        result = tsdpa.maximum_flow(graph, "n0", 1, flows=True)
        check(result, renamed(arcs, NAMINGS["text"]), "n0", "n1", not directed)


@pytest.mark.parametrize("naming", ["gaps", "text"])
def test_files(naming, tmp_path):
    name, path = NAMINGS[naming], tmp_path / "arcs.csv"
    for seed in SEEDS:
        arcs = renamed(random_arcs(seed), name)
        arcs = [
            (tail, head, capacity / 8 if seed % 2 else capacity) for tail, head, capacity in arcs
        ]
        pd.DataFrame(arcs, columns=["a", "b", "c"]).to_csv(path, index=False)
        result = tsdpa.maximum_flow(path, name(0), name(1), "c", True, columns=("a", "b"))
        check(result, arcs, name(0), name(1))


def test_the_hard_cases_have_the_commands_values():
    folder = ROOT / "tests" / "cases"
    table = pd.read_csv(folder / "answers.tsv", sep="\t", dtype=str, keep_default_na=False)
    plain = [row for row in table.itertuples(index=False) if not row[1]]
    assert len(plain) > 10
    for file, _, value, *_ in plain:
        if value == "unbounded":
            assert tsdpa.maximum_flow(folder / file).value == math.inf
        elif value[0].isdigit():
            assert tsdpa.maximum_flow(str(folder / file)).value == exactly(value), file
        else:
            pytest.raises(tsdpa.InputError, tsdpa.maximum_flow, folder / file)


def test_several_terminals_and_the_cut_nearest_the_sink():
    name = NAMINGS["gaps"]
    for seed in SEEDS:
        arcs = renamed([*random_arcs(seed), (3, 4, 9)], name)
        sources, sinks = [name(0), name(3)], {name(1), name(4)}
        turned = [(head, tail, capacity) for tail, head, capacity in arcs]
        turned += [("t", it, 10**6) for it in sinks] + [(it, "s", 10**6) for it in sources]
        value, sink_side = solve(turned, "t", "s")
        result = tsdpa.maximum_flow(columns(arcs), np.array(sources), sinks, cut="sink")
        assert result.value == value
        assert set(result.source_side) == {end for arc in arcs for end in arc[:2]} - sink_side


def test_only_what_is_asked_for_is_found():
    result = tsdpa.maximum_flow(([0], [1], [3]), 0, 1, cut=None)
    assert (result.value, result.flows, result.source_side, result.cut_arcs) == (
        3,
        None,
        None,
        None,
    )


def test_a_result_can_be_pickled():
    arcs = random_arcs(1)
    check(
        pickle.loads(pickle.dumps(tsdpa.maximum_flow(columns(arcs), 0, 1, flows=True))), arcs, 0, 1
    )
