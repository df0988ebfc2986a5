"""Removing the last colour of a colouring by local search.

The nodes of the last class lose their colour and wait in a queue. Each in turn takes the colour
that is cheapest to clear around it, and the neighbours that had this colour join the queue. A node
costs more each time it is displaced, so the search leaves a place where it makes no progress. If
the queue is not empty when the effort is spent, the colouring stays as it was.
"""

from __future__ import annotations

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.progress import ProgressCallback
from ..._runtime.types import Int32s, Int64s, uint32, uint64

LEAST_EFFORT, MOST_EFFORT = 1 << 18, 1 << 22
"""The search reads an eighth of the graph's arcs, but within these limits."""
EFFORT_PER_COLOR_PAIR = 1 << 11
"""With many colours it reads more, since both a step's cost and DSatur's excess grow with them."""
EFFORT_PER_ARC = 400
"""On a tiny graph it stops sooner, after so many reads of each arc."""
STEPS_PER_NODE = 8
"""A class is left alone if the effort does not allow so many steps for each of its nodes."""


def drop_colors(
    indptr: Int64s, indices: Int32s, color: Int32s, least: int, progress: ProgressCallback
) -> Int32s:
    """A colouring with no more colours than `color`. No colouring has fewer than `least`."""
    n, arcs = len(color), len(indices)
    count = most = int(color.max(initial=-1)) + 1
    effort = max(arcs // 8, LEAST_EFFORT, EFFORT_PER_COLOR_PAIR * count**2)
    effort = min(effort, MOST_EFFORT, EFFORT_PER_ARC * arcs)
    while count > least:
        progress("removing colours", most - count, most - least)
        last = np.flatnonzero(color == count - 1)
        if STEPS_PER_NODE * int((indptr[last + 1] - indptr[last]).sum()) > effort:
            break
        trial, queue = color.copy(), np.empty(n, np.int32)
        queue[: len(last)] = last
        displaced, cost = np.zeros(n, np.int32), np.empty(count, np.int64)
        effort = _place(indptr, indices, trial, queue, len(last), displaced, cost, effort - n // 64)
        if effort < 0:
            break
        color, count = trial, count - 1
    return color


@lean_kernel
def _place(
    indptr: Int64s,
    indices: Int32s,
    color: Int32s,
    queue: Int32s,
    waiting: int,
    displaced: Int32s,
    cost: Int64s,
    effort: int,
) -> int:
    """Empty the last class, which is ``queue[:waiting]``. Returns the effort left, or -1."""
    last, head, tail = len(cost) - 1, 0, waiting
    while waiting > 0:
        if effort < 0:
            return -1
        v = queue[head]
        head = head + 1 if head + 1 < len(queue) else 0
        waiting -= 1
        start, stop = indptr[v], indptr[v + 1]
        effort -= stop - start + last
        for c in range(last + 1):
            cost[c] = 0
        for arc in range(start, stop):
            u = uint32(indices[uint64(arc)])
            cost[uint32(color[u])] += 1 + displaced[u]
        best = 0
        for c in range(1, last):
            if cost[c] < cost[best]:
                best = c
        color[v] = best
        for arc in range(start, stop if cost[best] else start):
            u = uint32(indices[uint64(arc)])
            if color[u] == best:
                color[u] = last
                displaced[u] += 1
                queue[tail] = u
                tail = tail + 1 if tail + 1 < len(queue) else 0
                waiting += 1
    return max(effort, 0)
