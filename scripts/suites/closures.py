"""Pits beside MineFlow, the densest subgraph, and total variation beside scikit-image."""

import hashlib
import itertools
import json
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from closure_call import FORMS, WEIGHTS
from harness import Cell, Figure, Job, Lab, Report, RunError, Sample, process
from harness.process import ROOT

ORDER = 7

MINE, GRAPH = "bauxitemed.dat.xz", "soc-Slashdot0902.txt.gz"
LEADS = {"bauxite": 2, "fine mine": 3}
FACTORS = "0.001:1:0.001"
SPEEDUPS = {2: 1.3, 16: 3}
TURNS = 3
# MineFlow's nested pits are given up after this share of the time that is left.
PEER_SHARE = 0.7
PHOTOGRAPHS = ["camera", "camera, noisy", "astronaut", "astronaut, noisy"]
NOISE = 0.1
SECONDS_FOR_A_PROCESS = 1200

Array = NDArray[Any]


def raw(lab: Lab, report: Report, name: str) -> Path | None:
    """The folder that holds the file `name`."""
    folder = lab.settings.networks
    if lab.quick or folder and (folder / name).exists():
        return folder or ROOT
    report.text(f"Skipped: this needs `{name}` in the folder `NETWORKS`.")
    return None


def saved(lab: Lab, name: str, make: Callable[[], Array]) -> Path:
    path = lab.file(f"{name.replace(' ', '-')}{'-quick' * lab.quick}.npy")
    if not path.exists():
        np.save(path.with_suffix(".partial.npy"), make())
        path.with_suffix(".partial.npy").replace(path)
    return path


def mine(lab: Lab, folder: Path, name: str) -> Path:
    def make() -> Array:
        if lab.quick:
            return np.random.default_rng(1).integers(-9, 9, (4, 9, 9))
        from workloads import real

        return real.block_values(folder, 1 if name == "bauxite" else 3)

    return saved(lab, name, make)


def calling(lab: Lab, call: str, array: Path, turns: int = TURNS) -> Job:
    package = lab.package()
    build = [hashlib.sha256(it.read_bytes()).hexdigest() for it in package.glob("tsdpa/*.so")]

    def once(most: float) -> Sample:
        worker = ROOT / "scripts" / "closure_call.py"
        limit = PEER_SHARE * most
        outcome = process.run([sys.executable, worker, package, call, array, limit], most)
        return Sample() if outcome.code is None else Sample([json.loads(outcome.output())])

    run = lab.on_budget(once, array, SECONDS_FOR_A_PROCESS)
    key: list[process.Word] = [call, array.name, *build]
    return Job(
        f"{call} {array.name}", key, run, lambda _: None, lab.settings.fixed_repeats or turns
    )


def pits(lab: Lab, report: Report, mines: dict[str, Path]) -> None:
    rows: list[list[Cell]] = []
    for name, values in mines.items():
        turns = TURNS if name == "bauxite" else 1
        jobs = {it: calling(lab, it, values, turns) for it in ("our_pits", "their_pits")}
        ours, theirs = lab.compare(jobs).values()
        for stage, what in (("one", "one pit"), ("nested", "50 pits")):
            blocks = [it.first(f"{stage}.blocks") for it in (ours, theirs)]
            if None not in blocks and blocks[0] != blocks[1]:
                raise RunError(f"{name}, {what}: MineFlow chooses other blocks")
            seconds, peer = (it.median(f"{stage}.seconds") for it in (ours, theirs))
            peer = Figure(peer.value, bound=int(blocks[1] is None))
            memory = [it.median(f"{stage}.bytes") / 1e6 for it in (ours, theirs)]
            same = "not compared" if None in blocks else "yes"
            rows.append([name, what, seconds, peer, peer / seconds, *memory, same])
            report.target(f"{name}, {what}, over MineFlow", peer / seconds, at_least=LEADS[name])
            if name == "fine mine":
                share = memory[0] / memory[1]
                report.target(f"{name}, {what}, memory against MineFlow's", share, at_most=1)
    report.text(
        "Seconds from an array of values to the blocks, at 45 degrees and 8 benches, and the peak "
        "memory beyond that array. The 50 factors run from 0.02 to 1. MineFlow nests pits as "
        "`pymineflow` does, by halving the factors on the rings between known pits. A time after "
        "`>` was given up."
    )
    headers = ["mine", "pits", "`closure`", "MineFlow", "lead", "MB", "MineFlow's MB"]
    report.table([*headers, "same blocks"], rows)
    report.csv([*headers, "same blocks"], rows)


