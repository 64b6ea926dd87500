"""Numbers stay exact, and bad input is refused by name."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from oracle import check, columns, random_arcs

import tsdpa

CAPACITIES = {
    "tenths": lambda rng: rng.randint(0, 99) / 10,
    "doubles": lambda rng: rng.random(),
    "singles": lambda rng: np.float32(rng.random()),
    "halves": lambda rng: np.float16(rng.random()),
    "40 bits": lambda rng: rng.getrandbits(40),
    "64 bits": lambda rng: np.uint64(rng.getrandbits(64)),
    "100 bits": lambda rng: rng.getrandbits(100),
    "integers among floats": lambda rng: rng.choice([2**60 + rng.randint(0, 9), 0.5]),
    "decimals": lambda rng: Decimal(f"{rng.getrandbits(100)}e-25"),
    "fractions": lambda rng: Fraction(rng.randint(0, 99), 64),
    "any fractions": lambda rng: Fraction(rng.randint(0, 99), rng.randint(1, 30)),
    "thirds among others": lambda rng: rng.choice([Fraction(1, 3), 0.1, np.float32(0.7), 5]),
}


def parallel(capacities, **options):
    count = len(capacities)
    return tsdpa.maximum_flow((["a"] * count, ["b"] * count, capacities), "a", "b", **options)


@pytest.mark.parametrize("kind", CAPACITIES)
def test_no_digit_is_lost(kind):
    for seed in range(20):
        rng = random.Random(seed)
        arcs = [(tail, head, CAPACITIES[kind](rng)) for tail, head, _ in random_arcs(seed)]
        tails, heads, capacities = columns(arcs)
        if seed % 2 and len(set(map(type, capacities))) == 1:
            capacities = np.array(capacities)
        check(tsdpa.maximum_flow((tails, heads, capacities), 0, 1, flows=True), arcs, 0, 1)


@pytest.mark.parametrize(
    ("capacities", "value"),
    [
        ([0.1, 0.2], "0.3"),
        ([1.0, 2.0], "3.0"),
        ([1, True], "2"),
        (np.array([True, False]), "1"),
        (np.array([2**63 - 1] * 2), str(2**64 - 2)),
        (np.array([2**64 - 1], np.uint64), str(2**64 - 1)),
        ([Decimal("0.10"), 1], "Decimal('1.1')"),
        ([Fraction(1, 4), 1], "Decimal('1.25')"),
        ([Fraction(1, 3), Fraction(1, 7), 0.5], "Fraction(41, 42)"),
        ([Fraction(1, 3), math.inf], "inf"),
        ([-0.0, 1.5], "1.5"),
        ([5e-324], "5e-324"),
    ],
)
def test_the_value_has_the_type_of_the_capacities(capacities, value):
    assert repr(parallel(capacities).value) == value


def test_a_whole_float_keeps_every_digit():
    for whole in (2.0**63, 1e23):
        assert parallel(np.array([whole])).exact_value == int(whole)


@pytest.mark.parametrize(
    "capacities",
    [[1e-30, 1e15], [1e15, 1e-30], [Fraction(1, 3**70), 10**15], [Fraction(1, 3**90), 10**15]],
)
def test_too_many_digits_are_refused_unless_they_are_rounded(capacities):
    with pytest.raises(tsdpa.InputError, match="round=") as caught:
        parallel(capacities, flows=True)
    assert "--" not in str(caught.value)
    assert parallel(capacities, flows=True, round=0).value == 10**15


def test_rounding_takes_a_half_up():
    assert parallel([0.125, 2.675], round=2).value == 2.81


@pytest.mark.parametrize(
    ("capacities", "words"),
    [
        ([1, -2], "-2 is negative"),
        (np.array([1, -2], np.int8), "-2 is negative"),
        ([1, -0.5], "-0.5 is negative"),
        ([1, -math.inf], "-inf is negative"),
        (np.array([1, math.nan]), "nan is not a number"),
        (np.array([1, math.nan], np.float16), "nan is not a number"),
        ([1, Decimal("nan")], "is not a number"),
        ([Fraction(1, 3), Fraction(-1, 3)], "is negative"),
        ([Fraction(1, 3), math.nan], "nan is not a number"),
        ([1, None], "None is not a number"),
        ([1, "2"], "'2' is not a number"),
        ([1, 2j], "2j is not a number"),
        (np.ma.masked_array([1, 2], [False, True]), "None is not a number"),
        (pd.array([1, None], "Int64"), "is not a number"),
        ([1, 10**40 + 1], "has more than 38 digits"),
    ],
)
def test_a_bad_capacity_is_named_with_its_arc(capacities, words):
    with pytest.raises(tsdpa.InputError, match=rf"^arc 1 \('a' -> 'b'\): .*{words}") as caught:
        parallel(capacities)
    assert caught.value.arc == 1
    assert isinstance(caught.value, ValueError)


PATH = [1, 3], [3, 5], [4, 4]


@pytest.mark.parametrize(
    ("graph", "options", "words"),
    [
        (([1, 3], [3], [4, 4]), {}, "arc 1 has no head"),
        (([1, 3], [3, 5], [4]), {}, "arc 1 has no capacity"),
        (([1, 3], [3, 5], [4, 4, 4]), {}, "arc 2 has no tail"),
        ((np.ones((2, 3)), np.ones((3, 2)), np.ones(6)), {}, "different shapes"),
        (([1, None], [3, 5], [4, 4]), {}, "arc 1: its tail is None"),
        (([1, 3], np.array([math.nan, 5]), [4, 4]), {}, "arc 0: its head is nan"),
        (([1, [3]], [3, 5], [4, 4]), {}, "arc 1: its tail"),
        (([], [], []), {}, "no node 1"),
        (PATH, {"sink": 2}, "no node 2"),
        (PATH, {"sink": [5, 4]}, "no node 4"),
        (PATH, {"sink": -1}, "no node -1"),
        (PATH, {"sink": "5"}, "no node '5'"),
        (PATH, {"sink": 2**70}, "no node"),
        (PATH, {"sink": 1}, "node 1 is both"),
        (PATH, {"sink": []}, "no sink"),
        (PATH, {"source": None}, "no source"),
        (PATH, {"algorithm": "best"}, "one of auto, "),
        (PATH, {"cut": "left"}, "one of source, sink"),
        (PATH, {"threads": 0}, "threads="),
        (PATH, {"round": -1}, "round="),
        (PATH, {"columns": ("a", "b")}, "columns="),
        (scipy.sparse.eye(6, 7), {}, "square"),
        (pd.DataFrame({"a": [1], "b": [5], "capacity": [1]}), {}, "columns="),
        (pd.DataFrame({"u": [1], "v": [5]}), {"capacity": "size"}, 'no column "size"'),
        (pd.DataFrame({"u": [1], "v": [5]}), {"columns": (1, 2)}, "no column 1"),
        (PATH, {"capacity": len}, "function only for"),
        (PATH, {"missing": -1}, "missing="),
        (PATH, {"missing": math.nan}, "missing="),
        (PATH, {"missing": "3"}, "missing="),
        (PATH, {"missing": 3, "capacity": None}, "not both"),
        (PATH, {"node_capacities": [3]}, "must map nodes"),
        (PATH, {"node_capacities": {4: 1}}, "no node 4"),
        (PATH, {"node_capacities": {3: -1}}, "node 3: the capacity -1 is negative"),
        (PATH, {"source": np.array([False, True])}, "mask of 2 entries"),
        (igraph.Graph([(1, 5)]), {}, "no attribute 'capacity'"),
        (nx.DiGraph([(1, 5, {"capacity": -1})]), {}, r"\(1 -> 5\)"),
        ("missing.max", {}, "missing.max"),
    ],
)
def test_bad_input_is_refused(graph, options, words):
    with pytest.raises(tsdpa.InputError, match=words):
        tsdpa.maximum_flow(graph, **{"source": 1, "sink": 5, **options})


@pytest.mark.parametrize("graph", [np.ones((3, 3)), [[0, 1], [1, 2], [3, 3]], None])
def test_what_could_be_read_in_two_ways_is_no_graph(graph):
    pytest.raises(TypeError, tsdpa.maximum_flow, graph, 0, 1)
