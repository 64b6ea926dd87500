"""The value and the cuts are exact however far apart the capacities lie."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from oracle import columns, exactly, random_arcs, solve

import tsdpa

CAPACITIES = {
    "doubles": lambda rng: rng.random(),
    "hundredths": lambda rng: rng.randint(0, 9) / 100,
    "near ties": lambda rng: rng.randint(0, 3) * 0.1,
    "gaussian": lambda rng: math.exp(-700 * rng.random() ** 2),
    "ties far apart": lambda rng: float(f"0.{rng.randint(1, 3)}e{rng.choice([-300, 0, 300])}"),
    "singles": lambda rng: np.float32(math.exp(-100 * rng.random())),
    "integers among floats": lambda rng: rng.choice([2**60 + 1, 1e300, 1e-300]),
    "decimals": lambda rng: Decimal(f"{rng.getrandbits(100)}e{rng.randint(-900, 900)}"),
}


@pytest.mark.parametrize("kind", CAPACITIES)
def test_both_cuts_are_those_of_exact_fractions(kind):
    for seed in range(20):
        rng = random.Random(seed)
        arcs = [(tail, head, CAPACITIES[kind](rng)) for tail, head, _ in random_arcs(seed)]
        tails, heads, capacities = columns(arcs)
        if len(set(map(type, capacities))) == 1:
            capacities = np.array(capacities)
        options = {"threads": 1 + seed % 2, "undirected": seed % 3 == 0}
        back = [(head, tail, capacity) for tail, head, capacity in arcs]
        value, smallest = solve(arcs + back * options["undirected"], 0, 1)
        largest = {*tails, *heads} - solve(back + arcs * options["undirected"], 1, 0)[1]
        for cut, side in [("source", smallest), ("sink", largest)]:
            result = tsdpa.maximum_flow((tails, heads, capacities), 0, 1, cut=cut, **options)
            assert exactly(result.exact_value) == value
            assert result.value == (float(value) if isinstance(result.value, float) else value)
            assert set(result.source_side.tolist()) == side


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("undirected", [False, True])
def test_large_arrays_take_the_rounds_and_agree_with_long_integers(dtype, undirected):
    rng = np.random.default_rng(0)
    tails, heads = rng.integers(0, 2000, (2, 20_000))
    graph = tails, heads, rng.random(20_000).astype(dtype)
    terminals = list(range(100)), list(range(100, 200))
    found, expected = (
        tsdpa.maximum_flow(graph, *terminals, algorithm=name, undirected=undirected)
        for name in ("auto", "h-prf")
    )
    assert "in rounds" in found.reason
    assert expected.algorithm == "h-prf"
    assert found.exact_value == expected.exact_value
    assert found.cut_arcs.tolist() == expected.cut_arcs.tolist()


WIDE = [0, 0, 2, 2], [2, 2, 1, 1], [0.1, 0.2, 0.3, 1e-300]


def test_a_file_gives_a_decimal_with_every_digit(tmp_path):
    path = tmp_path / "wide.csv"
    path.write_text("tail,head,capacity\na,b,1e300\na,b,1e-300\n")
    value = tsdpa.maximum_flow(path, "a", "b").value
    assert isinstance(value, Decimal)
    assert Fraction(value) == 10**300 + Fraction(1, 10**300)
    with pytest.raises(tsdpa.InputError, match="line 2"):
        tsdpa.Incremental(path, "a", "b")


def test_a_value_past_the_largest_float_keeps_its_exact_form():
    result = tsdpa.maximum_flow(([0, 0], [1, 1], [1e308, 1e308]), 0, 1)
    assert (result.value, result.exact_value) == (math.inf, 2 * 10**308)


def test_node_capacities_count_exactly_too():
    result = tsdpa.maximum_flow(WIDE, 0, 1, node_capacities={2: 1e-200})
    assert (result.value, result.cut_nodes.tolist()) == (1e-200, [2])


def test_flows_and_other_questions_still_need_one_scale():
    for ask in [
        lambda: tsdpa.maximum_flow(WIDE, 0, 1, flows=True),
        lambda: tsdpa.Incremental(WIDE, 0, 1),
        lambda: tsdpa.global_cut(WIDE),
    ]:
        with pytest.raises(tsdpa.InputError, match=r"arc 3 .*round="):
            ask()


def test_networkx_gets_its_minimum_cut_without_flows():
    for seed in range(20):
        rng = random.Random(seed)
        weight = CAPACITIES["gaussian"]
        arcs = [(*arc[:2], weight(rng)) for arc in random_arcs(seed, simple=True)]
        graph = nx.DiGraph()
        graph.add_weighted_edges_from(arcs, "capacity")
        value, sink_side = solve([(head, tail, it) for tail, head, it in arcs], 1, 0)
        found, (_, side) = nx.minimum_cut(graph, 0, 1, flow_func=tsdpa.flow_func)
        assert (found, side) == (float(value), sink_side)
    with pytest.raises(tsdpa.InputError, match="round="):
        nx.maximum_flow(graph, 0, 1, flow_func=tsdpa.flow_func)
