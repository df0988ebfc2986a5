"""Clusters that are found one after another, each by a breadth-first search from its root."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._runtime.jit import lean_kernel, subkernel
from .._runtime.types import Array, Bools, Int32s, Int64s
from ..graph import Graph

BUDGET = 1 << 22
"""Arcs after which a kernel returns to Python, where Ctrl-C is seen."""


class Search(NamedTuple):
    """The graph, the latest search, and the trees that have not been collected yet."""

    indptr: Int64s
    indices: Int32s
    queue: Int32s
    parent: Int32s
    depth: Int32s
    """-1 outside the search."""
    needed: Bools
    """Set for the nodes that the tree must reach."""
    rows: Int32s
    """(3, 2n): root, node and parent."""
    totals: Int64s
    """The rows in use, and the greatest depth of any row so far."""

    @classmethod
    def of(cls, graph: Graph) -> Search:
        queue, parent, depth = np.full((3, graph.n), -1, dtype=np.int32)
        needed, rows = np.zeros(graph.n, dtype=bool), np.empty((3, 2 * graph.n), dtype=np.int32)
        return cls(
            graph.indptr, graph.indices, queue, parent, depth, needed, rows, np.zeros(2, np.int64)
        )

    def run(self, advance: Callable[[int], int], count: int) -> tuple[Array, int]:
        """Call ``done = advance(done)`` until `count` are done; returns the rows and radius."""
        parts, done = [self.rows[:, :0]], 0
        while done < count:
            self.totals[0] = 0
            done = advance(done)
            parts.append(self.rows[:, : self.totals[0]].copy())
        return np.concatenate(parts, axis=1), int(self.totals[1])


@subkernel
def has_room(search: Search) -> bool:
    """Whether any tree fits into the rows that are left."""
    return search.totals[0] <= len(search.queue)  # type: ignore[no-any-return]


@subkernel
def keep_tree(search: Search, found: int) -> None:
    """Record the paths from the needed nodes among the first `found` to the root, and reset."""
    _, _, queue, parent, depth, needed, rows, totals = search
    for i in range(found - 1, -1, -1):
        v = queue[i]
        if needed[v]:
            row = totals[0]
            rows[0, row], rows[1, row], rows[2, row] = queue[0], v, parent[v]
            totals[0], totals[1] = row + 1, max(totals[1], depth[v])
            if i > 0:
                needed[parent[v]] = True
        needed[v], depth[v] = False, -1


def shallowest_trees(graph: Graph, root: Array, node: Array, wanted: Array) -> tuple[Array, int]:
    """Breadth-first trees within sets of nodes, as rows (root, node, parent), and their depth.

    The set of root r is ``node[root == r]``, which holds r, is connected and may repeat a node.
    Its tree is pruned to the paths that lead to a `wanted` entry.
    """
    search = Search.of(graph)
    sets = _Sets(
        np.ascontiguousarray(node, np.int32),
        np.ascontiguousarray(wanted),
        np.full(graph.n, -1, np.int32),
        np.empty(len(node), np.int32),
    )
    _chain(np.ascontiguousarray(root, np.int32), sets)
    return search.run(lambda done: _span(search, sets, done), graph.n)


class _Sets(NamedTuple):
    node: Int32s
    wanted: Bools
    first: Int32s
    """By root: its first entry, or -1."""
    following: Int32s
    """By entry: the next of the same root, or -1."""


_UNREACHED = -2


@lean_kernel
def _chain(root: Int32s, sets: _Sets) -> None:
    for i in range(len(root)):
        sets.following[i], sets.first[root[i]] = sets.first[root[i]], i


@lean_kernel
def _span(search: Search, sets: _Sets, root: int) -> int:
    indptr, indices, queue, parent, depth, needed, _, _ = search
    work = 0
    while root < len(queue) and work < BUDGET and has_room(search):
        i, size = sets.first[root], 0
        while i >= 0:
            v = sets.node[i]
            size += depth[v] != _UNREACHED
            depth[v] = _UNREACHED
            needed[v] |= sets.wanted[i]
            i = sets.following[i]
        if size:
            queue[0], parent[root], depth[root] = root, -1, 0
            head, found = 0, 1
            while head < found < size:
                v = queue[head]
                head += 1
                work += indptr[v + 1] - indptr[v]
                for arc in range(indptr[v], indptr[v + 1]):
                    u = indices[arc]
                    if depth[u] == _UNREACHED:
                        queue[found], parent[u], depth[u] = u, v, depth[v] + 1
                        found += 1
            keep_tree(search, found)
        root += 1
    return root
