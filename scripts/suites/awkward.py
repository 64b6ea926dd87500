"""Ordinary shapes that trap some engine or the ranks."""

from collections.abc import Mapping

from harness import WHOLE, Cell, Figure, Job, Lab, Report, Sample

from ._outside import PEER_RUNS, leads_over_peers, races

ORDER = 15

# At a million arcs, a peer that takes longer has met its own quadratic case.
PEER_SECONDS = 1.5
# A simulation that takes longer has stalled.
STALL_SECONDS = 10
RANKS = [8, 16, 64]
ON_RANKS = "{} on ranks"


def on_ranks(lab: Lab) -> dict[str, dict[str, Job]]:
    limit = None if lab.settings.fixed_repeats else STALL_SECONDS
    return {
        ON_RANKS.format(name): {
            str(ranks): lab.solving(
                network, "--cut", ranks=ranks, mode="simulate" if ranks > 1 else "auto", limit=limit
            )
            for ranks in [1, *RANKS]
        }
        for name, network in lab.outside_networks("awkward").items()
    }


def slowdowns(report: Report, results: Mapping[str, dict[str, Sample]]) -> None:
    ratios: dict[int, dict[str, Figure]] = {ranks: {} for ranks in RANKS}
    rows = []
    for name, samples in results.items():
        alone = samples["1"].median(*WHOLE)
        row: list[Cell] = [name, len(samples["1"].runs), alone]
        for ranks, ratio in ratios.items():
            ratio[name] = samples[str(ranks)].median(*WHOLE) / alone
            row += [ratio[name], samples[str(ranks)].first("algorithm")]
        rows.append(row)
    headers = ["network", "runs", "seconds on 1"]
    headers += [title for it in RANKS for title in (f"{it} ranks", f"choice on {it}")]
    report.heading("On many ranks")
    report.text(
        "`seconds.read` + `seconds.solve` of `auto` with `--cut`, and the time on more ranks as a "
        "multiple of that on one: above 1, they lose."
    )
    report.table(headers, rows)
    report.csv(headers, rows, "ranks")
    for ranks, ratio in ratios.items():
        report.worst_case(f"time on {ranks} ranks against one core", ratio, at_most=1.5)


def run(lab: Lab, report: Report) -> None:
    groups = races(lab, report, "awkward", PEER_SECONDS)
    if not groups:
        return
    results = lab.compare_all({**groups, **on_ranks(lab)}, PEER_RUNS)
    leads = leads_over_peers(report, {name: results[name] for name in groups})
    report.worst_case("`auto` over the fastest peer", leads, at_least=0.667)
    slowdowns(report, {name: results[ON_RANKS.format(name)] for name in groups})
