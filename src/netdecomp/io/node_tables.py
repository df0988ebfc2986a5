"""Values that a caller gives for nodes: weights, sets, lists, identifiers and positions.

A file is a table with a row for each node, or a ``.json`` object that maps names to values. A
node's name is its label as it prints. Every function takes these keywords:

``column``
    The columns, by name or by position from 1: that of the nodes, then those of the values. The
    first may be left out. By default the headings and the graph's labels tell.
``encoding``
    The file's code page, if it is not Unicode.
``option``
    The command's flag for `column`, which an error then suggests.
"""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from .._runtime.types import Array, Int32s
from ..errors import FileError, InputError
from ..graph import Graph
from .tables import rows
from .tables.by_node import Chosen, Entry, Nodes, NodeTable, Wanted
from .tables.node_values import IDS, LISTS, POSITIONS, SET, WEIGHTS
from .tables.sheets import open_table
from .text import Text

_Path: TypeAlias = str | os.PathLike[str]

# int() refuses much longer ones. pandas writes 5.0 in a column that has empty cells.
_INTEGER = re.compile(r"[0-9]{1,4000}|[0-9]{1,15}\.0")
_SEPARATORS = re.compile(r"[\s,;|()\[\]{}]+")
_LONG = 4000
_UNKNOWN = ("", "na", "n/a", "null")


def node_weights(
    graph: Graph,
    value: Any,
    column: Chosen = None,
    *,
    encoding: str | None = None,
    option: str | None = None,
) -> Array:
    """Each node's weight as float64, by node index.

    `value` is an array by node index, a mapping or a pandas Series by label, or a file. Nodes that
    the graph lacks are passed over. A weight that is missing, negative or not finite is an error.
    """
    if isinstance(value, str | os.PathLike):
        nodes, text = Nodes(graph), open_table(value, encoding)
        plain = _plain_numbers(text, nodes, WEIGHTS, column)
        if plain is not None and plain.min() >= 0:
            return plain[:, 0]
        entries = _entries(text, nodes, WEIGHTS, column, option)
        weights = _numbers(value, entries, nodes, WEIGHTS)[:, 0]
    else:
        weights = _weights_in_memory(graph, value)
    for v in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))[:1]:
        label = graph.labels[v : v + 1].tolist()[0]
        cause = f"node {label!r} has the weight {weights[v]:g}; it must be finite and not negative"
        if not isinstance(value, str | os.PathLike):
            raise InputError(cause)
        raise FileError(value, cause, next(at for at, name, _ in entries if name == str(label)))
    return weights


def _weights_in_memory(graph: Graph, value: Any) -> Array:
    if hasattr(value, "iloc") and value.ndim == 1:
        if not value.index.is_unique:
            raise InputError("node_weights has a label twice in its index")
        value = value.to_dict()
    if isinstance(value, Mapping):
        labels = graph.labels.tolist()
        for label in labels:
            if label not in value:
                raise InputError(f"node_weights has no weight for node {label!r}")
        value = [value[label] for label in labels]
    try:
        if np.iscomplexobj(value):
            raise TypeError
        weights = np.array(value, np.float64)
    except (TypeError, ValueError, OverflowError):
        listed = value if isinstance(value, list | tuple | np.ndarray) else ()
        for label, weight in zip(graph.labels.tolist(), listed, strict=False):
            if _parse(str(weight)) is None:
                raise InputError(f"node {label!r} has the weight {weight!r:.40}") from None
        weights = np.empty(())
    if weights.shape != (graph.n,):
        found = f"the shape {weights.shape}" if weights.ndim else f"a {type(value).__name__}"
        raise InputError(
            f"node_weights must be {graph.n:,} numbers by node index, a mapping from labels or a"
            f" file, not {found}"
        )
    return weights


def node_set(
    graph: Graph,
    name: str,
    value: Any,
    column: Chosen = None,
    *,
    encoding: str | None = None,
    option: str | None = None,
) -> Int32s:
    """The distinct node indices, ascending, that the argument called `name` lists.

    `value` is a collection of labels, a Boolean array by node index, or a file.
    """
    if isinstance(value, str | os.PathLike):
        nodes = Nodes(graph)
        entries = _entries(open_table(value, encoding), nodes, SET, column, option)
        if not entries:
            raise FileError(value, "lists no nodes")
        _check_known(value, entries, nodes)
        listed = {node for _, node, _ in entries}
        return np.flatnonzero([node in listed for node in nodes.names]).astype(np.int32)
    if getattr(value, "dtype", None) == np.bool_ and np.shape(value) == (graph.n,):
        if hasattr(value, "iloc"):
            return node_set(graph, name, value.index[value])
        return np.flatnonzero(value).astype(np.int32)
    if not isinstance(value, Iterable) or isinstance(value, bytes) or not getattr(value, "ndim", 1):
        raise InputError(f"{name} must be a collection of nodes or a file, not {value!r:.40}")
    try:
        return np.unique(np.fromiter(map(graph.index, value), np.int32))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def node_lists(
    graph: Graph,
    path: _Path,
    column: Chosen = None,
    *,
    encoding: str | None = None,
    option: str | None = None,
) -> list[list[int]]:
    """Each node's colours, by node index."""
    nodes = Nodes(graph)
    entries = _entries(open_table(path, encoding), nodes, LISTS, column, option)
    return _integers(path, entries, nodes, LISTS)


