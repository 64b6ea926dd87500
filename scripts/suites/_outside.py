"""`auto` against every peer, on the networks of a folder that the user names."""

import math
from collections.abc import Mapping

from harness import Figure, Job, Lab, Report, Sample, least, peers

PEERS = ["hpf", "hpf-lifo", "bk", "or-tools"]
# A peer's process takes seconds to load its arrays, so these suites repeat less than the others.
PEER_RUNS = 3


def races(lab: Lab, report: Report, kind: str, limit: float) -> dict[str, dict[str, Job]]:
    """The jobs of `auto` and of the peers, for each network of one kind.

    A peer is stopped after `limit` seconds at most, unless the user has fixed the number of runs.
    """
    networks = lab.outside_networks(kind)
    if not networks:
        report.text(f"Skipped: this needs `NETWORKS=FOLDER`, with DIMACS files in `FOLDER/{kind}`.")
    names = list(dict.fromkeys([*PEERS, *lab.settings.peer_commands]))
    stop = None if lab.settings.fixed_repeats else limit
    return {
        name: {
            "auto": lab.solving(network),
            **{it: lab.peering(it, network, limit=stop, race="theirs") for it in names},
        }
        for name, network in networks.items()
    }


def leads_over_peers(report: Report, results: Mapping[str, dict[str, Sample]]) -> dict[str, Figure]:
    """Writes the table of the races, and returns the fastest peer's time over ours in each."""
    leads, rows = {}, []
    for name, samples in results.items():
        ours, *theirs = samples.values()
        times = [sample.seconds for sample in theirs]
        # A peer that never ran may be the fastest.
        fastest = Figure(math.nan) if any(it.is_missing for it in times) else least(times)
        leads[name] = fastest / ours.seconds
        about = [ours.first(key) for key in ("arcs", "algorithm", "hand_overs")]
        rows.append([name, *about, len(ours.runs), ours.seconds, *times, leads[name]])
    report.text(
        "Seconds from arcs in memory to the value (`seconds.solve` of `auto`). The last column is "
        "the fastest peer's time over ours: below 1, tsdpa loses. A time after `>` is a run that "
        "its limit stopped. Every finished run gave the same value."
    )
    titles = [peers.TITLES.get(it, it) for it in next(iter(results.values()))]
    headers = ["network", "arcs", "engine", "hand-overs", "runs", *titles, "lead"]
    report.table(headers, rows)
    report.csv(headers, rows)
    return leads
