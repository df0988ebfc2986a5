"""The quotient graph: a node for each cluster, and an edge wherever two clusters touch."""

from __future__ import annotations

import threading

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.primitives import pick
from ..._runtime.threads import Workers
from ..._runtime.types import Array, Bools, int64, uint64
from .level import END, Clusters, Level, index_mask, ranges


def contract(
    level: Level, clusters: Clusters, workers: Workers, boundary: Bools | None = None
) -> Level:
    """The quotient, with sizes and weights added up. This also fills in `clusters.label`.

    If `boundary` is given, only the nodes that it flags have arcs to other clusters.
    """
    flags = np.ones(1, np.bool_) if boundary is None else boundary
    count = len(clusters.first)
    parts = ranges(count, level.n)
    most_arcs = workers.map(lambda part: label_members(level, clusters, *part), parts)
    indptr, size = np.zeros(count + 1, np.int64), np.empty(count, np.int64)
    strength = np.empty(count, np.float32)
    thread = threading.local()

    def build(task: int) -> tuple[Array, Array]:
        if not hasattr(thread, "place"):
            thread.place = np.zeros(count, np.uint32)
        room = most_arcs[task] + 1
        heads, weight = np.zeros(room, np.uint32), np.empty(room, np.float32)
        rows = (indptr[1:], heads, weight, size, strength)
        arcs = _build_rows(level, clusters, flags, rows, thread.place, *parts[task])
        return heads[:arcs].copy(), weight[:arcs].copy()

    built = workers.map(build, range(len(parts)))
    offsets = np.cumsum([0, *(len(heads) for heads, _ in built)])
    indices, weight = np.empty(offsets[-1], np.uint32), np.empty(offsets[-1], np.float32)

    def join(task: int) -> None:
        (start, stop), arcs = parts[task], slice(offsets[task], offsets[task + 1])
        indices[arcs], weight[arcs] = built[task]
        indptr[start + 1 : stop + 1] += offsets[task]

    workers.map(join, range(len(parts)))
    return Level.of(indptr, indices, weight, size, strength)


@lean_kernel
def label_members(level: Level, clusters: Clusters, start: int, stop: int) -> int:
    """Label the members of these clusters, and count their arcs."""
    arcs = 0
    for cluster in range(uint64(start), uint64(stop)):
        v = clusters.first[cluster]
        while v != END:
            clusters.label[v] = cluster
            arcs += int64(level.indptr[v + 1] - level.indptr[v])
            v = clusters.following[v]
    return arcs


@lean_kernel
def _build_rows(
    level: Level,
    clusters: Clusters,
    boundary: Bools,
    rows: tuple[Array, Array, Array, Array, Array],
    place: Array,
    start: int,
    stop: int,
) -> int:
    """Write the quotient's rows for these clusters, and return the number of arcs.

    `place` holds where each neighbour stands in the current row. It is never cleared: an entry
    counts only if the row has that neighbour at that place.
    """
    indptr, indices, weight, size, _ = level
    row_end, heads, totals, cluster_size, cluster_strength = rows
    arc_mask, node_mask, flag_mask = index_mask(weight), index_mask(size), index_mask(boundary)
    used = 0
    for cluster in range(uint64(start), uint64(stop)):
        row, total_size, leaving = used, 0, np.float32(0)
        v = clusters.first[cluster]
        while v != END:
            total_size += size[v & node_mask]
            if boundary[v & flag_mask]:
                for arc in range(indptr[v], indptr[v + 1]):
                    # No branch: an arc inside the cluster goes to the spare place after the row.
                    other = clusters.label[indices[arc]]
                    at = min(row + place[other], used)
                    at = pick(heads[uint64(at)] == other, at, used)
                    w = weight[arc & arc_mask] * np.float32(other != cluster)
                    totals[uint64(used)] = 0
                    heads[uint64(at)], place[other] = other, at - row
                    totals[uint64(at)] += w
                    leaving += w
                    used += (at == used) & (other != cluster)
            v = clusters.following[v]
        row_end[cluster], cluster_size[cluster] = used, total_size
        cluster_strength[cluster] = leaving
    return used
