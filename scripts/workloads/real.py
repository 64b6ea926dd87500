"""Builds DIMACS maximum-flow networks from real data: `real.py DATA FOLDER [NAME...]`.

DATA holds the raw files that docs/workloads.md lists, and the photographs come with scikit-image.
Seeds, weights and demands are our own. Nothing is random.
Nodes keep the order of the data, and the source and the sink come last. Arcs are written kind by
kind. In images, opposite arcs are next to each other.
"""

import argparse
import itertools
import lzma
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import nibabel
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage, sparse
from scipy.sparse import csgraph
from skimage import data as photos

Array = NDArray[Any]
Window = tuple[slice, ...]

DOWNTOWN_FEET = (695_000, 1_900_000)


class Network:
    """Arcs between `inner` nodes, numbered from 0, and two terminals."""

    def __init__(self, inner: int) -> None:
        self.source, self.sink, self.nodes = inner, inner + 1, inner + 2
        self.blocks: list[Array] = []

    def arcs(self, tail: ArrayLike, head: ArrayLike, capacity: ArrayLike) -> None:
        """Add arcs, with broadcasting. Capacities are rounded, and those of 0 left out."""
        columns = np.broadcast_arrays(tail, head, np.rint(capacity).astype(np.int64))
        block = np.stack(columns, axis=-1).reshape(-1, 3)
        self.blocks.append(block[block[:, 2] > 0])

    def edges(self, one: Array, other: Array, capacity: ArrayLike) -> None:
        """Add an arc each way."""
        both = np.asarray(capacity)[..., None]
        self.arcs(np.stack([one, other], axis=-1), np.stack([other, one], axis=-1), both)

    def terminals(self, node: Array, surplus: Array) -> None:
        """Join nodes of positive surplus to the source, and those of negative to the sink."""
        gives = surplus > 0
        tail, head = np.where(gives, self.source, node), np.where(gives, node, self.sink)
        self.arcs(tail, head, np.abs(surplus))

    def write(self, path: Path) -> None:
        arcs = np.concatenate(self.blocks) + (1, 1, 0)
        with path.open("w") as out:
            out.write(f"p max {self.nodes} {len(arcs)}\n")
            out.write(f"n {self.source + 1} s\nn {self.sink + 1} t\n")
            for chunk in np.array_split(arcs, len(arcs) // 100_000 + 1):
                out.write("a %d %d %d\n" * len(chunk) % tuple(chunk.ravel().tolist()))


# Images and volumes


def numbered(shape: tuple[int, ...]) -> Array:
    return np.arange(np.prod(shape)).reshape(shape)


def neighbours(axes: int, diagonal: bool) -> Iterator[tuple[Window, Window, float]]:
    """For each direction of a grid: its cells, their neighbours, and the distance between."""
    window = {-1: slice(1, None), 0: slice(None), 1: slice(None, -1)}
    for step in itertools.product((-1, 0, 1), repeat=axes):
        moves = np.count_nonzero(step)
        if step > (0,) * axes and (diagonal or moves == 1):
            yield tuple(window[d] for d in step), tuple(window[-d] for d in step), moves**0.5


def segmentation(
    image: Array, surplus: Array, weight: float, sigma: float, diagonal: bool
) -> Network:
    """Boykov and Jolly's network. The last axis of `image` holds its channels."""
    node = numbered(surplus.shape)
    net = Network(node.size)
    net.terminals(node, surplus)
    for p, q, distance in neighbours(node.ndim, diagonal):
        contrast = ((image[p] - image[q]) ** 2).sum(axis=-1) / (2 * sigma**2)
        net.edges(node[p], node[q], np.ceil(weight * np.exp(-contrast) / distance))
    return net


def colour_cost(image: Array, sample: Array) -> Array:
    """Each pixel's negative log-likelihood under a smoothed colour histogram of the sample."""
    bins = np.ravel_multi_index(tuple(np.moveaxis(image // 8, -1, 0)), (32, 32, 32))
    counts = np.bincount(bins[sample], minlength=32**3).reshape(32, 32, 32)
    density = ndimage.gaussian_filter(counts / counts.sum(), 1.0)
    return np.asarray(-np.log(density.ravel()[bins] + 1e-7))


def head_scan(data: Path) -> Array:
    """Colin27, a T1 scan of one head at 1 mm, indexed by z, y, x."""
    return np.asarray(nibabel.Nifti1Image.from_filename(data / "ch2.nii.gz").get_fdata()).T


def disparity_costs(shrink: int, labels: int) -> Array:
    """Truncated colour differences of the Middlebury motorcycle pair, by row, column, disparity."""
    left, right = (
        ndimage.uniform_filter(view.astype(float), (shrink, shrink, 1))[::shrink, ::shrink]
        for view in photos.stereo_motorcycle()[:2]
    )
    column = np.arange(left.shape[1])
    costs = [np.abs(left - right[:, np.maximum(column - d, 0)]).sum(-1) for d in range(labels)]
    return np.asarray(np.rint(np.minimum(np.stack(costs, axis=-1), 60)), dtype=np.int32)


def astronaut() -> tuple[Array, Array]:
    """The photograph, and strokes: 1 on her, and -1 on the background."""
    image = photos.astronaut()
    seed = np.zeros(image.shape[:2], dtype=int)
    seed[40:420, 220:228] = seed[300:308, 70:320] = 1
    seed[10:200, 20:28] = seed[8:16, 20:150] = seed[8:16, 320:500] = seed[10:330, 415:423] = -1
    return image, seed


def white_matter(scan: Array) -> Array:
    """How much more each voxel looks like white matter than like grey."""
    white, grey = ((scan - mean) ** 2 / (2 * 10**2) for mean in (112, 85))
    return np.asarray(np.clip(20 * (grey - white), -100, 100))


def ventricles(data: Path, zoom: int = 1) -> tuple[Array, Array]:
    """A box round the lateral ventricles, and seeds: 1 in two dabs, and -1 on its faces."""
    scan = head_scan(data)[56:112, 56:166, 50:130]
    scan = scan if zoom == 1 else ndimage.zoom(scan, zoom, order=3)
    seed = np.pad(np.zeros(np.subtract(scan.shape, 2)), 1, constant_values=-1)
    for x in (30, 46):
        seed[34 * zoom : 39 * zoom, 58 * zoom : 72 * zoom, x * zoom : (x + 5) * zoom] = 1
    return scan, seed


def photo_8(_data: Path) -> Network:
    """One GrabCut step on the astronaut: strokes, colour models, 8 neighbours."""
    image, seed = astronaut()
    ratio = colour_cost(image, seed < 0) - colour_cost(image, seed > 0)
    surplus = np.where(seed == 0, 10 * ratio, 4001 * seed)
    return segmentation(image.astype(float), surplus, weight=500, sigma=25, diagonal=True)


def mri_6(data: Path) -> Network:
    """White matter against the rest: a data term at every voxel, 6 neighbours."""
    scan = head_scan(data)[50:150, 30:180, 30:150]
    return segmentation(scan[..., None], white_matter(scan), weight=100, sigma=10, diagonal=False)


def mri_26_seeds(data: Path, zoom: int = 1) -> Network:
    """The lateral ventricles from seeds alone, with 26 neighbours."""
    scan, seed = ventricles(data, zoom)
    return segmentation(scan[..., None], 26_001 * seed, weight=1000, sigma=5, diagonal=True)


def stereo_expansion(_data: Path) -> Network:
    """One expansion move from block matching, with Boykov, Veksler and Zabih's extra nodes."""
    cost = disparity_costs(shrink=1, labels=64)
    label = ndimage.uniform_filter(25 * cost, (5, 5, 1)).argmin(axis=-1)
    alpha = int(np.bincount(label.ravel()).argmax())
    node = numbered(label.shape)
    pairs = [(node[p].ravel(), node[q].ravel()) for p, q, _ in neighbours(2, diagonal=False)]
    one, other = np.concatenate(pairs, axis=1)
    a, b = label.ravel()[one], label.ravel()[other]
    one_cost, other_cost, jump = (10 * np.minimum(abs(d), 4) for d in (a - alpha, b - alpha, a - b))
    differ = a != b
    extra = node.size + np.arange(differ.sum())
    keep = np.take_along_axis(cost, label[..., None], axis=-1)[..., 0]
    net = Network(node.size + extra.size)  # the sink's side takes the label alpha
    net.terminals(node, np.where(label == alpha, -1000, cost[..., alpha] - keep))
    net.edges(one[~differ], other[~differ], one_cost[~differ])
    net.edges(one[differ], extra, one_cost[differ])
    net.edges(extra, other[differ], other_cost[differ])
    net.arcs(extra, net.sink, jump[differ])
    return net


def stereo_layers(_data: Path, shrink: int = 3, labels: int = 22) -> Network:
    """Ishikawa's exact network for disparities with a linear penalty."""
    cost = disparity_costs(shrink, labels) + 1
    node = numbered(cost[..., 1:].shape)
    net = Network(node.size)
    net.arcs(net.source, node[..., 0], cost[..., 0])
    net.arcs(node[..., :-1], node[..., 1:], cost[..., 1:-1])
    net.arcs(node[..., 1:], node[..., :-1], cost[..., 0].sum() + 1)
    net.arcs(node[..., -1], net.sink, cost[..., -1])
    for p, q, _ in neighbours(2, diagonal=False):
        net.edges(node[p], node[q], 8)
    return net


def surfaces(data: Path) -> Network:
    """Li, Wu, Chen and Sonka's coupled surfaces: both sides of the scalp, along rays."""
    polar, azimuth, radius = np.ix_(
        np.linspace(0.05, 1.5, 64), np.arange(160) * np.pi / 80, np.arange(48, 112)
    )
    flat = radius * np.sin(polar)
    points = np.broadcast_arrays(
        75 + radius * np.cos(polar), 108 + flat * np.sin(azimuth), 90 + flat * np.cos(azimuth)
    )
    slope = np.gradient(ndimage.map_coordinates(head_scan(data), points, order=1), axis=-1)
    cost = np.rint(np.stack([-slope, slope]))  # dark to bright inside, bright to dark outside
    surplus = -np.diff(cost, axis=-1, prepend=cost[..., :1])
    surplus[0, ..., 0] = 1000  # no column may be empty
    surplus[0, ..., -3] = -1000  # and each must leave room for the outer surface
    infinite = surplus[surplus > 0].sum() + 1
    node = numbered(cost.shape)
    lower = node[..., np.maximum(np.arange(64) - 2, 0)]
    net = Network(node.size)
    net.terminals(node, surplus)
    net.arcs(node[..., 1:], node[..., :-1], infinite)
    net.arcs(node[:, 1:], lower[:, :-1], infinite)
    net.arcs(node[:, :-1], lower[:, 1:], infinite)
    for turn in (-1, 1):
        net.arcs(node, np.roll(lower, turn, axis=2), infinite)
    net.arcs(node[0, ..., :-3], node[1, ..., 3:], infinite)  # 3 to 15 mm apart
    net.arcs(node[1, ..., 15:], node[0, ..., :-15], infinite)
    return net


# Mining


def block_values(data: Path, split: int) -> Array:
    ore = np.loadtxt(data / "bauxitemed.dat.xz").reshape(26, 120, 120)
    fine = ore if split == 1 else ndimage.zoom(ore, split, order=1)
    return np.asarray(np.rint(fine), np.int64)


def open_pit(data: Path, split: int = 1) -> Network:
    """The ultimate pit of a bauxite deposit: each block needs the nine above it.

    The blocks are first divided `split` times along each axis.
    """
    value = block_values(data, split)
    node = numbered(value.shape)
    padded = np.pad(node[1:], ((0, 0), (1, 1), (1, 1)), constant_values=-1)
    above = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), axis=(1, 2))
    net = Network(node.size)
    net.terminals(node, value)
    net.arcs(node[:-1, :, :, None, None], above, (above >= 0) * (value[value > 0].sum() + 1))
    return net


# Graphs


def undirected(one: Array, other: Array) -> sparse.csr_array:
    """The adjacency matrix, without loops or repeated edges."""
    size, proper = max(one.max(), other.max()) + 1, one != other
    graph = sparse.csr_array((np.ones(proper.sum()), (one[proper], other[proper])), (size, size))
    return (graph + graph.T).sign().astype(np.int64)


def incidences(path: Path) -> tuple[Array, Array]:
    """The row and the value, both from 0, of each entry of an unweighted METIS or hMETIS file."""
    rows = [line.split() for line in lzma.decompress(path.read_bytes()).splitlines()[1:]]
    entries = np.array(list(itertools.chain.from_iterable(rows)), dtype=np.int64)
    return np.repeat(np.arange(len(rows)), [len(row) for row in rows]), entries - 1


def hops(graph: sparse.csr_array, start: ArrayLike) -> Array:
    """Each node's distance from the nearest start, or -1 if there is no path."""
    distance = csgraph.dijkstra(graph, indices=start, unweighted=True, min_only=True)
    return np.where(np.isfinite(distance), distance, -1)


def separate(graph: sparse.csr_array, sources: Array, sinks: Array) -> Network:
    """Unit capacities between two sets, whose terminal arcs are too wide to be cut."""
    net, width = Network(graph.shape[0]), graph.sum(axis=1) + 1
    net.arcs(net.source, np.sort(sources), width[np.sort(sources)])
    net.arcs(np.sort(sinks), net.sink, width[np.sort(sinks)])
    tail, head = graph.nonzero()
    net.arcs(tail, head, 1)
    return net


def bisection(graph: sparse.csr_array) -> Network:
    """Inertial Flow's cut. With no coordinates, the axis runs between two far-apart nodes."""
    first = hops(graph, hops(graph, 0).argmax())
    order = np.argsort(first - hops(graph, first.argmax()), kind="stable")
    quarter = len(order) // 4
    return separate(graph, order[:quarter], order[-quarter:])


def slashdot(data: Path) -> sparse.csr_array:
    return undirected(*np.loadtxt(data / "soc-Slashdot0902.txt.gz", dtype=np.int64).T)


def social_cut(data: Path) -> Network:
    """The 1,000 best-connected users of Slashdot, dealt in turn to the source and the sink."""
    graph = slashdot(data)
    hubs = np.argsort(-graph.sum(axis=1), kind="stable")[:1000]
    return separate(graph, hubs[::2], hubs[1::2])


def social_densest(data: Path) -> Network:
    """Goldberg's test for a subgraph denser than the best that peeling finds, in hundredths."""
    graph = slashdot(data)
    alive, density = np.ones(graph.shape[0], dtype=bool), 0.0
    while alive.any():
        degree = graph @ alive
        density = max(density, degree[alive].mean() / 2)
        alive &= degree > degree[alive].min()
    net = Network(graph.shape[0])
    net.terminals(np.arange(graph.shape[0]), 100 * graph.sum(axis=1) - int(200 * density))
    tail, head = graph.nonzero()
    net.arcs(tail, head, 100)
    return net


def social_matching(data: Path) -> Network:
    """A matching in the bipartite double cover, as in the kernel for vertex cover."""
    graph = slashdot(data)
    left, (one, other) = np.arange(graph.shape[0]), graph.nonzero()
    net = Network(2 * left.size)
    net.arcs(net.source, left, 1)
    net.arcs(one, left.size + other, 1)
    net.arcs(left.size + left, net.sink, 1)
    return net


def netlist(data: Path) -> Network:
    """Lawler's network to refine a bisection of ibm14. The far half of each side stays fixed."""
    wire, cell = incidences(data / "ibm14.hgr.xz")
    side = np.loadtxt(data / "ibm14.part", dtype=np.int64)
    cells, pins = side.size, np.bincount(wire)
    cut = np.flatnonzero(np.bincount(wire, side[cell]) % pins)
    depth = hops(undirected(cell, cells + wire), cells + cut)
    order = np.argsort(depth[:cells], kind="stable")
    fixed = [np.sort(np.array_split(order[side[order] == s], 2)[1]) for s in (0, 1)]
    entry, infinite = cells + 2 * np.arange(pins.size), cut.size + 1
    net = Network(cells + 2 * pins.size)
    net.arcs(net.source, fixed[0], infinite)
    net.arcs(fixed[1], net.sink, infinite)
    net.arcs(cell, entry[wire], infinite)
    net.arcs(entry, entry + 1, 1)
    net.arcs(entry[wire] + 1, cell, infinite)
    return net


def road_bisection(data: Path, roads: str = "FLA") -> Network:
    """The roads of Florida."""
    ends = np.loadtxt(data / f"{roads}.gr.xz", dtype=np.int64, skiprows=1)
    return bisection(undirected(*(ends - 1).T))


def road_northwest(data: Path) -> Network:
    """The same for the north-west of the United States."""
    return road_bisection(data, "NW")


def mesh_bisection(data: Path) -> Network:
    """The dual graph of a finite-element mesh in three dimensions."""
    return bisection(undirected(*incidences(data / "mdual.graph.xz")))


def evacuation(data: Path, minutes: int = 120, vehicles: int = 600) -> Network:
    """Vehicles that get from within 15 miles of central Chicago to beyond 30 in time.

    Roads, capacities and travel times are real. The vehicles in each zone are made up.
    """
    zones = 1790
    table = data / "ChicagoRegional_net.tntp"
    links = np.loadtxt(table, comments=["<", "~"], usecols=(0, 1, 2, 4))
    links = links[links[:, 1] > zones]  # a zone is no through node
    tail, head = links[:, :2].astype(np.int64).T - 1
    feet = np.loadtxt(data / "ChicagoRegional_node.tntp", skiprows=1, usecols=(1, 2))
    miles = np.hypot(*(feet - DOWNTOWN_FEET).T) / 5280
    node, homes = numbered((minutes, len(feet))), np.flatnonzero(miles[:zones] < 15)
    arrival = np.arange(minutes)[:, None] + np.maximum(np.rint(links[:, 3]), 1).astype(np.int64)
    net, infinite = Network(node.size), vehicles * homes.size + 1
    net.arcs(net.source, homes, vehicles)
    net.arcs(node[:, tail], arrival * len(feet) + head, (arrival < minutes) * links[:, 2] / 60)
    net.arcs(node[:-1], node[1:], infinite)
    net.arcs(node[-1, miles > 30], net.sink, infinite)
    return net


WORKLOADS: dict[str, Callable[[Path], Network]] = {
    build.__name__.replace("_", "-"): build
    for build in (
        photo_8,
        mri_6,
        mri_26_seeds,
        stereo_expansion,
        stereo_layers,
        surfaces,
        open_pit,
        social_cut,
        social_densest,
        social_matching,
        netlist,
        road_bisection,
        road_northwest,
        mesh_bisection,
        evacuation,
    )
}


def main(
    workloads: dict[str, Callable[[Path], Network]],
    write: Callable[[Network, Path], None],
    suffix: str,
) -> None:
    parser = argparse.ArgumentParser(description="Writes networks made from the files in DATA.")
    parser.add_argument("data", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help=f"default: all of {', '.join(workloads)}")
    args = parser.parse_args()
    if unknown := set(args.names) - set(workloads):
        parser.error(f"there is no {min(unknown)}; choose from {', '.join(workloads)}")
    args.folder.mkdir(parents=True, exist_ok=True)
    for name in args.names or workloads:
        partial = args.folder / f"{name}.partial"
        write(workloads[name](args.data), partial)
        partial.replace(partial.with_suffix(suffix))


if __name__ == "__main__":
    main(WORKLOADS, Network.write, ".max")
