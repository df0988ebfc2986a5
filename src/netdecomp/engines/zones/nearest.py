"""Each node's nearest centre, and its shortest path there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.types import Array, Int32s
from .search import UNLIMITED, Search, spread

# A search from all sources at once would miss the cache at every node. One from each source
# could pass a hub again and again. So the sources go in batches, and if the batches search the
# same nodes too often, the rest go together.
_MOST_BATCHES, _NODES_IN_CACHE = 64, 1 << 14


class Nearest(NamedTuple):
    """Shortest paths from each node's nearest source. The arrays go by node index."""

    source: Int32s
    """-1 where no source is near enough."""
    distance: Array
    """Infinite where no source is near enough."""
    parent: Int32s
    depth: int
    """The most edges on a path."""


def nearest(s: Search, sources: Array, limit: float) -> Nearest:
    """Each node's nearest of the distinct `sources`, if one is within `limit`."""
    source, parent = np.full(s.n, -1, np.int32), np.full(s.n, -1, np.int32)
    distance = np.full(s.n, np.inf)
    if not len(sources):
        return Nearest(source, distance, parent, 0)
    batches = min(1 + s.n // _NODES_IN_CACHE, _MOST_BATCHES, len(sources))
    began, done, step = s.spent, 0, -(-len(sources) // batches)
    while done < len(sources):
        overlapping = s.spent - began > s.size * (0.2 + 3 * done / len(sources))
        batch = sources[done : None if overlapping else done + step]
        done += len(batch)
        s.found[: len(batch)] = batch
        count = spread(s, distance, len(batch), limit, UNLIMITED)
        parent[s.found[:count]] = s.found[s.via[:count]]
        parent[batch] = -1
    source[sources] = sources
    depth = _follow(parent, source, np.zeros(s.n, np.int32), s.found)
    return Nearest(source, distance, parent, int(depth))


@lean_kernel
def _follow(parent: Int32s, source: Int32s, depth: Int32s, path: Int32s) -> int:
    """Give each node the source and the depth that its parents lead to. Returns the deepest."""
    deepest = 0
    for start in range(len(parent)):
        v, length = start, 0
        while source[v] < 0 and parent[v] >= 0:
            path[length] = v
            v, length = parent[v], length + 1
        for i in range(length):
            source[path[i]], depth[path[i]] = source[v], depth[v] + length - i
        deepest = max(deepest, depth[start])
    return deepest
