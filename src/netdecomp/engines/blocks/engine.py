"""From a graph to coloured blocks with their trees."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ..._runtime.progress import ProgressCallback
from ..._runtime.threads import Workers
from ..._runtime.types import Array
from ...graph import Graph
from ...result import Trees
from ..clusters.coloring import by_color, distant_colors, quotient_colors
from ..clusters.level import NODES_PER_TASK, Clusters, Level, take
from ..clusters.trees import central_trees
from ..request import Outcome
from .multilevel import Multilevel
from .tiles import tiled


def find_blocks(
    graph: Graph,
    max_size: float,
    node_weights: Array | None,
    power: int,
    workers: Workers,
    progress: ProgressCallback,
) -> Outcome:
    """Blocks for checked arguments: no node is heavier than `max_size`."""
    if graph.n == 0:
        none = np.empty(0, np.int32)
        return Outcome(none, none, Trees(none, none, none), 0, {"cut_edges": 0})
    size, cap = _integer_sizes(graph.n, max_size, node_weights)
    progress("ordering", 0, 0)
    given = Level.of(graph.indptr, graph.indices, _costs(graph.weights), size, [])
    level, order, place = tiled(given, NODES_PER_TASK, workers)
    blocks = Multilevel(level, cap, workers, progress).blocks()
    block, quotient = blocks.labels(workers), blocks.quotient

    progress("colouring", 0, 0)
    if power == 1:  # one thread colours, while the others begin on the trees
        coloring = workers.submit(quotient_colors, quotient, quotient.size)
    parent, radius = central_trees(level, block, blocks.rim_nodes(), workers)
    if power == 1:
        color_of = coloring.result()
    else:
        clusters = Clusters.of(block, quotient.n)
        color_of = distant_colors(level, clusters, quotient.size, power, workers, progress)

    color, cluster, _ = by_color(color_of, take(block, place, workers), workers)
    parent = take(take(order, parent, workers), place, workers).view(np.int32)
    node = np.arange(graph.n, dtype=np.int32)
    parent[parent == node] = -1
    counted_exactly = graph.weights is None and quotient.weight.max(initial=0) < 2**24
    stats = {"cut_edges": round(blocks.cut)} if counted_exactly else _cut(graph, cluster)
    return Outcome(color, cluster, Trees(cluster, node, parent), radius, stats)


def _integer_sizes(n: int, max_size: float, weights: Array | None) -> tuple[Array, int]:
    """The nodes' sizes and the cap as integers, whose sums do not depend on their order.

    A block fits if the exact sum of its weights rounds to at most `max_size`. The unit is at most
    2⁻⁶⁰ of the cap, and a weight between two units counts as the greater.
    """
    if weights is None:
        return np.ones(1, np.int64), int(min(max_size, n))
    shift = 61 - math.frexp(max_size)[1]
    rounds_down_below = Fraction(max_size) + Fraction(math.ulp(max_size)) / 2
    cap = math.ceil(rounds_down_below * Fraction(2) ** shift) - 1
    return np.ceil(np.ldexp(weights, shift)).astype(np.int64), cap


def _costs(weights: Array | None) -> Array:
    """The cost of cutting each arc, scaled into a range in which float32 can square it."""
    if weights is None or not weights.any():
        return np.ones(1, np.float32)
    costs = np.abs(weights)
    costs /= costs.max()
    return np.maximum(costs.astype(np.float32), np.float32(1e-12))


def _cut(graph: Graph, cluster: Array) -> dict[str, float]:
    crossing = np.repeat(cluster, np.diff(graph.indptr)) != cluster[graph.indices]
    stats: dict[str, float] = {"cut_edges": int(np.count_nonzero(crossing)) // 2}
    if graph.weights is not None:
        with np.errstate(over="ignore"):
            total = (np.abs(graph.weights[crossing]) / 2).sum()
        stats["cut_weight"] = float(min(total, np.finfo(float).max))
    return stats
