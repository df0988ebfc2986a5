"""Greedy MIS and colouring: colour class by colour class, with the clusters on threads.

Clusters of one colour do not see each other, so the result is that of the sequential greedy
algorithm in (colour, cluster, node index) order, for any number of threads.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from ..._runtime.progress import ProgressCallback
from ..._runtime.threads import Workers
from ..._runtime.types import Array, Bools, Int64s
from ...graph import Graph
from ..request import Solution, SolverRequest
from . import kernels
from .kernels import UNCOLORED, Palette, Scratch
from .order import ClusterOrder, checked_order

EDGES_PER_CALL = 1 << 24
"""Bounds a kernel call, and so the wait for Ctrl-C."""
NODES_PER_LANE = 1 << 12
"""Fewer nodes than this are not worth a thread."""

Sweep: TypeAlias = Callable[[int, int, int], int]
"""``sweep(lane, start, stop)`` decides some nodes of that run and returns where it stopped."""


def solve(request: SolverRequest) -> Solution:
    """The greedy set or colouring, in the order of the request's decomposition."""
    graph, progress = request.graph, request.progress
    with Workers(request.threads) as workers:
        order, stats = order_of(request, workers)
        if request.problem == "mis":
            return Solution(independent_set(graph, order, workers, progress), stats)
        color = coloring(graph, order, request.lists, request.power, workers, progress)
        return Solution(color, stats)


def order_of(request: SolverRequest, workers: Workers) -> tuple[ClusterOrder, dict[str, Any]]:
    """The order that the request's decomposition gives, and the solution's ``stats``."""
    graph, used = request.graph, request.decomposition
    assert used is not None
    if request.trusted:
        order = ClusterOrder.of(graph, used)
    else:
        order = checked_order(graph, used, request.power, workers)
    counts = {"colors": order.num_colors, "clusters": order.num_clusters, "radius": used.radius}
    return order, {"decomposition": counts}


def independent_set(
    graph: Graph, order: ClusterOrder, workers: Workers, progress: ProgressCallback
) -> Bools:
    """Each node in turn joins unless a neighbour has."""
    in_set = np.zeros(graph.n, np.bool_)

    def sweep(_: int, start: int, stop: int) -> int:
        return kernels.sweep_independent_set(
            graph.indptr, graph.indices, in_set, order.nodes, start, stop, EDGES_PER_CALL
        )

    _by_color_class(sweep, order, workers, progress, "choosing the set")
    return in_set


def coloring(
    graph: Graph,
    order: ClusterOrder,
    lists: tuple[Int64s, Int64s] | None,
    power: int,
    workers: Workers,
    progress: ProgressCallback,
) -> Array:
    """Each node in turn takes its least colour that no node within `power` has.

    `lists` must have passed `check_list_sizes`.
    """
    color = np.full(graph.n, UNCOLORED, np.int32 if lists is None else np.int64)
    palette = Palette(*(lists or (np.empty(0, np.int64), np.empty(0, np.int64))))
    scratches: dict[int, Scratch] = {}

    def sweep(lane: int, start: int, stop: int) -> int:
        if lane not in scratches:
            scratches[lane] = new_scratch(graph, power)
        indptr, indices, scratch = graph.indptr, graph.indices, scratches[lane]
        run = order.nodes, start, stop, EDGES_PER_CALL
        if power == 1:
            return kernels.sweep_coloring(indptr, indices, color, palette, scratch.taken, *run)
        return kernels.sweep_distance_coloring(
            indptr, indices, power, color, palette, scratch, *run
        )

    _by_color_class(sweep, order, workers, progress, "colouring")
    return color


def power_degrees(graph: Graph, power: int, progress: ProgressCallback) -> Int64s:
    """For each node, the number of others within distance `power`."""
    degrees = np.diff(graph.indptr)
    if power > 1:
        scratch, done = new_scratch(graph, power), 0
        while done < graph.n:
            progress("counting near nodes", done, graph.n)
            done = kernels.sweep_power_degrees(
                graph.indptr, graph.indices, power, degrees, scratch, done, EDGES_PER_CALL
            )
    return degrees


def new_scratch(graph: Graph, power: int) -> Scratch:
    """Working space for one pass over the nodes."""
    places, nodes = (graph.max_degree + 1, 0) if power == 1 else (graph.n, graph.n)
    return Scratch(*(np.full(size, -1, np.int32) for size in (places, nodes, nodes)))


def _by_color_class(
    sweep: Sweep, order: ClusterOrder, workers: Workers, progress: ProgressCallback, stage: str
) -> None:
    done, total = 0, len(order.nodes)
    for lanes in order.lanes(workers.count, NODES_PER_LANE):
        while lanes:
            progress(stage, done, total)
            tasks = [(lane, *run) for lane, run in enumerate(lanes)]
            reached = workers.map(lambda task: sweep(*task), tasks)
            done += sum(reached) - sum(start for start, _ in lanes)
            lanes = [(at, stop) for at, (_, stop) in zip(reached, lanes, strict=True) if at < stop]
    progress(stage, total, total)
