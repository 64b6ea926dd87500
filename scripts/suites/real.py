"""One core, on networks made from real data."""

from harness import Lab, Report, geometric_mean

from ._outside import PEER_RUNS, leads_over_peers, races

ORDER = 5

# The fastest peer finishes within this on every network.
PEER_SECONDS = 10
USUAL_GOAL = 1.5
GOALS = {"road-northwest": 1.2}


def run(lab: Lab, report: Report) -> None:
    groups = races(lab, report, "real", PEER_SECONDS)
    if not groups:
        return
    leads = leads_over_peers(report, lab.compare_all(groups, PEER_RUNS))
    for name, lead in leads.items():
        goal = GOALS.get(name, USUAL_GOAL)
        report.target(f"`auto` over the fastest peer, {name}", lead, at_least=goal)
    mean = geometric_mean(leads.values())
    report.target("`auto` over the fastest peer, geometric mean", mean, at_least=2.7)
