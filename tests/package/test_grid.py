"""`grid_cut` and `Grid` give the oracle's mask."""

import math
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import maxflow
import numpy as np
import pytest
from oracle import exactly, solve

import tsdpa


def counted(number):
    """A whole float counts as itself, up to 2^128."""
    is_whole = isinstance(number, np.floating) and number % 1 == 0 and abs(int(number)) < 2**128
    return Fraction(int(number)) if is_whole or isinstance(number, np.bool_) else exactly(number)


def answer(supply, demand, by_offset, directed=False, mask=None, periodic=False):
    """The least cost and the smallest mask, in fractions."""
    cells = [it for it in np.ndindex(supply.shape) if mask is None or mask[it]]
    arcs, constant = [], 0
    for cell in cells:
        least = min(one := counted(supply[cell]), other := counted(demand[cell]))
        arcs += [("s", cell, one - least), (cell, "t", other - least)]
        constant += least
        for offset, weights in by_offset.items():
            far = np.add(cell, offset)
            if (far := tuple(np.where(periodic, far % supply.shape, far).tolist())) in cells:
                weight = counted(weights[cell])
                arcs += [(cell, far, weight)] + [(far, cell, weight)] * (not directed)
    value, side = solve(arcs, "s", "t")
    return value + constant, np.reshape(
        [it in side for it in np.ndindex(supply.shape)], supply.shape
    )


def expected(*arguments):
    return answer(*arguments)[1]


def laid_out(rng, array):
    """The same numbers in some other order of memory, with gaps or swapped bytes."""
    order = rng.permutation(array.ndim)
    steps = tuple(slice(None, None, it) for it in rng.choice([1, 1, -1, 2], array.ndim))
    dtype = array.dtype.newbyteorder(rng.choice(["=", "=", "<", ">"]))
    room = np.zeros([2 * array.shape[it] for it in order], dtype).transpose(np.argsort(order))
    view = room[steps][tuple(map(slice, array.shape))]
    view[...] = array
    return view


def draw(rng, kind, shape, is_signed):
    """Weights with many ties."""
    small = rng.integers(-3 * is_signed, 5, shape)
    wide = np.vectorize(lambda digit, power: float(f"{digit}e{power}"))
    makers = [
        lambda: abs(small).astype(rng.choice(["?", "u1", "u2", "u4", "u8"])),
        lambda: small.astype(rng.choice(["i1", "i2", "i4", "i8"])),
        lambda: (small / 10).astype(rng.choice(["f2", "f4", "f8"])),
        lambda: wide(small, rng.choice([-300, -299, 0, 299, 300], shape)),
        lambda: wide(small, rng.integers(-300, 300, shape)),
        lambda: small * (2**60 + 1),
        lambda: small.astype(object) * 2**70,
        lambda: small.astype(object) * Decimal("0.1000000000000000000001"),
    ]
    return laid_out(rng, makers[(kind if rng.random() < 0.9 else rng.integers(8)) % 8]())


