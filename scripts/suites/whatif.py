"""What-if scenarios against a fresh solve"""

import random
from pathlib import Path

from harness import Cell, Lab, Report, RunError, Sample

ORDER = 90

NETWORKS = ["rlg-long", "genrmf-long", "grid"]
CHICAGO = Path("roads/ChicagoRegional_net.tntp")
CHICAGO_QUERY = ("--source", "1", "--sink", "1790")

Row = tuple[str, str, int]
"""A tail, a head and their new capacity."""

FLOW, CUT, RAISE = "an arc with flow fails", "an arc of the cut fails", "an arc of the cut doubles"
SCENARIOS = {FLOW: 1000, CUT: 1000, RAISE: 5}
TARGETS = {FLOW: 100, CUT: 10, RAISE: 1}
# Of each kind, so many answers are compared with those of --method scratch.
CHECKED = 1


def candidates(lab: Lab, network: Path) -> dict[str, list[Row]]:
    """Every change of each kind, by the flow and the cut that `tsdpa solve` finds."""
    found: dict[str, list[Row]] = {kind: [] for kind in SCENARIOS}
    for line in lab.tsdpa(network, "--flows", "--cut").splitlines():
        if line.startswith(("f ", "x ")) and not line.endswith(" 0"):
            tag, tail, head, amount = line.split()
            found[FLOW if tag == "f" else CUT].append((tail, head, 0))
            if tag == "x":
                found[RAISE].append((tail, head, 2 * int(amount)))
    return found


def changes_file(lab: Lab, name: str, rows: list[Row]) -> Path:
    path = lab.file(f"{name}.csv")
    lines = [f"{number},{tail},{head},{to}\n" for number, (tail, head, to) in enumerate(rows)]
    path.write_text("scenario,tail,head,capacity\n" + "".join(lines))
    return path


def values(sample: Sample) -> list[int]:
    return [scenario["value"] for scenario in sample.first("scenarios") or []]


def measure(lab: Lab, report: Report, name: str) -> list[list[Cell]]:
    network = lab.network(name)
    fresh = lab.solve(network).seconds
    table: list[list[Cell]] = []
    checked: list[tuple[Row, int]] = []
    for number, (kind, rows) in enumerate(candidates(lab, network).items()):
        chosen = random.Random(1).sample(rows, min(len(rows), SCENARIOS[kind]))
        changes = changes_file(lab, f"{network.stem}-changes-{number}", chosen)
        warm = lab.solve(network, "--changes", changes, command="whatif", repeats=1)
        each = warm.median("seconds.scenarios") / len(chosen)
        start = warm.median("seconds.solve", "seconds.prepare")
        table.append([name, kind, len(chosen), start, each * 1000, fresh * 1000, fresh / each])
        if kind in TARGETS:
            report.target(f"{name}, {kind}", fresh / each, at_least=TARGETS[kind])
        lowest_first = sorted(zip(chosen, values(warm), strict=False), key=lambda it: it[1])
        checked += lowest_first[:CHECKED]

    changes = changes_file(lab, f"{network.stem}-checked", [row for row, _ in checked])
    options = ("--changes", changes, "--method", "scratch")
    scratch = lab.solve(network, *options, command="whatif", repeats=1)
    if not scratch.timed_out and values(scratch) != [value for _, value in checked]:
        raise RunError(f"{changes}: warm and scratch disagree")
    return table


def run(lab: Lab, report: Report) -> None:
    rows = [row for name in lab.each(NETWORKS) for row in measure(lab, report, name)]
    report.text(
        "`tsdpa whatif --changes` on one rank, each scenario with a different random arc. "
        "*Start* is paid once: the first solve with its flows, and preparing for changes. "
        "*Scenario* is the mean of `seconds.scenarios`, which includes undoing the change. "
        "*Fresh* is `seconds.solve` of `auto` for the value alone. An increase in the cut must "
        "cross the whole network, and so takes about a fresh solve."
    )
    headers = ["network", "change", "scenarios", "start (s)", "scenario (ms)", "fresh (ms)"]
    report.table([*headers, "speedup"], rows)
    report.csv([*headers, "speedup"], rows)

    if lab.corpus and (lab.corpus / CHICAGO).exists():
        ranking = lab.solve(lab.corpus / CHICAGO, *CHICAGO_QUERY, "--each-arc", command="whatif")
        what = f"--each-arc on {CHICAGO.name}, the whole process"
        report.target(what, ranking.median("seconds.wall"), at_most=1, unit=" s")
    else:
        report.text(f"Chicago is skipped: it needs a corpus folder with `{CHICAGO}`.")
