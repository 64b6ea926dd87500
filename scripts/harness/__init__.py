"""What benchmark suites and experiments share.

A suite is a file in scripts/suites/, and an experiment one in scripts/experiments/:

    '''The title: the first line of the docstring.'''

    from harness import Lab, Report

    ORDER = 50  # its place in the run and on the page

    def run(lab: Lab, report: Report) -> None:
        rows = []
        for name in lab.each(["rlg-long", "grid"]):
            jobs = {ranks: lab.solving(lab.network(name), ranks=ranks) for ranks in (1, 16)}
            one, many = (sample.seconds for sample in lab.compare(jobs).values())
            rows.append([name, one, many])
            report.target(f"16 ranks against one, {name}", one / many, at_least=2)
        report.text("`seconds.solve` of `auto`.")
        report.table(["network", "one rank", "16 ranks"], rows)

`Lab.compare` measures jobs in turns, and `Lab.solve` and `Lab.peer` one alone. Each measurement is
remembered, so that it is taken once. A `Figure` knows whether it is projected, and `Report` marks
it wherever it appears.

A suite has a budget of time. `Lab.compare_all` spends it best: it gives every network a turn before
any has a second. A run that no longer fits has no result.
"""

from .figure import WHOLE, Figure, Sample, geometric_mean, greatest, least
from .lab import Lab
from .process import RunError
from .report import Cell, Report
from .rounds import Job

__all__ = [
    "WHOLE",
    "Cell",
    "Figure",
    "Job",
    "Lab",
    "Report",
    "RunError",
    "Sample",
    "geometric_mean",
    "greatest",
    "least",
]
