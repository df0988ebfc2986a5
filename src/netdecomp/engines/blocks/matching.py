"""Coarsening: each node pairs with a neighbour, or joins a neighbour's pair."""

from __future__ import annotations

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.primitives import below, pick
from ..._runtime.threads import Workers
from ..._runtime.types import Array, int64, uint64
from ..clusters.level import END, FREE, Clusters, Level, index_mask, ranges

_JOINED = -1
"""The load of a node that does not lead its cluster."""


def match(level: Level, limit: int, workers: Workers, within: Array | None = None) -> Clusters:
    """Connected clusters of size at most `limit`. All are single nodes only if no edge fits.

    If `within` gives each node a label, only nodes of one label are matched.

    Fixed ranges of nodes are matched side by side. A node whose best partner lies in another
    range waits for a last pass over all nodes, so the threads do not change the answer.
    """
    leader, following = np.empty(level.n, np.uint32), np.empty(level.n, np.uint32)
    load = np.empty(level.n, np.int64)
    state = (leader, following, load, np.zeros(1, np.uint32) if within is None else within)
    parts = ranges(level.n, level.n)
    if sum(workers.map(lambda part: _match(level, limit, state, True, *part), parts)):
        _match(level, limit, state, False, 0, level.n)
    first = np.flatnonzero(load != _JOINED).astype(np.uint32)
    return Clusters(first, following, leader)


@lean_kernel
def _match(
    level: Level, limit: int, state: tuple[Array, ...], fresh: bool, start: int, stop: int
) -> int:
    """Match the free nodes of a range, and return how many must wait.

    An edge of weight w to a neighbour rates w² / (size × strength of the neighbour). Heavy
    edges then vanish first, clusters grow evenly, and hubs are the last choice. Ties go to the
    lowest index.
    """
    indptr, indices, weight, size, strength = level
    leader, following, load, within = state
    arc_mask, node_mask, label_mask = index_mask(weight), index_mask(size), index_mask(within)
    if fresh:
        for v in range(uint64(start), uint64(stop)):
            leader[v], following[v], load[v] = v, FREE, size[v & node_mask]
    waiting = 0
    for v in range(uint64(start), uint64(stop)):
        if following[v] != FREE:
            continue
        room, best = limit - load[v], -1
        for arc in range(indptr[v], indptr[v + 1]):
            u = indices[arc]
            inside = below(u - start, stop - start)
            theirs = load[leader[u]] if inside else size[u & node_mask]
            w = weight[arc & arc_mask]
            rating = w * w / (np.float32(theirs) * strength[u] + np.float32(1e-30))
            # Floats that are not negative compare as their bits do.
            key = int64(np.float32(rating).view(np.int32)) << 32 | (FREE - int64(u))
            fits = (theirs <= room) & (within[u & label_mask] == within[v & label_mask])
            best = max(best, pick(fits, key, -1))
        partner = FREE - (best & FREE)
        if best < 0:
            following[v] = END
        elif below(partner - start, stop - start):
            head = leader[uint64(partner)]
            following[v], following[head] = min(following[head], END), v
            leader[v] = head
            load[head] += load[v]
            load[v] = _JOINED
        else:
            waiting += 1
    return int64(waiting)
