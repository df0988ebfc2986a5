"""Nodes of one colour that lie in different clusters are far enough apart."""

from __future__ import annotations

import numpy as np

from .._runtime.jit import lean_kernel
from .._runtime.types import Int32s, Int64s
from .audit import BUDGET, Audit, frozen, grouped


def close_pairs(audit: Audit, color: Int32s, cluster: Int32s, power: int) -> Int32s:
    """For each node, one of its colour in another cluster at most `power` away, or -1.

    Nodes of colour -1 are left out. Beyond power 1 not every such node gets a partner, but
    some do in every colour that has a fault.
    """
    graph = audit.graph
    indptr, indices, n = graph.indptr, graph.indices, graph.n
    partner = np.full(n, -1, dtype=np.int32)
    if power == 1:
        audit.in_slices(n, lambda a, b: _adjacent(indptr, indices, color, cluster, partner, a, b))
        return partner
    values, dense = np.unique(color, return_inverse=True)
    starts, nodes = grouped(dense, len(values))
    origin, distance, queue = (np.full(n, -1, dtype=np.int32) for _ in range(3))
    scratch = (origin, distance, queue, partner)
    done = int(np.searchsorted(values, 0))
    while done < len(values):
        audit.progress("checking distances", done, len(values))
        done = _voronoi(indptr, indices, cluster, starts, nodes, *scratch, min(power, n), done)
    return partner


def check_separation(audit: Audit, color: Int32s, cluster: Int32s, power: int) -> None:
    partner = close_pairs(audit, frozen(color), cluster, power)
    audit.fail_each(
        "separation",
        partner >= 0,
        lambda v: (
            f"nodes {{}} and {{}} are {too_close(power)}, but lie in clusters {cluster[v]} and"
            f" {cluster[partner[v]]}, both of colour {color[v]}",
            v,
            partner[v],
        ),
    )


def too_close(power: int) -> str:
    return "adjacent" if power == 1 else f"at most {power} apart"


@lean_kernel
def _adjacent(
    indptr: Int64s,
    indices: Int32s,
    color: Int32s,
    cluster: Int32s,
    partner: Int32s,
    start: int,
    stop: int,
) -> None:
    for v in range(start, stop):
        own, shade = cluster[v], color[v]
        if shade < 0:
            continue
        for arc in range(indptr[v + 1] - 1, indptr[v] - 1, -1):
            u = indices[arc]
            if u < v:  # neighbours ascend, and an edge needs looking at from one end only
                break
            if (cluster[u] != own) & (color[u] == shade):
                partner[v] = u


@lean_kernel
def _voronoi(
    indptr: Int64s,
    indices: Int32s,
    cluster: Int32s,
    starts: Int64s,
    nodes: Int64s,
    origin: Int32s,
    distance: Int32s,
    queue: Int32s,
    partner: Int32s,
    power: int,
    color: int,
) -> int:
    """Check colours from `color` on, for a bounded time, and return the next.

    All nodes of a colour grow their cells at once. Two clusters are within `power` exactly
    when cells of two clusters meet on an edge whose ends are that close to their origins.
    """
    work = 0
    while color < len(starts) - 1 and work < BUDGET:
        head = tail = 0
        for i in range(starts[color], starts[color + 1]):
            v = nodes[i]
            origin[v], distance[v], queue[tail] = v, 0, v
            tail += 1
        while head < tail and 2 * distance[queue[head]] < power:
            v = queue[head]
            head += 1
            work += indptr[v + 1] - indptr[v]
            for arc in range(indptr[v], indptr[v + 1]):
                u = indices[arc]
                if origin[u] < 0:
                    origin[u], distance[u], queue[tail] = origin[v], distance[v] + 1, u
                    tail += 1
                elif cluster[origin[u]] != cluster[origin[v]] and distance[u] + distance[v] < power:
                    partner[min(origin[u], origin[v])] = max(origin[u], origin[v])
        for i in range(tail):
            origin[queue[i]] = -1
        color += 1
    return color
