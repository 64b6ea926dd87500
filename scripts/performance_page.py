"""Writes the results of docs/performance.md, from results/bench/ and performance_page.toml."""

import argparse
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from harness.process import ROOT
from harness.report import MET, MISSED, TARGET_HEADERS
from harness.store import write_whole

MARK = "<!-- `make performance-page` writes everything below this line. -->"
OUTLINE = Path(__file__).with_suffix(".toml")
# The page's own "Method" gives this rule once.
USUAL_RUNS = re.compile(r" Medians of \d+ runs if one takes.*? the leader's\.")

Table = list[list[str]]
"""The headers, the rule under them, and the rows."""
Entry = Mapping[str, Any]


def tables(page: str) -> Iterator[tuple[str, Table]]:
    """Each table but that of the targets, with the heading above it."""
    heading = ""
    for block in page.strip().split("\n\n"):
        if block.startswith("## "):
            heading = block.removeprefix("## ")
        elif block.startswith("| "):
            table = [line[2:-2].split(" | ") for line in block.splitlines()]
            if table[0] != TARGET_HEADERS:
                yield heading, table


def excerpts(page: str, part: Entry) -> Iterator[str]:
    """The tables that `part` asks for, cut down to its columns."""
    names = [it.split(" -> ") for it in part.get("columns", [])]
    for heading, table in tables(page):
        if part.get("under", heading) == heading and all(it[0] in table[0] for it in names):
            if names:
                places = [table[0].index(it[0]) for it in names]
                table = [[it[-1] for it in names], *([row[i] for i in places] for row in table[1:])]
            yield "\n".join(f"| {' | '.join(row)} |" for row in table)


def section(entry: Entry, page: str) -> list[str]:
    suite, blocks = entry["suite"], []
    for part in entry["part"]:
        found = list(excerpts(page, part))
        if not found and not part.get("optional") and "Skipped: " not in page:
            raise SystemExit(f"{suite}.md has no table with {part.get('columns', 'any columns')}")
        blocks += [part["text"].strip(), *found] if found else []
    if not blocks:
        return []
    met, missed = (page.count(f"| {it} |") for it in (MET, MISSED))
    score = f", {met} of {met + missed} targets met" if met + missed else ""
    provenance = USUAL_RUNS.sub("", page.strip().splitlines()[-1])
    link = f"[All figures{score}](../results/bench/{suite}.md)."
    return [f"## {entry['title']}", *blocks, f"{link} {provenance}"]


def splice(document: str, outline: Sequence[Entry], results: Path) -> str:
    """A suite without results has no section."""
    introduction, mark, _ = document.partition(MARK)
    if not mark:
        raise SystemExit(f"the performance page has lost its line {MARK}")
    blocks = []
    for entry in outline:
        if (path := results / f"{entry['suite']}.md").exists():
            blocks += section(entry, path.read_text(encoding="utf-8"))
    if not blocks:
        raise SystemExit(f"{results} has no results: run `make bench`")
    return "\n\n".join([introduction + mark, *blocks]) + "\n"


def main() -> None:
    document = ROOT / "docs" / "performance.md"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=Path, default=ROOT / "results" / "bench")
    parser.add_argument("-o", "--output", type=Path, default=document)
    arguments = parser.parse_args()
    outline = tomllib.loads(OUTLINE.read_text(encoding="utf-8"))["section"]
    page = splice(document.read_text(encoding="utf-8"), outline, arguments.results)
    write_whole(arguments.output, page)


if __name__ == "__main__":
    main()
