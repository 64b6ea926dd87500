"""Times one cut of a grid from Python, and prints what it measured as JSON.

Usage: grid_call.py PACKAGE CALL ARRAYS LIMIT. PACKAGE is the folder in which tsdpa is installed,
and ARRAYS a file of the arrays of workloads/grids.py. The call is stopped after LIMIT seconds.
"""

import json
import re
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Weights = tuple[NDArray[Any], NDArray[Any], dict[tuple[int, ...], NDArray[Any]]]

# Integer weights are thousandths of the floats. The largest then still fits in 32 bits.
INTEGER_SCALE = 1000


def load(saved: Any, as_integers: bool) -> Weights:
    source, sink, between = (
        np.rint(INTEGER_SCALE * saved[it]).astype(np.int64) if as_integers else saved[it]
        for it in ("source", "sink", "weights")
    )
    return source, sink, dict(zip(map(tuple, saved["offsets"].tolist()), between, strict=True))


def cost(weights: Weights, mask: Mask) -> float:
    """An arc that would leave the grid has the weight 0, so the mask may wrap round."""
    source, sink, between = weights
    total = source[~mask].sum() + sink[mask].sum()
    for offset, weight in between.items():
        total += weight[mask != np.roll(mask, np.negative(offset), range(mask.ndim))].sum()
    return float(total)


def pymaxflow(weights: Weights) -> Callable[[], Mask]:
    """It is told its sizes beforehand, which saves it time and memory."""
    import maxflow

    source, sink, between = weights

    def cut() -> Mask:
        graph = maxflow.Graph[float](source.size, source.size * len(between))
        nodes = graph.add_grid_nodes(source.shape)
        for offset, weight in between.items():
            structure = np.zeros((3,) * source.ndim)
            structure[tuple(np.add(offset, 1))] = 1
            graph.add_grid_edges(nodes, weight, structure, symmetric=True)
        graph.add_grid_tedges(nodes, source, sink)
        graph.maxflow()
        return np.asarray(~graph.get_grid_segments(nodes))

    return cut


def resident_bytes(field: str) -> int:
    """`VmRSS` is the memory in use, and `VmHWM` its peak."""
    found = re.search(rf"{field}:\s+(\d+) kB", Path("/proc/self/status").read_text())
    assert found
    return 1024 * int(found[1])


def timed(cut: Callable[[], Mask], limit: float) -> tuple[Mask, dict[str, Any]]:
    before = resident_bytes("VmRSS")
    signal.setitimer(signal.ITIMER_REAL, limit)
    start = time.perf_counter()
    mask = cut()
    seconds = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    beyond_input = resident_bytes("VmHWM") - before
    return mask, {"seconds": {"solve": seconds, "wall": seconds}, "bytes": beyond_input}


def stroke(tsdpa: Any, weights: Weights, saved: Any, limit: float) -> dict[str, Any]:
    """Adds seeds to a solved grid. The new mask must be that of a fresh solve."""
    where = tuple(slice(*it) for it in saved["stroke"].tolist())
    hard = float(saved["stroke_weight"])
    grid = tsdpa.Grid(*weights)
    before = grid.cut().copy()

    def again() -> Any:
        grid.set_terminals(where, hard, 0.0)
        return grid.cut()

    mask, measured = timed(again, limit)
    source, sink = weights[0].copy(), weights[1].copy()
    source[where], sink[where] = hard, 0
    if not np.array_equal(mask, tsdpa.grid_cut(source, sink, weights[2])):
        raise SystemExit("the mask after a stroke is not that of a fresh solve")
    return {**measured, "changed": int(np.count_nonzero(mask != before))}


def measure(call: str, saved: Any, limit: float) -> dict[str, Any]:
    weights = load(saved, call == "integers")
    if call == "pymaxflow":
        mask, measured = timed(pymaxflow(weights), limit)
    else:
        import tsdpa

        threads = 2 if call == "threads" else 1
        try:
            if call == "stroke":
                return stroke(tsdpa, weights, saved, limit)
            mask, measured = timed(lambda: tsdpa.grid_cut(*weights, threads=threads), limit)
        except tsdpa.InputError as error:
            signal.setitimer(signal.ITIMER_REAL, 0)
            return {"refusal": str(error)}
    return {**measured, "cost": cost(weights, mask), "cells": mask.size}


if __name__ == "__main__":
    package, call, arrays, limit = sys.argv[1:]
    sys.path.insert(0, package)
    print(json.dumps(measure(call, np.load(arrays), float(limit))))
