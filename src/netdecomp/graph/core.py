"""The graph that every algorithm takes."""

from __future__ import annotations

import hashlib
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
VALUES_IGNORED = "edge weights were ignored: every stored entry is an edge"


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
    weights
        A finite float64 for each entry of `indices`, the same in both directions of an edge.
        None unless weights were asked for.

    Raises
    ------
    InputError
        If the arrays have a loop, a repeated or unsorted neighbour, or an edge or a weight in
        one direction only.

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
    weights: Array | None

    def __init__(
        self,
        indptr: Any,
        indices: Any,
        labels: Any = None,
        notices: Iterable[str] = (),
        coordinates: Any = None,
        weights: Any = None,
    ) -> None:
        indptr, indices = adjacency.checked_rows(indptr, indices)
        adjacency.check_simple(indptr, indices)
        n = len(indptr) - 1
        labels = None if labels is None else _checked_labels(labels, n)
        coordinates = None if coordinates is None else _checked_coordinates(coordinates, n)
        weights = None if weights is None else _checked_weights(weights, indptr, indices)
        vars(self).update(vars(trusted(indptr, indices, labels, notices, coordinates, weights)))

    @classmethod
    def from_edges(
        cls, n: int, edges: Any, weights: Any = None, parallel_edges: str = "min"
    ) -> Graph:
        """The graph on the nodes 0..n-1 with the given edges.

        Parameters
        ----------
        n : int
            The number of nodes.
        edges : array_like
            Pairs of node indices, of shape (m, 2). Loops are dropped and duplicates merged.
        weights : array_like, optional
            A number for each pair.
        parallel_edges : {"min", "sum", "max"}
            The weight of an edge that is given several times.

        Returns
        -------
        Graph

        Raises
        ------
        InputError
            If an index is out of range, or a weight is missing or not finite.

        Examples
        --------
        >>> Graph.from_edges(4, [(0, 1), (1, 0), (1, 2)])
        <Graph: 4 nodes, 2 edges>
        >>> Graph.from_edges(3, [(0, 1), (1, 0), (1, 2)], [5, 4, 7]).edge_weights().tolist()
        [4.0, 7.0]
        """
        from .hints import keywords
        from .weights import check_weighting, weighted

        with keywords():
            asked = check_weighting(weights, parallel_edges)
        if asked and asked.values is None:
            raise InputError(f"weights must be a number for each edge, not {weights!r:.40}")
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
        u, v = pairs.astype(np.int32).T if asked else pairs.T
        graph = assemble(adjacency.from_pairs(n, u, v))
        return weighted(graph, u, v, asked.of(asked.values)) if asked else graph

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
        """The greatest number of neighbours of a node, Δ."""
        return int(np.diff(self.indptr).max(initial=0))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the edges and labels that ties a result to its graph."""
        sums = fingerprint.partial_sums(0, self.indptr, self.indices, self.labels)
        return fingerprint.combine(self.n, self.m, [sums], self.labels)

    @cached_property
    def weights_digest(self) -> str | None:
        """A digest of `weights`, which `fingerprint` leaves out; None where there are none."""
        if self.weights is None:
            return None
        return hashlib.sha256(self.weights.astype("<f8", copy=False).data).hexdigest()[:32]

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

    def edge_weights(self) -> Array | None:
        """The weight of each row of `edges`; None where there are no weights."""
        if self.weights is None:
            return None
        forward: Array = self.weights[adjacency.tails(self.indptr) < self.indices]
        return forward

    def to_scipy(self, weights: bool = True) -> Any:
        """The adjacency matrix as a SciPy ``csr_array`` by node index.

        Its entries are the edges' weights. They are ones if the graph has no weights, or if
        `weights` is False.
        """
        from scipy.sparse import csr_array

        offsets = self.indptr.astype(np.int32 if len(self.indices) < 2**31 else np.int64)
        given = self.weights if weights else None
        entries = np.ones(len(self.indices)) if given is None else given.copy()
        return csr_array((entries, self.indices.copy(), offsets), shape=(self.n, self.n))

    def to_networkx(self) -> Any:
        """A NetworkX graph on the labels, with coordinates as ``pos`` and weights as ``weight``."""
        try:
            import networkx
        except ImportError:
            raise MissingExtraError.for_feature("to_networkx", "networkx", "all") from None
        result = networkx.Graph()
        result.add_nodes_from(self.labels.tolist())
        pairs, weights = self.labels[self.edges()].tolist(), self.edge_weights()
        if weights is None:
            result.add_edges_from(pairs)
        else:
            triples = zip(pairs, weights.tolist(), strict=True)
            result.add_weighted_edges_from((u, v, weight) for (u, v), weight in triples)
        if self.coordinates is not None:
            known = ~np.isnan(self.coordinates).any(axis=1)
            points = self.coordinates[known].tolist()
            for label, point in zip(self.labels[known].tolist(), points, strict=True):
                result.nodes[label]["pos"] = tuple(point)
        return result

    def __repr__(self) -> str:
        edges = counted(self.m, "edge" if self.weights is None else "weighted edge")
        return f"<Graph: {counted(self.n, 'node')}, {edges}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # A plain pickle or deep copy would come back with writable arrays.
        parts = self.indptr, self.indices, self.labels, self.notices, self.coordinates
        return trusted, parts if self.weights is None else (*parts, self.weights)


def trusted(
    indptr: Array,
    indices: Array,
    labels: Array | None = None,
    notices: Iterable[str] = (),
    coordinates: Array | None = None,
    weights: Array | None = None,
) -> Graph:
    """A `Graph` of arrays that netdecomp built itself, taken over with no check or copy."""
    graph = object.__new__(Graph)
    vars(graph).update(
        indptr=_frozen(indptr, np.int64),
        indices=_frozen(indices, np.int32),
        labels=_frozen(np.arange(len(indptr) - 1, dtype=np.int64) if labels is None else labels),
        notices=tuple(notices),
        coordinates=None if coordinates is None else _frozen(coordinates, np.float64),
        weights=None if weights is None else _frozen(weights, np.float64),
    )
    return graph


def with_notices(graph: Graph, notices: Iterable[str]) -> Graph:
    """The same graph with other notices."""
    said = dict.fromkeys(notices)
    return trusted(
        graph.indptr, graph.indices, graph.labels, said, graph.coordinates, graph.weights
    )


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


def _checked_weights(weights: Any, indptr: Int64s, indices: Int32s) -> Array:
    try:
        values: Array = np.array(weights, dtype=np.float64) + 0.0  # no -0.0
    except (TypeError, ValueError, OverflowError):
        values = np.empty((0, 0))
    if values.shape != indices.shape:
        raise InputError(f"weights must be {len(indices):,} numbers, one for each entry of indices")
    reverse = values[np.argsort(indices, kind="stable")]
    for i in np.flatnonzero(~np.isfinite(values) | (values != reverse))[:1]:
        edge = f"the edge between the node indices {adjacency.tails(indptr)[i]} and {indices[i]}"
        raise InputError(
            f"{edge} needs one finite weight in both directions, not {values[i]} and {reverse[i]}"
        )
    return values


def _checked_coordinates(coordinates: Any, n: int) -> Array:
    try:
        points = np.array(coordinates, dtype=np.float64)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape != (n, 2):
        raise InputError(f"coordinates must be a ({n}, 2) array of numbers")
    return points
