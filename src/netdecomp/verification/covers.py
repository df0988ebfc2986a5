"""Checks of neighbourhood covers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._runtime.checks import choice, integer
from .._runtime.jit import lean_kernel
from .._runtime.types import Int32s, Int64s
from ..errors import InputError
from ..methods import COVER_METHODS
from ..result import Cover
from ..theory.bounds import Bounds
from .audit import BUDGET, Audit, Unreadable, check, entry, frozen, grouped
from .clusterings import check_radius, cluster_colors, measure_diameters, note_identifiers
from .params import decomposition_bounds
from .trees import check_pruned, check_trees


@check.register(Cover)
def check_cover(result: Cover, audit: Audit) -> None:
    n = audit.graph.n
    run = audit.params(result.params, lambda params: _run(params, n))
    if run is None:
        raise Unreadable
    bounds, ball_radius = run
    note_identifiers(audit, bounds)
    home = audit.per_node("home", result.home, range(n))
    one_color = cluster_colors(audit, frozen(np.zeros(n)), home)
    forest = check_trees(audit, result.trees, home, len(one_color))
    is_member = audit.flags("is_member", result.is_member, len(forest.node))[forest.source]
    if audit.fail_each(
        "ball", ~is_member[:n], lambda v: (f"node {{}} is not in its home cluster {home[v]}", v)
    ):
        raise Unreadable
    check_pruned(audit, forest, is_member)
    cluster, node = forest.cluster[is_member], forest.node[is_member]
    _check_balls(audit, home, cluster, node, ball_radius)

    colors = audit.stated("stats['colors']", entry(result.stats, "colors"))
    audit.limit("colors", colors, bounds.colors)
    if colors > len(one_color):  # an empty colour would loosen the two bounds below
        audit.fail("colors", f"the result states {colors} colours for {len(one_color)} clusters")
    counts = np.bincount(node, minlength=1)
    busiest = [int(counts.argmax())][:n]
    audit.limit("overlap", int(counts.max()), colors, *busiest)
    audit.claim("overlap", result.overlap, int(counts.max()), *busiest)
    deepest = max(bounds.radius(0), bounds.radius(max(colors - 1, 0))) + ball_radius
    deepest = min(deepest, max(n - 1, 0), result.params.get("max_radius") or n)
    check_radius(audit, forest, is_member, one_color, result.radius, lambda _: deepest)
    if audit.extras.diameters:
        measure_diameters(audit, cluster, node, strong=False)


def _run(params: Mapping[str, Any], n: int) -> tuple[Bounds, int]:
    choice("method", params.get("method"), COVER_METHODS)
    bounds = decomposition_bounds(params, n)
    ball_radius = integer("ball_radius", params.get("ball_radius"), least=1)
    if bounds.power != 2 * ball_radius:
        raise InputError(f"power must be twice the ball_radius {ball_radius}, not {bounds.power}")
    return bounds, ball_radius


class _Clusters(NamedTuple):
    starts: Int64s
    members: Int32s
    home: Int32s
    outside: Int32s
    """By node: one of its ball that is not in its home cluster, or -1."""


def _check_balls(audit: Audit, home: Int32s, cluster: Int32s, node: Int32s, radius: int) -> None:
    graph, count = audit.graph, audit.measured["clusters"]
    starts, rows = grouped(cluster, count)
    sets = _Clusters(starts, frozen(node[rows]), home, np.full(graph.n, -1, np.int32))
    scratch, done = np.full((4, graph.n), -1, np.int32), 0
    while done < count:
        audit.progress("checking balls", done, count)
        done = _search(graph.indptr, graph.indices, sets, scratch, min(radius, graph.n), done)
    text = f"node {{1}} is within {radius} of node {{0}}, but not in its home cluster %d"
    audit.fail_each("ball", sets.outside >= 0, lambda v: (text % home[v], v, sets.outside[v]))


@lean_kernel
def _search(
    indptr: Int64s, indices: Int32s, sets: _Clusters, scratch: Int32s, radius: int, c: int
) -> int:
    """Search from all nodes at home in cluster c, and so on for a bounded time; return the next."""
    starts, members, home, outside = sets
    mark, origin, distance, queue = scratch[0], scratch[1], scratch[2], scratch[3]
    work = 0
    while c < len(starts) - 1 and work < BUDGET:
        head = tail = 0
        for v in members[starts[c] : starts[c + 1]]:
            mark[v], distance[v] = c, -1
            if home[v] == c:
                origin[v], distance[v], queue[tail] = v, 0, v
                tail += 1
        while head < tail and distance[queue[head]] < radius:
            v = queue[head]
            head += 1
            work += indptr[v + 1] - indptr[v]
            for u in indices[indptr[v] : indptr[v + 1]]:
                if mark[u] != c:
                    outside[origin[v]] = u
                elif distance[u] < 0:
                    origin[u], distance[u], queue[tail] = origin[v], distance[v] + 1, u
                    tail += 1
        c += 1
    return c
