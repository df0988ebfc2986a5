"""Colours for clusters, such that those of one colour are more than a given distance apart."""

from __future__ import annotations

import numpy as np

from ..._runtime.progress import ProgressCallback, silent
from ..._runtime.threads import Workers
from ..._runtime.types import Array, Int32s
from ...graph import Graph
from ..coloring import color_evenly
from .conflicts import conflict_graph, first_fit
from .contraction import contract
from .level import Clusters, Level, take


def color_clusters(
    graph: Graph, cluster: Array, weight: Array, power: int, workers: Workers
) -> tuple[Int32s, Int32s, Array]:
    """Colour the clusters 0..len(weight)-1, and number them anew in the order of their colours.

    Returns each node's colour and new cluster, and each new cluster's old number.
    """
    level, clusters = Level.unweighted(graph), Clusters.of(cluster, len(weight))
    if power == 1:
        color = quotient_colors(contract(level, clusters, workers), weight)
    else:
        color = distant_colors(level, clusters, weight, power, workers, silent)
    return by_color(color, clusters.label, workers)


def quotient_colors(quotient: Level, weight: Array) -> Int32s:
    """Few colours of even `weight` for the nodes of a graph of clusters."""
    indptr, indices = quotient.indptr.view(np.int64), quotient.indices.view(np.int32)
    return color_evenly(indptr, indices, np.asarray(weight, np.float64))


def distant_colors(
    level: Level,
    clusters: Clusters,
    weight: Array,
    power: int,
    workers: Workers,
    progress: ProgressCallback,
) -> Int32s:
    """A colour for each cluster, which no other within distance `power` has."""
    reach = min(power, max(level.n, 2))
    conflicts = conflict_graph(level, clusters, reach, workers)
    if conflicts is None:
        return first_fit(level, clusters, reach, progress)
    return quotient_colors(conflicts, weight)


def by_color(color: Int32s, label: Array, workers: Workers) -> tuple[Int32s, Int32s, Array]:
    """As `color_clusters` returns them, from each cluster's colour and each node's cluster."""
    old = np.argsort(color, kind="stable")
    new = np.empty(len(old), np.int32)
    new[old] = np.arange(len(old))
    return take(color.astype(np.int32), label, workers), take(new, label, workers), old
