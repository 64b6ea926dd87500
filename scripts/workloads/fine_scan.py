"""Writes a brain scan of 280 million voxels as a grid file, in little memory.

Usage: PYTHONPATH=scripts python -m workloads.fine_scan SCAN FILE [--zoom N] [--every N]

SCAN is ch2better.nii.gz of Debian's mricron-data. The weights are those of brain-6 in large.py,
for the whole scan, with each voxel repeated along each axis.
"""

import argparse
from pathlib import Path

import h5py
import nibabel
import numpy as np

from . import real
from .real import Array

# Of the scan itself, before they are repeated.
PLANES_AT_A_TIME = 8
WEIGHT, SIGMA = 200, 10


def between(scan: Array, axis: int) -> Array:
    """The weight from each voxel to the next along `axis`, and 0 where there is none."""
    weights = np.ceil(WEIGHT * np.exp(-(np.diff(scan, axis=axis) ** 2) / (2 * SIGMA**2)))
    return np.pad(weights.astype(np.uint8), [(0, int(it == axis)) for it in range(scan.ndim)])


def write(scan: Array, zoom: int, path: Path) -> None:
    shape = tuple(zoom * it for it in scan.shape)
    names = ["source_weights", "sink_weights", "weights/0", "weights/1", "weights/2"]
    with h5py.File(path, "w") as file:
        file.attrs.update(version=1, format="tsdpa grid")
        file["offsets"] = np.eye(3, dtype=np.int8)
        datasets = [file.create_dataset(name, shape, np.uint8) for name in names]
        for first in range(0, len(scan), PLANES_AT_A_TIME):
            # One plane more gives the last its neighbours.
            slab = scan[first : first + PLANES_AT_A_TIME + 1].astype(np.float32)
            for axis in range(3):
                slab = slab.repeat(zoom, axis)
            surplus = np.rint(real.white_matter(slab))
            arrays = [surplus.clip(0), (-surplus).clip(0), *(between(slab, it) for it in range(3))]
            for dataset, array in zip(datasets, arrays, strict=True):
                own = array[: zoom * PLANES_AT_A_TIME].astype(np.uint8)
                dataset[zoom * first : zoom * first + len(own)] = own


def convert(source: Path, path: Path, zoom: int, every: int) -> None:
    scan = np.asarray(nibabel.Nifti1Image.from_filename(source).dataobj).T
    partial = path.with_suffix(".partial")
    write(scan[(slice(None, None, every),) * 3], zoom, partial)
    partial.replace(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scan", type=Path)
    parser.add_argument("file", type=Path)
    parser.add_argument("--zoom", type=int, default=2, help="repeat each voxel so often")
    parser.add_argument("--every", type=int, default=1, help="first keep one voxel in so many")
    arguments = parser.parse_args()
    if min(arguments.zoom, arguments.every) < 1:
        parser.error("--zoom and --every must be 1 or more")
    convert(arguments.scan, arguments.file, arguments.zoom, arguments.every)


if __name__ == "__main__":
    main()
