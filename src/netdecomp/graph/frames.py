"""Tables in memory with a row for each edge: pandas, Polars, Arrow, or a dict of columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._runtime.types import Array
from ..errors import InputError
from . import builders, headings, matrices, plausibility
from .columns import Columns, Sample, assumption, choose, has_weights, weight_column
from .core import WEIGHTS_IGNORED, Graph
from .labels import plain
from .weights import EdgeWeights, Weighting


def from_table(
    table: Any, columns: Columns | None, weighted: bool = False, weights: Weighting | None = None
) -> Graph:
    """The graph of a table's `columns`, which by default their names or their values tell.

    `weighted` says that a column of weights was left out of the table.
    """
    is_pandas = hasattr(type(table), "iloc")
    if is_pandas and columns is None and _heads_rows_too(table):
        values = table.to_numpy()
        if not isinstance(table.index[0], str) and not np.array_equal(values, values.T):
            raise InputError(
                "the table looks like an adjacency matrix; give --format matrix, or --columns if"
                " its rows are edges"
            )
        return from_matrix(table, weights, ["the table was read as an adjacency matrix"])
    if is_pandas and _index_holds_ends(table, columns):
        table = table.reset_index(allow_duplicates=True)
    names, data = _columns_of(table)
    needs_values = (columns is None and len(names) > 2) or weights is not None
    sample = sample_of(names, data) if needs_values else Sample(names)
    chosen, assumed = choose(sample, columns)
    if max(chosen) >= len(names):
        raise InputError(f"an edge table needs two columns, but this has {len(names)}")
    for i in chosen:
        if np.any(missing := _missing(data[i])):
            row = int(np.argmax(missing)) + 1
            raise InputError(f"column {names[i]!r} has no node in row {row}, counting from 1")
    u, v = (_values(data[i]) for i in chosen)
    if len(u) != len(v):
        raise InputError(f"the columns of nodes have {len(u):,} and {len(v):,} rows")
    if _spells(u, v) or _spells(v, u):
        raise InputError(
            f"of the columns {names[chosen[0]]!r} and {names[chosen[1]]!r}, one holds integers and"
            " the other the same numbers as text; give both one type"
        )
    place, found = None, None
    if weights and weights.values is None:
        place = weight_column(sample, chosen, weights)
    if weights:
        found = weights.of(weights.values if place is None else _values(data[place]))
    notices = [assumption(sample, chosen, place)] if assumed else []
    notices += [WEIGHTS_IGNORED] * (weighted or has_weights(names, chosen))
    graph = from_columns(u, v, notices, found)
    if columns is None and graph.labels.dtype == object:
        _refuse_lists(graph, [data[i] for i in chosen], sample.option(chosen))
    return graph


def from_matrix(table: Any, weights: Weighting | None, notices: Sequence[str] = ()) -> Graph:
    """An adjacency matrix. Its index or its first column names the rows, or else its headings."""
    names, data = _columns_of(table)
    count = len(data[0]) if data else 0
    labels: list[Any] = list(range(count)) if headings.are_default(names) else names
    if len(data) == count + 1:
        labels, names, data = _as_list(_values(data[0])), names[1:], data[1:]
    elif hasattr(table, "iloc") and table.index.tolist() != list(range(count)):
        labels = table.index.tolist()
    elif set(names) == set(map(str, range(count))):
        labels = list(range(count))
    elif labels is not names:
        names = list(map(str, range(len(names))))
    if sorted(names) != sorted(map(str, labels)) or len(set(names)) < len(names):
        raise InputError("an adjacency matrix must name the same nodes in its rows and its columns")
    column = dict(zip(names, data, strict=True))
    entries = np.array([_values(column[str(label)]) for label in labels]).reshape(count, count)
    return matrices.from_dense(entries.T, weights, labels, notices)


def sample_of(names: Sequence[str], data: Sequence[Any]) -> Sample:
    """The first rows, and as many spread over the rest, as a file would spell them."""
    size = plausibility.SAMPLE if len(names) < 100 else len(names) // 10 + 100
    length = min(map(len, data), default=0)

    def rows(part: slice) -> list[tuple[str, ...]]:
        return list(zip(*(_as_text(column[part]) for column in data), strict=False))

    further = rows(slice(size, length, length // size + 1)) if length > size else []
    return Sample(names, rows(slice(size)), further)


def _as_text(column: Any) -> list[str]:
    to_list = getattr(column, "to_pylist", None) or getattr(column, "to_list", None)
    cells = (str(cell)[:200] for cell in (to_list() if to_list else column))
    return ["" if cell in ("None", "nan", "<NA>", "NaT") else cell for cell in cells]


def _refuse_lists(graph: Graph, ends: Sequence[Any], option: str) -> None:
    """A cell that lists several nodes must not become one node."""
    firsts = [cell for column in ends for cell in _values(column[:1]).tolist()]
    cell = None
    if sum(isinstance(first, tuple) for first in firsts) == 1:
        labels = set(graph.labels.tolist())
        tuples = (label for label in graph.labels.tolist() if isinstance(label, tuple))
        cell = next((parts for parts in tuples if not labels.isdisjoint(parts)), None)
    names = dict.fromkeys(label for label in graph.labels.tolist() if isinstance(label, str))
    if found := cell or next(iter(plausibility.list_in_a_cell(names) or ()), None):
        raise InputError(
            f"the cell {found!r:.60} seems to list several nodes; give each its own row, as"
            f" DataFrame.explode does, or give {option} if it is one node"
        )


def is_dict_of_columns(source: Mapping[Any, Any]) -> bool:
    """Whether keys such as "source" and "target" head columns, and are not themselves nodes."""
    if len(source) > plausibility.SAMPLE or not all(isinstance(key, str) for key in source):
        return False
    data = list(source.values())
    listed = all(isinstance(c, list | tuple | range) or getattr(c, "ndim", 0) for c in data)
    if not listed or not headings.surely_name_ends(list(source)) or len(set(map(len, data))) > 1:
        return False
    return not any(isinstance(cell, str) and cell in source for column in data for cell in column)


def _columns_of(table: Any) -> tuple[list[str], Sequence[Any]]:
    if hasattr(type(table), "collect"):  # a lazy frame of Polars
        table = table.collect()
    if isinstance(table, Mapping):
        return list(map(str, table)), list(table.values())
    if hasattr(type(table), "column_names"):  # Arrow
        return table.column_names, table.columns
    if not hasattr(type(table), "iloc"):  # Polars
        return table.columns, table.get_columns()
    return list(map(str, table.columns)), [column.array for _, column in table.items()]


def _heads_rows_too(frame: Any) -> bool:
    square = frame.shape[0] == frame.shape[1] > 1 and list(frame.index) == list(frame.columns)
    return square and (len(frame) > 2 or isinstance(frame.index[0], str))


def _index_holds_ends(frame: Any, columns: Columns | None) -> bool:
    """Whether pandas keeps an end in its index, as it does after ``groupby`` or ``set_index``."""
    levels = [str(name) for name in frame.index.names if name is not None]
    names = list(map(str, frame.columns))
    if columns is not None:
        return any(column in levels and column not in names for column in columns)
    if not levels or _names_ends(names):
        return False
    return len(levels) > 1 or len(names) < 2 or _names_ends([*levels, *names])


def _names_ends(names: Sequence[str]) -> bool:
    return any(pair.evidence for pair in headings.pairs(names))


def _missing(column: Any) -> Array:
    test = getattr(column, "is_null", None) or getattr(column, "isna", None)
    return np.asarray(test() if test else [cell is None for cell in column])


def _values(column: Any) -> Array:
    if isinstance(column, list | tuple):  # NumPy would make text of mixed labels
        return np.fromiter(column, object, len(column))
    if "128" in str(getattr(column, "dtype", "")):  # NumPy has no such integers
        return np.fromiter(column.to_list(), object)
    array = np.asarray(column)
    if array.ndim > 1 or (len(array) and isinstance(array[0], np.ndarray | list)):
        return np.fromiter((tuple(np.asarray(parts).tolist()) for parts in array), object)
    return array


def _spells(text: Array, numbers: Array) -> bool:
    """Whether one column has "7" where the other has 7, as when a stray cell made it text."""
    if numbers.dtype.kind not in "iu" or text.dtype.kind not in "OUT":
        return False
    digits = {cell for cell in text.tolist() if isinstance(cell, str) and cell.isdecimal()}
    return bool(digits) and not digits.isdisjoint(map(str, numbers.tolist()))


def from_columns(
    u: Array, v: Array, notices: Sequence[str] = (), weights: EdgeWeights | None = None
) -> Graph:
    """The graph whose edges join the labels in two arrays."""
    tail, head = _as_int64(u), _as_int64(v)
    if tail is not None and head is not None:
        return builders.from_integer_ends(tail, head, notices, weights)
    return builders.from_labelled_ends(_as_list(u), _as_list(v), notices, weights=weights)


def _as_list(column: Array) -> list[Any]:
    # NumPy's own list of fine times holds integers.
    return list(map(plain, column) if column.dtype.kind in "mM" else column.tolist())


def _as_int64(column: Array) -> Array | None:
    """Whole floats count as integers: that is how ``numpy.loadtxt`` gives them."""
    kind = column.dtype.kind
    exact = (
        kind == "i"
        or (kind == "u" and int(column.max(initial=0)) < 2**63)
        or (kind == "f" and np.all((column == np.floor(column)) & (abs(column) <= np.int64(2**53))))
    )
    return column.astype(np.int64, copy=False) if exact else None
