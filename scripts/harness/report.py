"""What one suite or experiment writes: a Markdown page, with CSV files and plots beside it."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .figure import PROJECTED_MARK, Figure, as_figure
from .store import write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

Cell = Figure | float | str | None
MET, MISSED = "met", "**missed**"
TARGET_HEADERS = ["target", "goal", "result", ""]


def plain(text: str) -> str:
    """`text` on one line, unable to open a cell, a tag or a link."""
    return re.sub(r"[|<\[\\]", lambda found: "\\" + found[0], " ".join(text.split()))


def _text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return plain(cell)
    return str(as_figure(cell))


def markdown_table(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    listed = list(rows)
    columns = range(len(headers))
    is_text = [any(isinstance(row[column], str) for row in listed) for column in columns]
    lines = [[_text(it) for it in headers], ["---" if it else "---:" for it in is_text]]
    lines += [[_text(cell) for cell in row] for row in listed]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _csv_cell(cell: Cell) -> float | str | None:
    if isinstance(cell, Figure):
        return None if cell.is_missing or cell.bound else cell.value
    is_formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if is_formula else cell


class Report:
    def __init__(self, folder: Path, name: str) -> None:
        self.name = name
        self._folder = folder
        self._blocks: list[str] = []
        self._targets: list[list[Cell]] = []

    def heading(self, text: str) -> None:
        self._blocks.append(f"## {text}")

    def text(self, markdown: str) -> None:
        self._blocks.append(markdown)

    def table(self, headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
        """Numbers get three significant digits, and projected ones their mark."""
        self._blocks.append(markdown_table(headers, rows))

    def csv(self, headers: Sequence[str], rows: Iterable[Sequence[Cell]], name: str = "") -> None:
        """Writes every digit. A last column says whether the row's times are projected."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow([*headers, "projected"])
        for row in rows:
            projected = any(isinstance(cell, Figure) and cell.projected for cell in row)
            writer.writerow([*(_csv_cell(cell) for cell in row), str(projected).lower()])
        path = self._path(name, ".csv")
        write_whole(path, text.getvalue())
        self._blocks.append(f"Data: [{path.name}]({path.name}).")

    def plot(self, canvas: "Canvas", name: str, caption: str) -> None:
        path = self._path(name, ".png")
        path.parent.mkdir(parents=True, exist_ok=True)
        canvas.savefig(path, metadata={"Software": None})
        self._blocks.append(f"![{caption}]({path.name})")

    def target(
        self,
        what: str,
        measured: Figure | float,
        *,
        at_least: float | None = None,
        at_most: float | None = None,
        unit: str = "x",
    ) -> None:
        """Records a target as met or missed. One without a result is missed."""
        figure = as_figure(measured)
        if at_least is not None:
            goal, is_met = f"at least {at_least:g}", figure.value >= at_least and figure.bound >= 0
        else:
            assert at_most is not None, "a target needs at_least or at_most"
            goal, is_met = f"at most {at_most:g}", figure.value <= at_most and figure.bound <= 0
        self._targets.append([what, goal + unit, figure.text(unit), MET if is_met else MISSED])

    def worst_case(
        self,
        what: str,
        cases: Mapping[str, Figure],
        *,
        at_least: float | None = None,
        at_most: float | None = None,
        unit: str = "x",
    ) -> None:
        """Records a target that every case must meet, by the case that does worst."""
        sign = 1 if at_least is not None else -1
        name = min(cases, key=lambda it: (not cases[it].is_missing, sign * cases[it].value))
        what = f"{what} (worst: {name})"
        self.target(what, cases[name], at_least=at_least, at_most=at_most, unit=unit)

    def verdicts(self) -> list[str]:
        """One plain line for each target."""
        return [
            f"{'met   ' if verdict == MET else 'MISSED'} {what}: {measured} ({goal})"
            for what, goal, measured, verdict in self._targets
        ]

    def write(self, title: str, provenance: str) -> None:
        write_whole(self._path("", ".md"), self.page(title, provenance))

    def page(self, title: str, provenance: str) -> str:
        blocks = [f"# {title}", *self._blocks]
        if self._targets:
            blocks.append(markdown_table(TARGET_HEADERS, self._targets))
        if any(PROJECTED_MARK in block for block in blocks):
            blocks.append(f"{PROJECTED_MARK} Projected with `--simulate`, not measured.")
        return "\n\n".join([*blocks, provenance]) + "\n"

    def _path(self, name: str, suffix: str) -> Path:
        return self._folder / f"{self.name}{'-' if name else ''}{name}{suffix}"
