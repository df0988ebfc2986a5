"""A first set of centres, from one sweep over the nodes.

The sweep goes from the nodes farthest from a root towards the root. For a node that no centre
covers yet, it tries a few sites in the node's ball and keeps the best. It values a site by the
uncovered nodes in reach, and most by those that are far from the root: left out, they would be
small islands behind the sweep, each in need of a centre. On a tree it takes the ancestor nearest
to the root, which is optimal.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.progress import ProgressCallback
from ..._runtime.types import Array, Int32s, Int64s, int64, uint32
from .problem import Problem
from .search import SLICE, UNLIMITED, Search, ball

_RIM_SITES = 4
_FEWER_RIM_SITES, _MANY_LENGTHS = 2, 2_000_000  # for large graphs, where Dijkstra's search is slow
_RIM = 0.6  # the rim of a ball begins at this part of its radius
_BASE_VALUE = 0.1  # of any uncovered node; one as far from the root as the sweep has 1 more
# The sweep has a credit of work, which keeps it linear where many balls share a dense core.
_FIRST_CREDIT, _EARNED_CREDIT = 16, 32  # in searches of the whole graph
_LEAST_CREDIT, _LEAST_ALLOWANCE = 1 << 22, 64


class Order(NamedTuple):
    """The nodes of each component by their distance from its root."""

    nodes: Int32s
    height: Array
    """Each node's distance from its root."""
    mean_hops: float
    components: int
    is_forest: bool


def order_nodes(s: Search) -> Order:
    """The first root is a node of the greatest degree, and the others are the first nodes left."""
    nodes, height = np.empty(s.n, np.int32), np.full(s.n, np.inf)
    s = s.rough(np.inf) if len(s.indices) >= 2 * s.n else s  # a forest's order must be exact
    hops, components = _order(s, int(np.diff(s.indptr).argmax()), height, nodes)
    return Order(nodes, height, hops / s.n, components, len(s.indices) == 2 * (s.n - components))


@lean_kernel
def _order(s: Search, first: int, height: Array, nodes: Int32s) -> tuple[int, int]:
    done = hops = components = 0
    for v in range(-1, len(nodes)):
        root = first if v < 0 else v
        if height[root] == np.inf:
            count = ball(s, height, int64(root), np.inf, UNLIMITED)
            for i in range(count):
                if s.before[i] == np.inf:  # always, unless a sum of lengths has overflowed
                    nodes[done] = s.found[i]
                    done += 1
                s.via[i] = s.via[s.via[i]] + 1 if i else 0  # now the hops from the root
                hops += s.via[i]
            components += 1
    return hops, components


def sweep(p: Problem, order: Order, distance: Array, progress: ProgressCallback) -> Int32s:
    """New centres that cover each node whose `distance` is infinite. `distance` is updated."""
    s = p.search
    on_rim = _RIM_SITES if len(s.lengths) < _MANY_LENGTHS else _FEWER_RIM_SITES
    on_rim = 0 if order.is_forest and p.allowed.all() else on_rim
    centers, sites = np.empty(s.n, np.int32), np.empty(1 + on_rim, np.int32)
    state = np.array([s.n, 0, _FIRST_CREDIT * s.size + _LEAST_CREDIT], np.int64)
    while state[0]:
        progress("placing centres", s.n - int(state[0]), s.n)
        _sweep(p, order.nodes, order.height, distance, sites, centers, state)
    return centers[: state[1]]


@lean_kernel
def _sweep(
    p: Problem,
    nodes: Int32s,
    height: Array,
    distance: Array,
    sites: Int32s,
    centers: Int32s,
    state: Int64s,
) -> None:
    """Go on for a slice of work. `state` is the nodes left, the centres so far and the credit."""
    s, left, chosen, credit = p.search, state[0], state[1], state[2]
    pause, wage = s.work[0] + SLICE, _EARNED_CREDIT * (1 + len(s.indices) // len(nodes))
    while left and s.work[0] < pause:
        left -= 1
        u = int64(nodes[left])
        if distance[u] <= p.radius:
            continue
        began, allowance = s.work[0], max(credit // 4, _LEAST_ALLOWANCE)
        best, most = p.nearest_site[u], 0.0
        for j in range(_choose_sites(p, u, height, distance, sites, allowance)):
            count = ball(s, distance, int64(sites[j]), p.radius, allowance)
            # Summed from the other end, a path can be longer by a rounding error.
            covers = distance[u] <= p.radius
            value, base, scale = 0.0, height[u] - 2 * p.radius, 0.5 / max(p.radius, 1e-300)
            for i in range(count):
                v, before = uint32(s.found[i]), s.before[i]
                lag = min(1.0, max(0.0, (height[v] - base) * scale))
                value += (before > p.radius) * (_BASE_VALUE + (lag * lag) * (lag * lag))
                distance[v] = before
            if covers and value > most:
                best, most = sites[j], value
        for i in range(ball(s, distance, int64(best), p.radius, allowance)):
            credit += wage * (s.before[i] > p.radius)
        credit -= s.work[0] - began
        centers[chosen] = best
        chosen += 1
    state[0], state[1], state[2] = left, chosen, credit


@subkernel
def _choose_sites(
    p: Problem, u: int, height: Array, distance: Array, sites: Int32s, allowance: int
) -> int:
    """List the site in `u`'s ball that is nearest to the root, and some on its uncovered rim."""
    s, blank = p.search, p.blank
    count = ball(s, blank, u, p.radius, allowance)
    inmost, on_rim, rim = p.nearest_site[u], 0, _RIM * blank[s.found[count - 1]]
    # Where few sites are allowed, each is worth a try.
    anywhere = not p.allowed[u]
    for i in range(count):
        v = s.found[i]
        if p.allowed[v]:
            if height[v] < height[inmost]:
                inmost = v
            s.via[on_rim] = v  # the paths are not needed
            on_rim += (blank[v] >= rim) & (anywhere | (distance[v] > p.radius))
        blank[v] = np.inf
    sites[0], listed = inmost, 1
    picks = min(on_rim, len(sites) - 1)
    for j in range(picks):
        sites[listed] = s.via[on_rim - 1 - j * on_rim // picks]
        listed += sites[listed] != inmost
    return listed
