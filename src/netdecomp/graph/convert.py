"""Other libraries' graphs as a `Graph`. They are recognised by type, and never imported."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from itertools import chain
from numbers import Real
from typing import Any, cast

import numpy as np

from .._runtime.types import Array
from ..errors import InputError
from . import Graph, builders, frames
from .columns import check_columns
from .core import ignored


def as_graph(source: Any, *, columns: Sequence[str | int] | str | None = None) -> Graph:
    """`source` as a `Graph`: simple and undirected, with its nodes in sorted label order.

    Directions and weights are ignored, loops dropped and duplicates merged; `Graph.notices`
    says which of that happened.

    Parameters
    ----------
    source
        A NetworkX, igraph, rustworkx or NetworKit graph; a SciPy sparse matrix, in which every
        stored entry is an edge; an (m, 2) array or any iterable of pairs; a pandas, Polars or
        Arrow table of edges, or a dict of its columns; a mapping from each node to its
        neighbours; or a file, open or by its path.
    columns
        A table's two columns of nodes, by name or by position from 1. By default their names
        tell, such as "source" and "target".

    Examples
    --------
    >>> G = as_graph([("b", "a"), ("a", "b"), ((0, 1), 7)])
    >>> G.labels.tolist(), G.m
    ([7, 'a', 'b', (0, 1)], 2)
    >>> G.notices
    ('1 duplicate or reverse edge was merged',)
    """
    if isinstance(source, Graph) and columns is None:
        return source
    if isinstance(source, str | os.PathLike | io.IOBase):
        from ..io import read_graph

        return read_graph(cast("Any", source), columns=columns)
    kinds = _kinds(source)
    if kinds & _TABLES or (isinstance(source, dict) and _is_table(source, columns)):
        return frames.from_table(source, check_columns(columns))
    if columns is not None:
        raise InputError(f"columns is for tables and files, not for a {type(source).__name__}")
    for kind, convert in _LIBRARIES.items():
        if kind in kinds:
            return convert(source)
    if isinstance(source, Mapping) and not isinstance(source, Set):  # NetworkX's G.edges is both
        return _from_neighbour_lists(source)
    if hasattr(source, "__array__") and getattr(source, "ndim", 0) > 0:
        return _from_array(source)
    if isinstance(source, Iterable) and not isinstance(source, bytes | bytearray | np.ndarray):
        return _from_pairs(source)
    raise InputError(
        f"cannot make a graph of a {type(source).__name__}; give a NetworkX, igraph, rustworkx or"
        " NetworKit graph, a sparse matrix, pairs of nodes, an edge table or an adjacency dict"
    )


def _kinds(source: Any) -> set[tuple[str, str]]:
    return {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(source).__mro__}


def _is_table(source: dict[Any, Any], columns: object) -> bool:
    if columns is None:
        return frames.is_dict_of_columns(source)
    return all(isinstance(c, Sequence) or getattr(c, "ndim", 0) for c in source.values())


def is_networkx(source: Any) -> bool:
    return ("networkx", "Graph") in _kinds(source)


def _index_pairs(pairs: Iterable[Iterable[int]]) -> tuple[Array, Array]:
    flat = np.fromiter(chain.from_iterable(pairs), np.int64)
    return flat[::2], flat[1::2]


def _from_networkx(source: Any) -> Graph:
    position = {node: i for i, node in enumerate(source)}
    weighted = False
    flat: list[int] = []
    for u, v, attributes in source.edges(data=True):
        flat += position[u], position[v]
        weighted = weighted or "weight" in attributes
    both = np.array(flat, dtype=np.int64)
    points = builders.coordinates([attributes for _, attributes in source.nodes(data=True)])
    notices = ignored(source.is_directed(), weighted)
    return builders.from_named_nodes(position, both[::2], both[1::2], notices, points)


def _from_igraph(source: Any) -> Graph:
    notices = ignored(source.is_directed(), source.is_weighted())
    attributes = source.vs.attributes()
    key = next((key for key in ("name", "_nx_name") if key in attributes), None)
    names = _names_or(range(source.vcount()), source.vs[key] if key else [], notices)
    axes = {a: source.vs[a] for a in attributes if a.lower() in builders.POSITION_KEYS}
    nodes = [dict(zip(axes, values, strict=True)) for values in zip(*axes.values(), strict=True)]
    u, v = _index_pairs(source.get_edgelist())
    return builders.from_named_nodes(names, u, v, notices, builders.coordinates(nodes))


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


def _from_indexed(nodes: Iterable[int], pairs: Any, notices: list[str]) -> Graph:
    """For libraries that number their nodes, and leave gaps where some were removed."""
    indices = np.sort(np.fromiter(nodes, np.int64))
    u, v = (np.searchsorted(indices, end) for end in _index_pairs(pairs))
    return builders.from_named_nodes(indices.tolist(), u, v, notices)


def _from_rustworkx(source: Any) -> Graph:
    weighted = any(isinstance(payload, int | float) for payload in source.edges())
    notices = ignored(hasattr(source, "in_degree"), weighted)
    return _from_indexed(source.node_indices(), source.edge_list(), notices)


def _from_networkit(source: Any) -> Graph:
    notices = ignored(source.isDirected(), source.isWeighted())
    return _from_indexed(source.iterNodes(), source.iterEdges(), notices)


def _from_neighbour_lists(source: Mapping[Any, Any]) -> Graph:
    u: list[Any] = []
    v: list[Any] = []
    weighted = False
    for node, neighbours in source.items():
        if isinstance(neighbours, str | bytes) or not isinstance(neighbours, Iterable):
            raise InputError(
                f"an adjacency dict maps each node to its neighbours, but {node!r} has"
                f" {neighbours!r}; put them in a list"
            )
        if isinstance(neighbours, Mapping) and not weighted:
            weighted = any(map(_is_weighted, neighbours.values()))
        v.extend(neighbours)
        u.extend([node] * (len(v) - len(u)))
    if _carry_weights(source, u, v):
        v, weighted = [pair[0] for pair in v], True
    return builders.from_labelled_ends(u, v, ignored(weights=weighted), source, both_ways=True)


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


def _from_pairs(source: Iterable[Any]) -> Graph:
    u, v, weighted = [], [], False
    if any(library == "networkx" and "Edge" in name for library, name in _kinds(source)):
        source = (edge[:2] for edge in source)  # a multigraph's key is no weight
    for i, edge in enumerate(source):
        if type(edge) is not tuple or len(edge) != 2:
            listed = isinstance(edge, Sequence | Set | np.ndarray)
            if not listed or isinstance(edge, str | bytes) or not 2 <= len(edge) <= 3:
                raise InputError(f"edge {i} must be a pair of nodes, not {edge!r:.60}")
            if len(edge) == 3 and isinstance(edge, Set):
                raise InputError(f"edge {i} is a set of three nodes, not a pair")
            edge = tuple(edge)
            weighted = weighted or (len(edge) == 3 and _is_weighted(edge[2]))
        u.append(edge[0])
        v.append(edge[1])
    if len(u) == 3 and _looks_like_a_matrix(source):
        raise InputError(_DENSE.format(shape=(3, 3)))
    return builders.from_labelled_ends(u, v, ignored(weights=weighted))


_DENSE = (
    "an array of edges must have shape (m, 2), not {shape}; for an adjacency matrix, give"
    " scipy.sparse.csr_array(matrix)"
)


def _looks_like_a_matrix(rows: Iterable[Any]) -> bool:
    """Three rows of three zeros and ones are no weighted edges."""
    cells = [cell for row in rows for cell in row]
    return len(cells) == 9 and all(isinstance(c, int | float) and c in (0, 1) for c in cells)


def _from_array(source: Any) -> Graph:
    if np.ma.is_masked(source):
        raise InputError("the array of edges has masked entries")
    array = np.asarray(source)
    if array.ndim == 1 and (array.dtype == object or array.dtype.names or not array.size):
        return _from_pairs(array.tolist())
    if array.ndim != 2 or array.shape[1] != 2:
        hint = "; for two rows of ends, give its transpose" if array.shape[:-1] == (2,) else ""
        if array.shape[1:] == (3,):
            hint += "; for edges with weights, give array[:, :2]"
        raise InputError(_DENSE.format(shape=array.shape) + hint)
    return frames.from_columns(array[:, 0], array[:, 1])


_TABLES = {
    ("pandas", "DataFrame"),
    ("polars", "DataFrame"),
    ("polars", "LazyFrame"),
    ("pyarrow", "Table"),
    ("pyarrow", "RecordBatch"),
}
_LIBRARIES: dict[tuple[str, str], Callable[[Any], Graph]] = {
    ("networkx", "Graph"): _from_networkx,
    ("igraph", "Graph"): _from_igraph,
    ("rustworkx", "PyGraph"): _from_rustworkx,
    ("rustworkx", "PyDiGraph"): _from_rustworkx,
    ("networkit", "Graph"): _from_networkit,
    ("scipy", "sparray"): builders.from_matrix,
    ("scipy", "spmatrix"): builders.from_matrix,
}
