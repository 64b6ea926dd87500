"""Reading, memory, flows and growth, on one core."""

from dataclasses import replace

from harness import Cell, Figure, Lab, Report

from ._networks import ALL, LARGE

ORDER = 20

ALLOWED_BYTES_EACH = 64
MEGABYTE = 1e6
# The target is a ratio of four times, so none of them may be a single run.
GROWTH_RUNS = 5


def costs(lab: Lab, report: Report) -> None:
    reading, memory, flows = {}, {}, {}
    rows: list[list[Cell]] = []
    for name in lab.each(ALL):
        network = lab.network(name)
        jobs = {"value": lab.solving(network), "flows": lab.solving(network, "--flows")}
        plain, with_flows = lab.compare(jobs).values()
        nodes, arcs, peak = (plain.median(key) for key in ("nodes", "arcs", "peak_rss_bytes"))
        reading[name] = Figure(network.stat().st_size / MEGABYTE) / plain.median("seconds.read")
        memory[name] = peak / (nodes + arcs)
        flows[name] = with_flows.over(plain)
        rows.append([name, nodes, arcs, reading[name], peak / MEGABYTE, memory[name], flows[name]])
    report.text(
        "`auto` on one rank. The peak is that of the whole process when it finds the value alone; "
        "on a network as small as ak, much of it is the program and its libraries. The last "
        "column is `seconds.solve` with `--flows` over that without."
    )
    headers = ["network", "nodes", "arcs", "read, MB/s", "peak, MB", "bytes a node or arc", "flows"]
    report.table(headers, rows)
    report.csv(headers, rows)

    what = "DIMACS parsing, a million arcs or more"
    report.worst_case(what, {name: reading[name] for name in LARGE}, at_least=500, unit=" MB/s")
    what = "peak memory for each node and arc, a million arcs or more"
    large = {name: memory[name] for name in LARGE}
    report.worst_case(what, large, at_most=ALLOWED_BYTES_EACH, unit=" bytes")
    report.worst_case("solve time with `--flows`", flows, at_most=1.5)


def growth(lab: Lab, report: Report) -> None:
    networks = [lab.network("rlg-long"), lab.network("rlg-long-x8")]
    jobs = [lab.solving(it) for it in networks] + [lab.peering("hpf", it) for it in networks]
    runs = lab.settings.fixed_repeats or GROWTH_RUNS
    samples = list(lab.compare({it.label: replace(it, repeats=runs) for it in jobs}).values())
    ours, theirs = samples[:2], samples[2:]
    series = {
        "tsdpa, peak MB": [sample.median("peak_rss_bytes") / MEGABYTE for sample in ours],
        "tsdpa, seconds": [sample.seconds for sample in ours],
        "HPF, seconds": [sample.seconds for sample in theirs],
    }
    report.text(f"Runs for each of these medians: {len(ours[0].runs)}.")
    report.table(
        ["", "rlg-long", "rlg-long-x8", "growth"],
        [[what, small, large, large / small] for what, (small, large) in series.items()],
    )
    memory, time, peer = (large / small for small, large in series.values())
    report.target("growth of peak memory to rlg-long-x8", memory, at_most=8.5)
    report.target("growth of time to rlg-long-x8, against HPF's growth", time / peer, at_most=1)


def run(lab: Lab, report: Report) -> None:
    costs(lab, report)
    growth(lab, report)
