"""The caller's names for nodes, and the numbers from 0 by which the extension knows them."""

from collections.abc import Collection, Hashable, Sequence
from functools import cached_property
from itertools import chain, compress
from typing import Any, Protocol

import numpy as np

from . import _native
from ._errors import InputError, warn
from ._numbers import Array, as_array, native

# Integer ids serve as they are if the unused ones cost no more memory than the arcs do.
_SPARE_IDS = 1024
_IDS_PER_ARC = 2


class Nodes(Protocol):
    def find(self, names: Sequence[Any]) -> list[int | None]:
        """The node of each name, if there is one."""

    def names(self, nodes: Array) -> Array:
        """The name of each node."""


def require(nodes: Nodes, names: Sequence[Any]) -> list[int]:
    found = nodes.find(names)
    if None in found:
        raise InputError(f"the graph has no node {plain(names[found.index(None)])!r}")
    return [node for node in found if node is not None]


def terminals_in(nodes: Nodes, given: Any, role: str) -> list[int]:
    """The nodes that `given` names or marks. A tuple or a frozenset is one, as it can be a name."""
    if isinstance(given, list | set | range):
        names = list(given)
    elif hasattr(given, "__array__") and not isinstance(given, Hashable):
        names = list(as_array(given).ravel())
    else:
        return require(nodes, [given])
    is_mask = bool(names) and all(isinstance(it, bool | np.bool_) for it in names)
    if not is_mask or isinstance(nodes, Named) and any(isinstance(it, bool) for it in nodes.index):
        return require(nodes, names)
    if hasattr(given, "index") and hasattr(given, "dtype"):
        return list(compress(require(nodes, list(given.index)), names))
    if not isinstance(nodes, Counted) or len(names) != nodes.count or isinstance(given, set):
        raise InputError(
            f"{role}= is a mask of {len(names)} entries, but the nodes are not the numbers from 0 "
            f"to {len(names) - 1}; give the nodes themselves, as numpy.flatnonzero does"
        )
    return require(nodes, np.flatnonzero(names).tolist())


def plain(name: Any) -> Any:
    """A NumPy scalar as Python's own, for a message."""
    return name.item() if isinstance(name, np.generic) else name


def name_of(nodes: Nodes, node: int) -> Any:
    return plain(nodes.names(np.array([node]))[0])


def whole(name: Any) -> int | None:
    is_whole = isinstance(name, float | np.floating) and name.is_integer()
    return int(name) if is_whole or isinstance(name, int | np.integer) else None


class Counted:
    """Each node is called by its number."""

    def __init__(self, count: int) -> None:
        self.count = count

    def find(self, names: Sequence[Any]) -> list[int | None]:
        return [it if it is not None and 0 <= it < self.count else None for it in map(whole, names)]

    def names(self, nodes: Array) -> Array:
        return nodes.astype(np.int64, copy=False)


class Used(Counted):
    """The same, but a number that no arc uses is no node."""

    def __init__(self, network: _native.Network) -> None:
        super().__init__(network.node_count)
        self._network = network
        self._marks: Array | None = None

    def find(self, names: Sequence[Any]) -> list[int | None]:
        is_one_search = self._marks is None and len(names) == 1
        is_used = self._network.touches if is_one_search else self.mark().__getitem__
        return [it if it is not None and is_used(it) else None for it in super().find(names)]

    def mark(self) -> Array:
        """Whether each number is used. The first call reads every arc."""
        if self._marks is None:
            marks = np.zeros(self.count, dtype=bool)
            for ends in self._network.ends():
                marks[np.frombuffer(ends, np.uint32)] = True
            self._marks = marks
        return self._marks


class Sorted:
    """The nodes are called by integers, which ascend."""

    def __init__(self, ids: Array) -> None:
        self._ids = ids

    def find(self, names: Sequence[Any]) -> list[int | None]:
        return [self._find(whole(name)) for name in names]

    def _find(self, name: int | None) -> int | None:
        if name is None or not int(self._ids[0]) <= name <= int(self._ids[-1]):
            return None
        node = int(self._ids.searchsorted(self._ids.dtype.type(name)))
        return node if int(self._ids[node]) == name else None

    def names(self, nodes: Array) -> Array:
        names: Array = self._ids[nodes]
        return names


class Named:
    """The nodes are called by anything that can be a key."""

    def __init__(self, names: Sequence[Hashable]) -> None:
        self._names = names
        self.index = dict(zip(names, range(len(names)), strict=True))

    def find(self, names: Sequence[Any]) -> list[int | None]:
        return [self.index.get(it) if isinstance(it, Hashable) else None for it in names]

    def names(self, nodes: Array) -> Array:
        names: Array = self._array[nodes]
        return names

    def numbers(self, names: Any, count: int) -> Array:
        """The node of each of `count` names, which are known."""
        return np.fromiter(map(self.index.__getitem__, names), np.int64, count)

    @cached_property
    def _array(self) -> Array:
        return _ids_of(self._names)


