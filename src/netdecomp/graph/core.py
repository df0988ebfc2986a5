"""The graph that every algorithm takes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._runtime.checks import integer
from .._runtime.types import Array, Int32s, Int64s
from ..errors import InputError, MissingExtraError
from . import adjacency, fingerprint
from .labels import LabelIndex, sort_labels

DIRECTIONS_IGNORED = "edge directions were ignored"
WEIGHTS_IGNORED = "edge weights were ignored"


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Graph:
    """A simple undirected graph in symmetric CSR form; read-only.

    `read_graph`, `as_graph` and `Graph.from_edges` are the usual ways to get one. The
    constructor takes your own CSR arrays, which it copies and checks in full.

    Attributes
    ----------
    indptr, indices
        The neighbours of node index v are ``indices[indptr[v]:indptr[v + 1]]``, ascending.
    labels
        The user's name for each node index, sorted: an int64 array, or else an object array.
    notices
        What was dropped or merged on the way in, as sentences.
    coordinates
        An (n, 2) float array, where the input gave positions; NaN for a node that has none.

    Examples
    --------
    >>> G = Graph([0, 1, 3, 4], [1, 0, 2, 1], ["a", "b", "c"])
    >>> G
    <Graph: 3 nodes, 2 edges>
    >>> G.neighbors(G.index("b")).tolist()
    [0, 2]
    """

    indptr: Int64s
    indices: Int32s
    labels: Array
    notices: tuple[str, ...]
    coordinates: Array | None

    def __init__(
        self,
        indptr: Any,
        indices: Any,
        labels: Any = None,
        notices: Iterable[str] = (),
        coordinates: Any = None,
    ) -> None:
        indptr, indices = adjacency.checked_rows(indptr, indices)
        adjacency.check_simple(indptr, indices)
        n = len(indptr) - 1
        labels = None if labels is None else _checked_labels(labels, n)
        coordinates = None if coordinates is None else _checked_coordinates(coordinates, n)
        vars(self).update(vars(trusted(indptr, indices, labels, notices, coordinates)))

    @classmethod
    def from_edges(cls, n: int, edges: Any) -> Graph:
        """The graph on nodes 0..n-1 with the (m, 2) index pairs `edges`.

        Examples
        --------
        >>> Graph.from_edges(4, [(0, 1), (1, 0), (1, 2)])
        <Graph: 4 nodes, 2 edges>
        """
        n = integer("n", n, least=0)
        adjacency.check_node_count(n)
        try:
            pairs = np.asarray(edges if hasattr(edges, "__array__") else list(edges))
        except (TypeError, ValueError):
            raise InputError("edges must be pairs of node indices") from None
        if not pairs.size:
            pairs = np.empty((0, 2), np.int64)
        if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
            raise InputError(
                f"edges must be an (m, 2) array of integers, not {pairs.shape} of {pairs.dtype}"
            )
        adjacency.check_range("edges", pairs, n)
        return assemble(adjacency.from_pairs(n, pairs[:, 0], pairs[:, 1]))

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.indptr) - 1

    @property
    def m(self) -> int:
        """The number of edges."""
        return len(self.indices) // 2

    @cached_property
    def max_degree(self) -> int:
        """Δ."""
        return int(np.diff(self.indptr).max(initial=0))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the edges and labels that ties a result to its graph."""
        sums = fingerprint.partial_sums(0, self.indptr, self.indices, self.labels)
        return fingerprint.combine(self.n, self.m, [sums], self.labels)

    @cached_property
    def _index(self) -> LabelIndex:
        return LabelIndex(self.labels)

    def index(self, label: Any) -> int:
        """The node index of `label`."""
        return self._index(label)

    def neighbors(self, v: int) -> Int32s:
        """The neighbours of node index `v`, ascending."""
        if not 0 <= v < self.n:
            raise InputError(f"node index {v} is out of range for {self.n:,} nodes")
        return self.indices[self.indptr[v] : self.indptr[v + 1]]

    def edges(self) -> Int32s:
        """Each edge once, as an (m, 2) array of node indices u < v, ascending."""
        tails = adjacency.tails(self.indptr)
        forward = tails < self.indices
        return np.stack([tails[forward], self.indices[forward]], axis=1)

    def to_scipy(self) -> Any:
        """The adjacency matrix as a SciPy ``csr_array`` of ones, by node index."""
        from scipy.sparse import csr_array

        offsets = self.indptr.astype(np.int32 if len(self.indices) < 2**31 else np.int64)
        ones = np.ones(len(self.indices))
        return csr_array((ones, self.indices.copy(), offsets), shape=(self.n, self.n))

    def to_networkx(self) -> Any:
        """A NetworkX graph on the labels, with ``pos`` where there are coordinates."""
        try:
            import networkx
        except ImportError:
            raise MissingExtraError.for_feature("to_networkx", "networkx", "all") from None
        result = networkx.Graph()
        result.add_nodes_from(self.labels.tolist())
        result.add_edges_from(self.labels[self.edges()].tolist())
        if self.coordinates is not None:
            known = ~np.isnan(self.coordinates).any(axis=1)
            points = self.coordinates[known].tolist()
            for label, point in zip(self.labels[known].tolist(), points, strict=True):
                result.nodes[label]["pos"] = tuple(point)
        return result

    def __repr__(self) -> str:
        return f"<Graph: {counted(self.n, 'node')}, {counted(self.m, 'edge')}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # A plain pickle or deep copy would come back with writable arrays.
        return trusted, (self.indptr, self.indices, self.labels, self.notices, self.coordinates)


