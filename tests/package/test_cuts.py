"""Pairs, cut trees, global cuts, bottlenecks and supplies, in the caller's names and numbers."""

import itertools
import random
from decimal import Decimal

import networkx as nx
import pytest

import tsdpa

PIPES = (["well", "well", "pump"], ["pump", "town", "town"], [9, 2, 6])


@pytest.mark.parametrize("seed", range(6))
def test_an_undirected_graph_agrees_with_networkx(seed):
    choose = random.Random(seed)
    graph = nx.relabel_nodes(nx.connected_watts_strogatz_graph(9, 4, 0.5, seed=seed), str)
    for _, _, edge in graph.edges(data=True):
        edge["capacity"] = choose.randint(1, 9)
    threads = 1 + seed % 3
    pairs = list(itertools.combinations(graph, 2))
    expected = [nx.maximum_flow_value(graph, *pair) for pair in pairs]
    assert tsdpa.pair_values(graph, pairs, threads=threads) == expected
    tree = tsdpa.cut_tree(graph, threads=threads)
    assert len(tree) == 8
    assert all(value == nx.maximum_flow_value(graph, one, other) for one, other, value in tree)
    cut = tsdpa.global_cut(graph, threads=threads)
    assert cut.value == min(expected) == nx.cut_size(graph, cut.source_side, weight="capacity")
    capacities = [edge[2] for edge in graph.edges(data="capacity")]
    assert sum(capacities[edge] for edge in cut.cut_arcs) == cut.value


def test_a_number_that_no_arc_uses_is_no_node():
    ring = ([1, 5, 9], [5, 9, 1], [3, 2.5, 4])
    assert tsdpa.global_cut(ring)[::2] == (2.5, [1])
    tree = tsdpa.cut_tree(ring, undirected=True)
    assert sorted(edge[2] for edge in tree) == [5.5, 6.5]
    assert {node for edge in tree for node in edge[:2]} == {1, 5, 9}


def test_bottlenecks():
    assert tsdpa.bottlenecks(([0, 1, 0], [1, 2, 2], [4, 4, 2]), 0, 2) == ([2], [0, 1])
    assert tsdpa.bottlenecks(PIPES, "town", "well", undirected=True) == ([1, 2], [])


def test_feasible_gives_a_flow_or_a_set():
    assert tsdpa.feasible(PIPES, {"well": 20, "town": -5}, [3, 2, 0]).flows == [3, 2, 3]
    back = tsdpa.feasible(PIPES, {"well": Decimal(-8), "town": 8}, undirected=True)
    assert back.flows == [-6, -2, -6]
    dry = tsdpa.feasible(PIPES, {"well": 20, "town": -8.5})
    assert dry == (False, 0.5, None, "starved", ["town"])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tsdpa.pair_values(PIPES, [("well", "well")]), "'well' is both"),
        (lambda: tsdpa.pair_values(PIPES, [("well", "sea")]), "no node 'sea'"),
        (lambda: tsdpa.cut_tree(PIPES), "undirected=True"),
        (lambda: tsdpa.feasible(PIPES, {"well": float("nan")}), "node 'well'"),
        (lambda: tsdpa.feasible(PIPES, {}, [0, 3, 0]), "above the capacity"),
        (lambda: tsdpa.feasible(PIPES, {}, [0, -1, 0]), "negative"),
        (lambda: tsdpa.feasible(PIPES, {}, [0]), "1 lower bounds for 3"),
    ],
)
def test_bad_input_names_its_cause(call, words):
    with pytest.raises(tsdpa.InputError, match=words):
        call()
