"""Turns the runs of a sweep into a table and a plot of time, speedup, efficiency and memory.

They are written to the sweep's folder as speedup.md, speedup.csv and speedup-plot.png.
"""

import argparse
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes

from harness import WHOLE, Cell, Figure, Report, RunError, Sample, plot, sweep
from harness.report import plain

TITLE = "Speedup"
MEGABYTE = 1e6
HEADERS = ["algorithm", "ranks", "choice", "runs", "seconds", "least", "most", "reading"]
HEADERS += ["speedup", "efficiency, %", "MB in all", "MB, largest rank"]
METHOD = (
    "A time is the median of `seconds.read` + `seconds.solve`, so it leaves out starting the "
    "ranks and writing the answer. *Choice* is the method that ran. Efficiency is the speedup over "
    "the growth in ranks. Memory is the peak; where one process held all the ranks, as in a "
    "simulation, that of a single rank is not known, and the sum lacks what MPI takes in each."
)


@dataclass(frozen=True)
class Point:
    algorithm: str
    ranks: int
    sample: Sample

    @property
    def seconds(self) -> Figure:
        return self.sample.median(*WHOLE)

    def speedup(self, base: "Point") -> Figure:
        return base.seconds / self.seconds

    def efficiency(self, base: "Point") -> Figure:
        return self.speedup(base) * (100 * base.ranks / self.ranks)

    def megabytes_in_all(self) -> Figure:
        sums = Sample([{"sum": sum(run["peak_rss_bytes"])} for run in self.sample.runs])
        return Figure(sums.median("sum").value / MEGABYTE, self.sample.projected)

    def megabytes_of_a_rank(self) -> Figure:
        if any(len(run["peak_rss_bytes"]) != self.ranks for run in self.sample.runs):
            return Figure(math.nan)
        return self.sample.median("peak_rss_bytes") / MEGABYTE

    def row(self, base: "Point") -> list[Cell]:
        times, largest = self.sample.values(*WHOLE), self.megabytes_of_a_rank()
        choices = sorted({str(run.get("algorithm", "")) for run in self.sample.runs})
        return [
            *(self.algorithm, self.ranks, ", ".join(choices), len(times), self.seconds),
            *(Figure(it(times), self.sample.projected) for it in (min, max)),
            *(self.sample.median("seconds.read"), self.speedup(base), self.efficiency(base)),
            *(self.megabytes_in_all(), None if largest.is_missing else largest),
        ]


def by_network(samples: Mapping[sweep.Key, Sample]) -> dict[str, list[Point]]:
    networks: dict[str, list[Point]] = {}
    for (network, algorithm, ranks), sample in sorted(samples.items(), key=lambda it: it[0]):
        if len({run["simulated"] for run in sample.runs}) > 1:
            what = f"{network}, {algorithm} on {ranks} ranks"
            raise RunError(f"{what} has both measured and projected runs: remove one kind")
        networks.setdefault(network, []).append(Point(algorithm, ranks, sample))
    for network, points in networks.items():
        values = sorted({str(run["value"]) for it in points for run in it.sample.runs})
        if len(values) > 1:
            raise RunError(f"the runs of {network} have different values: {', '.join(values)}")
    return networks


def base_of(points: Sequence[Point]) -> Point:
    """The fastest on the fewest ranks: a slow method's gain over itself decides nothing."""
    return min(points, key=lambda it: (it.ranks, it.seconds.value))


def draw(panels: Sequence[Axes], network: str, points: Sequence[Point]) -> None:
    base, ranks = base_of(points), sorted({it.ranks for it in points})
    measures: dict[str, Callable[[Point], Figure]] = {
        "seconds to read and solve": lambda it: it.seconds,
        "speedup": lambda it: it.speedup(base),
        "efficiency, %": lambda it: it.efficiency(base),
        "peak MB of all ranks": Point.megabytes_in_all,
    }
    for panel, (label, measure) in zip(panels, measures.items(), strict=True):
        for algorithm in dict.fromkeys(it.algorithm for it in points):
            own = [it for it in points if it.algorithm == algorithm]
            name = algorithm.replace("$", r"\$")
            plot.line(panel, [it.ranks for it in own], [measure(it) for it in own], name)
        plot.rank_axis(panel, ranks)
        panel.set_ylabel(label)
    time, speedup, efficiency, memory = panels
    speedup.plot(ranks, [it / base.ranks for it in ranks], ":", color="grey", label="ideal")
    for panel in (time, speedup):
        plot.log_axis(panel, panel.get_ylabel())
    for panel in (efficiency, memory):
        panel.set_ylim(0, 1.05 * panel.get_ylim()[1])
    plot.legend(speedup)
    time.set_title(network, loc="left", parse_math=False)


def write(folder: Path) -> str:
    """Writes the three files, and returns the page."""
    if not folder.is_dir():
        raise RunError(f"{folder} is not a folder")
    networks = by_network(sweep.read(folder))
    if not networks:
        raise RunError(f"{folder} has no file NETWORK.ALGORITHM.RANKS.REPEAT.json")
    report, all_rows = Report(folder, "speedup"), []
    canvas, panels = plot.panels(4 * len(networks), columns=4, width=0.8)
    for place, (network, points) in enumerate(networks.items()):
        base, options = base_of(points), sweep.options(folder, network)
        rows = [it.row(base) for it in points]
        all_rows += [[network, *row] for row in rows]
        fewest = "one rank" if base.ranks == 1 else f"{base.ranks} ranks, as none was made on fewer"
        report.heading(plain(network))
        report.text(
            f"The value is {plain(str(base.sample.first('value')))}"
            + f", with the options {plain(options)}" * bool(options)
            + f". Speedups are over {plain(base.algorithm)}, the fastest run on {fewest}."
        )
        report.table(HEADERS, rows)
        draw(panels[4 * place : 4 * place + 4], network, points)
    report.plot(canvas, "plot", "time, speedup, efficiency and memory against ranks")
    report.csv(["network", *HEADERS], all_rows)
    report.write(TITLE, METHOD)
    return report.page(TITLE, METHOD)


def show(folder: Path) -> None:
    try:
        print(write(folder))
    except (RunError, OSError) as error:
        raise SystemExit(f"error: {error}") from None
    print(f"Wrote speedup.md, speedup.csv and speedup-plot.png in {folder}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="as sweep.sbatch or sweep.py filled it")
    show(parser.parse_args().folder)