@pytest.mark.parametrize("kind", range(8))
def test_any_weights_in_any_layout_and_after_changes(kind):
    for seed in range(16):
        rng = np.random.default_rng([kind, seed])
        shape = [(7,), (3, 4), (2, 3, 2), (4, 1)][seed % 4]
        supply, demand = (draw(rng, kind, shape, True) for _ in range(2))
        offsets = [tuple(it) for it in rng.integers(-2, 3, (3, len(shape))).tolist() if any(it)]
        weights = {it: draw(rng, kind, shape, False) for it in offsets}
        more = {
            "directed": rng.random() < 0.5,
            "mask": laid_out(rng, rng.random(shape) < 0.8) if seed % 3 == 0 else None,
            "periodic": rng.random(len(shape)) < 0.3,
        }
        value, wanted = answer(supply, demand, weights, **more)
        mask = tsdpa.grid_cut(supply, demand, weights, **more)
        assert mask.flags.c_contiguous and np.array_equal(mask, wanted)
        named = tsdpa.grid_cut(supply, demand, weights, **more, algorithm="pseudoflow")
        assert np.array_equal(named, wanted)

        grid = tsdpa.Grid(supply, demand, weights, **more)
        now = [np.fromiter(it.flat, object).reshape(shape) for it in (supply, demand)]
        supply[...] = 0
        for where in [rng.random(shape) < 0.3, (..., slice(None, None, -2)), [0, -1]]:
            assert Fraction(grid.exact_value()) == value and np.array_equal(grid.cut(), wanted)
            new = [draw(rng, kind, (99,), True)[: now[0][where].size] for _ in range(2)]
            grid.set_terminals(where, *(it.reshape(now[0][where].shape) for it in new))
            for old, it in zip(now, new, strict=True):
                old[where] = np.fromiter(it, object).reshape(old[where].shape)
            value, wanted = answer(*now, weights, **more)
        assert Fraction(grid.exact_value()) == value and np.array_equal(grid.cut(), wanted)


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("periodic", [False, [True, False]])
@pytest.mark.parametrize("structure", [[[0, 1, 0], [1, 5, 1], [0, 1, 0]], [2, 0, 0, 0.5, math.inf]])
def test_a_structure_means_what_it_does_to_pymaxflow(structure, periodic, symmetric):
    rng = np.random.default_rng(0)
    supply, demand = rng.normal(size=(2, 30, 8))
    weights = rng.random((30, 1)) / 4
    graph = maxflow.Graph[float]()
    nodes = graph.add_grid_nodes(supply.shape)
    finite = np.minimum(structure, 1e9)
    graph.add_grid_edges(nodes, weights, finite, symmetric=symmetric, periodic=periodic)
    graph.add_grid_tedges(nodes, supply, demand)
    more = {"structure": structure, "directed": not symmetric, "periodic": periodic}
    grid = tsdpa.Grid(supply, demand, weights, **more)
    assert grid.value() == pytest.approx(graph.maxflow(), rel=1e-6)
    assert np.array_equal(grid.cut(), ~graph.get_grid_segments(nodes))
    assert 0 < grid.cut().sum() < supply.size


def test_threads_read_a_volume_in_place():
    rng = np.random.default_rng(0)
    supply, demand, weights = (np.asfortranarray(it) for it in rng.random((3, 60, 50, 50)))
    weights /= 8
    tracemalloc.start()
    alone = tsdpa.grid_cut(supply, demand, weights)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * supply.size
    grid = tsdpa.Grid(supply, demand, weights, threads=2)
    assert np.array_equal(grid.cut(), alone)
    grid.set_terminals(np.s_[20:40, 25], math.inf, 0)
    supply[20:40, 25], demand[20:40, 25] = math.inf, 0
    assert np.array_equal(grid.cut(), tsdpa.grid_cut(supply, demand, weights))


def test_rounding_and_the_kind_of_the_value():
    assert tsdpa.grid_cut([0.26, 0.25], [0.25, 0.24], 0, round=1).tolist() == [False, True]
    assert tsdpa.grid_cut([Fraction(1, 3)], [0.3], 0, round=2).tolist() == [True]
    for supply, value in [(1, 1), (0.1, 0.1), (Decimal("0.1"), Decimal("0.1")), (-2, -2)]:
        found = tsdpa.Grid([supply], [5], math.inf).value()
        assert (found, type(found)) == (value, type(value))


def test_grids_without_axes_or_cells():
    assert tsdpa.grid_cut(2, 1, 5).shape == () and tsdpa.grid_cut(2, 1, 5)
    grid = tsdpa.Grid(2, 1, [])
    grid.set_terminals(..., 3, 4)
    assert (grid.cut().tolist(), grid.value()) == (False, 3)
    for more in ({}, {"threads": 2}, {"algorithm": "dinic"}, {"periodic": True, "mask": True}):
        assert tsdpa.Grid(np.zeros((3, 0)), 1, 1, **more).cut().shape == (3, 0)
    assert tsdpa.grid_cut([2, 0], 1, {(10**30,): 5}).tolist() == [True, False]


@pytest.mark.parametrize("more", [{}, {"round": 1}, {"algorithm": "dinic"}])
def test_weights_outside_the_mask_are_not_read(more):
    arguments = [5, math.nan, 0], [0, math.nan, 1], [[-1, math.nan]]
    grid = tsdpa.Grid(*arguments, mask=[1, 0, 1], **more)
    grid.set_terminals(np.s_[1:], [math.nan, 2], 1)
    assert (grid.cut().tolist(), grid.value()) == ([True, False, True], 1)


