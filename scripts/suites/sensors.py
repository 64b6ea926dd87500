"""Sensors on a road network of a million nodes"""

from pathlib import Path

from harness import Cell, Lab, Report, RunError, Sample

ORDER = 80

FLORIDA = Path("roads/FLA.gr.xz")
FLORIDA_QUERY = ("--source", "outside:within:500000:400", "--sink", "within:500000:100")


def compare(lab: Lab, roads: Path, query: tuple[str, ...]) -> tuple[Sample, Sample]:
    """`tsdpa sensors` on one rank, and OR-Tools on the same question."""
    ours = lab.solve(roads, *query, command="sensors")
    theirs = lab.peer("or-tools", lab.converted(roads, ".max", *query, "--capacity", "unit"))
    count, flow = ours.first("sensors"), theirs.first("value")
    if None not in (count, flow) and count != flow:
        raise RunError(f"{roads.name}: {count} sensors, but OR-Tools finds a flow of {flow}")
    return ours, theirs


def row(name: str, ours: Sample, theirs: Sample) -> list[Cell]:
    counts = [ours.first(key) for key in ("nodes", "segments", "sensors")]
    times = [ours.median("seconds.wall"), ours.seconds, theirs.seconds]
    return [name, *counts, *times, theirs.seconds / ours.seconds]


def run(lab: Lab, report: Report) -> None:
    side, inner, outer = (40, 4, 12) if lab.quick else (1000, 100, 400)
    centre = side * (side + 1) // 2
    query = ("--source", f"outside:within:{centre}:{outer}", "--sink", f"within:{centre}:{inner}")
    rows = [row("generated town", *compare(lab, lab.network("town", nodes=side**2), query))]
    report.text(
        f"`tsdpa sensors` on one rank protects the nodes within {inner} hops of one node from "
        f"those more than {outer} hops away. *In all* is the whole process, reading included. "
        "*Solve* is `seconds.solve`: contracting the areas, building and solving. OR-Tools builds "
        "and solves the whole network with each area merged into one node. Times are in seconds."
    )

    if lab.corpus and (lab.corpus / FLORIDA).exists() and not lab.quick:
        ours, theirs = compare(lab, lab.corpus / FLORIDA, FLORIDA_QUERY)
        rows.append(row(FLORIDA.name, ours, theirs))
        report.target("Florida, in all", ours.median("seconds.wall"), at_most=1, unit=" s")
        report.target("Florida, solve against OR-Tools", theirs.seconds / ours.seconds, at_least=3)
    else:
        report.text(
            f"Florida is skipped: it needs a full run and a corpus folder with `{FLORIDA}`."
        )

    headers = ["network", "nodes", "segments", "sensors", "in all", "solve", "OR-Tools", "speedup"]
    report.table(headers, rows)
    report.csv(headers, rows)
