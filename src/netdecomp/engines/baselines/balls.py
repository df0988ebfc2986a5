"""Sequential ball carving (Awerbuch and Peleg; Linial and Saks)."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.types import Array, Bools, Int32s
from ...graph import Graph
from ..assembly import Assembly
from ..request import Outcome, Request
from ..search import BUDGET, Search, has_room, keep_tree


class BallRule(NamedTuple):
    growth: int = 2
    """A ball stops when one more layer would multiply its size by at most this."""
    layer: int = 1
    """The width of a layer, in edges."""
    span_boundary: bool = False
    """Whether the boundary joins the tree and stays available, or waits for the next colour."""


def sequential(request: Request) -> Outcome:
    """Carve balls around the nodes in order of their identifiers.

    The radius is at most power · log₂ n, and each colour takes half of the nodes left.
    """
    order = request.ids.order
    return carve_in_order(request, np.arange(request.graph.n) if order is None else order, {})


def carve_in_order(request: Request, order: Array, stats: dict[str, Any]) -> Outcome:
    """The decomposition by ball carving whose every colour tries the centres in `order`."""
    assembly = Assembly(request)
    rule = BallRule(layer=min(request.power, request.graph.n))
    while assembly.unfinished():
        available = assembly.remaining()
        order = order[available[order]]
        assembly.add(*carve_balls(request.graph, available, order, rule))
    return assembly.outcome(stats)


def carve_balls(
    graph: Graph, available: Bools, centers: Array, rule: BallRule
) -> tuple[Int32s, Array, int]:
    """Each node's centre (or -1), the trees' rows and their depth. Uses up `available`."""
    search, root = Search.of(graph), np.full(graph.n, -1, dtype=np.int32)
    centers = centers.astype(np.int32)
    rows, depth = search.run(
        lambda done: _carve(search, rule, centers, available, root, done), len(centers)
    )
    return root, rows, depth


@lean_kernel
def _carve(
    search: Search, rule: BallRule, centers: Int32s, available: Bools, root: Int32s, done: int
) -> int:
    indptr, indices, queue, parent, depth, needed, _, _ = search
    work = 0
    while done < len(centers) and work < BUDGET and has_room(search):
        center = centers[done]
        done += 1
        if not available[center]:
            continue
        queue[0], parent[center], depth[center] = center, -1, 0
        head, found, size, radius = 0, 1, 1, 0
        while True:
            inner = size
            while head < found and depth[queue[head]] < radius + rule.layer:
                v = queue[head]
                head += 1
                work += indptr[v + 1] - indptr[v]
                for arc in range(indptr[v], indptr[v + 1]):
                    u = indices[arc]
                    if depth[u] < 0 and (available[u] or rule.layer > 1):
                        queue[found], parent[u], depth[u] = u, v, depth[v] + 1
                        found += 1
                        size += available[u]
            if size <= rule.growth * inner:
                break
            radius += rule.layer
        for i in range(found):
            v = queue[i]
            if available[v] and depth[v] <= radius:
                root[v], needed[v], available[v] = center, True, False
            elif rule.span_boundary:
                needed[v] = True
            else:
                available[v] = False
        keep_tree(search, found)
    return done
