"""`Decomposition.from_clusters`: trees and colours for someone else's clusters."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from .._runtime.threads import Workers
from .._runtime.types import Array
from ..engines.clusters.coloring import color_clusters
from ..engines.clusters.level import Level
from ..engines.clusters.steiner import pieces_of, steiner_trees
from ..errors import InputError
from ..graph import Graph
from ..graph.convert import as_graph
from ..graph.labels import sort_labels
from ..result import Decomposition


def from_clusters(
    G: Any, cluster: Any, color: Any, split: bool, threads: int | None
) -> Decomposition:
    with Workers(threads) as workers:
        graph = as_graph(G)
        level, label = Level.unweighted(graph), _numbered(_by_node(graph, "cluster", cluster))
        colors = None if color is None else _colors(graph, _by_node(graph, "color", color))
        if split:
            piece, _ = pieces_of(level, label)
            label = _numbered(label.astype(np.int64) << 32 | piece)
        else:
            _check_reachable(graph, level, label)
        trees, radius = steiner_trees(graph, label, workers)
        if colors is None:
            colors, _, _ = color_clusters(graph, label, np.bincount(label), 1, workers)
    return Decomposition(
        labels=graph.labels,
        fingerprint=graph.fingerprint,
        params={"method": "given", "engine": "array", "power": 1},
        stats={},
        color=colors,
        cluster=label.view(np.int32),
        trees=trees,
        radius=radius,
    )


def _by_node(graph: Graph, name: str, given: Any) -> Array:
    """A value for each node index, from any of the forms that `from_clusters` takes."""
    if hasattr(given, "iloc") and given.ndim == 1:  # a pandas Series goes by label
        given = given.to_dict()
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{name} must be a sequence or a mapping, not a {type(given).__name__}")
    if isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind in "iu":
        values = given
    else:
        items = given if isinstance(given, Mapping) else list(given)
        if isinstance(items, list) and items and all(isinstance(item, Set) for item in items):
            items = _from_sets(name, items)
        if isinstance(items, Mapping):
            items = [items.get(label) for label in graph.labels.tolist()]
        values = np.fromiter(items, object, len(items))
    if len(values) != graph.n:
        raise InputError(f"{name} has {len(values):,} entries, but the graph has {graph.n:,} nodes")
    if values.dtype == object:
        for label, value in zip(graph.labels.tolist(), values, strict=True):
            if type(value).__hash__ is None:
                raise InputError(f"node {label!r} has a {type(value).__name__} as its {name}")
            if value is None or str(value == value) != "True":  # NaN and pandas' NA
                raise InputError(f"node {label!r} has no {name}")
    return values


def _from_sets(name: str, sets: list[Any]) -> dict[Any, int]:
    number_of: dict[Any, int] = {}
    for number, members in enumerate(sets):
        for label in members:
            if (earlier := number_of.setdefault(label, number)) != number:
                raise InputError(f"node {label!r} is in both {name} {earlier} and {name} {number}")
    return number_of


def _numbered(names: Array) -> Array:
    """Each name's rank among the distinct names."""
    if names.dtype != object:
        return np.unique(names, return_inverse=True)[1].astype(np.uint32)
    distinct = list(dict.fromkeys(names))
    rank = dict(zip(distinct, sort_labels(distinct)[1].tolist(), strict=True))
    return np.array([rank[name] for name in names], np.uint32)


def _colors(graph: Graph, values: Array) -> Array:
    most = max(graph.n, 2**16)
    for label, value in zip(graph.labels.tolist(), values.tolist(), strict=True):
        if not isinstance(value, int | np.integer | float) or value % 1 or not 0 <= value <= most:
            raise InputError(f"node {label!r} has color {value!r}, not an integer in 0..{most}")
    return values.astype(np.int32)


def _check_reachable(graph: Graph, level: Level, label: Array) -> None:
    """Each cluster lies in one component of the graph, or it could have no tree."""
    component, _ = pieces_of(level, np.zeros(graph.n, np.uint32))
    member = np.unique(label, return_index=True)[1][label]
    for v in np.flatnonzero(component != component[member])[:1]:
        first, second = graph.labels[[member[v], v]].tolist()
        raise InputError(
            f"nodes {first!r} and {second!r} are in one cluster, but no path joins them, so it can"
            " have no tree; split=True makes each connected piece a cluster"
        )
