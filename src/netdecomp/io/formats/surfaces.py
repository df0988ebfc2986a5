"""Polygon surfaces in text: OBJ, OFF and VTK's POLYDATA.

meshio 5.3 fails on valid files of these kinds: OBJ with texture seams, OFF with colours or other
faces than triangles, and all POLYDATA. It misreads OBJ's relative indices and drops its lines.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise

import numpy as np

from ...errors import FileError, InputError
from ...graph import adjacency
from ...graph.meshes import Mesh, by_width
from ..text import Text
from .numbered import miscount

_Row = tuple[int, list[str]]


def _rows(text: Text) -> Iterator[_Row]:
    """The number and the words of each line that has any, outside comments."""
    held: list[str] = []
    for number, line in text.lines():
        held += line.partition("#")[0].split()
        if held and held[-1] == "\\":  # the line goes on
            held.pop()
        elif held:
            yield number, held
            held = []


def _mesh(points: list[list[float]], cells: list[list[int]]) -> Mesh:
    try:
        flat = np.fromiter(chain.from_iterable(cells), np.int64)
    except OverflowError:
        raise InputError("a face has a point whose number is out of range") from None
    adjacency.check_range("a face", flat, len(points))
    groups = by_width(
        "polygon", flat, np.fromiter(map(len, cells), np.int64), np.arange(len(cells))
    )
    return Mesh(np.arange(len(points), dtype=np.int64), groups, np.array(points).reshape(-1, 3))


def _point(words: list[str]) -> list[float]:
    x, y, *rest = (float(word.replace(",", ".")) for word in words[:3])
    return [x, y, *(rest or [0.0])]


def _unexpected(text: Text, row: _Row, expected: str) -> FileError:
    return FileError(text.name, f"expected {expected}, not {' '.join(row[1])[:40]!r}", row[0])


def obj(text: Text) -> Mesh:
    """Lines ``v x y z`` and ``f a b c``. A negative index counts back from the last point."""
    points: list[list[float]] = []
    cells: list[list[int]] = []
    highest = 0, 0
    for number, words in _rows(text):
        try:
            if words[0] == "v":
                points.append(_point(words[1:]))
            elif words[0] in ("f", "l"):
                given = [int(word.partition("/")[0]) for word in words[1:]]
                nodes = [i - 1 if i >= 0 else len(points) + i for i in given]
                if min(nodes) < 0 or len(nodes) < 2:
                    raise ValueError
                highest = max(highest, (max(nodes) + 1, number))
                cells += [nodes] if words[0] == "f" else map(list, pairwise(nodes))
        except ValueError:
            expected = "a point's coordinates" if words[0] == "v" else "the numbers of points"
            raise _unexpected(text, (number, words), expected) from None
    if highest[0] > len(points):
        cause = f"point {highest[0]} is out of range: the points are numbered 1..{len(points)}"
        raise FileError(text.name, cause, highest[1])
    return _mesh(points, cells)


def off(text: Text) -> Mesh:
    """``OFF``, the numbers of points and faces, then a line for each."""
    rows = _rows(text)
    row = next(rows, (1, []))
    counts = re.sub(r"^[A-Za-z4]*OFF", "", " ".join(row[1])).split()  # ModelNet writes OFF490 518 0
    if not counts:
        row = next(rows, row)
        counts = row[1]
    if len(counts) < 2 or not all(re.fullmatch("[0-9]{1,18}", count) for count in counts):
        raise _unexpected(text, row, "the numbers of points and faces")
    n, k = int(counts[0]), int(counts[1])
    points, cells = [], []
    try:
        for row in islice(rows, n):
            points.append(_point(row[1]))
        for row in islice(rows, k):
            size = int(row[1][0])
            nodes = list(map(int, row[1][1 : 1 + size]))
            if len(nodes) != size or not 0 <= min(nodes) <= max(nodes) < n:
                raise ValueError
            cells.append(nodes)
    except ValueError:
        expected = "coordinates" if len(points) < n else f"a count and that many points below {n}"
        raise _unexpected(text, row, expected) from None
    if len(points) + len(cells) < n + k:
        raise miscount(text, n + k, len(points) + len(cells), "points and faces", 0)
    return _mesh(points, cells)


def polydata(text: Text) -> Mesh:
    """Sections such as ``POINTS n float`` and ``POLYGONS k size``, whose numbers wrap freely."""
    body = text.end_of_line(text.end_of_line(0))  # below the title
    head = re.compile(
        rb"(?im)^[ \t]*(POINTS|LINES|POLYGONS|TRIANGLE_STRIPS)[ \t]+([0-9]{1,18})[ \t]+(\w+)"
    )
    points: list[list[float]] = []
    cells: list[list[int]] = []
    sections = list(head.finditer(text.data, body))
    for section, stop in zip(sections, [s.start() for s in sections[1:]] + [None], strict=False):
        kind, count = section[1].upper(), int(section[2])
        words = text.data[section.end() : stop].split()
        try:
            if kind == b"POINTS":
                points = np.array(words[: 3 * count], np.float64).reshape(count, 3).tolist()
                continue
            for nodes in _lists(words, count, int(section[3])):
                size = 2 if kind == b"LINES" else 3 if kind == b"TRIANGLE_STRIPS" else len(nodes)
                cells += [nodes[i : i + size] for i in range(len(nodes) - size + 1)]
        except (ValueError, IndexError):
            cause = f"the section {kind.decode()} is damaged or truncated"
            raise text.error(cause, section.start(1)) from None
    return _mesh(points, cells)


def _lists(words: list[bytes], count: int, size: int) -> Iterator[list[int]]:
    """Each list after its length; or from version 5.1 on, all offsets and then all points."""
    modern = words[:1] == [b"OFFSETS"]
    values = list(map(int, words[count + 4 : count + 4 + size] if modern else words[:size]))
    if len(values) != size:
        raise ValueError
    if modern:
        yield from (values[a:b] for a, b in pairwise(map(int, words[2 : 2 + count])))
        return
    place = 0
    for _ in range(count):
        if not 0 <= values[place] < size - place:
            raise ValueError
        yield values[place + 1 : (place := place + 1 + values[place])]
