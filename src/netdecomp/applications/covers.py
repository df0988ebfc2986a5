"""Sparse neighbourhood covers, from a decomposition of a power graph."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._runtime.checks import integer
from .._runtime.jit import lean_kernel
from .._runtime.progress import Progress, reporting
from .._runtime.types import Array, Int32s, Int64s
from ..decomposition import decompose
from ..engines.search import shallowest_trees
from ..graph import Graph
from ..graph.convert import as_graph
from ..methods import COVER_METHODS, CoverMethod, lookup
from ..result import Cover, Decomposition, Trees
from ..theory.schedule import Patience


def neighborhood_cover(
    G: Any,
    radius: int,
    *,
    method: CoverMethod = "ggr",
    patience: Patience | None = None,
    max_radius: int | None = None,
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Cover:
    """Find clusters of low radius such that every ball lies inside one, and no node in many.

    Each cluster of a decomposition of G^(2·radius) takes in all nodes within `radius`. Those of
    one colour stay disjoint, so a node lies in at most as many clusters as there are colours,
    which is O(log n). No randomness is used.

    Parameters
    ----------
    G : Graph, or anything that `as_graph` takes
        The graph.
    radius : int
        That of the balls, at least 1.
    method : str, default "ggr"
        ``"ggr"``, ``"rg"``, a balanced variant, or ``"sequential"``, whose clusters have radius at
        most radius·(2·log₂ n + 1).
    max_radius : int, optional
        No member lies deeper in its cluster's tree. It must exceed `radius`, and voids the bound
        of O(log n) on the overlap.
    patience, ids, threads, progress
        As in `decompose`.

    Returns
    -------
    Cover
        With each node's ``home`` cluster, the clusters' ``radius``, the ``overlap`` that
        there is and the ``overlap_bound`` that is guaranteed.

    Raises
    ------
    InputError
        If `radius` is below 1, `max_radius` does not exceed it, or as for `decompose`.

    See Also
    --------
    decompose : Disjoint clusters, with ``power=`` for the distance between those of one colour.

    References
    ----------
    [1] M. Ghaffari, C. Grunau, V. Rozhoň, Improved Deterministic Network Decomposition, SODA 2021.
    Its Section 1.4 names covers among the uses of a power graph's decomposition.

    Examples
    --------
    >>> import netdecomp as nd
    >>> cover = nd.neighborhood_cover(nd.generators.path(100), radius=2)
    >>> cover.overlap, {48, 49, 50, 51, 52} <= set(cover.members(cover.home[50]))
    (2, True)
    """
    radius = integer("radius", radius, least=1)
    row = lookup("decompose", method, COVER_METHODS)
    max_radius = row.checked(max_radius=max_radius, least_radius=radius + 1).max_radius
    cap = None if max_radius is None else max_radius - radius
    graph = as_graph(G)
    with reporting(progress) as report:
        d = decompose(
            graph, method, patience, cap, 2 * radius, ids=ids, threads=threads, progress=report
        )
        parts, depth = [np.empty((4, 0), np.int32)], 0
        for color in range(d.num_colors):
            report("expanding clusters", color, d.num_colors)
            rows, deepest = _expanded(graph, d, color, min(radius, graph.n))
            parts.append(rows)
            depth = max(depth, deepest)
    rows = np.concatenate(parts, axis=1)
    standard = np.lexsort((rows[0], rows[1], d.cluster[rows[1]] != rows[0]))
    cluster, node, parent, is_member = (column[standard] for column in rows)
    return Cover(
        labels=graph.labels,
        fingerprint=graph.fingerprint,
        params={**d.params, "max_radius": max_radius, "ball_radius": radius},
        stats={"colors": d.num_colors},
        home=d.cluster,
        trees=Trees(cluster, node, parent),
        is_member=is_member.astype(bool),
        radius=depth,
        overlap=int(np.bincount(node[is_member > 0]).max(initial=0)),
    )


def _expanded(graph: Graph, d: Decomposition, color: int, radius: int) -> tuple[Array, int]:
    """The rows (cluster, node, parent, is a member) of one colour's clusters, and their depth."""
    owner = np.where(d.color == color, d.cluster, np.int32(-1))
    core = np.flatnonzero(owner >= 0)
    mine = (d.trees.cluster >= owner[core].min()) & (d.trees.cluster <= owner.max())
    tree, relay = d.trees.cluster[mine], d.trees.node[mine]
    root_of, number = np.empty(d.num_clusters, np.int32), np.empty(graph.n, np.int32)
    top = d.trees.parent[mine] < 0
    root_of[tree[top]], number[relay[top]] = relay[top], tree[top]

    queue = np.empty(graph.n, np.int32)
    queue[: len(core)] = core
    members = queue[: _grow(graph.indptr, graph.indices, owner, queue, len(core), radius)]
    (root, node, parent), depth = shallowest_trees(
        graph,
        root_of[np.concatenate([owner[members], tree])],
        np.concatenate([members, relay]),
        np.arange(len(members) + len(relay)) < len(members),
    )
    return np.stack([number[root], node, parent, owner[node] == number[root]]), depth


@lean_kernel
def _grow(
    indptr: Int64s, indices: Int32s, owner: Int32s, queue: Int32s, found: int, radius: int
) -> int:
    """Hand each node within `radius` of the first `found` to their owner; returns the total."""
    head = 0
    while radius > 0 and head < found:
        layer = queue[head:found]
        head, radius = found, radius - 1
        for v in layer:
            for arc in range(indptr[v], indptr[v + 1]):
                u = indices[arc]
                if owner[u] < 0:
                    owner[u], queue[found] = owner[v], u
                    found += 1
    return found
