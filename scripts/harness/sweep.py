"""Runs that were made elsewhere, such as by a Slurm job array.

The folder holds the output of `tsdpa solve --json`, as NETWORK.ALGORITHM.RANKS.REPEAT.json.
"""

import json
from collections import defaultdict
from pathlib import Path

from .figure import Json, Sample
from .process import RunError

Key = tuple[str, str, int]
"""The network's file name without its extension, the algorithm, and the number of ranks."""


def read(folder: Path) -> dict[Key, Sample]:
    runs: dict[Key, list[Json]] = defaultdict(list)
    for path in sorted(folder.glob("*.*.*.*.json")):
        network, algorithm, ranks, _ = path.stem.rsplit(".", 3)
        try:
            run = json.loads(path.read_text(encoding="utf-8"))
            if run["ranks"] != int(ranks):
                raise RunError(f"{path} holds a run on {run['ranks']} ranks")
        except (ValueError, KeyError, TypeError) as error:
            raise RunError(f"{path} is not the output of `tsdpa solve --json`") from error
        runs[network, algorithm, int(ranks)].append(run)
    return {key: Sample(found, any(it["simulated"] for it in found)) for key, found in runs.items()}
