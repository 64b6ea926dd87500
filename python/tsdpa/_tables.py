"""pandas tables. The extension says what their columns mean, by its rules for a CSV file.

It sees the header and the first rows as text. Whole columns go to it as arrays.
"""

import csv
import io
import math
import re
import sys
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from . import _native
from ._arcs import Arcs, Reading, Rows
from ._errors import InputError, warn
from ._nodes import Named, Sorted, Used, join, number_ends
from ._numbers import Array, as_array, is_gap, merged, native, objects

# A cell's start shows what its column holds, and a whole geometry can be long.
_CELL_LETTERS = 200
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,9})?")
_LIKE_A_NUMBER = re.compile(r"[\W\de]*(\d|inf|infinity)\W*", re.IGNORECASE)
_SIGNS = ["", "-1", "0", "1"]


def of_table(
    table: Any, ends: Sequence[Hashable], others: Sequence[Hashable], how: Reading
) -> Arcs:
    """`ends` and `others` are the labels of columns, as far as the caller gave them."""
    labels = list(table.columns)
    columns = [table.iloc[:, place] for place in range(len(labels))]
    in_index = [it for it in [*ends, *others] if it not in labels and it in table.index.names]
    ends = ends or _named_ends(labels)
    if not ends and not others and (matrix := _as_adjacency(table)) is not None:
        return _of_adjacency(matrix, how.is_unit)
    if in_index or not ends:
        levels = _levels(table.index, labels)
        labels, columns = [*levels, *labels], [*levels.values(), *columns]
        ends = ends or _named_ends(labels) or _ends_by_order(labels, list(levels))
        if labels == [0, 1, 2] and not others:
            others = [2]
    for label in [*ends, *others]:
        if not isinstance(label, str) and label not in labels:
            raise InputError(f"the table has no column {label!r}, only {labels}")

    first = (it.iloc[: _native.Table.first_rows()].tolist() for it in columns)
    start = _csv([map(_heading, labels), *zip(*first, strict=True)])
    named = [_heading(it) if it in labels else str(it) for it in [*ends, *others]]
    roles = _native.Table(start, replace(how, columns=named))
    network, nodes = number_ends(columns[roles.ends[0]], columns[roles.ends[1]], as_cells=True)
    amounts = {it: _numbers(columns[it]) for it in roles.amounts if it is not None}
    there, back = (None if it is None else amounts[it] for it in roles.amounts)
    arcs = Arcs(network, nodes, len(table), there if roles.has_capacities else None)
    if not roles.deciding or not arcs.count:
        return arcs

    if isinstance(nodes, Used):
        # A row that makes no arc still names its nodes, so arcs no longer tell which there are.
        places = np.cumsum(nodes.mark()) - 1
        tails, heads = (places[np.frombuffer(it, np.uint32)] for it in network.ends())
        ids = np.flatnonzero(nodes.mark())
        network, nodes = join(tails, heads, len(ids)), Sorted(ids)
    coded = [_signs(amounts[it]) if it in amounts else _words(columns[it]) for it in roles.deciding]
    made, origin_bytes, is_undirected = roles.arcs(network, coded)
    origins = np.frombuffer(origin_bytes, np.uint32)
    of_arc, is_back = (origins >> 1).astype(np.int64), (origins & 1).astype(bool)
    capacities = None if arcs.capacities is None else arcs.capacities[of_arc]
    if capacities is not None and back is not None:
        capacities = merged(capacities, back[of_arc], is_back)
    rows = None
    if made.ends() != network.ends() or not np.array_equal(of_arc, np.arange(len(table))):
        rows = Rows(of_arc, *(np.frombuffer(it, np.uint32) for it in network.ends()))
    return Arcs(made, nodes, len(origins), capacities, not is_undirected, rows)


