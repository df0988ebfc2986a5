"""Where each node is drawn: as the caller says, as the graph's file said, or by a layout."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from .._runtime.progress import ProgressCallback, silent
from .._runtime.types import Array
from ..errors import InputError
from ..graph import Graph
from .layout import layout

_SMOOTHING_SWEEPS = 30


def positions(graph: Graph, coordinates: Any, progress: ProgressCallback = silent) -> Array:
    """A finite (n, 2) array for the caller's ``coordinates=``."""
    if coordinates is False:
        return layout(graph, progress)
    points = graph.coordinates if coordinates is None else _given(graph, coordinates)
    if points is None or np.isnan(points).any(axis=1).all():
        return layout(graph, progress)
    for v in np.flatnonzero((np.abs(points) > 1e150).any(axis=1))[:1]:
        raise InputError(
            f"node {_label(graph, v)} has the coordinates {tuple(points[v].tolist())},"
            " which cannot be drawn"
        )
    known = np.asarray(~np.isnan(points).any(axis=1))
    if np.count_nonzero(known) > 1 and not np.ptp(points[known], axis=0).any():
        return layout(graph, progress)  # some programs write zeros for "not placed yet"
    return points if known.all() else _completed(graph, points, known)


def _label(graph: Graph, v: int) -> str:
    return repr(graph.labels[v : v + 1].tolist()[0])


def _given(graph: Graph, coordinates: Any) -> Array:
    if isinstance(coordinates, str | os.PathLike):
        from .coordinate_files import read_coordinates

        return read_coordinates(coordinates, graph)
    if hasattr(coordinates, "iloc") and coordinates.ndim == 2:  # a pandas table, by its index
        coordinates = dict(zip(coordinates.index, coordinates.to_numpy(), strict=True))
    if isinstance(coordinates, Mapping):
        try:
            coordinates = [coordinates[label] for label in graph.labels.tolist()]
        except KeyError as missing:
            raise InputError(f"coordinates has no entry for node {missing}") from None
    try:
        points = np.array(coordinates, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("coordinates must be a pair of numbers (x, y) for each node") from None
    if not graph.n and not points.size:
        return np.empty((0, 2))
    if points.shape not in ((graph.n, 2), (graph.n, 3)):
        raise InputError(
            f"coordinates must have the shape ({graph.n}, 2), a row for each node,"
            f" not {points.shape}"
        )
    return points[:, :2]


def _completed(graph: Graph, points: Array, known: Array) -> Array:
    """Nodes without a position go among their neighbours, or failing that in rows below."""
    matrix = graph.to_scipy()
    _, _, nearest = csgraph.dijkstra(
        matrix, indices=np.flatnonzero(known), min_only=True, return_predecessors=True
    )
    low, extent = points[known].min(axis=0), np.ptp(points[known], axis=0).max() or 1.0
    spacing = extent / np.sqrt(graph.n)
    points = points[nearest.clip(0)]
    stranded = np.flatnonzero(nearest < 0)
    row, column = np.divmod(np.arange(len(stranded)), int(extent / spacing) + 1)
    points[stranded] = low + spacing * np.stack([column, -1 - row], axis=1)
    free = np.flatnonzero(~known & (nearest >= 0))
    rows, degree = matrix[free], np.diff(graph.indptr)[free, None]
    for _ in range(_SMOOTHING_SWEEPS):
        points[free] = rows @ points / degree
    angle = np.random.default_rng(0).uniform(0, 2 * np.pi, len(free))  # a leaf would hide
    points[free] += spacing / 5 * np.stack([np.cos(angle), np.sin(angle)], axis=1)
    return np.asarray(points)
