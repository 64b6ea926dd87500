"""The Python package."""

from pathlib import Path

from harness import Cell, Figure, Job, Lab, Report, least, peers
from harness.process import ROOT

ORDER = 45

REAL = ["photo-8", "open-pit", "mri-6"]
PEERS = ["hpf", "hpf-lifo", "bk", "or-tools"]
# The fastest peer needs under half of this on every network.
PEER_SECONDS = 4
# Each run loads its arrays in a new process, which takes longer than the call.
MOST_RUNS = 5


def calling(lab: Lab, call: str, network: Path, limit: float | None = None) -> Job:
    worker = [ROOT / "scripts" / "python_call.py", lab.package()]
    return lab.peering(call, network, limit=limit, race="theirs" if limit else None, worker=worker)


def times(lab: Lab, jobs: list[Job]) -> list[Figure]:
    return [it.seconds for it in lab.compare(dict(enumerate(jobs)), MOST_RUNS).values()]


def from_arrays(lab: Lab, report: Report) -> None:
    real = lab.outside_networks("real")
    networks = {"rlg-long": lab.network("rlg-long"), **{it: real[it] for it in REAL if it in real}}
    limit = lab.settings.limit if lab.settings.fixed_repeats else PEER_SECONDS
    rows: list[list[Cell]] = []
    for name, network in lab.each(networks.items()):
        jobs = [lab.solving(network), calling(lab, "value", network), calling(lab, "cut", network)]
        jobs += [lab.peering(it, network, limit=limit, race="theirs") for it in PEERS]
        command, value, cut, *theirs = times(lab, [*jobs, calling(lab, "scipy", network, limit)])
        rows.append([name, command, value, cut, *theirs])
        report.target(f"the call against `seconds.solve`, {name}", cut / command, at_most=1.25)
        report.target(f"the call over the fastest peer, {name}", least(theirs) / cut, at_least=1.3)
    missing = ", ".join(it for it in REAL if it not in real)
    report.text(
        "Seconds around the whole call of `maximum_flow` on three `int64` arrays. By default it "
        "also finds the cut, and the targets take that time; the command's `seconds.solve` is for "
        "the value alone. Each peer gets its input in its own form before the clock starts. A time "
        "after `>` is a run that its limit stopped. Every finished run gave the same value."
        + f" Without `NETWORKS=FOLDER`, these were skipped: {missing}."
        * bool(missing)
    )
    titles = [peers.TITLES[it] for it in PEERS]
    headers = ["network", "command", "`cut=None`", "the call", *titles, "SciPy"]
    report.table(headers, rows)
    report.csv(headers, rows)


def from_objects(lab: Lab, report: Report) -> None:
    # About 100,000 arcs, and 20.
    large = lab.network("rlg", rows=128, columns=3 if lab.quick else 261)
    small = lab.network("rlg", rows=4, columns=2)
    calls = ["networkx", "flow_func", "from-networkx"]
    default, inside, direct = times(lab, [calling(lab, it, large) for it in calls])
    scipy, ours = times(lab, [calling(lab, it, small) for it in ("scipy", "from-matrix")])
    many, few = (lab.solve(it).first("arcs") for it in (large, small))
    report.text("Seconds for the value and the flows, on networks of the family `rlg`.")
    rows: list[list[Cell]] = [
        ["`networkx.maximum_flow`", many, default],
        ["the same with `flow_func=tsdpa.flow_func`", many, inside],
        ["`tsdpa.maximum_flow` on that graph", many, direct],
        ["`scipy.sparse.csgraph.maximum_flow`", few, scipy],
        ["`tsdpa.maximum_flow` on that matrix", few, ours],
    ]
    report.table(["call", "arcs", "seconds"], rows)
    report.target("a networkx graph, over networkx's default", default / direct, at_least=10)
    report.target("a tiny matrix, over SciPy", scipy / ours, at_least=1)


def run(lab: Lab, report: Report) -> None:
    from_arrays(lab, report)
    from_objects(lab, report)
