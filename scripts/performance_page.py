"""Copies each suite's current page from results/bench/ into docs/performance.md."""

import re
from pathlib import Path

from harness import driver
from harness.process import ROOT
from harness.report import MET, MISSED
from harness.store import write_whole

MARK = "<!-- `make performance-page` writes everything below this line. -->"


def section(page: str) -> str:
    """`page` one heading level down, with its links good from docs/."""
    deeper = re.sub(r"^(#+ )", r"#\1", page, flags=re.MULTILINE)
    return re.sub(r"\]\(([\w.-]+\.(?:csv|png))\)", r"](../results/bench/\1)", deeper)


def splice(document: str, pages: list[str]) -> str:
    introduction, mark, _ = document.partition(MARK)
    if not mark:
        raise SystemExit(f"the performance page has lost its line {MARK}")
    met, missed = (sum(page.count(f"| {it} |") for page in pages) for it in (MET, MISSED))
    summary = f"{met} of the {met + missed} targets below are met.\n"
    return "\n".join([introduction + mark + "\n", summary, *map(section, pages)])


def main(results: Path, document: Path) -> None:
    names = driver.load(driver.BENCH, driver.names(driver.BENCH))
    paths = [results / f"{name}.md" for name in names]
    if missing := [path.stem for path in paths if not path.exists()]:
        raise SystemExit(f"some results are missing: make bench ONLY='{' '.join(missing)}'")
    pages = [path.read_text(encoding="utf-8") for path in paths]
    write_whole(document, splice(document.read_text(encoding="utf-8"), pages))


if __name__ == "__main__":
    main(ROOT / "results" / "bench", ROOT / "docs" / "performance.md")
