"""Files that give integers for each node: those of ``--lists`` and ``--ids``.

A table has a row for each node, with its name and then its integers. A ``.json`` file holds one
object that maps names to them. A node's name is its label as it prints.
"""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, TypeAlias

from ..errors import FileError
from ..graph import Graph
from ..io.tables.rows import read_rows
from ..io.text import open_text

Entry: TypeAlias = tuple[int | None, str, list[Any]]
"""A line number, a node's name, and its values."""

# int() refuses much longer ones. pandas writes 5.0 in a column that has empty cells.
_INTEGER = re.compile(r"[0-9]{1,4000}|[0-9]{1,15}\.0")
_SEPARATORS = re.compile(r"[\s,;\[\]{}]+")
_SHOWN = 40


def read_lists(path: str, graph: Graph, encoding: str | None = None) -> list[list[int]]:
    """Each node's colours, by node index."""
    return [values for _, _, values in _by_node(path, graph, encoding, "list")]


def read_ids(path: str, graph: Graph, encoding: str | None = None) -> list[int]:
    """Each node's identifier, by node index."""
    entries = _by_node(path, graph, encoding, "id")
    for line, node, values in entries:
        if len(values) != 1:
            raise FileError(path, f"node {node!r} needs one id, but has {len(values)}", line)
    return [values[0] for _, _, values in entries]


def _by_node(path: str, graph: Graph, encoding: str | None, noun: str) -> list[Entry]:
    names = [str(label) for label in graph.labels.tolist()]
    known, entries = set(names), {}
    is_json = ".json" in Path(path.lower()).suffixes[-2:]  # it may be compressed
    for entry in _json(path, encoding) if is_json else _table(path, encoding, known):
        line, node, values = entry
        if node not in known:
            raise FileError(path, f"the graph has no node {node[:_SHOWN]!r}", line)
        if node in entries:
            raise FileError(path, f"node {node!r} has a second {noun}", line)
        for value in values:
            if type(value) is not int or value < 0:
                cause = f"node {node!r} has {repr(value)[:_SHOWN]}, not a non-negative integer"
                raise FileError(path, cause, line)
        entries[node] = entry
    for node in names:
        if node not in entries:
            raise FileError(path, f"there is no {noun} for node {node!r}")
    return [entries[node] for node in names]


def _json(path: str, encoding: str | None) -> Iterator[Entry]:
    text = "\n".join(line for _, line in open_text(path, encoding).lines())
    try:
        pairs = json.loads(text, object_pairs_hook=tuple)  # keeps a repeated key visible
    except json.JSONDecodeError as error:
        raise FileError(path, f"is not valid JSON: {error.msg}", error.lineno) from None
    except (ValueError, RecursionError):
        raise FileError(path, "holds a number too long, or lists nested too deeply") from None
    if not isinstance(pairs, tuple):
        raise FileError(path, "must hold one object, with an entry for each node")
    return ((None, node, value if isinstance(value, list) else [value]) for node, value in pairs)


def _table(path: str, encoding: str | None, known: Collection[str]) -> Iterator[Entry]:
    """A title or a header may come first."""
    rows = read_rows(path, encoding)
    # One column may hold whole lists, as in "[1, 2]". Among several, "1,200" is no list.
    in_one_cell = not any(cell for _, cells in rows for cell in cells[2:])
    started = False
    for line, (node, *cells) in rows:
        words = _SEPARATORS.split(" ".join(cells)) if in_one_cell else cells
        values = [int(w.removesuffix(".0")) if _INTEGER.fullmatch(w) else w for w in words if w]
        is_data = bool(node and values) and str not in map(type, values)
        started = started or node in known or is_data
        if started:
            yield line, node, values
