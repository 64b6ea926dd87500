"""`time_limit=` and `gap=`."""

import pickle

import numpy as np
import pytest

import tsdpa


@pytest.fixture(scope="module")
def levels():
    """Random arcs from each level to the next, which take Dinic's algorithm many phases."""
    rows, columns, rng = 48, 160, np.random.default_rng(1)
    tails = np.repeat(np.arange(rows * (columns - 1)), 3)
    heads = (tails // rows + 1) * rows + rng.integers(rows, size=len(tails))
    arcs = tails, heads, rng.integers(1, 10_000, size=len(tails))
    return arcs, np.arange(rows), np.unique(heads[heads >= rows * (columns - 1)])


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"gap": 0.4}])
def test_a_stopped_solve_has_no_value_but_a_cut_and_a_flow_for_its_bounds(levels, limit):
    (tails, _, capacities), sources, _ = levels
    result = tsdpa.maximum_flow(*levels, flows=True, algorithm="dinic", **limit)
    lower, upper = result.bounds
    assert result.value is None
    assert result.exact_value is None
    assert lower <= tsdpa.maximum_flow(*levels).value <= upper
    assert upper - lower <= limit.get("gap", 1) * upper
    assert capacities[result.cut_arcs].sum() == upper
    assert result.flows[np.isin(tails, sources)].sum() == lower
    assert pickle.loads(pickle.dumps(result)).bounds == (lower, upper)


def test_a_solve_that_ends_within_its_limits_has_its_value():
    result = tsdpa.maximum_flow([(0, 1, 2.5)], 0, 1, time_limit=1e30)
    assert (result.value, result.bounds) == (2.5, (2.5, 2.5))


@pytest.mark.parametrize(
    ("keyword", "value"), [("gap", 5), ("gap", float("nan")), ("time_limit", -1), ("gap", "1%")]
)
def test_a_bad_limit_is_refused_by_name(keyword, value):
    with pytest.raises(tsdpa.InputError, match=f"{keyword}="):
        tsdpa.maximum_flow([(0, 1, 2)], 0, 1, **{keyword: value})
