"""The log of a carving's proposals, and the pruned Steiner trees that follow from it.

While it runs, a carving keeps no trees. It only logs a row for each proposal. Afterwards the log
is read backwards, and the rows that the final trees need are *wanted*. The last row of a living
node is wanted. So is the row by which a wanted row's parent had joined the same cluster. All other
rows are refused proposals, or branches that lead to no member.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.types import Array, Int32s, uint32, uint64


class Page(NamedTuple):
    """The proposals of some consecutive steps: who proposed, and to hang from whom."""

    node: Array
    parent: Array
    bounds: list[int]  # step i has the rows from bounds[i] to bounds[i + 1]


def read_trees(log: list[Page], cluster: Int32s) -> tuple[Int32s, Int32s]:
    """Each member's parent, and the relays' rows of cluster, node and parent. Uses up the log.

    `cluster` is that of each node in the end, or -1. The parent of a root is -1. The relays come
    in the order of their nodes.
    """
    (wanted, parent, held), relays = np.empty((3, len(cluster)), np.int32), []
    wanted[:], parent[:] = cluster, -1
    while log:
        page = log.pop()
        rows = np.empty((page.bounds[-1], 3), np.int32)
        bounds = np.array(page.bounds, np.int64)
        found = read_page(page.node, page.parent, bounds, cluster, wanted, held, parent, rows)
        relays.append(rows[:found].copy())
    rows = np.concatenate([*relays, former_roots(cluster, wanted)])
    # Sorting keys that hold the node and the position is far quicker than an argsort.
    keys = np.sort(rows[:, 1].astype(np.int64) << 32 | np.arange(len(rows)))
    return parent, rows.take(keys & 0xFFFFFFFF, axis=0)


def former_roots(cluster: Int32s, wanted: Int32s) -> Int32s:
    """Once the whole log is read: the relay rows of the roots that have left their clusters."""
    left = np.flatnonzero((wanted != cluster) & (wanted >= 0)).astype(np.int32)
    return np.column_stack([wanted[left], left, np.full_like(left, -1)])


@lean_kernel
def read_page(
    node: Array,
    parent: Array,
    bounds: Array,
    cluster: Array,
    wanted: Array,  # by node: the tree that wants its latest row not yet read, or -1
    held: Array,  # scratch
    member_parent: Array,
    relays: Array,
) -> int:
    """Read some steps backwards, overwriting their rows. Returns how many `relays` it writes."""
    found = 0
    for step in range(len(bounds) - 1, 0, -1):
        nodes, parents = node[bounds[step - 1] : bounds[step]], parent[bounds[step - 1] :]
        kept = 0
        for i in range(len(nodes)):
            held[uint64(kept)] = i
            kept += wanted[nodes[i]] >= 0
        for j in range(kept):  # before the parents, since one may leave in the very same step
            i = uint32(held[j])
            v = nodes[i]
            nodes[j], parents[j], held[j], wanted[v] = v, parents[i], wanted[v], -1
        for j in range(kept):
            v, u, tree = nodes[j], parents[j], held[j]
            wanted[u] = tree
            if tree == cluster[v]:
                member_parent[v] = u
            else:
                row, found = uint64(found), found + 1
                relays[row, 0], relays[row, 1], relays[row, 2] = tree, v, u
    return found
