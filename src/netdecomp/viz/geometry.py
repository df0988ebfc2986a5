"""Measures of a drawing that decide how large things are drawn."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from .._runtime.types import Array
from ..graph import Graph

_SAMPLE = 2_000
_AROUND = 16  # the nearest nodes that make up the surroundings of a node
_HIDING_HOPS = 4


class Geometry:
    """A graph with a position for each node.

    On a map, a degree of longitude is shorter than one of latitude by the factor `squeeze`.
    `points` and all measures have their x multiplied by it, so that they are true to scale.
    `shown` tells which nodes are in view.
    """

    def __init__(self, graph: Graph, points: Array, squeeze: float = 1.0) -> None:
        self.graph, self.edges, self.squeeze = graph, graph.edges(), squeeze
        self.points = points * (squeeze, 1.0)
        self.shown = np.ones(graph.n, np.bool_)
        self._sample = np.random.default_rng(0).permutation(graph.n)[:_SAMPLE]

    def on_axes(self, points: Array) -> Array:
        """Points that are true to scale, in the caller's coordinates."""
        return points / (self.squeeze, 1.0)

    @cached_property
    def tree(self) -> Any:
        """A k-d tree of the distinct positions; it cannot split equal ones."""
        return KDTree(self.points[self.distinct], balanced_tree=False, compact_nodes=False)

    @cached_property
    def distinct(self) -> Array:
        """One node in view for each position."""
        nodes = np.flatnonzero(self.shown)
        return np.asarray(nodes[np.unique(self.points[nodes] @ (1, 1j), return_index=True)[1]])

    @cached_property
    def extent(self) -> float:
        """The longer side of the drawing."""
        return float(np.ptp(self.points, axis=0).max() or 1) if self.graph.n else 1.0

    @cached_property
    def spacing(self) -> float:
        """The usual distance from a node to the one nearest to it."""
        if len(self.distinct) < 2:
            return self.extent
        return float(np.median(self.tree.query(self.points[self._sample], k=2)[0][:, 1]))

    @property
    def room(self) -> float:
        """The width that a node may take. In a tangle some overlap, or all would be specks."""
        fair_share = self.extent / max(self.graph.n, 1) ** 0.5
        most = (1.15 if self.is_flat else 2.5) * self.spacing
        return float(np.clip(0.6 * fair_share, self.spacing, most))

    @cached_property
    def reach(self) -> Array:
        """For each node, the mean length of its edges, with those that leap far cut short."""
        length = np.hypot(*(self.points[self.edges[:, 0]] - self.points[self.edges[:, 1]]).T)
        length = length.clip(max=max(3 * self.spacing, self.extent / 25))
        total = np.bincount(self.edges.ravel(), np.repeat(length, 2), self.graph.n)
        degree = np.diff(self.graph.indptr)
        return np.where(total > 0, total / degree.clip(1), self.spacing)

    @cached_property
    def cell_reach(self) -> Array:
        """How far each node's cell extends. Between roads, cells must fill more than in a mesh."""
        if self._is_mesh or len(self.distinct) <= _AROUND:
            return self.reach
        around = self.tree.query(self.points, k=[_AROUND], workers=-1)[0][:, 0]
        return np.asarray(np.maximum(self.reach, around.clip(max=self.extent / 40)))

    @property
    def _is_mesh(self) -> bool:
        """Roads and other networks have many nodes of degree 1 or 2, and a mesh has few."""
        return bool(np.mean(np.diff(self.graph.indptr) <= 2) < 0.1)

    def one_side(self) -> Geometry | None:
        """Only the nodes of one side, if the drawing is a mesh in space that was flattened.

        The side is that of the middlemost node. A node is hidden if another is drawn close to it
        and lies many edges nearer to that node.
        """
        lengths = np.hypot(*(self.points[self.edges[:, 0]] - self.points[self.edges[:, 1]]).T)
        if self.graph.n <= _AROUND or not self._is_mesh or lengths.mean() > self.extent / 20:
            return None
        middle = np.hypot(*(self.points - self.points.mean(axis=0)).T).argmin()
        hops = csgraph.dijkstra(self.graph.to_scipy(weights=False), indices=middle, unweighted=True)
        gap, near = KDTree(self.points).query(self.points, k=_AROUND, workers=-1)
        in_front = (gap <= 1.5 * lengths.mean()) & (hops[near] < hops[:, None] - _HIDING_HOPS)
        side = Geometry(self.graph, self.on_axes(self.points), self.squeeze)
        side.shown = ~in_front.any(axis=1)
        side.reach = self.reach.clip(1.5 * lengths.mean())  # a steep edge is drawn short
        side._sample = side.distinct[:: 1 + self.graph.n // _SAMPLE]
        side.edges = self.edges[side.shown[self.edges].all(axis=1)]
        return side if len(side.distinct) > _AROUND else None

    @cached_property
    def is_flat(self) -> bool:
        """Whether the drawing is like a map: neighbours in the graph are near each other."""
        graph, count = self.graph, min(13, len(self.distinct))
        if count < 13 or len(self.distinct) < 0.98 * graph.n or not graph.m:
            return False
        ends = self.edges[np.random.default_rng(0).integers(graph.m, size=_SAMPLE)]
        tail, head = self.points[ends[:, 0]], self.points[ends[:, 1]]
        around = self.tree.query(tail, k=count)[0][:, -1]
        return bool(np.mean(np.hypot(*(tail - head).T) <= around) > 0.85)

    def limits(self) -> tuple[Array, Array]:
        """The lower left and upper right corners of the picture."""
        if not self.graph.n:
            return np.zeros(2), np.array([1, 0.3])
        margin = min(0.7 * self.reach.max(), 2 * self.spacing)
        margin = np.clip(margin, 0.015 * self.extent, 0.1 * self.extent)
        return self.points.min(axis=0) - margin, self.points.max(axis=0) + margin


def broken_line(points: Array, pairs: Array) -> Array:
    """Segments as the x and y of one line with gaps, which draws far sooner than many lines."""
    line = np.full((len(pairs), 3, 2), np.nan)
    line[:, :2] = points[pairs]
    return line.reshape(-1, 2).T
