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
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from .._runtime.types import Array, Int32s
from ..errors import FileError, InputError
from ..graph import Graph, headings
from .tables import rows
from .tables.by_node import Chosen, Entry, Nodes, NodeTable, Wanted
from .tables.sheets import open_table
from .text import Text, open_text

_Path: TypeAlias = str | os.PathLike[str]

# int() refuses much longer ones. pandas writes 5.0 in a column that has empty cells.
_INTEGER = re.compile(r"[0-9]{1,4000}|[0-9]{1,15}\.0")
_SEPARATORS = re.compile(r"[\s,;|()\[\]{}]+")
_UNKNOWN = ("", "na", "n/a", "null")
_AXES = (("x", "y"), ("longitude|long|lon|lng", "latitude|lat"), ("easting|east", "northing|north"))
_COLOURS = re.compile(r".*(?:colou?r|list|palette|channel|allowed).*|\D*[0-9]+|")
_NO_COLOURS = re.compile(
    r".*(?:weight|degree|name|label|id|lat|latitude|lon|longitude)|[xyz]|size|count|population"
)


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
        nodes = Nodes(graph)
        entries = _entries(value, nodes, _WEIGHTS, column, encoding, option)
        weights = _numbers(value, entries, nodes, _WEIGHTS)[:, 0]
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
        entries = _entries(value, nodes, _SET, column, encoding, option)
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
    return _integers(path, _entries(path, nodes, _LISTS, column, encoding, option), nodes, _LISTS)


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
    entries = _entries(path, nodes, _IDS, column, encoding, option)
    return [values[0] for values in _integers(path, entries, nodes, _IDS)]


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
    nodes = Nodes(graph)
    if ".co" in _suffixes(path):
        entries = list(_dimacs_entries(open_text(path, encoding)))
    else:
        entries = _entries(path, nodes, _POSITIONS, column, encoding, option)
    if not entries:
        raise FileError(path, "holds no coordinates")
    return _numbers(path, entries, nodes, _POSITIONS)


def _suffixes(path: _Path) -> list[str]:
    return [suffix.lower() for suffix in Path(path).suffixes[-2:]]  # it may be compressed


def _entries(
    path: _Path,
    nodes: Nodes,
    wanted: Wanted,
    column: Chosen,
    encoding: str | None,
    option: str | None,
) -> list[Entry]:
    text = open_table(path, encoding)
    if ".json" in _suffixes(path):
        return list(_json_entries(text, wanted))
    table, comment = rows.all_rows(text)
    if wanted is _SET and column is None:
        table = _one_node_a_row(text, table, nodes)
    elif wanted is _POSITIONS and ".xyz" in _suffixes(path) and table and len(table[0][1]) == 3:
        comment = ["x", "y", "z"]
    return NodeTable(text.name, table, nodes, wanted, option, comment).entries(column)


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
    if wanted is _SET:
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
    in_one_cell = wanted is _LISTS and not any(any(cells[1:]) for _, _, cells in entries)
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
        if wanted is _IDS and len(words) != 1:
            raise FileError(path, f"node {node!r} needs one id, but has {len(words)}", line)
        found[node] = [int(word.removesuffix(".0")) for word in words]
    return _by_index(path, found, nodes, wanted)


def _numbers(path: _Path, entries: list[Entry], nodes: Nodes, wanted: Wanted) -> Array:
    """An array with a row of values for each node index."""
    cells = [cell for _, _, values in entries for cell in values]
    commas = rows.with_decimal_points(cells) is not cells
    noun = "coordinate" if wanted is _POSITIONS else wanted.noun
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
        if wanted is _POSITIONS:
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


def _the_one_headed(pattern: str, names: Sequence[str], free: Sequence[int]) -> list[int] | None:
    found = [i for i in free if re.fullmatch(pattern, headings.squeezed(names[i]))]
    return found if len(found) == 1 else None


def _axes(names: Sequence[str], free: Sequence[int]) -> list[int] | None:
    """The columns of x and y: plain headings, or else one pair such as stop_lon and stop_lat."""
    pairs = []
    for axes in _AXES:
        x, y = (_by_rest(axis, names, free) for axis in axes)
        if "" in x and "" in y:
            return [x[""], y[""]]
        pairs += [[x[rest], y[rest]] for rest in x if rest in y and x[rest] != y[rest]]
    return pairs[0] if len(pairs) == 1 else None


def _by_rest(axis: str, names: Sequence[str], free: Sequence[int]) -> dict[str, int]:
    """The columns whose headings name an axis, by what else they say."""
    return {
        re.sub(axis, "", word, count=1): i
        for i in reversed(free)
        if re.search(axis, word := headings.squeezed(names[i]))
    }


def _colour_columns(names: Sequence[str], free: Sequence[int]) -> list[int] | None:
    """All that are not known to be something else, unless only some are headed like colours."""
    words = {i: headings.squeezed(names[i]) for i in free}
    like = [i for i in free if _COLOURS.fullmatch(words[i])]
    rest = [i for i in free if i in like or not _NO_COLOURS.fullmatch(words[i])]
    return (rest or list(free)) if like == rest or not any(words[i] for i in like) else None


_WEIGHTS = Wanted(
    "weight",
    "NODE,WEIGHT",
    1,
    lambda names, free: _the_one_headed("(?:node|vertex)?(?:weights?|wt|w)", names, free),
    in_order=True,
)
_IDS = Wanted(
    "id", "NODE,ID", 1, lambda names, free: _the_one_headed("u?id|identifier", names, free)
)
_LISTS = Wanted("list", "NODE,COLOUR,...", None, _colour_columns)
_POSITIONS = Wanted("position", "NODE,X,Y", 2, _axes, in_order=True)
_SET = Wanted("node", "NODE", 0, lambda names, free: None)