class Cells(Named):
    """The nodes are called by a table's cells. As in its file, 2, "2" and " 2" are the same."""

    def __init__(self, names: Sequence[Hashable]) -> None:
        texts = list(map(_as_text, names))
        self._by_text: dict[Hashable, int] = {}
        self.index = {}
        firsts: list[Hashable] = []
        for name, text in zip(names, texts, strict=True):
            node = self.index[name] = self._by_text.setdefault(text, len(firsts))
            if node == len(firsts):
                firsts.append(name)
        self._names = firsts
        words = (it for it in self._by_text if isinstance(it, str))
        _native.Table.review_names([it.encode(errors="replace").decode() for it in words])

    def find(self, names: Sequence[Any]) -> list[int | None]:
        return [
            self._by_text.get(_as_text(it)) if isinstance(it, Hashable) else None for it in names
        ]


def _as_text(name: Hashable) -> Hashable:
    if isinstance(name, str):
        return name.strip()
    if (number := whole(name)) is not None:
        return str(number)
    return str(name) if isinstance(name, float) else name


def review_types(names: Collection[Hashable]) -> None:
    """Warns of a number and a string that a person would take for one node."""
    types = set(map(type, names))
    if len(types) > 1 and any(issubclass(it, str) for it in types):
        for name in names:
            if not isinstance(name, str) and (text := _as_text(name)) is not name and text in names:
                return warn(f"{plain(name)!r} and {text!r} are read as two nodes")


class InFile:
    """The nodes are called as a file calls them. The number 7 and the name "7" are the same."""

    def __init__(self, network: _native.Network) -> None:
        self._network = network

    def find(self, names: Sequence[Any]) -> list[int | None]:
        return self._network.find([str(name) for name in names])

    def names(self, nodes: Array) -> Array:
        ids = self._network.ids()
        if isinstance(ids, list):
            return np.array([ids[node] for node in nodes.tolist()], dtype=object)
        numbers = np.frombuffer(ids, np.uint64)
        return numbers[nodes].astype(np.int64 if numbers.max() < 2**63 else np.uint64)


def _ids_of(names: Any) -> Array:
    """A flat array of names: integers where that changes none of them, or else objects."""
    if isinstance(names, range):
        return np.arange(names.start, names.stop, names.step)
    if isinstance(names, list | tuple):
        if set(map(type, names)) <= {int, np.int64}:
            try:
                return np.array(names, dtype=np.int64)
            except OverflowError:
                pass
        return np.fromiter(names, object, len(names))
    array = as_array(names)
    if array.dtype.kind in "iu":
        return native(array)
    if array.dtype.kind == "f":
        if ((array == np.rint(array)) & (np.abs(array) < np.array([2.0**62]))).all():
            return array.astype(np.int64).ravel()
    return _ids_of(list(array.ravel()) if array.dtype.kind in "mM" else array.ravel().tolist())


def join(tails: Array, heads: Array, count: int) -> _native.Network:
    """Arcs without capacities among `count` nodes."""
    network = _native.Network.join(native(tails), native(heads), count, count)
    if network is None:
        raise InputError(f"an arc ends outside the graph's {count} nodes")
    return network


def number_ends(
    tail_names: Any, head_names: Any, as_cells: bool = False
) -> tuple[_native.Network, Nodes]:
    """Arcs without capacities, between the nodes that their ends name."""
    tails, heads = _ids_of(tail_names), _ids_of(head_names)
    if len(tails) != len(heads):
        raise lengths_differ(len(tails), len(heads), "head")
    if tails.dtype.kind in "iu" and heads.dtype.kind in "iu":
        limit = _SPARE_IDS + _IDS_PER_ARC * len(tails)
        if network := _native.Network.join(tails, heads, 0, limit):
            return network, Used(network)
        if np.result_type(tails, heads).kind in "iu":
            ids, ends = np.unique(np.concatenate([tails, heads]), return_inverse=True)
            return join(ends[: len(tails)], ends[len(tails) :], len(ids)), Sorted(ids)
    pairs = list(chain.from_iterable(zip(tails.tolist(), heads.tolist(), strict=True)))
    try:
        names = list(dict.fromkeys(pairs))
    except TypeError:
        names = pairs
    if not all(map(_can_name, names)):
        place = next(place for place, name in enumerate(pairs) if not _can_name(name))
        arc, end = place // 2, ("tail", "head")[place % 2]
        raise InputError(f"arc {arc}: its {end} is {pairs[place]!r}, which names no node", arc)
    nodes = Cells(names) if as_cells else Named(names)
    if not as_cells:
        review_types(nodes.index)
    ends = nodes.numbers(pairs, len(pairs))
    return join(ends[0::2], ends[1::2], int(ends.max(initial=-1)) + 1), nodes


def _can_name(name: Any) -> bool:
    """None, NaN and the like mark a gap in a table."""
    try:
        hash(name)
        return name is not None and bool(name == name)
    except (TypeError, ValueError):
        return False


def lengths_differ(tails: int, others: int, other: str) -> InputError:
    arc, lacking = (others, other) if others < tails else (tails, "tail")
    message = f"arc {arc} has no {lacking}: the lengths differ, {tails} against {others}"
    return InputError(message, arc)
