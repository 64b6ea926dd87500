"""Writes small OpenStreetMap PBF files, and runs `tsdpa` on them."""

import json
import os
import struct
import subprocess
import zlib
from itertools import pairwise


def run(*words):
    command = [os.environ["TSDPA"], *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)


def output(*words):
    done = run(*words)
    assert done.returncode == 0, done.stderr
    return done.stdout


def answer(*words):
    return json.loads(output("sensors", *words, "--json"))


def _varint(number):
    low, rest = number & 127, number >> 7
    return bytes([low | 128]) + _varint(rest) if rest else bytes([low])


def _zigzag(number):
    return number << 1 ^ number >> 63


def _field(number, value):
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value % 2**64)
    return _varint(number << 3 | 2) + _varint(len(value)) + value


def _packed(number, values):
    return _field(number, b"".join(map(_varint, values)))


def _deltas(number, values):
    return _packed(number, (_zigzag(after - before) for before, after in pairwise([0, *values])))


def _blob(kind, content):
    blob = _field(2, len(content)) + _field(3, zlib.compress(content))
    header = _field(1, kind) + _field(3, len(blob))
    return struct.pack(">I", len(header)) + header + blob


def _block(strings, group):
    table = b"".join(_field(1, string) for string in strings)
    return _blob(b"OSMData", _field(1, table) + _field(2, group))


def pbf(nodes, ways, style="dense", features=(), box=()):
    """`nodes` maps ids to (longitude, latitude); `ways` lists (node ids, tags), numbered from 101.

    `style` is where positions go: in `dense` nodes, in `plain` ones, or `on-ways`. `box` is the
    area that the header claims: west, east, north and south.
    """
    units = {node: [round(it * 1e7) for it in position] for node, position in nodes.items()}
    strings, group = [b""], b""
    for way, (members, tags) in enumerate(ways, 101):
        first = len(strings)
        strings += [
            it if isinstance(it, bytes) else it.encode() for tag in tags.items() for it in tag
        ]
        fields = _field(1, way) + _packed(2, range(first, len(strings), 2))
        fields += _packed(3, range(first + 1, len(strings), 2)) + _deltas(8, members)
        if style == "on-ways":
            longitudes, latitudes = zip(*(units[node] for node in members), strict=True)
            fields += _deltas(9, latitudes) + _deltas(10, longitudes)
        group += _field(3, fields)

    longitudes, latitudes = zip(*units.values(), strict=True)
    plain = (
        _field(1, _zigzag(node)) + _field(8, _zigzag(latitude)) + _field(9, _zigzag(longitude))
        for node, (longitude, latitude) in units.items()
    )
    positions = {
        "dense": _field(2, _deltas(1, units) + _deltas(8, latitudes) + _deltas(9, longitudes)),
        "plain": b"".join(_field(1, node) for node in plain),
        "on-ways": b"",
    }
    needs = [b"OsmSchema-V0.6", b"DenseNodes", *features]
    sides = b"".join(_field(side, _zigzag(round(it * 1e9))) for side, it in enumerate(box, 1))
    claims = _field(1, sides) if box else b""
    header = _blob(b"OSMHeader", claims + b"".join(_field(4, need) for need in needs))
    return header + _block([b""], positions[style]) + _block(strings, group)


HOSTILE = '=1+1,"</title></script><img src=x onerror=window.broken=1>&amp;\x1b[2J\n]]>'
RINGS = ["--protect", "circle:25.004,60.002,60", "--from", "outside:circle:25.004,60.002,200"]


def grid_town(path):
    """Five streets by five, 111 m apart. The middle one from west to east has a hostile name."""
    cells = [(row, column) for row in range(5) for column in range(5)]
    nodes = {10 * row + column + 1: (25 + column / 500, 60 + row / 1000) for row, column in cells}
    ways = []
    for line in range(5):
        street = HOSTILE if line == 2 else f"Street {line}"
        ways.append(([10 * line + column + 1 for column in range(5)], road(name=street)))
        ways.append(([10 * row + line + 1 for row in range(5)], road(name=f"Väg {line}")))
    path.write_bytes(pbf(nodes, ways))
    return path


def road(**tags):
    return {"highway": "residential", **tags}
