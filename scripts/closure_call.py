"""Times one call of the suite `closures` from Python, and prints what it measured as JSON.

Usage: closure_call.py PACKAGE CALL ARRAY LIMIT. PACKAGE is the folder in which tsdpa is installed,
and ARRAY a `.npy` file. MineFlow's nested pits are given up after about LIMIT seconds.
"""

import hashlib
import json
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from grid_call import resident_bytes

T = TypeVar("T")
Array = NDArray[Any]
Measured = dict[str, Any]

DEGREES, BENCHES, PITS = 45, 8, 50
FORMS = ["floats", "8-bit"]
# As shares of the range from black to white.
WEIGHTS = [0.05, 0.1, 0.2]


def timed(call: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def took(seconds: float, **more: Any) -> Measured:
    return {"seconds": {"solve": seconds, "wall": seconds}, **more}


def stage(blocks: Array | None, seconds: float, before: int) -> Measured:
    """`blocks` is None if the call was given up. `before` is the memory in use before it."""
    used = resident_bytes("VmHWM") - before
    digest = None if blocks is None else hashlib.sha256(blocks.astype(np.int8).data).hexdigest()
    return {"seconds": seconds, "bytes": used, "blocks": digest}


def our_pits(values: Array, _: float) -> Measured:
    import tsdpa

    def pits(factors: list[Fraction] | None) -> Any:
        return tsdpa.closure(values, tsdpa.slope(DEGREES, benches=BENCHES), factors)

    before = resident_bytes("VmRSS")
    one = stage(*timed(lambda: pits(None).chosen), before)
    factors = [Fraction(it + 1, PITS) for it in range(PITS)]
    nested = stage(*timed(lambda: pits(factors).first), before)
    return took(one["seconds"] + nested["seconds"], one=one, nested=nested)


def their_pits(values: Array, limit: float) -> Measured:
    """As pymineflow nests pits: the largest first, and then the middle factor of each ring."""
    from pymineflow._mineflow import Pit

    flat, (nz, ny, nx), before = values.ravel(), values.shape, resident_bytes("VmRSS")
    start = time.perf_counter()
    pit = Pit(nx, ny, nz, flat, pattern="minsearch", slope_deg=DEGREES, n_benches=BENCHES)
    largest = pit.solve()[0].ravel()
    seconds = time.perf_counter() - start
    one = stage(largest, seconds, before)
    start = time.perf_counter() - seconds
    first = np.where(largest, np.int8(PITS - 1), np.int8(-1))
    rings = [(np.flatnonzero(largest), 0, PITS - 1)]
    while rings and time.perf_counter() - start < limit:
        cells, low, high = rings.pop()
        middle, own = (low + high) // 2, flat[cells]
        is_in = pit.solve_subset(cells, own * np.where(own > 0, middle + 1, PITS))[0]
        first[cells[is_in]] = middle
        halves = [(cells[is_in], low, middle), (cells[~is_in], middle + 1, high)]
        rings += [it for it in halves if it[0].size and it[1] < it[2]]
    nested = stage(None if rings else first, time.perf_counter() - start, before)
    return took(nested["seconds"], one=one, nested=nested)


def densest(ends: Array, _: float) -> Measured:
    """One solve is Goldberg's test of the density found, which must find nothing denser."""
    import tsdpa

    found, seconds = timed(lambda: tsdpa.densest_subgraph((ends[0], ends[1])))
    edges, size = found.density.as_integer_ratio()
    gains = size * np.bincount(ends[0]) - 2 * edges
    nodes, source, sink = np.arange(gains.size), gains.size, gains.size + 1
    tails = np.append(ends[0], np.where(gains > 0, source, nodes))
    heads = np.append(ends[1], np.where(gains > 0, nodes, sink))
    capacities = np.append(np.full(ends.shape[1], size), abs(gains))
    flow, one = timed(lambda: tsdpa.maximum_flow((tails, heads, capacities), source, sink))
    if flow.value != gains[gains > 0].sum():
        raise SystemExit(f"some subgraph is denser than {found.density}")
    return took(seconds, one_solve=one, density=str(found.density), nodes=len(found.nodes))


def denoising(images: Array, denoise: Callable[[Array, float], object]) -> Measured:
    """The seconds for `images`, which run from 0 to 1, in each form and with each weight."""
    denoise(images[0, :4, :4], WEIGHTS[0])
    times = {}
    for number, image in enumerate(images):
        forms = image, np.rint(255 * image.clip(0, 1)).astype(np.uint8)
        for form, given in zip(FORMS, forms, strict=True):
            for place, weight in enumerate(WEIGHTS):
                times[f"{number} {form} {place}"] = timed(partial(denoise, given, weight))[1]
    return took(sum(times.values()), times=times)


def variation(images: Array, _: float) -> Measured:
    import tsdpa

    def denoise(image: Array, weight: float) -> Array:
        return tsdpa.total_variation(image, weight * (255 if image.dtype == np.uint8 else 1))

    return denoising(images, denoise)


def chambolle(images: Array, _: float) -> Measured:
    from skimage.restoration import denoise_tv_chambolle

    return denoising(images, denoise_tv_chambolle)


if __name__ == "__main__":
    package, name, path, limit = sys.argv[1:]
    sys.path.insert(0, package)
    calls = {it.__name__: it for it in (our_pits, their_pits, densest, variation, chambolle)}
    print(json.dumps(calls[name](np.load(path), float(limit))))
