"""The photographs and the scan of real.py as arrays of float weights, with nothing rounded."""

import itertools
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from skimage import data as photos

from . import real
from .real import Array

Arrays = dict[str, Array]
"""`source`, `sink`, `offsets`, `weights` by offset and cell, and a stroke with its weight."""
Box = tuple[tuple[int, int], ...]


def arrays(
    image: Array, costs: Array, seed: Array, weight: float, sigma: float, diagonal: bool, box: Box
) -> Arrays:
    """Boykov and Jolly's weights. The last axis of `image` holds its channels.

    `costs` are those of being False and of being True. `box` bounds a later stroke of True seeds.
    """
    steps = itertools.product((-1, 0, 1), repeat=seed.ndim)
    ahead = (it for it in steps if it > (0,) * seed.ndim)
    offsets = [it for it in ahead if diagonal or np.count_nonzero(it) == 1]
    weights = np.zeros((len(offsets), *seed.shape))
    for own, (p, q, distance) in zip(weights, real.neighbours(seed.ndim, diagonal), strict=True):
        contrast = ((image[p] - image[q]) ** 2).sum(axis=-1) / (2 * sigma**2)
        own[p] = weight * np.exp(-contrast) / distance
    hard = 2.0 * len(offsets) * weight + 1
    source, sink = (
        np.ascontiguousarray(np.where(seed == 0, cost, hard * (seed == side)))
        for cost, side in zip(costs, (1, -1), strict=True)
    )
    rest = {"offsets": np.array(offsets), "stroke": np.array(box), "stroke_weight": np.array(hard)}
    return {"source": source, "sink": sink, "weights": weights, **rest}


def photograph(image: Array, seed: Array, data_term: bool, diagonal: bool, box: Box) -> Arrays:
    """The data term is GrabCut's: log-likelihoods under the colours of the strokes."""
    costs = [10 * data_term * real.colour_cost(image, seed == side) for side in (-1, 1)]
    return arrays(image.astype(float), np.array(costs), seed, 500, 25, diagonal, box)


def astronaut(_data: Path, data_term: bool) -> Arrays:
    """The later stroke is on the model of a shuttle."""
    return photograph(*real.astronaut(), data_term, True, ((100, 160), (380, 386)))


def motorcycle(_data: Path) -> Arrays:
    image = photos.stereo_motorcycle()[0]
    seed = np.zeros(image.shape[:2], dtype=int)
    seed[210:218, 180:480] = seed[300:308, 250:450] = 1
    seed[10:18, 20:720] = seed[480:488, 20:720] = seed[20:480, 10:18] = -1
    return photograph(image, seed, True, False, ((40, 46), (560, 620)))


def white_matter(data: Path) -> Arrays:
    scan = real.head_scan(data)[50:150, 30:180, 30:150]
    costs = np.array([np.minimum((scan - mean) ** 2 / 10, 100) for mean in (85, 112)])
    stroke = (44, 45), (70, 100), (48, 52)
    return arrays(scan[..., None], costs, np.zeros(scan.shape), 100, 10, False, stroke)


def ventricles(data: Path, diagonal: bool) -> Arrays:
    scan, seed = real.ventricles(data)
    stroke = (14, 15), (44, 56), (38, 42)
    return arrays(scan[..., None], np.zeros(2), seed, 1000, 5, diagonal, stroke)


def thumbnail(_data: Path) -> Arrays:
    """Too small to measure anything."""
    image, seed = (it[::16, ::16] for it in real.astronaut())
    return photograph(image // 8, seed, True, True, ((6, 10), (23, 24)))


PHOTOGRAPHS: dict[str, Callable[[Path], Arrays]] = {
    "astronaut-8-data": partial(astronaut, data_term=True),
    "astronaut-8-seeds": partial(astronaut, data_term=False),
    "motorcycle-4-data": motorcycle,
}
SCANS: dict[str, Callable[[Path], Arrays]] = {
    "scan-6-data": white_matter,
    "scan-6-seeds": partial(ventricles, diagonal=False),
    "scan-26-seeds": partial(ventricles, diagonal=True),
}
