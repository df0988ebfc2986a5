"""Positions for a graph that has none. The same graph always gets the same."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from .._runtime.progress import ProgressCallback, silent
from .._runtime.types import Array
from ..graph import Graph
from .extras import require

_KAMADA_KAWAI_NODES = 2_000  # it keeps several n × n matrices
_KAMADA_KAWAI_WORK = 6_000_000  # moves × nodes, up to which small graphs get more polish
_SPRING_NODES = 30_000
_SPRING_WORK = 30_000_000  # pairs of nodes that are near each other, over all rounds
_PIVOTS = 30
_STRAIGHT_PATH = 16
_GAP = 1.5
_ASPECT = 1.4


def layout(graph: Graph, progress: ProgressCallback = silent) -> Array:
    """An (n, 2) array in which nodes are about 1 apart, and components lie side by side."""
    if not graph.n:
        return np.empty((0, 2))
    matrix = graph.to_scipy(weights=False)
    _, component = csgraph.connected_components(matrix, directed=False)
    sizes = np.bincount(component)
    order = np.lexsort((component, -sizes[component]))
    sizes = -np.sort(-sizes)
    starts = np.cumsum(sizes) - sizes
    matrix = matrix[order][:, order]
    # One, two or three nodes are corners of a triangle; there may be millions of such components.
    corner = np.arange(graph.n) - np.repeat(starts, sizes)
    points = np.array([(0, 0), (1, 0), (0.5, 0.87)])[corner % 3]
    for start, size in zip(starts[sizes > 3].tolist(), sizes.tolist(), strict=False):
        progress("laying out the graph", start, graph.n)
        part = slice(start, start + size)
        points[part] = _connected_layout(matrix[part, part])
    points -= np.repeat(np.minimum.reduceat(points, starts), sizes, axis=0)
    points += np.repeat(_pack(np.maximum.reduceat(points, starts)), sizes, axis=0)
    return points[np.argsort(order)]


def _connected_layout(matrix: Any) -> Array:
    n = matrix.shape[0]
    edges = np.transpose(matrix.nonzero())
    edges = edges[edges[:, 0] < edges[:, 1]]
    degree = np.diff(matrix.indptr)
    if len(edges) == n - 1 and degree.max() <= 2:
        return _winding(_distances(matrix, int(degree.argmin())))
    points = _spread(_pivot_scaling(matrix))
    if n <= _SPRING_NODES:
        points = _relaxed(points, edges)
    points = _unit_edges(points, edges)
    # A dense component is a small knot; it gets the area of a grid with as many nodes.
    return _upright(points * max(1, math.sqrt(n / 12) / (points - points.mean(axis=0)).std()))


def _relaxed(points: Array, edges: Array) -> Array:
    """igraph's layout of a connected graph, starting from `points`."""
    n = len(points)
    network = require("igraph", "a picture of a graph without coordinates").Graph(n, edges.tolist())
    if len(edges) == n - 1 and n <= _KAMADA_KAWAI_NODES:  # scaling piles up a tree's branches
        centre = int(np.hypot(*(points - points.mean(axis=0)).T).argmin())
        points = np.array(network.layout_reingold_tilford_circular(root=[centre]).coords)
    points = points * (math.sqrt(n) / 2 / points.std())  # the scale at which igraph works
    if n <= _KAMADA_KAWAI_NODES:
        moves = max(10 * n, min(200 * n, _KAMADA_KAWAI_WORK // n))
        return np.array(
            network.layout_kamada_kawai(seed=(points / 2).tolist(), maxiter=moves).coords
        )
    work = 0
    with _seeded():
        for heat in np.linspace(math.sqrt(n) / 6, 0, 20, endpoint=False):
            # Each node repels all that are near, and a hub gathers thousands.
            work += int(_crowds(points / 2).sum())
            if work > _SPRING_WORK:
                break
            options = {"niter": 5, "start_temp": heat, "grid": True}
            found = network.layout_fruchterman_reingold(seed=points.tolist(), **options)
            points = np.array(found.coords)
    return points


def _crowds(points: Array) -> Array:
    """For each point, how many lie in its unit square."""
    _, square, count = np.unique(
        np.floor(points) @ (1, 1j), return_inverse=True, return_counts=True
    )
    return np.asarray(count[square])


def _spread(points: Array) -> Array:
    """Scaling throws a few nodes far out, and puts those with the same neighbours in one place."""
    points = points - np.median(points, axis=0)
    distance = np.hypot(*points.T)
    points *= np.minimum(1, 2 * np.quantile(distance, 0.9) / distance.clip(1e-12))[:, None]
    points = points * (math.sqrt(len(points)) / 2 / max(points.std(), 1e-3))
    along, around = np.random.default_rng(0).random((2, len(points)))
    shift = 0.6 * np.sqrt(_crowds(points) * along) * np.exp(2j * np.pi * around)
    return np.asarray(points + np.stack([shift.real, shift.imag], axis=1))


def _distances(matrix: Any, source: int) -> Array:
    return np.asarray(csgraph.dijkstra(matrix, indices=source, unweighted=True))


def _winding(place: Array) -> Array:
    """A path, folded into rows: as one line, a long one could not be seen."""
    width = max(_STRAIGHT_PATH, math.ceil(math.sqrt(1.5 * _ASPECT * len(place))))
    row, column = np.divmod(place, width)
    return np.stack([np.where(row % 2, width - 1 - column, column), -1.5 * row], axis=1)


def _pivot_scaling(matrix: Any) -> Array:
    """Classical scaling of the distances to a few far-apart nodes (Brandes and Pich).

    It unfolds the graph, which igraph's layouts do poorly from a random start.
    """
    n = matrix.shape[0]
    squares = np.empty((min(n, _PIVOTS), n))
    nearest = np.full(n, np.inf)
    for row in squares:
        row[:] = _distances(matrix, int(nearest.argmax())) ** 2
        np.minimum(nearest, row, out=nearest)
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(squares @ squares.T)
    return np.asarray(squares.T @ vectors[:, -2:] / values[-2:].clip(1e-9) ** 0.25)


def _unit_edges(points: Array, edges: Array) -> Array:
    length = np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T).mean()
    return np.asarray(points / (length or 1))


def _upright(points: Array) -> Array:
    """The points, turned so that their box is smallest, and wider than high."""
    sample = points[:: 1 + len(points) // 20_000] @ (1, 1j)
    turns = np.exp(1j * np.radians(np.arange(0, 90, 0.25)))
    boxes = turns[:, None] * sample
    width, height = np.ptp(boxes.real, axis=1), np.ptp(boxes.imag, axis=1)
    best = (width * height).argmin()
    turned = points @ (1, 1j) * turns[best] * (1j if height[best] > width[best] else 1)
    return np.stack([turned.real, turned.imag], axis=1)


def _pack(boxes: Array) -> Array:
    """The lower left corners of boxes. Where the first is a giant, the others go to its right."""
    boxes = boxes + _GAP
    (width, height), rest = boxes[0], boxes[1:].prod(axis=1).sum()
    if not 0 < rest < 2 * width * height:
        return _shelve(boxes, math.sqrt(_ASPECT * (width * height + rest)))
    return np.concatenate([[(-width, -height)], _shelve(boxes[1:], 1.2 * rest / height)])


def _shelve(boxes: Array, limit: float) -> Array:
    """The lower left corners of boxes that are set in rows of about `limit`, from the top."""
    limit = max(limit, boxes[:, 0].max())
    corners, x, top, row_height = [], 0.0, 0.0, 0.0
    for width, height in boxes.tolist():
        # A shelf that a much taller box began would be mostly empty.
        if x + width > limit or height < row_height / 3:
            x, top, row_height = 0.0, top - row_height, 0.0
        corners.append((x, top - height))
        x, row_height = x + width, max(row_height, height)
    return np.array(corners)


@contextmanager
def _seeded() -> Iterator[None]:
    """igraph draws from Python's own generator, which the caller gets back as it was."""
    state = random.getstate()
    random.seed(0)
    try:
        yield
    finally:
        random.setstate(state)
