"""A plain solver in exact fractions, a checker, and random networks."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

import tsdpa

ROOT = Path(__file__).resolve().parents[2]
Arc = tuple[Hashable, Hashable, Any]


def exactly(number: Any) -> Fraction:
    return Fraction(str(number))


def solve(arcs: Iterable[Arc], source: Hashable, sink: Hashable) -> tuple[Fraction, set[Hashable]]:
    """The value and the smallest source side, by shortest augmenting paths."""
    room: dict[Hashable, dict[Hashable, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    for tail, head, capacity in arcs:
        room[tail][head] += exactly(capacity)
    value = Fraction(0)
    while True:
        paths: dict[Hashable, list[tuple[Hashable, Hashable]]] = {source: []}
        queue = [source]
        for node in queue:
            for head, left in room[node].items():
                if left and head not in paths:
                    paths[head] = [*paths[node], (node, head)]
                    queue.append(head)
        if sink not in paths:
            return value, set(paths)
        amount = min(room[tail][head] for tail, head in paths[sink])
        value += amount
        for tail, head in paths[sink]:
            room[tail][head] -= amount
            room[head][tail] += amount


def check(
    result: tsdpa.Result, arcs: list[Arc], source: Any, sink: Any, undirected: bool = False
) -> None:
    """The whole certificate of a result with flows, for `arcs` in the result's order."""
    back = [(head, tail, capacity) for tail, head, capacity in arcs if undirected]
    value, side = solve(arcs + back, source, sink)
    assert exactly(result.exact_value) == value
    assert result.value == (float(value) if isinstance(result.value, float) else value)
    assert Counter(result.source_side.tolist()) == Counter(side)
    assert list(zip(result.tails, result.heads, strict=True)) == [arc[:2] for arc in arcs]

    def leaves(tail: Hashable, head: Hashable) -> bool:
        return (tail in side) != (head in side) and (undirected or tail in side)

    assert result.cut_arcs.tolist() == [at for at, arc in enumerate(arcs) if leaves(*arc[:2])]
    excess: dict[Hashable, Fraction] = defaultdict(Fraction)
    for (tail, head, capacity), shown, flow in zip(
        arcs, result.flows.tolist(), map(exactly, result.exact_flows), strict=True
    ):
        assert -exactly(capacity) * undirected <= flow <= exactly(capacity)
        assert type(shown) is type(result.value)
        assert shown == (float(flow) if isinstance(shown, float) else flow)
        excess[tail] -= flow
        excess[head] += flow
    assert (excess.pop(source, 0), excess.pop(sink, 0)) == (-value, value)
    assert not any(excess.values())


def random_arcs(seed: int, simple: bool = False) -> list[Arc]:
    """Arcs among the nodes below 12, with 0 and 1 among their ends. Some are loops or parallel."""
    rng = random.Random(seed)
    nodes = rng.randint(3, 12)
    pairs = [(0, 2), (2, 1)]
    pairs += [(rng.randrange(nodes), rng.randrange(nodes)) for _ in range(rng.randint(0, 40))]
    return [(*pair, rng.randint(0, 100)) for pair in (sorted(set(pairs)) if simple else pairs)]


def columns(arcs: list[Arc]) -> tuple[list[Any], ...]:
    return tuple(map(list, zip(*arcs, strict=True)))


def ladder(rungs: int, width: int = 4) -> tuple[list[int], ...]:
    """A long network from node 0 to node 1, which several ranks can share."""
    rng = random.Random(rungs)
    last = 2 + rungs * width
    arcs = [(0, 2 + it, math.factorial(7)) for it in range(width)]
    arcs += [(last + it, 1, math.factorial(7)) for it in range(width)]
    for node in range(2, last):
        first = node - (node - 2) % width + width
        arcs += [(node, first + it, rng.randint(1, 1000)) for it in rng.sample(range(width), 3)]
    return columns(arcs)
