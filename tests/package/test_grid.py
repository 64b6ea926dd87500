"""`grid_cut` gives the oracle's mask."""

import math

import numpy as np
import pytest
from oracle import solve

import tsdpa


def expected(supply, demand, by_offset, directed):
    cells = list(np.ndindex(supply.shape))
    arcs = [("s", it, supply[it]) for it in cells] + [(it, "t", demand[it]) for it in cells]
    for offset, weights in by_offset.items():
        for cell in cells:
            if (other := tuple(np.add(cell, offset).tolist())) in cells:
                arcs += [(cell, other, weights[cell])] + [(other, cell, weights[cell])] * (
                    not directed
                )
    side = solve(arcs, "s", "t")[1]
    return np.reshape([it in side for it in cells], supply.shape)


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
        (([1, -1], [1, 1], 1), r"from the source to cell \(1,\): the capacity -1 is negative"),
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
