"""`flow_func` passes networkx's own tests, and agrees with the oracle."""

import importlib
import inspect
import math
import random

import networkx as nx
import pytest
from oracle import exactly, random_arcs, solve

import tsdpa

MODULES = [
    "flow.tests.test_maxflow",
    "flow.tests.test_maxflow_large_graph",
    "flow.tests.test_gomory_hu",
    "connectivity.tests.test_connectivity",
    "connectivity.tests.test_cuts",
    "connectivity.tests.test_disjoint_paths",
]
THEIR_FUNCTIONS = ["boykov_kolmogorov", "dinitz", "edmonds_karp"]


def their_tests():
    """Those that take their flow functions from the list, or that try the cutoff."""
    for name in MODULES:
        module = importlib.import_module(f"networkx.algorithms.{name}")
        classes = [it for key, it in vars(module).items() if key.startswith("Test")]
        for owner in [module, *classes]:
            for key, test in vars(owner).items():
                if not key.startswith("test_") or hasattr(test, "pytestmark"):
                    continue
                words = ["in flow_funcs", "compare_flows_and_cuts", "in all_funcs"]
                is_cutoff = owner.__name__ == "TestCutoff"
                if is_cutoff or any(it in inspect.getsource(test) for it in words):
                    yield pytest.param(module, owner, key, id=f"{name}.{key}")


@pytest.mark.parametrize(("module", "owner", "name"), list(their_tests()))
def test_networkx_passes_its_own_test(module, owner, name, monkeypatch):
    calls = []

    def flow_func(*arguments, **options):
        calls.append(arguments)
        return tsdpa.flow_func(*arguments, **options)

    monkeypatch.setattr(module, "flow_funcs", [flow_func])
    monkeypatch.setattr(module, "all_funcs", [flow_func], raising=False)
    for function in THEIR_FUNCTIONS if owner.__name__ == "TestCutoff" else []:
        monkeypatch.setattr(module, function, flow_func)
    instance = owner if owner is module else owner()
    getattr(instance, "setup_method", lambda: None)()
    getattr(instance, name)()
    # The others may refuse their input, or answer, before they need a flow.
    assert calls or "connectivity" in module.__name__


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph])
@pytest.mark.parametrize("rounded", [False, True])
def test_the_cut_is_least_with_capacities_that_floats_cannot_add(kind, rounded):
    for seed in range(30):
        rng, graph = random.Random(seed), kind()
        for tail, head, _ in random_arcs(seed):
            graph.add_edge(tail, head, capacity=rng.choice([rng.random(), 2**60 + 1, 0.1]))
        arcs = list(graph.to_directed().edges(data="capacity"))
        options = {"round": 9} if rounded else {}
        value, (side, _) = nx.minimum_cut(graph, 0, 1, flow_func=tsdpa.flow_func, **options)
        cut = sum(exactly(it) for tail, head, it in arcs if tail in side and head not in side)
        least = solve(arcs, 0, 1)[0]
        assert 0 in side and 1 not in side
        assert abs(cut - least) <= 1e-7 * rounded
        assert math.isclose(value, least, rel_tol=0, abs_tol=1e-7 * rounded) or value == least


@pytest.mark.parametrize("capacity", [-1, math.nan])
def test_a_bad_capacity_is_not_dropped(capacity):
    graph = nx.DiGraph([("a", "b", {"capacity": capacity})])
    with pytest.raises(tsdpa.InputError, match="'a' -> 'b'"):
        nx.maximum_flow(graph, "a", "b", flow_func=tsdpa.flow_func)


def test_too_many_digits_name_the_edge():
    graph = nx.DiGraph([("a", "b", {"capacity": 1e-30}), ("b", "c", {"capacity": 1e15})])
    with pytest.raises(tsdpa.InputError, match="^edge 'b' -> 'c'.*round="):
        nx.maximum_flow(graph, "a", "c", flow_func=tsdpa.flow_func)