def node_ids(
    graph: Graph,
    path: _Path,
    column: Chosen = None,
    *,
    encoding: str | None = None,
    option: str | None = None,
) -> list[int]:
    """Each node's identifier, by node index."""
    nodes = Nodes(graph)
    entries = _entries(open_table(path, encoding), nodes, IDS, column, option)
    return [values[0] for values in _integers(path, entries, nodes, IDS)]


def node_positions(
    graph: Graph,
    path: _Path,
    column: Chosen = None,
    *,
    encoding: str | None = None,
    option: str | None = None,
) -> Array:
    """An (n, 2) array by node index; NaN where a cell is empty.

    The file may name nodes that the graph lacks, so one file serves all parts of a network.
    """
    nodes, text = Nodes(graph), open_table(path, encoding)
    if ".co" in _suffixes(path):
        entries = list(_dimacs_entries(text))
    elif (plain := _plain_numbers(text, nodes, POSITIONS, column)) is not None:
        return plain
    else:
        entries = _entries(text, nodes, POSITIONS, column, option)
    if not entries:
        raise FileError(path, "holds no coordinates")
    return _numbers(path, entries, nodes, POSITIONS)


def _suffixes(path: _Path) -> list[str]:
    return [suffix.lower() for suffix in Path(path).suffixes[-2:]]  # it may be compressed


def _entries(
    text: Text, nodes: Nodes, wanted: Wanted, column: Chosen, option: str | None
) -> list[Entry]:
    if ".json" in _suffixes(text.name):
        return list(_json_entries(text, wanted))
    table, _, comment = rows.all_rows(text)
    if wanted is SET and column is None:
        table = _one_node_a_row(text, table, nodes)
    elif wanted is POSITIONS and ".xyz" in _suffixes(text.name) and table and len(table[0][1]) == 3:
        comment = ["x", "y", "z"]
    return NodeTable(text.name, table, nodes, wanted, option, comment).entries(column)


