"""Python's own containers as a `Graph`: pairs, triples, records and lists of neighbours."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError
from . import adjacency, arrays, builders, frames, plausibility
from .core import Graph, ignored, with_notices
from .libraries import kinds
from .weights import Weighting


def from_mapping(source: Mapping[Any, Any], weights: Weighting | None) -> Graph:
    """The graph of a mapping from each node to its neighbours."""
    u: list[Any] = []
    v: list[Any] = []
    data: list[Any] = []
    for node, neighbours in source.items():
        if isinstance(neighbours, str | bytes) or not isinstance(neighbours, Iterable):
            raise InputError(
                f"an adjacency dict maps each node to its neighbours, but {node!r} has"
                f" {neighbours!r}; put them in a list"
            )
        v.extend(neighbours)
        added = len(v) - len(u)
        u.extend([node] * added)
        data.extend(neighbours.values() if isinstance(neighbours, Mapping) else [None] * added)
    if _carry_weights(source, u, v):
        v, data = [pair[0] for pair in v], [pair[1] for pair in v]
    notices = ignored(weights=any(_is_weighted(item) for item in data if item is not None))
    found = weights.among(data) if weights else None
    return builders.from_labelled_ends(u, v, notices, source, True, found)


def _carry_weights(nodes: Mapping[Any, Any], u: list[Any], v: list[Any]) -> bool:
    """Whether the neighbours are (node, weight) pairs, and not labels that are tuples."""
    if not all(isinstance(x, tuple | list) and len(x) == 2 and _is_weighted(x[1]) for x in v):
        return False
    if all(node in pair for node, pair in zip(u, v, strict=True)):  # each node's own edges
        return False
    try:
        return any(pair[0] in nodes for pair in v)
    except TypeError:
        return False


def _is_weighted(data: Any) -> bool:
    return "weight" in data if isinstance(data, Mapping) else isinstance(data, Real)


def from_rows(source: Iterable[Any], format: str | None, weights: Weighting | None) -> Graph:
    """The graph of an iterable whose items are edges, or the nodes' lists of neighbours."""
    if any(library == "networkx" and "Edge" in name for library, name in kinds(source)):
        return _from_edge_view(source, weights)
    rows = source if isinstance(source, list) else list(source)
    if format == "adjlist":
        return from_mapping(dict(enumerate(rows)), weights)
    if format in ("matrix", "edge_index"):
        return arrays.from_array(_rectangle(rows, format == "matrix"), format, weights)
    if format == "edgelist" or not rows:
        return _from_edges(rows, weights)
    if names := getattr(rows[0], "_fields", None):
        if set(map(type, rows)) == {type(rows[0])}:
            return from_records(names, rows, weights)
    elif _are_neighbour_lists(rows):
        graph = from_mapping(dict(enumerate(rows)), weights)
        said = "row i was read as the neighbours of node i; --format edgelist reads it as an edge"
        return with_notices(graph, [said, *graph.notices])
    elif all(isinstance(row, list | tuple) and len(row) == len(rows) > 2 for row in rows):
        cells = list(chain.from_iterable(rows))
        if all(isinstance(cell, Real) for cell in cells):
            if len(rows) > 3:
                return arrays.from_array(np.array(rows), None, weights)
            mirrored = cells == [cell for column in zip(*rows, strict=True) for cell in column]
            if set(cells) <= {0, 1} or (mirrored and not any(cells[::4])):
                raise InputError(
                    "these three rows of three numbers may be an adjacency matrix; give"
                    " --format matrix, or --format edgelist for edges with weights"
                )
    return _from_unnamed_edges(rows, weights)


def _rectangle(rows: list[Any], numeric: bool) -> Any:
    try:
        return np.array(rows, np.float64 if numeric else object)
    except (TypeError, ValueError):
        raise InputError("the rows must have one length, and a matrix's must be numbers") from None


def from_records(names: Sequence[str], rows: Sequence[Any], weights: Weighting | None) -> Graph:
    """Rows whose fields have names, as from pandas' ``itertuples`` and ``to_records``."""
    table = record_columns(names, rows)
    try:
        return frames.from_table(table, None, weights=weights)
    except InputError:
        # An edge of the caller's own class has its ends first, whatever they are called.
        from_pandas = len(table) < len(names) or type(rows[0]).__name__ == "Pandas"
        if from_pandas or len(names) > 3 or (weights and weights.name is not None):
            raise
    return _from_unnamed_edges(rows, weights)


