"""The connected pieces of clusters."""

from __future__ import annotations

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.types import Array
from .level import END, FREE, Level


def connected_pieces(level: Level, label: Array, nodes: Array, following: Array) -> Array:
    """Link the nodes of each piece in `following`. Returns two rows: their first and last nodes.

    `nodes` must be whole clusters. The last node of a piece is one of the furthest from its first.
    """
    ends = np.empty((2, len(nodes)), np.uint32)
    return ends[:, : _search(level, label, nodes, following, ends)].copy()


@lean_kernel
def _search(level: Level, label: Array, nodes: Array, following: Array, ends: Array) -> int:
    indptr, indices = level.indptr, level.indices
    for v in nodes:
        following[v] = FREE
    count = 0
    for root in nodes:
        if following[root] != FREE:
            continue
        # The linked list is also the queue of the search.
        cluster, v, last = label[root], root, root
        following[root] = END
        while v != END:
            for arc in range(indptr[v], indptr[v + 1]):
                u = indices[arc]
                if (label[u] == cluster) & (following[u] == FREE):
                    following[last], following[u], last = u, END, u
            v = following[v]
        ends[0, count], ends[1, count] = root, last
        count += 1
    return count
