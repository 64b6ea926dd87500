"""`Incremental` follows the oracle through changes."""

import math
import random

import numpy as np
import pytest
from oracle import ROOT, check, columns, ladder, random_arcs, solve

import tsdpa


@pytest.mark.parametrize("undirected", [False, True])
@pytest.mark.parametrize("name", [int, str])
def test_changes_accumulate(undirected, name):
    for seed in range(15):
        rng = random.Random(seed)
        first = [(name(tail), name(head), it) for tail, head, it in random_arcs(seed)]
        nodes, arcs = sorted({end for arc in first for end in arc[:2]}), list(first)
        network = tsdpa.Incremental(columns(arcs), name(0), name(1), undirected=undirected)
        for _ in range(12):
            pair, step = tuple(rng.sample(nodes, 2)), rng.random()
            if step < 0.1:
                network.reset()
                arcs = list(first)
            elif step < 0.2:
                network.fail_node(pair[0])
                arcs = [(*arc[:2], 0 if pair[0] in arc[:2] else arc[2]) for arc in arcs]
            else:
                capacity = rng.choice([0, rng.randint(1, 99), rng.randint(1, 999) / 100])
                network.set_capacity(*pair, capacity)
                matches = [pair, pair[::-1]][: 1 + undirected]
                same = [at for at, arc in enumerate(arcs) if arc[:2] in matches]
                for at in same:
                    arcs[at] = (*arcs[at][:2], capacity if at == same[0] else 0)
                arcs += [(*pair, capacity)] * (not same and capacity > 0)
            result = network.solve(flows=True)
            assert network.value() == result.value
            check(result, arcs, name(0), name(1), undirected)


def test_a_large_network_and_a_file():
    tails, heads, capacities = ladder(500)
    network = tsdpa.Incremental((tails, heads, capacities), 0, 1)
    arc = network.solve().cut_arcs[0]
    network.set_capacity(tails[arc], heads[arc], 0)
    capacities[arc] = 0
    assert network.value() == tsdpa.maximum_flow((tails, heads, capacities), 0, 1).value

    network = tsdpa.Incremental(ROOT / "tests" / "formats" / "small.max")
    before = network.solve(flows=True)
    for node in before.source_side:
        network.fail_node(node)
    assert before.value > 0 == network.value()


def test_a_refused_change_changes_nothing():
    arcs = random_arcs(3)
    network = tsdpa.Incremental(columns(arcs), 0, 1)
    for change in [(0, 2, -1), (0, 2, math.nan), (0, 99, 1), (0, 2, 1e-300)]:
        pytest.raises(tsdpa.InputError, network.set_capacity, *change)
    assert repr(network.value()) == str(solve(arcs, 0, 1)[0])


def test_many_arcs_change_in_one_call():
    tails, heads, capacities = map(np.array, ladder(300))
    network = tsdpa.Incremental((tails, heads, capacities), 0, 1)
    arcs = network.solve().cut_arcs
    network.set_capacities(tails[arcs], heads[arcs], capacities[arcs] + 7)
    network.set_capacities(tails[-2:], heads[-2:], 1)
    with pytest.raises(tsdpa.InputError, match="capacity -1 "):
        network.set_capacities(tails[:2], heads[:2], [0, -1])
    with pytest.raises(tsdpa.InputError, match="2 tails, 1 heads"):
        network.set_capacities(tails[:2], heads[:1], [0, 0])
    capacities[arcs] += 7
    capacities[-2:] = 1
    for cut in ["source", "sink"]:
        kept = network.solve(cut=cut)
        fresh = tsdpa.maximum_flow((tails, heads, capacities), 0, 1, cut=cut)
        assert kept.value == fresh.value
        assert kept.cut_arcs.tolist() == fresh.cut_arcs.tolist()
        assert kept.source_side.tolist() == fresh.source_side.tolist()
