"""Other libraries' graphs as a `Graph`. They are recognised by type, and never imported."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from .._runtime.types import Array
from . import builders, matrices
from .core import Graph, ignored
from .weights import EdgeWeights, Weighting, no_weights


def kinds(source: Any) -> set[tuple[str, str]]:
    """The package and the name of each class that `source` is an instance of."""
    return {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(source).__mro__}


def _index_pairs(pairs: Iterable[Iterable[int]]) -> tuple[Array, Array]:
    flat = np.fromiter(chain.from_iterable(pairs), np.int64)
    return flat[::2], flat[1::2]


def _from_networkx(source: Any, weights: Weighting | None) -> Graph:
    position = {node: i for i, node in enumerate(source)}
    flat: list[int] = []
    data = []
    for u, v, attributes in source.edges(data=True):
        flat += position[u], position[v]
        data.append(attributes)
    both = np.array(flat, dtype=np.int64)
    points = builders.coordinates([attributes for _, attributes in source.nodes(data=True)])
    notices = ignored(source.is_directed(), any("weight" in attributes for attributes in data))
    found = weights.among(data) if weights else None
    return builders.from_named_nodes(position, both[::2], both[1::2], notices, points, False, found)


def _from_igraph(source: Any, weights: Weighting | None) -> Graph:
    notices = ignored(source.is_directed(), source.is_weighted())
    attributes = source.vs.attributes()
    key = next((key for key in ("name", "_nx_name") if key in attributes), None)
    names = _names_or(range(source.vcount()), source.vs[key] if key else [], notices)
    axes = {a: source.vs[a] for a in attributes if a.lower() in builders.POSITION_KEYS}
    nodes = [dict(zip(axes, values, strict=True)) for values in zip(*axes.values(), strict=True)]
    u, v = _index_pairs(source.get_edgelist())
    found = None
    if weights and weights.values is None and len(u):
        found = weights.of(source.es[weights.attribute(source.es.attributes())])
    elif weights:
        found = weights.among([])
    points = builders.coordinates(nodes)
    return builders.from_named_nodes(names, u, v, notices, points, False, found)


def _names_or(indices: Sequence[int], names: Sequence[Any], notices: list[str]) -> Sequence[Any]:
    """The nodes' names, if they can serve as labels."""
    if all(name is None for name in names):
        return indices
    try:
        if len(set(names) - {None}) == len(indices):
            return names
    except TypeError:
        pass
    notices.append("the nodes' names are missing or repeated, so their indices are the labels")
    return indices


def _from_indexed(
    nodes: Iterable[int], pairs: Any, notices: list[str], weights: EdgeWeights | None
) -> Graph:
    """For libraries that number their nodes, and leave gaps where some were removed."""
    indices = np.sort(np.fromiter(nodes, np.int64))
    u, v = (np.searchsorted(indices, end) for end in _index_pairs(pairs))
    return builders.from_indices(indices, u, v, notices, weights=weights)


def _from_rustworkx(source: Any, weights: Weighting | None) -> Graph:
    payloads = source.edges()
    notices = ignored(
        hasattr(source, "in_degree"), any(isinstance(payload, int | float) for payload in payloads)
    )
    if weights and isinstance(name := weights.name, str):  # a payload may be any object
        payloads = [
            {name: getattr(payload, name)}
            if not isinstance(payload, Mapping) and hasattr(payload, name)
            else payload
            for payload in payloads
        ]
    found = weights.among(payloads) if weights else None
    return _from_indexed(source.node_indices(), source.edge_list(), notices, found)


def _from_networkit(source: Any, weights: Weighting | None) -> Graph:
    notices = ignored(source.isDirected(), source.isWeighted())
    if weights and weights.values is None and not source.isWeighted():
        raise no_weights("the NetworKit graph")
    found = weights.among([edge[2] for edge in source.iterEdgesWeights()]) if weights else None
    return _from_indexed(source.iterNodes(), source.iterEdges(), notices, found)


CONVERTERS: dict[tuple[str, str], Callable[[Any, Weighting | None], Graph]] = {
    ("networkx", "Graph"): _from_networkx,
    ("igraph", "Graph"): _from_igraph,
    ("rustworkx", "PyGraph"): _from_rustworkx,
    ("rustworkx", "PyDiGraph"): _from_rustworkx,
    ("networkit", "Graph"): _from_networkit,
    ("scipy", "sparray"): matrices.from_sparse,
    ("scipy", "spmatrix"): matrices.from_sparse,
}
