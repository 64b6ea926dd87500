"""Planar networks"""

import shutil
from pathlib import Path

from harness import Cell, Figure, Lab, Report, greatest

from ._networks import HEADLINE

ORDER = 100

MEBIBYTE = 1 << 20
# Rows and columns, on each side of the two limits of what `auto` takes to be broad and long.
STRIPS = [(32_000, 8), (16_000, 64), (250, 4_000)]


def run(lab: Lab, report: Report) -> None:
    against_hpf(lab, report)
    growth(lab, report)
    choice(lab, report)
    failed_attempts(lab, report)


def against_hpf(lab: Lab, report: Report) -> None:
    coordinates, grid = lab.coordinates("grid"), lab.network("grid")
    samples = lab.compare(
        {
            "no coordinates": lab.solving(grid, algorithm="planar"),
            "coordinates": lab.solving(grid, "--coordinates", coordinates, algorithm="planar"),
            "no coordinates, `--flows`": lab.solving(grid, "--flows", algorithm="planar"),
            "HPF": lab.peering("hpf", grid),
        }
    )
    hpf = samples.pop("HPF").seconds
    rows: list[list[Cell]] = [
        [f"`planar`, {name}", sample.median("seconds.partition"), sample.seconds]
        for name, sample in samples.items()
    ]
    report.heading("The grid")
    report.text("Its source and sink share a face. Times are in seconds.")
    report.table(["solver", "embedding", "solve"], [*rows, ["HPF", None, hpf]])
    speedup = hpf / samples["no coordinates"].seconds
    report.target("`planar` against HPF on `grid`, no coordinates", speedup, at_least=1.5)


def delaunay_sizes(lab: Lab) -> list[int]:
    return [500, 5_000] if lab.quick else [100_000, 1_000_000]


def growth(lab: Lab, report: Report) -> None:
    sizes = delaunay_sizes(lab)
    jobs = {it: lab.solving(lab.network("delaunay", nodes=it), algorithm="planar") for it in sizes}
    samples = list(lab.compare(jobs).values())
    memory = [sample.median("peak_rss_bytes") / MEBIBYTE for sample in samples]
    report.heading("Growth")
    report.text("Delaunay networks with their terminals on different faces, and no coordinates.")
    report.table(
        ["nodes", "pivots", "embedding", "solve", "MiB"],
        [
            [nodes, it.first("pivots"), it.median("seconds.partition"), it.seconds, mebibytes]
            for nodes, it, mebibytes in zip(sizes, samples, memory, strict=True)
        ],
    )
    step = f"from {sizes[0]:,} to {sizes[1]:,} nodes"
    report.target(f"growth of time {step}", samples[1].seconds / samples[0].seconds, at_most=16)
    report.target(f"growth of memory {step}", memory[1] / memory[0], at_most=11)


def choice(lab: Lab, report: Report) -> None:
    scale = 16 if lab.quick else 1
    delaunay = lab.network("delaunay", nodes=delaunay_sizes(lab)[1])
    square = lab.network("grid", rows=500 // scale, columns=500 // scale)
    cases: dict[str, tuple[Path, list[str]]] = {
        "grid": (lab.network("grid"), []),
        "thinned grid": (lab.network("thinned-grid", rows=500 // scale, columns=500 // scale), []),
        "Delaunay": (delaunay, []),
        **{
            f"grid, {rows:,} wide and {columns:,} long": (
                lab.network("grid", rows=rows, columns=columns),
                [],
            )
            for rows, columns in ([(125, 8)] if lab.quick else STRIPS)
        },
        "grid, one inner node as source": (square, ["--source", str(125_250 // scale**2)]),
    }
    rows: list[list[Cell]] = []
    losses: dict[str, Figure] = {}
    for name, (network, options) in lab.each(cases.items()):
        chosen = lab.solve(network, *options, repeats=1).first("algorithm")
        engines = ["planar", "pseudoflow" if chosen in ("planar", None) else chosen, "auto"]
        jobs = {it: lab.solving(network, *options, algorithm=it) for it in engines}
        planar, general, auto = lab.compare(jobs).values()
        rows.append([name, planar.seconds, general.seconds, auto.seconds, chosen])
        loss = planar.over(general) if chosen == "planar" else general.over(planar)
        losses[name] = loss if loss.is_missing else greatest([loss, Figure(1)])
    report.heading("What `auto` chooses")
    report.text("The general engine is the one that `auto` chose, or else `pseudoflow`.")
    report.table(["network", "`planar`", "general engine", "`auto`", "its choice"], rows)
    report.worst_case("time of `auto`'s choice over the better one's", losses, at_most=1.1)


def failed_attempts(lab: Lab, report: Report) -> None:
    names = ["rlg-wide"] if lab.quick else [*HEADLINE, "rlg-long-shuffled", "segmentation"]
    networks = {name: lab.network(name) for name in names}
    planar = {
        "grid": lab.network("grid"),
        "Delaunay": lab.network("delaunay", nodes=delaunay_sizes(lab)[1]),
    }
    networks |= {
        f"{name} with one crossing arc": with_one_crossing(lab, it) for name, it in planar.items()
    }
    shares: dict[str, Figure] = {}
    for name, network in lab.each(networks.items()):
        chosen = lab.solve(network, repeats=1).first("algorithm") or "pseudoflow"
        jobs = {it: lab.solving(network, algorithm=it) for it in ("auto", chosen)}
        auto, engine = lab.compare(jobs).values()
        extra = auto.median("seconds.partition") + engine.median("seconds.partition") * -1
        shares[name] = extra / engine.seconds * 100
    report.heading("What the attempt costs a network that is not planar")
    report.text(
        "The `seconds.partition` that `auto` takes beyond the engine that it chooses, as a "
        "percentage of that engine's `seconds.solve`. Noise can make it negative. A lone crossing "
        "in an irregular mesh is the worst case: no probe finds it, so the planarity test runs."
    )
    report.table(["network", "percent"], [[name, share] for name, share in shares.items()])
    presets = {name: shares.pop(name) for name in names}
    report.worst_case("cost of the attempt on the presets", presets, at_most=5, unit="%")
    for name, share in shares.items():
        report.target(f"cost of the attempt, {name}", share, at_most=5, unit="%")


def with_one_crossing(lab: Lab, network: Path) -> Path:
    """A copy of a DIMACS file with one more arc, between two nodes that lie far apart."""
    path = lab.file(f"{network.stem}-crossed.max")
    if not path.exists():
        unfinished = path.with_suffix(".part")
        with network.open() as source, unfinished.open("w") as copy:
            header = next(line for line in source if line.startswith("p "))
            nodes, arcs = map(int, header.split()[2:])
            copy.write(f"p max {nodes} {arcs + 1}\n")
            shutil.copyfileobj(source, copy)
            copy.write(f"a {nodes // 3} {2 * nodes // 3} 1\n")
        unfinished.replace(path)
    return path