def test_a_refused_change_leaves_the_grid_as_it_was():
    grid = tsdpa.Grid(np.asfortranarray([[1, 0, 0], [0, 0, 3]]), 2, 0)
    for arguments, words in [
        ((np.s_[0], [9, 9, math.nan], 0), r"to cell \(0, 2\): the capacity nan"),
        ((np.s_[0], 9, [None, 1, 1]), r"from cell \(0, 0\) to the sink: the capacity None"),
        (((1, 0), math.inf, math.inf), r"cell \(1, 0\) are inf"),
        ((np.s_[0], [1, 2], 0), "shape"),
        ((5, 1, 0), "no index"),
    ]:
        with pytest.raises(tsdpa.InputError, match=words):
            grid.set_terminals(*arguments)
    assert (grid.cut().sum(), grid.value()) == (1, 3)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"mask": [1, 0, 1]}, "the mask has the shape"),
        ({"mask": [math.nan, 1]}, "mask="),
        ({"periodic": [True, False]}, "periodic="),
        ({"periodic": "no"}, "periodic="),
        ({"structure": [1, 0]}, "odd length"),
        ({"structure": [-1, 0, 1]}, "negative"),
    ],
)
def test_bad_keywords_are_refused(more, words):
    with pytest.raises(tsdpa.InputError, match=words):
        tsdpa.grid_cut([1, 2], [2, 1], 1, **more)


@pytest.mark.parametrize("shape", [(9,), (1, 5), (4, 5), (3, 2, 4), (0, 3)])
@pytest.mark.parametrize("directed", [False, True])
def test_any_offsets_and_types(shape, directed):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        supply = rng.integers(0, 5, shape, np.uint8)
        demand = np.asfortranarray(rng.integers(0, 50, shape) / 10, np.float32)
        offsets = [tuple(it) for it in rng.integers(-2, 3, (3, len(shape))).tolist() if any(it)]
        weights = {offset: rng.random(shape) for offset in offsets}
        mask = tsdpa.grid_cut(supply, demand, weights, directed=directed)
        assert mask.dtype == bool
        assert np.array_equal(mask, expected(supply, demand, weights, directed))


def test_the_short_ways_to_give_weights():
    rng = np.random.default_rng(0)
    supply, demand, down, right = rng.integers(0, 9, (4, 6, 7))
    down, right = down // 3, right // 3
    for short, (one, other) in [
        ([down[:-1], right[:, :-1]], (down, right)),
        (down, (down, down)),
        (1, np.ones((2, 6, 7))),
    ]:
        wanted = expected(supply, demand, {(1, 0): one, (0, 1): other}, False)
        assert 0 < wanted.sum() < wanted.size
        assert np.array_equal(tsdpa.grid_cut(supply, demand, short), wanted)


def test_an_infinite_weight_is_a_seed():
    assert tsdpa.grid_cut([math.inf, 0, 0], [5, 1, 9], 2).tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, None], [1, 1], 1), r"from the source to cell \(1,\): the capacity None is not"),
        (([1, 1], [1, 1], Decimal(-1)), r"cell \(0,\) to cell \(1,\): .* is negative"),
        ((np.ones((2, 3), order="F"), 1, {(0, -1): [1, -1]}), r"cell \(0, 2\) to cell \(0, 1\)"),
        (([math.inf, 0], [0, math.inf], math.inf), "infinite"),
        (([1, 1], [0, math.nan], 1), r"from cell \(1,\) to the sink: the capacity nan"),
        (([1, 1], [1, 1], -2), r"from cell \(0,\) to cell \(1,\): the capacity -2"),
        (([1, 1], [1, 1, 1], 1), "shapes"),
        (([1, 1, 1], [1, 1, 1], [np.ones(5)]), "shape"),
        (([1, 1], [1, 1], [1, 1]), "axes"),
        (([1, 1], [1, 1], {(0,): 1}), "offset"),
        (([math.inf], [math.inf], 1), "infinite"),
    ],
)
def test_bad_weights_are_refused(arguments, words):
    with pytest.raises(tsdpa.InputError, match=words):
        tsdpa.grid_cut(*arguments)
    with pytest.raises(tsdpa.InputError, match=words):
        tsdpa.Grid(*arguments).cut()


@pytest.mark.parametrize("dtype", np.typecodes["Float"])
def test_floats_of_any_length(dtype):
    source, sink = np.array([[[2.5, 0, 0]], [[0, 0.25, 4]]], dtype)
    assert tsdpa.Grid(source, sink, np.array(1.5, dtype)).value() == 1.5
