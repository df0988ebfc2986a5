"""The Steiner trees of all clusters, as three arrays."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._runtime.types import Array, Int32s
from ..graph.core import counted


@dataclass(frozen=True, eq=False)
class Trees:
    """All Steiner trees, one row for each node of each tree.

    Every engine gives the same rows in the same order: first each member's row in its own
    cluster's tree, by node; then the relays (nodes in the tree of a cluster that they do not
    belong to), by node and cluster. Branches that lead to no member are pruned.

    Attributes
    ----------
    cluster, node, parent : ndarray of int32
        By row: the tree, the node's index, and its parent's index, which is -1 at a root.
    """

    cluster: Int32s
    node: Int32s
    parent: Int32s

    def __len__(self) -> int:
        return len(self.node)

    def __repr__(self) -> str:
        return f"<Trees: {counted(len(self), 'row')}>"

    @classmethod
    def from_rows(cls, membership: Array, cluster: Array, node: Array, parent: Array) -> Trees:
        """The rows in their standard order, given each node's own cluster."""
        cluster, node, parent = (np.asarray(a, dtype=np.int32) for a in (cluster, node, parent))
        order = np.lexsort((cluster, node, membership[node] != cluster))
        return cls(cluster[order], node[order], parent[order])
