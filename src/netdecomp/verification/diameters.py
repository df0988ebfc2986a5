"""Exact diameters of clusters, from as few searches as the triangle inequality allows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._runtime.jit import lean_kernel
from .._runtime.types import Int32s, Int64s
from .audit import BUDGET, Audit, frozen


class _Sets(NamedTuple):
    starts: Int64s
    members: Int32s
    lower: Int32s
    """Beside `members`: bounds on the distance to the farthest fellow member."""
    upper: Int32s
    diameter: Int32s


def exact_diameters(audit: Audit, starts: Int64s, members: Int32s, inside: bool) -> Int32s:
    """The diameter of each set members[starts[c]:starts[c + 1]], which must be connected.

    Paths stay `inside` the set (strong diameter), or use the whole graph (weak diameter).
    """
    graph, count = audit.graph, len(starts) - 1
    lower, upper = np.zeros_like(members), np.full_like(members, graph.n)
    sets = _Sets(starts, frozen(members), lower, upper, np.zeros(count, dtype=np.int32))
    lanes = min(audit.workers.count, count)
    cursors = list(range(lanes))
    scratch = [np.full((3, graph.n), -1, dtype=np.int32) for _ in cursors]

    def advance(lane: int) -> int:
        state = scratch[lane]
        return _search(graph.indptr, graph.indices, sets, state, inside, cursors[lane], lanes)

    while (done := min(cursors, default=count)) < count:
        audit.progress("measuring diameters", done, count)
        cursors = audit.workers.map(advance, range(lanes))
    return sets.diameter


@lean_kernel
def _search(
    indptr: Int64s,
    indices: Int32s,
    sets: _Sets,
    scratch: Int32s,
    inside: bool,
    c: int,
    stride: int,
) -> int:
    """Work on sets c, c + stride, ... for a bounded time, and return the first unfinished."""
    starts, members, lower, upper, diameter = sets
    mark, distance, queue = scratch[0], scratch[1], scratch[2]
    work = searches = 0
    while c < len(diameter) and work < BUDGET:
        first, last = starts[c], starts[c + 1]
        # A remote member raises the diameter found; a central one rules many others out.
        remote = central = first
        for i in range(first, last):
            mark[members[i]] = c
            if upper[i] > upper[remote]:
                remote = i
            if lower[i] < upper[i] and (
                lower[i] < lower[central] or lower[central] == upper[central]
            ):
                central = i
        if upper[remote] <= diameter[c]:
            c += stride
            searches = 0
            continue
        source = members[central if searches & 1 else remote]
        searches += 1
        distance[source], queue[0] = 0, source
        head, tail, missing, farthest = 0, 1, last - first - 1, 0
        while missing > 0 and head < tail:
            v = queue[head]
            head += 1
            for arc in range(indptr[v], indptr[v + 1]):
                u = indices[arc]
                work += 1
                if distance[u] < 0 and (mark[u] == c or not inside):
                    distance[u], queue[tail] = distance[v] + 1, u
                    tail += 1
                    if mark[u] == c:
                        missing -= 1
                        farthest = distance[u]
                        if missing == 0:
                            break
        diameter[c] = max(diameter[c], farthest)
        for i in range(first, last):
            away = distance[members[i]]
            lower[i] = max(lower[i], away, farthest - away)
            upper[i] = min(upper[i], farthest + away)
        for i in range(tail):
            distance[queue[i]] = -1
    return c