def ranks(lab: Lab, report: Report, array: Path) -> None:
    values, listed, tables = np.load(array, mmap_mode="r"), array.with_suffix(".txt"), set()
    if not listed.exists():
        values.tofile(listed.with_suffix(".partial"), "\n")
        with listed.with_suffix(".partial").open("a") as file:
            file.write("\n")
        listed.with_suffix(".partial").replace(listed)
    shape = ",".join(map(str, values.shape[::-1]))
    words: list[process.Word] = [lab.binary, "closure", listed, "--slope", 45, "--shape", shape]

    def job(count: int) -> Job:
        is_projected = count > lab.settings.cores
        start = process.launcher(count) if count > 1 and not is_projected else []
        more: list[process.Word] = [
            "--factors",
            FACTORS,
            *["--simulate", str(count)] * is_projected,
        ]

        def once(most: float) -> Sample:
            outcome = process.run([*start, *words, *more], most)
            if outcome.code is None:
                return Sample()
            found = re.search(r"solved on .* in ([\d.]+) s.*\n", outcome.output())
            assert found
            tables.add(found.string[found.end() :])
            if len(tables) > 1:
                raise RunError(f"{count} ranks print another pit-by-pit table")
            seconds = {"solve": float(found[1]), "wall": outcome.seconds}
            return Sample([{"seconds": seconds}], is_projected)

        key = [hashlib.sha256(lab.binary.read_bytes()).hexdigest(), *start, *words, *more]
        run = lab.on_budget(once, listed, SECONDS_FOR_A_PROCESS)
        turns = lab.settings.fixed_repeats or 1
        return Job(f"1,000 factors on {count}", key, run, lambda _: None, turns)

    samples = lab.compare({count: job(count) for count in (1, *SPEEDUPS)})
    speedups = {count: samples[1].seconds / it.seconds for count, it in samples.items()}
    report.heading("A thousand factors on the fine mine")
    rows: list[list[Cell]] = [[it, samples[it].seconds, speedups[it]] for it in samples]
    report.table(["ranks", "seconds", "speedup"], rows)
    for count, least in SPEEDUPS.items():
        report.target(f"1,000 factors on {count} ranks", speedups[count], at_least=least)


def densest(lab: Lab, report: Report, folder: Path) -> None:
    def make() -> Array:
        if lab.quick:
            joined = 1 - np.eye(6)
            joined[0, 2:] = joined[2:, 0] = 0
            return np.argwhere(joined).T
        from workloads import real

        return np.array(real.slashdot(folder).nonzero())

    sample = lab.compare({0: calling(lab, "densest", saved(lab, "social", make))})[0]
    one = sample.median("one_solve")
    report.text("Seconds from the arrays of the social graph. One solve tests the density found.")
    row = [sample.first("density"), sample.first("nodes"), sample.seconds, one]
    headers = ["density", "nodes", "`densest_subgraph`", "one solve", "solves"]
    report.table(headers, [[*row, sample.seconds / one]])
    report.target("the densest subgraph, in solves", sample.seconds / one, at_most=5)


def variation(lab: Lab, report: Report) -> None:
    def make() -> Array:
        if lab.quick:
            return np.array([np.eye(8)] * len(PHOTOGRAPHS))
        import skimage

        library: Any = skimage
        clean = [library.data.camera() / 255, library.color.rgb2gray(library.data.astronaut())]
        noise = np.random.default_rng(1).normal(0, NOISE, clean[0].shape)
        return np.array([image for it in clean for image in (it, it + noise)])

    images = saved(lab, "photographs", make)
    jobs = {it: calling(lab, it, images) for it in ("variation", "chambolle")}
    ours, theirs = lab.compare(jobs).values()
    rows: list[list[Cell]] = []
    leads: list[Figure] = []
    for (number, name), form in itertools.product(enumerate(PHOTOGRAPHS), FORMS):
        keys = [f"times.{number} {form} {it}" for it in range(len(WEIGHTS))]
        own = [theirs.median(key) / ours.median(key) for key in keys]
        rows.append([name, form, ours.median(keys[1]), theirs.median(keys[1]), *own])
        leads += own
    report.text(
        f"Seconds for scikit-image's photographs of 512 by 512 greys, with the weight {WEIGHTS[1]} "
        f"of the range, and the lead at each weight. The noise has the deviation {NOISE}. "
        "`denoise_tv_chambolle` approximates the isotropic variation, and stops at its default "
        "tolerance."
    )
    headers = ["photograph", "numbers", "`total_variation`", "`denoise_tv_chambolle`"]
    report.table([*headers, *(f"lead at {it}" for it in WEIGHTS)], rows)
    leads.sort(key=lambda it: it.value)
    for case, lead in (("median", leads[len(leads) // 2]), ("worst", leads[0])):
        report.target(f"total variation over scikit-image's, the {case} case", lead, at_least=1)


def run(lab: Lab, report: Report) -> None:
    """The quickest come first, so that a short budget leaves out the least."""
    report.heading("Total variation")
    variation(lab, report)
    report.heading("The densest subgraph")
    if folder := raw(lab, report, GRAPH):
        densest(lab, report, folder)
    if folder := raw(lab, report, MINE):
        mines = {name: mine(lab, folder, name) for name in list(LEADS)[: 1 if lab.quick else 2]}
        ranks(lab, report, list(mines.values())[-1])
        report.heading("Pits")
        pits(lab, report, mines)