def trusted(
    indptr: Array,
    indices: Array,
    labels: Array | None = None,
    notices: Iterable[str] = (),
    coordinates: Array | None = None,
) -> Graph:
    """A `Graph` of arrays that netdecomp built itself, taken over with no check or copy."""
    graph = object.__new__(Graph)
    vars(graph).update(
        indptr=_frozen(indptr, np.int64),
        indices=_frozen(indices, np.int32),
        labels=_frozen(np.arange(len(indptr) - 1, dtype=np.int64) if labels is None else labels),
        notices=tuple(notices),
        coordinates=None if coordinates is None else _frozen(coordinates, np.float64),
    )
    return graph


def assemble(
    rows: adjacency.Adjacency,
    labels: Array | None = None,
    notices: Iterable[str] = (),
    coordinates: Array | None = None,
) -> Graph:
    """The `Graph` of `rows`, with notices of what they left out."""
    said = list(notices)
    if rows.one_way:
        said.append(DIRECTIONS_IGNORED)
    said += simplification_notices(rows.loops, rows.duplicates)
    return trusted(rows.indptr, rows.indices, labels, dict.fromkeys(said), coordinates)


def ignored(directions: bool = False, weights: bool = False) -> list[str]:
    """The notices for what the input has and a `Graph` does not."""
    return [DIRECTIONS_IGNORED] * directions + [WEIGHTS_IGNORED] * weights


def simplification_notices(loops: int, duplicates: int) -> list[str]:
    events = (loops, "self-loop", "dropped"), (duplicates, "duplicate or reverse edge", "merged")
    return [
        f"{counted(count, noun)} {'was' if count == 1 else 'were'} {fate}"
        for count, noun, fate in events
        if count
    ]


def counted(count: int, noun: str) -> str:
    """Such as "1 node" or "1,024 nodes"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _frozen(array: Array, dtype: Any = None) -> Array:
    owner = np.ascontiguousarray(array, dtype)
    owner.flags.writeable = False
    return owner.view()  # unlike its owner, a view cannot be made writable again


def _checked_labels(labels: Any, n: int) -> Array:
    try:
        given = labels.tolist() if isinstance(labels, np.ndarray) else list(labels)
        distinct = len(set(given))
    except TypeError:
        raise InputError("labels must be a flat sequence of hashable values") from None
    if len(given) != n:
        raise InputError(f"there are {len(given):,} labels for {n:,} nodes")
    ordered, place = sort_labels(given)
    if distinct != n or not np.array_equal(place, np.arange(n)):
        raise InputError("labels must be distinct and sorted; as_graph sorts them for you")
    return ordered


def _checked_coordinates(coordinates: Any, n: int) -> Array:
    try:
        points = np.array(coordinates, dtype=np.float64)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape != (n, 2):
        raise InputError(f"coordinates must be a ({n}, 2) array of numbers")
    return points
