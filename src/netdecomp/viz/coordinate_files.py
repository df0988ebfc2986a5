"""Files that say where a graph's nodes are."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

import numpy as np

from .._runtime.types import Array
from ..errors import FileError
from ..graph import Graph
from ..graph.plausibility import is_number
from ..io.tables.rows import Row, read_rows
from ..io.text import open_text

_Name: TypeAlias = str | os.PathLike[str]
_Entry: TypeAlias = tuple[int, str, str, str]
"""A line number, a node's name, and its x and y as they are written."""

_X = ("x", "longitude", "lon", "long", "lng", "easting")
_Y = ("y", "latitude", "lat", "northing")
_NODE = ("node", "id", "label", "vertex", "name")
_DECIMAL_COMMA = re.compile(r"[-+]?(?:0,\d+|\d+,(?:\d{1,2}|\d{4,}))")
_TITLE_ROWS = 6
_UNKNOWN = ("", "na", "n/a", "null")


def read_coordinates(path: _Name, graph: Graph, encoding: str | None = None) -> Array:
    """An (n, 2) array by node index. A node is named as its label prints.

    The file may name nodes that the graph lacks, so one file serves all parts of a network.
    """
    names = [str(label) for label in graph.labels.tolist()]
    suffixes = [suffix.lower() for suffix in Path(path).suffixes]
    if ".co" in suffixes:
        rows = list(_dimacs_rows(path, encoding))
    else:
        rows = list(_table_rows(path, read_rows(path, encoding), names, ".xyz" in suffixes))
    if _has_decimal_commas(rows):
        rows = [(*row[:2], row[2].replace(",", "."), row[3].replace(",", ".")) for row in rows]
    found: dict[str, tuple[float, float]] = {}
    for number, node, x, y in rows:
        point = _number(path, number, x), _number(path, number, y)
        if found.setdefault(node, point) != point:
            raise FileError(path, f"node {node!r} has a second position", number)
    if missing := [name for name in names if name not in found]:
        others = f", nor for {len(missing) - 1:,} others" if len(missing) > 1 else ""
        hint = f"; the file's first node is {next(iter(found))!r}" if found else ""
        raise FileError(path, f"there is no position for node {missing[0]!r}{others}{hint}")
    return np.array([found[name] for name in names]).reshape(-1, 2)


def _dimacs_rows(path: _Name, encoding: str | None) -> Iterator[_Entry]:
    for number, line in open_text(path, encoding).lines():
        words = line.split()
        if not words or words[0][0] in "cp":
            continue
        if words[0] != "v" or len(words) != 4:
            raise FileError(path, f"expected 'v NODE X Y', not {line.strip()[:60]!r}", number)
        yield number, words[1], words[2], words[3]


def _table_rows(path: _Name, rows: list[Row], names: list[str], unnamed: bool) -> Iterator[_Entry]:
    """Rows of node, x, y, or as a header says. Rows without a node go by the nodes' numbers."""
    if not rows:
        raise FileError(path, "holds no coordinates")
    firsts = [[cell.lower() for cell in cells] for _, cells in rows[:_TITLE_ROWS]]
    headers = (i for i, heads in enumerate(firsts) if set(heads) & set(_X) and set(heads) & set(_Y))
    start = next(headers, 0)
    heads, rows = firsts[start], rows[start:]
    x, y = _column(heads, _X), _column(heads, _Y)
    if x is not None and y is not None:
        filled = {i for _, cells in rows[1:2] for i, cell in enumerate(cells) if cell}
        spare = [i for i, head in enumerate(heads) if i in filled - {x, y} and head != "z"]
        node = _column(heads, _NODE)
        node, rows = (next(iter(spare), None) if node is None else node), rows[1:]
    else:
        node, x, y = (None, 0, 1) if unnamed or len(heads) == 2 else (0, 1, 2)
        if len(heads) > y and all(map(_is_word, heads[x : y + 1])):
            rows = rows[1:]  # a header in other words
    if node is None and not all(name.removeprefix("-").isdecimal() for name in names):
        raise FileError(path, "does not name the nodes; give rows of node, x, y")
    if node is None and len(rows) != len(names):
        raise FileError(
            path,
            f"has {len(rows):,} positions for {len(names):,} nodes;"
            " give one for each node in order, or rows of node, x, y",
        )
    needed = 1 + max(x, y, node or 0)
    for index, (number, cells) in enumerate(rows):
        if len(cells) < needed:
            raise FileError(path, f"expected {needed} columns, not {len(cells)}", number)
        yield number, names[index] if node is None else cells[node], cells[x], cells[y]


def _column(heads: list[str], words: tuple[str, ...]) -> int | None:
    return next((heads.index(word) for word in words if word in heads), None)


def _has_decimal_commas(rows: list[_Entry]) -> bool:
    """Only where some number shows it: 1,234 alone may have a thousands separator."""
    if any("." in x or "." in y for _, _, x, y in rows):
        return False
    return any("," in text and _DECIMAL_COMMA.fullmatch(text) for row in rows for text in row[2:])


def _is_word(text: str) -> bool:
    return _parse(text) is None and not is_number(text)


def _parse(text: str) -> float | None:
    try:
        return math.nan if text.lower() in _UNKNOWN else float(text.replace("−", "-"))
    except ValueError:
        return None


def _number(path: _Name, line: int, text: str) -> float:
    value = _parse(text)
    if value is None or math.isinf(value):
        hint = "; write a decimal point, and no thousands separator" if "," in text else ""
        raise FileError(path, f"a coordinate must be a number, not {text[:60]!r}{hint}", line)
    return value
