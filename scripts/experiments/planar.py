"""Planar networks: a dynamic tree, a plain tree and push-relabel"""

import math
import statistics
from collections.abc import Mapping
from itertools import combinations

from harness import Cell, Figure, Lab, Report, plot

ORDER = 100

ALGORITHMS = {"planar": "dynamic tree", "planar-naive": "plain tree", "h-prf": "H_PRF"}
SIZES = [1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000]
QUICK_SIZES = [300, 1_000, 3_000]
# The plain tree's last point is what the experiment is for, so it may take this many time limits.
PATIENCE = 3

Curve = Mapping[int, Figure]
"""Seconds by number of nodes."""


def run(lab: Lab, report: Report) -> None:
    sizes = QUICK_SIZES if lab.quick else SIZES
    curves: dict[str, dict[int, Figure]] = {name: {} for name in ALGORITHMS.values()}
    rows: list[list[Cell]] = []
    for nodes in lab.each(sizes):
        network = lab.network("delaunay", nodes=nodes)
        dynamic = lab.solve(network, algorithm="planar")
        for algorithm, name in ALGORITHMS.items():
            limit = PATIENCE * lab.settings.limit if algorithm == "planar-naive" else None
            sample = lab.solve(network, algorithm=algorithm, limit=limit, leader=dynamic.seconds)
            curves[name][nodes] = sample.seconds
        rows.append([nodes, dynamic.first("pivots"), *(it[nodes] for it in curves.values())])

    report.text(
        "Hoch and Wang ask from what size Erickson's algorithm gains by a dynamic tree, and "
        "whether it beats push-relabel. Their paper has no results. These are `seconds.solve`, "
        "embedding included, on Delaunay networks without coordinates. The source and the sink "
        "lie on different faces, and both trees make the same pivots."
    )
    draw(report, curves)
    headers = ["nodes", "pivots", *curves]
    report.table(headers, rows)
    report.csv(headers, rows)

    report.heading("Exponents")
    report.text("The least-squares slope of log time against log nodes.")
    report.table(["", "exponent"], [[name, exponent(curve)] for name, curve in curves.items()])
    report.heading("Crossovers")
    report.text("The last change of lead, interpolated between the sizes on either side of it.")
    pairs = combinations(curves, 2)
    report.table(
        ["pair", "faster"],
        [[f"{one}, {other}", crossover(curves, one, other)] for one, other in pairs],
    )


def draw(report: Report, curves: Mapping[str, Curve]) -> None:
    canvas, (times, ratios) = plot.panels(2)
    dynamic = curves[ALGORITHMS["planar"]]
    for name, curve in curves.items():
        plot.line(times, list(curve), list(curve.values()), f"{name}: n^{exponent(curve):.2f}")
        plot.line(ratios, list(curve), [curve[nodes] / dynamic[nodes] for nodes in curve], name)
    for panel, label in [(times, "seconds"), (ratios, "time over the dynamic tree's")]:
        panel.set_xscale("log")
        panel.set_xlabel("nodes")
        plot.log_axis(panel, label)
        plot.legend(panel)
    report.plot(canvas, "times", "Time against size for both trees and H_PRF")


def logarithms(curve: Curve) -> list[tuple[float, float]]:
    """The points that have a result, on logarithmic axes."""
    return [(math.log(x), math.log(y.value)) for x, y in curve.items() if not y.is_missing]


def exponent(curve: Curve) -> float:
    points = logarithms(curve)
    if len(points) < 2:
        return math.nan
    return statistics.linear_regression([x for x, _ in points], [y for _, y in points]).slope


def crossover(curves: Mapping[str, Curve], one: str, other: str) -> str:
    """Which of two is faster on large networks, and from what size."""
    points = logarithms({nodes: it / curves[other][nodes] for nodes, it in curves[one].items()})
    if not points:
        return "no result"
    winner = one if points[-1][1] < 0 else other
    for (before, lead_before), (after, lead) in zip(points[-2::-1], points[:0:-1], strict=True):
        if (lead_before < 0) != (lead < 0):
            nodes = math.exp(before + (after - before) * lead_before / (lead_before - lead))
            return f"{winner}, from about {float(f'{nodes:.2g}'):,.0f} nodes"
    return f"{winner}, at every size measured"