def record_columns(names: Sequence[str], rows: Sequence[Any]) -> dict[str, list[Any]]:
    """The fields as columns, without the index that pandas puts first."""
    skip = len(names) > 2 and names[0] == ("Index" if hasattr(rows[0], "_fields") else "index")
    # pandas renames a column to _k if its name is a number or a keyword, such as "from".
    titles = [name[1:] if name[0] == "_" and name[1:].isdigit() else name for name in names]
    if "to" in titles and len(renamed := [i for i, t in enumerate(titles) if t.isdigit()]) == 1:
        titles[renamed[0]] = "from"
    return {title: [row[i] for row in rows] for i, title in enumerate(titles) if i >= skip}


def _are_neighbour_lists(rows: list[Any]) -> bool:
    """Whether row i lists j exactly where row j lists i, as igraph's ``get_adjlist()`` does."""
    if not all(
        isinstance(row, list | set | np.ndarray) and getattr(row, "ndim", 1) == 1 for row in rows
    ):
        return False
    if not all(isinstance(x, int | np.integer) and 0 <= x < len(rows) for row in rows for x in row):
        return False
    widths = np.fromiter(map(len, rows), np.int64)
    u, v = np.arange(len(rows)).repeat(widths), np.fromiter(chain.from_iterable(rows), np.int64)
    if widths.min() == widths.max() and np.any(u == v):
        return False
    if len(rows) == 2 and widths.tolist() == [2, 2]:
        return False
    return adjacency.one_way_arc(u, v) is None


def _from_unnamed_edges(rows: Sequence[Any], weights: Weighting | None) -> Graph:
    """Triples may also be triangles, or the (row number, node, node) of ``itertuples``."""
    top = rows[: plausibility.SAMPLE]
    triples = all(isinstance(row, tuple | list) and len(row) == 3 for row in top)
    if not triples or len(top) < 2 or any(type(row[1]) is not type(row[2]) for row in top):
        return _from_edges(rows, weights)
    sample = frames.sample_of([""] * 3, list(zip(*top, strict=True)))
    columns, notices = [sample[i] for i in range(3)], []
    remedy = "or give --format edgelist if the first two items are the ends"
    if not weights and len(top) >= 12 and plausibility.are_cells(sample.top, columns):
        raise InputError(f"the triples may be triangles; give --format cells if so, {remedy}")
    if all(type(row[0]) is int and row[0] == i for i, row in enumerate(top)):
        doubt = "the triples begin with 0, 1, 2, ..., which may be row numbers"
        # As edges they would name each node's parent, and so no node far beyond their number.
        strays = columns[1].span[1] > len(rows) + 1 and plausibility.overlap(*columns[1:]) > 0
        rival = not weights and (1, 2) in plausibility.rivals(columns)
        if isinstance(top[0][1], str) or rival or (strays and len(columns[1].values) > 1):
            raise InputError(f"{doubt}; leave those out, {remedy}")
        if any(row[1] != i + 1 for i, row in enumerate(top[:-1])):
            notices.append(f"{doubt}, but the first two items were read as the ends")
    return _from_edges(rows, weights, notices)


def _from_edge_view(view: Any, weights: Weighting | None) -> Graph:
    """A view of NetworkX has a multigraph's key before the data, and that is no weight."""
    if weights and weights.values is None and hasattr(view, "data"):
        view = view.data()
    has_data = getattr(view, "_data", False) is not False
    rows = [(*edge[:2], edge[-1]) if weights and has_data else edge[:2] for edge in view]
    return _from_edges(rows, weights)


def _from_edges(
    rows: Sequence[Any], weights: Weighting | None, notices: Iterable[str] = ()
) -> Graph:
    u, v, data, weighted = [], [], [], False
    for i, edge in enumerate(rows):
        if type(edge) is not tuple or len(edge) != 2:
            edge = _checked_edge(i, edge)
            weighted = weighted or (len(edge) == 3 and _is_weighted(edge[2]))
        u.append(edge[0])
        v.append(edge[1])
        if weights:
            data.append(edge[2] if len(edge) == 3 else None)
    found = weights.among(data) if weights else None
    return builders.from_labelled_ends(u, v, [*notices, *ignored(weights=weighted)], weights=found)


def _checked_edge(i: int, edge: Any) -> tuple[Any, ...]:
    listed = isinstance(edge, Sequence | Set) or getattr(edge, "ndim", 0) > 0
    if not listed or isinstance(edge, str | bytes):
        raise InputError(f"edge {i} must be a pair of nodes, not {edge!r:.60}")
    if not 2 <= len(edge) <= 3:
        raise InputError(
            f"edge {i} must be a pair of nodes, not {edge!r:.60}; for rows that are no edges give"
            " --format adjlist (node i's neighbours), --format edge_index or --format cells"
        )
    if len(edge) == 3 and isinstance(edge, Set):
        raise InputError(f"edge {i} is a set of three nodes, not a pair")
    return tuple(edge)
