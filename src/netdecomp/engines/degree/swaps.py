"""Local search on a maximal independent set.

A move forces a node into the set, removes its neighbours from it, and adds the nodes that this
sets free. It is undone if the set lost weight. Moves that change nothing in weight are kept, since
they lead to places where a later move gains.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.progress import ProgressCallback
from ..._runtime.types import Array, Bools, Int32s, Int64s, uint32, uint64
from ...graph import Graph
from ..coloring.chance import scramble

EFFORT = 1 << 22
"""About how many arcs the search reads. Without weights, it is left out unless that covers the
graph twice."""
EFFORT_PER_ARC = 200
"""On a small graph it stops sooner, after so many reads of each arc."""
WEIGHTED_EFFORT_PER_ARC = 6
"""With weights the greedy set is further from the best, so a large graph is searched too."""
ANNEALED_EFFORT_PER_ARC = 40
"""With weights and this much effort, moves that lose a little are kept too at first."""
_HEATS = (0.0, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.0)  # the greatest such loss, in mean weights
ARCS_PER_CALL = 1 << 22


class _Search(NamedTuple):
    indptr: Int64s
    indices: Int32s
    weight: Array
    in_set: Bools
    blockers: Int32s
    """By node, its neighbours in the set."""
    changed: Int32s
    """The nodes that the current move has put in or taken out."""


def improve(graph: Graph, in_set: Bools, weight: Array | None, progress: ProgressCallback) -> Bools:
    """A maximal independent set that is at least as heavy as `in_set`, which it overwrites."""
    n, size = graph.n, graph.n + len(graph.indices)
    if graph.m == 0 or (weight is None and 2 * size > EFFORT):
        return in_set
    effort = min(EFFORT, max(EFFORT_PER_ARC * size, EFFORT // 64))
    if weight is not None:
        effort = max(effort, WEIGHTED_EFFORT_PER_ARC * size)
    blocked = graph.indices[np.repeat(in_set, np.diff(graph.indptr))]
    search = _Search(
        graph.indptr,
        graph.indices,
        np.ones(n) if weight is None else weight,
        in_set,
        np.bincount(blocked, minlength=n).astype(np.int32),
        np.empty(n, np.int32),
    )
    step = 0
    if weight is not None and effort >= ANNEALED_EFFORT_PER_ARC * size:
        best = in_set.copy()
        for heat in _HEATS:
            step = _try_moves(search, heat * weight.mean(), step, effort // len(_HEATS))
            if math.fsum(weight[in_set]) > math.fsum(weight[best]):
                best = in_set.copy()
        return best
    for spent in range(0, effort, ARCS_PER_CALL):
        progress("enlarging the set", spent, effort)
        step = _try_moves(search, 0.0, step, min(ARCS_PER_CALL, effort - spent))
    progress("enlarging the set", effort, effort)
    return in_set


@subkernel
def _flip(search: _Search, v: int) -> int:
    """Put `v` in the set, or take it out. Returns the arcs read."""
    search.in_set[v] = not search.in_set[v]
    change = 1 if search.in_set[v] else -1
    for arc in range(search.indptr[v], search.indptr[v + 1]):
        search.blockers[uint32(search.indices[uint64(arc)])] += change
    return int(search.indptr[v + 1] - search.indptr[v])


@lean_kernel
def _try_moves(search: _Search, heat: float, step: int, effort: int) -> int:
    """Go round the nodes from number `step` until the effort is spent. Returns the next step."""
    indptr, indices, weight, in_set, blockers, changed = search
    while effort > 0:
        v = step % len(in_set)
        step += 1
        effort -= 1
        # A node with one blocker is tried 3 times in 4, and one with more ever more rarely.
        chance = scramble(step) & 1023
        if in_set[v] or chance * min(int(blockers[v]), 6) ** 4 >= 768:
            continue
        count, gain = 0, weight[v]
        for arc in range(indptr[v], indptr[v + 1]):
            u = int(indices[arc])
            if in_set[u]:
                effort -= 2 * _flip(search, u)
                gain -= weight[u]
                changed[count] = u
                count += 1
        removed = count
        effort -= 2 * _flip(search, v)
        changed[count] = v
        count += 1
        for i in range(removed):
            for arc in range(indptr[changed[i]], indptr[changed[i] + 1]):
                u = int(indices[arc])
                if blockers[u] == 0 and not in_set[u]:
                    effort -= _flip(search, u)
                    gain += weight[u]
                    changed[count] = u
                    count += 1
        if gain < -heat * scramble(~step) / 2**31:
            for i in range(count):
                effort -= _flip(search, int(changed[i]))
    return step
