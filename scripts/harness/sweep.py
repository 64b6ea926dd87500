"""Runs that were made elsewhere, by a Slurm job array or by scripts/sweep.py.

The folder holds the output of `tsdpa solve --json`, as NETWORK.ALGORITHM.RANKS.REPEAT.json.
NETWORK.options, if it is there, holds the further options that all the runs of a network had.
"""

import json
import math
import re
import sys
from collections import defaultdict
from pathlib import Path

from .figure import WHOLE, Json, Sample
from .process import RunError

Key = tuple[str, str, int]
"""The network's file name without its extension, the algorithm, and the number of ranks."""

NAME = re.compile(r"(.+)\.([^.]+)\.([0-9]+)\.[^.]+\.json", re.DOTALL)


def read(folder: Path) -> dict[Key, Sample]:
    runs: dict[Key, list[Json]] = defaultdict(list)
    for path in sorted(folder.glob("*.json")):
        if name := NAME.fullmatch(path.name):
            runs[name[1], name[2], int(name[3])].append(_read_run(path, int(name[3])))
        else:
            why = "its name is not NETWORK.ALGORITHM.RANKS.REPEAT.json"
            print(f"warning: {path} is left out: {why}", file=sys.stderr)
    return {key: Sample(found, any(it["simulated"] for it in found)) for key, found in runs.items()}


def _read_run(path: Path, ranks: int) -> Json:
    try:
        run: Json = json.loads(path.read_bytes())
        if run["ranks"] != ranks:
            raise RunError(f"{path} holds a run on {run['ranks']} ranks")
        if run["value"] is None:
            raise RunError(f"{path} holds a run that stopped before it had the value")
        needed = [*Sample([run]).values(*WHOLE), *run["peak_rss_bytes"], run["simulated"]]
        if not run["peak_rss_bytes"] or not all(0 <= it < math.inf for it in needed):
            raise ValueError(needed)
    except OSError as error:
        raise RunError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, KeyError, TypeError) as error:
        raise RunError(f"{path} is not the output of `tsdpa solve --json`") from error
    return {key: it for key, it in run.items() if key not in ("flows", "cut")}


def options(folder: Path, network: str) -> str:
    record = folder / f"{network}.options"
    return record.read_text(encoding="utf-8", errors="replace").strip() if record.exists() else ""
