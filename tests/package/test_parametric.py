"""Closures, parametric cuts, densest subgraphs and total variation."""

import doctest
import re
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from oracle import ROOT

import tsdpa


def test_the_recipes_print_what_their_page_shows():
    page = (ROOT / "docs" / "recipes.md").read_text().replace("```", "")
    recipes = doctest.DocTestParser().get_doctest(page, {}, "recipes.md", None, 0)
    failed, tried = doctest.DocTestRunner().run(recipes)
    assert failed == 0 and tried >= 20


@pytest.mark.parametrize("threads", [1, 3])
def test_pits_are_those_of_a_flow_for_each_factor(threads):
    values = np.random.default_rng(1).normal(-1, 4, (4, 6, 5)).T
    offsets, factors = tsdpa.slope(40, block=(10, 10, 12), benches=3), np.linspace(0.1, 2, 7)
    found = tsdpa.closure(values, offsets, factors, threads)
    cells = list(np.ndindex(values.shape))
    heads = [(cell, tuple(np.add(cell, it).tolist())) for cell in cells for it in offsets]
    graph = nx.DiGraph([it for it in heads if it[1] in cells])
    for index, factor in enumerate(factors):
        gains = 0
        for cell in cells:
            value = Fraction(str(values[cell])) * (Fraction(str(factor)) if values[cell] > 0 else 1)
            graph.add_edge(*(("s", cell) if value > 0 else (cell, "t")), capacity=abs(value))
            gains += max(value, 0)
        # The sink side of networkx is the smallest, so the graph is turned round.
        cut, (_, side) = nx.minimum_cut(graph.reverse(), "t", "s")
        assert side - {"s"} == {it for it in cells if 0 <= found.first[it] <= index}
        assert found.values[index] == float(gains - cut)
    assert 0 < found.chosen.sum() < values.size and found.value == found.values[-1]


@pytest.mark.parametrize(
    "values, factors, value",
    [
        (np.array([5, -3, -9], np.int8), None, 2),
        ([2**70, -3, -9], None, 2**70 - 3),
        ([0.3, -0.1, -9], None, 0.2),
        (np.array([0.3, -0.1, -9], np.float32), None, 0.2),
        ([5, -3, -9], [Decimal("0.7")], Decimal("0.5")),
        ([5, -3, -9], [Fraction(2, 3)], Fraction(1, 3)),
        ([Fraction(1, 3), Fraction(-1, 7), -9], None, Fraction(4, 21)),
    ],
)
def test_a_value_has_the_kind_of_the_numbers(values, factors, value):
    found = tsdpa.closure(values, ([0, 1], [1, 0]), factors)
    assert (found.value, type(found.value)) == (value, type(value))
    assert found.chosen.tolist() == [True, True, False]


def test_the_curve_is_that_of_a_flow_at_each_parameter():
    rng = np.random.default_rng(2)
    ends = rng.integers(0, 12, (20, 2)).tolist() + [[node, 1] for node in range(2, 12)]
    arcs = [(*it, Fraction(int(rng.integers(9)), 3)) for it in ends]
    slopes = {node: Fraction(node % 4, 7) for node in range(1, 12)}
    curve = tsdpa.parametric_cut(arcs, 0, 1, slopes, threads=2)
    assert len(curve.breakpoints) >= 2
    for at in [0, 10**6, *(it + step for it in curve.breakpoints for step in (0, Fraction(1, 99)))]:
        more = [(0, node, at * slope) for node, slope in slopes.items()]
        flow = tsdpa.maximum_flow(arcs + more, 0, 1, cut="source")
        assert (curve.value(at), curve.source_side(at)) == (flow.value, list(flow.source_side))


def test_a_graph_is_as_dense_in_every_form(said):
    graph = nx.karate_club_graph()
    found = tsdpa.densest_subgraph(graph)
    assert found.density == Fraction(21, 8) and "capacity='weight'" in said()
    assert graph.subgraph(found.nodes).size() == found.density * len(found.nodes)
    matrix = nx.to_scipy_sparse_array(graph, weight=None)
    for same in (matrix, list(graph.edges), tuple(np.array(graph.edges).T)):
        assert tsdpa.densest_subgraph(same) == found
    weighted = tsdpa.densest_subgraph(graph, capacity="weight")
    assert graph.subgraph(weighted.nodes).size("weight") == weighted.density * len(weighted.nodes)


@pytest.mark.parametrize("shape", [(40,), (9, 11), (4, 5, 3)])
def test_total_variation_has_the_cut_of_each_level(shape):
    image = np.random.default_rng(3).integers(0, 60, shape, np.uint8)
    smooth = tsdpa.total_variation(image, 4, threads=2)
    between = {tuple(it): 4 for it in np.eye(len(shape), dtype=int).tolist()}
    for level in range(10, 50, 3):
        gain = image.astype(int) - level
        cut = tsdpa.grid_cut(np.maximum(gain, 0), np.maximum(-gain, 0), between)
        assert np.array_equal(smooth > level, cut)
    assert np.allclose(tsdpa.total_variation(image / 255, 4 / 255), smooth / 255, 1e-13, 0)
    assert np.array_equal(tsdpa.total_variation(image / 7, 0), image / 7)


def test_empty_problems_have_empty_answers():
    assert tsdpa.total_variation(np.zeros((0, 3)), 1).shape == (0, 3)
    assert tsdpa.closure(np.zeros((2, 0)), [(1, 0)]).value == 0
    assert tsdpa.closure([1, -1], []).chosen.tolist() == [True, False]


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: tsdpa.closure(np.array([[1, np.nan]]), []), "[0, 1], nan, is not a finite"),
        (lambda: tsdpa.closure([1e30, 1e-30], []), "round="),
        (lambda: tsdpa.closure([1, 2], ([0], [2])), "names the item 2"),
        (lambda: tsdpa.closure([1, 2], [(1, 0)]), "each of the 1 axes"),
        (lambda: tsdpa.closure([1, 2], [], [2, 1]), "ascend"),
        (lambda: tsdpa.closure([1, 2], [], [-1]), "0 or more"),
        (lambda: tsdpa.slope(0), "above 0"),
        (lambda: tsdpa.slope(0.1), "steeper"),
        (lambda: tsdpa.parametric_cut([(0, 1, 1)], 0, 1, {1: -1}), "slope of node 1"),
        (lambda: tsdpa.total_variation([1, 2], float("inf")), "the weight"),
        (lambda: tsdpa.total_variation([1, 2], Fraction(1, 3)), "give it as a float"),
        (lambda: tsdpa.total_variation([1, None], 1), "the image at [1]"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(tsdpa.InputError, match=re.escape(message)):
        call()
