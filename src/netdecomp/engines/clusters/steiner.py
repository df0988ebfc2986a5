"""Trees for clusters that may be in pieces."""

from __future__ import annotations

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.threads import Workers
from ..._runtime.types import Array
from ...graph import Graph
from ...result import Trees
from ..search import BUDGET, Search, has_room, keep_tree
from .contraction import label_members
from .level import Clusters, Level
from .pieces import connected_pieces
from .trees import central_trees


def pieces_of(level: Level, label: Array) -> tuple[Array, Array]:
    """Each node's connected piece of its cluster, and a node far out in each piece."""
    following, piece = np.empty(level.n, np.uint32), np.empty(level.n, np.uint32)
    first, last = connected_pieces(level, label, np.arange(level.n, dtype=np.uint32), following)
    label_members(level, Clusters(first, following, piece), 0, len(first))
    return piece, last


def steiner_trees(graph: Graph, label: Array, workers: Workers) -> tuple[Trees, int]:
    """A breadth-first tree for each cluster, and the greatest depth.

    The root is near the centre of the cluster's largest piece. The tree of a connected cluster
    stays inside it. Every cluster must lie in one component of the graph.
    """
    level, node = Level.unweighted(graph), np.arange(graph.n)
    piece, rim = pieces_of(level, label)
    whole = np.bincount(label[rim])[label] == 1
    inner, radius = central_trees(level, piece, rim[whole[rim]], workers)
    parent = np.where(inner == node, -1, inner.view(np.int32))
    rows = np.stack([label, node, parent])[:, whole]
    if not whole.all():
        inner, _ = central_trees(level, piece, rim[~whole[rim]], workers)
        roots = np.flatnonzero(~whole & (inner == node))
        roots = roots[np.argsort(-np.bincount(piece)[piece[roots]], kind="stable")]
        roots = roots[np.unique(label[roots], return_index=True)[1]]
        search, sizes = Search.of(graph), np.bincount(label)
        found, depth = search.run(lambda i: _reach(search, label, sizes, roots, i), len(roots))
        found[0] = label[found[0]]
        rows, radius = np.concatenate([rows, found], axis=1), max(radius, depth)
    return Trees.from_rows(label, *rows), radius


@lean_kernel
def _reach(search: Search, label: Array, sizes: Array, roots: Array, done: int) -> int:
    """From each root in turn, search the whole graph until all members are found."""
    indptr, indices, queue, parent, depth, needed, _, _ = search
    work = 0
    while done < len(roots) and work < BUDGET and has_room(search):
        root = roots[done]
        queue[0], parent[root], depth[root], needed[root] = root, -1, 0, True
        head, found, missing = 0, 1, sizes[label[root]] - 1
        while missing > 0:
            v = queue[head]
            head += 1
            work += indptr[v + 1] - indptr[v]
            for arc in range(indptr[v], indptr[v + 1]):
                u = indices[arc]
                if depth[u] < 0:
                    queue[found], parent[u], depth[u] = u, v, depth[v] + 1
                    needed[u] = label[u] == label[root]
                    found, missing = found + 1, missing - int(needed[u])
        keep_tree(search, found)
        done += 1
    return done
