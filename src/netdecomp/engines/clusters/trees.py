"""A breadth-first tree for each connected cluster, from a node near its centre."""

from __future__ import annotations

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.primitives import pick
from ..._runtime.threads import Workers
from ..._runtime.types import Array, int64, uint64
from .level import Level, ranges


def central_trees(level: Level, label: Array, rim: Array, workers: Workers) -> tuple[Array, int]:
    """Each node's parent (itself at a root), and the greatest depth.

    `rim` has one node of each cluster. The further out it lies, the more central is the root.
    The tree spans the nodes that `rim` reaches inside the cluster.
    """
    parent, mark = np.empty(level.n, np.uint32), np.zeros(level.n, np.int32)

    def span(part: tuple[int, int]) -> int:
        queue = np.empty(level.n + 1, np.uint32)  # only the part in use takes memory
        return _span(level, label, rim[part[0] : part[1]], parent, mark, queue)

    return parent, max(workers.map(span, ranges(len(rim), level.n)), default=0)


@lean_kernel
def _span(level: Level, label: Array, rim: Array, parent: Array, mark: Array, queue: Array) -> int:
    radius = 0
    for start in rim:
        found = _search(level, label, start, parent, mark, queue)
        center = _middle(level, label, found, mark, queue)
        for i in range(found):
            mark[queue[i]] = 0
        _search(level, label, center, parent, mark, queue)
        radius = max(radius, mark[queue[found - 1]] - 1)
    return radius


@subkernel
def _search(level: Level, label: Array, root: int, parent: Array, mark: Array, queue: Array) -> int:
    """Search the root's cluster and return its node count. `mark` gets each depth plus one."""
    indptr, indices, cluster = level.indptr, level.indices, label[root]
    queue[0], parent[root], mark[root] = root, root, 1
    head, found = 0, 1
    while head < found:
        v = queue[uint64(head)]
        head += 1
        depth, above = mark[v], parent[v]
        for arc in range(indptr[v], indptr[v + 1]):
            # No branch: for a neighbour that is not new, write to v, and undo that below.
            u = indices[arc]
            new = (label[u] == cluster) & (mark[u] == 0)
            at = uint64(pick(new, u, v))
            queue[uint64(found)], parent[at], mark[at] = u, v, depth + 1
            found += new
        mark[v], parent[v] = depth, above
    return found


@subkernel
def _middle(level: Level, label: Array, found: int, mark: Array, queue: Array) -> int:
    """After a search, a node halfway along the shortest paths to the last node found.

    On a grid many nodes are halfway, some of them in corners. The median in the search's order
    lies between the others. The nodes on those paths are marked by a negative sign.
    """
    indptr, indices = level.indptr, level.indices
    last = queue[found - 1]
    cluster, halfway = label[last], (mark[last] + 1) // 2
    mark[last] = -mark[last]
    i = found - 1
    while abs(mark[queue[i]]) > halfway:
        v = queue[i]
        if mark[v] < 0:
            for arc in range(indptr[v], indptr[v + 1]):
                u = indices[arc]
                if (label[u] == cluster) & (mark[u] == -mark[v] - 1):
                    mark[u] = -mark[u]
        i -= 1
    layer_end, candidates = i, 0
    while i >= 0 and abs(mark[queue[i]]) == halfway:
        candidates += int64(mark[queue[i]] < 0)
        i -= 1
    i, skip = layer_end, candidates // 2
    while mark[queue[i]] > 0 or skip > 0:
        skip -= int64(mark[queue[i]] < 0)
        i -= 1
    return queue[i]  # type: ignore[no-any-return]
