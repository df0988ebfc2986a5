"""Where each node is drawn: as the caller says, as the graph's file said, or by a layout."""

from __future__ import annotations

import math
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
_NEAR_EQUATOR = 10  # degrees


def positions(graph: Graph, coordinates: Any, progress: ProgressCallback = silent) -> Array:
    """A finite (n, 2) array for the caller's ``coordinates=``."""
    points = stated_positions(graph, coordinates)
    return layout(graph, progress) if points is None else points


def stated_positions(graph: Graph, coordinates: Any) -> Array | None:
    """The positions that the caller or the graph gives; None if it takes a layout."""
    if coordinates is False:
        return None
    points = graph.coordinates if coordinates is None else _given(graph, coordinates)
    if points is None or np.isnan(points).any(axis=1).all():
        return None
    for v in np.flatnonzero((np.abs(points) > 1e150).any(axis=1))[:1]:
        raise InputError(
            f"node {_label(graph, v)} has the coordinates {tuple(points[v].tolist())},"
            " which cannot be drawn"
        )
    known = np.asarray(~np.isnan(points).any(axis=1))
    if np.count_nonzero(known) > 1 and not np.ptp(points[known], axis=0).any():
        return None  # some programs write zeros for "not placed yet"
    return points if known.all() else _completed(graph, points, known)


def longitude_factor(points: Array, geographic: bool | None) -> float:
    """How long a unit of x is beside one of y: for a map, the cosine of its middle latitude.

    Where `geographic` is None, the points are a map if they could be degrees, or the millionths
    of a degree of a DIMACS file, and stay clear of the equator. Near it the factor is about 1
    anyway, and that is where most drawings lie that are no maps.
    """
    if geographic is False or not len(points):
        return 1.0
    whole = bool((points == np.round(points)).all())
    degrees = points / 1e6 if whole and np.abs(points).max() > 1e6 else points
    (west, south), (east, north) = degrees.min(axis=0), degrees.max(axis=0)
    fits = west >= -180 and east <= (360 if geographic else 180) and south >= -90 and north <= 90
    if geographic and not fits:
        raise InputError(
            f"the coordinates are no longitudes and latitudes: x runs from {west:g} to {east:g},"
            f" and y from {south:g} to {north:g}"
        )
    clear = south > _NEAR_EQUATOR or north < -_NEAR_EQUATOR
    if geographic or (fits and clear and (degrees is not points or not whole)):
        return max(math.cos(math.radians((south + north) / 2)), 0.01)
    return 1.0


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
    matrix = graph.to_scipy(weights=False)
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
