"""The colours that each node may take in a list colouring."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import chain
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from ..._runtime.types import Int64s
from ...errors import InputError
from ...graph import Graph

Lists: TypeAlias = Mapping[Any, Iterable[int]] | Iterable[Iterable[int]]
MAX_COLOR = 2**63 - 1


def node_name(graph: Graph, v: int) -> str:
    """Node index `v` as an error names it."""
    return repr(graph.labels[v : v + 1].tolist()[0])


def check_lists(graph: Graph, lists: Lists) -> tuple[Int64s, Int64s]:
    """The caller's ``lists=`` in CSR form by node index, each list ascending and distinct."""
    sizes, colors = _flatten(graph, lists)
    owner = np.repeat(np.arange(graph.n), sizes)
    same_list = owner[1:] == owner[:-1]
    if np.any(same_list & (colors[1:] <= colors[:-1])):
        colors = colors[np.lexsort((colors, owner))]
        fresh = np.concatenate([[True], ~same_list | (colors[1:] != colors[:-1])])
        colors, sizes = colors[fresh], np.bincount(owner[fresh], minlength=graph.n)
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64), colors


def check_list_sizes(graph: Graph, indptr: Int64s, degrees: Int64s, power: int) -> None:
    """Refuse lists that are not longer than `degrees`, the degrees in the graph's `power`."""
    sizes = np.diff(indptr)
    short = np.flatnonzero(sizes <= degrees)
    if len(short):
        v = int(short[0])
        rivals = "neighbours" if power == 1 else f"other nodes within distance {power}"
        more = f"; {len(short):,} lists are too short in all" if len(short) > 1 else ""
        raise InputError(
            f"the list of node {node_name(graph, v)} is too short: it needs {degrees[v] + 1}"
            f" distinct colours, one more than its {rivals}, and has {sizes[v]}{more}"
        )


def _flatten(graph: Graph, lists: Any) -> tuple[Int64s, Int64s]:
    """Each list's length, and all colours in one array."""
    is_table = isinstance(lists, np.ndarray) and lists.ndim == 2 and lists.dtype.kind == "i"
    if is_table and len(lists) == graph.n and lists.min(initial=0) >= 0:
        return np.full(graph.n, lists.shape[1]), lists.astype(np.int64).ravel()
    rows = _rows(graph, lists)
    flat = list(chain.from_iterable(rows))
    integers = all(kind is not bool and issubclass(kind, Integral) for kind in set(map(type, flat)))
    if not integers or min(flat, default=0) < 0 or max(flat, default=0) > MAX_COLOR:
        v, color = next((v, c) for v, row in enumerate(rows) for c in row if not _is_color(c))
        raise InputError(
            "colours must be non-negative integers of at most 63 bits, but the list of node"
            f" {node_name(graph, v)} has {color!r}"
        )
    return np.array(list(map(len, rows)), np.int64), np.array(flat, np.int64)


def _is_color(value: object) -> bool:
    integer = isinstance(value, Integral) and not isinstance(value, bool)
    return integer and 0 <= int(value) <= MAX_COLOR  # type: ignore[call-overload]


def _rows(graph: Graph, lists: Any) -> list[tuple[Any, ...]]:
    if isinstance(lists, Mapping) or hasattr(lists, "to_dict"):  # a pandas Series is by label
        lists = _by_index(graph, lists)
    if not _is_collection(lists):
        raise InputError(
            "lists must map each node to its colours, or be a sequence of lists by node index,"
            f" not {type(lists).__name__}"
        )
    rows = list(lists)
    if len(rows) != graph.n:
        raise InputError(f"lists has {len(rows)} entries, but the graph has {graph.n} nodes")
    for v, row in enumerate(rows):
        if not _is_collection(row):
            raise InputError(
                f"the list of node {node_name(graph, v)} must be a collection of colours,"
                f" not {row!r}"
            )
    return list(map(tuple, rows))


def _by_index(graph: Graph, lists: Any) -> list[Any]:
    rows = []
    for label in graph.labels.tolist():
        try:
            rows.append(lists[label])
        except KeyError:
            raise InputError(f"lists has no entry for node {label!r}") from None
    return rows


def _is_collection(value: object) -> bool:
    iterable = hasattr(value, "__iter__") and getattr(value, "ndim", 1) > 0
    return iterable and not isinstance(value, str | bytes)
