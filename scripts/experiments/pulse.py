"""Pulses: the synchronizer against a global barrier, and how often to relabel globally."""

from pathlib import Path

from harness import Cell, Figure, Lab, Report, plot

ORDER = 61

RANKS = [2, 4, 8, 16]
# The paper proposes the first three.
PUSHES_FOR_EACH_NODE = [0.125, 0.25, 0.5, 1, 2, 4]
KEY = "seconds.stage1"


def run(lab: Lab, report: Report) -> None:
    nodes, side = (300, 16) if lab.quick else (20_000, 150)
    networks = {
        "netgen": lab.network("netgen", nodes=nodes, arcs=10 * nodes),
        "mesh": lab.network("mesh", rows=side, columns=side),
        "grid": lab.network("grid", rows=side, columns=side),
    }
    report.text(
        "Venkateswaran, Thulasiraman and Das (1997) propose both choices and give no measurements. "
        f"These are of `--algorithm pulse` on METIS's regions. Times are `{KEY}`: the pulses, "
        "without partitioning. The NETGEN-style network has a small flow and short paths, so it "
        "ends within a few pulses."
    )
    synchronizer(lab, report, networks)
    relabel_frequency(lab, report, networks)


def synchronizer(lab: Lab, report: Report, networks: dict[str, Path]) -> None:
    counts = [3] if lab.quick else RANKS
    canvas, panels = plot.panels(len(networks))
    rows: list[list[Cell]] = []
    for panel, (name, network) in lab.each(zip(panels, networks.items(), strict=True)):
        times: dict[str, list[Figure]] = {"neighbours": [], "barrier": []}
        for ranks in counts:
            samples = [
                lab.solve(network, "--sync", whom, algorithm="pulse", ranks=ranks, repeats=3)
                for whom in times
            ]
            near, barrier = (sample.median(KEY) for sample in samples)
            times["neighbours"].append(near)
            times["barrier"].append(barrier)
            rows.append([name, ranks, samples[0].median("pulses"), near, barrier, barrier / near])
        for whom, figures in times.items():
            plot.line(panel, counts, figures, whom)
        plot.rank_axis(panel, counts)
        panel.set(title=name, ylabel="seconds")
        panel.set_ylim(0, 1.1 * panel.get_ylim()[1])
        plot.legend(panel)
    headers = ["network", "ranks", "pulses", "neighbours", "barrier", "barrier / neighbours"]
    report.heading("The synchronizer against a global barrier")
    report.text(
        "Both do the same pushes in the same pulses; only the waiting differs. In a random graph "
        "every region is a neighbour of every other, so the synchronizer has little to gain there."
    )
    report.table(headers, rows)
    report.csv(headers, rows, "synchronizer")
    report.plot(canvas, "synchronizer", "Waiting for neighbours against waiting for all ranks")


def relabel_frequency(lab: Lab, report: Report, networks: dict[str, Path]) -> None:
    intervals, ranks = ([0.25, 2], 3) if lab.quick else (PUSHES_FOR_EACH_NODE, 8)
    canvas, panels = plot.panels(len(networks))
    rows: list[list[Cell]] = []
    for panel, (name, network) in lab.each(zip(panels, networks.items(), strict=True)):
        times = []
        for interval in intervals:
            options = ["--relabel-every", str(interval)]
            sample = lab.solve(network, *options, algorithm="pulse", ranks=ranks, repeats=3)
            times.append(sample.median(KEY))
            counts = map(sample.median, ["global_relabels", "gaps", "pulses"])
            rows.append([name, interval, *counts, times[-1]])
        plot.line(panel, intervals, times, f"{ranks} ranks")
        panel.set_xscale("log", base=2)
        panel.set_xticks(intervals, [f"{interval:g}" for interval in intervals])
        panel.set(title=name, xlabel="pushes for each node", ylabel="seconds")
        panel.set_ylim(0, 1.1 * panel.get_ylim()[1])
        plot.legend(panel)
    headers = ["network", "--relabel-every", "global relabels", "gaps", "pulses", "seconds"]
    report.heading("The frequency of global relabeling")
    report.text(f"On {ranks} ranks. The paper proposes n/8, n/4 or n/2 pushes between relabels.")
    report.table(headers, rows)
    report.csv(headers, rows, "relabel")
    report.plot(canvas, "relabel", "Time against the pushes between two global relabels")
