"""Builds networks of the size that people take to a cluster, as HDF5.

Usage: PYTHONPATH=scripts python -m workloads.large DATA FOLDER [NAME...]

They are the larger relatives of those in real.py, with 18 to 140 million arcs. The mine is a real
one, divided into smaller blocks; the mesh is made up.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import h5py
import nibabel
import numpy as np
from scipy import spatial

from . import real
from .real import Network


def brain_6(data: Path) -> Network:
    """White matter against the rest, in 15 million voxels of Colin27 at 0.5 mm."""
    head = np.asarray(nibabel.Nifti1Image.from_filename(data / "ch2better.nii.gz").dataobj)
    scan = head.T.astype(np.float32)[70:270, 35:335, 25:275]
    surplus = real.white_matter(scan)
    return real.segmentation(scan[..., None], surplus, weight=200, sigma=10, diagonal=False)


def mesh_fine(_data: Path) -> Network:
    """A bisection of the dual graph of 5 million tetrahedra, numbered in bricks of space."""
    points = np.random.default_rng(1).random((750_000, 3)) * (2, 1, 1)
    mesh = spatial.Delaunay(points)
    order = np.lexsort((points[mesh.simplices].mean(axis=1) * 40).astype(int).T)
    name = np.argsort(order)
    cell, side = np.nonzero(mesh.neighbors >= 0)
    return real.bisection(real.undirected(name[cell], name[mesh.neighbors[cell, side]]))


WORKLOADS: dict[str, Callable[[Path], Network]] = {
    "brain-6": brain_6,
    "brain-26-seeds": partial(real.mri_26_seeds, zoom=2),
    "stereo-full": partial(real.stereo_layers, shrink=1, labels=64),
    "pit-fine": partial(real.open_pit, split=3),
    "mesh-fine": mesh_fine,
    "evacuation-long": partial(real.evacuation, minutes=360, vehicles=1800),
}


def write(net: Network, path: Path) -> None:
    wide = max(block[:, 2].max(initial=0) for block in net.blocks) >= 2**32
    types = np.uint32, np.uint32, np.uint64 if wide else np.uint32
    with h5py.File(path, "w") as file:
        file.attrs.update(version=1, nodes=net.nodes)
        file["sources"], file["sinks"] = [net.source], [net.sink]
        for column, name in enumerate(("tails", "heads", "capacities")):
            file[name] = np.concatenate([it[:, column].astype(types[column]) for it in net.blocks])


if __name__ == "__main__":
    real.main(WORKLOADS, write, ".h5")
