"""Keeps measurements on disk, so that an interrupted run can go on where it stopped."""

import hashlib
import json
import os
from dataclasses import asdict
from pathlib import Path

from .figure import Sample

# A file of any other version is measured again.
VERSION = 1


def write_whole(path: Path, text: str) -> None:
    """Writes beside `path` and renames, so that an interruption leaves no half file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)


class Store:
    """One file for each measurement. Without `resume`, those of earlier runs are ignored."""

    def __init__(self, folder: Path, resume: bool) -> None:
        self._folder = folder
        self._resume = resume
        self._seen: dict[str, Sample] = {}

    def get(self, key: str) -> Sample | None:
        if key not in self._seen and self._resume:
            try:
                saved = json.loads(self._path(key).read_text(encoding="utf-8"))
                if saved["version"] == VERSION:
                    self._seen[key] = Sample(**saved["sample"])
            except (OSError, ValueError, KeyError, TypeError):
                return None
        return self._seen.get(key)

    def put(self, key: str, sample: Sample) -> None:
        self._seen[key] = sample
        saved = {"version": VERSION, "key": key, "sample": asdict(sample)}
        write_whole(self._path(key), json.dumps(saved))

    def _path(self, key: str) -> Path:
        return self._folder / f"{hashlib.sha256(key.encode()).hexdigest()[:24]}.json"
