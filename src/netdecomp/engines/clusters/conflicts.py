"""Which clusters lie within a distance above 1 of each other, and so need different colours."""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.progress import ProgressCallback
from ..._runtime.threads import Workers
from ..._runtime.types import Array, Int32s, int64
from ..search import BUDGET
from .level import END, NODES_PER_TASK, Clusters, Level, ranges

MOST_CONFLICTS = 1 << 24
"""The conflict graph may have this many arcs, or 32 for each node if that is more."""


class _Ball(NamedTuple):
    """One thread's search around a cluster."""

    queue: Array
    seen: Int32s
    """By node, the last cluster whose search found it."""
    listed: Int32s
    """By cluster, the last one that listed it as a conflict."""

    @classmethod
    def of(cls, level: Level, clusters: Clusters) -> _Ball:
        seen, listed = (np.full(size, -1, np.int32) for size in (level.n, len(clusters.first)))
        return cls(np.empty(level.n, np.uint32), seen, listed)


def conflict_graph(level: Level, clusters: Clusters, power: int, workers: Workers) -> Level | None:
    """The graph of the clusters within `power` of each other, or None if it is too dense to keep.

    All clusters around a hub conflict, so their number squared can exceed any memory.
    """
    count = len(clusters.first)
    parts = ranges(count, level.n)
    room = max(MOST_CONFLICTS // max(len(parts), 1), 32 * NODES_PER_TASK)
    degree, thread, overflow = np.zeros(count + 1, np.int64), threading.local(), threading.Event()

    def listed(part: tuple[int, int]) -> Array:
        if not hasattr(thread, "ball"):
            thread.ball = _Ball.of(level, clusters)
        (done, stop), heads = part, np.empty(room + count, np.uint32)
        used = 0
        while done < stop and not overflow.is_set():
            rows = (degree[1:], heads, room)
            done, used = _list_conflicts(
                level, clusters, power, thread.ball, rows, used, done, stop
            )
            if used > room:
                overflow.set()
        return heads[:used].copy()

    indices = np.concatenate([np.empty(0, np.uint32), *workers.map(listed, parts)])
    return None if overflow.is_set() else Level.of(np.cumsum(degree), indices, [1], [1], [])


def first_fit(level: Level, clusters: Clusters, power: int, progress: ProgressCallback) -> Int32s:
    """Give each cluster in turn its least free colour, in memory linear in the graph.

    Each node keeps the set of colours within distance 1 of it. A cluster reads the sets of the
    nodes within `power` − 1, so at power 2 it does not walk through a hub's neighbours.
    """
    count = len(clusters.first)
    color, ball = np.empty(count, np.int32), _Ball.of(level, clusters)
    sets = np.full(2 * (len(level.indices) + level.n), -1, np.int32)
    state, done = (color, sets, np.zeros(level.n, np.int32)), 0
    while done < count:
        progress("colouring", done, count)
        done = _first_fit(level, clusters, power, ball, state, done)
    return color


@subkernel
def _search(
    level: Level, clusters: Clusters, cluster: int, depth: int, ball: _Ball
) -> tuple[int, int, int]:
    """Queue the nodes within `depth` ≥ 1 of a cluster.

    Returns their number, the number of those within distance 1, and the arcs scanned.
    """
    queue, seen, _ = ball
    found, v = 0, clusters.first[cluster]
    while v != END:
        queue[found], seen[v] = v, cluster
        found += 1
        v = clusters.following[v]
    head = near = work = 0
    while depth > 0 and head < found:
        layer_end = found
        for i in range(head, layer_end):
            for arc in range(level.indptr[queue[i]], level.indptr[queue[i] + 1]):
                u = level.indices[arc]
                work += 1
                if seen[u] != cluster:
                    queue[found], seen[u] = u, cluster
                    found += 1
        head, depth, near = layer_end, depth - 1, near or found
    return found, near, work


@lean_kernel
def _list_conflicts(
    level: Level,
    clusters: Clusters,
    power: int,
    ball: _Ball,
    rows: tuple[Array, Array, int],
    used: int,
    cluster: int,
    stop: int,
) -> tuple[int, int]:
    degree, heads, room = rows
    work = 0
    while cluster < stop and work < BUDGET and used <= room:
        found, _, arcs = _search(level, clusters, cluster, power, ball)
        ball.listed[cluster] = cluster
        for i in range(found):
            other = clusters.label[ball.queue[i]]
            if ball.listed[other] != cluster:
                ball.listed[other], heads[used] = cluster, other
                degree[cluster] += 1
                used += 1
        cluster, work = cluster + 1, work + arcs
    return cluster, used


@subkernel
def _slot(level: Level, sets: Int32s, v: int, color: int) -> int:
    """Where `color` stands, or would stand, in v's hash table of 2·(degree + 1) slots."""
    start = 2 * (int64(level.indptr[v]) + v)
    slots = 2 * (int64(level.indptr[v + 1]) + v + 1) - start
    at = color * 2654435761 % slots
    while sets[start + at] >= 0 and sets[start + at] != color:
        at = (at + 1) % slots
    return start + at


@lean_kernel
def _first_fit(
    level: Level,
    clusters: Clusters,
    power: int,
    ball: _Ball,
    state: tuple[Int32s, Int32s, Int32s],
    cluster: int,
) -> int:
    color, sets, least_free = state
    work = 0
    while cluster < len(color) and work < BUDGET:
        found, near, arcs = _search(level, clusters, cluster, power - 1, ball)
        chosen = 0
        for i in range(found):
            chosen = max(chosen, int64(least_free[ball.queue[i]]))
        i = free_at = 0
        while free_at < found:
            work += 1
            if sets[_slot(level, sets, int64(ball.queue[i]), chosen)] == chosen:
                chosen, free_at = chosen + 1, 0
            else:
                i, free_at = (i + 1) % found, free_at + 1
        color[cluster] = chosen
        for i in range(near):
            v = int64(ball.queue[i])
            sets[_slot(level, sets, v, chosen)] = chosen
            while sets[_slot(level, sets, v, int64(least_free[v]))] >= 0:
                least_free[v] += 1
        cluster, work = cluster + 1, work + arcs
    return cluster
