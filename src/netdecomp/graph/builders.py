"""Labelled edges as a `Graph`: the last step of every reader and converter."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from .._runtime.types import Array
from ..errors import InputError
from . import adjacency
from .core import Graph, assemble
from .labels import number_integers, sort_labels
from .weights import EdgeWeights, weighted

_AXES = [(x, y) for x in ("longitude", "lon", "lng", "long") for y in ("latitude", "lat")]
_AXES.append(("x", "y"))
POSITION_KEYS = frozenset(["pos", *chain.from_iterable(_AXES)])
"""The lower-case names of the node attributes that `coordinates` looks at."""


def from_indices(
    labels: Array,
    u: Array,
    v: Array,
    notices: Iterable[str] = (),
    points: Array | None = None,
    both_ways: bool = False,
    weights: EdgeWeights | None = None,
    threads: int | None = None,
) -> Graph:
    """The graph on the sorted `labels`, whose edges are positions among them.

    With `both_ways`, an edge is expected once in each direction.
    """
    rows = adjacency.from_ends(len(labels), u, v, both_ways, threads)
    return weighted(assemble(rows, labels, notices, points), u, v, weights, both_ways)


def from_named_nodes(
    names: Iterable[Any],
    u: Array,
    v: Array,
    notices: Iterable[str] = (),
    points: Array | None = None,
    both_ways: bool = False,
    weights: EdgeWeights | None = None,
) -> Graph:
    """Like `from_indices`, for distinct `names` in any order."""
    labels, place = sort_labels(names)
    points = None if points is None else points[np.argsort(place)]
    return from_indices(labels, place[u], place[v], notices, points, both_ways, weights)


def from_integer_ends(
    u: Array, v: Array, notices: Iterable[str] = (), weights: EdgeWeights | None = None
) -> Graph:
    """The graph whose nodes are the values in two int64 arrays."""
    labels, (u, v) = number_integers(u, v)
    return from_indices(labels, u, v, notices, weights=weights)


def from_labelled_ends(
    u: Sequence[Any],
    v: Sequence[Any],
    notices: Iterable[str] = (),
    nodes: Iterable[Any] = (),
    both_ways: bool = False,
    weights: EdgeWeights | None = None,
) -> Graph:
    """The graph whose nodes are the hashable values in two lists, and any further `nodes`."""
    everything = [*nodes, *u, *v]
    if len(set(map(type, everything))) > 1:
        # 1, 1.0 and True are one node. Which of them names it must not depend on the order.
        everything.sort(key=lambda label: (type(label) is not int, type(label).__name__))
    try:
        position = {label: i for i, label in enumerate(dict.fromkeys(everything))}
    except TypeError as error:
        raise InputError(f"a node's label must be hashable ({error})") from None
    tail, head = (np.fromiter(map(position.__getitem__, end), np.int64, len(end)) for end in (u, v))
    return from_named_nodes(position, tail, head, notices, both_ways=both_ways, weights=weights)


def coordinates(attributes: Sequence[Mapping[Any, Any]]) -> Array | None:
    """Each node's position from its attributes, NaN where it has none; None if no node has.

    ``pos`` comes first, then longitude and latitude, then x and y, in any letter case.
    """
    keys = {key.lower(): key for key in sorted(_text_keys(attributes))}
    candidates: list[tuple[str, ...]] = [(keys["pos"],)] if "pos" in keys else []
    for x, y in _AXES:
        if x in keys and y in keys:
            candidates.append((keys[x], keys[y]))
    for names in candidates:
        points = np.array([_point([node.get(name) for name in names]) for node in attributes])
        points[~np.isfinite(points).all(axis=1)] = np.nan
        if not np.isnan(points).all():
            return points
    return None


def _text_keys(attributes: Iterable[Mapping[Any, Any]]) -> Iterable[str]:
    return (key for key in set(chain.from_iterable(attributes)) if isinstance(key, str))


def _point(values: Any) -> tuple[float, float]:
    if len(values) == 1:  # "pos": a sequence, or Graphviz's "x,y"
        values = values[0].rstrip("!").split(",") if isinstance(values[0], str) else values[0]
    with suppress(TypeError, ValueError, LookupError, OverflowError):
        return float(values[0]), float(values[1])
    return np.nan, np.nan