def _plain_numbers(text: Text, nodes: Nodes, wanted: Wanted, column: Chosen) -> Array | None:
    """What `_numbers` gives, without a loop over the rows; None unless the table is long and plain.

    Its first rows tell the columns. Whatever is odd or wrong is left to the careful reader.
    """
    if text.last_line < _LONG or {".json", ".xyz"} & set(_suffixes(text.name)):
        return None
    try:
        first, delimiter, comment = rows.all_rows(text, _LONG // 2)
        table = NodeTable(text.name, first, nodes, wanted, None, comment)
        node, values = table.columns(column)
        index = {name: v for v, name in enumerate(nodes.names)}
        places, numbers = [], []
        for start, stop in text.blocks(rows.offset_after(text, table.rows[0][0] - 1)):
            block = text.data[start:stop].decode()
            found = rows.plain_columns(block, delimiter, table.width, [node or 0, *values])
            if found is None:
                return None
            places.append(np.fromiter(map(index.__getitem__, found[0] * (node is not None)), int))
            numbers.append(np.array(found[1:], np.float64).T)
    except (ValueError, LookupError):
        return None
    result, place = np.concatenate(numbers), np.concatenate(places)
    if result.shape != (len(nodes.names), wanted.count) or not np.isfinite(result).all():
        return None
    if node is None:
        return result if nodes.are_numbers else None
    return result[np.argsort(place)] if np.bincount(place).max() == 1 else None


def _one_node_a_row(text: Text, table: list[rows.Row], nodes: Nodes) -> list[rows.Row]:
    """A plain list needs no quotes around names with spaces, and may stand on a single line."""
    lines = [(at, [line.strip()]) for at, line in text.lines() if line.strip()]
    lines = [row for row in lines if row[1][0] in nodes.known or not rows.is_comment(row[1][0])]
    if 2 * sum(nodes.spelled(cells[0]) in nodes.known for _, cells in lines) >= len(lines):
        return lines
    if len(table) == 1:
        return [(table[0][0], [cell]) for cell in table[0][1] if cell]
    return table


def _json_entries(text: Text, wanted: Wanted) -> Iterator[Entry]:
    try:  # pairs keep a repeated key visible
        content = json.loads(text.data.decode(errors="replace"), object_pairs_hook=tuple)
    except json.JSONDecodeError as error:
        raise FileError(text.name, f"is not valid JSON: {error.msg}", error.lineno) from None
    except (ValueError, RecursionError):
        raise FileError(text.name, "holds a number too long, or lists nested too deeply") from None
    if wanted is SET:
        if not isinstance(content, list):
            raise FileError(text.name, "must hold one list of nodes")
        return ((None, str(node), []) for node in content)
    if not isinstance(content, tuple):
        raise FileError(text.name, "must hold one object, with an entry for each node")
    listed = ((node, value if isinstance(value, list) else [value]) for node, value in content)
    return ((None, node, list(map(repr, values))) for node, values in listed)


def _dimacs_entries(text: Text) -> Iterator[Entry]:
    for number, line in text.lines():
        words = line.split()
        if not words or words[0][0] in "cp":
            continue
        if words[0] != "v" or len(words) != 4:
            raise FileError(text.name, f"expected 'v NODE X Y', not {line.strip()[:60]!r}", number)
        yield number, words[1], words[2:]


def _check_known(path: _Path, entries: Iterable[Entry], nodes: Nodes) -> None:
    for line, node, _ in entries:
        if node not in nodes.known:
            raise FileError(path, f"the graph has no node {node[:40]!r}", line)


def _by_index(path: _Path, found: Mapping[str, Any], nodes: Nodes, wanted: Wanted) -> list[Any]:
    if missing := [name for name in nodes.names if name not in found]:
        others = f", nor for {len(missing) - 1:,} others" if len(missing) > 1 else ""
        first = next(iter(found), None)
        hint = (
            "" if first is None or first in nodes.known else f"; the file's first node is {first!r}"
        )
        raise FileError(path, f"there is no {wanted.noun} for node {missing[0]!r}{others}{hint}")
    return [found[name] for name in nodes.names]


def _integers(path: _Path, entries: list[Entry], nodes: Nodes, wanted: Wanted) -> list[list[int]]:
    _check_known(path, entries, nodes)
    # One column may hold whole lists, as in "[1, 2]". Among several, "1,200" is no list.
    in_one_cell = wanted is LISTS and not any(any(cells[1:]) for _, _, cells in entries)
    found: dict[str, list[int]] = {}
    for line, node, cells in entries:
        words = [w for w in (_SEPARATORS.split("".join(cells)) if in_one_cell else cells) if w]
        if node in found:
            raise FileError(path, f"node {node!r} has a second {wanted.noun}", line)
        for word in words:
            if not _INTEGER.fullmatch(word):
                shown = word[:40] if line is None else repr(word[:40])
                cause = f"node {node!r} has {shown}, not a non-negative integer"
                raise FileError(path, cause, line)
        if wanted is IDS and len(words) != 1:
            raise FileError(path, f"node {node!r} needs one id, but has {len(words)}", line)
        found[node] = [int(word.removesuffix(".0")) for word in words]
    return _by_index(path, found, nodes, wanted)


def _numbers(path: _Path, entries: list[Entry], nodes: Nodes, wanted: Wanted) -> Array:
    """An array with a row of values for each node index."""
    cells = [cell for _, _, values in entries for cell in values]
    commas = rows.with_decimal_points(cells) is not cells
    noun = "coordinate" if wanted is POSITIONS else wanted.noun
    found: dict[str, list[float]] = {}
    for line, node, values in entries:
        numbers = []
        for cell in values:
            number = _parse(cell.replace(",", ".") if commas else cell)
            if number is None or math.isinf(number):
                hint = "; write a decimal point, and no thousands separator" * ("," in cell)
                cause = f"a {noun} must be a number, not {cell[:60]!r} for node {node[:40]!r}"
                raise FileError(path, cause + hint, line)
            numbers.append(math.nan if math.isnan(number) else number)
        if wanted is POSITIONS:
            del numbers[2:]  # a height
        if len(numbers) != wanted.count:
            raise FileError(path, f"node {node!r} has {len(numbers)} numbers as its {noun}", line)
        if found.setdefault(node, numbers) != numbers:
            raise FileError(path, f"node {node!r} has a second {wanted.noun}", line)
    return np.array(_by_index(path, found, nodes, wanted), np.float64).reshape(
        -1, wanted.count or 1
    )


def _parse(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        if "−" in text:
            return _parse(text.replace("−", "-"))
        return math.nan if text.lower() in _UNKNOWN else None