def _csv(rows: Iterable[Iterable[Any]]) -> str:
    out = io.StringIO()
    cells = (["" if is_gap(it) else str(it)[:_CELL_LETTERS] for it in row] for row in rows)
    csv.writer(out, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(cells)
    return out.getvalue().encode(errors="replace").decode()


def _heading(label: Hashable) -> str:
    """In a file, a line that holds a number is no header."""
    is_word = isinstance(label, str) and not _LIKE_A_NUMBER.fullmatch(label)
    return str(label) if is_word else f"column {label}"


def _named_ends(labels: list[Any]) -> list[Any]:
    """The labels of the tails and the heads, if they are among the usual ones."""
    places = _native.Table.find_ends(_csv([map(_heading, labels)])) if len(labels) > 1 else None
    return [labels[place] for place in places or ()]


def _levels(index: Any, labels: list[Any]) -> dict[Any, Any]:
    """The levels of `index` as columns, unless it only tells rows apart."""
    levels = {}
    for level, name in enumerate(index.names):
        if name not in labels and (name is not None or index.nlevels > 1):
            values = sys.modules["pandas"].Series(index.get_level_values(level))
            levels[f"level_{level}" if name is None else name] = values
    return levels


def _ends_by_order(labels: list[Any], levels: list[Any]) -> list[Any]:
    if len(levels) < 2 and labels not in ([0, 1], [0, 1, 2]):
        raise InputError(f"say with columns= which of {labels} hold the tails and the heads")
    warn(
        f"the table: no heading names the tails and the heads, so {labels[0]!r} and {labels[1]!r} "
        "are taken for them; columns= settles that"
    )
    return labels[:2]


def _as_adjacency(table: Any) -> Any:
    """`table`, if its index or its first column repeats its headings, with that as its index."""
    if len(table.columns) == len(table) + 1 and isinstance(table.columns[0], str):
        table = table.iloc[:, 1:].set_axis(table.iloc[:, 0])
    labels = list(map(str, table.columns))
    if not labels or len(table) != len(labels) or labels != list(map(str, table.index)):
        return None
    if labels in (["0", "1"], ["0", "1", "2"]):
        raise InputError(
            "the table could be a matrix or a list of arcs; for arcs give columns=, "
            "and for a matrix pass scipy.sparse.coo_array(table)"
        )
    return table


def _of_adjacency(table: Any, is_unit: bool) -> Arcs:
    """Tails in rows and heads in columns. A zero or a gap is no arc."""
    is_alike = len(set(table.dtypes)) == 1
    columns = (objects(as_array(table.iloc[:, it])) for it in range(len(table)))
    entries = _numbers(table.to_numpy().ravel() if is_alike else np.stack([*columns], 1).ravel())
    present = np.flatnonzero(~sys.modules["pandas"].isna(entries))
    present = present[entries[present] != 0]
    nodes = Named(table.index.tolist())
    if len(nodes.index) < len(table):
        raise InputError("two rows of the matrix have the same label")
    network = join(present // len(table), present % len(table), len(table))
    return Arcs(network, nodes, len(present), None if is_unit else entries[present])


def _numbers(column: Any) -> Array:
    """`column`, with any text in it read as a file's numbers are."""
    array = as_array(column)
    if array.dtype.kind != "O":
        return array
    texts = list(dict.fromkeys(it for it in array if isinstance(it, str)))
    read = dict(zip(texts, map(_number, _native.Table.numbers(texts)), strict=True))
    return objects([read[it] if isinstance(it, str) else it for it in array]) if texts else array


def _number(text: str | None) -> Any:
    if text is None or not _NUMBER.fullmatch(text):
        return math.inf if text == "inf" else text
    return int(text) if text.lstrip("-").isdigit() else Decimal(text)


def _signs(numbers: Array) -> tuple[list[str], Array]:
    """A column of numbers as `Table.arcs` takes it: only their signs count there."""
    if numbers.dtype.kind in "biuf":
        codes = (numbers == numbers).astype(np.int32) + (numbers >= 0) + (numbers > 0)
        return _SIGNS, codes

    def sign(number: Any) -> str:
        try:
            return "" if is_gap(number) else _SIGNS[1 + int(number >= 0) + int(number > 0)]
        except (TypeError, ValueError):
            return str(number)

    return _words(objects(list(map(sign, numbers))))


def _words(column: Any) -> tuple[list[str], Array]:
    """The distinct texts of `column`, and the index of each cell's."""
    factorize = sys.modules["pandas"].factorize
    try:
        codes, cells = factorize(column)
    except TypeError:
        codes, cells = factorize(column.astype(str))
    return ["", *(str(it).strip() for it in cells)], native(codes + 1)
